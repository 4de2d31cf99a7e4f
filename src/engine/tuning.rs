//! Choices whose best value differs between a software adapter and hardware. `dendra bench --sweep` tries others.
//! Only `makes_tufts` can change a picture, and it is the same for every adapter.

use crate::gpu::{Gpu, WIDE_ATOMICS};

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub(crate) struct Tuning {
    /// Invocations in a workgroup, up to 256.
    pub workgroup: u32,
    /// The most items that one invocation takes from a queue, and the fewest workgroups that keep the device busy.
    pub items: u32,
    pub least_workgroups: u32,
    /// Whether the last generations may be summed in registers. Their segments then leave no records to read back.
    pub makes_tufts: bool,
    /// Whether to keep the driver from specialising shaders on their uniforms: see `src/wgsl/uniforms.rs`.
    pub hides_uniforms: bool,
    /// Whether growth reads a parent again for each child, which spares some twenty registers.
    pub reloads_parents: bool,
    /// Whether to add to a layer in one step. Only where the device can.
    pub wide_atomics: bool,
    /// Whether queues hold 64-bit numbers: see [`crate::wgsl::layout::Words`]. Only where the device has them.
    pub wide_words: bool,
    /// The most parents in one dispatch.
    pub batch: u32,
    /// The steps of growth that are recorded at a time. One that has nothing to do still costs a little.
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
        let cores = || std::thread::available_parallelism().map_or(1, usize::from) as u32;
        match gpu.is_software() {
            true => Self { wide_atomics, wide_words: wide_atomics, least_workgroups: 2 * cores(), ..Self::SOFTWARE },
            false => Self { wide_atomics, hides_uniforms: gpu.info.driver == "llvmpipe", ..Self::HARDWARE },
        }
    }

    /// Measured on Mesa's lavapipe.
    pub const SOFTWARE: Self = Self {
        workgroup: 8,
        items: 128,
        least_workgroups: 4,
        makes_tufts: true,
        hides_uniforms: true,
        reloads_parents: false,
        wide_atomics: false,
        wide_words: false,
        batch: 1 << 14,
        steps: 8,
        defers: false,
        tile_bytes: 48 << 20,
        submission_work: 3e7,
    };

    /// Reasoned, not measured: an item for each invocation, and batches that fill a wide device.
    pub const HARDWARE: Self = Self {
        workgroup: 128,
        items: 1,
        least_workgroups: 1,
        makes_tufts: true,
        hides_uniforms: false,
        reloads_parents: true,
        wide_atomics: false,
        wide_words: false,
        batch: 1 << 20,
        steps: 16,
        defers: true,
        tile_bytes: u64::MAX,
        submission_work: 6e7,
    };
}

/// The largest binding and texture at wgpu's default limits.
pub(crate) const MAX_BINDING: u64 = 128 << 20;
pub(crate) const MAX_TILE: u32 = 8192;

/// What the user and the adapter allow.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget {
    pub memory: u64,
    pub tile: Option<u32>,
    pub tuning: Tuning,
    /// For tests: as little room as growth can work in, so that every generation splits.
    pub cramped: bool,
}

impl Budget {
    pub fn less(self, bytes: u64) -> Self {
        Self { memory: self.memory.saturating_sub(bytes), ..self }
    }
}
