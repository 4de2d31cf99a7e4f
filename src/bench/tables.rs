//! The benchmark's report as tables: for a terminal, in Markdown and in CSV.

use super::report::{Report, Still, Sustained};
use super::statistics::percentile;
use crate::engine::Step;

pub(super) struct Table {
    pub title: &'static str,
    pub caption: String,
    /// The first is the heads.
    pub rows: Vec<Vec<String>>,
}

fn table(
    title: &'static str,
    caption: impl Into<String>,
    heads: &str,
    rows: impl Iterator<Item = Vec<String>>,
) -> Table {
    let heads = heads.split(", ").map(str::to_owned).collect();
    Table { title, caption: caption.into(), rows: std::iter::once(heads).chain(rows).collect() }
}

fn milliseconds(seconds: f64) -> String {
    format!("{:.1}", 1e3 * seconds)
}

/// The median of each tenth of its time, with that tenth's end.
fn tenths(Sustained { samples, .. }: &Sustained) -> Vec<[f64; 2]> {
    let tenth = |[time, _]: &[f64; 2]| (10.0 * time / samples[samples.len() - 1][0]).ceil();
    let median = |part: &[[f64; 2]]| percentile(part.iter().map(|[_, seconds]| *seconds).collect(), 0.5);
    samples.chunk_by(|a, b| tenth(a) == tenth(b)).map(|part| [part[part.len() - 1][0], median(part)]).collect()
}

impl Report {
    pub(super) fn title(&self) -> String {
        format!("dendra {} on {}", self.dendra, self.adapter)
    }

    pub(super) fn facts(&self) -> Vec<(&'static str, String)> {
        let (system, settings, ceilings) = (&self.system, &self.settings, &self.ceilings);
        let rates = [
            ceilings.writes_per_second,
            ceilings.atomic_adds_per_second,
            ceilings.quads_per_second,
            ceilings.pixels_per_second,
        ];
        let [writes, adds, quads, pixels] = rates.map(|rate| rate / 1e6);
        let tile = settings.tile.map_or("to fit".into(), |tile| format!("of {tile} pixels"));
        let tuning = &self.tuning;
        let facts = [
            (
                "score",
                self.score
                    .map(|score| format!("{score:.2} million segments a second (version {})", self.score_version)),
            ),
            ("driver", Some(self.driver.clone())),
            (
                "system",
                Some(format!(
                    "{}, {} cores, {} MiB; {}, {}",
                    system.cpu, system.cores, system.memory_mib, system.os, system.architecture
                )),
            ),
            ("commit", self.commit.map(str::to_owned)),
            (
                "date",
                Some(format!(
                    "{}; it took {:.0} s, {:.1} of them to compile the stills' shaders",
                    self.date, self.seconds, self.compile_seconds
                )),
            ),
            (
                "settings",
                Some(format!(
                    "{} MiB, tiles {tile}; workgroup {}, batch {}, steps {}, items {}",
                    settings.memory_mib, tuning.workgroup, tuning.batch, tuning.steps, tuning.items
                )),
            ),
            ("self-check", Some(if self.self_check { "passed" } else { "not passed" }.into())),
            (
                "ceilings",
                Some(format!(
                    "in millions a second, {writes:.0} segments written, {adds:.0} atomic adds, {quads:.1} quads, {pixels:.0} pixels"
                )),
            ),
            ("skipped", (!self.skipped.is_empty()).then(|| format!("{}, for lack of time", self.skipped.join(", ")))),
            ("unfinished", self.unfinished.clone()),
        ];
        facts.into_iter().filter_map(|(name, fact)| Some((name, fact?))).collect()
    }

