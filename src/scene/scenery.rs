//! Puts one scene's tree in another's landscape.

use super::Document;
use super::look::Wood;

impl Document {
    /// Takes the sky, the ground, the air and the light, and the room that the other leaves about its tree.
    pub(crate) fn move_into(&mut self, other: &Self) {
        let Self { land, sun, sky, stars, moon, ground, mist, mut forest, water, air, lighting, camera, .. } =
            other.clone();
        let season = self.sky.season;
        forest.rows *= u32::from(self.tree.settings().can_plant());
        (self.land, self.sun) = (land, sun);
        (self.sky, self.stars, self.moon, self.ground, self.mist) = (sky, stars, moon, ground, mist);
        (self.forest, self.water, self.air, self.lighting) = (forest, water, air, lighting);
        (self.camera.margin, self.camera.shift, self.camera.crop) = (camera.margin, camera.shift, camera.crop);
        (self.camera.frame, self.look.background) = (Default::default(), Some(other.background()));
        if self.has_world() {
            (self.camera.distance, self.camera.pitch) = (camera.distance, camera.pitch);
            (self.camera.height, self.camera.exposure) = (camera.height, camera.exposure);
            (self.camera.blur, self.camera.focus) = (camera.blur, camera.focus);
        }
        self.sky.season = self.sky.season.or(season);
        self.wood.snow = other.wood.snow;
        // No light shows on plain black.
        if self.wood == (Wood { caps: self.wood.caps, snow: self.wood.snow, ..Wood::default() }) {
            (self.wood.color, self.wood.bark) = (other.wood.color, other.wood.bark);
        }
    }
}
