//! Runs `shaders/grow/director.wgsl`, which sizes each step of the generation loop on the GPU.

use super::buffers::Buffers;
use crate::engine::Context;
use crate::engine::context::Tally;
use crate::engine::plan::TreePlan;
use crate::engine::plan::shaders::{SHUFFLED_RUN, queue_constants};
use crate::engine::plan::uniforms::{Batch, Walk};
use crate::gpu::{self, Dispatch};
use crate::wgsl::layout::shared_structs;
use crate::wgsl::{Source, wgsl};
use wgpu::BufferUsages as Usage;

/// The forecast's units of work in the longest bar.
const BAR_WORK: f64 = 200.0;
/// An indirect dispatch of more does nothing at all.
const MOST_WORKGROUPS: u32 = 65_535;

shared_structs! {
    struct Limits {
        /// See [`super::buffers::Capacity`].
        parents: u32,
        stack: u32,
        twigs: u32,
        strokes: u32,
        sprites: u32,
        reserve: u32,
        node_vectors: u32,
        /// The most that one parent adds to each queue.
        fan: u32,
        strokes_each: u32,
        sprites_each: u32,
        /// The most in one dispatch or draw.
        most_twigs: u32,
        most_recorded_twigs: u32,
        most_bars: u32,
        quad_work: f32,
        /// If so, it is the probe's walk that grows all of the twigs, and counts them.
        has_reservoir: u32,
        padding: u32,
    }

    /// How far a tile has come. Pairs of segments are the halves of 64-bit numbers.
    struct Progress {
        /// From the host, before each start: the segments that it put on the stack, and whether they are a pass's first.
        roots: u32,
        starts_pass: u32,
        /// A [`Walk`], and whether it grows anything or only draws what an earlier one kept.
        walk: u32,
        grows: u32,
        /// The last drain's twigs and bars, and the ends of its strokes and sprites.
        parts: [u32; 4],
        drawn_marks: [u32; 4],
        drawn_twigs: [u32; 2],
        /// Those that count as the picture's, and those that will if the queues are kept.
        segments: [u32; 2],
        kept_segments: [u32; 2],
        /// What each stage worked through.
        grown_segments: [u32; 2],
        twig_segments: [u32; 2],
        quads: u32,
        deepest: u32,
        /// The height of the stack.
        top: u32,
        /// Whether the queues hold all of the tile that has been grown, for the passes still to come.
        keeps: u32,
        queued_pixels: f32,
        /// Whether growth is waiting for room, and whether anything is left to grow or to draw.
        is_stalled: u32,
        is_busy: u32,
        /// Whether a pass ended while it was still busy.
        has_overrun: u32,
        has_drawn: u32,
        padding: u32,
    }
}