    /// Those that have rows.
    pub(super) fn tables(&self) -> Vec<Table> {
        let stills = self.workloads.iter().map(|still| {
            let [peak, gpu] = [still.peak_resident_mib, Some(still.gpu_mib)]
                .map(|mib| mib.map_or("-".into(), |mib| format!("{mib:.0}")));
            vec![
                still.name.clone(),
                still.segments_grown.to_string(),
                milliseconds(still.seconds),
                milliseconds(still.seconds_min),
                if still.samples.len() > 1 { format!("{:.1}%", 100.0 * still.spread) } else { "-".into() },
                still.samples.len().to_string(),
                format!("{:.1}", still.segments_per_second / 1e6),
                format!("{:.0}", 1e3 * still.compile_seconds),
                gpu,
                peak,
                still.picture_hash.clone(),
            ]
        });
        let stage = |still: &Still, name: &str| {
            let share = still.share_of_ceiling.get(name).map(|share| format!(" ({:.0}%)", 100.0 * share));
            format!("{:.0}{}", 1e3 * still.stages[name], share.unwrap_or_default())
        };
        let stages = self
            .workloads
            .iter()
            .map(|still| [vec![still.name.clone()], Step::NAMES.map(|name| stage(still, name)).into()].concat());
        let flights = self.flights.iter().map(|flight| {
            let times = [
                flight.frame_seconds_p50,
                flight.frame_seconds_p90,
                flight.frame_seconds_p99,
                flight.host_seconds,
                flight.settle_seconds,
            ];
            let others = [flight.likeness_decibels, flight.submissions_per_frame, flight.waits_per_frame]
                .map(|number| format!("{number:.1}"));
            let first = [flight.name.clone(), format!("{:.1}", flight.frames_per_second)];
            [
                &first[..],
                &times.map(milliseconds),
                &[flight.segments_per_frame, flight.frame_height].map(|whole| whole.to_string()),
                &others,
            ]
            .concat()
        });
        let trials =
            self.sweep.chunk_by(|a, b| (&a.workload, a.parameter) == (&b.workload, b.parameter)).map(|trials| {
                let cells = trials.iter().map(|trial| {
                    format!("{}{}: {:.0}", if trial.is_default { "*" } else { "" }, trial.value, 1e3 * trial.seconds)
                });
                vec![trials[0].workload.clone(), trials[0].parameter.into(), Vec::from_iter(cells).join("   ")]
            });
        let presets = self.presets.iter().map(|preset| {
            vec![
                preset.name.into(),
                format!("{:.1}", preset.likeness_decibels),
                milliseconds(preset.seconds),
                preset.picture_hash.clone(),
            ]
        });
        let held = self.sustain.as_ref().map(tenths).unwrap_or_default();
        let sustained = held.iter().map(|[time, seconds]| {
            vec![format!("{time:.0}"), milliseconds(*seconds), format!("{:.0}%", 100.0 * held[0][1] / seconds)]
        });
        let clock = if self.timestamps { "GPU timestamps" } else { "the clock" };
        let tables = [
            table(
                "Failures",
                "",
                "step, error",
                self.failures.iter().map(|failure| vec![failure.step.clone(), failure.error.clone()]),
            ),
            table(
                "Stills",
                "The spread is how much slower the third quickest run is than the quickest.",
                "workload, segments, median ms, least ms, spread, runs, M/s, compile ms, GPU MiB, peak MiB, picture",
                stills,
            ),
            table(
                "Stages",
                format!("In ms by {clock}, with their share of the ceiling."),
                &format!("workload, {}", Step::NAMES.join(", ")),
                stages,
            ),
            table(
                "Flights",
                "",
                "flight, frames/s, p50 ms, p90 ms, p99 ms, host ms, settle ms, segments, height, dB, submits, waits",
                flights,
            ),
            table(
                "Sustained",
                "Speed is over that at the start; a fall is throttling.",
                "until s, median ms, speed",
                sustained,
            ),
            table("Tuning", "A star marks this adapter's own value.", "workload, parameter, value: ms", trials),
            table("Presets", "Each is held to its stored thumbnail.", "preset, dB, ms, picture", presets),
        ];
        tables.into_iter().filter(|table| table.rows.len() > 1).collect()
    }
}

pub(crate) fn text(report: &Report) -> String {
    let mut lines = vec![report.title()];
    lines.extend(report.facts().into_iter().map(|(name, fact)| format!("{name}: {fact}")));
    for Table { title, caption, rows } in report.tables() {
        lines.push(format!("\n{title}. {caption}").trim_end().into());
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let cell = |(column, cell): (usize, &String)| match column == 0 || rows[0].len() < 4 {
            true => format!("{cell:<0$}", width(column)),
            false => format!("{cell:>0$}", width(column)),
        };
        lines.extend(
            rows.iter().map(|row| Vec::from_iter(row.iter().enumerate().map(cell)).join("  ").trim_end().to_owned()),
        );
    }
    lines.join("\n") + "\n"
}

pub(crate) fn markdown(report: &Report) -> String {
    let plain = |text: &str| {
        let escaped =
            |letter: char| if "\\`*_[]<>|&~".contains(letter) { format!("\\{letter}") } else { letter.into() };
        String::from_iter(text.replace(char::is_control, " ").chars().map(escaped))
    };
    let mut lines = vec![format!("# {}\n", plain(&report.title()))];
    lines.extend(report.facts().into_iter().map(|(name, fact)| format!("- {name}: {}", plain(&fact))));
    for Table { title, caption, rows } in report.tables() {
        lines.push(format!("\n## {title}\n\n{caption}").trim_end().to_owned() + "\n");
        let line =
            |row: &Vec<String>| format!("| {} |", Vec::from_iter(row.iter().map(|cell| plain(cell))).join(" | "));
        lines.extend([line(&rows[0]), format!("|{}", " --- |".repeat(rows[0].len()))]);
        lines.extend(rows[1..].iter().map(line));
    }
    lines.join("\n") + "\n"
}

/// A row for each still and flight. A flight's times are those of a frame, and its greatest is the 99th percentile.
pub(crate) fn csv(report: &Report) -> String {
    // A spreadsheet would run a cell that starts as a formula does.
    let word = |text: &str| {
        format!("\"{}{}\"", if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" }, text.replace('"', "\"\""))
    };
    let common = [report.dendra, report.commit.unwrap_or_default(), &report.date, &report.adapter, &report.driver]
        .map(word)
        .join(",");
    let row = |name: &str, kind: &str, numbers: [f64; 4], stages: [f64; Step::NAMES.len()], hash: &str| {
        let numbers = Vec::from_iter(numbers.iter().chain(&stages).map(f64::to_string)).join(",");
        format!("{},{kind},{numbers},{},{common}\n", word(name), word(hash))
    };
    let stills = report.workloads.iter().map(|still| {
        let numbers = [still.seconds, still.seconds_min, still.seconds_max, still.segments_grown as f64];
        row(&still.name, "still", numbers, Step::NAMES.map(|name| still.stages[name]), &still.picture_hash)
    });
    let flights = report.flights.iter().map(|flight| {
        let numbers = [
            flight.frame_seconds_p50,
            percentile(flight.samples.clone(), 0.0),
            flight.frame_seconds_p99,
            flight.segments_per_frame,
        ];
        row(&flight.name, "flight", numbers, Step::NAMES.map(|name| flight.stages[name]), "")
    });
    let head = format!(
        "name,kind,seconds,seconds_min,seconds_max,segments,{},picture_hash,dendra,commit,date,adapter,driver\n",
        Step::NAMES.join(",")
    );
    std::iter::once(head).chain(stills).chain(flights).collect()
}
