// The twin of src/rules/weber_penn.rs. `kind` is a segment's place in the table of src/stems/pieces.rs.

struct Own {
    // A packed `Stem`.
    stem: u32,
    size: f32,
    tip_width: f32,
    // What each segment undoes of the splits before it, and the factor on the width of a bulge's middle.
    undone: f32,
    swell: f32,
}

// The purposes of its draws.
const DRAW_STEM: u32 = 0u;
const DRAW_PLACE: u32 = 1u;
const DRAW_DOWN: u32 = 2u;
const DRAW_ROLL: u32 = 3u;
const DRAW_LENGTH: u32 = 4u;
const DRAW_COUNT: u32 = 5u;
const DRAW_WANDER: u32 = 6u;
const DRAW_WANDER_WAY: u32 = 7u;
const DRAW_SWING: u32 = 8u;
const DRAW_SCALE: u32 = 9u;

struct Stem {
    count: u32,
    phase: u32,
    vigour: u32,
}

fn stem_of(node: Node) -> Stem {
    return Stem(node.own.stem >> 18u, (node.own.stem >> 12u) & 63u, (node.own.stem >> 6u) & 63u);
}

fn laterals_by(stem: Stem, share: u32) -> u32 {
    return (share * stem.count + (2u * stem.phase + 1u) * (SHARE_ONE * COUNT_ONE / PHASE_ONE / 2u)) / (SHARE_ONE * COUNT_ONE);
}

fn heirs_of(stem: Stem, piece: Piece) -> u32 {
    let clones = (vec2(piece.clones_before, piece.clones_after) + stem.phase * 23u % PHASE_ONE) / PHASE_ONE;
    return u32(piece.next != NO_PIECE) + clones.y - clones.x;
}

// Exact for the small numbers here, and far quicker than a division of integers.
fn quotient(above: u32, below: u32) -> u32 {
    return u32(i32((f32(i32(above)) + 0.5) / f32(i32(max(below, 1u)))));
}

fn sharers(heirs: u32) -> u32 {
    return select(heirs, 1u, rule.thins_clones != 0u);
}

fn declination(way: Vec) -> f32 {
    let height = abs(way.y);
    let angle = sqrt(dot(way.xz, way.xz) / (1.0 + height)) * (1.5707288 + height * (-0.2121144 + height * (0.074261 - 0.0187293 * height)));
    return select(angle, PI - angle, way.y < 0.0);
}

fn unit_vector(v: Vec) -> Vec {
    return renormalize(v * inverseSqrt(max(dot(v, v), 1e-12)));
}

// Turns the first of two perpendicular directions toward the second.
fn toward(first: Vec, second: Vec, radians: f32) -> Vec {
    let by = sincos(radians);
    return first * by.x + second * by.y;
}

// The way that a piece runs, and where a turn goes at roll 0.
struct Frame {
    heading: Vec,
    side: Vec,
}

fn pitched(frame: Frame, radians: f32) -> Frame {
    let by = sincos(radians);
    return Frame(frame.heading * by.x + frame.side * by.y, frame.side * by.x - frame.heading * by.y);
}

fn rolled(frame: Frame, radians: f32) -> Frame {
    return Frame(frame.heading, toward(frame.side, cross(frame.side, frame.heading), radians));
}

fn squared_up(heading: Vec, side: Vec) -> Frame {
    let axis = unit_vector(heading);
    return Frame(axis, unit_vector(side - axis * dot(side, axis)));
}

fn attracted(heading: Vec, attraction: f32) -> Vec {
    let level = length(heading.xz);
    let upward = vec3(-heading.x * heading.y, level * level, -heading.z * heading.y) / max(level, 1e-6);
    return toward(heading, upward, attraction * declination(heading) * level);
}

