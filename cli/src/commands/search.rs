use crate::exit::{Exit, Failure};
use crate::flags::Format;
use crate::resolving::RegistryFlags;
use crate::shell::Shell;
use mcspec_resolver::ops::{self, Found};
use mcspec_syntax::Sources;
use mcspec_syntax::printable;
use serde_json::json;

#[derive(clap::Args)]
pub struct Args {
    /// Words of the name, the description or the keywords [default: list all]
    #[arg(value_name = "WORD")]
    words: Vec<String>,
    /// Show at most this many packages
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,
    #[command(flatten)]
    flags: RegistryFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let (request, registry) = (args.flags.request()?, args.flags.registry.as_deref());
    let (found, more) = ops::search(&request, registry, &args.words, args.limit, sources, shell)?;
    let entry = |found: &Found| format!("{} = \"{}\"", found.name, found.version);
    let width = found
        .iter()
        .map(|each| entry(each).len())
        .max()
        .unwrap_or(0);
    for each in &found {
        let Found {
            name,
            version,
            description,
        } = each;
        let summary = description.split_whitespace().collect::<Vec<_>>().join(" ");
        match shell.format {
            Format::Json => shell.json(&json!({
                "reason": "package",
                "name": name,
                "version": version.to_string(),
                "description": description,
            })),
            Format::Human if summary.is_empty() => shell.print(&entry(each)),
            Format::Human => shell.print(&format!(
                "{:width$}    # {}",
                entry(each),
                printable(&summary)
            )),
        }
    }
    if more > 0 {
        shell.note(&format!("{more} more match; `--limit N` shows them"));
    } else if found.is_empty() {
        shell.note("no package matches");
    }
    Ok(Exit::Success)
}
