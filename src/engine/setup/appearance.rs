//! What a scene's style and rule put on the tree. These choices shape the shaders' text.

use crate::rule::{Caps, Clumps};
use crate::scene::Document;
use crate::scene::look::{BarkPattern, LeafShape, Leaves, Style};
use crate::tree::Grower;
use crate::wgsl::Feature;

/// A Voronoi cell's greatest radius, in trunk lengths.
const CELL_RADIUS: f64 = 0.2;

/// Where the wood's colour comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum WoodColor {
    /// The palette, by `tree.seg_col`.
    Toned,
    /// The palette, by tree.
    ByTree,
    /// The rule, or `wood.color` if it has none; with `tinted`, tending to `wood.tip_color`.
    Own {
        tinted: bool,
    },
    Flat,
}

/// What a pixel keeps of the marks that are drawn on it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Accumulator {
    /// Their optical depth, for a tree of one colour.
    Mono,
    /// Their colours, in layers of depth.
    Layers,
    /// The nearest, for a shadow map.
    Shadows,
    /// The optical depth in this many slices, each as deep as a pixel is wide.
    Density(u32),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Appearance {
    pub style: Style,
    pub wood: WoodColor,
    /// One colour throughout, so order does not matter and a pixel needs one word.
    pub mono: bool,
    pub lit: bool,
    /// Whether it is lit and 3D, and shades itself.
    pub shadowed: bool,
    /// If it is drawn to light another picture, what is kept of it.
    pub casts: Option<Accumulator>,
    /// Two straight pieces a segment.
    pub angular: bool,
    pub caps: Caps,
    pub leaves: LeafShape,
    /// The diameter of the dots at the tips, in flametree's units.
    pub dots: Option<f64>,
    /// The greatest radius of a Voronoi cell.
    pub cells: Option<f64>,
    pub webs: bool,
    pub clumps: Option<Clumps>,
    pub baubles: bool,
    pub lights: bool,
    pub roots: bool,
}

impl Appearance {
    pub fn new(document: &Document, grower: &Grower) -> Self {
        let (style, traits) = (document.style(), grower.traits);
        let natural = style == Style::Natural;
        let has_tones = grower.tone.is_some() || grower.traits.given;
        let wood = match style {
            Style::Natural | Style::Plain | Style::Minimal if has_tones => WoodColor::Toned,
            Style::Natural => WoodColor::Own { tinted: document.wood.tip_color.is_some() },
            Style::NativeFlora => WoodColor::ByTree,
            _ => WoodColor::Flat,
        };
        let angular = matches!(style, Style::Minimal | Style::ThemeGray);
        let webs = natural && traits.webs && grower.width.is_none();
        let caps = match traits.caps.unwrap_or(document.wood.caps) {
            _ if angular => Caps::Flat,
            // Without its webs, a limb needs a round base to hide the fork.
            caps if natural && webs == traits.webs => caps,
            _ => Caps::Round,
        };
        let leaves = if natural { document.leaves.shape } else { LeafShape::None };
        let (has_world, lights) = (document.has_world(), natural && document.lights.chance > 0.0);
        let lit = has_world || (natural && document.lighting.strength > 0.0);
        let trunk = || if grower.traits.given { 1.0 } else { grower.rule.size(&grower.roots()[0]) };
        Self {
            style,
            wood,
            mono: wood == (WoodColor::Own { tinted: false })
                && !(grower.traits.colored || lit || lights || leaves != LeafShape::None)
                && document.forest.rows == 0
                && document.wood.glow == 0.0,
            lit,
            shadowed: lit && traits.solid && document.lighting.shadow > 0.0,
            casts: None,
            angular,
            caps,
            leaves,
            dots: match style {
                Style::Wisp => Some(1.0),
                Style::NativeFlora => Some(1.3),
                _ => None,
            },
            cells: (style == Style::Voronoi).then(|| CELL_RADIUS * trunk()),
            webs,
            clumps: traits.clumps.filter(|_| natural),
            baubles: natural && traits.bauble_radius.is_some(),
            lights,
            roots: natural
                && (has_world || document.ground.level > 0.0)
                && document.wood.roots > 0.0
                && !document.is_transparent(),
        }
    }

    pub fn accumulator(&self) -> Accumulator {
        self.casts.unwrap_or(if self.mono { Accumulator::Mono } else { Accumulator::Layers })
    }

    /// Whether anything round hangs on the wood.
    pub fn has_ornaments(&self) -> bool {
        self.dots.is_some() || self.cells.is_some() || self.clumps.is_some() || self.baubles || self.lights
    }

