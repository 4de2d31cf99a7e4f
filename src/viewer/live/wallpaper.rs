//! `dendra wallpaper --live`: wind, drifting cloud and the passing hour, behind the windows.

use super::easel::{Easel, keep_up};
use super::{Host, News, power, wayland, x11};
use crate::scene::Document;
use crate::wallpaper::monitor::Monitor;
use crate::wallpaper::plan::Plan;
use crate::{Error, Options, Result, wallpaper};
use std::time::{Duration, Instant};

/// How often it listens while it rests, and asks whether it should.
const LISTENING: Duration = Duration::from_millis(200);
const ASKING: Duration = Duration::from_secs(3);
/// Seconds between readings of the scene and its clock: where frames are whole, and where they are reduced.
const RENEWAL: [f64; 2] = [30.0, 180.0];
/// `motion.drift` in a second. Reduced frames keep their scenery, so there it moves in steps of these seconds.
const DRIFT_SPEED: f64 = 0.004;
const DRIFT_STEP: f64 = 8.0;
/// The drift turns back here, while f32 is still fine enough.
const MOST_DRIFT: f64 = 200.0;
/// A frame that took longer moves the wind on by only this many seconds.
const LONGEST_STEP: f64 = 1.0;

pub(crate) struct Live {
    /// Gives the scene as it is at this moment.
    pub scene: Box<dyn Fn() -> Result<Document>>,
    pub fps: f64,
    pub options: Options,
    pub note: fn(&str),
}

/// One monitor's.
struct View {
    easel: Easel,
    document: Document,
    /// Whether it shows a settled picture, and whether its kept tree and scenery suit its document.
    is_settled: bool,
    is_prepared: bool,
}

impl View {
    /// `seconds` counts only the time that anything has moved.
    fn play(&mut self, host: &mut dyn Host, seconds: f64) -> Result<()> {
        let (has_cloud, is_slow) = (self.document.has_cloud(), self.easel.is_slow);
        let motion = &mut self.document.motion;
        let travelled = DRIFT_SPEED * if is_slow { DRIFT_STEP * (seconds / DRIFT_STEP).floor() } else { seconds };
        let drift = MOST_DRIFT - (travelled % (2.0 * MOST_DRIFT) - MOST_DRIFT).abs();
        let has_stepped = is_slow && has_cloud && drift != motion.drift;
        motion.time = (seconds * motion.fps / f64::from(motion.frames)).fract();
        motion.drift = if has_cloud { drift } else { 0.0 };
        if has_stepped || !self.is_prepared {
            self.easel.prepare(&self.document)?;
        }
        (self.is_settled, self.is_prepared) = (false, true);
        self.easel.draw(&self.document).and_then(|()| self.easel.show(host))
    }

    fn settle(&mut self, host: &mut dyn Host) -> Result<()> {
        self.is_settled = true;
        self.easel.settle(&self.document).and_then(|()| self.easel.show(host))
    }
}

impl Live {
    /// Until the program or the display is ended.
    pub fn run(self) -> Result<()> {
        (self.scene)()?;
        let _only = wallpaper::claim_live()?;
        keep_up(self.note, || {
            let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
            let opened = match (is_set("WAYLAND_DISPLAY"), is_set("DISPLAY")) {
                (true, _) => {
                    wayland::Layers::open().map(|(host, monitors)| (Box::new(host) as Box<dyn Host>, monitors))
                }
                (_, true) => x11::Windows::behind().map(|(host, monitors)| (Box::new(host) as Box<dyn Host>, monitors)),
                _ => Err("there is no display".into()),
            };
            let (mut host, monitors) = opened.map_err(|cause| wallpaper::no_live(&cause.to_string()))?;
            self.show(&mut *host, &monitors)
        })
    }

    fn documents(&self, monitors: &[Monitor]) -> Result<impl Iterator<Item = Document> + use<>> {
        let plan = Plan { scene: (self.scene)()?, monitors: monitors.to_vec(), span: None, is_timeless: false };
        Ok(plan.pieces(|monitor| monitor.size)?.into_iter().map(|piece| piece.scene.0))
    }

    /// Returns whether the display has closed.
    fn show(&self, host: &mut dyn Host, monitors: &[Monitor]) -> Result<bool> {
        let easels = Easel::for_each(host, &self.options, self.note)?.into_iter().zip(self.documents(monitors)?);
        let mut views = Vec::from_iter(easels.map(|(easel, document)| View {
            easel,
            document,
            is_settled: false,
            is_prepared: false,
        }));
        views.iter_mut().try_for_each(|view| view.settle(host))?;
        (self.note)(&format!("the wallpaper is live, at up to {} frames a second; Ctrl-C ends it", self.fps));
        let (frame, mut seconds, mut rest) = (Duration::from_secs_f64(1.0 / self.fps), 0.0, power::reason_to_rest());
        let [mut read, mut asked, mut drawn] = [Instant::now(); 3];
        loop {
            let start = Instant::now();
            match host.listen()? {
                News::None => {}
                News::Exposed => views.iter_mut().try_for_each(|view| view.easel.show(host))?,
                news => return Ok(news == News::Closed),
            }
            if asked.elapsed() > ASKING {
                (rest, asked) = (power::reason_to_rest(), start);
            }
            let is_seen = |view: &View, host: &dyn Host| !host.is_covered(view.easel.place);
            if rest.is_some() || !views.iter().any(|view| is_seen(view, host)) {
                // What stays on the screen should be the best picture.
                for view in views.iter_mut().filter(|view| !view.is_settled && rest == Some("on battery")) {
                    if is_seen(view, host) {
                        view.settle(host)?;
                    }
                }
                // A compositor's leave to draw comes soon after each frame.
                std::thread::sleep((drawn.elapsed() / 4).clamp(frame / 8, LISTENING.max(frame / 8)));
                continue;
            }
            if read.elapsed().as_secs_f64() > RENEWAL[usize::from(views.iter().any(|view| view.easel.is_slow))] {
                read = start;
                self.renew(&mut views, monitors);
            }
            seconds += start.duration_since(std::mem::replace(&mut drawn, start)).as_secs_f64().min(LONGEST_STEP);
            for view in &mut views {
                if is_seen(view, host) {
                    view.play(host, seconds)?;
                }
            }
            std::thread::sleep(frame.saturating_sub(start.elapsed()));
        }
    }

    /// A scene file that no longer opens leaves the picture as it was.
    fn renew(&self, views: &mut [View], monitors: &[Monitor]) {
        let say = |error: &Error| (self.note)(&format!("warning: {error}"));
        for (view, mut document) in
            views.iter_mut().zip(self.documents(monitors).inspect_err(say).into_iter().flatten())
        {
            (document.motion.time, document.motion.drift) = (view.document.motion.time, view.document.motion.drift);
            view.is_prepared &= document == view.document;
            view.document = document;
        }
    }
}
