// A segment's wood. The twin of src/engine/marks/wood.rs.

fn wood_color(node: Node, tone: f32, width: f32) -> vec4<f32> {
#if TONED
    return gradient(0u, tone * wood.tone_scale.x + wood.tone_scale.y);
#elif NATIVE
    return tree_color(node);
#elif NATURAL && RULE_COLOR
    return rule_color(node);
#elif TINTED
    return mix(wood.tip_color, wood.color, sqrt(sqrt(saturate(width * wood.inverse_trunk_width / node.scale))));
#else
    return wood.color;
#endif
}

// A segment in world units, after shifts and growth.
struct Limb {
    base: Vec,
    curve: Curve,
    widths: vec3<f32>,
    tones: vec3<f32>,
    // Its three points, as its own tree sees them.
    points: mat3x3<f32>,
}

fn limb_of(node: Node) -> Limb {
    var curve = rule_curve(node);
    var moved = Vec();
#if RULE_WARP
    moved = rule_warp(node, Vec(), 0u);
    curve.control += rule_warp(node, curve.control, 1u) - moved;
    curve.tip += rule_warp(node, curve.tip, 2u) - moved;
#endif
    let a = local_point(node, moved);
    let b = local_point(node, moved + curve.control);
    let c = local_point(node, moved + curve.tip);
    var limb = Limb(node.base, curve, rule_widths(node), node.tones, mat3x3(a, b, c));
#if RULE_WARP
    limb.base += to_view(moved);
#endif
#if TONE_FORMULA
    limb.tones = vec3(
        tone_formula(formula_input(node, a, 0u, PURPOSE_TONE)),
        tone_formula(formula_input(node, b, 1u, PURPOSE_TONE)),
        tone_formula(formula_input(node, c, 2u, PURPOSE_TONE)),
    );
#endif
#if NATIVE
    limb.widths = vec3(node.scale);
#elif WIDTH_FORMULA
    limb.widths = node.scale * max(vec3(0.0), vec3(
        width_formula(formula_input(node, a, 0u, PURPOSE_WIDTH)),
        width_formula(formula_input(node, b, 1u, PURPOSE_WIDTH)),
        width_formula(formula_input(node, c, 2u, PURPOSE_WIDTH)),
    ));
#endif
    limb.widths *= select(0.0, wood.width_unit, has_wood(node));
#if UNFOLDS
    limb.widths *= unfolded_girth(node);
#endif
#if SLAB
    let depths = limb.base.z + vec3(0.0, to_view(curve.control).z, to_view(curve.tip).z);
    limb.widths *= vec3(presence(depths.x), presence(depths.y), presence(depths.z));
#endif
#if CASTS
    limb.widths = min(limb.widths, vec3(casting.widest));
#endif
#if GROWING
    let part = grown(node.generation);
    limb.curve = Curve(curve.control * part, curve.control * (2.0 * part * (1.0 - part)) + curve.tip * (part * part));
    limb.widths *= sqrt(part);
#endif
    return limb;
}

// What the caps at a twig's base and tip add to its area, in squares of its width.
fn cap_shares() -> vec2<f32> {
    return vec2(f32((CAPS & ROUND_BASE) != 0u) * (1.0 - wood.burial), f32((CAPS & ROUND_TIP) != 0u)) * (0.125 * PI);
}

// Of a twig, in world units, as seen from the side.
fn wood_area(node: Node, limb: Limb) -> f32 {
#if SOLID
    let seen = length(to_view(limb.curve.tip).xy) * (1.0 / camera.pixels_per_unit);
#elif CURVED || GIVEN
    let seen = length(limb.curve.tip);
#else
    let seen = node.length * grown(node.generation);
#endif
    return seen * dot(limb.widths, vec3(1.0 / 3.0)) + dot(cap_shares(), limb.widths.xz * limb.widths.xz);
}

