//! Turns `sky.hour` and `sky.date` into the keys that they stand for. The tree and the lie of the land stay as they are.

use super::Document;
use super::date::like_hour;
use super::daylight::{Daylight, MOON, SUN};
use super::landscape::{Moon, StarStyle};
use super::look::LightAnchor;
use super::world::{Anchor, FACING, LATITUDE, NATURAL_STRENGTH, Sun};
use crate::schema::clock::Hour;
use crate::schema::color::{Color, gradient};
use crate::schema::setting::Auto;
use glam::{DVec2, DVec3, Vec4};
use std::f64::consts::PI;

/// What a scene has at night if it names less.
const STARS: u32 = 4500;
const MILKY_WAY: f64 = 1.0;
const MOON_SIZE: f64 = 0.11;
const CLOUDS: f64 = 0.3;
/// The middle of the sun's and the moon's path, and half its width.
const ARCH: [f64; 2] = [0.63, 0.22];
/// In degrees: a world's sun, which is drawn larger than life, and the declination at which it is up for the hours of [`SUN`].
const SUN_DEGREES: f64 = 1.3;
const DECLINATION: f64 = 12.0;
/// How far its sky is graded to the colours that a painted one has at that hour, and the least strength of its moon.
const GRADE: f64 = 0.6;
const MOONLIT_STRENGTH: f64 = 4.5;
/// At this hour, a world's stars are where they are with no hour.
const STARRY_HOUR: f64 = 23.0;
/// On a painted backdrop, the size of a sun or moon that is tied to the tree or the sky.
const PAINTED_DISC: f64 = 0.17;
/// The least brightness that is guessed for the ground, in linear light.
const LEAST_ALBEDO: f32 = 0.16;

fn lit(albedo: Vec4, light: Color) -> Color {
    Color::from_linear((albedo * light.light()).into())
}

fn blend(from: Color, to: Color, share: f64) -> Color {
    Color::from_linear(gradient(&[from, to], share))
}

