//! Which adapter to open, and what to try next when it fails.

use super::{Gpu, adapter};
use crate::error::Fault;
use crate::{Error, Result};

/// Says something to the user.
pub(crate) type Note = fn(&str);

#[derive(Clone)]
pub(crate) struct Choice {
    /// Part of the name of the one adapter that may be used.
    name: Option<String>,
    /// The descriptions of those that have failed.
    passed_over: Vec<String>,
    pub note: Note,
}

impl Choice {
    pub fn new(name: Option<&str>, note: Note) -> Self {
        Self { name: name.map(str::to_owned), passed_over: Vec::new(), note }
    }

    pub fn open(&mut self) -> Result<Gpu> {
        self.open_among(adapter::ranked(|descriptor| descriptor)?, |_, adapter| Gpu::on(adapter))
    }

    /// Gives what `open` makes of the first adapter that serves.
    pub fn open_among<T>(
        &mut self,
        adapters: impl Iterator<Item = adapter::Found>,
        mut open: impl FnMut(&wgpu::Instance, &wgpu::Adapter) -> Result<T>,
    ) -> Result<T> {
        let (mut seen, mut failure) = (Vec::new(), None::<(String, Error)>);
        for (instance, adapter) in adapters {
            let description = adapter::describe(&adapter.get_info());
            if !adapter::matches(&description, self.name.as_deref()) || self.passed_over.contains(&description) {
                seen.push(description);
                continue;
            }
            if let Some((failed, error)) = failure.take() {
                self.move_on(failed, &description, &error);
            }
            match open(&instance, &adapter) {
                Err(error) if error.fault().is_some() => failure = Some((description, error)),
                opened => return opened,
            }
        }
        Err(failure.map_or_else(|| adapter::missing(self.name.as_deref(), &seen), |(_, error)| error))
    }

    fn move_on(&mut self, failed: String, next: &str, error: &Error) {
        (self.note)(&format!("{failed} failed, so {next} takes over: {}", error.cause()));
        self.passed_over.push(failed);
    }

    /// Gives up an adapter for good, unless the user named it or there is no other. Returns whether it did.
    pub fn pass_over(&mut self, failed: &str, error: &Error) -> bool {
        let others = self.name.is_none().then(|| adapter::ranked(|descriptor| descriptor).ok()).flatten();
        let mut others = others.into_iter().flatten().map(|(_, adapter)| adapter::describe(&adapter.get_info()));
        let next = others.find(|other| other != failed && !self.passed_over.contains(other));
        next.map(|next| self.move_on(failed.to_owned(), &next, error)).is_some()
    }
}

/// Whether an adapter is of no more use, after this many failures in a row. What it refused once it will refuse again.
pub(crate) fn is_hopeless(error: &Error, failures: u32) -> bool {
    const MOST_FAILURES: u32 = 3;
    error.fault() == Some(Fault::Refusal) || failures >= MOST_FAILURES
}
