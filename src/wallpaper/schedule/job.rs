//! What a schedule does, and how its last turn went, as files.

use super::interval::Interval;
use super::timer::Timer;
use crate::export::file::{remove_if_there, write_atomic};
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;

/// A system's timer knows none of these. The first find dendra's files and drivers, and always hold. The second name a desktop,
/// and hold unless the timer knows of another.
const OWN_VARIABLES: [&str; 6] =
    ["XDG_DATA_HOME", "XDG_CONFIG_HOME", "PATH", "TZ", "WGPU_BACKEND", "GSETTINGS_BACKEND"];
const DESKTOP_VARIABLES: [&str; 6] =
    ["DISPLAY", "WAYLAND_DISPLAY", "XAUTHORITY", "XDG_CURRENT_DESKTOP", "XDG_SESSION_DESKTOP", "DESKTOP_SESSION"];

#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    pub every: Interval,
    pub timer: Timer,
    /// The arguments of each `dendra wallpaper` that it goes through. There is at least one.
    pub turns: Vec<Vec<String>>,
    /// As they were when it was installed.
    variables: BTreeMap<String, String>,
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

impl Job {
    pub fn new(every: Interval, timer: Timer, turns: Vec<Vec<String>>) -> Self {
        let names = OWN_VARIABLES.into_iter().chain(DESKTOP_VARIABLES);
        Self { every, timer, turns, variables: names.filter_map(|name| Some((name.into(), variable(name)?))).collect() }
    }

    pub fn read(path: &Path) -> Result<Option<Self>> {
        let damaged = |cause: String| {
            Error::output(format!("{} cannot be read ({cause}); give `dendra wallpaper --every` again", path.display()))
        };
        match std::fs::read(path).map(|bytes| serde_json::from_slice::<Self>(&bytes)) {
            Ok(Ok(job)) if job.turns.is_empty() => Err(damaged("it has no turns".into())),
            Ok(job) => job.map(Some).map_err(|error| damaged(error.to_string())),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(damaged(error.to_string())),
        }
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        write_atomic(path, format!("{:#}\n", serde_json::json!(self)).as_bytes())
    }

    pub fn remove(path: &Path) -> Result<()> {
        remove_if_there(path)
    }

    /// Those that a turn must be given.
    pub fn variables(&self) -> impl Iterator<Item = (&String, &String)> {
        let is_same = |name: &&str| variable(name).is_none_or(|now| self.variables.get(*name) == Some(&now));
        let is_same_desktop = DESKTOP_VARIABLES.iter().filter(|name| **name != "XAUTHORITY").all(is_same);
        let holds = move |name: &str| OWN_VARIABLES.contains(&name) || (is_same_desktop && variable(name).is_none());
        self.variables.iter().filter(move |(name, _)| holds(name))
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Outcome {
    /// Its place in [`Job::turns`].
    pub turn: usize,
    /// In ISO 8601.
    pub started: String,
    pub seconds: f64,
    pub error: Option<String>,
}

impl Outcome {
    const FILE: &str = "last-run.json";

    /// Each takes the job's path.
    pub fn read(job: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(job.with_file_name(Self::FILE)).ok()?).ok()
    }

    pub fn write(&self, job: &Path) -> Result<()> {
        write_atomic(&job.with_file_name(Self::FILE), format!("{:#}\n", serde_json::json!(self)).as_bytes())
    }

    pub fn remove(job: &Path) -> Result<()> {
        remove_if_there(&job.with_file_name(Self::FILE))
    }
}
