//! A static web server on loopback that can be told to misbehave.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

#[derive(Clone)]
pub enum Fault {
    Status(u16),
    /// Answers 503 the first time only.
    Hiccup,
    /// Sends half of the body that it announced.
    CutOff,
    /// Sends half of the body, and announces no length.
    CutOffUnannounced,
    /// Sends half of the body, and then waits for the client to leave.
    Stall,
    /// To the same path under this URL.
    Redirect(String),
    /// Answers 401 without this token.
    Token(&'static str),
}

pub struct Server {
    pub url: String,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// For the paths that contain this text.
    fault: Option<(&'static str, Fault)>,
    requests: Vec<String>,
}

impl Server {
    pub fn serve(folder: PathBuf) -> Server {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let state = Arc::new(Mutex::new(State::default()));
        let shared = state.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (folder, state) = (folder.clone(), shared.clone());
                std::thread::spawn(move || answer(stream, &folder, &state));
            }
        });
        Server { url, state }
    }

    pub fn fail(&self, paths: &'static str, fault: Fault) {
        self.state.lock().unwrap().fault = Some((paths, fault));
    }

    pub fn recover(&self) {
        self.state.lock().unwrap().fault = None;
    }

    /// The heads of the requests since this was last called.
    pub fn requests(&self) -> Vec<String> {
        std::mem::take(&mut self.state.lock().unwrap().requests)
    }
}

fn answer(mut stream: TcpStream, folder: &Path, state: &Mutex<State>) -> std::io::Result<()> {
    let lines = BufReader::new(&stream).lines().map_while(Result::ok);
    let head = lines
        .take_while(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join("\n");
    let path = head.split(' ').nth(1).unwrap_or("/");
    let fault = {
        let mut state = state.lock().unwrap();
        state.requests.push(head.clone());
        let fault = state
            .fault
            .clone()
            .filter(|(paths, _)| path.contains(paths));
        if matches!(fault, Some((_, Fault::Hiccup))) {
            state.fault = None;
        }
        fault.map(|(_, fault)| fault)
    };
    let file = std::fs::read(folder.join(&path[1..])).ok();
    let (status, mut body) = match (&fault, file) {
        (Some(Fault::Status(status)), _) => (*status, Vec::new()),
        (Some(Fault::Hiccup), _) => (503, Vec::new()),
        (Some(Fault::Redirect(_)), _) => (302, Vec::new()),
        (Some(Fault::Token(token)), _) if !head.contains(&format!("Bearer {token}")) => {
            (401, Vec::new())
        }
        (_, Some(file)) => (200, file),
        (_, None) => (404, Vec::new()),
    };
    write!(stream, "HTTP/1.1 {status} Answer\r\nConnection: close\r\n")?;
    if let Some(Fault::Redirect(url)) = &fault {
        write!(stream, "Location: {url}{path}\r\n")?;
    }
    if !matches!(fault, Some(Fault::CutOffUnannounced)) {
        write!(stream, "Content-Length: {}\r\n", body.len())?;
    }
    if matches!(
        fault,
        Some(Fault::CutOff | Fault::CutOffUnannounced | Fault::Stall)
    ) {
        body.truncate(body.len() / 2);
    }
    stream.write_all(&[b"\r\n", &body[..]].concat())?;
    if matches!(fault, Some(Fault::Stall)) {
        stream.read_to_end(&mut Vec::new())?;
    }
    Ok(())
}
