use super::run_anywhere;
use crate::error::{Result, fail};
use crate::registry::index::About;
use crate::{Events, Request, codes, names};
use mcspec_syntax::{Diagnostic, Sources};
use semver::Version;

#[derive(Clone, Debug)]
pub struct Found {
    pub name: String,
    /// The newest that is not yanked.
    pub version: Version,
    pub description: String,
}

/// The best `limit` packages with each of `words` in their name, description or keywords, and the
/// number of other matches. `request.manifest_path` may be a folder outside any package.
pub fn search(
    request: &Request,
    registry: Option<&str>,
    words: &[String],
    limit: usize,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<(Vec<Found>, usize)> {
    run_anywhere(request, sources, events, |context, workspace| {
        let member = workspace.and_then(|workspace| workspace.select_one(request).ok());
        let address = context.named_registry(registry, member.as_deref())?;
        let registry = context.registry(&address)?;
        let catalog = match registry.catalog()? {
            Some(catalog) => catalog,
            None if !registry.is_reachable() => {
                return fail(
                    context
                        .connection()?
                        .not_downloaded(&format!("the list of `{address}`")),
                );
            }
            None if registry.is_blank() => return Ok((Vec::new(), 0)),
            None => {
                let error =
                    Diagnostic::error(codes::REGISTRY, format!("`{address}` is not a registry"));
                return fail(error.note(registry.emptiness()));
            }
        };
        let words: Vec<_> = words
            .iter()
            .flat_map(|text| text.split_whitespace())
            .map(fold)
            .collect();
        let ranked = catalog.packages.into_iter().filter_map(|(name, about)| {
            Some((rank(&name, &about, &words)?, name, about.description))
        });
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort();
        let (mut ranked, mut found) = (ranked.into_iter(), Vec::new());
        while found.len() < limit
            && let Some((_, name, description)) = ranked.next()
        {
            let index = registry.index(&name)?;
            let newest = index.and_then(|index| Some(index.newest()?.version.clone()));
            found.extend(newest.map(|version| Found {
                name,
                version,
                description,
            }));
        }
        Ok((found, ranked.len()))
    })
}

/// Lower is better.
fn rank(name: &str, about: &About, words: &[String]) -> Option<u8> {
    let name = fold(name);
    let all = fold(&format!(
        "{name} {} {}",
        about.description,
        about.keywords.join(" ")
    ));
    let within = |text: &str| words.iter().all(|word| text.contains(word));
    let tests = [words.join("_") == name, within(&name), within(&all)];
    (0..)
        .zip(tests)
        .find_map(|(rank, passed)| passed.then_some(rank))
}

fn fold(text: &str) -> String {
    names::in_source(text).to_lowercase()
}
