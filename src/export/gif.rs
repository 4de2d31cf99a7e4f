//! Looping GIF, with a palette that follows the film and a dither that holds still.
//!
//! A pixel's palette entry depends only on its colour, its place and the palette, and the palette is replaced only
//! when another would serve what moves much better. An opaque film also repaints only the pixels that changed, so
//! the rest hold still even then. A transparent one cannot: GIF erases a pixel only by clearing the frame.

use std::io::{self, Write};
use std::ops::Range;

use ::gif::{DisposalMethod, Encoder, EncodingError, Extension, Frame, Repeat};

use super::file::AtomicFile;
use super::patch::Patch;
use super::spec::FilmSpec;
use crate::scene::recipe::{GIF_LABEL, packing};

pub(super) const MAX_SIDE: u32 = u16::MAX as u32;
/// Players stretch a delay under two hundredths of a second to ten.
pub(super) const MAX_FPS: f64 = 50.0;

/// The index that paints nothing, and so also the number of colours.
const CLEAR: u8 = 255;
/// How many palette entries are mixed to make one colour.
const MIX: usize = 8;
/// Pixels sampled from a frame to choose its palette, and as many again from those that changed.
const PALETTE_SAMPLES: usize = 1 << 18;
const ERROR_SAMPLES: usize = 1 << 12;
/// A mean squared distance, in 8-bit levels, that dithering hides.
const HARMLESS_ERROR: f64 = 6.0;
const CACHE_BITS: u32 = 18;

type Rgb = [u8; 3];

pub(super) struct GifWriter {
    /// Encodes into memory, which is emptied into the file after each frame, so that write errors stay ours.
    encoder: Encoder<Vec<u8>>,
    file: AtomicFile,
    width: usize,
    alpha: bool,
    fps: f64,
    frames_written: u32,
    previous: Vec<u8>,
    palette: Palette,
    /// The error left when a new palette was last tried. Trying again waits until it has grown.
    settled_error: f64,
}

impl GifWriter {
    /// The sides must be at most [`MAX_SIDE`].
    pub(super) fn new(file: AtomicFile, spec: &FilmSpec) -> io::Result<Self> {
        let mut encoder = Encoder::new(Vec::new(), spec.width as u16, spec.height as u16, &[]).map_err(to_io)?;
        encoder.set_repeat(Repeat::Infinite).map_err(to_io)?;
        let recipe = packing::deflated(spec.recipe.as_bytes());
        encoder.write_raw_extension(Extension::Application.into(), &[GIF_LABEL, &recipe]).map_err(to_io)?;
        Ok(Self {
            encoder,
            file,
            width: spec.width as usize,
            alpha: spec.alpha,
            fps: spec.fps,
            frames_written: 0,
            previous: Vec::new(),
            palette: Palette::fit(Vec::new()),
            settled_error: 0.0,
        })
    }

    pub(super) fn write_frame(&mut self, rgba: Vec<u8>) -> io::Result<()> {
        let pixels = rgba.as_chunks::<4>().0;
        self.review_palette(pixels);

        let kept: &[u8] = if self.alpha { &[] } else { &self.previous };
        let patch = Patch::of_changes(kept, &rgba, self.width);
        let kept = kept.as_chunks::<4>().0;
        let mut indices = Vec::with_capacity(patch.width * patch.height);
        for y in patch.top..patch.top + patch.height {
            indices.extend((patch.left..patch.left + patch.width).map(|x| {
                let at = y * self.width + x;
                match visible(pixels[at], self.alpha) {
                    Some(colour) if kept.get(at) != Some(&pixels[at]) => self.palette.dither(colour, x, y),
                    _ => CLEAR,
                }
            }));
        }

        let mut table = self.palette.colours.concat();
        table.resize(3 * 256, 0);
        // Rounding each frame's end, not its length, keeps the total right.
        let [start, end] = [0, 1].map(|step| (f64::from(self.frames_written + step) * 100.0 / self.fps).round());
        let frame = Frame {
            delay: (end - start) as u16,
            dispose: if self.alpha { DisposalMethod::Background } else { DisposalMethod::Keep },
            transparent: (self.alpha || self.frames_written > 0).then_some(CLEAR),
            left: patch.left as u16,
            top: patch.top as u16,
            width: patch.width as u16,
            height: patch.height as u16,
            palette: Some(table),
            buffer: indices.into(),
            ..Frame::default()
        };
        self.encoder.write_frame(&frame).map_err(to_io)?;
        self.frames_written += 1;
        self.previous = rgba;
        self.file.write_all(&std::mem::take(self.encoder.get_mut()))
    }