// The frame at a piece's tip, from that at its base.
fn bent(start: Frame, piece: Piece, undone: f32, key: Key) -> Frame {
#if HELIX
    let yawed = Frame(toward(start.heading, cross(start.side, start.heading), piece.yaw), start.side);
    let frame = rolled(pitched(rolled(yawed, 0.5 * piece.twist), piece.pitch - undone * piece.part), 0.5 * piece.twist);
#else
    let frame = pitched(start, piece.pitch - undone * piece.part);
#endif
    let way = rolled(frame, TAU * key_unit(key, DRAW_WANDER_WAY)).side;
    var heading = toward(frame.heading, way, piece.wander * (2.0 * key_unit(key, DRAW_WANDER) - 1.0));
#if ATTRACTED
    heading = attracted(heading, piece.attraction);
#endif
    return squared_up(heading, frame.side);
}

// The twin of `Model::clearance` in src/stems/shape.rs.
fn clearance(point: Vec) -> f32 {
    let low = (1.0 - point.y) / rule.crown;
    let side = select(vec2(1.0 - low, rule.prune_powers.x), vec2(low, rule.prune_powers.y), low < rule.waist);
    return min(rule.prune_width * pow(max(side.x / rule.waist, 1e-6), side.y) - length(point.xz), min(low, 1.0 - low) * rule.crown);
}

// The twin of `Model::unpruned_share`. `stem_length` is in world units.
fn unpruned_share(child: Node, course: vec3<f32>, stem_length: f32) -> f32 {
    let size = draw_from(rule.sizes, key_child(growth.root, child.tree), DRAW_SCALE);
    var share = 1.0;
    for (var trial = 0u; trial < PRUNING_TRIALS; trial++) {
        let stride = share * stem_length * PRUNING_REACH / (child.instance.scale * size * f32(PRUNING_STEPS));
        var heading = child.heading;
        var point = local_point(child, Vec()) / size;
        var before = max(clearance(point), 0.0);
        var exit = 1.0;
        for (var step = 0.0; step < f32(PRUNING_STEPS); step += 1.0) {
            point += heading * stride;
            let after = clearance(point);
            exit = min(exit, select(1.0, (step + before / (before - after)) / f32(PRUNING_STEPS), after < 0.0));
            before = max(after, 0.0);
            let side = cross(cross(child.heading, child.side), heading);
            let pitch = select(course.x, course.y, 2.0 * step + 2.0 >= f32(PRUNING_STEPS));
            heading = attracted(unit_vector(toward(heading, side, pitch)), course.z);
        }
        share *= exit;
    }
    return 1.0 - rule.prune * (1.0 - max(share, LEAST_PRUNED));
}

fn rule_child_count(node: Node) -> u32 {
    return node.own.stem & 63u;
}

// Which of its parent's children one is. Heirs and laterals take one path through the functions below, since a wave has
// both. Each function reads the tables for itself, so that a row's numbers hold registers only while they are needed.
struct Birth {
    index: u32,
    heirs: u32,
    is_lateral: bool,
    // For a lateral: its number on the stem, and how far it is through those of this piece, from 0 to 1.
    ordinal: u32,
    part: f32,
}

fn birth_of(parent: Node, key: Key, index: u32) -> Birth {
    let piece = piece_at(parent.kind);
    let stem = stem_of(parent);
    let heirs = heirs_of(stem, piece);
    let before = laterals_by(stem, piece.shares_before);
    let laterals = max(laterals_by(stem, piece.shares_after) - before, 1u);
    let part = (f32(i32(index - heirs)) + 0.25 + 0.5 * key_unit(key, DRAW_PLACE)) / f32(i32(laterals));
    return Birth(index, heirs, index >= heirs, before + index - heirs, part);
}

fn brood_of(node: Node) -> Brood {
    return brood_at(piece_at(node.kind).brood);
}

fn roll_of(parent: Node, key: Key, birth: Birth) -> f32 {
    let brood = brood_of(parent);
    let own = draw_from(brood.roll, key, DRAW_ROLL);
    let in_spiral = own + TAU / 65536.0 * f32(i32((birth.ordinal * brood.step + stem_of(parent).phase * 1024u) & 65535u));
    return select(in_spiral, select(own, -own, ((birth.ordinal + stem_of(parent).phase) & 1u) != 0u), brood.alternates != 0u);
}

