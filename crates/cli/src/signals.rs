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

/// Makes Ctrl-C set `pressed`, and not end the command. Call this after making a line editor.
///
/// The editor installs a handler of its own, which `ctrlc` replaces. `signal-hook` would call it
/// too, and the editor would later take a resizing of the window for that Ctrl-C.
pub fn on_control_c(pressed: Arc<AtomicBool>) -> Result<(), ctrlc::Error> {
    HAS_CONTROL_C_HANDLER.store(true, SeqCst);
    ctrlc::set_handler(move || pressed.store(true, SeqCst))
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

fn is_fatal_here(signal: i32) -> bool {
    !(is_ignored(signal) || signal == SIGINT && HAS_CONTROL_C_HANDLER.load(SeqCst))
}

/// Whether the command was started with `signal` ignored, as by `nohup`. No safe call tells this.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zero is valid for every field of `sigaction`. Given no new action, the call changes
    // nothing, and writes only in `action`.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: i32) -> bool {
    false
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
