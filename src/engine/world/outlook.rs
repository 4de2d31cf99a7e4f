//! A world as one picture sees it, on the GPU.

use super::grass::{self, Lawn, SOD_BLADES, Sod};
use super::heavens::{REAL_GALAXY, USUAL_VIEW};
use super::numbers::{Dome, EyeUniform, Soil};
use super::rings::Rings;
use crate::Result;
use crate::engine::grow::tables;
use crate::engine::marks::Marker;
use crate::engine::plan::shaders::tile_preamble;
use crate::engine::plan::uniforms::LightUniform;
use crate::engine::setup::View;
use crate::engine::setup::eye::Eye;
use crate::engine::setup::land::{HORIZON, LEDGES, SHADOW_STEPS, SHADOW_STRIDE};
use crate::engine::setup::world::World;
use crate::engine::setup::world::atmosphere::SKY_SIDE;
use crate::engine::tuning::Tuning;
use crate::engine::{Context, Step};
use crate::gpu::WORDS;
use crate::gpu::bindings::Resources;
use crate::gpu::pipelines::{Blend, Recipe};
use crate::schema::size::Size;
use crate::wgsl::features::features;
use crate::wgsl::uniforms::Uniforms;
use crate::wgsl::{Feature, Source, wgsl};
use glam::{DVec2, Vec3Swizzles};
use std::sync::Arc;
use wgpu::{BufferUsages as Usage, TextureFormat};

/// The dome's picture is at most this high, and at most four times as wide.
const DOME_HEIGHT: f64 = 1000.0;
/// In a dive the eye may pass under the land, which is then seen from this far above it, in heights of the tree.
const LEAST_CLEARANCE: f64 = 0.005;
/// The most invocations in a workgroup of the horizons' kernel. Each has much to do, and there are few in all.
const WORKGROUP: u32 = 32;

features! {
    enum WorldFeature {
        WATER,
        CLIFF,
        MILKY_WAY,
        CLOUDS,
        STRATUS,
        WOODS,
        /// It is the small picture of a moving view.
        REDUCED,
    }
}

/// What the host decides about a world's land, grass and sky before one picture is drawn.
pub(crate) struct OutlookPlan {
    pub eye: Eye,
    rings: Rings,
    pub uniforms: Uniforms,
    base: Source,
    dome: Size,
    lawn: Arc<Lawn>,
}

#[derive(Clone)]
pub(crate) struct Outlook {
    pub plan: Arc<OutlookPlan>,
    /// The soft part of the sky.
    pub dome: wgpu::Texture,
    /// All that its shaders read, but for the maps of light, the mirror and the tile's depths.
    pub resources: Resources,
    area: wgpu::Buffer,
}

impl OutlookPlan {
    /// A small picture of a moving view has a coarser sky and land, and no blades of grass.
    pub fn new(
        marker @ Marker { view, haze, ordering, .. }: &Marker,
        world: &World,
        tuning: &Tuning,
        is_moving: bool,
    ) -> Self {
        let View { document, stage, camera, appearance, setup, .. } = view;
        let mut eye = Eye::new(stage, camera, &world.land);
        let ground = world.land.surface(eye.position.xz());
        if !stage.is_mirrored {
            eye.position.y = eye.position.y.max(ground + LEAST_CLEARANCE);
        }
        let is_reduced = is_moving && camera.size != document.picture.size;
        let has_cliff = world.land.relief.headland > 0.0;
        let (rings, dome) =
            (Rings::new(&eye, (eye.position.y - ground).abs(), has_cliff, is_reduced), Dome::new(view, world));
        let grass = grass::height(document);
        let uniforms =
            (Uniforms::default().with("eye", &EyeUniform::new(view, world, &eye, &rings)).with("haze", haze))
                .with("ordering", ordering)
                .with("relief", &world.land.relief)
                .with("woodland", &world.woodland)
                .with("soil", &Soil::new(marker, world, &eye, grass))
                .with("dome", &dome);
        let has_forest = setup.has_forest();
        let source = Source::new("world")
            .features([(Feature::WORLD, true), (Feature::FOREST, has_forest), (Feature::SHADOWS, appearance.shadowed)])
            .features([(Feature::LAMPS, setup.lamps().is_some())])
            .features([
                (WorldFeature::WATER, world.land.water().is_some()),
                (WorldFeature::CLIFF, has_cliff),
                (WorldFeature::REDUCED, is_reduced),
                (WorldFeature::MILKY_WAY, dome.milky_way > 0.0),
                (WorldFeature::CLOUDS, dome.clouds > 0.0),
                (WorldFeature::STRATUS, dome.stratus > 0.0),
                (WorldFeature::WOODS, document.land.woods > 0.0),
            ])
            .counts([("SKY_SIDE", SKY_SIDE as u32), ("SHADOW_STEPS", SHADOW_STEPS)])
            .counts([
                ("SOD_BLADES", SOD_BLADES),
                ("WORKGROUP", tuning.workgroup.min(WORKGROUP)),
                ("HIDES_UNIFORMS", tuning.hides_uniforms.into()),
            ])
            .numbers([
                ("HORIZON", HORIZON),
                ("SHADOW_STRIDE", SHADOW_STRIDE),
                ("USUAL_VIEW", USUAL_VIEW),
                ("REAL_GALAXY", REAL_GALAXY),
                ("LEDGES", LEDGES),
            ]);
        let base = uniforms.declare(tile_preamble(source)).add_all([
            wgsl!("common/math"),
            wgsl!("common/key"),
            wgsl!("common/view"),
            wgsl!("world/eye"),
            wgsl!("world/haze"),
            wgsl!("world/height", WorldFeature),
            wgsl!("world/cells"),
            wgsl!("world/canopy", WorldFeature),
        ]);
        let size = camera.size;
        let dome =
            size.scaled((DOME_HEIGHT / f64::from(size.height).max(f64::from(size.width) / 4.0)).min(if is_reduced {
                0.6
            } else {
                1.0
            }));
        Self {
            lawn: Arc::new(Lawn::new(if is_reduced { 0.0 } else { grass }, world, &eye, stage.is_mirrored)),
            eye,
            rings,
            uniforms,
            base,
            dome,
        }
    }

