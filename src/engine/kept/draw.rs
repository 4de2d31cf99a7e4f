//! Draws a frame's clusters and limbs into the samples of `shaders/kept/nearest.wgsl`.

use super::batch::{axes, size_of_fork};
use super::choice::{Choice, Clusters, Wish};
use super::cut::{Cut, WIDEST_WOOD};
use super::limbs::{Limbs, Piece, STEEP, joined};
use crate::Result;
use crate::engine::grow::tables;
use crate::engine::marks::instances::Stroke;
use crate::engine::marks::mark::Mark;
use crate::engine::marks::{self, Marker, order};
use crate::engine::plan::TreePlan;
use crate::engine::plan::constants::RANKS;
use crate::engine::plan::shaders::{BLANK, Quads};
use crate::engine::plan::uniforms::{Step as QuadStep, Tile};
use crate::engine::setup::Trees;
use crate::engine::setup::camera::Camera;
use crate::engine::{Context, Step};
use crate::gpu::bindings::Resources;
use crate::gpu::pipelines::{Blend, Recipe};
use crate::gpu::{Gpu, WORDS};
use crate::wgsl::layout::{Shared, shared_structs};
use crate::wgsl::{Feature, Source, wgsl};
use glam::DVec3;
use wgpu::BufferUsages as Usage;

/// No point is drawn with fewer pixels of ink than this. A pixel is the mean of four samples, so finer ones would hardly show.
/// In one colour, points are spread and summed, and a third of it does.
const LEAST_PIXELS: f64 = 1.5;
/// The most workgroups in a dispatch.
const MOST_CLUSTERS: usize = 65_535;

shared_structs! {
    /// A cluster in one frame.
    struct Placement {
        /// The rows that take its own space to view space.
        to_x: [f32; 4],
        to_y: [f32; 4],
        to_z: [f32; 4],
        toward_eye: [f32; 3],
        /// In the stage's units.
        radius: f32,
        /// The least rank to draw. Between two ranks, the lower is fading out.
        rank: f32,
        least_ink: f32,
        /// How many times smaller the size that stops growth is now than when it was grown.
        lateness: f32,
        /// The stage's, when it was grown.
        oldest_leaf: f32,
        /// Wider wood than this, in pixels, is drawn as limbs.
        widest_wood: f32,
        header: u32,
        texels: u32,
        /// The top bits of its orders.
        row: u32,
        padding: [f32; 3],
        /// How far its own light gives way to that of the present maps, from 0 to 1.
        staleness: f32,
    }
}

/// The samples at the corners of a picture's pixels. Rows are a whole number of 256 bytes, for the copy to a texture.
pub(super) struct Samples {
    buffer: wgpu::Buffer,
    texture: wgpu::Texture,
}

impl Samples {
    fn size(camera: &Camera) -> [u32; 2] {
        [(camera.size.width + 1).next_multiple_of(64), (camera.size.height + 1) | 1]
    }

    pub(super) fn cleared(context: &mut Context<'_>, camera: &Camera, earlier: Option<Self>) -> Self {
        let size @ [width, height] = Self::size(camera);
        let new = || Self {
            buffer: context.gpu.buffer("nearest", 4 * u64::from(width * height), Usage::STORAGE | Usage::COPY_SRC),
            texture: context.gpu.target("samples", size, WORDS),
        };
        let samples = earlier.filter(|own| [own.texture.width(), own.texture.height()] == size).unwrap_or_else(new);
        context.commands.encoder().clear_buffer(&samples.buffer, 0, None);
        samples
    }

    /// Comes after all kinds of tree are drawn.
    pub(super) fn finish(&self, context: &mut Context<'_>) -> wgpu::Texture {
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * self.texture.width()), ..Default::default() };
        let from = wgpu::TexelCopyBufferInfo { buffer: &self.buffer, layout };
        context.commands.encoder().copy_buffer_to_texture(from, self.texture.as_image_copy(), self.texture.size());
        self.texture.clone()
    }
}

fn nearest(plan: &TreePlan, label: &'static str, quads: Quads, features: &[Feature]) -> Source {
    let source = plan.shaders.base(label).features(features.iter().map(|feature| (*feature, true)));
    plan.shaders.surfaces(source, quads).add_all([wgsl!("draw/ink"), wgsl!("kept/nearest")])
}

