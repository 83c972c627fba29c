//! Scratch projects, and what `mcspec` says about them.

mod running;

pub use running::Running;

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// Four states in a ring. `small` fails after two steps, and `full` is reached after three.
pub const COUNTER: &str = "const TOP: int = 3;
var n: 0..=TOP = 0;
action up() { n = if n < TOP { n + 1 } else { 0 }; }
invariant small: n < 2;
reachable full: n == TOP;
";

/// Its search never ends.
pub const ENDLESS: &str = "var n: int = 0; action up() { n += 1; } invariant natural: n >= 0;";

/// A folder for `mcspec` to run in, with a home of its own beside it. Paths such as `../util` stay
/// inside the scratch space.
pub struct Project {
    scratch: TempDir,
}

/// One finished run.
#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn manifest(name: &str, rest: &str) -> String {
    format!("[package]\nname = \"{name}\"\nversion = \"0.1.0\"\n{rest}")
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

impl Project {
    pub fn empty() -> Project {
        let scratch = TempDir::new().unwrap();
        fs::create_dir(scratch.path().join("demo")).unwrap();
        Project { scratch }
    }

    /// The package `demo`, with this `src/main.mcs`.
    pub fn with_main(text: &str) -> Project {
        let project = Project::empty();
        project.manifest("").write("src/main.mcs", text);
        project
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.scratch.path().join("demo").join(path)
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) -> &Project {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    /// Writes the manifest of the package `demo`; `rest` starts on line 4.
    pub fn manifest(&self, rest: &str) -> &Project {
        self.write("mcspec.toml", manifest("demo", rest))
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    /// Replaces text that must be there.
    #[track_caller]
    pub fn edit(&self, path: &str, old: &str, new: &str) -> &Project {
        let text = self.read(path);
        assert!(text.contains(old), "no `{old}` in {path}:\n{text}");
        self.write(path, text.replacen(old, new, 1))
    }

    /// `mcspec` with these arguments, split at spaces, free of the user's settings.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mcspec"));
        for (name, _) in std::env::vars_os() {
            let name = name.to_string_lossy();
            if name.starts_with("MCSPEC_") || name.contains("COLOR") {
                command.env_remove(&*name);
            }
        }
        command
            .args(arguments.split_whitespace())
            .current_dir(self.path(""))
            .env("MCSPEC_HOME", self.scratch.path().join("home"))
            .stdin(Stdio::null());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        Output::of(&mut self.command(arguments))
    }

    pub fn start(&self, arguments: &str) -> Running {
        Running::start(self.command(arguments))
    }

    /// Runs with `--message-format json`.
    pub fn json(&self, arguments: &str) -> Output {
        self.run(&format!("{arguments} --message-format json"))
    }
}

impl Output {
    pub fn of(command: &mut Command) -> Output {
        command.output().unwrap().into()
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Output {
        assert_eq!(self.status, status, "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that the text is on standard output or standard error.
    #[track_caller]
    pub fn says(self, text: &str) -> Output {
        let all = format!("{}{}", self.stderr, self.stdout);
        assert!(all.contains(text), "no `{text}` in:\n{all}");
        self
    }

    #[track_caller]
    pub fn never_says(self, text: &str) -> Output {
        let all = format!("{}{}", self.stderr, self.stdout);
        assert!(!all.contains(text), "`{text}` in:\n{all}");
        self
    }

    /// The JSON messages with this `reason`. Every line of standard output must be JSON.
    pub fn messages(&self, reason: &str) -> Vec<Value> {
        let parse = |line| serde_json::from_str::<Value>(line).expect(line);
        let messages = self.stdout.lines().map(parse);
        messages.filter(|m| m["reason"] == reason).collect()
    }

    /// The JSON message of `model::name`.
    #[track_caller]
    pub fn property(&self, name: &str) -> Value {
        let mut properties = self.messages("property").into_iter();
        let found = properties.find(|property| full_name(property) == name);
        found.unwrap_or_else(|| panic!("no property {name} in:\n{}", self.stdout))
    }

    /// Each property as `model::name verdict`.
    pub fn verdicts(&self) -> Vec<String> {
        let line = |m: &Value| format!("{} {}", full_name(m), text(&m["verdict"]));
        self.messages("property").iter().map(line).collect()
    }

    /// The modules that did not come from the cache, as `package::module`, sorted.
    pub fn compiled(&self) -> Vec<String> {
        let modules = self.messages("module");
        let redone = modules.iter().filter(|m| m["fresh"] == false);
        let name = |m: &Value| format!("{}::{}", text(&m["package"]), text(&m["module"]));
        let mut names: Vec<String> = redone.map(name).collect();
        names.sort();
        names
    }

    /// Each JSON diagnostic as `code file:line`, or just `code`.
    pub fn diagnostics(&self) -> Vec<String> {
        let line = |m: &Value| match m["file"].as_str() {
            Some(file) => format!("{} {file}:{}", text(&m["code"]), m["line"]),
            None => text(&m["code"]).to_owned(),
        };
        self.messages("diagnostic").iter().map(line).collect()
    }
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Output {
        Output {
            status: output.status.code().expect("a signal ended mcspec"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().expect("a JSON string")
}

fn full_name(property: &Value) -> String {
    format!("{}::{}", text(&property["model"]), text(&property["name"]))
}
