//! What holds still while a view moves or a film plays: the survey, the framing, the forest and the shadows.

use super::camera::Framing;
use super::land::{self, Stand};
use super::outfit::Outfit;
use super::shadows::Shadows;
use crate::Result;
use crate::scene::Document;
use crate::scene::look::Style;
use crate::scene::schema::Auto;
use crate::tree::Grower;
use crate::tree::survey::Survey;
use std::sync::Arc;

pub(crate) struct Stage {
    /// The document with everything that may move set to rest.
    still: Document,
    pub survey: Arc<Survey>,
    pub framing: Framing,
    pub stands: Vec<Stand>,
    pub shadows: Option<Shadows>,
}

impl Stage {
    /// Checks the document, and reuses as much of an earlier stage as still holds.
    pub fn new(document: &Document, earlier: Option<&Arc<Self>>) -> Result<Arc<Self>> {
        document.check().map_err(crate::Error::input)?;
        let mut still = document.clone();
        (still.camera.zoom, still.camera.center) = (1.0, Auto::default());
        (still.motion.time, still.motion.growth) = (0.0, 1.0);
        if let Some(same) = earlier.filter(|earlier| earlier.still == still) {
            return Ok(same.clone());
        }
        let survey = match earlier.filter(|old| old.still.tree == still.tree && old.still.style() == still.style()) {
            Some(earlier) => earlier.survey.clone(),
            None => Arc::new(Survey::new(&still)?),
        };
        let grower = Grower::new(&still);
        let outfit = Outfit::new(&still, &grower);
        let framing = Framing::new(&still, &survey, grower.traits.solid, outfit.framing_pad(&still));
        let has_land = !still.is_transparent() && still.style() != Style::ThemeGray;
        let stands = if has_land { land::plant(&still, &framing) } else { Vec::new() };
        let shadows =
            (grower.traits.solid && !outfit.mono).then(|| Shadows::new(&still, &grower, &outfit, &survey, &framing));
        Ok(Arc::new(Self { still, survey, framing, stands, shadows }))
    }
}
