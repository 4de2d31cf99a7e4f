//! An L-system as a rule: each segment is a row of its plant's table.

use crate::lsystem::grammar::Grammar;
use crate::lsystem::plant::{Habits, Plant};
use crate::lsystem::read::{self, Texts};
use crate::lsystem::table::{CHANCES, Edge, Links, MAX_FAN, Row};
use crate::lsystem::turtle::{self, Action, MAX_COLORS, UPRIGHT};
use crate::rule::key::{Key, purpose};
use crate::rule::{
    Conditions, Definition, Descent, Node, Reach, Rule, RuleSettings, RuleShader, Subtree, Traits, Viewing, pivot,
};
use crate::schema::color::Color;
use crate::schema::setting::{Lines, choices, settings};
use crate::wgsl::features::features;
use crate::wgsl::parameters::{Parameters, record};
use crate::wgsl::{Feature, Source, wgsl};
use glam::{DMat3, DQuat, DVec3, DVec4};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub(super) const DEFINITION: Definition = Definition {
    name: "lsystem",
    summary: "An [L-system](lsystems.md). Its depth is the number of rewriting steps.",
    depth: 6,
    plain_style: false,
    settings: || Box::new(Settings::default()),
};

const JITTER: u32 = 0;
const FOREST_ROLL: u32 = 2;

/// A subtree's radius in its sizes, which makes those about what they are under other rules.
const SPAN: f64 = 4.0;
/// A subtree is drawn as one line if its radius is less than this share of its lines' width, kept within these pixels.
const FINEST_SHARE: f64 = 0.25;
const FINEST: [f64; 2] = [0.5, 1.5];
/// An automatic width is at most this share of the view, and gives the plant at most this share of the square of its
/// extent in ink.
const PEN: f64 = 1.0 / 500.0;
const INK: f64 = 0.1;
/// Widths that a grammar gives stand up to the first share of its extent. Past it they are in other units than its
/// lengths, and are brought to the second.
const WRITTEN_WIDTHS: [f64; 2] = [1.0 / 6.0, 1.0 / 30.0];
/// A plant of no given size is scaled into this range, which f32 can square.
const EXTENTS: [f64; 2] = [1e-6, 1e13];
/// The taper that keeps the cross-section of a limb equal to the sum of its branches'.
const PIPES: f64 = 0.5;
const KEPT_PLANTS: usize = 4;

// The bits of `Node::kind`. Those below are its colour.
/// Nothing that is placed without it depends on where it ends, so it may turn about its base.
const FREE: u32 = 64;
const TIP: u32 = 128;
// The further bits of a sprout.
const ASIDE: u32 = 256;
const LEVELS: u32 = 512;

choices! {
    enum Notation {
        Book = "book",
        Fractint = "fractint",
    }
}

settings! {
    struct Settings {
        /// The word to start from.
        axiom: String = "X".to_owned();
        /// One a line, such as `A(l) : l > 0.1 -> F(l) [+A(l * 0.7)] : 0.5`.
        productions: Lines = Lines("X -> F+[[X]-X]-F[-FX]+X\nF -> FF".to_owned());
        /// One a line, such as `r = 0.9`.
        constants: Lines = Lines::default();
        /// Degrees of a turn that has no argument.
        angle: f64 = 25.0, -360 => 360;
        /// Whose symbols and habits the turtle has.
        notation: Notation = Notation::Book;
        /// The symbols that draw a step; empty for `F` and `G`.
        draws: String = String::new();
        /// The symbols at which leaves grow; with none they grow at the tips.
        leaf: String = String::new();
        /// The plant is scaled to reach about this far, whatever its depth; at 0 a step is 1.
        size: f64 = 0.0, 0 => 1e6;
        /// The width of the widest line; 0 for what `!(w)` gives, or else one that suits the plant.
        width: f64 = 0.0, 0 => 1e12;
        /// A line's width follows the length of all that it carries, to this power. 0.5 is natural.
        taper: f64 = 0.0, 0 => 2;
        /// What `!` with no argument multiplies the width by.
        narrowing: f64 = 0.7, 0 => 10;
        /// The colours that `'` goes through.
        colors: Vec<Color> = ["#4a3524", "#5a5a28", "#4a7a2c", "#6a9e34", "#a8b83c", "#d8a030"].iter().flat_map(|hex| Color::parse(hex)).collect(), 1 => MAX_COLORS;
        /// The direction toward which each drawn step bends the turtle, as x, y, z.
        tropism: [f64; 3] = [0.0; 3], -100 => 100;
        /// How far: this many radians, times the cross product of the heading and the tropism.
        elasticity: f64 = 0.2, -10 => 10;
        /// The most degrees by which the seed turns each branch.
        jitter: f64 = 0.0, 0 => 180;
    }
}

