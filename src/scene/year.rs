//! Turns `sky.season` into the keys that it stands for. The wood, the framing and the lie of the land stay as they are.

use super::Document;
use super::look::{Leaves, Wood, hex};
use super::world::Landform;
use crate::schema::color::{Color, gradient};
use crate::schema::season::Season;

/// A level that changes through the year: times and the levels then. It is eased between them, and wraps round.
type Course = &'static [(f64, f64)];

const SNOW: Course = &[(0.1, 1.0), (0.2, 0.0), (0.9, 0.0), (0.98, 1.0)];
/// Of a deciduous tree: the share of its leaves that it has, and how far they have opened.
const HELD: Course = &[(0.2, 0.0), (0.26, 1.0), (0.76, 1.0), (0.915, 0.0)];
const OPEN: Course = &[(0.2, 0.0), (0.44, 1.0), (0.95, 1.0)];
const BLOSSOM: Course = &[(0.25, 0.0), (0.305, 1.0), (0.335, 1.0), (0.4, 0.0)];
const FRUIT: Course = &[(0.48, 0.0), (0.6, 1.0), (0.68, 1.0), (0.78, 0.0)];
/// How pale young leaves are, how many have turned, and how far those have browned.
const FRESH: Course = &[(0.15, 0.0), (0.2, 1.0), (0.36, 1.0), (0.52, 0.0)];
const TURNED: Course = &[(0.15, 1.0), (0.2, 0.0), (0.66, 0.0), (0.85, 1.0)];
const BROWNED: Course = &[(0.15, 1.0), (0.2, 0.0), (0.81, 0.0), (0.95, 1.0)];
/// Leaves or petals in the air, and leaves on the ground.
const FALLING: Course = &[(0.3, 0.0), (0.35, 0.5), (0.4, 0.0), (0.73, 0.0), (0.84, 1.0), (0.92, 0.0)];
const LITTER: Course = &[(0.15, 0.0), (0.74, 0.0), (0.87, 1.0), (0.97, 0.9)];
/// The grass: its height, and how far it has withered.
const GRASS: Course = &[(0.2, 0.3), (0.5, 1.0), (0.68, 1.0), (0.82, 0.4), (0.95, 0.3)];
const WITHERED: Course = &[(0.16, 0.75), (0.33, 0.0), (0.55, 0.0), (0.8, 0.5), (0.92, 0.75)];
const WARMTH: Course = &[(0.35, 0.0), (0.47, 1.0), (0.65, 1.0), (0.75, 0.0)];

const YOUNG_LEAF: Color = hex(0xa8c850);
const DEAD_LEAF: Color = hex(0x8a5c34);
const STRAW: Color = hex(0x8c7c48);
const WHITE: Color = hex(0xffffff);
/// The stops of the leaves' gradient, and the share of it over which one leaf turns.
const STOPS: u32 = 64;
const TURNING: f64 = 0.14;
/// At their most.
const SNOWFLAKES: f64 = 500.0;
const FALLING_LEAVES: f64 = 900.0;

