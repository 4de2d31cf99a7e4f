//! The part of the world that one moment shows, in numbers that stay near 1 at any zoom.
//!
//! Until a view is deep, the stage is the world. After that its origin and its unit are those of a segment some way up
//! the address's path, and growth starts from an ancestor so large that nothing outside its subtree comes into view.

use super::camera::Camera;
use super::framing::Framing;
use super::sight::Sight;
use super::still::Setup;
use crate::Result;
use crate::rule::key::Key;
use crate::rule::{Closeness, MAX_DEPTH, Node, Tracing, Viewing};
use crate::scene::Document;
use crate::schema::address::Address;
use crate::schema::size::Size;
use crate::tree::Grower;
use crate::tree::sway::Calm;
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// The stage leaves the world at this nearness: for a flat tree, and for a 3D one, whose light is placed in f32.
const LEAVES_WORLD: [f64; 2] = [1e6, 1e3];
/// Its origin moves down the path each time that the view has shrunk this many times.
const STEP: f64 = 8.0;
/// Growth starts from an ancestor this many times larger than the origin's segment. A cousin from further off comes into
/// view by a chance of about one in this, or less.
const ROOT_SIZES: [f64; 2] = [1e7, 1e5];
/// A tree that has no last twigs is grown down to this share of the view at most.
const FINEST: f64 = 1e-7;
/// The most that early generations are taken to enlarge a segment.
const EARLY_GROWTH: f64 = 100.0;
/// A leaf stops growing in the picture at this many times the size that it had when its twig appeared.
const OLDEST_LEAF: f64 = 2.6;

/// A kept tree is grown down to this share of the size that stops growth now, so that it has the twigs that come next.
pub(crate) const AHEAD: f64 = 0.8;

/// A picture is grown as finely as if it had at least this many rows, since vectors and meshes have none.
const LEAST_ROWS: u32 = 1080;

/// A segment of the path to the point in view.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Landmark {
    pub key: Key,
    pub base: DVec3,
    pub size: f64,
}

/// What a view with an address has.
#[derive(Clone)]
pub(crate) struct Focus {
    pub sight: Sight,
    pub point: DVec3,
    /// From the largest.
    pub landmarks: Vec<Landmark>,
}

/// Where a stage is that has left the world.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Outpost {
    /// Of the segment at its origin.
    pub key: Key,
    /// Where growth starts.
    pub root: Node,
    /// Its origin in the world.
    pub origin: DVec3,
}

#[derive(Clone)]
pub(crate) struct Stage {
    pub setup: Arc<Setup>,
    /// As it was given.
    pub scene: Document,
    /// The same at its hour, in the stage's units and generations, with the leaves at their present size.
    pub document: Document,
    pub closeness: Closeness,
    pub framing: Framing,
    /// The camera's zoom and centre within that framing.
    zoom: f64,
    center: Option<DVec2>,
    pub focus: Option<Focus>,
    pub outpost: Option<Outpost>,
    /// The point of land space in the middle of the picture, and how much the land is enlarged.
    pub land: (DVec2, f64),
    /// The stage's units in one of the world's, at the scale that the tree has unfolded to.
    pub grain: f64,
    /// How many times its largest leaves have grown since their twigs appeared.
    pub oldest_leaf: f64,
    pub tracing: Option<Tracing>,
    pub is_mirrored: bool,
}

impl Stage {
    /// The setup must be the document's.
    pub fn new(document: &Document, setup: &Arc<Setup>) -> Result<Arc<Self>> {
        let (zoom, center) = (document.camera.zoom.value(), document.camera.center.get().map(DVec2::from));
        let mut stage = Self {
            setup: setup.clone(),
            scene: document.clone(),
            document: document.at_its_hour(),
            closeness: Closeness::WHOLE,
            framing: setup.framing.freed(document),
            zoom,
            center,
            focus: None,
            outpost: None,
            land: (setup.framing.land_point(center.unwrap_or(setup.framing.center)), zoom),
            grain: 1.0,
            oldest_leaf: 1.0,
            tracing: None,
            is_mirrored: false,
        };
        if let Some(address) = &document.camera.address {
            stage.aim(address, Sight::of(document, setup, address)?);
        }
        stage.unfold();
        Ok(Arc::new(stage))
    }

