//! One moment of a scene, seen through a camera.

use super::Setup;
use super::appearance::{Accumulator, Appearance};
use super::blade::Blade;
use super::camera::{Camera, Rect};
use super::stage::Stage;
use super::terrain::ForestTree;
use crate::rule::{Caps, Inking, Node, WIDTH_UNIT};
use crate::scene::Document;
use crate::scene::look::{BarkPattern, Style};
use crate::tree::Grower;
use crate::wgsl::layout::shared_structs;
use glam::{DVec2, DVec3, Vec4};
use std::sync::Arc;

/// `nativeflora`'s width, in flametree's units.
const NATIVE_WIDTH: f64 = 0.3;
/// Over this share of the view, a limb is too long for one curve in perspective, and for one fade along it.
const LARGE: f64 = 0.5;

/// The same in a world, as a share of its distance from the eye.
const LARGE_NEARBY: f64 = 0.35;
/// A far tree's leaves are enlarged to one part in this many of the picture's height, within these bounds in pixels. In a
/// map of shadows they are this many texels long.
const FAR_LEAVES_ACROSS: f64 = 620.0;
const FAR_LEAF_PIXELS: [f64; 2] = [1.6, 3.5];
const FAR_LEAF_TEXELS: f64 = 2.5;
/// A bare one has twigs of that length, but no more than this many times its own.
const COARSEST_BARE: f64 = 8.0;
/// No tree of a world is taken to reach further from its foot than this many of the main tree's radii, at its own scale.
const FURTHEST_REACH: f64 = 4.0;

/// Which of a scene's trees a view has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trees {
    All,
    Main,
    Forest,
}

shared_structs! {
    struct GrowthUniform {
        /// Where the stage's origin is in the world, and the length there of its unit.
        stage: [f32; 4],
        root: [u32; 2],
        trees: u32,
        last_generation: u32,
        time: f32,
        wind: f32,
        /// Generations grown so far.
        grown: f32,
        /// The share of its full width that a growing tree has.
        girth: f32,
        /// The generations before the stage's own.
        skipped: u32,
        /// See [`crate::tree::sway::Calm`].
        calm: f32,
        inverse_span: f32,
        /// The size below which a segment has no children: before the tree unfolds, and now.
        whole_size: f32,
        least_size: f32,
        oldest_leaf: f32,
        /// See [`ForestTree::sunlit`].
        sunlit: f32,
    }
}

pub(crate) struct View {
    /// In the stage's units.
    pub document: Document,
    pub setup: Arc<Setup>,
    pub stage: Arc<Stage>,
    pub camera: Camera,
    /// Its depth is the last generation that is drawn.
    pub grower: Grower,
    pub appearance: Appearance,
    pub blade: Blade,
    pub trees: Trees,
    /// World units in one unit of a segment's width.
    pub width_unit: f32,
    pub girth: f32,
    grown: f32,
}

impl View {
    pub fn new(stage: &Arc<Stage>, camera: Camera) -> Self {
        let (stage, document, setup) = (stage.clone(), stage.document.clone(), stage.setup.clone());
        let (mut grower, growth, height) = (stage.grower(), document.motion.growth, setup.framing.height);
        let appearance = Appearance::new(&document, &grower);
        let (generations, skipped) = (f64::from(setup.survey.visible_depth + 1), f64::from(grower.closeness.skipped));
        let grown = if growth < 1.0 && !grower.traits.jointed { growth * generations - skipped } else { 1e6 };
        grower.depth = grower.depth.min((grown.ceil() as u32).max(1) - 1);
        let (girth, native) = (0.1 + 0.9 * growth * growth, appearance.style == Style::NativeFlora);
        let width_unit = girth * if native { NATIVE_WIDTH * (WIDTH_UNIT * height) } else { grower.width_unit(height) };
        let [width_unit, girth, grown] = [width_unit, girth, grown].map(|number| number as f32);
        let blade = Blade::new(appearance.leaves, &document.leaves.outline);
        Self { document, setup, stage, camera, grower, appearance, blade, trees: Trees::All, width_unit, girth, grown }
    }

    /// Some trees, as what casts shadows toward a camera.
    pub fn caster(stage: &Arc<Stage>, camera: Camera, casts: Accumulator, trees: Trees) -> Self {
        let mut view = Self { trees, ..Self::new(stage, camera) };
        view.appearance.casts = Some(casts);
        view
    }

