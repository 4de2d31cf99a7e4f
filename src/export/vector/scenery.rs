//! What surrounds the tree, as far as flat shapes can show it: sky, stars, moon, hills and ground.

use super::drawing::{Drawing, Figure, Layer, Sky, opaque};
use super::inks;
use super::layers::by_color;
use super::pen::{HEIGHT, Pen};
use super::skylines::{Skylines, filled, from_sky};
use crate::engine::compose::particles;
use crate::engine::compose::scenery::{has_landscape, overhangs};
use crate::engine::marks::{Marker, roots};
use crate::engine::setup::{light, terrain};
use crate::scene::Document;
use crate::scene::landscape::StarStyle;
use crate::scene::look::Style;
use crate::scene::world::Landform;
use crate::schema::color::Color;
use glam::{DVec2, Vec4};
use std::f64::consts::PI;

/// Plotter programs take the digits in a layer's name for its pen. These are past any pen of the tree.
pub(super) const FIRST_NUMBER: u32 = 101;
const MOST_STARS: usize = 20_000;
const STAR_COLORS: usize = 3;
/// Stops between two of the sky's colours.
const SKY_STEPS: usize = 6;

/// The effects that this scene uses and only pixels can show, or that a pen cannot.
pub(crate) fn left_out(document: &Document, is_plot: bool) -> Vec<&'static str> {
    let Document { sky, moon, ground, air, wood, leaves, lights, lighting, .. } = document;
    let (outdoors, natural) = (has_landscape(document), document.style() == Style::Natural);
    let (world, forest) = (outdoors && document.has_world(), &document.forest);
    let (lit, grounded) = (world || (natural && lighting.strength > 0.0), world || (outdoors && ground.level > 0.0));
    let is_wet = matches!(document.land.shape, Landform::Lake | Landform::Cliff);
    let effects = [
        (world && (forest.count > 0 || !forest.trees.is_empty()), "the further trees"),
        (world && document.land.woods > 0.0, "the far woods"),
        (world && document.camera.blur > 0.0, "depth of field"),
        (world, "the land's relief and rock"),
        (is_plot && outdoors && (world || !sky.colors.is_empty()), "the sky"),
        (is_plot && outdoors && document.stars.count > 0, "stars"),
        (natural && wood.glow + leaves.glow + lights.glow > 0.0, "glow"),
        (lit, "shading across limbs"),
        (lit && wood.bark > 0.0, "bark"),
        (lit && document.camera.address.is_some(), "the haze of a flight"),
        (lit && wood.snow > 0.0, "snow on limbs"),
        (world || (outdoors && sky.glow != Color::rgb(0, 0, 0)), "the horizon's glow"),
        (outdoors && sky.milky_way > 0.0, "the Milky Way"),
        (outdoors && document.has_cloud(), "clouds"),
        (outdoors && sky.paper > 0.0, "paper grain"),
        (
            !is_plot && outdoors && document.stars.count > 0 && document.stars.style == StarStyle::Natural,
            "the stars' sparkle",
        ),
        (outdoors && moon.size * moon.maria > 0.0, "the moon's maria"),
        (outdoors && moon.size * moon.halo > 0.0, "the moon's halo"),
        (grounded, "light on the ground"),
        (grounded && if world { document.land.grass } else { ground.grass } > 0.0, "grass"),
        (grounded && document.mist.low > 0.0, "low mist"),
        (outdoors && if world { is_wet } else { document.water.level > 0.0 }, "water and its reflection"),
        (outdoors && air.snow > 0, "falling snow"),
        (outdoors && air.fireflies > 0, "fireflies"),
    ];
    effects.into_iter().filter_map(|(used, name)| used.then_some(name)).collect()
}

pub(super) struct Scenery<'a> {
    pub marker: &'a Marker,
    /// In units.
    pub page: DVec2,
}

