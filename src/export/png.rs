//! A streaming PNG encoder that filters and deflates on every core.
//!
//! A picture is cut into strips whose height depends only on its width. Each is deflated alone and ends on a byte
//! boundary, so the strips join into one zlib stream, the same whatever the thread count or the bands handed in.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::{Deflate, DeflateFlush};

use super::file::AtomicFile;
use super::spec::StillSpec;
use crate::scene::recipe::packing::deflated;
use crate::scene::recipe::{PNG_CHUNK, PNG_KEYWORD, PNG_SIGNATURE};

/// The format's limit on a side, a chunk's length and any other number.
pub(super) const MAX_NUMBER: u32 = i32::MAX as u32;

/// Measured at 4K against zlib-rs's level 6, level 2 is 3% larger in two fifths of the time on ink drawings, and 20%
/// larger in a fifth of the time on dithered skies. Level 1 has only fixed Huffman codes, which makes skies 80% larger.
/// Run-length coding alone misses repeated pixels: zlib's RLE strategy is no faster, and fdeflate is 30% larger on ink.
const LEVEL: i32 = 2;
const FILTER_NONE: u8 = 0;
const FILTER_SUB: u8 = 1;
/// Small enough to stay in cache, large enough that starting deflate afresh costs little.
const STRIP_BYTES: usize = 512 << 10;
/// Pixels allowed to wait for a worker: two 4K pictures, or one band if that is more.
const QUEUE_BYTES: usize = 64 << 20;
const MAX_WORKERS: usize = 32;
/// Pillow refuses a picture whose text inflates past 1 MiB, and libpng one with a chunk over 8 MB.
const MOST_TEXT_BYTES: usize = 512 << 10;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x5e];

/// Writes one still picture.
pub(super) struct PngWriter {
    compressor: Compressor,
    file: AtomicFile,
}

impl PngWriter {
    pub(super) fn new(mut file: AtomicFile, spec: &StillSpec) -> io::Result<Self> {
        let layout = Layout { sixteen_bit: spec.sixteen_bit, alpha: spec.alpha };
        write_header(&mut file, [spec.width, spec.height], layout, spec.dpi, &spec.recipe)?;
        let mut compressor = Compressor::new(layout)?;
        compressor.begin_picture(spec.width as usize, spec.height as usize);
        Ok(Self { compressor, file })
    }

    pub(super) fn write_rows(&mut self, rows: Vec<u8>) -> io::Result<()> {
        self.compressor.push(rows, |piece| write_chunk(&mut self.file, b"IDAT", &[&piece.bytes]))
    }

    pub(super) fn finish(mut self) -> io::Result<AtomicFile> {
        self.compressor.flush(|piece| write_chunk(&mut self.file, b"IDAT", &[&piece.bytes]))?;
        write_chunk(&mut self.file, b"IEND", &[])?;
        Ok(self.file)
    }
}

/// How pixels are stored. They always arrive as RGBA, at the same depth.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub sixteen_bit: bool,
    pub alpha: bool,
}

impl Layout {
    fn incoming_bytes(self) -> usize {
        if self.sixteen_bit { 8 } else { 4 }
    }

    fn stored_bytes(self) -> usize {
        self.incoming_bytes() / 4 * if self.alpha { 4 } else { 3 }
    }
}

/// Writes everything that comes before the pixels.
pub(super) fn write_header(
    out: &mut impl Write,
    [width, height]: [u32; 2],
    layout: Layout,
    dpi: Option<f64>,
    recipe: &str,
) -> io::Result<()> {
    out.write_all(&PNG_SIGNATURE)?;
    let depth = if layout.sixteen_bit { 16 } else { 8 };
    let colour_type = if layout.alpha { 6 } else { 2 };
    write_chunk(out, b"IHDR", &[&width.to_be_bytes(), &height.to_be_bytes(), &[depth, colour_type, 0, 0, 0]])?;

    // Perceptual intent, then the gamma and primaries that the standard gives for readers that know no sRGB.
    write_chunk(out, b"sRGB", &[&[0]])?;
    write_chunk(out, b"gAMA", &[&45_455_u32.to_be_bytes()])?;
    let primaries = [31_270, 32_900, 64_000, 33_000, 30_000, 60_000, 15_000, 6_000].map(u32::to_be_bytes);
    write_chunk(out, b"cHRM", &[primaries.as_flattened()])?;

    if let Some(dpi) = dpi {
        let per_metre = ((dpi / 0.0254).round() as u32).clamp(1, MAX_NUMBER).to_be_bytes();
        write_chunk(out, b"pHYs", &[&per_metre, &per_metre, &[1]])?;
    }
    write_chunk(out, b"tEXt", &[b"Software\0dendra ", env!("CARGO_PKG_VERSION").as_bytes()])?;
    let stream = deflated(recipe.as_bytes());
    if recipe.len() > MOST_TEXT_BYTES {
        stream.chunks(MOST_TEXT_BYTES).try_for_each(|part| write_chunk(out, PNG_CHUNK, &[part]))
    } else {
        // After the keyword: compressed, by zlib, with no language and no translated keyword.
        write_chunk(out, b"iTXt", &[PNG_KEYWORD.as_bytes(), &[0, 1, 0, 0, 0], &stream])
    }
}