    /// The same view of each other kind of tree.
    pub fn guests(&self) -> impl Iterator<Item = Self> {
        self.stage.guests().filter(|_| self.trees != Trees::Main).map(|stage| {
            let mut view = Self { trees: Trees::Forest, ..Self::new(&stage, self.camera) };
            view.appearance.casts = self.appearance.casts;
            view
        })
    }

    /// The view that the document asks for.
    pub fn of(document: &Document) -> crate::Result<Self> {
        let stage = Stage::new(document, &Setup::new(document, None)?)?;
        Ok(Self::new(&stage, stage.camera(document.picture.size)))
    }

    pub fn main_tree(&self) -> ForestTree {
        ForestTree { sunlit: self.setup.world.as_ref().map_or(1.0, |world| world.sunlit), ..ForestTree::MAIN }
    }

    /// The further trees.
    pub fn forest(&self) -> &[ForestTree] {
        if self.trees == Trees::Main { &[] } else { &self.setup.forest }
    }

    /// One of those, as coarse as its distance allows.
    pub fn coarsened(&self, tree: &ForestTree) -> ForestTree {
        if self.document.picture.exact || self.setup.world.is_none() {
            return *tree;
        }
        let wanted = match self.appearance.casts {
            Some(_) => FAR_LEAF_TEXELS,
            None => {
                (f64::from(self.camera.size.height) / FAR_LEAVES_ACROSS).clamp(FAR_LEAF_PIXELS[0], FAR_LEAF_PIXELS[1])
            }
        };
        let scale = self.camera.project(tree.foot + DVec3::Y * (0.5 * tree.scale * self.setup.stature())).2;
        if !self.appearance.has_leaves() {
            let grain = Some(wanted / (self.grower.traits.min_size * scale)).filter(|grain| grain.is_finite());
            return ForestTree { grain: grain.unwrap_or(0.0).clamp(tree.grain, COARSEST_BARE * tree.grain), ..*tree };
        }
        let wanted = (wanted / (self.document.leaves.size.at(0.5) * scale)).max(tree.grain) / tree.scale;
        let [twigs, leaves] = self.setup.coarsening.for_leaves(wanted);
        ForestTree { grain: tree.scale * twigs, leaf: leaves / twigs, ..*tree }
    }

    /// How much perspective enlarges what is at a point, in a world. Any other tree is all at much the same distance.
    pub fn enlargement(&self, point: DVec3) -> f64 {
        let camera = &self.camera;
        self.setup.world.as_ref().map_or(1.0, |_| camera.framing.magnification(camera.view_point(point).z))
    }

    /// Only such wood has tufts.
    pub fn is_bare(&self) -> bool {
        let Self { appearance, document, .. } = self;
        appearance.records(document) == [1, 0] && appearance.draws_every_segment_alike() && appearance.casts.is_none()
    }

    /// Whether a path can stand for each tuft, should the picture be sampled.
    pub fn may_follow_paths(&self) -> bool {
        self.is_bare() && self.appearance.mono && !self.grower.traits.jointed
    }

    /// Whether a jointed rule can have tufts. They have one colour, and are the same wherever they stand.
    pub fn may_list_tufts(&self) -> bool {
        let Self { grower, appearance, document, .. } = self;
        grower.traits.rigid
            && appearance.mono
            && appearance.records(document) == [1, 0]
            && grower.wind == 0.0
            && grower.width.is_none()
    }

    /// None unless its wood is plain opaque lines, of the rule's own widths.
    pub fn inking(&self) -> Option<Inking> {
        let Self { grower, appearance, document, camera, .. } = self;
        let is_plain = appearance.draws_every_segment_alike() && grower.width.is_none();
        let colors = [document.wood.color]
            .into_iter()
            .chain(document.wood.tip_color)
            .chain(document.look.palette.iter().copied());
        let (pixel, size) =
            (1.0 / camera.pixels_per_unit, DVec2::new(camera.size.width.into(), camera.size.height.into()));
        (is_plain && colors.map(|color| color.light().w).all(|alpha| alpha >= 1.0)).then_some(Inking {
            pixel,
            width_unit: self.width_unit.into(),
            caps: appearance.caps,
            center: camera.center,
            radius: 0.5 * size.length() * pixel,
        })
    }

