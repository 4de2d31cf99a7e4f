//! What surrounds the tree, as far as flat shapes can show it: sky, stars, moon, hills and ground.

use super::inks;
use super::layers::{Figure, Paint, by_color, open_layer, write_layer};
use super::pen::{HEIGHT, Pen};
use crate::engine::compose::particles;
use crate::engine::compose::scenery::has_landscape;
use crate::engine::marks::{Marker, roots};
use crate::engine::setup::{light, terrain};
use crate::scene::Document;
use crate::scene::landscape::StarStyle;
use crate::scene::look::Style;
use crate::schema::color::Color;
use glam::{DVec2, Vec4};
use std::f64::consts::PI;
use std::io::{self, Write};

const MOST_STARS: usize = 20_000;
const STAR_COLORS: usize = 3;
/// Stops between two of the sky's colours.
const SKY_STEPS: usize = 6;

/// The effects that this scene uses and only pixels can show.
pub(crate) fn left_out(document: &Document) -> Vec<&'static str> {
    let Document { sky, moon, ground, air, wood, leaves, lights, lighting, .. } = document;
    let (outdoors, natural) = (has_landscape(document), document.style() == Style::Natural);
    let (lit, grounded) = (natural && lighting.strength > 0.0, outdoors && ground.level > 0.0);
    let effects = [
        (natural && wood.glow + leaves.glow + lights.glow > 0.0, "glow"),
        (lit, "shading across limbs"),
        (lit && wood.bark > 0.0, "bark"),
        (lit && document.camera.address.is_some(), "the haze of a flight"),
        (lit && wood.snow > 0.0, "snow on limbs"),
        (outdoors && sky.glow != Color::rgb(0, 0, 0), "the horizon's glow"),
        (outdoors && sky.milky_way > 0.0, "the Milky Way"),
        (outdoors && sky.clouds > 0.0, "clouds"),
        (outdoors && sky.paper > 0.0, "paper grain"),
        (outdoors && document.stars.count > 0 && document.stars.style == StarStyle::Natural, "the stars' sparkle"),
        (outdoors && moon.size * moon.maria > 0.0, "the moon's maria"),
        (outdoors && moon.size * moon.halo > 0.0, "the moon's halo"),
        (grounded, "light on the ground"),
        (grounded && ground.grass > 0.0, "grass"),
        (grounded && document.mist.low > 0.0, "low mist"),
        (outdoors && document.water.level > 0.0, "water and its reflection"),
        (outdoors && air.snow > 0, "falling snow"),
        (outdoors && air.fireflies > 0, "fireflies"),
    ];
    effects.into_iter().filter_map(|(used, name)| used.then_some(name)).collect()
}

pub(super) struct Scenery<'a> {
    pub marker: &'a Marker,
    /// In SVG units.
    pub page: DVec2,
}

fn filled(pen: &mut Pen, color: Color) -> Figure {
    Figure { path: pen.lift(), paint: Paint::Fill, color, order: 0, area: 1.0 }
}

fn write_part(name: &str, figures: &[Figure], out: &mut dyn Write) -> io::Result<()> {
    // No digits, which would be taken for a pen's number.
    let mut groups = by_color(figures).into_iter().zip('a'..='z');
    groups.try_for_each(|(group, letter)| write_layer(&format!("{name}-{letter}"), name, group, out))
}

fn from_sky(point: DVec2) -> DVec2 {
    DVec2::new(point.x, 0.5 - point.y) * HEIGHT
}

