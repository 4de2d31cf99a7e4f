//! What the window shows until a scene is first drawn. It needs no GPU.

use crate::scene::Document;
use crate::scene::thumbnail::{SIZE, framed, stored};
use crate::schema::color::{Color, gradient};

/// A scene's stored thumbnail, or else its sky alone at that size.
pub(super) fn of(document: &Document) -> Vec<u8> {
    let sky = || {
        let colors = Some(document.at_its_hour().sky.colors).filter(|colors| !colors.is_empty());
        let colors = colors.unwrap_or_else(|| vec![document.background()]);
        let row = |y: u32| Color::from_linear(gradient(&colors, f64::from(y) / f64::from(SIZE.height))).rgba;
        (0..SIZE.height).flat_map(|y| row(y).repeat(SIZE.width as usize)).collect()
    };
    stored(&framed(document.clone())).filter(|_| document.camera.is_home()).unwrap_or_else(sky)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;
    use crate::scene::thumbnail::PRESETS;

    #[test]
    fn every_preset_has_its_thumbnail_and_another_tree_has_its_sky() {
        assert!(PRESETS.len() == Scene::presets().count() && PRESETS.iter().all(|(_, scene)| stored(scene).is_some()));
        let other = crate::scene::tests::scene("moonlit", "tree.seed=1").0;
        let picture = of(&other);
        assert_eq!((picture.len(), &picture[..4]), (4 * SIZE.pixels() as usize, &other.sky.colors[0].rgba[..]));
    }
}
