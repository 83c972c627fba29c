use crate::exit::{Exit, Failure};
use crate::scaffold::{self, TemplateFlags};
use crate::shell::Shell;
use camino::Utf8PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The folder of the package
    #[arg(default_value = ".")]
    path: Utf8PathBuf,
    #[command(flatten)]
    template: TemplateFlags,
}

pub fn run(args: &Args, shell: &Shell) -> Result<Exit, Failure> {
    scaffold::create(&args.path, &args.template, shell)?;
    Ok(Exit::Success)
}
