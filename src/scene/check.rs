//! Rules that tie one key to another. A single key's range is checked as it is read.

use super::Document;
use super::formula::Var;
use super::look::Style;
use super::rules::{Branching, RuleName};
use super::schema::Choice;
use super::text::nearest;

/// Children written in a scene, over all kinds and alternatives. They share one uniform buffer.
pub(crate) const MAX_WRITTEN_CHILDREN: usize = 256;
/// Alternatives written in a scene, over all kinds.
pub(crate) const MAX_WRITTEN_ALTERNATIVES: usize = 128;
/// Voronoi cells and shift formulas are placed in f32, which is steady this far.
const F32_ZOOM: f64 = 1e3;

impl Document {
    pub(crate) fn check(&self) -> Result<(), String> {
        match self.tree.common.rule {
            RuleName::Branching => check_kinds(&self.tree.branching)?,
            RuleName::Table if self.tree.table.rows.is_none() => {
                return Err("tree.rows is missing; give the .csv file itself as the scene".into());
            }
            RuleName::Bezier if self.tree.bezier.length[0] <= 0.0 => {
                return Err("tree.length has a mean of 0, so the limbs have no length; give a mean above 0".into());
            }
            _ => {}
        }
        let style = self.style();
        if matches!(style, Style::Voronoi | Style::Wisp) && self.look.palette.len() < 2 {
            return Err(format!(
                "look.palette has 1 colour, and the style {} needs 2 or more: branches, then leaves; add a colour",
                style.name()
            ));
        }
        if let Some(frame @ [left, right, bottom, top]) = self.camera.frame.get()
            && (right - left < 1e-9 || top - bottom < 1e-9)
        {
            return Err(format!("camera.frame {frame:?} is empty; give least x, greatest x, least y, greatest y"));
        }
        if self.camera.zoom > self.zoom_limit() {
            return Err(format!(
                "camera.zoom {} is past {F32_ZOOM}, the limit for Voronoi cells and for shifts that vary within a \
                 tree; zoom less, or use another style or shift",
                self.camera.zoom
            ));
        }
        if self.forest.rows > self.ground.hills {
            return Err(format!(
                "forest.rows is {0}, and each row stands on one of the {1} ground.hills; set ground.hills = {0}",
                self.forest.rows, self.ground.hills
            ));
        }
        if self.forest.rows > 0 && self.tree.common.rule == RuleName::Table {
            return Err("forest.rows needs a rule that can grow more trees, and a table cannot; set it to 0".into());
        }
        if self.water.level > 0.0 && self.water.level >= self.ground.level {
            return Err(format!(
                "water.level {} is not below ground.level {}; raise the ground or lower the water",
                self.water.level, self.ground.level
            ));
        }
        Ok(())
    }

    /// Whether a flametree's shifts move its points by different amounts, rather than whole trees.
    pub(crate) fn is_warped(&self) -> bool {
        let flametree = &self.tree.flametree;
        let varying = [Var::X, Var::Y, Var::Time, Var::Length, Var::Random];
        self.tree.common.rule == RuleName::Flametree
            && varying.into_iter().any(|var| flametree.shift_x.uses(var) || flametree.shift_y.uses(var))
    }

    /// The deepest zoom at which the picture is sharp and steady.
    pub(crate) fn zoom_limit(&self) -> f64 {
        if self.style() == Style::Voronoi || self.is_warped() { F32_ZOOM } else { super::look::MAX_ZOOM }
    }
}

fn check_kinds(rule: &Branching) -> Result<(), String> {
    let names: Vec<&str> = rule.kinds.iter().map(|kind| kind.name.as_str()).collect();
    if let Some(twice) = names.iter().enumerate().find(|(place, name)| names[..*place].contains(name)) {
        return Err(format!("tree.kinds has two kinds named `{}`; rename one", twice.1));
    }
    let alternatives = || rule.kinds.iter().flat_map(|kind| &kind.alternatives);
    if let Some(empty) = alternatives().find(|alternative| alternative.from > alternative.until) {
        return Err(format!("an alternative has from = {} after until = {}; swap them", empty.from, empty.until));
    }
    let children = || alternatives().flat_map(|alternative| &alternative.children);
    if let Some(child) = children().find(|child| !child.kind.is_empty() && !names.contains(&child.kind.as_str())) {
        let guess = nearest(&child.kind, names.iter().copied()).map(|name| format!(" (did you mean `{name}`?)"));
        return Err(format!(
            "a child has the unknown kind `{}`{}; tree.kinds names {}",
            child.kind,
            guess.unwrap_or_default(),
            names.join(", ")
        ));
    }
    match (alternatives().count(), children().count()) {
        (_, 0) => Err("tree.kinds lists no children; add one, or use depth 0 for a bare trunk".into()),
        (alternatives, children) if alternatives > MAX_WRITTEN_ALTERNATIVES || children > MAX_WRITTEN_CHILDREN => {
            Err(format!(
                "tree.kinds lists {alternatives} alternatives and {children} children, and the limits are \
                 {MAX_WRITTEN_ALTERNATIVES} and {MAX_WRITTEN_CHILDREN}; use ranges in place of near copies"
            ))
        }
        _ => Ok(()),
    }
}
