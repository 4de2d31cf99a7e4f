//! A world's light: the sky that its sun and moon make, exposed as a camera would, and what falls from it on the land.
//!
//! A surface's colour is its albedo times the ambient light, plus the direct light times the cosine. The numbers that are
//! not the atmosphere's are a photographer's choices, set by eye.

use super::atmosphere::{Atmosphere, EYE, Table};
use super::bodies::{Body, direction};
use crate::engine::setup::framing::Framing;
use crate::engine::setup::slab::eased;
use crate::scene::Document;
use crate::scene::world::NATURAL_STRENGTH;
use crate::schema::color::smooth_gradient;
use glam::{DVec2, DVec3, Vec3, Vec4};
use std::f32::consts::PI;

/// The full moon's light over the sun's. The true share is 2.5e-6; with this one, twilight gives way to it sooner.
const MOONLIGHT: f32 = 1.2e-4;
/// The night sky's own radiance.
const AIRGLOW: Vec3 = Vec3::new(0.12e-6, 0.22e-6, 0.5e-6);
/// Under the real sky with no moon, the stars give this much direct light for the sky's, so that the tree and the land have form.
const STARLIGHT: Vec3 = Vec3::new(1.7, 2.5, 4.0);
/// Dim light looks blue: the Purkinje shift (Jensen and others, 2001).
const NIGHT_TINT: Vec3 = Vec3::new(0.55, 0.85, 1.5);
/// The share of its colour that a leaf or the land keeps at night, when the eye's cones see little.
const NIGHT_SATURATION: f32 = 0.72;
/// At night their albedo is also multiplied by this, which turns it toward blue.
const NIGHT_ALBEDO: Vec3 = Vec3::new(0.7, 0.95, 1.4);
/// A lower moon would redden the sky as a sunset does, which the eye cannot see at night.
const LOWEST_MOON: f32 = 0.3;
/// The share of its brightness that the real moon keeps by day. Any other fades away.
const DAY_MOON: f64 = 0.4;
/// For each altitude of the sun, in degrees: the luminance that the sky ahead is exposed to.
const KEYS: [(f64, f32); 5] = [(-14.0, 0.034), (-8.0, 0.075), (-3.0, 0.24), (1.0, 0.36), (12.0, 0.42)];
/// The incident light that counts as much as a sky of luminance 1 ahead is one over this.
const INCIDENT: f32 = 0.75;
/// The first of `sky.colors` is at the top of the picture, but between altitudes with these sines.
const TOP_OF_VIEW: [f64; 2] = [0.2, 0.55];
/// The last is at this one, about where hills end.
const SKYLINE: f64 = 0.025;
/// A graded sky differs less from one side to the other, by this power.
const GRADED_CONTRAST: f32 = 0.45;
/// The share of the sunlight on the land that comes back up into the shade, which would otherwise be as blue as the sky.
const BOUNCE: Vec3 = Vec3::new(0.13, 0.1, 0.035);
/// The height of the clouds, in kilometres. The sun still reaches them after it has set.
const CLOUD_HEIGHT: f32 = 6.0;

