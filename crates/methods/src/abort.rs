//! Ending a run from inside a function that has no way to return an error.

struct Abort(String);

/// An [`abort`] whose reason begins with this ends its run as unsupported, and not as failed. It is
/// for a method that finds out only in a step what the problem lacks.
pub const UNSUPPORTED: &str = "unsupported: ";

/// Fails the run under way, for a fault of the user's and not of the program: unlike a panic it
/// prints nothing. The driver catches it and records `reason`.
pub fn abort(reason: impl Into<String>) -> ! {
    std::panic::resume_unwind(Box::new(Abort(reason.into())))
}

/// Runs `work`, turning an [`abort`] or a panic into its message.
pub fn catch_abort<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(|payload| {
        if let Some(Abort(reason)) = payload.downcast_ref() {
            return reason.clone();
        }
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied());
        format!("panicked: {}", text.unwrap_or("no message"))
    })
}
