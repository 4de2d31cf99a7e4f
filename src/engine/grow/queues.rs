//! The stack of parents and the queues between the stages, sized to fit the memory setting.

use crate::engine::marks::instances::{MOST_PIECES, Sprite, Stroke};
use crate::engine::marks::records::{Bar, FoliageRecord, WoodRecord};
use crate::engine::plan::TreePlan;
use crate::engine::plan::constants::SHARDS;
use crate::engine::tuning::{Budget, MAX_BINDING};
use crate::gpu::Gpu;
use crate::gpu::bindings::Resources;
use crate::wgsl::layout::{Shared, Words};
use crate::{Error, Result};
use wgpu::BufferUsages as Usage;

/// The stack and the queues take at most one part in this many of the memory.
pub(crate) const MEMORY_PARTS: u64 = 3;
/// The stack has room for this many batches of parents, beside three of children.
const STACKED_BATCHES: u32 = 8;
/// A forecast can miss most of a zoom's segments, so a batch has room for this many parents in any case.
const LEAST_BATCH: u32 = 1024;
/// The queues hold this many batches' records, as the worst case has them. Most batches leave far fewer.
const QUEUED_BATCHES: u32 = 2;
/// The forecast's units of work in the longest bar. One submission draws all that are queued.
const BAR_WORK: f64 = 100.0;
/// A coloured tuft leaves a record for each pixel of its window.
pub(super) const TUFT_PIXELS: u32 = 16;

/// How many of each thing the buffers hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Capacity {
    /// In one batch.
    pub parents: u32,
    /// This and all that follow are for each shard.
    pub stack: u32,
    /// Room on the stack that is kept for following one branch to the greatest depth, so growth can always go on.
    pub reserve: u32,
    /// Records of wood, records of foliage and roots of tufts; and the most of each that one parent's children leave.
    pub queues: [u32; 3],
    pub each_parent: [u32; 3],
    /// The most strokes that a record of wood becomes, and the most bars that each of those does.
    pub strokes_each: u32,
    bars_each: u32,
    node_bytes: usize,
    wide_words: bool,
}

impl Capacity {
    pub fn new(plan: &TreePlan, budget: &Budget) -> Result<Self> {
        let (view, tuning) = (&plan.marker.view, budget.tuning);
        // Kinds of tree share the buffers, and each may have another that it needs largest.
        let is_shared = view.setup.world.as_ref().is_some_and(|world| world.trees.len() > view.setup.forest.len());
        let room = budget.memory / MEMORY_PARTS / (1 + u64::from(is_shared));
        let (traits, [wood, foliage]) = (view.grower.traits, view.appearance.records(&view.document));
        let fan = if traits.given || traits.streamed { 1 } else { traits.fan };
        let with = |parents: u32| {
            let quarter = parents.div_ceil(SHARDS);
            let each_parent = [wood, foliage, plan.shaders.has_tufts().into()].map(|each| each * fan);
            let mut queues = each_parent.map(|each| each * quarter * if budget.cramped { 1 } else { QUEUED_BATCHES });
            queues[0] = queues[0].max(TUFT_PIXELS);
            let reserve = (view.grower.depth + 1) * (fan - 1) + fan + 1;
            Self {
                parents,
                stack: reserve + (quarter * (STACKED_BATCHES + 3 * fan)).max(parents + quarter * fan),
                reserve,
                queues,
                each_parent,
                strokes_each: 1 + u32::from(view.appearance.angular),
                bars_each: if traits.curved && !view.appearance.angular { MOST_PIECES } else { 1 },
                node_bytes: 4 * plan.shaders.packing.words(),
                wide_words: plan.shaders.packing.is_wide,
            }
        };
        let fits = |capacity: &Self| {
            let sizes = capacity.sizes();
            let records = f64::from(SHARDS * (capacity.queues[0] + capacity.queues[1]));
            sizes.iter().sum::<u64>() <= room
                && sizes.iter().all(|size| *size <= MAX_BINDING)
                && (records * BAR_WORK <= tuning.submission_work || capacity.parents == 1)
        };
        // Buffers are cleared when first used, so a small tree gets small ones.
        let wanted =
            ((plan.forecast.cost.segments / 8.0).min(1e9) as u32).next_power_of_two().clamp(LEAST_BATCH, tuning.batch);
        let fewer = |parents: &u32| Some(parents * 7 / 8).filter(|fewer| *fewer > 0);
        std::iter::successors(Some(if budget.cramped { 2 } else { wanted }), fewer).map(with).find(fits).ok_or_else(
            || {
                Error::input(format!(
                    "Options::memory_mib {} is too little for {fan} children a segment at depth {}; give {} or more",
                    budget.memory >> 20,
                    view.grower.depth,
                    (MEMORY_PARTS * with(1).sizes().iter().sum::<u64>()).div_ceil(1 << 20)
                ))
            },
        )
    }

