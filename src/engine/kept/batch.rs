//! Grows some clusters in one walk, and stores their points in the pool.

use super::choice::{Cluster, Wish};
use super::cut::Fork;
use super::pool::Pool;
use crate::Result;
use crate::engine::draw::light::LightMaps;
use crate::engine::draw::targets::Targets;
use crate::engine::grow::queues::Queues;
use crate::engine::grow::{GpuTree, tables};
use crate::engine::marks::Marker;
use crate::engine::plan::TreePlan;
use crate::engine::plan::constants::{RANKS, constants};
use crate::engine::plan::forecast::Harvest;
use crate::engine::plan::uniforms::Batch;
use crate::engine::setup::View;
use crate::engine::tuning::{Budget, Tuning};
use crate::engine::{Context, Step};
use crate::gpu::bindings::Resources;
use crate::gpu::pipelines::Recipe;
use crate::rule::Node;
use crate::wgsl::{Source, wgsl};
use glam::{DMat3, DVec3};
use wgpu::BufferUsages as Usage;

const STAGED_BYTES: u64 = 32;
/// A batch whose forecast is worse than its rates led to expect may take this many times the work.
const OVERRUN: f64 = 1.5;
/// The pool's rows and the staging buffer have room for this many times the points that are forecast, and some more.
const MARGINS: [f64; 2] = [1.1, 3.0];
const SPARE_POINTS: f64 = 512.0;
/// A batch of fewer shares than this, such as a few tips, says nothing of what a larger one takes.
const LEAST_SHARES: f64 = 0.01;
/// A cluster takes about this much work, however coarse.
pub(super) const PATH_WORK: f64 = 25.0;
/// One that was not sampled lacks only its faintest points, so it serves a view that is this many octaves closer.
const WHOLE_OCTAVES: f64 = 2.5;

/// How a segment lies.
pub(super) fn axes(node: &Node, is_solid: bool) -> DMat3 {
    let heading = node.heading.normalize_or(DVec3::Y);
    let side = if is_solid { node.side.reject_from_normalized(heading) } else { DVec3::Z };
    let side = side.try_normalize().unwrap_or_else(|| heading.any_orthonormal_vector());
    DMat3::from_cols(heading, side, heading.cross(side))
}

pub(super) fn size_of_fork(View { grower, .. }: &View, fork: &Fork) -> f64 {
    grower.rule.size(&fork.node).max(1e-9 * fork.radius).max(f64::MIN_POSITIVE)
}

/// The kernels that sort a batch, and that store it.
pub(crate) fn recipes(tuning: &Tuning) -> [Recipe; 2] {
    [("sort points", wgsl!("kept/sort")), ("store points", wgsl!("kept/store"))].map(|(label, text)| {
        let counts = [("WORKGROUP", tuning.workgroup), ("HIDES_UNIFORMS", tuning.hides_uniforms.into())];
        let source = Source::new(label).add(constants()).counts(counts).declare::<Batch>();
        Recipe::compute(source.add_all([wgsl!("kept/point"), wgsl!("kept/staging"), text]))
    })
}

/// What the clusters of one kind of tree are grown with.
pub(super) struct Nursery<'a> {
    /// At the frame's full size.
    pub marker: &'a Marker,
    /// No generation after this one shows.
    pub depth: u32,
    pub light: &'a LightMaps,
    pub budget: &'a Budget,
}

/// What a batch took, for each share that it was grown for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rates {
    pub work: f64,
    pub texels: f64,
}

