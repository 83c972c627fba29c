//! Everything that `mcspec` prints goes through the one [`Shell`].

use crate::exit::Exit;
use crate::flags::{Format, OutputFlags};
use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use mcspec_syntax::{Colors, Diagnostic, Sources, printable, render};
use serde_json::json;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub const NOTABLE: Style = AnsiColor::Cyan.on_default().bold();
pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();

/// Results go to standard output; status, progress and (for people) diagnostics to standard error.
pub struct Shell {
    pub format: Format,
    pub verbosity: Verbosity,
    color: ColorChoice,
    /// Also held while printing, so that lines of different threads do not mix.
    progress: Mutex<Option<ProgressBar>>,
    /// The folder of each workspace member as it starts the names of files, and the member's name.
    members: Mutex<Vec<(String, String)>>,
    output_error: OnceLock<io::Error>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

/// Users' text in a style, safe for a terminal.
pub fn paint(style: Style, text: &str) -> String {
    format!("{style}{}{style:#}", printable(text))
}

impl Shell {
    pub fn new(flags: &OutputFlags) -> Shell {
        Shell {
            format: flags.message_format,
            verbosity: match (flags.quiet, flags.verbose) {
                (true, _) => Verbosity::Quiet,
                (false, 0) => Verbosity::Normal,
                (false, _) => Verbosity::Verbose,
            },
            color: match flags.color {
                clap::ColorChoice::Auto => ColorChoice::Auto,
                clap::ColorChoice::Always => ColorChoice::Always,
                clap::ColorChoice::Never => ColorChoice::Never,
            },
            progress: Mutex::default(),
            members: Mutex::default(),
            output_error: OnceLock::new(),
        }
    }

    /// A line such as `   Compiling locks v0.1.0`.
    pub fn status(&self, verb: &str, message: &str) {
        if self.verbosity > Verbosity::Quiet {
            self.eprint(&format!("{GOOD}{verb:>12}{GOOD:#} {}", printable(message)));
        }
    }

    /// A status line that only `-v` shows.
    pub fn detail(&self, verb: &str, message: &str) {
        if self.verbosity == Verbosity::Verbose {
            self.status(verb, message);
        }
    }

    pub fn note(&self, message: &str) {
        if self.verbosity > Verbosity::Quiet {
            self.eprint(&format!("{NOTABLE}note{NOTABLE:#}: {}", printable(message)));
        }
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic, sources: &Sources) {
        if self.format == Format::Human {
            return self.eprint(&(render(diagnostic, sources, Colors::Ansi) + "\n"));
        }
        let mut message = json!({
            "reason": "diagnostic",
            "level": if diagnostic.is_error() { "error" } else { "warning" },
            "code": diagnostic.code,
            "message": diagnostic.message,
        });
        if let Some(location) = diagnostic.location() {
            let position = sources.position(location);
            message["file"] = position.file.into();
            let members = lock(&self.members);
            let within = members
                .iter()
                .filter_map(|(folder, name)| Some((position.file.strip_prefix(folder)?, name)));
            if let Some((file, package)) = within.min_by_key(|(file, _)| file.len()) {
                message["file"] = file.into();
                message["package"] = package.as_str().into();
            }
            message["line"] = position.line.into();
            message["column"] = position.column.into();
        }
        message["rendered"] = render(diagnostic, sources, Colors::Plain).into();
        self.json(&message);
    }

    /// Lets JSON diagnostics name files relative to their own member of a workspace.
    pub fn set_members(&self, members: Vec<(String, String)>) {
        *lock(&self.members) = members;
    }

    /// A result for people, left out of JSON output. It may hold styles, so users' text must have
    /// gone through [`paint`] or `printable`.
    pub fn print(&self, text: &str) {
        if self.format == Format::Human {
            self.write_output(AutoStream::new(io::stdout(), self.color), text);
        }
    }

    /// One line of JSON on standard output, whatever the format.
    pub fn json(&self, message: &serde_json::Value) {
        self.write_output(io::stdout(), &message.to_string());
    }

    /// Many lines of JSON in one write.
    pub fn json_lines(&self, messages: impl Iterator<Item = serde_json::Value>) {
        let lines: Vec<String> = messages.map(|message| message.to_string()).collect();
        self.write_output(io::stdout(), &lines.join("\n"));
    }

    /// Shows or updates the line that stays at the bottom of a terminal.
    pub fn progress(&self, verb: &str, message: &str) {
        if self.verbosity == Verbosity::Quiet || !io::stderr().is_terminal() {
            return;
        }
        let mut progress = lock(&self.progress);
        let line = progress.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{prefix} {wide_msg}")
                .unwrap_or_else(|_| ProgressStyle::default_spinner());
            ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style)
        });
        let verb = format!("{verb:>12}");
        line.set_prefix(
            match AutoStream::new(io::stderr(), self.color).current_choice() {
                ColorChoice::Never => verb,
                _ => paint(NOTABLE, &verb),
            },
        );
        line.set_message(printable(message).into_owned());
    }

    pub fn clear_progress(&self) {
        if let Some(line) = lock(&self.progress).take() {
            line.finish_and_clear();
        }
    }

    pub fn output_is_lost(&self) -> bool {
        self.output_error.get().is_some()
    }

    /// The status to exit with. A reader that has left is no error, but a lost report is.
    pub fn close(&self, exit: Exit) -> Exit {
        self.clear_progress();
        match self.output_error.get() {
            Some(error) if error.kind() != ErrorKind::BrokenPipe => {
                let message = format!("cannot write to standard output: {error}");
                let error = Diagnostic::error("E0831", message);
                self.eprint(&render(&error, &Sources::default(), Colors::Ansi));
                exit.after_lost_report()
            }
            _ => exit,
        }
    }

    fn write_output(&self, stream: impl Write, text: &str) {
        if !self.output_is_lost()
            && let Err(error) = self.write(stream, text)
        {
            self.output_error.get_or_init(|| error);
        }
    }

    fn eprint(&self, text: &str) {
        // There is nowhere else to say that this failed.
        let _ = self.write(AutoStream::new(io::stderr(), self.color), text);
    }

    fn write(&self, mut stream: impl Write, text: &str) -> io::Result<()> {
        let mut write = || stream.write_all(format!("{text}\n").as_bytes());
        match &*lock(&self.progress) {
            Some(line) => line.suspend(write),
            None => write(),
        }
    }
}

/// What these locks guard stays usable after a panic.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
