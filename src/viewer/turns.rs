//! Sole use of the device, for the moments when the window and the worker cannot share it.
//!
//! Configuring a surface fails if another thread submits meanwhile, and on GL a thread that waits long for the one
//! context panics. So the worker holds a turn while it draws, and offers it up before each submission.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Clone, Default)]
pub(super) struct Turns {
    /// Held by whoever is next. A bare mutex would let the worker take it straight back.
    next: Arc<Mutex<()>>,
    device: Arc<Mutex<()>>,
}

impl Turns {
    pub fn take(&self) -> MutexGuard<'_, ()> {
        let _next = self.next.lock().unwrap_or_else(PoisonError::into_inner);
        self.device.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
