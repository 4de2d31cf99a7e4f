//! `render` and `sheet`.

use super::args::{Render, Sheet};
use super::inputs::{self, extension, fill, has_placeholder};
use super::report::{Progress, Tally, note, note_coarse_shadows};
use crate::export::file::check_writable;
use crate::export::picture::Storage;
use crate::export::sheet;
use crate::export::spec::StillFormat;
use crate::export::svg::{self, Page, Svg};
use crate::{Error, Result, Scene};

/// The most files that one `--seeds` writes.
pub(crate) const MAX_SEEDS: u64 = 1_000_000;

pub(super) fn still_format(extension: &str) -> StillFormat {
    if extension == "png" { StillFormat::Png } else { StillFormat::Jpeg }
}

impl Render {
    /// Refuses a flag that the chosen format would ignore.
    fn check_flags(&self, format: &str) -> Result<()> {
        let flags = [
            ("--region", self.region.is_some(), format != "svg", "PNG and JPEG"),
            ("--bits", self.bits.is_some(), format == "png", "PNG"),
            ("--quality", self.quality.is_some(), format.starts_with('j'), "JPEG"),
            ("--page", self.page.is_some(), format == "svg", "SVG"),
            ("--detail", self.detail.is_some(), format == "svg", "SVG"),
        ];
        match flags.into_iter().find(|(_, given, applies, _)| *given && !applies) {
            Some((flag, .., formats)) => {
                Err(Error::input(format!("{flag} is for {formats}, not .{format}; drop it or change the extension")))
            }
            None => Ok(()),
        }
    }

    fn svg(&self, scene: &Scene) -> Result<Svg> {
        if self.job.scene.exact && self.detail.is_some() {
            return Err(Error::input("--exact keeps every branch, and --detail cuts some; give one of them"));
        }
        Svg::new(Page::new(self.page.as_deref(), scene.0.picture.size, self.dpi)?, self.detail)
    }

    pub fn run(mut self) -> Result<()> {
        let mut tally = Tally::start();
        let format = extension(&self.job.output, &["png", "jpg", "jpeg", "svg"])?;
        self.check_flags(format)?;
        self.job.scene.draw_seed();
        let (job, mut scene) = (&self.job, self.job.scene.load()?);
        let own_seed = scene.0.tree.common.seed;
        let seeds = self.seeds.as_ref().map_or(Ok(own_seed..=own_seed), |seeds| inputs::range("--seeds", seeds))?;
        let count = (seeds.end() - seeds.start()).saturating_add(1);
        if count > MAX_SEEDS {
            return Err(Error::input(format!(
                "--seeds names {count} seeds, past the limit of {MAX_SEEDS}; give fewer"
            )));
        }
        if count > 1 && !has_placeholder(&job.output, "seed") {
            return Err(Error::input(format!(
                "--seeds would write every seed to {}; put {{seed}} in the name",
                job.output.display()
            )));
        }
        let path = |seed: u64| fill(&job.output, "seed", &seed.to_string());
        check_writable(&path(*seeds.start()))?;
        let region = self.region.as_ref().map(|region| inputs::region(region, scene.0.picture.size)).transpose()?;
        let sixteen_bit = self.bits.as_deref() == Some("16");
        let storage =
            Storage { format: still_format(format), sixteen_bit, dpi: self.dpi, quality: self.quality, region };
        let options = job.device.options()?;
        let svg = (format == "svg").then(|| self.svg(&scene)).transpose()?;

        let (progress, mut renderer) = (Progress::start(), None);
        for (done, seed) in seeds.enumerate() {
            scene.0.tree.common.seed = seed;
            let watcher = |part: f64| progress.update((done as f64 + part) / count as f64);
            if let Some(svg) = &svg {
                let written = svg.write(&scene, &path(seed), &watcher)?;
                tally.segments += written.segments;
                written.cut.inspect(|cut| progress.note(format!("{}: {cut}", path(seed).display())));
                continue;
            }
            let file = storage.create(&scene, &path(seed))?;
            let renderer = tally.renderer(&mut renderer, &options)?;
            tally.encode += storage.write(renderer, &scene, file, &watcher)?;
        }
        drop(progress);
        let left_out = svg.map(|_| svg::left_out(&scene.0)).unwrap_or_default();
        if !left_out.is_empty() {
            note(format!("an SVG leaves out what only pixels can show: {}", left_out.join(", ")));
        }
        renderer.iter().for_each(note_coarse_shadows);
        if job.stats { tally.print(renderer.as_ref()) } else { Ok(()) }
    }
}

impl Sheet {
    pub fn run(self) -> Result<()> {
        let (mut tally, job) = (Tally::start(), &self.job);
        let storage = Storage::plain(still_format(extension(&job.output, &["png", "jpg", "jpeg"])?));
        let (mut scene, seeds) = (job.scene.load()?, inputs::range("--seeds", &self.seeds)?);
        scene.0.tree.common.seed = *seeds.start();
        let sheet = sheet::Sheet::new(seeds, scene.0.picture.size, self.columns)?;
        check_writable(&job.output)?;
        let progress = Progress::start();
        let file = storage.create(&scene, &job.output)?;
        let mut renderer = tally.open_renderer(&job.device.options()?)?;
        sheet.write(&mut renderer, &scene, file, &|done| progress.update(done))?;
        drop(progress);
        note_coarse_shadows(&renderer);
        if job.stats { tally.print(Some(&renderer)) } else { Ok(()) }
    }
}
