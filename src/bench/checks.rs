//! What keeps a broken driver from posting a score.

use crate::engine::compose::picture::Request;
use crate::engine::compose::scenery::has_landscape;
use crate::engine::oracle;
use crate::engine::plan::forecast::Detail;
use crate::engine::setup::{Setup, View};
use crate::scene::Document;
use crate::scene::look::Style;
use crate::tree::Grower;
use crate::tree::census::census;
use crate::{Error, Renderer, Result, Scene, Segments};
use glam::DVec3;

pub(super) fn failed(problem: impl std::fmt::Display) -> Error {
    Error::device(format!(
        "the output is wrong, so it has no score: {problem}; update the driver or try another adapter"
    ))
}

/// Holds the device's growth to the f64 rule, and its drawing to the area of a tree too thin to overlap itself.
pub(super) fn device(renderer: &mut Renderer) -> Result<()> {
    let mut scene = Scene::preset("canopy")?;
    scene.set("tree.depth", "14")?.set("picture.size", "256x144")?.set("picture.exact", "true")?;
    oracle::compare(renderer, &scene.0, Detail::Exact).map_err(failed)?;
    scene.set("tree.width", "0.004")?.set("picture.transparent", "true")?.set("picture.size", "720p")?;
    let scale = 720.0 / Setup::new(&scene.0, None)?.framing.height;
    let area: f64 = (0..=14).map(|generation| 0.004 * 1.125f64.powi(generation) * scale * scale).sum();
    let pixels = renderer.pixels(&scene.0, Request::of(&scene.0), &|_| true)?;
    let ink: f64 = pixels.chunks(4).map(|pixel| f64::from(pixel[3]) / 255.0).sum();
    if (ink / area - 1.0).abs() > 0.06 {
        Err(failed(format!("a tree of {area:.0} pixels left {ink:.0} of ink")))
    } else {
        Ok(())
    }
}

/// The checks of a device, and of a small coloured tree, which also takes the passes that find who hides whom.
pub(crate) fn self_check(renderer: &mut Renderer) -> Result<()> {
    device(renderer)?;
    let mut scene = Scene::preset("flametree")?;
    scene.set("tree.depth", "8")?.set("picture.size", "640x360")?;
    let pixels = renderer.render(&scene)?.rgba;
    picture(&scene.0, &pixels, renderer.stats.segments)
}

/// A tree that always forks fully is too large to walk, and needs no walk.
fn exact_count(document: &Document) -> u64 {
    let grower = Grower::new(document);
    let (fan, mut is_full) = (grower.traits.fan, true);
    census(&grower, grower.roots(), 256, |node, _| {
        is_full &= node.generation == grower.depth || grower.child_count(node) == fan;
        is_full
    });
    match is_full {
        true => {
            (0..=grower.depth).map(|generation| u64::from(grower.traits.trees) * u64::from(fan).pow(generation)).sum()
        }
        false => Segments::new(grower, 1.0).count() as u64,
    }
}

/// An exact tree's segments, and the share by which a count may differ. One that ends by size is only estimated: it
/// may be too large to walk, and a few of its lengths fall within rounding of the limit.
fn expected_count(document: &Document) -> (u64, f64) {
    let (grower, mut count) = (Grower::new(document), 0.0);
    if grower.traits.min_size == 0.0 {
        return (exact_count(document), 0.0);
    }
    census(&grower, grower.roots(), 16_384, |_, weight| {
        count += weight;
        true
    });
    (count as u64, 0.15)
}

/// Holds one picture to what the f64 rule says of it: the count of an exact tree, and ink where its twigs end.
pub(super) fn picture(document: &Document, pixels: &[u8], segments: u64) -> Result<()> {
    let (grower, size) = (Grower::new(document), document.picture.size);
    let is_wrong = |(expected, slack): &(u64, f64)| segments.abs_diff(*expected) as f64 > slack * *expected as f64;
    if let Some((expected, _)) = document.picture.exact.then(|| expected_count(document)).filter(is_wrong) {
        return Err(failed(format!("{segments} segments were grown at depth {}, not {expected}", grower.depth)));
    }
    if segments == 0 || pixels.chunks(4).all(|pixel| pixel == &pixels[..4]) {
        return Err(failed("the picture is blank"));
    }
    if has_landscape(document) || matches!(document.style(), Style::ThemeGray | Style::NativeFlora) {
        return Ok(());
    }
    let camera = View::of(document)?.camera;
    let (mut probes, mut inked) = (0, 0);
    census(&grower, grower.roots(), 64, |node, _| {
        let is_inked = |point: DVec3| {
            let place = camera.project(point).0.floor();
            let [x, y] =
                [place.x + f64::from(size.width / 2), place.y + f64::from(size.height / 2)].map(|pixel| pixel as usize);
            pixels.chunks(4).nth(y * size.width as usize + x).is_some_and(|pixel| pixel != document.background().rgba)
        };
        // A curve passes beside its control point, and an angular style through it.
        let [base, control, tip] = grower.points(node);
        probes += 1;
        inked += u32::from(is_inked(base.midpoint(tip).midpoint(control)) || is_inked(control));
        true
    });
    if 10 * inked < 9 * probes {
        Err(failed(format!("only {inked} of {probes} branches are where they should be")))
    } else {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::scene::tests::scene;

    #[test]
    fn exact_counts_are_those_of_the_rules() {
        for (name, settings) in [("canopy", "tree.depth=11"), ("flametree", "tree.trees=3"), ("pine", "tree.depth=7")] {
            let scene = scene(name, settings);
            assert_eq!(exact_count(&scene.0), crate::segments(&scene).unwrap().count() as u64, "{name}");
        }
    }

    #[test]
    fn curved_and_angular_branches_are_found() {
        let mut renderer = Renderer::new(&Options::default()).unwrap();
        for style in ["plain", "minimal"] {
            let scene = scene("flametree", &format!("tree.depth=10 picture.size=720p look.style={style}"));
            picture(&scene.0, &renderer.render(&scene).unwrap().rgba, 2047).unwrap();
        }
    }

    #[test]
    fn a_true_picture_passes_and_a_false_one_does_not() {
        let (mut renderer, scene) = (
            Renderer::new(&Options::default()).unwrap(),
            scene("canopy", "tree.depth=12 picture.size=320x180 picture.exact=true"),
        );
        device(&mut renderer).unwrap();
        let pixels = renderer.render(&scene).unwrap().rgba;
        picture(&scene.0, &pixels, 8191).unwrap();
        let upside_down: Vec<u8> = pixels.chunks(4 * 320).rev().flatten().copied().collect();
        for (pixels, segments, words) in [
            (&pixels, 8190, "8190 segments"),
            (&vec![255; pixels.len()], 8191, "blank"),
            (&upside_down, 8191, "branches"),
        ] {
            assert!(picture(&scene.0, pixels, segments).unwrap_err().to_string().contains(words));
        }
    }
}
