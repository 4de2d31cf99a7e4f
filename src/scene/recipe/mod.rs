//! Finds the scene that a picture, a film or a mesh carries, without decoding the rest of it.

mod blocks;
pub(crate) mod packing;
mod png;
mod problem;
mod svg;

use problem::Problem;
use std::io::{BufReader, Read, Seek};

pub(crate) use blocks::{GIF_LABEL, JPEG_LABEL, JPEG_SEGMENT};
pub(crate) use png::{KEYWORD as PNG_KEYWORD, PRIVATE_CHUNK as PNG_CHUNK, SIGNATURE as PNG_SIGNATURE};
pub(crate) use svg::ELEMENT_ID as SVG_ID;

/// A kind of file that dendra writes with its scene inside.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Carrier {
    Png,
    Jpeg,
    Gif,
    Svg,
    Pdf,
    Mp4,
    WebM,
    Glb,
}

/// Each with its name and extensions.
const CARRIERS: [(Carrier, &str, &[&str]); 8] = [
    (Carrier::Png, "PNG", &["png", "apng"]),
    (Carrier::Jpeg, "JPEG", &["jpg", "jpeg"]),
    (Carrier::Gif, "GIF", &["gif"]),
    (Carrier::Svg, "SVG", &["svg"]),
    (Carrier::Pdf, "PDF", &["pdf"]),
    (Carrier::Mp4, "MP4", &["mp4"]),
    (Carrier::WebM, "WebM", &["webm"]),
    (Carrier::Glb, "mesh", &["glb"]),
];

/// A scene's text, and what the file itself says of its size on paper.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Recipe {
    pub text: String,
    pub dpi: Option<f64>,
    /// Such as `210mmx297mm`.
    pub page: Option<String>,
}

impl Carrier {
    /// By a file's first bytes, whatever its name.
    pub fn starting(start: &[u8]) -> Option<Self> {
        let text = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start).trim_ascii_start();
        match start {
            [0x89, b'P', b'N', b'G', ..] => Some(Self::Png),
            [0xff, 0xd8, 0xff, ..] => Some(Self::Jpeg),
            [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => Some(Self::Gif),
            [b'%', b'P', b'D', b'F', b'-', ..] => Some(Self::Pdf),
            [0, _, _, _, b'f', b't', b'y', b'p', ..] => Some(Self::Mp4),
            [0x1a, 0x45, 0xdf, 0xa3, ..] => Some(Self::WebM),
            [b'g', b'l', b'T', b'F', 2, ..] => Some(Self::Glb),
            _ => (text.starts_with(b"<?xml") || text.starts_with(b"<svg")).then_some(Self::Svg),
        }
    }

    pub fn named(extension: &str) -> Option<Self> {
        CARRIERS.iter().find(|(.., extensions)| extensions.contains(&extension)).map(|(carrier, ..)| *carrier)
    }

    pub fn name(self) -> &'static str {
        CARRIERS[self as usize].1
    }

    /// The caller puts a message after the file's name.
    pub fn read(self, mut file: impl Read + Seek) -> Result<Recipe, String> {
        let find = || -> Result<Recipe, Problem> {
            file.rewind()?;
            let file = &mut BufReader::new(file);
            let text = match self {
                Self::Png => return png::find(file),
                Self::Svg => return svg::find(file),
                Self::Jpeg => blocks::in_jpeg(file)?,
                Self::Gif => blocks::in_gif(file)?,
                Self::Pdf | Self::Mp4 | Self::WebM | Self::Glb => packing::find_packet(file)?,
            };
            Ok(Recipe { text, ..Recipe::default() })
        };
        find().map_err(|problem| problem.told_of(self.name()))
    }
}
