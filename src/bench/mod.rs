//! `dendra bench`: fixed workloads, timed on one device with no display. The fields of [`Report`] are its JSON.

mod ceilings;
mod checks;
pub(crate) mod compare;
mod flight;
mod table;
pub(crate) mod tune;
pub(crate) mod workloads;

use crate::engine::compose::picture::Request;
use crate::engine::tuning::Tuning;
use crate::engine::{Stats, Step};
use crate::gpu::adapter;
use crate::gpu::timer::Timer;
use crate::scene::Document;
use crate::{Renderer, Result};
use ceilings::Ceilings;
pub(crate) use checks::self_check;
use serde::Serialize;
use std::collections::BTreeMap;
use std::time::Instant;
use tune::{Choices, Trial};
use workloads::{Kind, Workload};

/// A timed run repeats its picture until it has taken this long, and a scaled workload grows until one picture does.
const LEAST_RUN_SECONDS: f64 = 0.25;
const LEAST_SCALED_SECONDS: f64 = 2.0;

#[derive(Debug, Serialize)]
pub(crate) struct Report {
    pub dendra: &'static str,
    pub adapter: String,
    pub driver: String,
    pub software: bool,
    /// Whether stages were timed by the GPU's timestamps, or by the clock.
    pub timestamps: bool,
    pub runs: u32,
    pub ceilings: Ceilings,
    /// Millions of segments a second: the geometric mean of the scaled workloads, if all were run.
    pub score: Option<f64>,
    pub workloads: Vec<Still>,
    pub flights: Vec<flight::Flight>,
    pub sweep: Vec<Trial>,
}

/// One still's result. Times are medians, from the scene to pixels in memory.
#[derive(Debug, Serialize)]
pub(crate) struct Still {
    pub name: String,
    /// Whether its tree was made as deep as this adapter needs.
    pub is_scaled: bool,
    pub segments_grown: u64,
    pub seconds: f64,
    pub seconds_min: f64,
    pub seconds_max: f64,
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

fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

fn percentile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

fn peak_resident_mib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib: f64 =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().trim_end_matches(" kB").parse().ok()?;
    Some(kib / 1024.0)
}

/// `announce` hears each workload's name as it starts.
pub(crate) fn run(
    renderer: &mut Renderer,
    workloads: &[Workload],
    runs: u32,
    sweep: bool,
    announce: &dyn Fn(&str),
) -> Result<Report> {
    checks::device(renderer)?;
    let timer = ceilings::finest_timer(&renderer.gpu)?;
    let mut report = Report {
        dendra: env!("CARGO_PKG_VERSION"),
        adapter: renderer.adapter(),
        driver: adapter::driver(&renderer.gpu.info),
        software: renderer.gpu.is_software(),
        timestamps: timer.has_timestamps(),
        runs,
        ceilings: ceilings::measure(&renderer.gpu, &timer)?,
        score: None,
        workloads: Vec::new(),
        flights: Vec::new(),
        sweep: Vec::new(),
    };
    for workload in workloads {
        announce(&workload.name);
        let about = |error: crate::Error| error.about(&workload.name);
        if !matches!(workload.kind, Kind::Still | Kind::Scaled) {
            report.flights.push(flight::fly(renderer, workload).map_err(about)?);
            continue;
        }
        let document = sized(renderer, workload).map_err(about)?;
        report.workloads.push(still(renderer, workload, &document, runs, (&timer, &report.ceilings)).map_err(about)?);
        if sweep {
            let default = renderer.budget.tuning;
            let mut measure = |tuning: Tuning| time_under(renderer, tuning, std::slice::from_ref(&document), runs);
            report.sweep.extend(tune::sweep(&workload.name, default, &mut measure).map_err(about)?);
        }
    }
    let scaled = workloads::all().into_iter().filter(|workload| workload.kind == Kind::Scaled);
    let rate = |workload: Workload| {
        Some(report.workloads.iter().find(|still| still.name == workload.name)?.segments_per_second)
    };
    report.score = scaled.map(rate).collect::<Option<Vec<f64>>>().map(|rates| geometric_mean(rates.into_iter()) / 1e6);
    Ok(report)
}

/// Finds the tuning under which these stills are quickest.
pub(crate) fn tune(
    renderer: &mut Renderer,
    workloads: &[Workload],
    runs: u32,
    announce: &dyn Fn(&str),
) -> Result<Choices> {
    checks::device(renderer)?;
    let documents = workloads.iter().map(|workload| sized(renderer, workload)).collect::<Result<Vec<_>>>()?;
    tune::search(Tuning::of(&renderer.gpu), &mut |tuning: Tuning| {
        announce(&format!("workgroup {}, batch {}, steps {}", tuning.workgroup, tuning.batch, tuning.steps));
        time_under(renderer, tuning, &documents, runs)
    })
}

