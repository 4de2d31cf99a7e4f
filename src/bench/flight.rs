//! A scripted flight with no window, drawn as the window draws it.

use super::checks::failed;
use super::percentile;
use super::workloads::{Kind, Workload};
use crate::engine::compose::picture::Request;
use crate::engine::navigate::dive;
use crate::engine::navigate::pacer::Pacer;
use crate::engine::plan::forecast::Detail;
use crate::engine::setup::Setup;
use crate::engine::{Stats, Step};
use crate::scene::Document;
use crate::schema::setting::Auto;
use crate::schema::size::Size;
use crate::{Renderer, Result};
use glam::DVec3;
use serde::Serialize;
use std::collections::BTreeMap;
use std::time::Instant;

const FRAMES: u32 = 150;
const WARM_UP_FRAMES: u32 = 30;
/// The flight zooms in this far and out again.
const CLOSEST: f64 = 12.0;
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
    /// The mean. A frame that reuses a settled picture's tree grows none.
    pub segments_per_frame: f64,
    /// The median.
    pub frame_height: f64,
    /// Mean seconds a frame, by the clock.
    pub stages: BTreeMap<&'static str, f64>,
    /// From the last moving frame to the picture that export would write.
    pub settle_seconds: f64,
    /// How near a moving frame is to the settled picture of the same moment, over blocks of 4 by 4 pixels.
    pub likeness_decibels: f64,
    /// Means for a frame.
    pub submissions_per_frame: f64,
    pub waits_per_frame: f64,
}

/// The mean level of each block, with the picture stretched to this size. A reduced draft is stretched in the window.
fn blocks(rgba: &[u8], own: Size, size: Size) -> Vec<DVec3> {
    let level = |x: u32, y: u32| {
        let [x, y] = [(x, own.width, size.width), (y, own.height, size.height)]
            .map(|(at, own, side)| (2 * at + 1) * own / (2 * side));
        DVec3::from(std::array::from_fn(|channel| f64::from(rgba[4 * (y * own.width + x) as usize + channel])))
    };
    let block = |x: u32, y: u32| (0..16).map(|place| level(4 * x + place % 4, 4 * y + place / 4)).sum::<DVec3>() / 16.0;
    (0..size.height / 4).flat_map(|y| (0..size.width / 4).map(move |x| block(x, y))).collect()
}

fn likeness(renderer: &mut Renderer, document: &Document, moving: Request) -> Result<f64> {
    let mut drawn = |request: Request| {
        renderer.pixels(document, request, &|_| true).map(|rgba| blocks(&rgba, request.size, document.picture.size))
    };
    let (moving, settled) = (drawn(moving)?, drawn(Request::of(document))?);
    let squares: f64 = moving.iter().zip(&settled).map(|(first, second)| first.distance_squared(*second)).sum();
    Ok(10.0 * (255.0 * 255.0 * 3.0 * moving.len() as f64 / squares.max(1.0)).log10())
}

pub(super) fn fly(renderer: &mut Renderer, workload: &Workload) -> Result<Flight> {
    let mut document = workload.scene()?.0;
    let (size, setup) = (document.picture.size, Setup::new(&document, None)?);
    let (home, target, base_zoom) =
        (setup.framing.center, dive::toward(&document, &setup, None).target, document.camera.zoom);
    // Settling once first builds its shaders.
    renderer.texture(&document, Request::of(&document), &|_| true)?;
    let (mut pacer, mut frames, mut moment) = (Pacer::new(renderer.gpu.is_software()), Vec::new(), None);
    let steps = (0..WARM_UP_FRAMES).map(|step| (step, WARM_UP_FRAMES)).chain((0..FRAMES).map(|step| (step, FRAMES)));
    for (step, count) in steps {
        let part = f64::from(step + 1) / f64::from(count);
        let out_and_back = (std::f64::consts::PI * part).sin().powi(2);
        if frames.len() == WARM_UP_FRAMES as usize {
            renderer.stats = Stats::default();
        }
        let mut request = pacer.request(size);
        match workload.kind {
            Kind::Flight => {
                document.camera.zoom = CLOSEST.powf(out_and_back);
                document.camera.center = Auto::of(target.lerp(home, 1.0 / document.camera.zoom).to_array());
            }
            Kind::Orbit => document.camera.orbit[0] = 180.0 * out_and_back,
            Kind::Wind => document.motion.time = 0.1 + 0.8 * part,
            _ => {
                // One whole turn of the tree's spiral, so that both depths see the same pictures.
                document.camera.zoom = base_zoom * 0.6f64.powf(-7.0 * out_and_back);
                request = Request { detail: Detail::Draft(FIXED_WORK), ..Request::of(&document) };
            }
        }
        let (start, before, traffic) = (Instant::now(), renderer.stats.segments, renderer.gpu.traffic());
        renderer.texture(&document, request, &|_| true)?;
        let seconds = start.elapsed().as_secs_f64();
        pacer.record(size, seconds);
        let [submissions, waits] = [0, 1].map(|which| (renderer.gpu.traffic()[which] - traffic[which]) as f64);
        frames.push([
            seconds,
            (renderer.stats.segments - before) as f64,
            f64::from(request.size.height),
            submissions,
            waits,
        ]);
        if step == FRAMES / 4 {
            moment = Some((document.clone(), request));
        }
    }
    let stages =
        Step::NAMES.into_iter().zip(renderer.stats.seconds.map(|seconds| seconds / f64::from(FRAMES))).collect();
    let (start, before) = (Instant::now(), renderer.stats.segments);
    renderer.texture(&document, Request::of(&document), &|_| true)?;
    let settle_seconds = start.elapsed().as_secs_f64();

    let column =
        |index: usize| frames[WARM_UP_FRAMES as usize..].iter().map(|frame| frame[index]).collect::<Vec<f64>>();
    if renderer.stats.segments == before {
        return Err(failed("the settled picture grew nothing"));
    }
    Ok(Flight {
        name: workload.name.clone(),
        frames: FRAMES,
        frames_per_second: f64::from(FRAMES) / column(0).iter().sum::<f64>(),
        frame_seconds_p50: percentile(column(0), 0.5),
        frame_seconds_p90: percentile(column(0), 0.9),
        frame_seconds_p99: percentile(column(0), 0.99),
        segments_per_frame: (column(1).iter().sum::<f64>() / f64::from(FRAMES)).round(),
        frame_height: percentile(column(2), 0.5),
        stages,
        settle_seconds,
        likeness_decibels: moment.map_or(Ok(0.0), |(document, request)| likeness(renderer, &document, request))?,
        submissions_per_frame: column(3).iter().sum::<f64>() / f64::from(FRAMES),
        waits_per_frame: column(4).iter().sum::<f64>() / f64::from(FRAMES),
    })
}
