//! A small single-stroke font, for axis labels and the seeds of a contact sheet.

use glam::DVec2;

/// The distance from one letter to the next, in heights of a digit.
const ADVANCE: f64 = 0.78;

/// An arc of an ellipse, from one angle in degrees to another.
fn arc([x, y]: [f64; 2], [across, up]: [f64; 2], from: f64, to: f64) -> Vec<[f64; 2]> {
    let steps = ((to - from).abs() / 20.0).ceil();
    let point = |step: u32| (from + (to - from) * f64::from(step) / steps).to_radians().sin_cos();
    (0..=steps as u32).map(point).map(|(sin, cos)| [x + across * cos, y + up * sin]).collect()
}

/// A letter's pen strokes, in a box 0.56 wide and 1 high.
fn strokes(letter: char) -> Vec<Vec<[f64; 2]>> {
    let bowl = |from: f64, to: f64| arc([0.28, 0.36], [0.28, 0.36], from, to);
    match letter {
        '0' => vec![arc([0.28, 0.5], [0.28, 0.5], 0.0, 360.0)],
        '1' => vec![vec![[0.08, 0.8], [0.34, 1.0], [0.34, 0.0]]],
        '2' => vec![[arc([0.28, 0.74], [0.26, 0.26], 165.0, -35.0), vec![[0.0, 0.0], [0.56, 0.0]]].concat()],
        '3' => vec![arc([0.27, 0.77], [0.25, 0.23], 155.0, -100.0), arc([0.27, 0.27], [0.29, 0.27], 100.0, -160.0)],
        '4' => vec![vec![[0.44, 0.0], [0.44, 1.0], [-0.02, 0.28], [0.58, 0.28]]],
        '5' => vec![[vec![[0.52, 1.0], [0.09, 1.0]], arc([0.26, 0.32], [0.3, 0.32], 135.0, -150.0)].concat()],
        '6' => vec![arc([0.28, 0.31], [0.28, 0.31], 0.0, 360.0), arc([0.36, 0.42], [0.36, 0.58], 70.0, 190.0)],
        '7' => vec![vec![[0.0, 1.0], [0.56, 1.0], [0.18, 0.0]]],
        '8' => vec![arc([0.28, 0.77], [0.24, 0.23], 0.0, 360.0), arc([0.28, 0.27], [0.28, 0.27], 0.0, 360.0)],
        '9' => vec![arc([0.28, 0.69], [0.28, 0.31], 0.0, 360.0), arc([0.2, 0.58], [0.36, 0.58], -110.0, 10.0)],
        '-' => vec![vec![[0.12, 0.42], [0.5, 0.42]]],
        '.' => vec![vec![[0.28, 0.0], [0.28, 0.04]]],
        '_' => vec![vec![[-0.04, -0.16], [0.6, -0.16]]],
        'c' => vec![bowl(40.0, 320.0)],
        'd' => vec![bowl(0.0, 360.0), vec![[0.56, 1.05], [0.56, 0.0]]],
        'e' => vec![[vec![[0.0, 0.36]], bowl(0.0, 320.0)].concat()],
        'o' => vec![bowl(0.0, 360.0)],
        'r' => vec![vec![[0.12, 0.72], [0.12, 0.0]], arc([0.44, 0.4], [0.32, 0.32], 180.0, 75.0)],
        'x' => vec![vec![[0.0, 0.0], [0.56, 0.72]], vec![[0.0, 0.72], [0.56, 0.0]]],
        'y' => vec![vec![[0.0, 0.72], [0.29, 0.0]], vec![[0.56, 0.72], [0.18, -0.28], [0.04, -0.3]]],
        _ => Vec::new(),
    }
}

/// The width of some text, in heights of a digit.
pub(crate) fn width(text: &str) -> f64 {
    text.chars().count() as f64 * ADVANCE - (ADVANCE - 0.56)
}

/// The straight pieces of some text, centred on the origin, in heights of a digit with y down.
pub(crate) fn pieces(text: &str) -> Vec<[DVec2; 2]> {
    let left = -width(text) / 2.0;
    let letter = |(place, letter): (usize, char)| {
        let point = move |[x, y]: [f64; 2]| DVec2::new(left + place as f64 * ADVANCE + x, 0.5 - y);
        strokes(letter)
            .into_iter()
            .flat_map(move |stroke| (1..stroke.len()).map(move |end| [point(stroke[end - 1]), point(stroke[end])]))
    };
    text.chars().enumerate().flat_map(letter).collect()
}
