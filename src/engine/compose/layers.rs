//! Draws the scenery behind the tree and before it. Each part is a quad over just the pixels it can touch.

use super::air;
use super::particles::{self, Particle};
use super::scenery::{self, CANVAS, FAR_ROWS, GRASS_ROWS, Scenery, SceneryFeature};
use crate::engine::Context;
use crate::engine::draw::light::LightMaps;
use crate::engine::marks::Marker;
use crate::engine::plan::constants::land_blocks;
use crate::engine::plan::shaders::OPAQUE_DEPTHS;
use crate::engine::plan::uniforms::LightUniform;
use crate::engine::setup::camera::{Camera, Rect};
use crate::engine::world::grass::{Lawn, SOD_VERTICES};
use crate::engine::world::outlook::Outlook;
use crate::gpu::bindings::Resources;
use crate::gpu::pipelines::{Blend, Bound, Recipe};
use crate::scene::landscape::StarStyle;
use crate::wgsl::{Feature, Source, wgsl};
use std::ops::Range;
use std::sync::Arc;
use wgpu::BufferUsages as Usage;

/// A draft leaves out stars that would change a pixel of a night sky by less than a level or two.
const FAINTEST_DRAFT_STAR: f32 = 0.0012;

/// What a part draws.
#[derive(Clone)]
enum Draw {
    Screen,
    Quads(u32),
    Particles(wgpu::Buffer, u32),
    /// The far part is 0, and the near part 1.
    Ground(u32),
    /// These rows.
    Grass(Range<u32>),
    /// A world's land, and its grass behind the trees or before them.
    Blocks,
    Sods(Arc<Lawn>, bool),
}

/// The groups of parts, from the furthest. The tree stands between `Far` and `Near`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd)]
pub(super) enum Plane {
    Sky,
    Hills,
    Far,
    Near,
    /// Fireflies and snow.
    Air,
    /// The same, for a frame that is already encoded.
    EncodedAir,
}

impl Plane {
    pub const BEHIND: [Self; 3] = [Self::Sky, Self::Hills, Self::Far];
    pub const ALL: [Self; 5] = [Self::Sky, Self::Hills, Self::Far, Self::Near, Self::Air];
}

/// The small pictures that a picture reads. With no haze there is no landscape, and with no reflection no water.
#[derive(Clone)]
pub(super) struct Sources {
    pub light: LightMaps,
    pub haze: Option<wgpu::Texture>,
    pub outlook: Option<Outlook>,
    pub reflection: Option<wgpu::Texture>,
    /// With how the picture maps onto it.
    pub glow: Option<(wgpu::Texture, [f32; 4])>,
    /// The picture out of focus.
    pub blurred: Option<wgpu::Texture>,
}

impl Sources {
    pub fn lit_by(light: LightMaps) -> Self {
        Self { light, haze: None, outlook: None, reflection: None, glow: None, blurred: None }
    }

    /// A world's dome is its haze.
    pub fn look_out(&mut self, outlook: Outlook) {
        (self.haze, self.outlook) = (Some(outlook.dome.clone()), Some(outlook));
    }
}

struct Part {
    plane: Plane,
    recipe: Recipe,
    draw: Draw,
}

/// The parts of one picture's scenery, in the order they are drawn.
pub(super) struct Layers {
    numbers: Scenery,
    buffer: wgpu::Buffer,
    resources: Resources,
    parts: Vec<Part>,
    /// One for each part, from when the first tile is composed.
    shaders: Vec<Bound>,
    camera: Camera,
    /// Of the present tile.
    tile: Rect,
    grass_slots: u32,
    sods: [Option<(wgpu::Buffer, u32)>; 2],
}

