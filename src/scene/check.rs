//! Rules that tie one key to another. A single key's range is checked as it is read.

use super::Document;
use super::look::{LeafShape, Leaves, Style};
use crate::schema::outline::Outline;
use crate::schema::setting::Choice;

impl Leaves {
    pub(super) fn check(&self) -> Result<(), String> {
        if self.shape == LeafShape::Outline {
            Outline::parse(&self.outline).map_err(|problem| format!("leaves.outline {problem}"))?;
        }
        Ok(())
    }
}

impl Document {
    pub(crate) fn check(&self) -> Result<(), String> {
        self.tree.settings().check()?;
        if let Some(dpi) = self.picture.resolution().filter(|dpi| *dpi < 1.0) {
            return Err(format!("picture.dpi {dpi} cannot be recorded; give 1 or more, or 0 for none"));
        }
        let style = self.style();
        if matches!(style, Style::Voronoi | Style::Wisp) && self.look.palette.len() < 2 {
            return Err(format!(
                "look.palette has 1 colour, and the style {} needs 2 or more: branches, then leaves; add a colour",
                style.name()
            ));
        }
        if let Some([latitude, longitude]) = self.sky.place.get().filter(|place| place[0].abs() > 90.0) {
            return Err(format!(
                "sky.place has the latitude {latitude}, past 90; the latitude comes first, as in {longitude},{latitude}"
            ));
        }
        self.leaves.check()?;
        self.check_woods()?;
        if let Some(frame @ [left, right, bottom, top]) = self.camera.frame.get()
            && (right - left < 1e-9 || top - bottom < 1e-9)
        {
            return Err(format!("camera.frame {frame:?} is empty; give least x, greatest x, least y, greatest y"));
        }
        if self.camera.eye.get().is_some() && (self.camera.address.is_some() || self.camera.center.get().is_some()) {
            return Err(
                "camera.eye places the view, and so does camera.address or camera.center; set one to auto or none"
                    .into(),
            );
        }
        self.check_closeness()?;
        if self.forest.rows > self.ground.hills {
            return Err(format!(
                "forest.rows is {0}, and each row stands on one of the {1} ground.hills; set ground.hills = {0}",
                self.forest.rows, self.ground.hills
            ));
        }
        if self.forest.rows > 0 && !self.tree.settings().can_plant() {
            return Err(format!(
                "forest.rows needs a rule that can grow more trees, and a {} cannot; set it to 0",
                self.tree.common.rule.name()
            ));
        }
        if self.water.level > 0.0 && self.water.level >= self.ground.level {
            return Err(format!(
                "water.level {} is not below ground.level {}; raise the ground or lower the water",
                self.water.level, self.ground.level
            ));
        }
        Ok(())
    }
}
