//! Weber and Penn's trees, grown piece by piece from the table of [`crate::stems::pieces`].

use crate::rule::garden::{Garden, scaled};
use crate::rule::key::{Key, purpose};
use crate::rule::{
    Closeness, Conditions, Definition, Descent, MAX_DEPTH, Node, OFF_TIE, OwnWord, Reach, Rule, RuleSettings,
    RuleShader, Traits, Unfolding, pivot,
};
use crate::schema::setting::Span;
use crate::stems::pieces::{Brood, COUNT_ONE, NO_PIECE, PHASE_ONE, Piece, Pieces, SHARE_ONE, SPAN, TWIG_SHRINK};
use crate::stems::shape::{LEAST_PRUNED, PRUNING_REACH, PRUNING_STEPS, PRUNING_TRIALS};
use crate::stems::turns::{attracted, declination, perpendicular};
use crate::stems::{MAX_TRUNKS, Model};
use crate::wgsl::features::features;
use crate::wgsl::parameters::{Parameters, Record, record};
use crate::wgsl::{Source, wgsl};
use glam::DVec3;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

const STEM: u32 = 0;
const PLACE: u32 = 1;
const DOWN: u32 = 2;
const ROLL: u32 = 3;
const LENGTH: u32 = 4;
const COUNT: u32 = 5;
const WANDER: u32 = 6;
const WANDER_WAY: u32 = 7;
const SWING: u32 = 8;
const SCALE: u32 = 9;

/// With `smooth`, a lateral starts at most this many times as wide as it would be.
const SWELL: f64 = 1.6;
/// After a split, a piece loses at most this share of its length from its width, or it would show as a ledge.
const MOST_THINNING: f64 = 0.15;
/// A piece that is this many widths long sways in full.
const SUPPLE: f64 = 14.0;

pub(super) const DEFINITION: Definition = Definition {
    name: "weber_penn",
    summary: "Weber and Penn's model of real trees, in metres: see [Species](species.md).",
    depth: 400,
    plain_style: false,
    settings: || Box::new(Model::default()),
};

features! {
    enum OwnFeature {
        SPLITS,
        HELIX,
        BULGES,
        ATTRACTED,
        PRUNES,
    }
}

impl RuleSettings for Model {
    fn build(&self, Conditions { root, closeness, .. }: Conditions) -> Box<dyn Rule> {
        let table = Pieces::new(self).expect("the keys have passed their check");
        Box::new(WeberPenn { model: self.clone(), table, root, closeness })
    }

    fn tend(&mut self, &Garden { height, spread, density, droop, gnarl }: &Garden) {
        // The bare trunk alone is longer, so the limbs are a smaller share of the whole.
        let bole = self.levels[1].bare.max(0.1);
        let stretch = 1.0 + bole * (height - 1.0);
        (self.scale, self.ratio) = (scaled(self.scale, stretch), self.ratio / stretch);
        self.levels[1].bare = (1.0 - self.crown() / stretch).clamp(0.0, 0.99);
        self.levels[1].length = scaled(self.levels[1].length, 1.0 / stretch);
        self.min_length /= density.sqrt();
        let (last, thickens) = (self.levels.len() - 1, self.min_length == 0.0 || !self.has_twigs());
        for (index, level) in self.levels.iter_mut().enumerate() {
            level.wander += gnarl * if index == 0 { 120.0 } else { 250.0 };
            if index > 0 {
                (level.down, level.attraction) = (scaled(level.down, spread), level.attraction - 1.2 * droop);
            }
            if index == last && thickens {
                level.count = (f64::from(level.count) * density).ceil().min(crate::stems::MAX_LATERALS.into()) as u32;
            }
        }
    }

    fn check(&self) -> Result<(), String> {
        let trunk = &self.levels[0];
        if !(1..=MAX_TRUNKS).contains(&trunk.count) {
            Err(format!("tree.levels.0.count is the number of trunks, and is {}; give 1 to {MAX_TRUNKS}", trunk.count))
        } else if self.scale.1 * trunk.length.1 < 1e-3 {
            Err("tree.scale or tree.levels.0.length is 0, which leaves no trunk; raise it".into())
        } else if self.has_twigs() && self.min_length == 0.0 {
            Err("the last of tree.levels has a length, so its twigs fork without end; set tree.min_length, such as to \
                 0.05, or give it the length 0 for leaves"
                .into())
        } else {
            Pieces::new(self).map(drop)
        }
    }

    fn ending(&self) -> Option<[&'static str; 2]> {
        Some(if self.has_twigs() { ["tree.min_length", "lower it"] } else { ["tree.levels", "give the last a length"] })
    }

