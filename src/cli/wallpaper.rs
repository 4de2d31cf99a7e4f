//! `wallpaper`.

use super::args::{SceneArgs, Wallpaper};
use super::inputs::{extension, fill, has_placeholder, is_file, warn_if_unseen};
use super::progress::Progress;
use super::render::still_format;
use super::report::{note, note_coarse_shadows, open_renderer, print};
use crate::engine::compose::scenery::has_landscape;
use crate::export::file::check_writable;
use crate::wallpaper::day::Day;
use crate::wallpaper::monitor::{self, Monitor};
use crate::wallpaper::plan::{Bezel, Plan};
use crate::wallpaper::schedule::{self, Interval};
use crate::{Error, Options, Result, wallpaper};
use serde_json::Value;
use std::path::{Path, PathBuf};

fn tell(news: Result<String>) -> Result<()> {
    news.map(|news| news.lines().for_each(note))
}

/// The flags that give some arguments again. Each field is named as its flag is.
fn flags(arguments: &Value) -> Vec<String> {
    fn of(name: &str, value: &Value) -> Vec<String> {
        match value {
            Value::Null | Value::Bool(false) => Vec::new(),
            Value::Bool(true) => vec![format!("--{name}")],
            Value::String(text) => vec![format!("--{name}={text}")],
            Value::Array(values) => values.iter().flat_map(|value| of(name, value)).collect(),
            Value::Object(_) => flags(value),
            Value::Number(number) => vec![format!("--{name}={number}")],
        }
    }
    arguments.as_object().into_iter().flatten().flat_map(|(name, value)| of(name, value)).collect()
}

/// A preset's name, or a file's path that holds in any folder.
fn anywhere(scene: &Path) -> Result<String> {
    let path = if is_file(scene) { std::path::absolute(scene).unwrap_or(scene.into()) } else { scene.into() };
    let text = path.to_str().map(str::to_owned);
    text.ok_or_else(|| Error::input(format!("{}: a schedule needs a path that is Unicode; rename it", path.display())))
}

impl SceneArgs {
    /// A landscape follows the real sky, unless a flag says what its sky is.
    fn keep_time(&mut self) -> Result<()> {
        let is_told = self.date.is_some() || self.hour.is_some() || self.background.is_some();
        if !is_told && has_landscape(&self.load()?.0) {
            self.date = Some("now".into());
        }
        Ok(())
    }
}

impl Wallpaper {
    pub fn run(mut self) -> Result<()> {
        match &self.scheduled {
            Some(job) => return schedule::serve(job),
            None if self.restore => return tell(wallpaper::restore()),
            None if self.status => return print(schedule::status()?),
            None if self.stop => return tell(schedule::stop()),
            None => {}
        }
        if self.scene.size.is_some() || self.scene.dpi.is_some() {
            return Err(Error::input(
                "a wallpaper has its monitor's size; in place of --size or --dpi, give --monitors 1920x1080",
            ));
        }
        if let Some(every) = &self.every {
            return self.schedule(Interval::parse(every)?);
        }
        self.scene.draw_seed();
        if self.live {
            return self.go_live();
        }
        let kind =
            self.output.as_deref().map(|output| extension(output, &["png", "jpg", "jpeg", "xml"])).transpose()?;
        if kind == Some("xml") {
            if self.scene.hour.is_some() {
                return Err(Error::input(
                    "a .xml file has every hour of a day; drop --hour, and give any day with --date",
                ));
            }
            self.scene.date.get_or_insert_with(|| "now".into());
        }
        let (progress, options) = (Progress::start(), self.device.options()?);
        let plan = self.plan(&self.scene, || self.monitors())?;
        match self.output.as_deref().zip(kind) {
            Some((output, kind)) => write(plan, (output, kind), &options, progress),
            None => tell(wallpaper::set(&plan, || open_renderer(&options), &|done| progress.update(done))),
        }
    }

