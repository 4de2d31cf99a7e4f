//! Summaries of timings, and the likeness of two pictures.

use glam::DVec3;

pub(super) fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

pub(super) fn percentile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

/// The mean colour of each block of 4 by 4 pixels, from RGBA.
pub(super) fn blocks(rgba: &[u8], width: u32) -> Vec<DVec3> {
    let level = |x: u32, y: u32| {
        DVec3::from(std::array::from_fn(|channel| rgba[4 * (y * width + x) as usize + channel].into()))
    };
    let block = |x: u32, y: u32| (0..16).map(|place| level(4 * x + place % 4, 4 * y + place / 4)).sum::<DVec3>() / 16.0;
    (0..(rgba.len() / 16) as u32 / width).flat_map(|y| (0..width / 4).map(move |x| block(x, y))).collect()
}

/// The peak signal-to-noise ratio of two pictures' blocks.
pub(super) fn decibels(first: &[DVec3], second: &[DVec3]) -> f64 {
    let squares: f64 = first.iter().zip(second).map(|(first, second)| first.distance_squared(*second)).sum();
    10.0 * (255.0 * 255.0 * 3.0 * first.len() as f64 / squares.max(1.0)).log10()
}