// Places a child on its parent, with the way that it sets out as its heading, and its parent's width there as its stock.
fn set_out(parent: Node, newborn: Node, birth: Birth) -> Node {
    var child = newborn;
    let places = piece_at(parent.kind).places;
    let at = select(1.0, mix(places.x, places.y, birth.part), birth.is_lateral);
    child.base = parent.base + to_view((parent.lead * (at - 0.5 * at * at) + parent.heading * (0.5 * at * at)) * parent.length);
    child.stock = mix(parent.width, parent.own.tip_width, at);
    let on_parent = rolled(squared_up(mix(parent.lead, parent.heading, at), parent.side), select(0.0, roll_of(parent, child.key, birth), birth.is_lateral));
    let downs = piece_at(parent.kind).down;
    let down = select(0.0, mix(downs.x, downs.y, birth.part) + draw_from(brood_of(parent).down, child.key, DRAW_DOWN), birth.is_lateral);
#if SPLITS
    let is_clone = !birth.is_lateral & (birth.index > 0u);
    let is_even = piece_at(parent.kind).splits_evenly != 0u;
    let angles = brood_of(parent).split_angle;
    let from_vertical = select(declination(on_parent.heading), 0.0, is_even);
    let split = select(0.0, max(draw_from(angles, child.key, DRAW_DOWN) - from_vertical, 0.0), birth.heirs > 1u);
    child.own.undone = select(parent.own.undone + split * piece_at(parent.kind).undoing, 0.0, birth.is_lateral);
    let draw = 2.0 * key_unit(child.key, DRAW_SWING) - 1.0;
    let even = TAU * f32(i32(birth.index)) / f32(i32(max(birth.heirs, 1u))) + 0.5 * angles.y * draw;
    let aside = select(PI, -PI, draw < 0.0) / 9.0 + 0.75 * (PI / 6.0 + abs(from_vertical - 0.5 * PI)) * draw * abs(draw);
    let swing = sincos(select(0.0, select(aside, even, is_even), is_clone));
    let turned = pitched(on_parent, select(down, split, is_clone));
    let start = Frame(vec3(rotate(turned.heading.zx, swing), turned.heading.y).yzx, vec3(rotate(turned.side.zx, swing), turned.side.y).yzx);
#else
    let start = pitched(on_parent, down);
#endif
    child.heading = start.heading;
    child.side = start.side;
    child.lead = unit_vector(mix(start.heading, on_parent.heading, rule.smoothing));
    return child;
}

// A lateral's length over that of its parent's stem, before pruning.
fn ratio_of(parent: Node, key: Key, birth: Birth) -> f32 {
    let brood = brood_of(parent);
    let profile = piece_at(parent.kind).profile;
    let vigour = brood.length.x + brood.length.y * f32(i32(stem_of(parent).vigour)) / 63.0;
    return vigour * mix(profile.x, profile.y, birth.part) * (1.0 - brood.jitter * key_unit(key, DRAW_LENGTH));
}

// Before any swelling. `here` is its parent's width where it starts.
fn width_of(parent: Node, birth: Birth, here: f32, ratio: f32, stem_length: f32) -> f32 {
    let piece = piece_at(parent.kind);
    let by_length = parent.own.tip_width * piece.stem_per_tip * select(0.0, pow(max(ratio, 1e-20), brood_of(parent).power), ratio > 0.0);
    let least = here - MOST_THINNING * stem_length * piece.next_length;
    let of_heir = select(here, max(here * inverseSqrt(f32(i32(max(birth.heirs, 1u)))), least), rule.thins_clones != 0u);
    return select(of_heir, min(max(by_length, piece.stoutness * stem_length), here), birth.is_lateral);
}

