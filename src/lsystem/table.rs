//! Turns what the turtle does into a tree, held as a table in which like subtrees are one row.
//!
//! A step's children are what the turtle draws next. Where a part that is already in the table has more after it, that is
//! placed by the part's net move, as its sibling under a row that draws nothing: a *joint*.

use super::look;
use super::turtle::Motion;
use glam::DVec3;
use std::ops::Range;

/// The most children of a row. More are grouped under joints.
pub(super) const MAX_FAN: usize = 8;
/// In a longer row of steps the earlier ones are siblings, so that a long word makes no deep tree.
const LONGEST_CHAIN: usize = 16;

/// A straight line of one or more steps.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Line {
    pub length: f64,
    pub steps: f64,
    pub width: f64,
    pub color: u8,
}

/// Facts about a row's whole subtree.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sum {
    /// No point is further from its base, however its branches are turned about theirs.
    pub radius: f64,
    /// The length of all its lines, and their steps.
    pub load: f64,
    pub steps: f64,
    /// Its lines and leaves.
    pub marks: f64,
    pub widest: f64,
    /// The furthest that the turtle walks from its base to reach any of it.
    pub oldest: f64,
    /// The generations below it.
    pub height: u32,
    pub has_leaves: bool,
}

/// Where a row's children are.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Links {
    /// 0 for the row's own page.
    pub page: u32,
    pub first: u32,
    pub count: u32,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Row {
    /// Of no length in a joint or a leaf. A joint has the colour of its first child.
    pub line: Line,
    pub links: Links,
    pub sum: Sum,
    /// From its base to where its last child starts, or to where the turtle leaves it.
    pub chord: DVec3,
}

/// Places a child, in the frame of its parent's tip.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub row: u32,
    pub motion: Motion,
    /// Whether it stands in brackets, so that nothing after it depends on it.
    pub is_aside: bool,
    /// Whether `$` follows the motion.
    pub levels: bool,
    /// The load of the siblings that it carries: the later ones, unless it is aside.
    pub after: f64,
    /// A sampled path takes the first child for which this passes its draw.
    pub chances: u32,
}

impl Edge {
    pub fn to(row: u32) -> Self {
        Self { row, motion: Motion::NONE, is_aside: false, levels: false, after: 0.0, chances: 0 }
    }
}

/// Something that the turtle does.
#[derive(Debug, Clone, Copy)]
pub(super) enum Item {
    Move(Motion),
    Line(Line),
    /// Draws a subtree, and stays where it is.
    Hang(Edge),
    /// `$`.
    Level,
    /// A move that depends on which way the turtle faces in the world.
    Bent,
}

/// Something is drawn at a place that only a turtle that runs in order can find.
#[derive(Debug)]
pub(super) struct NeedsOrder;

/// Children come before their parents.
#[derive(Debug, Default)]
pub(super) struct Page {
    pub rows: Vec<Row>,
    pub edges: Vec<Edge>,
    /// The most children, and the most that any line's subtree is wider than it.
    pub(super) fan: u32,
    pub(super) widening: f64,
}

/// Joins neighbouring moves, and lines that go straight on, from a place in a list to its end.
pub(super) fn coalesce(items: &mut Vec<Item>, start: usize, joins_lines: bool) {
    let mut end = start;
    for place in start..items.len() {
        let item = items[place];
        match (items[start..end].last_mut(), item) {
            (Some(Item::Move(first)), Item::Move(second)) => *first = first.then(&second),
            (Some(Item::Line(first)), Item::Line(second)) if joins_lines && first.goes_on_as(&second) => {
                (first.length, first.steps) = (first.length + second.length, first.steps + second.steps);
            }
            _ => (items[end], end) = (item, end + 1),
        }
        end -= usize::from(matches!(&items[end - 1], Item::Move(motion) if motion.is_none()));
    }
    items.truncate(end);
}

impl Line {
    /// Its steps must stay equal, so that it can be parted into them again.
    fn goes_on_as(&self, next: &Self) -> bool {
        let ratio = self.length / self.steps / (next.length / next.steps);
        (self.width, self.color) == (next.width, next.color) && (ratio - 1.0).abs() < 1e-12
    }
}

impl Page {
    pub fn children(&self, links: Links) -> &[Edge] {
        &self.edges[links.first as usize..][..links.count as usize]
    }

    pub(super) fn push(&mut self, row: Row) -> u32 {
        self.rows.push(row);
        self.rows.len() as u32 - 1
    }

    pub(super) fn leaf(&mut self) -> Edge {
        let row = self.push(Row { sum: Sum { marks: 1.0, has_leaves: true, ..Sum::default() }, ..Row::default() });
        Edge { is_aside: true, ..Edge::to(row) }
    }