fn splat_recipe(plan: &TreePlan, relights: bool) -> Recipe {
    let features = &[Feature::KEEPS, Feature::RELIGHTS][..=usize::from(relights)];
    let source = nearest(plan, "splat points", Quads::Sprites, features);
    let source = source.counts([("PLACEMENT_VECTORS", Placement::VECTORS as u32)]).declare::<Placement>();
    Recipe::compute(source.instances::<Placement>().add_all([wgsl!("kept/point"), wgsl!("kept/splat")]))
}

fn limb_recipe(plan: &TreePlan, are_thin: bool) -> Recipe {
    let counts =
        [("PIECE_VECTORS", Piece::VECTORS as u32), ("STROKE_VECTORS", Stroke::VECTORS as u32), ("STEEP", STEEP)];
    let features = &[Feature::LIMBS, Feature::THIN_LIMBS][..=usize::from(are_thin)];
    let source = nearest(plan, "limbs", Quads::Strokes, features).counts(counts);
    let source = source.declare::<Piece>().instances::<Piece>().declare::<Stroke>().instances::<Stroke>();
    Recipe::compute(source.add_all([wgsl!("draw/surface"), wgsl!("kept/limbs")]))
}

fn quad_recipe(plan: &TreePlan, quads: Quads) -> Recipe {
    plan.shaders.quads(nearest(plan, "large marks", quads, &[]), quads, (BLANK, Blend::Nothing))
}

/// The first three draw nearly every frame.
pub(crate) fn recipes(plan: &TreePlan) -> [Recipe; 6] {
    [
        splat_recipe(plan, false),
        limb_recipe(plan, false),
        limb_recipe(plan, true),
        quad_recipe(plan, Quads::Sprites),
        quad_recipe(plan, Quads::Patches),
        splat_recipe(plan, true),
    ]
}

fn table<T: bytemuck::Pod>(gpu: &Gpu, items: &[T]) -> wgpu::Texture {
    tables::table(gpu, &bytemuck::pod_collect_to_vec(items))
}

/// What a frame draws of one kind of tree.
pub(super) struct Drawing {
    /// Those whose light is fresh, and those that are lit again.
    placements: [Vec<Placement>; 2],
    pub limbs: Limbs,
}

impl Drawing {
    /// `unseen` has the octaves by which each fork may be coarser than is wished.
    pub fn new(
        marker @ Marker { view, .. }: &Marker,
        (cut, choice): (&Cut, &Choice),
        clusters: &Clusters,
        (wish, unseen): (&Wish, &[f64]),
    ) -> Self {
        let (camera, mut limbs) = (&view.camera, Limbs::default());
        for (index, has_foliage) in &choice.limbs {
            marker.marks(&cut.forks[*index].node, &mut |mark| {
                if *has_foliage || matches!(mark, Mark::Wood(_)) {
                    limbs.add(view, mark);
                }
            });
        }
        if view.trees != Trees::Forest {
            let marks = marks::axes::marks(view).into_iter().chain(marks::roots::marks(marker));
            marks.chain(marks::fallen::in_air(marker)).for_each(|mark| limbs.add(view, mark));
        }
        let place = |index: &usize| {
            let (fork, node) = (&cut.forks[*index], &cut.forks[*index].node);
            let (cluster, size) = (&clusters[&node.key], size_of_fork(view, fork));
            let (radius, turn) =
                (cluster.radius * size, axes(node, view.grower.traits.solid) * cluster.axes.transpose());
            // A sampled point may reach a little past its subtree.
            let middle = camera.project(node.base).0;
            let slant = middle.length() * camera.inverse_distance() / camera.pixels_per_unit;
            let reach = 1.05 * fork.radius * fork.scale * slant.hypot(1.0) + 4.0;
            limbs.bounds = Some(joined(limbs.bounds, [middle - reach, middle + reach]));
            let least = LEAST_PIXELS / if view.appearance.mono { 3.0 } else { 1.0 };
            let too_small = (least / (cluster.least_ink * (radius * fork.scale).powi(2))).log2();
            let spare = (cluster.fineness - wish.fineness(fork)).max(too_small) + unseen[*index];
            let toward_eye =
                camera.framing.eye().map_or(camera.framing.world_direction(DVec3::Z), |eye| eye - node.base);
            let [to_x, to_y, to_z] = camera.rows_for(node.base, turn * radius);
            Placement {
                to_x,
                to_y,
                to_z,
                toward_eye: toward_eye.normalize_or_zero().as_vec3().to_array(),
                radius: radius as f32,
                rank: (2.0 * spare).clamp(0.0, f64::from(RANKS - 1)) as f32,
                least_ink: cluster.least_ink as f32,
                lateness: (cluster.least_sizes[1] * size / wish.least_size) as f32,
                oldest_leaf: cluster.oldest_leaf as f32,
                widest_wood: if fork.children.is_some() && cut.is_complete { WIDEST_WOOD as f32 } else { f32::MAX },
                header: cluster.header,
                texels: cluster.texels,
                row: order::row(view, node),
                padding: [0.0; 3],
                staleness: if view.forest_tree(node).is_none() { wish.staleness(size, cluster) as f32 } else { 0.0 },
            }
        };
        let placements = choice.drawn.iter().take(MOST_CLUSTERS).map(place);
        Self { placements: <[_; 2]>::from(placements.partition(|placed| placed.staleness == 0.0)), limbs }
    }

