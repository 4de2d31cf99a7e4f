//! Films, written frame by frame.

use std::path::{Path, PathBuf};

use super::apng::ApngWriter;
use super::ffmpeg::{self, FfmpegWriter};
use super::file::{AtomicFile, write_error};
use super::gif::{self, GifWriter};
use super::png;
use super::spec::{FilmFormat, FilmSpec};
use crate::error::{Error, Result};

impl FilmSpec {
    fn check(&self) -> Result<()> {
        let Self { format, width, height, frames, fps, .. } = *self;
        let (name, max_side) = match format {
            FilmFormat::Gif => ("a GIF", gif::MAX_SIDE),
            FilmFormat::Apng => ("an APNG", png::MAX_NUMBER),
            FilmFormat::Mp4 => ("an MP4", ffmpeg::MAX_SIDE),
            FilmFormat::WebM => ("a WebM", ffmpeg::MAX_SIDE),
        };
        let problem = if width.min(height) == 0 || width.max(height) > max_side {
            format!("{name} cannot be {width}x{height}; choose sides from 1 to {max_side}, or write numbered PNGs")
        } else if frames == 0 {
            "a film needs a frame; ask for 1 or more".into()
        } else if !(0.01..=1000.0).contains(&fps) {
            format!("a film cannot have {fps} frames a second; choose from 0.01 to 1000")
        } else if format == FilmFormat::Gif && fps > gif::MAX_FPS {
            format!("a GIF plays at most {} frames a second, not {fps}; lower the rate or write an APNG", gif::MAX_FPS)
        } else if format == FilmFormat::Mp4 && self.alpha {
            "an MP4 cannot be transparent; write a WebM, an APNG or a GIF".into()
        } else {
            return Ok(());
        };
        Err(Error::input(problem))
    }
}

enum Encoder {
    Gif(Box<GifWriter>),
    Apng(Box<ApngWriter>),
    Ffmpeg(Box<FfmpegWriter>),
}

/// A film on its way to a file. Dropped before [`finish`](Self::finish), it leaves no file and no process.
pub(crate) struct FilmWriter {
    /// `None` after a failed write, so that a file with a gap in it cannot be finished.
    encoder: Option<Encoder>,
    path: PathBuf,
    frame_bytes: usize,
    frames_left: u32,
}

impl FilmWriter {
    pub(crate) fn create(path: &Path, spec: &FilmSpec) -> Result<Self> {
        spec.check().map_err(|error| error.about(path.display()))?;
        let file = AtomicFile::create(path)?;
        let failed = |error| write_error(path, error);
        let encoder = match spec.format {
            FilmFormat::Gif => Encoder::Gif(GifWriter::new(file, spec).map_err(failed)?.into()),
            FilmFormat::Apng => Encoder::Apng(ApngWriter::new(file, spec).map_err(failed)?.into()),
            FilmFormat::Mp4 | FilmFormat::WebM => {
                Encoder::Ffmpeg(FfmpegWriter::start("ffmpeg", file, path, spec)?.into())
            }
        };
        let frame_bytes = spec.width as usize * spec.height as usize * 4;
        Ok(Self { encoder: Some(encoder), path: path.to_owned(), frame_bytes, frames_left: spec.frames })
    }

    /// Takes the next frame, as packed sRGB RGBA with straight alpha.
    pub(crate) fn write_frame(&mut self, rgba8: Vec<u8>) -> Result<()> {
        if rgba8.len() != self.frame_bytes || self.frames_left == 0 {
            return Err(self.misuse(&format!("a frame of {} bytes was not expected", rgba8.len())));
        }
        let mut encoder = self.take_encoder()?;
        let failed = |error| write_error(&self.path, error);
        match &mut encoder {
            Encoder::Gif(gif) => gif.write_frame(rgba8).map_err(failed)?,
            Encoder::Apng(apng) => apng.write_frame(rgba8).map_err(failed)?,
            Encoder::Ffmpeg(ffmpeg) => ffmpeg.write_frame(rgba8)?,
        }
        self.encoder = Some(encoder);
        self.frames_left -= 1;
        Ok(())
    }

    /// Waits for the encoder and puts the file in place, unless `cancelled` turns true first.
    pub(crate) fn finish(mut self, cancelled: &dyn Fn() -> bool) -> Result<()> {
        if cancelled() {
            return Err(Error::cancelled());
        }
        let encoder = self.take_encoder()?;
        if self.frames_left > 0 {
            return Err(self.misuse(&format!("{} frames are missing", self.frames_left)));
        }
        let failed = |error| write_error(&self.path, error);
        let file = match encoder {
            Encoder::Gif(gif) => gif.finish().map_err(failed)?,
            Encoder::Apng(apng) => apng.finish().map_err(failed)?,
            Encoder::Ffmpeg(ffmpeg) => ffmpeg.finish(cancelled)?,
        };
        file.commit()
    }

