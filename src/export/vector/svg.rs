//! Writes a drawing as SVG 1.1, with Inkscape's layers.

use super::drawing::{Drawing, Figure, Layer, Paint, Sky, TILE_EDGE, opaque};
use super::page::Page;
use super::path::{Path, Step};
use super::route;
use super::scenery::FIRST_NUMBER;
use crate::scene::Scene;
use crate::scene::recipe::{SVG_ID, packing};
use glam::{DVec2, IVec2};
use std::fmt::Write as _;
use std::io::{self, Write};

/// XML readers limit a text's length. A longer recipe is packed, and cut by comments.
const MOST_TEXT_BYTES: usize = 1 << 20;
/// A stroke that follows one of another width needs an element of its own. That is worth it on paper, or for this few.
const FEW_FIGURES: usize = 20_000;

/// Reorders each layer for a plotter, which changes nothing that shows.
pub(super) fn route(drawing: &mut Drawing, page: Page, goes_on: &dyn Fn(f64) -> io::Result<()>) -> io::Result<()> {
    let mixes =
        page.paper.is_some() || drawing.layers.iter().map(|layer| layer.figures.len()).sum::<usize>() <= FEW_FIGURES;
    let goes_with =
        |a: &Figure, b: &Figure| a.paint == b.paint || (mixes && ![a.paint, b.paint].contains(&Paint::EvenOdd));
    let (mut pen, count) = ((-5.0 * drawing.page).as_ivec2(), drawing.layers.len());
    for (done, Layer { figures, .. }) in drawing.layers.iter_mut().enumerate() {
        figures.sort_by_key(|figure| figure.paint != Paint::EvenOdd);
        let counts: Vec<usize> = figures.chunk_by(goes_with).map(<[Figure]>::len).collect();
        let mut rest = std::mem::take(figures).into_iter();
        for together in counts {
            let mut group = rest.by_ref().take(together).collect();
            pen = route::shorten(&mut group, pen);
            figures.append(&mut group);
            goes_on(done as f64 / count as f64)?;
        }
    }
    Ok(())
}

/// `goes_on` hears the share that is written.
pub(super) fn write(
    drawing: &Drawing,
    page: Page,
    scene: &Scene,
    out: &mut dyn Write,
    goes_on: &dyn Fn(f64) -> io::Result<()>,
) -> io::Result<()> {
    let ([width, height], DVec2 { x, y }) = (page.lengths(), drawing.page);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" "#)?;
    write!(out, r#"xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" "#)?;
    writeln!(out, r#"width="{width}" height="{height}" viewBox="0 0 {x} {y}">"#)?;
    writeln!(out, "<title>A tree grown by dendra from seed {}</title>", scene.0.tree.common.seed)?;
    writeln!(out, "<metadata id=\"{SVG_ID}\">\n{}</metadata>", recipe_text(&scene.to_toml()))?;
    if let Some(Sky { stops, horizon }) = &drawing.sky {
        writeln!(out, r#"<defs><linearGradient id="sky-colors" x2="0" y2="{horizon:.4}">"#)?;
        for (step, color) in stops.iter().enumerate() {
            writeln!(out, r#"<stop offset="{:.4}" stop-color="{color}"/>"#, step as f64 / (stops.len() - 1) as f64)?;
        }
        writeln!(out, "</linearGradient></defs>")?;
        open_layer(&format!("sky-{}", FIRST_NUMBER - 1), "sky", "", out)?;
        writeln!(out, "<rect width=\"{x}\" height=\"{y}\" fill=\"url(#sky-colors)\"/>\n</g>")?;
    }
    for (done, layer) in drawing.layers.iter().enumerate() {
        write_layer(layer, drawing.page, out)?;
        goes_on((done + 1) as f64 / drawing.layers.len() as f64)?;
    }
    writeln!(out, "</svg>")
}

/// A recipe that XML cannot hold as it is goes as a packet.
fn recipe_text(recipe: &str) -> String {
    let is_illegal = |c: char| (c < ' ' && c != '\n' && c != '\t') || matches!(c, '\u{fffe}' | '\u{ffff}');
    if recipe.len() <= MOST_TEXT_BYTES && !recipe.contains(is_illegal) {
        return quick_xml::escape::partial_escape(recipe).into_owned();
    }
    let packet = packing::packet(recipe);
    packet.as_bytes().chunks(MOST_TEXT_BYTES).map(String::from_utf8_lossy).collect::<Vec<_>>().join("<!---->")
}

fn open_layer(id: &str, label: &str, attributes: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<g id="{id}" inkscape:groupmode="layer" inkscape:label="{label}"{attributes}>"#)
}

fn write_layer(layer: &Layer, page: DVec2, out: &mut dyn Write) -> io::Result<()> {
    let (hex, alpha) = (opaque(layer.color()), layer.color().rgba[3]);
    let mut attributes = format!(r#" fill="{hex}" stroke="{hex}" stroke-linejoin="round""#);
    if alpha < 255 {
        attributes += &format!(r#" fill-opacity="{0:.3}" stroke-opacity="{0:.3}""#, f64::from(alpha) / 255.0);
    }
    open_layer(&layer.id, &layer.label, &attributes, out)?;
    for (paint, figures) in layer.paths() {
        let mut text = match paint {
            Paint::Fill => r#"<path stroke="none" d=""#.to_owned(),
            Paint::EvenOdd => r#"<path stroke="none" fill-rule="evenodd" d=""#.to_owned(),
            Paint::Tile => format!(r#"<path stroke-width="{TILE_EDGE}" d=""#),
            Paint::Stroke { width, round } => {
                let cap = if round { r#" stroke-linecap="round""# } else { "" };
                format!(r#"<path fill="none" stroke-width="{}"{cap} d=""#, f64::from(width) / 1000.0)
            }
        };
        figures.iter().for_each(|figure| write_path(&figure.path, page, &mut text));
        writeln!(out, r#"{text}"/>"#)?;
    }
    writeln!(out, "</g>")
}

/// After each move the commands are relative, which is short. They are whole tenths, so no rounding adds up.
fn write_path(path: &Path, page: DVec2, text: &mut String) {
    let mut at = IVec2::ZERO;
    for step in &path.0 {
        let (letter, from) = match step {
            Step::Move(_) => ('M', (-5.0 * page).round()),
            Step::Line(_) => ('l', at.as_dvec2()),
            Step::Quadratic(_) => ('q', at.as_dvec2()),
            Step::Cubic(_) => ('c', at.as_dvec2()),
            Step::Arc(..) => ('a', at.as_dvec2()),
            Step::Close => ('z', DVec2::ZERO),
        };
        text.push(letter);
        if let Step::Arc(radius, _) = *step {
            [radius, radius, 0, 0, 10].into_iter().for_each(|tenths| write_number(tenths.into(), text));
        }
        for point in step.points() {
            (point.as_dvec2() - from).to_array().into_iter().for_each(|tenths| write_number(tenths as i64, text));
            at = *point;
        }
    }
}

fn write_number(tenths: i64, text: &mut String) {
    if tenths < 0 {
        text.push('-');
    } else if text.ends_with(|last: char| last.is_ascii_digit()) {
        text.push(' ');
    }
    // Writing to a string cannot fail.
    let _ = match (tenths.unsigned_abs() / 10, tenths.unsigned_abs() % 10) {
        (whole, 0) => write!(text, "{whole}"),
        (0, tenth) => write!(text, ".{tenth}"),
        (whole, tenth) => write!(text, "{whole}.{tenth}"),
    };
}
