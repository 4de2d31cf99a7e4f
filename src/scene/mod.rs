//! The scene: everything that decides a picture, as one versioned TOML document. Nothing here needs a GPU.

mod arbaro;
pub(crate) mod check;
mod closeness;
mod date;
mod daylight;
mod fractint;
mod framed;
mod hour;
pub(crate) mod landscape;
pub(crate) mod load;
mod locate;
pub(crate) mod look;
mod presets;
mod read;
pub(crate) mod recipe;
mod scenery;
pub(crate) mod thumbnail;
pub(crate) mod tree;
pub(crate) mod world;
pub(crate) mod write;
mod year;

#[cfg(test)]
pub(crate) mod tests;

use crate::schema::color::Color;
use crate::schema::setting::settings;
use crate::{Error, Result};
use landscape::{Air, Forest, Ground, Mist, Moon, Sky, Stars, Water};
use look::{Camera, Leaves, Lighting, Lights, Look, Motion, Picture, Style, Wood};
use std::path::Path;
use tree::Tree;
use world::{Land, Sun};

/// The scene format that this release writes, and the newest it reads.
pub(crate) const FORMAT_VERSION: u32 = 3;

settings! {
    /// A scene's tables.
    struct Document {
        /// The shape of the tree.
        tree: Tree = Tree::default();
        /// The picture's size and how it is computed.
        picture: Picture = Picture::default();
        /// The style and its colours.
        look: Look = Look::default();
        /// Branches, in the natural style.
        wood: Wood = Wood::default();
        /// Leaves and blossom, in the natural style.
        leaves: Leaves = Leaves::default();
        /// Fairy lights, in the natural style.
        lights: Lights = Lights::default();
        /// The light that falls on the tree, in the natural style.
        lighting: Lighting = Lighting::default();
        /// Framing, zoom and the angle of view.
        camera: Camera = Camera::default();
        /// Time, wind and films.
        motion: Motion = Motion::default();
        /// The land of a [world](worlds.md).
        land: Land = Land::default();
        /// The sky. A painted one stays in place when the view zooms or pans, as do its stars and its moon.
        sky: Sky = Sky::default();
        /// The stars.
        stars: Stars = Stars::default();
        /// The sun of a world.
        sun: Sun = Sun::default();
        /// The moon. On a painted backdrop it can also be a low sun.
        moon: Moon = Moon::default();
        /// The height of the foot in the picture, and the painted ground and hills.
        ground: Ground = Ground::default();
        /// Mist over the ground.
        mist: Mist = Mist::default();
        /// Further trees, grown by the same rule.
        forest: Forest = Forest::default();
        /// A lake.
        water: Water = Water::default();
        /// What drifts in the air.
        air: Air = Air::default();
    }
}

impl Document {
    /// The style, with `auto` decided.
    pub(crate) fn style(&self) -> Style {
        match self.look.style {
            Style::Auto if self.tree.definition().plain_style => Style::Plain,
            Style::Auto => Style::Natural,
            style => style,
        }
    }

    /// Whether the tree is drawn with nothing behind it.
    pub(crate) fn is_transparent(&self) -> bool {
        self.picture.transparent || self.background().rgba[3] < 255
    }

    /// The background, with `auto` decided.
    pub(crate) fn background(&self) -> Color {
        self.look.background.unwrap_or(match self.style() {
            Style::Natural | Style::ThemeGray => Color::rgb(255, 255, 255),
            _ => Color::rgb(0, 0, 0),
        })
    }
}

/// Everything that decides a picture: the tree, its look, the camera and the picture's size.
///
/// Settings are named by their dotted TOML keys, which `docs/scene-keys.md` lists.
///
/// ```
/// let mut scene = dendra::Scene::preset("canopy")?;
/// scene.set("tree.depth", "12")?.set("picture.size", "640x360")?;
/// assert_eq!(scene.size(), (640, 360));
/// assert_eq!(dendra::Scene::from_toml(&scene.to_toml())?, scene);
/// # Ok::<(), dendra::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Scene(pub(crate) Document);