    fn descent(&self) -> Result<Descent, String> {
        if !self.has_twigs() {
            return Err(
                "the last of tree.levels is leaves; give it a length, and set tree.min_length and tree.unfold".into()
            );
        } else if self.unfold == 0.0 {
            return Err("it ends at tree.min_length; set tree.unfold, such as to 10, and it grows on".into());
        } else if self.prune > 0.0 {
            return Err("pruning needs each stem's place in the whole tree; set tree.prune to 0".into());
        }
        let unfolding = Some(Unfolding { zoom: self.unfold.max(1.0), size: self.min_length });
        Ok(Descent { settled: Pieces::new(self)?.pieces.len() as u32, shrink: TWIG_SHRINK, unfolding })
    }

    fn is_solid(&self) -> bool {
        true
    }
}

/// What the pieces of one stem share, and how many children one of them has. It packs into one word.
#[derive(Debug, Clone, Copy)]
struct Stem {
    /// Its laterals, in [`COUNT_ONE`]s. Clones share them out.
    count: u32,
    /// Of [`PHASE_ONE`]: how its counts are rounded, and where its first lateral faces.
    phase: u32,
    /// From 0 to 63: the draw for its laterals' length.
    vigour: u32,
    children: u32,
}

impl Stem {
    fn of(node: &Node) -> Self {
        let word = node.source[0];
        Self { count: word >> 18, phase: word >> 12 & 63, vigour: word >> 6 & 63, children: word & 63 }
    }

    fn drawn(key: Key, count: u32) -> Self {
        Self { count, phase: key.bits(STEM) >> 26, vigour: key.bits(STEM) >> 20 & 63, children: 0 }
    }

    fn word(self) -> u32 {
        self.count << 18 | self.phase << 12 | self.vigour << 6 | self.children
    }

    /// The laterals up to a running share.
    fn laterals_by(self, share: u32) -> u32 {
        (share * self.count + (2 * self.phase + 1) * (SHARE_ONE * COUNT_ONE / PHASE_ONE / 2)) / (SHARE_ONE * COUNT_ONE)
    }

    /// The children that carry the stem on: the next piece, and the clones.
    fn heirs(self, piece: &Piece) -> u32 {
        let [before, after] = piece.clones.map(|clones| (clones + self.phase * 23 % PHASE_ONE) / PHASE_ONE);
        u32::from(piece.next != NO_PIECE) + after - before
    }
}

/// A segment's `kind` is its piece, and `source[0]` its [`Stem`]. `own` is its size, the width of its tip, what each
/// segment undoes of the splits before it, and the factor on the width of its middle.
struct WeberPenn {
    model: Model,
    table: Pieces,
    root: Key,
    closeness: Closeness,
}

fn rolled(side: DVec3, axis: DVec3, radians: f64) -> DVec3 {
    pivot(side, side.cross(axis), radians).0
}

impl WeberPenn {
    fn piece(&self, node: &Node) -> &Piece {
        &self.table.pieces[node.kind as usize]
    }

    /// The size below which a segment has no children: before the tree unfolds, and now.
    fn least_sizes(&self) -> [f64; 2] {
        let whole = self.model.min_length * self.closeness.unit;
        [whole, self.closeness.least.unwrap_or(whole)].map(|size| size * OFF_TIE)
    }

    /// Among how many a stem's laterals are shared out, where it has these heirs.
    fn sharers(&self, heirs: u32) -> u32 {
        if self.model.thin_clones { 1 } else { heirs.max(1) }
    }

    /// Completes a piece that has its `kind`, its base, and in `heading` and `side` the way that it sets out.
    fn finish(&self, mut node: Node, stem: Stem, stem_length: f64, width: f64) -> Node {
        let (piece, key) = (self.piece(&node), node.key);
        let (mut heading, mut side) = (node.heading, node.side);
        heading = pivot(heading, side.cross(heading), piece.yaw).0;
        (heading, side) =
            pivot(heading, rolled(side, heading, 0.5 * piece.twist), piece.pitch - node.own.z * piece.part);
        side = rolled(side, heading, 0.5 * piece.twist);
        heading =
            pivot(heading, rolled(side, heading, TAU * key.unit(WANDER_WAY)), piece.wander * key.signed(WANDER)).0;
        node.heading = attracted(heading, piece.attraction);
        node.side = perpendicular(side, node.heading);

        node.length = stem_length * piece.length;
        node.own.x = stem_length / piece.stem_per_size;
        (node.own.y, node.own.w) = ((piece.stoutness * node.length).clamp(piece.taper * width, width), piece.swell);
        let children = stem.heirs(piece) + stem.laterals_by(piece.shares[1]) - stem.laterals_by(piece.shares[0]);
        let goes_on = node.own.x > 0.0 && node.own.x >= self.least_sizes()[1] * node.grain;
        node.source[0] = Stem { children: if goes_on { children } else { 0 }, ..stem }.word();
        node
    }