    /// Whether limbs swell at the base to meet their parents.
    pub fn has_collars(&self) -> bool {
        let Appearance { lit, caps, webs, .. } = self.appearance;
        lit && caps != Caps::Flat && !webs && self.grower.width.is_none()
    }

    /// Whether bark's pattern is counted by length, and not by generation.
    pub fn has_paced_bark(&self) -> bool {
        let is_paced = self.grower.traits.uneven || self.document.wood.pattern != BarkPattern::Furrowed;
        is_paced && self.appearance.has_bark(&self.document)
    }

    /// The whole tree's, in the stage's units.
    pub fn tree_radius(&self) -> f64 {
        self.setup.framing.radius * self.grower.closeness.unit
    }

    /// The size from which the host grows a segment, in a view with an address.
    pub fn large_size(&self) -> f64 {
        if self.stage.focus.is_some() { LARGE * self.stage.framing.height } else { f64::INFINITY }
    }

    /// The same for a segment that comes as near as this depth. A world's eye can be close to a limb with no address.
    pub fn large_size_at(&self, depth: f64) -> f64 {
        let framing = &self.camera.framing;
        let distance =
            framing.slab.filter(|_| framing.land().is_some()).map(|slab| slab.near[1] / framing.magnification(depth));
        distance.map_or(f64::INFINITY, |distance| LARGE_NEARBY * distance).min(self.large_size())
    }

    /// The main trees and the forest, or the one ancestor of a deep view.
    pub fn roots(&self) -> Vec<Node> {
        if let Some(outpost) = self.stage.outpost {
            return Vec::from_iter((outpost.root.generation <= self.grower.depth).then_some(outpost.root));
        }
        let frustum = self.camera.frustum(Rect::whole(self.camera.size));
        let may_show = |(tree, _): &(&ForestTree, u32)| {
            let reach = FURTHEST_REACH * self.setup.framing.radius * tree.scale;
            self.setup.world.is_none() || frustum.meets(self.camera.view_point(tree.foot), reach)
        };
        let forest = self.forest().iter().zip(self.grower.traits.trees..).filter(may_show);
        let trunks =
            forest.map(|(tree, number)| self.grower.trunk(number, tree.foot, [tree.scale, self.coarsened(tree).grain]));
        self.grower.roots().into_iter().filter(|_| self.trees != Trees::Forest).chain(trunks).collect()
    }

    /// None for a segment of the main trees.
    pub fn forest_tree(&self, node: &Node) -> Option<&ForestTree> {
        node.tree.checked_sub(self.grower.traits.trees).map(|index| &self.setup.forest[index as usize])
    }

    /// The scale of a segment's leaves.
    pub fn leaf_scale(&self, node: &Node) -> f64 {
        node.grain * self.forest_tree(node).map_or(1.0, |tree| self.coarsened(tree).leaf)
    }

    /// How much of its length a generation has while the tree grows.
    pub fn grown(&self, generation: u32) -> f64 {
        (f64::from(self.grown) - f64::from(generation)).clamp(0.0, 1.0)
    }

    /// Premultiplied linear light.
    pub fn background(&self) -> Vec4 {
        let color = self.document.background().light();
        if self.document.picture.transparent { Vec4::ZERO } else { color.with_w(1.0) * color.w }
    }

    pub fn uniform(&self) -> GrowthUniform {
        let Self { grower, grown, girth, .. } = self;
        GrowthUniform {
            stage: grower.origin.extend(1.0 / grower.closeness.unit).as_vec4().to_array(),
            root: [grower.root.0, grower.root.1],
            trees: grower.traits.trees,
            last_generation: grower.depth,
            time: grower.time as f32,
            wind: grower.wind as f32,
            grown: *grown,
            girth: *girth,
            skipped: grower.closeness.skipped,
            calm: grower.calm.share as f32,
            inverse_span: grower.calm.inverse_span as f32,
            whole_size: grower.traits.whole_size.unwrap_or(0.0).min(1e30) as f32,
            least_size: grower.traits.min_size as f32,
            oldest_leaf: self.stage.oldest_leaf as f32,
            sunlit: self.main_tree().sunlit as f32,
        }
    }
}
