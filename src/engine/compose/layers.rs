//! Draws the scenery behind the tree and before it. Each part is a quad over just the pixels it can touch.

use super::air;
use super::particles::{self, Particle};
use super::scenery::{self, CANVAS, FAR_ROWS, GRASS_ROWS, Scenery, SceneryFeature};
use crate::engine::Context;
use crate::engine::draw::light::LightMaps;
use crate::engine::marks::Marker;
use crate::engine::plan::uniforms::LightUniform;
use crate::engine::setup::camera::Rect;
use crate::gpu;
use crate::gpu::commands::Commands;
use crate::gpu::pipelines::{Blend, Instances};
use crate::scene::landscape::StarStyle;
use crate::wgsl::{Feature, Piece, Source, wgsl};
use std::ops::Range;
use wgpu::BufferUsages as Usage;

/// A draft leaves out stars that would change a pixel of a night sky by less than a level or two.
const FAINTEST_DRAFT_STAR: f32 = 0.0012;

/// What a part draws.
enum Draw {
    Screen,
    Quads(u32),
    Particles(wgpu::Buffer, u32),
    /// The far part is 0, and the near part 1.
    Ground(u32),
    /// These rows.
    Grass(Range<u32>),
}

/// The groups of parts, from the furthest. The tree stands between the last two.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Plane {
    Sky,
    Hills,
    Far,
    Near,
}

impl Plane {
    pub const ALL: [Self; 4] = [Self::Sky, Self::Hills, Self::Far, Self::Near];
}

/// The small pictures that a picture reads. With no haze there is no landscape, and with no reflection no water.
#[derive(Clone)]
pub(super) struct Sources {
    pub light: LightMaps,
    pub haze: Option<wgpu::Texture>,
    pub reflection: Option<wgpu::Texture>,
    /// With how the picture maps onto it.
    pub glow: Option<(wgpu::Texture, [f32; 4])>,
}

struct Part {
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
    draw: Draw,
}

/// The parts of one picture's scenery, in the order they are drawn.
pub(super) struct Layers {
    numbers: Scenery,
    pub buffer: wgpu::Buffer,
    parts: Vec<(Plane, Part)>,
    grass_slots: u32,
}

fn bind_light(context: &Context<'_>, numbers: &wgpu::Buffer, light: &LightMaps) -> wgpu::BindGroup {
    use wgpu::BindingResource::{Sampler, TextureView};
    let (gpu, [sky, shadows]) = (context.gpu, [&light.sky, &light.shadows].map(gpu::view));
    let [numbers, own] = [numbers, &light.numbers].map(wgpu::Buffer::as_entire_binding);
    context.layouts.ground.bind(
        gpu,
        &[numbers, TextureView(&sky), Sampler(&gpu.smooth), own, TextureView(&shadows), Sampler(&gpu.nearest)],
    )
}

