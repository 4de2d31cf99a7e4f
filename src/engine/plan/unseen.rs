//! Whether a picture will show anything of its tree's shape.

use super::bounds::Bounds;
use super::census::Census;
use crate::engine::marks::Marker;
use crate::engine::setup::{Setup, Stage, View};
use crate::scene::Document;
use crate::scene::tree::Tree;
use crate::scene::write::flatten;
use crate::schema::zoom::Zoom;
use std::sync::Arc;

/// The least ink that shows, as a share of the square of the picture's shorter side: one line across it, a third of a
/// pixel wide at 1080p.
const LEAST_INK: f64 = 3e-4;
/// The keys that size a tree and what it bears have these in their names.
const SIZING: [&str; 10] =
    ["length", "wid", "radius", "size", "taper", "clump", "scatter", "growth", "margin", "frame"];

/// A warning, if the tree has next to no ink in view, or one segment hides the rest. The setup must be the document's.
pub(crate) fn unseen_tree(document: &Document, setup: &Arc<Setup>) -> Option<String> {
    let (stage, size) = (Stage::new(document, setup).ok()?, document.picture.size);
    let marker = Marker::of(View::new(&stage, stage.camera(size)));
    let met = Census::new(&marker, &Bounds::new(&marker), true, !marker.view.grower.traits.given).met;
    let (ink, zoom) = (met.iter().map(|one| one.weight * one.ink).sum::<f64>(), document.camera.zoom);
    let problem = if ink >= LEAST_INK * f64::from(size.width.min(size.height)).powi(2) {
        let is_blot = zoom <= Zoom::ONE && met.iter().any(|one| one.ink >= size.pixels());
        is_blot.then_some("one segment, or what it bears, is larger than the picture")?
    } else if document.camera.is_home() {
        "the tree is too thin or too small to see"
    } else if document.has_world() && document.camera.eye.get().is_some() {
        return Some("next to nothing of the main tree is in view; to see it, change camera.eye or camera.gaze".into());
    } else {
        return Some(format!(
            "next to nothing of the tree is in view at zoom {zoom}; change the zoom or the centre, or give --address auto"
        ));
    };
    Some(format!("{problem}; check {}", suspects(document)))
}

/// The keys that size the tree and differ from their defaults, with their values.
fn suspects(document: &Document) -> String {
    let tree = Tree::of_each_rule().find(|tree| tree.common.rule == document.tree.common.rule).unwrap_or_default();
    let keys = flatten(&mut document.clone()).into_iter().zip(flatten(&mut Document { tree, ..Document::default() }));
    let is_sizing = |key: &str| {
        ["tree.", "leaves.", "lights.", "motion.growth", "camera."].iter().any(|table| key.starts_with(table))
            && SIZING.iter().any(|word| key.contains(word))
    };
    let named = keys.filter(|((key, value), (_, usual))| value != usual && is_sizing(key));
    let named = Vec::from_iter(named.map(|((key, value), _)| format!("{key} = {value}")));
    if named.is_empty() { "its lengths and widths".into() } else { named.join(", ") }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;
    use crate::scene::tests::scene;

    fn said(name: &str, settings: &str) -> Option<String> {
        let document = &scene(name, settings).0;
        unseen_tree(document, &Setup::new(document, None).unwrap())
    }

    #[test]
    fn no_preset_is_called_empty() {
        Scene::presets().for_each(|(name, _)| assert_eq!(said(name, ""), None, "{name}"));
    }

    #[test]
    fn a_size_that_empties_or_fills_the_picture_is_named() {
        for (name, setting, problem) in [
            ("tapered", "tree.length=1e6", "too thin"),
            ("tapered", "tree.length=1e3", "too thin"),
            ("tapered", "tree.length=1e-6", "larger than"),
            ("tapered", "tree.width=1e6", "larger than"),
            ("tapered", "tree.seg_wid=0", "too thin"),
            ("tapered", "motion.growth=0", "too thin"),
            ("bezier", "tree.radius=1e-6", "too thin"),
            ("pine", "tree.width=0", "too thin"),
            ("pine", "tree.ornament_size=1e6", "larger than"),
            ("weed", "tree.width=1e-9", "too thin"),
            ("ink", "tree.width=1e6", "larger than"),
        ] {
            let (said, key) = (said(name, setting).unwrap_or_default(), setting.split('=').next().unwrap());
            assert!(said.contains(problem) && said.contains(key), "{name} {setting}: {said}");
        }
        assert!(said("tapered", "camera.zoom=9 camera.center=40,40").unwrap().contains("in view at zoom 9"));
        let turned_away = said("linden", "land.shape=hill camera.eye=0,1,-9 camera.gaze=0,0");
        assert!(turned_away.unwrap().contains("change camera.eye or camera.gaze"));
    }
}
