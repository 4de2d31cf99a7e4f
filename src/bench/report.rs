//! What a benchmark found. The fields of [`Report`] are its JSON, and none of them names the user or the host.

use super::ceilings::Ceilings;
use super::statistics::{geometric_mean, percentile};
use super::workloads::{self, Kind};
use super::{Brief, USUAL_RUNS, flight, presets, tune};
use crate::engine::tuning::Tuning;
use crate::gpu::adapter;
use crate::{Error, Renderer};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use sysinfo::{CpuRefreshKind, MemoryRefreshKind, RefreshKind};

/// Scores compare only if this is the same. It rises when a scaled workload, or the formula, changes.
const SCORE_VERSION: u32 = 1;
/// A still is steady once it has the first many runs and this spread, or the second many.
const STEADY_RUNS: [usize; 2] = [9, 40];
const STEADY_SPREAD: f64 = 0.02;

#[derive(Debug, Serialize)]
pub(crate) struct Report {
    pub dendra: &'static str,
    pub commit: Option<&'static str>,
    /// Of the start, in UTC.
    pub date: String,
    pub system: System,
    pub adapter: String,
    pub driver: String,
    pub software: bool,
    pub settings: Settings,
    pub tuning: Tuning,
    pub self_check: bool,
    /// Whether stages were timed by the GPU's timestamps, or by the clock.
    pub timestamps: bool,
    /// The least that was asked of each still.
    pub runs: u32,
    pub ceilings: Ceilings,
    /// Millions of segments a second: the geometric mean of the scaled workloads, if all were run.
    pub score: Option<f64>,
    pub score_version: u32,
    pub seconds: f64,
    /// The sum of the stills' own.
    pub compile_seconds: f64,
    pub workloads: Vec<Still>,
    pub flights: Vec<flight::Flight>,
    pub sweep: Vec<tune::Trial>,
    pub presets: Vec<presets::Likeness>,
    pub sustain: Option<Sustained>,
    pub failures: Vec<Failure>,
    /// The steps that the budget left no time for.
    pub skipped: Vec<String>,
    /// The step that was about to start. In a file that was left so, the program was stopped or crashed there.
    pub unfinished: Option<String>,
}

#[derive(Debug, Serialize)]
pub(crate) struct System {
    pub cpu: String,
    /// Those that the process may use.
    pub cores: usize,
    pub memory_mib: u64,
    pub os: String,
    pub architecture: &'static str,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub memory_mib: u64,
    pub tile: Option<u32>,
    pub runs: Option<u32>,
    pub budget_seconds: Option<f64>,
    pub sustain_seconds: Option<f64>,
    pub wgpu_backend: Option<String>,
}

