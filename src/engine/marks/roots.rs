//! The buttresses that spread from a trunk's foot into the ground. They are few, so the host makes them.

use super::Marker;
use super::instances::stroke_flags::{ROOT, ROUND_BASE, ROUND_TIP};
use super::mark::{Mark, Wood};
use crate::engine::setup::terrain::FORESHORTENING;
use crate::engine::setup::{Stage, View};
use crate::rule::Node;
use crate::rule::key::Key;
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

const COUNT: u32 = 14;
/// How deep a tip lies in a world's land, in radii of the trunk.
const BURIED: f64 = 0.12;
/// A world's further trees have them once the trunk is this many pixels wide.
const LEAST_ROOTED: f64 = 5.0;

/// A quadratic Bézier in the world. Its radii are shares of the trunk's.
pub(crate) struct Root {
    pub points: [DVec3; 3],
    pub radii: [f64; 3],
    key: Key,
}

/// The roots of a trunk with these points and this radius.
pub(crate) fn in_world(
    view: &View,
    trunk: Node,
    [foot, control, _]: [DVec3; 3],
    radius: f64,
) -> impl Iterator<Item = Root> {
    let spread = view.document.wood.roots * (0.7 + 0.5 * view.grower.traits.flare.clamp(1.0, 3.0));
    (0..COUNT).map(move |index| {
        let key = trunk.key.child(u32::MAX - index);
        let outward = |turn: f64| {
            let way = DVec2::from_angle(TAU * (f64::from(index) + 0.3 * key.signed(0) + turn) / f64::from(COUNT));
            DVec3::new(way.x, 0.0, way.y) * radius
        };
        // Short ones fill the gaps between the long.
        let (more, height, tip) = if index % 2 == 0 { (0.5 + 0.9 * key.unit(1), 3.2, 0.05) } else { (0.0, 1.8, 0.2) };
        let reach = spread * (0.15 + 0.3 * key.unit(4) + more);
        let points = [
            foot + (1.6 * (control - foot)).clamp_length_max((height + 1.2 * key.unit(2)) * radius)
                + outward(0.0) * 0.28,
            foot + outward(0.0) * (0.5 + 0.14 * reach),
            foot + outward(0.6 * key.signed(3)) * (1.15 + reach),
        ];
        Root { points, radii: [0.5, 0.6, tip], key }
    })
}

fn of_trunk(marker: &Marker, trunk: &Node) -> impl Iterator<Item = Mark> {
    let (view, limbs) = (&marker.view, marker.limbs());
    let (limb, camera, solid) = (limbs.limb(trunk), &view.camera, view.grower.traits.solid);
    let (wood, (_, foot_depth, scale)) = (limbs.wood(trunk, &limb), camera.project(limb.points[0]));
    let radius = wood.radii[0] / scale;
    // Painted ground is drawn as if seen from above, whatever the camera's pitch.
    let (land, lacking) =
        (view.setup.framing.land(), 1.0 / FORESHORTENING - camera.framing.world_direction(DVec3::Z).y);
    let tilt = if land.is_some() { 0.0 } else { lacking.max(0.0) * scale };
    in_world(view, *trunk, limb.points, radius).map(move |Root { mut points, radii, key }| {
        if let Some(land) = land {
            // Its top follows a trunk that bends.
            let [foot, control, tip] = limb.points;
            let along = (points[0].distance(foot) / (2.0 * control.distance(foot))).min(1.0);
            points[0] += along * along * (foot - 2.0 * control + tip);
            // It runs along the slope, and its tip is buried.
            points[2].y = land.under(points[2]) - BURIED * radius;
            points[1].y = points[1].y.min(points[2].y + 2.0 * BURIED * radius);
        }
        let seen = points.map(|point| camera.project(point));
        // One that stands before the trunk fades into it at the top.
        let is_before = view.appearance.lit && seen[1].1 - foot_depth > 0.3 * radius;
        let top = wood.colors[0].with_w(if is_before { 0.0 } else { wood.colors[0].w });
        let nearness = ((seen[2].1 - foot_depth) / (8.0 * radius.max(1e-30)) + 0.5).clamp(0.0, 1.0);
        Mark::Wood(Wood {
            points: seen.map(|(point, depth, _)| point + DVec2::Y * (tilt * (depth - foot_depth))),
            radii: radii.map(|share| share * wood.radii[0]),
            flare: 0.0,
            depths: seen.map(|seen| seen.1),
            flags: ROOT | ROUND_BASE | ROUND_TIP,
            colors: [top, wood.colors[0], wood.colors[0]],
            order: wood.order + if solid { 0 } else { 1 + (64.0 * nearness) as u32 },
            key,
            ..wood
        })
    })
}

pub(crate) fn marks(marker: &Marker) -> Vec<Mark> {
    let view = &marker.view;
    let trunks = if view.appearance.roots && view.appearance.casts.is_none() { view.roots() } else { Vec::new() };
    let is_near = |trunk: &Node| {
        let (_, depth, scale) = view.camera.project(trunk.base);
        trunk.width * scale * view.camera.framing.presence(depth) > LEAST_ROOTED
    };
    trunks
        .iter()
        .filter(|node| node.generation == 0 && view.grower.has_wood(node))
        .filter(|trunk| view.forest_tree(trunk).is_none() || (view.setup.world.is_some() && is_near(trunk)))
        .flat_map(|trunk| of_trunk(marker, trunk))
        .collect()
}

/// How far they reach down the picture from a foot, in land space.
pub(crate) fn depth_below(marker: &Marker) -> f64 {
    let View { setup, camera, stage, .. } = &marker.view;
    if stage.focus.is_some() {
        // The land is not seen through this camera.
        let mut home = stage.scene.clone();
        home.camera.go_home();
        return Stage::new(&home, setup)
            .map_or(0.0, |home| depth_below(&Marker::of(View::new(&home, home.camera(camera.size)))));
    }
    let foot = camera.project(DVec3::ZERO).0.y;
    let lowest = |mark: &Mark| match mark {
        Mark::Wood(wood) => [0.5, 0.75, 1.0].map(|t| wood.at(t).0.y + wood.radius(t)).into_iter().fold(foot, f64::max),
        Mark::Leaf(_) => foot,
    };
    (marks(marker).iter().map(lowest).fold(foot, f64::max) - foot) / (camera.pixels_per_unit * setup.framing.height)
}
