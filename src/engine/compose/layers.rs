//! Draws the scenery behind the tree and before it. Each part is a quad over just the pixels it can touch.

use super::particles::{self, Particle};
use super::scenery::{self, CANVAS, FAR_ROWS, GRASS_ROWS, Scenery, SceneryFeature};
use crate::engine::Context;
use crate::engine::draw::light::LightMaps;
use crate::engine::plan::uniforms::LightUniform;
use crate::engine::setup::View;
use crate::engine::setup::camera::Rect;
use crate::gpu;
use crate::gpu::commands::Commands;
use crate::gpu::pipelines::{Blend, Instances};
use crate::scene::landscape::StarStyle;
use crate::wgsl::layout::Shared;
use crate::wgsl::{Source, wgsl};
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

struct Part {
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
    draw: Draw,
}

/// The parts of one picture's scenery, in the order they are drawn.
pub(super) struct Layers {
    numbers: Scenery,
    pub buffer: wgpu::Buffer,
    behind: Vec<Part>,
    in_front: Vec<Part>,
    grass_slots: u32,
}

fn bind_light(context: &Context<'_>, numbers: &wgpu::Buffer, light: &LightMaps) -> wgpu::BindGroup {
    use wgpu::BindingResource::{Sampler, TextureView};
    let (gpu, [sky, shadows]) = (context.gpu, [&light.sky, &light.shadows].map(gpu::view));
    let [numbers, own] = [numbers, &light.numbers].map(wgpu::Buffer::as_entire_binding);
    let [smooth, nearest] = [gpu.smooth_sampler(), gpu.nearest_sampler()];
    context
        .layouts
        .ground
        .bind(gpu, &[numbers, TextureView(&sky), Sampler(&smooth), own, TextureView(&shadows), Sampler(&nearest)])
}

impl Layers {
    /// With no haze there is no landscape, and with no reflection no water.
    pub fn new(
        context: &Context<'_>,
        view: &View,
        numbers: Scenery,
        draft: bool,
        [haze, reflection]: [Option<&wgpu::Texture>; 2],
        light: &LightMaps,
    ) -> Self {
        let (gpu, document) = (context.gpu, &view.document);
        let buffer = gpu.buffer("scenery", size_of::<Scenery>() as u64, Usage::UNIFORM);
        let mut layers = Self { numbers, buffer, behind: Vec::new(), in_front: Vec::new(), grass_slots: 0 };
        let Some(haze) = haze else { return layers };
        let plain = scenery::bind(context, &layers.buffer, [haze, reflection.unwrap_or(haze), haze]);
        let lit = bind_light(context, &layers.buffer, light);
        let particles = |particles: Vec<Particle>| {
            (!particles.is_empty())
                .then(|| Draw::Particles(gpu.buffer_of("particles", &particles, Usage::VERTEX), particles.len() as u32))
        };
        let mut stars = particles::stars(document);
        stars.retain(|star| {
            !draft || star.color[1] * (star.place[2] * numbers.picture[1]).powi(2) > FAINTEST_DRAFT_STAR
        });
        let (stars, air) = (particles(stars), particles(particles::air(document)));
        let part = |draw: Option<Draw>, features: &[(SceneryFeature, bool)], (label, shader): (&'static str, &str)| {
            let draw = draw?;
            let on_soil = matches!(draw, Draw::Ground(_) | Draw::Grass(_));
            let declaration = LightUniform::declaration();
            let soil = [declaration.as_str(), wgsl!("light/maps"), wgsl!("scenery/soil", SceneryFeature)];
            let (head, instances, blend) = match draw {
                Draw::Screen => (wgsl!("common/screen").to_owned(), None, Blend::Replace),
                Draw::Particles(..) => (Particle::instance_declarations(), Instances::of::<Particle>(), Blend::Over),
                _ => (if on_soil { soil.concat() } else { String::new() }, None, Blend::Over),
            };
            let source = scenery::source(Source::new(label).features(features.iter().copied()), &[&head, shader]);
            let (layout, bindings) =
                if on_soil { (&context.layouts.ground, &lit) } else { (&context.layouts.scenery, &plain) };
            let pipeline = context.pipelines.render(gpu, layout, &source, instances, (CANVAS, blend));
            Some(Part { pipeline, bindings: bindings.clone(), draw })
        };
        let quad = |shown: bool| shown.then_some(Draw::Quads(1));
        let (rings, grounded) = (document.stars.style == StarStyle::Rings, document.ground.level > 0.0);
        let shadow = &[(SceneryFeature::CAST_SHADOW, view.appearance.shadowed)];
        let ground = |which: u32| {
            part(grounded.then_some(Draw::Ground(which)), shadow, ("ground", wgsl!("scenery/ground", SceneryFeature)))
        };
        let grass = |rows: Range<u32>| {
            let draw = (grounded && document.ground.grass > 0.0).then_some(Draw::Grass(rows));
            part(draw, shadow, ("grass", wgsl!("scenery/grass", SceneryFeature)))
        };
        let behind = [
            part(Some(Draw::Screen), &[], ("sky", wgsl!("scenery/sky", SceneryFeature))),
            part(
                stars,
                &[(SceneryFeature::RINGS, rings), (SceneryFeature::BEHIND_CLOUD, numbers.clouds > 0.0)],
                ("particles", wgsl!("scenery/particles", SceneryFeature)),
            ),
            part(
                quad(document.moon.size > 0.0),
                &[(SceneryFeature::MARIA, document.moon.maria > 0.0)],
                ("moon", &[wgsl!("scenery/seas"), wgsl!("scenery/moon", SceneryFeature)].concat()),
            ),
            part(
                (numbers.hill_count > 0).then_some(Draw::Quads(numbers.hill_count)),
                &[],
                ("hills", wgsl!("scenery/hills", SceneryFeature)),
            ),
            ground(0),
            grass(0..FAR_ROWS),
            part(quad(grounded && document.mist.low > 0.0), &[], ("mist", wgsl!("scenery/mist", SceneryFeature))),
        ];
        let in_front = [
            ground(1),
            grass(FAR_ROWS..GRASS_ROWS),
            part(quad(reflection.is_some()), &[], ("water", wgsl!("scenery/water", SceneryFeature))),
            part(air, &[], ("particles", wgsl!("scenery/particles", SceneryFeature))),
        ];
        (layers.behind, layers.in_front) =
            (behind.into_iter().flatten().collect(), in_front.into_iter().flatten().collect());
        layers
    }

    pub fn move_to(&mut self, commands: &mut Commands<'_>, tile: Rect) {
        let numbers = self.numbers.on(tile);
        self.grass_slots = numbers.grass_slots;
        commands.write(&self.buffer, &[numbers]);
    }

    /// Draws the parts behind the tree, the tree, and the parts in front.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, tree: impl FnOnce(&mut wgpu::RenderPass<'_>)) {
        self.draw_parts(pass, &self.behind);
        tree(pass);
        self.draw_parts(pass, &self.in_front);
    }

    fn draw_parts(&self, pass: &mut wgpu::RenderPass<'_>, parts: &[Part]) {
        for Part { pipeline, bindings, draw } in parts {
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