    fn plan(&self, flags: &SceneArgs, monitors: impl FnOnce() -> Result<Vec<Monitor>>) -> Result<Plan> {
        let scene = flags.assign(flags.open()?)?;
        let is_timeless = flags.hour.is_none() && scene.0.sky.hour.is_none() && scene.0.sky.date.is_none();
        let scene = flags.complete(scene, None)?;
        let span = self.span.then(|| Bezel::parse(self.bezel.as_deref().unwrap_or("0"))).transpose()?;
        flags.warn(&scene);
        warn_if_unseen(&scene, None);
        Ok(Plan { scene: scene.0, monitors: monitors()?, span, is_timeless })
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

    /// Every scene is checked before anything is installed.
    fn schedule(&self, every: Interval) -> Result<()> {
        self.device.options()?;
        let turn = |name: &PathBuf| {
            let mut scene = SceneArgs { scene: Some(name.clone()), ..self.scene.clone() };
            scene.seed.get_or_insert_with(|| "today".into());
            let mut trial = scene.clone();
            trial.draw_seed();
            trial.keep_time()?;
            self.plan(&trial, || monitor::parse_list(self.monitors.as_deref().unwrap_or("1080p")))?
                .pieces(|monitor| monitor.size)?;
            let scenery = scene.scenery.as_deref().map(anywhere).transpose()?.map(PathBuf::from);
            let scene = SceneArgs { scene: None, scenery, date: trial.date, ..scene };
            let rest = serde_json::json!({ "scene": scene, "device": self.device, "span": self.span, "bezel": self.bezel, "monitors": self.monitors });
            Ok([vec![anywhere(name)?], flags(&rest)].concat())
        };
        let first = self.scene.scene.clone().unwrap_or_else(|| self.scene.preset_name().into());
        let turns = std::iter::once(&first).chain(&self.more).map(turn).collect::<Result<_>>()?;
        tell(schedule::install(every, turns, |message| note(message)))
    }

    #[cfg(all(feature = "viewer", unix, not(target_os = "macos")))]
    fn go_live(mut self) -> Result<()> {
        self.scene.keep_time()?;
        self.scene.warn(&self.scene.load()?);
        let (fps, options) = (self.fps.unwrap_or(30).into(), self.device.options()?);
        let scene = Box::new(move || Ok(self.scene.load()?.0));
        crate::viewer::Live { scene, fps, options, note: |message| note(message) }.run()
    }

    #[cfg(not(all(feature = "viewer", unix, not(target_os = "macos"))))]
    fn go_live(self) -> Result<()> {
        Err(wallpaper::no_live(if cfg!(feature = "viewer") {
            "this system is neither"
        } else {
            "this dendra has no window"
        }))
    }
}

fn write(mut plan: Plan, (output, kind): (&Path, &'static str), options: &Options, progress: Progress) -> Result<()> {
    // A desktop shows one timed background on all its monitors.
    if kind == "xml" && plan.span.is_none() && !has_placeholder(output, "monitor") {
        plan.monitors.sort_by(|a, b| b.size.pixels().total_cmp(&a.size.pixels()));
        plan.monitors.truncate(1);
    }
    let pieces = plan.pieces(|monitor| monitor.size)?;
    if pieces.len() > 1 && !has_placeholder(output, "monitor") {
        return Err(Error::input(format!(
            "{} monitors would all be written to {}; put {{monitor}} in the name",
            pieces.len(),
            output.display()
        )));
    }
    let paths = Vec::from_iter(pieces.iter().enumerate().map(|(place, piece)| {
        fill(&fill(output, "monitor", &(place + 1).to_string()), "seed", &piece.scene.0.tree.common.seed.to_string())
    }));
    paths.iter().try_for_each(|path| check_writable(path))?;
    let mut renderer = open_renderer(options)?;
    for (place, (piece, path)) in pieces.into_iter().zip(&paths).enumerate() {
        let watcher = |part: f64| progress.update((place as f64 + part) / paths.len() as f64);
        match kind {
            "xml" => Day::new(piece, path)?.write(still_format("jpg"), &mut renderer, &watcher)?,
            _ => piece.write(still_format(kind), path, &mut renderer, &watcher)?,
        }
    }
    drop(progress);
    note_coarse_shadows(&renderer);
    Ok(())
}
