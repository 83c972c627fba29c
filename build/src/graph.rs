//! Reads the modules that are needed, and finds which imports which.

use crate::cache::encode;
use crate::catalog::{Catalog, Origin};
use crate::language::Language;
use crate::ledger::Ledger;
use crate::{codes, parallel};
use camino::Utf8Path;
use mcspec_cache::Key;
use mcspec_front::{Found, Syntax, UsePath};
use mcspec_ir::module::ModuleId;
use mcspec_syntax::{Diagnostic, FileId, MAX_FILE_BYTES, Sources, Span, decode};
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

/// Has no cycle: an import that would close one is reported and left out.
#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub index: HashMap<ModuleId, usize>,
    /// Every node after all that it imports, and those that can run side by side together.
    pub order: Vec<usize>,
    pub errors: Vec<Diagnostic>,
}

pub struct Node {
    pub id: ModuleId,
    pub package: usize,
    pub language: &'static Language,
    pub file: FileId,
    pub text_key: Key,
    pub uses: Vec<UsePath>,
    /// The tree, if finding the uses took one. Compiling takes it out.
    pub parsed: Mutex<Option<Box<dyn Syntax>>>,
    /// Nodes, each with the place of its first use.
    pub imports: Vec<(usize, Span)>,
    /// Of what each use resolves to.
    pub resolution: Key,
    pub health: Health,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Health {
    Sound,
    /// A use names no one module, or closes a cycle. The rest can still be checked.
    BadImport,
    Unreadable,
}

impl Node {
    pub fn parse(&self, sources: &Sources) -> Box<dyn Syntax> {
        (self.language.parse)(self.file, sources.text(self.file))
    }
}

impl Graph {
    pub fn load(
        roots: impl IntoIterator<Item = ModuleId>,
        catalog: &mut Catalog,
        ledgers: &[Ledger],
        jobs: NonZeroUsize,
        sources: &mut Sources,
    ) -> Graph {
        let mut graph = Graph::default();
        let mut wanted = Vec::new();
        for root in roots {
            graph.want(root, &mut wanted);
        }
        while !wanted.is_empty() {
            let first = graph.nodes.len();
            graph.read(std::mem::take(&mut wanted), catalog, jobs, sources);
            let found = parallel::map(&graph.nodes[first..], jobs, |node| {
                match ledgers[node.package].record(&node.id) {
                    Some(record) if record.text == node.text_key => (record.uses.clone(), None),
                    _ => {
                        let parsed = node.parse(sources);
                        (parsed.uses(), Some(parsed))
                    }
                }
            });
            for (node, (uses, parsed)) in (first..).zip(found) {
                graph.nodes[node].parsed = Mutex::new(parsed);
                graph.resolve(node, uses, catalog, &mut wanted);
            }
        }
        graph.sort();
        graph
    }

