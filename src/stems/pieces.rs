//! Cuts each level's stem into *pieces*, so that a tree can grow from parent to child. A piece is one segment of the
//! engine's. It bears a few laterals, and its other children are the next piece and any clones.
//!
//! All that is the same for every stem of a level is worked out here, once, for both the host and the shader. Counts are
//! whole numbers in fixed point, so the two agree exactly.

use super::shape::PRUNING_STEPS;
use super::{Level, Model};
use crate::rule::{MAX_CHILDREN, pivot};
use crate::schema::setting::Span;
use glam::DVec3;
use std::f64::consts::TAU;

/// A segment's `kind` is its piece, or this where there is none.
pub(crate) const NO_PIECE: u32 = 255;
/// So many fit in a rule's parameters.
const MOST_PIECES: usize = 240;
/// The fixed-point ones of a share of a stem's laterals, of their count, and of a count of clones or a stem's phase.
pub(crate) const SHARE_ONE: u32 = 4096;
pub(crate) const COUNT_ONE: u32 = 16;
pub(crate) const PHASE_ONE: u32 = 64;

/// A twig goes on at this share of its length, and bears one of about the second. Their squares sum to 1, so a crown is
/// as dense at every zoom.
pub(crate) const TWIG_SHRINK: f64 = 0.76;
const SIDE_TWIG: Span = Span(0.6, 0.7);
/// A twig's width tends to this share of its length.
const TWIG_STOUTNESS: f64 = 0.045;
/// A subtree reaches this many of its sizes from its base, so that a twig's size is its length.
pub(crate) const SPAN: f64 = 1.0 / (1.0 - TWIG_SHRINK);

/// The laterals on one piece: the first of these with which the pieces fit.
const LATERALS_EACH: [f64; 4] = [5.0, 10.0, 20.0, 40.0];
/// The fewest pieces that follow a crown's shape, and one turn of a helix.
const CROWN_PIECES: f64 = 8.0;
const HELIX_PIECES: f64 = 8.0;
const MOST_BULGES: f64 = 48.0;
/// A whorl and a fan take this share of a segment.
const WHORL: f64 = 0.03;
/// No stem narrows past this share of its radius.
const THINNEST: f64 = 0.04;

/// Angles are in radians, and pairs are at the first and last place where a lateral can be.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Piece {
    /// Its length in lengths of its stem, and that in its own sizes.
    pub length: f64,
    pub stem_per_size: f64,
    /// Its tip's width over its base's; the least over its length; and the factor on its middle.
    pub taper: f64,
    pub stoutness: f64,
    pub swell: f64,
    /// Its stem's width at the base, over that of its own tip.
    pub stem_per_tip: f64,
    /// Its turns from base to tip: the mean, the most at random, and the factor on the turn upward.
    pub pitch: f64,
    pub wander: f64,
    pub attraction: f64,
    /// Its share of a segment's turn.
    pub part: f64,
    /// In a helix: a sideways turn at its base, and a roll along it.
    pub yaw: f64,
    pub twist: f64,
    /// The running shares of its stem's laterals, and the running counts of clones, before it and with it.
    pub shares: [u32; 2],
    pub clones: [u32; 2],
    /// The share of a split's turn that each later segment undoes.
    pub undoing: f64,
    /// Whether its clones are spread evenly about the vertical.
    pub splits_evenly: bool,
    pub next: u32,
    pub next_length: f64,
    /// Its place in [`Pieces::broods`].
    pub brood: u32,
    /// Of its laterals: where they are along it, the factor on their lengths, their lean, and their own counts.
    pub places: [f64; 2],
    pub profile: [f64; 2],
    pub down: [f64; 2],
    pub counts: [f64; 2],
}

/// The children of one level's stems.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Brood {
    /// The first piece of a lateral.
    pub first: u32,
    pub length: Span,
    pub jitter: f64,
    pub power: f64,
    /// What is drawn for each: more lean, and its roll from its usual place.
    pub down: Span,
    pub roll: Span,
    /// From one usual place to the next, in 65,536ths of a turn.
    pub step: u32,
    pub alternates: bool,
    /// What is added to a lateral's own count before that is rounded down.
    pub rounding: Span,
    /// A lateral's mean turn in each step of pruning: in its first half, in its second, and by attraction.
    pub course: [f64; 3],
    pub split_angle: Span,
}

pub(crate) struct Pieces {
    pub pieces: Vec<Piece>,
    pub broods: Vec<Brood>,
    /// The most children of one piece.
    pub fan: u32,
}

