//! Decoded pictures, and ways to compare them.

use std::io::Cursor;

/// sRGB with straight alpha.
#[derive(Clone, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 4]>,
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}x{} #{:08x}", self.width, self.height, crc32fast::hash(self.pixels.as_flattened()))
    }
}

/// A PNG's chunks and its raw samples.
pub fn decode_png(file: &[u8]) -> (png::Info<'static>, Vec<u8>) {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut samples).unwrap();
    reader.finish().unwrap();
    (reader.info().clone(), samples)
}

pub fn linear(level: u8) -> f64 {
    let level = f64::from(level) / 255.0;
    if level <= 0.04045 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) }
}

fn level(linear: f64) -> u8 {
    (255.0 * if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }).round() as u8
}

pub fn gap(a: [u8; 4], b: [u8; 4]) -> u8 {
    (0..4).map(|channel| a[channel].abs_diff(b[channel])).max().unwrap()
}

impl Picture {
    /// From RGB or RGBA.
    pub fn from_samples(width: usize, height: usize, samples: &[u8]) -> Self {
        let pixel = |pixel: &[u8]| [pixel[0], pixel[1], pixel[2], pixel.get(3).copied().unwrap_or(255)];
        Self { width, height, pixels: samples.chunks(samples.len() / (width * height)).map(pixel).collect() }
    }

    pub fn from_png(file: &[u8]) -> Self {
        let (info, samples) = decode_png(file);
        assert_eq!(info.bit_depth, png::BitDepth::Eight);
        Self::from_samples(info.width as usize, info.height as usize, &samples)
    }

    pub fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    pub fn at(&self, x: usize, y: usize) -> [u8; 4] {
        self.pixels[y * self.width + x]
    }

    fn build(width: usize, height: usize, pixel: impl Fn(usize, usize) -> [u8; 4]) -> Self {
        Self { width, height, pixels: (0..width * height).map(|index| pixel(index % width, index / width)).collect() }
    }

    pub fn crop(&self, left: usize, top: usize, width: usize, height: usize) -> Self {
        Self::build(width, height, |x, y| self.at(left + x, top + y))
    }

    /// Averages squares of an opaque picture in linear light.
    pub fn shrunk(&self, by: usize) -> Self {
        let light: Vec<f64> = (0..=255).map(linear).collect();
        Self::build(self.width / by, self.height / by, |x, y| {
            let square = (0..by * by).map(|index| self.at(x * by + index % by, y * by + index / by));
            let mean =
                |c: usize| square.clone().map(|pixel| light[usize::from(pixel[c])]).sum::<f64>() / (by * by) as f64;
            [level(mean(0)), level(mean(1)), level(mean(2)), 255]
        })
    }

    fn gaps(&self, other: &Self) -> impl Iterator<Item = u8> {
        assert_eq!(self.size(), other.size());
        self.pixels.iter().zip(&other.pixels).map(|(a, b)| gap(*a, *b))
    }

    pub fn worst_gap(&self, other: &Self) -> u8 {
        self.gaps(other).max().unwrap()
    }

    pub fn mean_gap(&self, other: &Self) -> f64 {
        self.gaps(other).map(f64::from).sum::<f64>() / self.pixels.len() as f64
    }

    /// The pixels that differ clearly from the top left one.
    pub fn inked(&self) -> usize {
        self.pixels.iter().filter(|pixel| gap(**pixel, self.pixels[0]) > 16).count()
    }
}
