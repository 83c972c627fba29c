//! Reads files from a static web server.

use crate::config::DEFAULT_REGISTRY;
use crate::disk;
use std::cell::RefCell;
use std::io::Read;
use std::sync::mpsc;
use std::time::Duration;
use ureq::http::{Response, Uri};
use ureq::{Agent, Body};

const ATTEMPTS: u32 = 3;
const MAX_REDIRECTS: usize = 10;
const DEFAULT_PATIENCE: Duration = Duration::from_secs(30);

/// Hears how many bytes have come, and how many will.
pub type Progress<'a> = &'a dyn Fn(u64, Option<u64>);

/// Has no `Debug`, so that it cannot be logged.
#[derive(Clone)]
pub struct Token {
    variable: String,
    secret: Option<String>,
}

pub struct Client {
    base: String,
    token: Option<Token>,
    /// How long the server may be silent.
    patience: Duration,
    /// One for each origin, made on first use, since TLS reads the system's certificates.
    agents: RefCell<Vec<(Uri, Agent)>>,
}

enum Trouble {
    /// Another attempt may go better.
    Passing(String),
    Lasting(String),
}

impl Token {
    /// That of the registry with this name.
    pub fn of(registry: &str) -> Token {
        let name = registry.to_uppercase().replace('-', "_");
        let token = Token::in_variable(format!("MCSPEC_REGISTRIES_{name}_TOKEN"));
        if registry == DEFAULT_REGISTRY && !token.is_set() {
            return Token::in_variable("MCSPEC_REGISTRY_TOKEN".to_owned());
        }
        token
    }

    pub fn is_set(&self) -> bool {
        self.secret.is_some()
    }

    fn in_variable(variable: String) -> Token {
        let secret = std::env::var(&variable)
            .ok()
            .map(|secret| secret.trim().to_owned());
        let secret = secret.filter(|secret| !secret.is_empty());
        Token { variable, secret }
    }
}

impl Client {
    pub fn new(base: &str, token: Option<Token>) -> Client {
        let seconds = std::env::var("MCSPEC_HTTP_TIMEOUT").ok();
        let seconds = seconds.and_then(|text| text.parse::<u16>().ok().filter(|n| *n > 0));
        Client {
            base: base.to_owned(),
            token,
            patience: seconds.map_or(DEFAULT_PATIENCE, |n| Duration::from_secs(n.into())),
            agents: RefCell::default(),
        }
    }

    /// None if the server has no such file.
    pub fn get(
        &self,
        path: &str,
        limit: u64,
        progress: Progress,
    ) -> Result<Option<Vec<u8>>, String> {
        let mut attempt = 1;
        loop {
            let body = self.ask(path).and_then(|response| {
                response
                    .map(|response| self.receive(response, limit, progress))
                    .transpose()
            });
            match body {
                Ok(body) => return Ok(body),
                Err(Trouble::Passing(_)) if attempt < ATTEMPTS => {
                    std::thread::sleep(Duration::from_millis(100) * attempt * attempt);
                    attempt += 1;
                }
                Err(Trouble::Passing(why) | Trouble::Lasting(why)) => return Err(self.hide(why)),
            }
        }
    }

    /// Follows redirects itself, to decide anew at each whether the token may go along.
    fn ask(&self, path: &str) -> Result<Option<Response<Body>>, Trouble> {
        let first = parse(&format!("{}/{path}", self.base))?;
        let mut uri = first.clone();
        for _ in 0..=MAX_REDIRECTS {
            let mut request = self
                .agent(&uri)?
                .get(&uri)
                .header("Cache-Control", "no-cache");
            if let Some(secret) = self.secret().filter(|_| origin(&uri) == origin(&first)) {
                request = request.header("Authorization", format!("Bearer {secret}"));
            }
            let response = request.call().map_err(|why| self.classify(why))?;
            let status = response.status();
            let answer = format!("the server answered {status}");
            match status.as_u16() {
                200 => return Ok(Some(response)),
                404 | 410 => return Ok(None),
                301 | 302 | 303 | 307 | 308 => uri = redirect(&uri, &response)?,
                401 | 403 => return Err(Trouble::Lasting(format!("{answer}; {}", self.advice()))),
                408 | 429 | 500.. => return Err(Trouble::Passing(answer)),
                _ => return Err(Trouble::Lasting(answer)),
            }
        }
        Err(Trouble::Lasting("the server redirects without end".into()))
    }