fn ease(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

fn blend(from: Color, to: Color, share: f64) -> Color {
    Color::from_linear(gradient(&[from, to], share))
}

fn level(course: Course, Season(time): Season) -> f64 {
    let next = course.partition_point(|(at, _)| *at <= time);
    let ((start, before), (end, after)) =
        (course[(next + course.len() - 1) % course.len()], course[next % course.len()]);
    before + (after - before) * ease((time - start).rem_euclid(1.0) / (end - start).rem_euclid(1.0))
}

/// Each leaf has its own place on the gradient, and turns as the edge of autumn's colours passes that.
fn leaf_colors(leaves: &Leaves, season: Season) -> Vec<Color> {
    let green = if leaves.summer_colors.is_empty() { &leaves.colors } else { &leaves.summer_colors };
    let stop = |stop: u32| {
        let place = f64::from(stop) / f64::from(STOPS);
        let [green, turned] = [green, &leaves.autumn_colors].map(|colors| Color::from_linear(gradient(colors, place)));
        if leaves.evergreen {
            return blend(
                green,
                YOUNG_LEAF,
                0.3 * level(FRESH, season) * level(OPEN, season) * ease(2.0 * place - 0.8),
            );
        }
        let share = ease(((1.0 + TURNING) * level(TURNED, season) - (1.0 - place)) / TURNING);
        let turned = blend(turned, DEAD_LEAF, 0.85 * level(BROWNED, season));
        blend(blend(green, YOUNG_LEAF, 0.5 * level(FRESH, season)), turned, share)
    };
    (0..=STOPS).map(stop).collect()
}

fn dress(wood: &mut Wood, leaves: &mut Leaves, season: Season) {
    (leaves.colors, leaves.day_colors) = (leaf_colors(leaves, season), Vec::new());
    (leaves.blooming, leaves.ripe) = (level(BLOSSOM, season), level(FRUIT, season));
    (leaves.held, leaves.open) = if leaves.evergreen { (1.0, 1.0) } else { (level(HELD, season), level(OPEN, season)) };
    wood.snow = 0.85 * level(SNOW, season);
    leaves.snow = if leaves.evergreen { 0.55 * wood.snow } else { 0.0 };
}

impl Document {
    pub(super) fn enter(&mut self, season: Season) {
        let Self { wood, leaves, forest, land, air, ground, lighting, .. } = self;
        dress(wood, leaves, season);
        forest.kinds.iter_mut().for_each(|kind| dress(&mut kind.wood, &mut kind.leaves, season));

        let (snow, withered) = (level(SNOW, season), level(WITHERED, season));
        let sheds = f64::from(u8::from(!leaves.evergreen && leaves.shape != super::look::LeafShape::None));
        let falling = level(FALLING, season) * if leaves.blooming > 0.0 { leaves.blossom } else { sheds };
        (air.snow, air.snow_color) = ((SNOWFLAKES * snow) as u32, WHITE);
        air.leaves = (FALLING_LEAVES * falling) as u32;
        air.fireflies = (f64::from(air.fireflies) * level(WARMTH, season)) as u32;

        if land.shape == Landform::Snowfield {
            land.shape = Landform::Field;
        }
        (land.snow, land.litter) = (snow, sheds * level(LITTER, season));
        (land.color, land.grass) = (blend(land.color, STRAW, withered), land.grass * level(GRASS, season));

        // Painted ground has its light in its colours.
        let in_shade = lighting.ambient.light() * if lighting.strength > 0.0 { 1.0 } else { 2.5 };
        let in_light = in_shade + lighting.color.light() * (0.25 * lighting.strength as f32);
        for (color, light) in [(&mut ground.color, 0.6 * in_shade), (&mut ground.lit_color, in_light)] {
            let lit = |albedo: Color| {
                Color::from_linear((albedo.light() * light).min(0.85 * WHITE.light()).with_w(1.0).into())
            };
            *color = blend(blend(*color, lit(STRAW), 0.7 * withered), lit(WHITE), snow);
        }
        ground.grass *= level(GRASS, season);
    }
}

#[cfg(test)]
mod tests {
    use crate::Scene;
    use crate::scene::tests::world;
    use crate::schema::color::difference;
    use crate::schema::season::Season;

    #[test]
    fn every_day_is_a_sound_scene_of_the_same_tree_and_nothing_jumps() {
        for name in ["oak", "cherry", "spruce", "winter", "forest", "ink", "stick"] {
            let own = world(name, "").0;
            let at = |day: u32| {
                let mut dated = own.clone();
                dated.sky.season = Some(Season(f64::from(day % 365) / 365.0));
                dated.at_its_hour()
            };
            for day in 0..365 {
                let (now, next) = (at(day), at(day + 1));
                assert!(now.tree == own.tree && now.camera == own.camera && now.leaves.size == own.leaves.size);
                assert!(
                    now.at_its_hour() == now
                        && (day % 30 > 0 || Scene::from_toml(&Scene(now.clone()).to_toml()).is_ok())
                );
                let levels = |scene: &super::Document| {
                    [scene.leaves.held, scene.leaves.blooming, scene.land.snow, scene.land.litter]
                };
                assert!(
                    levels(&now).iter().zip(levels(&next)).all(|(a, b)| (a - b).abs() < 0.1),
                    "{name} on day {day}"
                );
                let change = difference(now.leaves.colors[32].linear(), next.leaves.colors[32].linear());
                assert!(change < 20.0 || now.leaves.held + now.land.litter < 0.01, "{name} on day {day}: {change}");
            }
        }
    }
}
