//! Leaves that have left the main tree: those in the air, and those that lie on a world's land. The host makes them, since
//! they are few, and far from the twigs whose bounds cull the rest.

use super::Marker;
use super::foliage::Placed;
use super::instances::Shape;
use super::mark::Mark;
use crate::engine::setup::Trees;
use crate::rule::Node;
use crate::rule::key::Key;
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

/// Those on the land at a `land.litter` of 1. Where they would be fewer pixels long than this, the ground's own pattern serves.
const MOST_LYING: f64 = 9000.0;
const LEAST_LYING_PIXELS: f64 = 3.0;
/// How far the wind carries a leaf, and how far from that it may land, over the height that it falls.
const DRIFT: f64 = 0.22;
const SCATTER: f64 = 0.3;

/// A leaf of the tree's own, which has turned, or is a petal while the tree blooms.
fn loose_leaf(marker: &Marker, twig: &Node, key: Key) -> Placed {
    let (foliage, twig) = (marker.foliage(), Node { key, ..*twig });
    let leaf = foliage.placed(&twig, &marker.limbs().limb(&twig), 0, 1.0);
    match marker.foliage.flower_share > 0.0 {
        true => foliage.in_form(leaf, Shape::Flower, 0.7),
        false => Placed { shape: Shape::Leaf, albedo: marker.paint.gradient(1, 0.45 + 0.55 * key.unit(0)), ..leaf },
    }
}

pub(crate) fn marks(marker @ Marker { view, .. }: &Marker) -> Vec<Mark> {
    let (document, land) = (&view.document, view.setup.framing.land());
    let pixels = document.leaves.size.1 * view.camera.project(DVec3::ZERO).2;
    let is_littered = land.is_some() && pixels > LEAST_LYING_PIXELS && !document.is_transparent();
    let lying =
        if is_littered { (MOST_LYING * document.land.litter * (1.0 - document.land.snow).powi(4)) as u32 } else { 0 };
    loose(marker, lying)
}

/// A reduced frame has only these.
pub(crate) fn in_air(marker: &Marker) -> Vec<Mark> {
    loose(marker, 0)
}

fn loose(marker @ Marker { view, .. }: &Marker, lying: u32) -> Vec<Mark> {
    let (document, land, sample) = (&view.document, view.setup.framing.land(), &view.setup.survey.sample);
    let shows = view.appearance.has_leaves() && view.appearance.casts.is_none() && view.trees != Trees::Forest;
    if !shows || view.stage.has_unfolded() || view.stage.outpost.is_some() || lying + document.air.leaves == 0 {
        return Vec::new();
    }
    let twigs = Vec::from_iter(sample.iter().map(|(node, _)| node).filter(|node| view.grower.is_leaf(node)));
    let ground = |point: DVec3| point.with_y(land.map_or(0.0, |land| land.under(point)));
    let leaf = |(is_falling, index): (bool, u32)| {
        let key = view.grower.root.child(u32::MAX - u32::from(is_falling)).child(index);
        let twig = twigs.get((key.unit(1) * twigs.len() as f64) as usize)?;
        let leaf = loose_leaf(marker, twig, key);
        let stray = DVec2::from_angle(TAU * key.unit(2)) * (SCATTER * key.unit(3));
        let landing = ground(leaf.center + DVec3::new(DRIFT * key.unit(4) + stray.x, 0.0, stray.y) * leaf.center.y);
        let (center, turn, tilt, size) = if is_falling {
            // It falls once in each loop of the wind, and swings from side to side as it spins.
            let part = (document.motion.time + key.unit(5)).fract();
            let swing = (TAU * (3.0 * part + key.unit(6))).sin();
            let center = leaf.center.lerp(landing, part) + DVec3::X * (6.0 * leaf.half * swing * (4.0 * part).min(1.0));
            (center, 2.0 * part + key.unit(7), 1.1 * swing, (20.0 * part.min(1.0 - part)).min(1.0))
        } else {
            let grass = land.map_or(0.0, |land| land.unit * document.land.grass);
            (landing + DVec3::Y * (0.4 * leaf.half + 0.6 * grass * key.unit(5)), key.unit(7), 0.5 * key.signed(6), 1.0)
        };
        let direction = DVec3::X.rotate_z(tilt).rotate_y(TAU * turn);
        let side = DVec3::Z.rotate_x(0.8 * key.signed(8)).rotate_z(tilt).rotate_y(TAU * turn);
        let half = leaf.half * size * view.camera.framing.presence(view.camera.view_point(center).z);
        (half > 0.0)
            .then(|| Mark::Leaf(marker.foliage().mark_of(twig, Placed { center, direction, side, half, ..leaf })))
    };
    let all = (0..document.air.leaves).map(|index| (true, index)).chain((0..lying).map(|index| (false, index)));
    all.filter_map(leaf).collect()
}
