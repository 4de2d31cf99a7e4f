//! The page that a drawing is laid out on.

use crate::scene::look::Picture;
use crate::schema::paper::{MM_PER_INCH, NAMED, Paper};
use crate::schema::size::Size;
use crate::schema::text::nearest;
use crate::{Error, Result};
use glam::DVec2;

const POINTS_PER_INCH: f64 = 72.0;
/// What SVG and CSS take a pixel to be.
const POINTS_PER_PIXEL: f64 = 0.75;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Page {
    /// The page's shape, which the scene is framed for.
    pub shape: Size,
    /// None for a page measured in pixels.
    pub paper: Option<Paper>,
}

/// Gives a picture the size of a page. That goes into the recipe, so the file opens as the same page.
pub(crate) fn lay_out(picture: &mut Picture, page: &str) -> Result<()> {
    let paper = Paper::parse(page).unwrap_or_else(|| {
        let names = NAMED.map(|(name, _)| name);
        let guess = nearest(page, names).map(|name| format!(" (did you mean `{name}`?)")).unwrap_or_default();
        Err(format!(
            "`{page}` is not a page{guess}; give WIDTHxHEIGHT with mm, cm or in, such as 300x200mm, or one of {}, with \
             -landscape to turn it",
            names.join(", ")
        ))
    });
    let sized = paper.and_then(|paper| Ok((paper.pixels(paper.fitting_dpi())?, paper.fitting_dpi())));
    (picture.size, picture.dpi) = sized.map_err(|message| Error::input(message).about("--page"))?;
    Ok(())
}

impl Page {
    pub fn of(picture: &Picture) -> Self {
        let paper = picture.resolution().map(|dpi| Paper::covered_by(picture.size, dpi));
        let shape = paper.map_or(picture.size, |Paper(sides)| {
            let [width, height] = sides.map(|side| (1000.0 * side).round().max(1.0) as u32);
            Size::new(width, height)
        });
        Self { shape, paper }
    }

    /// An SVG's `width` and `height`.
    pub fn lengths(&self) -> [String; 2] {
        match self.paper {
            Some(Paper(sides)) => sides.map(|side| format!("{}mm", (side * 1e4).round() / 1e4)),
            None => [self.shape.width, self.shape.height].map(|side| side.to_string()),
        }
    }

    pub fn points(&self) -> DVec2 {
        match self.paper {
            Some(Paper(sides)) => DVec2::from(sides) / MM_PER_INCH * POINTS_PER_INCH,
            None => DVec2::new(self.shape.width.into(), self.shape.height.into()) * POINTS_PER_PIXEL,
        }
    }
}
