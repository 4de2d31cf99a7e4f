//! The benchmark's report as text.

use super::Report;
use crate::engine::Step;
use std::fmt;

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (ceilings, clock) = (&self.ceilings, if self.timestamps { "GPU timestamps" } else { "the clock" });
        writeln!(f, "dendra {} on {}\ndriver: {}", self.dendra, self.adapter, self.driver)?;
        let rates = [
            ceilings.writes_per_second,
            ceilings.atomic_adds_per_second,
            ceilings.quads_per_second,
            ceilings.pixels_per_second,
        ];
        let [writes, adds, quads, pixels] = rates.map(|rate| rate / 1e6);
        writeln!(
            f,
            "ceilings, in millions a second: {writes:.0} segments written, {adds:.0} atomic adds, {quads:.1} quads, {pixels:.0} pixels"
        )?;

        if let Some(score) = self.score {
            writeln!(f, "score: {score:.2} million segments a second")?;
        }

        if !self.workloads.is_empty() {
            writeln!(f, "\nMedians of {} runs; stages in ms by {clock}, with their share of the ceiling.", self.runs)?;
            write!(f, "{:<25}{:>12}{:>9}{:>8}{:>8}", "workload", "segments", "ms", "spread", "M/s")?;
            Step::NAMES.iter().try_for_each(|name| write!(f, "{name:>12}"))?;
            writeln!(f, "{:>9}{:>9}", "GPU MiB", "peak MiB")?;
        }
        for still in &self.workloads {
            let spread = format!("{:.0}%", 100.0 * (still.seconds_max - still.seconds_min) / still.seconds);
            let (milliseconds, rate) = (1e3 * still.seconds, still.segments_per_second / 1e6);
            write!(f, "{:<25}{:>12}{milliseconds:>9.1}{spread:>8}{rate:>8.1}", still.name, still.segments_grown)?;
            for name in Step::NAMES {
                let share =
                    still.share_of_ceiling.get(name).map(|share| format!(" {:.0}%", 100.0 * share)).unwrap_or_default();
                write!(f, "{:>12}", format!("{:.0}{share}", 1e3 * still.stages[name]))?;
            }
            writeln!(
                f,
                "{:>9.0}{:>9}",
                still.gpu_mib,
                still.peak_resident_mib.map_or("-".into(), |mib| format!("{mib:.0}"))
            )?;
        }

        if !self.flights.is_empty() {
            write!(f, "\n{:<25}", "flight")?;
            [
                "frames/s",
                "p50 ms",
                "p90 ms",
                "p99 ms",
                "segments",
                "height",
                "settle ms",
                "dB",
                "host ms",
                "submits",
                "waits",
            ]
            .iter()
            .try_for_each(|name| write!(f, "{name:>10}"))?;
            writeln!(f)?;
        }
        for flight in &self.flights {
            let times = [flight.frame_seconds_p50, flight.frame_seconds_p90, flight.frame_seconds_p99]
                .map(|seconds| 1e3 * seconds);
            write!(f, "{:<25}{:>10.1}", flight.name, flight.frames_per_second)?;
            times.iter().try_for_each(|time| write!(f, "{time:>10.1}"))?;
            writeln!(
                f,
                "{:>10}{:>10}{:>10.0}{:>10.1}{:>10.1}{:>10.1}{:>10.1}",
                flight.segments_per_frame,
                flight.frame_height,
                1e3 * flight.settle_seconds,
                flight.likeness_decibels,
                1e3 * flight.host_seconds,
                flight.submissions_per_frame,
                flight.waits_per_frame
            )?;
        }

        for trials in self.sweep.chunk_by(|a, b| (&a.workload, a.parameter) == (&b.workload, b.parameter)) {
            write!(f, "\n{:<25}{:<14}", trials[0].workload, trials[0].parameter)?;
            for trial in trials {
                write!(
                    f,
                    "{:>22}",
                    format!(
                        "{}{}: {:.0} ms",
                        if trial.is_default { "*" } else { "" },
                        trial.value,
                        1e3 * trial.seconds
                    )
                )?;
            }
        }
        if self.sweep.is_empty() { Ok(()) } else { writeln!(f, "\n* the default on this kind of adapter") }
    }
}
