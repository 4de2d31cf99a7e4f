//! Turns arguments into a scene, ranges and paths.

use super::args::{DeviceArgs, SceneArgs};
use super::report::note;
use crate::engine::plan::unseen::unseen_tree;
use crate::engine::setup::camera::Rect;
use crate::engine::setup::{Setup, Stage, contrast};
use crate::scene::load::NO_ENTRIES;
use crate::scene::look::{LeafShape, MotionKind, Style};
use crate::scene::world::Landform;
use crate::scene::{Document, Scene};
use crate::schema::clock::Hour;
use crate::schema::paper::{MAX_DPI, Paper};
use crate::schema::season::Season;
use crate::schema::size::Size;
use crate::schema::{clock, value};
use crate::tree::ending::idle_depth;
use crate::{Error, Options, Renderer, Result, tree};
use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Once;

/// A bare word is a preset, unless it names none and a file has its name.
pub(super) fn is_file(path: &Path) -> bool {
    let is_word = path.extension().is_none() && path.components().count() <= 1;
    !is_word || (path.is_file() && !Scene::presets().any(|(name, _)| path.as_os_str().eq_ignore_ascii_case(name)))
}

pub(super) fn open(path: &Path, entry: Option<&str>) -> Result<Scene> {
    match is_file(path) {
        true => Scene::load_noting(path, entry, &|guess| note(format!("{}: {guess}", path.display()))),
        false if entry.is_some() => Err(Error::input(NO_ENTRIES)),
        false => Scene::preset(&path.to_string_lossy()),
    }
}

pub(super) fn warn_of(warnings: impl IntoIterator<Item = String>) {
    warnings.into_iter().for_each(|warning| note(format!("warning: {warning}")));
}

/// Warns of a picture that is empty or all one blot. A renderer that has drawn the scene spares a second survey of it.
pub(super) fn warn_if_unseen(Scene(document): &Scene, renderer: Option<&mut Renderer>) {
    let setup = renderer.map_or_else(|| Setup::new(document, None), |renderer| renderer.cache.set_up(document));
    warn_of(setup.ok().and_then(|setup| unseen_tree(document, &setup)));
}

impl SceneArgs {
    /// The scene's file, unless it is a preset.
    pub fn file(&self) -> Option<&Path> {
        self.scene.as_deref().filter(|path| is_file(path))
    }

    /// Refuses an output that would replace a file that the scene comes from, by whatever name.
    pub fn check_not_read(&self, output: &Path) -> Result<()> {
        let Some(target) = output.canonicalize().ok().filter(|target| target.is_file()) else { return Ok(()) };
        let mut inputs = [&self.scene, &self.scenery].into_iter().flatten().filter(|path| is_file(path));
        inputs.find(|input| input.canonicalize().is_ok_and(|input| input == target)).map_or(Ok(()), |input| {
            let (output, input) = (output.display(), input.display());
            Err(Error::input(format!("-o {output} would replace the input, {input}; give another name")))
        })
    }

    pub fn preset_name(&self) -> String {
        self.scene.as_ref().map_or("moonlit".into(), |name| name.to_string_lossy().into_owned())
    }

    /// Replaces `--seed random` with a seed, and says which.
    pub fn draw_seed(&mut self) {
        if let Some(seed) = self.seed.as_mut().filter(|seed| seed.eq_ignore_ascii_case("random")) {
            *seed = fastrand::u32(..).to_string();
            note(format!("seed {seed}"));
        }
    }

    /// The scene before any flag.
    pub fn open(&self) -> Result<Scene> {
        open(self.file().unwrap_or(self.preset_name().as_ref()), self.entry.as_deref())
    }

    pub fn load(&self) -> Result<Scene> {
        self.apply(self.open()?)
    }

    /// A warning, if a flag gave a depth that adds nothing. A scene's own depth is often only a ceiling.
    pub fn idle_depth(&self, scene: &Scene) -> Option<String> {
        let is_depth = |setting: &String| {
            ["tree.depth", "tree.time"].contains(&setting.split('=').next().unwrap_or_default().to_lowercase().trim())
        };
        (self.depth.is_some() || self.set.iter().any(is_depth)).then(|| idle_depth(&scene.0))?
    }

