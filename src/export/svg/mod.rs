//! SVG for print and pen plotters, drawn from the engine's f64 marks with no GPU.
//!
//! `detail` walks the tree, `outline` and `cells` turn its marks into paths with a `pen`, `inks` picks their few
//! colours, and `layers` writes them in order, between the parts of the `scenery`.

mod cells;
mod detail;
mod inks;
mod layers;
mod light;
mod outline;
mod page;
mod pen;
mod scenery;

pub(crate) use page::Page;
pub(crate) use scenery::left_out;

use super::file::{AtomicFile, write_error};
use crate::engine::Watcher;
use crate::engine::marks::Marker;
use crate::engine::marks::instances::Shape;
use crate::engine::marks::mark::Mark;
use crate::engine::marks::{axes, roots};
use crate::engine::setup::{Setup, Stage, View};
use crate::scene::Scene;
use crate::schema::size::Size;
use crate::{Error, Result};
use detail::{MAX_MARKS, USUAL_MARKS, Walker};
use glam::DVec2;
use outline::Outliner;
use pen::HEIGHT;
use std::io::{self, Write};
use std::path::Path;

/// The most colours in the tree.
const MAX_PENS: usize = 24;
/// A longer scene, which only a table gives, is not copied into the file: XML readers limit a text's length.
const MAX_RECIPE_BYTES: usize = 1 << 20;

/// How an SVG is made.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Svg {
    page: Page,
    /// In picture heights. With none, it is fitted to the tree.
    detail: Option<f64>,
}

/// What went into a file.
pub(crate) struct Written {
    pub segments: u64,
    /// Where detail was cut, if it was.
    pub cut: Option<String>,
}

impl Svg {
    pub fn new(page: Page, detail: Option<f64>) -> Result<Self> {
        match detail.filter(|detail| !(detail.is_finite() && *detail >= 0.0)) {
            Some(detail) => Err(Error::input(format!(
                "--detail {detail} is out of range; give a fraction of the picture's height, such as 0.002, or 0 to \
                 keep everything"
            ))),
            None => Ok(Self { page, detail }),
        }
    }

    pub fn write(&self, scene: &Scene, path: &Path, watcher: Watcher<'_>) -> Result<Written> {
        let mut document = scene.0.clone();
        document.picture.size = self.page.shape;
        let page = DVec2::new(self.page.shape.aspect(), 1.0) * HEIGHT;
        let stage = Stage::new(&document, &Setup::new(&document, None)?)?;
        // With even sides, the camera's origin is the middle of the page.
        let view = Size::new(2 * (page.x / 2.0).ceil() as u32, HEIGHT as u32);
        let marker = Marker::of(View::new(&stage, stage.camera(view)));

        let walker = Walker::new(&marker);
        let asked = self.detail.or(document.picture.exact.then_some(0.0));
        let threshold = asked.map_or_else(|| walker.threshold_for(USUAL_MARKS, watcher), Ok)?;
        let expected = walker.estimate(threshold, f64::INFINITY);
        if expected > MAX_MARKS {
            let flag = if asked == self.detail { format!("--detail {threshold}") } else { "--exact".to_owned() };
            return Err(Error::input(format!(
                "{flag} would put about {expected:.0e} marks in the SVG, past the limit of {MAX_MARKS:e}; drop it, \
                 give --detail {} or more, or lower --depth",
                walker.threshold_for(0.9 * MAX_MARKS, watcher)?
            )));
        }

        let (mut outliner, mut sites) = (Outliner::new(&marker, page), Vec::new());
        let mut add = |mark: Mark| match mark {
            Mark::Wood(wood) => outliner.wood(&wood),
            Mark::Leaf(site) if site.shape == Shape::Cell => sites.push(site),
            Mark::Leaf(leaf) => outliner.leaf(&leaf),
        };
        axes::marks(&marker.view).into_iter().chain(roots::marks(&marker)).for_each(&mut add);
        let share = if marker.view.appearance.cells.is_some() { 0.4 } else { 0.85 };
        let walked = walker.walk(threshold, expected, &|done| watcher(share * done), &mut add)?;
        cells::draw(sites, &mut outliner, &|done| watcher(share + (0.85 - share) * done))?;
        let mut figures = outliner.figures;
        inks::reduce(&mut figures, MAX_PENS);

        let cut = walked.cut.map(|cut| {
            let [first, last] = cut.map(|generation| generation + stage.closeness.skipped);
            let place =
                if first == last { format!("generation {first}") } else { format!("generations {first} to {last}") };
            let fate = if marker.view.grower.traits.given { "were thinned out" } else { "go on as one twig each" };
            format!(
                "branches under {threshold} of the picture's height, in {place}, {fate}, which leaves {} marks; a \
                 smaller --detail keeps more",
                figures.len()
            )
        });
        let (mut file, scenery) = (AtomicFile::create(path)?, scenery::Scenery { marker: &marker, page });
        let goes_on =
            |done: f64| if watcher(0.85 + 0.15 * done) { Ok(()) } else { Err(io::Error::other(Error::cancelled())) };
        self.write_head(scene, page, &mut file)
            .and_then(|()| scenery.write_behind(&mut file))
            .and_then(|()| layers::write_tree(&marker, figures, &mut file, &goes_on))
            .and_then(|()| scenery.write_in_front(&mut file))
            .and_then(|()| writeln!(file, "</svg>"))
            .map_err(|error| error.downcast().unwrap_or_else(|error| write_error(path, error)))?;
        file.commit().map(|()| Written { segments: walked.segments, cut })
    }

    fn write_head(&self, scene: &Scene, page: DVec2, out: &mut dyn Write) -> io::Result<()> {
        let [width, height] = self.page.lengths();
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" "#)?;
        write!(out, r#"xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" "#)?;
        writeln!(out, r#"width="{width}" height="{height}" viewBox="0 0 {} {}">"#, page.x, page.y)?;
        writeln!(out, "<title>A tree grown by dendra from seed {}</title>", scene.0.tree.common.seed)?;
        let recipe = scene.to_toml();
        if recipe.len() <= MAX_RECIPE_BYTES {
            writeln!(out, "<metadata id=\"dendra-scene\">\n{}</metadata>", escaped(&recipe))?;
        }
        Ok(())
    }
}

/// Text for an XML element. What XML cannot hold at all is replaced.
fn escaped(text: &str) -> String {
    let is_illegal = |c: char| (c < ' ' && c != '\n' && c != '\t') || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_illegal, "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_svg_stops_when_asked_and_leaves_no_file() {
        let (folder, scene) = (tempfile::tempdir().unwrap(), crate::scene::tests::scene("canopy", "tree.depth=12"));
        let svg = Svg::new(Page::new(None, scene.0.picture.size, None).unwrap(), None).unwrap();
        // While it grows, and while it writes.
        for share in [0.3, 0.9] {
            let stopped = svg.write(&scene, &folder.path().join("a.svg"), &|done| done < share);
            assert_eq!(stopped.err().unwrap().kind(), crate::ErrorKind::Cancelled);
            assert_eq!(folder.path().read_dir().unwrap().count(), 0);
        }
    }
}
