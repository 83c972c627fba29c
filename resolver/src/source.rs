//! Where a package comes from.

use crate::manifest::GitReference;
use crate::{disk, names};
use camino::Utf8Path;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    Path,
    Git(Address, GitReference),
    Registry(Address),
    /// Inside a Rust crate that cargo has downloaded.
    Crate(String),
}

/// Of a registry or a git repository. Two spellings of one place are equal.
#[derive(Clone, Debug)]
pub struct Address {
    pub kind: AddressKind,
    /// A URL or an absolute path. It may hold a password: show the address instead.
    pub target: String,
    /// Whether it was written as a relative path.
    pub relative: bool,
    identity: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AddressKind {
    Folder,
    Git,
    Http,
}

impl Source {
    pub fn registry(&self) -> Option<&Address> {
        match self {
            Source::Registry(address) => Some(address),
            _ => None,
        }
    }
}

impl Address {
    /// Reads a value of `[registries]`. A relative path starts at `base`.
    pub fn registry(text: &str, base: &Utf8Path) -> Result<Address, &'static str> {
        if let Some(url) = text.strip_prefix("git+") {
            return Address::git(url, base);
        }
        match text.split_once("://") {
            None => Ok(Address::local(AddressKind::Folder, text, base)),
            Some(("file", path)) => Ok(Address::local(AddressKind::Folder, &unescape(path), base)),
            Some(("http" | "https", rest)) => {
                let uri = text.parse::<ureq::http::Uri>().ok();
                if uri.is_none_or(|uri| uri.host().is_none_or(str::is_empty)) {
                    return Err("it is not a valid URL");
                }
                if rest.contains(['?', '#']) || authority(rest).contains('@') {
                    return Err("it takes no user, `?` or `#`; a token goes in the environment");
                }
                let url = text.trim_end_matches('/').to_owned();
                Ok(Address {
                    kind: AddressKind::Http,
                    identity: url.clone(),
                    target: url,
                    relative: false,
                })
            }
            Some(_) => Err("a registry is a folder, `git+URL`, or an `http(s)://` URL"),
        }
    }

    pub fn git(url: &str, base: &Utf8Path) -> Result<Address, &'static str> {
        names::check_git_url(url)?;
        if is_path(url) {
            return Ok(Address::local(AddressKind::Git, url, base));
        }
        let plain = without_secret(url);
        let plain = plain.trim_end_matches('/');
        let identity = match plain.strip_prefix("file://") {
            Some(path) => disk::real_path(unescape(path).as_ref()).into_string(),
            None => plain.strip_suffix(".git").unwrap_or(plain).to_owned(),
        };
        Ok(Address {
            kind: AddressKind::Git,
            target: url.to_owned(),
            relative: false,
            identity,
        })
    }

    /// The URL or path for a file in `folder`, which stays right when both are moved together.
    pub fn seen_from(&self, folder: &Utf8Path) -> String {
        if self.relative {
            disk::relative(self.target.as_ref(), folder).into_string()
        } else {
            self.to_string()
        }
    }

    /// What `[registries]` needs before the URL or path.
    pub fn prefix(&self) -> &'static str {
        match self.kind {
            AddressKind::Git => "git+",
            AddressKind::Folder | AddressKind::Http => "",
        }
    }

    /// As a value of `[registries]` that means the same in any folder.
    pub fn spelled(&self) -> String {
        format!("{}{self}", self.prefix())
    }

    /// Safe as the name of a folder, whatever the address holds.
    pub fn folder_name(&self) -> String {
        let identity = format!("{}{}", self.prefix(), self.identity);
        disk::sha256(identity.as_bytes())[..32].to_owned()
    }

    fn local(kind: AddressKind, path: &str, base: &Utf8Path) -> Address {
        let identity = disk::real_path(&base.join(path)).into_string();
        let relative = Utf8Path::new(path).is_relative();
        Address {
            kind,
            target: if relative { &identity } else { path }.to_owned(),
            relative,
            identity,
        }
    }

    fn key(&self) -> (AddressKind, &str) {
        (self.kind, &self.identity)
    }
}

/// As git decides: a colon before any slash means a URL or `host:path`.
pub fn is_path(url: &str) -> bool {
    Utf8Path::new(url).is_absolute() || !authority(url).contains(':')
}

/// The text with the password or token of each URL in it left out.
pub fn without_secret(text: &str) -> String {
    let mut parts = text.split("://");
    let mut clean = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let web = clean.ends_with("http") || clean.ends_with("https");
        clean += "://";
        match authority(part).rfind('@') {
            Some(at) if web || part[..at].contains(':') => clean += &part[at + 1..],
            _ => clean += part,
        }
    }
    clean
}

fn authority(rest: &str) -> &str {
    rest.split(['/', ' ', '\n']).next().unwrap_or_default()
}

/// Undoes the `%20` of a URL.
fn unescape(path: &str) -> String {
    let mut parts = path.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part
            .get(..2)
            .and_then(|hex| u8::from_str_radix(hex, 16).ok())
        {
            Some(byte) => bytes.extend([byte].iter().chain(&part.as_bytes()[2..])),
            None => bytes.extend(format!("%{part}").bytes()),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&without_secret(&self.target))
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Source::Path => f.write_str("path"),
            Source::Registry(address) => write!(f, "registry+{}", address.spelled()),
            Source::Crate(name) => write!(f, "crate+{name}"),
            Source::Git(address, reference) => match reference.entry() {
                Some((key, name)) => write!(f, "git+{address}?{key}={name}"),
                None => write!(f, "git+{address}"),
            },
        }
    }
}

impl PartialEq for Address {
    fn eq(&self, other: &Address) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Address {}

impl Ord for Address {
    fn cmp(&self, other: &Address) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Address {
    fn partial_cmp(&self, other: &Address) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Address {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn registry(text: &str) -> Result<Address, &'static str> {
        Address::registry(text, "/nowhere/app".into())
    }

    #[test]
    fn spellings_of_one_place_are_equal() {
        assert_eq!(registry("../a b"), registry("file:///nowhere/a%20b"));
        assert_eq!(registry("https://h.test/r/"), registry("https://h.test/r"));
        assert_eq!(
            registry("git+ssh://h.test/r.git"),
            registry("git+ssh://h.test/r/")
        );
        assert_ne!(registry("git+../r"), registry("../r"));
    }

    #[test]
    fn a_password_is_never_shown() {
        let address = registry("git+https://me:secret@h.test/r").unwrap();
        assert_eq!(address.spelled(), "git+https://h.test/r");
        assert_eq!(without_secret("ssh://git@h.test/r"), "ssh://git@h.test/r");
        assert!(registry("https://me:secret@h.test/r").is_err());
    }

    #[test]
    fn what_git_would_run_or_take_for_an_option_is_no_address() {
        for url in ["--help", "ext::true", "ssh://-v/r", "other://h.test/r", ""] {
            assert!(registry(&format!("git+{url}")).is_err(), "{url}");
        }
    }
}