    /// Warns of what is allowed in a picture, but is seldom meant.
    pub fn warn(&self, scene: &Scene) {
        /// In inches.
        const LEAST_PRINT: f64 = 1.5;
        let (Size { width, height }, dpi) = (scene.0.picture.size, scene.0.picture.dpi);
        let is_in_pixels = self.size.as_ref().is_some_and(|size| Paper::parse(size).is_none());
        if is_in_pixels && f64::from(width.max(height)) < LEAST_PRINT * dpi {
            let [across, down] = Paper::covered_by(scene.0.picture.size, dpi).0;
            note(format!(
                "warning: --size {width}x{height} is in pixels, so at {dpi} dpi it prints {across:.0} by {down:.0} mm; for \
                 paper add a unit, as in {width}x{height}in, cm or mm"
            ));
        }
        warn_of(tree::warnings(&scene.0, true).into_iter().chain(contrast::unseen_wood(&scene.0)));
        warn_of(self.idle_depth(scene));
    }

    pub fn apply(&self, scene: Scene) -> Result<Scene> {
        self.complete(self.assign(scene)?, None)
    }

    fn is_address_auto(&self) -> bool {
        self.address.as_ref().is_some_and(|word| word.eq_ignore_ascii_case("auto"))
    }

    /// Gives keys the flags' values. `--scenery` goes first and then `--set`, so that the named flags win.
    pub fn assign(&self, mut scene: Scene) -> Result<Scene> {
        if let Some(scenery) = &self.scenery {
            scene.0.move_into(&open(scenery, None).map_err(|error| error.about("--scenery"))?.0);
        }
        for (flag, value) in [("--hour", &self.hour), ("--date", &self.date), ("--place", &self.place)] {
            if self.background.is_some() && value.as_ref().is_some_and(|value| !value.eq_ignore_ascii_case("none")) {
                return Err(Error::input(format!("{flag} and --background both colour the sky; drop one")));
            }
        }
        let today = self.seed.as_ref().filter(|seed| seed.eq_ignore_ascii_case("today")).map(|_| clock::today());
        if let Some(dpi) = self.dpi.filter(|dpi| !(1.0..=MAX_DPI).contains(dpi)) {
            return Err(Error::input(format!("--dpi {dpi} is out of range; give from 1 to {MAX_DPI}")));
        }
        let assign = |scene: &mut Scene, setting: &String| {
            let (key, value) = setting.split_once('=').ok_or_else(|| {
                Error::input(format!("--set: `{setting}` has no `=`; write KEY=VALUE, such as --set tree.depth=12"))
            })?;
            scene.set(key, value).map(drop).map_err(|error| error.about("--set"))
        };
        // These set other keys too, which `--set` may then change.
        let is_now = self.hour.as_ref().is_some_and(|hour| hour.eq_ignore_ascii_case("now"));
        let date = self.date.as_deref().or((self.place.is_some() && scene.0.sky.date.is_none()).then_some("now"));
        set_flag(&mut scene, "--place", "sky.place", self.place.as_deref())?;
        if date.is_some_and(|date| !date.eq_ignore_ascii_case("none")) && scene.0.sky.place.get().is_none() {
            let ([latitude, longitude], source) = crate::sky::zones::here();
            static SAID: Once = Once::new();
            SAID.call_once(|| {
                note(format!("the sky is that of {latitude},{longitude}, from {source}; --place gives another"))
            });
        }
        set_flag(&mut scene, "--date", "sky.date", date)?;
        set_flag(&mut scene, "--hour", "sky.hour", self.hour.as_deref().filter(|_| !is_now || date != Some("now")))?;
        let named = scene.0.sky.clone();
        // A size on paper needs the resolution first.
        let (sizes, others): (Vec<_>, Vec<_>) =
            self.set.iter().partition(|setting| setting.to_lowercase().contains("picture.size"));
        others.into_iter().try_for_each(|setting| assign(&mut scene, setting))?;
        scene.0.picture.dpi = self.dpi.unwrap_or(scene.0.picture.dpi);
        sizes.into_iter().try_for_each(|setting| assign(&mut scene, setting))?;
        let sky = &mut scene.0.sky;
        sky.hour = if self.hour.is_some() { named.hour } else { sky.hour };
        sky.date = if self.date.is_some() { named.date } else { sky.date };
        sky.place = if self.place.is_some() { named.place } else { sky.place.clone() };
        // Each takes the place of the other, where a scene has that.
        if self.address.as_ref().is_some_and(|word| !word.eq_ignore_ascii_case("none")) {
            scene.0.camera.center = Default::default();
        } else if self.center.is_some() {
            scene.0.camera.address = None;
        }
        let on = |flag: bool| flag.then_some("true");
        let flags = [
            ("--season", "sky.season", self.season.as_deref()),
            ("--seed", "tree.seed", today.as_deref().or(self.seed.as_deref())),
            ("--depth", "tree.depth", self.depth.as_deref()),
            ("--size", "picture.size", self.size.as_deref()),
            ("--style", "look.style", self.style.as_deref()),
            ("--palette", "look.palette", self.palette.as_deref()),
            ("--background", "look.background", self.background.as_deref()),
            ("--zoom", "camera.zoom", self.zoom.as_deref()),
            ("--center", "camera.center", self.center.as_deref()),
            ("--address", "camera.address", self.address.as_deref().filter(|_| !self.is_address_auto())),
            ("--transparent", "picture.transparent", on(self.transparent)),
            ("--exact", "picture.exact", on(self.exact)),
        ];
        flags.into_iter().try_for_each(|(flag, key, value)| set_flag(&mut scene, flag, key, value))?;
        Ok(scene)
    }

