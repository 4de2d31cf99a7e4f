//! How far the wind turns a segment. The twin of `sway_of` in `shaders/tree/node.wgsl`.

use crate::rule::key::{Key, purpose};
use std::f64::consts::TAU;

/// How a close view tames the wind. Every ancestor's sway adds up, so in a deep one the whole picture would reel.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Calm {
    /// From 0 for the whole tree's wind, to 1.
    pub share: f64,
    /// One over the view's height.
    pub inverse_span: f64,
    /// Leaves only the slow sway that the camera rides.
    pub is_ridden: bool,
}

/// A gust travels out from the trunk, and thin branches add a faster flutter. Both are zero at time 0 and repeat with
/// each loop. The angle is for a wind of 1.
pub(super) fn angle(key: Key, generation: u32, size: f64, time: f64, calm: Calm) -> f64 {
    let (count, seen) = (f64::from(generation), size * calm.inverse_span);
    let wave = |cycles: f64, phase: f64| (TAU * (cycles * time + phase)).sin() - (TAU * phase).sin();
    let strength = (1.0 - calm.share) / (count + 8.0) + calm.share / 24.0;
    let gust = wave(1.0, -0.025 * f64::from(generation % 40)) * 0.07 * strength;
    let flutter =
        wave(f64::from(2 + (generation / 4).min(4)), key.unit(purpose::SWAY)) * 0.035 * count / (count + 16.0);
    let ridden = if calm.is_ridden { calm.share * (seen / 0.15 - 0.3).clamp(0.0, 1.0) } else { 1.0 };
    (gust + flutter / (1.0 + 30.0 * calm.share * seen)) * (1.0 - calm.share * (seen - 1.0).clamp(0.0, 1.0)) * ridden
}
