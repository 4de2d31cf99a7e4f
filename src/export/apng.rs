//! Animated PNG: lossless, looping, and storing only the box that changed in each frame.

use std::collections::VecDeque;
use std::io;

use super::file::AtomicFile;
use super::patch::Patch;
use super::png::{Compressor, Layout, Piece, write_chunk, write_header};
use super::spec::FilmSpec;

pub(super) struct ApngWriter {
    compressor: Compressor,
    chunks: FrameChunks,
    width: usize,
    previous: Vec<u8>,
}

impl ApngWriter {
    pub(super) fn new(mut file: AtomicFile, spec: &FilmSpec) -> io::Result<Self> {
        let layout = Layout { sixteen_bit: false, alpha: spec.alpha };
        write_header(&mut file, [spec.width, spec.height], layout, None, &spec.recipe)?;
        let plays_for_ever = [0; 4];
        write_chunk(&mut file, b"acTL", &[&spec.frames.to_be_bytes(), &plays_for_ever])?;
        let numerator = (f64::from(u16::MAX) / spec.fps).floor().min(1000.0);
        let delay = [numerator as u16, (numerator * spec.fps).round() as u16];
        Ok(Self {
            compressor: Compressor::new(layout)?,
            chunks: FrameChunks { file, delay, patches: VecDeque::new(), frames_begun: 0, sequence: 0 },
            width: spec.width as usize,
            previous: Vec::new(),
        })
    }

    pub(super) fn write_frame(&mut self, frame: Vec<u8>) -> io::Result<()> {
        let patch = Patch::of_changes(&self.previous, &frame, self.width);
        let rows = frame.chunks_exact(4 * self.width).skip(patch.top).take(patch.height);
        let pixels = rows.map(|row| &row[4 * patch.left..][..4 * patch.width]).collect::<Vec<_>>().concat();
        self.previous = frame;
        self.chunks.patches.push_back(patch);
        self.compressor.begin_picture(patch.width, patch.height);
        self.compressor.push(pixels, |piece| self.chunks.write(&piece))
    }

    pub(super) fn finish(mut self) -> io::Result<AtomicFile> {
        self.compressor.flush(|piece| self.chunks.write(&piece))?;
        write_chunk(&mut self.chunks.file, b"IEND", &[])?;
        Ok(self.chunks.file)
    }
}

/// Wraps compressed pieces in numbered chunks.
struct FrameChunks {
    file: AtomicFile,
    /// Seconds a frame, as a fraction.
    delay: [u16; 2],
    /// One for each frame that the compressor has yet to start giving back.
    patches: VecDeque<Patch>,
    frames_begun: u32,
    sequence: u32,
}

impl FrameChunks {
    fn write(&mut self, piece: &Piece) -> io::Result<()> {
        if piece.starts_picture
            && let Some(Patch { left, top, width, height }) = self.patches.pop_front()
        {
            let sequence = self.next_sequence();
            let place = [width, height, left, top].map(|pixels| (pixels as u32).to_be_bytes());
            let delay = self.delay.map(u16::to_be_bytes);
            // The patch stays on the canvas, and replaces what was there rather than blending with it.
            let dispose_and_blend = [0, 0];
            let parts = [&sequence, place.as_flattened(), delay.as_flattened(), &dispose_and_blend];
            write_chunk(&mut self.file, b"fcTL", &parts)?;
            self.frames_begun += 1;
        }
        // The first frame doubles as the still that readers without APNG show.
        if self.frames_begun == 1 {
            return write_chunk(&mut self.file, b"IDAT", &[&piece.bytes]);
        }
        let sequence = self.next_sequence();
        write_chunk(&mut self.file, b"fdAT", &[&sequence, &piece.bytes])
    }

    fn next_sequence(&mut self) -> [u8; 4] {
        let sequence = self.sequence;
        self.sequence = sequence.wrapping_add(1);
        sequence.to_be_bytes()
    }
}

#[cfg(test)]
mod tests {
    use std::fs::File;
    use std::io::BufReader;

    use super::super::film::testing::{decode, spec, write};
    use super::super::spec::FilmFormat;
    use super::*;
    use crate::scene::recipe::Carrier;

    #[test]
    fn every_frame_comes_back_exactly() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("film.png");
        for alpha in [false, true] {
            let spec = FilmSpec { alpha, fps: 29.97, ..spec(FilmFormat::Apng, 501, 300, 5) };
            // A square that moves and then rests, then a change of everything, which takes two strips.
            let frames = write(&path, &spec, |frame, x, y| {
                let in_square = (x / 10, y / 10) == (3 + frame.min(2), 7);
                let opacity = if alpha && !in_square { x as u8 } else { 255 };
                [x as u8, y as u8, if in_square { 200 } else { frame as u8 / 4 }, opacity]
            });
            assert!(decode(&path, "").as_flattened() == frames.concat());
            assert_eq!(Carrier::Png.read(File::open(&path).unwrap()).unwrap().text, spec.recipe);

            let mut reader = ::png::Decoder::new(BufReader::new(File::open(&path).unwrap())).read_info().unwrap();
            let animation = reader.info().animation_control.unwrap();
            assert_eq!((animation.num_frames, animation.num_plays), (5, 0));
            let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
            for size in [(501, 300), (20, 10), (20, 10), (1, 1), (501, 300)] {
                reader.next_frame(&mut pixels).unwrap();
                let control = reader.info().frame_control.unwrap();
                assert_eq!((control.width, control.height), size);
                assert_eq!((control.delay_num, control.delay_den), (1000, 29_970));
            }
        }
    }
}
