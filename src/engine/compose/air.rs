//! Snowflakes and fireflies, which drift before the tree. Every path closes after one loop.
//!
//! Before a painted backdrop they lie on the picture, and in a world they hang about the tree. In flight they hang in space
//! about the branches that lead to the point in view, each swarm as large as its branch, so they pass with parallax at every scale.

use super::particles::{Particle, particle, scatter};
use crate::engine::setup::View;
use crate::engine::setup::eye::Eye;
use crate::engine::setup::stage::Landmark;
use crate::engine::setup::world::{World, lamps};
use crate::rule::key::Key;
use crate::scene::Document;
use glam::{DVec2, DVec3, Vec3Swizzles, Vec4};
use std::f64::consts::TAU;

/// A branch has a swarm while it is between these shares of the view's height.
const SWARM_SIZES: [f64; 2] = [0.06, 1.5];
/// How far the swarm reaches, in the branch's sizes, and its share of the scene's particles.
const SWARM_REACH: f64 = 4.0;
const SWARM_SHARE: f64 = 0.3;
const MOST_IN_SWARM: f64 = 4000.0;
/// In a world: how far from the tree snow falls, in its heights, and how many flakes there are for each in a usual picture.
const FLAKE_REACH: f64 = 3.5;
const FLAKES_ABOUT: f64 = 9.0;
const MOST_IN_WORLD: f64 = 200_000.0;

struct Air<'a> {
    document: &'a Document,
    time: f64,
}