    /// Reads on another thread, since ureq can limit only the whole time, and not a silence.
    fn receive(
        &self,
        response: Response<Body>,
        limit: u64,
        progress: Progress,
    ) -> Result<Vec<u8>, Trouble> {
        let total = response.body().content_length();
        let too_large = || Trouble::Lasting(disk::too_large(limit));
        if total.is_some_and(|total| total > limit) {
            return Err(too_large());
        }
        let (sender, receiver) = mpsc::sync_channel(4);
        let mut reader = response.into_body().into_reader();
        std::thread::spawn(move || {
            let mut buffer = vec![0; 64 << 10];
            loop {
                let chunk = reader.read(&mut buffer).map(|size| buffer[..size].to_vec());
                let more = chunk.as_ref().is_ok_and(|chunk| !chunk.is_empty());
                if sender.send(chunk).is_err() || !more {
                    break;
                }
            }
        });
        let mut body = Vec::new();
        loop {
            progress(body.len() as u64, total);
            match receiver.recv_timeout(self.patience) {
                Ok(Ok(chunk)) if chunk.is_empty() => return Ok(body),
                Ok(Ok(chunk)) if (body.len() + chunk.len()) as u64 > limit => {
                    return Err(too_large());
                }
                Ok(Ok(chunk)) => body.extend(chunk),
                Ok(Err(why)) => {
                    let message = format!("the download was cut off after {} bytes", body.len());
                    return Err(Trouble::Passing(format!("{message} ({why})")));
                }
                Err(_) => return Err(self.silence()),
            }
        }
    }

    fn agent(&self, uri: &Uri) -> Result<Agent, Trouble> {
        let mut agents = self.agents.borrow_mut();
        if let Some((_, agent)) = agents
            .iter()
            .find(|(known, _)| origin(known) == origin(uri))
        {
            return Ok(agent.clone());
        }
        let patience = Some(self.patience);
        let mut config = Agent::config_builder()
            .user_agent(concat!("mcspec/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_resolve(patience)
            .timeout_connect(patience)
            .timeout_recv_response(patience);
        if matches!(uri.host(), Some("localhost" | "127.0.0.1" | "[::1]")) {
            config = config.proxy(None);
        }
        let proxy = ureq::Proxy::try_from_env().map(|proxy| proxy.protocol());
        if uri.scheme_str() == Some("https") || proxy == Some(ureq::ProxyProtocol::Https) {
            config = config.tls_config(super::tls::config().map_err(Trouble::Lasting)?);
        }
        let agent = config.build().new_agent();
        agents.push((uri.clone(), agent.clone()));
        Ok(agent)
    }

    fn secret(&self) -> Option<&str> {
        self.token.as_ref()?.secret.as_deref()
    }

    fn advice(&self) -> String {
        match &self.token {
            Some(token) if token.is_set() => format!("check the token in `{}`", token.variable),
            Some(token) => format!("if it needs a token, set `{}`", token.variable),
            None => "a token goes only to a registry that your own settings name".to_owned(),
        }
    }

    fn classify(&self, error: ureq::Error) -> Trouble {
        match error {
            ureq::Error::Timeout(_) => self.silence(),
            ureq::Error::Io(why) => Trouble::Passing(why.to_string()),
            ureq::Error::Protocol(_) | ureq::Error::ConnectionFailed => {
                Trouble::Passing(error.to_string())
            }
            _ => Trouble::Lasting(error.to_string()),
        }
    }

    fn silence(&self) -> Trouble {
        let seconds = self.patience.as_secs();
        Trouble::Lasting(format!(
            "timed out: the server sent nothing for {seconds} s"
        ))
    }

    /// A server may echo what it was sent.
    fn hide(&self, message: String) -> String {
        self.secret()
            .map_or(message.clone(), |secret| message.replace(secret, "***"))
    }
}

fn parse(url: &str) -> Result<Uri, Trouble> {
    let uri = url.parse::<Uri>().ok();
    let web = |uri: &Uri| matches!(uri.scheme_str(), Some("http" | "https"));
    uri.filter(web)
        .ok_or_else(|| Trouble::Lasting(format!("`{url}` is not an HTTP URL")))
}

fn origin(uri: &Uri) -> (Option<&str>, Option<String>, u16) {
    let usual = if uri.scheme_str() == Some("https") {
        443
    } else {
        80
    };
    let host = uri.host().map(str::to_lowercase);
    (uri.scheme_str(), host, uri.port_u16().unwrap_or(usual))
}

fn redirect(from: &Uri, response: &Response<Body>) -> Result<Uri, Trouble> {
    let location = response
        .headers()
        .get("Location")
        .and_then(|value| value.to_str().ok());
    let location = location.ok_or_else(|| Trouble::Lasting("a redirect leads nowhere".into()))?;
    let scheme = from.scheme_str().unwrap_or_default();
    let host = from.authority().map_or("", |authority| authority.as_str());
    let to = parse(&if location.starts_with("//") {
        format!("{scheme}:{location}")
    } else if location.starts_with('/') {
        format!("{scheme}://{host}{location}")
    } else if location
        .split('/')
        .next()
        .is_some_and(|first| first.ends_with(':'))
    {
        location.to_owned()
    } else {
        let (folder, _) = from.path().rsplit_once('/').unwrap_or_default();
        format!("{scheme}://{host}{folder}/{location}")
    })?;
    if scheme == "https" && to.scheme_str() != Some("https") {
        return Err(Trouble::Lasting(
            "the server redirects from HTTPS to plain HTTP".into(),
        ));
    }
    Ok(to)
}