impl Progress {
    /// What has been done since an earlier reading.
    pub fn since(&self, earlier: &Self) -> Tally {
        let whole = |[low, high]: [u32; 2]| u64::from(high) << 32 | u64::from(low);
        let more = |field: fn(&Self) -> [u32; 2]| whole(field(self)) - whole(field(earlier));
        Tally {
            segments: more(|progress| progress.segments),
            items: [
                more(|progress| progress.grown_segments),
                more(|progress| progress.twig_segments),
                self.quads.wrapping_sub(earlier.quads).into(),
            ],
            deepest: self.deepest,
            has_overrun: self.has_overrun != 0,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Order {
    /// Sizes the next batch of parents.
    Step = 1,
    /// Hands out a part of each queue.
    Drain,
    /// Takes new roots.
    Start,
    /// Takes in the last of a tile.
    End,
}

/// The offsets of the indirect arguments.
pub(super) mod arguments {
    pub const EXPAND: u64 = 0;
    pub const TWIGS: u64 = 16;
    pub const BARS: u64 = 32;
    pub const STROKES: u64 = 48;
    pub const SPRITES: u64 = 64;
    pub const BYTES: u64 = 80;
}

#[derive(Clone)]
pub(super) struct Director {
    pub limits: Limits,
    pub progress: wgpu::Buffer,
    pub arguments: wgpu::Buffer,
    own: Dispatch,
    take: Dispatch,
}

impl Director {
    pub fn new(context: &Context<'_>, plan: &TreePlan, space: &Buffers) -> Self {
        let (gpu, layouts, tuning, capacity) = (context.gpu, context.layouts, context.tuning, space.capacity);
        let [strokes_each, sprites_each] = plan.queued_marks();
        let twig_work = plan.twig_segments * (plan.forecast.work / plan.forecast.segments.max(1.0)).clamp(0.3, 30.0);
        let most_items = MOST_WORKGROUPS / SHUFFLED_RUN * SHUFFLED_RUN * tuning.workgroup;
        let room = (capacity.strokes / strokes_each).min(capacity.sprites / sprites_each);
        let limits = Limits {
            parents: capacity.parents,
            stack: capacity.stack,
            twigs: capacity.twigs,
            strokes: capacity.strokes,
            sprites: capacity.sprites,
            reserve: capacity.reserve,
            node_vectors: plan.shaders.packing.words() as u32 / 4,
            fan: plan.marker.view.grower.traits.fan,
            strokes_each,
            sprites_each,
            most_twigs: ((tuning.submission_work / twig_work) as u32).clamp(1, most_items),
            most_recorded_twigs: (room / (plan.twig_segments as u32).max(1)).clamp(1, most_items),
            most_bars: ((tuning.submission_work / BAR_WORK) as u32).clamp(1, most_items),
            quad_work: tuning.submission_work as f32,
            has_reservoir: plan.has_reservoir.into(),
            padding: 0,
        };
        let numbers = gpu.buffer_of("limits", &[limits], Usage::STORAGE);
        let progress = gpu.buffer("progress", size_of::<Progress>() as u64, Usage::STORAGE | Usage::COPY_SRC);
        let arguments = gpu.buffer("indirect arguments", arguments::BYTES, Usage::STORAGE | Usage::INDIRECT);
        let source = |label: &'static str| {
            Source::new(label).counts([("WORKGROUP", tuning.workgroup)]).declare::<Limits>().declare::<Batch>()
        };
        let own = queue_constants(source("director")).declare::<Progress>().counts([
            ("WALK_PROBE", Walk::Probe as u32),
            ("WALK_RECORD", Walk::Record as u32),
            ("ORDER_STEP", Order::Step as u32),
            ("ORDER_DRAIN", Order::Drain as u32),
            ("ORDER_START", Order::Start as u32),
        ]);
        let [own_buffers, taken] = [
            &[&numbers, &space.batch, &progress, &space.counters, &arguments][..],
            &[&numbers, &space.batch, &space.stack, &space.parents],
        ]
        .map(|buffers| buffers.iter().map(|buffer| buffer.as_entire_binding()).collect::<Vec<_>>());
        let own = (
            context.pipelines.compute(gpu, &layouts.director, &own.add(wgsl!("grow/director"))),
            layouts.director.bind(gpu, &own_buffers),
        );
        let take = (
            context.pipelines.compute(gpu, &layouts.take, &source("take").add(wgsl!("grow/take"))),
            layouts.take.bind(gpu, &taken),
        );
        Self { limits, progress, arguments, own, take }
    }

    pub fn order(&self, pass: &mut wgpu::ComputePass<'_>, order: Order) {
        gpu::prepare(pass, &self.own);
        pass.dispatch_workgroups(order as u32, 1, 1);
    }

    /// Runs a shader over as many workgroups as the director wrote at this offset.
    pub fn dispatch(&self, pass: &mut wgpu::ComputePass<'_>, shader: &Dispatch, offset: u64) {
        gpu::prepare(pass, shader);
        pass.dispatch_workgroups_indirect(&self.arguments, offset);
    }

    /// Grows one batch of parents by a generation.
    pub fn step(&self, pass: &mut wgpu::ComputePass<'_>, expand: &Dispatch) {
        self.order(pass, Order::Step);
        self.dispatch(pass, &self.take, arguments::EXPAND);
        self.dispatch(pass, expand, arguments::EXPAND);
    }
}
