//! Reads answers for external functions, and asks another process for them.

use crate::{Loaded, QueryKind, codes};
use mcspec_ir::interp::{self, Halt};
use mcspec_ir::{Effects, Value, itf};
use mcspec_simulator::{Oracle, Question};
use mcspec_syntax::Diagnostic;
use serde_json::{Value as Json, json};
use std::cell::RefCell;
use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

/// Of the lines that an oracle reads and writes.
const PROTOCOL: u32 = 1;
const MOST_BYTES_OF_AN_ANSWER: u64 = 1 << 20;
const POLL: Duration = Duration::from_millis(10);
/// How long an oracle may take to end by itself.
const GRACE: Duration = Duration::from_secs(1);

/// Turns text in the model's language into values.
pub struct Answers<'a> {
    loaded: &'a Loaded<'a>,
    /// With each as it is shown. ITF goes by names, and so means the same in any copy of the model.
    known: RefCell<HashMap<String, (Json, String)>>,
}

/// A command that gets a line for each question, and answers with a line.
pub struct ProcessOracle<'a> {
    answers: Answers<'a>,
    command: &'a str,
    patience: Duration,
    child: RefCell<Child>,
    /// Dropping it closes the command's input.
    questions: Option<Sender<String>>,
    replies: Receiver<io::Result<String>>,
}

impl<'a> Answers<'a> {
    pub fn new(loaded: &'a Loaded<'a>) -> Answers<'a> {
        let known = RefCell::default();
        Answers { loaded, known }
    }

    pub fn read(&self, text: &str, question: &Question) -> Result<Value, Vec<Diagnostic>> {
        let (types, ty) = (&question.model.types, question.ty());
        // A long run gets many numbers, which need no compiler.
        if let Ok(number) = text.parse::<u32>()
            && let Ok(value) = itf::read_value(types, &json!({"tag": "Some", "value": number}), ty)
        {
            return Ok(value);
        }
        let known = self.known.borrow().get(text).cloned();
        let (json, shown) = known.map_or_else(|| self.evaluate(text), Ok)?;
        let value = itf::read_value(types, &json, ty).map_err(|_| {
            let (name, ty) = (question.text(), types.name(ty));
            let message = format!("`{name}` is of type `{ty}`, and {shown} is not");
            vec![Diagnostic::error(codes::BAD_ANSWER, message)]
        });
        self.known.borrow_mut().insert(text.into(), (json, shown));
        value
    }

    fn evaluate(&self, text: &str) -> Result<(Json, String), Vec<Diagnostic>> {
        let query = self.loaded.compile("<answer>", text, QueryKind::Value)?;
        let (model, function) = (&query.model, query.function);
        let error = |message| Diagnostic::error(codes::BAD_ANSWER, message);
        if !Effects::of_function(function, &model.functions)
            .reads
            .is_empty()
        {
            let location = model.function(function).location;
            return Err(vec![
                error("an answer cannot read the state").label(location, ""),
            ]);
        }
        match interp::call(model, &[], function, Vec::new()) {
            Ok(value) => Ok((
                itf::write_value(&model.types, &value, query.ty()),
                model.types.show(&value, query.ty()),
            )),
            Err(Halt::Fault(fault) | Halt::Limit(fault)) => Err(vec![
                error("this answer has no value").label(fault.location, fault.message),
            ]),
            Err(Halt::Blocked) => unreachable!("an expression cannot block"),
        }
    }
}

