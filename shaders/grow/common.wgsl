// What both growth shaders bind, and how they report to director.wgsl.

@group(0) @binding(5) var<storage, read> parents: array<vec4<u32>>;
// The stack of waiting segments, then from `batch.first_twig` on the queue of twigs.
@group(0) @binding(6) var<storage, read_write> children: array<vec4<u32>>;
@group(0) @binding(9) var<storage, read_write> counters: array<atomic<u32>>;
@group(0) @binding(11) var<storage, read> generations: array<Generation>;

// What the queued marks will cost to fill, so that each draw can be kept short.
var<private> queued_pixels: f32;

// `row` is the workgroup's y, which is always 0. See src/wgsl/uniforms.rs.
fn load_numbers(row: u32) {
    let zero = row * HIDES_UNIFORMS;
    load_uniforms(zero);
    load_batch(zero);
    load_rule(zero);
    load_light(zero);
}

fn is_in_view(base: Vec, reach: f32) -> bool {
    let point = vec4(widen(base), 1.0);
    let inside = vec4(
        dot(batch.planes[0], point),
        dot(batch.planes[1], point),
        dot(batch.planes[2], point),
        dot(batch.planes[3], point),
    );
    return !any(inside < vec4(-reach)) & meets_slab(point.z, reach);
}

// The greatest width in a segment's subtree: of those that follow from its own, and of all.
fn widest_below(node: Node, bounds: Generation) -> vec2<f32> {
    let own = rule_widest(node) * bounds.widest;
    return vec2(own, max(own, bounds.fixed_width * node.scale));
}

// Whether a segment's subtree can change the tile. `bounds` are its generation's.
fn can_show(node: Node, bounds: Generation) -> bool {
    let reach = 1.0001 * rule_bound(node) * bounds.span + 0.75 * widest_below(node, bounds).y + tiers.overhang;
    var shows = is_in_view(node.base, reach);
#if OCCLUDES && !CELLS && !CLUMPS && !PROBE
    let lens = lens_at(node.base);
    let hidden = is_hidden(lens.point, seen_radius(lens, reach) + tiers.spill, nearest_order(node, lens.depth, reach, true));
    shows &= !(hidden && batch.skips_hidden != 0u);
#endif
    return shows;
}

// Each segment is counted by one tile only: the one that holds its base.
fn is_counted_here(node: Node) -> bool {
    let point = lens_at(node.base).point;
    return all(point >= batch.owned.xy) && all(point < batch.owned.zw);
}

// Tallies are spread over many words, so that threads seldom fight over one.
fn tally(group: u32, counted: u32, deepest: u32) {
    let slot = COUNT_TALLIES + (group % TALLIES) * TALLY_WORDS;
    if counted > 0u {
        atomicAdd(&counters[slot], counted);
        atomicMax(&counters[slot + 2u], deepest);
    }
    if queued_pixels >= QUEUED_PIXELS_UNIT {
        atomicAdd(&counters[slot + 1u], u32(queued_pixels / QUEUED_PIXELS_UNIT));
    }
    if has_drawn {
        atomicStore(&counters[slot + 3u], 1u);
    }
}
