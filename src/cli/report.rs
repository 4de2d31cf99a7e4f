//! What the program says: results on standard output; notes and errors on standard error.

use crate::bench::tune;
use crate::engine::Step;
use crate::export::file::write_error;
use crate::gpu::adapter;
use crate::tree::Grower;
use crate::{Options, Renderer, Result, Scene};
use indicatif::ProgressBar;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::Mutex;
use std::time::Instant;

/// The progress bar, while one shows.
pub(super) static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Says something without tearing the bar.
pub(super) fn note(message: impl Display) {
    // With standard error closed there is no one left to tell.
    let write = || _ = writeln!(io::stderr(), "dendra: {message}");
    match BAR.lock().ok().and_then(|bar| bar.clone()) {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

pub(super) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref())
        .and_then(|()| out.flush())
        .map_err(|error| write_error("standard output".as_ref(), error))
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
        let bearing = |[azimuth, altitude]: [f64; 2]| serde_json::json!({ "azimuth": azimuth, "altitude": altitude });
        let [sun, moon] = scene.0.bearings().map(|both| both.map(bearing)).unwrap_or_default();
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
            "sun": sun,
            "moon": moon,
        });
        print(format!("{report}\n"))
    }
}