    /// Puts in `edges` what some items draw. With `bends`, each line turns the turtle by its own amount.
    pub(super) fn arrange(&mut self, items: &[Item], bends: bool, edges: &mut Vec<Edge>) -> Result<(), NeedsOrder> {
        let prefix = |edges: &mut [Edge], motion: &Motion| {
            edges.iter_mut().for_each(|edge| edge.motion = motion.then(&edge.motion))
        };
        let mut chain = 0;
        edges.clear();
        for item in items.iter().rev() {
            match *item {
                Item::Move(motion) => prefix(edges, &motion),
                Item::Hang(edge) => edges.insert(0, edge),
                Item::Line(line) if chain >= LONGEST_CHAIN && !bends => {
                    prefix(edges, &Motion::ahead(line.length));
                    edges.insert(0, Edge::to(self.row(line, &mut Vec::new())));
                }
                Item::Line(line) => {
                    let row = self.row(line, edges);
                    edges.push(Edge::to(row));
                    chain += 1;
                }
                _ if edges.is_empty() => {}
                Item::Bent => return Err(NeedsOrder),
                Item::Level => {
                    if edges.len() > 1 || !edges[0].motion.is_none() {
                        self.join(edges);
                    }
                    edges[0].levels = true;
                }
            }
        }
        Ok(())
    }

    /// Puts the edges under one joint, and leaves the edge to that.
    pub(super) fn join(&mut self, edges: &mut Vec<Edge>) {
        let is_aside = edges.iter().all(|edge| edge.is_aside);
        let row = self.row(Line::default(), edges);
        edges.push(Edge { is_aside, ..Edge::to(row) });
    }

    /// Takes the edges as its children.
    fn row(&mut self, line: Line, edges: &mut Vec<Edge>) -> u32 {
        while edges.len() > MAX_FAN {
            let size = edges.len().div_ceil(edges.len().div_ceil(MAX_FAN));
            *edges = edges.chunks(size).map(|group| self.group(group)).collect();
        }
        let places: Range<usize> = self.edges.len()..self.edges.len() + edges.len();
        self.edges.append(edges);
        let Self { rows, edges, .. } = self;
        let (edges, marks) = (&mut edges[places.clone()], f64::from(u8::from(line.length > 0.0)));
        let mut sum = Sum { widest: line.width, ..Sum::default() };
        for edge in edges.iter_mut().rev() {
            let child = &rows[edge.row as usize].sum;
            edge.after = if edge.is_aside { 0.0 } else { sum.load };
            sum = Sum {
                radius: sum.radius.max(edge.motion.offset.length() + child.radius),
                load: sum.load + child.load,
                steps: sum.steps + child.steps,
                marks: sum.marks + child.marks,
                widest: sum.widest.max(edge.motion.narrowing * child.widest),
                oldest: sum.oldest.max(edge.motion.distance + child.oldest),
                height: sum.height.max(child.height + 1),
                has_leaves: sum.has_leaves | child.has_leaves,
            };
        }
        // A sampled path goes by a child's marks and its load.
        let mut shares = [0.0; MAX_FAN];
        for (share, edge) in shares.iter_mut().zip(edges.iter()) {
            let child = &rows[edge.row as usize].sum;
            let by_marks = child.marks / sum.marks;
            *share = by_marks.midpoint(if sum.load > 0.0 { child.load / sum.load } else { by_marks });
        }
        let totals = look::chances(shares[..edges.len()].iter().copied());
        edges.iter_mut().zip(totals).for_each(|(edge, total)| edge.chances = total);
        let chord = DVec3::X * line.length
            + edges
                .last()
                .map_or(DVec3::ZERO, |last| last.motion.offset + last.motion.turn * rows[last.row as usize].chord);
        let color = edges
            .first()
            .filter(|_| line.length == 0.0)
            .map_or(line.color, |first| rows[first.row as usize].line.color);
        self.fan = self.fan.max(places.len() as u32);
        self.widening = self.widening.max(if line.length > 0.0 { sum.widest / line.width } else { 1.0 });
        self.push(Row {
            line: Line { color, ..line },
            links: Links { page: 0, first: places.start as u32, count: places.len() as u32 },
            sum: Sum {
                radius: sum.radius + line.length,
                load: sum.load + line.length,
                steps: sum.steps + line.steps,
                marks: sum.marks + marks,
                oldest: sum.oldest + line.length,
                ..sum
            },
            chord,
        })
    }

    /// A joint for some neighbours, which stands where the first does.
    fn group(&mut self, group: &[Edge]) -> Edge {
        let Motion { offset, distance, .. } = group[0].motion;
        let back = Motion { offset: -offset, distance: -distance, ..Motion::NONE };
        let mut edges: Vec<Edge> = group.iter().map(|edge| Edge { motion: back.then(&edge.motion), ..*edge }).collect();
        self.join(&mut edges);
        Edge { motion: Motion { offset, distance, ..Motion::NONE }, ..edges[0] }
    }
}
