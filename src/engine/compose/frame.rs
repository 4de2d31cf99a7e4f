//! The passes that put a reduced frame together from its scenery and its tree.

use super::layers::{Layers, Plane, Sources};
use super::picture::Output;
use super::scenery::CANVAS;
use super::snapshot::Overlay;
use crate::Result;
use crate::engine::draw::land::draw_depths;
use crate::engine::kept::Drawn;
use crate::engine::marks::Marker;
use crate::engine::plan::constants::constants;
use crate::engine::plan::picture::backdrop as backdrop_colors;
use crate::engine::plan::shaders::OPAQUE_DEPTHS;
use crate::engine::setup::View;
use crate::engine::setup::camera::{Camera, Rect};
use crate::engine::{Context, Step};
use crate::gpu::Gpu;
use crate::gpu::bindings::Resources;
use crate::gpu::pipelines::{Blend, Recipe};
use crate::wgsl::features::features;
use crate::wgsl::layout::shared_structs;
use crate::wgsl::{Feature, Source, wgsl};
use glam::DVec2;
use wgpu::BufferUsages as Usage;

features! {
    enum FrameFeature {
        /// Some of the tree may be in this part of the frame.
        TREE,
        HIDDEN_BY_LAND,
        /// The background has the frame's size.
        SHARP,
        /// It is clear where a painted backdrop shows.
        OVER_BACKDROP,
    }
}

shared_structs! {
    struct Reduced {
        /// The factors and offsets from a pixel of one size to the textures of the other.
        to_reduced: [f32; 4],
        to_whole: [f32; 4],
        /// See [`crate::engine::plan::uniforms::Backdrop`].
        background: [f32; 4],
        fringe_color: [f32; 4],
        /// See [`Overlay`]. The second share is 1 if it suffices.
        to_snapshot: [f32; 4],
        snapshot_shares: [f32; 4],
        /// The frame's size, and one over that of the kept tree's samples.
        size: [f32; 2],
        inverse_samples: [f32; 2],
    }
}

fn to_textures(from: &Camera, to: &Camera) -> [f32; 4] {
    let ((factor, offset), size) = (from.plane_to(to), DVec2::new(to.size.width.into(), to.size.height.into()));
    let (factor, offset) = (factor / size, (offset + to.middle() - factor * from.middle()) / size);
    [factor.x, factor.y, offset.x, offset.y].map(|number| number as f32)
}

/// Whether land may hide part of a tree. An eye that circles a lone tree stays where no land hides it, unless the tree droops.
pub(super) fn may_be_hidden(View { setup, document, .. }: &View) -> bool {
    setup.has_forest() || document.camera.eye.get().is_some() || setup.survey.corners[0].y < 0.0
}

/// A frame's picture of the tree.
pub(super) enum Tree {
    Kept(Drawn),
    /// One that was grown at the scenery's size, and a snapshot to lie over it.
    Pictured(wgpu::Texture, Option<Overlay>),
}

/// What the passes of one frame share.
pub(super) struct Parts<'a> {
    pub whole: &'a Marker,
    pub small: &'a Marker,
    pub sources: &'a Sources,
    numbers: Resources,
}