impl Air<'_> {
    fn circling(&self, key: Key, cycles: u32) -> DVec2 {
        DVec2::from_angle(TAU * (f64::from(cycles) * self.time + key.unit(8)))
    }

    /// From -0.5 to 0.5. A flake fades in, falls for one loop and fades out.
    fn fallen(&self, key: Key) -> f64 {
        (self.time + key.unit(3)).fract() - 0.5
    }

    /// `near` is from 0 to 1 on the picture, and more for what passes close in flight.
    fn flake(&self, key: Key, point: DVec2, near: f64, shown: f64) -> Particle {
        let opacity =
            (3.0 - 6.0 * self.fallen(key).abs()).min(1.0) * (0.75 - 0.45 * near.min(1.0)) * (0.4 + 0.6 * key.unit(4));
        let (size, color) = (0.00045 + 0.0022 * near, Vec4::from(self.document.air.snow_color.linear()));
        particle(point, size, 3.6 * size, color.with_w(1.0) * color.w * (opacity * shown) as f32, [0.0; 2])
    }

    fn firefly(&self, key: Key, point: DVec2, near: f64, shown: f64) -> Particle {
        let pulse = (0.5 + 0.5 * self.circling(key.child(1), 1 + key.pick(4, 2)).x).powi(2);
        let (size, color) = (0.0005 + 0.001 * near, Vec4::from(self.document.air.firefly_color.linear()));
        particle(
            point,
            size,
            16.0 * size,
            color.with_w(0.0) * color.w * ((0.1 + 1.3 * pulse) * shown) as f32,
            [0.13, 0.0],
        )
    }

    fn on_picture(&self, shown: f64) -> impl Iterator<Item = Particle> {
        let document @ Document { air, ground, water, .. } = self.document;
        let flakes = scatter(document, 2, air.snow).map(move |(key, point)| {
            let near = key.unit(2).powi(5);
            let fall = (0.1 + 0.35 * near) * self.fallen(key);
            self.flake(
                key,
                point + DVec2::new(0.25 * fall + (0.003 + 0.01 * near) * self.circling(key, 1).x, -fall),
                near,
                shown,
            )
        });
        let fireflies = scatter(document, 3, air.fireflies).map(move |(key, point)| {
            let lowest = (0.55 * ground.level).max(water.level);
            let home = DVec2::new(point.x, lowest + (ground.level - lowest + air.firefly_height) * point.y.powf(1.7));
            let point = home + 0.012 * self.circling(key, 1) + 0.004 * self.circling(key.child(0), 2).perp();
            self.firefly(key, point, key.unit(2).powi(3), shown)
        });
        flakes.chain(fireflies)
    }

    /// They fill a disc about the tree, whose middle a usual picture shows.
    fn in_world(&self, view: &View, world: &World, shown: f64) -> Vec<Particle> {
        let (air, land, eye) = (&self.document.air, &world.land, Eye::new(&view.stage, &view.camera, &world.land));
        let seen = |place: DVec2, height: f64| {
            let (point, along) = eye.project(DVec3::new(place.x, height, place.y) - eye.position)?;
            // The size that it would have at the tree, over its own.
            let nearness = eye.focal_length() / eye.picture_height() / along;
            Some((eye.in_sky_space(point), nearness))
                .filter(|(point, _)| point.abs().max_element() < 20.0 && nearness < 12.0)
        };
        let flakes = lamps::in_disc(land, 2, (f64::from(air.snow) * FLAKES_ABOUT).min(MOST_IN_WORLD)).filter_map(
            |(key, place)| {
                let fall = 0.25 * self.fallen(key);
                let place = place * FLAKE_REACH + DVec2::X * 0.25 * fall + 0.01 * self.circling(key, 1);
                let (point, nearness) = seen(place, 2.0 * key.unit(5) - fall)?;
                Some(self.flake(
                    key,
                    point,
                    (0.25 * (nearness - 0.5) * (0.4 + key.unit(2))).max(0.0),
                    shown * nearness.min(1.0),
                ))
            },
        );
        let fireflies = lamps::fireflies(self.document, land).filter_map(|(key, home)| {
            let place = home.xz() + 0.015 * self.circling(key, 1);
            let (point, nearness) = seen(place, home.y + 0.005 * self.circling(key.child(0), 2).x)?;
            Some(self.firefly(
                key,
                point,
                (0.4 * (nearness - 0.6)).max(0.0) + nearness.min(1.0) * key.unit(2).powi(3),
                shown * nearness.min(1.0),
            ))
        });
        flakes.chain(fireflies).collect()
    }

    fn swarm(&self, view: &View, branch: &Landmark, add: &mut dyn FnMut(Particle)) {
        let (camera, span) = (&view.camera, view.stage.framing.height);
        let part = (branch.size / span / SWARM_SIZES[0]).ln() / (SWARM_SIZES[1] / SWARM_SIZES[0]).ln();
        let shown = view.stage.flight() * (4.0 * part.min(1.0 - part)).min(1.0);
        let (air, height) = (&self.document.air, f64::from(camera.size.height));
        for (kind, count) in [air.snow, air.fireflies].into_iter().enumerate().filter(|_| shown > 0.0) {
            for index in 0..(SWARM_SHARE * f64::from(count)).ceil().min(MOST_IN_SWARM) as u32 {
                let key = branch.key.child(u32::MAX - kind as u32).child(index);
                let drift = match kind {
                    0 => DVec2::new(0.25, -1.0) * self.fallen(key) + 0.04 * self.circling(key, 1),
                    _ => 0.1 * self.circling(key, 1) + 0.04 * self.circling(key.child(0), 2).perp(),
                };
                let offset = DVec3::from([0, 1, 5].map(|draw| key.signed(draw))) * SWARM_REACH + drift.extend(0.0);
                let (pixel, depth, scale) = camera.project(branch.base + offset * branch.size);
                let point = DVec2::new(pixel.x, -pixel.y) / height + DVec2::Y / 2.0;
                // Nothing hides them, so those that the crown would are faded instead.
                let shown = shown * camera.framing.presence(depth) * (1.0 + depth / span).clamp(0.0, 1.0);
                let near = (6.0 * branch.size * scale / height * (0.3 + 0.7 * key.unit(2))).min(3.0);
                if shown > 0.0 && pixel.abs().max_element() < f64::from(camera.size.width) + height {
                    add(if kind == 0 {
                        self.flake(key, point, near, shown)
                    } else {
                        self.firefly(key, point, near, shown)
                    });
                }
            }
        }
    }
}

pub(super) fn particles(view: &View) -> Vec<Particle> {
    let (air, flight) =
        (Air { document: &view.document, time: view.document.motion.time.fract() }, view.stage.flight());
    let mut particles = match &view.setup.world {
        _ if flight >= 1.0 => Vec::new(),
        Some(world) => air.in_world(view, world, 1.0 - flight),
        None => air.on_picture(1.0 - flight).collect(),
    };
    for branch in view.stage.focus.iter().flat_map(|focus| &focus.landmarks) {
        air.swarm(view, branch, &mut |particle| particles.push(particle));
    }
    particles
}
