//! What ends a search early, and the thread that watches for it and reports progress.

use crate::memory::Gauge;
use crate::{Observer, Options, Progress};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// Less than this is not worth a look at the memory in use.
const SMALL_BYTES: u64 = 1 << 20;
const TICK: Duration = Duration::from_millis(10);
const TICKS_BETWEEN_REPORTS: u64 = 10;

/// Why work stopped before it was done.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cut {
    Cancelled,
    Time,
    States(u64),
    Memory(u64),
    /// The model or the property is beyond the engine, for this reason.
    TooHard(String),
}

pub(crate) struct Limits<'a> {
    options: &'a Options,
    pub started: Instant,
    /// Figures for the progress line.
    pub states: AtomicU64,
    pub depth: AtomicU64,
    max_states: AtomicU64,
    /// Whether `clock` has a cut; cheap enough to read for every state.
    stopped: AtomicBool,
    clock: Mutex<Clock>,
    max_memory: OnceLock<u64>,
    gauge: Gauge,
}

#[derive(Default)]
struct Clock {
    deadline: Option<Instant>,
    /// Ends a first, cheap attempt.
    attempt_deadline: Option<Instant>,
    cut: Option<Cut>,
}

impl<'a> Limits<'a> {
    pub fn watch<T>(
        options: &'a Options,
        observer: &dyn Observer,
        work: impl FnOnce(&Limits<'a>) -> T,
    ) -> T {
        let limits = Limits {
            options,
            started: Instant::now(),
            states: AtomicU64::new(0),
            depth: AtomicU64::new(0),
            max_states: AtomicU64::new(options.max_states.unwrap_or(u64::MAX)),
            stopped: AtomicBool::new(false),
            clock: Mutex::default(),
            max_memory: OnceLock::new(),
            gauge: Gauge::default(),
        };
        let (done, waiting) = std::sync::mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let limits = &limits;
            scope.spawn(move || {
                let ticks = (1..).take_while(|_| {
                    waiting.recv_timeout(TICK) == Err(std::sync::mpsc::RecvTimeoutError::Timeout)
                });
                ticks.for_each(|tick| limits.tick(tick, observer));
            });
            // Dropped on a panic too, which ends the watcher.
            let _done = done;
            work(limits)
        })
    }

    /// Runs `attempt` under tighter limits.
    pub fn tightened<T>(&self, states: u64, time: Duration, attempt: impl FnOnce() -> T) -> T {
        let usual = self.max_states.fetch_min(states, Relaxed);
        self.clock().attempt_deadline = Some(Instant::now() + time);
        let result = attempt();
        self.clock().attempt_deadline = None;
        self.max_states.store(usual, Relaxed);
        result
    }

    /// Starts the time limit afresh, and forgets any cut that need not recur.
    pub fn restart(&self) {
        let mut clock = self.clock();
        clock.deadline = self
            .options
            .timeout
            .and_then(|timeout| Instant::now().checked_add(timeout));
        clock.cut = self.options.cancel.load(Relaxed).then_some(Cut::Cancelled);
        self.stopped.store(clock.cut.is_some(), Relaxed);
    }

    pub fn stop(&self, cut: Cut) {
        self.clock().cut.get_or_insert(cut);
        self.stopped.store(true, Relaxed);
    }

    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    #[inline]
    pub fn poll(&self) -> Result<(), Cut> {
        if self.is_stopped() {
            self.clock().cut.clone().map_or(Ok(()), Err)
        } else {
            Ok(())
        }
    }

    pub fn max_states(&self) -> u64 {
        self.max_states.load(Relaxed)
    }

    /// Fails if this many more bytes would go over the limit.
    pub fn afford(&self, bytes: u64) -> Result<(), Cut> {
        if bytes >= SMALL_BYTES && self.gauge.in_use().saturating_add(bytes) > self.max_memory() {
            Err(self.out_of_memory())
        } else {
            Ok(())
        }
    }

    pub fn out_of_memory(&self) -> Cut {
        Cut::Memory(self.max_memory())
    }

    pub fn explain(&self, cut: &Cut) -> String {
        match cut {
            Cut::Cancelled => "interrupted".into(),
            Cut::Time => format!(
                "reached the time limit of {} s",
                self.options.timeout.unwrap_or_default().as_secs_f64()
            ),
            Cut::States(most) => format!("reached the limit of {most} states"),
            Cut::Memory(bytes) => format!(
                "reached the memory limit of {} MiB",
                bytes.div_ceil(1 << 20)
            ),
            Cut::TooHard(reason) => reason.clone(),
        }
    }

    fn tick(&self, tick: u64, observer: &dyn Observer) {
        let (now, memory) = (Instant::now(), self.gauge.in_use());
        let over_memory = memory > self.max_memory();
        let mut clock = self.clock();
        let late = [clock.deadline, clock.attempt_deadline]
            .into_iter()
            .flatten()
            .any(|deadline| now >= deadline);
        let cut = [
            self.options.cancel.load(Relaxed).then_some(Cut::Cancelled),
            over_memory.then(|| self.out_of_memory()),
            late.then_some(Cut::Time),
        ];
        if let Some(cut) = cut.into_iter().flatten().next() {
            clock.cut.get_or_insert(cut);
            self.stopped.store(true, Relaxed);
        }
        drop(clock);
        if tick.is_multiple_of(TICKS_BETWEEN_REPORTS) {
            let (states, depth) = (self.states.load(Relaxed), self.depth.load(Relaxed));
            observer.progress(&Progress {
                states,
                depth,
                memory,
                elapsed: now - self.started,
            });
        }
    }

    fn clock(&self) -> MutexGuard<'_, Clock> {
        self.clock.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn max_memory(&self) -> u64 {
        *self.max_memory.get_or_init(|| {
            self.options
                .max_memory
                .unwrap_or_else(|| self.gauge.default_limit())
        })
    }
}