features! {
    enum OwnFeature {
        /// Widths follow what a line carries.
        TAPERS,
        TROPISM,
        JITTERS,
        /// Some edges have a `$`.
        LEVELLING,
        /// Leaves grow at their own symbols, and not at the tips.
        LEAF_SYMBOLS,
    }
}

/// What decides a plant.
#[derive(PartialEq)]
struct Recipe {
    texts: [String; 5],
    notation: Notation,
    habits: Habits,
    depth: u32,
    /// Only if it has chances.
    key: Option<Key>,
}

type Grown = Result<Arc<Plant>, String>;

impl Settings {
    fn grammar(&self) -> Result<Grammar, String> {
        let Self { axiom, productions: Lines(productions), constants: Lines(constants), draws, leaf, .. } = self;
        read::grammar(Texts { axiom, productions, constants, draws, leaf }, self.notation == Notation::Fractint)
    }

    fn plant(&self, Conditions { depth, root, .. }: Conditions) -> Grown {
        static KEPT: Mutex<Vec<(Recipe, Arc<OnceLock<Grown>>)>> = Mutex::new(Vec::new());
        let grammar = self.grammar()?;
        let habits = Habits {
            angle: grammar.angle.unwrap_or(self.angle),
            narrowing: self.narrowing,
            pull: DVec3::from(self.tropism) * self.elasticity,
            colors: self.colors.len() as u8,
        };
        let texts = [&self.axiom, &self.productions.0, &self.constants.0, &self.draws, &self.leaf].map(String::clone);
        let recipe =
            Recipe { texts, notation: self.notation, habits, depth, key: grammar.has_chance().then_some(root) };
        let slot = {
            let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
            let place = kept.iter().position(|(known, _)| *known == recipe);
            let slot = place.map(|place| kept.remove(place).1).unwrap_or_default();
            kept.insert(0, (recipe, slot.clone()));
            kept.truncate(KEPT_PLANTS);
            slot
        };
        slot.get_or_init(|| Plant::new(grammar, habits, depth, root).map(Arc::new)).clone()
    }
}

impl RuleSettings for Settings {
    fn build(&self, conditions: Conditions) -> Box<dyn Rule> {
        // One that cannot grow is refused before anything is drawn. Until then it is a single step.
        let step = || Self { axiom: "F".into(), ..Self::default() }.plant(Conditions { depth: 0, ..conditions });
        let plant = self.plant(conditions).or_else(|_| step()).expect("one step is a plant");
        Box::new(Lsystem::new(self, plant, conditions.viewing))
    }

    fn check(&self) -> Result<(), String> {
        self.grammar().map(drop)
    }

    fn check_growth(&self, conditions: Conditions) -> Result<(), String> {
        self.plant(conditions).map(drop)
    }

    fn warning(&self, depth: u32, has_leaves: bool) -> Option<String> {
        let written = self.grammar().ok()?.depth.filter(|written| *written != f64::from(depth));
        let bare = !self.leaf.is_empty() && !has_leaves;
        written
            .map(|written| {
                format!("the grammar's text gives the depth {written}, and it is grown to tree.depth, {depth}")
            })
            .or(bare.then(|| {
                "tree.leaf names a leaf, and none is drawn; set leaves.shape, and leaves.size in steps".into()
            }))
    }

    fn descent(&self) -> Result<Descent, String> {
        Err("an L-system ends at its last step; zoom less, or use tree.rule = branching".into())
    }
}

