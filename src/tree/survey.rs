//! What is known of a whole tree before any of it is drawn: its extent, its population and its range of colours.

use super::census::census;
use super::{Grower, is_native};
use crate::rule::Node;
use crate::rule::key::purpose;
use crate::scene::Document;
use crate::scene::look::Style;
use crate::{Error, Result};
use glam::DVec3;
use std::collections::BinaryHeap;

/// A tree of up to this many segments is surveyed whole, so its framing equals that of its table.
const WHOLE: f64 = 300_000.0;
const MAX_SAMPLE: usize = 60_000;
/// The greatest coordinate. Beyond it a squared length overflows f32.
const MAX_EXTENT: f64 = 1e15;

/// The least and greatest of some numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Extremes(pub f64, pub f64);

impl Extremes {
    pub const NONE: Self = Self(f64::INFINITY, f64::NEG_INFINITY);

    pub fn add(&mut self, value: f64) {
        *self = Self(self.0.min(value), self.1.max(value));
    }

    /// The factor and offset that take this range to 0..1. One value alone takes the middle.
    pub fn normalizer(self) -> [f64; 2] {
        let span = self.1 - self.0;
        if span > 1e-9 * self.1.abs().max(1e-20) { [1.0 / span, -self.0 / span] } else { [0.0, 0.5] }
    }
}

/// The tree at rest and fully grown, so that an animation's framing and colours hold still.
pub(crate) struct Survey {
    /// Points whose hull is the tree's.
    pub outline: Vec<DVec3>,
    /// The corners of a box about them.
    pub corners: [DVec3; 2],
    /// The least y of a leaf's tip.
    pub lowest_leaf: f64,
    /// The segments of each generation, over all trees. Estimated for a large tree.
    pub population: Vec<f64>,
    pub tones: Extremes,
    /// The leaves' `id_path`.
    pub leaf_ids: Extremes,
    /// In 3D, a sample of segments and how many each stands for.
    pub sample: Vec<(Node, f64)>,
    /// The last generation that is large enough to see when the whole tree is in view.
    pub visible_depth: u32,
}

impl Survey {
    pub fn new(document: &Document) -> Result<Self> {
        let mut at_rest = document.clone();
        at_rest.motion.time = 0.0;
        let grower = Grower::checked(&at_rest).map_err(Error::input)?;
        let native = document.style() == Style::NativeFlora;
        let sample = match (grower.traits.given, grower.traits.solid) {
            (true, _) => usize::MAX,
            (_, true) if !grower.traits.streamed => 4096,
            _ => 1024,
        };
        let (mut survey, complete) = Self::take(&grower, sample, native);
        // The estimate can be far too low, where most segments are too small to be sampled.
        let whole = (!complete && survey.total() <= WHOLE).then(|| Self::take(&grower, usize::MAX, native));
        match whole {
            Some((whole, true)) => survey = whole,
            _ if complete => {}
            _ if grower.traits.jointed => survey.bound_edges(&grower),
            _ => survey.seek_edges(&grower),
        }
        if let Some(far) =
            survey.outline.iter().find(|point| !point.is_finite() || point.abs().max_element() > MAX_EXTENT)
        {
            return Err(Error::input(format!(
                "at depth {} the tree grows {:.0e} units across, past the limit of {MAX_EXTENT:e}; lower the depth or \
                 the length ratios",
                grower.depth,
                far.length()
            )));
        }
        if survey.outline.is_empty() {
            survey.outline = grower.roots().iter().flat_map(|node| grower.points(node)).collect();
        }
        if survey.sample.len() > MAX_SAMPLE {
            let share = MAX_SAMPLE as f64 / survey.sample.len() as f64;
            // The few large limbs are all kept.
            survey.sample.retain_mut(|(node, weight)| {
                let chance = if survey.population[node.generation as usize] < 1000.0 { 1.0 } else { share };
                *weight /= chance;
                node.key.unit(purpose::CENSUS) < chance
            });
        }
        let corner = |pick: fn(DVec3, DVec3) -> DVec3| survey.outline.iter().copied().reduce(pick).unwrap_or_default();
        survey.corners = [corner(DVec3::min), corner(DVec3::max)];
        if !grower.traits.solid {
            survey.outline = survey.corners.into();
        }
        Ok(survey)
    }

    /// The number of segments.
    pub fn total(&self) -> f64 {
        self.population.iter().sum()
    }

    /// For each generation, the first `id_path` and the number of them in one tree.
    pub fn ids(&self, trees: u32) -> impl Iterator<Item = [f64; 2]> {
        self.population.iter().scan(1.0, move |first, population| {
            let count = population / f64::from(trees);
            Some([std::mem::replace(first, *first + count), count])
        })
    }

