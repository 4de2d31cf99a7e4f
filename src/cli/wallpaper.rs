//! `wallpaper`.

use super::args::Wallpaper;
use super::inputs::{extension, fill, has_placeholder, warn_if_unseen};
use super::progress::Progress;
use super::render::still_format;
use super::report::{note, note_coarse_shadows, open_renderer};
use crate::export::file::check_writable;
use crate::wallpaper::monitor::{self, Monitor};
use crate::wallpaper::plan::{Bezel, Plan};
use crate::{Error, Options, Result, wallpaper};
use std::path::Path;

impl Wallpaper {
    pub fn run(mut self) -> Result<()> {
        if self.restore {
            return wallpaper::restore().map(|news| news.lines().for_each(note));
        }
        if self.scene.size.is_some() || self.scene.dpi.is_some() {
            return Err(Error::input(
                "a wallpaper has its monitor's size; in place of --size or --dpi, give --monitors 1920x1080",
            ));
        }
        self.scene.draw_seed();
        let progress = Progress::start();
        let scene = self.scene.assign(self.scene.open()?)?;
        let is_timeless = self.scene.hour.is_none() && scene.0.sky.hour.is_none();
        let (scene, options) = (self.scene.complete(scene, None)?, self.device.options()?);
        let span = self.span.then(|| Bezel::parse(self.bezel.as_deref().unwrap_or("0"))).transpose()?;
        self.scene.warn(&scene);
        warn_if_unseen(&scene, None);
        let plan = Plan { scene: scene.0, monitors: self.monitors()?, span, is_timeless };
        if let Some(output) = &self.output {
            return write(&plan, output, &options, progress);
        }
        wallpaper::set(&plan, || open_renderer(&options), &|done| progress.update(done))
            .map(|news| news.lines().for_each(note))
    }

    /// A desktop knows monitors by name, so those that the user describes take the names of those found, in order.
    fn monitors(&self) -> Result<Vec<Monitor>> {
        let Some(text) = &self.monitors else { return wallpaper::monitors() };
        let mut given = monitor::parse_list(text)?;
        if let Some(found) = self.output.is_none().then(wallpaper::monitors).and_then(Result::ok) {
            monitor::sort_left_to_right(&mut given);
            given.iter_mut().zip(found.iter().cycle()).for_each(|(given, found)| given.name = found.name.clone());
        }
        Ok(given)
    }
}

fn write(plan: &Plan, output: &Path, options: &Options, progress: Progress) -> Result<()> {
    let (format, pieces) =
        (still_format(extension(output, &["png", "jpg", "jpeg"])?), plan.pieces(|monitor| monitor.size)?);
    if pieces.len() > 1 && !has_placeholder(output, "monitor") {
        return Err(Error::input(format!(
            "{} monitors would all be written to {}; put {{monitor}} in the name",
            pieces.len(),
            output.display()
        )));
    }
    let path = |place: usize| {
        let seed = pieces[place].scene.0.tree.common.seed;
        fill(&fill(output, "monitor", &(place + 1).to_string()), "seed", &seed.to_string())
    };
    (0..pieces.len()).try_for_each(|place| check_writable(&path(place)))?;
    let mut renderer = open_renderer(options)?;
    for (place, piece) in pieces.iter().enumerate() {
        piece.write(format, &path(place), &mut renderer, &|part| {
            progress.update((place as f64 + part) / pieces.len() as f64)
        })?;
    }
    drop(progress);
    note_coarse_shadows(&renderer);
    Ok(())
}