    pub(super) fn finish(mut self) -> io::Result<AtomicFile> {
        self.file.write_all(&self.encoder.into_inner().map_err(to_io)?)?;
        Ok(self.file)
    }

    /// Replaces the palette if one fitted to this frame would halve the error of the pixels that changed.
    fn review_palette(&mut self, pixels: &[[u8; 4]]) {
        let previous = self.previous.as_chunks::<4>().0;
        let changed = pixels.iter().enumerate().filter(|&(at, pixel)| previous.get(at) != Some(pixel));
        let changed: Vec<Rgb> = changed.filter_map(|(_, &pixel)| visible(pixel, self.alpha)).collect();
        if changed.is_empty() {
            return;
        }
        let is_first = self.palette.colours.is_empty();
        let error = if is_first { f64::INFINITY } else { self.palette.error(&changed) };
        if error <= 1.5 * self.settled_error + HARMLESS_ERROR {
            self.settled_error = self.settled_error.min(error);
            return;
        }
        let everywhere = sample(pixels, PALETTE_SAMPLES).filter_map(|pixel| visible(pixel, self.alpha));
        let fresh = Palette::fit(everywhere.chain(sample(&changed, PALETTE_SAMPLES)).collect());
        let fresh_error = fresh.error(&changed);
        self.settled_error = error;
        if fresh_error < error / 2.0 {
            (self.palette, self.settled_error) = (fresh, fresh_error);
        }
    }
}

fn to_io(error: EncodingError) -> io::Error {
    io::Error::other(error.to_string())
}

fn visible([r, g, b, opacity]: [u8; 4], alpha: bool) -> Option<Rgb> {
    (!alpha || opacity >= 128).then_some([r, g, b])
}

/// At most `count` items, one from each equal stretch. The place in the stretch varies, or samples would line up in
/// columns.
fn sample<T: Copy>(items: &[T], count: usize) -> impl Iterator<Item = T> {
    let stretches = items.chunks(items.len().div_ceil(count).max(1));
    stretches.zip(0..).map(|(stretch, number)| stretch[(scramble(number) >> 8) as usize % stretch.len()])
}

/// Multiplies by the golden ratio, which spreads neighbouring numbers over the high bits.
fn scramble(number: u32) -> u32 {
    number.wrapping_mul(0x9e37_79b9)
}

struct Palette {
    colours: Vec<Rgb>,
    /// The same colours channel by channel, so that the search for the nearest is a vector loop.
    channels: [Vec<f32>; 3],
    /// Mixes already worked out, by the hash of their colour.
    cache: Vec<Option<(Rgb, [u8; MIX])>>,
}

