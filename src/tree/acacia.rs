//! A wind-bent tree: each heading drifts to one side.

use super::rule::{Node, Reach, Rule, RuleShader, Traits, turn};
use crate::scene::color::Color;
use crate::scene::look::{Caps, Motion};
use crate::scene::rules;
use glam::DVec3;

const LEAN: u32 = 0;
const DRIFT: u32 = 1;
const GUST: u32 = 2;
const GREY: u32 = 3;

/// `Node::side` is the heading that a segment hands on. Angles in the settings are clockwise.
pub(super) struct Acacia {
    settings: rules::Acacia,
    /// The shares of a segment's two draws in its drift. They circle as time passes, so the film loops.
    blend: [f64; 2],
}

impl Acacia {
    pub fn new(settings: &rules::Acacia, motion: &Motion) -> Self {
        let (sin, cos) = (std::f64::consts::TAU * motion.time.fract()).sin_cos();
        Self { settings: settings.clone(), blend: [1.0 + (cos - 1.0) * motion.wind, sin * motion.wind] }
    }

    fn width(&self, node: &Node) -> f64 {
        self.settings.line_width / (1.0 + self.settings.thinning * f64::from(node.generation + 1)) * node.scale
    }
}

impl Rule for Acacia {
    fn traits(&self) -> Traits {
        Traits {
            shrink: self.settings.shrink.powi(2).max(self.settings.shrink.powi(3)),
            width_unit: Some(1.0 / 800.0),
            caps: Some(Caps::Round),
            colored: true,
            sways: false,
            ..Traits::default()
        }
    }

    fn trunk(&self, mut node: Node) -> Node {
        let tip = DVec3::new(self.settings.lean.at(node.key.unit(LEAN)), 1.0, 0.0);
        (node.lead, node.heading) = (tip.normalize(), tip.normalize());
        node.side = turn(DVec3::Y, -self.settings.heading.radians().at(node.key.unit(DRIFT)));
        node.length = tip.length() * node.scale;
        node.width = self.width(&node);
        node
    }

    fn child_count(&self, _: &Node) -> u32 {
        2
    }

    fn child(&self, parent: &Node, mut child: Node, index: u32) -> Node {
        let rules::Acacia { shrink, spread, drift, .. } = self.settings;
        let noise = (child.key.unit(DRIFT) - 0.5) * self.blend[0] + (child.key.unit(GUST) - 0.5) * self.blend[1];
        child.base = parent.base + parent.heading * parent.length;
        child.heading = turn(parent.side, if index == 0 { -spread } else { spread }.to_radians());
        child.lead = child.heading;
        child.side = turn(child.heading, -drift.radians().at(0.5 + noise));
        child.length = shrink * shrink * if parent.generation == 0 { shrink * parent.scale } else { parent.length };
        child.width = self.width(&child);
        child
    }

    fn color(&self, node: &Node) -> Option<Color> {
        let lightest = (self.settings.grey + self.settings.grey_step * (node.generation + 1)).min(100);
        let percent = self.settings.grey + node.key.pick(GREY, lightest - self.settings.grey + 1);
        let grey = ((percent * 255 + 49) / 100) as u8;
        Some(Color::rgb(grey, grey, grey))
    }

    fn reach(&self, depth: u32) -> Vec<Reach> {
        Reach::TIP.table(depth, |generation, child| {
            Reach::TIP.holding(child, 1.0, self.settings.shrink.powi(if generation == 0 { 3 } else { 2 }), 1.0)
        })
    }

    fn shader(&self) -> RuleShader {
        let settings = &self.settings;
        let ((sin, cos), drift) = (settings.spread.to_radians().sin_cos(), settings.drift.radians());
        let numbers = vec![
            [cos, sin, settings.shrink, 0.0],
            [drift.0, drift.1 - drift.0, self.blend[0], self.blend[1]],
            [settings.line_width, settings.thinning, f64::from(settings.grey), f64::from(settings.grey_step)],
        ];
        RuleShader {
            flags: vec![("USES_SIDE", true), ("RULE_COLOR", true)],
            ..RuleShader::new(include_str!("../../shaders/rules/acacia.wgsl"), numbers)
        }
    }
}
