//! What a growth rule is given and must answer.

use super::key::Key;
use crate::scene::color::Color;
use crate::scene::formula::Var;
use crate::scene::look::Caps;
use glam::DVec3;

/// A ratio of 0.5 and a threshold of 0.125 tie exactly, and f32 and f64 could then fall either way. Stop rules move
/// their threshold by this factor.
pub(super) const OFF_TIE: f64 = 1.0 - 1e-5;

/// One segment, with what its children need. `Node` in `shaders/common/node.wgsl` is the twin.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Node {
    pub base: DVec3,
    /// The direction in which it leaves its base.
    pub lead: DVec3,
    /// The direction it hands on.
    pub heading: DVec3,
    /// A second direction, for the rule's own use: in 3D, where a turn goes at roll 0.
    pub side: DVec3,
    pub length: f64,
    pub width: f64,
    /// A number for the rule's own use.
    pub extra: f64,
    pub key: Key,
    /// Its place within its generation in flametree's order (by child, then by parent), as a fraction of 2^32.
    pub rank: u32,
    pub generation: u32,
    /// A number below 256 for the rule's own use.
    pub kind: u32,
    /// Counts from 0.
    pub tree: u32,
    /// Where its tree stands and how large it is: the origin and 1, except in a forest.
    pub foot: DVec3,
    pub scale: f64,
}

impl Node {
    /// A world point as its own tree sees it.
    pub fn local(&self, point: DVec3) -> DVec3 {
        (point - self.foot) / self.scale
    }

    /// What a formula sees at a local point. `purpose` keeps the tree-wide draws of two formulas apart.
    pub fn inputs(&self, point: DVec3, root: Key, trees: u32, purpose: u32) -> [f64; Var::COUNT] {
        let mut inputs = [0.0; Var::COUNT];
        inputs[Var::X as usize] = point.x;
        inputs[Var::Y as usize] = point.y;
        inputs[Var::Z as usize] = point.z;
        inputs[Var::Tree as usize] = f64::from(self.tree % trees + 1);
        inputs[Var::Time as usize] = f64::from(self.generation + 1);
        inputs[Var::Length as usize] = self.length / self.scale;
        inputs[Var::Random as usize] = self.key.unit(super::key::purpose::FORMULA);
        inputs[Var::TreeRandom as usize] = root.child(self.tree).unit(purpose);
        inputs
    }
}

/// Facts about a rule that hold for all its segments.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Traits {
    /// Whether the tree leaves the xy plane.
    pub solid: bool,
    /// Whether a segment's `lead` can differ from its `heading`.
    pub curved: bool,
    /// The most children that one segment has.
    pub fan: u32,
    /// Whether it is the simplest kind of `branching` tree, which `shaders/sprig.wgsl` can grow.
    pub plain: bool,
    /// Whether a child may start short of its parent's tip.
    pub midway: bool,
    pub trees: u32,
    /// The greatest size of a child over its parent's.
    pub shrink: f64,
    /// A segment below this size has no children.
    pub min_size: f64,
    /// Picture heights in one unit of width; none for widths in world units.
    pub width_unit: Option<f64>,
    /// Caps that the rule insists on.
    pub caps: Option<Caps>,
    /// How far the trunk's foot spreads, in its radii.
    pub flare: f64,
    /// Whether the rule colours or decorates its segments itself.
    pub colored: bool,
    /// The radius of its largest ornament of fixed size.
    pub ornament_radius: f64,
    /// Whether the common wind moves it.
    pub sways: bool,
}

impl Default for Traits {
    fn default() -> Self {
        Self {
            solid: false,
            curved: false,
            fan: 2,
            plain: false,
            midway: true,
            trees: 1,
            shrink: 1.0,
            min_size: 0.0,
            width_unit: None,
            caps: None,
            flare: 0.0,
            colored: false,
            ornament_radius: 0.0,
            sways: true,
        }
    }
}

/// Bounds on a segment's whole subtree, itself included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Reach {
    /// No point of a centre line is further from the base, in the segment's sizes.
    pub span: f64,
    /// No segment is longer, in the segment's sizes.
    pub longest: f64,
    /// Nothing is wider, in the segment's greatest widths.
    pub widest: f64,
}

