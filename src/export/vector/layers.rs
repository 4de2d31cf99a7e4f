//! Gathers figures into one layer for each colour.
//!
//! One group a colour would put every far leaf of one green over every near leaf of another. So figures are first cut,
//! in painter's order, into *slabs*, and each slab has a group for each of its colours. A layer's label starts with its
//! colour's number, which is the same in every slab: plotter programs take it for the pen.

use super::drawing::{Figure, Layer, Paint};
use crate::engine::marks::Marker;
use crate::engine::marks::order::{END_ORDERS, FOLIAGE_ORDER, ROW_SHIFT, TOP_ORDER};
use std::collections::{BTreeMap, BTreeSet, HashSet};

/// Slabs of a 3D tree: as many as keep it to about `USUAL_LAYERS`. A further row of trees has a quarter of them.
const DEPTH_SLABS: [usize; 2] = [16, 64];
const USUAL_LAYERS: usize = 384;
/// Slabs of a flat tree's leaves.
const LEAF_SLABS: usize = 6;
/// Past this many flat trees in a row, neighbours share a slab.
const TREE_SLABS: u32 = 32;

/// The tree's figures, back to front.
pub(super) fn of_tree(marker: &Marker, mut figures: Vec<Figure>) -> Vec<Layer> {
    figures.sort_by_key(|figure| figure.order);
    let (solid, trees) = (marker.view.grower.traits.solid, marker.view.grower.traits.trees);
    let colors = figures.iter().map(|figure| figure.color.rgba).collect::<BTreeSet<_>>().len();
    let depth_slabs = (USUAL_LAYERS / colors.max(1)).clamp(DEPTH_SLABS[0], DEPTH_SLABS[1]);
    // Axes, lights, clumps and cells take the ends of the range of orders. A band is what must stay together, and its
    // number of slabs.
    let band = |figure: &Figure| match (figure.order >> ROW_SHIFT, figure.order / FOLIAGE_ORDER % 2) {
        _ if colors == 1 => (0, 0, 1),
        _ if !(END_ORDERS..TOP_ORDER - END_ORDERS).contains(&figure.order) => (8, figure.order, 1),
        (7, _) if solid => (7, 0, depth_slabs),
        (row, _) if solid => (row, 0, depth_slabs / 4),
        (row, 1) => (row, u32::MAX, if marker.view.appearance.has_leaves() { LEAF_SLABS } else { 1 }),
        (7, _) => (7, marker.ordering.tree_of(figure.order) / trees.div_ceil(TREE_SLABS), 1),
        (row, _) => (row, 0, 1),
    };
    let slabs = figures
        .chunk_by(|a, b| band(a) == band(b))
        .flat_map(|alike| alike.chunks(alike.len().div_ceil(band(&alike[0]).2)).map(<[Figure]>::len));
    let (slabs, mut figures) = (slabs.collect::<Vec<usize>>(), figures.into_iter());
    with_pens(slabs.into_iter().flat_map(|count| by_color(figures.by_ref().take(count))).map(without_twins))
}

/// A layer for each group, labelled with its colour's number.
pub(super) fn with_pens(groups: impl Iterator<Item = Vec<Figure>>) -> Vec<Layer> {
    let mut pens = Vec::new();
    let layer = |(figures, number): (Vec<Figure>, u32)| {
        let color = figures[0].color;
        if !pens.contains(&color) {
            pens.push(color);
        }
        let pen = pens.iter().take_while(|pen| **pen != color).count() + 1;
        Layer { id: format!("tree-{number}"), label: format!("{pen} {color}"), figures }
    };
    groups.zip(1..).map(layer).collect()
}

/// A group for each colour, in the order of where its ink lies among the figures.
pub(super) fn by_color(figures: impl Iterator<Item = Figure>) -> Vec<Vec<Figure>> {
    let mut groups: BTreeMap<[u8; 4], (f64, f64, Vec<Figure>)> = BTreeMap::new();
    for (place, figure) in figures.enumerate() {
        let ((moment, ink, group), area) = (groups.entry(figure.color.rgba).or_default(), f64::from(figure.area) + 1.0);
        (*moment, *ink) = (*moment + place as f64 * area, *ink + area);
        group.push(figure);
    }
    let mut groups: Vec<_> = groups.into_values().map(|(moment, ink, group)| (moment / ink, group)).collect();
    groups.sort_by(|a, b| a.0.total_cmp(&b.0));
    groups.into_iter().map(|(_, group)| group).collect()
}

/// Siblings that drew the same turn and length coincide. Those that are painted alike end up together.
fn without_twins(mut group: Vec<Figure>) -> Vec<Figure> {
    let mut seen = HashSet::new();
    let shows_twice = |figure: &Figure| figure.color.rgba[3] < 255 || figure.paint == Paint::EvenOdd;
    let kept: Vec<bool> =
        group.iter().map(|figure| shows_twice(figure) || seen.insert((figure.paint, &figure.path))).collect();
    let mut kept = kept.into_iter();
    group.retain(|_| kept.next() == Some(true));
    group.sort_by_key(|figure| figure.paint);
    group
}
