// Makes a point of each leaf or ornament.

@compute @workgroup_size(WORKGROUP)
fn keep_foliage(@builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    begin(group, groups);
    load_light(group.y * HIDES_UNIFORMS);
    load_batch(group.y * HIDES_UNIFORMS);
    let share = share_of(step.foliage.ends.w, lane, group, groups);
    var item = share.first;
    loop {
        let record = load_foliage(locate(step.foliage, item, 1u));
        let tree = instance_at(instance_of(record.order));
        let round = round_sprite(record);
        // Anything but a leaf is a ball, which no light falls on. It has no length.
        var point = Point(record.anchor, vec3(1.0, 0.0, 0.0), vec3(0.0), 0.0, 0.0, round.color.rgb, 0.0, 1.0, false, false);
        point.ink = 4.0 * record.size * record.size * fullness_of(record.shape) * round.color.a;
        // A bulb is white at its core.
        point.color = mix(point.color, vec3(max3(point.color)), 0.3 * f32(record.shape == SHAPE_BULB));
        point.place.z += select(0.0, ordering.light_lift, SOLID & (record.shape == SHAPE_BULB));
        var stray = vec3(0.0);
        var order = select(record.order | FOLIAGE_ORDER, TOP_ORDER, record.shape == SHAPE_BULB);
#if LEAVES
        if !ORNAMENTS || record.shape == SHAPE_LEAF {
            let leaf = leaf_of(record);
            let shaded = hazed(vec4(leaf.albedo.rgb * select(vec3(1.0), shading.ambient.rgb, LIT), 1.0), shading.emission.y, tree.haze);
            let ink = 4.0 * leaf.half.x * leaf.half.y * fullness_of(leaf.shape) * mean_showing() * leaf.albedo.a;
            point = Point(record.anchor, leaf.direction, cross(leaf.side, leaf.direction), 2.0 * leaf.half.x, ink, shaded.rgb, 1.0, 1.0, false, false);
            // A leaf that lives and dies strays from its anchor by its size, so it is placed when it is drawn.
            let middle = record.anchor + world_to_view(leaf.offset);
            point = with_light_at(point, middle, 0.0, tree);
            point.place = select(middle, record.anchor, batch.texels > 1u);
            stray = leaf.offset;
            order = tree.row | FOLIAGE_ORDER | (record.key.y >> 8u);
        }
#endif
        keep(point, stray, record.weight, order, u32(i32(record.crowd)), record.key.y + (record.place + 64u) * GOLDEN, item < share.end);
        continuing {
            item += WORKGROUP;
            break if item >= share.end;
        }
    }
}
