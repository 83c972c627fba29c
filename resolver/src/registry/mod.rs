//! A tree of an index and archives, in a folder, in git or behind a web server.

mod http;
pub mod index;
mod tls;
mod write;

pub use http::Token;

use crate::disk::{self, Scratch};
use crate::error::{Result, fail, with_nearest};
use crate::git::Repository;
use crate::source::{Address, AddressKind};
use crate::store::archive::MAX_ARCHIVE_BYTES;
use crate::{Events, codes, words};
use camino::{Utf8Path, Utf8PathBuf};
use index::{CATALOG_FILE, Catalog, Index};
use mcspec_syntax::Diagnostic;
use semver::Version;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

const MAX_INDEX_BYTES: u64 = 16 << 20;

/// Where downloads go, and whether there may be any.
#[derive(Clone)]
pub struct Connection<'a> {
    pub downloads: Utf8PathBuf,
    pub offline: bool,
    pub events: &'a dyn Events,
}

pub struct Registry<'a> {
    pub address: Address,
    connection: Connection<'a>,
    access: Access<'a>,
    announced: Cell<bool>,
    indexes: RefCell<HashMap<String, Option<Rc<Index>>>>,
}

enum Access<'a> {
    Folder,
    Git(Repository<'a>, RefCell<Tip>),
    Http(http::Client),
}

enum Tip {
    NotFetched,
    /// The branch and its commit, unless the repository is empty.
    Fetched(Option<(String, String)>),
}

impl Connection<'_> {
    pub fn scratch(&self) -> Result<Scratch> {
        Scratch::inside(&self.downloads.join("tmp"))
    }

    pub fn not_downloaded(&self, what: &str) -> Diagnostic {
        let message = format!("{what} has not been downloaded, and `--offline` was given");
        Diagnostic::error(codes::OFFLINE, message).help("run `mcspec fetch` while online")
    }
}

impl<'a> Registry<'a> {
    pub fn new(address: Address, token: Option<Token>, connection: Connection<'a>) -> Registry<'a> {
        let access = match address.kind {
            AddressKind::Folder => Access::Folder,
            AddressKind::Http => Access::Http(http::Client::new(&address.target, token)),
            AddressKind::Git => {
                let repository = Repository::new(address.clone(), connection.clone());
                Access::Git(repository, RefCell::new(Tip::NotFetched))
            }
        };
        Registry {
            address,
            connection,
            access,
            announced: Cell::new(false),
            indexes: RefCell::default(),
        }
    }

    /// Offline, only a folder is.
    pub fn is_reachable(&self) -> bool {
        !self.connection.offline
            || (matches!(self.access, Access::Folder) && self.folder().is_dir())
    }

    /// The versions of a package: as they are now, or as last seen if offline.
    pub fn index(&self, name: &str) -> Result<Option<Rc<Index>>> {
        if let Some(index) = self.indexes.borrow().get(name) {
            return Ok(index.clone());
        }
        let index = self
            .fresh_index(name)?
            .filter(|index| index.name == name)
            .map(Rc::new);
        self.indexes
            .borrow_mut()
            .insert(name.to_owned(), index.clone());
        Ok(index)
    }

    /// Like [`Registry::index`], for a package that must be there.
    pub fn existing_index(&self, name: &str) -> Result<Rc<Index>> {
        self.announce();
        self.index(name)?.ok_or_else(|| vec![self.missing(name)])
    }

    /// None where nothing has been published.
    pub fn catalog(&self) -> Result<Option<Catalog>> {
        let bytes = self.read_or_recall(CATALOG_FILE)?;
        let catalog = bytes.map(|bytes| Catalog::parse(&bytes)).transpose();
        catalog.map_err(|why| self.unreadable(CATALOG_FILE, why))
    }

    pub fn archive(&self, name: &str, version: &Version) -> Result<Vec<u8>> {
        let (path, what) = (
            Index::archive_path(name, version),
            format!("{name} v{version}"),
        );
        if !self.is_reachable() {
            return fail(
                self.connection
                    .not_downloaded(&format!("`{name}` v{version}")),
            );
        }
        let events = self.connection.events;
        let progress = |received, total| events.downloading(&what, received, total);
        events.status("Downloading", &what);
        let bytes = self.read(&path, MAX_ARCHIVE_BYTES, &progress);
        events.download_ended();
        bytes?.ok_or_else(|| self.unreadable(&path, self.absence()))
    }

    /// Says that the index is being read, once.
    pub fn announce(&self) {
        if self.is_reachable() && !self.announced.replace(true) {
            let message = format!("registry `{}`", self.address);
            self.connection.events.status("Updating", &message);
        }
    }

    /// Why there is no index for `name`.
    pub fn missing(&self, name: &str) -> Diagnostic {
        let address = &self.address;
        if !self.is_reachable() {
            return self
                .connection
                .not_downloaded(&format!("`{name}` of `{address}`"));
        }
        let message = format!("the registry `{address}` has no package `{name}`");
        let error = Diagnostic::error(codes::NOT_FOUND, message);
        match self.catalog() {
            Ok(Some(catalog)) => {
                with_nearest(error, name, catalog.packages.keys().map(String::as_str))
            }
            Ok(None) => error.note(self.emptiness()),
            Err(_) => error,
        }
    }

    pub fn lacks(&self, index: &Index, version: &Version) -> Vec<Diagnostic> {
        let (address, name) = (&self.address, &index.name);
        let message = format!("`{address}` has no version {version} of `{name}`");
        let known = words::versions(index.versions.iter().map(|release| &release.version));
        vec![Diagnostic::error(codes::NOT_FOUND, message).note(format!("it has {known}"))]
    }

    /// Why there is no catalog.
    pub fn emptiness(&self) -> String {
        if matches!(self.access, Access::Folder) && !self.folder().is_dir() {
            return "that folder does not exist".to_owned();
        }
        let absence = self.absence();
        format!("`{CATALOG_FILE}`: {absence}, so the address is wrong or nothing is published yet")
    }

    fn absence(&self) -> &'static str {
        match self.access {
            Access::Http(_) => "the server answered 404 Not Found",
            _ => "there is no such file",
        }
    }