pub(crate) fn luminance(color: Vec3) -> f32 {
    color.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

/// Its distance from grey is multiplied.
pub(crate) fn saturated(color: Vec3, factor: f32) -> Vec3 {
    Vec3::splat(luminance(color)).lerp(color, factor).max(Vec3::ZERO)
}

fn key(altitude: f64) -> f32 {
    let after = KEYS.partition_point(|(own, _)| *own < altitude).clamp(1, KEYS.len() - 1);
    let ((low, dim), (high, bright)) = (KEYS[after - 1], KEYS[after]);
    dim * (bright / dim).powf(((altitude - low) / (high - low)).clamp(0.0, 1.0) as f32)
}

/// Directions about one azimuth, in degrees, at each of some altitudes.
fn fan(azimuth: f64, half_width: f64, altitudes: &[f64]) -> impl Iterator<Item = Vec3> {
    let azimuths = (0..9).map(move |step| azimuth + half_width * (f64::from(step) - 4.0) / 4.5);
    azimuths.flat_map(move |azimuth| altitudes.iter().map(move |altitude| direction(azimuth, *altitude).as_vec3()))
}

pub(crate) struct Daylight {
    pub sun: Body,
    pub moon: Body,
    /// What each of those makes of the sky.
    pub skies: [Table; 2],
    /// What each gives a cloud.
    pub on_clouds: [Vec3; 2],
    pub sun_disc: Vec3,
    /// Toward the one that casts shadows, and its light.
    pub toward: DVec3,
    pub direct: Vec3,
    /// The sky's mean radiance, and the same with the fill light and what the land throws back.
    pub sky: Vec3,
    pub ambient: Vec3,
    /// From 0 by day to 1 when all the stars are out.
    pub night: f64,
    /// The share of its brightness that the moon is drawn with.
    pub moon_shown: f64,
}

impl Daylight {
    /// `home` is the view that is metered.
    pub fn new(document: &Document, [sun, moon]: [Body; 2], home: &Framing) -> Self {
        let ahead = home.lift(home.center + 0.5 * home.height * DVec2::Y) - home.eye().unwrap_or(DVec3::Z);
        let top = ahead.normalize_or_zero().y.clamp(TOP_OF_VIEW[0], TOP_OF_VIEW[1]);
        let (air, altitude) = (Atmosphere::new(document.sky.dust as f32), sun.altitude());
        let night = eased((-3.0 - altitude) / 10.0);
        let risen = if moon.radius > 0.0 { eased((moon.altitude() + 6.0) / 6.0) } else { 0.0 };
        let moonlight = NIGHT_TINT * MOONLIGHT * (risen * (0.1 + 0.9 * document.moon.phase)) as f32;
        let [sun_cosine, moon_cosine] = [sun.toward.y as f32, (moon.toward.y as f32).max(LOWEST_MOON)];

        // A graduated filter darkens the upper sky, as it does in most landscape photographs.
        let zenith = 0.55 - 0.3 * night as f32;
        let filter = |color: Vec3, sine: f32| saturated(color, 1.25) * (zenith + (1.0 - zenith) * (-5.0 * sine).exp());
        let raw = [air.sky(sun_cosine), air.sky(moon_cosine).graded(|color, _| color * moonlight + AIRGLOW)];
        let skies = raw.each_ref().map(|sky| sky.graded(filter));
        let seen = |skies: &[Table; 2], way: Vec3| {
            skies[0].toward(way, sun.toward.as_vec3()) + skies[1].toward(way, moon.toward.as_vec3())
        };
        let mean_of =
            |skies: &[Table; 2]| fan(0.0, 180.0, &[12.0, 32.0, 60.0]).map(|way| seen(skies, way)).sum::<Vec3>() / 27.0;
        let ahead_at = |altitudes: &[f64]| {
            let ways = fan(ahead.x.atan2(-ahead.z).to_degrees(), 24.0, altitudes);
            let logs = ways.map(|way| seen(&skies, way).max(Vec3::splat(1e-12)).map(f32::ln));
            (logs.sum::<Vec3>() / (9 * altitudes.len()) as f32).exp()
        };

        // A night with little moon stays darker.
        let dimming = 1.0 - night as f32 * 0.55 * (1.0 - moonlight.y / (NIGHT_TINT.y * MOONLIGHT));
        let (level, stops) = (key(altitude) * dimming, document.camera.exposure.exp2() as f32);
        // The meter reads the sky ahead, and by day also the light that falls on the tree.
        let reflected = luminance(ahead_at(&[3.0, 8.0, 16.0]));
        let incident = INCIDENT * luminance(mean_of(&raw) + air.transmittance(EYE, sun_cosine) * 0.45 / PI);
        let metered = level / reflected / (incident / reflected).powf(0.5 * eased(altitude / 8.0) as f32);
        let (exposure, colors) = (metered * stops, &document.sky.colors);
        let grade = |color: Vec3, sine: f32| match colors.is_empty() || document.sky.grade == 0.0 {
            true => color * exposure,
            false => {
                let place = 1.0 - (f64::from(sine) - SKYLINE) / (top - SKYLINE);
                let wanted = Vec4::from(smooth_gradient(colors, place)).truncate();
                let share = luminance(color) / luminance(ahead_at(&[sine.asin().to_degrees().into()]));
                (color * exposure).lerp(wanted * share.powf(GRADED_CONTRAST) * stops, document.sky.grade as f32)
            }
        };
        let sky = mean_of(&raw.each_ref().map(|sky| sky.graded(grade)));

        let through = |height: f32| {
            [air.transmittance(height, sun_cosine), air.transmittance(height, moon_cosine) * moonlight]
                .map(|light| light * exposure / PI)
        };
        let [of_sun, of_moon] = through(EYE);
        let (toward, direct) = match altitude > -1.2 {
            true => (sun.toward, of_sun),
            false => (moon.toward, of_moon * Vec3::new(4.3, 5.0, 5.6) * eased((-1.2 - altitude) / 8.0) as f32),
        };
        let starlit = if document.stars.year > 0.0 { night * (1.0 - risen) } else { 0.0 };
        let (toward, direct) = match starlit > 0.0 {
            true => (
                direction(-110.0, 55.0).lerp(toward, risen).normalize(),
                direct + STARLIGHT * (level * stops * starlit as f32),
            ),
            false => (toward, direct),
        };
        let strength = document.lighting.strength;
        let bounce = of_sun * BOUNCE * sun_cosine.max(0.0);
        let hue = saturated(sky / luminance(sky).max(1e-9), 0.68);
        Self {
            sun,
            moon,
            skies: skies.each_ref().map(|sky| sky.graded(grade)),
            on_clouds: through(CLOUD_HEIGHT),
            sun_disc: of_sun * 40.0,
            toward,
            direct: direct * if strength > 0.0 { (strength / NATURAL_STRENGTH) as f32 } else { 1.0 },
            sky,
            ambient: saturated(sky, 0.7) + hue * (0.4 * level * stops * document.lighting.fill as f32) + bounce,
            night,
            moon_shown: eased((15.0 - altitude) / 14.0).max(if document.stars.year > 0.0 { DAY_MOON } else { 0.0 }),
        }
    }

    /// An albedo, with the colour that it keeps in this light.
    pub fn seen(&self, albedo: Vec3) -> Vec3 {
        let night = self.night as f32;
        saturated(albedo, 1.0 + (NIGHT_SATURATION - 1.0) * night) * Vec3::ONE.lerp(NIGHT_ALBEDO, night)
    }

    /// The clear sky's, in a unit direction.
    pub fn radiance(&self, way: Vec3) -> Vec3 {
        self.skies[0].toward(way, self.sun.toward.as_vec3()) + self.skies[1].toward(way, self.moon.toward.as_vec3())
    }

    /// Toward whichever lights the sky more.
    pub fn brightest(&self) -> DVec3 {
        let horizon = |body: &Body| body.toward.with_y(body.toward.y.max(0.03)).normalize();
        let [sun, moon] = [0, 1].map(|body| luminance(self.skies[body].texels[0]));
        horizon(&self.moon).lerp(horizon(&self.sun), f64::from(sun / (sun + moon))).normalize_or(DVec3::Y)
    }
}
