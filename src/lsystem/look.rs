//! What is the same however a plant grows: its scale, widths and colours, and what the turtle does between segments.
//! The twin of `shaders/rules/lsystem.wgsl`.

use super::grammar::Grammar;
use super::turtle::{self, Action, Habits, UPRIGHT};
use crate::rule::{Node, OwnWord, Reach, RuleShader, Traits, Viewing, pivot};
use crate::schema::color::Color;
use crate::wgsl::features::features;
use crate::wgsl::parameters::{Parameters, Record, record};
use crate::wgsl::{Source, wgsl};
use glam::{DMat3, DVec3};

/// The purposes of a segment's draws. Jitter takes two.
const JITTER: u32 = 0;
const FOREST_ROLL: u32 = 2;

/// A subtree's radius in its sizes, which makes those about what they are under other rules.
pub(super) const SPAN: f64 = 4.0;
/// The whole that a sampled path's chances are parts of, and the least that a child has.
pub(super) const CHANCES: u32 = 1 << 16;
const LEAST_CHANCES: u32 = 64;
/// An automatic width is at most this share of the view, and gives the plant at most this share of the square of its
/// extent in ink.
const PEN: f64 = 1.0 / 500.0;
const INK: f64 = 0.1;
/// It may be this share of a step all the same, if that is no more than so many times wider.
const LEAST_PEN: f64 = 0.3;
const MOST_BOLDNESS: f64 = 8.0;
/// Fractint's tilings and some curves go over each line many times, which is no reason to thin them past this share of a
/// step. A traced curve draws each line once.
const RETRACED_PEN: f64 = 0.05;
/// Widths that a grammar gives stand up to the first share of its extent. Past it they are in other units than its
/// lengths, and are brought to the second.
const WRITTEN_WIDTHS: [f64; 2] = [1.0 / 6.0, 1.0 / 30.0];
/// A plant of no given size is scaled into this range, which f32 can square.
const EXTENTS: [f64; 2] = [1e-6, 1e13];
/// The taper that keeps the cross-section of a limb equal to the sum of its branches'.
const PIPES: f64 = 0.5;

// The bits of `Node::kind`. Those below are its colour.
/// Nothing that is placed without it depends on where it ends, so it may turn about its base.
pub(super) const FREE: u32 = 64;
pub(super) const TIP: u32 = 128;

features! {
    pub(super) enum OwnFeature {
        /// Widths follow what a line carries.
        TAPERS,
        TROPISM,
        JITTERS,
        /// The grammar has a `$`.
        LEVELLING,
        COLORED,
        /// A program's sizes are fitted to a sample, and its bounds are far beyond them.
        GAUGED,
        /// Leaves grow at their own symbols, and not at the tips.
        LEAF_SYMBOLS,
    }
}

/// What a scene asks of a plant's look: the keys of those names.
pub(crate) struct Wishes<'a> {
    pub size: f64,
    pub width: f64,
    pub taper: f64,
    pub jitter: f64,
    pub colors: &'a [Color],
}

/// Of a whole plant, in its grammar's units.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Measures {
    /// About how far it reaches from its foot.
    pub extent: f64,
    /// The length of all its lines, and their steps.
    pub load: f64,
    pub steps: f64,
    pub widest: f64,
    /// The furthest that the turtle walks to reach any of it.
    pub oldest: f64,
    /// The generations after the trunk.
    pub height: u32,
}

pub(super) struct Look {
    pub measures: Measures,
    /// Empty unless the grammar changes colour.
    pub colors: Vec<Color>,
    /// World units in a unit of the grammar's lengths, and of its widths.
    pub step: f64,
    pub pen: f64,
    /// The least width.
    pub floor: f64,
    pub taper: f64,
    /// In radians.
    pub jitter: f64,
    /// The tropism that is left to growth.
    pub pull: DVec3,
    /// In world units; 0 if every segment must be grown.
    pub pixel: f64,
    /// While it grows, how far the turtle has walked.
    pub walked: Option<f64>,
    pub solid: bool,
    pub levels: bool,
    pub has_leaves: bool,
}

/// The turtle's axes.
pub(super) fn frame_of(heading: DVec3, side: DVec3) -> DMat3 {
    let heading = heading.normalize();
    let side = side.reject_from_normalized(heading).normalize();
    DMat3::from_cols(heading, side, heading.cross(side))
}

/// Whether the turtle can leave its plane.
pub(crate) fn is_solid(grammar: &Grammar, pull: DVec3) -> bool {
    grammar.facts().levels
        || pull.z != 0.0
        || grammar.uses(|action, _| matches!(action, Action::Turn(axis) if axis.z == 0.0))
}

