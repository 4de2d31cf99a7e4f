//! Walks a tree down to a threshold of size, and makes its surfaces.
//!
//! A segment's widest child goes on in the same skin, and the others start their own inside it. Below the threshold a
//! branch goes on as one twig, and a few of its tips bear leaves that are enlarged to stand for the rest.

use super::surface::Surfaces;
use super::tube::{self, Ring};
use crate::engine::Watcher;
use crate::engine::marks::instances::{COLLAR_LENGTH, MOST_COLLAR, Shape};
use crate::engine::marks::mark::Mark;
use crate::engine::marks::outline::bezier_weights;
use crate::engine::marks::wood::Limb;
use crate::engine::marks::{Marker, roots};
use crate::engine::setup::View;
use crate::engine::setup::appearance::WoodColor;
use crate::export::curve::Drawn;
use crate::export::grade::{GROWTH_COST, grade};
use crate::rule::Node;
use crate::rule::key::{Key, purpose};
use crate::tree::is_native;
use crate::{Error, Result};
use glam::{DVec2, DVec3};

/// About how many tips bear the leaves of a cut branch.
const LEAFY_TIPS: u32 = 8;
/// An enlarged leaf is at most this many thresholds long. Past that a narrow one is widened, up to this many times.
const MOST_SWELL: f64 = 1.3;
const MOST_WIDENING: f64 = 3.0;
/// A child that turns further than this cosine would pinch its parent's skin.
const LEAST_ALIGNMENT: f64 = 0.6;
const MOST_RINGS: f64 = 16.0;
/// Where a trunk's flare needs rings.
const FLARE_RINGS: [f64; 5] = [0.02, 0.05, 0.1, 0.18, 0.3];
/// These are in picture heights: the size at which a twig has reached its tip, and the radius to which one is thickened.
const SPECK: f64 = 1e-5;
const TWIG_RADIUS: f64 = 0.0007;
/// Lines whose ends are this near, in picture heights, are the same.
const GRAIN: f64 = 1e-8;

#[derive(Default)]
pub(super) struct Built {
    pub surfaces: Surfaces,
    pub segments: u64,
    pub is_cut: bool,
    /// The lines of a curve that were left out, since they lie on others.
    retraced: usize,
}

impl Built {
    pub fn cost(&self) -> f64 {
        (self.surfaces.triangles().max(self.retraced) as f64).max(GROWTH_COST * self.segments as f64)
    }
}

pub(super) struct Walk<'a> {
    marker: &'a Marker,
    view: &'a View,
    budget: f64,
    roots: Vec<Node>,
    /// The size of the largest trunk.
    pub trunk: f64,
    /// How far a surface may stray from its true shape.
    tolerance: f64,
}

impl<'a> Walk<'a> {
    pub fn new(marker: &'a Marker, triangles: u32) -> Self {
        let (view, budget, roots) = (&marker.view, f64::from(triangles), marker.view.grower.roots());
        let trunk = roots.iter().map(|root| view.grower.rule.size(root)).fold(1e-30, f64::max);
        Self { marker, view, budget, roots, trunk, tolerance: 0.3 * view.setup.framing.height / budget.sqrt() }
    }

