// Instanced quads for wood: tapered, curved and anti-aliased. `stroke_field` in src/engine/marks/outline.rs is the twin.

@vertex
fn place(@builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32, input: StrokeInstance) -> StrokeVarying {
    load_tile(0u);
    let stroke = stroke_from_instance(input);
    let tip = stroke.tip;
    let axis = direction_of(select(stroke.control, tip, dot(tip, tip) > 1e-6));
    let web = stroke.flags == WEB;
    let control = vec2(dot(stroke.control, axis), cross2(axis, stroke.control) * select(0.5, 1.0, web));
    let margin = select(max3(stroke.radii) + stroke.flare + 1.0, 1.0, web) + f32(stroke.flags == JOINED);
    let low = min(vec2(0.0), control) - margin;
    let high = max(vec2(length(tip), 0.0), control) + margin;
    return stroke_varying(quad_corner(corner_for(vertex, instance, stored_step.first_quads.x), stroke.base, axis, low, high), input);
}

// The parameter of the nearest point on the curve (0, control, tip).
fn nearest(point: vec2<f32>, control: vec2<f32>, tip: vec2<f32>) -> f32 {
#if BENT || WORLD
    let curl = tip - 2.0 * control;
    var t = 0.0;
    var best = dot(point, point);
#repeat 4
    {
        let trial = 0.25 * $+.0;
        let off = (2.0 * control + curl * trial) * trial - point;
        t = select(t, trial, dot(off, off) < best);
        best = min(best, dot(off, off));
    }
#end
#repeat 3
    {
        let off = (2.0 * control + curl * t) * t - point;
        let speed = 2.0 * (control + curl * t);
        let square = dot(speed, speed);
        let change = dot(off, speed) / max(max(square + 2.0 * dot(off, curl), 0.4 * square), 1e-12);
        t = saturate(t - clamp(change, -0.2, 0.2));
    }
#end
    return t;
#else
    return saturate(dot(point, tip) / max(dot(tip, tip), 1e-12));
#endif
}

// What a limb's collar adds to its radius. A slight one leaves its parent in line. The rest of a large one is a hollow curve,
// which is still wide where it breaks the parent's surface.
fn collar_at(stroke: Stroke, t: f32) -> f32 {
    let slight = min(stroke.flare, SLIGHT_COLLAR * stroke.radii.x);
    let lengths = COLLAR_LENGTH * stroke.radii.x + vec2(0.0, 1.5 * (stroke.flare - slight)) + 1e-6;
    let along = saturate(t * max(length(stroke.tip) / lengths, vec2(1.0)));
    let left = 1.0 - along.y;
    return slight * (1.0 - eased(along.x)) + (stroke.flare - slight) * left * left * left;
}

// The web's share of what the two limbs leave uncovered, so that together they leave no seam.
fn web_coverage(point: vec2<f32>, first: vec2<f32>, second: vec2<f32>, radii: vec2<f32>) -> f32 {
    let shares = saturate(vec2(dot(point, first) / dot(first, first), dot(point, second) / dot(second, second)));
    let root = pow(max(max(shares.x, shares.y), 1e-9), 1.0 / 3.0);
    var t = select(max(root, 0.5), min(1.0 - root, 0.5), shares.x > shares.y);
    var off = vec2(0.0);
    var speed = vec2(0.0);
#repeat 4
    off = point - first * ((1.0 - t) * (1.0 - t) * (1.0 - t)) - second * (t * t * t);
    speed = 3.0 * (second * (t * t) - first * ((1.0 - t) * (1.0 - t)));
    t = saturate(t + clamp(dot(off, speed) / max(dot(speed, speed), 1e-12), -0.2, 0.2));
#end
    let hand = sign(cross2(first, second));
    let normal = perp(direction_of(speed)) * hand;
    let normals = vec4(perp(direction_of(first)) * hand, -perp(direction_of(second)) * hand);
    let inside = vec2(dot(point, normals.xy), dot(point, normals.zw));
    let corner = edge(inside.x, normals.xy) * edge(inside.y, normals.zw);
    let limbs = band(inside.x + radii.x, radii.x, normals.xy) + band(inside.y + radii.y, radii.y, normals.zw);
    let web = edge(dot(off, normal), normal) - (1.0 - corner);
    // Several edges meet at the corner itself, deep in the wood.
    let buried = dot(point, point) < 2.5 && dot(off, normal) > 1.0 && max(radii.x, radii.y) > FINE_WIDTH && radii.x > 0.0;
    return select(saturate(web / max(1.0 - min(limbs, 1.0 - corner), 0.002)), 1.0, buried);
}

