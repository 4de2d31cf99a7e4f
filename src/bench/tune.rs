//! Tries other values of the engine's tuning, and keeps the best for later runs on the same adapter and driver.

use crate::engine::tuning::Tuning;
use crate::export::file::{write_atomic, write_error};
use crate::gpu::adapter;
use crate::{Error, Renderer, Result};
use etcetera::BaseStrategy;
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A value must take less than this share of the time to displace the one before it, since timings wander.
const CLEAR_GAIN: f64 = 0.97;

struct Parameter {
    name: &'static str,
    values: &'static [u32],
    field: fn(&mut Tuning) -> &mut u32,
}

const PARAMETERS: [Parameter; 4] = [
    Parameter { name: "workgroup", values: &[8, 16, 64, 128, 256], field: |tuning| &mut tuning.workgroup },
    Parameter { name: "batch", values: &[1 << 14, 1 << 16, 1 << 18, 1 << 20], field: |tuning| &mut tuning.batch },
    Parameter { name: "steps", values: &[4, 8, 16, 32], field: |tuning| &mut tuning.steps },
    Parameter { name: "items", values: &[1, 4, 32, 128], field: |tuning| &mut tuning.items },
];

/// A value for each parameter, by its name.
pub(crate) type Choices = BTreeMap<String, u32>;

/// A workload's time with one choice changed.
#[derive(Debug, Serialize)]
pub(crate) struct Trial {
    pub workload: String,
    pub parameter: &'static str,
    pub value: u32,
    pub is_default: bool,
    pub seconds: f64,
}

/// Gives the seconds that some work takes under a tuning, and a checksum of its pictures.
pub(super) type Measure<'a> = &'a mut dyn FnMut(Tuning) -> Result<(f64, u32)>;

fn changed(mut tuning: Tuning, parameter: &Parameter, value: u32) -> Tuning {
    *(parameter.field)(&mut tuning) = value;
    tuning
}

/// Each parameter and value, and the tuning with that one choice changed.
pub(super) fn trials(usual: Tuning) -> impl Iterator<Item = (&'static str, u32, Tuning)> {
    let trials = PARAMETERS.iter().flat_map(|parameter| parameter.values.iter().map(move |value| (parameter, *value)));
    trials.map(move |(parameter, value)| (parameter.name, value, changed(usual, parameter, value)))
}

/// Takes each parameter in turn to its quickest value that leaves the pictures as they are.
pub(super) fn search(mut best: Tuning, measure: Measure<'_>) -> Result<Choices> {
    let ((mut least, checksum), mut choices) = (measure(best)?, Choices::new());
    for parameter in &PARAMETERS {
        let before = best;
        for tuning in
            parameter.values.iter().map(|value| changed(before, parameter, *value)).filter(|other| *other != before)
        {
            let (seconds, pictures) = measure(tuning)?;
            if pictures == checksum && seconds < CLEAR_GAIN * least {
                (best, least) = (tuning, seconds);
            }
        }
        choices.insert(parameter.name.into(), *(parameter.field)(&mut best));
    }
    Ok(choices)
}

fn path() -> Option<PathBuf> {
    Some(etcetera::choose_base_strategy().ok()?.config_dir().join("dendra").join("tuning.json"))
}

fn key(renderer: &Renderer) -> String {
    format!("{}; {}", renderer.adapter(), adapter::driver(&renderer.gpu.info))
}

fn unusable(path: &Path, problem: impl std::fmt::Display) -> Error {
    Error::input(format!("{problem}; delete the file, and run `dendra bench --tune` again if you wish"))
        .about(path.display())
}

fn read(path: &Path) -> Result<BTreeMap<String, Choices>> {
    use std::io::ErrorKind::{NotADirectory, NotFound};
    match std::fs::read(path) {
        Ok(bytes) => serde_json::from_slice(&bytes).map_err(|error| unusable(path, error)),
        Err(error) if matches!(error.kind(), NotFound | NotADirectory) => Ok(BTreeMap::new()),
        Err(error) => Err(unusable(path, error)),
    }
}

/// Returns where they went. Other adapters keep theirs.
pub(crate) fn store(renderer: &Renderer, choices: &Choices) -> Result<PathBuf> {
    let path = path().ok_or_else(|| Error::output("there is no home folder to keep the tuning in; set HOME"))?;
    let mut all = read(&path)?;
    all.insert(key(renderer), choices.clone());
    path.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(|error| write_error(&path, error))?;
    write_atomic(&path, format!("{:#}\n", serde_json::json!(all)).as_bytes()).map(|()| path)
}

/// Takes up what `store` kept for the renderer's adapter, if anything.
pub(crate) fn with_stored(mut renderer: Renderer) -> Result<Renderer> {
    let Some(path) = path() else { return Ok(renderer) };
    for (name, value) in read(&path)?.remove(&key(&renderer)).unwrap_or_default() {
        let fits = |known: &&Parameter| known.name == name && known.values.contains(&value);
        let parameter =
            PARAMETERS.iter().find(fits).ok_or_else(|| unusable(&path, format!("`{name}` cannot be {value}")))?;
        renderer.budget.tuning = changed(renderer.budget.tuning, parameter, value);
    }
    Ok(renderer)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_takes_clear_gains_that_keep_the_picture() {
        let mut measure = |tuning: Tuning| {
            let by_workgroup = 1.0 + f64::from(tuning.workgroup.abs_diff(64));
            let (by_steps, is_spoilt) = (if tuning.steps == 32 { 0.99 } else { 1.0 }, tuning.batch == 1 << 14);
            Ok((by_workgroup * by_steps * if is_spoilt { 0.1 } else { 1.0 }, u32::from(is_spoilt)))
        };
        let expected = [("batch", 1 << 20), ("items", 1), ("steps", 16), ("workgroup", 64)]
            .map(|(name, value)| (name.to_owned(), value));
        assert_eq!(search(Tuning::HARDWARE, &mut measure).unwrap(), expected.into());
    }
}
