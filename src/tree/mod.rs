//! A scene's tree in f64. It is the oracle for the shaders, grows the first generations of a deep zoom, and feeds
//! tables and SVG. Nothing here needs a GPU.

pub(crate) mod atlas;
pub(crate) mod bark;
pub(crate) mod census;
pub(crate) mod ending;
pub(crate) mod segments;
pub(crate) mod survey;
pub(crate) mod sway;

#[cfg(test)]
mod tests;

use crate::rule::key::{Key, purpose};
use crate::rule::{
    Closeness, Conditions, DEFAULT_SEG_COL, MAX_DEPTH, Node, Rule, Tracing, Traits, Viewing, WIDTH_UNIT, child_rank,
    turn,
};
use crate::scene::Document;
use crate::scene::look::{LeafShape, Style};
use crate::schema::address::Address;
use crate::schema::formula::{Formula, Var, builtin};
use glam::DVec3;
use sway::Calm;

/// A scene's rule, with what is common to all rules: keys, depth, wind and the colour and width formulas.
pub(crate) struct Grower {
    pub rule: Box<dyn Rule>,
    pub traits: Traits,
    pub root: Key,
    pub depth: u32,
    /// The strength of the wind; 0 when the tree is at rest.
    pub wind: f64,
    /// The moment within the loop, from 0 to 1.
    pub time: f64,
    /// Gives the place on the palette. With none, a table's own column does, or the palette is not used.
    pub tone: Option<Formula>,
    /// Replaces the rule's widths.
    pub width: Option<Formula>,
    pub closeness: Closeness,
    /// Where its origin is in the world.
    pub origin: DVec3,
    pub calm: Calm,
    pub tracing: Option<Tracing>,
}

fn conditions(Document { tree, motion, .. }: &Document) -> Conditions {
    let (root, depth, time) = (Key::root(tree.common.seed), tree.common.depth, motion.time.fract());
    Conditions { root, depth, time, wind: motion.wind, closeness: Closeness::WHOLE, viewing: None }
}

/// What is allowed in a scene's tree, but is seldom meant. `is_drawn` is false for a table, which has no leaves.
pub(crate) fn warnings(document: &Document, is_drawn: bool) -> Vec<String> {
    let size = if document.leaves.shape == LeafShape::None { 0.0 } else { document.leaves.size.1 };
    document
        .tree
        .settings()
        .warnings(conditions(document), (is_drawn && document.style() == Style::Natural).then_some(size))
}

impl Grower {
    /// The document must have passed its check.
    pub fn new(document: &Document) -> Self {
        Self::within(document, Closeness::WHOLE)
    }

    /// Or why its rule cannot grow the tree.
    pub fn checked(document: &Document) -> Result<Self, String> {
        document.tree.settings().check_growth(conditions(document)).map(|()| Self::new(document))
    }

    pub fn within(document: &Document, closeness: Closeness) -> Self {
        Self::viewed(document, closeness, None)
    }

    pub fn viewed(document: &Document, closeness: Closeness, viewing: Option<Viewing>) -> Self {
        let (tree, motion) = (&document.tree, &document.motion);
        let conditions @ Conditions { root, time, .. } = Conditions { closeness, viewing, ..conditions(document) };
        let rule = tree.settings().build(conditions);
        let (traits, [tone, width]) = (rule.traits(), rule.formulas());
        let needs_tone = !traits.given && document.style() != Style::Natural;
        let vanishing = (tree.common.depth > MAX_DEPTH).then(|| tree.settings().vanishing_depth()).flatten();
        Self {
            depth: rule.last_generation(vanishing.unwrap_or(tree.common.depth)),
            rule,
            traits,
            root,
            wind: if traits.sways && time > 0.0 { motion.wind } else { 0.0 },
            time,
            tone: tree.common.seg_col.clone().or(tone).or_else(|| needs_tone.then(|| builtin(DEFAULT_SEG_COL))),
            width: tree.common.seg_wid.clone().or(width),
            closeness,
            origin: DVec3::ZERO,
            calm: Calm::default(),
            tracing: viewing.and_then(|viewing| viewing.tracing),
        }
    }

    /// Where growth starts: each tree's trunk, or every given segment.
    pub fn roots(&self) -> Vec<Node> {
        match self.traits.given {
            true => self.rule.given().into_iter().filter(|node| node.generation <= self.depth).collect(),
            false => (0..self.traits.trees).map(|tree| self.trunk(tree, DVec3::ZERO, [1.0; 2])).collect(),
        }
    }

    pub fn trunk(&self, tree: u32, foot: DVec3, [scale, grain]: [f64; 2]) -> Node {
        let (key, up) = (self.root.child(tree), DVec3::Y);
        let node = Node {
            base: foot,
            lead: up,
            heading: up,
            side: -DVec3::X,
            born: f64::INFINITY,
            key,
            tree,
            foot,
            scale,
            grain,
            ..Node::default()
        };
        let placed = |Tracing { turn, shift, .. }| Node {
            base: foot + shift * scale,
            lead: turn * up,
            heading: turn * up,
            side: turn * node.side,
            ..node
        };
        self.sway(self.rule.trunk(self.tracing.map_or(node, placed)))
    }

    pub fn child_count(&self, node: &Node) -> u32 {
        if node.generation < self.depth { self.rule.child_count(node) } else { 0 }
    }

