//! MP4 and WebM, by piping raw frames to `ffmpeg`.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};

use super::file::{AtomicFile, write_error};
use super::spec::{FilmFormat, FilmSpec};
use crate::error::{Error, Result};
use crate::scene::recipe::packing;

/// The limit of x264; few players take even that.
pub(super) const MAX_SIDE: u32 = 16_384;

const POLL: Duration = Duration::from_millis(10);
/// How long ffmpeg may take over one frame before it counts as stuck.
const STALL: Duration = Duration::from_secs(600);
/// How long a failing ffmpeg gets to say why.
const LAST_WORDS: Duration = Duration::from_secs(2);
const TAIL_BYTES: usize = 4096;
const TAIL_LINES: usize = 6;

/// Left alone, ffmpeg converts with BT.601 and tags nothing, and players then assume BT.709 and shift the colours.
/// The transfer is sRGB's, as the pixels are.
/// The tags are set on the frames and on the stream, since versions differ in which they read.
const CONVERSION: &str = "-vf scale=out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd+full_chroma_inp,\
    setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv \
    -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv";
/// `aq-mode 3` spends bits on dark gradients, where banding shows first.
const H264: &str = "-c:v libx264 -crf 16 -aq-mode 3 -movflags +faststart -f mp4";
const VP9: &str = "-c:v libvpx-vp9 -crf 22 -b:v 0 -deadline good -cpu-used 4 -row-mt 1 -f webm";

pub(super) struct FfmpegWriter {
    // Declared first, so that ffmpeg has gone before its file is removed.
    child: KillOnDrop,
    /// To the thread that feeds the pipe, so that the next frame renders meanwhile and no wait here is unbounded.
    frames: Option<Sender<Vec<u8>>>,
    /// A message for each frame that ffmpeg has taken whole.
    taken: Receiver<()>,
    in_flight: bool,
    stderr_tail: Receiver<String>,
    file: AtomicFile,
    /// Holds the film when the target is a pipe or a device, since both containers are finished by seeking.
    spool: Option<TempPath>,
    /// The film's tags, which are too long for a command line.
    _tags: TempPath,
    /// The file that ffmpeg writes.
    output: PathBuf,
    path: PathBuf,
}

impl FfmpegWriter {
    pub(super) fn start(program: &str, file: AtomicFile, path: &Path, spec: &FilmSpec) -> Result<Self> {
        let failed = |error| write_error(path, error);
        let (output, spool) = match file.staging_path() {
            Some(staging) => (staging.to_owned(), None),
            None => {
                let spool = NamedTempFile::with_prefix("dendra-").map_err(failed)?.into_temp_path();
                (spool.to_path_buf(), Some(spool))
            }
        };
        let _tags = NamedTempFile::with_prefix("dendra-").map_err(failed)?.into_temp_path();
        fs::write(&_tags, format!(";FFMETADATA1\ncomment={}\n", packing::packet(&spec.recipe))).map_err(failed)?;
        let started = command(program, spec, &_tags, &output).spawn();
        let mut child = KillOnDrop(started.map_err(|error| not_started(path, &error))?);
        let (Some(mut stdin), Some(stderr)) = (child.0.stdin.take(), child.0.stderr.take()) else {
            return Err(not_started(path, &io::Error::other("it has no pipes")));
        };

        // Both threads end when their pipe or channel closes.
        let (frames, queue) = mpsc::channel::<Vec<u8>>();
        let (acknowledge, taken) = mpsc::channel();
        let width = spec.width as usize;
        let feed = move || {
            queue.iter().try_for_each(|frame| {
                send_frame(&mut stdin, &frame, width).ok().and_then(|()| acknowledge.send(()).ok())
            })
        };
        thread::Builder::new().name("ffmpeg stdin".into()).spawn(feed).map_err(failed)?;
        let (report, stderr_tail) = mpsc::channel();
        let listen = move || report.send(tail_of(stderr));
        thread::Builder::new().name("ffmpeg stderr".into()).spawn(listen).map_err(failed)?;

        let path = path.to_owned();
        Ok(Self { child, frames: Some(frames), taken, in_flight: false, stderr_tail, file, spool, _tags, output, path })
    }

