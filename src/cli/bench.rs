//! `bench`.

use super::args::Bench;
use super::inputs::{extension, open};
use super::report::{note, open_renderer, print};
use crate::bench::compare::Comparison;
use crate::bench::workloads::{self, Kind, Workload};
use crate::bench::{self, Brief, Hooks, Report, page, tables, tune};
use crate::export::file::{check_writable, write_atomic};
use crate::gpu::adapter;
use crate::schema::clock::duration;
use crate::{Error, Options, Renderer, Result};
use std::path::{Path, PathBuf};

/// The seconds that stills are repeated until, for the set `smoke` and for any other; and a survey's budget.
const PATIENCE: [f64; 2] = [26.0, 110.0];
const SURVEY_SECONDS: f64 = 450.0;
const LONGEST_SECONDS: f64 = 86_400.0;
const SURVEY_FILES: [&str; 2] = ["dendra-report.json", "dendra-report.html"];

fn json(value: &impl serde::Serialize) -> String {
    format!("{:#}\n", serde_json::json!(value))
}

fn writer_of(path: &Path) -> Result<fn(&Report) -> String> {
    Ok(match extension(path, &["json", "md", "csv", "html"])? {
        "md" => tables::markdown,
        "csv" => tables::csv,
        "html" => page::html,
        _ => json,
    })
}

fn seconds(flag: &str, text: &str) -> Result<f64> {
    let seconds =
        text.trim().parse().ok().or_else(|| duration(text)).filter(|seconds| (1.0..=LONGEST_SECONDS).contains(seconds));
    seconds
        .ok_or_else(|| Error::input(format!("{flag}: `{text}` is no time from 1s to 24h; give one such as 90 or 10m")))
}

/// A time that took in a restart, or came from another adapter, would be false.
fn unaided(options: &Options) -> Result<Renderer> {
    open_renderer(options).map(|mut renderer| (renderer.recovery = None, renderer).1)
}

impl Bench {
    pub fn run(self) -> Result<()> {
        if self.list {
            let line = |Workload { name, preset, settings, .. }: &Workload| {
                format!("{name:<26}{:<22}{preset} {settings}\n", workloads::sets_of(name).join(" "))
            };
            return print(workloads::all().iter().map(line).collect::<String>());
        }
        if let [first, second] = &self.compare[..] {
            let mut comparison = Comparison::of(first, second)?;
            if let Some(percent) = self.fail_over {
                comparison = comparison.gated(percent.into(), &self.allow);
            }
            print(if self.json { json(&comparison) } else { comparison.to_string() })?;
            return comparison.verdict();
        }
        let (brief, options) = (self.brief()?, self.device.options()?);
        if self.tune {
            let mut renderer = unaided(&options)?;
            let choices = bench::tune(&mut renderer, &brief, &|tuning| note(format!("trying {tuning}")))?;
            note(format!("stored in {}", tune::store(&renderer, &choices)?.display()));
            return print(choices.iter().map(|(name, value)| format!("{name} = {value}\n")).collect::<String>());
        }
        let files = if self.report && self.output.is_empty() {
            SURVEY_FILES.map(PathBuf::from).into()
        } else {
            self.output.clone()
        };
        files.iter().try_for_each(|file| writer_of(file).and_then(|_| check_writable(file)))?;
        if !self.all_adapters {
            let report = self.measure(&brief, &options, &files)?;
            return print(if self.json { json(&report) } else { tables::text(&report) }).and(verdict(&report));
        }
        let (mut reports, mut outcome) = (Vec::new(), Ok(()));
        for (found, number) in adapter::all()?.into_iter().zip(1..) {
            let (name, mut options) = (adapter::describe(&found.get_info()), options.clone());
            options.adapter = Some(name.clone());
            let numbered = |file: &PathBuf| {
                let (stem, kind) = (file.file_stem().unwrap_or_default(), file.extension().unwrap_or_default());
                file.with_file_name(format!("{}-{number}.{}", stem.display(), kind.display()))
            };
            let report = self.measure(&brief, &options, &Vec::from_iter(files.iter().map(numbered)));
            outcome = outcome
                .and(report.as_ref().map_err(Error::clone).and_then(verdict).map_err(|error| error.about(&name)));
            reports.extend(report.inspect_err(|error| note(format!("{name} failed: {error}"))));
        }
        print(if self.json { json(&reports) } else { Vec::from_iter(reports.iter().map(tables::text)).join("\n") })
            .and(outcome)
    }

    fn brief(&self) -> Result<Brief> {
        let usual: &[&str] = match () {
            () if self.report => &["default", "flight-moonlit", "flight-moonlit-orbit", "flight-moonlit-wind"],
            () if self.sweep || self.tune => &["canopy-exact-22", "showpiece-moonlit"],
            () if self.sustain.is_some() => &["scaled-canopy"],
            () => &["default"],
        };
        let names = if self.workloads.is_empty() {
            usual.iter().map(|name| (*name).to_owned()).collect()
        } else {
            self.workloads.clone()
        };
        let workloads = workloads::choose(&names, &|path| open(path, None))?;
        let sustain = self.sustain.as_deref().map(|text| seconds("--sustain", text)).transpose()?;
        if sustain.is_some() && workloads.iter().all(|workload| !matches!(workload.kind, Kind::Still | Kind::Scaled)) {
            return Err(Error::input(
                "--sustain repeats a still, and only flights were named; add one, such as scaled-canopy",
            ));
        }
        let budget = self.budget.as_deref().map(|text| seconds("--budget", text)).transpose()?;
        let swept = match (self.sweep, self.report) {
            (true, _) => workloads.iter().map(|workload| workload.name.clone()).collect(),
            (_, true) => ["canopy-exact-25", "world-720p"].map(str::to_owned).into(),
            _ => Vec::new(),
        };
        Ok(Brief {
            workloads,
            runs: self.runs,
            patience: if sustain.is_some() { 0.0 } else { PATIENCE[usize::from(names != ["smoke"])] },
            budget: budget.or(self.report.then_some(SURVEY_SECONDS)),
            swept,
            sustain,
            is_survey: self.report,
        })
    }

    fn measure(&self, brief: &Brief, options: &Options, files: &[PathBuf]) -> Result<Report> {
        let save =
            |report: &Report| files.iter().try_for_each(|file| write_atomic(file, writer_of(file)?(report).as_bytes()));
        let hooks =
            Hooks { open: &|| unaided(options), announce: &|name| note(format!("running {name}")), save: &save };
        let report = bench::run(brief, &hooks)?;
        if !report.skipped.is_empty() {
            note(format!("warning: the budget ended with {} steps left; raise --budget", report.skipped.len()));
        }
        if self.report {
            let names = Vec::from_iter(files.iter().map(|file| file.display().to_string())).join(" and ");
            note(format!("wrote {names}; please send us the report, which names no user or host"));
        }
        Ok(report)
    }
}

fn verdict(report: &Report) -> Result<()> {
    let steps = Vec::from_iter(report.failures.iter().map(|failure| failure.step.as_str())).join(", ");
    if steps.is_empty() {
        Ok(())
    } else {
        Err(Error::device(format!("these steps failed: {steps}; the report says why")))
    }
}