/// A stretch of a stem, in its lengths.
#[derive(Clone, Copy)]
struct Stretch {
    segment: u32,
    ends: Span,
    /// Where its laterals are, and their running share.
    bearing: Span,
    shares: Span,
}

fn about_middle(span: Span) -> Span {
    Span(span.0 - span.at(0.5), span.1 - span.at(0.5))
}

fn radius_at(level: &Level, along: f64) -> f64 {
    (1.0 - level.taper.min(2.0 - level.taper).max(0.0) * along).max(THINNEST)
}

/// The mean turn of a segment.
fn pitch_of(level: &Level, segment: u32) -> f64 {
    let whole = match level.curve_back {
        0.0 => level.curve,
        back => 2.0 * if segment < level.segments.div_ceil(2) { level.curve } else { back },
    };
    whole.to_radians() / f64::from(level.segments)
}

/// Arbaro's segments are straight, and turn at their joints. These curve instead, so the first has half a turn.
fn turning(level: &Level, segment: u32) -> f64 {
    if segment > 0 { 1.0 } else { 0.5 * f64::from(level.segments.min(2) - 1) }
}

fn course_of(level: &Level) -> [f64; 3] {
    let turns = [pitch_of(level, 0), pitch_of(level, level.segments - 1), level.attraction / f64::from(level.segments)];
    turns.map(|turn| turn * f64::from(level.segments - 1) / f64::from(PRUNING_STEPS - 1))
}

struct Cutter<'a> {
    model: &'a Model,
    index: usize,
    own: &'a Level,
    next: &'a Level,
    laterals_each: f64,
}