    fn source(&self, label: &'static str) -> Source {
        self.base.clone().labelled(label)
    }

    fn horizons(&self) -> Recipe {
        Recipe::compute(self.source("horizons").add(wgsl!("world/horizon", WorldFeature)))
    }

    fn dome(&self, format: TextureFormat) -> Recipe {
        let shared = [wgsl!("common/screen"), wgsl!("common/noise"), wgsl!("common/tables"), wgsl!("scenery/night")];
        Recipe::render(
            self.source("dome")
                .add_all(shared)
                .add_all([wgsl!("world/clouds", WorldFeature), wgsl!("world/dome", WorldFeature)]),
            format,
            Blend::Replace,
        )
    }

    pub fn depths(&self, format: TextureFormat) -> Recipe {
        let files = [wgsl!("world/cast", WorldFeature), wgsl!("world/blocks", WorldFeature), wgsl!("world/depths")];
        Recipe::render(self.source("land depths").add_all(files), format, Blend::Nothing)
    }

    fn lit(&self, label: &'static str) -> Source {
        self.source(label).declare::<LightUniform>().add_all([
            wgsl!("light/maps"),
            wgsl!("world/cast", WorldFeature),
            wgsl!("world/soil", WorldFeature),
        ])
    }

    /// With `has_mirror`, its water can show.
    pub fn ground(&self, format: TextureFormat, has_mirror: bool) -> Recipe {
        let water = if has_mirror { wgsl!("world/water") } else { "" };
        let files = [wgsl!("world/blocks", WorldFeature), water, wgsl!("world/ground", WorldFeature)];
        Recipe::render(self.lit("ground").add_all(files), format, Blend::Over)
    }

    /// None if no blade is in view.
    pub fn grass(&self, format: TextureFormat) -> Option<(Recipe, Arc<Lawn>)> {
        let source = self.lit("grass").declare::<Sod>().add(wgsl!("world/grass", WorldFeature));
        (!self.lawn.is_empty()).then(|| (Recipe::instanced::<Sod>(source, format, Blend::Over), self.lawn.clone()))
    }

    /// The pipelines of [`Self::draw`].
    pub fn recipes(&self, format: TextureFormat) -> [Recipe; 2] {
        [self.horizons(), self.dome(format)]
    }

    /// The size of the textures that [`Self::draw`] leaves.
    pub fn bytes(&self) -> u64 {
        8 * self.dome.pixels() as u64 + 4 * u64::from(self.rings.columns * self.rings.count)
    }

    /// Draws what all of a picture's tiles read.
    pub fn draw(self, context: &mut Context<'_>, world: &World, format: TextureFormat) -> Result<Outlook> {
        let (gpu, size, columns) = (context.gpu, [self.dome.width, self.dome.height], self.rings.columns);
        let skies = Vec::from_iter(
            world.light.skies.iter().flat_map(|sky| &sky.texels).map(|color| color.extend(0.0).to_array()),
        );
        let (dome, area) = (gpu.target("dome", size, format), gpu.buffer("area", 16, Usage::UNIFORM));
        let resources = Resources::default()
            .buffer("scene", &gpu.buffer_of("world", self.uniforms.bytes(), Usage::UNIFORM))
            .buffer("area", &area)
            .texture("horizons", &gpu.target("horizons", [columns, self.rings.count], WORDS))
            .texture("skies", &tables::table(gpu, bytemuck::cast_slice(&skies)));
        let [horizons, sky] = self.recipes(format).map(|recipe| context.bind(&recipe, &resources));
        context.commands.write(&area, &[0.0, 0.0, size[0] as f32, size[1] as f32]);
        let workgroups = columns.div_ceil(context.tuning.workgroup.min(WORKGROUP));
        context.run(Step::Compose, |commands| {
            commands.dispatch(&horizons, [workgroups, 1]);
            commands.cover(&sky, &dome, true);
        })?;
        Ok(Outlook { plan: Arc::new(self), dome, resources, area })
    }
}

impl Outlook {
    /// Comes before the passes of a tile with these corners.
    pub fn move_to(&self, context: &mut Context<'_>, [low, high]: [DVec2; 2]) {
        context.commands.write(&self.area, &[low.x, low.y, high.x - low.x, high.y - low.y].map(|pixels| pixels as f32));
    }
}
