//! The numbers of what surrounds the tree, the text of its shaders, and the soft part of the sky.

use super::particles::{self, Particle};
use crate::Result;
use crate::engine::marks::{Marker, roots};
use crate::engine::setup::camera::Rect;
use crate::engine::setup::eye::Eye;
use crate::engine::setup::world::daylight::Daylight;
use crate::engine::setup::{View, light, terrain};
use crate::engine::world::heavens;
use crate::engine::{Context, Step};
use crate::gpu::Gpu;
use crate::gpu::bindings::Resources;
use crate::gpu::pipelines::{Blend, Recipe};
use crate::scene::Document;
use crate::scene::look::Style;
use crate::schema::color::Color;
use crate::schema::size::Size;
use crate::wgsl::features::features;
use crate::wgsl::layout::shared_structs;
use crate::wgsl::{Source, wgsl};
use glam::{DVec2, DVec3};
use wgpu::{BufferUsages as Usage, TextureFormat};

/// Linear light, premultiplied.
pub(crate) const CANVAS: TextureFormat = TextureFormat::Rgba16Float;
/// The strength of each width of glow over that of the next narrower.
pub(crate) const GLOW_FALL: f64 = 0.75;
/// The rows of grass, and how many of them are behind the tree.
pub(super) const GRASS_ROWS: u32 = 22;
pub(super) const FAR_ROWS: u32 = 6;
/// The distance between a row's blades, in picture heights.
const GRASS_SPACING: f64 = 0.0026;
/// The least in a draft, in pixels.
const DRAFT_GRASS_SPACING: f64 = 3.0;
/// Beyond this many blades in a row of one tile, each is far thinner than a pixel.
const MOST_GRASS_SLOTS: f64 = 60_000.0;

features! {
    pub(crate) enum SceneryFeature {
        MILKY_WAY,
        CLOUDS,
        /// Stars are three nested dots.
        RINGS,
        BEHIND_CLOUD,
        /// The target holds sRGB levels.
        ENCODED,
        MARIA,
        /// The tree's own shadow falls on the ground.
        CAST_SHADOW,
        GLOW,
        PAPER,
    }
}

shared_structs! {
    /// Places are in the sky space or land space of `shaders/scenery/common.wgsl`.
    struct Scenery {
        /// The tile's corner and size, in pixels.
        tile: [f32; 4],
        /// The picture's size in pixels, then a pixel's width over its height.
        picture: [f32; 4],
        /// The land point in the middle of the picture, and the zoom.
        land: [f32; 4],
        sky_colors: [[f32; 4]; 8],
        /// The horizon's glow and its x.
        glow: [f32; 4],
        /// A point on the band and its direction.
        milky_way: [f32; 4],
        cloud_color: [f32; 4],
        /// The centre, radius and halo.
        moon: [f32; 4],
        /// With the depth of the maria.
        moon_color: [f32; 4],
        /// The way to the sun, and how far the moon has faded.
        moon_light: [f32; 4],
        /// The level, the mound, the grass's height and the trunk's x.
        ground: [f32; 4],
        /// How far the ground rises behind the foot, and how far the roots reach down.
        field: [f32; 4],
        /// A picture height of the ground to the right, and toward the viewer, in the world.
        ground_axes: [[f32; 4]; 2],
        ground_color: [f32; 4],
        ground_lit: [f32; 4],
        /// Which way a flat crown's shadow falls and its half width, then any shadow's strength.
        shadow: [f32; 4],
        /// The near ground, then each range.
        hills: [[f32; 4]; 8],
        /// With how thickly it lies.
        mist: [f32; 4],
        /// The shore, the ripple, how much the reflection is squeezed, and its picture's aspect.
        water: [f32; 4],
        water_color: [f32; 4],
        /// The share of the glow's picture that this one spans, and the glow's strength.
        glow_map: [f32; 4],
        fringe_color: [f32; 4],
        /// The cosine and sine of `moon.roll`.
        moon_roll: [f32; 2],
        drift: f32,
        padding: u32,
        seed: u32,
        sky_color_count: u32,
        hill_count: u32,
        grass_slots: u32,
        first_grass_slot: f32,
        horizon: f32,
        milky_way_amount: f32,
        clouds: f32,
        paper: f32,
        time: f32,
        wind: f32,
        /// In a draft, one blade stands for this many.
        grass_stride: f32,
    }
}

/// Whether anything but a flat colour surrounds the tree.
pub(crate) fn has_landscape(document: &Document) -> bool {
    let Document { sky, air, .. } = document;
    let in_sky =
        !sky.colors.is_empty() || sky.glow != Color::rgb(0, 0, 0) || sky.milky_way + sky.clouds + sky.paper > 0.0;
    let any = in_sky
        || document.has_world()
        || document.stars.count + air.snow + air.fireflies > 0
        || document.moon.size + document.ground.level > 0.0;
    any && !document.is_transparent() && document.style() != Style::ThemeGray
}