    /// Whether a bare segment is one plain stroke, so that several can be drawn as one.
    pub fn draws_every_segment_alike(&self) -> bool {
        !self.webs && !self.angular && self.wood != WoodColor::ByTree
    }

    /// Whether a segment's rank in its generation can show.
    pub fn uses_ranks(&self, is_solid: bool) -> bool {
        !(self.mono || is_solid) || self.wood == WoodColor::ByTree || self.cells.is_some()
    }

    pub fn has_bark(&self, document: &Document) -> bool {
        self.lit && document.wood.bark > 0.0
    }

    pub fn has_leaves(&self) -> bool {
        self.leaves != LeafShape::None
    }

    /// How far foliage reaches past the tips, for framing.
    pub fn framing_pad(&self, document: &Document) -> f64 {
        let leaves = &document.leaves;
        let leaves = if self.has_leaves() { leaves.size.1 + leaves.scatter } else { 0.0 };
        let clumps = self.clumps.map_or(0.0, |clumps| clumps.usual_radius);
        leaves.max(clumps).max(self.cells.unwrap_or(0.0))
    }

    /// The most records of wood and of foliage that one segment leaves.
    pub fn records(&self, document: &Document) -> [u32; 2] {
        let leaves = if self.has_leaves() { document.leaves.count } else { 0 };
        let single = [self.dots.is_some(), self.cells.is_some(), self.clumps.is_some(), self.lights].map(u32::from);
        [1 + 6 * u32::from(self.webs), leaves + 3 * u32::from(self.baubles) + single.iter().sum::<u32>()]
    }

    /// The words that a pixel takes beside its layers: see `shaders/draw/`.
    pub fn pixel_words(&self) -> u32 {
        match self {
            Self { casts: Some(Accumulator::Density(slices)), .. } => *slices,
            Self { mono: true, .. } | Self { casts: Some(_), .. } => 1,
            Self { cells: None, clumps: None, .. } => 1,
            _ => 9,
        }
    }

    pub fn features(&self, document: &Document) -> [(Feature, bool); 31] {
        let (wood, Leaves { open, blossom, blooming, fruit, ripe, snow, .. }) = (&document.wood, &document.leaves);
        [
            (Feature::MONO, self.mono),
            (Feature::NATURAL, self.style == Style::Natural),
            (Feature::TONED, self.wood == WoodColor::Toned),
            (Feature::NATIVE, self.wood == WoodColor::ByTree),
            (Feature::TINTED, self.wood == WoodColor::Own { tinted: true }),
            (Feature::LIT, self.lit),
            (Feature::SHADOWS, self.shadowed),
            (Feature::ORNAMENTS, self.has_ornaments()),
            (Feature::FOLIATED, self.has_leaves() || self.has_ornaments()),
            (Feature::BARK, self.has_bark(document)),
            (Feature::PLATED_BARK, wood.pattern == BarkPattern::Plated),
            (Feature::SMOOTH_BARK, wood.pattern == BarkPattern::Smooth),
            (Feature::PAPERY_BARK, wood.pattern == BarkPattern::Papery),
            (Feature::BANDED_BARK, wood.pattern == BarkPattern::Banded),
            (Feature::RINGED_BARK, wood.pattern == BarkPattern::Ringed),
            (Feature::SEASONAL, self.has_leaves() && (*open < 1.0 || blossom * blooming + fruit * ripe + snow > 0.0)),
            (Feature::ANGULAR, self.angular),
            (Feature::LEAVES, self.has_leaves()),
            (Feature::ROUND_LEAVES, matches!(self.leaves, LeafShape::Dot | LeafShape::Blossom | LeafShape::Maple)),
            (Feature::BLOSSOM, self.leaves == LeafShape::Blossom),
            (Feature::MAPLE, self.leaves == LeafShape::Maple),
            (Feature::PETAL, self.leaves == LeafShape::Petal),
            (Feature::NEEDLE, self.leaves == LeafShape::Needle),
            (Feature::BLADE, self.leaves == LeafShape::Blade),
            (Feature::OUTLINE, self.leaves == LeafShape::Outline),
            (Feature::DOTS, self.dots.is_some()),
            (Feature::CELLS, self.cells.is_some()),
            (Feature::WEBS, self.webs),
            (Feature::CLUMPS, self.clumps.is_some()),
            (Feature::BAUBLES, self.baubles),
            (Feature::LIGHTS, self.lights),
        ]
    }
}
