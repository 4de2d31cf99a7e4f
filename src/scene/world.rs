//! The keys of a world: land, sun and trees in 3D, in place of the painted backdrop.
//!
//! Lengths are in heights of the main tree. With no yaw, x is to the right and z toward the eye.

use super::Document;
use super::look::{Leaves, Style, Wood, hex};
use super::tree::Tree;
use crate::schema::color::Color;
use crate::schema::setting::{choices, settings};

/// In degrees north. It decides the paths of the sun and the stars, where a scene has no date.
pub(crate) const LATITUDE: f64 = 45.0;
/// The compass bearing of such a scene, unless it gives one.
pub(crate) const FACING: f64 = 278.0;
/// The `lighting.strength` at which the direct light is as the atmosphere gives it.
pub(crate) const NATURAL_STRENGTH: f64 = 3.0;
pub(crate) const MAX_TREES: u32 = 100_000;
pub(crate) const MAX_SINGLE_TREES: u32 = 256;
pub(crate) const MAX_KINDS: u32 = 6;
/// The starts of the keys that only a world reads, and of those that only a painted backdrop does.
const WORLD_KEYS: &str = "land. lighting.fill camera.eye camera.gaze camera.height camera.exposure camera.blur camera.focus sky.dust sky.grade \
                          sky.stratus sky.facing stars.turn stars.latitude stars.year mist.height mist.rays forest.count forest.size forest.clearing \
                          forest.vista forest.variety forest.kinds forest.trees";
const PAINTED_KEYS: &str = "ground. lighting.color lighting.direction lighting.fixed_to lighting.ambient sky.glow \
                            sky.cloud_color forest.rows forest.scale water.level camera.projection";

choices! {
    enum Landform {
        None = "none",
        Field = "field",
        Hill = "hill",
        Mountains = "mountains",
        Lake = "lake",
        Cliff = "cliff",
        Snowfield = "snowfield",
    }

    enum Anchor {
        Picture = "picture",
        Tree = "tree",
        Sky = "sky",
    }
}

settings! {
    struct Land {
        /// The lie of the land. Any but `none` puts a 3D tree of the natural style in a world.
        shape: Landform = Landform::None;
        /// Scales the swell of the ground near the tree.
        swell: f64 = 1.0, 0 => 4;
        /// Scales the height of the far mountains.
        peaks: f64 = 1.0, 0 => 4;
        /// Scales three ranges of foothills before them, which stand one above another in the haze.
        foothills: f64 = 0.0, 0 => 4;
        /// How much of the far land is under woods. They begin where a forest ends.
        woods: f64 = 0.35, 0 => 1;
        /// The colour of its grass, in white light.
        color: Color = hex(0x5c7a34);
        /// The colour of its steep slopes.
        rock_color: Color = hex(0x7c746c);
        /// The height of the grass, in heights of the tree.
        grass: f64 = 0.02, 0 => 0.1;
        /// How much of it snow covers. A snowfield is covered whole.
        snow: f64 = 0.0, 0 => 1;
        /// How thickly fallen leaves lie under the trees.
        litter: f64 = 0.0, 0 => 1;
        /// How much darker the near ground is away from the tree, which then stands in a pool of light.
        shade: f64 = 0.0, 0 => 1;
    }

    struct Sun {
        /// Its diameter, in the units of its anchor; 0 for night. A world with no sun, moon or stars has a sun at the left.
        size: f64 = 0.0, 0 => 90;
        /// Its centre, in the units of its anchor.
        position: [f64; 2] = [0.55, 0.3], -360 => 360;
        /// As `moon.anchor`.
        anchor: Anchor = Anchor::Picture;
    }

    struct SingleTree {
        /// Where it stands, as x and z, in heights of the main tree.
        at: [f64; 2] = [1.5, -1.5], -1000 => 1000;
        /// Its size over the main tree's.
        size: f64 = 1.0, 0.01 => 10;
        /// 0 is the main tree's kind, and 1 the first of `forest.kinds`.
        kind: u32 = 0, 0 => MAX_KINDS;
    }

    struct ForestKind {
        /// Its share of `forest.count`. What the kinds leave is of the main tree's kind.
        share: f64 = 0.5, 0 => 1;
        /// Its height over the main tree's, before each tree's own size.
        size: f64 = 1.0, 0.01 => 10;
        /// With the keys of `[tree]`. Its seed is added to the scene's. `preset = "birch"` fills this table and the next two.
        tree: Tree = Tree::default();
        /// With the keys of `[wood]`.
        wood: Wood = Wood::default();
        /// With the keys of `[leaves]`.
        leaves: Leaves = Leaves::default();
    }
}

impl Document {
    /// Whether its tree stands in a world. Any other has the painted backdrop.
    pub(crate) fn has_world(&self) -> bool {
        self.land.shape != Landform::None && self.style() == Style::Natural && self.tree.settings().is_solid()
    }

    pub(crate) fn has_cloud(&self) -> bool {
        self.sky.clouds > 0.0 || (self.sky.stratus > 0.0 && self.has_world())
    }

    /// Why a key can have no effect on this scene, if it is only for worlds, painted backdrops or other rules.
    pub(crate) fn ignores(&self, key: &str) -> Option<&'static str> {
        if let Some(measure) = key.strip_prefix("tree.garden.") {
            return (!self.tree.heeds(measure)).then_some("this tree's rule has no such measure");
        }
        let is_among = |keys: &str| keys.split_whitespace().any(|start| key.starts_with(start));
        match self.has_world() {
            true => (is_among(PAINTED_KEYS) && key != "ground.level")
                .then_some("it is for a painted backdrop; add --set land.shape=none"),
            false if !is_among(WORLD_KEYS) || (key == "land.shape" && self.land.shape == Landform::None) => None,
            false if self.land.shape == Landform::None => Some("it is for a world; add --set land.shape=field"),
            false => Some("it is for a world, which needs a 3D tree in the natural style"),
        }
    }

    /// The same world, with a tree of one of `forest.kinds` as its main one.
    pub(crate) fn of_kind(&self, index: usize) -> Self {
        let mut scene = self.clone();
        let ForestKind { mut tree, wood, leaves, .. } = std::mem::take(&mut scene.forest.kinds).swap_remove(index);
        tree.common.seed = tree.common.seed.wrapping_add(self.tree.common.seed);
        (scene.tree, scene.wood, scene.leaves, scene.lights) = (tree, wood, leaves, Default::default());
        scene
    }

    pub(super) fn check_woods(&self) -> Result<(), String> {
        let forest = &self.forest;
        for (index, ForestKind { tree, leaves, .. }) in forest.kinds.iter().enumerate() {
            let named = |problem: String| format!("forest.kinds.{index}: {problem}");
            tree.settings().check().and_then(|()| leaves.check()).map_err(named)?;
            if !tree.settings().is_solid() {
                return Err(named("its tree is flat, and a world needs one in 3D; give its branches a roll".into()));
            }
        }
        match forest.trees.iter().position(|single| single.kind as usize > forest.kinds.len()) {
            Some(index) => Err(format!(
                "forest.trees.{index}.kind is {}, and there are {} forest.kinds; add one, or give 0 for the main tree's",
                forest.trees[index].kind,
                forest.kinds.len()
            )),
            None => Ok(()),
        }
    }
}