/// Whether a 3D tree is so tilted that part of its crown shows below its roots, which reach this far down in land space.
/// All the painted ground must then lie behind it.
pub(crate) fn overhangs(View { setup, grower, .. }: &View, roots: f64) -> bool {
    let (framing, outline) = (&setup.framing, &setup.survey.outline);
    let lowest = framing.flatten(DVec3::ZERO).y - roots * framing.height;
    grower.traits.solid && outline.iter().any(|point| point.y > 0.0 && framing.flatten(*point).y < lowest)
}

/// Whether the view reaches down to the water.
pub(super) fn shows_water(view: &View) -> bool {
    let (middle, zoom) = view.stage.land;
    middle.y - 0.5 / zoom < view.document.water.level + 0.01
}

/// Something in the sky's size, with at most this height and a width that any adapter allows.
pub(crate) fn reduced(size: Size, height: u32) -> Size {
    let scaled = size.scaled((f64::from(height) / f64::from(size.height)).min(1.0));
    Size::new(scaled.width.min(4 * height), scaled.height)
}

fn floats(values: [f64; 4]) -> [f32; 4] {
    values.map(|value| value as f32)
}

fn with(color: Color, last: f64) -> [f32; 4] {
    let [red, green, blue, _] = color.linear();
    [red, green, blue, last as f32]
}

impl Scenery {
    /// The numbers that the haze depends on, for a texture of this size.
    pub fn sky(document: &Document, size: Size) -> Self {
        let Document { sky, moon, .. } = document;
        let colors = if sky.colors.is_empty() { &[document.background()][..] } else { &sky.colors };
        let ((center, radius), (through, along)) = (light::moon(document), particles::milky_way(document));
        let (width, height) = (f64::from(size.width), f64::from(size.height));
        Self {
            tile: floats([0.0, 0.0, width, height]),
            picture: floats([width, height, document.picture.size.aspect() / size.aspect(), 0.0]),
            sky_colors: std::array::from_fn(|stop| colors[stop.min(colors.len() - 1)].linear()),
            sky_color_count: colors.len() as u32,
            glow: with(sky.glow, sky.glow_position * light::half_stage(document)),
            milky_way: floats([through.x, through.y, along.x, along.y]),
            milky_way_amount: sky.milky_way as f32,
            clouds: sky.clouds as f32,
            cloud_color: sky.cloud_color.linear(),
            moon: floats([center.x, center.y, radius, if radius > 0.0 { moon.halo * moon.phase } else { 0.0 }]),
            moon_light: light::moon_light(document).extend(0.0).as_vec4().to_array(),
            moon_color: with(moon.color, moon.maria),
            moon_roll: DVec2::from_angle(moon.roll.to_radians()).as_vec2().to_array(),
            drift: document.motion.drift as f32,
            horizon: particles::horizon(document) as f32,
            seed: terrain::seed(document),
            ..Self::default()
        }
    }

    /// For a world, which shares only the moon, the particles and the last steps with a painted backdrop.
    pub fn of_world(marker: &Marker, light: &Daylight, eye: &Eye) -> Self {
        let (document, (center, radius)) = (&marker.view.document, heavens::moon(light, eye).unwrap_or_default());
        let sky = Self::sky(document, marker.view.camera.size);
        Self {
            picture: [sky.picture[0], sky.picture[1], 1.0, 0.0],
            moon: floats([center.x, center.y, radius, 0.0]),
            moon_light: light::moon_light(document).extend(1.0 - light.moon_shown).as_vec4().to_array(),
            fringe_color: marker.fringe_color(),
            paper: document.sky.paper as f32,
            ..sky
        }
    }