/// One still's result. Times are from the scene to pixels in memory.
#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct Still {
    pub name: String,
    /// The preset, and the keys that differ from it.
    pub scene: String,
    pub size: String,
    pub depth: u32,
    /// Whether its tree was made as deep as this adapter needs.
    pub is_scaled: bool,
    pub segments_grown: u64,
    /// The CRC-32 of its RGBA.
    pub picture_hash: String,
    /// The median of the samples.
    pub seconds: f64,
    pub seconds_min: f64,
    pub seconds_max: f64,
    /// The share by which the third quickest is slower than the quickest. Noise only slows a run, so those say most.
    pub spread: f64,
    /// The seconds for one picture in each run, in order.
    pub samples: Vec<f64>,
    /// How much longer its first picture took. That is the building of shaders that no earlier workload or cache had.
    pub compile_seconds: f64,
    pub segments_per_second: f64,
    pub stages: BTreeMap<&'static str, f64>,
    /// Each stage's rate over its ceiling, where it did enough to tell.
    pub share_of_ceiling: BTreeMap<&'static str, f64>,
    pub longest_submission: f64,
    pub submissions: u64,
    pub waits: u64,
    pub gpu_mib: f64,
    /// The whole process's, where the system tells. It includes the picture, which the benchmark holds whole.
    pub peak_resident_mib: Option<f64>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Sustained {
    pub workload: String,
    /// The seconds since the start, and those for one picture then.
    pub samples: Vec<[f64; 2]>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Failure {
    pub step: String,
    pub error: String,
}

impl Failure {
    pub(super) fn new(step: &str, error: &Error) -> Self {
        let home = std::env::home_dir().map(|home| home.display().to_string()).filter(|home| home.len() > 1);
        Self { step: step.into(), error: home.map_or(error.to_string(), |home| error.to_string().replace(&home, "~")) }
    }
}

impl Still {
    pub(super) fn add(&mut self, seconds: f64) {
        self.samples.push(seconds);
        let at = |share: f64| percentile(self.samples.clone(), share);
        let third = at((2.0 / (self.samples.len() as f64 - 1.0)).min(1.0));
        (self.seconds_min, self.seconds, self.seconds_max) = (at(0.0), at(0.5), at(1.0));
        (self.spread, self.segments_per_second) =
            (third / self.seconds_min - 1.0, self.segments_grown as f64 / self.seconds);
    }

    pub(super) fn is_steady(&self) -> bool {
        self.samples.len() >= STEADY_RUNS[usize::from(self.spread > STEADY_SPREAD)]
    }
}

impl System {
    fn own() -> Self {
        let wanted = RefreshKind::nothing()
            .with_cpu(CpuRefreshKind::nothing())
            .with_memory(MemoryRefreshKind::nothing().with_ram());
        let system = sysinfo::System::new_with_specifics(wanted).ok();
        Self {
            cpu: system
                .as_ref()
                .and_then(|system| system.cpus().first())
                .map_or("unknown", |cpu| cpu.brand().trim())
                .into(),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            memory_mib: system.as_ref().map_or(0, |system| system.total_memory() >> 20),
            os: sysinfo::System::long_os_version().unwrap_or_else(|_| std::env::consts::OS.into()),
            architecture: std::env::consts::ARCH,
        }
    }
}

impl Report {
    pub(super) fn new(renderer: &Renderer, brief: &Brief) -> Self {
        Self {
            dendra: env!("CARGO_PKG_VERSION"),
            commit: option_env!("DENDRA_BUILT_FROM"),
            date: format!("{:.0}", jiff::Timestamp::now()),
            system: System::own(),
            adapter: renderer.adapter(),
            driver: adapter::driver(&renderer.gpu.info),
            software: renderer.gpu.is_software(),
            settings: Settings {
                memory_mib: renderer.budget.memory >> 20,
                tile: renderer.budget.tile,
                runs: brief.runs,
                budget_seconds: brief.budget,
                sustain_seconds: brief.sustain,
                wgpu_backend: std::env::var("WGPU_BACKEND").ok(),
            },
            tuning: renderer.budget.tuning,
            self_check: false,
            timestamps: false,
            runs: brief.runs.unwrap_or(USUAL_RUNS),
            ceilings: Ceilings::default(),
            score: None,
            score_version: SCORE_VERSION,
            seconds: 0.0,
            compile_seconds: 0.0,
            workloads: Vec::new(),
            flights: Vec::new(),
            sweep: Vec::new(),
            presets: Vec::new(),
            sustain: None,
            failures: Vec::new(),
            skipped: Vec::new(),
            unfinished: None,
        }
    }

    /// A device that failed its check has no score.
    pub(super) fn sum_up(&mut self, seconds: f64, unfinished: Option<&str>) {
        let scaled = workloads::all().into_iter().filter(|workload| workload.kind == Kind::Scaled);
        let rate = |name: &str| Some(self.workloads.iter().find(|still| still.name == name)?.segments_per_second);
        let rates = scaled.map(|workload| rate(&workload.name)).collect::<Option<Vec<f64>>>();
        self.score = rates.filter(|_| self.self_check).map(|rates| geometric_mean(rates.into_iter()) / 1e6);
        self.compile_seconds = self.workloads.iter().fold(0.0, |sum, still| sum + still.compile_seconds);
        (self.seconds, self.unfinished) = (seconds, unfinished.map(str::to_owned));
    }
}
