//! Estimates how much of each cluster those before it hide, so that a frame can spend fewer points on the far side of a crown.

use super::cut::Cut;
use crate::engine::setup::View;
use glam::{DVec2, IVec2};

/// The cells down the picture.
const ROWS: f64 = 15.0;
/// Leaves lie in clumps, so they hide only as much as this share of their ink would if it were spread evenly.
const CLUMPING: f64 = 0.7;
/// A cluster is coarser once less than this share of it shows, by up to these octaves.
const UNSEEN: f64 = 0.6;
const MOST_OCTAVES: f64 = 2.0;

/// For each fork, the octaves of detail that would not show. `ink` is the pixels in a share of 1.
pub(super) fn unseen_octaves(View { camera, grower, appearance, .. }: &View, cut: &Cut, ink: f64) -> Vec<f64> {
    if !grower.traits.solid || appearance.mono {
        return vec![0.0; cut.forks.len()];
    }
    let cell = f64::from(camera.size.height) / ROWS;
    let cells = IVec2::new((f64::from(camera.size.width) / cell) as i32 + 2, ROWS as i32 + 2);
    let clusters = cut.forks.iter().enumerate().filter(|(_, fork)| fork.children.is_none());
    let mut clusters = Vec::from_iter(clusters.map(|(index, fork)| {
        let (point, depth, _) = camera.project(fork.node.base + fork.node.heading * (0.35 * fork.radius));
        (index, (point + camera.middle()) / cell, depth)
    }));
    clusters.sort_by(|a, b| b.2.total_cmp(&a.2));

    // For each fork: the sum of its clusters' shares times their transmittances, and that of their shares.
    let (mut sums, mut optical_depths) =
        (vec![DVec2::ZERO; cut.forks.len()], vec![0.0; cells.element_product() as usize]);
    for (index, place, _) in clusters {
        let (share, mut before) = (cut.forks[index].share, 0.0);
        for corner in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
            let at = place.floor().as_ivec2().saturating_add(corner);
            let weight = (1.0 - (place - at.as_dvec2()).abs()).element_product();
            if at.cmpge(IVec2::ZERO).all() && at.cmplt(cells).all() {
                let depth = &mut optical_depths[(at.y * cells.x + at.x) as usize];
                before += weight * *depth;
                *depth += weight * CLUMPING * ink * share / (cell * cell);
            }
        }
        sums[index] = share * DVec2::new(f64::exp(-before), 1.0);
    }
    for (index, fork) in cut.forks.iter().enumerate().rev() {
        sums[index] = fork.children.clone().map_or(sums[index], |children| sums[children].iter().sum());
    }
    sums.iter().map(|sum| (UNSEEN * sum.y / sum.x.max(1e-30)).log2().clamp(0.0, MOST_OCTAVES)).collect()
}
