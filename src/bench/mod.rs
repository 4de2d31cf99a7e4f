//! `dendra bench`: fixed workloads, timed on one device with no display. The fields of [`Report`] are its JSON.

mod ceilings;
mod checks;
mod flight;
mod table;
pub(crate) mod workloads;

use crate::engine::compose::picture::Request;
use crate::engine::tuning::Tuning;
use crate::engine::{Stats, Step};
use crate::gpu::adapter;
use crate::gpu::timer::Timer;
use crate::{Renderer, Result};
use ceilings::Ceilings;
use serde::Serialize;
use std::collections::BTreeMap;
use std::time::Instant;
use workloads::{Kind, Workload};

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
    pub workloads: Vec<Still>,
    pub flights: Vec<flight::Flight>,
    pub sweep: Vec<Trial>,
}

/// One still's result. Times are medians, from the scene to pixels in memory.
#[derive(Debug, Serialize)]
pub(crate) struct Still {
    pub name: String,
    pub segments_grown: u64,
    pub seconds: f64,
    pub seconds_min: f64,
    pub seconds_max: f64,
    pub segments_per_second: f64,
    pub stages: BTreeMap<&'static str, f64>,
    /// Each stage's rate over its ceiling, where it did enough to tell.
    pub share_of_ceiling: BTreeMap<&'static str, f64>,
    pub longest_submission: f64,
    pub gpu_mib: f64,
    /// The whole process's, where the system tells. It includes the picture, which the benchmark holds whole.
    pub peak_resident_mib: Option<f64>,
}

/// A workload's time with one choice changed.
#[derive(Debug, Serialize)]
pub(crate) struct Trial {
    pub workload: String,
    pub parameter: &'static str,
    pub value: u32,
    pub is_default: bool,
    pub seconds: f64,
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
    let timer = Timer::finest(&renderer.gpu);
    let mut report = Report {
        dendra: env!("CARGO_PKG_VERSION"),
        adapter: renderer.adapter(),
        driver: adapter::driver(&renderer.gpu.info),
        software: renderer.gpu.is_software(),
        timestamps: timer.has_timestamps(),
        runs,
        ceilings: ceilings::measure(&renderer.gpu, &timer)?,
        workloads: Vec::new(),
        flights: Vec::new(),
        sweep: Vec::new(),
    };
    for workload in workloads {
        announce(&workload.name);
        if workload.kind == Kind::Still {
            report.workloads.push(
                time_still(renderer, workload, runs, &report.ceilings).map_err(|error| error.about(&workload.name))?,
            );
        } else {
            report.flights.push(flight::fly(renderer, workload).map_err(|error| error.about(&workload.name))?);
        }
        if sweep && workload.kind == Kind::Still {
            report.sweep.extend(sweep_tuning(renderer, workload, runs, &report.ceilings)?);
        }
    }
    Ok(report)
}

/// Reading timestamps back costs time, so the stages are timed in a run of their own, after the scored ones.
fn time_still(renderer: &mut Renderer, workload: &Workload, runs: u32, ceilings: &Ceilings) -> Result<Still> {
    let document = workload.scene()?.0;
    // Linux starts the peak again on this; elsewhere it is simply not reported.
    let _ = std::fs::write("/proc/self/clear_refs", "5");
    let mut pixels = Vec::new();
    let mut once = |renderer: &mut Renderer| -> Result<(f64, u32, Stats)> {
        renderer.forget_scene();
        renderer.stats = Stats::default();
        pixels.clear();
        let start = Instant::now();
        renderer.bands(&document, Request::of(&document), &|_| true, |band| {
            pixels.extend(band);
            Ok(())
        })?;
        let seconds = start.elapsed().as_secs_f64();
        checks::picture(&document, &pixels, renderer.stats.segments)?;
        Ok((seconds, crc32fast::hash(&pixels), renderer.stats))
    };
    let (_, checksum, _) = once(renderer)?;
    let timed = (0..runs).map(|_| once(renderer)).collect::<Result<Vec<_>>>()?;
    if timed.iter().any(|(_, other, _)| *other != checksum) {
        return Err(checks::failed("two runs gave different pictures"));
    }
    renderer.timer = Some(Timer::finest(&renderer.gpu));
    let staged = once(renderer);
    renderer.timer = None;
    let stats = staged?.2;

    let times: Vec<f64> = timed.iter().map(|(seconds, ..)| *seconds).collect();
    let seconds = percentile(times.clone(), 0.5);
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
        gpu_mib: stats.gpu_bytes as f64 / f64::from(1 << 20),
        peak_resident_mib: peak_resident_mib(),
    })
}

/// Changes one choice at a time.
fn sweep_tuning(renderer: &mut Renderer, workload: &Workload, runs: u32, ceilings: &Ceilings) -> Result<Vec<Trial>> {
    type Parameter = (&'static str, &'static [u32], fn(&mut Tuning, u32));
    let parameters: [Parameter; 5] = [
        ("twig_slots", &[3, 4, 6, 8], |tuning, value| tuning.twig_slots = value),
        ("workgroup", &[16, 64, 128, 256], |tuning, value| tuning.workgroup = value),
        ("batch", &[1 << 14, 1 << 16, 1 << 18, 1 << 20], |tuning, value| tuning.batch = value),
        ("steps", &[4, 8, 16, 32], |tuning, value| tuning.steps = value),
        ("twig_segments", &[32, 128, 512, 2048], |tuning, value| tuning.twig_segments = value),
    ];
    let (default, mut trials) = (renderer.budget.tuning, Vec::new());
    for (parameter, values, set) in parameters {
        for &value in values {
            set(&mut renderer.budget.tuning, value);
            let timed = time_still(renderer, workload, runs, ceilings);
            let is_default = std::mem::replace(&mut renderer.budget.tuning, default) == default;
            trials.push(Trial {
                workload: workload.name.clone(),
                parameter,
                value,
                is_default,
                seconds: timed?.seconds,
            });
        }
    }
    Ok(trials)
}
