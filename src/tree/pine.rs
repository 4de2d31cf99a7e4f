//! A decorated 3D Christmas tree: each segment extends itself and puts out a whorl of side branches.

use super::rule::{Node, OFF_TIE, Ornament, Reach, Rule, RuleShader, Traits, color_numbers, pivot};
use crate::scene::color::Color;
use crate::scene::look::{Caps, Motion};
use crate::scene::rules;
use std::f64::consts::TAU;

const LENGTH: u32 = 0;
const PLACE: u32 = 1;
const LEAN: u32 = 2;
const WHORL_ROLL: u32 = 3;
const PAIR: u32 = 4;
const BALL: u32 = 5;
const BALL_COLOR: u32 = 6;
/// The light at the tip; the next purpose is the one at the midpoint.
const LIGHT: u32 = 7;

/// `Node::extra` is the vigour.
pub(super) struct Pine {
    settings: rules::Pine,
    /// One unit of line width, in world units: the width of the last generation.
    unit: f64,
    /// The first generation that is not bark.
    needles_from: u32,
    /// Whether the lights at tips and at midpoints are on.
    lit: [bool; 2],
}

impl Pine {
    pub fn new(settings: &rules::Pine, depth: u32, motion: &Motion) -> Self {
        let units = |generation: u32| settings.thinning.powi((depth - generation) as i32);
        let blink = (motion.time.fract() * f64::from(settings.blinks) * 4.0 + 1e-6) as usize % 4;
        Self {
            settings: settings.clone(),
            unit: settings.width / units(0),
            needles_from: (0..=depth).find(|generation| units(*generation) <= settings.bark_width).unwrap_or(depth + 1),
            lit: [[true, true], [false, false], [true, false], [false, true]][blink],
        }
    }

    fn is_whorled(&self, node: &Node) -> bool {
        node.extra >= self.settings.whorl_vigour * OFF_TIE
    }

    fn light_radius(&self, place: usize) -> f64 {
        if self.lit[place] { self.settings.light_size * self.unit / 2.0 } else { 0.0 }
    }
}

impl Rule for Pine {
    fn traits(&self) -> Traits {
        Traits {
            solid: true,
            fan: 4,
            shrink: self.settings.extension.1.max(self.settings.side.1),
            caps: Some(Caps::Round),
            colored: true,
            ornament_radius: self.settings.ornament_size.max(self.settings.light_size) * self.unit / 2.0,
            ..Traits::default()
        }
    }

    fn trunk(&self, node: Node) -> Node {
        Node { length: self.settings.length * node.scale, width: self.settings.width * node.scale, extra: 1.0, ..node }
    }

    fn child_count(&self, node: &Node) -> u32 {
        if self.is_whorled(node) { 4 } else { 3 }
    }

    fn child(&self, parent: &Node, mut child: Node, index: u32) -> Node {
        let (settings, key) = (&self.settings, child.key);
        child.width = parent.width / settings.thinning;
        if index == 0 {
            child.base = parent.base + parent.heading * parent.length;
            child.length = parent.length * settings.extension.at(key.unit(LENGTH));
            child.extra = parent.extra * settings.extension_vigour;
            return child;
        }
        let apart =
            if self.is_whorled(parent) { TAU / 3.0 } else { settings.pair_angle.radians().at(parent.key.unit(PAIR)) };
        let roll = TAU * parent.key.unit(WHORL_ROLL) + apart * f64::from(index - 1);
        let outward = pivot(parent.side, parent.side.cross(parent.heading), roll).0;
        (child.heading, child.side) = pivot(parent.heading, outward, parent.extra * settings.lean.at(key.unit(LEAN)));
        child.lead = child.heading;
        child.base = parent.base + parent.heading * (parent.length * settings.place.at(key.unit(PLACE)));
        child.length = parent.length * settings.side.at(key.unit(LENGTH));
        child.extra = parent.extra * settings.side_vigour;
        child
    }

    fn color(&self, node: &Node) -> Option<Color> {
        Some(self.settings.colors[usize::from(node.generation >= self.needles_from)])
    }

    fn ornaments(&self, node: &Node, _: &[Node], add: &mut dyn FnMut(Ornament)) {
        let (settings, tip) = (&self.settings, node.heading * node.length);
        let happens = |purpose: u32, power: f64| node.key.chance(purpose, (1.0 - node.extra).powf(power));
        if settings.ornament_size > 0.0 && happens(BALL, settings.ornament_power) {
            let color = settings.ornament_colors[usize::from(!node.key.chance(BALL_COLOR, settings.ornament_share))];
            add(Ornament::Ball { center: tip, radius: settings.ornament_size * self.unit / 2.0 * node.scale, color });
        }
        for (place, center) in [tip, tip / 2.0].into_iter().enumerate() {
            let radius = self.light_radius(place) * node.scale;
            if radius > 0.0 && happens(LIGHT + place as u32, settings.light_power) {
                add(Ornament::Light { center, radius, color: settings.light_colors[place] });
            }
        }
    }

    fn reach(&self, depth: u32) -> Vec<Reach> {
        let rules::Pine { extension, side, place, .. } = self.settings;
        Reach::TIP.table(depth, |_, child| {
            Reach::TIP.holding(child, 1.0, extension.1, 1.0).holding(child, place.1, side.1, 1.0)
        })
    }

    fn shader(&self) -> RuleShader {
        let settings = &self.settings;
        let (extension, side, place, lean) = (settings.extension, settings.side, settings.place, settings.lean);
        let pair = settings.pair_angle.radians();
        let mut numbers = vec![
            [extension.0, extension.1 - extension.0, settings.extension_vigour, settings.whorl_vigour * OFF_TIE],
            [side.0, side.1 - side.0, settings.side_vigour, 1.0 / settings.thinning],
            [place.0, place.1 - place.0, lean.0, lean.1 - lean.0],
            [pair.0, pair.1 - pair.0, f64::from(self.needles_from), settings.ornament_share],
            [settings.ornament_size * self.unit / 2.0, self.light_radius(0), self.light_radius(1), 0.0],
            [settings.ornament_power, settings.light_power, settings.light_power, 0.0],
        ];
        let colors = settings.colors.iter().chain(&settings.ornament_colors).chain(&settings.light_colors);
        numbers.extend(colors.copied().map(color_numbers));
        RuleShader {
            flags: vec![("USES_EXTRA", true), ("RULE_COLOR", true)],
            ..RuleShader::new(include_str!("../../shaders/rules/pine.wgsl"), numbers)
        }
    }
}
