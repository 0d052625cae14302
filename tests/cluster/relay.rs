//! A relay between two of our own processes, that can spoil what passes through it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream, UnixStream};
use tokio::task::JoinHandle;

use crate::block_on;

/// What to do with some bytes from the client.
#[derive(Clone, Copy)]
pub enum Verdict {
    Pass,
    /// Keep both ends open, and never pass anything on again.
    FallSilent,
    /// Answer as an overloaded S3 does, and hang up.
    SlowDown,
    /// Pass them on only after so many seconds.
    Delay(u64),
    /// Close both ends.
    HangUp,
}

type Rule = Box<dyn FnMut(&[u8]) -> Verdict + Send>;

pub struct Relay {
    pub port: u16,
    shared: Arc<Shared>,
    accepting: JoinHandle<()>,
}

struct Shared {
    rule: Mutex<Rule>,
    /// Connections of an earlier era than this are silent.
    era: AtomicU64,
    spoiled: AtomicU64,
    /// The bytes that have passed, both ways, and the most that one connection may pass.
    passed: AtomicU64,
    allowance: AtomicU64,
    /// The next answer that has this text is lost with its connection.
    doomed: Mutex<Option<&'static str>>,
}

pub fn contains(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}

/// Picks the HTTP requests that have this method, and this text in their first line.
pub fn is_request(method: &'static str, text: &'static str) -> impl Fn(&[u8]) -> bool {
    move |bytes| {
        bytes.starts_with(method.as_bytes())
            && contains(bytes.split(|&byte| byte == b'\r').next().unwrap(), text)
    }
}

impl Relay {
    /// To `HOST:PORT`, or to the path of a socket.
    pub fn to(target: &str) -> Self {
        let shared = Arc::new(Shared {
            rule: Mutex::new(Box::new(|_| Verdict::Pass)),
            era: 0.into(),
            spoiled: 0.into(),
            passed: 0.into(),
            allowance: u64::MAX.into(),
            doomed: None.into(),
        });
        let listener = block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let (port, target, own) = (
            listener.local_addr().unwrap().port(),
            target.trim_start_matches("http://").to_owned(),
            Arc::clone(&shared),
        );
        let accept = async move {
            while let Ok((near, _)) = listener.accept().await {
                let (target, shared) = (target.clone(), Arc::clone(&own));
                tokio::spawn(async move {
                    near.set_nodelay(true)?;
                    match target.starts_with('/') {
                        true => shared.carry(near, UnixStream::connect(target).await?).await,
                        false => shared.carry(near, TcpStream::connect(target).await?).await,
                    }
                });
            }
        };
        Self { port, shared, accepting: crate::RUNTIME.spawn(accept) }
    }

    pub fn set_rule(&self, rule: impl FnMut(&[u8]) -> Verdict + Send + 'static) {
        *self.shared.rule.lock().unwrap() = Box::new(rule);
    }

    /// Gives the next `count` messages that `matches` picks this verdict.
    pub fn spoil(
        &self,
        mut count: u64,
        verdict: Verdict,
        matches: impl Fn(&[u8]) -> bool + Send + 'static,
    ) {
        self.set_rule(move |bytes| {
            let is_hit = count > 0 && matches(bytes);
            count -= u64::from(is_hit);
            if is_hit { verdict } else { Verdict::Pass }
        });
    }

    /// Hangs up each connection once it has passed so many bytes.
    pub fn break_every(&self, bytes: u64) {
        self.shared.allowance.store(bytes, Ordering::Relaxed);
    }

    pub fn lose_answer_with(&self, text: &'static str) {
        *self.shared.doomed.lock().unwrap() = Some(text);
    }

    pub fn passed(&self) -> u64 {
        self.shared.passed.load(Ordering::Relaxed)
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    pub fn mend(&self) {
        self.set_rule(|_| Verdict::Pass);
    }

    /// As a firewall does that has forgotten them. New connections work.
    pub fn silence_open_connections(&self) {
        self.shared.era.fetch_add(1, Ordering::Relaxed);
    }

    /// How many messages its rules have not passed.
    pub fn spoiled(&self) -> u64 {
        self.shared.spoiled.load(Ordering::Relaxed)
    }
}

impl Shared {
    async fn carry(
        &self,
        mut near: TcpStream,
        mut far: impl AsyncRead + AsyncWrite + Unpin,
    ) -> std::io::Result<()> {
        const SLOW_DOWN: &[u8] =
            b"HTTP/1.1 503 Slow Down\r\nconnection: close\r\ncontent-length: 0\r\n\r\n";
        let (era, mut up, mut down) =
            (self.era.load(Ordering::Relaxed), vec![0; 1 << 16], vec![0; 1 << 16]);
        let mut passed = 0;
        loop {
            let (len, is_up) = tokio::select! {
                len = near.read(&mut up) => (len?, true),
                len = far.read(&mut down) => (len?, false),
            };
            passed += len as u64;
            self.passed.fetch_add(len as u64, Ordering::Relaxed);
            let verdict = match is_up {
                _ if era < self.era.load(Ordering::Relaxed) => break,
                _ if len == 0 => return Ok(()),
                _ if passed > self.allowance.load(Ordering::Relaxed) => Verdict::HangUp,
                true => (self.rule.lock().unwrap())(&up[..len]),
                false => {
                    let mut doomed = self.doomed.lock().unwrap();
                    let hit = doomed.take_if(|text| contains(&down[..len], text));
                    hit.map_or(Verdict::Pass, |_| Verdict::HangUp)
                }
            };
            self.spoiled.fetch_add((!matches!(verdict, Verdict::Pass)).into(), Ordering::Relaxed);
            match verdict {
                Verdict::Pass if is_up => far.write_all(&up[..len]).await?,
                Verdict::Pass => near.write_all(&down[..len]).await?,
                Verdict::Delay(seconds) => {
                    tokio::time::sleep(std::time::Duration::from_secs(seconds)).await;
                    far.write_all(&up[..len]).await?
                }
                Verdict::SlowDown => return near.write_all(SLOW_DOWN).await,
                Verdict::HangUp => return Ok(()),
                Verdict::FallSilent => break,
            }
        }
        // Neither end hears that the other has gone, so this waits for both.
        let mut sinks = (tokio::io::sink(), tokio::io::sink());
        let _ = tokio::join!(
            tokio::io::copy(&mut near, &mut sinks.0),
            tokio::io::copy(&mut far, &mut sinks.1)
        );
        Ok(())
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.accepting.abort();
    }
}
