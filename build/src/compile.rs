//! Type-checks each module of the graph, or takes it from the cache.

use crate::cache::{Cache, encode};
use crate::catalog::Catalog;
use crate::graph::{Graph, Health, Node, module_of};
use crate::ledger::{Ledger, Record, Records};
use crate::{Reason, parallel};
use mcspec_cache::Key;
use mcspec_front::{Found, Surroundings};
use mcspec_ir::interface::Interface;
use mcspec_ir::module::{Module, ModuleId};
use mcspec_syntax::{Diagnostic, Sources, deep_thread};
use serde::{Deserialize, Serialize};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

/// The modules of a project, each compiled once.
pub struct Modules<'a> {
    pub catalog: Catalog<'a>,
    pub graph: Graph,
    /// By node.
    results: Vec<OnceLock<Compilation>>,
}

pub struct Compilation {
    /// `None` if the module, or one that it uses, has errors.
    pub product: Option<Product>,
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if it came from the cache.
    pub redone: Option<Reason>,
}

/// A module and its interface. Those from the cache are decoded only if someone asks.
pub struct Product {
    /// Of all that it was made from; `None` if that is not known.
    pub key: Option<Key>,
    /// Of its interface and of all that it sees.
    visible: Key,
    interface: OnceLock<Option<Interface>>,
    module: OnceLock<Option<Arc<Module>>>,
    entry: Vec<u8>,
}

/// What a module sees while it, or a fragment in its scope, is checked.
pub struct View<'a> {
    modules: &'a Modules<'a>,
    node: &'a Node,
    /// Whether the front end has looked up a path that the module's key does not cover.
    strayed: AtomicBool,
}

#[derive(Serialize, Deserialize)]
struct Entry<'a> {
    visible: Key,
    warnings: Vec<Diagnostic>,
    #[serde(serialize_with = "as_bytes")]
    interface: &'a [u8],
    #[serde(serialize_with = "as_bytes")]
    module: &'a [u8],
}

struct Compiler<'a> {
    modules: &'a Modules<'a>,
    ledgers: &'a [Ledger],
    cache: &'a Cache,
    sources: &'a Sources,
}

impl<'a> Modules<'a> {
    pub fn compile(
        roots: Vec<ModuleId>,
        mut catalog: Catalog<'a>,
        cache: &Cache,
        jobs: NonZeroUsize,
        sources: &mut Sources,
    ) -> Modules<'a> {
        let packages = catalog.packages;
        let ledgers: Vec<Ledger> = packages
            .iter()
            .map(|p| Ledger::read(cache, &p.name))
            .collect();
        let graph = Graph::load(roots, &mut catalog, &ledgers, jobs, sources);
        let modules = Modules {
            results: graph.nodes.iter().map(|_| OnceLock::new()).collect(),
            catalog,
            graph,
        };
        let compiler = Compiler {
            modules: &modules,
            ledgers: &ledgers,
            cache,
            sources,
        };
        parallel::map(&modules.graph.order, jobs, |&node| compiler.result(node));
        if cache.is_on() {
            modules.update_ledgers(ledgers, cache);
        }
        modules
    }

    pub fn result(&self, node: usize) -> &Compilation {
        self.results[node].get().expect("every node is compiled")
    }

    pub fn view(&self, node: usize) -> View<'_> {
        View {
            modules: self,
            node: &self.graph.nodes[node],
            strayed: AtomicBool::new(false),
        }
    }

    fn update_ledgers(&self, ledgers: Vec<Ledger>, cache: &Cache) {
        let mut changed: Vec<Records> = ledgers.iter().map(|_| Records::new()).collect();
        let visible = |node: usize| Some(self.result(node).product.as_ref()?.visible);
        for (index, node) in self.graph.nodes.iter().enumerate() {
            let imports = node.imports.iter().map(|(import, _)| visible(*import));
            let seen = visible(index).and_then(|_| imports.collect());
            let (text, resolution) = (node.text_key, node.resolution);
            let old = ledgers[node.package].record(&node.id);
            if old.is_none_or(|old| {
                (old.text, old.resolution, &old.seen) != (text, resolution, &seen)
            }) {
                let record = Record {
                    text,
                    uses: node.uses.clone(),
                    resolution,
                    seen,
                };
                changed[node.package].insert(node.id.path.clone(), record);
            }
        }
        for (package, (ledger, changed)) in ledgers.into_iter().zip(changed).enumerate() {
            let name = &self.catalog.packages[package].name;
            ledger.update(cache, name, changed, |path| {
                self.catalog.contains(package, path)
            });
        }
    }
}

impl Drop for Modules<'_> {
    /// Freeing many trees takes as long as decoding them, and nobody needs to wait for it.
    fn drop(&mut self) {
        const MANY: usize = 64;
        if self.results.len() > MANY {
            let results = std::mem::take(&mut self.results);
            // If no thread can be started, they are freed here.
            let _ = deep_thread().spawn(move || drop(results));
        }
    }
}

impl Product {
    pub fn interface(&self) -> Option<&Interface> {
        let decode = || postcard::from_bytes(self.parts()?.interface).ok();
        self.interface.get_or_init(decode).as_ref()
    }

    pub fn module(&self) -> Option<Arc<Module>> {
        let decode = || {
            postcard::from_bytes(self.parts()?.module)
                .ok()
                .map(Arc::new)
        };
        self.module.get_or_init(decode).clone()
    }