    pub fn bars(&self) -> u32 {
        self.queues[0] * self.strokes_each * self.bars_each + self.queues[1]
    }

    /// The bytes of each of [`NAMES`].
    fn sizes(&self) -> [u64; 6] {
        let [wood, foliage, tufts] = self.queues.map(u64::from);
        let strokes = wood * u64::from(self.strokes_each);
        [
            (u64::from(self.stack) + tufts, self.node_bytes),
            (wood, Words::bytes(WoodRecord::VECTORS, self.wide_words)),
            (foliage, Words::bytes(FoliageRecord::VECTORS, self.wide_words)),
            (self.bars().into(), Words::bytes(Bar::VECTORS, self.wide_words)),
            (strokes, size_of::<Stroke>()),
            (foliage, size_of::<Sprite>()),
        ]
        .map(|(count, bytes)| u64::from(SHARDS) * count.max(1) * bytes as u64)
    }
}

const NAMES: [&str; 6] = ["nodes", "wood_queue", "foliage_queue", "bars", "strokes", "sprites"];

/// One set serves a picture and those that are drawn for it, such as its shadows.
#[derive(Clone)]
pub(crate) struct Queues([wgpu::Buffer; 6]);

impl Queues {
    /// Keeps the earlier buffers that are large enough, unless they would take more than the queues' part of the memory.
    pub fn new(gpu: &Gpu, plan: &TreePlan, budget: &Budget, earlier: Option<Self>) -> Result<Self> {
        let mut sizes = [0; 6];
        for kind in plan.kinds() {
            let own = Capacity::new(kind, budget)?.sizes();
            sizes = std::array::from_fn(|place| own[place].max(sizes[place]));
        }
        let with_kept = |old: &Self| old.0.iter().zip(sizes).map(|(buffer, size)| buffer.size().max(size)).sum::<u64>();
        let mut kept = earlier
            .filter(|old| with_kept(old) <= budget.memory / MEMORY_PARTS)
            .map(|old| old.0.map(Some))
            .unwrap_or_default();
        Ok(Self(std::array::from_fn(|place| {
            let usage = Usage::STORAGE | Usage::VERTEX | Usage::COPY_SRC;
            let fitting = kept[place].take().filter(|buffer| buffer.size() >= sizes[place]);
            fitting.unwrap_or_else(|| gpu.buffer(NAMES[place], sizes[place], usage))
        })))
    }

    pub fn nodes(&self) -> &wgpu::Buffer {
        &self.0[0]
    }

    /// The strokes and the sprites.
    pub fn quads(&self) -> [&wgpu::Buffer; 2] {
        [&self.0[4], &self.0[5]]
    }

    pub fn resources(&self) -> Resources {
        NAMES.into_iter().zip(&self.0).fold(Resources::default(), |all, (name, buffer)| all.buffer(name, buffer))
    }

    pub fn bytes(&self) -> u64 {
        self.0.iter().map(wgpu::Buffer::size).sum()
    }
}
