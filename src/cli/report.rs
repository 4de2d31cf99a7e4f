//! What the program says: results on standard output; notes, progress and errors on standard error.

use crate::bench::tune;
use crate::engine::Step;
use crate::export::file::write_error;
use crate::export::staging::remove_unfinished;
use crate::gpu::adapter;
use crate::tree::Grower;
use crate::{Error, Options, Renderer, Result, Scene};
use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::cell::Cell;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const BAR_STEPS: u64 = 10_000;
/// Short jobs show no bar.
const BAR_DELAY: Duration = Duration::from_millis(300);
/// Where there is no terminal, as in a batch job's log, a line is written this often.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

/// How long a job has to stop by itself. A driver that is compiling a shader cannot be interrupted.
const GRACE: Duration = Duration::from_secs(1);

static STOPPED: AtomicBool = AtomicBool::new(false);

pub(super) fn note(message: impl Display) {
    // With standard error closed there is no one left to tell.
    let _ = writeln!(io::stderr(), "dendra: {message}");
}

pub(super) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref())
        .and_then(|()| out.flush())
        .map_err(|error| write_error("standard output".as_ref(), error))
}

/// Whether Ctrl-C or a request to terminate has arrived.
pub(super) fn is_stopped() -> bool {
    STOPPED.load(Ordering::Relaxed)
}

/// Opens a renderer, and says so if it is on a software adapter.
pub(super) fn open_renderer(options: &Options) -> Result<Renderer> {
    let renderer = tune::with_stored(Renderer::noting(options, |message| note(message))?)?;
    if renderer.gpu.is_software() {
        note(format!("running on the CPU, with the software adapter {}; a GPU is much faster", renderer.gpu.info.name));
    }
    Ok(renderer)
}

/// Says so if `--memory` was too little for the shadows of what has been drawn.
pub(super) fn note_coarse_shadows(renderer: &Renderer) {
    let (given, missing) = (renderer.budget.memory >> 20, renderer.stats.missing_bytes.div_ceil(1 << 20));
    if missing > 0 {
        note(format!(
            "--memory {given} made the shadows coarser; give {} or more for their full detail",
            given + missing
        ));
    }
}

/// A job's progress bar and its answer to Ctrl-C.
pub(super) struct Progress {
    bar: ProgressBar,
    start: Instant,
    next_shown: Cell<Duration>,
    on_terminal: bool,
}

impl Progress {
    /// From here on Ctrl-C asks the job to stop, and ends the program if it does not.
    pub fn start() -> Self {
        // If no handler can be set, Ctrl-C still ends the program, and still replaces no file.
        let _ = ctrlc::set_handler(|| {
            STOPPED.store(true, Ordering::Relaxed);
            std::thread::sleep(GRACE);
            remove_unfinished();
            note(format!("error: {}", Error::cancelled()));
            std::process::exit(1);
        });
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {msg:<18}").expect("the template is valid");
        let (bar, on_terminal) = (ProgressBar::hidden().with_style(style), io::stderr().is_terminal());
        bar.set_length(BAR_STEPS);
        Self {
            bar,
            start: Instant::now(),
            next_shown: Cell::new(if on_terminal { BAR_DELAY } else { LOG_INTERVAL }),
            on_terminal,
        }
    }

    /// Says something without tearing the bar.
    pub fn note(&self, message: impl Display) {
        self.bar.suspend(|| note(message));
    }

    /// Shows how much is done, from 0 to 1, and returns whether to go on.
    pub fn update(&self, done: f64) -> bool {
        let elapsed = self.start.elapsed();
        if elapsed >= self.next_shown.get() && done > 0.002 {
            let left =
                HumanDuration(Duration::from_secs_f64((elapsed.as_secs_f64() * (1.0 - done) / done).clamp(0.0, 1e9)));
            if self.on_terminal {
                if self.bar.is_hidden() {
                    self.bar.set_draw_target(ProgressDrawTarget::stderr());
                }
                self.bar.set_message(format!("{left} left"));
                self.bar.set_position((done * BAR_STEPS as f64) as u64);
            } else {
                note(format!("{:.0}% done, about {left} left", 100.0 * done));
            }
            self.next_shown.set(elapsed + if self.on_terminal { Duration::from_millis(100) } else { LOG_INTERVAL });
        }
        !is_stopped()
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// What `--stats` prints.
pub(super) struct Tally {
    start: Instant,
    /// Segments grown on the CPU, for a table or an SVG.
    pub segments: u64,
    pub device_start: f64,
    /// Time spent waiting for the encoder, which otherwise runs alongside.
    pub encode: f64,
}

impl Tally {
    pub fn start() -> Self {
        Self { start: Instant::now(), segments: 0, device_start: 0.0, encode: 0.0 }
    }

    pub fn open_renderer(&mut self, options: &Options) -> Result<Renderer> {
        let start = Instant::now();
        open_renderer(options).inspect(|_| self.device_start = start.elapsed().as_secs_f64())
    }

    /// Opens the renderer when it is first needed.
    pub fn renderer<'a>(&mut self, slot: &'a mut Option<Renderer>, options: &Options) -> Result<&'a mut Renderer> {
        Ok(match slot {
            Some(renderer) => renderer,
            none => none.insert(self.open_renderer(options)?),
        })
    }

    pub fn print(&self, scene: &Scene, renderer: Option<&Renderer>) -> Result<()> {
        let growth = match renderer {
            _ if Grower::new(&scene.0).traits.streamed => "streamed",
            Some(_) => "gpu",
            None => "host",
        };
        let stats = renderer.map(|renderer| renderer.stats).unwrap_or_default();
        let steps = Step::NAMES
            .into_iter()
            .zip(stats.seconds)
            .chain([("device_start", self.device_start), ("encode", self.encode)]);
        let [submissions, waits] = renderer.map_or([0; 2], |renderer| renderer.gpu.traffic());
        let report = serde_json::json!({
            "adapter": renderer.map(Renderer::adapter),
            "driver": renderer.map(|renderer| adapter::driver(&renderer.gpu.info)),
            "segments_grown": stats.segments + self.segments,
            "growth": growth,
            "seconds": self.start.elapsed().as_secs_f64(),
            "stages": steps.map(|(name, seconds)| (name.to_owned(), seconds.into())).collect::<serde_json::Map<_, _>>(),
            "longest_submission": stats.longest_submission,
            "submissions": submissions,
            "waits": waits,
            "retries": stats.retries,
        });
        print(format!("{report}\n"))
    }
}
