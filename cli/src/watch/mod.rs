//! Checks again and again, as files change.

mod files;
mod retry;

use crate::checking::{CheckArgs, Input};
use crate::exit::Failure;
use crate::flags::Format;
use crate::interrupt;
use crate::report::{Reporter, verdict_word};
use crate::shell::{Shell, lock};
use camino::Utf8Path;
use files::Watcher;
use mcspec_build::{Answer, Events, PackageReport, Progress, Reason};
use mcspec_resolver::Request;
use mcspec_syntax::{Diagnostic, Sources};
use retry::Retry;
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// One save is several events. They end when none comes for this long, or at the latest after that.
const QUIET: Duration = Duration::from_millis(15);
const LONGEST_BURST: Duration = Duration::from_millis(500);

const RETRY: Duration = Duration::from_millis(500);

pub fn until_interrupted(args: &CheckArgs, shell: &Shell) -> Result<(), Failure> {
    let (file, filter) = args.split()?;
    let signals = Arc::new(Signals::default());
    let (waker, wakes) = channel();
    let signal = |flag: fn(&Signals) -> &AtomicBool| {
        let (signals, waker) = (signals.clone(), waker.clone());
        move || {
            flag(&signals).store(true, Ordering::SeqCst);
            signals.cancel.store(true, Ordering::SeqCst);
            // The receiver is gone only while the process ends.
            let _ = waker.send(());
        }
    };
    let watcher = Watcher::new(signal(|signals| &signals.edited))
        .map_err(|error| Diagnostic::error("E0832", format!("cannot watch files: {error}")))?;
    let _armed = interrupt::arm(signal(|signals| &signals.quit));
    let request = file
        .is_none()
        .then(|| args.manifest.request())
        .transpose()?;
    let mut retry = Retry::new(request.as_ref());
    let session = Session {
        args,
        file,
        filter,
        request,
        shell,
        watcher,
        signals: &signals,
        last: Mutex::default(),
    };
    loop {
        signals.cancel.store(false, Ordering::SeqCst);
        signals.edited.store(false, Ordering::SeqCst);
        if signals.quit.load(Ordering::SeqCst) || shell.output_is_lost() {
            return Ok(());
        }
        session.round(&mut retry);
        session.wait(&wakes, &mut retry);
    }
}

#[derive(Default)]
struct Signals {
    edited: AtomicBool,
    quit: AtomicBool,
    cancel: Arc<AtomicBool>,
}

struct Session<'a> {
    args: &'a CheckArgs,
    file: Option<&'a Utf8Path>,
    filter: Option<&'a str>,
    /// `None` for a lone file.
    request: Option<Request>,
    shell: &'a Shell,
    watcher: Watcher,
    signals: &'a Signals,
    /// By package and `model::name`.
    last: Mutex<BTreeMap<(String, String), Latest>>,
}

struct Latest {
    verdict: &'static str,
    failed: bool,
}

/// Passes on the events of one check, less the answers that a newer edit has cut short.
struct Round<'a> {
    session: &'a Session<'a>,
    reporter: Reporter<'a>,
}

