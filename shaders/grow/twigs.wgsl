// The last generations, where nearly all of a deep tree is: each invocation grows one subtree depth first, in
// registers, and draws it straight to the pixels. With PROBE it takes depth samples instead.
//
// One loop serves every shape of subtree, so neighbouring invocations stay in step. A fork waits in a slot while its
// later children are grown. Child 0 goes last and needs no slot, so a leader may be followed for any length.

struct Waiting {
    parent: Node,
    // The next child to grow.
    index: u32,
}

// Named one by one: an array that is indexed at run time would live in memory.
#repeat TWIG_SLOTS
var<private> slot_$: Waiting;
#end
var<private> waiting: u32;

// The segment after `node`, if `waiting` is not yet NONE_LEFT.
const NONE_LEFT: u32 = 0xffffffffu;

// Whether the probe's walk has already dealt with a segment and its subtree.
fn is_done(node: Node) -> bool {
#if PROBE
    return false;
#else
    return is_kept(node);
#endif
}

fn next_segment(node: Node, root: Node, descends: bool) -> Node {
#if PROBE
    var brood = brood_of(node, true);
#else
    var brood = brood_of(node, false);
#endif
    var fork = Waiting(node, brood.end - 1u);
    let returns = !descends | (brood.first == brood.end);
    waiting -= u32(returns);
#repeat TWIG_SLOTS
    if returns && waiting == $u {
        fork = slot_$;
    }
#end
    if returns {
        // A segment that forks was not sampled.
        brood = Brood(0u, 0u, ALL_CHILDREN, 1.0, 1.0);
    }
    let waits = fork.index > brood.first && waiting != NONE_LEFT;
#repeat TWIG_SLOTS
    if waits && waiting == $u {
        slot_$ = Waiting(fork.parent, fork.index - 1u);
    }
#end
    waiting += u32(waits);

    // What the whole subtree shares comes from its root, so the slots need not hold it.
    var parent = fork.parent;
    parent.tree = root.tree;
    parent.foot = root.foot;
    parent.scale = root.scale;
    parent.grain = root.grain;
    parent.haze = root.haze;
    parent.row = root.row;
    var child = grow_child(parent, fork.index);
    child.weight = brood.weight;
    child.crowd = brood.crowd;
    return child;
}

// Whether a segment's own marks, and `trail` more world units about them, may change the tile.
fn may_show(node: Node, trail: f32) -> bool {
    // A trail may end at a joint.
    let has_any = has_marks(node) | (trail > 0.0);
#if SKIPS_HIDDEN
    let curve = rule_curve(node);
    let off = curve.control - 0.5 * curve.tip;
    let half = sqrt(max(0.25 * dot(curve.tip, curve.tip), dot(off, off)));
#if GROWING
    let lens = lens_at(node.base);
    let reach = 2.0 * half + tiers.overhang + trail;
#else
    let lens = lens_at(node.base + to_view(0.5 * curve.tip));
    let reach = half + tiers.overhang + trail;
#endif
    let radius = seen_radius(lens, reach) + tiers.spill;
    return has_any & !is_hidden(lens.point, radius, nearest_order(node, lens.depth, reach, false));
#else
    return has_any;
#endif
}

// A sampled path stands for its whole subtree, so once its segments are a pixel or two long their bends mean nothing.
// It is then grown to its end with nothing drawn, and its last segment draws all that wood as one straight trail.
fn joins_trail(node: Node) -> bool {
#if TRAILS
    return is_weighed(node) & (rule_size(node) <= sampling.trail_size) & is_bare(node) & !is_done(node);
#else
    return false;
#endif
}

fn leaves_loop(node: Node) -> bool {
#if TUFTS && !PROBE
    return is_tuft(node);
#else
    return joins_trail(node);
#endif
}

var<private> grown_count: u32;
var<private> deepest: u32;

fn count_grown(node: Node) {
    grown_count++;
    deepest = max(deepest, node.generation);
}

#if TRAILS
// Returns the segment that is to draw the trail.
fn follow_trail(first: Node, trail: ptr<function, Trail>) -> Node {
    var node = first;
    let pixels = camera.pixels_per_unit * magnification(widen(node.base).z);
    *trail = Trail(node.base, 0.0, 0.0);
    loop {
        count_grown(node);
        trail.ink += wood_area(node, limb_of(node)) * (pixels * pixels) * node.weight;
        trail.length += rule_size(node);
        let choice = rule_follow(node, child_count(node));
        node = grow_child(node, choice.index);
        node.weight = min(node.weight * choice.weight, 1e30);
        var goes_on = joins_trail(node);
#if TONED || RULE_COLOR
        // A trail has its last segment's colour. That serves if it is opaque; otherwise it is kept short.
        goes_on &= trail.ink > DEEPEST_LAYER || (growth.last_generation - node.generation) % 4u != 0u;
#endif
        continuing {
            break if !goes_on;
        }
    }
    return node;
}
#endif

@compute @workgroup_size(WORKGROUP)
fn twigs(@builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) group: vec3<u32>) {
    load_numbers(group.y);
    // A CPU gives each core one run of workgroups. Shuffling short runs shares the dense parts of a crown among them.
    // The factor is a prime, and greater than any number of runs.
    let run = (group.x / SHUFFLED_RUN * 65521u) % batch.twig_runs;
    let index = (run * SHUFFLED_RUN + group.x % SHUFFLED_RUN) * WORKGROUP + lane;
    let place = min(index, batch.twig_count - 1u);
    let root = load_twig(place + select(batch.first_large_twig - batch.small_twig_count, batch.first_small_twig, place < batch.small_twig_count));
#if PROBE
    let wanted = root.crowd > 0.0;
#elif OCCLUDES
    // It may have been queued before the floors were known.
    let wanted = can_show(root, generations[root.generation]);
#else
    let wanted = true;
#endif
    if index >= batch.twig_count || !wanted {
        return;
    }
    var node = root;
    var trail: Trail;
    var shows = has_marks(root) & !is_done(root);
    loop {
        // Draws up to the next trail or tuft. Invocations wait for each other there, and grow those together.
        loop {
            if shows {
                make_marks(node, trail);
            }
            trail.ink = 0.0;
            // Hidden segments are passed over in a loop of their own, which costs only their growth.
            loop {
                count_grown(node);
                node = next_segment(node, root, !is_done(node));
                shows = may_show(node, 0.0) & !is_done(node);
                continuing {
                    break if (waiting == NONE_LEFT) | shows | leaves_loop(node);
                }
            }
            continuing {
                break if (waiting == NONE_LEFT) | leaves_loop(node);
            }
        }
#if TRAILS
        if waiting == NONE_LEFT {
            break;
        }
        node = follow_trail(node, &trail);
        shows = may_show(node, trail.length * tiers.own_reach);
#elif TUFTS && !PROBE
        if waiting != NONE_LEFT {
            loop {
                draw_tuft(node);
                node = next_segment(node, root, false);
                continuing {
                    break if (waiting == NONE_LEFT) | !is_tuft(node);
                }
            }
        }
        shows = true;
        if waiting == NONE_LEFT {
            break;
        }
#else
        break;
#endif
    }
#if RESERVOIR && !PROBE
    grown_count = 0u;
#endif
    tally(group.x, select(0u, grown_count, is_counted_here(root)), deepest);
}