    pub fn child(&self, parent: &Node, index: u32) -> Node {
        let (key, [base_width, _, stock]) = (parent.key.child(index), self.rule.widths(parent));
        let child = Node {
            key,
            tint: self.closeness.least.map_or(0.0, |_| 0.93 * parent.tint + 0.2 * key.signed(purpose::TINT)),
            rank: child_rank(parent.rank, index, self.traits.fan),
            generation: parent.generation + 1,
            stock,
            bark: bark::after(parent, base_width),
            born: parent.born.min(self.rule.size(parent)),
            ..*parent
        };
        self.sway(self.rule.child(parent, child, index))
    }

    pub fn children<'a>(&'a self, node: &'a Node) -> impl DoubleEndedIterator<Item = Node> + 'a {
        (0..self.child_count(node)).map(|index| self.child(node, index))
    }

    /// The segment that some steps lead to. They must stay in the tree.
    pub fn along(&self, node: Node, steps: &[u8]) -> Node {
        steps.iter().fold(node, |node, child| self.child(&node, (*child).into()))
    }

    /// Follows an address on from the segment that has this many of its steps behind it, and gives its point. It stops
    /// where the rest would move that by less than `least`.
    pub fn reach_for(
        &self,
        mut node: Node,
        steps: u32,
        address: &Address,
        least: f64,
        mut visit: impl FnMut(&Node),
    ) -> DVec3 {
        visit(&node);
        for child in address.path.iter().skip(steps as usize).map(|child| u32::from(*child)) {
            if child >= self.rule.child_count(&node) || self.rule.size(&node) * (1.0 + address.offset.length()) < least
            {
                return self.points(&node)[2];
            }
            node = self.child(&node, child);
            visit(&node);
        }
        self.points(&node)[2] + address.offset * self.rule.size(&node)
    }

    /// A point near a segment, as its own tree sees it in the world.
    pub fn local(&self, node: &Node, point: DVec3) -> DVec3 {
        self.origin + node.local(point) / self.closeness.unit
    }

    pub fn is_leaf(&self, node: &Node) -> bool {
        match self.traits.given {
            true => node.kind == 1 || node.generation == self.depth,
            false => self.rule.is_tip(node).unwrap_or_else(|| self.child_count(node) == 0),
        }
    }

    /// Ends a path at a segment, which then bears its subtree's leaves.
    pub fn end_at(&self, node: &mut Node) {
        if self.child_count(node) > 0 {
            self.rule.make_tip(node);
        }
        node.generation = self.depth;
    }

    /// Joints have none, nor have the places of an uneven rule's leaves.
    pub fn has_wood(&self, node: &Node) -> bool {
        !self.traits.uneven || node.length > 0.0
    }

    /// Whether it has wood or may bear leaves.
    pub fn has_marks(&self, node: &Node) -> bool {
        self.has_wood(node) || self.is_leaf(node)
    }

    /// For a joint, one segment that follows its subtree's course.
    pub fn stand_in(&self, node: &Node) -> Option<Node> {
        if self.has_wood(node) { None } else { self.rule.stand_in(node) }
    }

    /// Turns a segment about its own base, so its children follow.
    fn sway(&self, mut node: Node) -> Node {
        if self.wind == 0.0 || !self.rule.is_free(&node) {
            return node;
        }
        let generation = node.generation + self.closeness.skipped;
        let angle = self.wind
            * self.rule.suppleness(&node)
            * sway::angle(node.key, generation, self.rule.size(&node), self.time, self.calm);
        (node.heading, node.side) = (turn(node.heading, angle), turn(node.side, angle));
        if !self.traits.curved {
            node.lead = node.heading;
        }
        node
    }

    /// The base, control point and tip of a segment's quadratic Bézier.
    pub fn points(&self, node: &Node) -> [DVec3; 3] {
        let [control, tip] = self.rule.curve(node);
        let points = [node.base, node.base + control, node.base + tip];
        [0, 1, 2].map(|place| points[place] + self.rule.warp(node, points[place], place))
    }

    fn at_points(&self, formula: &Formula, purpose: u32, node: &Node, points: &[DVec3; 3]) -> [f64; 3] {
        [0, 1, 2].map(|place| {
            let mut inputs = node.inputs(self.local(node, points[place]), place, self.root, self.traits.trees, purpose);
            inputs[Var::Time as usize] += f64::from(self.closeness.skipped);
            inputs[Var::Length as usize] /= self.closeness.unit;
            formula.eval(&inputs)
        })
    }

    /// The palette value at each point, if anything gives one.
    pub fn tones(&self, node: &Node, points: &[DVec3; 3]) -> Option<[f64; 3]> {
        let from_formula = self.tone.as_ref().map(|formula| self.at_points(formula, purpose::TONE, node, points));
        from_formula.or_else(|| self.rule.given_tones(node))
    }

    /// The width at each point, in the unit of [`Self::width_unit`].
    pub fn widths(&self, node: &Node, points: &[DVec3; 3]) -> [f64; 3] {
        match &self.width {
            Some(formula) => {
                self.at_points(formula, purpose::WIDTH, node, points).map(|width| width.max(0.0) * node.scale)
            }
            None => self.rule.widths(node),
        }
    }

    /// World units in one unit of width, for a picture that shows `picture_height` world units.
    pub fn width_unit(&self, picture_height: f64) -> f64 {
        let unit = if self.width.is_some() { Some(WIDTH_UNIT) } else { self.traits.width_unit };
        unit.map_or(1.0, |unit| unit * picture_height)
    }
}

/// Whether the `nativeflora` style keeps a segment. It looks only at what a table also records.
pub(crate) fn is_native(node: &Node) -> bool {
    node.generation >= 2 && Key(node.rank, node.generation | node.tree << 12).child(0).0 & 1 == 0
}
