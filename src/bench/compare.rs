//! Sets two of the benchmark's JSON reports side by side.

use crate::schema::text::decode;
use crate::{Error, Result};
use serde::Deserialize;
use std::fmt;
use std::path::Path;

/// What a comparison needs of a report. Every release has written these fields.
#[derive(Deserialize)]
struct Stored {
    adapter: String,
    driver: String,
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
            let wrong = stored.times().find(|(_, times)| !times.iter().all(|time| time.is_normal() && *time > 0.0));
            wrong
                .map(|(name, _)| format!("`{name}` has a time that is not above 0"))
                .map_or(Ok(()), Err)
                .map(|()| stored)
        });
        checked.map_err(|problem| {
            Error::input(format!("{problem}; give a file from `dendra bench --json`")).about(path.display())
        })
    }

    /// Each workload's least, usual and greatest time. One that scales to the adapter is timed by the segment.
    fn times(&self) -> impl Iterator<Item = (&str, [f64; 3])> {
        let stills = self.workloads.iter().map(|still| {
            let size = if still.is_scaled { still.segments_grown } else { 1.0 };
            (still.name.as_str(), [still.seconds_min, still.seconds, still.seconds_max].map(|seconds| seconds / size))
        });
        stills.chain(self.flights.iter().map(|flight| {
            (flight.name.as_str(), [flight.frame_seconds_p50, flight.frame_seconds_p50, flight.frame_seconds_p90])
        }))
    }
}

pub(crate) struct Comparison {
    devices: [String; 2],
    /// The second's time over the first's: the least that the runs allow, that of the medians, and the greatest.
    ratios: Vec<(String, [f64; 3])>,
    unmatched: Vec<String>,
}

impl Comparison {
    pub fn of(first: &Path, second: &Path) -> Result<Self> {
        let reports = [Stored::read(first)?, Stored::read(second)?];
        let ratio = |(name, [low, usual, high]): (&str, [f64; 3])| {
            let (_, other) = reports[1].times().find(|(other, _)| *other == name)?;
            Some((name.to_owned(), [other[0] / high, other[1] / usual, other[2] / low]))
        };
        let ratios: Vec<_> = reports[0].times().filter_map(ratio).collect();
        if ratios.is_empty() {
            let (first, second) = (first.display(), second.display());
            return Err(Error::input(format!("{first} and {second} share no workload; run the same ones for both")));
        }
        let names = reports.iter().flat_map(Stored::times).map(|(name, _)| name.to_owned());
        let unmatched = names.filter(|name| ratios.iter().all(|(other, _)| other != name)).collect();
        Ok(Self { devices: reports.map(|report| format!("{}, {}", report.adapter, report.driver)), ratios, unmatched })
    }

    /// Fails if any workload is slower by more than this, whichever of its runs are compared.
    pub fn check(&self, percent: f64) -> Result<()> {
        let slower = self.ratios.iter().filter(|(_, [least, ..])| *least > 1.0 + percent / 100.0);
        match slower.map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ") {
            names if names.is_empty() => Ok(()),
            names => Err(Error::device(format!("slower by more than {percent}%: {names}"))),
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "A: {}\nB: {}\n\n{:<25}{:>14}   spread",
            self.devices[0], self.devices[1], "workload", "B's time / A's"
        )?;
        for (name, [least, usual, most]) in &self.ratios {
            writeln!(f, "{name:<25}{usual:>14.2}   {least:.2} to {most:.2}")?;
        }
        let mean = super::geometric_mean(self.ratios.iter().map(|(_, [_, usual, _])| *usual));
        writeln!(f, "{:<25}{mean:>14.2}", "geometric mean")?;
        if self.unmatched.is_empty() {
            Ok(())
        } else {
            writeln!(f, "\nIn only one report: {}", self.unmatched.join(", "))
        }
    }
}