    /// The next piece, or with an `index` above 0 a clone.
    fn heir(&self, parent: &Node, mut child: Node, index: u32) -> Node {
        let (piece, stem, key) = (self.piece(parent), Stem::of(parent), child.key);
        let (heirs, is_twig) = (stem.heirs(piece), piece.next == parent.kind);
        let (split, from_vertical) = (
            self.table.broods[piece.brood as usize].split_angle,
            if piece.splits_evenly { 0.0 } else { declination(parent.heading) },
        );
        let turn = if heirs > 1 { (split.at(key.unit(DOWN)) - from_vertical).max(0.0) } else { 0.0 };
        if index > 0 {
            let draw = key.signed(SWING);
            let swing = match piece.splits_evenly {
                true => TAU * f64::from(index) / f64::from(heirs) + 0.5 * (split.1 - split.0) * draw,
                false => {
                    (PI / 9.0).copysign(draw)
                        + 0.75 * (PI / 6.0 + (from_vertical - FRAC_PI_2).abs()) * draw * draw.abs()
                }
            };
            let (heading, side) = pivot(parent.heading, parent.side, turn);
            (child.heading, child.side) = (heading.rotate_y(swing), side.rotate_y(swing));
        }
        child.lead = child.heading.lerp(parent.heading, self.model.smooth).try_normalize().unwrap_or(child.heading);
        (child.base, child.width) = (parent.base + self.curve(parent)[1], parent.own.y);
        (child.kind, child.own.z) = (piece.next, parent.own.z + turn * piece.undoing);
        let fresh = Stem::drawn(key, if is_twig { COUNT_ONE } else { stem.count / self.sharers(heirs) });
        let phase = if index > 0 { fresh.phase } else { stem.phase };
        let stem = if is_twig { fresh } else { Stem { phase, vigour: stem.vigour, ..fresh } };
        let stem_length = parent.own.x * piece.stem_per_size * if is_twig { TWIG_SHRINK } else { 1.0 };
        let least = parent.own.y - MOST_THINNING * stem_length * piece.next_length;
        let width = (parent.own.y / if self.model.thin_clones { f64::from(heirs).sqrt() } else { 1.0 }).max(least);
        self.finish(child, stem, stem_length, width)
    }

    fn lateral(&self, parent: &Node, mut child: Node, index: u32) -> Node {
        let (piece, stem, key) = (self.piece(parent), Stem::of(parent), child.key);
        let (brood, [before, after]) =
            (&self.table.broods[piece.brood as usize], piece.shares.map(|share| stem.laterals_by(share)));
        let part = (f64::from(index) + 0.25 + 0.5 * key.unit(PLACE)) / f64::from(after - before);
        let [at, profile, down, count] =
            [piece.places, piece.profile, piece.down, piece.counts].map(|[first, last]| Span(first, last).at(part));

        let (ordinal, roll) = (before + index, brood.roll.at(key.unit(ROLL)));
        let roll = match brood.alternates {
            true => roll * if (ordinal + stem.phase).is_multiple_of(2) { 1.0 } else { -1.0 },
            false => roll + TAU / 65_536.0 * f64::from((ordinal * brood.step + stem.phase * 1024) & 65_535),
        };
        let axis = parent.lead.lerp(parent.heading, at).try_normalize().unwrap_or(parent.heading);
        let side = rolled(perpendicular(parent.side, axis), axis, roll);
        (child.heading, child.side) = pivot(axis, side, down + brood.down.at(key.unit(DOWN)));
        child.lead = child.heading.lerp(axis, self.model.smooth).try_normalize().unwrap_or(child.heading);
        child.base =
            parent.base + (parent.lead * (at - 0.5 * at * at) + parent.heading * (0.5 * at * at)) * parent.length;

        let stem_length = parent.own.x * piece.stem_per_size;
        let mut ratio =
            brood.length.at(f64::from(stem.vigour) / 63.0) * profile * (1.0 - brood.jitter * key.unit(LENGTH));
        if self.model.prune > 0.0 {
            let size = self.model.sizes().at(self.root.child(child.tree).unit(SCALE));
            let stem = (child.heading, child.side, ratio * stem_length / child.scale / size);
            ratio *= self.model.unpruned_share(child.local(child.base) / size, stem, brood.course);
        }
        let here = parent.width + (parent.own.y - parent.width) * at;
        let width = parent.own.y * piece.stem_per_tip * if ratio > 0.0 { ratio.powf(brood.power) } else { 0.0 };
        let width = width.max(piece.stoutness * ratio * stem_length).min(here);
        child.width = width + (here.min(SWELL * width) - width) * self.model.smooth;
        (child.kind, child.stock, child.own.z) = (brood.first, here, 0.0);
        let count = (count + brood.rounding.at(key.unit(COUNT))) as u32;
        self.finish(child, Stem::drawn(key, count * COUNT_ONE), ratio * stem_length, width)
    }

