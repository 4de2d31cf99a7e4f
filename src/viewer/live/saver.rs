//! The ambient view, in a window that XScreenSaver hands over. That ends the program when the user comes back.

use super::easel::{Easel, keep_up};
use super::x11::Windows;
use super::{Host, News};
use crate::scene::Document;
use crate::viewer::Launch;
use crate::viewer::ambient::{Ambient, FRAME_TIME};
use crate::viewer::session::Session;
use crate::{Error, Result};
use std::time::Instant;

/// A frame that took longer, as one that compiles does, moves the view on by only this many seconds.
const LONGEST_STEP: f64 = 0.2;

pub(in crate::viewer) fn run(launch: Launch, document: Document, window: u32) -> Result<()> {
    let (mut session, mut ambient) =
        (Session::new(document, launch.origin), Ambient::new(launch.ambient == Some(true)));
    keep_up(launch.note, || {
        let mut host = Windows::borrowed(window).map_err(|cause| {
            Error::device(format!(
                "the X window {window:#x} cannot be drawn in ({cause}); check --window-id and DISPLAY"
            ))
        })?;
        let (mut easels, mut last) = (Easel::for_each(&host, &launch.options, launch.note)?, Instant::now());
        loop {
            let start = Instant::now();
            if let news @ (News::Rearranged | News::Closed) = host.listen()? {
                return Ok(news == News::Closed);
            }
            let seconds = start.duration_since(std::mem::replace(&mut last, start)).as_secs_f64().min(LONGEST_STEP);
            session.document.picture.size = host.panes()[0].size;
            session.advance(seconds);
            ambient.advance(&mut session, seconds);
            session.document.picture.size = host.panes()[0].size;
            let (view, easel) = (session.view(), &mut easels[0]);
            session.setup = Some(easel.renderer.cache.set_up(&view)?);
            easel.draw(&view).and_then(|()| easel.show(&mut host))?;
            std::thread::sleep(FRAME_TIME.saturating_sub(start.elapsed()));
        }
    })
}