    pub(super) fn write_frame(&mut self, frame: Vec<u8>) -> Result<()> {
        self.await_frame(&|| false)?;
        self.in_flight = true;
        if let Some(frames) = &self.frames {
            // If the feeder has gone, the wait for this frame says so.
            let _ = frames.send(frame);
        }
        Ok(())
    }

    pub(super) fn finish(mut self, cancelled: &dyn Fn() -> bool) -> Result<AtomicFile> {
        let outcome = self.await_frame(cancelled).and_then(|()| self.await_exit(cancelled));
        // Ctrl-C reaches ffmpeg too, and its death is then no fault.
        if cancelled() {
            return Err(Error::cancelled());
        }
        outcome?;
        if let Some(spool) = &self.spool {
            let copied = File::open(spool).and_then(|mut film| io::copy(&mut film, &mut self.file));
            copied.map_err(|error| write_error(&self.path, error))?;
        }
        Ok(self.file)
    }

    fn await_frame(&mut self, cancelled: &dyn Fn() -> bool) -> Result<()> {
        if !std::mem::take(&mut self.in_flight) {
            return Ok(());
        }
        // Polls are counted rather than timed, so that a job suspended overnight does not look stuck.
        for _ in 0..STALL.as_millis() / POLL.as_millis() {
            match self.taken.recv_timeout(POLL) {
                Ok(()) => return Ok(()),
                Err(RecvTimeoutError::Timeout) if cancelled() => return Err(Error::cancelled()),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    let said = self.last_words();
                    let status = self.child.0.try_wait().ok().flatten().map(|status| format!(" ({status})"));
                    return Err(self.failure(&format!("stopped early{}", status.unwrap_or_default()), &said));
                }
            }
        }
        Err(self.failure(&format!("took no frame for {} minutes", STALL.as_secs() / 60), ""))
    }

    fn await_exit(&mut self, cancelled: &dyn Fn() -> bool) -> Result<()> {
        self.frames = None;
        let status = loop {
            match self.child.0.try_wait().map_err(|error| write_error(&self.path, error))? {
                Some(status) => break status,
                None if cancelled() => return Err(Error::cancelled()),
                None => thread::sleep(POLL),
            }
        };
        let said = self.last_words();
        if !status.success() {
            return Err(self.failure(&format!("failed ({status})"), &said));
        }
        // Some versions exit with 0 after "Error writing trailer" or "Error closing file".
        if said.contains("Error ") || !fs::metadata(&self.output).is_ok_and(|film| film.len() > 0) {
            return Err(self.failure("did not finish the film", &said));
        }
        Ok(())
    }

    fn last_words(&self) -> String {
        self.stderr_tail.recv_timeout(LAST_WORDS).unwrap_or_default()
    }

    fn failure(&self, what: &str, said: &str) -> Error {
        let remedy = if said.contains("No space left") {
            "the disk is full; free some space or write to another disk"
        } else {
            "check that it has libx264 and libvpx and enough memory, or write a GIF, an APNG or numbered PNGs"
        };
        let quote = if said.is_empty() { String::new() } else { format!(". It said:\n{said}") };
        Error::output(format!("cannot write {}: ffmpeg {what}; {remedy}{quote}", self.path.display()))
    }
}