/// A child as its parent's table gives it, in world units. `Sprout` in the shader is the twin.
struct Sprout {
    turn: DQuat,
    offset: DVec3,
    length: f64,
    radius: f64,
    /// Its width before any taper, and the least.
    pen: f64,
    floor: f64,
    /// What it carries in its subtree and after it, as shares of the plant.
    load: f64,
    after: f64,
    /// How far the turtle walks to it from its parent's tip.
    walk: f64,
    links: Links,
    /// Here `FREE` means that it is free if its parent is, and `TIP` that it has leaves of its own.
    bits: u32,
}

/// `Node::extra` holds the links to its children. `Node::own` is its size, its width at the tip, the share of the plant
/// that follows its subtree, and how far the turtle has walked to its tip. `Node::source` is its page and edge.
struct Lsystem {
    plant: Arc<Plant>,
    colors: Vec<Color>,
    /// World units in a step, and in a unit of the grammar's widths.
    step: f64,
    pen: f64,
    floor: f64,
    taper: f64,
    /// The length of all lines in steps, and the share of that in half a step.
    load: f64,
    twig: f64,
    /// What the taper leaves of a width there.
    twig_width: f64,
    jitter: f64,
    /// In world units; 0 if every segment must be grown.
    pixel: f64,
    /// While it grows, how far the turtle has walked.
    walked: Option<f64>,
    solid: bool,
    has_leaves: bool,
    is_streamed: bool,
}

fn pack(Links { page, first, count }: Links) -> f64 {
    (u64::from(page) << 28 | u64::from(first) << 4 | u64::from(count)) as f64
}

fn links(node: &Node) -> Links {
    let bits = node.extra as u64;
    Links { page: (bits >> 28) as u32, first: (bits >> 4) as u32 & 0xff_ffff, count: bits as u32 & 15 }
}

impl Lsystem {
    fn new(settings: &Settings, plant: Arc<Plant>, viewing: Option<Viewing>) -> Self {
        let (sum, grammar) = (plant.trunk().1.sum, &plant.grammar);
        let extent = if settings.size > 0.0 { settings.size } else { plant.extent.clamp(EXTENTS[0], EXTENTS[1]) };
        let step = extent / plant.extent;
        let is_written = grammar.uses(|action, arity| action == Action::Width && arity > 0);
        let (widest, floor, taper) = match sum.widest * step {
            _ if settings.width > 0.0 => (settings.width, 0.0, settings.taper),
            written if is_written && written <= WRITTEN_WIDTHS[0] * extent => (written, 0.0, settings.taper),
            _ if is_written => (WRITTEN_WIDTHS[1] * extent, 0.0, settings.taper),
            _ if grammar.uses(|action, _| action == Action::Width) || settings.taper > 0.0 => {
                (0.4 * WRITTEN_WIDTHS[1] * extent, 0.0, settings.taper)
            }
            // Lines are even, until there are so many that they would be a blot. Stems then keep their width.
            _ => {
                // The thinner a plant's dimension, the more its lines overlap, and the wider they can be.
                let dimension = sum.steps.ln() / (plant.extent * sum.steps / sum.load).ln().max(1.0);
                let inked = extent * (INK * plant.extent / sum.load).max(INK.powf(1.0 / (2.0 - dimension).max(0.0)));
                let even = inked.min(PEN * viewing.map_or(extent, |view| view.height));
                match grammar.uses(|action, _| action == Action::Save) {
                    true => (PEN * extent, even, PIPES),
                    false => (even, 0.0, 0.0),
                }
            }
        };
        let leaves_plane =
            |action: Action, _| matches!(action, Action::Turn(axis) if axis.z == 0.0) || action == Action::Level;
        Self {
            colors: if grammar.uses(|action, _| matches!(action, Action::Color | Action::Shift(_))) {
                settings.colors.clone()
            } else {
                Vec::new()
            },
            step,
            pen: widest / sum.widest,
            floor,
            taper,
            load: sum.load,
            twig: 0.5 / sum.steps,
            twig_width: (0.5 / sum.steps).powf(taper),
            jitter: settings.jitter.to_radians(),
            pixel: viewing.and_then(|view| view.pixel).unwrap_or(0.0),
            walked: viewing.filter(|view| view.growth < 1.0).map(|view| view.growth * sum.oldest * step),
            solid: grammar.uses(leaves_plane) || settings.tropism[2] * settings.elasticity != 0.0,
            has_leaves: grammar.uses(|action, _| action == Action::Leaf),
            is_streamed: !plant.is_shared(),
            plant,
        }
    }

