//! Times one picture, from the scene to pixels in memory.

use super::ceilings::Ceilings;
use super::report::Still;
use super::statistics::{geometric_mean, percentile};
use super::workloads::{self, Kind, Workload};
use super::{USUAL_RUNS, checks};
use crate::engine::compose::picture::Request;
use crate::engine::tuning::Tuning;
use crate::engine::{Stats, Step, Watcher};
use crate::gpu::timer::Timer;
use crate::scene::Document;
use crate::{Renderer, Result};
use std::time::Instant;

/// A timed run repeats its picture until it has taken this long, and a scaled workload grows until one picture does.
const LEAST_RUN_SECONDS: f64 = 0.25;
const LEAST_SCALED_SECONDS: f64 = 2.0;
/// A picture that takes longer has one timed run in each turn.
const LONG_SECONDS: f64 = 1.0;

/// One picture.
#[derive(Clone, Copy)]
struct Drawn {
    seconds: f64,
    checksum: u32,
    stats: Stats,
    traffic: [u64; 2],
}

/// A still whose shaders are built.
pub(super) struct Subject {
    pub name: String,
    workload: Workload,
    document: Document,
    /// Its picture with no shaders to build, and how much longer the first took.
    warm: Drawn,
    compile_seconds: f64,
}

fn peak_resident_mib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib: f64 =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().trim_end_matches(" kB").parse().ok()?;
    Some(kib / 1024.0)
}

fn draw(renderer: &mut Renderer, workload: &Workload, document: &Document, watcher: Watcher<'_>) -> Result<Drawn> {
    renderer.forget_scene();
    renderer.stats = Stats::default();
    let (before, start) = (renderer.gpu.traffic(), Instant::now());
    let pixels = renderer.pixels(document, Request::of(document), watcher)?;
    let (seconds, after) = (start.elapsed().as_secs_f64(), renderer.gpu.traffic());
    // A user's own scene may rightly show only part of its tree, or none.
    if workload.own.is_none() {
        checks::picture(document, &pixels, renderer.stats.segments)?;
    }
    let traffic = [after[0] - before[0], after[1] - before[1]];
    Ok(Drawn { seconds, checksum: crc32fast::hash(&pixels), stats: renderer.stats, traffic })
}

fn same_picture(first: &Drawn, next: Drawn) -> Result<Drawn> {
    if next.checksum == first.checksum { Ok(next) } else { Err(checks::failed("two runs gave different pictures")) }
}

impl Subject {
    /// A scaled one is deepened until it keeps this adapter busy.
    pub fn new(renderer: &mut Renderer, workload: &Workload, watcher: Watcher<'_>) -> Result<Self> {
        // Linux starts the peak again on this; elsewhere it is simply not reported.
        let _ = std::fs::write("/proc/self/clear_refs", "5");
        let mut document = workload.scene()?.0;
        let first = draw(renderer, workload, &document, watcher)?;
        let mut warm = same_picture(&first, draw(renderer, workload, &document, watcher)?)?;
        let compile_seconds = (first.seconds - warm.seconds).max(0.0);
        for step in 1..=if workload.kind == Kind::Scaled { workloads::MOST_SCALINGS } else { 0 } {
            if warm.seconds >= LEAST_SCALED_SECONDS {
                break;
            }
            document = workload.scaled(step)?.0;
            warm = draw(renderer, workload, &document, watcher)?;
            // A deeper tree may have had shaders to build too.
            if warm.seconds >= LEAST_SCALED_SECONDS {
                warm = same_picture(&warm, draw(renderer, workload, &document, watcher)?)?;
            }
        }
        Ok(Self { name: workload.name.clone(), workload: workload.clone(), document, warm, compile_seconds })
    }

    fn draw(&self, renderer: &mut Renderer, watcher: Watcher<'_>) -> Result<Drawn> {
        draw(renderer, &self.workload, &self.document, watcher)
    }

    /// The seconds for one picture, over a run.
    fn time(&self, renderer: &mut Renderer, like: &Drawn, watcher: Watcher<'_>) -> Result<f64> {
        let (mut seconds, mut pictures) = (0.0, 0.0);
        while seconds < LEAST_RUN_SECONDS {
            (seconds, pictures) =
                (seconds + same_picture(like, self.draw(renderer, watcher)?)?.seconds, pictures + 1.0);
        }
        Ok(seconds / pictures)
    }

