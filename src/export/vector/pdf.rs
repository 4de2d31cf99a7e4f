//! Writes a drawing as a PDF of one page: vectors only, in tagged sRGB, with no fonts.

use super::drawing::{Drawing, Layer, Paint, Sky, TILE_EDGE};
use super::page::Page;
use super::path::Path;
use super::srgb;
use crate::scene::Scene;
use crate::scene::recipe::packing::{deflated, packet};
use glam::Vec2;
use kurbo::{PathEl, Point, QuadBez};
use pdf_writer::types::{ColorSpaceOperand, FunctionShadingType, LineCapStyle, LineJoinStyle};
use pdf_writer::writers::ColorSpace;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, TextStr};
use std::collections::BTreeSet;
use std::io;

/// A longer page is measured in larger units, since readers refuse it otherwise.
const MOST_POINTS: f64 = 14_400.0;
const COLORS: Name<'_> = Name(b"srgb");
const SKY: Name<'_> = Name(b"sky");

fn opacity_name(alpha: u8) -> String {
    format!("alpha{alpha}")
}

/// `goes_on` hears the share that is done.
pub(super) fn file(
    drawing: &Drawing,
    page: Page,
    scene: &Scene,
    goes_on: &dyn Fn(f64) -> io::Result<()>,
) -> io::Result<Vec<u8>> {
    let [catalog, pages, sheet, contents, recipe, info, profile, space, shading, gradient] =
        std::array::from_fn(|place| Ref::new(place as i32 + 1));
    let points = page.points();
    let unit = (points.max_element() / MOST_POINTS).ceil();
    let (size, half) = ((points / unit).as_vec2(), (drawing.page / 2.0).as_vec2());
    let opacities: BTreeSet<u8> = drawing.layers.iter().map(|layer| layer.color().rgba[3]).collect();

    let mut pdf = Pdf::new();
    pdf.set_version(1, if unit > 1.0 { 6 } else { 4 });
    // Plain, and first, so that a search of the file's bytes soon finds it.
    pdf.stream(recipe, packet(&scene.to_toml()).as_bytes());
    pdf.catalog(catalog).pages(pages).pair(Name(b"dendra_Scene"), recipe);
    let title = format!("A tree grown by dendra from seed {}", scene.0.tree.common.seed);
    pdf.document_info(info).title(TextStr(&title)).producer(TextStr(concat!("dendra ", env!("CARGO_PKG_VERSION"))));
    pdf.icc_profile(profile, &srgb::profile()).n(3).alternate().device_rgb();
    pdf.indirect(space).start::<ColorSpace<'_>>().icc_based(profile);
    pdf.pages(pages).kids([sheet]).count(1);

    let (mut writer, whole) = (pdf.page(sheet), Rect::new(0.0, 0.0, size.x, size.y));
    writer.parent(pages).media_box(whole).trim_box(whole).contents(contents);
    if unit > 1.0 {
        writer.user_unit(unit as f32);
    }
    if opacities.first().is_some_and(|alpha| *alpha < 255) {
        writer.group().transparency().pair(Name(b"CS"), space);
    }
    let mut resources = writer.resources();
    resources.color_spaces().pair(COLORS, space);
    resources.shadings().pairs(drawing.sky.iter().map(|_| (SKY, shading)));
    let mut states = resources.ext_g_states();
    for alpha in opacities {
        let share = f32::from(alpha) / 255.0;
        states.insert(Name(opacity_name(alpha).as_bytes())).dict().pair(Name(b"CA"), share).pair(Name(b"ca"), share);
    }
    states.finish();
    resources.finish();
    writer.finish();

    let (mut content, Vec2 { x: across, y: down }) = (Content::new(), size / half / 2.0);
    content.transform([across, 0.0, 0.0, -down, size.x / 2.0, size.y / 2.0]).set_line_join(LineJoinStyle::RoundJoin);
    content
        .set_fill_color_space(ColorSpaceOperand::Named(COLORS))
        .set_stroke_color_space(ColorSpaceOperand::Named(COLORS));
    if let Some(Sky { stops, horizon }) = &drawing.sky {
        let samples: Vec<u8> = stops.iter().flat_map(|stop| stop.rgba.into_iter().take(3)).collect();
        (pdf.sampled_function(gradient, &samples).size([stops.len() as i32]).bits_per_sample(8))
            .domain([0.0, 1.0])
            .range([0.0, 1.0].repeat(3));
        (pdf.function_shading(shading).shading_type(FunctionShadingType::Axial).function(gradient).extend([true; 2]))
            .coords([0.0, -half.y, 0.0, half.y * (2.0 * *horizon as f32 - 1.0)])
            .pair(Name(b"ColorSpace"), space);
        content.shading(SKY);
    }
    for (done, layer) in drawing.layers.iter().enumerate() {
        paint(layer, &mut content);
        goes_on((done + 1) as f64 / drawing.layers.len() as f64)?;
    }
    pdf.stream(contents, &deflated(&content.finish())).filter(Filter::FlateDecode);
    Ok(pdf.finish())
}

fn paint(layer: &Layer, content: &mut Content) {
    let [rgb @ .., alpha] = layer.color().rgba;
    let rgb = rgb.map(|level| f32::from(level) / 255.0);
    content.set_fill_color(rgb).set_stroke_color(rgb).set_parameters(Name(opacity_name(alpha).as_bytes()));
    for (paint, figures) in layer.paths() {
        if let Paint::Stroke { width, round } = paint {
            let cap = if round { LineCapStyle::RoundCap } else { LineCapStyle::ButtCap };
            content.set_line_width(width as f32 / 1000.0).set_line_cap(cap);
        } else if paint == Paint::Tile {
            content.set_line_width(TILE_EDGE as f32);
        }
        figures.iter().for_each(|figure| trace(&figure.path, content));
        match paint {
            Paint::Fill => content.fill_nonzero(),
            Paint::EvenOdd => content.fill_even_odd(),
            Paint::Tile => content.fill_nonzero_and_stroke(),
            Paint::Stroke { .. } => content.stroke(),
        };
    }
}

fn trace(path: &Path, content: &mut Content) {
    let short = |point: Point| [point.x, point.y].map(|number| ((number * 20.0).round() / 20.0) as f32);
    let mut at = Point::ZERO;
    for element in path.curves() {
        let cubic = match element {
            PathEl::QuadTo(control, end) => Some(QuadBez::new(at, control, end).raise()).map(|it| [it.p1, it.p2, end]),
            PathEl::CurveTo(first, second, end) => Some([first, second, end]),
            _ => None,
        };
        at = element.end_point().unwrap_or(at);
        let [x, y] = short(at);
        match (cubic.map(|points| points.map(short)), element) {
            (Some([first, second, _]), _) => content.cubic_to(first[0], first[1], second[0], second[1], x, y),
            (_, PathEl::MoveTo(_)) => content.move_to(x, y),
            (_, PathEl::LineTo(_)) => content.line_to(x, y),
            _ => content.close_path(),
        };
    }
}
