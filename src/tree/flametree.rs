//! The rule of Danielle Navarro's R package flametree.

use super::key::{Key, purpose};
use super::rule::{Node, Reach, Rule, RuleShader, Traits};
use crate::scene::look::Caps;
use crate::scene::rules;
use glam::{DVec2, DVec3};

const SCALE: u32 = 0;
const ANGLE: u32 = 1;
const PRUNED: u32 = 2;

/// `Node::kind` is 1 for a pruned segment. `Node::extra` is the direction in degrees, which only tables need.
pub(super) struct Flametree {
    settings: rules::Flametree,
    root: Key,
    /// The cosine and sine of each angle.
    turns: Vec<DVec2>,
    /// Whether the shifts vary within a tree. If not, they move the trunk, which keeps deep zooms exact.
    warped: bool,
    prunes: bool,
}

impl Flametree {
    pub fn new(settings: &rules::Flametree, root: Key, warped: bool) -> Self {
        Self {
            settings: settings.clone(),
            root,
            turns: settings.angle.iter().map(|degrees| DVec2::from_angle(degrees.to_radians())).collect(),
            warped,
            prunes: settings.prune.constant().is_none_or(|chance| chance > 0.0),
        }
    }

    /// The shift of a local point, in local units. `shift_y` sees the shifted x.
    fn shift(&self, node: &Node, point: DVec3) -> DVec3 {
        let inputs = |point: DVec3, purpose: u32| node.inputs(point, self.root, self.settings.trees, purpose);
        let x = self.settings.shift_x.eval(&inputs(point, purpose::SHIFT_X));
        DVec3::new(x, self.settings.shift_y.eval(&inputs(point + DVec3::X * x, purpose::SHIFT_Y)), 0.0)
    }

    /// How far the whole tree was moved. The trees of a forest stay where they were planted.
    fn tree_shift(&self, node: &Node) -> DVec3 {
        if self.warped || node.tree >= self.settings.trees { DVec3::ZERO } else { self.shift(node, DVec3::ZERO) }
    }
}

impl Rule for Flametree {
    fn traits(&self) -> Traits {
        Traits {
            curved: true,
            fan: self.settings.split,
            trees: self.settings.trees,
            shrink: self.settings.scale.iter().copied().fold(0.0, f64::max),
            caps: Some(Caps::Round),
            ..Traits::default()
        }
    }

    fn trunk(&self, node: Node) -> Node {
        Node { base: node.base + self.tree_shift(&node), length: node.scale, extra: 90.0, ..node }
    }

    fn child_count(&self, node: &Node) -> u32 {
        if node.kind == 0 { self.settings.split } else { 0 }
    }

    fn child(&self, parent: &Node, mut child: Node, _: u32) -> Node {
        let settings = &self.settings;
        let angle = child.key.pick(ANGLE, settings.angle.len() as u32) as usize;
        child.base = parent.base + parent.heading * parent.length;
        child.lead = parent.heading;
        child.heading = self.turns[angle].rotate(parent.heading.truncate()).extend(0.0);
        child.extra = parent.extra + settings.angle[angle];
        child.length = parent.length * settings.scale[child.key.pick(SCALE, settings.scale.len() as u32) as usize];
        if self.prunes {
            let tip = child.local(child.base + child.heading * child.length) - self.tree_shift(&child);
            let chance = settings.prune.eval(&child.inputs(tip, self.root, settings.trees, purpose::PRUNE));
            child.kind = u32::from(child.key.chance(PRUNED, chance));
        }
        child
    }

    fn curve(&self, node: &Node) -> [DVec3; 2] {
        [node.lead * (node.length / 2.0), node.heading * node.length]
    }

    fn warp(&self, node: &Node, point: DVec3) -> DVec3 {
        if self.warped { self.shift(node, node.local(point)) * node.scale } else { DVec3::ZERO }
    }

    fn reach(&self, depth: u32) -> Vec<Reach> {
        let shrink = self.traits().shrink;
        Reach::TIP.table(depth, |_, child| Reach::TIP.holding(child, 1.0, shrink, 1.0))
    }

    fn shader(&self) -> RuleShader {
        let settings = &self.settings;
        let (scales, angles) = (settings.scale.len(), self.turns.len());
        let pick = |index: usize| {
            let turn = self.turns[index.min(angles - 1)];
            [turn.x, turn.y, settings.scale[index.min(scales - 1)], 0.0]
        };
        let formulas = [(&settings.shift_x, "shift_x"), (&settings.shift_y, "shift_y"), (&settings.prune, "prune")];
        RuleShader {
            source: include_str!("../../shaders/rules/flametree.wgsl"),
            flags: vec![
                ("RULE_CURVE", true),
                ("WARPED", self.warped),
                ("PRUNES", self.prunes),
                ("FEW", scales.max(angles) <= 8),
            ],
            constants: vec![("SCALES", scales as u32), ("ANGLES", angles as u32), ("PICKS", scales.max(angles) as u32)],
            numbers: (0..scales.max(angles)).map(pick).collect(),
            functions: formulas.map(|(formula, name)| formula.wgsl(name)).concat(),
        }
    }
}
