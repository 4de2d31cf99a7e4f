//! `view`.

use super::args::View;
use crate::Result;

impl View {
    #[cfg(feature = "viewer")]
    pub fn run(mut self) -> Result<()> {
        use crate::viewer::{self, Launch, Origin};
        self.scene.draw_seed();
        let origin = self.scene.file().map_or_else(|| Origin::preset(&self.scene.preset_name()), Origin::file)?;
        viewer::run(Launch {
            origin,
            options: self.device.options()?,
            ambient: self.ambient.then_some(self.scene.scene.is_none()),
            sized: self.scene.size.is_some(),
            flags: Box::new(move |scene| self.scene.apply(scene).inspect(|scene| self.scene.warn(scene))),
            note: |message| super::report::note(message),
        })
    }

    #[cfg(not(feature = "viewer"))]
    pub fn run(self) -> Result<()> {
        Err(crate::Error::device(
            "this dendra was built without its window; `dendra render -o tree.png` draws a picture, and a build with \
             the default features has the window",
        ))
    }
}
