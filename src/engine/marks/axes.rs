//! The panel, grid and labelled axes of the `themegray` style.

use super::font;
use super::instances::stroke_flags::{ROUND_BASE, ROUND_TIP};
use super::mark::{Mark, Wood};
use super::order::{END_ORDERS, TOP_ORDER};
use crate::engine::setup::View;
use crate::scene::look::Style;
use crate::schema::color::Color;
use glam::{DVec2, Vec4};

/// Orders behind and in front of the whole tree, far enough apart to be told apart in 3D.
const PANEL: u32 = END_ORDERS / 4;
const GRID: u32 = END_ORDERS / 2;
const BORDER: u32 = TOP_ORDER - END_ORDERS / 2;
const LABELS: u32 = TOP_ORDER - END_ORDERS / 4;
/// Sizes, in picture heights.
const DIGIT: f64 = 0.0135;
const GRID_RADIUS: f64 = 0.0013;
const TICK: f64 = 0.007;

/// The round step, 1, 2 or 5 times a power of ten, that cuts a range into about four parts.
fn step(range: f64) -> f64 {
    let power = 10f64.powf((range / 4.0).log10().floor());
    [1.0, 2.0, 5.0, 10.0].map(|factor| factor * power).into_iter().find(|step| range / step <= 5.5).unwrap_or(power)
}

pub(crate) fn marks(view: &View) -> Vec<Mark> {
    if view.appearance.style != Style::ThemeGray {
        return Vec::new();
    }
    let (camera, framing) = (&view.camera, &view.setup.framing);
    let height = f64::from(camera.size.height);
    let middle = DVec2::new(f64::from(camera.size.width % 2), f64::from(camera.size.height % 2)) / 2.0;
    let flip = DVec2::new(1.0, -1.0);
    // The panel holds still when the view zooms; the numbers on its axes change.
    let [bottom_left, top_right] =
        framing.bounds.map(|corner| middle + (corner - framing.center) * flip * height / framing.height);
    let (low, high) = (bottom_left.min(top_right), bottom_left.max(top_right));
    let grey = |level: u8| Vec4::from(Color::rgb(level, level, level).linear());

    let mut marks = Vec::new();
    let mut line = |from: DVec2, to: DVec2, radius: f64, color: Vec4, flags: u32, order: u32| {
        marks.push(Mark::Wood(Wood::line(from, to, radius, color, flags, order)));
    };
    let mut fill = |low: DVec2, high: DVec2, color: Vec4, order: u32| {
        let y = (low.y + high.y) / 2.0;
        line(DVec2::new(low.x, y), DVec2::new(high.x, y), (high.y - low.y) / 2.0, color, 0, order);
    };
    fill(low - 1.0, high + 1.0, grey(0xeb), PANEL);
    if !view.document.is_transparent() && view.document.camera.zoom.value() != 1.0
        || view.document.camera.address.is_some()
        || view.document.camera.center.get().is_some()
    {
        let (far, background) = (DVec2::new(f64::from(camera.size.width), height), view.background());
        for (from, to) in [
            (-far, far.with_y(low.y)),
            ((-far).with_y(high.y), far),
            (-far, far.with_x(low.x)),
            ((-far).with_x(high.x), far),
        ] {
            fill(from, to, background, BORDER);
        }
    }

    let mut labels: Vec<(String, DVec2, DVec2, f64)> = Vec::new();
    for axis in 0..2 {
        let scale = camera.pixels_per_unit * flip[axis];
        let ends = [low[axis], high[axis]].map(|pixel| camera.center[axis] + (pixel - middle[axis]) / scale);
        let (least, most) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        let half_step = step(most - least) / 2.0;
        let first = (least / half_step).ceil();
        for index in (0..24).map(|count| first + f64::from(count)).take_while(|index| index * half_step <= most) {
            let pixel = middle[axis] + (index * half_step - camera.center[axis]) * scale;
            let (foot, head, outward) = match axis {
                0 => (high.with_x(pixel), low.with_x(pixel), DVec2::Y),
                _ => (low.with_y(pixel), high.with_y(pixel), -DVec2::X),
            };
            let major = index.rem_euclid(2.0) == 0.0;
            line(foot, head, GRID_RADIUS * height * if major { 1.0 } else { 0.5 }, grey(255), 0, GRID);
            if major {
                line(foot, foot + outward * TICK * height, GRID_RADIUS * height, grey(0x33), 0, LABELS);
                let decimals = (-(2.0 * half_step).log10().floor()).max(0.0) as usize;
                let text = format!("{:.decimals$}", index * half_step + 0.0);
                let size = DIGIT.min(0.036 / font::width(&text));
                let clearance = size * if axis == 0 { 0.5 } else { font::width(&text) / 2.0 };
                labels.push((text, foot + outward * (1.7 * TICK + clearance) * height, DVec2::X, size));
            }
        }
    }
    labels.push((
        "coord_x".into(),
        DVec2::new((low.x + high.x) / 2.0, high.y + 0.052 * height),
        DVec2::X,
        1.25 * DIGIT,
    ));
    labels.push((
        "coord_y".into(),
        DVec2::new(low.x - 0.061 * height, (low.y + high.y) / 2.0),
        -DVec2::Y,
        1.25 * DIGIT,
    ));
    for (text, center, direction, size) in labels {
        for piece in font::pieces(&text) {
            let [from, to] = piece.map(|point| center + direction.rotate(point) * size * height);
            line(
                from,
                to,
                0.065 * size * height,
                grey(if size > DIGIT { 0 } else { 0x4d }),
                ROUND_BASE | ROUND_TIP,
                LABELS,
            );
        }
    }
    marks
}
