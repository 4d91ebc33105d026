//! Holds Ctrl-C and its kin back while temporary files exist.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::{consts, flag, low_level};

struct Flags {
    /// Whether a signal ends the process at once, as it does by default.
    immediate: Arc<AtomicBool>,
    /// The signal that came, or 0.
    pending: Arc<AtomicUsize>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags {
        immediate: Arc::new(AtomicBool::new(true)),
        pending: Arc::default(),
    };
    let mut signals = consts::TERM_SIGNALS.to_vec();
    #[cfg(unix)]
    {
        signals.push(consts::SIGHUP);
        // With a handler, a write past `ulimit -f` fails as on a full disk, and does not kill.
        let _ = flag::register(consts::SIGXFSZ, Arc::default());
    }
    // Without a handler the outputs are still whole; only a temporary file may stay.
    for signal in signals.into_iter().filter(|&signal| !is_ignored(signal)) {
        let _ = flag::register_conditional_default(signal, flags.immediate.clone());
        let _ = flag::register_usize(signal, flags.pending.clone(), signal as usize);
    }
    flags
});

/// Whether whoever started the process, `nohup` say, wants it deaf to the signal.
fn is_ignored(signal: i32) -> bool {
    static IGNORED: LazyLock<Option<u64>> = LazyLock::new(|| {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let mask = status
            .lines()
            .find_map(|line| line.strip_prefix("SigIgn:"))?;
        u64::from_str_radix(mask.trim(), 16).ok()
    });
    match *IGNORED {
        Some(mask) => mask >> (signal - 1) & 1 == 1,
        // Without /proc, as on macOS, safe code cannot ask. But `nohup` takes the terminal from
        // standard error, a script's `&` takes it from standard input, and neither ignores SIGTERM.
        None if cfg!(unix) && signal != consts::SIGTERM => {
            !(io::stdin().is_terminal() && io::stderr().is_terminal())
        }
        None => false,
    }
}

/// A signal that arrives while this lives ends the process when it is dropped.
pub struct Deferred(());

impl Deferred {
    pub fn begin() -> Self {
        FLAGS.immediate.store(false, SeqCst);
        Self(())
    }

    pub fn arrived(&self) -> bool {
        FLAGS.pending.load(SeqCst) != 0
    }
}

impl Drop for Deferred {
    fn drop(&mut self) {
        FLAGS.immediate.store(true, SeqCst);
        if let signal @ 1.. = FLAGS.pending.load(SeqCst) {
            let _ = low_level::emulate_default_handler(signal as i32);
        }
    }
}