/// A small square of RGBA, as a file in memory.
pub(super) fn of_square(side: u32, rgba: &[u8]) -> io::Result<Vec<u8>> {
    let (mut file, mut filtered) = (PNG_SIGNATURE.to_vec(), Vec::new());
    filter_strip(Layout { sixteen_bit: false, alpha: true }, side as usize, rgba, &mut filtered);
    write_chunk(&mut file, b"IHDR", &[&side.to_be_bytes(), &side.to_be_bytes(), &[8, 6, 0, 0, 0]])?;
    write_chunk(&mut file, b"IDAT", &[&deflated(&filtered)])?;
    write_chunk(&mut file, b"IEND", &[]).map(|()| file)
}

/// Writes one chunk whose data is `parts`, joined.
pub(super) fn write_chunk(out: &mut impl Write, kind: &[u8; 4], parts: &[&[u8]]) -> io::Result<()> {
    let length = i32::try_from(parts.iter().map(|part| part.len()).sum::<usize>())
        .map_err(|_| io::Error::other("a PNG chunk would pass 2 GiB"))?;
    out.write_all(&length.to_be_bytes())?;
    let mut crc = crc32fast::Hasher::new();
    for part in [kind.as_slice()].iter().chain(parts) {
        crc.update(part);
        out.write_all(part)?;
    }
    out.write_all(&crc.finalize().to_be_bytes())
}

/// The next part of a picture's zlib stream.
pub(super) struct Piece {
    pub bytes: Vec<u8>,
    pub starts_picture: bool,
}

/// Rows for a worker, borrowed from the band they came in.
struct Job {
    band: Arc<Vec<u8>>,
    range: Range<usize>,
    width: usize,
    ends_picture: bool,
    reply: Sender<io::Result<Deflated>>,
}

struct Deflated {
    bytes: Vec<u8>,
    adler: u32,
    filtered_bytes: usize,
}

/// A strip that has been sent to the workers.
struct Pending {
    reply: Receiver<io::Result<Deflated>>,
    pixel_bytes: usize,
    starts_picture: bool,
    ends_picture: bool,
}

/// Turns the rows of one picture after another into zlib streams, on worker threads.
pub(super) struct Compressor {
    layout: Layout,
    jobs: Option<Sender<Job>>,
    workers: Vec<JoinHandle<()>>,
    stop: Arc<AtomicBool>,
    width: usize,
    picture_bytes: usize,
    submitted_bytes: usize,
    /// The start of a strip that the last band did not complete.
    partial: Vec<u8>,
    pending: VecDeque<Pending>,
    pending_bytes: usize,
    adler: u32,
}

impl Compressor {
    pub(super) fn new(layout: Layout) -> io::Result<Self> {
        Self::with_workers(layout, thread::available_parallelism().map_or(1, usize::from).min(MAX_WORKERS))
    }