impl Scenery<'_> {
    pub fn write_behind(&self, out: &mut dyn Write) -> io::Result<()> {
        let document = &self.marker.view.document;
        let outdoors = has_landscape(document);
        let (background, DVec2 { x: width, y: height }) = (document.background(), self.page);
        if outdoors && !document.sky.colors.is_empty() {
            self.write_gradient(out)?;
            open_layer("sky", "sky", "", out)?;
            writeln!(out, "<rect width=\"{width}\" height=\"{height}\" fill=\"url(#sky-colors)\"/>\n</g>")?;
        } else if !document.picture.transparent && background.rgba[3] > 0 {
            let mut pen = Pen::new(self.page);
            pen.polygon(&[[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]].map(|c| DVec2::from(c) * self.page));
            write_part("background", &[filled(&mut pen, background)], out)?;
        }
        if outdoors {
            write_part("stars", &self.stars(), out)?;
            write_part("moon", self.moon().as_slice(), out)?;
            write_part("hills", &self.hills(), out)?;
            write_part("field", self.ground(document.ground.depth).as_slice(), out)?;
        }
        Ok(())
    }

    /// The ground covers whatever reaches below the roots.
    pub fn write_in_front(&self, out: &mut dyn Write) -> io::Result<()> {
        let below = roots::depth_below(self.marker);
        write_part("ground", self.ground(-below).as_slice(), out)
    }

    /// The ground, up to this far above the line through the foot.
    fn ground(&self, rise: f64) -> Option<Figure> {
        let (document, framing) = (&self.marker.view.document, &self.marker.view.setup.framing);
        let soil = self.soil(if document.ground.grass > 0.0 { 0.2 } else { 0.4 });
        (has_landscape(document) && document.ground.level > 0.0)
            .then(|| self.land(&|x| terrain::ground_height(document, framing, x) + rise, soil))
    }

    /// Follows the spline of `shaders/scenery/haze.wgsl`.
    fn write_gradient(&self, out: &mut dyn Write) -> io::Result<()> {
        let colors = &self.marker.view.document.sky.colors;
        let (last, horizon) = (colors.len() - 1, 1.0 - particles::horizon(&self.marker.view.document));
        writeln!(out, r#"<defs><linearGradient id="sky-colors" x2="0" y2="{horizon:.4}">"#)?;
        for step in 0..=last * SKY_STEPS {
            let stop = |offset: usize| colors[(step / SKY_STEPS + offset).saturating_sub(1).min(last)].linear();
            let [a, b, c, d] = [0, 1, 2, 3].map(|offset| Vec4::from(stop(offset).map(f32::sqrt)));
            let t = (step % SKY_STEPS) as f32 / SKY_STEPS as f32;
            let root = b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)));
            let color = Color::from_linear((root * root).with_w(1.0).into());
            let offset = step as f64 / (last * SKY_STEPS).max(1) as f64;
            writeln!(out, r#"<stop offset="{offset:.4}" stop-color="{color}"/>"#)?;
        }
        writeln!(out, "</linearGradient></defs>")
    }

    fn stars(&self) -> Vec<Figure> {
        let (document, mut pen) = (&self.marker.view.document, Pen::new(self.page));
        let (moon, moon_radius) = light::moon(document);
        let place = |[x, y, ..]: [f32; 4]| DVec2::new(x.into(), y.into());
        let mut stars = particles::stars(document);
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
    fn moon(&self) -> Option<Figure> {
        let (moon, mut pen) = (&self.marker.view.document.moon, Pen::new(self.page));
        let (center, radius) = light::moon(&self.marker.view.document);
        let (center, sunward) = (from_sky(center), DVec2::from_angle(-moon.tilt.to_radians()) * radius * HEIGHT);
        (moon.size * moon.phase > 0.0).then(|| {
            pen.move_to(center - sunward.perp());
            pen.arc(center, PI);
            let edge = |angle: f64| sunward.perp() * angle.cos() - sunward * (2.0 * moon.phase - 1.0) * angle.sin();
            pen.trace(&|angle| center + edge(angle), [0.0, PI]);
            pen.close();
            filled(&mut pen, super::layers::opaque(moon.color))
        })
    }

    fn soil(&self, light: f32) -> Vec4 {
        let ground = &self.marker.view.document.ground;
        Vec4::from(ground.color.linear()).lerp(ground.lit_color.linear().into(), light)
    }

    /// The furthest first.
    fn hills(&self) -> Vec<Figure> {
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
