//! `view`.

use super::args::View;
use crate::Result;

impl View {
    #[cfg(feature = "viewer")]
    pub fn run(mut self) -> Result<()> {
        use crate::viewer::{self, Launch, Origin};
        self.scene.draw_seed();
        let origin = match (self.scene.file(), self.scene.entry.as_deref()) {
            (Some(file), entry) => Origin::file(file, entry)?,
            (None, None) => Origin::preset(&self.scene.preset_name())?,
            (None, Some(_)) => return Err(crate::Error::input(crate::scene::load::NO_ENTRIES)),
        };
        viewer::run(Launch {
            origin,
            options: self.device.options()?,
            ambient: self.ambient.then_some(self.scene.scene.is_none()),
            host_window: self.host_window()?,
            sized: self.scene.size.is_some(),
            flags: Box::new(move |scene| {
                let _progress = super::progress::Progress::shown();
                self.scene.apply(scene).inspect(|scene| self.scene.warn(scene))
            }),
            note: |message| super::report::note(message),
        })
    }

    /// The X window that a screen saver is to draw in.
    #[cfg(feature = "viewer")]
    fn host_window(&self) -> Result<Option<u32>> {
        let handed = || std::env::var("XSCREENSAVER_WINDOW").ok().filter(|id| self.ambient && !id.is_empty());
        let number = |id: String| {
            let word = id.trim().to_lowercase();
            word.strip_prefix("0x").map_or_else(|| word.parse(), |digits| u32::from_str_radix(digits, 16)).map_err(
                |_| {
                    crate::Error::input(format!(
                        "--window-id or XSCREENSAVER_WINDOW: `{id}` is no window; give one such as 0x1c00007"
                    ))
                },
            )
        };
        self.window_id.clone().or_else(handed).map(number).transpose()
    }

    #[cfg(not(feature = "viewer"))]
    pub fn run(self) -> Result<()> {
        Err(crate::Error::device(
            "this dendra was built without its window; `dendra render -o tree.png` draws a picture, and a build with \
             the default features has the window",
        ))
    }
}
