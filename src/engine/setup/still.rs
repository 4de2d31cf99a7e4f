//! The part of a picture that holds still while a view moves or a film plays.

use super::appearance::Appearance;
use super::framing::Framing;
use super::light::Light;
use super::terrain::{self, ForestTree};
use super::world::World;
use super::world::lamps::Lamps;
use super::world::woods::Coarsening;
use crate::scene::Document;
use crate::scene::look::Style;
use crate::tree::Grower;
use crate::tree::atlas::Atlas;
use crate::tree::survey::Survey;
use crate::{Error, Result};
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
    pub world: Option<Arc<World>>,
    /// The further trees of its own kind, and how they are coarsened far off.
    pub forest: Arc<[ForestTree]>,
    pub coarsening: Arc<Coarsening>,
    /// The setups of a world's other kinds of tree, each with its place in `forest.kinds`. They share its world.
    pub guests: Arc<[(usize, Arc<Self>)]>,
}

impl Setup {
    /// Checks the document, and reuses as much of an earlier setup as still holds.
    pub fn new(document: &Document, earlier: Option<&Arc<Self>>) -> Result<Arc<Self>> {
        document.check().map_err(Error::input)?;
        let mut still = document.at_its_hour();
        still.camera.go_home();
        (still.motion.time, still.motion.drift, still.motion.growth) = (0.0, 0.0, 1.0);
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
        let (solid, mut home) = (atlas.grower.traits.solid, still.clone());
        home.camera.orbit = [0.0; 2];
        let has_land = !still.is_transparent() && still.style() != Style::ThemeGray;
        let mut setup = match earlier.filter(|earlier| *earlier.home == home) {
            Some(earlier) => Self { still, ..Self::clone(earlier) },
            None => {
                let mut setup = Self { still, ..Self::alone(home, survey, atlas) };
                let world =
                    setup.framing.land().map(|land| World::new(&setup.home, &setup.survey, &setup.framing, land));
                setup.world = world.map(Arc::new);
                if has_land {
                    setup.plant(0);
                    setup.guests = setup.invite(document)?.into();
                }
                setup
            }
        };
        setup.framing = setup.framing.orbited(&setup.still, solid);
        if has_land && setup.world.is_none() {
            setup.forest = terrain::plant(&setup.still, &setup.framing).into();
        }
        Ok(Arc::new(setup))
    }

    /// With nothing about the tree.
    fn alone(home: Document, survey: Arc<Survey>, atlas: Arc<Atlas>) -> Self {
        let grower = Grower::new(&home);
        let framing =
            Framing::new(&home, &survey, grower.traits.solid, Appearance::new(&home, &grower).framing_pad(&home));
        let (palettes, world, forest, coarsening, guests) = Default::default();
        Self {
            still: home.clone(),
            home: Arc::new(home),
            palettes,
            survey,
            atlas,
            framing,
            world,
            forest,
            coarsening,
            guests,
        }
    }

    /// Takes its world's trees of one kind, and scales them to its own units.
    fn plant(&mut self, kind: u32) {
        let Some(world) = &self.world else { return };
        let factor = world.land.unit / self.stature();
        let own = world.trees.iter().filter(|tree| tree.kind == kind);
        self.forest =
            own.map(|tree| ForestTree { scale: tree.scale * factor, grain: tree.grain * factor, ..*tree }).collect();
        if !self.forest.is_empty() {
            self.coarsening =
                Coarsening::new(&self.home, &self.survey, &Grower::new(&self.home), self.stature()).into();
        }
    }

    /// Sets up each other kind of which its world has a tree.
    fn invite(&self, document: &Document) -> Result<Vec<(usize, Arc<Self>)>> {
        let grows = |index: &usize| {
            self.world.as_ref().is_some_and(|world| world.trees.iter().any(|tree| tree.kind as usize == index + 1))
        };
        let guest = |index: usize| {
            let mut home = document.of_kind(index).at_its_hour();
            (home.camera, home.motion) = (self.home.camera.clone(), self.home.motion.clone());
            let survey = Survey::new(&home).map_err(|error| error.about(format!("forest.kinds.{index}")))?;
            let atlas = Arc::new(Atlas::new(&home));
            let mut guest = Self { world: self.world.clone(), ..Self::alone(home, Arc::new(survey), atlas) };
            guest.plant(index as u32 + 1);
            Ok((index, Arc::new(guest)))
        };
        (0..document.forest.kinds.len()).filter(grows).map(guest).collect()
    }

    /// In a world, its tree's height in its own units.
    pub fn stature(&self) -> f64 {
        self.framing.land().map_or(1.0, |land| land.unit)
    }

    /// Whether any further tree is drawn, of whatever kind.
    pub fn has_forest(&self) -> bool {
        !(self.forest.is_empty() && self.guests.is_empty())
    }

    /// Its world's, if anything can show their light.
    pub fn lamps(&self) -> Option<&Lamps> {
        self.surroundings()?.lamps.as_ref().filter(|_| self.still.lighting.shadow > 0.0)
    }

    /// Where the light comes from, for a framing of this setup. Only a world's can be turned otherwise than its own.
    pub fn light(&self, framing: &Framing) -> Light {
        match &self.world {
            Some(world) => Light { seen: framing.rotation * world.light.toward, world: world.light.toward },
            None => Light::new(&self.still, &self.framing),
        }
    }

    /// Its world, unless only the tree is drawn.
    pub fn surroundings(&self) -> Option<&World> {
        self.world.as_deref().filter(|_| !self.still.is_transparent())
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
