//! Runs `shaders/draw/guide.wgsl`: from the probe's samples to each cell's layers, and to the floors that let hidden
//! marks be skipped.

use super::targets::Targets;
use crate::engine::Context;
use crate::engine::plan::shaders::tile_preamble;
use crate::gpu::{self, Dispatch};
use crate::wgsl::features::features;
use crate::wgsl::{Source, wgsl};
use wgpu::BindingResource::TextureView;

/// The invocations along each side of a workgroup.
const WORKGROUP_SIDE: u32 = 8;
/// The cells by which each channel of the floors reaches further than the one before.
const WIDENINGS: [u32; 4] = [1, 1, 3, 11];

features! {
    enum Stage {
        SORTS,
        HORIZON,
        FLOOR,
        WIDENS,
    }
}

#[derive(Clone)]
pub(crate) struct Guide {
    guides: [Dispatch; 2],
    /// From the horizon alone, and with the fronts as well.
    floors: [Dispatch; 2],
    widenings: [Dispatch; 4],
}

impl Guide {
    /// `usual` are the orders that place a cell's layers where the probe finds nothing.
    pub fn new(context: &Context<'_>, targets: &Targets, batch: &wgpu::Buffer, usual: [u32; 3]) -> Self {
        let (gpu, layout) = (context.gpu, &context.layouts.guide);
        let [guides, floors, spare, fronts] =
            [&targets.guides, &targets.floors, &targets.spare, &targets.fronts].map(gpu::view);
        let dispatch = |stage: Stage, from: &wgpu::TextureView, to: &wgpu::TextureView, step: [u32; 4]| {
            let source = Source::new("guide").features([(stage, true)]).counts([("WORKGROUP_SIDE", WORKGROUP_SIDE)]);
            let source = tile_preamble(source).add(wgsl!("draw/guide", Stage));
            let step = gpu.buffer_of("guide step", &step, wgpu::BufferUsages::UNIFORM);
            let [batch, samples, step] = [batch, &targets.samples, &step].map(wgpu::Buffer::as_entire_binding);
            let resources = [batch, TextureView(to), TextureView(from), samples, step, TextureView(&fronts)];
            (context.pipelines.compute(gpu, layout, &source), layout.bind(gpu, &resources))
        };
        let widening = |channel: usize| {
            let (from, to) = if channel.is_multiple_of(2) { (&floors, &spare) } else { (&spare, &floors) };
            dispatch(Stage::WIDENS, from, to, [WIDENINGS[channel], channel as u32, 0, 0])
        };
        Self {
            guides: [
                dispatch(Stage::SORTS, &floors, &spare, [0; 4]),
                dispatch(Stage::HORIZON, &spare, &guides, [0, usual[0], usual[1], usual[2]]),
            ],
            floors: [0, 1].map(|with_fronts| dispatch(Stage::FLOOR, &guides, &floors, [with_fronts, 0, 0, 0])),
            widenings: std::array::from_fn(widening),
        }
    }

    /// After the probe.
    pub fn encode_guides(&self, encoder: &mut wgpu::CommandEncoder, cells: [u32; 2]) {
        encode(encoder, self.guides.iter().chain(&self.floors[..1]).chain(&self.widenings), cells);
    }

    /// After the fronts are drawn.
    pub fn encode_floors(&self, encoder: &mut wgpu::CommandEncoder, cells: [u32; 2]) {
        encode(encoder, self.floors[1..].iter().chain(&self.widenings), cells);
    }
}

fn encode<'a>(encoder: &mut wgpu::CommandEncoder, dispatches: impl Iterator<Item = &'a Dispatch>, cells: [u32; 2]) {
    gpu::dispatch_each(encoder, "guide", dispatches, cells.map(|side| side.div_ceil(WORKGROUP_SIDE)));
}
