//! Finds a path along which a tree repeats itself exactly, so that a dive can loop.

use crate::rule::Node;
use crate::scene::Document;
use crate::scene::look::{LeafShape, Style};
use crate::schema::address::Address;
use crate::tree::Grower;
use crate::tree::atlas::{Atlas, Waypoint};

/// The most steps in a period, and the most periods that are tried.
const LONGEST: u32 = 12;
const MOST_TRIES: usize = 3000;
/// The generations that must match below both ends of a period.
const COMPARED: u32 = 3;

/// Steps that lead to the same picture again, each time this much smaller.
pub(crate) struct Period {
    steps: Vec<u8>,
    pub ln_scale: f64,
}

impl Period {
    /// Goes round it until segments are smaller than this.
    pub fn address(&self, atlas: &Atlas, ln_size: f64) -> Address {
        // Early generations may shrink more slowly.
        let rounds = ((atlas.trunk(0).ln_size - ln_size) / self.ln_scale).ceil() as usize + 8;
        Address::tip(0, &self.steps.repeat(rounds))
    }
}

fn are_alike(grower: &Grower, first: &Node, second: &Node, generations: u32) -> bool {
    let shape = |node: &Node| {
        let widths = glam::DVec3::from(grower.rule.widths(node)) / grower.rule.size(node);
        [node.lead, node.heading, node.side, widths]
    };
    let offset =
        |parent: &Node, child: &Node| ((child.base - parent.base) / parent.length).extend(child.length / parent.length);
    let children_are_alike = |(own, other): (Node, Node)| {
        offset(first, &own).abs_diff_eq(offset(second, &other), 1e-7)
            && are_alike(grower, &own, &other, generations - 1)
    };
    shape(first).into_iter().zip(shape(second)).all(|(own, other)| own.abs_diff_eq(other, 1e-7))
        && grower.child_count(first) == grower.child_count(second)
        && (generations == 0 || grower.children(first).zip(grower.children(second)).all(children_are_alike))
}

/// The shortest that holds from this size down, or why there is none.
pub(crate) fn find(document: &Document, atlas: &Atlas, ln_size: f64) -> Result<Period, String> {
    atlas.descent.as_ref().map_err(Clone::clone)?;
    let differs = [
        (document.leaves.shape != LeafShape::None, "each of its leaves is drawn at random; set leaves.shape = none"),
        (
            document.lighting.strength > 0.0 && document.wood.bark > 0.0,
            "its bark differs on each limb; set wood.bark = 0",
        ),
        (
            document.style() != Style::Natural || document.tree.common.seg_col.is_some(),
            "its colours follow a formula; use the natural style, with no tree.seg_col",
        ),
    ];
    if let Some((_, reason)) = differs.into_iter().find(|(holds, _)| *holds) {
        return Err(reason.into());
    }
    let fan = u64::from(atlas.grower.traits.fan);
    let words = (1..=LONGEST).flat_map(|length| {
        let word =
            move |number: u64| (0..length).map(|place| (number / fan.pow(place) % fan) as u8).collect::<Vec<u8>>();
        (0..fan.saturating_pow(length)).map(word)
    });
    let period = |steps: Vec<u8>| {
        let round = |from: &Waypoint| atlas.steps(from, &steps);
        let first = std::iter::successors(Some(atlas.trunk(0)), round).find(|here| here.ln_size < ln_size)?;
        let second = round(&first).filter(|second| are_alike(&atlas.grower, &first.node, &second.node, COMPARED))?;
        Some(Period { ln_scale: first.ln_size - second.ln_size, steps })
    };
    words.take(MOST_TRIES).find_map(period).ok_or_else(|| {
        "no short path leads back to the same shape; give each child one turn, length and width, as `endless` does"
            .into()
    })
}
