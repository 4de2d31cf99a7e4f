// Turns each record of wood into a stroke, which is drawn as a quad, or into a few bars. The twin of
// src/engine/marks/wood.rs.

@bind var<storage, read> wood_queue: array<WoodRecordWords>;
@bind var<storage, read_write> strokes: array<StrokeWords>;

// A curve is cut into enough bars to follow it to this many pixels.
const BAR_ERROR: f32 = 0.15;

// Before any light falls on it. `place` is 0, 1 or 2 for the base, the middle or the tip.
fn albedo_of(paint: vec4<f32>, place: u32) -> vec4<f32> {
#if TONED || NATIVE
    return gradient(WOOD_PALETTE, paint[place]);
#else
    return select(paint, mix(wood.tip_color, wood.color, paint[place]), TINTED);
#endif
}

fn in_shade(albedo: vec4<f32>, faded: f32) -> vec4<f32> {
    return hazed(vec4(albedo.rgb * select(vec3(1.0), shading.ambient.rgb, LIT), albedo.a), shading.emission.x, faded);
}

fn stroke_of(record: WoodRecord) -> Stroke {
    let origin = project(record.base);
    let control = see(origin, record.control);
    let tip = see(origin, record.tip);
    let faded = instance_at(instance_of(record.order)).haze;
    let albedo = albedo_of(record.paint, 1u);
    let is_trunk = (record.flags & TRUNK) != 0u;

    var stroke: Stroke;
    stroke.base = origin.point;
    stroke.control = control.offset;
    stroke.tip = tip.offset;
    stroke.radii = 0.5 * record.widths * vec3(camera.pixels_per_unit * magnification(origin.depth), control.scale, tip.scale);
    stroke.depths = vec3(origin.depth, control.depth, tip.depth);
    // A collar fades out before its limb becomes a bar.
    stroke.flare = stroke.radii.x * record.swelling * select(saturate(stroke.radii.x - 0.5 * BLOB_WIDTH), 1.0, is_trunk);
    stroke.base_color = in_shade(albedo_of(record.paint, 0u), faded);
    stroke.middle_color = in_shade(albedo, faded);
    stroke.tip_color = in_shade(albedo_of(record.paint, 2u), faded);
    stroke.clearness = shading.emission.x * (1.0 - faded);
    stroke.lit = albedo.rgb * shading.light_color.rgb * stroke.clearness;
    stroke.weight = record.weight;
    stroke.order = order_for_marks(record.order);
    stroke.seed = record.seed;
    stroke.bark = record.bark;
    stroke.instance = instance_of(record.order);

    var flags = record.flags & (ROUND_BASE | ROUND_TIP);
    // A flat base would show as a ledge or a seam where it leaves its parent.
    flags |= select(0u, ROUND_BASE, (LIT | WEBS) & (flags != 0u) & !is_trunk & (stroke.radii.x > FINE_WIDTH));
    flags |= select(0u, COLLAR, !is_trunk & (stroke.flare > 0.0));
    flags ^= select(0u, ROUND_TIP | POINTED, WEBS & ((record.flags & LAST) != 0u));
    stroke.flags = select(flags, WEB, WEBS & ((record.flags & WEB) != 0u));
    return stroke;
}

// One of the two straight pieces through a segment's three points, for the angular styles.
fn straight_piece(whole: Stroke, is_second: bool, is_last: bool) -> Stroke {
    var piece = whole;
    let radii = select(whole.radii.xy, whole.radii.yz, is_second);
    let depths = select(whole.depths.xy, whole.depths.yz, is_second);
    piece.base += select(vec2(0.0), whole.control, is_second);
    piece.tip = select(whole.control, whole.tip - whole.control, is_second);
    piece.control = 0.5 * piece.tip;
    piece.radii = vec3(radii.x, 0.5 * (radii.x + radii.y), radii.y);
    piece.flare = 0.0;
    piece.depths = vec3(depths.x, 0.5 * (depths.x + depths.y), depths.y);
    piece.base_color = select(whole.base_color, whole.middle_color, is_second);
    piece.tip_color = select(whole.middle_color, whole.tip_color, is_second);
    piece.middle_color = 0.5 * (piece.base_color + piece.tip_color);
    piece.flags = select(JOINED, 0u, is_second & is_last);
    return piece;
}

