//! The part of a picture that holds still while a view moves or a film plays.

use super::appearance::Appearance;
use super::framing::Framing;
use super::terrain::{self, ForestTree};
use crate::Result;
use crate::scene::Document;
use crate::scene::look::Style;
use crate::tree::Grower;
use crate::tree::atlas::Atlas;
use crate::tree::survey::Survey;
use glam::Vec4;
use std::sync::{Arc, OnceLock};

#[derive(Clone)]
pub(crate) struct Setup {
    /// The document with everything that may move set to rest.
    pub still: Document,
    /// The same with no orbit. The setups of one orbit share it.
    home: Arc<Document>,
    /// They share its colours too, which `Paint` works out once.
    pub palettes: Arc<OnceLock<Arc<[Vec4]>>>,
    pub survey: Arc<Survey>,
    pub atlas: Arc<Atlas>,
    pub framing: Framing,
    pub forest: Vec<ForestTree>,
}

impl Setup {
    /// Checks the document, and reuses as much of an earlier setup as still holds.
    pub fn new(document: &Document, earlier: Option<&Arc<Self>>) -> Result<Arc<Self>> {
        document.check().map_err(crate::Error::input)?;
        let mut still = document.at_its_hour();
        still.camera.go_home();
        (still.motion.time, still.motion.growth) = (0.0, 1.0);
        if let Some(same) = earlier.filter(|earlier| earlier.still == still) {
            return Ok(same.clone());
        }
        let survey = match earlier.filter(|old| old.still.tree == still.tree && old.still.style() == still.style()) {
            Some(earlier) => earlier.survey.clone(),
            None => Arc::new(Survey::new(&still)?),
        };
        let atlas = match earlier.filter(|earlier| earlier.has_tree_of(&still)) {
            Some(earlier) => earlier.atlas.clone(),
            None => Arc::new(Atlas::new(&still)),
        };
        let grower = Grower::new(&still);
        let (solid, mut home) = (grower.traits.solid, still.clone());
        home.camera.orbit = [0.0; 2];
        let (home, palettes, framing) = match earlier.filter(|earlier| *earlier.home == home) {
            Some(earlier) => (earlier.home.clone(), earlier.palettes.clone(), earlier.framing.orbited(&still, solid)),
            None => {
                let pad = Appearance::new(&still, &grower).framing_pad(&still);
                (Arc::new(home), Arc::default(), Framing::new(&still, &survey, solid, pad))
            }
        };
        let has_land = !still.is_transparent() && still.style() != Style::ThemeGray;
        let forest = if has_land { terrain::plant(&still, &framing) } else { Vec::new() };
        Ok(Arc::new(Self { still, home, palettes, survey, atlas, framing, forest }))
    }

    /// Whether one was made from the other, with no change but of the view or the moment.
    pub fn is_same_scene(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.home, &other.home)
    }

    /// Whether its atlas serves a document.
    pub fn has_tree_of(&self, document: &Document) -> bool {
        let still = &self.still;
        still.tree == document.tree && still.style() == document.style() && still.leaves.shape == document.leaves.shape
    }
}
