// One generation: queues the marks of a batch of parents, and writes those of their children that can show in the tile.
// A child whose whole subtree is fine and shallow goes to the queue of twigs instead.

// Twigs are queued apart by size, so that neighbouring invocations end together.
const LARGE_TWIG: f32 = 0.74;

// Which of the stack, the small twigs and the large twigs a child goes to, if any. `bounds` are its generation's.
fn queue_for(child: Node, bounds: Generation) -> vec3<bool> {
    let size = rule_bound(child);
    let pixels = camera.pixels_per_unit * magnification(widen(child.base).z);
    let widths = widest_below(child, bounds) * pixels;
    let width = select(widths.y, max(widths.x, FINE_WIDTH), size <= bounds.thin_size * child.scale && widths.y > FINE_WIDTH);
    let longest = (size * bounds.longest + tiers.stretch) * pixels;
    let light_radius = select(0.0, foliage.lights.w, may_carry_lights(child, 1.001 * size * bounds.longest));
    let fine_leaves = 2.0 * max(tiers.ornament_radius * child.grain, light_radius) * pixels <= tiers.leaf_width;
    let fine = fine_leaves && is_fine(width, longest);
    // Only a mark with a shape can be a front.
    let wanted = can_show(child, bounds) && !(batch.walk == WALK_FRONT && (fine || (fine_leaves && width <= FINE_WIDTH)));
    let limit = bounds.twig_size * min(child.grain, 1.0);
    let twig = fine && size <= limit;
    let large = size > LARGE_TWIG * limit;
    return vec3(wanted) & vec3(!twig, twig & !large, twig & large);
}

fn reserve(counter: u32, count: u32) -> u32 {
    var first = 0u;
    if count > 0u {
        first = atomicAdd(&counters[counter], count);
    }
    return first;
}

// Goes through the children twice: to count them, then to store them side by side. So the buffers keep the tree's
// order, and neighbouring invocations work on one part of the picture, and find the same marks hidden.
fn place_children(parent: Node, brood: Brood) {
    let bounds = generations[parent.generation + 1u];
    var places = vec3(0u);
    var storing = false;
    var index = brood.first;
    loop {
        var child = grow_child(parent, index);
        child.weight = brood.weight;
        child.crowd = select(0.0, brood.crowd, brood.probed == ALL_CHILDREN || brood.probed == index);
        let queue = queue_for(child, bounds);
        if storing && any(queue) {
            // The large twigs fill their queue from its end.
            let slots = vec3(batch.first_child + places.x, batch.first_twig + places.y, batch.last_twig - places.z);
            store_child(dot(slots, vec3<u32>(queue)), child);
        }
        places += vec3<u32>(queue);
        index++;
        if index == brood.end && !storing {
            places = vec3(reserve(COUNT_CHILDREN, places.x), reserve(COUNT_TWIGS, places.y), reserve(COUNT_LARGE_TWIGS, places.z));
            storing = true;
            index = brood.first;
        }
        continuing {
            break if index == brood.end;
        }
    }
}

@compute @workgroup_size(WORKGROUP)
fn expand(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    load_numbers(group.y);
    if id.x >= batch.parent_count {
        return;
    }
    let node = load_parent(id.x);
    if has_marks(node) {
        make_marks(node, Trail());
    }
    let brood = brood_of(node, batch.walk == WALK_PROBE && batch.keeps == 0u);
    if brood.first < brood.end {
        place_children(node, brood);
    }
    tally(group.x, u32(is_counted_here(node)), node.generation);
}