impl Palette {
    /// Keeps cutting the cluster of samples with the most squared error in two. Unlike NeuQuant, this is exact when
    /// there are few colours, and spends entries on a wide dark sky in proportion to its area.
    fn fit(mut samples: Vec<Rgb>) -> Self {
        samples.sort_unstable_by_key(|&[r, g, b]| u32::from_le_bytes([r, g, b, 0]));
        let mut counts: Vec<_> = samples.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as f64)).collect();
        let mut clusters = Vec::from_iter((!counts.is_empty()).then(|| Cluster::of(&counts, 0..counts.len())));
        while clusters.len() < usize::from(CLEAR) {
            let divisible = clusters.iter_mut().filter(|cluster| cluster.members.len() > 1);
            let Some(worst) = divisible.max_by(|a, b| a.error.total_cmp(&b.error)) else { break };
            let (Range { start, end }, axis) = (worst.members.clone(), worst.widest_axis);
            let members = &mut counts[start..end];
            members.sort_unstable_by_key(|(colour, _)| colour[axis]);
            let below = members.partition_point(|(colour, _)| f64::from(colour[axis]) <= worst.mean[axis]);
            let middle = start + below.clamp(1, members.len() - 1);
            *worst = Cluster::of(&counts, start..middle);
            clusters.push(Cluster::of(&counts, middle..end));
        }
        let mut colours: Vec<Rgb> = clusters.iter().map(|cluster| cluster.mean.map(|c| c.round() as u8)).collect();
        // From dark to light, so that sorting a mix by index sorts it by brightness.
        colours.sort_by_key(|&[r, g, b]| 2 * u32::from(r) + 5 * u32::from(g) + u32::from(b));
        let channels = [0, 1, 2].map(|axis| colours.iter().map(|colour| f32::from(colour[axis])).collect());
        Self { colours, channels, cache: vec![None; 1 << CACHE_BITS] }
    }

    /// The index of the nearest entry, and its squared distance.
    fn nearest(&self, [r, g, b]: [f32; 3]) -> (u8, f32) {
        let [reds, greens, blues] = &self.channels;
        // Positive floats sort as their bits do, so the index can ride in the last 8, which hardly matter.
        let keys = reds.iter().zip(greens).zip(blues).zip(0..i32::MAX).map(|(((red, green), blue), index)| {
            let distance = (red - r) * (red - r) + (green - g) * (green - g) + (blue - b) * (blue - b);
            (distance.to_bits() as i32 & !0xff) | index
        });
        let best = keys.fold(i32::MAX, i32::min);
        (best as u8, f32::from_bits(best as u32 & !0xff))
    }

    /// The mean squared distance from `colours`, of which there must be some, to their nearest entries.
    fn error(&self, colours: &[Rgb]) -> f64 {
        let distances = sample(colours, ERROR_SAMPLES).map(|colour| f64::from(self.nearest(colour.map(f32::from)).1));
        let (sum, count) = distances.fold((0.0, 0.0), |(sum, count), distance| (sum + distance, count + 1.0));
        sum / count
    }

    /// Pattern dithering: picks, by place alone, one of a few entries that average to `colour`. Error diffusion would
    /// carry each change across the rest of the frame.
    fn dither(&mut self, colour: Rgb, x: usize, y: usize) -> u8 {
        let [r, g, b] = colour;
        let slot = (scramble(u32::from_le_bytes([r, g, b, 0])) >> (32 - CACHE_BITS)) as usize;
        let mix = match self.cache[slot] {
            Some((cached, mix)) if cached == colour => mix,
            _ => {
                let mix = self.mix(colour);
                self.cache[slot] = Some((colour, mix));
                mix
            }
        };
        // The R2 sequence: as even as a Bayer matrix, without its cross-hatching.
        let threshold = (x as u32).wrapping_mul(0xc13f_a9a9).wrapping_add((y as u32).wrapping_mul(0x91e1_0da5));
        mix[(threshold >> (32 - MIX.ilog2())) as usize]
    }

    /// Each entry makes up for what those before it missed.
    fn mix(&self, colour: Rgb) -> [u8; MIX] {
        let colour = colour.map(f32::from);
        let mut wanted = colour;
        let mut mix = [0; MIX].map(|_| {
            let index = self.nearest(wanted).0;
            let found = self.colours.get(usize::from(index)).map_or(colour, |found| found.map(f32::from));
            wanted = [0, 1, 2].map(|axis| wanted[axis] + colour[axis] - found[axis]);
            index
        });
        mix.sort_unstable();
        mix
    }
}

/// Colours that will share one palette entry.
struct Cluster {
    members: Range<usize>,
    mean: [f64; 3],
    error: f64,
    widest_axis: usize,
}

impl Cluster {
    fn of(counts: &[(Rgb, f64)], members: Range<usize>) -> Self {
        let (mut total, mut sums, mut squares) = (0.0, [0.0; 3], [0.0; 3]);
        for &(colour, count) in &counts[members.clone()] {
            total += count;
            for (axis, value) in colour.map(f64::from).into_iter().enumerate() {
                sums[axis] += count * value;
                squares[axis] += count * value * value;
            }
        }
        let mean = sums.map(|sum| sum / total);
        let errors = [0, 1, 2].map(|axis| squares[axis] - sums[axis] * mean[axis]);
        let widest_axis = (0..3).max_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0);
        Self { members, mean, error: errors.iter().sum(), widest_axis }
    }
}