    fn aim(&mut self, address: &Address, sight: Sight) {
        let (atlas, home) = (&self.setup.atlas, &self.setup.framing);
        let (solid, mut span) = (usize::from(atlas.grower.traits.solid), sight.ln_span.exp());
        if atlas.descent.is_ok() && sight.nearness > LEAVES_WORLD[solid] {
            let level = ((sight.ln_span / STEP.ln()).ceil() + 1.0) * STEP.ln();
            let origin = atlas.last_above(address, level);
            let top = atlas.last_above(address, origin.ln_size + ROOT_SIZES[solid].ln());
            let mut root = atlas.grower.rule.scaled(top.node, 2f64.powi(origin.twos - top.twos));
            root.grain *= 2f64.powi(origin.twos - top.twos);
            let way = &address.path[top.node.generation as usize..origin.node.generation as usize];
            let base = atlas.grower.along(root, way).base;
            let skipped = top.node.generation.saturating_sub(1);
            let root = Node { base: -base, generation: root.generation - skipped, grain: 1.0, ..root };
            self.closeness = Closeness { skipped, unit: 2f64.powi(origin.twos).min(Closeness::MOST_UNIT), least: None };
            self.outpost = Some(Outpost { key: origin.node.key, root, origin: origin.origin });
            span = (sight.ln_span - origin.ln_unit()).exp();
        }

        let mut rider =
            Grower::within(&self.scene, Closeness { least: atlas.unfolds().then_some(0.0), ..self.closeness });
        rider.calm = Calm { share: sight.flight, inverse_span: 1.0 / span, is_ridden: true };
        let root =
            self.outpost.map_or_else(|| rider.trunk(address.tree, DVec3::ZERO, [1.0; 2]), |outpost| outpost.root);
        let (mut landmarks, least) = (Vec::new(), 1e-9 * span / sight.lens);
        let point = rider.reach_for(root, root.generation + self.closeness.skipped, address, least, |node| {
            landmarks.push(Landmark { key: node.key, base: node.base, size: rider.rule.size(node) });
        });
        let world_point = self.outpost.map_or(point, |outpost| outpost.origin + point / self.closeness.unit);
        (self.framing, self.zoom, self.center) = (sight.framing(home, point, span), sight.lens, None);
        (self.land, self.focus) = (sight.land(home, world_point), Some(Focus { sight, point, landmarks }));
    }

    /// Decides how far the tree is grown, and how large its leaves are.
    fn unfold(&mut self) {
        self.grain = self.closeness.unit;
        let Ok(descent) = self.setup.atlas.descent else { return };
        let (Document { tree, leaves, lights, .. }, Closeness { skipped, unit, .. }) =
            (&mut self.document, self.closeness);
        let (height, zoom) = (self.framing.height / self.zoom, self.scene.camera.zoom.value());
        let grower = &self.setup.atlas.grower;
        let root = self.outpost.map_or_else(|| grower.trunk(0, DVec3::ZERO, [1.0; 2]), |outpost| outpost.root);
        let depth_for = |size: f64| {
            let early = descent.settled.saturating_sub(skipped);
            let share = size / grower.rule.size(&root) / if early > 0 { EARLY_GROWTH } else { 1.0 };
            (early + descent.generations_to(share) + 2).min(MAX_DEPTH)
        };
        match descent.unfolding {
            // A view with an address has the shaders that unfold from the start, so that a dive does not wait for them.
            Some(unfolding) if zoom > unfolding.zoom || self.focus.is_some() => {
                if zoom > unfolding.zoom {
                    self.grain = height / self.setup.framing.height * unfolding.zoom;
                    tree.common.depth = depth_for(unfolding.size * self.grain);
                }
                self.closeness.least = Some(unfolding.size * self.grain);
                self.oldest_leaf = (zoom / unfolding.zoom).clamp(1.0, OLDEST_LEAF);
                let size = self.grain * self.oldest_leaf;
                (leaves.size.0, leaves.size.1) = (leaves.size.0 * size, leaves.size.1 * size);
                (leaves.scatter, leaves.below) = (leaves.scatter * size, (leaves.below * unit).min(1e30));
            }
            None if self.focus.is_some() => {
                tree.common.depth = (tree.common.depth - skipped).min(depth_for(FINEST * height));
            }
            _ => {}
        }
        if self.outpost.is_some() {
            // Each is by now far larger than the view.
            lights.chance = 0.0;
        }
    }

