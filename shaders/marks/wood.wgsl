// Turns a segment into marks: its wood here, its leaves and ornaments in foliage.wgsl. The twin of
// src/engine/marks/wood.rs.

// The gradient of `tree.seg_col`, the gradient of the leaves, then the colours of the fairy lights.
@group(0) @binding(10) var<uniform> palettes: array<vec4<f32>, PALETTE_NUMBERS>;
// Two entries a generation: its bounds (span, longest, widest, fixed width), and the leaf tone of its ranks.
@group(0) @binding(11) var<storage, read> generations: array<vec4<f32>>;
// The square roots of the share of light that reaches a point: from the moon, from the sky, and on to the eye.
@group(0) @binding(12) var shadows: texture_3d<f32>;
@group(0) @binding(13) var shadow_sampler: sampler;

// Where a segment's base is in the picture.
struct Lens {
    point: vec2<f32>,
    depth: f32,
}

// A point near a segment: its offset from the base in pixels, its depth, and the pixels in a world unit there.
struct Seen {
    offset: vec2<f32>,
    depth: f32,
    scale: f32,
}

fn lens_at(base: Vec) -> Lens {
    let view = widen(base);
    return Lens(view.xy * magnification(view.z), view.z);
}

// Subtracts before it divides, so a tiny twig keeps its length far from the middle of the picture.
fn see(lens: Lens, offset: Vec) -> Seen {
    let view = widen(to_view(offset));
#if SOLID
    let enlarged = magnification(lens.depth + view.z);
    let moved = (view.xy + lens.point * (view.z * camera.inverse_distance)) * enlarged;
    return Seen(moved, lens.depth + view.z, camera.pixels_per_unit * enlarged);
#else
    return Seen(view.xy, 0.0, camera.pixels_per_unit);
#endif
}

fn gradient(palette: u32, place: f32) -> vec4<f32> {
    return palettes[palette * (GRADIENT_STEPS + 1u) + u32(i32(saturate(place) * f32(GRADIENT_STEPS) + 0.5))];
}

fn light_at(point: vec3<f32>) -> vec3<f32> {
#if SHADOWS
    let place = (point - shading.shadow_origin.xyz) * shading.shadow_scale.xyz;
    let roots = textureSampleLevel(shadows, shadow_sampler, place, 0.0).xyz;
    return roots * roots;
#else
    return vec3(1.0);
#endif
}

fn haze_of(node: Node) -> f32 {
#if FOREST
    return forest[forest_index(node.tree) + 1u].x;
#else
    return 0.0;
#endif
}

fn row_order(node: Node) -> u32 {
#if FOREST
    return (7u - u32(forest[forest_index(node.tree) + 1u].y)) << 29u;
#else
    return 7u << 29u;
#endif
}

// A mark's say in the veil's colour: the share of its light that reaches the eye, and less for a tree further back.
fn emphasis_of(node: Node, sight: f32) -> f32 {
    let behind = select(f32(growth.trees - 1u - node.tree) * ordering.emphasis_fall, 2.0, node.tree >= growth.trees);
    return max(sight * exp2(-behind), LEAST_EMPHASIS);
}

// In 2D, later trees and then later generations lie on top.
fn flat_order(node: Node) -> u32 {
    return row_order(node) | (node.tree & 1023u) << 18u | node.generation << 6u | node.rank >> 26u;
}

// `emission` is 1, except in the pass that gathers glow.
fn hazed(color: vec4<f32>, emission: f32, haze: f32) -> vec4<f32> {
    return vec4(mix(color.rgb * emission, shading.haze_color.rgb, haze), color.a);
}

fn shaded(albedo: vec4<f32>, light: vec3<f32>, haze: f32) -> vec4<f32> {
#if LIT
    return hazed(vec4(albedo.rgb * shading.ambient.rgb * light.y, albedo.a), shading.emission.x, haze);
#else
    return hazed(albedo, shading.emission.x, haze);
#endif
}

// How much of its length a generation has while the tree grows.
fn grown(generation: u32) -> f32 {
#if GROWING
    return saturate(growth.grown - f32(generation));
#else
    return 1.0;
#endif
}

fn tree_color(node: Node) -> vec4<f32> {
    return gradient(0u, select(f32(node.tree % growth.trees) / f32(max(growth.trees, 2u) - 1u), 0.5, growth.trees == 1u));
}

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
    moved = rule_warp(node, Vec());
    curve.control += rule_warp(node, curve.control) - moved;
    curve.tip += rule_warp(node, curve.tip) - moved;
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
        tone_formula(formula_input(node, a, PURPOSE_TONE)),
        tone_formula(formula_input(node, b, PURPOSE_TONE)),
        tone_formula(formula_input(node, c, PURPOSE_TONE)),
    );
#endif
#if NATIVE
    limb.widths = vec3(node.scale);
#elif WIDTH_FORMULA
    limb.widths = node.scale * max(vec3(0.0), vec3(
        width_formula(formula_input(node, a, PURPOSE_WIDTH)),
        width_formula(formula_input(node, b, PURPOSE_WIDTH)),
        width_formula(formula_input(node, c, PURPOSE_WIDTH)),
    ));
