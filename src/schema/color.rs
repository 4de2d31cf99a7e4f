//! Colours as users write them, and gradients through a palette.

use std::fmt;

use glam::Vec4;

use super::text::{nearest, quoted};

/// `name hex` lines: R's colours, `transparent`, and the CSS names that R lacks. Where the two disagree, R stands.
const NAMES: &str = include_str!("color_names.txt");

/// An sRGB colour with straight alpha.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Color {
    pub rgba: [u8; 4],
}

impl Color {
    /// An opaque colour.
    pub(crate) const fn rgb(r: u8, g: u8, b: u8) -> Self {
        Self { rgba: [r, g, b, 255] }
    }

    /// Reads `#rgb`, `#rgba`, `#rrggbb`, `#rrggbbaa` or a name, whose case and spaces do not matter.
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let color = match text.strip_prefix('#') {
            Some(digits) => Self::from_hex(digits),
            None => {
                let name = text.replace(char::is_whitespace, "").to_lowercase();
                names().find(|(known, _)| *known == name).and_then(|(_, digits)| Self::from_hex(digits))
            }
        };
        color.ok_or_else(|| format!("{} is not a colour: {}", quoted(text), diagnose(text)))
    }

    pub(super) fn from_hex(digits: &str) -> Option<Self> {
        let digits: Vec<u8> = digits.chars().map(|c| c.to_digit(16).map(|digit| digit as u8)).collect::<Option<_>>()?;
        let per_channel = match digits.len() {
            3 | 4 => 1,
            6 | 8 => 2,
            _ => return None,
        };
        let mut rgba = [255; 4];
        for (channel, digits) in rgba.iter_mut().zip(digits.chunks(per_channel)) {
            *channel = digits[0] * 16 + digits[per_channel - 1];
        }
        Some(Self { rgba })
    }

    /// Linear light, with straight alpha.
    pub(crate) fn linear(self) -> [f32; 4] {
        let [r, g, b, alpha] = self.rgba.map(|channel| f32::from(channel) / 255.0);
        [srgb_to_linear(r), srgb_to_linear(g), srgb_to_linear(b), alpha]
    }

    /// The same, for arithmetic.
    pub(crate) fn light(self) -> Vec4 {
        self.linear().into()
    }

    /// The nearest colour to linear light with straight alpha.
    pub(crate) fn from_linear([r, g, b, alpha]: [f32; 4]) -> Self {
        let encoded = [linear_to_srgb(r), linear_to_srgb(g), linear_to_srgb(b), alpha];
        Self { rgba: encoded.map(|channel| (channel * 255.0).round() as u8) }
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.rgba {
            [r, g, b, 255] => write!(f, "#{r:02x}{g:02x}{b:02x}"),
            [r, g, b, alpha] => write!(f, "#{r:02x}{g:02x}{b:02x}{alpha:02x}"),
        }
    }
}

fn names() -> impl Iterator<Item = (&'static str, &'static str)> {
    NAMES.lines().filter_map(|line| line.split_once(' '))
}

/// Why `text` is not a colour, and what to write instead.
fn diagnose(text: &str) -> String {
    const FORMS: &str = "write #rrggbb, #rrggbbaa or one of R's names, such as `forestgreen`";
    let digits = text.trim_start_matches('#');
    let hashes = text.len() - digits.len();
    if Color::from_hex(digits).is_some() {
        let cause = if hashes == 0 { "the `#` is missing" } else { "it has more than one `#`" };
        return format!("{cause}; write `#{digits}`");
    }
    if hashes == 0 {
        return match nearest(&text.replace(' ', ""), names().map(|(name, _)| name)) {
            Some(name) => format!("did you mean `{name}`?"),
            None => FORMS.to_owned(),
        };
    }
    match digits.chars().find(|c| !c.is_ascii_hexdigit()) {
        Some(stray) => format!("{} is not a hex digit (0-9, a-f); {FORMS}", quoted(&stray.to_string())),
        None => format!("it needs 3, 4, 6 or 8 hex digits, not {}; {FORMS}", digits.len()),
    }
}

