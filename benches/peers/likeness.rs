//! Checks that a peer drew the tree that dendra did, so that no time is quoted for a blank or lesser picture.

use std::path::Path;

/// The picture is compared in this many cells across the tree and down it.
const CELLS: usize = 48;

/// Where a picture's ink lies. Peers frame the tree a little differently, so places are within the tree's own box.
pub struct Ink {
    /// The box's width and height, in pixels.
    extent: [f64; 2],
    /// The share of each cell that is covered.
    cells: Vec<f64>,
}

impl Ink {
    /// Reads black on white. dendra blends in linear light, and its peers blend the stored levels.
    pub fn read(path: &Path, linear: bool) -> Self {
        let file = std::io::BufReader::new(std::fs::File::open(path).expect("the picture exists"));
        let mut reader = png::Decoder::new(file).read_info().expect("a PNG");
        let mut samples = vec![0; reader.output_buffer_size().expect("a picture that fits in memory")];
        let info = reader.next_frame(&mut samples).expect("a whole PNG");
        assert_eq!((info.width, info.height, info.bit_depth), (3840, 2160, png::BitDepth::Eight), "{}", path.display());
        let cover = |level: u8| match f64::from(level) / 255.0 {
            level if !linear => 1.0 - level,
            dark @ ..=0.04045 => 1.0 - dark / 12.92,
            level => 1.0 - ((level + 0.055) / 1.055).powf(2.4),
        };
        let pixels = samples.chunks(info.color_type.samples()).enumerate();
        let inked: Vec<([usize; 2], f64)> =
            pixels.map(|(at, pixel)| ([at % 3840, at / 3840], cover(pixel[0]))).filter(|ink| ink.1 > 0.02).collect();
        let places = |axis: usize| inked.iter().map(move |(place, _)| place[axis]);
        let low = [0, 1].map(|axis| places(axis).min().unwrap_or_else(|| panic!("{} is blank", path.display())));
        let extent = [0, 1].map(|axis| places(axis).max().unwrap_or(0) + 1 - low[axis]);
        let mut cells = vec![0.0; CELLS * CELLS];
        for (place, cover) in &inked {
            let [column, row] = [0, 1].map(|axis| (place[axis] - low[axis]) * CELLS / extent[axis]);
            cells[row * CELLS + column] += cover * (CELLS * CELLS) as f64 / (extent[0] * extent[1]) as f64;
        }
        Self { extent: extent.map(|pixels| pixels as f64), cells }
    }

    fn total(&self) -> f64 {
        self.cells.iter().sum::<f64>() * self.extent[0] * self.extent[1]
    }

    /// Each program draws its own random angles, so the timed trees agree only in size and in ink.
    pub fn assert_as_full_as(&self, ours: &Self, name: &str) {
        let ratios = [self.extent[0] / ours.extent[0], self.extent[1] / ours.extent[1], self.total() / ours.total()];
        println!("{name}: width, height and ink are {ratios:.2?} of dendra's");
        assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.2), "{name} drew another tree");
    }

    /// With no randomness all draw one tree.
    pub fn assert_same_as(&self, ours: &Self, name: &str) {
        let squares: f64 = self.cells.iter().zip(&ours.cells).map(|(a, b)| (a - b).powi(2)).sum();
        let decibels = -10.0 * (squares / self.cells.len() as f64).log10();
        println!("{name}: with fixed angles its picture is dendra's to {decibels:.1} dB");
        assert!(decibels > 30.0, "{name} drew another tree");
    }
}