@fragment
fn fill(input: StrokeVarying) -> Drawn {
    load_scene(0u);
    load_tile(0u);
    let stroke = stroke_from_varying(input);
    let flags = stroke.flags;
    let point = view_point(input.position) - stroke.base;
    let control = stroke.control;
    let tip = stroke.tip;
    let t = nearest(point, control, tip);
#if BENT || WORLD
    let off = point - (2.0 * control + (tip - 2.0 * control) * t) * t;
    let velocity = 2.0 * mix(control, tip - control, t) + 2e-4 * tip;
    let span = 0.5 * (length(control) + length(tip - control) + length(tip));
#else
    let off = point - tip * t;
    let velocity = tip;
    let span = length(tip);
#endif
    let tangent = direction_of(velocity);
    let normal = perp(tangent);
    let across = dot(off, normal);
    let along = t * span + dot(off, tangent);

    let foot = (1.0 - t) * (1.0 - t) * (1.0 - t);
    let splay = select(foot * foot * foot * stroke.flare, 0.0, (flags & COLLAR) != 0u);
    var radius = dot(stroke.radii, bezier_weights(t)) + splay * (1.0 - t);
    radius += select(0.0, collar_at(stroke, t), COLLARS & ((flags & COLLAR) != 0u));
    // A twig ends in the cubic through the midpoints of its sides.
    let cubic = 0.5 - sqrt(max(0.25 - max(2.0 * t - 1.0, 0.0) / 3.0, 0.0));
    radius *= select(1.0, max(1.0 - cubic * cubic * (6.0 - 4.0 * cubic), 0.0), WEBS & ((flags & POINTED) != 0u));
    let slope = 10.0 * splay / max(span, 1e-6);

    // Below a pixel, a round cap is a flat one of the same area.
    let rounded = vec2((flags & ROUND_BASE) != 0u, (flags & ROUND_TIP) != 0u);
    let wide = radius >= 1.0;
    var caps = select(vec2(0.0), vec2(select(0.25 * PI * radius, radius + 2.0, wide)), rounded);
    caps.y += f32(wide && flags == JOINED);
    let in_cap = wide && ((rounded.x && along < 0.0) || (rounded.y && along > span));
    let away = select(abs(across), length(off), in_cap);
    let facing = select(normal, direction_of(off), in_cap) * sqrt(1.0 + slope * slope);
    let ends = edge(along + caps.x, tangent) + edge(span - along + caps.y, tangent) - 1.0;
    var coverage = band(away, radius, facing) * max(ends, 0.0);
    if WEBS && flags == WEB {
        coverage = web_coverage(point - control, -control, tip - control, stroke.radii.xz);
    }
    let bulge = sqrt(max(radius * radius - away * away, 0.0));
    let sideways = select(across / max(radius, 1e-6), 0.0, flags == WEB);
    let spot = Spot(view_point(input.position), t, dot(off, tangent) / max(span, 1e-6), sideways, normal, dot(velocity, tangent), radius, bulge);
#if LIT && SOLID
    return deposit(input.position, coverage, joined(stroke_ink(stroke, spot), stroke, spot, along, across));
#else
    return deposit(input.position, coverage, stroke_ink(stroke, spot));
#endif
}