    /// None if it is over the budget.
    pub fn build(&self, threshold: f64, watcher: Watcher<'_>) -> Result<Option<Built>> {
        let (grower, mut built, mut rings) = (&self.view.grower, Built::default(), Vec::new());
        // Each with the radius of its parent's tip. An heir is last, so it is taken while its parent's skin is open.
        let mut waiting: Vec<(Node, f64)> = self.roots.iter().rev().map(|root| (*root, 0.0)).collect();
        let (mut is_trunk, mut drawn) = (false, self.view.stage.tracing.map(|_| Drawn::default()));
        for step in 0u64.. {
            let Some((node, stock)) = waiting.pop().filter(|_| built.cost() <= self.budget) else { break };
            if step.is_multiple_of(1024) && !watcher(built.cost() / self.budget) {
                return Err(Error::cancelled());
            }
            built.segments += 1;
            let grade = grade(&node, grower.rule.size(&node), self.trunk);
            // Segments of one size are not all cut at once, so any budget can be filled.
            let share = grade / threshold * (0.75 + 0.5 * node.key.unit(purpose::CENSUS));
            // A table's rows have no children to follow, so its short ones are thinned out instead.
            if grower.traits.given && share < 1.0 && !node.key.chance(purpose::FOLLOW, share * share) {
                built.is_cut = true;
                continue;
            }
            let stand_in = (share < 1.0 && grower.child_count(&node) > 0).then(|| grower.stand_in(&node)).flatten();
            let node = stand_in.inspect(|_| built.is_cut = true).unwrap_or(node);
            let limb = self.marker.limbs().limb(&node);
            is_trunk = if rings.is_empty() { node.generation == 0 } else { is_trunk };
            let is_retraced = grower.has_wood(&node) && drawn.as_mut().is_some_and(|drawn| !self.is_new(drawn, &limb));
            built.retraced += usize::from(is_retraced);
            let has_wood = self.is_drawn(&node)
                && !is_retraced
                && self.extend(&mut rings, &node, &limb, stock, &mut built.surfaces);
            self.adorn(&node, &limb, 1.0, 0.0, &mut built.surfaces);
            let mut children: Vec<Node> = grower.children(&node).collect();
            if share < 1.0 && !children.is_empty() {
                self.thin(node, threshold, &mut rings, &mut built);
                (built.is_cut, children) = (true, Vec::new());
            }
            let heir = rings.last().filter(|_| has_wood).and_then(|tip| self.heir(tip, &children));
            match heir {
                Some(heir) => children.swap(heir, 0),
                None => {
                    tube::skin(
                        &mut built.surfaces.wood,
                        if rings.len() > 1 { &rings } else { &[] },
                        !is_trunk,
                        self.tolerance,
                    );
                    rings.clear();
                }
            }
            waiting.extend(children.into_iter().rev().map(|child| (child, limb.widths[2] / 2.0)));
            // One endless limb must meet the budget too.
            if rings.len() as f64 > self.budget {
                return Ok(None);
            }
        }
        Ok((built.cost() <= self.budget).then_some(built))
    }

    fn is_drawn(&self, node: &Node) -> bool {
        self.view.appearance.wood != WoodColor::ByTree || is_native(node)
    }

    fn is_new(&self, drawn: &mut Drawn, limb: &Limb) -> bool {
        let grain = GRAIN * self.view.setup.framing.height;
        drawn.is_new([limb.points[0], limb.points[2]], limb.widths[1], (), grain)
    }

