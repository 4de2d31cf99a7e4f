//! The uniforms of `shaders/world/`. Lengths are in heights of the main tree, and colours are linear.

use super::grass;
use super::heavens;
use super::rings::Rings;
use crate::engine::marks::Marker;
use crate::engine::setup::View;
use crate::engine::setup::eye::Eye;
use crate::engine::setup::world::World;
use crate::engine::setup::world::bodies::Body;
use crate::engine::setup::world::daylight::{luminance, saturated};
use crate::scene::world::Landform;
use crate::schema::color::{Color, gradient};
use crate::wgsl::layout::shared_structs;
use glam::{DMat3, DVec3, Vec3, Vec4};

/// The factors that turn `land.color` into the colour of dry grass.
const DRY: Vec3 = Vec3::new(1.9, 1.35, 1.1);
/// The share of the moonlight on a crown that the land is given, which keeps the eye on the tree.
const MOONLIT_LAND: f32 = 0.3;
/// The least length of a fallen leaf.
const LEAST_LEAF: f64 = 0.006;
/// The roots shade the ground this many widths of the trunk from its middle.
const FOOT_SHADE: f64 = 1.1;
/// Far woods take the colour of the tree's leaves, up to this luminance. A tree in flower does not turn the hills white.
const PALEST_WOODS: f32 = 0.16;

/// Snow loses this share of a high sun's light, or it would be white all over and show no relief.
const SNOW_GLARE: f32 = 0.55;
/// The share of the land's haze that lies before the sky, whose own air is in its tables; and before one that is wholly
/// graded, whose colours were chosen as they are to show.
const SKY_HAZE: [f64; 2] = [0.1, 0.015];

shared_structs! {
    struct EyeUniform {
        /// The columns of [`Eye::rays`], and the rows of its inverse.
        rays: [[f32; 4]; 3],
        inverse_rays: [[f32; 4]; 3],
        position: [f32; 3],
        /// In radians.
        pixel_angle: f32,
        /// This, and the fields from `heading` to `rings`, lay out the polar grid of [`Rings`].
        crowd: [f32; 3],
        /// 1 or 0.
        is_mirrored: f32,
        /// The picture's, in pixels from view space's origin.
        corner: [f32; 2],
        size: [f32; 2],
        heading: [f32; 2],
        first_azimuth: f32,
        azimuth_step: f32,
        last_column: f32,
        first_ring: f32,
        ring_step: f32,
        rings: u32,
        /// In the stage's units: from the eye to its pivot, and one height of the tree.
        stage_distance: f32,
        stage_unit: f32,
    }

    struct Soil {
        /// Two colours of fallen leaves.
        fallen: [[f32; 4]; 2],
        direct: [f32; 3],
        /// The height of the grass, and the distance within which every blade is drawn.
        grass: f32,
        ambient: [f32; 3],
        full_range: f32,
        toward: [f32; 3],
        snow: f32,
        lush: [f32; 3],
        litter: f32,
        dry: [f32; 3],
        leaf_size: f32,
        rock: [f32; 3],
        /// The radius of the main tree's crown. `crown_cover` is the share of the sky that it hides from its foot.
        crown_radius: f32,
        water_color: [f32; 3],
        crown_cover: f32,
        ripple: f32,
        time: f32,
        wind: f32,
        /// 1 if the maps of shadows lie where the land does.
        has_shadows: f32,
        /// Those of [`crate::engine::marks::paint::Shading`].
        fog: [f32; 2],
        /// The scene's `land.shade`.
        shade: f32,
        /// The scene's `land.woods`, and the colour of their broad-leaved trees.
        woods: f32,
        woods_color: [f32; 3],
        /// How far the ground is dark about the main trunk.
        foot_radius: f32,
        fog_color: [f32; 3],
    }

    struct Dome {
        /// The direction of each, and its radius.
        sun: [f32; 4],
        moon: [f32; 4],
        /// See [`heavens::galaxy`].
        galaxy: [[f32; 4]; 3],
        sun_color: [f32; 3],
        clouds: f32,
        moon_color: [f32; 3],
        halo: f32,
        /// The way to the sun, as the moon's face has it.
        moon_light: [f32; 3],
        milky_way: f32,
        sun_on_clouds: [f32; 3],
        /// The share of the land's haze that also lies before the sky.
        haze_share: f32,
        moon_on_clouds: [f32; 3],
        /// 1 if the Milky Way is the real one.
        is_real: f32,
        cloud_shade: [f32; 3],
        drift: f32,
        stratus: f32,
    }
}

fn columns(matrix: DMat3) -> [[f32; 4]; 3] {
    [0, 1, 2].map(|column| matrix.col(column).extend(0.0).as_vec4().to_array())
}