fn bark_generation(node: Node) -> u32 {
#if JOINTED && BARK
    return u32(i32(node.bark)) * MOST_PACES + u32(i32(bark_paces(node)));
#elif AIMED
    return select(1u + (node.generation + growth.skipped - 1u) % 256u, 0u, node.generation == 0u);
#else
    return node.generation;
#endif
}

fn wood_stroke(node: Node, limb: Limb, lens: Lens) -> Stroke {
    let base = see(lens, Vec());
    let control = see(lens, limb.curve.control);
    let tip = see(lens, limb.curve.tip);
    let radii = 0.5 * limb.widths * vec3(base.scale, control.scale, tip.scale);
    let middle = bezier_weights(0.5);
    let albedo = wood_color(node, dot(limb.tones, middle), dot(limb.widths, middle));
    let haze = haze_of(node);

    var stroke: Stroke;
    stroke.ends = vec4(lens.point, tip.offset);
    stroke.bend = vec4(control.offset, node.weight, node.crowd);
    stroke.radii = vec4(radii, select(0.0, wood.flare * radii.x, node.generation == 0u));
    stroke.depths = vec4(base.depth, control.depth, tip.depth, f32(i32(bark_generation(node) * MOST_PLOTS + plot_index(node))));
    stroke.color0 = shaded(wood_color(node, limb.tones.x, limb.widths.x), haze);
#if FOREST
    // A further tree's foot is lost in the low mist.
    stroke.color0.a *= select(1.0, shading.haze_color.a, haze > 0.0 && node.generation == 0u);
#endif
    stroke.color1 = shaded(albedo, haze);
    stroke.color2 = shaded(wood_color(node, limb.tones.z, limb.widths.z), haze);
    stroke.lit = vec4(albedo.rgb * shading.light_color.rgb, 1.0) * (shading.emission.x * (1.0 - haze));
#if SOLID
    stroke.info = vec4(CAPS, row_order(node), node.key);
#else
    stroke.info = vec4(CAPS, flat_order(node), node.key);
#endif
#if LIT || WEBS
    // A flat base would show as a ledge or a seam where it leaves its parent.
    stroke.info.x |= select(0u, ROUND_BASE, CAPS != 0u && node.generation > 0u && radii.x > FINE_WIDTH);
#endif
#if COLLARS && !TWIGS && !WIDTH_FORMULA
    if node.generation > 0u {
        let collar = clamp(node.stock / max(rule_widths(node).x, 1e-30) - 1.0, 0.0, MOST_COLLAR);
        stroke.radii.w = radii.x * collar * saturate(radii.x - 0.5 * BLOB_WIDTH);
        stroke.info.x |= select(0u, COLLAR, stroke.radii.w > 0.0);
    }
#endif
#if WEBS
    stroke.info.x ^= select(0u, ROUND_TIP | POINTED, child_count(node) == 0u);
#endif
    return stroke;
}

#if ANGULAR
// One of the two straight pieces through a segment's three points.
fn straight_piece(whole: Stroke, second: bool, ends: bool) -> Stroke {
    var piece = whole;
    let extent = select(whole.bend.xy, whole.ends.zw - whole.bend.xy, second);
    let radii = select(whole.radii.xy, whole.radii.yz, second);
    let depths = select(whole.depths.xy, whole.depths.yz, second);
    piece.ends = vec4(whole.ends.xy + select(vec2(0.0), whole.bend.xy, second), extent);
    piece.bend = vec4(0.5 * extent, whole.bend.zw);
    piece.radii = vec4(radii.x, 0.5 * (radii.x + radii.y), radii.y, 0.0);
    piece.depths = vec4(depths.x, 0.5 * (depths.x + depths.y), depths.y, whole.depths.w);
    piece.color0 = select(whole.color0, whole.color1, second);
    piece.color2 = select(whole.color1, whole.color2, second);
    piece.color1 = 0.5 * (piece.color0 + piece.color2);
    piece.info.x = select(JOINED, 0u, second && ends);
    return piece;
}
#endif