/// The workload's scene. A scaled one is deepened until it keeps this adapter busy.
fn sized(renderer: &mut Renderer, workload: &Workload) -> Result<Document> {
    let mut document = workload.scene()?.0;
    for step in 1..=if workload.kind == Kind::Scaled { workloads::MOST_SCALINGS } else { 0 } {
        // The first picture may have had shaders to build.
        let mut is_long = || once(renderer, &document).map(|run| run.seconds >= LEAST_SCALED_SECONDS);
        if is_long()? && is_long()? {
            break;
        }
        document = workload.scaled(step)?.0;
    }
    Ok(document)
}

struct Run {
    seconds: f64,
    checksum: u32,
    stats: Stats,
    traffic: [u64; 2],
}

fn once(renderer: &mut Renderer, document: &Document) -> Result<Run> {
    renderer.forget_scene();
    renderer.stats = Stats::default();
    let (before, start) = (renderer.gpu.traffic(), Instant::now());
    let pixels = renderer.pixels(document, Request::of(document), &|_| true)?;
    let (seconds, after) = (start.elapsed().as_secs_f64(), renderer.gpu.traffic());
    checks::picture(document, &pixels, renderer.stats.segments)?;
    let traffic = [after[0] - before[0], after[1] - before[1]];
    Ok(Run { seconds, checksum: crc32fast::hash(&pixels), stats: renderer.stats, traffic })
}

/// A run to warm up, and the seconds for one picture in each run after it.
fn timed(renderer: &mut Renderer, document: &Document, runs: u32) -> Result<(Run, Vec<f64>)> {
    let first = once(renderer, document)?;
    let mut run = |_| {
        let (mut seconds, mut pictures) = (0.0, 0.0);
        while seconds < LEAST_RUN_SECONDS {
            let next = once(renderer, document)?;
            if next.checksum != first.checksum {
                return Err(checks::failed("two runs gave different pictures"));
            }
            (seconds, pictures) = (seconds + next.seconds, pictures + 1.0);
        }
        Ok(seconds / pictures)
    };
    let times = (0..runs).map(&mut run).collect::<Result<_>>()?;
    Ok((first, times))
}

/// The geometric mean of the scenes' median seconds, and a checksum of their pictures.
fn time_under(renderer: &mut Renderer, tuning: Tuning, documents: &[Document], runs: u32) -> Result<(f64, u32)> {
    let own = std::mem::replace(&mut renderer.budget.tuning, tuning);
    let all = documents.iter().map(|document| timed(renderer, document, runs)).collect::<Result<Vec<_>>>();
    renderer.budget.tuning = own;
    let (checksums, times): (Vec<u32>, Vec<f64>) =
        all?.into_iter().map(|(run, times)| (run.checksum, percentile(times, 0.5))).unzip();
    Ok((geometric_mean(times.into_iter()), crc32fast::hash(bytemuck::cast_slice(&checksums))))
}

/// Timing each step means waiting for it, so the stages are timed in a run of their own, after the scored ones.
fn still(
    renderer: &mut Renderer,
    workload: &Workload,
    document: &Document,
    runs: u32,
    (timer, ceilings): (&Timer, &Ceilings),
) -> Result<Still> {
    // Linux starts the peak again on this; elsewhere it is simply not reported.
    let _ = std::fs::write("/proc/self/clear_refs", "5");
    let (Run { traffic: [submissions, waits], .. }, times) = timed(renderer, document, runs)?;
    renderer.timer = Some(timer.clone());
    let staged = once(renderer, document);
    renderer.timer = None;
    let (stats, seconds) = (staged?.stats, percentile(times.clone(), 0.5));
    let best = [
        (Step::Grow, ceilings.writes_per_second),
        (Step::Twigs, ceilings.atomic_adds_per_second),
        (Step::Draw, ceilings.quads_per_second),
        (Step::Compose, ceilings.pixels_per_second),
    ];
    let shares =
        best.into_iter().map(|(step, best)| (step as usize, best)).filter(|(step, _)| stats.items[*step] >= 1000);
    Ok(Still {
        name: workload.name.clone(),
        is_scaled: workload.kind == Kind::Scaled,
        segments_grown: stats.segments,
        seconds,
        seconds_min: percentile(times.clone(), 0.0),
        seconds_max: percentile(times, 1.0),
        segments_per_second: stats.segments as f64 / seconds,
        stages: Step::NAMES.into_iter().zip(stats.seconds).collect(),
        share_of_ceiling: shares
            .map(|(step, best)| (Step::NAMES[step], stats.items[step] as f64 / stats.seconds[step].max(1e-9) / best))
            .collect(),
        longest_submission: stats.longest_submission,
        submissions,
        waits,
        gpu_mib: stats.gpu_bytes as f64 / f64::from(1 << 20),
        peak_resident_mib: peak_resident_mib(),
    })
}
