//! Lines from the user: commands, and the values of external functions.

use super::Console;
use crate::flags::Format;
use crate::shell::Shell;
use mcspec_build::Answers;
use mcspec_ir::Value;
use mcspec_simulator::{Oracle, Question};
use mcspec_syntax::{Diagnostic, printable};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use serde_json::json;
use std::cell::{OnceCell, RefCell};
use std::io::{self, BufRead, IsTerminal, Read};
use std::sync::atomic::Ordering;

const MOST_BYTES_OF_A_LINE: u64 = 1 << 20;

/// Standard input, with a prompt, editing and history if a person is at a terminal.
pub struct Lines {
    is_for_people: bool,
    /// Made on first use: most runs ask nothing, and should leave the terminal alone.
    editor: OnceCell<Option<RefCell<DefaultEditor>>>,
}

pub enum Line {
    Text(String),
    /// Ctrl-C at the prompt.
    Cancelled,
    End,
}

pub struct UserOracle<'a> {
    console: &'a Console<'a>,
    lines: &'a Lines,
    answers: Answers<'a>,
}

impl Lines {
    pub fn new(shell: &Shell) -> Lines {
        Lines {
            is_for_people: shell.format == Format::Human && io::stdout().is_terminal(),
            editor: OnceCell::new(),
        }
    }

    /// Whether a mistake can be put right by typing again.
    pub fn is_typed(&self) -> bool {
        io::stdin().is_terminal()
    }

    pub fn read(&self, prompt: &str) -> Result<Line, Diagnostic> {
        let cannot = |why: &dyn std::fmt::Display| {
            Diagnostic::error("E0801", format!("cannot read standard input: {why}"))
        };
        let Some(editor) = self.editor() else {
            let (mut line, mut input) = (Vec::new(), io::stdin().lock().take(MOST_BYTES_OF_A_LINE));
            return match input.read_until(b'\n', &mut line).map_err(|e| cannot(&e))? as u64 {
                0 => Ok(Line::End),
                MOST_BYTES_OF_A_LINE => Err(cannot(&"a line is too long")),
                _ => Ok(Line::Text(String::from_utf8_lossy(&line).trim().into())),
            };
        };
        let mut editor = editor.borrow_mut();
        match editor.readline(prompt) {
            Ok(line) => {
                // History is a convenience.
                let _ = editor.add_history_entry(&line);
                Ok(Line::Text(line.trim().into()))
            }
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(error) => Err(cannot(&error)),
        }
    }

    fn editor(&self) -> Option<&RefCell<DefaultEditor>> {
        let wanted = self.is_for_people && self.is_typed();
        let make = || wanted.then(DefaultEditor::new)?.ok().map(RefCell::new);
        self.editor.get_or_init(make).as_ref()
    }
}

impl<'a> UserOracle<'a> {
    pub fn new(console: &'a Console<'a>, lines: &'a Lines) -> UserOracle<'a> {
        UserOracle {
            console,
            lines,
            answers: Answers::new(&console.simulation.loaded),
        }
    }
}

impl Oracle for UserOracle<'_> {
    fn answer(&self, question: &Question) -> Result<Value, Vec<Diagnostic>> {
        let (name, step) = (question.text(), question.step);
        let ty = question.model.types.name(question.ty());
        let prompt = format!(
            "step {step} needs {} : {} = ",
            printable(&name),
            printable(&ty)
        );
        loop {
            self.console.json(|| {
                json!({
                    "reason": "question",
                    "step": step,
                    "function": question.name(),
                    "arguments": question.shown_arguments(),
                    "type": ty,
                })
            });
            if self.lines.editor().is_none() {
                self.console.shell.note(&format!("{prompt}?"));
            }
            let line = self.lines.read(&prompt).map_err(|error| vec![error])?;
            let Line::Text(text) = line else {
                if let Line::Cancelled = line {
                    self.console.cancel.store(true, Ordering::Relaxed);
                }
                let message = format!("step {step} needs `{name}`, and the input has ended");
                let help = "type its value, name an `--oracle`, or give the function a constraint";
                return Err(vec![Diagnostic::error("E0920", message).help(help)]);
            };
            match self.answers.read(&text, question) {
                Err(errors) if self.lines.is_typed() => self.console.errors(&errors),
                answer => return answer,
            }
        }
    }
}