impl Session<'_> {
    fn round(&self, retry: &mut Retry) {
        let mut sources = Sources::default();
        let mut round = Round {
            session: self,
            reporter: Reporter::new(self.shell),
        };
        let input = self.load(&mut sources);
        retry.after(input.as_ref().err().map_or(&[], |failure| &failure.0));
        let result = input.and_then(|input| {
            let mut options = self.args.flags.options(&input, self.filter)?;
            options.search.cancel = self.signals.cancel.clone();
            options.first = self.failed_last_time();
            let written = options
                .cache
                .iter()
                .map(|cache| &cache.folder)
                .chain([&options.target_dir]);
            self.watcher
                .restart(written.map(|folder| folder.as_std_path()));
            round.reporter.base = input.base;
            Ok(mcspec_build::check(
                &input.project,
                &options,
                &mut sources,
                &round,
            )?)
        });
        if self.is_outdated() {
            self.shell.clear_progress();
            self.shell.status("Restarting", "after a newer edit");
        } else {
            round
                .reporter
                .finish(result, self.args.flags.junit(), &sources);
            if !self.signals.quit.load(Ordering::SeqCst) {
                self.shell
                    .status("Watching", "for changes (Ctrl-C ends it)");
            }
        }
    }

    /// Each manifest is watched before the reading that counts, so that no edit falls between.
    fn load(&self, sources: &mut Sources) -> Result<Input, Failure> {
        let Some(request) = &self.request else {
            if let Some(folder) = self.file.and_then(Utf8Path::parent) {
                self.follow_sources(folder.as_std_path());
            }
            return Input::load(self.file, &self.args.manifest, self.shell, sources);
        };
        let follow = |manifest: &Utf8Path| {
            let followed = self.watcher.follow_manifest(manifest.as_std_path());
            followed.map_err(|error| self.warn(&error)).unwrap_or(false)
        };
        follow(&request.manifest_path);
        loop {
            let resolution = mcspec_resolver::load(request, sources, self.shell)?;
            if resolution
                .manifests
                .iter()
                .filter(|manifest| follow(manifest))
                .count()
                == 0
            {
                return Ok(Input::of_packages(&resolution, self.shell, sources));
            }
        }
    }

    fn wait(&self, wakes: &Receiver<()>, retry: &mut Retry) {
        while !self.signals.edited.load(Ordering::SeqCst) {
            if self.signals.quit.load(Ordering::SeqCst) || self.shell.output_is_lost() {
                return;
            }
            let timed_out = wakes.recv_timeout(RETRY) == Err(RecvTimeoutError::Timeout);
            if timed_out && retry.is_worthwhile() {
                return;
            }
        }
        let start = Instant::now();
        while wakes.recv_timeout(QUIET).is_ok() && start.elapsed() < LONGEST_BURST {}
    }

    fn failed_last_time(&self) -> BTreeSet<String> {
        let last = lock(&self.last);
        let failed = last.iter().filter(|(_, latest)| latest.failed);
        failed.map(|((_, name), _)| name.clone()).collect()
    }

    fn is_outdated(&self) -> bool {
        self.signals.edited.load(Ordering::SeqCst) && !self.signals.quit.load(Ordering::SeqCst)
    }

    fn follow_sources(&self, folder: &Path) {
        if let Err(error) = self.watcher.follow_sources(folder) {
            self.warn(&error);
        }
    }

    fn warn(&self, error: &notify::Error) {
        let warning = Diagnostic::warning("W0820", format!("some changes will be missed: {error}"));
        self.shell.diagnostic(&warning, &Sources::default());
    }

    fn remember(&self, answer: &Answer) {
        let (name, now) = (answer.full_name(), verdict_word(&answer.verdict));
        let key = (answer.package.clone(), name.clone());
        let latest = Latest {
            verdict: now,
            failed: answer.failed(),
        };
        let before = lock(&self.last).insert(key, latest).map(|old| old.verdict);
        let Some(before) = before.filter(|before| *before != now) else {
            return;
        };
        self.shell
            .status("Changed", &format!("{name}: {before} -> {now}"));
        if self.shell.format == Format::Json {
            self.shell.json(&json!({
                "reason": "changed",
                "package": answer.package,
                "model": answer.model,
                "name": answer.name,
                "from": before,
                "to": now,
            }));
        }
    }
}

impl Events for Round<'_> {
    fn warning(&self, warning: &Diagnostic, sources: &Sources) {
        self.reporter.warning(warning, sources);
    }

    fn reading(&self, folder: &Path) {
        self.session.follow_sources(folder);
    }

    fn compiled(&self, package: &PackageReport) {
        self.reporter.compiled(package);
    }

    fn checking(&self, model: &str, properties: usize, sources: &Sources) {
        if !self.session.is_outdated() {
            // A counterexample does not wait for the searches that follow it.
            self.reporter.show_details(sources);
            self.reporter.checking(model, properties, sources);
        }
    }

    fn redoing(&self, what: &str, reason: &Reason) {
        self.reporter.redoing(what, reason);
    }

    fn progress(&self, model: &str, progress: &Progress) {
        self.reporter.progress(model, progress);
    }

    fn failure_found(&self, model: &str, property: &str) {
        self.reporter.failure_found(model, property);
    }

    fn answered(&self, answer: &Answer) {
        if !self.session.is_outdated() {
            self.reporter.answered(answer);
            self.session.remember(answer);
        }
    }
}