    fn with_workers(layout: Layout, count: usize) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel();
        let queue = Arc::new(Mutex::new(queue));
        let stop = Arc::new(AtomicBool::new(false));
        let spawn = |_| {
            let (queue, stop) = (queue.clone(), stop.clone());
            thread::Builder::new().name("png".into()).spawn(move || work(layout, &queue, &stop))
        };
        let workers = (0..count).map(spawn).collect::<io::Result<_>>()?;
        Ok(Self {
            layout,
            jobs: Some(jobs),
            workers,
            stop,
            width: 1,
            picture_bytes: 0,
            submitted_bytes: 0,
            partial: Vec::new(),
            pending: VecDeque::new(),
            pending_bytes: 0,
            adler: 1,
        })
    }

    /// Starts a picture, which must not be empty. All rows of the one before must have been pushed.
    pub(super) fn begin_picture(&mut self, width: usize, height: usize) {
        self.width = width;
        self.picture_bytes = width * height * self.layout.incoming_bytes();
        self.submitted_bytes = 0;
    }

    /// Queues whole rows and gives `sink` the pieces that are ready. Waits only while the queue is over its limit.
    pub(super) fn push(&mut self, band: Vec<u8>, sink: impl FnMut(Piece) -> io::Result<()>) -> io::Result<()> {
        let row_bytes = self.width * self.layout.incoming_bytes();
        let full_strip_bytes = (STRIP_BYTES / row_bytes).max(1) * row_bytes;
        let band = Arc::new(band);
        let mut start = 0;
        while start < band.len() && self.submitted_bytes < self.picture_bytes {
            let strip_bytes = full_strip_bytes.min(self.picture_bytes - self.submitted_bytes);
            let range = start..band.len().min(start + strip_bytes - self.partial.len());
            start = range.end;
            if range.len() == strip_bytes {
                self.submit(band.clone(), range);
                continue;
            }
            self.partial.extend_from_slice(&band[range]);
            if self.partial.len() == strip_bytes {
                let strip = std::mem::take(&mut self.partial);
                self.submit(Arc::new(strip), 0..strip_bytes);
            }
        }
        self.drain(QUEUE_BYTES.max(band.len()), sink)
    }

    /// Waits for every remaining piece.
    pub(super) fn flush(&mut self, sink: impl FnMut(Piece) -> io::Result<()>) -> io::Result<()> {
        self.drain(0, sink)
    }

    fn submit(&mut self, band: Arc<Vec<u8>>, range: Range<usize>) {
        let pixel_bytes = range.len();
        let starts_picture = self.submitted_bytes == 0;
        self.submitted_bytes += pixel_bytes;
        let ends_picture = self.submitted_bytes == self.picture_bytes;
        let (sender, reply) = mpsc::channel();
        if let Some(jobs) = &self.jobs {
            // A job that cannot be sent drops its reply channel, which `drain` reports.
            let _ = jobs.send(Job { band, range, width: self.width, ends_picture, reply: sender });
        }
        self.pending.push_back(Pending { reply, pixel_bytes, starts_picture, ends_picture });
        self.pending_bytes += pixel_bytes;
    }

    fn drain(&mut self, limit_bytes: usize, mut sink: impl FnMut(Piece) -> io::Result<()>) -> io::Result<()> {
        while let Some(&Pending { ref reply, pixel_bytes, starts_picture, ends_picture }) = self.pending.front() {
            let strip = match reply.try_recv() {
                Ok(strip) => strip?,
                Err(_) if self.pending_bytes <= limit_bytes => break,
                Err(_) => reply.recv().map_err(|_| io::Error::other("the PNG encoder stopped"))??,
            };
            self.pending.pop_front();
            self.pending_bytes -= pixel_bytes;

            let mut bytes = strip.bytes;
            if starts_picture {
                bytes.splice(0..0, ZLIB_HEADER);
                self.adler = 1;
            }
            self.adler = adler32_combine(self.adler, strip.adler, strip.filtered_bytes as u64);
            if ends_picture {
                bytes.extend(self.adler.to_be_bytes());
            }
            sink(Piece { bytes, starts_picture })?;
        }
        Ok(())
    }
}

impl Drop for Compressor {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        self.jobs = None;
        for worker in self.workers.drain(..) {
            let _ = worker.join();
        }
    }
}

fn work(layout: Layout, queue: &Mutex<Receiver<Job>>, stop: &AtomicBool) {
    let next_job = || queue.lock().ok()?.recv().ok().filter(|_| !stop.load(Ordering::Relaxed));
    let (mut filtered, mut scratch) = (Vec::new(), Vec::new());
    while let Some(Job { band, range, width, ends_picture, reply }) = next_job() {
        filter_strip(layout, width, &band[range], &mut filtered);
        drop(band);
        let flush = if ends_picture { DeflateFlush::Finish } else { DeflateFlush::SyncFlush };
        // A fresh state, so that the bytes cannot depend on which strips this worker had before.
        let bytes = deflate(Deflate::new(LEVEL, false, 15), &filtered, flush, &mut scratch);
        let (adler, filtered_bytes) = (adler32(1, &filtered), filtered.len());
        let _ = reply.send(bytes.map(|bytes| Deflated { bytes, adler, filtered_bytes }));
    }
}