    fn folder(&self) -> &Utf8Path {
        self.address.target.as_ref()
    }

    fn fresh_index(&self, name: &str) -> Result<Option<Index>> {
        if !name.is_ascii() {
            return Ok(None);
        }
        let path = Index::path(name);
        let index = self
            .read_or_recall(&path)?
            .map(|bytes| Index::parse(&bytes));
        index.transpose().map_err(|why| self.unreadable(&path, why))
    }

    /// Keeps a copy of each JSON file for use offline.
    fn read_or_recall(&self, path: &str) -> Result<Option<Vec<u8>>> {
        let copies = self.connection.downloads.join("index");
        let copy = copies.join(self.address.folder_name()).join(path);
        let recalled = disk::read(&copy, MAX_INDEX_BYTES).ok().flatten();
        if !self.is_reachable() {
            return Ok(recalled);
        }
        let bytes = self.read(path, MAX_INDEX_BYTES, &|_, _| {})?;
        if let Some(bytes) = bytes
            .as_ref()
            .filter(|bytes| Some(*bytes) != recalled.as_ref())
            && serde_json::from_slice::<serde::de::IgnoredAny>(bytes).is_ok()
        {
            // Without the copy only `--offline` suffers, and it says so.
            let _ = disk::write(&copy, bytes);
        }
        Ok(bytes)
    }

    fn read(&self, path: &str, limit: u64, progress: http::Progress) -> Result<Option<Vec<u8>>> {
        match &self.access {
            Access::Folder => disk::read(&self.folder().join(path), limit)
                .map_err(|why| self.unreadable(path, why)),
            Access::Http(client) => client
                .get(path, limit, progress)
                .map_err(|why| self.unreadable(path, why)),
            Access::Git(repository, tip) => match tip.borrow_mut().fetch(repository)? {
                Some((_, commit)) => repository.read(&commit, path, limit),
                None => Ok(None),
            },
        }
    }

    fn unreadable(&self, path: &str, why: impl std::fmt::Display) -> Vec<Diagnostic> {
        let message = format!(
            "cannot read `{path}` of the registry `{}`: {why}",
            self.address
        );
        vec![Diagnostic::error(codes::REGISTRY, message)]
    }
}

impl Tip {
    fn fetch(&mut self, repository: &Repository) -> Result<Option<(String, String)>> {
        if let Tip::Fetched(tip) = self {
            return Ok(tip.clone());
        }
        let tip = repository.tip()?;
        *self = Tip::Fetched(tip.clone());
        Ok(tip)
    }
}
