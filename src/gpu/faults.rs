//! What can go wrong on a device, and how each is put to the user.

use crate::error::Fault;
use crate::{Error, Result};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::OnceLock;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// The first command that a device refused, and its loss.
#[derive(Default)]
pub(super) struct Faults {
    pub refusal: OnceLock<Error>,
    pub loss: OnceLock<Error>,
}

/// Runs a call that panics if it meets a lost device, as wgpu's `poll` and egui's renderer do.
pub(crate) fn guarded<T>(call: impl FnOnce() -> T) -> Result<T> {
    let before = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(call));
    IS_GUARDED.set(before);
    outcome.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        lost(text.unwrap_or_default())
    })
}

/// Keeps the panics that [`guarded`] turns into errors off standard error. The hook is global, so only a program sets it.
pub(crate) fn hush_guarded_panics() {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !IS_GUARDED.get() {
            usual(panic);
        }
    }));
}

/// A driver's report on one line, and short. A compiler's can quote the whole shader.
fn brief(report: &str) -> String {
    const MOST_LETTERS: usize = 400;
    report.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(MOST_LETTERS).collect()
}

fn exhausted() -> Error {
    Error::of_fault(
        Fault::Loss,
        "the GPU ran out of memory; lower Options::memory_mib, or close other programs that use it",
    )
}

pub(super) fn lost(detail: &str) -> Error {
    // wgpu gives up a device that runs out of memory anywhere but in making a buffer or a texture.
    if detail.to_lowercase().contains("out of memory") {
        return exhausted();
    }
    let detail = if detail.is_empty() { String::new() } else { format!(" ({})", brief(detail)) };
    let remedy = "try again, with a smaller Options::tile or another Options::adapter if it recurs";
    Error::of_fault(Fault::Loss, format!("the GPU was lost{detail}; {remedy}"))
}

pub(super) fn explain(error: &wgpu::Error) -> Error {
    if let wgpu::Error::OutOfMemory { .. } = error {
        return exhausted();
    }
    let report = brief(&error.to_string());
    Error::of_fault(
        Fault::Refusal,
        format!("the GPU refused a command ({report}); try another Options::adapter, and report this"),
    )
}