    /// The width of a subtree's last twigs.
    fn thinnest(&self, row: &Row) -> f64 {
        self.floor.max(self.pen * row.sum.widest * self.twig_width)
    }

    fn is_cut(&self, row: &Row) -> bool {
        let finest = (FINEST_SHARE * self.thinnest(row)).clamp(FINEST[0] * self.pixel, FINEST[1] * self.pixel);
        row.links.count > 0 && row.sum.radius * self.step < finest
    }

    /// With `cuts`, its subtree is one line whatever its size.
    fn sprout(&self, (edge, row): (Edge, Row), is_last: bool, cuts: bool) -> Sprout {
        let flag = |bit: u32, is_set: bool| if is_set { bit } else { 0 };
        let mut sprout = Sprout {
            turn: edge.motion.turn,
            offset: edge.motion.offset * self.step,
            length: row.line.length * self.step,
            radius: row.sum.radius * self.step,
            pen: self.pen * if row.line.length > 0.0 { row.line.width } else { row.sum.widest },
            floor: self.floor,
            load: row.sum.load / self.load,
            after: edge.after / self.load,
            walk: edge.motion.distance * self.step,
            links: if row.links.count > 0 { row.links } else { Links::default() },
            bits: u32::from(row.line.color)
                | flag(ASIDE, edge.is_aside)
                | flag(FREE, is_last)
                | flag(LEVELS, edge.levels),
        };
        if cuts || self.is_cut(&row) {
            // It goes where the subtree does, and has as much of its ink as fits about it.
            let length = Some(row.chord.length()).filter(|chord| *chord > 0.2 * row.sum.radius);
            sprout.turn *= DQuat::from_rotation_arc(DVec3::X, length.map_or(DVec3::X, |length| row.chord / length));
            let thinnest = self.thinnest(&row);
            let length = if row.sum.load > 0.0 { length.unwrap_or(0.5 * row.sum.radius) } else { 0.0 };
            sprout.floor = (thinnest * row.sum.load / length.max(1e-300)).min(thinnest + 0.5 * sprout.radius);
            (sprout.length, sprout.links) = (length * self.step, Links::default());
        }
        sprout.bits |= flag(TIP, row.sum.has_leaves && sprout.links.count == 0);
        sprout
    }

    /// Completes a child, given the place and the frame of its parent's tip.
    fn grow(&self, parent: &Node, mut child: Node, sprout: &Sprout, (tip, frame): (DVec3, DMat3)) -> Node {
        let has = |bit: u32| sprout.bits & bit != 0;
        let is_free = has(ASIDE) || (has(FREE) && parent.kind & FREE != 0);
        let (mut heading, mut side) = (frame * (sprout.turn * DVec3::X), frame * (sprout.turn * DVec3::Y));
        if has(LEVELS) {
            side = turtle::level_left(heading).unwrap_or(side);
        }
        if is_free && self.jitter > 0.0 && child.generation > 0 {
            (heading, side) = pivot(heading, side, self.jitter * child.key.signed(JITTER));
            if self.solid {
                heading = pivot(heading, heading.cross(side), self.jitter * child.key.signed(JITTER + 1)).0;
            }
        }
        let beyond = if has(ASIDE) { 0.0 } else { sprout.after + parent.own.z };
        let width = |share: f64| sprout.floor.max(sprout.pen * (share.max(0.0) + beyond + self.twig).powf(self.taper));
        let widths = [sprout.load, sprout.load - sprout.length / self.step / self.load].map(width);
        let (start, mut length, mut links) = (parent.own.w + sprout.walk, sprout.length, sprout.links);
        let left = self.walked.map_or(f64::INFINITY, |walked| walked - start);
        if left <= length {
            (length, links) = (left.max(0.0), Links::default());
        }
        let is_tip = left > 0.0 && if self.has_leaves { has(TIP) } else { is_free && links.count == 0 };
        child.base = tip + frame * sprout.offset * child.scale;
        (child.lead, child.heading, child.side) = (heading, heading, side);
        (child.length, child.width, child.extra) = (length * child.scale, widths[0] * child.scale, pack(links));
        child.own = DVec4::new(sprout.radius / SPAN * child.scale, widths[1] * child.scale, beyond, start + length);
        child.kind = sprout.bits & (FREE - 1) | if is_free { FREE } else { 0 } | if is_tip { TIP } else { 0 };
        child
    }