// A web's control point is its corner. It covers 1/20 of the parallelogram on its two sides.
fn web_area(web: Stroke) -> f32 {
    return abs(cross2(web.control, web.tip)) / 20.0;
}

// A short, straight stroke in a web's corner, of the same area.
fn web_as_stroke(web: Stroke) -> Stroke {
    var stroke = web;
    stroke.base += 0.7 * web.control - 0.05 * web.tip;
    stroke.tip = 0.4 * web.tip;
    stroke.control = 0.5 * stroke.tip;
    stroke.radii = vec3(0.5 * web_area(web) / max(length(stroke.tip), 1e-20));
    stroke.flags = 0u;
    return stroke;
}

// The one paint that a stroke has when seen from afar.
fn mean_paint(stroke: Stroke) -> Paint {
    let along = direction_of(stroke.tip);
    let on_limb = limb_light(along, limb_facing(dot(along, stroke.tip), (stroke.depths.z - stroke.depths.x) * enlargement(stroke.depths.y)));
    // `lit_wood` puts snow where the bark's normal rises by more than 0.225. These are that share of the width, and
    // the light on it: halfway to that at its mean normal, since a limb's brightest snow is rolled off.
    let snow = select(0.0, wood.snow * stroke.clearness * saturate(0.5 - 0.1125 / max(abs(along.x), 0.1)), LIT);
    let on_top = 0.5 * (mean_light(on_limb) + max(dot(vec2(-0.62 * sign(along.x), 0.73), on_limb), 0.0));
    return snowy(Paint(stroke.middle_color, stroke.lit * mean_light(on_limb)), snow, on_top);
}

// The part of a stroke between two parameters, with no colour yet but its opacity.
fn bar_between(stroke: Stroke, start: f32, end: f32) -> Bar {
    let first = bezier_weights(start);
    let last = bezier_weights(end);
    let a = stroke.control * first.y + stroke.tip * first.z;
    let b = stroke.control * last.y + stroke.tip * last.z;
    let radii = vec3(dot(stroke.radii, first), dot(stroke.radii, bezier_weights(0.5 * (start + end))), dot(stroke.radii, last));
    // By Simpson's rule.
    let width = (radii.x + 4.0 * radii.y + radii.z) / 3.0;
    let chord = length(b - a);
    let heading = direction_of(b - a);

    // A round cap has the area of a flat one that is π/4 radii longer.
    let rounded = ((vec2(stroke.flags) & vec2(ROUND_BASE, ROUND_TIP)) != vec2(0u)) & vec2(start == 0.0, end == 1.0);
    // A thin twig's base lies within its parent. Counted as ink of its own, it would make a dense crown too bold.
    let is_buried = (wood.burial > 0.0) & (stroke.bark > 0u) & (stroke.middle_color.a >= 1.0);
    let caps = select(vec2(0.0), 0.25 * PI * radii.xz * vec2(select(1.0, saturate(width - 1.0), is_buried), 1.0), rounded);
    let reaches = caps * (1.0 + 0.2 * roundness_at(width));
    let long = chord + reaches.x + reaches.y;

    var bar: Bar;
    bar.area = (chord * width + 2.0 * dot(caps, radii.xz)) * select(1.0, 0.8, WEBS & ((stroke.flags & POINTED) != 0u));
    bar.middle = stroke.base + 0.5 * (a + b + heading * (reaches.y - reaches.x));
    bar.taper = 0.8 * (radii.x - radii.z) / max(radii.x + radii.z, 1e-20);
    bar.roundness = 0.55 * roundness_at(width) * (reaches.x + reaches.y) / max(long, 1e-20);
    bar.color = stroke.middle_color;
    bar.weight = stroke.weight;
    bar.seed = stroke.seed;
    let orders = select(vec2(0u), vec2(depth_order(0u, dot(stroke.depths, first)), depth_order(0u, dot(stroke.depths, last))), SOLID);
    bar.order = stroke.order + ((orders.x + orders.y) >> 1u);
    bar.rise = f32(i32(orders.y - orders.x));
    var spread_length = long;
    if (bar.weight > 1.0) & (bar.area * bar.weight > HEAVY_INK * max(long, 1.0)) {
        let spread = spread_of(bar, select(0.0, max(sampling.wood_spread, long), width <= FINE_WIDTH));
        bar = widened(bar, max(spread, max(long, 1.0) / bar.area));
        spread_length = max(long, sqrt(bar.area));
        bar.roundness = max(bar.roundness, 0.55 * roundness_at(bar.area / spread_length));
    }
    bar.extent = heading * (min(spread_length, LONGEST_BAR) / LONGEST_BAR);
    return bar;
}