impl Layers {
    /// Holds the parts of these planes. With the depths of the tree's opaque marks, a world's grass can stand before them.
    pub fn new(
        context: &Context<'_>,
        (marker, draft): (&Marker, bool),
        sources: &Sources,
        planes: &[Plane],
        depths: Option<&wgpu::Texture>,
    ) -> Self {
        let (gpu, view, document) = (context.gpu, &marker.view, &marker.view.document);
        let glow_map = sources.glow.as_ref().map_or([0.0; 4], |(_, map)| *map);
        let world = view.setup.world.as_ref().zip(sources.outlook.as_ref());
        let numbers = match world {
            Some((world, outlook)) => {
                Scenery { glow_map, ..Scenery::of_world(marker, &world.light, &outlook.plan.eye) }
            }
            None => Scenery { glow_map, ..Scenery::new(marker, draft) },
        };
        let buffer = gpu.buffer("scenery", size_of::<Scenery>() as u64, Usage::UNIFORM);
        let mut resources = sources.light.resources().buffer("scenery", &buffer);
        if let Some((_, outlook)) = world {
            let none = || gpu.target("no depths", [3; 2], OPAQUE_DEPTHS);
            resources =
                resources.and(&outlook.resources).texture("opaque_depths", &depths.cloned().unwrap_or_else(none));
        }
        let has_face = numbers.moon[2] > 0.0 && document.moon.maria > 0.0 && planes.contains(&Plane::Sky);
        let face = has_face.then(|| scenery::moon_face(gpu));
        let textures = [
            ("moon_face", face.as_ref()),
            ("haze", sources.haze.as_ref()),
            ("mirror", sources.reflection.as_ref()),
            ("glow", sources.glow.as_ref().map(|(glow, _)| glow)),
        ];
        for (name, texture) in textures.into_iter().filter_map(|(name, texture)| Some((name, texture?))) {
            resources = resources.texture(name, texture);
        }
        let planes = if sources.haze.is_some() { planes } else { &[] };
        let part =
            |draw: Option<Draw>, features: &[(SceneryFeature, bool)], label: &'static str, shaders: &[&'static str]| {
                let (draw, source) = (draw?, Source::new(label).features(features.iter().copied()));
                let source = scenery::source(source, &[wgsl!("scenery/behind")]).add_all(shaders.iter().copied());
                let soil = [wgsl!("light/maps"), wgsl!("scenery/soil", SceneryFeature)];
                let recipe = match draw {
                    Draw::Screen => Recipe::render(source.add(wgsl!("common/screen")), CANVAS, Blend::Replace),
                    Draw::Particles(..) => Recipe::instanced::<Particle>(source, CANVAS, Blend::Over),
                    Draw::Quads(_) => Recipe::render(source, CANVAS, Blend::Over),
                    _ => Recipe::render(source.declare::<LightUniform>().add_all(soil), CANVAS, Blend::Over),
                };
                Some((recipe, draw))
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
            let mut stars = match world {
                Some((world, outlook)) => particles::stars_of_world(document, &world.light, &outlook.plan.eye),
                None => particles::stars(document),
            };
            stars.retain(|star| {
                !draft || star.color[1] * (star.place[2] * numbers.picture[1]).powi(2) > FAINTEST_DRAFT_STAR
            });
            particles(stars, &[(SceneryFeature::RINGS, rings), (SceneryFeature::BEHIND_CLOUD, document.has_cloud())])
        };
        let lawn = |before_trees: bool| {
            let (recipe, lawn) = world?.1.plan.grass(CANVAS)?;
            (depths.is_some() || !before_trees).then_some((recipe, Draw::Sods(lawn, before_trees)))
        };
        let land = world.map(|(_, outlook)| outlook.plan.ground(CANVAS, sources.reflection.is_some()));
        let overhangs = world.is_none() && scenery::overhangs(view, numbers.field[1].into());
        let shore = |is_due: bool| match is_due {
            true => {
                let water = quad(sources.reflection.is_some());
                let water = part(water, &[], "water", &[wgsl!("scenery/water", SceneryFeature)]);
                vec![ground(1), grass(FAR_ROWS..GRASS_ROWS), water]
            }
            false => Vec::new(),
        };
        let parts_of = |plane: Plane| match plane {
            Plane::Far if world.is_some() => vec![land.clone().map(|recipe| (recipe, Draw::Blocks)), lawn(false)],
            Plane::Near if world.is_some() => vec![lawn(true)],
            Plane::Air => vec![particles(air::particles(view), &[])],
            Plane::EncodedAir => {
                let encoded =
                    |(recipe, draw): (Recipe, Draw)| (recipe.in_format(wgpu::TextureFormat::Rgba8Unorm), draw);
                vec![particles(air::particles(view), &[(SceneryFeature::ENCODED, true)]).map(encoded)]
            }
            Plane::Sky => vec![
                part(Some(Draw::Screen), &[], "sky", &[wgsl!("scenery/sky", SceneryFeature)]),
                stars(),
                part(
                    quad(numbers.moon[2] > 0.0),
                    &[(SceneryFeature::MARIA, document.moon.maria > 0.0)],
                    "moon",
                    &[wgsl!("scenery/moon", SceneryFeature)],
                ),
            ],
            Plane::Hills => {
                let draw = (numbers.hill_count > 0).then_some(Draw::Quads(numbers.hill_count));
                vec![part(draw, &[], "hills", &[wgsl!("scenery/hills", SceneryFeature)])]
            }
            Plane::Far => {
                let mist = quad(grounded && document.mist.low > 0.0);
                let mist = part(mist, &[], "mist", &[wgsl!("scenery/mist", SceneryFeature)]);
                [vec![ground(0), grass(0..FAR_ROWS), mist], shore(overhangs)].concat()
            }
            Plane::Near => shore(!overhangs),
        };
        let of_plane = |plane: &Plane| {
            Vec::from_iter(parts_of(*plane).into_iter().flatten().map(|(recipe, draw)| Part {
                plane: *plane,
                recipe,
                draw,
            }))
        };
        let parts = Vec::from_iter(planes.iter().flat_map(of_plane));
        context.pipelines.prepare(gpu, parts.iter().map(|part| part.recipe.clone()));
        let (camera, tile) = (view.camera, Rect::whole(view.camera.size));
        Self {
            numbers,
            parts,
            shaders: Vec::new(),
            buffer,
            resources,
            camera,
            tile,
            grass_slots: 0,
            sods: [None, None],
        }
    }

    /// The pass that adds glow and paper to a canvas, and encodes it.
    pub fn finish(
        &self,
        context: &Context<'_>,
        canvas: &wgpu::Texture,
        (encoding, format): (&[(Feature, bool)], wgpu::TextureFormat),
    ) -> Bound {
        let has_paper = !self.parts.is_empty() && self.numbers.paper > 0.0;
        let has_glow = self.numbers.glow_map[2] > 0.0;
        let effects = [(SceneryFeature::GLOW, has_glow), (SceneryFeature::PAPER, has_paper)];
        let pieces = [
            wgsl!("common/screen"),
            wgsl!("compose/encode"),
            if has_glow { wgsl!("scenery/bloom") } else { "" },
            wgsl!("scenery/finish", SceneryFeature),
        ];
        let source =
            scenery::source(Source::new("finish").features(encoding.iter().copied()).features(effects), &pieces);
        context.bind(&Recipe::render(source, format, Blend::Replace), &self.resources.clone().texture("canvas", canvas))
    }

    /// Makes glow the nearest part, for a frame that has no such pass.
    pub fn add_glow(&mut self) {
        let pieces = [wgsl!("common/screen"), wgsl!("scenery/bloom"), wgsl!("scenery/glow")];
        let recipe = Recipe::render(scenery::source(Source::new("glow"), &pieces), CANVAS, Blend::Over);
        self.parts.push(Part { plane: Plane::Near, recipe, draw: Draw::Screen });
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    pub fn move_to(&mut self, context: &mut Context<'_>, tile: Rect) {
        let unbound = &self.parts[self.shaders.len()..];
        self.shaders.extend(unbound.iter().map(|part| context.bind(&part.recipe, &self.resources)));
        let numbers = self.numbers.on(tile);
        (self.tile, self.grass_slots) = (tile, numbers.grass_slots);
        for part in &self.parts {
            if let Draw::Sods(lawn, before_trees) = &part.draw {
                let sods = lawn.within(self.camera.corners(tile), *before_trees);
                let upload = || (context.gpu.buffer_of("sods", &sods, Usage::VERTEX), sods.len() as u32);
                self.sods[usize::from(*before_trees)] = (!sods.is_empty()).then(upload);
            }
        }
        context.commands.write(&self.buffer, &[numbers]);
    }

    /// Draws the parts before the tree, or those behind it.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, before_tree: bool) {
        let parts = self.parts.iter().zip(&self.shaders).filter(|(part, _)| (part.plane >= Plane::Near) == before_tree);
        for (Part { draw, .. }, shader) in parts {
            shader.set(pass);
            match draw {
                Draw::Screen => pass.draw(0..3, 0..1),
                Draw::Quads(count) => pass.draw(0..4, 0..*count),
                Draw::Ground(which) => pass.draw(0..4, *which..which + 1),
                Draw::Grass(rows) => pass.draw(0..4, self.grass_slots * rows.start..self.grass_slots * rows.end),
                Draw::Blocks => pass.draw(0..4, 0..land_blocks(self.tile.size())),
                Draw::Sods(_, before_trees) => {
                    if let Some((sods, count)) = &self.sods[usize::from(*before_trees)] {
                        pass.set_vertex_buffer(0, sods.slice(..));
                        pass.draw(0..SOD_VERTICES, 0..*count);
                    }
                }
                Draw::Particles(particles, count) => {
                    pass.set_vertex_buffer(0, particles.slice(..));
                    pass.draw(0..4, 0..*count);
                }
            }
        }
    }
}
