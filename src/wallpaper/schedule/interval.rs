//! The time between a schedule's turns.

use crate::schema::clock::duration;
use crate::schema::text::quoted;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::fmt;

/// In whole minutes, from 1 to 31 days' worth, which is what a Windows task allows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Interval(pub u32);

impl Interval {
    pub fn parse(word: &str) -> Result<Self> {
        match duration(word).map(|seconds| seconds / 60.0) {
            Some(minutes @ 1.0..=44_640.0) if minutes.fract() == 0.0 => Ok(Self(minutes as u32)),
            _ => Err(Error::input(format!(
                "--every: {} is no interval; give whole minutes from 1m to 31d, such as 30m, 2h or 1d",
                quoted(word)
            ))),
        }
    }

    pub fn seconds(self) -> i64 {
        60 * i64::from(self.0)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            minutes if minutes % 1440 == 0 => write!(f, "{}d", minutes / 1440),
            minutes if minutes % 60 == 0 => write!(f, "{}h", minutes / 60),
            minutes => write!(f, "{minutes}m"),
        }
    }
}
