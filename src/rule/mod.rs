//! What a growth rule is given and must answer. The rules themselves are in `src/rules/`.

mod descent;
pub(crate) mod garden;
pub(crate) mod key;
mod node;
mod reach;
pub(crate) mod sample;
mod settings;
mod traits;

pub(crate) use descent::{Closeness, Descent, Unfolding};
pub(crate) use node::{Node, child_rank, pivot, turn};
pub(crate) use reach::{Reach, TuftBounds};
pub(crate) use settings::{
    Conditions, Definition, Inking, MAX_CHILDREN, MAX_DEPTH, Misreading, RuleSettings, Tracing, Viewing,
};
pub(crate) use traits::{Caps, Clumps, Traits};

use crate::schema::color::Color;
use crate::schema::formula::{Formula, Interval, Var};
use crate::wgsl::Source;
use crate::wgsl::parameters::Parameters;
use glam::DVec3;

/// Picture heights in one unit of flametree's widths and dots.
pub(crate) const WIDTH_UNIT: f64 = 0.00593;
/// flametree's colours, which its styles give to a tree that has none.
pub(crate) const DEFAULT_SEG_COL: &str = "spark_linear(tree = 2, time = 1)";

/// A ratio of 0.5 and a threshold of 0.125 tie exactly, and f32 and f64 could then fall either way. Stop rules move
/// their threshold by this factor.
pub(crate) const OFF_TIE: f64 = 1.0 - 1e-5;

/// Stands for "unbounded", and stays finite in f32 when multiplied by a zoom.
pub(crate) const ENDLESS: f64 = 1e18;

/// Something a rule adds to a segment in the natural style. Points are offsets from the segment's base.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Ornament {
    Bauble(Bauble),
    Web(Web),
}

/// A ball, or a light in the shape of a cross.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bauble {
    pub center: DVec3,
    pub radius: f64,
    pub color: Color,
    pub is_light: bool,
}

/// Fills the corner between two limbs' sides, out to the cubic (from, corner, corner, to).
#[derive(Debug, Clone, Copy)]
pub(crate) struct Web {
    pub from: DVec3,
    pub corner: DVec3,
    pub to: DVec3,
    pub widths: [f64; 2],
}

