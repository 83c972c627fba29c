//! An `mcspec` that is still at work.

use super::Output;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(60);

/// Killed when dropped.
pub struct Running {
    child: Child,
    /// Standard output and standard error together.
    lines: Receiver<String>,
}

impl Running {
    pub fn start(mut command: Command) -> Running {
        let (reader, writer) = std::io::pipe().unwrap();
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        let (sender, lines) = channel();
        let mut output = BufReader::new(reader).lines().map_while(Result::ok);
        std::thread::spawn(move || output.try_for_each(|line| sender.send(line + "\n")));
        Running {
            child: command.spawn().unwrap(),
            lines,
        }
    }

    /// Reads up to a line with this text, and gives what it has read.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> String {
        let mut read = String::new();
        while !read.contains(text) {
            match self.lines.recv_timeout(PATIENCE) {
                Ok(line) => read += &line,
                Err(why) => panic!("no `{text}` ({why}) in:\n{read}"),
            }
        }
        read
    }

    #[cfg(unix)]
    pub fn interrupt(&self) {
        let script = format!("kill -INT {}", self.child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &script])
                .status()
                .unwrap()
                .success()
        );
    }

    /// Waits for the end. All that is still unread counts as standard output.
    pub fn finish(mut self) -> Output {
        let stdout = std::iter::from_fn(|| self.lines.recv_timeout(PATIENCE).ok()).collect();
        assert_eq!(
            self.lines.recv_timeout(Duration::ZERO),
            Err(RecvTimeoutError::Disconnected)
        );
        let status = self
            .child
            .wait()
            .unwrap()
            .code()
            .expect("a signal ended mcspec");
        Output {
            status,
            stdout,
            stderr: String::new(),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