    /// The same after other work. A short picture has two runs, since the first must replace that work's buffers.
    pub fn time_anew(&self, renderer: &mut Renderer) -> Result<Vec<f64>> {
        let runs = if self.warm.seconds < LONG_SECONDS { 2 } else { 1 };
        (0..runs).map(|_| self.time(renderer, &self.warm, &|_| true)).collect()
    }

    /// Runs until so many seconds after a start. Gives when each run ended, and its seconds for one picture.
    pub fn sustain(&self, renderer: &mut Renderer, start: Instant, until: f64, least: usize) -> Result<Vec<[f64; 2]>> {
        let mut samples = Vec::new();
        while start.elapsed().as_secs_f64() < until || samples.len() < least {
            let seconds = self.time(renderer, &self.warm, &|_| true)?;
            samples.push([start.elapsed().as_secs_f64(), seconds]);
        }
        Ok(samples)
    }

    /// Timing each step means waiting for it, so the stages are timed in a run of their own, after the scored ones.
    pub fn measure(
        &mut self,
        renderer: &mut Renderer,
        runs: Option<u32>,
        (timer, ceilings): (&Timer, &Ceilings),
        watcher: Watcher<'_>,
    ) -> Result<Still> {
        // A long picture's second run is as good as any.
        let is_long = self.warm.seconds >= LONG_SECONDS;
        let mut samples = Vec::from_iter(is_long.then_some(self.warm.seconds));
        while samples.len() < runs.unwrap_or(if is_long { 1 } else { USUAL_RUNS }) as usize {
            samples.push(self.time(renderer, &self.warm, watcher)?);
        }
        renderer.timer = Some(timer.clone());
        let staged = self.draw(renderer, watcher);
        renderer.timer = None;
        let (stats, [submissions, waits]) = (staged?.stats, self.warm.traffic);
        let best = [
            (Step::Grow as usize, ceilings.writes_per_second),
            (Step::Twigs as usize, ceilings.atomic_adds_per_second),
            (Step::Draw as usize, ceilings.quads_per_second),
            (Step::Compose as usize, ceilings.pixels_per_second),
        ];
        let shares = best.into_iter().filter(|(step, best)| stats.items[*step] >= 1000 && *best > 0.0);
        let mut still = Still {
            name: self.name.clone(),
            scene: format!("{} {}", self.workload.preset, self.workload.settings).trim().into(),
            size: self.document.picture.size.to_string(),
            depth: self.document.tree.common.depth,
            is_scaled: self.workload.kind == Kind::Scaled,
            segments_grown: stats.segments,
            picture_hash: format!("{:08x}", self.warm.checksum),
            compile_seconds: self.compile_seconds,
            stages: Step::NAMES.into_iter().zip(stats.seconds).collect(),
            share_of_ceiling: shares
                .map(|(step, best)| {
                    (Step::NAMES[step], stats.items[step] as f64 / stats.seconds[step].max(1e-9) / best)
                })
                .collect(),
            longest_submission: stats.longest_submission,
            submissions,
            waits,
            gpu_mib: stats.gpu_bytes as f64 / f64::from(1 << 20),
            peak_resident_mib: peak_resident_mib(),
            ..Still::default()
        };
        samples.into_iter().for_each(|seconds| still.add(seconds));
        Ok(still)
    }
}

/// The geometric mean of the subjects' median seconds, and a checksum of their pictures.
pub(super) fn time_under(
    renderer: &mut Renderer,
    tuning: Tuning,
    subjects: &[&Subject],
    runs: u32,
    watcher: Watcher<'_>,
) -> Result<(f64, u32)> {
    let own = std::mem::replace(&mut renderer.budget.tuning, tuning);
    let timed = |subject: &&Subject| {
        let first = subject.draw(renderer, watcher)?;
        let times = (0..runs).map(|_| subject.time(renderer, &first, watcher)).collect::<Result<_>>()?;
        Ok((first.checksum, percentile(times, 0.5)))
    };
    let all = subjects.iter().map(timed).collect::<Result<(Vec<u32>, Vec<f64>)>>();
    renderer.budget.tuning = own;
    let (checksums, times) = all?;
    Ok((geometric_mean(times.into_iter()), crc32fast::hash(bytemuck::cast_slice(&checksums))))
}