    /// Each key and value of `--set` that holds in the scene, but not once its hour and season have been worked out.
    fn overruled_by_hour(&self, scene: &Scene) -> Vec<(&str, &str)> {
        let is_timed =
            |Scene(Document { sky, .. }): &Scene| sky.date.is_some() || sky.hour.is_some() || sky.season.is_some();
        let Some(timed) = is_timed(scene).then(|| Scene(scene.0.at_its_hour())) else { return Vec::new() };
        let with = |scene: &Scene, (key, value): (&str, &str)| scene.clone().set(key, value).ok().cloned();
        let is_overruled = |setting: &(&str, &str)| {
            with(scene, *setting).as_ref() == Some(scene)
                && with(&timed, *setting).is_some_and(|again| again != timed && !is_timed(&again))
        };
        let settings = self.set.iter().filter_map(|setting| setting.split_once('='));
        settings.filter(|(key, _)| !key.trim().eq_ignore_ascii_case("sky.place")).filter(is_overruled).collect()
    }

    /// Does what the flags imply beyond their own keys, and checks the scene. `passing` is for a film of a day or a year.
    pub fn complete(&self, mut scene: Scene, passing: Option<MotionKind>) -> Result<Scene> {
        if let Some(kind) = passing {
            let mut keys = BTreeSet::new();
            for part in [0.0, 0.5] {
                let mut frame = scene.clone();
                match kind {
                    MotionKind::Day => frame.0.sky.hour = Some(Hour(24.0 * part)),
                    _ => frame.0.sky.season = Some(Season(part)),
                }
                keys.extend(self.overruled_by_hour(&frame).into_iter().map(|(key, _)| key));
            }
            let film = if kind == MotionKind::Day { "a day the hours" } else { "a year the seasons" };
            warn_of(keys.iter().map(|key| format!("in a film of {film} change {key}, so --set does not hold it")));
        } else if let overruled @ [_, ..] = &self.overruled_by_hour(&scene)[..] {
            // The hour becomes the keys that it stands for, so that the file's recipe gives the same picture.
            scene.0 = scene.0.at_its_hour();
            overruled.iter().try_for_each(|(key, value)| set_flag(&mut scene, "--set", key, Some(value)))?;
        }

        // These two flags would otherwise change nothing that shows.
        let document = &mut scene.0;
        if self.background.is_some() {
            document.land.shape = Landform::None;
            (*document, document.sky.colors) = (document.at_its_hour(), Vec::new());
        }
        let keys = self.set.iter().filter_map(|setting| Some(setting.split_once('=')?.0.trim()));
        warn_of(keys.filter_map(|key| Some(format!("--set {key} changes nothing: {}", document.ignores(key)?))));
        if self.palette.is_some() && document.style() == Style::Natural && document.tree.common.seg_col.is_none() {
            if document.leaves.shape == LeafShape::None {
                scene.set("tree.seg_col", "time")?;
            } else {
                let leaves = &mut document.leaves;
                (leaves.colors, leaves.day_colors, leaves.summer_colors) =
                    (document.look.palette.clone(), Vec::new(), Vec::new());
            }
        }
        let is_auto = self.is_address_auto();
        let (camera, is_past) = (&scene.0.camera, scene.0.camera.zoom > scene.0.plain_zoom_limit());
        if camera.center.get().is_none() && (is_auto || (is_past && camera.address.is_none() && self.address.is_none()))
        {
            scene = crate::dive(&scene)?;
        } else if is_auto {
            return Err(Error::input("--address auto and --center both name the middle of the picture; drop one"));
        }
        scene.0.check().map_err(Error::input)?;
        if scene.0.camera.address.is_some() {
            Stage::new(&scene.0, &Setup::new(&scene.0, None)?)?;
        }
        Ok(scene)
    }
}