struct KillOnDrop(Child);

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn command(program: &str, spec: &FilmSpec, tags: &Path, output: &Path) -> Command {
    let size = format!("{}x{}", spec.width.next_multiple_of(2), spec.height.next_multiple_of(2));
    // The protocol keeps a colon or a leading dash in a folder's name from meaning anything.
    let url = |path: &Path| OsString::from_iter(["file:".as_ref(), path.as_os_str()]);
    let mut command = Command::new(program);
    command
        .args("-hide_banner -nostats -loglevel error -xerror -y -f rawvideo -pixel_format rgba".split(' '))
        .args(["-video_size", &size, "-framerate", &spec.fps.to_string(), "-i", "pipe:0"])
        .args(["-f", "ffmetadata", "-i"])
        .arg(url(tags))
        .args(["-map_metadata", "1"])
        .args(CONVERSION.split(' '))
        .args(["-pix_fmt", if spec.alpha { "yuva420p" } else { "yuv420p" }])
        .args(if spec.format == FilmFormat::Mp4 { H264 } else { VP9 }.split(' '))
        .args(if spec.loops { seamless(spec) } else { Vec::new() })
        .arg(url(output))
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped());
    command
}

/// A key frame's errors have nothing to do with those of the frame before it, so the picture jumps there. A loop
/// therefore has few, and H.264's errors fade to almost none on both sides of the wrap. VP9's match there as they are.
fn seamless(spec: &FilmSpec) -> Vec<String> {
    /// A player must decode this many to seek.
    const MOST_BETWEEN_KEYS: u32 = 1800;
    /// The quantisers of the last frames. The first frame has the last of them.
    const FADE: [u32; 6] = [18, 15, 12, 9, 6, 4];
    let keys = ["-g".to_owned(), spec.frames.min(MOST_BETWEEN_KEYS).to_string()];
    let ends = (1..spec.frames).rev().zip(FADE.into_iter().rev()).chain([(0, FADE[5])]);
    let zones: Vec<String> = ends.map(|(frame, quantiser)| format!("{frame},{frame},q={quantiser}")).collect();
    let fade = ["-x264-params".to_owned(), format!("scenecut=0:zones={}", zones.join("/"))];
    keys.into_iter().chain(fade.into_iter().filter(|_| spec.format == FilmFormat::Mp4)).collect()
}

fn not_started(path: &Path, error: &io::Error) -> Error {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "is not on PATH".to_owned(),
        _ => format!("would not start ({error})"),
    };
    Error::output(format!(
        "cannot write {}: MP4 and WebM need the program ffmpeg, which {cause}; install it (Debian package `ffmpeg`), \
         or write a GIF, an APNG or numbered PNGs, which need no outside program",
        path.display()
    ))
}

/// 4:2:0 needs even sides, so an odd one gets its last column or row twice. A black edge would show.
fn send_frame(stdin: &mut ChildStdin, frame: &[u8], width: usize) -> io::Result<()> {
    let rows = frame.chunks_exact(4 * width);
    let extra_row = rows.clone().next_back().filter(|_| rows.len() % 2 == 1);
    let mut pipe = io::BufWriter::with_capacity(64 << 10, stdin);
    for row in rows.chain(extra_row) {
        pipe.write_all(row)?;
        pipe.write_all(&row[row.len() - 4 * (width % 2)..])?;
    }
    pipe.flush()
}

/// Reads to the end, so that ffmpeg never blocks on a full pipe, and keeps the last lines.
fn tail_of(mut stderr: impl Read) -> String {
    let mut tail = Vec::new();
    while stderr.by_ref().take(TAIL_BYTES as u64).read_to_end(&mut tail).is_ok_and(|count| count > 0) {
        tail.drain(..tail.len().saturating_sub(TAIL_BYTES));
    }
    let text = String::from_utf8_lossy(&tail);
    let lines: Vec<_> = text.trim().lines().collect();
    lines[lines.len().saturating_sub(TAIL_LINES)..].join("\n")
}

#[cfg(test)]
mod tests {
    use super::super::film::testing::{decode, probe, spec, write};
    use super::*;
    use crate::error::ErrorKind;

    /// Saturated enough that the wrong matrix is off by 20 levels.
    const COLOURS: [[u8; 4]; 3] = [[220, 30, 40, 255], [20, 200, 60, 255], [10, 14, 40, 255]];