// How many bars can draw a stroke, or 0 if it needs a quad.
fn bars_for(stroke: Stroke) -> f32 {
    let width = 2.0 * stroke_radius(stroke);
    let long = sqrt(max(dot(stroke.tip, stroke.tip), dot(stroke.control, stroke.control)));
    let sag = 0.5 * abs(cross2(direction_of(stroke.tip), stroke.control));
    let pieces = select(1.0, max(ceil(sqrt(sag / BAR_ERROR)), 1.0), BENT);
    let is_fine = ((width <= FINE_WIDTH) & (long <= tiers.fine_length)) | ((width <= BLOB_WIDTH) & (long <= BLOB_LENGTH));
    return select(0.0, pieces, is_fine & (pieces <= f32(MOST_PIECES)) & (stroke.flags != WEB) & (walk.tier != ALL_QUADS));
}

#if !KEEPS
@compute @workgroup_size(WORKGROUP)
fn shade_wood(@builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    begin(group, groups);
    load_light(group.y * HIDES_UNIFORMS);
    let each = select(1u, 2u, ANGULAR);
    let share = share_of(step.wood.ends.w * each, lane, group, groups);
    var item = share.first;
    var quad_pixels = 0.0;
    loop {
        let record = load_wood(locate(step.wood, item / each, 1u));
        var stroke = stroke_of(record);
        if ANGULAR {
            stroke = straight_piece(stroke, item % 2u == 1u, (record.flags & LAST) != 0u);
        }
        if WEBS && stroke.flags == WEB && web_area(stroke) < 1.5 && walk.tier != ALL_QUADS {
            stroke = web_as_stroke(stroke);
        }
        let bounds = stroke_bounds(stroke);
        let by_size = bars_for(stroke);
        let pieces = select(by_size, f32(stroke.flags != WEB), walk.tier == ALL_BARS);
        let shows = (item < share.end) & !is_culled(bounds.center, bounds.radius + select(0.0, tiers.spill, stroke.weight > 1.0), bounds.order);
        let is_wide = (2.0 * stroke_radius(stroke) >= walk.least_wood) | (stroke.flags == WEB);
        let is_quad = shows & (by_size == 0.0) & is_wide & (walk.makes_quads != 0u);
        let bar_count = select(0u, u32(i32(pieces)), shows);

        let at = append_bars(bar_count);
        if is_quad {
            store_stroke(append_quad(STROKES), stroke);
            let width = 2.0 * stroke_radius(stroke);
            quad_pixels += in_tile_area((length(stroke.tip) + width) * (width + 3.0) + abs(cross2(stroke.tip, stroke.control)));
        }
        let paint = mean_paint(stroke);
        var piece = 0u;
        loop {
            let start = f32(i32(piece)) / max(pieces, 1.0);
            let end = select(f32(i32(piece + 1u)) / pieces, 1.0, piece + 1u >= bar_count);
            var bar = bar_between(stroke, start, end);
            let depth = dot(stroke.depths, bezier_weights(0.5 * (start + end)));
            bar.color = vec4(illuminated(paint, bar.middle, depth, 2.0 * stroke.radii.y, instance_at(stroke.instance)).rgb, bar.color.a);
            bar.crowd = record.crowd;
            if piece < bar_count {
                store_bar(at + piece, bar);
            }
            continuing {
                piece++;
                break if !BENT || piece >= bar_count;
            }
        }
        continuing {
            item += WORKGROUP;
            break if item >= share.end;
        }
    }
    note_quads(quad_pixels);
}
#endif
