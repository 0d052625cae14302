# Put three secrets in .env beside this file, then build the image and start the cluster:
#
#   for name in DATABASE_PASSWORD WORKER_TOKEN CLIENT_TOKEN; do
#     echo "$name=$(openssl rand -hex 24)"
#   done > .env
#   docker compose build && docker compose up --scale worker=4
#
# The workers share this host. Each gets 2 threads and 2 GB, unless .env sets WORKER_THREADS and WORKER_MEMORY.

x-circum: &circum
  image: circum:0.3.0
  pull_policy: never
  restart: unless-stopped

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: circum
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?see the top of compose.yaml}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=circum]
      interval: 2s
      retries: 30

  coordinator:
    <<: *circum
    # The workers use the same image.
    build:
      context: ../..
      dockerfile: deploy/docker/Dockerfile
    command: [coordinator]
    environment:
      CIRCUM_DATABASE: postgres://circum:${DATABASE_PASSWORD}@database/circum
      CIRCUM_DATA: /data
      CIRCUM_LISTEN: 0.0.0.0:7310
      CIRCUM_HTTP: 0.0.0.0:7311
      CIRCUM_WORKER_TOKEN: ${WORKER_TOKEN:?see the top of compose.yaml}
      CIRCUM_CLIENT_TOKEN: ${CLIENT_TOKEN:?see the top of compose.yaml}
    ports:
      - 127.0.0.1:7310:7310
      - 127.0.0.1:7311:7311
    volumes:
      - blocks:/data
    depends_on:
      database:
        condition: service_healthy

  worker:
    <<: *circum
    command: [worker]
    environment:
      CIRCUM_COORDINATOR: http://coordinator:7310
      CIRCUM_TOKEN: ${WORKER_TOKEN}
      CIRCUM_THREADS: ${WORKER_THREADS:-2}
      CIRCUM_MEMORY: ${WORKER_MEMORY:-2GB}
    depends_on: [coordinator]

volumes:
  database:
  blocks:
