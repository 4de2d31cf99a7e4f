//! Sets two of the benchmark's JSON reports side by side, and judges the second.

use super::report::Settings;
use super::statistics::geometric_mean;
use crate::schema::text::decode;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::path::Path;

/// Two adapters round a few lengths to either side of a limit, so their counts of segments may differ by this share.
const ADAPTERS_SLACK: f64 = 0.01;

/// What a comparison needs of a report. Fields that have no default are in those of every release.
#[derive(Deserialize)]
struct Stored {
    adapter: String,
    driver: String,
    #[serde(default)]
    settings: Option<Settings>,
    workloads: Vec<Timed>,
    flights: Vec<Flown>,
}

#[derive(Deserialize)]
struct Timed {
    name: String,
    seconds: f64,
    seconds_min: f64,
    seconds_max: f64,
    segments_grown: f64,
    #[serde(default)]
    is_scaled: bool,
    #[serde(default)]
    spread: Option<f64>,
}

#[derive(Deserialize)]
struct Flown {
    name: String,
    frame_seconds_p50: f64,
    frame_seconds_p90: f64,
}

impl Stored {
    fn read(path: &Path) -> Result<Self> {
        let text = std::fs::read(path).map_err(|error| error.to_string()).and_then(|bytes| decode(&bytes));
        let stored =
            text.and_then(|decoded| serde_json::from_str::<Self>(&decoded.text).map_err(|error| error.to_string()));
        let checked = stored.and_then(|stored| {
            let mut all = stored.times(false).chain(stored.times(true));
            let wrong = all.find(|(_, times)| !times.iter().all(|time| time.is_normal() && *time > 0.0));
            let problem = wrong.map(|(name, _)| format!("`{name}` has a time that is not above 0"));
            drop(all);
            problem.map_or(Ok(stored), Err)
        });
        checked.map_err(|problem| {
            Error::input(format!("{problem}; give a file from `dendra bench --json`")).about(path.display())
        })
    }

    /// Each workload's least, usual and greatest time: of its three quickest runs, or of all. One that scales to the adapter is
    /// timed by the segment.
    fn times(&self, by_quickest: bool) -> impl Iterator<Item = (&str, [f64; 3])> {
        let stills = self.workloads.iter().map(move |still| {
            let times = match still.spread.filter(|_| by_quickest) {
                Some(spread) => [1.0, 1.0, 1.0 + spread].map(|factor| factor * still.seconds_min),
                None => [still.seconds_min, still.seconds, still.seconds_max],
            };
            (
                still.name.as_str(),
                times.map(|seconds| seconds / if still.is_scaled { still.segments_grown } else { 1.0 }),
            )
        });
        stills.chain(self.flights.iter().map(|flight| {
            (flight.name.as_str(), [flight.frame_seconds_p50, flight.frame_seconds_p50, flight.frame_seconds_p90])
        }))
    }
}

/// A way in which two reports can fail to measure the same thing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Mismatch {
    /// B lacks one of A's workloads
    Missing,
    /// They had another --tile or --memory
    Settings,
    /// A workload grew another number of segments
    Segments,
}

#[derive(Serialize)]
struct Difference {
    kind: Mismatch,
    text: String,
}

/// The second's time over the first's, with the least and the greatest that the runs allow.
#[derive(Serialize)]
struct Ratio {
    name: String,
    ratio: f64,
    least: f64,
    most: f64,
}

/// Its fields are its JSON.
#[derive(Serialize)]
pub(crate) struct Comparison {
    devices: [String; 2],
    workloads: Vec<Ratio>,
    geometric_mean: f64,
    differences: Vec<Difference>,
    only_in_b: Vec<String>,
    /// Why it fails its gate, if it has one.
    failures: Vec<String>,
    passed: bool,
}

fn differences([first, second]: &[Stored; 2]) -> Vec<Difference> {
    let lacking = first.times(false).filter(|(name, _)| second.times(false).all(|(other, _)| other != *name));
    let mut found = Vec::from_iter(
        lacking.map(|(name, _)| Difference { kind: Mismatch::Missing, text: format!("B lacks {name}") }),
    );
    if let (Some(first), Some(second)) = (&first.settings, &second.settings) {
        let flags = |settings: &Settings| {
            [
                ("--tile", settings.tile.map_or("not given".into(), |tile| tile.to_string())),
                ("--memory", settings.memory_mib.to_string()),
            ]
        };
        let changed = flags(first).into_iter().zip(flags(second)).filter(|(a, b)| a != b);
        found.extend(changed.map(|((flag, a), (_, b))| Difference {
            kind: Mismatch::Settings,
            text: format!("{flag} is {a} in A and {b} in B"),
        }));
    }
    let slack = if first.adapter == second.adapter && first.driver == second.driver { 0.0 } else { ADAPTERS_SLACK };
    for Timed { name, segments_grown: a, .. } in first.workloads.iter().filter(|still| !still.is_scaled) {
        let counts = second.workloads.iter().filter(|still| still.name == *name).map(|still| still.segments_grown);
        let text = |b: f64| format!("{name} grew {a} segments in A and {b} in B");
        found.extend(
            counts
                .filter(|b| (a - b).abs() > slack * a)
                .map(|b| Difference { kind: Mismatch::Segments, text: text(b) }),
        );
    }
    found
}

impl Comparison {
    pub fn of(first: &Path, second: &Path) -> Result<Self> {
        let reports = [Stored::read(first)?, Stored::read(second)?];
        let by_quickest = reports.iter().flat_map(|report| &report.workloads).all(|still| still.spread.is_some());
        let ratio = |(name, [low, usual, high]): (&str, [f64; 3])| {
            let (_, other) = reports[1].times(by_quickest).find(|(other, _)| *other == name)?;
            Some(Ratio { name: name.into(), ratio: other[1] / usual, least: other[0] / high, most: other[2] / low })
        };
        let workloads = Vec::from_iter(reports[0].times(by_quickest).filter_map(ratio));
        if workloads.is_empty() {
            let (first, second) = (first.display(), second.display());
            return Err(Error::input(format!("{first} and {second} share no workload; run the same ones for both")));
        }
        let names = reports[1].times(false).map(|(name, _)| name.to_owned());
        Ok(Self {
            geometric_mean: geometric_mean(workloads.iter().map(|workload| workload.ratio)),
            differences: differences(&reports),
            only_in_b: names.filter(|name| workloads.iter().all(|shared| shared.name != *name)).collect(),
            devices: reports.map(|report| format!("{}, {}", report.adapter, report.driver)),
            workloads,
            failures: Vec::new(),
            passed: true,
        })
    }

    /// It fails if the reports differ in a way that is not allowed, or if any workload is surely slower by more than this.
    pub fn gated(self, percent: f64, allowed: &[Mismatch]) -> Self {
        let refused = self.differences.iter().filter(|difference| !allowed.contains(&difference.kind));
        let flag = |kind: Mismatch| format!("{kind:?}").to_lowercase();
        let mut failures = Vec::from_iter(
            refused.map(|Difference { kind, text }| format!("{text} (--allow {} passes that)", flag(*kind))),
        );
        let slower = self.workloads.iter().filter(|workload| workload.least > 1.0 + percent / 100.0);
        let names = Vec::from_iter(slower.map(|workload| workload.name.as_str())).join(", ");
        failures.extend((!names.is_empty()).then(|| format!("slower by more than {percent}%: {names}")));
        Self { passed: failures.is_empty(), failures, ..self }
    }

    pub fn verdict(&self) -> Result<()> {
        if self.passed { Ok(()) } else { Err(Error::device(self.failures.join("; "))) }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second] = &self.devices;
        writeln!(f, "A: {first}\nB: {second}\n\n{:<25}{:>14}   spread", "workload", "B's time / A's")?;
        for Ratio { name, ratio, least, most } in &self.workloads {
            writeln!(f, "{name:<25}{ratio:>14.2}   {least:.2} to {most:.2}")?;
        }
        writeln!(f, "{:<25}{:>14.2}", "geometric mean", self.geometric_mean)?;
        let extra = self.only_in_b.iter().map(|name| format!("A lacks {name}"));
        let remarks = Vec::from_iter(self.differences.iter().map(|difference| difference.text.clone()).chain(extra));
        if remarks.is_empty() { Ok(()) } else { writeln!(f, "\n{}", remarks.join("\n")) }
    }
}
