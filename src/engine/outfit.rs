//! What a scene's style and rule put on the tree. These choices shape the shaders' text.

use super::shared::stroke_flags::{ROUND_BASE, ROUND_TIP};
use crate::scene::Document;
use crate::scene::look::{Caps, LeafShape, Style};
use crate::scene::rules::RuleName;
use crate::tree::Grower;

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

#[derive(Debug, Clone, Copy)]
pub(crate) struct Outfit {
    pub style: Style,
    pub wood: WoodColor,
    /// One colour throughout, so order does not matter and a pixel needs one word.
    pub mono: bool,
    pub lit: bool,
    /// Two straight pieces a segment.
    pub angular: bool,
    pub caps: u32,
    pub leaves: LeafShape,
    /// The diameter of the dots at the tips, in flametree's units.
    pub dots: Option<f64>,
    /// The greatest radius of a Voronoi cell.
    pub cells: Option<f64>,
    pub webs: bool,
    pub clumps: bool,
    pub baubles: bool,
    pub lights: bool,
}

impl Outfit {
    pub fn new(document: &Document, grower: &Grower) -> Self {
        let (style, rule) = (document.style(), document.tree.common.rule);
        let natural = style == Style::Natural;
        let has_tones = grower.tone.is_some() || grower.is_given();
        let wood = match style {
            Style::Natural | Style::Plain | Style::Minimal if has_tones => WoodColor::Toned,
            Style::Natural => WoodColor::Own { tinted: document.wood.tip_color.is_some() },
            Style::NativeFlora => WoodColor::ByTree,
            _ => WoodColor::Flat,
        };
        let angular = matches!(style, Style::Minimal | Style::ThemeGray);
        let caps = match grower.traits.caps.unwrap_or(document.wood.caps) {
            _ if angular => 0,
            Caps::Flat if natural => 0,
            Caps::Tip if natural => ROUND_TIP,
            _ => ROUND_BASE | ROUND_TIP,
        };
        let leaves = if natural { document.leaves.shape } else { LeafShape::None };
        let (lit, lights) = (natural && document.lighting.strength > 0.0, natural && document.lights.chance > 0.0);
        let webs = natural && rule == RuleName::Bezier && grower.width.is_none();
        let trunk = || if grower.is_given() { 1.0 } else { grower.rule.size(&grower.roots()[0]) };
        Self {
            style,
            wood,
            mono: wood == (WoodColor::Own { tinted: false })
                && !(grower.traits.colored || lit || lights || leaves != LeafShape::None)
                && document.forest.rows == 0
                && document.wood.glow == 0.0,
            lit,
            angular,
            caps: if rule == RuleName::Bezier && !webs && !angular { ROUND_BASE | ROUND_TIP } else { caps },
            leaves,
            dots: match style {
                Style::Wisp => Some(1.0),
                Style::NativeFlora => Some(1.3),
                _ => None,
            },
            cells: (style == Style::Voronoi).then(|| CELL_RADIUS * trunk()),
            webs,
            clumps: natural && rule == RuleName::Bezier && document.tree.bezier.leaves,
            baubles: natural && rule == RuleName::Pine,
            lights,
        }
    }

    pub fn has_leaves(&self) -> bool {
        self.leaves != LeafShape::None
    }

    /// How far foliage reaches past the tips, for framing.
    pub fn framing_pad(&self, document: &Document) -> f64 {
        let (leaves, bezier) = (&document.leaves, &document.tree.bezier);
        let leaves = if self.has_leaves() { leaves.size.1 + leaves.scatter } else { 0.0 };
        let clumps = if self.clumps { bezier.clump * bezier.min_radius.min(bezier.radius) } else { 0.0 };
        leaves.max(clumps).max(self.cells.unwrap_or(0.0))
    }

    /// The most strokes and sprites that one segment gives.
    pub fn marks(&self, document: &Document) -> [u32; 2] {
        let leaves = if self.has_leaves() { document.leaves.count } else { 0 };
        let single = [self.dots.is_some(), self.cells.is_some(), self.clumps, self.lights].map(u32::from);
        [
            1 + u32::from(self.angular) + 6 * u32::from(self.webs),
            leaves + 3 * u32::from(self.baubles) + single.iter().sum::<u32>(),
        ]
    }

    /// The words that a pixel's accumulators take: see `shaders/common/ink.wgsl`.
    pub fn pixel_words(&self) -> u32 {
        match self {
            Self { mono: true, .. } => 1,
            Self { cells: Some(_), .. } => 16,
            Self { clumps: true, .. } => 12,
            _ => 8,
        }
    }

    pub fn flags(&self, document: &Document) -> [(&'static str, bool); 19] {
        [
            ("MONO", self.mono),
            ("NATURAL", self.style == Style::Natural),
            ("TONED", self.wood == WoodColor::Toned),
            ("NATIVE", self.wood == WoodColor::ByTree),
            ("TINTED", self.wood == WoodColor::Own { tinted: true }),
            ("LIT", self.lit),
            ("BARK", self.lit && document.wood.bark > 0.0),
            ("ANGULAR", self.angular),
            ("LEAVES", self.has_leaves()),
            ("ROUND_LEAVES", matches!(self.leaves, LeafShape::Dot | LeafShape::Blossom | LeafShape::Maple)),
            ("BLOSSOM", self.leaves == LeafShape::Blossom),
            ("MAPLE", self.leaves == LeafShape::Maple),
            ("PETAL", self.leaves == LeafShape::Petal),
            ("DOTS", self.dots.is_some()),
            ("CELLS", self.cells.is_some()),
            ("WEBS", self.webs),
            ("CLUMPS", self.clumps),
            ("BAUBLES", self.baubles),
            ("LIGHTS", self.lights),
        ]
    }
}
