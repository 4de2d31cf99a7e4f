//! Compares the marks that the GPU makes with the host's, made in f64. The marks come from the
//! kernels that draw pictures. The benchmark runs this before it posts a score.

use crate::engine::marks::Marker;
use crate::engine::marks::instances::stroke_flags::COLLAR;
use crate::engine::marks::instances::{Shape, Sprite, Stroke};
use crate::engine::marks::mark::{Leaf, Mark, Wood};
use crate::engine::plan::forecast::Detail;
use crate::engine::renderer::Renderer;
use crate::engine::setup::camera::Rect;
use crate::scene::Document;
use crate::{Error, Result};
use std::collections::HashMap;

/// How far f32 may stray, as a fraction of the picture's height.
const TOLERANCE: f32 = 1e-4;
/// In linear light.
const COLOR_TOLERANCE: f32 = 0.02;

/// What both sides made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Compared {
    pub strokes: usize,
    pub sprites: usize,
    /// The marks that stand for more than themselves.
    pub sampled: usize,
}

fn close(found: &[f32], expected: &[f32], tolerance: f32) -> bool {
    found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance)
}

/// Tells whether a mark of the GPU's is one of the host's.
struct Judge<'a> {
    marker: &'a Marker,
    /// In pixels.
    tolerance: f32,
    leaf_width: f64,
    most_swell: f32,
}

impl Judge<'_> {
    fn is_stroke(&self, found: &Stroke, wood: &Wood, weight: f32) -> bool {
        let (expected, view) = (wood.to_gpu(weight), &self.marker.view);
        let shape =
            |stroke: &Stroke| [&stroke.base[..], &stroke.tip, &stroke.control, &stroke.radii, &[stroke.flare]].concat();
        let colors = |stroke: &Stroke| {
            let shaded = [stroke.base_color, stroke.middle_color, stroke.tip_color].concat().into_iter().map(f32::from);
            Vec::from_iter(shaded.chain(stroke.lit).chain([stroke.clearness]))
        };
        close(&shape(found), &shape(&expected), self.tolerance)
            && close(&[found.weight / weight], &[1.0], 1e-3)
            && close(&found.depths, &expected.depths, TOLERANCE * view.setup.framing.height as f32)
            && close(&colors(found), &colors(&expected), COLOR_TOLERANCE)
            && (found.bark, found.instance) == (expected.bark, expected.instance)
            && (found.flags ^ expected.flags) & !COLLAR == 0
    }

    fn is_sprite(&self, found: &Sprite, leaf: &Leaf, weight: f32) -> bool {
        let expected = leaf.to_gpu(weight);
        let swells = leaf.shape.is_leafy() && leaf.half.y > self.leaf_width / 2.0;
        let swell = if swells { weight.sqrt().min(self.most_swell) } else { 1.0 };
        let axis = |sprite: &Sprite| sprite.axis.map(|part| part * expected.half[0]);
        // The GPU cuts a cell down to what its neighbours leave it, and colours clumps all at once.
        found.shape == expected.shape
            && close(&found.center, &expected.center, self.tolerance)
            && close(&axis(found), &axis(&expected), 4.0 * self.tolerance)
            && (leaf.shape == Shape::Clump
                || close(&found.color.map(f32::from), &expected.color.map(f32::from), COLOR_TOLERANCE))
            && close(&found.lit, &expected.lit, COLOR_TOLERANCE)
            && (leaf.shape == Shape::Cell
                || close(&found.half.map(|half| half / swell), &expected.half, self.tolerance)
                    && close(&[found.weight * swell * swell / weight], &[1.0], 1e-3))
    }
}

/// Removes the first of a key's marks that passes a test, and returns whether there was one.
fn take<T>(marks: &mut HashMap<u32, Vec<T>>, key: u32, test: impl FnMut(&T) -> bool) -> bool {
    marks.get_mut(&key).is_some_and(|marks| marks.iter().position(test).map(|place| marks.swap_remove(place)).is_some())
}

fn by_key<T: Copy>(marks: &[T], key: impl Fn(&T) -> u32) -> HashMap<u32, Vec<T>> {
    let mut found: HashMap<u32, Vec<T>> = HashMap::new();
    marks.iter().for_each(|mark| found.entry(key(mark)).or_default().push(*mark));
    found
}

/// Fails unless the GPU makes each mark in view once, in the right place, with the right size, colour and weight, and
/// makes nothing else. The tree must be small enough to walk, and not deeply zoomed.
pub(crate) fn compare(renderer: &mut Renderer, document: &Document, detail: Detail) -> Result<Compared> {
    let wrong = |problem: String| Err(Error::device(format!("the GPU's tree differs from the f64 rule's: {problem}")));
    let (plan, strokes, sprites) = renderer.marks(document, detail)?;
    let mut compared = Compared { strokes: strokes.len(), sprites: sprites.len(), sampled: 0 };
    let mut strokes = by_key(&strokes, |stroke| stroke.seed);
    let mut sprites = by_key(&sprites, |sprite| sprite.seed);

    let (marker, size) = (&plan.marker, document.picture.size);
    let judge = Judge {
        marker,
        leaf_width: plan.tiers.leaf_width.into(),
        most_swell: plan.tiers.most_swell,
        tolerance: TOLERANCE * size.height as f32 * document.camera.zoom.value() as f32,
    };
    let (window, sampling) = (marker.view.camera.corners(Rect::whole(size)), plan.forecast.sampling);
    let mut waiting: Vec<_> = marker.view.roots().into_iter().map(|node| (node, 1.0)).collect();
    while let Some((node, weight)) = waiting.pop() {
        let (mut missing, wood_weight) = (None, (weight * marker.view.grower.rule.share(&node)) as f32);
        marker.marks(&node, &mut |mark| {
            let found = match &mark {
                Mark::Wood(wood) => take(&mut strokes, wood.key.1, |found| judge.is_stroke(found, wood, wood_weight)),
                Mark::Leaf(leaf) if leaf.half.x == 0.0 => true,
                Mark::Leaf(leaf) => take(&mut sprites, leaf.seed, |found| judge.is_sprite(found, leaf, weight as f32)),
            };
            compared.sampled += usize::from(weight > 1.0);
            // `meets` allows 2 pixels, and no edge is blurred over more than 1.
            missing = missing.or((!found && mark.meets([window[0] + 1.0, window[1] - 1.0])).then_some(mark));
        });
        if let Some(mark) = missing {
            return wrong(format!("generation {} lacks {mark:?}, of weight {weight}", node.generation));
        }
        waiting.extend(sampling.brood(&marker.view, &node, weight));
    }
    match (strokes.values().flatten().next(), sprites.values().flatten().next()) {
        (None, None) => Ok(compared),
        (stroke, sprite) => wrong(format!("it made marks that should not exist, such as {stroke:?} or {sprite:?}")),
    }
}