/// The widest line, the least width and the taper, for a plant that is scaled by `step`.
fn widths(
    grammar: &Grammar,
    measures: Measures,
    wishes: &Wishes<'_>,
    step: f64,
    viewing: Option<Viewing>,
    passes: &dyn Fn() -> f64,
) -> (f64, f64, f64) {
    let (Measures { load, steps, .. }, extent) = (measures, measures.extent * step);
    let (view, tracing) = viewing.map_or((extent, None), |viewing| (viewing.height, viewing.tracing));
    let is_written = grammar.uses(|action, arity| action == Action::Width && arity > 0);
    let widest = match measures.widest * step {
        // At a lower depth, a line that is narrower than a step keeps its share of one.
        _ if wishes.width > 0.0 => {
            let share = tracing.map_or(0.0, |tracing| (wishes.width / tracing.true_step).min(1.0));
            wishes.width.max(share * step * load / steps)
        }
        written if is_written && written <= WRITTEN_WIDTHS[0] * extent => written,
        _ if is_written => WRITTEN_WIDTHS[1] * extent,
        _ if grammar.uses(|action, _| action == Action::Width) || wishes.taper > 0.0 => {
            0.4 * WRITTEN_WIDTHS[1] * extent
        }
        // Lines are even, until there are so many that they would be a blot. Stems then keep their width.
        _ => {
            // The lower a plant's dimension, the more its lines overlap, and the wider they can be.
            let dimension = steps.ln() / (measures.extent * steps / load).ln().max(1.0);
            let inked = extent * (INK * measures.extent / load).max(INK.powf(1.0 / (2.0 - dimension).max(0.0)));
            let inked = inked.max((LEAST_PEN * step * load / steps).min(MOST_BOLDNESS * inked));
            let retraced = match RETRACED_PEN * step * load / steps {
                least if grammar.is_fractint || tracing.is_some() || least <= inked => least,
                least => least.min(inked * passes()),
            };
            let even = inked.max(retraced).min(PEN * view);
            if !grammar.uses(|action, _| action == Action::Save) {
                return (even, 0.0, 0.0);
            }
            // A plant that covers itself many times over tapers faster, or each generation would have more ink than the last.
            let boldness = (PEN * extent / inked).sqrt().clamp(1.0, 2.0);
            return (boldness * PEN * extent, even, (1.0 - 1.0 / dimension.max(1.0) + 0.02).clamp(PIPES, 0.8));
        }
    };
    (widest, 0.0, wishes.taper)
}

impl Look {
    /// `passes` finds how many times over the plant's lines are drawn, in the mean.
    pub fn new(
        grammar: &Grammar,
        habits: Habits,
        measures: Measures,
        wishes: &Wishes<'_>,
        viewing: Option<Viewing>,
        passes: &dyn Fn() -> f64,
    ) -> Self {
        let extent = if wishes.size > 0.0 { wishes.size } else { measures.extent.clamp(EXTENTS[0], EXTENTS[1]) };
        let step =
            extent / measures.extent * viewing.and_then(|view| view.tracing).map_or(1.0, |tracing| tracing.scale);
        let (widest, floor, taper) = widths(grammar, measures, wishes, step, viewing, passes);
        let (levels, is_colored) =
            (grammar.facts().levels, grammar.uses(|action, _| matches!(action, Action::Color | Action::Shift(_))));
        Self {
            measures,
            colors: if is_colored { wishes.colors.to_vec() } else { Vec::new() },
            step,
            pen: widest / measures.widest,
            floor,
            taper,
            jitter: wishes.jitter.to_radians(),
            pull: habits.pull,
            pixel: viewing.and_then(|view| view.pixel).unwrap_or(0.0),
            walked: viewing.filter(|view| view.growth < 1.0).map(|view| view.growth * measures.oldest * step),
            solid: is_solid(grammar, habits.pull),
            levels,
            has_leaves: grammar.uses(|action, _| action == Action::Leaf),
        }
    }

    /// The share of the plant in half a step, which a tip is taken to carry.
    pub fn twig(&self) -> f64 {
        0.5 / self.measures.steps
    }

    /// The width of a line that carries this share of the plant.
    pub fn tapered(&self, pen: f64, share: f64) -> f64 {
        if self.taper > 0.0 { pen * (share + self.twig()).powf(self.taper) } else { pen }
    }

    /// The turtle's axes as it starts. The further trees of a forest are turned.
    pub fn first_frame(&self, trunk: &Node) -> DMat3 {
        let roll = if self.solid && trunk.tree > 0 { std::f64::consts::TAU * trunk.key.unit(FOREST_ROLL) } else { 0.0 };
        frame_of(trunk.heading, trunk.side) * DMat3::from_rotation_x(roll)
    }