    /// The node and all that it imports, directly or not.
    pub fn closure(&self, root: usize) -> Vec<usize> {
        let mut seen = vec![false; self.nodes.len()];
        let (mut open, mut all) = (vec![root], Vec::new());
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                all.push(node);
                open.extend(self.nodes[node].imports.iter().map(|(import, _)| import));
            }
        }
        all
    }

    /// The number that the module has, or will have once `wanted` is read.
    fn want(&mut self, module: ModuleId, wanted: &mut Vec<ModuleId>) -> usize {
        let next = self.index.len();
        *self.index.entry(module).or_insert_with_key(|module| {
            wanted.push(module.clone());
            next
        })
    }

    fn read(
        &mut self,
        modules: Vec<ModuleId>,
        catalog: &Catalog,
        jobs: NonZeroUsize,
        sources: &mut Sources,
    ) {
        let texts = parallel::map(&modules, jobs, |id| {
            let package = &catalog.packages[catalog.package_of(id)];
            let (name, text) = match catalog.origin(id) {
                Origin::File(path) => (path.to_string(), read_text(&package.folder.join(path))),
                Origin::Embedded(text) => (id.path.join("/") + ".mcs", Ok(Arc::from(*text))),
            };
            let key = Key::builder("text")
                .part(catalog.language(id).extension)
                .part(text.as_deref().unwrap_or_default());
            (package.shown_folder.join(name), text, key.finish())
        });
        for (id, (name, text, text_key)) in modules.into_iter().zip(texts) {
            let file = sources.add(name.as_str(), text.as_ref().cloned().unwrap_or_default());
            let mut health = Health::Sound;
            if let Err(error) = text {
                let error =
                    Diagnostic::error(codes::UNREADABLE, format!("cannot read `{name}`: {error}"));
                self.errors.push(error.label(Span::default().at(file), ""));
                health = Health::Unreadable;
            }
            self.nodes.push(Node {
                package: catalog.package_of(&id),
                language: catalog.language(&id),
                id,
                file,
                text_key,
                uses: Vec::new(),
                parsed: Mutex::default(),
                imports: Vec::new(),
                resolution: text_key,
                health,
            });
        }
    }

    fn resolve(
        &mut self,
        index: usize,
        uses: Vec<UsePath>,
        catalog: &mut Catalog,
        wanted: &mut Vec<ModuleId>,
    ) {
        let mut resolution = Key::builder("resolution");
        if let Some(before) = catalog.loaded_before(&self.nodes[index].id) {
            resolution = resolution.part(encode(before));
            let import = self.want(before.clone(), wanted);
            self.nodes[index].imports.push((import, Span::default()));
        }
        for path in &uses {
            let node = &mut self.nodes[index];
            catalog.explore(node.package, &path.segments);
            let Some((length, module)) = module_of(catalog, &node.id, &path.segments) else {
                node.health = Health::BadImport;
                resolution = resolution.part([]);
                continue;
            };
            resolution = resolution.part(encode(&(length, &module)));
            let import = self.want(module, wanted);
            self.nodes[index].imports.push((import, path.span));
        }
        let node = &mut self.nodes[index];
        let mut seen = std::collections::HashSet::new();
        node.imports.retain(|(import, _)| seen.insert(*import));
        (node.uses, node.resolution) = (uses, resolution.finish());
    }

    /// A depth-first search that cuts cycles and gives each node its height.
    fn sort(&mut self) {
        let count = self.nodes.len();
        let (mut heights, mut open) = (vec![None; count], vec![false; count]);
        for root in 0..count {
            // Each node on the way, with how many of its imports are done.
            let mut way = vec![(root, 0)];
            while let Some(&(node, done)) = way.last() {
                open[node] = true;
                let imports = &self.nodes[node].imports;
                match imports.get(done) {
                    None => {
                        let below = imports.iter().filter_map(|(import, _)| heights[*import]);
                        heights[node] = Some(below.max().map_or(0, |height: usize| height + 1));
                        open[node] = false;
                        way.pop();
                    }
                    Some(&(import, _)) if open[import] => {
                        let start = way.iter().position(|(node, _)| *node == import);
                        self.errors
                            .push(self.cycle_error(&way[start.unwrap_or(0)..]));
                        self.nodes[node].imports.remove(done);
                        self.nodes[node].health = Health::BadImport;
                    }
                    Some(&(import, _)) if heights[import].is_none() => way.push((import, 0)),
                    Some(_) => {
                        way.pop();
                        way.push((node, done + 1));
                    }
                }
            }
        }
        self.order = (0..count).collect();
        self.order.sort_by_key(|&node| heights[node]);
    }

    fn cycle_error(&self, cycle: &[(usize, usize)]) -> Diagnostic {
        const MOST_LABELS: usize = 8;
        let first = &self.nodes[cycle[0].0].id;
        let message = match cycle.len() {
            1 => format!("module `{first}` uses itself"),
            _ => format!(
                "module `{first}` uses itself, through a cycle of {} modules",
                cycle.len()
            ),
        };
        let mut error = Diagnostic::error(codes::CYCLE, message);
        for &(node, position) in cycle.iter().rev().take(MOST_LABELS) {
            let node = &self.nodes[node];
            let (import, span) = node.imports[position];
            let label = format!("`{}` uses `{}`", node.id, self.nodes[import].id);
            error = error.label(span.at(node.file), label);
        }
        error.help(match cycle.len() {
            1 => "remove this `use`: a module's own items are in scope already",
            _ => "move what they share into a module of its own",
        })
    }
}

/// The module that a `use` needs, and how many of its segments name it.
pub fn module_of(
    catalog: &Catalog,
    from: &ModuleId,
    segments: &[String],
) -> Option<(usize, ModuleId)> {
    for length in [segments.len(), segments.len().saturating_sub(1)] {
        match catalog.find(from, &segments[..length]) {
            Found::Module(module) => return Some((length, module)),
            Found::Ambiguous(_) => return None,
            Found::Nothing { .. } => {}
        }
    }
    None
}

fn read_text(path: &Utf8Path) -> io::Result<Arc<str>> {
    let metadata = path.metadata()?;
    // Opening a pipe would wait for ever.
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let limit = MAX_FILE_BYTES as u64 + 1;
    let mut bytes = Vec::with_capacity(metadata.len().min(limit) as usize + 1);
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(decode(&bytes).map_err(io::Error::other)?.into())
}