    /// What `sprout_at` in the shader reads.
    fn texels(&self) -> Vec<[u32; 4]> {
        let top = &self.plant.top;
        let mut is_last = vec![false; top.edges.len()];
        for Links { first, count, .. } in top.rows.iter().map(|row| row.links).filter(|links| links.count > 0) {
            is_last[(first + count - 1) as usize] = true;
        }
        let texels = |(edge, is_last): (&Edge, bool)| {
            let sprout = self.sprout((*edge, top.rows[edge.row as usize]), is_last, false);
            let (heading, offset) = (sprout.turn * DVec3::X, sprout.offset);
            let words = |numbers: [f64; 4]| numbers.map(|number| (number as f32).to_bits());
            let mut texels = [
                if self.solid { sprout.turn.to_array() } else { [heading.x, heading.y, offset.x, offset.y] },
                [sprout.length, sprout.radius / SPAN, sprout.pen, 0.0],
                [sprout.load, sprout.after, sprout.floor, 0.0],
                offset.extend(sprout.walk).to_array(),
            ]
            .map(words);
            (texels[1][3], texels[2][3]) = (
                pack(sprout.links) as u32 | (sprout.bits & !(FREE - 1)) << 22,
                edge.chances << 8 | sprout.bits & (FREE - 1),
            );
            texels
        };
        top.edges.iter().zip(is_last).flat_map(texels).collect()
    }

    /// Something of each row of a shared table, given its children's. A row that is cut has none.
    fn over_rows<T: Copy>(&self, of: impl Fn(&Row, &mut dyn Iterator<Item = T>) -> T) -> Vec<T> {
        let (top, mut found) = (&self.plant.top, Vec::<T>::new());
        for row in &top.rows {
            let children = if self.is_cut(row) { &[] } else { top.children(row.links) };
            found.push(of(row, &mut children.iter().map(|edge| found[edge.row as usize])));
        }
        found
    }
}

fn frame_of(heading: DVec3, side: DVec3) -> DMat3 {
    let heading = heading.normalize();
    let side = side.reject_from_normalized(heading).normalize();
    DMat3::from_cols(heading, side, heading.cross(side))
}

impl Rule for Lsystem {
    fn traits(&self) -> Traits {
        Traits {
            solid: self.solid,
            fan: if self.is_streamed { MAX_FAN as u32 } else { self.plant.fan() },
            colored: !self.colors.is_empty(),
            wood_key: if self.colors.is_empty() { "wood.color" } else { "tree.colors" },
            jointed: true,
            streamed: self.is_streamed,
            ..Traits::default()
        }
    }

    fn trunk(&self, node: Node) -> Node {
        // The further trees of a forest are one plant, turned.
        let roll = if self.solid && node.tree > 0 { std::f64::consts::TAU * node.key.unit(FOREST_ROLL) } else { 0.0 };
        let frame = frame_of(node.heading, node.side) * DMat3::from_rotation_x(roll);
        let (ground, source) = (Node { kind: FREE, ..node }, [0, self.plant.top.edges.len() as u32 - 1]);
        self.grow(&ground, Node { source, ..node }, &self.sprout(self.plant.trunk(), true, false), (node.base, frame))
    }

    fn child_count(&self, node: &Node) -> u32 {
        links(node).count
    }

    fn child(&self, parent: &Node, child: Node, index: u32) -> Node {
        let (Links { page, first, count }, mut frame) = (links(parent), frame_of(parent.heading, parent.side));
        if parent.length > 0.0 && self.plant.pull() != DVec3::ZERO {
            frame = DMat3::from_quat(turtle::bend(frame.x_axis, self.plant.pull())) * frame;
        }
        let sprout = self.sprout(self.plant.child(page, first + index), index + 1 == count, false);
        let tip = parent.base + parent.heading * parent.length;
        self.grow(parent, Node { source: [page, first + index], ..child }, &sprout, (tip, frame))
    }

    fn widths(&self, node: &Node) -> [f64; 3] {
        [node.width, node.width.midpoint(node.own.y), node.own.y]
    }