pub(super) fn set_flag(scene: &mut Scene, flag: &str, key: &str, value: Option<&str>) -> Result<()> {
    value.map_or(Ok(()), |value| scene.set(key, value).map(drop).map_err(|error| error.about(flag)))
}

impl DeviceArgs {
    pub fn options(&self) -> Result<Options> {
        let options = Options { adapter: self.adapter.clone(), memory_mib: self.memory, tile: self.tile };
        options.check().map(|()| options)
    }
}

/// `A..B` with both ends, or one number.
pub(super) fn range(flag: &str, text: &str) -> Result<RangeInclusive<u64>> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    match [first, last.trim_start_matches('=')].map(|end| value::seed(end.trim())) {
        [Ok(first), Ok(last)] if first <= last => Ok(first..=last),
        [Ok(_), Ok(_)] if first.trim().starts_with('-') && !last.contains('-') => {
            Err(Error::input(format!("{flag}: `{text}` crosses 0; give a range on one side of it")))
        }
        [Ok(first), Ok(last)] => Err(Error::input(format!("{flag}: `{text}` runs backward; write {last}..{first}"))),
        _ => Err(Error::input(format!(
            "{flag}: `{text}` is not a range; write two whole numbers as A..B, such as 1..24"
        ))),
    }
}

pub(super) fn region(text: &str, size: Size) -> Result<Rect> {
    let numbers: Option<Vec<u32>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    let Some(&[x, y, width @ 1..=u32::MAX, height @ 1..=u32::MAX]) = numbers.as_deref() else {
        return Err(Error::input(format!(
            "--region: `{text}` is not X,Y,W,H; give four whole numbers of pixels, W and H above 0"
        )));
    };
    if x.saturating_add(width) > size.width || y.saturating_add(height) > size.height {
        return Err(Error::input(format!(
            "--region: `{text}` reaches outside the {size} picture; shrink it or raise --size"
        )));
    }
    Ok(Rect { x, y, width, height })
}

/// The lower-case extension, which must be one of those given.
pub(super) fn extension(path: &Path, known: &[&'static str]) -> Result<&'static str> {
    let given = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    known.iter().copied().find(|known| *known == given).ok_or_else(|| {
        let problem =
            if given.is_empty() { "has no extension".into() } else { format!("this command cannot write `.{given}`") };
        Error::input(format!("{}: {problem}; end the name with .{}", path.display(), known.join(", .")))
    })
}

pub(super) fn has_placeholder(path: &Path, name: &str) -> bool {
    path.to_str().is_some_and(|path| path.contains(&format!("{{{name}}}")))
}

/// The path with `{name}` replaced.
pub(super) fn fill(path: &Path, name: &str, value: &str) -> PathBuf {
    path.to_str().map_or_else(|| path.to_owned(), |path| path.replace(&format!("{{{name}}}"), value).into())
}