    fn piece_record(piece: &Piece) -> Record {
        record! {
            shares_before: piece.shares[0],
            shares_after: piece.shares[1],
            clones_before: piece.clones[0],
            clones_after: piece.clones[1],
            next: piece.next,
            brood: piece.brood,
            stem_per_size: piece.stem_per_size,
            stoutness: piece.stoutness,
            length: piece.length,
            taper: piece.taper,
            pitch: piece.pitch,
            wander: piece.wander,
            attraction: piece.attraction,
            part: piece.part,
            undoing: piece.undoing,
            splits_evenly: u32::from(piece.splits_evenly),
            places: piece.places,
            profile: piece.profile,
            down: piece.down,
            counts: piece.counts,
            stem_per_tip: piece.stem_per_tip,
            next_length: piece.next_length,
            swell: piece.swell,
            yaw: piece.yaw,
            twist: piece.twist,
        }
    }

    fn brood_record(brood: &Brood) -> Record {
        record! {
            down: brood.down,
            roll: brood.roll,
            length: brood.length,
            jitter: brood.jitter,
            power: brood.power,
            rounding: brood.rounding,
            first: brood.first,
            step: brood.step,
            split_angle: brood.split_angle,
            alternates: u32::from(brood.alternates),
            course: brood.course,
        }
    }
}

impl Rule for WeberPenn {
    fn traits(&self) -> Traits {
        Traits {
            solid: true,
            curved: true,
            fan: self.table.fan,
            trees: self.model.levels[0].count,
            min_size: self.least_sizes()[1],
            whole_size: self.closeness.least.map(|_| self.least_sizes()[0]),
            flare: self.model.flare,
            uneven: true,
            ..Traits::default()
        }
    }

    fn trunk(&self, mut node: Node) -> Node {
        let (model @ Model { levels, .. }, key) = (&self.model, node.key);
        let (trunk, is_one_of_several) = (&levels[0], levels[0].count > 1 && node.tree < levels[0].count);
        let roll = match is_one_of_several {
            true => {
                f64::from(node.tree) * trunk.rotate.at(0.5).to_radians() + trunk.rotate.radians().at(key.unit(ROLL))
            }
            false => TAU * key.unit(ROLL),
        };
        let outward = rolled(node.side, node.heading, roll);
        node.base += outward * if is_one_of_several { trunk.spacing * key.unit(PLACE) * node.scale } else { 0.0 };
        (node.heading, node.side) = pivot(node.heading, outward, trunk.down.radians().at(key.unit(DOWN)));
        let length = model.sizes().at(key.unit(SCALE)) * trunk.length.at(key.unit(LENGTH)).max(1e-3) * node.scale;
        (node.lead, node.width) = (node.heading, 2.0 * model.ratio * model.girth * length);
        self.finish(node, Stem::drawn(key, levels[1].count * COUNT_ONE), length, node.width)
    }

    fn child_count(&self, node: &Node) -> u32 {
        Stem::of(node).children
    }

    fn child(&self, parent: &Node, child: Node, index: u32) -> Node {
        match index.checked_sub(Stem::of(parent).heirs(self.piece(parent))) {
            Some(index) => self.lateral(parent, child, index),
            None => self.heir(parent, child, index),
        }
    }

    fn curve(&self, node: &Node) -> [DVec3; 2] {
        [node.lead * (node.length / 2.0), (node.lead + node.heading) * (node.length / 2.0)]
    }

    fn widths(&self, node: &Node) -> [f64; 3] {
        [node.width, node.own.w * node.width.midpoint(node.own.y), node.own.y]
    }

    fn size(&self, node: &Node) -> f64 {
        node.own.x
    }

    fn suppleness(&self, node: &Node) -> f64 {
        (node.length / (SUPPLE * node.width).max(1e-30)).min(1.0)
    }

