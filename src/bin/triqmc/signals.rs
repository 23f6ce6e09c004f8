//! Ctrl-C, SIGTERM and SIGHUP. They end the process as usual, but not before it has cleaned up.

use std::ffi::c_int;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::low_level::{emulate_default_handler, register};

/// How many [`Delay`]s there are.
static DELAYS: AtomicUsize = AtomicUsize::new(0);
/// The signal that waits for them, or 0.
static PENDING: AtomicI32 = AtomicI32::new(0);
static CATCHES_CTRL_C: AtomicBool = AtomicBool::new(false);
static CAUGHT_CTRL_C: AtomicBool = AtomicBool::new(false);

pub fn install() -> std::io::Result<()> {
    for signal in [SIGINT, SIGTERM].into_iter().chain(hangup()) {
        // SAFETY: the handler uses only atomics and `emulate_default_handler`, which are
        // async-signal-safe.
        unsafe { register(signal, move || handle(signal)) }?;
    }
    Ok(())
}

/// SIGHUP, unless it is to be ignored, as under `nohup`.
#[cfg(unix)]
fn hangup() -> Option<c_int> {
    use nix::sys::signal::{SigHandler, Signal, signal};

    // SAFETY: this installs no function, and calls none.
    let before = unsafe { signal(Signal::SIGHUP, SigHandler::SigIgn) };
    (!matches!(before, Ok(SigHandler::SigIgn))).then_some(Signal::SIGHUP as c_int)
}

#[cfg(not(unix))]
fn hangup() -> Option<c_int> {
    None
}

fn handle(signal: c_int) {
    if signal == SIGINT && CATCHES_CTRL_C.swap(false, SeqCst) {
        CAUGHT_CTRL_C.store(true, SeqCst);
    } else {
        PENDING.store(signal, SeqCst);
        obey_unless_delayed();
    }
}

fn obey_unless_delayed() {
    if is_pending() && DELAYS.load(SeqCst) == 0 {
        // It fails only for an unknown signal.
        let _ = emulate_default_handler(PENDING.load(SeqCst));
    }
}

/// Whether the process will end with the last [`Delay`].
pub fn is_pending() -> bool {
    PENDING.load(SeqCst) != 0
}

/// Chooses whether the next Ctrl-C only sets [`has_caught_ctrl_c`].
pub fn catch_ctrl_c(catches: bool) {
    CATCHES_CTRL_C.store(catches && !has_caught_ctrl_c(), SeqCst);
}

pub fn has_caught_ctrl_c() -> bool {
    CAUGHT_CTRL_C.load(SeqCst)
}

/// Holds signals off until it is dropped. Make it before whatever must be cleaned up, so that it is
/// dropped after that.
pub struct Delay(());

impl Delay {
    pub fn new() -> Self {
        DELAYS.fetch_add(1, SeqCst);
        Self(())
    }
}

impl Drop for Delay {
    fn drop(&mut self) {
        DELAYS.fetch_sub(1, SeqCst);
        obey_unless_delayed();
    }
}
