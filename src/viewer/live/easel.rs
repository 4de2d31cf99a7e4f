//! Draws a scene's frames in one pane.

use super::{Host, Pane};
use crate::engine::flight::Flight;
use crate::engine::navigate::pacer::Draft;
use crate::gpu::choice::{Choice, is_hopeless};
use crate::gpu::faults::guarded;
use crate::gpu::{Gpu, adapter};
use crate::scene::Document;
use crate::viewer::canvas::Canvas;
use crate::viewer::compositor::Compositor;
use crate::{Options, Renderer, Result};
use std::time::{Duration, Instant};

/// A device that has lasted this long was sound, so its loss starts the count of failures again.
const PROVEN: Duration = Duration::from_secs(60);

pub(super) struct Easel {
    /// Its place among the host's panes.
    pub place: usize,
    canvas: Canvas<Pane>,
    compositor: Compositor,
    picture: Option<wgpu::Texture>,
    flight: Flight,
    pub renderer: Renderer,
    /// Whether its last frame was a reduced one, for which new scenery is a long step.
    pub is_slow: bool,
}

/// Runs a show until it returns true. It is started again when it returns false, or loses its device as in a suspend.
pub(super) fn keep_up(note: fn(&str), mut show: impl FnMut() -> Result<bool>) -> Result<()> {
    let mut failures = 0;
    loop {
        let start = Instant::now();
        match guarded(&mut show).and_then(|outcome| outcome) {
            Ok(true) => return Ok(()),
            Ok(false) => {}
            Err(error) => {
                failures = if start.elapsed() > PROVEN { 1 } else { failures + 1 };
                if error.fault().is_none() || is_hopeless(&error, failures) {
                    return Err(error);
                }
                note(&format!("starting again: {}", error.cause()));
            }
        }
    }
}

impl Easel {
    /// One for each pane, on the best adapter that can show them all. Each has a renderer, which keeps its own tree.
    pub fn for_each(host: &dyn Host, options: &Options, note: fn(&str)) -> Result<Vec<Self>> {
        let Some(first) = host.panes().first() else { return Ok(Vec::new()) };
        let adapters = adapter::ranked(|descriptor| descriptor.with_display_handle(Box::new(first.clone())))?;
        Choice::new(options.adapter.as_deref(), note).open_among(adapters, |instance, adapter| {
            let gpu = Gpu::on(adapter)?;
            let easel = |(place, pane)| {
                let canvas = Canvas::new(pane, instance, adapter)?;
                let renderer = crate::bench::tune::with_stored(Renderer::on(gpu.clone(), options)?)?;
                let (compositor, flight) = (Compositor::new(&gpu, canvas.format), Flight::new(&gpu));
                Ok(Self { place, canvas, compositor, picture: None, flight, renderer, is_slow: false })
            };
            host.panes().iter().enumerate().map(easel).collect()
        })
    }

    fn draft(&mut self, document: &Document) -> Draft {
        self.flight.pacer.next(document.picture.size, &self.renderer.budget)
    }

    /// Draws a frame, and waits for it, so that the pacer hears how long it took.
    pub fn draw(&mut self, document: &Document) -> Result<()> {
        let draft = self.draft(document);
        self.is_slow = matches!(draft, Draft::Reduced(..));
        self.picture = Some(self.flight.draw(&mut self.renderer, document, draft)?);
        self.renderer.gpu.wait(None)?;
        self.flight.listen(&self.renderer.gpu).map(drop)
    }

    /// Makes the next frames of a view that holds still as fine as they can be.
    pub fn prepare(&mut self, document: &Document) -> Result<()> {
        self.draw(document)?;
        let draft = self.draft(document);
        self.flight.prepare(&mut self.renderer, document, draft, &|| true)
    }

    /// Draws the picture that `render` would.
    pub fn settle(&mut self, document: &Document) -> Result<()> {
        self.renderer.hear_of_frames();
        self.flight.settle(&mut self.renderer, document, &|_| true).map(|picture| self.picture = Some(picture))
    }

    /// Puts the last picture in the pane.
    pub fn show(&mut self, host: &mut dyn Host) -> Result<()> {
        let (gpu, size) = (&self.renderer.gpu, self.canvas.window.size);
        let pictures = self.picture.iter().map(|picture| (picture, 1.0));
        if let Some(target) =
            self.canvas.paint(gpu, size, |pass| self.compositor.draw(gpu, pass, pictures, None, (size, 0)))?
        {
            host.presenting(self.place);
            gpu.queue.present(target);
        }
        gpu.check()
    }
}
