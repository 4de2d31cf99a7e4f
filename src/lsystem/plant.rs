//! A grammar at one depth and seed, as a table. The last few are kept, since every frame asks for its rule anew.

use super::grammar::{Grammar, Module, Values};
pub(crate) use super::rewrite::Habits;
use super::rewrite::{MAX_READS, Rewriter, Seals, Stop};
use super::table::{CHANCES, Edge, Links, Page, Row};
use super::turtle::Motion;
use crate::rule::MAX_DEPTH;
use crate::rule::key::{Key, purpose};
use glam::DVec3;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Sums must stay well within f64, and so must their squares.
const MAX_SUM: f64 = 1e150;
/// The rows of sealed pages that are kept, twice over.
const KEPT_ROWS: usize = 150_000;
/// The modules of each step that an estimate follows, and the paths that find a plant's extent.
const SAMPLE: f64 = 1024.0;
const PATHS: u32 = 128;

/// Sealed pages that were used lately. When `new` is full it becomes `old`.
#[derive(Default)]
struct Shelf {
    new: HashMap<u32, Arc<Page>>,
    old: HashMap<u32, Arc<Page>>,
    rows: usize,
}

pub(crate) struct Plant {
    pub grammar: Grammar,
    habits: Habits,
    /// Page 0. Its last edge leads to the trunk.
    pub top: Page,
    /// None if like subtrees are shared, and the first page is all.
    seals: Option<Seals>,
    shelf: Mutex<Shelf>,
    /// About how far it reaches from its foot.
    pub extent: f64,
}

impl Plant {
    /// The key decides its chances.
    pub fn new(grammar: Grammar, habits: Habits, depth: u32, key: Key) -> Result<Self, String> {
        let shared = if grammar.has_chance() {
            Err(Stop::NotShared)
        } else {
            Rewriter::shared(&grammar, habits).plant(depth, key)
        };
        let (top, seals) = match shared {
            Ok(top) => (top, None),
            Err(_) => {
                let too_long = |remedy: String| {
                    format!(
                        "at tree.depth {depth} this system has over {MAX_READS:e} symbols, the limit for one that must be \
                         read in order; {remedy}"
                    )
                };
                if let Some(deepest) = deepest_within_limit(&grammar, depth, key) {
                    return Err(too_long(format!("give a depth of {deepest} or less")));
                }
                let mut seals = Seals::default();
                let top = Rewriter::in_order(&grammar, habits, &mut seals).plant(depth, key);
                (top.map_err(|_| too_long("lower the depth".into()))?, Some(seals))
            }
        };
        let mut plant = Self { grammar, habits, top, seals, shelf: Mutex::default(), extent: 0.0 };
        let sum = plant.top.edges.last().map(|trunk| plant.top.rows[trunk.row as usize].sum).unwrap_or_default();
        if sum.load == 0.0 {
            return Err(format!(
                "the system draws nothing at tree.depth {depth}; only `F` and `G` draw, unless tree.draws names other \
                 symbols, so add one or change the depth"
            ));
        } else if !([sum.radius, sum.load, sum.steps, sum.marks, sum.oldest, sum.widest]
            .iter()
            .all(|sum| *sum < MAX_SUM)
            && plant.trunk().0.motion.offset.length() < MAX_SUM)
        {
            return Err(format!(
                "at tree.depth {depth} the plant has over {MAX_SUM:e} steps, or is that long; lower the depth"
            ));
        } else if sum.height > MAX_DEPTH {
            return Err(format!(
                "at tree.depth {depth} the plant has {} lines end to end, past the limit of {MAX_DEPTH}; lower the depth",
                sum.height
            ));
        }
        plant.extent = (0..PATHS).map(|path| plant.reach_along(Key::root(path.into()))).fold(0.0, f64::max);
        Ok(plant)
    }

    pub fn is_shared(&self) -> bool {
        self.seals.is_none()
    }

    pub fn trunk(&self) -> (Edge, Row) {
        self.child(0, self.top.edges.len() as u32 - 1)
    }

    /// The most children of a row.
    pub fn fan(&self) -> u32 {
        self.top.fan.max(1)
    }

    /// The most that a line's subtree is wider than it.
    pub fn widening(&self) -> f64 {
        self.top.widening.max(1.0)
    }

