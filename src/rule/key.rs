//! Random numbers that depend only on (seed, tree, path, purpose). `shaders/common/key.wgsl` is the twin.
//!
//! Every stored scene depends on these bits: they can never change.

/// Names one segment: a 64-bit hash of the seed, the tree and the path from the trunk.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Key(pub u32, pub u32);

/// Purposes of the draws that are not a rule's own. A rule numbers its draws below 32.
pub(crate) mod purpose {
    pub const SWAY: u32 = 32;
    pub const FORMULA: u32 = 33;
    pub const SHIFT_X: u32 = 34;
    pub const SHIFT_Y: u32 = 35;
    pub const TONE: u32 = 36;
    pub const WIDTH: u32 = 37;
    pub const PRUNE: u32 = 38;
    pub const FOLLOW: u32 = 39;
    pub const CENSUS: u32 = 40;
    pub const LIGHT: u32 = 41;
    pub const LIGHT_COLOR: u32 = 42;
    /// How long a segment of an unfolding tree keeps its leaves.
    pub const LIFE: u32 = 43;
    /// What sways the autopilot between branches that are as good.
    pub const WHIM: u32 = 44;
    pub const TINT: u32 = 45;
    /// Leaf `i` draws from `LEAF + 16 × i` on.
    pub const LEAF: u32 = 64;
    /// A formula's `runif` and `rnorm` draw from `DRAWS + 4 × its purpose + the point`.
    pub const DRAWS: u32 = 1024;
}

const GOLDEN: u32 = 0x9e37_79b9;

pub(crate) fn mix(mut bits: u32) -> u32 {
    bits = (bits ^ (bits >> 16)).wrapping_mul(0x7feb_352d);
    bits = (bits ^ (bits >> 15)).wrapping_mul(0x846c_a68b);
    bits ^ (bits >> 16)
}

impl Key {
    /// The key whose children are the trunks.
    pub fn root(seed: u64) -> Self {
        Self(seed as u32, (seed >> 32) as u32).child(0).child(0)
    }

    /// One to one for a given index, so two paths that have parted meet again only by a 2^-64 chance.
    pub fn child(self, index: u32) -> Self {
        let first = mix(self.0.wrapping_add(index.wrapping_add(1).wrapping_mul(GOLDEN)) ^ self.1);
        Self(first, (self.1 ^ (self.1 >> 15)).wrapping_mul(0x2c1b_3c6d).wrapping_add(first))
    }

    pub fn bits(self, purpose: u32) -> u32 {
        mix(self.1.wrapping_add(purpose.wrapping_mul(GOLDEN)) ^ self.0.rotate_left(16))
    }

    /// Uniform in [0, 1), in 24 bits so that f32 holds it exactly.
    pub fn unit(self, purpose: u32) -> f64 {
        f64::from(self.bits(purpose) >> 8) / 16_777_216.0
    }

    /// Uniform in [-1, 1).
    pub fn signed(self, purpose: u32) -> f64 {
        2.0 * self.unit(purpose) - 1.0
    }

    /// Uniform among `count` choices, at most 65,536.
    pub fn pick(self, purpose: u32, count: u32) -> u32 {
        ((self.bits(purpose) >> 16) * count) >> 16
    }

    /// True with this chance. The comparison is made in f32, as the shaders make it.
    pub fn chance(self, purpose: u32, chance: f64) -> bool {
        (self.unit(purpose) as f32) < chance as f32
    }

    /// A standard normal draw, within ±[`NORMAL_LIMIT`]. Uses this purpose and the next.
    pub fn normal(self, purpose: u32) -> f64 {
        (-2.0 * (1.0 - self.unit(purpose)).ln()).sqrt() * (std::f64::consts::TAU * self.unit(purpose + 1)).cos()
    }
}

/// sqrt(-2 ln 2^-24), rounded up.
pub(crate) const NORMAL_LIMIT: f64 = 5.77;