impl Layers {
    /// Holds the parts of these planes.
    pub fn new(context: &Context<'_>, marker: &Marker, draft: bool, sources: &Sources, planes: &[Plane]) -> Self {
        let (gpu, view, document) = (context.gpu, &marker.view, &marker.view.document);
        let glow_map = sources.glow.as_ref().map_or([0.0; 4], |(_, map)| *map);
        let numbers = Scenery { glow_map, ..Scenery::new(marker, draft) };
        let buffer = gpu.buffer("scenery", size_of::<Scenery>() as u64, Usage::UNIFORM);
        let Some(haze) = &sources.haze else { return Self { numbers, buffer, parts: Vec::new(), grass_slots: 0 } };
        let plain = scenery::bind(context, &buffer, [haze, sources.reflection.as_ref().unwrap_or(haze), haze]);
        let lit = bind_light(context, &buffer, &sources.light);
        let part =
            |draw: Option<Draw>, features: &[(SceneryFeature, bool)], label: &'static str, shaders: &[&'static str]| {
                let draw = draw?;
                let on_soil = matches!(draw, Draw::Ground(_) | Draw::Grass(_));
                let source = scenery::source(Source::new(label).features(features.iter().copied()), &[]);
                let soil = [wgsl!("light/maps"), wgsl!("scenery/soil", SceneryFeature)];
                let (source, instances, blend) = match draw {
                    Draw::Screen => (source.add(wgsl!("common/screen")), None, Blend::Replace),
                    Draw::Particles(..) => {
                        (source.add(Piece::instances::<Particle>()), Instances::of::<Particle>(), Blend::Over)
                    }
                    _ if on_soil => (source.declare::<LightUniform>().add_all(soil), None, Blend::Over),
                    _ => (source, None, Blend::Over),
                };
                let (layout, bindings) =
                    if on_soil { (&context.layouts.ground, &lit) } else { (&context.layouts.scenery, &plain) };
                let source = source.add_all(shaders.iter().copied());
                let pipeline = context.pipelines.render(gpu, layout, &source, instances, (CANVAS, blend));
                Some(Part { pipeline, bindings: bindings.clone(), draw })
            };
        let quad = |shown: bool| shown.then_some(Draw::Quads(1));
        let (rings, grounded) = (document.stars.style == StarStyle::Rings, document.ground.level > 0.0);
        let shadow = &[(SceneryFeature::CAST_SHADOW, view.appearance.shadowed)];
        let ground = |which: u32| {
            part(grounded.then_some(Draw::Ground(which)), shadow, "ground", &[wgsl!("scenery/ground", SceneryFeature)])
        };
        let grass = |rows: Range<u32>| {
            let draw = (grounded && document.ground.grass > 0.0).then_some(Draw::Grass(rows));
            part(draw, shadow, "grass", &[wgsl!("scenery/grass", SceneryFeature)])
        };
        let particles = |particles: Vec<Particle>, features: &[(SceneryFeature, bool)]| {
            let draw = (!particles.is_empty()).then(|| {
                Draw::Particles(gpu.buffer_of("particles", &particles, Usage::VERTEX), particles.len() as u32)
            });
            part(draw, features, "particles", &[wgsl!("scenery/particles", SceneryFeature)])
        };
        let stars = || {
            let mut stars = particles::stars(document);
            stars.retain(|star| {
                !draft || star.color[1] * (star.place[2] * numbers.picture[1]).powi(2) > FAINTEST_DRAFT_STAR
            });
            particles(stars, &[(SceneryFeature::RINGS, rings), (SceneryFeature::BEHIND_CLOUD, numbers.clouds > 0.0)])
        };
        let parts_of = |plane: Plane| match plane {
            Plane::Sky => vec![
                part(Some(Draw::Screen), &[], "sky", &[wgsl!("scenery/sky", SceneryFeature)]),
                stars(),
                part(
                    quad(document.moon.size > 0.0),
                    &[(SceneryFeature::MARIA, document.moon.maria > 0.0)],
                    "moon",
                    &[wgsl!("scenery/seas"), wgsl!("scenery/moon", SceneryFeature)],
                ),
            ],
            Plane::Hills => {
                let draw = (numbers.hill_count > 0).then_some(Draw::Quads(numbers.hill_count));
                vec![part(draw, &[], "hills", &[wgsl!("scenery/hills", SceneryFeature)])]
            }
            Plane::Far => vec![
                ground(0),
                grass(0..FAR_ROWS),
                part(quad(grounded && document.mist.low > 0.0), &[], "mist", &[wgsl!("scenery/mist", SceneryFeature)]),
            ],
            Plane::Near => vec![
                ground(1),
                grass(FAR_ROWS..GRASS_ROWS),
                part(quad(sources.reflection.is_some()), &[], "water", &[wgsl!("scenery/water", SceneryFeature)]),
                particles(air::particles(view), &[]),
            ],
        };
        let parts = planes.iter().flat_map(|plane| parts_of(*plane).into_iter().flatten().map(|part| (*plane, part)));
        Self { numbers, parts: parts.collect(), buffer, grass_slots: 0 }
    }

    /// The pass that adds glow and paper to a canvas, and encodes it.
    pub fn finish(
        &self,
        context: &Context<'_>,
        canvas: &wgpu::Texture,
        glow: Option<&wgpu::Texture>,
        (encoding, format): (&[(Feature, bool)], wgpu::TextureFormat),
    ) -> (wgpu::RenderPipeline, wgpu::BindGroup) {
        let has_paper = !self.parts.is_empty() && self.numbers.paper > 0.0;
        let effects = [(SceneryFeature::GLOW, glow.is_some()), (SceneryFeature::PAPER, has_paper)];
        let pieces = [
            wgsl!("common/screen"),
            wgsl!("compose/encode"),
            wgsl!("scenery/bloom"),
            wgsl!("scenery/finish", SceneryFeature),
        ];
        let source =
            scenery::source(Source::new("finish").features(encoding.iter().copied()).features(effects), &pieces);
        (
            context.pipelines.render(context.gpu, &context.layouts.scenery, &source, None, (format, Blend::Replace)),
            scenery::bind(context, &self.buffer, [canvas, canvas, glow.unwrap_or(canvas)]),
        )
    }

    /// Makes glow the nearest part, for a frame that has no such pass.
    pub fn add_glow(&mut self, context: &Context<'_>, glow: &wgpu::Texture) {
        let pieces = [wgsl!("common/screen"), wgsl!("scenery/bloom"), wgsl!("scenery/glow")];
        let source = scenery::source(Source::new("glow"), &pieces);
        let pipeline =
            context.pipelines.render(context.gpu, &context.layouts.scenery, &source, None, (CANVAS, Blend::Over));
        let bindings = scenery::bind(context, &self.buffer, [glow; 3]);
        self.parts.push((Plane::Near, Part { pipeline, bindings, draw: Draw::Screen }));
    }

    pub fn move_to(&mut self, commands: &mut Commands<'_>, tile: Rect) {
        let numbers = self.numbers.on(tile);
        self.grass_slots = numbers.grass_slots;
        commands.write(&self.buffer, &[numbers]);
    }

    /// Draws the parts before the tree, or those behind it.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, before_tree: bool) {
        let parts = self.parts.iter().filter(|(plane, _)| (*plane == Plane::Near) == before_tree);
        for (_, Part { pipeline, bindings, draw }) in parts {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, bindings, &[]);
            match draw {
                Draw::Screen => pass.draw(0..3, 0..1),
                Draw::Quads(count) => pass.draw(0..4, 0..*count),
                Draw::Ground(which) => pass.draw(0..4, *which..which + 1),
                Draw::Grass(rows) => pass.draw(0..4, self.grass_slots * rows.start..self.grass_slots * rows.end),
                Draw::Particles(particles, count) => {
                    pass.set_vertex_buffer(0, particles.slice(..));
                    pass.draw(0..4, 0..*count);
                }
            }
        }
    }
}
