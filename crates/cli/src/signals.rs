//! Ctrl-C, and the other signals that end a command.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use std::{fs, io, thread};

use signal_hook::consts::signal::*;
use signal_hook::{flag, low_level};

#[cfg(unix)]
const FATAL: [i32; 14] = [
    SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXFSZ, SIGXCPU, SIGALRM, SIGVTALRM, SIGUSR1, SIGUSR2,
    SIGPROF, SIGABRT, SIGSYS, SIGTRAP,
];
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
    has_default_action(signal) && !(signal == SIGINT && HAS_CONTROL_C_HANDLER.load(SeqCst))
}

/// Whether `signal` is neither ignored, as by `nohup`, nor handled, as by the debugger's full
/// screen. No safe call tells this.
#[cfg(unix)]
#[allow(unsafe_code)]
fn has_default_action(signal: i32) -> bool {
    // SAFETY: zero is valid for every field of `sigaction`. Given no new action, the call changes
    // nothing, and writes only in `action`.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_DFL
    }
}

#[cfg(not(unix))]
fn has_default_action(_: i32) -> bool {
    true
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

/// Gives long `work` a temporary folder, which is removed even if a signal ends the command.
pub fn with_temporary_folder<T>(work: impl FnOnce(&Path) -> T) -> io::Result<T> {
    const POLL: Duration = Duration::from_millis(20);
    let hold = Hold::begin();
    let folder = tempfile::tempdir()?;
    let path = folder.path().to_owned();
    let (working, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            while !hold.is_interrupted()
                && ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout)
            {}
            // The work may still be making files, so it can take several tries.
            let _ = (0..100).find(|_| fs::remove_dir_all(folder.path()).is_ok());
            drop(hold);
        });
        let _working = working;
        Ok(work(&path))
    })
}
