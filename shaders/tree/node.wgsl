// A segment in registers, and the spaces it lives in. The twin of `Node` in src/rule/node.rs.
//
// Directions and lengths are in world units. Positions are in view space: pixels from the middle of the picture, y
// down, before the division by depth; z is world units toward the eye. So they stay small at any zoom.

#if SOLID
alias Vec = vec3<f32>;
#else
alias Vec = vec2<f32>;
#endif

struct Node {
    base: Vec,
    lead: Vec,
    heading: Vec,
    side: Vec,
    length: f32,
    width: f32,
    stock: f32,
    born: f32,
    tint: f32,
    bark: f32,
    extra: f32,
    own: vec4<f32>,
    values: vec4<f32>,
    more_values: vec4<f32>,
    source: Key,
    // How many segments it stands for in the picture, and in the probe how many of those: 0 if it is left out.
    weight: f32,
    crowd: f32,
    key: Key,
    rank: u32,
    generation: u32,
    kind: u32,
    tree: u32,
    // Its tree's place in the forest.
    foot: vec3<f32>,
    scale: f32,
    grain: f32,
    haze: f32,
    row: u32,
    // A table's own columns.
    widths: vec3<f32>,
    tones: vec3<f32>,
}

// Offsets from a segment's base.
struct Curve {
    control: Vec,
    tip: Vec,
}

// The child that a sampled path follows, and one over its chance.
struct Choice {
    index: u32,
    weight: f32,
}

// Fills the corner between two limbs' sides. Points are offsets from the segment's base.
struct Web {
    start: Vec,
    corner: Vec,
    end: Vec,
    widths: vec2<f32>,
}

// What a rule hangs on a segment. Its centre is an offset from the base.
struct Bauble {
    center: Vec,
    // 0 where there is none.
    radius: f32,
    color: vec4<f32>,
}

@group(0) @binding(2) var<uniform> rule_numbers: array<vec4<f32>, PARAMETER_VECTORS>;
// Growth has no storage buffer to spare for a larger table.
@group(0) @binding(22) var rule_texels: texture_2d<u32>;

fn rule_texel(place: u32) -> vec4<u32> {
    return textureLoad(rule_texels, vec2(place & ((1u << TEXEL_SHIFT) - 1u), place >> TEXEL_SHIFT), 0);
}

#if SOLID
fn widen(v: Vec) -> vec3<f32> {
    return v;
}

fn narrow(v: vec3<f32>) -> Vec {
    return v;
}

fn to_view(offset: Vec) -> Vec {
    return vec3(dot(camera.to_view[0].xyz, offset), dot(camera.to_view[1].xyz, offset), dot(camera.to_view[2].xyz, offset));
}

// How much perspective enlarges what is at this depth.
fn magnification(depth: f32) -> f32 {
    return 1.0 / max(1.0 - depth * camera.inverse_distance, 0.05);
}

fn turn(v: Vec, by: vec2<f32>) -> Vec {
    return vec3(rotate(v.xy, by), v.z);
}
#else
fn widen(v: Vec) -> vec3<f32> {
    return vec3(v, 0.0);
}

fn narrow(v: vec3<f32>) -> Vec {
    return v.xy;
}

fn to_view(offset: Vec) -> Vec {
    return offset * vec2(camera.pixels_per_unit, -camera.pixels_per_unit);
}

fn magnification(depth: f32) -> f32 {
    return 1.0;
}

fn turn(v: Vec, by: vec2<f32>) -> Vec {
    return rotate(v, by);
}
#endif

// One Newton step toward unit length, so that rounding does not build up over the generations.
fn renormalize(v: Vec) -> Vec {
    return v * (1.5 - 0.5 * dot(v, v));
}

// Its tree's place in `forest`.
fn plot_index(node: Node) -> u32 {
    return max(node.tree + 1u, growth.trees) - growth.trees;
}

// Fills in what follows from a segment's tree.
fn planted(bare: Node) -> Node {
    var node = bare;
    let plot = plot_at(plot_index(node));
    node.foot = plot.foot;
    node.scale = plot.scale;
    node.grain = plot.grain;
    node.haze = plot.haze;
    node.row = plot.row;
    return node;
}

fn plot_of(node: Node) -> Plot {
    return Plot(node.foot, node.scale, node.grain, node.haze, node.row);
}

// A point near a segment, as its own tree sees it. Only as precise as f32, so it never places anything.
fn local_point(node: Node, offset: Vec) -> vec3<f32> {
    let point = (world_point(widen(node.base)) + widen(offset) - node.foot) / node.scale;
#if AIMED
    return growth.stage.xyz + point * growth.stage.w;
#else
    return point;
#endif
}

// Counted from the trunk.
fn true_generation(node: Node) -> u32 {
#if AIMED
    return node.generation + growth.skipped;
#else
    return node.generation;
#endif
}

