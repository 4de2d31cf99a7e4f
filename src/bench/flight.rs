//! A scripted flight with no window, drawn as the window draws it.

use super::checks::failed;
use super::statistics::{blocks, decibels, percentile};
use super::workloads::{Kind, Workload};
use crate::engine::flight::Flight as Frames;
use crate::engine::navigate::autopilot::lens;
use crate::engine::navigate::pacer::Draft;
use crate::engine::setup::Setup;
use crate::engine::{Stats, Step};
use crate::scene::Document;
use crate::schema::setting::Auto;
use crate::schema::zoom::Zoom;
use crate::{Renderer, Result};
use serde::Serialize;
use std::collections::BTreeMap;
use std::time::Instant;

const FRAMES: u32 = 150;
const WARM_UP_FRAMES: u32 = 30;
/// The frames that are compared with settled pictures.
const MOMENTS: [u32; 4] = [20, 50, 80, 110];
/// The flight zooms in this far and out again.
const CLOSEST: f64 = 12.0;
/// A dive ends this many times closer than it starts: the autopilot's pace, at 20 frames a second.
const DIVE_DEPTH: f64 = 100.0;
/// The work of a frame at fixed effort, in the forecast's units.
const FIXED_WORK: f64 = 2e6;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Flight {
    pub name: String,
    pub frames: u32,
    pub frames_per_second: f64,
    pub frame_seconds_p50: f64,
    pub frame_seconds_p90: f64,
    pub frame_seconds_p99: f64,
    /// The seconds of each frame, in order.
    pub samples: Vec<f64>,
    /// The mean.
    pub segments_per_frame: f64,
    /// The median height of the crown's picture.
    pub frame_height: f64,
    /// Mean seconds a frame that the host spends recording each stage.
    pub stages: BTreeMap<&'static str, f64>,
    /// All that the host spends on a frame, from the scene to its submission: the median.
    pub host_seconds: f64,
    /// From the last moving frame to the picture that export would write.
    pub settle_seconds: f64,
    /// What the rest before the flight took: to settle its first view, and to grow the kept tree.
    pub rest_seconds: f64,
    /// How near moving frames are to the settled pictures of the same moments, over blocks of 4 by 4 pixels: the least.
    pub likeness_decibels: f64,
    /// Means for a frame. The host also waits between frames, when it is two ahead of the GPU.
    pub submissions_per_frame: f64,
    pub waits_per_frame: f64,
    /// The frames that lacked some of the tree, because they were given too few rounds.
    pub overruns: u32,
}

fn likeness(renderer: &mut Renderer, document: &Document, frame: &wgpu::Texture) -> Result<f64> {
    let settled = renderer.texture(document, &|_| true)?;
    let [moving, settled] =
        [frame, &settled].map(|picture| renderer.gpu.download(picture).map(|rgba| blocks(&rgba, picture.width())));
    Ok(decibels(&moving?, &settled?))
}

/// Gives the scene at each part of a flight, from 0 to 1.
fn course(workload: &Workload) -> Result<impl Fn(f64) -> Document> {
    let (start, kind) = (workload.scene()?.0, workload.kind);
    let setup = Setup::new(&start, None)?;
    let (home, target) = (setup.framing.center, lens::toward(&start, &setup, None).target);
    Ok(move |part: f64| {
        let (mut document, out_and_back) = (start.clone(), (std::f64::consts::PI * part).sin().powi(2));
        match kind {
            Kind::Flight => {
                document.camera.zoom = Zoom::of(CLOSEST.powf(out_and_back));
                document.camera.center = Auto::of(target.lerp(home, 1.0 / document.camera.zoom.value()).to_array());
            }
            Kind::Orbit => document.camera.orbit[0] = 180.0 * out_and_back,
            Kind::Wind => document.motion.time = 0.1 + 0.8 * part,
            Kind::Dive => {
                document.camera.zoom = document.camera.zoom.times(DIVE_DEPTH.powf(part - 1.0));
                document.motion.time = 0.1 + 1.8 * part;
            }
            // One whole turn of the tree's spiral, so that both depths see the same pictures.
            _ => document.camera.zoom = document.camera.zoom.times(0.6f64.powf(-7.0 * out_and_back)),
        }
        document
    })
}