fn ease(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

impl Document {
    /// The same picture, with no date, hour or season, and on a painted backdrop with the sun as its moon.
    pub(crate) fn at_its_hour(&self) -> Self {
        let mut scene = self.in_its_light();
        scene.sky.season.take().into_iter().for_each(|season| scene.enter(season));
        scene
    }

    fn in_its_light(&self) -> Self {
        let mut scene = self.clone();
        if !self.has_world() {
            scene.paint_disc();
        }
        let almanac = self.almanac();
        let Some(hour) = almanac.as_ref().map(like_hour).or(self.sky.hour.map(|Hour(hour)| hour)) else { return scene };
        (scene.sky.place, scene.sky.date, scene.sky.hour) = Default::default();
        if let Some(almanac) = &almanac {
            let ([lit, north], moon) = (almanac.moon_angles(), &mut scene.moon);
            (moon.phase, moon.tilt, moon.roll) = (almanac.phase(), lit, north - 90.0);
        }
        let daylight = self.daylight(hour);
        if !scene.leaves.day_colors.is_empty() {
            scene.leaves.colors = scene.leaves.day_colors.clone();
        }
        scene.air.fireflies = (f64::from(scene.air.fireflies) * ease(2.5 * daylight.night)).round() as u32;
        scene.lights.glow *= 0.25 + 0.75 * ease(2.0 * daylight.night);
        if self.has_world() {
            scene.grade(&daylight);
            match &almanac {
                Some(almanac) => scene.take_real_sky(almanac),
                None => scene.turn_sky(hour),
            }
        } else {
            scene.paint_sky(&daylight);
            scene.paint_land(&daylight);
            scene.move_disc(hour, &daylight);
        }
        scene
    }

    /// A painted backdrop has one disc, which is placed on the picture.
    fn paint_disc(&mut self) {
        let Self { sun, moon, .. } = self;
        if moon.size == 0.0 && sun.size > 0.0 {
            (moon.size, moon.position, moon.anchor) = (sun.size, sun.position, sun.anchor);
        }
        if moon.anchor != Anchor::Picture && moon.size > 0.0 {
            (moon.size, moon.position, moon.anchor) = (PAINTED_DISC, Moon::default().position, Anchor::Picture);
        }
    }

    /// A world's light follows from its sun. This is all that is added.
    fn grade(&mut self, light: &Daylight) {
        let Self { sky, stars, mist, lighting, camera, .. } = self;
        // What a scene adds to its own light suits a full night at best.
        let by_night = |by_day: f64, own: f64| by_day + (own - by_day) * light.night.powi(3);
        lighting.strength = by_night(NATURAL_STRENGTH, lighting.strength.max(MOONLIT_STRENGTH));
        (lighting.fill, camera.exposure) = (by_night(1.0, lighting.fill.max(1.5)), by_night(0.0, camera.exposure));
        (stars.count, stars.brightness) = (stars.count.max(STARS), stars.brightness.max(1.0));
        (sky.milky_way, sky.colors, sky.grade) = (sky.milky_way.max(MILKY_WAY), light.sky.into(), GRADE);
        mist.color = light.mist;
    }

    /// The moon keeps its place, so that a night stays composed.
    fn turn_sky(&mut self, hour: f64) {
        let Self { sky, stars, sun, moon, .. } = self;
        let [angle, latitude, declination] = [15.0 * (hour - SUN[0].midpoint(SUN[1])), LATITUDE, DECLINATION]
            .map(|degrees| DVec2::from_angle(degrees.to_radians()));
        let (up, north) = latitude.rotate(DVec2::new(declination.x * angle.x, -declination.y)).into();
        let azimuth = (-declination.x * angle.y).atan2(-north).to_degrees() - sky.facing.get().unwrap_or([FACING])[0];
        let position = [(azimuth + 180.0).rem_euclid(360.0) - 180.0, up.asin().to_degrees()];
        *sun = Sun { size: SUN_DEGREES, position, anchor: Anchor::Sky };
        if moon.size == 0.0 {
            (moon.size, moon.anchor, moon.maria, moon.halo) = (MOON_SIZE, Anchor::Picture, 0.8, 1.0);
            moon.position = [-self.camera.shift.signum() * ARCH[0], 0.76];
        }
        stars.turn = (stars.turn + 15.0 * (hour - STARRY_HOUR)).rem_euclid(360.0);
    }

    /// On paper, the sky is a wash through which the paper shows.
    fn daylight(&self, hour: f64) -> Daylight {
        let mut light = Daylight::at(hour);
        if self.sky.paper > 0.0 && self.sky.colors.is_empty() {
            let wash = |color: Color, share: f64| blend(self.background(), color, share + (0.8 - share) * light.night);
            light.sky = std::array::from_fn(|stop| wash(light.sky[stop], 0.6 - 0.09 * stop as f64));
            (light.mist, light.cloud, light.sun) = (light.sky[4], light.sky[3], self.moon.color);
            light.glow = blend(Color::rgb(0, 0, 0), light.glow, 0.5);
            (light.ambient, light.strength) = (blend(light.ambient, self.lighting.ambient, 0.6), 0.3 * light.strength);
        }
        light
    }

    fn paint_sky(&mut self, light: &Daylight) {
        let Self { sky, stars, air, .. } = self;
        (sky.colors, sky.glow) = (light.sky.into(), light.glow);
        sky.clouds = if sky.paper > 0.0 { sky.clouds } else { sky.clouds.max(CLOUDS) };
        sky.cloud_color = Color { rgba: [light.cloud.rgba[0], light.cloud.rgba[1], light.cloud.rgba[2], 0xb0] };
        sky.milky_way =
            if sky.paper > 0.0 { sky.milky_way } else { sky.milky_way.max(MILKY_WAY) } * light.night.powi(3);
        if stars.style == StarStyle::Natural {
            (stars.count, stars.brightness) = (stars.count.max(STARS), stars.brightness.max(1.0));
        }
        stars.brightness *= light.night.powi(2);
        stars.count *= u32::from(light.night > 0.0);
        air.snow_color = lit(air.snow_color.light(), blend(Color::rgb(255, 255, 255), light.on_land, 0.6));
    }

    fn paint_land(&mut self, light: &Daylight) {
        let Self { ground, lighting, .. } = self;
        let albedo = ground.day_color.map(Color::light).unwrap_or_else(|| {
            // What is left when the hue of the scene's own light is half taken out.
            let own = lighting.ambient.light() + lighting.color.light() * lighting.strength as f32;
            let hue = (own / own.truncate().max_element().max(1e-6)).max(Vec4::splat(0.1));
            let albedo = ground.lit_color.light().max(Vec4::splat(1e-3)) / hue.powf(0.5);
            (albedo * (LEAST_ALBEDO / albedo.truncate().max_element()).max(1.0)).with_w(1.0)
        });
        (ground.lit_color, ground.color) = (lit(albedo, light.on_land), lit(albedo, light.in_shade));
        (self.mist.color, self.water.color) = (light.mist, lit(Vec4::splat(0.25).with_w(1.0), light.sky[0]));
    }

    /// The sun or the moon rises and sets on the side where the scene has room, so that the crown seldom hides it.
    fn move_disc(&mut self, hour: f64, light: &Daylight) {
        let is_day = (SUN[0]..SUN[1]).contains(&hour);
        let [rises, sets] = if is_day { SUN } else { MOON };
        let along = (hour - rises).rem_euclid(24.0) / (sets - rises);
        let Self { moon, ground, lighting, sky, .. } = self;
        let side = if moon.size > 0.0 { moon.position[0].signum() } else { -self.camera.shift.signum() };
        let across = |along: f64| side * ARCH[0] - ARCH[1] * (PI * along).cos();
        let (x, height) = (across(along), (PI * along).sin().max(0.0));
        let is_on_paper = sky.paper > 0.0;
        if is_day && !is_on_paper {
            (moon.size, moon.halo) = (0.13 - 0.07 * height.sqrt(), 0.8 + 1.4 * height);
        } else if !is_on_paper {
            (moon.size, moon.halo, moon.maria) = (moon.size.max(MOON_SIZE), 1.0, moon.maria.max(0.8));
        }
        match is_day {
            true => (moon.color, moon.phase, moon.maria) = (light.sun, 1.0, 0.0),
            false => moon.color = blend(Color::rgb(255, 208, 150), Color::rgb(255, 250, 238), ease(2.0 * height)),
        }
        // It starts wholly under the land, and is soon over the hills.
        let low = if ground.level > 0.0 { ground.level - 1.4 * ground.mound } else { 0.0 } - moon.size / 2.0;
        let high = if is_day { 0.93 } else { 0.9 } - moon.size / 2.0;
        let over_hills = if ground.level > 0.0 { 0.7 * ground.hill_height * ease(8.0 * height) } else { 0.0 };
        moon.position = [x, low + over_hills + (high - low - over_hills) * height.powf(0.7)];
        moon.halo *= ease(8.0 * height);
        // The horizon glows toward the sun, and turns from west to east while it is dark.
        sky.glow_position = if is_day { x } else { across(1.0 - along) };
        if lighting.strength > 0.0 {
            // Light comes from the disc's side. It swings round to the front as it climbs, so the tree is no silhouette.
            let toward = DVec3::new(1.5 * x, 0.14 + 0.8 * height, 0.6 * height + 1.1 * (x.abs() - ARCH[0]) - 0.12);
            let moonlight = if is_day { 1.0 } else { 0.45 + 0.55 * moon.phase };
            (lighting.direction, lighting.fixed_to) = (Auto::of(toward.to_array()), LightAnchor::World);
            (lighting.color, lighting.ambient, lighting.strength) =
                (light.direct, light.ambient, light.strength * moonlight);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::Scene;
    use crate::scene::tests::scene;
    use crate::schema::clock::Hour;
    use crate::schema::color::difference;

    #[test]
    fn a_worlds_haze_is_blue_at_noon_though_its_own_was_a_sunsets() {
        let [red, _, blue, _] = crate::scene::tests::world("savanna", "sky.hour=13").0.at_its_hour().mist.color.rgba;
        assert!(blue > red, "{red} and {blue}");
    }

    #[test]
    fn every_hour_of_every_preset_is_a_sound_scene_of_the_same_tree_and_nothing_jumps() {
        for (name, _) in Scene::presets() {
            let own = scene(name, "land.shape=none").0;
            let at = |minute: u32| {
                let mut timed = own.clone();
                timed.sky.hour = Some(Hour(f64::from(minute % 1440) / 60.0));
                timed.at_its_hour()
            };
            for minute in (0..1440).step_by(2) {
                let (now, next) = (at(minute), at(minute + 2));
                assert!(now.tree == own.tree && now.camera == own.camera && now.at_its_hour() == now);
                let colors =
                    |scene: &super::Document| [scene.sky.colors[0], scene.sky.colors[4], scene.ground.lit_color];
                assert!(colors(&now).iter().zip(colors(&next)).all(|(a, b)| difference(a.linear(), b.linear()) < 5.0));
                // The sun gives way to the moon only where neither shows or lights anything.
                let is_swap = (now.moon.position[0] - next.moon.position[0]).abs() > 0.1;
                assert!(!is_swap || (now.lighting.strength < 0.25 && now.moon.halo < 0.05), "{name} at {minute}");
                assert!(minute % 120 > 0 || Scene::from_toml(&Scene(now).to_toml()).is_ok(), "{name} at {minute}");
            }
        }
    }
}
