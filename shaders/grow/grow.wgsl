// Growth. `expand` draws a batch of parents and writes their children. A child whose whole subtree is fine and
// shallow goes to `twigs` instead, which grows it to the end in registers.

@group(0) @binding(5) var<storage, read> parents: array<vec4<u32>>;
// The stack of waiting segments, then from `batch.first_twig` on the queue of twigs.
@group(0) @binding(6) var<storage, read_write> children: array<vec4<u32>>;

var<private> grown_count: u32;

// Whether only one of a segment's children is grown, standing for them all.
fn is_sampled(node: Node, generation: u32, size: f32) -> bool {
#if SAMPLED
    return node.weight > 1.0 || size <= sampling.always_sample_size
        || (generation >= sampling.sample_generation && size <= sampling.sample_size);
#else
    return false;
#endif
}

// The children to grow, and the weight they get.
struct Brood {
    first: u32,
    end: u32,
    weight: f32,
}

fn brood_of(node: Node, sampled: bool) -> Brood {
    let count = child_count(node);
#if SAMPLED
    let choice = rule_follow(node, count);
    if sampled && count > 0u {
        return Brood(choice.index, choice.index + 1u, min(node.weight * choice.weight, 1e30));
    }
#endif
    return Brood(0u, count, node.weight);
}

// Each segment is counted by one tile only: the one that holds its base.
fn is_counted_here(node: Node) -> bool {
    let point = lens_at(node.base).point;
    return all(point >= batch.owned.xy) && all(point < batch.owned.zw);
}

// Tallies are spread over many words, so that threads seldom fight over one.
fn tally(group: u32, counted: u32) {
    let slot = COUNT_TALLIES + (group % TALLIES) * TALLY_WORDS;
    if counted > 0u {
        atomicAdd(&counters[slot], counted);
        atomicMax(&counters[slot + 2u], deepest);
    }
    if queued_pixels >= QUEUED_PIXELS_UNIT {
        atomicAdd(&counters[slot + 1u], u32(queued_pixels / QUEUED_PIXELS_UNIT));
    }
}

#if !TWIGS
fn is_in_view(base: Vec, reach: f32) -> bool {
    let point = vec4(widen(base), 1.0);
    let inside = vec4(
        dot(batch.planes[0], point),
        dot(batch.planes[1], point),
        dot(batch.planes[2], point),
        dot(batch.planes[3], point),
    );
    return !any(inside < vec4(-reach));
}

// Whether `twigs` reaches the end of every path, given that it samples below its last level.
fn is_shallow(node: Node, size: f32) -> bool {
    let generation = node.generation + tiers.twig_levels;
    let smallest = size * tiers.twig_shrink;
    let ends = generation >= growth.last_generation || smallest < tiers.min_size * node.scale;
    return ends || (is_sampled(node, generation, smallest) && growth.last_generation <= generation + tiers.twig_walk);
}

fn place_child(child: Node) {
    let bounds = generations[2u * child.generation];
    let size = rule_size(child);
    let scale = child.scale;
    let widest = max(max3(rule_widths(child)) * bounds.z, bounds.w * scale);
    let leaf = 2.0 * tiers.ornament_radius * scale;
    let span = size * bounds.x;
    if !is_in_view(child.base, 1.0001 * span + 0.75 * widest + tiers.overhang) {
        return;
    }
    let pixels = camera.pixels_per_unit * magnification(widen(child.base).z);
#if FRONT_PASS
    if widest * pixels <= FINE_WIDTH && leaf * pixels <= max(tiers.twig_leaf_width, FINE_WIDTH) {
        return;
    }
    let twig = false;
#else
    let twig = widest * pixels <= tiers.twig_width && leaf * pixels <= tiers.twig_leaf_width
        && size * bounds.y * pixels <= tiers.twig_length && span * pixels <= TWIG_SPAN && is_shallow(child, size);
#endif
    let place = atomicAdd(&counters[select(COUNT_CHILDREN, COUNT_TWIGS, twig)], 1u);
    store_child(select(batch.first_child, batch.first_twig, twig) + place, child);
}

@compute @workgroup_size(WORKGROUP)
fn expand(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    load_uniforms();
    load_rule();
    if id.x >= batch.parent_count {
        return;
    }
    let node = load_parent(id.x);
    make_marks(node, TO_TIERS);
    let brood = brood_of(node, is_sampled(node, node.generation, rule_size(node)));
    for (var index = brood.first; index < brood.end; index++) {
        var child = grow_child(node, index);
        child.weight = brood.weight;
        place_child(child);
    }
    tally(group.x, u32(is_counted_here(node)));
}

#else

// Levels count up from the last generation.
fn route_of(level: u32) -> u32 {
    return select(select(TO_PIXELS, TO_POINT, level < POINT_LEVELS), TO_WINDOW, level < WINDOW_LEVELS);
}

// The last level follows one path to its end. Once the rest of it fits in a pixel, it is summed and added once.
fn level_0(start: Node) {
#if SAMPLED
    var node = start;
    var alive = true;
    loop {
        make_marks(node, TO_PIXELS);
        grown_count++;
        let brood = brood_of(node, true);
        alive = brood.end > brood.first;
        node = grow_child(node, brood.first);
        node.weight = brood.weight;
        if !alive || rule_size(node) < sampling.merge_size {
            break;
        }
    }
#if MERGES
    while alive {
        make_marks(node, TO_MERGED);
        grown_count++;
        let brood = brood_of(node, true);
        alive = brood.end > brood.first;
#if MONO
        alive = alive && merged_depth < 0.75 * OPAQUE;
#endif
        node = grow_child(node, brood.first);
        node.weight = brood.weight;
    }
    flush_merged();
#endif
#else
    make_marks(start, route_of(0u));
    grown_count++;
#endif
}

// WGSL has no recursion, so each level is a function of its own.
#if SPRIG
fn level_3(node: Node) {
    if WINDOW_LEVELS == 4u {
        open_window(lens_at(node.base + to_view(rule_curve(node).tip)).point);
    }
    make_marks(node, route_of(3u));
    grown_count++;
    grow_sprig(node);
    if WINDOW_LEVELS == 4u {
        flush_window();
    }
}
#endif

#repeat SPRIG_LEVELS..TWIG_LEVELS
fn level_$+(node: Node) {
    if $+u + 1u == WINDOW_LEVELS {
        open_window(lens_at(node.base + to_view(rule_curve(node).tip)).point);
    }
    make_marks(node, route_of($+u));
    grown_count++;
    let brood = brood_of(node, is_sampled(node, node.generation, rule_size(node)));
    for (var index = brood.first; index < brood.end; index++) {
        var child = grow_child(node, index);
        child.weight = brood.weight;
        level_$(child);
    }
    if $+u + 1u == WINDOW_LEVELS {
        flush_window();
    }
}
#end

@compute @workgroup_size(WORKGROUP)
fn twigs(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    load_uniforms();
    load_rule();
    if id.x >= batch.twig_count {
        return;
    }
    let node = load_twig(batch.first_twig + id.x);
    top_level(node);
    tally(group.x, select(0u, grown_count, is_counted_here(node)));
}
#endif
