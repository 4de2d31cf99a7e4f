//! From a scene to pixels: camera and plan, the generation loop, drawing, scenery and tiles.

pub(crate) mod axes;
mod blocks;
pub(crate) mod bounds;
pub(crate) mod camera;
pub(crate) mod dive;
pub(crate) mod dress;
mod foliage;
mod grow;
mod head;
pub(crate) mod land;
pub(crate) mod lettering;
pub(crate) mod marks;
pub(crate) mod oracle;
pub(crate) mod outfit;
pub(crate) mod pacer;
mod packing;
pub(crate) mod picture;
pub(crate) mod pilot;
mod plan;
mod programs;
mod recall;
pub(crate) mod renderer;
pub(crate) mod scenery;
mod shadows;
pub(crate) mod shapes;
pub(crate) mod shared;
pub(crate) mod specks;
pub(crate) mod stage;
pub(crate) mod tuning;
mod twigs;
mod workspace;

#[cfg(test)]
mod tests;

use crate::gpu::Gpu;
use crate::gpu::pipelines::Pipelines;
use crate::gpu::timer::Timer;
use crate::{Error, Result};

/// Hears a picture's progress, from 0 to 1, before each submission. Returning false stops the picture.
pub(crate) type Watcher<'a> = &'a dyn Fn(f64) -> bool;

/// The parts that a picture's time is split into.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    /// Survey, framing and pilot, on the host.
    Plan,
    /// Generations written from their parent buffer, and the fine marks among them.
    Grow,
    /// The last generations, grown in registers and added straight to pixels.
    Twigs,
    /// Instanced quads.
    Draw,
    /// Clearing, scenery, resolving and encoding to sRGB.
    Compose,
    ReadBack,
}

impl Step {
    pub const NAMES: [&str; 6] = ["plan", "grow", "twigs", "draw", "compose", "read_back"];
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Stats {
    /// Counted by the shaders as they grow them, once each however many tiles and passes repeat the work.
    pub segments: u64,
    /// By [`Step`].
    pub seconds: [f64; 6],
    /// What each step worked through, repeats included: segments, segments, quads, then pixels.
    pub items: [u64; 6],
    /// The most bytes of buffers and textures that a picture was given.
    pub gpu_bytes: u64,
    pub longest_submission: f64,
}

/// What every part of the engine needs while a picture is drawn.
struct Context<'a> {
    gpu: &'a Gpu,
    layouts: &'a programs::Layouts,
    pipelines: &'a Pipelines,
    timer: &'a Timer,
    stats: &'a mut Stats,
    tuning: tuning::Tuning,
    watcher: Watcher<'a>,
    /// Progress is part tiles finished, and part segments grown out of those expected.
    first_segment: u64,
    expected: f64,
    tiles_done: f64,
    tile_share: f64,
}

impl Context<'_> {
    /// Submits what `record` encodes and waits for it.
    fn run(&mut self, step: Step, record: impl FnOnce(&mut wgpu::CommandEncoder)) -> Result<()> {
        let grown = ((self.stats.segments - self.first_segment) as f64 / self.expected).min(1.0);
        if !(self.watcher)(self.tile_share * self.tiles_done + (1.0 - self.tile_share) * grown) {
            return Err(Error::cancelled());
        }
        let seconds = self.timer.run(self.gpu, record)?;
        self.stats.seconds[step as usize] += seconds;
        self.stats.longest_submission = self.stats.longest_submission.max(seconds);
        Ok(())
    }
}