    pub fn new(marker: &Marker, draft: bool) -> Self {
        let (document @ Document { ground, water, .. }, camera) = (&marker.view.document, &marker.view.camera);
        let (framing, hills) = (&marker.view.setup.framing, terrain::hills(document));
        let (middle, zoom) = marker.view.stage.land;
        let crown = (framing.bounds[1].x - framing.bounds[0].x) / framing.height;
        let squeeze = ((0.92 - water.level) / water.level.max(0.01)).clamp(1.0, 2.0);
        let (sky, right) = (Self::sky(document, camera.size), framing.world_direction(DVec3::X) * framing.height);
        // Once the stage has left the world, the ground lies far outside its maps of light.
        let right = if marker.view.stage.outpost.is_some() { right * 1e9 } else { right };
        let roots = roots::depth_below(marker);
        Self {
            picture: [sky.picture[0], sky.picture[1], 1.0, 0.0],
            land: floats([middle.x, middle.y, zoom, 0.0]),
            ground: floats([ground.level, ground.mound, ground.grass, framing.land_point(DVec2::ZERO).x]),
            field: floats([ground.depth, roots, 0.0, 0.0]),
            ground_axes: [right, right.cross(DVec3::Y)].map(|axis| axis.extend(0.0).as_vec4().to_array()),
            ground_color: ground.color.linear(),
            ground_lit: ground.lit_color.linear(),
            shadow: floats([
                -light::Light::new(document, framing).seen.x,
                (0.4 * crown).max(0.01),
                document.lighting.strength.min(1.0),
                0.0,
            ]),
            hills: std::array::from_fn(|row| {
                hills.get(row).map_or([0.0; 4], |hill| floats([hill.height, hill.amplitude, hill.frequency, hill.haze]))
            }),
            hill_count: hills.len() as u32 - 1,
            mist: with(document.mist.color, document.mist.low),
            water: floats([water.level, water.ripple, squeeze, document.picture.size.aspect()]),
            water_color: water.color.linear(),
            grass_stride: if draft {
                (DRAFT_GRASS_SPACING / (GRASS_SPACING * zoom * f64::from(camera.size.height)))
                    .max(1.0)
                    .log2()
                    .ceil()
                    .exp2() as f32
            } else {
                1.0
            },
            fringe_color: marker.fringe_color(),
            paper: document.sky.paper as f32,
            time: document.motion.time.fract() as f32,
            wind: document.motion.wind as f32,
            ..sky
        }
    }

    /// The numbers for one tile. Only the grass that can reach it is drawn.
    pub fn on(&self, tile: Rect) -> Self {
        let land_x = |pixel: u32| {
            (f64::from(pixel) - f64::from(self.picture[0]) / 2.0) / f64::from(self.picture[1] * self.land[2])
                + f64::from(self.land[0])
        };
        let spacing = GRASS_SPACING * f64::from(self.grass_stride);
        let reach = (3.0 + f64::from(self.wind)) * f64::from(self.ground[2]) + 2.0 * spacing;
        let first = ((land_x(tile.x) - reach) / spacing).floor();
        let slots = ((land_x(tile.x + tile.width) + reach) / spacing - first).ceil();
        let top = 1.0 - f64::from(tile.y + tile.height) / f64::from(self.picture[1]);
        let lowest = (top - 0.5) / f64::from(self.land[2]) + f64::from(self.land[1]);
        let shows = slots < MOST_GRASS_SLOTS
            && first.abs() < 1e7
            && lowest < f64::from(self.ground[0] + self.field[0] + 4.0 * self.ground[2]) + 0.01;
        Self {
            tile: [tile.x, tile.y, tile.width, tile.height].map(|pixels| pixels as f32),
            first_grass_slot: first as f32,
            grass_slots: if shows { slots as u32 } else { 0 },
            ..*self
        }
    }
}

/// The text of a scenery shader.
pub(crate) fn source(features: Source, pieces: &[&'static str]) -> Source {
    let source = features.counts([("GRASS_ROWS", GRASS_ROWS), ("FAR_ROWS", FAR_ROWS)]);
    let source = source
        .numbers([("GRASS_SPACING", GRASS_SPACING), ("FORESHORTENING", terrain::FORESHORTENING)])
        .declare::<Scenery>()
        .declare::<Particle>();
    let common = [wgsl!("common/math"), wgsl!("common/key"), wgsl!("common/noise"), wgsl!("scenery/common")];
    source.add_all(common).add_all(pieces.iter().copied())
}

/// The albedo of the moon's near side.
pub(super) fn moon_face(gpu: &Gpu) -> wgpu::Texture {
    let (texels, side) = crate::sky::MOON_FACE;
    let face = gpu.target("moon face", [side; 2], TextureFormat::R8Unorm);
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(side), ..Default::default() };
    gpu.queue.write_texture(face.as_image_copy(), texels, layout, face.size());
    face
}

/// The soft part of the sky.
pub(super) fn haze_recipe(sky: &Scenery) -> Recipe {
    let features =
        [(SceneryFeature::MILKY_WAY, sky.milky_way_amount > 0.0), (SceneryFeature::CLOUDS, sky.clouds > 0.0)];
    let pieces = [wgsl!("common/screen"), wgsl!("scenery/night"), wgsl!("scenery/haze", SceneryFeature)];
    Recipe::render(source(Source::new("haze").features(features), &pieces), CANVAS, Blend::Replace)
}

pub(super) fn draw_haze(context: &mut Context<'_>, sky: &Scenery) -> Result<wgpu::Texture> {
    let haze = context.gpu.target("haze", [sky.picture[0] as u32, sky.picture[1] as u32], CANVAS);
    let numbers = Resources::default().buffer("scenery", &context.gpu.buffer_of("scenery", &[*sky], Usage::UNIFORM));
    let shader = context.bind(&haze_recipe(sky), &numbers);
    context.run(Step::Compose, |commands| commands.cover(&shader, &haze, true)).map(|()| haze)
}