fn next_draft(flight: &mut Frames, renderer: &Renderer, workload: &Workload, document: &Document) -> Draft {
    match workload.kind {
        Kind::Frames | Kind::Spiral => Draft::Whole(FIXED_WORK),
        _ => flight.pacer.next(document.picture.size, &renderer.budget),
    }
}

pub(super) fn fly(renderer: &mut Renderer, workload: &Workload) -> Result<Flight> {
    let (course, gpu) = (course(workload)?, renderer.gpu.clone());
    let (mut flight, mut frames, mut moments) = (Frames::new(&gpu), Vec::new(), Vec::new());
    // The first flight builds the shaders. The second starts as one in the window does, after a rest.
    let mut rest_seconds = 0.0;
    let (mut stats, mut settle_seconds, mut seconds) = (Stats::default(), 0.0, 0.0);
    for count in [WARM_UP_FRAMES, FRAMES] {
        (renderer.stats, frames) = (Stats::default(), Vec::with_capacity(frames.len()));
        let (begun, mut last) = (Instant::now(), Instant::now());
        for step in 0..count {
            let document = course(f64::from(step + 1) / f64::from(count));
            let traffic = gpu.traffic();
            let draft = next_draft(&mut flight, renderer, workload, &document);
            let frame = flight.draw(renderer, &document, draft)?;
            let [submissions, waits] = [0, 1].map(|which| (gpu.traffic()[which] - traffic[which]) as f64);
            flight.make_room(&gpu)?;
            let interval = std::mem::replace(&mut last, Instant::now()).elapsed();
            frames.push([interval.as_secs_f64(), frame.height().into(), submissions, waits]);
            moments.extend((count == FRAMES && MOMENTS.contains(&step)).then_some((document, frame)));
        }
        gpu.wait(None)?;
        flight.listen(&gpu)?;
        renderer.hear_of_frames();
        (stats, seconds, last) = (renderer.stats, begun.elapsed().as_secs_f64(), Instant::now());
        flight.settle(renderer, &course(1.0), &|_| true)?;
        settle_seconds = last.elapsed().as_secs_f64();
        if count == WARM_UP_FRAMES {
            let (home, start) = (course(0.0), Instant::now());
            let draft = next_draft(&mut flight, renderer, workload, &home);
            flight.settle(renderer, &home, &|_| true)?;
            flight.prepare(renderer, &home, draft, &|| true)?;
            gpu.wait(None)?;
            rest_seconds = start.elapsed().as_secs_f64();
        }
    }
    if stats.segments == 0 || renderer.stats.segments == stats.segments {
        return Err(failed("a frame or the settled picture grew nothing"));
    }

    // Some drivers hold a submission until the one before has ended, so the host is timed with the GPU idle.
    let mut host_seconds = Vec::new();
    for step in 0..WARM_UP_FRAMES {
        let (document, start) = (course(f64::from(step + 1) / f64::from(FRAMES)), Instant::now());
        let draft = next_draft(&mut flight, renderer, workload, &document);
        flight.draw(renderer, &document, draft)?;
        host_seconds.push(start.elapsed().as_secs_f64());
        gpu.wait(None)?;
    }

    let column = |index: usize| frames.iter().map(|frame| frame[index]).collect::<Vec<f64>>();
    let mean = |index: usize| column(index).iter().sum::<f64>() / f64::from(FRAMES);
    let mut likenesses = moments.iter().map(|(document, frame)| likeness(renderer, document, frame));
    Ok(Flight {
        name: workload.name.clone(),
        frames: FRAMES,
        frames_per_second: f64::from(FRAMES) / seconds,
        frame_seconds_p50: percentile(column(0), 0.5),
        frame_seconds_p90: percentile(column(0), 0.9),
        frame_seconds_p99: percentile(column(0), 0.99),
        samples: column(0),
        segments_per_frame: (stats.segments as f64 / f64::from(FRAMES)).round(),
        frame_height: percentile(column(1), 0.5),
        stages: Step::NAMES.into_iter().zip(stats.seconds.map(|seconds| seconds / f64::from(FRAMES))).collect(),
        host_seconds: percentile(host_seconds, 0.5),
        settle_seconds,
        rest_seconds,
        likeness_decibels: likenesses.try_fold(f64::MAX, |least, next| next.map(|next| next.min(least)))?,
        submissions_per_frame: mean(2),
        waits_per_frame: mean(3),
        overruns: stats.retries,
    })
}