impl Nursery<'_> {
    /// In the plan's view, a point has about a pixel of ink.
    fn plan(&self, forks: &[&Fork], detail: f64, most_work: f64, tuning: &Tuning) -> (TreePlan, Harvest) {
        let (own, mut camera) = (&self.marker.view, self.marker.view.camera);
        (camera.pixels_per_unit, camera.framing.slab) = (camera.pixels_per_unit * (0.5 * detail).exp2(), None);
        let mut view = View::new(&own.stage.ahead(), camera);
        let deepest = forks.iter().map(|fork| fork.node.generation).fold(self.depth, u32::max);
        (view.trees, view.grower.depth) = (own.trees, view.grower.depth.min(deepest));
        let root = |fork: &&Fork| match view.forest_tree(&fork.node) {
            Some(tree) => Node { grain: view.coarsened(tree).grain, ..fork.node },
            None => fork.node,
        };
        let roots = Vec::from_iter(forks.iter().map(root));
        TreePlan::keeping(Marker::of(view), roots, most_work, tuning)
    }

    /// None if the pool has no room. They come out `shortfall` octaves coarser than was wished, or as much of that as it takes
    /// to keep to some work.
    pub fn grow(
        &self,
        context: &mut Context<'_>,
        (pool, queues): (&mut Pool, &mut Option<Queues>),
        forks: &[&Fork],
        (wish, shortfall, work): (Wish, f64, f64),
    ) -> Result<Option<(Vec<Cluster>, Rates)>> {
        let (gpu, own, mut detail) = (context.gpu, &self.marker.view, wish.detail - shortfall);
        let (mut plan, mut harvest) = self.plan(forks, detail, OVERRUN * work, &context.tuning);
        if shortfall > 1.0 && harvest.wanted_work < 0.5 * work {
            detail = (detail + (work / harvest.wanted_work).log2()).min(wish.detail);
            (plan, harvest) = self.plan(forks, detail, OVERRUN * work, &context.tuning);
        }
        let (view, wish, count) = (&plan.marker.view, Wish { detail, ..wish }, forks.len() as u32);
        let camera = view.camera;

        let texels = 1 + u32::from(view.stage.has_unfolded());
        let [room, most_staged] = MARGINS.map(|margin| (margin * harvest.points + SPARE_POINTS).min(2e6) as u32);
        let sizes = [SPARE_POINTS as u32, room].map(|points| count * RANKS + points * texels);
        let Some((block, place)) = pool.rows.take(sizes, forks.len(), (wish.frame, wish.is_final)) else {
            return Ok(None);
        };
        let spare = match plan.forecast.cost.paths > 0.0 {
            true => (plan.forecast.cost.work / harvest.wanted_work).log2(),
            false => WHOLE_OCTAVES,
        };
        let cluster = |(fork, index): (&&Fork, u32)| {
            let size = size_of_fork(own, fork);
            let pixels = fork.radius * camera.pixels_per_unit * view.enlargement(fork.node.base);
            Cluster {
                block,
                header: place.start + index * RANKS,
                texels,
                fineness: wish.fineness(fork) + spare.min(0.0),
                reserve: spare.max(0.0),
                axes: axes(&fork.node, own.grower.traits.solid),
                radius: fork.radius / size,
                least_ink: harvest.least_ink / (pixels * pixels),
                least_sizes: [own, view].map(|view| view.grower.traits.min_size / size),
                oldest_leaf: own.stage.oldest_leaf,
                light: wish.light,
                shadow_span: wish.shadow_span / size,
                is_final: wish.is_final,
                grown: wish.frame,
                shown: 0,
            }
        };
        let clusters = Vec::from_iter(forks.iter().zip(0..).map(cluster));
        let shares = forks.iter().map(|fork| wish.fineness(fork).exp2()).sum::<f64>();
        let rate = |all: f64, each: f64| (all - each * f64::from(count)).max(0.2 * all) / shares.max(LEAST_SHARES);
        let rates = Rates {
            work: rate(harvest.wanted_work, PATH_WORK),
            texels: rate(harvest.points.max(1.0) * f64::from(texels), 2.0),
        };

        let batch = Batch {
            first: place.start,
            clusters: count,
            texels,
            room: (place.len() as u32 - count * RANKS) / texels,
            most_staged,
            least_ink: harvest.least_ink as f32,
            most_ink: harvest.most_ink as f32,
            padding: 0,
        };
        let origin = |fork: &&Fork| camera.view_point(fork.node.base).extend(1.0 / fork.radius).as_vec4().to_array();
        let origins = Vec::from_iter(forks.iter().map(origin));
        let staging = Resources::default()
            .buffer("stored_batch", &gpu.buffer_of("batch", &[batch], Usage::UNIFORM))
            .buffer("staged", &gpu.buffer("staged points", STAGED_BYTES * u64::from(most_staged), Usage::STORAGE))
            .buffer("tallies", &gpu.buffer("tallies", 4 * u64::from((count + 2) * RANKS), Usage::STORAGE))
            .texture("origins", &tables::table(gpu, bytemuck::cast_slice(&origins)))
            .texture("pool", &pool.texture);

        let queues = queues.insert(Queues::new(gpu, &plan, self.budget, queues.clone())?).clone();
        let targets = Targets::new(gpu, &plan, [1; 2], None);
        let mut tree = GpuTree::new(context, plan, (self.budget, queues, targets), self.light)?;
        tree.resources = tree.resources.and(&staging);
        tree.keep(context)?;
        let [sort, store] = recipes(&context.tuning).map(|recipe| context.bind(&recipe, &staging));
        let Tuning { workgroup, items, .. } = context.tuning;
        context.run(Step::Shade, |commands| {
            commands.dispatch(&sort, [count.div_ceil(workgroup), 1]);
            commands.dispatch(&store, [room.div_ceil(workgroup * items).min(65_535), 1]);
        })?;
        Ok(Some((clusters, rates)))
    }
}