    fn take(grower: &Grower, sample: usize, native: bool) -> (Self, bool) {
        let generations = grower.depth as usize + 1;
        let mut survey = Self {
            outline: Vec::new(),
            corners: Default::default(),
            lowest_leaf: f64::INFINITY,
            population: vec![0.0; generations],
            tones: Extremes::NONE,
            leaf_ids: Extremes::NONE,
            sample: Vec::new(),
            visible_depth: 0,
        };
        let mut leaf_ranks = vec![Extremes::NONE; generations];
        let mut largest = 0.0f64;
        let mut room = if sample == usize::MAX && !grower.traits.given { 2.0 * WHOLE } else { f64::INFINITY };
        let complete = census(grower, grower.roots(), sample, |node, weight| {
            room -= f64::from(grower.child_count(node));
            if room < 0.0 {
                return false;
            }
            let points = grower.points(node);
            survey.population[node.generation as usize] += weight;
            survey.note_tones(grower, node, &points);
            if (!native || is_native(node)) && grower.has_marks(node) {
                survey.outline.extend(points);
            }
            if grower.is_leaf(node) {
                survey.lowest_leaf = survey.lowest_leaf.min(points[2].y);
            }
            if grower.is_leaf(node) && grower.traits.given {
                survey.leaf_ids.add(node.extra);
            } else if grower.is_leaf(node) {
                leaf_ranks[node.generation as usize].add(f64::from(node.rank) / f64::from(u32::MAX));
            }
            if grower.traits.solid && grower.has_marks(node) {
                survey.sample.push((*node, weight));
            }
            largest = largest.max(node.length);
            if node.length > largest * 1e-3 {
                survey.visible_depth = survey.visible_depth.max(node.generation);
            }
            true
        });
        let ids: Vec<[f64; 2]> = survey.ids(grower.traits.trees).collect();
        for ([first, count], ranks) in ids.into_iter().zip(leaf_ranks).filter(|(_, ranks)| *ranks != Extremes::NONE) {
            survey.leaf_ids.add(first + count * ranks.0);
            survey.leaf_ids.add(first + count * ranks.1);
        }
        (survey, complete && room >= 0.0)
    }

    fn note_tones(&mut self, grower: &Grower, node: &Node, points: &[DVec3; 3]) {
        grower.tones(node, points).into_iter().flatten().for_each(|tone| self.tones.add(tone));
    }

    /// Where each subtree's radius is known, the furthest point each way is found by opening the subtree that could reach
    /// furthest, until none could pass the best by more than a hair.
    fn bound_edges(&mut self, grower: &Grower) {
        const MOST_OPENED: usize = 3000;
        const HAIR: f64 = 3e-4;
        let (span, depths) = (grower.rule.reach(0)[0].span, if grower.traits.solid { -1..=1 } else { 0..=0 });
        let ways = depths
            .flat_map(|z| (0..9).map(move |xy| DVec3::new(f64::from(xy % 3 - 1), f64::from(xy / 3 - 1), z.into())));
        for way in ways.filter_map(DVec3::try_normalize) {
            let mut best = self.outline.iter().map(|point| point.dot(way)).fold(f64::MIN, f64::max);
            let (mut nodes, mut furthest) = (grower.roots(), None);
            let hair = HAIR * span * grower.rule.size(&nodes[0]);
            let mut waiting = BinaryHeap::from([(i64::MAX, 0)]);
            for _ in 0..MOST_OPENED {
                let Some((_, place)) = waiting.pop() else { break };
                let (node, first) = (nodes[place], nodes.len());
                let tip = grower.points(&node)[2];
                if tip.dot(way) > best && (grower.has_wood(&node) || span * grower.rule.size(&node) < 8.0 * hair) {
                    (best, furthest) = (tip.dot(way), Some(node));
                }
                let limit = |node: &Node| node.base.dot(way) + span * grower.rule.size(node);
                nodes.extend(grower.children(&node).filter(|child| limit(child) > best + hair));
                // Half the radius finds good points sooner than the whole would, and those close the rest.
                let promise = |node: &Node| (limit(node).midpoint(node.base.dot(way)) / hair * 1e3) as i64;
                waiting.extend((first..nodes.len()).map(|place| (promise(&nodes[place]), place)));
                while waiting.peek().is_some_and(|(_, place)| limit(&nodes[*place]) <= best + hair) {
                    waiting.pop();
                }
            }
            if let Some(node) = furthest {
                self.outline.push(grower.points(&node)[2]);
                self.note_tones(grower, &node, &grower.points(&node));
            }
        }
    }

    /// A sample misses the outermost twigs, so a beam search follows the most promising branches each way.
    fn seek_edges(&mut self, grower: &Grower) {
        const BEAM: usize = 48;
        let mut directions = vec![DVec3::X, -DVec3::X, DVec3::Y, -DVec3::Y];
        if grower.traits.solid {
            directions.extend([DVec3::Z, -DVec3::Z]);
        }
        let reach = grower.rule.framing_reach(grower.depth);
        for direction in directions {
            let mut beam = grower.roots();
            for _ in 0..=grower.depth.min(self.visible_depth + 8) {
                let promise = |node: &Node| {
                    let ahead = grower.rule.size(node) * (reach[node.generation as usize].span.min(5.0) - 1.0);
                    grower.points(node)[2].dot(direction) + ahead * (0.45 + 0.35 * node.heading.dot(direction))
                };
                let mut ranked: Vec<(f64, &Node)> = beam.iter().map(|node| (promise(node), node)).collect();
                ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
                ranked.truncate(BEAM);
                for (_, node) in ranked.iter().take(4) {
                    let points = grower.points(node);
                    self.outline.push(points[2]);
                    self.note_tones(grower, node, &points);
                }
                beam = ranked.iter().flat_map(|(_, node)| grower.children(node)).collect();
            }
        }
    }
}
