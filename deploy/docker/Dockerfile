# From the top of the checkout: docker build --file deploy/docker/Dockerfile --tag circum:0.3.0 .
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN scripts/setup build && cargo install --locked --path . --root /built

FROM debian:bookworm-slim
# Debian drops a package's old versions, so pinning them would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates libgmp10 \
    && rm -rf /var/lib/apt/lists/* \
    && install --directory --owner 10001 /data
COPY --from=build /built/bin/circum /usr/local/bin/
USER 10001
WORKDIR /data
EXPOSE 7310 7311
ENTRYPOINT ["circum"]
