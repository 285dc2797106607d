//! Ctrl-C, and the other signals that end a command.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::signal::*;
use signal_hook::{flag, low_level};

#[cfg(unix)]
const FATAL: [i32; 5] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXFSZ];
#[cfg(not(unix))]
const FATAL: [i32; 2] = [SIGINT, SIGTERM];

static HAS_CONTROL_C_HANDLER: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C call `handler`, and not end the command.
pub fn on_control_c(handler: impl FnMut() + Send + 'static) -> Result<(), ctrlc::Error> {
    HAS_CONTROL_C_HANDLER.store(true, SeqCst);
    ctrlc::set_handler(handler)
}

struct Flags {
    may_end: Arc<AtomicBool>,
    pending: Arc<AtomicUsize>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags { may_end: Arc::new(true.into()), pending: Arc::default() };
    for signal in FATAL.into_iter().filter(|&signal| is_fatal_here(signal)) {
        // Should either fail, the signal merely acts as it did before.
        let _ = flag::register_conditional_default(signal, Arc::clone(&flags.may_end))
            .and_then(|_| flag::register_usize(signal, Arc::clone(&flags.pending), signal as _));
    }
    flags
});

/// A signal that has a handler is not, and nor is one that `nohup` has set aside.
fn is_fatal_here(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0);
    ignored >> (signal - 1) & 1 == 0 && !(signal == SIGINT && HAS_CONTROL_C_HANDLER.load(SeqCst))
}

/// Puts off a fatal signal until this is dropped, so that a temporary file can be removed first.
pub struct Hold(&'static Flags);

impl Hold {
    pub fn begin() -> Hold {
        FLAGS.may_end.store(false, SeqCst);
        Hold(&FLAGS)
    }

    pub fn is_interrupted(&self) -> bool {
        self.0.pending.load(SeqCst) != 0
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.0.may_end.store(true, SeqCst);
        if self.is_interrupted() {
            let _ = low_level::emulate_default_handler(self.0.pending.load(SeqCst) as i32);
        }
    }
}