/// Decodes one sRGB channel, 0 to 1.
pub(crate) fn srgb_to_linear(encoded: f32) -> f32 {
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

/// Encodes one channel of linear light, 0 to 1.
pub(crate) fn linear_to_srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

/// The colour at `t`, 0 to 1, along evenly spaced stops, in linear light. It runs through CIE Lab, as in R's `scales`.
/// An empty palette is transparent.
pub(crate) fn gradient(palette: &[Color], t: f64) -> [f32; 4] {
    let Some(last) = palette.len().checked_sub(1) else { return [0.0; 4] };
    let place = if t.is_nan() { 0.0 } else { t.clamp(0.0, 1.0) * last as f64 };
    // A stop such as 1/49 does not survive the multiplication exactly.
    if (place - place.round()).abs() < 1e-9 {
        return palette[place.round() as usize].linear();
    }
    let [from, to] = [0, 1].map(|step| to_lab_axes(palette[place as usize + step].linear()));
    from_lab_axes(std::array::from_fn(|i| from[i] + (to[i] - from[i]) * place.fract()))
}

/// [`gradient`], rounded at its inner stops by quadratic Bézier curves. In a clear sky, a sudden change of slope shows as a
/// Mach band.
pub(crate) fn smooth_gradient(palette: &[Color], t: f64) -> [f32; 4] {
    let last = palette.len().saturating_sub(1) as f64;
    let stop = (t * last).round();
    if !(1.0..last).contains(&stop) {
        return gradient(palette, t);
    }
    let part = t * last - stop + 0.5;
    let [from, to] = [part - 1.0, part].map(|away| to_lab_axes(gradient(palette, (stop + 0.5 * away) / last)));
    from_lab_axes(std::array::from_fn(|i| from[i] + (to[i] - from[i]) * part))
}

/// CIE's ΔE of 1976 between two colours in linear light: about 2 can just be seen, and black to white is 100.
pub(crate) fn difference(first: [f32; 4], second: [f32; 4]) -> f64 {
    let [x, y, z, _] = std::array::from_fn(|axis| to_lab_axes(first)[axis] - to_lab_axes(second)[axis]);
    (116.0 * y).hypot(500.0 * (x - y)).hypot(200.0 * (y - z))
}

const RGB_TO_XYZ: [[f64; 3]; 3] =
    [[0.4124564, 0.3575761, 0.1804375], [0.2126729, 0.7151522, 0.0721750], [0.0193339, 0.1191920, 0.9503041]];
const XYZ_TO_RGB: [[f64; 3]; 3] =
    [[3.2404542, -1.5371385, -0.4985314], [-0.9692660, 1.8760108, 0.0415560], [0.0556434, -0.2040259, 1.0572252]];
const D65: [f64; 3] = [0.95047, 1.0, 1.08883];
/// Where Lab's cube root gives way to a straight line.
const KNEE: f64 = 6.0 / 29.0;

/// Lab's compressed X, Y and Z, then alpha. L, a and b are affine in these, so a straight line here is one in Lab.
fn to_lab_axes([r, g, b, alpha]: [f32; 4]) -> [f64; 4] {
    let compress = |v: f64| if v > KNEE.powi(3) { v.cbrt() } else { v / (3.0 * KNEE * KNEE) + 4.0 / 29.0 };
    let xyz = transform(RGB_TO_XYZ, [r, g, b].map(f64::from));
    let [x, y, z] = std::array::from_fn(|i| compress(xyz[i] / D65[i]));
    [x, y, z, alpha.into()]
}

fn from_lab_axes(axes: [f64; 4]) -> [f32; 4] {
    let expand = |v: f64| if v > KNEE { v.powi(3) } else { 3.0 * KNEE * KNEE * (v - 4.0 / 29.0) };
    let [r, g, b] = transform(XYZ_TO_RGB, std::array::from_fn(|i| expand(axes[i]) * D65[i]));
    [r, g, b, axes[3]].map(|channel| channel.clamp(0.0, 1.0) as f32)
}

fn transform(matrix: [[f64; 3]; 3], v: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| row[0] * v[0] + row[1] * v[1] + row[2] * v[2])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn canonical(text: &str) -> String {
        Color::parse(text).unwrap().to_string()
    }

    #[test]
    fn hex_forms_and_names_are_read() {
        assert_eq!(Color::parse(" #1E2640 "), Ok(Color::rgb(0x1e, 0x26, 0x40)));
        assert_eq!(canonical("#f80"), "#ff8800");
        assert_eq!(canonical("#f808"), "#ff880088");
        assert_eq!(canonical("#4BEB47bf"), "#4beb47bf");
        assert_eq!(canonical("Dark Goldenrod 4"), "#8b6508");
        assert_eq!(canonical("transparent"), "#ffffff00");
        assert_eq!(canonical("teal"), "#008080");
        assert_eq!(canonical("green"), "#00ff00", "R's green, not CSS's");
        assert_eq!(names().filter_map(|(_, digits)| Color::from_hex(digits)).count(), 667);
    }

    #[test]
    fn mistakes_get_their_remedy() {
        for (text, remedy) in [
            ("##f6b6a6", "more than one `#`; write `#f6b6a6`"),
            ("f6b6a6", "missing; write `#f6b6a6`"),
            ("#f6b6a", "not 5"),
            ("#f6b6ag", "`g` is not a hex digit"),
            ("#ééé", "`é` is not a hex digit"),
            ("forrest green", "did you mean `forestgreen`?"),
            ("", "write #rrggbb"),
        ] {
            let message = Color::parse(text).unwrap_err();
            assert!(message.contains(remedy), "{message}");
        }
    }

    #[test]
    fn every_level_survives_linear_light() {
        for level in 0..=255 {
            let color = Color { rgba: [level; 4] };
            assert_eq!(Color::from_linear(color.linear()), color);
        }
        assert!((srgb_to_linear(0.5) - 0.214_041).abs() < 1e-6);
        assert_eq!(Color::from_linear([-1.0, 7.0, f32::NAN, 2.0]), Color::rgb(0, 255, 0));
    }

    #[test]
    fn gradients_run_through_lab() {
        let middle = |from, to| Color::from_linear(gradient(&[from, to], 0.5)).to_string();
        assert_eq!(middle(Color::rgb(0, 0, 0), Color::rgb(255, 255, 255)), "#777777");
        assert_eq!(middle(Color::rgb(255, 0, 0), Color::rgb(0, 0, 255)), "#ca0088");
    }

    #[test]
    fn a_smooth_gradient_keeps_its_ends_and_has_no_corner() {
        let colors = [Color::rgb(6, 24, 48), Color::rgb(12, 56, 72), Color::rgb(36, 96, 96), Color::rgb(176, 184, 128)];
        for (t, end) in [(-1.0, colors[0]), (0.0, colors[0]), (1.0, colors[3]), (2.0, colors[3])] {
            assert_eq!([smooth_gradient(&colors, t), smooth_gradient(&[end], t)], [end.linear(); 2]);
        }
        let [smooth, plain] = [smooth_gradient, gradient].map(|color| {
            let greens = Vec::from_iter((0..=120).map(|step| color(&colors, f64::from(step) / 120.0)[1]));
            greens.windows(3).map(|near| (near[0] - 2.0 * near[1] + near[2]).abs()).fold(0.0, f32::max)
        });
        assert!(smooth < 0.25 * plain, "{smooth}, {plain}");
    }

    #[test]
    fn gradients_are_exact_at_stops_and_clamped() {
        let palette: Vec<Color> = (0..50).map(|i| Color::rgb(5 * i, 255 - i, 40)).collect();
        for (i, stop) in palette.iter().enumerate() {
            assert_eq!(gradient(&palette, i as f64 / 49.0), stop.linear());
        }
        assert_eq!(gradient(&palette, -3.0), palette[0].linear());
        assert_eq!(gradient(&palette, f64::NAN), palette[0].linear());
        assert_eq!(gradient(&palette, f64::INFINITY), palette[49].linear());
        assert_eq!(gradient(&palette[..1], 0.7), palette[0].linear());
        assert_eq!(gradient(&[], 0.7), [0.0; 4]);
    }
}
