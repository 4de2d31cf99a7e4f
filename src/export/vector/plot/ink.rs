//! Keeps the parts of lines that are not hidden, and that no pen has drawn already.

use super::lines::{Line, Owner};
use super::solids::Solid;
use super::tool::Tool;
use crate::engine::Watcher;
use crate::{Error, Result};
use glam::{DVec2, DVec3};
use rstar::{AABB, RTree};

/// These are in widths of the pen: the distance between samples of a line, and the side of a cell of the map of ink.
const STEP: f64 = 0.25;
const CELL: f64 = 0.25;
/// A line stays whole over this much ink, as where it crosses another or leaves a fork.
const CROSSING: f64 = 4.0;
/// Less than this of a line is not worth lowering the pen for.
const SCRAP: f64 = 1.0;
/// How far a solid must stand over a line. Surfaces that only touch hide nothing.
const CLEARANCE: f64 = 0.15;
/// Samples that share one search for solids.
const BATCH: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Drawn,
    Hidden,
    Inked,
}

struct Sample {
    point: DVec3,
    is_corner: bool,
    fate: Fate,
}

/// One bit for each cell that the middle of a pen has passed through or beside.
struct Inked {
    bits: Vec<u64>,
    columns: usize,
    corner: DVec2,
    cell: f64,
}

impl Inked {
    fn new(tool: &Tool) -> Self {
        let cell = CELL * tool.pen;
        let [columns, rows] = (2.0 * tool.reach / cell + 5.0).to_array().map(|cells| cells as usize);
        Self { bits: vec![0; (columns * rows).div_ceil(64)], columns, corner: -tool.reach - 2.0 * cell, cell }
    }

    fn index(&self, point: DVec3) -> usize {
        let place = (point.truncate() - self.corner) / self.cell;
        place.y as usize * self.columns + place.x as usize
    }

    fn holds(&self, point: DVec3) -> bool {
        let index = self.index(point);
        self.bits[index / 64] >> (index % 64) & 1 == 1
    }

    fn add(&mut self, point: DVec3) {
        let first = self.index(point) - self.columns - 1;
        for index in (0..9).map(|near| first + near / 3 * self.columns + near % 3) {
            self.bits[index / 64] |= 1 << (index % 64);
        }
    }
}

/// The strokes that are left, each with its owner.
pub(super) fn shown(
    tool: &Tool,
    mut lines: Vec<Line>,
    solids: Vec<Solid>,
    watcher: Watcher<'_>,
) -> Result<Vec<(Owner, Vec<DVec2>)>> {
    // Of two lines in one place, the nearer is drawn.
    lines.sort_by(|a, b| b.owner.band.cmp(&a.owner.band).then(b.points[0].z.total_cmp(&a.points[0].z)));
    let (solids, mut inked, mut strokes) = (RTree::bulk_load(solids), Inked::new(tool), Vec::new());
    for (done, line) in lines.iter().enumerate() {
        if done.is_multiple_of(64) && !watcher(done as f64 / lines.len() as f64) {
            return Err(Error::cancelled());
        }
        let mut samples = sampled(&line.points, STEP * tool.pen);
        samples.chunks_mut(BATCH).for_each(|batch| hide(batch, line.owner, &solids, CLEARANCE * tool.pen));
        for visible in samples.split_mut(|sample| sample.fate == Fate::Hidden) {
            visible.iter_mut().filter(|sample| inked.holds(sample.point)).for_each(|sample| sample.fate = Fate::Inked);
            if visible.iter().any(|sample| sample.fate == Fate::Drawn) {
                let runs = visible.chunk_by_mut(|a, b| a.fate == b.fate);
                runs.filter(|run| run.len() as f64 * STEP <= CROSSING)
                    .flatten()
                    .for_each(|sample| sample.fate = Fate::Drawn);
            }
        }
        for run in samples.split(|sample| sample.fate != Fate::Drawn) {
            if run.len() == samples.len() || run.len() as f64 * STEP > SCRAP {
                run.iter().for_each(|sample| inked.add(sample.point));
                let kept = (0..run.len()).filter(|at| run[*at].is_corner || [0, run.len() - 1].contains(at));
                strokes.push((line.owner, kept.map(|at| run[at].point.truncate()).collect()));
            }
        }
    }
    Ok(strokes)
}

fn sampled(points: &[DVec3], step: f64) -> Vec<Sample> {
    let mut samples = vec![Sample { point: points[0], is_corner: true, fate: Fate::Drawn }];
    for [from, to] in points.array_windows() {
        let steps = ((to - from).truncate().length() / step).ceil() as u32;
        let sample = |at: u32| {
            let point = from.lerp(*to, f64::from(at) / f64::from(steps));
            Sample { point, is_corner: at == steps, fate: Fate::Drawn }
        };
        samples.extend((1..=steps).map(sample));
    }
    samples
}

fn hide(samples: &mut [Sample], owner: Owner, solids: &RTree<Solid>, clearance: f64) {
    let raised = |sample: &Sample| sample.point + DVec3::Z * clearance;
    let (low, high) =
        samples.iter().map(raised).fold((DVec3::MAX, DVec3::MIN), |(low, high), p| (low.min(p), high.max(p)));
    let (near, mut left) = (AABB::from_corners([low.x, low.y], [high.x, high.y]), samples.len());
    for solid in solids.locate_in_envelope_intersecting(near).filter(|solid| solid.may_hide(owner, low.z)) {
        for sample in samples.iter_mut().filter(|sample| sample.fate == Fate::Drawn) {
            if solid.hides(owner, raised(sample)) {
                (sample.fate, left) = (Fate::Hidden, left - 1);
            }
        }
        if left == 0 {
            break;
        }
    }
}
