//! A connection to whichever of several coordinators answers.

use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use backon::{BackoffBuilder, ExponentialBuilder};
use rand::seq::SliceRandom;
use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Uri};
use tonic::{Code, Request, Status};

use crate::{Token, describe};

/// A silent coordinator is given up after one interval and one timeout.
const KEEPALIVE: Duration = Duration::from_secs(3);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(4);

/// How long work may keep failing on the network before it counts as stuck.
pub const PATIENCE: Duration = Duration::from_secs(30);

/// What the generated clients are made from.
pub type Service = InterceptedService<Channel, Credentials>;

/// Coordinators of one database, any of which can answer any call.
pub struct Link {
    coordinators: Vec<Coordinator>,
    is_spread: bool,
}

struct Coordinator {
    address: String,
    service: Service,
    /// Whether its latest call failed. It is then asked last.
    is_avoided: AtomicBool,
}

/// How long to keep trying when no coordinator answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Patience {
    /// Try each address a few times, for a person who is waiting.
    Brief,
    /// Back off for [`PATIENCE`], so that work under way outlasts a passing fault.
    Steady,
    /// Back off, and never give up.
    Endless,
}

/// An address or certificate that cannot be used. It never repeats the address, which may hold a secret.
#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    /// The address is malformed.
    #[error(
        "a coordinator's address is http://HOST:PORT or https://HOST:PORT, with no user or path"
    )]
    Address,
    /// A certificate authority was given, but would not be used.
    #[error(
        "a certificate authority was given, so the coordinator's address must start with https://"
    )]
    NotTls,
    /// TLS cannot be set up.
    #[error("cannot set up TLS")]
    Tls(#[from] tonic::transport::Error),
}

#[derive(Clone)]
pub struct Credentials(Option<AsciiMetadataValue>);

impl Interceptor for Credentials {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(value) = &self.0 {
            request.metadata_mut().insert("authorization", value.clone());
        }
        Ok(request)
    }
}

impl Link {
    /// Connects on first use. `authority` is a PEM certificate to trust in place of the system's.
    pub fn new(
        addresses: &[String],
        token: Option<&Token>,
        authority: Option<&[u8]>,
    ) -> Result<Self, LinkError> {
        let mut header = token.and_then(|token| {
            AsciiMetadataValue::try_from(format!("Bearer {}", token.expose())).ok()
        });
        header.iter_mut().for_each(|value| value.set_sensitive(true));
        let connect = |address: &String| {
            let channel = endpoint(address.trim(), authority)?.connect_lazy();
            let service = InterceptedService::new(channel, Credentials(header.clone()));
            Ok(Coordinator { address: address.clone(), service, is_avoided: false.into() })
        };
        let coordinators: Vec<_> =
            addresses.iter().map(connect).collect::<Result<_, LinkError>>()?;
        match coordinators.is_empty() {
            true => Err(LinkError::Address),
            false => Ok(Self { coordinators, is_spread: false }),
        }
    }

    /// Has each call begin at a random coordinator, and not at the first, so that they share the load.
    pub fn spread(self) -> Self {
        Self { is_spread: true, ..self }
    }

    /// Makes `call` to each coordinator that has failed, so that other calls go back to those that answer.
    pub async fn revisit<T, F>(&self, call: impl Fn(Service) -> F)
    where
        F: Future<Output = Result<T, Status>>,
    {
        for Coordinator { service, is_avoided, .. } in &self.coordinators {
            if is_avoided.load(Ordering::Relaxed) && call(service.clone()).await.is_ok() {
                is_avoided.store(false, Ordering::Relaxed);
            }
        }
    }

    fn in_order(&self) -> Vec<&Coordinator> {
        let mut all = Vec::from_iter(&self.coordinators);
        if self.is_spread {
            all.shuffle(&mut rand::rng());
        }
        all.sort_by_cached_key(|coordinator| coordinator.is_avoided.load(Ordering::Relaxed));
        all
    }

    /// Makes a call, moving on to the next coordinator whenever one is unavailable.
    pub async fn call<T, F>(
        &self,
        patience: Patience,
        mut call: impl FnMut(Service) -> F,
    ) -> Result<T, Status>
    where
        F: Future<Output = Result<T, Status>>,
    {
        let pauses =
            ExponentialBuilder::new().with_jitter().with_min_delay(Duration::from_millis(50));
        let steady = pauses.with_max_delay(Duration::from_secs(2)).without_max_times();
        let mut pauses = match patience {
            Patience::Brief => pauses.with_max_times(2).build(),
            Patience::Steady | Patience::Endless => steady.build(),
        };
        let started = Instant::now();
        let mut reported = String::new();
        loop {
            let mut causes = Vec::new();
            for Coordinator { address, service, is_avoided } in self.in_order() {
                let answer = call(service.clone()).await;
                is_avoided.store(answer.as_ref().is_err_and(is_transient), Ordering::Relaxed);
                match answer {
                    Err(status) if is_transient(&status) => {
                        causes.push(format!("{address}: {}", describe(&status)))
                    }
                    answer => return answer,
                }
            }
            causes.sort();
            let causes = causes.join("; ");
            let has_time = match patience {
                Patience::Brief => started.elapsed() < PATIENCE / 2,
                Patience::Steady => started.elapsed() < PATIENCE,
                Patience::Endless => true,
            };
            let Some(pause) = pauses.next().filter(|_| has_time) else {
                return Err(Status::unavailable(format!("no coordinator answers ({causes})")));
            };
            if causes != reported {
                tracing::warn!(causes, "no coordinator answers; retrying");
                reported = causes;
            }
            tokio::time::sleep(pause).await;
        }
    }
}

/// Whether a call may succeed if it is repeated. Broken connections come with several codes, but always
/// with a local cause.
pub fn is_transient(status: &Status) -> bool {
    status.source().is_some()
        || matches!(
            status.code(),
            Code::Unavailable | Code::Cancelled | Code::Unknown | Code::Internal
        )
}

fn endpoint(address: &str, authority: Option<&[u8]>) -> Result<Endpoint, LinkError> {
    let address =
        if address.contains("://") { address.into() } else { format!("http://{address}") };
    let uri: Uri = address.parse().map_err(|_| LinkError::Address)?;
    if address.contains('@')
        || uri.path() != "/"
        || uri.query().is_some()
        || uri.host().is_none_or(str::is_empty)
    {
        return Err(LinkError::Address);
    }
    let endpoint = Endpoint::from(uri.clone())
        .connect_timeout(CONNECT_TIMEOUT)
        .http2_keep_alive_interval(KEEPALIVE)
        .keep_alive_timeout(2 * KEEPALIVE);
    let tls = ClientTlsConfig::new().timeout(CONNECT_TIMEOUT);
    Ok(match (uri.scheme_str(), authority) {
        (Some("http"), None) => endpoint,
        (Some("http"), Some(_)) => return Err(LinkError::NotTls),
        (Some("https"), None) => endpoint.tls_config(tls.with_native_roots())?,
        (Some("https"), Some(pem)) => {
            endpoint.tls_config(tls.ca_certificate(Certificate::from_pem(pem)))?
        }
        _ => return Err(LinkError::Address),
    })
}

/// Gives up on a call to a coordinator that answers pings but is stuck, so that another is tried.
pub async fn within<T>(
    limit: Duration,
    call: impl Future<Output = Result<T, Status>>,
) -> Result<T, Status> {
    let answer = tokio::time::timeout(limit, call).await;
    answer
        .unwrap_or_else(|_| Err(Status::unavailable(format!("no answer in {} s", limit.as_secs()))))
}
