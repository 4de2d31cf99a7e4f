//! Stars, snowflakes and fireflies, in sky space. They are drawn square by square of the picture's height, so a
//! wider picture shows more of the same sky.

use crate::engine::setup::light::{half_stage, moon};
use crate::engine::setup::terrain;
use crate::rule::key::Key;
use crate::scene::Document;
use crate::scene::landscape::StarStyle;
use crate::wgsl::layout::shared_structs;
use glam::{DVec2, Vec3, Vec4};
use std::f64::consts::TAU;

/// The most particles of one kind. Only a picture hundreds of times wider than high reaches it.
const MOST: f64 = 400_000.0;

shared_structs! {
    struct Particle {
        /// x, y, the size of the core, and how far any light reaches.
        place: [f32; 4],
        /// Premultiplied.
        color: [f32; 4],
        /// The strengths of the halo and the sparkle.
        shine: [f32; 4],
    }
}

fn particle(point: DVec2, size: f64, reach: f64, color: Vec4, [halo, sparkle]: [f64; 2]) -> Particle {
    Particle {
        place: [point.x, point.y, size, reach].map(|value| value as f32),
        color: color.to_array(),
        shine: [halo as f32, sparkle as f32, 0.0, 0.0],
    }
}

pub(crate) fn horizon(document: &Document) -> f64 {
    if document.ground.level > 0.0 {
        (document.ground.level + 0.4 * document.ground.hill_height).min(0.95)
    } else {
        0.0
    }
}

/// A point of the Milky Way's middle line and its direction. It keeps to the side away from the moon.
pub(crate) fn milky_way(document: &Document) -> (DVec2, DVec2) {
    let side = if document.moon.position[0] > 0.0 { -1.0 } else { 1.0 };
    (DVec2::new(side * 0.55 * half_stage(document), 0.68), DVec2::from_angle(document.sky.milky_way_angle.to_radians()))
}

/// A key and a uniform place for each of `count` particles in a 2:1 picture.
fn scatter(document: &Document, kind: u32, count: u32) -> impl Iterator<Item = (Key, DVec2)> + use<> {
    let (seed, half_width) = (terrain::seed(document), document.picture.size.aspect() / 2.0);
    let squares = half_width.ceil() as i32;
    let count = f64::from(count).min(MOST / f64::from(squares)) as u32;
    let square = move |square: i32| {
        let particles = (0..(count + square.rem_euclid(2) as u32) / 2)
            .map(move |index| Key(square as u32, seed).child(kind).child(index));
        particles.map(move |key| (key, DVec2::new(f64::from(square) + key.unit(0), key.unit(1))))
    };
    (-squares..squares).flat_map(square).filter(move |(_, point)| point.x.abs() < half_width + 0.1)
}

