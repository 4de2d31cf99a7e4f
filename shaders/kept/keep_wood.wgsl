// Cuts each record of wood into straight points, and lights each.

@compute @workgroup_size(WORKGROUP)
fn keep_wood(@builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    begin(group, groups);
    load_light(group.y * HIDES_UNIFORMS);
    load_batch(group.y * HIDES_UNIFORMS);
    let share = share_of(step.wood.ends.w, lane, group, groups);
    var item = share.first;
    loop {
        let record = load_wood(locate(step.wood, item, 1u));
        let tree = instance_at(instance_of(record.order));
        let color = in_shade(albedo_of(record.paint, 1u), tree.haze);
        let pixels = length(in_world(record.tip)) * camera.pixels_per_unit * enlargement(record.base.z);
        let pieces = select(clamp(ceil(pixels / KEPT_LENGTH), 1.0, MOST_KEPT_PIECES), 1.0, (record.flags & WEB) != 0u);
        var piece = 0.0;
        loop {
            let first = bezier_weights(piece / pieces);
            let last = bezier_weights((piece + 1.0) / pieces);
            let start = record.control * first.y + record.tip * first.z;
            let end = record.control * last.y + record.tip * last.z;
            let along = in_world(end - start);
            let width = dot(record.widths, 0.5 * (first + last));

            var point: Point;
            point.place = record.base + 0.5 * (start + end);
            point.length = max(length(along), 1e-30);
            point.axis = along / point.length;
            point.ink = (point.length + 0.3 * width / pieces) * width * color.a;
            point.is_wood = true;
            // As in `mean_paint`.
            let snow = select(0.0, wood.snow * (1.0 - tree.haze) * saturate(0.5 - 0.1125 / max(length(point.axis.xz), 0.1)), LIT);
            point.color = mix(color.rgb, SNOW * shading.ambient.rgb, snow);
            point.exposure = 1.0;
            let seed = record.seed + u32(i32(piece)) * GOLDEN;
            let is_due = item < share.end && (record.flags & WEB) == 0u;
            keep(with_light_at(point, point.place, width, tree), vec3(0.0), record.weight, record.order, u32(i32(record.crowd)), seed, is_due);
            continuing {
                piece += 1.0;
                break if !(piece < pieces);
            }
        }
        continuing {
            item += WORKGROUP;
            break if item >= share.end;
        }
    }
}
