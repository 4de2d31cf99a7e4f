// A segment's wood: its shape, and the record that describes it. The twin of src/engine/marks/wood.rs.

// A segment after shifts and growth. Its curve and widths are in world units.
struct Limb {
    base: Vec,
    curve: Curve,
    widths: vec3<f32>,
    // Its three points when fully grown, as its own tree sees them.
    points: mat3x3<f32>,
}

fn limb_of(node: Node) -> Limb {
    let moved = rule_warp(node, Vec(), 0u);
    var curve = rule_curve(node);
    curve.control += rule_warp(node, curve.control, 1u) - moved;
    curve.tip += rule_warp(node, curve.tip, 2u) - moved;
    let points = mat3x3(local_point(node, moved), local_point(node, moved + curve.control), local_point(node, moved + curve.tip));
    let base = node.base + to_view(moved);
#if NATIVE
    var widths = vec3(node.instance.scale);
#elif WIDTH_FORMULA
    var widths = node.instance.scale * max(vec3(0.0), vec3(
#repeat 3
        width_formula(formula_input(node, points[$], $u, PURPOSE_WIDTH)),
#end
    ));
#else
    var widths = rule_widths(node);
#endif
    widths *= select(0.0, wood.width_unit, has_wood(node)) * unfolded_girth(node);
    let depths = widen(base).z + vec3(0.0, widen(to_view(curve.control)).z, widen(to_view(curve.tip)).z);
    widths *= select(vec3(1.0), vec3(presence(depths.x), presence(depths.y), presence(depths.z)), SLAB);
    // The first part of the curve, by de Casteljau's construction.
    let part = grown(node.generation);
    curve = Curve(curve.control * part, curve.control * (2.0 * part * (1.0 - part)) + curve.tip * (part * part));
    return Limb(base, curve, min(widths * sqrt(part), vec3(wood.widest)), points);
}

// What the caps at a twig's base and tip add to its area, in squares of its width.
fn cap_shares() -> vec2<f32> {
    return vec2(f32((wood.caps & ROUND_BASE) != 0u) * (1.0 - wood.burial), f32((wood.caps & ROUND_TIP) != 0u)) * (0.125 * PI);
}

// The length of an offset in view space as the eye sees it, in world units.
fn seen_length(offset: vec2<f32>) -> f32 {
    return length(offset) * (1.0 / camera.pixels_per_unit);
}

// Of a twig as the eye sees it, in world units.
fn wood_area(node: Node, limb: Limb) -> f32 {
    let long = select(node.length * grown(node.generation), seen_length(to_view(limb.curve.tip).xy), SOLID || CURVED || GIVEN);
    return long * dot(limb.widths, vec3(1.0 / 3.0)) + dot(cap_shares(), limb.widths.xz * limb.widths.xz);
}

// `nativeflora` leaves out the trunk, and half of the other segments.
fn is_drawn(node: Node) -> bool {
    let draw = key_child(Key(node.rank, node.generation | (node.tree << 12u)), 0u).x;
    return !NATIVE || (node.generation >= 2u && (draw & 1u) == 0u);
}

fn tree_tone(node: Node) -> f32 {
    return select(f32(i32(tree_number(node))) / f32(i32(max(growth.trees, 2u) - 1u)), 0.5, growth.trees == 1u);
}

// A number given at a curve's base, control point and tip, as it is at the base, the middle and the tip.
fn along_curve(values: vec3<f32>) -> vec3<f32> {
    return vec3(values.x, dot(values, bezier_weights(0.5)), values.z);
}

// See `WoodRecord::paint`.
fn paint_of(node: Node, limb: Limb) -> vec4<f32> {
#if TONE_FORMULA
    let tones = vec3(
#repeat 3
        tone_formula(formula_input(node, limb.points[$], $u, PURPOSE_TONE)),
#end
    );
#else
    let tones = rule_tones(node);
#endif
#if NATIVE
    return vec4(tree_tone(node));
#elif TONED
    return vec4(along_curve(tones) * wood.tone_scale.x + wood.tone_scale.y, 0.0);
#elif TINTED
    let stoutness = sqrt(sqrt(saturate(along_curve(limb.widths) * (wood.inverse_trunk_width / node.instance.scale))));
    return vec4(saturate(stoutness * wood.tone_scale.x + wood.tone_scale.y), 0.0);
#else
    return select(wood.color, rule_color(node), NATURAL);
#endif
}

// The twin of `bark_generation`.
fn bark_of(node: Node) -> u32 {
    let paces = u32(i32(node.bark)) * MOST_PACES + u32(i32(bark_paces(node)));
    let generation = select(1u + (true_generation(node) - 1u) % 256u, 0u, node.generation == 0u);
    return select(generation, paces, PACED_BARK);
}

// In 3D, its row's bits and its tree: see `order_for_marks`. In 2D, later trees, then later generations, then higher ranks lie on top.
fn order_of(node: Node) -> u32 {
    let rank = node.rank >> (32u - ordering.generation_shift);
    return node.instance.row | (node.tree << ordering.tree_shift) | select((node.generation << ordering.generation_shift) | rank, 0u, SOLID);
}

fn wood_record(node: Node, limb: Limb) -> WoodRecord {
    let is_trunk = node.generation == 0u;
    let collar = select(0.0, clamp(node.stock / max(rule_widths(node).x, 1e-30) - 1.0, 0.0, MOST_COLLAR), COLLARS);
    var record: WoodRecord;
    record.base = widen(limb.base);
    record.control = widen(to_view(limb.curve.control));
    record.tip = widen(to_view(limb.curve.tip));
    record.widths = limb.widths;
    record.swelling = select(collar, wood.flare, is_trunk);
    record.paint = paint_of(node, limb);
    record.weight = node.weight * rule_share(node);
    record.crowd = tag_of(node);
    record.order = order_of(node);
    record.seed = node.key.y;
    record.bark = bark_of(node);
    record.flags = wood.caps | select(0u, TRUNK, is_trunk) | select(0u, LAST, rule_is_tip(node));
    return record;
}
