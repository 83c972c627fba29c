use crate::error::{Result, fail};
use crate::source::without_secret;
use crate::{codes, disk};
use camino::Utf8Path;
use mcspec_syntax::Diagnostic;
use std::ffi::OsStr;
use std::io::{self, IsTerminal, Read};
use std::process::{Command, Stdio};

/// Set while a git hook runs, and would turn our commands on the user's repository.
const INHERITED: [&str; 8] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_COMMON_DIR",
    "GIT_NAMESPACE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_DEFAULT_HASH",
];

/// No hook or command in a URL runs, a stalled transfer ends, and old commits stay.
const SETTINGS: [&str; 7] = [
    "core.hooksPath=/dev/null",
    "core.fsmonitor=false",
    "protocol.ext.allow=never",
    "http.lowSpeedLimit=1",
    "http.lowSpeedTime=60",
    "gc.auto=0",
    "maintenance.auto=false",
];

/// One run of `git`, with no shell.
pub struct Git {
    command: Command,
    purpose: Option<String>,
}

impl Git {
    pub fn new() -> Git {
        let mut command = Command::new("git");
        for variable in INHERITED {
            command.env_remove(variable);
        }
        if !io::stdin().is_terminal() {
            command.env("GIT_TERMINAL_PROMPT", "0");
        }
        command.args(SETTINGS.iter().flat_map(|setting| ["-c", setting]));
        Git {
            command,
            purpose: None,
        }
    }

    pub fn in_bare(folder: &Utf8Path) -> Git {
        Git::new().args(["--literal-pathspecs", "--git-dir", folder.as_str()])
    }

    pub fn args(mut self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Git {
        self.command.args(args);
        self
    }

    pub fn env(mut self, name: &str, value: &str) -> Git {
        self.command.env(name, value);
        self
    }

    /// What the error says could not be done.
    pub fn doing(mut self, purpose: String) -> Git {
        self.purpose = Some(purpose);
        self
    }

    pub fn text(self) -> Result<String> {
        let bytes = self.bytes(64 << 20)?;
        Ok(String::from_utf8_lossy(&bytes).trim_end().to_owned())
    }

    pub fn bytes(mut self, limit: u64) -> Result<Vec<u8>> {
        let command = self.command.stdin(Stdio::null());
        let mut child = match command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
        {
            Ok(child) => child,
            Err(why) => {
                let error = Diagnostic::error(codes::GIT, format!("cannot run `git`: {why}"));
                return fail(error.help("install git, and put it on `PATH`"));
            }
        };
        let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
        let (output, status, said) = std::thread::scope(|scope| {
            let said = scope.spawn(|| {
                let mut said = Vec::new();
                stderr.map(|mut pipe| pipe.read_to_end(&mut said));
                String::from_utf8_lossy(&said).trim().to_owned()
            });
            // Past the limit the pipe is closed, which ends git.
            let output = stdout.map_or(Ok(Vec::new()), |pipe| disk::read_at_most(pipe, limit));
            (output, child.wait(), said.join().unwrap_or_default())
        });
        let why = match (output, status) {
            (Ok(output), Ok(status)) if status.success() => return Ok(output),
            (Ok(_), Ok(status)) if said.is_empty() => format!("git ended with {status}"),
            (Ok(output), Ok(_)) => {
                // `push --porcelain` gives the reason for a rejection in such a line.
                let output = String::from_utf8_lossy(&output);
                let rejected = output.lines().filter(|line| line.starts_with("!\t"));
                let reasons = rejected.filter_map(|line| line.rsplit('\t').next());
                let said: Vec<_> = reasons.chain([said.as_str()]).collect();
                format!("git said: {}", without_secret(&said.join("\n")))
            }
            (Err(why), _) | (_, Err(why)) => why.to_string(),
        };
        let purpose = self.purpose.as_deref().unwrap_or("use a git repository");
        fail(Diagnostic::error(codes::GIT, format!("cannot {purpose}")).note(why))
    }
}
