//! Wakes the event loop at a set time. The loop's own timer stops while Windows moves or resizes a window.

use super::Wake;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Instant;

pub(super) struct Alarm {
    times: mpsc::Sender<Option<Instant>>,
    set_for: Option<Instant>,
}

impl Alarm {
    /// Its thread ends when it is dropped.
    pub fn new(wake: Wake) -> Self {
        let (times, settings) = mpsc::channel::<Option<Instant>>();
        std::thread::spawn(move || {
            let mut due: Option<Instant> = None;
            loop {
                let heard = match due {
                    Some(due) => settings.recv_timeout(due.saturating_duration_since(Instant::now())),
                    None => settings.recv().map_err(RecvTimeoutError::from),
                };
                due = match heard {
                    Ok(time) => time,
                    Err(RecvTimeoutError::Timeout) => (wake(), None).1,
                    Err(RecvTimeoutError::Disconnected) => break,
                };
            }
        });
        Self { times, set_for: None }
    }

    /// Replaces the time that was set.
    pub fn set(&mut self, due: Option<Instant>) {
        let has_rung = self.set_for.is_some_and(|time| time <= Instant::now());
        if std::mem::replace(&mut self.set_for, due) != due || has_rung {
            let _ = self.times.send(due);
        }
    }
}
