//! Undo and redo.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

const MOST_STEPS: usize = 1000;
/// Changes to one setting that follow each other this closely are one drag, or one typed word.
const RUN: Duration = Duration::from_secs(1);

pub(super) struct History<T> {
    past: VecDeque<T>,
    future: Vec<T>,
    /// The setting that changed last, and when.
    run: Option<(String, Instant)>,
}

impl<T> History<T> {
    pub fn new() -> Self {
        Self { past: VecDeque::new(), future: Vec::new(), run: None }
    }

    /// Keeps the state from before a change.
    pub fn record(&mut self, before: T) {
        if self.past.len() == MOST_STEPS {
            self.past.pop_front();
        }
        self.past.push_back(before);
        self.future.clear();
        self.run = None;
    }

    /// As [`Self::record`], but a run of changes to one key is one step.
    pub fn record_run(&mut self, before: T, key: &str, now: Instant) {
        if !self.run.as_ref().is_some_and(|(last, when)| last == key && now - *when < RUN) {
            self.record(before);
        }
        self.run = Some((key.to_owned(), now));
    }

    pub fn undo(&mut self, present: T) -> Option<T> {
        self.run = None;
        self.past.pop_back().inspect(|_| self.future.push(present))
    }

    pub fn redo(&mut self, present: T) -> Option<T> {
        self.run = None;
        self.future.pop().inspect(|_| self.past.push_back(present))
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn undo_and_redo_retrace_the_steps_until_a_new_change() {
        let mut history = History::new();
        history.record(1);
        history.record(2);
        assert_eq!([history.undo(3), history.undo(2), history.undo(1)], [Some(2), Some(1), None]);
        assert_eq!(history.redo(1), Some(2));
        history.record(2);
        assert_eq!((history.redo(9), history.undo(9)), (None, Some(2)));
    }

    #[test]
    fn a_drag_is_one_step_and_a_pause_or_another_key_starts_the_next() {
        let (mut history, start) = (History::new(), Instant::now());
        for (state, key, millis) in [(0, "a", 0), (1, "a", 800), (2, "a", 1600), (3, "b", 1700), (4, "b", 3000)] {
            history.record_run(state, key, start + Duration::from_millis(millis));
        }
        assert_eq!(history.past, [0, 3, 4]);
    }

    #[test]
    fn the_oldest_steps_go_first() {
        let mut history = History::new();
        (0..MOST_STEPS + 5).for_each(|state| history.record(state));
        assert_eq!((history.past.len(), history.past[0]), (MOST_STEPS, 5));
    }
}
