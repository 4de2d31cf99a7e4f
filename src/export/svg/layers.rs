//! Gathers figures into one group for each colour, and writes the groups as Inkscape layers.
//!
//! One group a colour would put every far leaf of one green over every near leaf of another. So figures are first cut,
//! in painter's order, into *slabs*, and each slab has a group for each of its colours. A layer's label starts with its
//! colour's number, which is the same in every slab: plotter programs take it for the pen.

use crate::engine::marks::Marker;
use crate::engine::marks::order::{END_ORDERS, FOLIAGE_ORDER, ROW_SHIFT, TOP_ORDER};
use crate::schema::color::Color;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

/// Slabs of a 3D tree: as many as keep it to about `USUAL_LAYERS`. A further row of trees has a quarter of them.
const DEPTH_SLABS: [usize; 2] = [16, 64];
const USUAL_LAYERS: usize = 384;
/// Slabs of a flat tree's leaves.
const LEAF_SLABS: usize = 6;
/// Past this many flat trees in a row, neighbours share a slab.
const TREE_SLABS: u32 = 32;
/// Editors slow down on longer paths.
const FIGURES_IN_A_PATH: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Paint {
    Fill,
    /// Filled together with all its like.
    EvenOdd,
    /// Filled a little past its edge, so that no seam shows between neighbours.
    Tile,
    /// The width is in thousandths.
    Stroke {
        width: u32,
        round: bool,
    },
}

impl Paint {
    /// Widths are rounded to 2%, and to at most a tenth of a unit, so that strokes can share a path.
    pub fn stroke(width: f64, round: bool) -> Self {
        let step = 10f64.powf((20.0 * width).log10().floor()).clamp(1.0, 100.0);
        Self::Stroke { width: ((1000.0 * width / step).round() * step).max(1.0) as u32, round }
    }
}

/// One path of one colour.
pub(super) struct Figure {
    pub path: String,
    pub paint: Paint,
    pub color: Color,
    /// The engine's: greater is in front.
    pub order: u32,
    pub area: f32,
}

/// Writes the tree's figures, back to front. `goes_on` hears the share that is written.
pub(super) fn write_tree(
    marker: &Marker,
    mut figures: Vec<Figure>,
    out: &mut dyn Write,
    goes_on: &dyn Fn(f64) -> io::Result<()>,
) -> io::Result<()> {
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
    let (mut pens, mut written, mut layers) = (Vec::new(), 0, 0);
    for figures_of_band in figures.chunk_by(|a, b| band(a) == band(b)) {
        for slab in figures_of_band.chunks(figures_of_band.len().div_ceil(band(&figures_of_band[0]).2)) {
            for group in by_color(slab) {
                let color = group[0].color;
                if !pens.contains(&color) {
                    pens.push(color);
                }
                let pen = pens.iter().take_while(|pen| **pen != color).count() + 1;
                (written, layers) = (written + group.len(), layers + 1);
                write_layer(&format!("tree-{layers}"), &format!("{pen} {color}"), group, out)?;
                goes_on(written as f64 / figures.len() as f64)?;
            }
        }
    }
    Ok(())
}

/// A group for each colour, in the order of where its ink lies among the figures.
pub(super) fn by_color(figures: &[Figure]) -> Vec<Vec<&Figure>> {
    let mut groups: BTreeMap<[u8; 4], (f64, f64, Vec<&Figure>)> = BTreeMap::new();
    for (place, figure) in figures.iter().enumerate() {
        let ((moment, ink, group), area) = (groups.entry(figure.color.rgba).or_default(), f64::from(figure.area) + 1.0);
        (*moment, *ink) = (*moment + place as f64 * area, *ink + area);
        group.push(figure);
    }
    let mut groups: Vec<_> = groups.into_values().map(|(moment, ink, group)| (moment / ink, group)).collect();
    groups.sort_by(|a, b| a.0.total_cmp(&b.0));
    groups.into_iter().map(|(_, group)| group).collect()
}

/// The colour without its opacity, which SVG 1.1 keeps apart.
pub(super) fn opaque(color: Color) -> Color {
    Color::rgb(color.rgba[0], color.rgba[1], color.rgba[2])
}

pub(super) fn open_layer(id: &str, label: &str, attributes: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<g id="{id}" inkscape:groupmode="layer" inkscape:label="{label}"{attributes}>"#)
}

/// Writes figures that share a colour.
pub(super) fn write_layer(id: &str, label: &str, mut figures: Vec<&Figure>, out: &mut dyn Write) -> io::Result<()> {
    let Some(color) = figures.first().map(|figure| figure.color) else { return Ok(()) };
    let (hex, is_opaque) = (opaque(color), color.rgba[3] == 255);
    let mut attributes = format!(r#" fill="{hex}" stroke="{hex}""#);
    if !is_opaque {
        attributes += &format!(r#" fill-opacity="{0:.3}" stroke-opacity="{0:.3}""#, f64::from(color.rgba[3]) / 255.0);
    }
    open_layer(id, label, &attributes, out)?;
    figures.sort_by_key(|figure| figure.paint);
    for alike in figures.chunk_by(|a, b| a.paint == b.paint) {
        let (attributes, together) = match alike[0].paint {
            Paint::EvenOdd => (r#"stroke="none" fill-rule="evenodd""#.to_owned(), alike.len()),
            Paint::Tile if is_opaque => (r#"stroke-width="2" stroke-linejoin="round""#.to_owned(), FIGURES_IN_A_PATH),
            // Translucent figures darken where they overlap only if each is a path of its own.
            Paint::Fill | Paint::Tile => (r#"stroke="none""#.to_owned(), if is_opaque { FIGURES_IN_A_PATH } else { 1 }),
            Paint::Stroke { width, round } => {
                let cap = if round { r#" stroke-linecap="round""# } else { "" };
                let attributes = format!(r#"fill="none" stroke-width="{}"{cap}"#, f64::from(width) / 1000.0);
                (attributes, if is_opaque { FIGURES_IN_A_PATH } else { 1 })
            }
        };
        for path in alike.chunks(together) {
            write!(out, r#"<path {attributes} d=""#)?;
            path.iter().try_for_each(|figure| out.write_all(figure.path.as_bytes()))?;
            writeln!(out, r#""/>"#)?;
        }
    }
    writeln!(out, "</g>")
}