#[cfg(test)]
mod tests {
    use super::super::film::testing::{decode, probe, spec, write};
    use super::super::spec::FilmFormat::Gif;
    use super::*;

    const SIDE: u32 = 128;
    const AREA: usize = (SIDE * SIDE) as usize;

    /// A dark gradient of some thousand colours.
    fn sky(x: u32, y: u32) -> [u8; 4] {
        [(5 + x / 4) as u8, (10 + y / 3) as u8, (30 + (x + y) / 4) as u8, 255]
    }

    /// The worst difference in any channel between the means of 8x8 blocks, which is what the eye sees of a dither.
    fn worst_block_error(given: &[u8], shown: &[[u8; 4]]) -> f64 {
        let mut sums = vec![[0.0_f64; 3]; AREA / 64];
        for (at, (given, shown)) in given.chunks(4).zip(shown).enumerate() {
            let (x, y) = (at % SIDE as usize, at / SIDE as usize);
            for (axis, sum) in sums[y / 8 * SIDE as usize / 8 + x / 8].iter_mut().enumerate() {
                *sum += f64::from(given[axis]) - f64::from(shown[axis]);
            }
        }
        sums.as_flattened().iter().map(|sum| sum.abs() / 64.0).fold(0.0, f64::max)
    }

    #[test]
    fn late_colours_are_true_and_the_sky_holds_still() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("grow.gif");
        let in_tree = |frame, x, y| (48..80).contains(&x) && y < 16 * frame;
        let frames = write(&path, &spec(Gif, SIDE, SIDE, 6), |frame, x, y| match in_tree(frame, x, y) {
            true if y < 48 => [40, (100 + x + frame) as u8, 50, 255],
            true => [250, (100 + x) as u8, (120 + y) as u8, 255],
            false => sky(x, y),
        });
        let shown = decode(&path, "");
        assert_eq!(shown.len(), 6 * AREA);
        for (given, frame) in frames.iter().zip(shown.chunks(AREA)) {
            let error = worst_block_error(given, frame);
            assert!(error < 1.0, "{error}");
            let mut outside = (0..AREA).filter(|&at| !in_tree(5, at as u32 % SIDE, at as u32 / SIDE));
            assert!(outside.all(|at| frame[at] == shown[at]));
        }
    }

    #[test]
    fn what_a_moving_thing_uncovers_looks_as_it_did() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("wind.gif");
        for alpha in [false, true] {
            write(&path, &FilmSpec { alpha, ..spec(Gif, SIDE, SIDE, 5) }, |frame, x, y| {
                if x / 8 == frame % 4 { [200, 180, 20, 255] } else { sky(x, y) }
            });
            let shown = decode(&path, "");
            assert!(shown[..AREA] != shown[AREA..2 * AREA] && shown[..AREA] == shown[4 * AREA..]);
        }
    }

    #[test]
    fn transparency_has_one_bit_and_leaves_no_trail() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("clear.gif");
        // The first frame is empty.
        let frames = write(&path, &FilmSpec { alpha: true, ..spec(Gif, 9, 3, 4) }, |frame, x, _| {
            [200, 10 * x as u8, 7, if frame > 0 && x / 2 == frame { 128 } else { 127 }]
        });
        let shown = decode(&path, "");
        assert_eq!(shown.len(), 4 * 27);
        for (given, shown) in frames.concat().chunks(4).zip(shown) {
            assert_eq!(shown[3], if given[3] == 128 { 255 } else { 0 });
            assert!(shown[3] == 0 || shown[..3] == given[..3]);
        }
    }

    #[test]
    fn delays_add_up_and_the_film_loops() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("still.gif");
        write(&path, &spec(Gif, 4, 4, 6), |_, x, y| sky(x, y));
        assert_eq!(probe(&path, "packet=duration"), ["3", "4", "3", "3", "4", "3"]);
        let for_ever = b"NETSCAPE2.0\x03\x01\0\0";
        assert!(std::fs::read(&path).unwrap().windows(for_ever.len()).any(|bytes| bytes == for_ever));
    }
}