impl Scenery<'_> {
    fn world(&self) -> Option<Skylines<'_>> {
        Skylines::new(self.marker, self.page)
    }

    /// The moon's centre and radius in sky space.
    fn moon_disc(&self) -> (DVec2, f64) {
        self.world().map_or_else(|| light::moon(&self.marker.view.document), |world| world.moon())
    }

    /// The whole drawing, given the tree's layers.
    pub fn around(&self, tree: Vec<Layer>) -> Drawing {
        let document = &self.marker.view.document;
        let (outdoors, background) = (has_landscape(document), document.background());
        let painted = || (outdoors && !document.sky.colors.is_empty()).then(|| self.sky());
        let sky = self.world().map(|world| world.sky()).or_else(painted);
        let mut number = FIRST_NUMBER - 1;
        let mut part = |name: &str, figures: Vec<Figure>| -> Vec<Layer> {
            let layer = |figures: Vec<Figure>| {
                number += 1;
                Layer { id: format!("{name}-{number}"), label: name.into(), figures }
            };
            by_color(figures.into_iter()).into_iter().map(layer).collect()
        };
        let mut layers = Vec::new();
        if sky.is_none() && !document.picture.transparent && background.rgba[3] > 0 {
            let mut pen = Pen::new(self.page);
            pen.polygon(&[[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]].map(|c| DVec2::from(c) * self.page));
            layers.extend(part("background", vec![filled(&mut pen, background)]));
        }
        if outdoors {
            layers.extend(part("stars", self.stars()));
            layers.extend(part("sun", Vec::from_iter(self.world().and_then(|world| world.sun()))));
            layers.extend(part("moon", Vec::from_iter(self.moon())));
            layers.extend(part("hills", self.hills()));
            layers.extend(part("field", Vec::from_iter(self.field())));
        }
        layers.extend(tree.into_iter().chain(part("ground", Vec::from_iter(self.foreground()))));
        Drawing { page: self.page, sky, layers }
    }

    /// The ground behind the tree.
    pub fn field(&self) -> Option<Figure> {
        self.ground(self.marker.view.document.ground.depth)
    }

    /// The ground that covers whatever reaches below the roots.
    pub fn foreground(&self) -> Option<Figure> {
        let roots = roots::depth_below(self.marker);
        self.ground(-roots).filter(|_| !overhangs(&self.marker.view, roots))
    }

    /// The ground, up to this far above the line through the foot.
    fn ground(&self, rise: f64) -> Option<Figure> {
        let (document, framing) = (&self.marker.view.document, &self.marker.view.setup.framing);
        let soil = self.soil(if document.ground.grass > 0.0 { 0.2 } else { 0.4 });
        (has_landscape(document) && !document.has_world() && document.ground.level > 0.0)
            .then(|| self.land(&|x| terrain::ground_height(document, framing, x) + rise, soil))
    }

    /// Follows the spline of `shaders/scenery/haze.wgsl`.
    fn sky(&self) -> Sky {
        let colors = &self.marker.view.document.sky.colors;
        let last = colors.len() - 1;
        let color = |step: usize| {
            let stop = |offset: usize| colors[(step / SKY_STEPS + offset).saturating_sub(1).min(last)].linear();
            let [a, b, c, d] = [0, 1, 2, 3].map(|offset| Vec4::from(stop(offset).map(f32::sqrt)));
            let t = (step % SKY_STEPS) as f32 / SKY_STEPS as f32;
            let root = b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)));
            Color::from_linear((root * root).with_w(1.0).into())
        };
        let stops = (0..=(last * SKY_STEPS).max(1)).map(color).collect();
        Sky { stops, horizon: 1.0 - particles::horizon(&self.marker.view.document) }
    }

    fn stars(&self) -> Vec<Figure> {
        let (document, mut pen) = (&self.marker.view.document, Pen::new(self.page));
        let (moon, moon_radius) = self.moon_disc();
        let place = |[x, y, ..]: [f32; 4]| DVec2::new(x.into(), y.into());
        let mut stars = self.world().map_or_else(|| particles::stars(document), |world| world.stars());
        stars.retain(|star| place(star.place).distance(moon) >= moon_radius);
        let mut dot = |star: &particles::Particle, scale: f64, color: Color| {
            let radius = f64::from(star.place[2]) * scale * HEIGHT;
            (radius > 0.3).then(|| {
                pen.circle(from_sky(place(star.place)), radius);
                filled(&mut pen, color)
            })
        };
        let brightness = |star: &particles::Particle| Vec4::from(star.color).truncate().max_element();
        let flux = |star: &particles::Particle| brightness(star) * star.place[2].powi(2);
        stars.sort_by(|a, b| flux(b).total_cmp(&flux(a)));
        stars.truncate(MOST_STARS);
        if document.stars.style == StarStyle::Rings {
            let rings = [(7.0, Color::rgb(0, 0, 139)), (3.0, Color::rgb(0, 0, 255)), (1.0, Color::rgb(255, 255, 255))];
            let dots = rings.into_iter().flat_map(|ring| stars.iter().map(move |star| (star, ring)));
            return dots.filter_map(|(star, (sevenths, color))| dot(star, sevenths / 7.0, color)).collect();
        }
        // A disc at full brightness. It holds more light than the soft point, since readers blend in sRGB.
        let disc = |star: &particles::Particle| {
            let tint = (Vec4::from(star.color) / brightness(star)).with_w(1.0);
            dot(star, f64::from(6.0 * brightness(star)).sqrt(), Color::from_linear(tint.into()))
        };
        let mut figures: Vec<Figure> = stars.iter().filter_map(disc).collect();
        inks::reduce(&mut figures, STAR_COLORS);
        figures
    }

    /// Its lit part: half its rim, and the half ellipse where its night begins.
    pub fn moon(&self) -> Option<Figure> {
        let (moon, mut pen) = (&self.marker.view.document.moon, Pen::new(self.page));
        let (center, radius) = self.moon_disc();
        let (center, sunward) = (from_sky(center), DVec2::from_angle(-moon.tilt.to_radians()) * radius * HEIGHT);
        (radius * moon.phase > 0.0).then(|| {
            pen.move_to(center - sunward.perp());
            pen.arc(center, PI);
            let edge = |angle: f64| sunward.perp() * angle.cos() - sunward * (2.0 * moon.phase - 1.0) * angle.sin();
            pen.trace(&|angle| center + edge(angle), [0.0, PI]);
            pen.close();
            filled(&mut pen, opaque(moon.color))
        })
    }

    fn soil(&self, light: f32) -> Vec4 {
        let ground = &self.marker.view.document.ground;
        Vec4::from(ground.color.linear()).lerp(ground.lit_color.linear().into(), light)
    }

    /// The furthest first.
    pub fn hills(&self) -> Vec<Figure> {
        if let Some(world) = self.world() {
            return world.ranges();
        }
        let document = &self.marker.view.document;
        let range = |(row, hill): (usize, terrain::Hill)| {
            let seed = terrain::seed(document).wrapping_add(100 * row as u32);
            let color = self.soil(0.25).lerp(document.mist.color.linear().into(), hill.haze as f32);
            self.land(&|x| hill.height + hill.amplitude * terrain::ridge(x * hill.frequency, seed), color)
        };
        terrain::hills(document).into_iter().enumerate().skip(1).rev().map(range).collect()
    }

    /// Everything below a skyline of land space.
    fn land(&self, height: &dyn Fn(f64) -> f64, color: Vec4) -> Figure {
        let ((middle, zoom), mut pen, half) = (self.marker.view.stage.land, Pen::new(self.page), self.page / 2.0);
        let scale = zoom * HEIGHT;
        let skyline = |x: f64| DVec2::new(x, (middle.y - height(middle.x + x / scale)) * scale);
        let steps = (16.0 * half.x / HEIGHT).ceil().min(256.0);
        pen.move_to(skyline(-half.x));
        for step in 0..steps as u32 {
            pen.trace(&skyline, [step, step + 1].map(|step| half.x * (2.0 * f64::from(step) / steps - 1.0)));
        }
        pen.line_to(half);
        pen.line_to(half.with_x(-half.x));
        pen.close();
        filled(&mut pen, Color::from_linear(color.with_w(1.0).into()))
    }
}