    /// The same view of a curve that is traced at some depth.
    pub fn traced(&self, depth: u32, tracing: Tracing) -> Arc<Self> {
        let mut stage = Self { tracing: Some(tracing), ..self.clone() };
        (stage.document.tree.common.depth, stage.document.picture.exact) = (depth, true);
        Arc::new(stage)
    }

    /// What level water at this height in the world mirrors. The stage must not have left the world.
    pub fn mirrored(&self, level: f64) -> Arc<Self> {
        let framing = self.framing.mirrored(level);
        let center = self.center.map(|center| center + framing.center - self.framing.center);
        Arc::new(Self { framing, center, is_mirrored: true, ..self.clone() })
    }

    /// The same view of each other kind of tree. A stage that has left the world has none.
    pub fn guests(&self) -> impl Iterator<Item = Arc<Self>> {
        self.setup.guests.iter().filter(|_| self.outpost.is_none()).map(|(index, setup)| {
            let (scene, setup) = (self.scene.of_kind(*index), setup.clone());
            let (document, closeness) = (scene.at_its_hour(), Closeness::WHOLE);
            Arc::new(Self { setup, scene, document, closeness, grain: 1.0, oldest_leaf: 1.0, ..self.clone() })
        })
    }

    /// In the stage's units.
    pub fn view_height(&self) -> f64 {
        self.framing.height / self.zoom
    }

    /// Its view, in a picture of any size.
    pub fn camera(&self, size: Size) -> Camera {
        self.wider_camera(size, 1.0)
    }

    /// The same, taking in this many times more.
    pub fn wider_camera(&self, size: Size, factor: f64) -> Camera {
        Camera::new(self.framing, size, self.zoom / factor, self.center)
    }

    pub fn grower(&self) -> Grower {
        let (Document { picture, motion, .. }, height) = (&self.document, self.view_height());
        let pixel = (!picture.exact).then(|| height / f64::from(picture.size.height.max(LEAST_ROWS)));
        let viewing = Viewing { height, pixel, growth: motion.growth, tracing: self.tracing };
        let mut grower = Grower::viewed(&self.document, self.closeness, Some(viewing));
        grower.origin = self.outpost.map_or(DVec3::ZERO, |outpost| outpost.origin);
        if let Some(focus) = &self.focus {
            grower.calm = Calm { share: focus.sight.flight, inverse_span: 1.0 / self.framing.height, is_ridden: false };
        }
        grower
    }

    /// How far into flight a view of a 3D tree is, from 0 to 1.
    pub fn flight(&self) -> f64 {
        self.focus.as_ref().filter(|_| self.framing.slab.is_some()).map_or(0.0, |focus| focus.sight.flight)
    }

    /// Stages with the same one share their origin and their unit.
    pub fn place(&self) -> Option<Key> {
        self.outpost.map(|outpost| outpost.key)
    }

    /// Whether the zoom has brought out twigs that the whole tree lacks.
    pub fn has_unfolded(&self) -> bool {
        self.oldest_leaf > 1.0
    }

    /// The same, with its tree unfolded as it will be a little further on.
    pub fn ahead(self: &Arc<Self>) -> Arc<Self> {
        let (true, Ok(descent)) = (self.has_unfolded(), &self.setup.atlas.descent) else { return self.clone() };
        let mut stage = Self::clone(self);
        let Document { tree, leaves, .. } = &mut stage.document;
        tree.common.depth = (tree.common.depth + descent.generations_to(AHEAD)).min(MAX_DEPTH);
        (leaves.size.0, leaves.size.1, leaves.scatter) =
            (AHEAD * leaves.size.0, AHEAD * leaves.size.1, AHEAD * leaves.scatter);
        stage.closeness.least = stage.closeness.least.map(|least| AHEAD * least);
        Arc::new(stage)
    }
}