    fn scaled(&self, node: Node, factor: f64) -> Node {
        Node { own: node.own * glam::DVec4::new(factor, factor, 1.0, 1.0), ..node.scaled(factor) }
    }

    /// Each lateral has one chance, and the heirs have one for each lateral that they will bear.
    fn follow(&self, node: &Node, count: u32) -> (u32, f64) {
        let (stem, piece) = (Stem::of(node), self.piece(node));
        let heirs = stem.heirs(piece);
        let each = (stem.laterals_by(SHARE_ONE) - stem.laterals_by(piece.shares[1])) / self.sharers(heirs) + 1;
        let chances = heirs * each + count - heirs;
        match node.key.pick(purpose::FOLLOW, chances) {
            pick if pick < heirs * each => (pick / each, f64::from(chances) / f64::from(each)),
            pick => (pick - heirs * each + heirs, chances.into()),
        }
    }

    fn reach(&self, depth: u32) -> Vec<Reach> {
        let widest = self.table.pieces.iter().map(|piece| piece.swell).fold(1.0, f64::max);
        vec![Reach { span: SPAN, longest: SPAN, widest }; depth as usize + 1]
    }

    fn last_generation(&self, depth: u32) -> u32 {
        let (Model { levels, .. }, stems) = (&self.model, self.table.pieces.len() as u32);
        // Twice the longest twig, for a forest's trees, whose last twigs can be finer.
        let longest = 2.0 * self.model.scale.1 * levels.iter().map(|level| level.length.1).product::<f64>();
        let descent = Descent { settled: stems, shrink: TWIG_SHRINK, unfolding: None };
        let twigs = match self.model.has_twigs() {
            true if self.closeness.skipped > 0 => MAX_DEPTH,
            true => descent.generations_to(self.least_sizes()[1] / (longest * self.closeness.unit)),
            false => 0,
        };
        depth.min(stems + twigs).min(MAX_DEPTH)
    }

    fn shader(&self) -> RuleShader {
        let (model, Pieces { pieces, broods, .. }) = (&self.model, &self.table);
        let any = |test: fn(&Piece) -> bool| pieces.iter().any(test);
        let (splits, bulges) = (any(|piece| piece.clones[1] > 0), any(|piece| piece.swell > 1.0));
        let features = [
            (OwnFeature::SPLITS, splits),
            (OwnFeature::HELIX, any(|piece| piece.twist != 0.0)),
            (OwnFeature::BULGES, bulges),
            (OwnFeature::ATTRACTED, any(|piece| piece.attraction != 0.0)),
            (OwnFeature::PRUNES, model.prune > 0.0),
        ];
        let words = [
            (OwnWord::Count("stem", |node| node.source[0]), true),
            (OwnWord::Number("size", |node| node.own.x), true),
            (OwnWord::Number("tip_width", |node| node.own.y), true),
            (OwnWord::Number("undone", |node| node.own.z), splits),
            (OwnWord::Number("swell", |node| node.own.w), bulges),
        ];
        let counts = [
            ("NO_PIECE", NO_PIECE),
            ("SHARE_ONE", SHARE_ONE),
            ("COUNT_ONE", COUNT_ONE),
            ("PHASE_ONE", PHASE_ONE),
            ("PRUNING_STEPS", PRUNING_STEPS),
            ("PRUNING_TRIALS", PRUNING_TRIALS),
        ];
        let numbers = [
            ("TWIG_SHRINK", TWIG_SHRINK),
            ("SWELL", SWELL),
            ("MOST_THINNING", MOST_THINNING),
            ("SUPPLE", SUPPLE),
            ("LEAST_PRUNED", LEAST_PRUNED),
            ("PRUNING_REACH", PRUNING_REACH),
        ];
        let common = record! {
            min_size: self.least_sizes()[1],
            smoothing: model.smooth,
            thins_clones: u32::from(model.thin_clones),
            sizes: model.sizes(),
            prune: model.prune,
            prune_width: model.prune_width,
            prune_powers: model.prune_powers,
            waist: model.waist(),
            crown: model.crown(),
        };
        RuleShader {
            text: wgsl!("rules/weber_penn", OwnFeature),
            words: words.into_iter().filter(|(_, is_kept)| *is_kept).map(|(word, _)| word).collect(),
            own: Source::new("rule").features(features).counts(counts).numbers(numbers),
            parameters: Parameters::new(common)
                .table("piece_at", "Piece", &Vec::from_iter(pieces.iter().map(Self::piece_record)))
                .table("brood_at", "Brood", &Vec::from_iter(broods.iter().map(Self::brood_record))),
        }
    }
}