// `place` is 0, 1 or 2 for the base, the control point or the tip.
fn formula_input(node: Node, point: vec3<f32>, place: u32, purpose: u32) -> FormulaInput {
#if FOREST
    let tree = node.tree % growth.trees;
#else
    let tree = node.tree;
#endif
    return FormulaInput(
        point.x,
        point.y,
        point.z,
        f32(tree + 1u),
        f32(true_generation(node) + 1u),
#if AIMED
        node.length / node.scale * growth.stage.w,
#else
        node.length / node.scale,
#endif
        key_unit(node.key, PURPOSE_FORMULA),
        key_unit(key_child(growth.root, node.tree), purpose),
        f32(i32(key_bits(node.key, PURPOSE_DRAWS + 4u * purpose + place) >> 8u)),
    );
}

// The draw that chooses a sampled path. The frames that fill a reservoir shift it by the points of a lattice, so that
// they share a subtree evenly among them.
fn follow_bits(node: Node) -> u32 {
    let bits = key_bits(node.key, PURPOSE_FOLLOW);
#if RESERVOIR && PROBE
    let step = (0x5371u >> (4u * (node.generation % 4u))) & 15u;
    return bits + ((sampling.frame * step) << 28u);
#else
    return bits;
#endif
}

// What a rule gets unless it has its own.

#if !RULE_CURVE
fn rule_curve(node: Node) -> Curve {
    return Curve(node.heading * (0.5 * node.length), node.heading * node.length);
}
#endif

#if !RULE_WIDTHS
fn rule_widths(node: Node) -> vec3<f32> {
    return vec3(node.width);
}
#endif

#if !RULE_WIDEST
fn rule_widest(node: Node) -> f32 {
    return max3(rule_widths(node));
}
#endif

#if !RULE_SIZE
fn rule_size(node: Node) -> f32 {
    return node.length;
}
#endif

#if !RULE_BOUND
fn rule_bound(node: Node) -> f32 {
    return rule_size(node);
}
#endif

#if !RULE_FOLLOW
fn rule_follow(node: Node, count: u32) -> Choice {
    return Choice(pick_by(follow_bits(node), count), f32(i32(count)));
}
#endif

// The twins of `Grower`'s methods in src/tree/mod.rs, and of `View::grown`.

fn child_count(node: Node) -> u32 {
    return select(0u, rule_child_count(node), node.generation < growth.last_generation);
}

fn has_wood(node: Node) -> bool {
#if JOINTED
    return node.length > 0.0;
#else
    return true;
#endif
}

// How much of its length a generation has while the tree grows.
fn grown(generation: u32) -> f32 {
#if GROWING
    return saturate(growth.grown - f32(generation));
#else
    return 1.0;
#endif
}

fn wave(cycles: f32, phase: f32) -> f32 {
    return sincos(TAU * (cycles * growth.time + phase)).y - sincos(TAU * phase).y;
}

#if WIND
// The twin of src/tree/sway.rs.
fn sway_of(node: Node) -> f32 {
    let generation = true_generation(node);
    let count = f32(i32(generation));
    let flutter = wave(f32(2u + min(generation / 4u, 4u)), key_unit(node.key, PURPOSE_SWAY)) * 0.035 * count / (count + 16.0);
    let gust = wave(1.0, -0.025 * (count - 40.0 * floor(count / 40.0))) * 0.07;
#if AIMED
    let seen = rule_size(node) * growth.inverse_span;
    let both = gust * mix(1.0 / (count + 8.0), 1.0 / 24.0, growth.calm) + flutter / (1.0 + 30.0 * growth.calm * seen);
    return both * (1.0 - growth.calm * saturate(seen - 1.0));
#else
    return gust / (count + 8.0) + flutter;
#endif
}
#endif

#if JOINTED && BARK
// The twin of src/tree/bark.rs.
fn bark_paces(node: Node) -> f32 {
    return min(ceil(PACES_A_WIDTH * node.length / max(rule_widths(node).x, 1e-30)), f32(MOST_PACES - 1u));
}
#endif

fn grow_child(parent: Node, index: u32) -> Node {
    var child = parent;
    child.key = key_child(parent.key, index);
    child.rank = index * (0xffffffffu / FAN) + parent.rank / FAN;
    child.generation = parent.generation + 1u;
#if COLLARS && !TWIGS
    child.stock = rule_widths(parent).z;
#endif
#if JOINTED && BARK && !TWIGS
    let paces = parent.bark + bark_paces(parent);
    child.bark = paces + LAST_PACE * (f32(paces == 0.0) - f32(paces > LAST_PACE));
#endif
#if UNFOLDS
    child.born = min(parent.born, rule_size(parent));
    child.tint = 0.93 * parent.tint + 0.4 * key_unit(child.key, PURPOSE_TINT) - 0.2;
#endif
    child = rule_child(parent, child, index);
#if WIND
#if JOINTED
    let by = sincos(select(0.0, growth.wind * sway_of(child), rule_is_free(child)));
#else
    let by = sincos(growth.wind * sway_of(child));
#endif
    child.heading = turn(child.heading, by);
    child.side = turn(child.side, by);
#endif
#if !CURVED
    child.lead = child.heading;
#endif
    return child;
}