    /// One leaf of no size.
    pub fn of_no_leaf() -> Self {
        Self { placements: Default::default(), limbs: Limbs { sprites: vec![Default::default()], ..Limbs::default() } }
    }

    /// `plan` is of the same view at any size. `resources` have the pool and the maps of light.
    pub fn draw(
        &self,
        context: &mut Context<'_>,
        (plan, camera): (&TreePlan, &Camera),
        resources: Resources,
        samples: &Samples,
    ) -> Result<()> {
        let (gpu, size, Limbs { strokes, pieces, sprites, patches, .. }) =
            (context.gpu, Samples::size(camera), &self.limbs);
        let origin = (-camera.middle()).as_ivec2().to_array();
        let tile = Tile { origin, size: size.map(|side| side as i32), ..Tile::default() };
        let scene = plan.uniforms.clone().replacing(&camera.uniform());
        let resources = (tables::upload(gpu, plan).and(&resources))
            .buffer("scene", &gpu.buffer_of("scene", scene.bytes(), Usage::UNIFORM))
            .buffer("stored_tile", &gpu.buffer_of("tile", &[tile], Usage::UNIFORM))
            .buffer("nearest", &samples.buffer);
        for (placements, relights) in self.placements.iter().zip([false, true]).filter(|(list, _)| !list.is_empty()) {
            let resources = resources.clone().texture("placements", &table(gpu, placements));
            let (shader, count) = (context.bind(&splat_recipe(plan, relights), &resources), placements.len() as u32);
            context.run(Step::Twigs, |commands| commands.dispatch(&shader, [count, 1]))?;
        }
        let resources = resources.texture("strokes", &table(gpu, strokes));
        for (pieces, are_thin) in pieces.iter().zip([false, true]).filter(|(pieces, _)| !pieces.is_empty()) {
            let resources = resources.clone().texture("pieces", &table(gpu, pieces));
            let shader = context.bind(&limb_recipe(plan, are_thin), &resources);
            context.run(Step::Draw, |commands| commands.dispatch(&shader, [pieces.len() as u32, 1]))?;
        }
        let lists: [(Quads, &[u8], usize); 2] = [
            (Quads::Sprites, bytemuck::cast_slice(sprites), sprites.len()),
            (Quads::Patches, bytemuck::cast_slice(patches), patches.len()),
        ];
        for (quads, bytes, count) in lists.into_iter().filter(|(.., count)| *count > 0) {
            let step = gpu.buffer_of("step", &[QuadStep::default()], Usage::UNIFORM);
            let shader = context.bind(&quad_recipe(plan, quads), &resources.clone().buffer("stored_step", &step));
            let (instances, blank) =
                (gpu.buffer_of("large marks", bytes, Usage::VERTEX), gpu.target("blank", size, BLANK));
            context.run(Step::Draw, |commands| {
                let mut pass = commands.render("large marks", &blank, size, true);
                shader.set(&mut pass);
                pass.set_vertex_buffer(0, instances.slice(..));
                pass.draw(0..4, 0..count as u32);
            })?;
        }
        Ok(())
    }
}