impl Reach {
    /// Bounds are capped so that products of them stay finite in f32.
    const CAP: f64 = 1e15;

    /// A segment with no children.
    pub const TIP: Self = Self { span: 1.0, longest: 1.0, widest: 1.0 };

    /// These bounds, widened to hold a child's subtree that starts `at` along it and is scaled by the two ratios.
    pub fn holding(self, child: Self, at: f64, size: f64, width: f64) -> Self {
        Self {
            span: self.span.max(at + size * child.span).min(Self::CAP),
            longest: self.longest.max(size * child.longest).min(Self::CAP),
            widest: self.widest.max(width * child.widest).min(Self::CAP),
        }
    }

    /// The bounds of each generation from 0 to `depth`, given how a generation's follow from the next one's.
    pub fn table(self, depth: u32, mut parent: impl FnMut(u32, Self) -> Self) -> Vec<Self> {
        let mut table = vec![self; depth as usize + 1];
        for generation in (0..depth).rev() {
            table[generation as usize] = parent(generation, table[generation as usize + 1]);
        }
        table
    }
}

/// Something a rule adds to a segment in the natural style. Points are offsets from the segment's base.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Ornament {
    Ball {
        center: DVec3,
        radius: f64,
        color: Color,
    },
    Light {
        center: DVec3,
        radius: f64,
        color: Color,
    },
    /// Fills the corner between two limbs' sides, out to the cubic (from, corner, corner, to).
    Web {
        from: DVec3,
        corner: DVec3,
        to: DVec3,
        widths: [f64; 2],
    },
}

/// What a rule's shader needs from its scene.
pub(crate) struct RuleShader {
    pub source: &'static str,
    /// Switches that change the shader's text.
    pub flags: Vec<(&'static str, bool)>,
    pub constants: Vec<(&'static str, u32)>,
    /// The `rule` uniform array. Changing these needs no new pipeline.
    pub numbers: Vec<[f64; 4]>,
    /// Functions printed from formulas.
    pub functions: String,
}

impl RuleShader {
    pub fn new(source: &'static str, numbers: Vec<[f64; 4]>) -> Self {
        Self { source, flags: Vec::new(), constants: Vec::new(), numbers, functions: String::new() }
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

    fn reach(&self, depth: u32) -> Vec<Reach>;

    fn shader(&self) -> RuleShader;

    /// The control point and tip of the segment's quadratic Bézier, as offsets from its base.
    fn curve(&self, node: &Node) -> [DVec3; 2] {
        [node.heading * (node.length / 2.0), node.heading * node.length]
    }

    /// The width at the base, control point and tip.
    fn widths(&self, node: &Node) -> [f64; 3] {
        [node.width; 3]
    }

    /// The length that its subtree's extent scales with.
    fn size(&self, node: &Node) -> f64 {
        node.length
    }

    /// The child that a sampled path follows, among `count` of them, and one over its chance.
    fn follow(&self, node: &Node, count: u32) -> (u32, f64) {
        (node.key.pick(super::key::purpose::FOLLOW, count), f64::from(count))
    }

    /// How far a point of the segment is moved after growth.
    fn warp(&self, _node: &Node, _point: DVec3) -> DVec3 {
        DVec3::ZERO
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

/// Turns a direction anticlockwise about z.
pub(crate) fn turn(direction: DVec3, radians: f64) -> DVec3 {
    let (sin, cos) = radians.sin_cos();
    DVec3::new(direction.x * cos - direction.y * sin, direction.x * sin + direction.y * cos, direction.z)
}

/// Turns two perpendicular directions in their plane, the first toward the second.
pub(super) fn pivot(first: DVec3, second: DVec3, radians: f64) -> (DVec3, DVec3) {
    let (sin, cos) = radians.sin_cos();
    (first * cos + second * sin, second * cos - first * sin)
}

/// A colour as shader numbers: linear light and opacity.
pub(super) fn color_numbers(color: Color) -> [f64; 4] {
    color.linear().map(f64::from)
}
