// One step of growth: each invocation takes parents from the stack and grows their children. A child that can show in
// the tile leaves records of its wood and foliage in the queues, and goes on the stack if it has children of its own.
// Nothing here knows of light, and of pixels only enough to cull.

@bind var<storage, read_write> wood_queue: array<WoodRecordWords>;
@bind var<storage, read_write> foliage_queue: array<FoliageRecordWords>;

// What a child is wanted for.
struct Needs {
    // Whether it or anything that grows from it can show, hidden or not.
    is_in_view: bool,
    descends: bool,
    wood: bool,
    foliage: bool,
    webs: bool,
}

// No mark of a segment's subtree, all within `reach` of `depth`, is nearer than this.
fn nearest_order(node: Node, depth: f32, reach: f32) -> u32 {
    let in_space = depth_order(node.instance.row, depth + reach + ordering.light_lift);
    let on_plane = order_of(node) | ((1u << ordering.tree_shift) - 1u);
    return select(on_plane, in_space, SOLID) | ordering.foliage_bits;
}

fn needs_of(node: Node, limb: Limb, trail: Trail) -> Needs {
    let bounds = generation_at(node.generation);
    let base = vec4(widen(node.base), 1.0);
    let inside = min(min(dot(walk.planes[0], base), dot(walk.planes[1], base)), min(dot(walk.planes[2], base), dot(walk.planes[3], base)));
    let widest = max(rule_widest(node) * bounds.widest, bounds.fixed_width * node.instance.scale);
    // A trunk's foot may flare without bound.
    let slack = select(trail.size * tiers.own_reach, 1e18, node.generation == 0u);
    let overhang = tiers.overhang * max(node.instance.leaf, 1.0);
    // The radii about its base that hold its subtree, its own wood and its own foliage.
    let reach = 1.0001 * rule_bound(node) * bounds.span + 0.75 * widest + overhang + slack;
    let wood_reach = sqrt(max(dot(limb.curve.control, limb.curve.control), dot(limb.curve.tip, limb.curve.tip))) + 1.2 * max3(limb.widths) + tiers.warp + slack;
    let foliage_reach = select(wood_reach + overhang, reach, CLUMPS);

    let seen = project(base.xyz);
    let scale = greatest_scale(seen, reach);
    let occluders = select(vec4(0u), occluders_at(seen.point), walk.hides_marks != 0u);
    let wood_order = select(order_of(node), depth_order(node.instance.row, seen.depth + wood_reach), SOLID);
    let is_hidden = is_behind(occluders, reach * scale + tiers.spill, nearest_order(node, seen.depth, reach));
    let is_wood_hidden = is_behind(occluders, wood_reach * scale + tiers.spill, wood_order);
    let is_foliage_hidden = is_behind(occluders, foliage_reach * scale + tiers.spill, nearest_order(node, seen.depth, foliage_reach));

    var needs: Needs;
    needs.is_in_view = inside >= -reach && meets_slab(seen.depth, reach);
    needs.descends = needs.is_in_view && !(is_hidden && walk.hides_subtrees != 0u);
    needs.webs = needs.is_in_view && !is_hidden && is_drawn(node);
    needs.wood = needs.webs && (has_wood(node) || trail.ink > 0.0) && inside >= -wood_reach && !is_wood_hidden;
    needs.foliage = needs.webs && inside >= -foliage_reach && !is_foliage_hidden;
    return needs;
}

// Russian roulette: wood with far less ink than the leaves about it is kept by chance, and then stands for what was not.
fn wood_chance(node: Node, area: f32) -> f32 {
    let scale = select(node.instance.grain, 1.0 / enlargement(widen(node.base).z), WORLD);
    let least = sampling.least_area * scale * scale;
    return select(1.0, area / least, (area < least) & (walk.thins_wood != 0u));
}

// Defined by tuft_roots.wgsl and webs.wgsl, for the trees that have those.
#default
fn is_tuft(node: Node) -> bool {
    return false;
}

#default
fn queue_webs(node: Node, limb: Limb, own: WoodRecord) {
}

@compute @workgroup_size(WORKGROUP)
fn grow(@builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    begin(group, groups);
    load_rule(group.y * HIDES_UNIFORMS);
    let share = share_of(step.parents.ends.w, lane, group, groups);
    let first_child = dot(step.first_children, vec4<u32>(vec4(0u, 1u, 2u, 3u) == vec4(shard)));
    var item = share.first;
    var counted = 0u;
    var deepest = 0u;
    loop {
        let home = locate(step.parents, item, step.parent_stride);
        var parent = load_node(home);
        // A root comes from the host, and takes its own child's turn to be recorded.
        let is_root = step.are_roots != 0u;
        let weighs = !is_root && is_sampled(parent);
        let crowds = !is_root && !weighs && is_crowded(parent);
        let children = select(child_count(parent), 1u, is_root);
        let turns = select(0u, select(children, 1u, weighs || crowds), item < share.end);
        var turn = 0u;
        loop {
            if RELOADS_PARENTS != 0u {
                parent = load_node(home);
            }
            var child = parent;
            var limb: Limb;
            var area: f32;
            var trail: Trail;
            var passed = 1u;
            loop {
                if !is_root {
                    child = next_of(child, turn, weighs, crowds);
                }
                limb = limb_of(child);
                area = wood_area(child, limb);
                if !(weighs && turn < turns && child.weight > 1.0 && walk.thins_wood != 0u && joins_trail(child, trail)) {
                    break;
                }
                trail = Trail(select(trail.start, limb.base, passed == 1u), trail.size + rule_size(child), trail.ink + area * (child.weight * rule_share(child)));
                passed++;
            }

            let needs = needs_of(child, limb, trail);
            let exists = turn < turns && needs.is_in_view;
            let chance = wood_chance(child, trail.ink + area * child.weight);
            let starts_tuft = exists && needs.descends && walk.makes_tufts != 0u && is_tuft(child);
            let has_children = exists && needs.descends && child_count(child) > 0u && !starts_tuft;
            let has_record = exists && needs.wood && unit_of(child.key.x) < chance && !starts_tuft;
            var places = select(0u, foliage_places(child), exists && needs.foliage);
            counted += select(0u, passed, exists && !starts_tuft && is_counted_here(child));
            deepest = max(deepest, select(0u, child.generation, exists));

            turn++;
            if has_children || starts_tuft {
                let place = append(select(CHILDREN, TUFT_ROOTS, starts_tuft), 1u);
                store_node(select(first_child - place * step.parent_stride, step.first_tuft + shard * step.shard_sizes.z + place, starts_tuft), child);
            }
            if exists && needs.webs {
                queue_webs(child, limb, wood_record(child, limb));
            }
            if has_record {
                var record = wood_record(child, limb);
                if trail.ink > 0.0 {
                    record = with_trail(record, area, trail);
                }
                record.weight /= chance;
                store_wood(append_wood(), record);
            }
#if FOLIATED
            var at = shard * step.shard_sizes.y + append(FOLIAGE, countOneBits(places));
            loop {
                if places != 0u {
                    store_foliage(at, foliage_record(child, limb, firstTrailingBit(places)));
                }
                continuing {
                    at++;
                    places &= places - 1u;
                    break if places == 0u;
                }
            }
#endif
            continuing {
                break if turn >= turns;
            }
        }
        continuing {
            item += WORKGROUP;
            break if item >= share.end;
        }
    }
    tally(counted, deepest);
}