/// A word of the `Own` that a rule's shader declares: its path there, and where the host's [`Node`] keeps it.
#[derive(Debug, Clone, Copy)]
pub(crate) enum OwnWord {
    Number(&'static str, fn(&Node) -> f64),
    Count(&'static str, fn(&Node) -> u32),
}

/// A rule's twin in WGSL.
pub(crate) struct RuleShader {
    /// The file's text.
    pub text: &'static str,
    /// What the engine must store for it. Any other part of its `Own` is 0 in a parent.
    pub words: Vec<OwnWord>,
    /// The rule's own features and constants, and functions printed from its formulas.
    pub own: Source,
    pub parameters: Parameters,
}

impl RuleShader {
    pub fn new(text: &'static str, words: &[OwnWord], parameters: Parameters) -> Self {
        Self { text, words: words.to_vec(), own: Source::new("rule"), parameters }
    }
}

/// A way to grow a tree, in f64. Each has a twin in `shaders/rules/` with the same functions.
pub(crate) trait Rule: Send + Sync {
    fn traits(&self) -> Traits;

    /// Completes a trunk, which arrives upright with its key, foot and scale.
    fn trunk(&self, node: Node) -> Node;

    /// How many children a segment has, if the depth allows any.
    fn child_count(&self, node: &Node) -> u32;

    /// Completes a child, which arrives as a copy of its parent with a new key and generation.
    fn child(&self, parent: &Node, child: Node, index: u32) -> Node;

    /// Bounds for each generation from 0 to `depth`.
    fn reach(&self, depth: u32) -> Vec<Reach>;

    /// The bounds that steer the search for a large tree's edges. Stored scenes are framed by them, so a rule that
    /// tightens [`Self::reach`] must keep these as they were.
    fn framing_reach(&self, depth: u32) -> Vec<Reach> {
        self.reach(depth)
    }

    /// Makes tufts of its subtrees that keep within some bounds, if it has the trait `rigid`. Returns whether there are any.
    /// Its shader then defines `is_tuft` and `rule_tuft`.
    fn flatten(&mut self, _: TuftBounds) -> bool {
        false
    }

    /// Finds where its opaque lines lie on one another, if it can. Segments that are grown after this have their shares.
    fn share_overlaps(&mut self, _: Inking) {}

    /// The factor on the weight of a segment's wood that keeps overlapping lines from adding their ink.
    fn share(&self, _node: &Node) -> f64 {
        1.0
    }

    fn shader(&self) -> RuleShader;

    /// The control point and tip of the segment's quadratic Bézier, as offsets from its base.
    fn curve(&self, node: &Node) -> [DVec3; 2] {
        [node.heading * (node.length / 2.0), node.heading * node.length]
    }

    /// The width at the base, control point and tip.
    fn widths(&self, node: &Node) -> [f64; 3] {
        [node.width; 3]
    }

    /// The width that those in its subtree scale with.
    fn widest(&self, node: &Node) -> f64 {
        self.widths(node).into_iter().fold(0.0, f64::max)
    }

    /// The length that its subtree's extent scales with.
    fn size(&self, node: &Node) -> f64 {
        node.length
    }

    /// What the bounds of [`Self::reach`] are in units of. A rule whose bounds are far beyond its
    /// usual subtree gives more here than for its size, and its shader defines `rule_bound`.
    fn bound(&self, node: &Node) -> f64 {
        self.size(node)
    }

    /// A segment with every length multiplied, but for its base. Only a rule that has a descent is asked.
    fn scaled(&self, node: Node, factor: f64) -> Node {
        node.scaled(factor)
    }

    /// The child that a sampled path follows, among `count` of them, and one over its chance.
    fn follow(&self, node: &Node, count: u32) -> (u32, f64) {
        (node.key.pick(key::purpose::FOLLOW, count), f64::from(count))
    }

    /// How far a point of the segment is moved after growth.
    fn warp(&self, _node: &Node, _point: DVec3, _place: usize) -> DVec3 {
        DVec3::ZERO
    }

    /// The most that [`Self::warp`] moves a point, given bounds on a formula's inputs within any distance of the origin.
    fn greatest_warp(&self, _extent: f64, _inputs: &dyn Fn(f64) -> [Interval; Var::COUNT]) -> f64 {
        0.0
    }

    /// The formulas that stand in for `tree.seg_col` and `tree.seg_wid` where those are "auto".
    fn formulas(&self) -> [Option<Formula>; 2] {
        [None, None]
    }

    /// Every segment, if they are given and not grown.
    fn given(&self) -> Vec<Node> {
        Vec::new()
    }

    /// A given segment's places on the palette.
    fn given_tones(&self, _node: &Node) -> Option<[f64; 3]> {
        None
    }

    /// The last generation at a scene's depth.
    fn last_generation(&self, depth: u32) -> u32 {
        depth.min(MAX_DEPTH)
    }

    /// Whether leaves grow at a segment, if that is not just where it has no children.
    fn is_tip(&self, _node: &Node) -> Option<bool> {
        None
    }

    /// Makes a segment that has children a tip, if its subtree has any. Only a rule that says which are tips need do anything.
    fn make_tip(&self, _node: &mut Node) {}

    /// Whether all that starts from a segment's end is its descendant, so that it can turn about its base.
    fn is_free(&self, _node: &Node) -> bool {
        true
    }

    /// The share of the wind's sway that a segment takes.
    fn suppleness(&self, _node: &Node) -> f64 {
        1.0
    }

    /// The equal steps that a straight segment is listed as.
    fn steps(&self, _node: &Node) -> f64 {
        1.0
    }

    /// The steps of a segment and all its descendants, if that is known.
    fn steps_from(&self, _node: &Node) -> Option<f64> {
        None
    }

    /// For a joint, one segment that follows its subtree's course.
    fn stand_in(&self, _node: &Node) -> Option<Node> {
        None
    }

    /// A segment's direction at rest, where the rule counts whole turns.
    fn degrees(&self, _node: &Node) -> Option<f64> {
        None
    }

    fn color(&self, _node: &Node) -> Option<Color> {
        None
    }

    /// The radius of the octagon at a leafy segment's tip. They are filled together by the even-odd rule.
    fn clump_radius(&self, _node: &Node) -> f64 {
        0.0
    }

    /// `children` is empty for a leaf.
    fn ornaments(&self, _node: &Node, _children: &[Node], _add: &mut dyn FnMut(Ornament)) {}
}
