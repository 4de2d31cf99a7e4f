//! Choices whose best value differs between a software adapter and hardware. `dendra bench --sweep` tries others.

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Tuning {
    /// Invocations in a workgroup.
    pub workgroup: u32,
    /// The longest thin stroke that compute draws, in pixels. Longer ones are quads.
    pub fine_length: f64,
    /// The most paths that one invocation grows in registers.
    pub twig_paths: u32,
    /// Whether plain trees end in `shaders/sprig.wgsl`. Hardware hides latency with more threads instead.
    pub sprigs: bool,
    /// The most parents in one dispatch.
    pub batch: u32,
    /// Generations run back to back, with no read-back between, while they cannot exceed this many segments. Each
    /// is dispatched at its greatest possible size, which is free on hardware and is not on a CPU.
    pub burst: u32,
    /// The most pixels in a tile. On a CPU, small tiles stay in cache and touch little fresh memory.
    pub tile_pixels: u64,
    /// The work of one submission, in the pilot's units. Windows resets a GPU that is busy for 2 s.
    pub submission_work: f64,
}

impl Tuning {
    /// Measured on Mesa's lavapipe.
    pub const SOFTWARE: Self = Self {
        workgroup: 16,
        fine_length: 32.0,
        twig_paths: 512,
        sprigs: true,
        batch: 1 << 16,
        burst: 256,
        tile_pixels: 1 << 20,
        submission_work: 8e6,
    };

    /// Reasoned, not measured: short loops that diverge little, and large batches that fill a wide device.
    pub const HARDWARE: Self = Self {
        workgroup: 128,
        fine_length: 8.0,
        twig_paths: 32,
        sprigs: false,
        batch: 1 << 20,
        burst: 1 << 18,
        tile_pixels: 1 << 23,
        submission_work: 6e7,
    };
}
