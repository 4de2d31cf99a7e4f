//! Choices whose best value differs between a software adapter and hardware. None changes the picture.
//! `dendra bench --sweep` tries others.

use crate::gpu::{Gpu, WIDE_ATOMICS};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Tuning {
    /// Invocations in a workgroup.
    pub workgroup: u32,
    /// The forks that can wait in one invocation's registers, and the most segments that it grows.
    pub twig_slots: u32,
    pub twig_segments: u32,
    /// Whether a rule may sum its small subtrees from lists. Their segments then make no marks that could be read back.
    pub lists_tufts: bool,
    /// Whether to keep the driver from specialising shaders on their uniforms: see `src/wgsl/uniforms.rs`.
    pub hides_uniforms: bool,
    /// Whether to add to a layer in one step. Only where the device can.
    pub wide_atomics: bool,
    /// The most parents in one dispatch.
    pub batch: u32,
    /// The steps of the generation loop that are recorded at a time. One that has nothing to do still costs a little.
    pub steps: u32,
    /// Whether to go on recording without waiting for the GPU. On a CPU a wait is free, and spares idle steps.
    pub defers: bool,
    /// The most bytes in a tile's accumulators. On a CPU, small tiles stay in cache and touch little fresh memory.
    pub tile_bytes: u64,
    /// The work of one submission, in the forecast's units. Windows resets a GPU that is busy for 2 s.
    pub submission_work: f64,
}

impl Tuning {
    pub fn of(gpu: &Gpu) -> Self {
        let wide_atomics = gpu.device.features().contains(WIDE_ATOMICS);
        Self { wide_atomics, ..if gpu.is_software() { Self::SOFTWARE } else { Self::HARDWARE } }
    }

    /// Measured on Mesa's lavapipe.
    pub const SOFTWARE: Self = Self {
        workgroup: 16,
        twig_slots: 6,
        twig_segments: 2048,
        lists_tufts: true,
        hides_uniforms: true,
        wide_atomics: false,
        batch: 1 << 14,
        steps: 8,
        defers: false,
        tile_bytes: 80 << 20,
        submission_work: 3e7,
    };

    /// Reasoned, not measured: few registers, short loops that diverge little, and batches that fill a wide device.
    pub const HARDWARE: Self = Self {
        workgroup: 128,
        twig_slots: 4,
        twig_segments: 128,
        lists_tufts: true,
        hides_uniforms: false,
        wide_atomics: false,
        batch: 1 << 20,
        steps: 16,
        defers: true,
        tile_bytes: u64::MAX,
        submission_work: 6e7,
    };
}