impl<'a> Parts<'a> {
    /// The markers are the scene at the frame's size, and at the scenery's.
    pub fn new(gpu: &Gpu, [whole, small]: [&'a Marker; 2], sources: &'a Sources, tree: &Tree) -> Self {
        let (camera, reduced) = (&whole.view.camera, &small.view.camera);
        let colors = backdrop_colors(small);
        let mut numbers = Reduced {
            to_reduced: to_textures(camera, reduced),
            to_whole: to_textures(reduced, camera),
            background: colors.background,
            fringe_color: colors.fringe_color,
            size: Rect::whole(camera.size).size().map(|side| side as f32),
            ..Reduced::default()
        };
        match tree {
            Tree::Kept(Drawn { samples, .. }) => {
                numbers.inverse_samples = [samples.width(), samples.height()].map(|side| 1.0 / side as f32);
            }
            Tree::Pictured(_, Some(overlay)) => {
                numbers.to_snapshot = overlay.to_texture;
                numbers.snapshot_shares = [overlay.share, u8::from(overlay.suffices).into(), 0.0, 0.0];
            }
            Tree::Pictured(_, None) => {}
        }
        let numbers = Resources::default().buffer("reduced", &gpu.buffer_of("reduced", &[numbers], Usage::UNIFORM));
        Self { whole, small, sources, numbers }
    }

    /// Draws some scenery at the reduced size, and encodes it to lie over a texture, or else over the plain background.
    pub fn flatten(
        &self,
        context: &mut Context<'_>,
        mut layers: Layers,
        behind: Option<&wgpu::Texture>,
    ) -> Result<wgpu::Texture> {
        let (gpu, region) = (context.gpu, Rect::whole(self.small.view.camera.size));
        let [canvas, layer] =
            [CANVAS, Output::EightBit.format()].map(|format| gpu.target("scenery", region.size(), format));
        let features = [
            (Feature::ON_BACKGROUND, behind.is_none()),
            (Feature::TRANSPARENT, self.small.view.document.is_transparent()),
        ];
        let pieces = [wgsl!("common/math"), wgsl!("common/screen"), wgsl!("compose/encode"), wgsl!("compose/flatten")];
        let source = Source::new("flatten").features(features).declare::<Reduced>().add_all(pieces);
        let resources = self.numbers.clone().texture("canvas", &canvas).texture("backdrop", behind.unwrap_or(&canvas));
        let shader = context.bind(&Recipe::render(source, layer.format(), Blend::Replace), &resources);
        layers.move_to(context, region);
        context.run(Step::Compose, |commands| {
            let mut pass = commands.render("scenery", &canvas, region.size(), true);
            [false, true].into_iter().for_each(|before_tree| layers.draw(&mut pass, before_tree));
            drop(pass);
            commands.cover(&shader, &layer, true);
        })?;
        Ok(layer)
    }

    /// Gives a new frame, of the tree over a background of either size.
    pub fn join(
        &self,
        context: &mut Context<'_>,
        (background, backdrop): (&wgpu::Texture, Option<&wgpu::Texture>),
        tree: &Tree,
    ) -> Result<wgpu::Texture> {
        let View { document, camera, .. } = &self.whole.view;
        let size = Rect::whole(camera.size).size();
        let frame = context.gpu.target("frame", size, background.format());
        let resources = self.numbers.clone().texture("background", background);
        let resources = resources.texture("backdrop", backdrop.unwrap_or(background));
        let source = Source::new("frame").features([(Feature::TRANSPARENT, document.is_transparent())]).features([
            (FrameFeature::SHARP, [background.width(), background.height()] == size),
            (FrameFeature::OVER_BACKDROP, backdrop.is_some()),
        ]);
        let pieces = [wgsl!("common/math"), wgsl!("common/screen"), wgsl!("compose/behind", FrameFeature)];
        let source = source.declare::<Reduced>().add_all(pieces);
        match tree {
            Tree::Kept(drawn) => self.join_samples(context, (source, resources), drawn, &frame)?,
            Tree::Pictured(fresh, overlay) => {
                let snapshot = overlay.as_ref().map_or(fresh, |overlay| &overlay.texture);
                let recipe = Recipe::render(source.add(wgsl!("compose/pictured")), frame.format(), Blend::Replace);
                let shader = context.bind(&recipe, &resources.texture("fresh", fresh).texture("snapshot", snapshot));
                context.run(Step::Compose, |commands| commands.cover(&shader, &frame, true))?;
            }
        }
        Ok(frame)
    }

    fn join_samples(
        &self,
        context: &mut Context<'_>,
        (source, resources): (Source, Resources),
        Drawn { samples, touched }: &Drawn,
        frame: &wgpu::Texture,
    ) -> Result<()> {
        let (gpu, View { camera, appearance, .. }) = (context.gpu, &self.whole.view);
        let (region, small) = (Rect::whole(camera.size), Rect::whole(self.small.view.camera.size).size());
        let land = self.sources.outlook.as_ref().filter(|_| may_be_hidden(&self.whole.view));
        let mut resources = resources.texture("samples", samples);
        if let Some(outlook) = land {
            let depths = gpu.target("land depths", small, OPAQUE_DEPTHS);
            let shader = context.bind(&outlook.plan.depths(OPAQUE_DEPTHS), &outlook.resources);
            context.run(Step::Probe, |commands| draw_depths(commands, &shader, &depths, small))?;
            resources = resources.texture("land_depths", &depths);
        }
        let source = source.features([(Feature::MONO, appearance.mono)]).add(constants());
        let [with_tree, bare] = [true, false].map(|has_tree| {
            let features = [(FrameFeature::HIDDEN_BY_LAND, land.is_some()), (FrameFeature::TREE, has_tree)];
            let source =
                source.clone().features(features).add_all([wgsl!("draw/tile"), wgsl!("compose/frame", FrameFeature)]);
            context.bind(&Recipe::render(source, frame.format(), Blend::Replace), &resources)
        });
        context.run(Step::Compose, |commands| {
            let mut pass = commands.render("frame", frame, region.size(), true);
            let parts = region.around(*touched).map(|part| (part, &bare)).into_iter().chain([(*touched, &with_tree)]);
            for (part, shader) in parts.filter(|(part, _)| part.width * part.height > 0) {
                pass.set_scissor_rect(part.x, part.y, part.width, part.height);
                shader.cover(&mut pass);
            }
        })
    }

    pub fn add_foreground(
        &self,
        context: &mut Context<'_>,
        background: &wgpu::Texture,
        frame: &wgpu::Texture,
    ) -> Result<()> {
        let region = Rect::whole(self.whole.view.camera.size);
        let mut layers = Layers::new(context, (self.small, true), self.sources, &[Plane::Near], None);
        self.sources.glow.iter().for_each(|_| layers.add_glow());
        if !layers.is_empty() {
            let layer = self.flatten(context, layers, Some(background))?;
            let source = Source::new("stretch").declare::<Reduced>().add(wgsl!("compose/stretch"));
            let recipe = Recipe::render(source, layer.format(), Blend::Over);
            let shader = context.bind(&recipe, &self.numbers.clone().texture("layer", &layer));
            context.run(Step::Compose, |commands| {
                let mut pass = commands.render("foreground", frame, region.size(), false);
                shader.set(&mut pass);
                pass.draw(0..4, 0..1);
            })?;
        }
        let mut air = Layers::new(context, (self.whole, true), self.sources, &[Plane::EncodedAir], None);
        if air.is_empty() {
            return Ok(());
        }
        air.move_to(context, region);
        context.run(Step::Compose, |commands| air.draw(&mut commands.render("air", frame, region.size(), false), true))
    }
}