impl Cutter<'_> {
    fn bears_last(&self) -> bool {
        self.index + 2 == self.model.levels.len()
    }

    fn is_fan(&self) -> bool {
        self.bears_last() && self.model.fan > 0.0
    }

    /// The pieces in a segment that a helix or a chain of bulges needs.
    fn least_pieces(&self) -> f64 {
        let slenderness = self.model.levels[1..=self.index].iter().map(|level| level.length.at(0.5)).product::<f64>();
        let bulges = 0.5 * slenderness.powf(1.0 - self.model.ratio_power) / self.model.ratio;
        let bulges = if self.own.taper > 2.0 { bulges.min(MOST_BULGES) / f64::from(self.own.segments) } else { 0.0 };
        bulges.round().max(if self.own.helix > 0.0 { HELIX_PIECES } else { 1.0 })
    }

    fn stretches_of(&self, segment: u32) -> Vec<Stretch> {
        let segments = f64::from(self.own.segments);
        let whole = Span(f64::from(segment) / segments, f64::from(segment + 1) / segments);
        let bare = if self.is_fan() { 1.0 - WHORL / segments } else { self.next.bare };
        let share = |along: f64| ((along - bare) / (1.0 - bare)).max(0.0);
        let (start, shares) = (bare.clamp(whole.0, whole.1), Span(share(whole.0), share(whole.1)));
        let bearing = Span(start, start + (whole.1 - start) * self.next.spacing.clamp(WHORL, 1.0));
        let split = |ends: Span, bearing: Span, shares: Span, count: f64| {
            let part = move |span: Span, piece: f64| Span(span.at(piece / count), span.at((piece + 1.0) / count));
            (0..count as u32).map(f64::from).map(move |piece| {
                let bearing = part(bearing, piece);
                let first = if piece == 0.0 { ends.0 } else { bearing.0 };
                let ends = Span(first, if piece + 1.0 == count { ends.1 } else { bearing.1 });
                Stretch { segment, ends, bearing, shares: part(shares, piece) }
            })
        };
        let least = |span: Span| (self.least_pieces() * (span.1 - span.0) * segments - 1e-6).ceil().max(1.0);
        let wanted =
            (f64::from(self.next.count) / self.laterals_each).max(if self.index == 0 { CROWN_PIECES } else { 0.0 });
        let (below, above) = (Span(whole.0, start), Span(start, whole.1));
        let count = (wanted * (shares.1 - shares.0) - 1e-6).ceil().max(least(above));
        match (start - whole.0) * segments {
            _ if shares.1 < 1e-6 => split(whole, whole, Span::ZERO, least(whole)).collect(),
            ..0.1 => split(whole, bearing, shares, count).collect(),
            _ => split(below, below, Span::ZERO, least(below)).chain(split(above, bearing, shares, count)).collect(),
        }
    }

    /// The factor on the length of a lateral at this place. The crown's shape is counted from `bare` of the tree's size,
    /// which a short trunk's own `bare` lies below.
    fn profile_at(&self, along: f64) -> f64 {
        let length = if self.index == 0 { self.own.length.at(0.5) } else { 1.0 };
        let foot = Some(self.next.bare / length).filter(|foot| *foot < 1.0).unwrap_or(self.next.bare);
        self.model.profile(self.next.shape, (1.0 - along) / (1.0 - foot))
    }

    /// A fan takes the two sides in turn, each further out.
    fn down_at(&self, share: f64, along: f64) -> f64 {
        let slope = self.next.down_slope * (2.0 * (1.0 - along) / (1.0 - self.next.bare) - 1.0);
        if self.is_fan() { 0.5 * self.model.fan * share } else { self.next.down.at(0.5) + slope }.to_radians()
    }

    /// The laterals that a lateral at this place bears in its turn. It allows for pruning as a straight trunk would have
    /// it, so that the wind changes no count.
    fn count_at(&self, share: f64, along: f64) -> f64 {
        let Some(after) = self.model.levels.get(self.index + 2) else { return 1.0 };
        if self.index + 3 == self.model.levels.len() {
            return f64::from(after.count) * self.model.profile(self.model.leaf_shape, along).min(1.0);
        }
        let (trunk, mut profile) = (self.own.length.at(0.5), self.profile_at(along));
        if self.index == 0 {
            let (lead, side) = pivot(DVec3::Y, DVec3::X, self.down_at(share, along));
            let length = trunk * self.next.length.at(0.5) * profile;
            profile *= self.model.unpruned_share(DVec3::Y * along * trunk, (lead, side, length), course_of(self.next));
        }
        f64::from(after.count) * (0.2 + 0.8 * profile).min(1.0)
    }

    /// With no `next` and no size yet.
    fn piece(&self, Stretch { segment, ends, bearing, shares }: Stretch) -> Piece {
        let (own, segments, length) = (self.own, f64::from(self.own.segments), ends.1 - ends.0);
        let (part, helix) = (length * segments * turning(own, segment), own.helix.to_radians());
        let winding = if own.helix > 0.0 { TAU * length * segments } else { 0.0 };
        let ends_segment = ends.1 * segments > f64::from(segment + 1) - 1e-9 && segment + 1 < own.segments;
        let base_splits = if self.index == 0 { self.model.base_splits } else { 0 };
        let clones_by = |joints: u32| match (joints, base_splits) {
            (1.., 1..) => f64::from(base_splits) + own.splits * f64::from(joints - 1),
            _ => own.splits * f64::from(joints),
        };
        // At a waist, a chain of spheres is narrower by its depth.
        let waist = (3.0 - own.taper).clamp(0.3, 1.0);
        let both = |at: &dyn Fn(f64, f64) -> f64| [at(shares.0, bearing.0), at(shares.1, bearing.1)];
        Piece {
            length: length / helix.cos(),
            taper: radius_at(own, ends.1) / radius_at(own, ends.0),
            stoutness: self.model.stoutness,
            swell: 2.0 / waist - 1.0,
            stem_per_tip: 1.0 / (radius_at(own, ends.1) * if self.index == 0 { self.model.girth } else { 1.0 }),
            pitch: pitch_of(own, segment) * part + winding * helix.sin(),
            wander: own.wander.to_radians() / segments * if segment == 0 { 1.5 * part } else { part }.sqrt(),
            attraction: own.attraction / segments * part,
            part,
            yaw: if ends.0 == 0.0 { -helix } else { 0.0 },
            twist: winding * helix.cos(),
            shares: [shares.0, shares.1].map(|share| (share * f64::from(SHARE_ONE)).round() as u32),
            clones: [0, u32::from(ends_segment)]
                .map(|more| (clones_by(segment + more) * f64::from(PHASE_ONE)).round() as u32),
            undoing: 1.0 / f64::from((own.segments - segment - 1).max(1)),
            splits_evenly: segment == 0 && base_splits > 0,
            brood: self.index as u32,
            places: both(&|_, along| (along - ends.0) / length),
            profile: both(&|_, along| self.profile_at(along)),
            down: both(&|share, along| self.down_at(share, along)),
            counts: both(&|share, along| self.count_at(share, along)),
            ..Piece::default()
        }
    }

    fn brood(&self, first: u32) -> Brood {
        let (next, is_fan) = (self.next, self.is_fan());
        let alternates = next.alternate || is_fan;
        let bears_leaves = self.index + 3 == self.model.levels.len();
        Brood {
            first,
            length: next.length,
            jitter: next.jitter,
            power: self.model.ratio_power,
            down: if is_fan { Span::ZERO } else { about_middle(next.down).radians() },
            roll: match (is_fan, alternates) {
                (true, _) => Span(90.0 - next.down.1, 90.0 - next.down.0),
                (_, true) => next.rotate,
                _ => about_middle(next.rotate),
            }
            .radians(),
            step: if alternates { 0 } else { (next.rotate.at(0.5).rem_euclid(360.0) / 360.0 * 65_536.0) as u32 },
            alternates,
            // A count that is whole as written must not fall either way by rounding.
            rounding: if bears_leaves { Span(0.0, 1.0) } else { Span(0.01, 0.02) },
            course: course_of(next),
            split_angle: self.own.split_angle.radians(),
        }
    }
}

