//! Voronoi cells as polygons, cut to their radius with true arcs.

use super::drawing::Paint;
use super::outline::Outliner;
use super::pen::Pen;
use crate::engine::Watcher;
use crate::engine::marks::mark::Leaf;
use crate::schema::color::Color;
use crate::{Error, Result};
use glam::{DVec2, Vec4};
use std::f64::consts::TAU;

pub(super) fn draw(mut sites: Vec<Leaf>, outliner: &mut Outliner<'_>, watcher: Watcher<'_>) -> Result<()> {
    // Leaves in one place share a cell, in their mean colour.
    let place = |site: &Leaf| (site.center * 50.0).to_array().map(|steps| steps.round() as i64);
    sites.sort_by_key(place);
    let merged = |twins: &[Leaf]| Leaf {
        color: twins.iter().map(|twin| twin.color).sum::<Vec4>() / twins.len() as f32,
        ..twins[0]
    };
    let sites: Vec<Leaf> = sites.chunk_by(|a, b| place(a) == place(b)).map(merged).collect();
    let mut points: Vec<DVec2> = sites.iter().map(|site| site.center).collect();
    let extent = points.iter().fold([DVec2::MAX, DVec2::MIN], |[low, high], p| [low.min(*p), high.max(*p)]);
    arrange(&mut points, 0);
    for (done, site) in sites.iter().enumerate() {
        if done.is_multiple_of(256) && !watcher(done as f64 / sites.len() as f64) {
            return Err(Error::cancelled());
        }
        let radius = site.half.x;
        let corners = (0..8).map(|corner| DVec2::from_angle(f64::from(corner) * TAU / 8.0) * (1.1 * radius));
        let mut cell = Cell { site: site.center, corners: corners.collect() };
        cell.yield_to(&points, extent, 0);
        cell.draw(radius, &mut outliner.pen);
        outliner.keep(Paint::Tile, Color::from_linear(site.color.into()), u32::MAX, 100.0);
    }
    Ok(())
}

/// Orders points as a k-d tree: the middle one parts the rest, along x and y in turn.
fn arrange(points: &mut [DVec2], axis: usize) {
    if points.len() > 1 {
        let (before, _, after) = points.select_nth_unstable_by(points.len() / 2, |a, b| a[axis].total_cmp(&b[axis]));
        arrange(before, 1 - axis);
        arrange(after, 1 - axis);
    }
}

struct Cell {
    site: DVec2,
    /// Offsets from the site, clockwise on the page.
    corners: Vec<DVec2>,
}

impl Cell {
    /// Gives up what is nearer to any point of a k-d tree that lies in this box.
    fn yield_to(&mut self, points: &[DVec2], [low, high]: [DVec2; 2], axis: usize) {
        let is_contested = |corner: &DVec2| {
            let nearest = corner.max(low - self.site).min(high - self.site);
            nearest.distance_squared(*corner) < corner.length_squared()
        };
        if points.is_empty() || !self.corners.iter().any(is_contested) {
            return;
        }
        let (middle, mut below, mut above) = (points.len() / 2, high, low);
        (below[axis], above[axis]) = (points[middle][axis], points[middle][axis]);
        let mut halves = [(&points[..middle], [low, below]), (&points[middle + 1..], [above, high])];
        if self.site[axis] > points[middle][axis] {
            halves.reverse();
        }
        self.yield_to(halves[0].0, halves[0].1, 1 - axis);
        self.cut(points[middle] - self.site);
        self.yield_to(halves[1].0, halves[1].1, 1 - axis);
    }

    fn edges(&self) -> impl Iterator<Item = (DVec2, DVec2)> {
        self.corners.iter().copied().zip(self.corners.iter().copied().cycle().skip(1))
    }

    fn cut(&mut self, neighbour: DVec2) {
        let beyond = |corner: DVec2| (corner - neighbour / 2.0).dot(neighbour);
        if self.corners.iter().any(|corner| beyond(*corner) > 0.0) {
            let kept = self.edges().flat_map(|(from, to)| {
                let (a, b) = (beyond(from), beyond(to));
                [(a <= 0.0).then_some(from), (a * b < 0.0).then(|| from.lerp(to, a / (a - b)))]
            });
            self.corners = kept.flatten().collect();
        }
    }

    /// The parts of its edges that are within the radius, joined along the circle.
    fn draw(&self, radius: f64, pen: &mut Pen) {
        let within = |(from, to): (DVec2, DVec2)| {
            let (way, length) = (to - from).normalize_and_length();
            let (nearest, half_chord) = (-from.dot(way), (radius * radius - from.perp_dot(way).powi(2)).sqrt());
            let ends = [(nearest - half_chord).max(0.0), (nearest + half_chord).min(length)];
            (half_chord > 0.0 && ends[0] < ends[1]).then(|| ends.map(|end| from + way * end))
        };
        let chords: Vec<[DVec2; 2]> = self.edges().filter_map(within).collect();
        let Some([start, _]) = chords.first() else { return pen.circle(self.site, radius) };
        pen.move_to(self.site + *start);
        for ([_, end], [next, _]) in chords.iter().zip(chords.iter().cycle().skip(1)) {
            pen.line_to(self.site + *end);
            if end.distance(*next) > 1e-6 * radius {
                pen.arc(self.site, end.angle_to(*next).rem_euclid(TAU));
            }
        }
        pen.close();
    }
}