#endif
    limb.widths *= wood.width_unit;
#if GROWING
    let part = grown(node.generation);
    limb.curve = Curve(curve.control * part, curve.control * (2.0 * part * (1.0 - part)) + curve.tip * (part * part));
    limb.widths *= sqrt(part);
#endif
    return limb;
}

fn wood_stroke(node: Node, limb: Limb, lens: Lens) -> Stroke {
    let base = see(lens, Vec());
    let control = see(lens, limb.curve.control);
    let tip = see(lens, limb.curve.tip);
    let radii = 0.5 * limb.widths * vec3(base.scale, control.scale, tip.scale);
    let middle = bezier_weights(0.5);
    let albedo = wood_color(node, dot(limb.tones, middle), dot(limb.widths, middle));
    let haze = haze_of(node);
    let near = light_at(limb.points[0]);
    let far = light_at(limb.points[2]);
    let light = 0.5 * (near + far);

    var stroke: Stroke;
    stroke.ends = vec4(lens.point, tip.offset);
    stroke.bend = vec4(control.offset, node.weight, emphasis_of(node, light.z));
    stroke.radii = vec4(radii, select(0.0, wood.flare * radii.x, node.generation == 0u));
    stroke.depths = vec4(base.depth, tip.depth, near.x, far.x);
    stroke.color0 = shaded(wood_color(node, limb.tones.x, limb.widths.x), near, haze);
#if FOREST
    // A further tree's foot is lost in the low mist.
    stroke.color0.a *= select(1.0, shading.haze_color.a, haze > 0.0 && node.generation == 0u);
#endif
    stroke.color1 = shaded(albedo, light, haze);
    stroke.color2 = shaded(wood_color(node, limb.tones.z, limb.widths.z), far, haze);
    stroke.lit = vec4(albedo.rgb * shading.light_color.rgb, 1.0) * (shading.emission.x * (1.0 - haze));
#if SOLID
    stroke.info = vec4(CAPS, row_order(node), node.key);
#else
    stroke.info = vec4(CAPS, flat_order(node), node.key);
    stroke.depths.x = node.length * camera.pixels_per_unit;
#endif
#if LIT || WEBS
    // A flat base would show as a ledge or a seam where it leaves its parent.
    stroke.info.x |= select(0u, ROUND_BASE, CAPS != 0u && node.generation > 0u && radii.x > FINE_WIDTH);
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
    let depth = 0.5 * (whole.depths.x + whole.depths.y);
    piece.ends = vec4(whole.ends.xy + select(vec2(0.0), whole.bend.xy, second), extent);
    piece.bend = vec4(0.5 * extent, whole.bend.zw);
    piece.radii = vec4(radii.x, 0.5 * (radii.x + radii.y), radii.y, 0.0);
    piece.depths = vec4(select(vec2(whole.depths.x, depth), vec2(depth, whole.depths.y), second), whole.depths.zw);
    piece.color0 = select(whole.color0, whole.color1, second);
    piece.color2 = select(whole.color1, whole.color2, second);
    piece.color1 = 0.5 * (piece.color0 + piece.color2);
    piece.info.x = select(JOINED, 0u, second && ends);
    return piece;
}
#endif

var<private> deepest: u32;

fn make_marks(node: Node, route: u32) {
    deepest = max(deepest, node.generation);
#if NATIVE
    if node.generation < 2u || (key_child(Key(node.rank, node.generation | node.tree << 12u), 0u).x & 1u) != 0u {
        return;
    }
#endif
    let limb = limb_of(node);
    let lens = lens_at(limb.base);
    let stroke = wood_stroke(node, limb, lens);
#if SITE_PASS
    foliage_marks(node, limb, lens, route);
#else
#if ANGULAR
    for (var piece = 0u; piece < 2u; piece++) {
        emit_stroke(straight_piece(stroke, piece == 1u, is_last(node)), route);
    }
#else
    emit_stroke(stroke, route);
#endif
#if WEBS
    let children = select(0u, child_count(node), grown(node.generation + 1u) > 0.5);
    for (var index = select(2u, 0u, node.generation == 0u); index < select(2u, 3u + children, children > 0u); index++) {
        let web = rule_web(node, index, children);
        var mark = stroke;
        mark.ends = vec4(lens.point + to_view(web.start), to_view(web.end - web.start));
        mark.bend = vec4(to_view(web.corner - web.start), stroke.bend.zw);
        mark.radii = vec4(web.widths.x, 0.0, web.widths.y, 0.0) * (0.5 * camera.pixels_per_unit);
        mark.color1 = select(stroke.color2, stroke.color0, index < 2u);
        mark.color0 = mark.color1;
        mark.color2 = mark.color1;
        mark.info.x = WEB;
        if grown(node.generation) == 1.0 {
            emit_web(mark, route);
        }
    }
#endif
    foliage_marks(node, limb, lens, route);
#endif
}
