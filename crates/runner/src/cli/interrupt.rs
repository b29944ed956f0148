//! Stopping at once on Ctrl-C or SIGTERM, without losing a run that is being stored.

use super::console::note;
use crate::store::atomic::exit_between_writes;
use anyhow::Result;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};
use std::time::Duration;

const INTERRUPTED: i32 = 130;

pub(super) fn watch() -> Result<()> {
    static WATCHING: Once = Once::new();
    let mut outcome = Ok(());
    WATCHING.call_once(|| outcome = start());
    outcome
}

fn start() -> Result<()> {
    let is_raised = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, is_raised.clone())?;
    }
    // Once handled, a file-size limit is a write error like a full disk, not sudden death.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    std::thread::Builder::new().spawn(move || {
        while !is_raised.load(Ordering::Relaxed) {
            std::thread::sleep(Duration::from_millis(25));
        }
        note("\ninterrupted: finished runs are stored, and the same command resumes");
        exit_between_writes(INTERRUPTED)
    })?;
    Ok(())
}
