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
    let level = length(heading.xz);
    let upward = vec3(-heading.x * heading.y, level * level, -heading.z * heading.y) / max(level, 1e-6);
    heading = toward(heading, upward, piece.attraction * declination(heading) * level);
#endif
    return squared_up(heading, frame.side);
}

// The twin of `Model::clearance` in src/stems/shape.rs.
fn clearance(point: Vec) -> f32 {
    let low = (1.0 - point.y) / rule.crown;
    let side = select(vec2(1.0 - low, rule.prune_powers.x), vec2(low, rule.prune_powers.y), low < rule.waist);
    return min(rule.prune_width * pow(max(side.x / rule.waist, 1e-6), side.y) - length(point.xz), min(low, 1.0 - low) * rule.crown);
}

fn exit_of(start: Vec, chord: Vec) -> f32 {
    var exit = 1.0;
    var before = clearance(start);
#repeat PRUNING_STEPS
    {
        let after = clearance(start + chord * ($+.0 / f32(PRUNING_STEPS)));
        let inside = max(before, 0.0);
        exit = min(exit, select(1.0, ($.0 + inside / (inside - after)) / f32(PRUNING_STEPS), after < 0.0));
        before = after;
    }
#end
    return exit;
}

fn rule_child_count(node: Node) -> u32 {
    return node.own.stem & 63u;
}

// Heirs and laterals take one path, since the invocations of a wave have both. An heir is at its parent's tip.
fn rule_child(parent: Node, newborn: Node, index: u32) -> Node {
    var child = newborn;
    let key = child.key;
    let piece = piece_at(parent.kind);
    let brood = brood_at(piece.brood);
    let stem = stem_of(parent);
    let heirs = heirs_of(stem, piece);
    let is_lateral = index >= heirs;
    let is_twig = piece.next == parent.kind;
    let before = laterals_by(stem, piece.shares_before);
    let part = (f32(i32(index - heirs)) + 0.25 + 0.5 * key_unit(key, DRAW_PLACE)) / f32(i32(max(laterals_by(stem, piece.shares_after) - before, 1u)));

    let at = select(1.0, mix(piece.places.x, piece.places.y, part), is_lateral);
    child.base = parent.base + to_view((parent.lead * (at - 0.5 * at * at) + parent.heading * (0.5 * at * at)) * parent.length);
    let on_parent = squared_up(mix(parent.lead, parent.heading, at), parent.side);
    let ordinal = before + index - heirs;
    let own_roll = draw_from(brood.roll, key, DRAW_ROLL);
    let in_spiral = own_roll + TAU / 65536.0 * f32(i32((ordinal * brood.step + stem.phase * 1024u) & 65535u));
    let roll = select(in_spiral, select(own_roll, -own_roll, ((ordinal + stem.phase) & 1u) != 0u), brood.alternates != 0u);
    var down = select(0.0, mix(piece.down.x, piece.down.y, part) + draw_from(brood.down, key, DRAW_DOWN), is_lateral);
#if SPLITS
    let is_clone = !is_lateral & (index > 0u);
    let from_vertical = select(declination(on_parent.heading), 0.0, piece.splits_evenly != 0u);
    let split = select(0.0, max(draw_from(brood.split_angle, key, DRAW_DOWN) - from_vertical, 0.0), heirs > 1u);
    down = select(down, split, is_clone);
    child.own.undone = select(parent.own.undone + split * piece.undoing, 0.0, is_lateral);
#endif
    var start = pitched(rolled(on_parent, select(0.0, roll, is_lateral)), down);
#if SPLITS
    let draw = 2.0 * key_unit(key, DRAW_SWING) - 1.0;
    let even = TAU * f32(i32(index)) / f32(i32(max(heirs, 1u))) + 0.5 * brood.split_angle.y * draw;
    let aside = select(PI, -PI, draw < 0.0) / 9.0 + 0.75 * (PI / 6.0 + abs(from_vertical - 0.5 * PI)) * draw * abs(draw);
    let swing = sincos(select(0.0, select(aside, even, piece.splits_evenly != 0u), is_clone));
    start = Frame(vec3(rotate(start.heading.zx, swing), start.heading.y).yzx, vec3(rotate(start.side.zx, swing), start.side.y).yzx);
#endif
    child.lead = unit_vector(mix(start.heading, on_parent.heading, rule.smoothing));

    let parent_stem = parent.own.size * piece.stem_per_size;
    let vigour = brood.length.x + brood.length.y * f32(i32(stem.vigour)) / 63.0;
    var ratio = vigour * mix(piece.profile.x, piece.profile.y, part) * (1.0 - brood.jitter * key_unit(key, DRAW_LENGTH));
#if PRUNES
    let size = draw_from(rule.sizes, key_child(growth.root, child.tree), DRAW_SCALE);
    let axes = mat3x3(start.heading, start.side, vec3(0.0, 1.0, 0.0)) * (ratio * parent_stem / (child.instance.scale * size));
    let foot = local_point(child, Vec()) / size;
    ratio *= 1.0 - rule.prune * (1.0 - max(min(exit_of(foot, axes * brood.middle), exit_of(foot, axes * brood.tip)), LEAST_PRUNED));
#endif
    let stem_length = parent_stem * select(select(1.0, TWIG_SHRINK, is_twig), ratio, is_lateral);
    let here = mix(parent.width, parent.own.tip_width, at);
    let by_length = parent.own.tip_width * piece.stem_per_tip * select(0.0, pow(max(ratio, 1e-20), brood.power), ratio > 0.0);
    let of_heir = select(here, here * inverseSqrt(f32(i32(max(heirs, 1u)))), rule.thins_clones != 0u);
    let width = select(of_heir, min(max(by_length, piece.stoutness * stem_length), here), is_lateral);
    child.width = select(here, mix(width, min(here, SWELL * width), rule.smoothing), is_lateral);
    child.stock = here;
    child.kind = select(piece.next, brood.first, is_lateral);

    let count = u32(i32(mix(piece.counts.x, piece.counts.y, part) + draw_from(brood.rounding, key, DRAW_COUNT))) * COUNT_ONE;
    let draws = key_bits(key, DRAW_STEM);
    var own_stem = Stem(select(quotient(stem.count, sharers(heirs)), count, is_lateral), stem.phase, stem.vigour);
    own_stem.phase = select(stem.phase, draws >> 26u, is_lateral | is_twig | (index > 0u));
    own_stem.vigour = select(stem.vigour, (draws >> 20u) & 63u, is_lateral | is_twig);

    let own = piece_at(child.kind);
    let end = bent(start, own, child.own.undone, key);
    child.heading = end.heading;
    child.side = end.side;
    child.length = stem_length * own.length;
    child.own.size = stem_length / own.stem_per_size;
    child.own.tip_width = clamp(own.stoutness * child.length, own.taper * width, width);
    child.own.swell = own.swell;
    let children = heirs_of(own_stem, own) + laterals_by(own_stem, own.shares_after) - laterals_by(own_stem, own.shares_before);
    let goes_on = (child.own.size > 0.0) & (child.own.size >= rule.min_size * child.instance.grain);
    child.own.stem = (own_stem.count << 18u) | (own_stem.phase << 12u) | (own_stem.vigour << 6u) | select(0u, children, goes_on);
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
