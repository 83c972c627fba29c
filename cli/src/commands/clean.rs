use crate::exit::{Exit, Failure};
use crate::flags::{CACHE_FOLDER, TargetFlags, current_folder};
use crate::shell::Shell;
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_resolver::{find_manifest, workspace_root};
use mcspec_syntax::{Diagnostic, Sources};
use std::{fs, io};

#[derive(clap::Args)]
pub struct Args {
    /// The manifest [default: the nearest mcspec.toml, here or above]
    #[arg(long, value_name = "PATH")]
    manifest_path: Option<Utf8PathBuf>,
    #[command(flatten)]
    target: TargetFlags,
}

pub fn run(args: &Args, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
    let manifest = match &args.manifest_path {
        Some(path) => path.clone(),
        None => find_manifest(&current_folder()?)?,
    };
    let root = workspace_root(&manifest, sources)?;
    let (target, cache) = (args.target.folder(&root)?, args.target.cache(&root)?);
    let existed = target.exists();
    removal(&cache.folder, cache.clear())?;
    // A folder that the user named, or that cargo uses too, holds more than mcspec's files.
    if args.target.target_dir.is_some() || root.join("Cargo.toml").exists() || target.is_symlink() {
        let own = target.join(CACHE_FOLDER);
        removal(
            &own,
            mcspec_build::CacheOptions {
                folder: own.clone(),
                ..cache
            }
            .clear(),
        )?;
        removal(&target, mcspec_build::remove_traces(&target))?;
        // These fail, as they should, if anything else is there.
        let _ = fs::remove_dir(own);
        let _ = fs::remove_dir(&target);
    } else {
        removal(&target, fs::remove_dir_all(&target))?;
    }
    if existed {
        shell.status(
            "Removed",
            &format!("the cache and the traces in `{target}`"),
        );
    }
    Ok(Exit::Success)
}

fn removal(path: &Utf8Path, result: io::Result<()>) -> Result<(), Diagnostic> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(Diagnostic::error(
            "E0831",
            format!("cannot remove `{path}`: {error}"),
        )),
        _ => Ok(()),
    }
}
