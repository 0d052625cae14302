//! Who may call what.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use circum_proto::Token;
use tonic::service::Interceptor;
use tonic::{Request, Status};

/// The two secrets. Neither opens the other's door.
#[derive(Clone, Debug)]
pub struct Tokens {
    /// For the services `Work` and `Direct`.
    pub worker: Token,
    /// For the `Jobs` service and for HTTP.
    pub client: Token,
}

/// Admits those who show one token, or everyone if there is none.
#[derive(Clone)]
pub struct Gate {
    role: &'static str,
    token: Option<Token>,
}

impl Gate {
    pub fn for_workers(tokens: Option<&Tokens>) -> Self {
        Self { role: "worker", token: tokens.map(|tokens| tokens.worker.clone()) }
    }

    pub fn for_clients(tokens: Option<&Tokens>) -> Self {
        Self { role: "client", token: tokens.map(|tokens| tokens.client.clone()) }
    }

    /// Judges an `Authorization` header. Browsers send the token as a Basic password, for any user.
    pub fn admits(&self, header: Option<&[u8]>) -> bool {
        let Some(token) = &self.token else { return true };
        match header.and_then(|header| str::from_utf8(header).ok()?.split_once(' ')) {
            Some((scheme, offered)) if scheme.eq_ignore_ascii_case("bearer") => {
                token.matches(offered.as_bytes())
            }
            Some((scheme, encoded)) if scheme.eq_ignore_ascii_case("basic") => {
                STANDARD.decode(encoded).is_ok_and(|pair| {
                    pair.splitn(2, |&byte| byte == b':')
                        .nth(1)
                        .is_some_and(|password| token.matches(password))
                })
            }
            _ => false,
        }
    }

    pub fn refusal(&self) -> String {
        format!("this needs the cluster's {} token", self.role)
    }
}

impl Interceptor for Gate {
    fn call(&mut self, request: Request<()>) -> Result<Request<()>, Status> {
        match self.admits(request.metadata().get("authorization").map(|value| value.as_bytes())) {
            true => Ok(request),
            false => Err(Status::unauthenticated(self.refusal())),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn only_the_token_itself_gets_in(
            secret in "[!-~]{16,40}",
            other in "[ -~]{0,41}",
            user in "[a-z]{0,5}",
        ) {
            let gate = Gate { role: "client", token: secret.parse().ok() };
            let admits = |header: String| gate.admits(Some(header.as_bytes()));
            for offered in [&secret, &other, &secret[1..], &format!("{secret}x")] {
                let basic = STANDARD.encode(format!("{user}:{offered}"));
                prop_assert_eq!(admits(format!("Bearer {offered}")), *offered == secret);
                prop_assert_eq!(admits(format!("Basic {basic}")), *offered == secret);
                prop_assert!(!admits(offered.into()));
            }
            prop_assert!(!gate.admits(None));
        }
    }
}
