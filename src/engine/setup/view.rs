//! One moment of a scene, seen through a camera.

use super::Setup;
use super::appearance::{Appearance, Casts};
use super::blade::Blade;
use super::camera::Camera;
use super::terrain::ForestTree;
use crate::rule::{Node, WIDTH_UNIT};
use crate::scene::Document;
use crate::scene::look::Style;
use crate::tree::Grower;
use crate::wgsl::layout::shared_structs;
use glam::Vec4;
use std::sync::Arc;

/// `nativeflora`'s width, in flametree's units.
const NATIVE_WIDTH: f64 = 0.3;

shared_structs! {
    struct GrowthUniform {
        root: [u32; 2],
        trees: u32,
        last_generation: u32,
        time: f32,
        wind: f32,
        /// Generations grown so far.
        grown: f32,
        /// The share of its full width that a growing tree has.
        girth: f32,
    }
}

pub(crate) struct View {
    pub document: Document,
    pub setup: Arc<Setup>,
    pub camera: Camera,
    /// Its depth is the last generation that is drawn.
    pub grower: Grower,
    pub appearance: Appearance,
    pub blade: Blade,
    /// World units in one unit of a segment's width.
    pub width_unit: f32,
    pub girth: f32,
    grown: f32,
}

impl View {
    pub fn new(document: &Document, setup: Arc<Setup>, camera: Camera) -> Self {
        let (mut grower, growth, height) = (Grower::new(document), document.motion.growth, setup.framing.height);
        let appearance = Appearance::new(document, &grower);
        let grown = if growth < 1.0 { growth * f64::from(setup.survey.visible_depth + 1) } else { 1e6 };
        grower.depth = grower.depth.min((grown.ceil() as u32).max(1) - 1);
        let (girth, native) = (0.1 + 0.9 * growth * growth, appearance.style == Style::NativeFlora);
        let width_unit = girth * if native { NATIVE_WIDTH * (WIDTH_UNIT * height) } else { grower.width_unit(height) };
        let [width_unit, girth, grown] = [width_unit, girth, grown].map(|number| number as f32);
        let blade = Blade::new(appearance.leaves, &document.leaves.outline);
        Self { document: document.clone(), setup, camera, grower, appearance, blade, width_unit, girth, grown }
    }

    /// The main trees alone, as what casts shadows toward a camera.
    pub fn caster(document: &Document, setup: &Setup, camera: Camera, casts: Casts) -> Self {
        let mut view = Self::new(document, Arc::new(setup.without_forest()), camera);
        (view.grower.tone, view.appearance) = (None, view.appearance.casting(casts));
        view
    }

    /// The view that the document asks for.
    pub fn of(document: &Document) -> crate::Result<Self> {
        let setup = Setup::new(document, None)?;
        let camera = setup.camera(document, document.picture.size);
        Ok(Self::new(document, setup, camera))
    }

    /// The main trees and the forest.
    pub fn roots(&self) -> Vec<Node> {
        let mut roots = self.grower.roots();
        let forest = self.setup.forest.iter().zip(self.grower.traits.trees..);
        roots.extend(
            forest.map(|(further, tree)| self.grower.trunk(tree, further.foot, [further.scale, further.grain])),
        );
        roots
    }

    /// None for a segment of the main trees.
    pub fn forest_tree(&self, node: &Node) -> Option<&ForestTree> {
        node.tree.checked_sub(self.grower.traits.trees).map(|index| &self.setup.forest[index as usize])
    }

    /// How much of its length a generation has while the tree grows.
    pub fn grown(&self, generation: u32) -> f64 {
        (f64::from(self.grown) - f64::from(generation)).clamp(0.0, 1.0)
    }

    /// Premultiplied linear light.
    pub fn background(&self) -> Vec4 {
        let color = Vec4::from(self.document.background().linear());
        if self.document.picture.transparent { Vec4::ZERO } else { color.with_w(1.0) * color.w }
    }

    pub fn uniform(&self) -> GrowthUniform {
        let Self { grower, grown, girth, .. } = self;
        GrowthUniform {
            root: [grower.root.0, grower.root.1],
            trees: grower.traits.trees,
            last_generation: grower.depth,
            time: grower.time as f32,
            wind: grower.wind as f32,
            grown: *grown,
            girth: *girth,
        }
    }
}
