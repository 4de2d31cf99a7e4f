// A segment in registers, and how one grows from another. The twin of `Node` in src/rule/node.rs.
//
// Its base is in view space (see common/view.wgsl). Its directions and lengths are in world units.

struct Node {
    base: Vec,
    // The direction in which it leaves its base, the one that it hands on, and in 3D where a turn goes at roll 0.
    lead: Vec,
    heading: Vec,
    side: Vec,
    length: f32,
    width: f32,
    // The width of its parent's tip.
    stock: f32,
    // In a tree that unfolds: the least size among its ancestors, and a random walk that colours the leaves in patches.
    born: f32,
    tint: f32,
    // Under an uneven rule, how far the bark's pattern has come at its base.
    bark: f32,
    // How many segments it stands for in the picture, and in the probe how many of those. A kept tree has no probe, and
    // the second is its cluster's place in the batch.
    weight: f32,
    crowd: f32,
    key: Key,
    // Its place within its generation, as a fraction of 2^32.
    rank: u32,
    generation: u32,
    // A number below 256 for the rule's own use. The rule declares whatever else it needs as `Own`.
    kind: u32,
    own: Own,
    tree: u32,
    instance: Instance,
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

@bind var<uniform> rule_numbers: array<vec4<f32>, PARAMETER_VECTORS>;
// A rule's larger table.
@bind var rule_texels: texture_2d<u32>;

// See src/wgsl/uniforms.rs.
fn rule_vector(place: u32, zero: u32) -> vec4<f32> {
    return select(rule_numbers[place], vec4(0.0), zero != 0u);
}

fn rule_texel(place: u32) -> vec4<u32> {
    return texel_at(rule_texels, place);
}

#if SOLID
alias Vec = vec3<f32>;

fn widen(v: Vec) -> vec3<f32> {
    return v;
}

fn narrow(v: vec3<f32>) -> Vec {
    return v;
}

fn to_view(offset: Vec) -> Vec {
    return world_to_view(offset);
}
#else
alias Vec = vec2<f32>;

fn widen(v: Vec) -> vec3<f32> {
    return vec3(v, 0.0);
}

fn narrow(v: vec3<f32>) -> Vec {
    return v.xy;
}

fn to_view(offset: Vec) -> Vec {
    return offset * vec2(camera.pixels_per_unit, -camera.pixels_per_unit);
}
#endif

// About z.
fn turn(v: Vec, by: vec2<f32>) -> Vec {
    return narrow(vec3(rotate(v.xy, by), widen(v).z));
}

// One Newton step toward unit length, so that rounding does not build up over the generations.
fn renormalize(v: Vec) -> Vec {
    return v * (1.5 - 0.5 * dot(v, v));
}

// A point near a segment, as its own tree sees it. Only as precise as f32, so it never places anything.
fn local_point(node: Node, offset: Vec) -> vec3<f32> {
    let point = (view_to_world(widen(node.base)) + widen(offset) - node.instance.foot) / node.instance.scale;
    return growth.stage.xyz + point * growth.stage.w;
}

// Counted from the trunk, where a deep zoom counts from its stage's root.
fn true_generation(node: Node) -> u32 {
    return node.generation + growth.skipped;
}

// `place` is 0, 1 or 2 for the base, the control point or the tip.
fn formula_input(node: Node, point: vec3<f32>, place: u32, purpose: u32) -> FormulaInput {
    return FormulaInput(
        point.x,
        point.y,
        point.z,
        f32(i32(tree_number(node) + 1u)),
        f32(i32(true_generation(node) + 1u)),
        node.length / node.instance.scale * growth.stage.w,
        key_unit(node.key, PURPOSE_FORMULA),
        key_unit(key_child(growth.root, node.tree), purpose),
        f32(i32(key_bits(node.key, PURPOSE_DRAWS + 4u * purpose + place) >> 8u)),
    );
}

// A tree of the forest takes the colours of one of the main trees.
fn tree_number(node: Node) -> u32 {
    return select(node.tree, node.tree % growth.trees, FOREST);
}

// The twins of `Grower`'s methods in src/tree/mod.rs, and of `View::grown`.

fn child_count(node: Node) -> u32 {
    return select(0u, rule_child_count(node), node.generation < growth.last_generation);
}

// A joint has none, nor has the place of a leaf.
fn has_wood(node: Node) -> bool {
    return !UNEVEN_SEGMENTS || node.length > 0.0;
}

// How much of its length a generation has while the tree grows.
fn grown(generation: u32) -> f32 {
    return select(1.0, saturate(growth.grown - f32(i32(generation))), GROWING);
}

// The angle by which the wind turns a segment. The twin of src/tree/sway.rs.
fn sway_of(node: Node) -> f32 {
    let generation = true_generation(node);
    let count = f32(i32(generation));
    let flutter = wave(f32(2u + min(generation / 4u, 4u)), key_unit(node.key, PURPOSE_SWAY), growth.time) * 0.035 * count / (count + 16.0);
    let gust = wave(1.0, -0.025 * (count - 40.0 * floor(count / 40.0)), growth.time) * 0.07;
    // In a dive, what is larger than the view holds still.
    let seen = rule_size(node) * growth.inverse_span;
    let both = gust * mix(1.0 / (count + 8.0), 1.0 / 24.0, growth.calm) + flutter / (1.0 + 30.0 * growth.calm * seen);
    return growth.wind * both * (1.0 - growth.calm * saturate(seen - 1.0));
}

// The twin of src/tree/bark.rs.
fn bark_paces(node: Node) -> f32 {
    return min(ceil(PACES_A_WIDTH * node.length / max(rule_widths(node).x, 1e-30)), f32(MOST_PACES - 1u));
}

// Fields that a scene never reads cost nothing: they are not stored, and the compiler drops the work.
fn grow_child(parent: Node, index: u32) -> Node {
    var child = parent;
    child.key = key_child(parent.key, index);
    child.rank = index * (0xffffffffu / FAN) + parent.rank / FAN;
    child.generation = parent.generation + 1u;
    child.stock = rule_widths(parent).z;
    let paces = parent.bark + bark_paces(parent);
    child.bark = paces + LAST_PACE * (f32(paces == 0.0) - f32(paces > LAST_PACE));
    child.born = min(parent.born, rule_size(parent));
    child.tint = 0.93 * parent.tint + 0.4 * key_unit(child.key, PURPOSE_TINT) - 0.2;
    child = rule_child(parent, child, index);
#if WIND
    let by = sincos(select(0.0, sway_of(child) * rule_suppleness(child), rule_is_free(child)));
    child.heading = turn(child.heading, by);
    child.side = turn(child.side, by);
#endif
    child.lead = select(child.heading, child.lead, CURVED);
    return child;
}
