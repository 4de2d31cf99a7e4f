//! Compares the segments that the GPU grows with the f64 rule's. The benchmark runs this before it posts a score.

use super::camera::Rect;
use super::dress::Dresser;
use super::marks::Mark;
use super::picture::camera;
use super::renderer::Renderer;
use super::shared::Stroke;
use super::stage::Stage;
use crate::scene::Document;
use crate::tree::census::census;
use crate::{Error, Result};
use std::collections::HashMap;

/// How far f32 may stray, as a fraction of the picture's height.
const TOLERANCE: f32 = 1e-4;

/// Fails unless the GPU grows each segment in view once, in the right place, with the right width and colour, and
/// grows nothing else. Returns how many there are. The tree must be small enough to walk, and not deeply zoomed.
pub(crate) fn compare(renderer: &mut Renderer, document: &Document) -> Result<usize> {
    let wrong = |problem: String| Err(Error::device(format!("the GPU's tree differs from the f64 rule's: {problem}")));
    let recorded = renderer.record(document)?;
    let mut grown: HashMap<[u32; 2], Stroke> =
        recorded.iter().map(|stroke| ([stroke.info[2], stroke.info[3]], *stroke)).collect();
    if grown.len() != recorded.len() {
        return wrong(format!("{} segments were grown twice", recorded.len() - grown.len()));
    }
    let (stage, size) = (Stage::new(document, None)?, document.picture.size);
    let dresser = Dresser::new(document, stage.clone(), camera(document, &stage, size), false);
    let (window, tolerance) =
        (dresser.camera.corners(Rect::whole(size)), TOLERANCE * size.height as f32 * document.camera.zoom as f32);
    let mut problem = None;
    census(&dresser.grower, dresser.roots(), usize::MAX, |node, _| {
        let Some(wood) = dresser.whole_wood(node) else { return true };
        let expected = wood.to_gpu(1.0);
        let close = |a: &[f32], b: &[f32], tolerance: f32| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= tolerance);
        let agrees = grown.remove(&[node.key.0, node.key.1]).map_or(!Mark::Wood(wood).meets(window), |found| {
            let depths = if dresser.grower.traits.solid { 2 } else { 0 };
            close(&found.ends, &expected.ends, tolerance)
                && close(&found.bend[..2], &expected.bend, tolerance)
                && close(&found.radii, &expected.radii, tolerance)
                && close(&found.depths[..depths], &expected.depths, TOLERANCE * stage.framing.height as f32)
                && close(&found.color1, &expected.color1, 0.02)
        });
        if !agrees {
            problem
                .get_or_insert_with(|| format!("a segment of generation {} should be {expected:?}", node.generation));
        }
        agrees
    });
    match problem {
        Some(problem) => wrong(problem),
        None if !grown.is_empty() => wrong(format!("{} segments should not exist", grown.len())),
        None => Ok(recorded.len()),
    }
}
