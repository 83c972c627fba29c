//! What one command has read so far, and what registry a name stands for.

use crate::cargo::Crates;
use crate::config::{self, Config, DEFAULT_REGISTRY};
use crate::error::{Result, fail, with_nearest};
use crate::files::{Files, Spec};
use crate::registry::{Connection, Registry, Token};
use crate::source::Address;
use crate::store::Vendored;
use crate::workspace::Workspace;
use crate::{Events, MANIFEST_FILE, Request, codes, disk};
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_syntax::{Diagnostic, Sources};
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

pub struct Context<'a> {
    pub files: Files<'a>,
    pub events: &'a dyn Events,
    pub request: &'a Request,
    pub warnings: Vec<Diagnostic>,
    pub crates: Option<Rc<Crates>>,
    pub vendored: Option<Rc<Vendored>>,
    /// Of the workspace, or where a command that needs no package was run.
    pub root: Utf8PathBuf,
    root_registries: BTreeMap<String, Address>,
    configs: HashMap<Utf8PathBuf, Rc<Config>>,
    tokens: HashMap<Address, Token>,
    registries: HashMap<Address, Rc<Registry<'a>>>,
}

impl<'a> Context<'a> {
    /// Runs `work` on the workspace of the requested manifest, and reports the warnings it leaves.
    pub fn run<T>(
        request: &'a Request,
        sources: &'a mut Sources,
        events: &'a dyn Events,
        work: impl FnOnce(&mut Context<'a>, &Workspace) -> Result<T>,
    ) -> Result<T> {
        let folder = manifest_folder(&request.manifest_path)?;
        let mut context = Context::in_folder(folder.clone(), request, sources, events);
        let workspace = Workspace::find(&mut context.files, &folder, &mut context.warnings)?;
        context.root = workspace.folder().to_owned();
        context.root_registries = workspace.root.registries.clone();
        let result = work(&mut context, &workspace);
        for warning in &context.warnings {
            events.warning(warning, context.files.sources);
        }
        result
    }

    pub fn in_folder(
        folder: Utf8PathBuf,
        request: &'a Request,
        sources: &'a mut Sources,
        events: &'a dyn Events,
    ) -> Context<'a> {
        Context {
            files: Files::new(
                sources,
                request.shown_from.as_ref().unwrap_or(&folder).clone(),
            ),
            events,
            request,
            warnings: Vec::new(),
            crates: None,
            vendored: None,
            root: folder,
            root_registries: BTreeMap::new(),
            configs: HashMap::new(),
            tokens: HashMap::new(),
            registries: HashMap::new(),
        }
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn config(&mut self, folder: &Utf8Path) -> Result<Rc<Config>> {
        if let Some(config) = self.configs.get(folder) {
            return Ok(config.clone());
        }
        let config = Rc::new(Config::load(&mut self.files, folder)?);
        self.configs.insert(folder.to_owned(), config.clone());
        Ok(config)
    }

    /// The registry that the user means by `name`, in a member or else at the root.
    pub fn named_registry(&mut self, name: Option<&str>, member: Option<&Spec>) -> Result<Address> {
        let name = name.unwrap_or(DEFAULT_REGISTRY);
        let known = self.user_registries(member)?;
        if let Some(address) = known.get(name) {
            return Ok(address.clone());
        }
        let message = match name {
            DEFAULT_REGISTRY => "no default registry is set, and there is no public one".to_owned(),
            _ => format!("no registry is named `{name}`"),
        };
        let error = Diagnostic::error(codes::NO_REGISTRY, message).help(format!(
            "name a folder, `git+URL` or `https://` URL in `{MANIFEST_FILE}`, \
             `.mcspec/config.toml` or `$MCSPEC_HOME/config.toml`:\n\
             [registries]\n{name} = \"../registry\""
        ));
        fail(with_nearest(error, name, known.keys().map(String::as_str)))
    }

    pub fn registry(&mut self, address: &Address) -> Result<Rc<Registry<'a>>> {
        if let Some(registry) = self.registries.get(address) {
            return Ok(registry.clone());
        }
        self.user_registries(None)?;
        let token = self.tokens.get(address).cloned();
        let registry = Rc::new(Registry::new(address.clone(), token, self.connection()?));
        self.registries.insert(address.clone(), registry.clone());
        Ok(registry)
    }

    pub fn connection(&self) -> Result<Connection<'a>> {
        let Some(home) = config::home() else {
            let error = Diagnostic::error(codes::FILES, "there is no folder for downloads");
            return fail(error.help("set `MCSPEC_HOME` to one, with a path in UTF-8"));
        };
        Ok(Connection {
            downloads: home.join("downloads").join("v1"),
            offline: self.request.offline,
            events: self.events,
        })
    }

    /// Only these get a token, so that a dependency cannot draw one to a host of its choice.
    fn user_registries(&mut self, member: Option<&Spec>) -> Result<BTreeMap<String, Address>> {
        let folder = member.map_or(&*self.root, Spec::folder).to_owned();
        let config = self.config(&folder)?;
        let mut known = config.registries.clone();
        known.extend(self.root_registries.clone());
        known.extend(
            member
                .iter()
                .flat_map(|spec| spec.loaded.registries.clone()),
        );
        for (name, address) in &known {
            // Where the user has said what a name means, a project cannot redirect its token.
            if config
                .own_registries
                .get(name)
                .is_none_or(|own| own == address)
                && !self.tokens.get(address).is_some_and(Token::is_set)
            {
                self.tokens.insert(address.clone(), Token::of(name));
            }
        }
        Ok(known)
    }
}

/// The real folder of the manifest at `path`.
fn manifest_folder(path: &Utf8Path) -> Result<Utf8PathBuf> {
    let message = if !path.exists() {
        format!("the manifest `{path}` does not exist")
    } else if path.is_dir() && path.join(MANIFEST_FILE).is_file() {
        return Ok(disk::real_path(path));
    } else if path.file_name() != Some(MANIFEST_FILE) {
        format!("`{path}` is not a `{MANIFEST_FILE}`")
    } else {
        return Ok(disk::real_path(&path.with_file_name(".")));
    };
    fail(Diagnostic::error(codes::NO_MANIFEST, message))
}