    /// The turtle's axes once it has drawn a segment.
    pub fn bent(&self, frame: DMat3, node: &Node) -> DMat3 {
        match node.length > 0.0 && self.pull != DVec3::ZERO {
            true => DMat3::from_quat(turtle::bend(frame.x_axis, self.pull)) * frame,
            false => frame,
        }
    }

    /// Points a segment, and jitters it if it is free.
    pub fn aim(&self, node: &mut Node, mut heading: DVec3, mut side: DVec3) {
        if node.kind & FREE != 0 && self.jitter > 0.0 && node.generation > 0 {
            (heading, side) = pivot(heading, side, self.jitter * node.key.signed(JITTER));
            if self.solid {
                heading = pivot(heading, heading.cross(side), self.jitter * node.key.signed(JITTER + 1)).0;
            }
        }
        (node.lead, node.heading, node.side) = (heading, heading, side);
    }

    /// How much further the turtle has come than this.
    pub fn ahead_of(&self, distance: f64) -> f64 {
        self.walked.map_or(f64::INFINITY, |walked| walked - distance)
    }

    pub fn color(&self, node: &Node) -> Option<Color> {
        self.colors.get((node.kind % FREE) as usize).copied()
    }

    pub fn traits(&self, fan: u32) -> Traits {
        let (solid, colored) = (self.solid, !self.colors.is_empty());
        Traits {
            solid,
            fan,
            colored,
            wood_key: if colored { "tree.colors" } else { "wood.color" },
            jointed: true,
            uneven: true,
            ..Traits::default()
        }
    }

    pub fn reach(&self, depth: u32, widest: f64) -> Vec<Reach> {
        vec![Reach { span: SPAN, longest: SPAN, widest }; depth as usize + 1]
    }

    /// `own` is the rest of the shader, with the words that it stores. It has these numbers and this table.
    pub fn shader(
        &self,
        (own, mut words): (Source, Vec<OwnWord>),
        numbers: Record,
        texels: Vec<[u32; 4]>,
    ) -> RuleShader {
        let common = record! {
            taper: self.taper,
            twig: self.twig(),
            pull: self.pull.to_array(),
            jitter: self.jitter,
            walked: self.walked.unwrap_or(0.0),
        };
        let features = [
            (OwnFeature::TAPERS, self.taper > 0.0),
            (OwnFeature::TROPISM, self.pull != DVec3::ZERO),
            (OwnFeature::JITTERS, self.jitter > 0.0),
            (OwnFeature::COLORED, !self.colors.is_empty()),
            (OwnFeature::LEVELLING, self.levels),
            (OwnFeature::LEAF_SYMBOLS, self.has_leaves),
        ];
        let constants = Source::new("rule").features(features).counts([("FREE", FREE), ("TIP", TIP)]);
        let own = constants.numbers([("CHANCES", CHANCES.into()), ("UPRIGHT", UPRIGHT), ("SPAN", SPAN)]).then(own);
        words.push(OwnWord::Number("size", |node| node.own.x));
        words.extend(self.walked.map(|_| OwnWord::Number("walked", |node| node.own.w)));
        let mut parameters = Parameters::new([common, numbers].concat()).with_texels(texels);
        if !self.colors.is_empty() {
            let rows = Vec::from_iter(self.colors.iter().map(|color| record! { color: *color }));
            parameters = parameters.table("ink_at", "Inked", &rows);
        }
        RuleShader { text: wgsl!("rules/lsystem", OwnFeature), words, own, parameters }
    }
}

/// The running totals of some children's chances. Each has the least, and its share of the rest; the shares add up to 1.
pub(super) fn chances(shares: impl ExactSizeIterator<Item = f64>) -> impl Iterator<Item = u32> {
    let spare = f64::from(CHANCES - LEAST_CHANCES * shares.len() as u32);
    (1..).zip(shares).scan(0.0, move |passed: &mut f64, (count, share): (u32, f64)| {
        *passed += share;
        Some(count * LEAST_CHANCES + (*passed * spare).round() as u32)
    })
}

/// The child whose running total of chances first passes a segment's draw, and one over its chance.
pub(super) fn follow(totals: impl Iterator<Item = u32>, draw: u32) -> (u32, f64) {
    let mut chosen = (0, [0, 0]);
    for (index, total) in (0..).zip(totals) {
        chosen = (index, [chosen.1[1], total]);
        if draw < total {
            break;
        }
    }
    (chosen.0, f64::from(CHANCES) / f64::from((chosen.1[1] - chosen.1[0]).max(1)))
}