    fn take_encoder(&mut self) -> Result<Encoder> {
        self.encoder.take().ok_or_else(|| self.misuse("writing went on after a failure"))
    }

    fn misuse(&self, cause: &str) -> Error {
        Error::output(format!("{cause}; this is a bug in dendra, please report it")).about(self.path.display())
    }
}

/// Writes films and reads them back with ffmpeg, for the tests of every format.
#[cfg(test)]
pub(super) mod testing {
    use std::process::Command;

    use super::*;

    pub(crate) fn spec(format: FilmFormat, width: u32, height: u32, frames: u32) -> FilmSpec {
        FilmSpec { format, width, height, frames, fps: 30.0, loops: true, alpha: false, recipe: "depth = 3\n".into() }
    }

    /// Writes the film whose pixels are `paint(frame, x, y)`, and returns its frames.
    pub(crate) fn write(path: &Path, spec: &FilmSpec, paint: impl Fn(u32, u32, u32) -> [u8; 4]) -> Vec<Vec<u8>> {
        let width = spec.width;
        let frame = |frame| (0..width * spec.height).flat_map(|i| paint(frame, i % width, i / width)).collect();
        let frames: Vec<Vec<u8>> = (0..spec.frames).map(frame).collect();
        let mut writer = FilmWriter::create(path, spec).unwrap();
        frames.iter().for_each(|frame| writer.write_frame(frame.clone()).unwrap());
        writer.finish(&|| false).unwrap();
        frames
    }

    fn run(program: &str, before: &str, path: &Path, after: &str) -> Vec<u8> {
        let output = Command::new(program)
            .args(["-v", "error"])
            .args(before.split_whitespace())
            .args(["-i", &format!("file:{}", path.display())])
            .args(after.split_whitespace())
            .output()
            .expect("these tests need ffmpeg and ffprobe");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    /// Every frame's RGBA pixels, one frame after another.
    pub(crate) fn decode(path: &Path, input_options: &str) -> Vec<[u8; 4]> {
        let raw = "-vsync passthrough -sws_flags accurate_rnd+full_chroma_int -f rawvideo -pix_fmt rgba -";
        run("ffmpeg", input_options, path, raw).as_chunks().0.to_vec()
    }

    pub(crate) fn probe(path: &Path, entries: &str) -> Vec<String> {
        let text = run("ffprobe", "-of default=nw=1:nk=1", path, &format!("-show_entries {entries}"));
        String::from_utf8(text).unwrap().lines().map(str::to_owned).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::FilmFormat::*;
    use super::testing::spec;
    use super::*;
    use crate::error::ErrorKind;

    #[test]
    fn an_unfinished_film_leaves_only_the_earlier_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("film");
        fs::write(&path, "earlier").unwrap();
        for format in [Gif, Apng, Mp4, WebM] {
            let start = |frames| {
                let mut writer = FilmWriter::create(&path, &spec(format, 16, 16, frames)).unwrap();
                assert!(writer.write_frame(vec![9; 5]).is_err());
                writer.write_frame(vec![9; 16 * 16 * 4]).unwrap();
                writer
            };
            drop(start(3));
            assert!(start(3).finish(&|| false).unwrap_err().to_string().contains("2 frames are missing"));
            assert_eq!(start(1).finish(&|| true).unwrap_err().kind(), ErrorKind::Cancelled);
            assert_eq!(fs::read(&path).unwrap(), b"earlier");
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        }
    }

    #[test]
    fn what_a_format_cannot_hold_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        for (spec, cause) in [
            (spec(Gif, 65_536, 1, 1), "65535"),
            (spec(Apng, 1, 1, 0), "needs a frame"),
            (FilmSpec { fps: 60.0, ..spec(Gif, 1, 1, 1) }, "at most 50"),
            (FilmSpec { fps: f64::NAN, ..spec(WebM, 1, 1, 1) }, "NaN"),
            (FilmSpec { alpha: true, ..spec(Mp4, 2, 2, 1) }, "transparent"),
        ] {
            let error = FilmWriter::create(&folder.path().join("film"), &spec).err().unwrap();
            assert_eq!(error.kind(), ErrorKind::Input);
            assert!(error.to_string().contains(cause), "{error}");
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_disk_is_reported() {
        for format in [Gif, Apng, Mp4, WebM] {
            let mut writer = FilmWriter::create(Path::new("/dev/full"), &spec(format, 16, 16, 1)).unwrap();
            let error = writer.write_frame(vec![9; 16 * 16 * 4]).and_then(|()| writer.finish(&|| false)).unwrap_err();
            assert!(error.to_string().contains("the disk is full"), "{error}");
        }
    }
}
