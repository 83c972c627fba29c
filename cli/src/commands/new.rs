use crate::exit::{Exit, Failure};
use crate::scaffold::{self, TemplateFlags};
use crate::shell::Shell;
use camino::Utf8PathBuf;
use mcspec_syntax::Diagnostic;

#[derive(clap::Args)]
pub struct Args {
    /// The folder to make
    path: Utf8PathBuf,
    #[command(flatten)]
    template: TemplateFlags,
}

pub fn run(args: &Args, shell: &Shell) -> Result<Exit, Failure> {
    if args.path.symlink_metadata().is_ok() {
        let error = Diagnostic::error("E0821", format!("`{}` already exists", args.path));
        return Err(error
            .help("`mcspec init` makes a package in a folder that exists")
            .into());
    }
    scaffold::create(&args.path, &args.template, shell)?;
    Ok(Exit::Success)
}