pub(crate) fn stars(document: &Document) -> Vec<Particle> {
    let stars = &document.stars;
    if stars.style == StarStyle::Rings {
        // The original keeps its stars inside its 4% margin.
        let ring = |(_, point): (Key, DVec2)| {
            let radius = 0.0042 * stars.brightness;
            particle((point - DVec2::Y / 2.0) / 1.08 + DVec2::Y / 2.0, radius, radius, Vec4::ONE, [0.0; 2])
        };
        return scatter(document, 0, stars.count).map(ring).collect();
    }
    let (horizon, (moon, moon_radius), (through, along)) = (horizon(document), moon(document), milky_way(document));
    let glare = document.moon.halo * document.moon.phase;
    let star = |key: Key, point: DVec2, flux: f64| {
        let low = ((point.y - horizon) / 0.3).clamp(0.0, 1.0);
        let near_moon = 1.0 + 5.0 * glare * (moon_radius / point.distance(moon).max(1e-9)).powi(2) * 3.0;
        let flux = stars.brightness * flux * low * low * (3.0 - 2.0 * low) / near_moon;
        let twinkle =
            1.0 + 0.18 * (TAU * (f64::from(2 + key.pick(4, 4)) * document.motion.time.fract() + key.unit(5))).sin();
        let warmth = key.unit(3) as f32;
        let tint = match warmth {
            ..0.7 => Vec3::new(0.6, 0.74, 1.0).lerp(Vec3::ONE, warmth / 0.7),
            _ => Vec3::ONE.lerp(Vec3::new(1.0, 0.66, 0.4), (warmth - 0.7) / 0.3),
        };
        // A bright star grows rather than clips, so it keeps its light when a picture is scaled.
        let swell = flux.max(1.0).powf(0.42);
        let (size, sparkle) = (0.00027 * swell, ((flux - 7.0) / 25.0).clamp(0.0, 0.3));
        let reach = size
            * if flux > 7.0 {
                20.0
            } else if flux > 1.0 {
                9.0
            } else {
                3.5
            };
        let color = (tint * (flux * twinkle / (swell * swell)) as f32).extend(0.0);
        (flux > 0.004).then(|| particle(point, size, reach, color, [if flux > 1.0 { 0.04 } else { 0.0 }, sparkle]))
    };
    // Each step fainter holds about three times as many.
    let field = scatter(document, 0, stars.count)
        .filter_map(|(key, point)| star(key, point, (0.075 * (1.0 - key.unit(2)).powf(-0.88)).min(22.0)));
    let crowd = if document.sky.milky_way > 0.0 { 3 * stars.count } else { 0 };
    let band = scatter(document, 1, crowd).filter_map(|(key, point)| {
        let off = point - through;
        let across = along.perp_dot(off) + 0.12 * off.dot(along).powi(2);
        let kept = key.unit(6) < (-(across / 0.12).powi(2)).exp() * document.sky.milky_way.min(1.0);
        star(key, point, 0.04 + 0.2 * key.unit(2).powi(3)).filter(|_| kept)
    });
    field.chain(band).collect()
}

/// What drifts in front of the tree. Every path closes after one loop.
pub(crate) fn air(document: &Document) -> Vec<Particle> {
    let (air, time) = (&document.air, document.motion.time.fract());
    let circling = |key: Key, cycles: u32| DVec2::from_angle(TAU * (f64::from(cycles) * time + key.unit(8)));
    let flakes = scatter(document, 2, air.snow).map(|(key, point)| {
        let near = key.unit(2).powi(5);
        // A flake fades in, falls for one loop and fades out.
        let age = (time + key.unit(3)).fract();
        let fall = (0.1 + 0.35 * near) * (age - 0.5);
        let point = point + DVec2::new(0.25 * fall + (0.003 + 0.01 * near) * circling(key, 1).x, -fall);
        let opacity = (6.0 * age.min(1.0 - age)).min(1.0) * (0.75 - 0.45 * near) * (0.4 + 0.6 * key.unit(4));
        let (size, color) = (0.00045 + 0.0022 * near, Vec4::from(air.snow_color.linear()));
        particle(point, size, 3.6 * size, color.with_w(1.0) * color.w * opacity as f32, [0.0; 2])
    });
    let fireflies = scatter(document, 3, air.fireflies).map(|(key, point)| {
        let ground = (0.55 * document.ground.level).max(document.water.level);
        let home =
            DVec2::new(point.x, ground + (document.ground.level - ground + air.firefly_height) * point.y.powf(1.7));
        let point = home + 0.012 * circling(key, 1) + 0.004 * circling(key.child(0), 2).perp();
        let pulse = (0.5 + 0.5 * circling(key.child(1), 1 + key.pick(4, 2)).x).powi(2);
        let (size, color) = (0.0005 + 0.001 * key.unit(2).powi(3), Vec4::from(air.firefly_color.linear()));
        particle(point, size, 16.0 * size, color.with_w(0.0) * color.w * (0.1 + 1.3 * pulse) as f32, [0.13, 0.0])
    });
    flakes.chain(fireflies).collect()
}