// A packed `Stem`, with no count of children yet.
fn stem_for(parent: Node, key: Key, birth: Birth) -> u32 {
    let piece = piece_at(parent.kind);
    let stem = stem_of(parent);
    let is_new = birth.is_lateral | (piece.next == parent.kind);
    let own_count = u32(i32(mix(piece.counts.x, piece.counts.y, birth.part) + draw_from(brood_of(parent).rounding, key, DRAW_COUNT)));
    let count = select(quotient(stem.count, sharers(birth.heirs)), own_count * COUNT_ONE, birth.is_lateral);
    let draws = key_bits(key, DRAW_STEM);
    let phase = select(stem.phase, draws >> 26u, is_new | (birth.index > 0u));
    return (count << 18u) | (phase << 12u) | (select(stem.vigour, (draws >> 20u) & 63u, is_new) << 6u);
}

fn with_size(unsized_node: Node, stem_length: f32, width: f32) -> Node {
    var node = unsized_node;
    let piece = piece_at(node.kind);
    let stem = stem_of(node);
    node.length = stem_length * piece.length;
    node.own.size = stem_length / piece.stem_per_size;
    node.own.tip_width = clamp(piece.stoutness * node.length, piece.taper * width, width);
    node.own.swell = piece.swell;
    let children = heirs_of(stem, piece) + laterals_by(stem, piece.shares_after) - laterals_by(stem, piece.shares_before);
    node.own.stem |= select(0u, children, (node.own.size > 0.0) & (node.own.size >= rule.min_size * node.instance.grain));
    return node;
}

fn rule_child(parent: Node, newborn: Node, index: u32) -> Node {
    let birth = birth_of(parent, newborn.key, index);
    var child = set_out(parent, newborn, birth);
    child.own.stem = stem_for(parent, child.key, birth);
    let parent_stem = parent.own.size * piece_at(parent.kind).stem_per_size;
    var ratio = ratio_of(parent, child.key, birth);
#if PRUNES
    ratio *= unpruned_share(child, brood_of(parent).course, ratio * parent_stem);
#endif
    let next = piece_at(parent.kind).next;
    let stem_length = parent_stem * select(select(1.0, TWIG_SHRINK, next == parent.kind), ratio, birth.is_lateral);
    let width = width_of(parent, birth, child.stock, ratio, stem_length);
    child.width = select(child.stock, mix(width, min(child.stock, SWELL * width), rule.smoothing), birth.is_lateral);
    child.kind = select(next, brood_of(parent).first, birth.is_lateral);
    child = with_size(child, stem_length, width);
    let end = bent(Frame(child.heading, child.side), piece_at(child.kind), child.own.undone, child.key);
    child.heading = end.heading;
    child.side = end.side;
    return child;
}

fn rule_curve(node: Node) -> Curve {
    return Curve(node.lead * (0.5 * node.length), (node.lead + node.heading) * (0.5 * node.length));
}

fn rule_widths(node: Node) -> vec3<f32> {
    var middle = 0.5 * (node.width + node.own.tip_width);
#if BULGES
    middle *= node.own.swell;
#endif
    return vec3(node.width, middle, node.own.tip_width);
}

fn rule_size(node: Node) -> f32 {
    return node.own.size;
}

fn rule_suppleness(node: Node) -> f32 {
    return min(node.length / max(SUPPLE * node.width, 1e-30), 1.0);
}

fn rule_follow(node: Node, count: u32) -> Choice {
    let piece = piece_at(node.kind);
    let stem = stem_of(node);
    let heirs = min(heirs_of(stem, piece), count);
    let each = quotient(laterals_by(stem, SHARE_ONE) - laterals_by(stem, piece.shares_after), sharers(heirs)) + 1u;
    let chances = heirs * each + count - heirs;
    let pick = key_pick(node.key, PURPOSE_FOLLOW, chances);
    let is_heir = pick < heirs * each;
    return Choice(select(pick - heirs * each + heirs, quotient(pick, each), is_heir), f32(i32(chances)) / select(1.0, f32(i32(each)), is_heir));
}