    fn size(&self, node: &Node) -> f64 {
        node.own.x
    }

    fn follow(&self, node: &Node, _: u32) -> (u32, f64) {
        self.plant.follow(links(node), node.key.bits(purpose::FOLLOW) >> 16)
    }

    fn color(&self, node: &Node) -> Option<Color> {
        self.colors.get((node.kind % FREE) as usize).copied()
    }

    fn is_tip(&self, node: &Node) -> Option<bool> {
        Some(node.kind & TIP != 0)
    }

    fn is_free(&self, node: &Node) -> bool {
        node.kind & FREE != 0
    }

    fn steps(&self, node: &Node) -> f64 {
        self.plant.child(node.source[0], node.source[1]).1.line.steps
    }

    fn all_steps(&self) -> Option<f64> {
        Some(self.plant.trunk().1.sum.steps)
    }

    fn stand_in(&self, node: &Node) -> Option<Node> {
        let (edge, row) = self.plant.child(node.source[0], node.source[1]);
        let edge = Edge { motion: turtle::Motion::NONE, is_aside: true, levels: false, ..edge };
        let (sprout, parent) = (self.sprout((edge, row), true, true), Node { own: node.own, ..Node::default() });
        let line = self.grow(
            &parent,
            Node { generation: 0, ..*node },
            &sprout,
            (node.base, frame_of(node.heading, node.side)),
        );
        Some(Node { generation: node.generation, width: node.width, own: node.own, ..line })
    }

    fn last_generation(&self, _: u32) -> u32 {
        let (edge, row) = self.plant.trunk();
        if self.is_streamed || self.pixel == 0.0 {
            return row.sum.height;
        }
        self.over_rows(|_, children| children.map(|height: u32| height + 1).max().unwrap_or(0))[edge.row as usize]
    }

    fn reach(&self, depth: u32) -> Vec<Reach> {
        vec![Reach { span: SPAN, longest: SPAN, widest: self.plant.widening().min(1e15) }; depth as usize + 1]
    }

    fn subtrees(&self, sampled_size: f64) -> Option<Vec<Subtree>> {
        Some(self.over_rows(|row, children| {
            let size = row.sum.radius * self.step / SPAN;
            let length = self.step * if self.is_cut(row) { row.sum.radius } else { row.line.length };
            Subtree::of(size, length, size <= sampled_size, children)
        }))
    }

    fn shader(&self) -> RuleShader {
        let (is_grown, pull) = (!self.is_streamed, self.plant.pull());
        let common = record! {
            taper: self.taper,
            twig: self.twig,
            inverse_load: 1.0 / (self.step * self.load),
            pull: pull.to_array(),
            jitter: self.jitter,
            walked: self.walked.unwrap_or(0.0),
        };
        let features = [
            (OwnFeature::TAPERS, self.taper > 0.0),
            (OwnFeature::TROPISM, pull != DVec3::ZERO),
            (OwnFeature::JITTERS, self.jitter > 0.0),
            (OwnFeature::LEVELLING, is_grown && self.plant.top.edges.iter().any(|edge| edge.levels)),
            (OwnFeature::LEAF_SYMBOLS, self.has_leaves),
        ];
        let counts = [("FREE", FREE), ("TIP", TIP), ("ASIDE", ASIDE), ("LEVELS", LEVELS)];
        let own = Source::new("rule")
            .features(features)
            .counts(counts)
            .numbers([("CHANCES", CHANCES.into()), ("UPRIGHT", UPRIGHT)]);
        let mut needs = vec![
            Feature::USES_EXTRA,
            Feature::USES_OWN,
            Feature::RULE_WIDTHS,
            Feature::RULE_SIZE,
            Feature::RULE_FOLLOW,
        ];
        let mut parameters = Parameters::new(common);
        if !self.colors.is_empty() {
            needs.push(Feature::RULE_COLOR);
            parameters = parameters.table(
                "ink_at",
                "Inked",
                &Vec::from_iter(self.colors.iter().map(|color| record! { color: *color })),
            );
        }
        RuleShader {
            text: wgsl!("rules/lsystem", OwnFeature),
            needs,
            own,
            parameters: parameters.with_texels(if is_grown { self.texels() } else { Vec::new() }),
        }
    }
}