    fn parts(&self) -> Option<Entry<'_>> {
        postcard::from_bytes(&self.entry).ok()
    }
}

impl Surroundings for View<'_> {
    fn find(&self, segments: &[String]) -> Found {
        /// Enough for a misspelt submodule, and little enough to offer for every imported item.
        const MOST_SIBLINGS: usize = 100;
        let (catalog, from) = (&self.modules.catalog, &self.node.id);
        let written =
            |path: &[String]| path.starts_with(segments) && path.len() <= segments.len() + 1;
        if !self.node.uses.iter().any(|path| written(&path.segments)) {
            self.strayed.store(true, Ordering::Relaxed);
        }
        let found = catalog.find(from, segments);
        if !matches!(found, Found::Nothing { .. }) {
            return found;
        }
        let candidates = match module_of(catalog, from, segments) {
            Some((parent, _)) => catalog
                .paths_under(from, &segments[..parent])
                .take(MOST_SIBLINGS)
                .collect(),
            None => catalog.paths_in_reach(from),
        };
        Found::Nothing { candidates }
    }

    fn interface(&self, module: &ModuleId) -> Option<&Interface> {
        let node = *self.modules.graph.index.get(module)?;
        self.modules.results[node]
            .get()?
            .product
            .as_ref()?
            .interface()
    }

    fn loaded_before(&self) -> Option<&ModuleId> {
        self.modules.catalog.loaded_before(&self.node.id)
    }
}

impl<'a> Compiler<'a> {
    /// Waits if another thread is at it, which cannot deadlock as the graph has no cycle.
    fn result(&self, node: usize) -> &'a Compilation {
        self.modules.results[node].get_or_init(|| self.compile(node))
    }

    fn compile(&self, index: usize) -> Compilation {
        let nodes = &self.modules.graph.nodes;
        let node = &nodes[index];
        let imports = node.imports.iter().map(|&(import, _)| {
            let product = self.result(import).product.as_ref();
            (&nodes[import].id, product.map(|product| product.visible))
        });
        let imports: Vec<(&ModuleId, Option<Key>)> = imports.collect();
        let context = context_key(node, &imports);
        let cached = context.and_then(|context| self.fetch(node, &context));
        cached.unwrap_or_else(|| {
            let own = (node.text_key, node.resolution);
            let reason = self.ledgers[node.package].explain(&node.id, own, &imports);
            let (product, diagnostics) = self.check(index, context);
            Compilation {
                product,
                diagnostics,
                redone: Some(reason),
            }
        })
    }

    fn key(&self, node: &Node, context: &Key) -> Key {
        self.cache
            .key("module")
            .part(node.text_key)
            .part(context)
            .finish()
    }

    fn fetch(&self, node: &Node, context: &Key) -> Option<Compilation> {
        let key = self.key(node, context);
        let entry = self.cache.get_bytes(&key)?;
        let Entry {
            visible, warnings, ..
        } = postcard::from_bytes(&entry).ok()?;
        let product = Product {
            key: Some(key),
            visible,
            interface: OnceLock::new(),
            module: OnceLock::new(),
            entry,
        };
        Some(Compilation {
            product: Some(product),
            diagnostics: warnings
                .into_iter()
                .map(|w| w.moved_to(node.file))
                .collect(),
            redone: None,
        })
    }

    fn check(&self, index: usize, context: Option<Key>) -> (Option<Product>, Vec<Diagnostic>) {
        let view = self.modules.view(index);
        let node = view.node;
        if node.health == Health::Unreadable {
            return (None, Vec::new());
        }
        let parsed = node.parsed.lock().ok().and_then(|mut parsed| parsed.take());
        let parsed = parsed.unwrap_or_else(|| node.parse(self.sources));
        let checked = parsed.check(&node.id, &view);
        let mut diagnostics = parsed.diagnostics().to_vec();
        diagnostics.extend(checked.diagnostics);
        let sound = context.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
        let (Some(context), Some((module, interface))) = (sound, checked.compiled) else {
            return (None, diagnostics);
        };
        let interface_bytes = encode(&interface);
        let visible = Key::builder("visible")
            .part(&interface_bytes)
            .part(context)
            .finish();
        let key =
            (self.cache.is_on() && !view.strayed.into_inner()).then(|| self.key(node, &context));
        if let Some(key) = &key {
            let entry = Entry {
                visible,
                warnings: diagnostics.clone(),
                interface: &interface_bytes,
                module: &encode(&module),
            };
            self.cache.put(key, &entry);
        }
        let product = Product {
            key,
            visible,
            interface: Some(interface).into(),
            module: Some(Arc::new(module)).into(),
            entry: Vec::new(),
        };
        (Some(product), diagnostics)
    }
}

/// Covers all that a module depends on but its text. `None` if some of that is broken.
fn context_key(node: &Node, imports: &[(&ModuleId, Option<Key>)]) -> Option<Key> {
    let mut key = Key::builder("context")
        .part(encode(&node.id))
        .part(node.resolution);
    for (_, visible) in imports {
        key = key.part((*visible)?);
    }
    (node.health == Health::Sound).then(|| key.finish())
}

/// In one copy, where serde would take a slice byte by byte.
fn as_bytes<S: serde::Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}
