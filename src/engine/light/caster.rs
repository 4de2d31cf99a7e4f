//! Draws a tree as what casts shadows.

use crate::Result;
use crate::engine::Context;
use crate::engine::draw::light::LightMaps;
use crate::engine::draw::targets::{Targets, tile_size};
use crate::engine::grow::GpuTree;
use crate::engine::grow::queues::Queues;
use crate::engine::plan::TreePlan;
use crate::engine::setup::Stage;
use crate::engine::setup::appearance::Accumulator;
use crate::engine::setup::camera::Rect;
use crate::engine::tuning::Budget;
use crate::rule::key::Key;
use glam::DVec3;

/// A map's tiles take at most one part in this many of the memory.
const TILE_PARTS: u64 = 6;

/// `take` gets each tile, and the tree whose accumulators hold it. A cube is always one tile.
pub(super) fn draw(
    context: &mut Context<'_>,
    (budget, queues): (&Budget, &mut Option<Queues>),
    plan: TreePlan,
    mut take: impl FnMut(&mut Context<'_>, Rect, &GpuTree) -> Result<()>,
) -> Result<()> {
    let region = Rect::whole(plan.marker.view.camera.size);
    let size = match plan.accumulator() {
        Accumulator::Density(_) => region.size(),
        _ => tile_size(&plan, region, &Budget { memory: budget.memory / TILE_PARTS, tile: None, ..*budget }),
    };
    let queues = queues.insert(Queues::new(context.gpu, &plan, budget, queues.clone())?).clone();
    let targets = Targets::new(context.gpu, &plan, size, None);
    let mut tree = GpuTree::new(context, plan, (budget, queues, targets), &LightMaps::none(context.gpu))?;
    region.tiles(size).try_for_each(|tile| {
        tree.draw(context, tile, region)?;
        take(context, tile, &tree)
    })
}

/// A moving frame's maps may lag by this ratio of sizes, and in flight by these view heights and loops of the wind.
const MOST_SCALING: f64 = 1.45;
const MOST_TRAVEL: f64 = 0.3;
const MOST_LAG: f64 = 0.2;

/// What the view changes about the casters.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Moment {
    pub place: Option<Key>,
    /// Below this size a segment has no children, or 1 if the tree does not unfold.
    least: f64,
    /// With an address: its point, the view's height, and the time if there is wind.
    flight: Option<(DVec3, f64, f64)>,
}

impl Moment {
    pub fn of(stage: &Stage) -> Self {
        let time = if stage.scene.motion.wind > 0.0 { stage.scene.motion.time.fract() } else { 0.0 };
        let flight = stage.focus.as_ref().map(|focus| (focus.point, stage.framing.height, time));
        Self { place: stage.place(), least: stage.closeness.least.unwrap_or(1.0), flight }
    }

    /// Whether a moving frame can make do with the casters of this one.
    pub fn serves(&self, wanted: &Self) -> bool {
        let is_like = |own: f64, other: f64| (own / other).ln().abs() < MOST_SCALING.ln();
        let is_near = match (self.flight, wanted.flight) {
            (Some(own), Some((point, span, time))) => {
                let lag = ((time - own.2 + 0.5).rem_euclid(1.0) - 0.5).abs();
                is_like(own.1, span) && own.0.distance(point) < MOST_TRAVEL * span && lag < MOST_LAG
            }
            (own, other) => own == other,
        };
        self.place == wanted.place && is_like(self.least, wanted.least) && is_near
    }
}