impl<'a> ProcessOracle<'a> {
    /// The command is split into words as a shell would, but no shell runs it.
    pub fn start(
        loaded: &'a Loaded<'a>,
        command: &'a str,
        patience: Duration,
    ) -> Result<ProcessOracle<'a>, Diagnostic> {
        let cannot = |why: &dyn std::fmt::Display| {
            let message = format!("cannot start the oracle `{command}`: {why}");
            Diagnostic::error(codes::ORACLE, message)
        };
        let words = shlex::split(command).ok_or_else(|| cannot(&"a quote is not closed"))?;
        let (program, arguments) = words.split_first().ok_or_else(|| cannot(&"it is empty"))?;
        let mut child = Command::new(program)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|error| cannot(&error))?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let ((questions, asked), (replier, replies)) = (channel(), channel());
        let oracle = ProcessOracle {
            answers: Answers::new(loaded),
            command,
            patience,
            child: child.into(),
            questions: Some(questions),
            replies,
        };
        // A pipe cannot be given a deadline, but a channel can.
        let converse = move || {
            let (mut input, output) = pipes?;
            let mut output = BufReader::new(output);
            let mut replies = asked
                .iter()
                .map(|line| exchange(line, &mut input, &mut output));
            replies.try_for_each(|reply| replier.send(reply)).ok()
        };
        let thread = std::thread::Builder::new().spawn(converse);
        thread.map(|_| oracle).map_err(|error| cannot(&error))
    }

    /// The error says what the oracle did instead.
    fn reply(&self, line: String) -> Result<String, String> {
        let cancel = &self.answers.loaded.pipeline.options.search.cancel;
        // If the thread has ended, so has the other channel.
        let _ = self.questions.as_ref().map(|asker| asker.send(line));
        let asked = Instant::now();
        loop {
            return match self.replies.recv_timeout(POLL) {
                Ok(Ok(line)) => Ok(line),
                Ok(Err(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    Err(format!("wrote a line that cannot be read ({error})"))
                }
                Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => Err(match self.status() {
                    Some(status) => format!("ended ({status})"),
                    None => "hung up".to_owned(),
                }),
                Err(_) if asked.elapsed() < self.patience && !cancel.load(Ordering::Relaxed) => {
                    continue;
                }
                Err(_) => {
                    // A late answer must not pass for that of the next question.
                    let _ = self.child.borrow_mut().kill();
                    Err(format!(
                        "was silent for {:.1} s",
                        asked.elapsed().as_secs_f64()
                    ))
                }
            };
        }
    }

    fn status(&self) -> Option<std::process::ExitStatus> {
        let asked = Instant::now();
        loop {
            match self.child.borrow_mut().try_wait() {
                Ok(None) if asked.elapsed() < GRACE => std::thread::sleep(POLL),
                status => return status.ok().flatten(),
            }
        }
    }
}

impl Oracle for ProcessOracle<'_> {
    fn answer(&self, question: &Question) -> Result<Value, Vec<Diagnostic>> {
        let request = json!({
            "protocol": PROTOCOL,
            "step": question.step,
            "function": question.name(),
            "arguments": question.shown_arguments(),
            "type": question.model.types.name(question.ty()),
        });
        let failure = |code, what: &str| {
            let (command, name, step) = (self.command, question.text(), question.step);
            let asked = format!("when asked for `{name}` in step {step}");
            Diagnostic::error(code, format!("the oracle `{command}` {what} {asked}"))
        };
        let line = self.reply(format!("{request}\n")).map_err(|what| {
            let help = "it must answer each line with one line, and flush its output";
            vec![failure(codes::ORACLE, &what).help(help)]
        })?;
        self.answers.read(line.trim(), question).map_err(|causes| {
            [vec![failure(codes::BAD_ANSWER, "answered wrongly")], causes].concat()
        })
    }
}

impl Drop for ProcessOracle<'_> {
    fn drop(&mut self) {
        self.questions = None;
        if self.status().is_none() {
            // It may end by itself just now.
            let _ = self.child.get_mut().kill();
            let _ = self.child.get_mut().wait();
        }
    }
}

fn exchange(
    question: String,
    input: &mut ChildStdin,
    output: &mut BufReader<ChildStdout>,
) -> io::Result<String> {
    // A command that reads nothing, such as `cat answers`, can still answer.
    let _ = input.write_all(question.as_bytes());
    let mut line = String::new();
    match output.take(MOST_BYTES_OF_AN_ANSWER).read_line(&mut line)? as u64 {
        0 => Err(io::ErrorKind::UnexpectedEof.into()),
        MOST_BYTES_OF_AN_ANSWER => Err(io::Error::new(io::ErrorKind::InvalidData, "too long")),
        _ => Ok(line),
    }
}
