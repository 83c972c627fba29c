//! How much memory the process has in use, and how much it can have.

use std::sync::{Mutex, PoisonError};
use sysinfo::{Process, ProcessRefreshKind, ProcessesToUpdate, System};

/// The stack and the allocator's arena of one more thread.
const THREAD_ADDRESSES: u64 = 384 << 20;

/// Asks the system only when it is read, as a tiny search never needs to.
#[derive(Default)]
pub(crate) struct Gauge(Mutex<Option<System>>);

impl Gauge {
    /// Zero where the system does not tell.
    pub fn in_use(&self) -> u64 {
        self.read(Process::memory)
    }

    /// Low enough for an array to double, or for an analysis to start, without the process dying.
    pub fn default_limit(&self) -> u64 {
        let addresses = address_limit().map_or(u64::MAX, |limit| {
            limit.saturating_sub(self.read(Process::virtual_memory) + THREAD_ADDRESSES) / 3
        });
        self.in_use()
            .saturating_add(addresses.min(free().map_or(u64::MAX, |free| free / 4 * 3)))
    }

    fn read(&self, figure: fn(&Process) -> u64) -> u64 {
        let mut system = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if system.is_none() {
            *system = System::new().ok();
        }
        let (Ok(pid), Some(system)) = (sysinfo::get_current_pid(), system.as_mut()) else {
            return 0;
        };
        let memory_only = ProcessRefreshKind::nothing().without_tasks().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, memory_only);
        system.process(pid).map_or(0, figure)
    }
}

/// Of the machine, or of the container if that has less.
fn free() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let container = system
        .cgroup_limits()
        .map(|limits| limits.total_memory.saturating_sub(limits.rss));
    Some(system.available_memory().min(container.unwrap_or(u64::MAX))).filter(|&free| free > 0)
}

/// What `ulimit -v` has set, on Linux.
fn address_limit() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let figures = limits
        .lines()
        .find_map(|line| line.strip_prefix("Max address space"))?;
    figures.split_whitespace().next()?.parse().ok()
}