    /// The widest child that starts at a tip and goes on from it.
    fn heir(&self, tip: &Ring, children: &[Node]) -> Option<usize> {
        let claim = |(place, child): (usize, &Node)| {
            let limb = self.marker.limbs().limb(child);
            let alignment = tangent(&limb.points, 0.0).dot(tip.tangent);
            let goes_on = alignment > LEAST_ALIGNMENT && limb.points[0].distance(tip.center) < 0.01 * tip.radius;
            (goes_on && limb.widths[0] > 0.6 * tip.radius).then_some((limb.widths[0] * (1.0 + 0.1 * alignment), place))
        };
        children.iter().enumerate().filter_map(claim).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, place)| place)
    }

    /// Adds a segment's rings to an open skin, or starts one. Returns whether it has any wood.
    fn extend(&self, rings: &mut Vec<Ring>, node: &Node, limb: &Limb, stock: f64, surfaces: &mut Surfaces) -> bool {
        let (radius, length) = (limb.widths[0] / 2.0, limb.points[0].distance(limb.points[2]));
        if length == 0.0 || limb.widths.iter().all(|width| *width <= 0.0) {
            return false;
        }
        let (is_heir, is_trunk) = (!rings.is_empty(), node.generation == 0);
        let swell = match is_heir {
            true => stock - radius,
            false if is_trunk => radius * f64::from(self.marker.wood.flare),
            false if self.view.has_collars() => (stock - radius).clamp(0.0, MOST_COLLAR * radius),
            false => 0.0,
        };
        let collar = (COLLAR_LENGTH * radius / length).clamp(1e-6, 1.0);
        let ring = |t: f64| {
            let [width, tone] = [limb.widths, limb.tones].map(|values| DVec3::from(values).dot(bezier_weights(t)));
            let part = (t / collar).min(1.0);
            let swollen = if is_trunk { (1.0 - t).powi(10) } else { 1.0 - part * part * (3.0 - 2.0 * part) };
            let color = self.marker.limbs().wood_color(node, tone, width).with_w(1.0);
            Ring { radius: (width / 2.0 + swell * swollen).max(0.0), color, ..on_curve(&limb.points, t) }
        };
        let mut places: Vec<f64> = self.stations(&limb.points).collect();
        if swell.abs() > self.tolerance {
            places.extend(if is_trunk { FLARE_RINGS.to_vec() } else { vec![collar / 2.0, collar] });
            places.sort_by(f64::total_cmp);
            places.dedup_by(|later, earlier| *later < 1.0 && *later - *earlier < 0.01 || *earlier == 1.0);
        }
        match rings.last_mut() {
            Some(joint) => joint.tangent = (joint.tangent + ring(0.0).tangent).normalize_or(joint.tangent),
            None => rings.push(ring(0.0)),
        }
        rings.extend(places.into_iter().skip(1).map(ring));
        if is_trunk && self.view.appearance.roots {
            for root in roots::in_world(self.view, *node, limb.points, radius).filter(|_| radius > 2.0 * self.tolerance)
            {
                let radius = |t: f64| radius * DVec3::from(root.radii).dot(bezier_weights(t));
                let along = |t: f64| Ring { radius: radius(t), color: ring(0.0).color, ..on_curve(&root.points, t) };
                tube::skin(
                    &mut surfaces.wood,
                    &Vec::from_iter(self.stations(&root.points).map(along)),
                    true,
                    self.tolerance,
                );
            }
        }
        true
    }

    /// Places from 0 to 1 that follow a curve within the tolerance.
    fn stations(&self, [base, control, tip]: &[DVec3; 3]) -> impl Iterator<Item = f64> + use<> {
        let bow = (control - base).reject_from_normalized((tip - base).normalize_or_zero()).length() / 2.0;
        let steps = (2.0 * bow / self.tolerance).sqrt().ceil().clamp(1.0, MOST_RINGS);
        (0..=steps as u32).map(move |step| f64::from(step) / steps)
    }

    /// Follows the largest child from a segment to its tip, in the same skin, and a few paths off that for their leaves.
    fn thin(&self, mut node: Node, threshold: f64, rings: &mut Vec<Ring>, built: &mut Built) {
        let (grower, thickest) = (&self.view.grower, TWIG_RADIUS * self.view.setup.framing.height);
        let (mut tips, mut twigs, mut end) =
            (if self.view.appearance.has_leaves() { LEAFY_TIPS } else { 0 }, 1.0f64, None);
        loop {
            let mut children: Vec<Node> = grower.children(&node).collect();
            let size = |place: &usize| {
                grower.rule.size(&children[*place]) * (1.0 + 0.1 * children[*place].key.unit(purpose::FOLLOW))
            };
            let Some(largest) = (0..children.len()).max_by(|a, b| size(a).total_cmp(&size(b))) else { break };
            twigs = (twigs * children.len() as f64).min(1e30);
            node = children.swap_remove(largest);
            let limb = self.sample(&mut node, 1.0, threshold, built);
            self.scatter(children, tips.div_ceil(2), threshold, built);
            tips = tips.min(1).max(tips / 2);
            let Some(&last) = rings.last().filter(|_| grower.has_wood(&node)) else { continue };
            let (center, width) = (limb.points[2], limb.widths[2]);
            let radius = (width / 2.0 * twigs.sqrt()).min(last.radius.max(thickest));
            let color = self.marker.limbs().wood_color(&node, limb.tones[2], width).with_w(1.0);
            end = Some(Ring { center, tangent: (center - last.center).normalize_or(last.tangent), radius, color });
            rings.extend(end.take_if(|_| center.distance(last.center) > threshold));
        }
        rings.extend(end);
    }

    /// Follows this many paths from some siblings, each standing for those that are left out.
    fn scatter(&self, siblings: Vec<Node>, tips: u32, threshold: f64, built: &mut Built) {
        let mut waiting = vec![(siblings, tips, 1.0f64)];
        while let Some((siblings, tips, weight)) = waiting.pop().filter(|_| built.cost() <= self.budget) {
            let count = siblings.len() as u32;
            let (kept, start) =
                (count.min(tips), siblings.first().map_or(0, |first| first.key.pick(purpose::FOLLOW, count)));
            let weight = (weight * f64::from(count) / f64::from(kept.max(1))).min(1e30);
            for place in 0..kept {
                let mut node = siblings[((start + place) % count) as usize];
                self.sample(&mut node, weight, threshold, built);
                waiting.push((self.view.grower.children(&node).collect(), (tips + kept - 1 - place) / kept, weight));
            }
        }
    }

    /// Adorns a segment below the threshold. A speck is made a tip.
    fn sample(&self, node: &mut Node, weight: f64, threshold: f64, built: &mut Built) -> Limb {
        if self.view.grower.rule.size(node) < SPECK * self.view.setup.framing.height {
            self.view.grower.end_at(node);
        }
        let limb = self.marker.limbs().limb(node);
        built.segments += 1;
        // The picture's leaves are curved, so they show more than flat ones do.
        self.adorn(
            node,
            &limb,
            weight * (1.0 + self.view.blade.least_shown()),
            MOST_SWELL * threshold,
            &mut built.surfaces,
        );
        limb
    }

    /// Adds what a segment carries. Its leaves stand for `weight` times as many, and grow to at most `largest` for that.
    fn adorn(&self, node: &Node, limb: &Limb, weight: f64, largest: f64, surfaces: &mut Surfaces) {
        let (View { appearance, camera, blade, .. }, foliage) = (self.view, self.marker.foliage());
        let swollen = |half: f64| half * weight.sqrt().min(largest / half / 2.0).max(1.0);
        let amount = if appearance.has_leaves() { foliage.leafiness(node) } else { 0.0 };
        for leaf in (0..if amount > 0.0 { foliage.leaf_count(node) } else { 0 })
            .map(|index| foliage.placed(node, limb, index, amount))
        {
            let (half, stalk) = (swollen(leaf.half), blade.stalk() / 2.0);
            let widening = (weight * (leaf.half / half).powi(2)).clamp(1.0, MOST_WIDENING);
            let aspect = leaf.aspect.max((leaf.aspect * widening).min(0.5));
            let axes = [leaf.direction * (half * (1.0 + stalk)), leaf.side * (half * aspect)];
            if axes[0].cross(axes[1]).length() > 0.0 {
                surfaces.leaves.card(leaf.center - leaf.direction * (half * stalk), axes, leaf.albedo.with_w(1.0));
            }
        }
        if appearance.dots.is_none() && appearance.clumps.is_none() && !appearance.baubles && !appearance.lights {
            return;
        }
        self.marker.marks(node, &mut |mark| {
            let Mark::Leaf(round) = mark else { return };
            let place = round.center * DVec2::new(1.0, -1.0) / camera.pixels_per_unit;
            let (center, radius) =
                (camera.framing.point_at(place.extend(round.depths.x)), round.half.x / camera.pixels_per_unit);
            let (surface, radius) = match round.shape {
                _ if radius <= 0.0 => return,
                Shape::Leaf | Shape::Flower | Shape::Ball | Shape::Cell => return,
                // Apart in depth, so that they do not flicker through each other.
                Shape::Clump => {
                    let lift = DVec3::Z * radius * (0.2 + 0.8 * Key(round.seed, 0).unit(0));
                    return surfaces.clumps.octagon(center + lift, radius, round.color);
                }
                Shape::Dot if !appearance.baubles => (&mut surfaces.ornaments, swollen(radius)),
                Shape::Dot => (&mut surfaces.ornaments, radius),
                Shape::Cross => (&mut surfaces.lights, radius / 2.0),
                Shape::Bulb => (&mut surfaces.lights, radius),
            };
            tube::ball(surface, center, radius, round.color.with_w(1.0), self.tolerance.min(radius / 3.0));
        });
    }
}

fn tangent([base, control, tip]: &[DVec3; 3], t: f64) -> DVec3 {
    (control - base).lerp(tip - control, t).normalize_or((tip - base).normalize_or(DVec3::Y))
}

/// A ring with no radius or colour yet.
fn on_curve(points @ [base, control, tip]: &[DVec3; 3], t: f64) -> Ring {
    let center = base.lerp(*control, t).lerp(control.lerp(*tip, t), t);
    Ring { center, tangent: tangent(points, t), radius: 0.0, color: glam::Vec4::ONE }
}
