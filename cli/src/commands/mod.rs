//! One file a command: its flags, and the call that does the work.

mod add;
mod build;
mod check;
mod clean;
mod export;
mod fetch;
mod graph;
mod init;
mod metadata;
mod new;
mod package;
mod publish;
mod remove;
mod run;
mod search;
mod tree;
mod update;
mod vendor;
mod watch;
mod yank;

use crate::checking::CheckArgs;
use crate::exit::{Exit, Failure};
use crate::shell::Shell;
use mcspec_syntax::Sources;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a package in a new folder
    New(new::Args),
    /// Make a package in a folder that exists
    Init(init::Args),
    /// Compile the package and check its properties
    Check(CheckArgs),
    /// Compile the package, and stop before checking
    Build(build::Args),
    /// Check again on every change
    Watch(CheckArgs),
    /// Simulate a model: at random, step by step, or along a saved trace
    Run(run::Args),
    /// Draw a model's control graph, its state graph or the module graph
    Graph(graph::Args),
    /// Write a model for another tool
    Export(export::Args),
    /// Remove the cache and the traces
    Clean(clean::Args),
    /// Add dependencies to the manifest
    Add(add::Args),
    /// Remove dependencies from the manifest
    Remove(remove::Args),
    /// Move the lockfile to newer versions
    Update(update::Args),
    /// Show the dependencies as a tree
    Tree(tree::Args),
    /// Download the dependencies
    Fetch(fetch::Args),
    /// Copy the dependencies into the workspace
    Vendor(vendor::Args),
    /// Describe the workspace and its dependencies as JSON
    Metadata(metadata::Args),
    /// Look for packages in a registry
    Search(search::Args),
    /// Make the archive of a package
    Package(package::Args),
    /// Check a package and add it to a registry
    Publish(publish::Args),
    /// Keep a release out of new resolutions
    Yank(yank::Args),
}

impl Command {
    /// The errors of a [`Failure`] point into `sources`.
    pub fn run(self, shell: &Shell, sources: &mut Sources) -> Result<Exit, Failure> {
        match self {
            Command::New(args) => new::run(&args, shell),
            Command::Init(args) => init::run(&args, shell),
            Command::Check(args) => check::run(&args, shell, sources),
            Command::Build(args) => build::run(&args, shell, sources),
            Command::Watch(args) => watch::run(&args, shell),
            Command::Run(args) => run::run(&args, shell, sources),
            Command::Graph(args) => graph::run(&args, shell, sources),
            Command::Export(args) => export::run(&args, shell, sources),
            Command::Clean(args) => clean::run(&args, shell, sources),
            Command::Add(args) => add::run(&args, shell, sources),
            Command::Remove(args) => remove::run(&args, shell, sources),
            Command::Update(args) => update::run(&args, shell, sources),
            Command::Tree(args) => tree::run(&args, shell, sources),
            Command::Fetch(args) => fetch::run(&args, shell, sources),
            Command::Vendor(args) => vendor::run(&args, shell, sources),
            Command::Metadata(args) => metadata::run(&args, shell, sources),
            Command::Search(args) => search::run(&args, shell, sources),
            Command::Package(args) => package::run(&args, shell, sources),
            Command::Publish(args) => publish::run(&args, shell, sources),
            Command::Yank(args) => yank::run(&args, shell, sources),
        }
    }
}
