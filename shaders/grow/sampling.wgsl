// Which children are grown. Below a size, a segment grows only one of its children, whose weight makes it stand for
// them all. The twin of src/engine/plan/sampling.rs.

// `threshold` is as `Sampling::threshold` gives it.
fn is_below(threshold: vec4<f32>, node: Node) -> bool {
    let size = rule_size(node) * select(min(magnification(widen(node.base).z) * threshold.w, 1.0), enlargement(widen(node.base).z), WORLD);
    let level = threshold.y + threshold.z * f32(i32(node.generation));
    return (size <= threshold.x) | ((level > -126.0) & (size < exp2(clamp(level, -126.0, 100.0))));
}

// Whether the picture follows only one of its children.
fn is_sampled(node: Node) -> bool {
    return (node.weight > 1.0) | is_below(sampling.threshold, node);
}

// Whether the probe does. It follows the picture's paths and samples them further, and keeps the two weights apart: a
// crowd spreads over many pixels, where a weight only darkens the few under its mark.
fn is_crowded(node: Node) -> bool {
    return !KEEPS & ((node.crowd > 1.0) | is_below(walk.probe_threshold, node));
}

// The child whose turn it is; or where the picture or the probe samples, the one that stands for them all.
fn next_of(parent: Node, turn: u32, weighs: bool, crowds: bool) -> Node {
    let choice = rule_follow(parent, select(0u, child_count(parent), weighs || crowds));
    var child = grow_child(parent, select(turn, choice.index, weighs || crowds));
    child.weight = select(parent.weight, min(parent.weight * choice.weight, 1e30), weighs);
    child.crowd = select(parent.crowd, min(parent.crowd * choice.weight, 1e6), crowds);
    return child;
}

// The wood of the segments that lead up to one, which it draws with its own as one straight line. A sampled path stands
// for a whole subtree, so once its segments are a pixel or two long their bends mean nothing.
struct Trail {
    start: Vec,
    // The sum of the segments' sizes.
    size: f32,
    // The area of that wood, times its weights.
    ink: f32,
}

// Whether a segment of a sampled path can leave its wood to a trail, and so be neither stored nor drawn.
fn joins_trail(node: Node, trail: Trail) -> bool {
    // A trail has its last segment's colour. That serves if it is opaque; otherwise it is kept short.
    let enlarged = enlargement(widen(node.base).z);
    let pixels = camera.pixels_per_unit * enlarged;
    let is_opaque = trail.ink * pixels * pixels > OPAQUE_DEPTH;
    let longest = select(sampling.clear_trail, LONGEST_TRAIL, is_opaque);
    let is_bare = child_count(node) > 0u && foliage_places(node) == 0u;
    return is_bare && rule_size(node) * enlarged <= sampling.trail_size && ((growth.last_generation - node.generation) & (longest - 1u)) != 0u;
}

fn with_trail(own: WoodRecord, area: f32, trail: Trail) -> WoodRecord {
    var record = own;
    let width = max(own.widths.y, 0.02 / camera.pixels_per_unit);
    record.base = widen(trail.start);
    record.tip += own.base - record.base;
    record.control = 0.5 * record.tip;
    record.widths = vec3(width);
    record.flags = ROUND_BASE | ROUND_TIP;
    let own_area = width * (seen_length(record.tip.xy) + 0.25 * PI * width * (1.0 - 0.5 * wood.burial));
    record.weight = min((trail.ink + area * own.weight) / own_area, 1e30);
    return record;
}
