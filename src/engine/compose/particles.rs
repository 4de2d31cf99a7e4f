//! Stars, and how particles are scattered in sky space. They are drawn square by square of the picture's height, so a
//! wider picture shows more of the same sky.

use crate::engine::setup::eye::Eye;
use crate::engine::setup::light::{half_stage, moon};
use crate::engine::setup::slab::eased;
use crate::engine::setup::terrain;
use crate::engine::setup::world::daylight::Daylight;
use crate::engine::world::heavens;
use crate::rule::key::Key;
use crate::scene::Document;
use crate::scene::landscape::StarStyle;
use crate::sky::stars::FAINTEST;
use crate::wgsl::layout::shared_structs;
use glam::{DVec2, Vec3, Vec4};
use std::f64::consts::TAU;

/// The most particles of one kind. Only a picture hundreds of times wider than high reaches it.
const MOST: f64 = 400_000.0;
/// The flux of the catalogue's faintest stars, and its logarithm's rise for each magnitude. The true rise is 0.4; with more,
/// constellations stand out on a screen as they do to the eye.
const FAINTEST_REAL: f64 = 0.35;
const MAGNITUDE_STEP: f64 = 0.47;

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

pub(super) fn particle(point: DVec2, size: f64, reach: f64, color: Vec4, [halo, sparkle]: [f64; 2]) -> Particle {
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
pub(super) fn scatter(document: &Document, kind: u32, count: u32) -> impl Iterator<Item = (Key, DVec2)> + use<> {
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

fn ring(document: &Document, point: DVec2, shown: f64) -> Particle {
    let radius = 0.0042 * document.stars.brightness * shown;
    particle(point, radius, radius, Vec4::ONE, [0.0; 2])
}

fn star(document: &Document, key: Key, point: DVec2, flux: f64) -> Option<Particle> {
    tinted_star(document, key, point, flux, key.unit(3) as f32)
}

/// None if it is too faint to show. Its `warmth` is from 0 for blue to 1 for orange.
fn tinted_star(document: &Document, key: Key, point: DVec2, flux: f64, warmth: f32) -> Option<Particle> {
    let flux = document.stars.brightness * flux;
    let twinkle =
        1.0 + 0.18 * (TAU * (f64::from(2 + key.pick(4, 4)) * document.motion.time.fract() + key.unit(5))).sin();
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
}

/// Each step fainter holds about three times as many.
fn field_flux(key: Key) -> f64 {
    (0.075 * (1.0 - key.unit(2)).powf(-0.88)).min(22.0)
}

/// How many faint stars are tried for the Milky Way.
fn crowd(document: &Document) -> u32 {
    if document.sky.milky_way > 0.0 { 3 * document.stars.count } else { 0 }
}

/// For one of those, this far from its middle.
fn band_flux(document: &Document, key: Key, across: f64) -> Option<f64> {
    let is_kept = key.unit(6) < (-(across / 0.12).powi(2)).exp() * document.sky.milky_way.min(1.0);
    is_kept.then(|| 0.04 + 0.2 * key.unit(2).powi(3))
}

pub(crate) fn stars(document: &Document) -> Vec<Particle> {
    let field = scatter(document, 0, document.stars.count);
    if document.stars.style == StarStyle::Rings {
        // The original keeps its stars inside its 4% margin.
        return field.map(|(_, point)| ring(document, (point - DVec2::Y / 2.0) / 1.08 + DVec2::Y / 2.0, 1.0)).collect();
    }
    let (horizon, (moon, moon_radius), (through, along)) = (horizon(document), moon(document), milky_way(document));
    let glare = document.moon.halo * document.moon.phase;
    let dimmed = |key: Key, point: DVec2, flux: f64| {
        let near_moon = 1.0 + 15.0 * glare * (moon_radius / point.distance(moon).max(1e-9)).powi(2);
        star(document, key, point, flux * eased((point.y - horizon) / 0.3) / near_moon)
    };
    let band = scatter(document, 1, crowd(document)).filter_map(|(key, point)| {
        let off = point - through;
        dimmed(key, point, band_flux(document, key, along.perp_dot(off) + 0.12 * off.dot(along).powi(2))?)
    });
    field.filter_map(|(key, point)| dimmed(key, point, field_flux(key))).chain(band).collect()
}

pub(crate) fn stars_of_world(document: &Document, light: &Daylight, eye: &Eye) -> Vec<Particle> {
    let field = heavens::stars(document, light, eye, 0, document.stars.count).into_iter();
    if document.stars.style == StarStyle::Rings {
        return field.map(|one| ring(document, one.point, one.shown)).collect();
    }
    let band = heavens::stars(document, light, eye, 1, crowd(document)).into_iter();
    let band = band
        .filter_map(|one| star(document, one.key, one.point, one.shown * band_flux(document, one.key, one.across)?));
    let real = heavens::real_stars(document, light, eye).into_iter().filter_map(|(one, real)| {
        let flux = FAINTEST_REAL * 10f64.powf(MAGNITUDE_STEP * (FAINTEST - real.magnitude.max(0.0)));
        let warmth = (0.3 + 0.45 * real.color_index).clamp(0.0, 1.0) as f32;
        tinted_star(document, one.key, one.point, one.shown * flux, warmth)
    });
    // Among real stars, invented ones are those too faint for the catalogue.
    let flux = |key: Key| {
        if document.stars.year > 0.0 { field_flux(key).min(2.0 * FAINTEST_REAL) / 2.0 } else { field_flux(key) }
    };
    field
        .filter_map(|one| star(document, one.key, one.point, one.shown * flux(one.key)))
        .chain(band)
        .chain(real)
        .collect()
}
