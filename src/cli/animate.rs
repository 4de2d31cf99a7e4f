//! `animate`.

use super::args::Animate;
use super::inputs::{self, extension, fill, has_placeholder, set_flag};
use super::progress::{Progress, is_stopped};
use super::render::still_format;
use super::report::{Tally, note, note_coarse_shadows};
use crate::engine::compose::picture::Request;
use crate::export::file::check_writable;
use crate::export::film::FilmWriter;
use crate::export::intact::is_intact;
use crate::export::motion::{self, Film};
use crate::export::picture::Storage;
use crate::export::spec::{FilmFormat, FilmSpec};
use crate::scene::Scene;
use crate::scene::look::MotionKind;
use crate::{Error, Result};
use std::ops::Range;
use std::path::Path;

/// A preset is sized for a still; its film is this high unless told otherwise.
const PRESET_FILM_HEIGHT: f64 = 1080.0;
/// A frame of a film is held whole in memory.
const MAX_FILM_PIXELS: f64 = 16384.0 * 16384.0;

impl Animate {
    fn scene(&self) -> Result<Scene> {
        let args = &self.job.scene;
        let mut scene = args.open()?;
        if args.file().is_none() {
            let size = &mut scene.0.picture.size;
            *size = size.scaled(PRESET_FILM_HEIGHT / f64::from(size.height));
        }
        let mut scene = args.assign(scene)?;
        set_flag(&mut scene, "--motion", "motion.kind", self.motion.as_deref())?;
        set_flag(&mut scene, "--frames", "motion.frames", self.frames.as_deref())?;
        set_flag(&mut scene, "--fps", "motion.fps", self.fps.as_deref())?;
        if self.seamless {
            if self.motion.is_some() && scene.0.motion.kind != MotionKind::Zoom {
                return Err(Error::input(
                    "--loop is for --motion zoom; wind, turntable, day and year films always loop, so drop it",
                ));
            }
            (scene.0.motion.kind, scene.0.motion.seamless) = (MotionKind::Zoom, true);
        }
        let passing = Some(scene.0.motion.kind).filter(|kind| matches!(kind, MotionKind::Day | MotionKind::Year));
        let mut scene = args.complete(scene, passing)?;
        let is_timed = self.frames.is_some() || args.set.iter().any(|set| set.contains("motion.frames"));
        if !is_timed && self.motion.is_some() && passing.is_some() {
            scene.0.motion.frames = (motion::DAY_SECONDS * scene.0.motion.fps).round() as u32;
        } else if !is_timed && args.zoom.is_some() {
            scene.0.motion.frames = motion::frames_for(&scene.0);
        }
        Ok(scene)
    }

    fn frames(&self, total: u32) -> Result<Range<u32>> {
        let Some(text) = &self.only else { return Ok(0..total) };
        match inputs::range("--only", text)?.into_inner() {
            (first, last) if last < u64::from(total) => Ok(first as u32..last as u32 + 1),
            _ => Err(Error::input(format!("--only: `{text}` is past the film's end; its frames are 0..{}", total - 1))),
        }
    }

    pub fn run(mut self) -> Result<()> {
        let mut tally = Tally::start();
        self.job.scene.draw_seed();
        let progress = Progress::start();
        let (job, scene) = (&self.job, self.scene()?);
        job.scene.warn(&scene);
        let (motion, size) = (&scene.0.motion, scene.0.picture.size);
        let output = fill(&job.output, "seed", &scene.0.tree.common.seed.to_string());
        let numbered = has_placeholder(&output, "frame");
        let format = extension(
            &output,
            if numbered { &["png", "jpg", "jpeg"] } else { &["gif", "apng", "png", "mp4", "webm"] },
        )?;
        let digits = (motion.frames - 1).to_string().len().max(4);
        let path = |frame: u32| fill(&output, "frame", &format!("{frame:0digits$}"));
        let (frames, film, options) = (self.frames(motion.frames)?, Film::new(&scene)?, job.device.options()?);
        check_writable(&path(frames.start))?;
        if !numbered && size.pixels() > MAX_FILM_PIXELS {
            return Err(Error::input(format!(
                "--size {size} is too large for a film; write numbered frames with -o 'f-{{frame}}.png'"
            )));
        }

        inputs::warn_if_unseen(&film.frame(motion.frames - 1), None);
        let spec = FilmSpec {
            format: match format {
                "gif" => FilmFormat::Gif,
                "mp4" => FilmFormat::Mp4,
                "webm" => FilmFormat::WebM,
                _ => FilmFormat::Apng,
            },
            width: size.width,
            height: size.height,
            frames: frames.len() as u32,
            fps: motion.fps,
            loops: film.loops() && self.only.is_none(),
            alpha: scene.0.is_transparent(),
            recipe: scene.to_toml(),
        };
        let mut writer = (!numbered).then(|| FilmWriter::create(&output, &spec)).transpose()?;
        let (mut renderer, mut skipped) = (None, 0);
        for (done, index) in frames.enumerate() {
            let frame = film.frame(index);
            if numbered && !self.redraw && holds(&path(index), &frame) {
                if is_intact(&path(index), still_format(format), size) {
                    skipped += 1;
                    continue;
                }
                note(format!("{} fails its checksum, so it is drawn again", path(index).display()));
            }
            let left = f64::from(spec.frames) - skipped as f64;
            let watcher = |part: f64| progress.update(((done - skipped) as f64 + part) / left);
            let renderer = tally.renderer(&mut renderer, &options)?;
            match &mut writer {
                Some(writer) => writer.write_frame(renderer.pixels(&frame.0, Request::of(&frame.0), &watcher)?)?,
                None => {
                    let storage = Storage::frame(still_format(format));
                    tally.encode += storage.write(renderer, &frame, storage.create(&frame, &path(index))?, &watcher)?;
                }
            }
        }
        writer.map_or(Ok(()), |writer| writer.finish(&is_stopped))?;
        drop(progress);
        if skipped > 0 {
            note(format!(
                "skipped {skipped} of {} frames, which were there already; --redraw draws them all",
                spec.frames
            ));
        }
        renderer.iter().for_each(note_coarse_shadows);
        if job.stats { tally.print(&scene, renderer.as_ref()) } else { Ok(()) }
    }
}

/// Whether a file carries this very scene.
fn holds(path: &Path, scene: &Scene) -> bool {
    path.is_file() && Scene::load(path).is_ok_and(|stored| stored.to_toml() == scene.to_toml())
}