    pub fn with_page<T>(&self, page: u32, read: impl FnOnce(&Page) -> T) -> T {
        let Some(seals) = self.seals.as_ref().filter(|_| page > 0) else { return read(&self.top) };
        let mut shelf = self.shelf.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(kept) = shelf.new.get(&page) {
            return read(kept);
        }
        let made = shelf
            .old
            .remove(&page)
            .unwrap_or_else(|| Arc::new(Rewriter::unseal(&self.grammar, self.habits, seals, page)));
        if shelf.rows > KEPT_ROWS {
            *shelf = Shelf { old: std::mem::take(&mut shelf.new), ..Shelf::default() };
        }
        shelf.rows += made.rows.len();
        read(shelf.new.entry(page).or_insert(made))
    }

    /// An edge, and its row with links that name their page.
    pub fn child(&self, page: u32, edge: u32) -> (Edge, Row) {
        self.with_page(page, |found| {
            let edge = found.edges[edge as usize];
            let row = found.rows[edge.row as usize];
            (
                edge,
                Row {
                    links: Links { page: if row.links.page == 0 { page } else { row.links.page }, ..row.links },
                    ..row
                },
            )
        })
    }

    /// The child that a draw below [`CHANCES`] picks, and one over its chance.
    pub fn follow(&self, links: Links, draw: u32) -> (u32, f64) {
        self.with_page(links.page, |page| {
            let edges = page.children(links);
            let index = edges.iter().position(|edge| draw < edge.chances).unwrap_or(edges.len() - 1);
            let before = index.checked_sub(1).map_or(0, |before| edges[before].chances);
            (index as u32, f64::from(CHANCES) / f64::from(edges[index].chances - before))
        })
    }

    /// The furthest from the foot that one sampled path goes.
    fn reach_along(&self, mut key: Key) -> f64 {
        let ((mut edge, mut row), mut place, mut furthest) = (self.trunk(), Motion::NONE, 0.0f64);
        loop {
            place = place.then(&edge.motion).then(&Motion::ahead(row.line.length));
            furthest = furthest.max(place.offset.distance(self.trunk().0.motion.offset)).max(row.line.length);
            if row.links.count == 0 {
                return furthest.max(1e-6 * self.trunk().1.sum.radius);
            }
            key = key.child(0);
            let (index, _) = self.follow(row.links, key.pick(purpose::FOLLOW, CHANCES));
            (edge, row) = self.child(row.links.page, row.links.first + index);
        }
    }

    /// The tropism that is left to growth.
    pub fn pull(&self) -> DVec3 {
        if self.is_shared() { self.habits.pull } else { DVec3::ZERO }
    }
}

/// If a depth has too many symbols to read, the greatest that does not. It follows a weighted sample of each word.
fn deepest_within_limit(grammar: &Grammar, depth: u32, key: Key) -> Option<u32> {
    let mut words: Vec<(&[Module], Values, Key, f64)> = vec![(&grammar.axiom, Values::default(), key, 1.0)];
    let mut reads = 0.0;
    for step in 0..=depth {
        reads += words.iter().map(|(word, .., weight)| weight * word.len() as f64).sum::<f64>();
        if reads > MAX_READS as f64 {
            return Some(step.saturating_sub(1));
        }
        let rewritten = |(word, given, key, weight): &(&'_ [Module], Values, Key, f64),
                         add: &mut dyn FnMut(usize, Values, Key, f64)| {
            for (place, module) in
                (0..).zip(word.iter()).filter(|(_, module)| !grammar.symbols[module.symbol].cases.is_empty())
            {
                add(module.symbol, module.values(given, key.child(place)), key.child(place), *weight);
            }
        };
        let (mut count, mut next) = (0.0, Vec::new());
        words.iter().for_each(|word| rewritten(word, &mut |_, _, _, _| count += 1.0));
        let chance = f64::min(SAMPLE / count, 1.0);
        for word in &words {
            rewritten(word, &mut |symbol, values, key, weight| {
                let kept = key.chance(purpose::CENSUS, chance).then(|| grammar.successor(symbol, &values, key));
                next.extend(kept.flatten().map(|word| (word, values, key, weight / chance)));
            });
        }
        words = next;
    }
    None
}
