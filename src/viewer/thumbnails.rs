//! Small pictures of whole scenes, drawn one at a time on a thread and a device of their own. The presets' are stored.

use super::Wake;
use super::output::open_renderer;
use crate::engine::compose::picture::Request;
use crate::scene::Document;
use crate::scene::thumbnail;
use crate::{Options, Renderer, Result};
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;

const MOST_KEPT: usize = 120;

pub(super) struct Thumbnail {
    pub scene: Document,
    /// No other has it.
    pub number: u64,
    pub rgba: Result<Vec<u8>>,
}

struct Painter {
    /// None once it has been told to stop.
    scenes: Option<Sender<Document>>,
    finished: Receiver<(Document, Result<Vec<u8>>)>,
    is_stopped: Arc<AtomicBool>,
    is_busy: bool,
    thread: Option<JoinHandle<()>>,
}

impl Painter {
    fn start(options: Options, wake: Wake) -> Self {
        let ((scenes, queue), (report, finished)) = (mpsc::channel::<Document>(), mpsc::channel());
        let is_stopped = Arc::new(AtomicBool::new(false));
        let stopped = is_stopped.clone();
        let thread = std::thread::spawn(move || {
            let mut slot: Option<Renderer> = None;
            for scene in queue {
                let rgba = slot.take().map_or_else(|| open_renderer(&options), Ok).and_then(|renderer| {
                    slot.insert(renderer).pixels(&scene, Request::of(&scene), &|_| !stopped.load(Relaxed))
                });
                let _ = report.send((scene, rgba));
                wake();
            }
        });
        Self { scenes: Some(scenes), finished, is_stopped, is_busy: false, thread: Some(thread) }
    }
}

impl Drop for Painter {
    fn drop(&mut self) {
        self.is_stopped.store(true, Relaxed);
        self.scenes = None;
        drop(self.thread.take().map(JoinHandle::join));
    }
}

#[derive(Default)]
pub(super) struct Thumbnails {
    /// The oldest first.
    kept: VecDeque<Thumbnail>,
    painter: Option<Painter>,
}

impl Thumbnails {
    pub fn of(&self, scene: &Document) -> Option<&Thumbnail> {
        self.kept.iter().find(|thumbnail| thumbnail.scene == *scene)
    }

    /// Takes a finished picture, and starts the first that is missing. Returns whether one has arrived.
    pub fn update(&mut self, wanted: &[Document], options: &Options, wake: &Wake) -> bool {
        let arrived = self
            .painter
            .as_mut()
            .and_then(|painter| painter.finished.try_recv().ok().inspect(|_| painter.is_busy = false));
        let missing = wanted.iter().filter(|scene| self.of(scene).is_none());
        let stored = missing.filter_map(|scene| Some((thumbnail::stored(scene).map(Ok)?, scene.clone())));
        let news = Vec::from_iter(arrived.into_iter().chain(stored.map(|(rgba, scene)| (scene, rgba))));
        let has_news = !news.is_empty();
        for (scene, rgba) in news {
            self.kept.push_back(Thumbnail { scene, number: self.kept.back().map_or(0, |last| last.number + 1), rgba });
            self.kept.drain(..self.kept.len().saturating_sub(MOST_KEPT));
        }
        if self.painter.as_ref().is_some_and(|painter| painter.is_busy) {
            return has_news;
        }
        if let Some(scene) = wanted.iter().find(|scene| self.of(scene).is_none()) {
            let painter = self.painter.get_or_insert_with(|| Painter::start(options.clone(), wake.clone()));
            painter.is_busy = painter.scenes.as_ref().is_some_and(|scenes| scenes.send(scene.clone()).is_ok());
        } else if wanted.is_empty() {
            // Its memory is given back when the gallery closes.
            self.painter = None;
        }
        has_news
    }
}
