//! Where a world's stars, Milky Way and moon show in a picture. They are fixed to directions, and drawn by the shaders of
//! the painted sky.

use crate::engine::setup::eye::Eye;
use crate::engine::setup::slab::eased;
use crate::engine::setup::terrain;
use crate::engine::setup::world::bodies::{Body, direction};
use crate::engine::setup::world::daylight::Daylight;
use crate::rule::key::Key;
use crate::scene::Document;
use crate::scene::world::FACING;
use crate::sky::{self, almanac};
use glam::{DMat3, DVec2, DVec3};

/// The radians in the height of a usual picture. The counts of stars and the Milky Way's size are for such a one.
pub(crate) const USUAL_VIEW: f64 = 0.5;
/// Stars are drawn cell by cell of a cube about the eye, with this many along an edge.
const CELLS: u32 = 24;
/// A point of the Milky Way, in degrees: to the side away from the moon, and above the horizon.
const GALAXY_AT: [f64; 2] = [14.0, 17.0];

/// The real Milky Way is this many times as wide as an invented one.
pub(crate) const REAL_GALAXY: f64 = 2.2;

/// From where the stars are at a turn of 0, or in the catalogue, to where they are now.
fn turned(Document { sky, stars, .. }: &Document) -> DMat3 {
    let [facing] = sky.facing.get().unwrap_or([FACING]);
    match stars.year > 0.0 {
        true => {
            DMat3::from_rotation_y(facing.to_radians()) * almanac::firmament(stars.latitude, stars.turn, stars.year)
        }
        false => DMat3::from_axis_angle(direction(-facing, stars.latitude), -stars.turn.to_radians()),
    }
}

/// Its columns are a point of the Milky Way, the direction of the band there, and its pole.
pub(super) fn galaxy(document: &Document, light: &Daylight) -> DMat3 {
    if document.stars.year > 0.0 {
        return turned(document) * sky::stars::galaxy();
    }
    let through = direction(GALAXY_AT[0] * if light.moon.toward.x > 0.0 { -1.0 } else { 1.0 }, GALAXY_AT[1]);
    let (right, slope) =
        (through.cross(DVec3::Y).normalize(), DVec2::from_angle(document.sky.milky_way_angle.to_radians()));
    let along = right * slope.x + right.cross(through) * slope.y;
    turned(document) * DMat3::from_cols(through, along, along.cross(through))
}

/// A body's centre and radius in sky space, if it is before the eye. It is kept round, as the eye would see it.
pub(crate) fn disc(body: &Body, eye: &Eye) -> Option<(DVec2, f64)> {
    let (place, along) = eye.project(body.toward).filter(|(_, along)| *along > 0.05)?;
    Some((eye.in_sky_space(place), body.radius * eye.focal_length() / along / eye.picture_height()))
}

/// The moon's, if it shows.
pub(crate) fn moon(light: &Daylight, eye: &Eye) -> Option<(DVec2, f64)> {
    disc(&light.moon, eye).filter(|_| light.moon_shown > 0.0)
}

/// A star that is in view.
pub(crate) struct Star {
    pub key: Key,
    /// In sky space.
    pub point: DVec2,
    /// The share of its light that gets through the air, the twilight and the moon's glare.
    pub shown: f64,
    /// How far it is from the middle of the Milky Way, in heights of a usual picture.
    pub across: f64,
}

/// Where a star in some direction shows, and the share of its light that does.
fn sighted(document: &Document, light: &Daylight, eye: &Eye, way: DVec3) -> Option<(DVec2, f64)> {
    // A wide view holds more of them, and each is fainter, as through a real lens.
    let gathered = (eye.focal_length() / eye.picture_height() * USUAL_VIEW).min(1.0) * light.night.powi(2);
    let glare = 8.0 * document.moon.halo * document.moon.phase * light.moon.radius.powi(2);
    let shown = gathered * eased(way.y / 0.16) / (1.0 + glare / way.distance_squared(light.moon.toward).max(1e-12));
    eye.project(way).map(|(place, _)| (eye.in_sky_space(place), shown))
}

/// Those of the catalogue that are in view, if the scene has real stars.
pub(crate) fn real_stars(document: &Document, light: &Daylight, eye: &Eye) -> Vec<(Star, sky::stars::Star)> {
    let turn = turned(document);
    let seen = |(index, real): (u32, sky::stars::Star)| {
        let way = Some(turn * real.toward).filter(|way| eye.sees(*way, 0.02, eye.corners))?;
        let (point, shown) = sighted(document, light, eye, way)?;
        Some((Star { key: Key::root(index.into()), point, shown, across: 0.0 }, real))
    };
    let all = (0..).zip(sky::stars::catalogue());
    if document.stars.year > 0.0 && light.night > 0.0 { all.filter_map(seen).collect() } else { Vec::new() }
}

/// Invented ones of one kind, with `count` in a usual picture that is twice as wide as it is high.
pub(crate) fn stars(document: &Document, light: &Daylight, eye: &Eye, kind: u32, count: u32) -> Vec<Star> {
    let (seed, turn, pole) = (terrain::seed(document), turned(document), galaxy(document, light).z_axis);
    let (density, side) = (f64::from(count) / (2.0 * USUAL_VIEW * USUAL_VIEW), 2.0 / f64::from(CELLS));
    let width = USUAL_VIEW * if document.stars.year > 0.0 { REAL_GALAXY } else { 1.0 };
    let mut stars = Vec::new();
    for cell in (0..6 * CELLS * CELLS).filter(|_| light.night > 0.0) {
        let (face, corner) = (cell / (CELLS * CELLS), DVec2::new((cell % CELLS).into(), (cell / CELLS % CELLS).into()));
        let on_cube = |within: DVec2| {
            let point = ((corner + within) * side - 1.0).extend(if face < 3 { 1.0 } else { -1.0 });
            turn * DVec3::from([0, 1, 2].map(|axis| point[(axis + face as usize) % 3]))
        };
        let (middle, key) = (on_cube(DVec2::splat(0.5)), Key(cell, seed).child(kind));
        if middle.y < -side || !eye.sees(middle, side, eye.corners) {
            continue;
        }
        for key in
            (0..(density * side * side / middle.length().powi(3) + key.unit(0)) as u32).map(|star| key.child(star))
        {
            let way = on_cube(DVec2::new(key.unit(0), key.unit(1))).normalize();
            let seen = sighted(document, light, eye, way);
            stars.extend(seen.map(|(point, shown)| Star { key, point, shown, across: way.dot(pole) / width }));
        }
    }
    stars
}