/// A twig is one piece, which follows itself and bears itself. A leaf is the same with no length, and so no children.
fn twig(last: &Level, place: u32, brood: u32) -> (Piece, Brood) {
    let piece = Piece {
        length: 1.0,
        stem_per_size: 1.0,
        taper: TWIG_SHRINK,
        stoutness: TWIG_STOUTNESS,
        swell: 1.0,
        stem_per_tip: 1.0 / TWIG_SHRINK,
        pitch: last.curve.to_radians() / f64::from(last.segments),
        wander: last.wander.to_radians() / f64::from(last.segments),
        attraction: last.attraction / f64::from(last.segments),
        shares: [0, SHARE_ONE],
        next: place,
        brood,
        places: [0.4, 1.0],
        profile: [1.0; 2],
        counts: [1.0; 2],
        ..Piece::default()
    };
    let brood = Brood {
        first: place,
        length: SIDE_TWIG,
        jitter: 0.0,
        power: 1.0,
        down: last.split_angle.radians(),
        roll: if last.alternate { last.rotate } else { Span(0.0, 360.0) }.radians(),
        step: 0,
        alternates: last.alternate,
        rounding: Span(0.5, 0.5),
        course: [0.0; 3],
        split_angle: Span::ZERO,
    };
    (piece, brood)
}

impl Pieces {
    /// Or why they do not fit.
    pub fn new(model: &Model) -> Result<Self, String> {
        let tables = LATERALS_EACH.into_iter().map(|laterals_each| Self::cut(model, laterals_each));
        tables.into_iter().find(|table| table.pieces.len() <= MOST_PIECES && table.fan < MAX_CHILDREN).ok_or_else(|| {
            format!(
                "tree.levels needs over {} pieces of stem from trunk to leaf; give them fewer segments, stems or helices",
                MOST_PIECES
            )
        })
    }

    fn cut(model: &Model, laterals_each: f64) -> Self {
        let (mut pieces, mut broods, mut fan) = (Vec::<Piece>::new(), Vec::new(), 2);
        for (index, pair) in model.levels.windows(2).enumerate() {
            let cutter = Cutter { model, index, own: &pair[0], next: &pair[1], laterals_each };
            for stretch in (0..pair[0].segments).flat_map(|segment| cutter.stretches_of(segment)) {
                let piece = Piece { next: pieces.len() as u32 + 1, ..cutter.piece(stretch) };
                let laterals = ((piece.shares[1] - piece.shares[0]) * pair[1].count).div_ceil(SHARE_ONE);
                fan = fan.max(1 + laterals + (piece.clones[1] - piece.clones[0]).div_ceil(PHASE_ONE));
                pieces.push(piece);
            }
            pieces.last_mut().into_iter().for_each(|last| last.next = NO_PIECE);
            broods.push(cutter.brood(pieces.len() as u32));
        }
        let (twig, brood) = twig(&model.levels[broods.len()], pieces.len() as u32, broods.len() as u32);
        pieces.push(twig);
        broods.push(brood);
        for place in (0..pieces.len() - 1).rev() {
            // In lengths of its stem, how far a piece's subtree can reach.
            let reach = |place: u32| pieces.get(place as usize).map_or(0.0, |piece| SPAN / piece.stem_per_size);
            let (piece, brood) = (&pieces[place], &broods[pieces[place].brood as usize]);
            let lateral = |end: usize| {
                piece.places[end] * piece.length + brood.length.1 * piece.profile[end] * reach(brood.first)
            };
            let onward = piece.length + if piece.next == NO_PIECE { 0.0 } else { reach(piece.next) };
            let laterals = if piece.shares[1] > piece.shares[0] { lateral(0).max(lateral(1)) } else { 0.0 };
            pieces[place].stem_per_size = SPAN / onward.max(laterals);
            pieces[place].next_length = pieces[place + 1].length;
        }
        Self { pieces, broods, fan }
    }
}