    #[test]
    fn films_are_tagged_padded_and_true_in_colour() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("film");
        for (format, codec) in [(FilmFormat::Mp4, "h264"), (FilmFormat::WebM, "vp9")] {
            write(&path, &spec(format, 65, 33, 3), |frame, _, _| COLOURS[frame as usize]);
            let entries = "stream=codec_name,width,height,pix_fmt,color_range,color_space,color_transfer,\
                color_primaries,r_frame_rate";
            let tags = [codec, "66", "34", "yuv420p", "tv", "bt709", "iec61966-2-1", "bt709", "30/1"];
            assert_eq!(probe(&path, entries), tags);

            let shown = decode(&path, "");
            assert_eq!(shown.len(), 3 * 66 * 34);
            for (frame, colour) in shown.chunks(66 * 34).zip(COLOURS) {
                let worst = frame.iter().flat_map(|pixel| pixel.iter().zip(colour).map(|(a, b)| a.abs_diff(b))).max();
                assert!(worst <= Some(4), "{codec}: {colour:?} is off by {worst:?}");
            }
        }
    }

    #[test]
    fn webm_keeps_alpha() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("film.webm");
        let spec = FilmSpec { alpha: true, ..spec(FilmFormat::WebM, 48, 16, 2) };
        write(&path, &spec, |_, x, _| [200, 90, 30, [0, 128, 255][x as usize / 16]]);
        // ffmpeg's own VP9 decoder ignores alpha.
        let shown = decode(&path, "-c:v libvpx-vp9");
        for (x, opacity) in [(8, 0), (24, 128), (40, 255)] {
            assert!(shown[x][3].abs_diff(opacity) <= 2, "{:?}", shown[x]);
        }
    }

    #[test]
    fn odd_names_stay_names_and_the_index_comes_first() {
        let root = tempfile::tempdir().unwrap();
        for name in ["-x.mp4", "%d.mp4", "é 'b'.mp4"].into_iter().chain(cfg!(unix).then_some("a:b.mp4")) {
            let folder = root.path().join(name);
            fs::create_dir(&folder).unwrap();
            write(&folder.join(name), &spec(FilmFormat::Mp4, 1, 1, 1), |_, _, _| COLOURS[0]);
            let film = fs::read(folder.join(name)).unwrap();
            let find = |atom: &[u8]| film.windows(4).position(|bytes| bytes == atom).unwrap();
            assert!(find(b"moov") < find(b"mdat"));
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        }
    }

    fn start(program: &str, path: &Path) -> Result<FfmpegWriter> {
        FfmpegWriter::start(program, AtomicFile::create(path)?, path, &spec(FilmFormat::Mp4, 256, 256, 3))
    }

    fn feed(mut writer: FfmpegWriter) -> Result<AtomicFile> {
        (0..3).try_for_each(|_| writer.write_frame(vec![0; 256 * 256 * 4]))?;
        writer.finish(&|| false)
    }

    #[test]
    fn an_absent_failing_or_killed_ffmpeg_is_explained_and_harms_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("film.mp4");
        fs::write(&path, "earlier").unwrap();
        let mut killed = start("ffmpeg", &path).unwrap();
        killed.child.0.kill().unwrap();
        for (error, words) in [
            (start("dendra-no-such-program", &path).err(), "Debian package `ffmpeg`"),
            // ffprobe rejects the arguments, as an ffmpeg without the encoder would.
            (start("ffprobe", &path).and_then(feed).err(), "It said:\n"),
            (feed(killed).err(), "ffmpeg stopped early"),
        ] {
            let error = error.unwrap();
            assert_eq!(error.kind(), ErrorKind::Output);
            assert!(error.to_string().contains(words) && error.to_string().contains("film.mp4"), "{error}");
        }
        assert_eq!(fs::read(&path).unwrap(), b"earlier");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn only_the_end_of_a_long_complaint_is_kept() {
        let complaint: String = (0..5000).map(|line| format!("{line}\n")).collect();
        assert_eq!(tail_of(complaint.as_bytes()), "4994\n4995\n4996\n4997\n4998\n4999");
    }
}