impl Scene {
    /// The name and one-line summary of each built-in scene.
    pub fn presets() -> impl Iterator<Item = (&'static str, &'static str)> {
        presets::PRESETS.iter().map(|(name, toml)| (*name, presets::summary(toml)))
    }

    /// A built-in scene.
    pub fn preset(name: &str) -> Result<Self> {
        let names: Vec<&str> = Self::presets().map(|(name, _)| name).collect();
        let index = crate::schema::value::choose(name, &names)
            .map_err(|message| Error::input(format!("the preset {message}")))?;
        Self::from_toml(presets::PRESETS[index].1)
    }

    /// Reads a scene from TOML text. Keys that are left out take their defaults.
    pub fn from_toml(toml: &str) -> Result<Self> {
        Self::checked(read::document(toml.trim_start_matches('\u{feff}')))
    }

    /// Opens a TOML scene, a flametree table, an L-system for L-Py or cpfg, a Fractint `.l` file of one entry, a species
    /// of Arbaro's, or any picture, film or mesh that dendra wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_noting(path.as_ref(), None, &|_| {})
    }

    /// Opens one entry of a Fractint `.l` file. Its name may be in any letter case.
    pub fn load_entry(path: impl AsRef<Path>, name: &str) -> Result<Self> {
        Self::load_noting(path.as_ref(), Some(name), &|_| {})
    }

    pub(crate) fn load_noting(path: &Path, entry: Option<&str>, note: &dyn Fn(&str)) -> Result<Self> {
        Self::checked(load::document(path, entry, note)).map_err(|error| {
            let unopened = (!path.exists() || path.is_file()).then(|| std::fs::File::open(path).err()).flatten();
            unopened.into_iter().fold(error.about(path.display()), Error::caused_by)
        })
    }

    fn checked(document: std::result::Result<Document, String>) -> Result<Self> {
        document.and_then(|document| document.check().map(|()| Self(document))).map_err(Error::input)
    }

    /// Sets one key, as `--set KEY=VALUE` does. On an error the scene is unchanged.
    ///
    /// Keys that must agree with each other are checked when the scene is used, so they can be set in any order.
    /// The exception is a `picture.size` on paper, which becomes pixels at once: set `picture.dpi` before it.
    pub fn set(&mut self, key: &str, value: &str) -> Result<&mut Self> {
        let mut document = self.0.clone();
        read::set(&mut document, key, value).map_err(Error::input)?;
        self.0 = document;
        Ok(self)
    }

    /// The value of one key, as text that [`set`](Self::set) takes: a number, a word with no quotes, or a TOML list.
    pub fn get(&self, key: &str) -> Result<String> {
        let (all, wanted) = (write::values(&mut self.0.clone()), key.trim().to_lowercase());
        all.iter().find(|(key, _)| *key == wanted).map(|(_, value)| value.clone()).ok_or_else(|| {
            let guess = crate::schema::text::nearest(&wanted, all.iter().map(|(key, _)| key.as_str()));
            let remedy = guess.map_or("Scene::keys lists them".into(), |guess| format!("did you mean `{guess}`?"));
            Error::input(format!("`{key}` is not a key of this scene; {remedy}"))
        })
    }

    /// Each key that it has, such as `tree.depth`. Those of `tree` depend on its rule, and a list's items are numbered from 0.
    pub fn keys(&self) -> impl Iterator<Item = String> + use<> {
        write::values(&mut self.0.clone()).into_iter().map(|(key, _)| key)
    }

    /// The whole scene as TOML, with every key written out.
    pub fn to_toml(&self) -> String {
        write::document(&mut self.0.clone())
    }

    /// The picture's width and height in pixels: the key `picture.size`.
    pub fn size(&self) -> (u32, u32) {
        (self.0.picture.size.width, self.0.picture.size.height)
    }
}