fn deflate(mut state: Deflate, input: &[u8], flush: DeflateFlush, scratch: &mut Vec<u8>) -> io::Result<Vec<u8>> {
    // The bound does not count the marker of a sync flush.
    scratch.resize(zlib_rs::compress_bound(input.len()) + 16, 0);
    state.compress(input, scratch, flush).map_err(|error| io::Error::other(error.as_str()))?;
    let length = state.total_out() as usize;
    if state.total_in() != input.len() as u64 || length == scratch.len() {
        return Err(io::Error::other("too much data to compress at once"));
    }
    Ok(scratch[..length].to_vec())
}

/// One filter serves a strip, since trying each on every row costs more than it saves. Ink on a flat ground is 14%
/// smaller unfiltered. On skies Sub is within 3% of the best, and it needs nothing from the strip above.
fn choose_filter(first_row: &[u8], pixel_bytes: usize) -> u8 {
    let samples = first_row.chunks_exact(pixel_bytes).step_by(16);
    let ground = samples.clone().filter(|pixel| first_row.starts_with(pixel)).count();
    if 2 * ground > samples.len() { FILTER_NONE } else { FILTER_SUB }
}

fn filter_strip(layout: Layout, width: usize, pixels: &[u8], filtered: &mut Vec<u8>) {
    let step = layout.incoming_bytes();
    let (row_bytes, line_bytes) = (width * step, 1 + width * layout.stored_bytes());
    filtered.resize(pixels.len() / row_bytes * line_bytes, 0);
    let filter = choose_filter(&pixels[..row_bytes], step);
    let mut rgba = vec![0; row_bytes];
    for (row, line) in pixels.chunks_exact(row_bytes).zip(filtered.chunks_exact_mut(line_bytes)) {
        rgba.copy_from_slice(row);
        // Sub works byte by byte, so it can go first, as one vector loop, and the bytes be rearranged afterwards.
        if filter == FILTER_SUB {
            for (byte, left) in rgba[step..].iter_mut().zip(row) {
                *byte = byte.wrapping_sub(*left);
            }
        }
        if layout.sixteen_bit {
            for sample in rgba.as_chunks_mut().0 {
                *sample = u16::from_ne_bytes(*sample).to_be_bytes();
            }
        }
        line[0] = filter;
        match (layout.alpha, layout.sixteen_bit) {
            (true, _) => line[1..].copy_from_slice(&rgba),
            (false, false) => drop_alpha::<4, 3>(&rgba, &mut line[1..]),
            (false, true) => drop_alpha::<8, 6>(&rgba, &mut line[1..]),
        }
    }
}

/// Keeps the first `RGB` bytes of every `RGBA`.
fn drop_alpha<const RGBA: usize, const RGB: usize>(from: &[u8], to: &mut [u8]) {
    for (from, to) in from.as_chunks::<RGBA>().0.iter().zip(to.as_chunks_mut::<RGB>().0) {
        to.copy_from_slice(&from[..RGB]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LAYOUT: Layout = Layout { sixteen_bit: false, alpha: false };

    #[test]
    fn the_bytes_depend_on_neither_threads_nor_bands() {
        let (width, height) = (701, 600);
        let pixels: Vec<u8> = (0..width * height * 4).map(|i: usize| (i / 7 % 251 + i / 9001) as u8).collect();
        let compress = |workers, band_rows: usize| {
            let mut pieces = Vec::new();
            let mut keep = |piece: Piece| {
                pieces.push(piece.bytes);
                Ok(())
            };
            let mut compressor = Compressor::with_workers(LAYOUT, workers).unwrap();
            compressor.begin_picture(width, height);
            for band in pixels.chunks(band_rows * width * 4) {
                compressor.push(band.to_vec(), &mut keep).unwrap();
            }
            compressor.flush(keep).unwrap();
            pieces
        };
        let expected = compress(1, height);
        assert_eq!(expected.len(), 4);
        for (workers, band_rows) in [(2, 1), (3, 186), (5, 187), (4, 450)] {
            assert!(compress(workers, band_rows) == expected, "{workers} workers, bands of {band_rows}");
        }
    }

    #[test]
    fn the_queue_is_bounded() {
        let mut compressor = Compressor::with_workers(LAYOUT, 1).unwrap();
        compressor.begin_picture(4096, 1 << 16);
        for _ in 0..3 {
            compressor.push(vec![0; QUEUE_BYTES / 2], |_| Ok(())).unwrap();
            assert!(compressor.pending_bytes <= QUEUE_BYTES);
        }
    }
}