impl EyeUniform {
    pub(super) fn new(View { stage, camera, .. }: &View, world: &World, eye: &Eye, rings: &Rings) -> Self {
        let ([low, high], [first, last]) = (eye.corners, rings.azimuths);
        let distance = camera.framing.eye().map_or(0.0, |eye| camera.view_point(eye).z);
        Self {
            rays: columns(eye.rays),
            inverse_rays: columns(eye.rays.inverse().transpose()),
            position: eye.position.as_vec3().to_array(),
            pixel_angle: (1.0 / eye.focal_length()) as f32,
            corner: low.as_vec2().to_array(),
            size: (high - low).as_vec2().to_array(),
            heading: rings.heading.as_vec2().to_array(),
            first_azimuth: first as f32,
            azimuth_step: ((last - first) / f64::from(rings.columns - 1)) as f32,
            last_column: (rings.columns - 1) as f32,
            first_ring: rings.nearest as f32,
            rings: rings.count,
            ring_step: rings.step as f32,
            crowd: rings.crowd.map(|number| number as f32),
            is_mirrored: u8::from(stage.is_mirrored).into(),
            stage_distance: distance as f32,
            stage_unit: (world.land.unit * stage.closeness.unit).min(1e25) as f32,
        }
    }
}

/// That of the main tree at its foot, in world units, whatever the stage.
fn trunk_width(View { setup, girth, .. }: &View) -> f64 {
    let grower = &setup.atlas.grower;
    let trunk = grower.trunk(0, DVec3::ZERO, [1.0; 2]);
    grower.widths(&trunk, &grower.points(&trunk))[0] * grower.width_unit(setup.framing.height) * f64::from(*girth)
}

impl Soil {
    /// `grass` is the height of its blades.
    pub(super) fn new(Marker { view, paint, .. }: &Marker, world: &World, eye: &Eye, grass: f64) -> Self {
        let View { document, stage, .. } = view;
        let (land, light, leaves) = (&document.land, &world.light, &view.setup.still.leaves);
        let seen = |color: Vec3| light.seen(color).to_array();
        let snow = if land.shape == Landform::Snowfield { 1.0 } else { land.snow as f32 };
        let moonlit = 1.0 + (MOONLIT_LAND - 1.0) * light.night as f32 * (1.0 - snow);
        let high_sun = (2.0 * light.sun.toward.y - 0.5).clamp(0.0, 1.0) as f32;
        let albedo = |color: Color| color.light().truncate();
        let fallen = |place: f64| Vec4::from(gradient(&leaves.colors, place)) * Vec4::new(0.85, 0.75, 0.75, 1.0);
        let in_leaf = if view.appearance.has_leaves() { (leaves.held * leaves.open) as f32 } else { 0.0 };
        let crowns = albedo(document.wood.color).lerp(fallen(0.45).midpoint(fallen(0.9)).truncate(), in_leaf);
        Self {
            fallen: [0.45, 0.9].map(|place| light.seen(fallen(place).truncate()).extend(1.0).to_array()),
            direct: (light.direct * moonlit * (1.0 - SNOW_GLARE * snow * high_sun)).to_array(),
            grass: grass as f32,
            ambient: light.ambient.to_array(),
            full_range: grass::full_range(grass, eye) as f32,
            toward: light.toward.as_vec3().to_array(),
            snow,
            lush: seen(albedo(land.color)),
            litter: land.litter as f32,
            dry: seen((albedo(land.color) * DRY).min(Vec3::splat(0.8))),
            leaf_size: (leaves.size.at(0.5) / world.land.unit).max(LEAST_LEAF) as f32,
            rock: seen(albedo(land.rock_color)),
            crown_radius: (0.45 * world.crown) as f32,
            water_color: (albedo(document.water.color) * light.ambient).to_array(),
            crown_cover: 0.25 + 0.4 * in_leaf,
            ripple: document.water.ripple as f32,
            time: document.motion.time.fract() as f32,
            wind: document.motion.wind as f32,
            has_shadows: u8::from(stage.outpost.is_none()).into(),
            fog: paint.shading.fog,
            shade: land.shade as f32,
            woods: land.woods as f32,
            woods_color: seen(crowns / (luminance(crowns) / PALEST_WOODS).max(1.0)),
            foot_radius: (FOOT_SHADE * trunk_width(view) / world.land.unit).max(1e-6) as f32,
            fog_color: Vec4::from(paint.shading.fog_colors[2]).truncate().to_array(),
        }
    }
}

impl Dome {
    pub(super) fn new(View { document, .. }: &View, World { light, .. }: &World) -> Self {
        let body = |body: Body| body.toward.extend(body.radius).as_vec4().to_array();
        let moon = &document.moon;
        Self {
            sun: body(light.sun),
            moon: body(light.moon),
            galaxy: columns(heavens::galaxy(document, light)),
            sun_color: light.sun_disc.to_array(),
            clouds: document.sky.clouds as f32,
            moon_color: moon.color.light().truncate().to_array(),
            halo: if light.moon.radius > 0.0 { (0.6 * moon.halo * moon.phase * light.moon_shown) as f32 } else { 0.0 },
            moon_light: crate::engine::setup::light::moon_light(document).as_vec3().to_array(),
            milky_way: (document.sky.milky_way * light.night.powi(3)) as f32,
            sun_on_clouds: light.on_clouds[0].to_array(),
            haze_share: (SKY_HAZE[0] + (SKY_HAZE[1] - SKY_HAZE[0]) * document.sky.grade.powi(4)) as f32,
            moon_on_clouds: light.on_clouds[1].to_array(),
            cloud_shade: saturated(light.sky * 1.2, 0.6).to_array(),
            is_real: u8::from(document.stars.year > 0.0).into(),
            drift: document.motion.drift as f32,
            stratus: document.sky.stratus as f32,
        }
    }
}
