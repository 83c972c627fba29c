//! Several packages side by side, with the folder `registry` as their default registry.

use crate::support::{Output, Project};
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct World(Project);

/// Says so if `tool` is missing, and fails instead in CI.
pub fn have(tool: &str) -> bool {
    let found = Command::new(tool).arg("--version").output().is_ok();
    if !found {
        assert!(std::env::var_os("CI").is_none(), "CI needs `{tool}`");
        eprintln!("skipped: `{tool}` is not installed");
    }
    found
}

impl World {
    pub fn new() -> World {
        let world = World(Project::empty());
        world.registries("default = \"registry\"");
        world
    }

    pub fn registries(&self, entries: &str) {
        self.write(".mcspec/config.toml", format!("[registries]\n{entries}\n"));
    }

    /// In the folder `name`. Its `id()` gives the digits of its version, so 1.2.0 gives 120.
    pub fn library(&self, name: &str, version: &str, dependencies: &str) {
        let head = format!("[package]\nname = \"{name}\"\nversion = \"{version}\"\n");
        self.write(
            &format!("{name}/mcspec.toml"),
            format!("{head}[dependencies]\n{dependencies}\n"),
        );
        let digits: String = version.chars().filter(char::is_ascii_digit).collect();
        let id: u64 = digits.parse().unwrap();
        self.write(
            &format!("{name}/src/lib.mcs"),
            format!("pub fn id() -> int {{ {id} }}\n"),
        );
    }

    #[track_caller]
    pub fn release(&self, name: &str, version: &str, dependencies: &str) {
        self.library(name, version, dependencies);
        self.at(name, "publish").exits(0);
    }

    /// The package in `app`, with a model that uses nothing.
    pub fn app(&self, dependencies: &str) {
        let rest = format!("[dependencies]\n{dependencies}\n");
        self.write("app/mcspec.toml", crate::support::manifest("app", &rest));
        self.write(
            "app/src/main.mcs",
            "var on: bool = false; action flip() { on = !on; }\n",
        );
    }

    /// Asserts that `check` with these flags compiles `app` against the version with this `id()`.
    #[track_caller]
    pub fn app_sees(&self, name: &str, id: u64, flags: &str) {
        let model = "var on: bool = false; action flip() { on = !on; }";
        let text = format!("use {name};\n{model}\ninvariant seen: {name}::id() == {id};\n");
        self.write("app/src/main.mcs", text);
        self.at("app", &format!("check {flags}"))
            .exits(0)
            .says("app::seen ... ok");
    }

    /// What the lockfile of `app` has besides `app`, as `name version`.
    pub fn locked(&self) -> Vec<String> {
        let lock = self.read("app/mcspec.lock");
        let entries = lock.split("[[package]]").skip(1).map(|entry| {
            let values: Vec<_> = entry.split('"').collect();
            format!("{} {}", values[1], values[3])
        });
        entries.filter(|entry| !entry.starts_with("app ")).collect()
    }

    pub fn command_at(&self, folder: &str, arguments: &str) -> Command {
        let mut command = self.command(arguments);
        self.isolate(command.current_dir(self.path(folder)));
        command
    }

    pub fn at(&self, folder: &str, arguments: &str) -> Output {
        Output::of(&mut self.command_at(folder, arguments))
    }

    #[track_caller]
    pub fn git(&self, folder: &str, arguments: &str) -> String {
        let mut command = Command::new("git");
        command.args(["-c", "user.name=Test", "-c", "user.email=test@localhost"]);
        self.isolate(
            command
                .args(arguments.split_whitespace())
                .current_dir(self.path(folder)),
        );
        Output::of(&mut command).exits(0).stdout.trim().to_owned()
    }

    /// Commits all of `folder`, making it a repository if need be.
    pub fn commit(&self, folder: &str) -> String {
        self.git(folder, "init --quiet --initial-branch=trunk");
        self.git(folder, "add --all");
        self.git(folder, "commit --quiet --message=Change");
        self.git(folder, "rev-parse HEAD")
    }

    pub fn url(&self, folder: &str) -> String {
        format!("file://{}", self.path(folder).display())
    }

    pub fn remove(&self, folder: &str) {
        std::fs::remove_dir_all(self.path(folder)).unwrap();
    }

    pub fn forget_downloads(&self) {
        self.remove("../home");
    }

    /// Every file under `folder`, sorted.
    pub fn files(&self, folder: &str) -> Vec<PathBuf> {
        let entries = walkdir::WalkDir::new(self.path(folder))
            .sort_by_file_name()
            .into_iter()
            .flatten();
        entries
            .filter(|entry| !entry.file_type().is_dir())
            .map(|entry| entry.into_path())
            .collect()
    }

    /// The downloaded modules, whole or not.
    pub fn downloaded_modules(&self) -> Vec<PathBuf> {
        let mut files = self.files("../home");
        files.retain(|path| path.extension().is_some_and(|end| end == "mcs"));
        files
    }

    /// From the user's git settings, and from the repository whose hook may be running the tests.
    fn isolate(&self, command: &mut Command) {
        for (name, _) in
            std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("GIT_"))
        {
            command.env_remove(name);
        }
        let scratch = self.path("");
        command
            .env("GIT_CONFIG_GLOBAL", self.path("gitconfig"))
            .env("GIT_CONFIG_NOSYSTEM", "1");
        command.env(
            "GIT_CEILING_DIRECTORIES",
            Path::new(&scratch).parent().unwrap(),
        );
    }
}

impl std::ops::Deref for World {
    type Target = Project;

    fn deref(&self) -> &Project {
        &self.0
    }
}
