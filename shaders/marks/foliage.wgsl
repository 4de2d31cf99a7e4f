// What grows and hangs on the wood: leaves, dots, cells, clumps, ornaments and lights. The twin of
// src/engine/marks/foliage.rs.

fn is_last(node: Node) -> bool {
#if GIVEN
    return node.kind == 1u || node.generation == growth.last_generation;
#else
    return child_count(node) == 0u;
#endif
}

// The size of a segment's leaves, from 0 to 1. While the tree grows they pass from each generation to the next.
fn leafiness(node: Node) -> f32 {
    let leafy = is_last(node) || node.length < foliage.leaf_below * node.scale;
    let fading = select(0.0, 1.0 - grown(growth.last_generation), node.generation + 1u == growth.last_generation);
    return select(fading, grown(node.generation), leafy);
}

// A round sprite. In 2D it lies over all wood; in 3D its near side gives its depth.
fn round_sprite(node: Node, lens: Lens, center: Vec, radius: f32, color: vec4<f32>, shape: u32) -> Sprite {
    let seen = see(lens, center);
    var sprite: Sprite;
    sprite.place = vec4(lens.point + seen.offset, 1.0, 0.0);
    sprite.size = vec4(vec2(radius * seen.scale), node.weight, 1.0);
    sprite.color = color;
#if SOLID
    sprite.info = vec4(shape, depth_order(row_order(node), seen.depth + radius), node.key.y, 0u);
#else
    sprite.info = vec4(shape, flat_order(node) | 1u << 28u, node.key.y, 0u);
#endif
    return sprite;
}

#if LEAVES
// Drifts from 0 to 1 through the crown.
fn patch_tone(point: vec3<f32>) -> f32 {
    let p = point * foliage.patch_frequency;
    let bend = sincos(1.3 * p.y + 0.9 * p.z + foliage.patch_phase).y;
    return 0.5 + 0.25 * (sincos(p.x + 1.4 * bend + foliage.patch_phase).y + sincos(1.1 * p.y - 0.8 * p.z + 0.6 * p.x).y);
}

fn leaf_sprite(node: Node, limb: Limb, lens: Lens, index: u32, amount: f32, light: vec3<f32>, drift: f32) -> Sprite {
    let purpose = PURPOSE_LEAF + 16u * index;
    let place = key_bytes(node.key, purpose);
    let pose = key_bytes(node.key, purpose + 1u);
    let look = key_bytes(node.key, purpose + 2u);
    let along = bezier_weights(select(place.w, 1.0, index == 0u));
    let stray = narrow(2.0 * place.xyz - 1.0) * (foliage.leaf_scatter * node.scale * amount);
#if GIVEN
    let aim = narrow(2.0 * pose.xyz - 1.0 - vec3(0.0, foliage.leaf_droop, 0.0));
#else
    let aim = node.heading * 0.7 + narrow(2.0 * pose.xyz - 1.0 - vec3(0.0, foliage.leaf_droop, 0.0));
#endif
    let direction = aim * inverseSqrt(max(dot(aim, aim), 1e-6));
    let half = 0.5 * mix(foliage.leaf_size.x, foliage.leaf_size.y, pose.w) * node.scale * amount;
    let center = limb.curve.control * along.y + limb.curve.tip * along.z + stray + direction * half;

    var color = gradient(1u, mix(look.y, drift, foliage.leaf_patches));
#if LIT
    let glint = 0.3 + 1.1 * look.z * look.z;
    color = vec4(color.rgb * (shading.ambient.rgb * light.y + shading.light_color.rgb * (0.5 * light.x * glint)), color.a);
#endif
    var sprite = round_sprite(node, lens, center, half, hazed(color, shading.emission.y, haze_of(node)), SHAPE_LEAF);
    let seen = see(lens, direction * half).offset / max(sprite.size.x, 1e-20);
    let long = sprite.size.x * clamp(length(seen), foliage.leaf_foreshortening, 1.0);
    let wide = min(sprite.size.x * mix(foliage.leaf_size.z, foliage.leaf_size.w, look.x), long);
    sprite.place = vec4(sprite.place.xy, direction_of(seen));
    // A leaf with a shape of its own can stand for others only by growing.
    let swell = select(1.0, min(sqrt(node.weight), MOST_SWELL), wide > 0.5 * FINE_WIDTH);
    sprite.size = vec4(long * swell, wide * swell, node.weight / (swell * swell), emphasis_of(node, light.z));
    sprite.info.z = key_bits(node.key, purpose);
#if !SOLID
    sprite.info.y = row_order(node) | 1u << 28u | sprite.info.z >> 5u;
#endif
    return sprite;
}
#endif

fn foliage_marks(node: Node, limb: Limb, lens: Lens, route: u32) {
    let amount = leafiness(node);
    let haze = haze_of(node);
#if LEAVES
    let light = light_at(limb.points[2]);
    let drift = patch_tone(limb.points[2]);
    for (var index = 0u; index < select(0u, foliage.leaf_count, amount > 0.0); index++) {
        emit_sprite(leaf_sprite(node, limb, lens, index, amount, light, drift), foliage.leaf_fullness, route, false);
    }
#endif
#if DOTS
    if amount > 0.0 && node.generation >= min(foliage.first_dot_generation, growth.last_generation) {
#if NATIVE
        let color = hazed(tree_color(node), shading.emission.y, haze);
#else
        let color = hazed(foliage.dot_color, shading.emission.y, haze);
#endif
        var dot = round_sprite(node, lens, limb.curve.tip, foliage.dot_radius * node.scale * amount, color, SHAPE_DOT);
        dot.size.w = emphasis_of(node, light_at(limb.points[2]).z);
        emit_sprite(dot, 0.25 * PI, route, false);
    }
#endif
#if CELLS
    if is_last(node) {
#if GIVEN
        let tone = node.extra;
#else
        let ranks = generations[2u * node.generation + 1u];
        let tone = ranks.x + ranks.y * unit_of(node.rank);
#endif
        var cell = round_sprite(node, lens, limb.curve.tip, 0.0, hazed(gradient(1u, tone), 1.0, haze), SHAPE_CELL);
#if SITE_PASS
        mark_site(cell.place.xy);
#else
        cell.size = vec4(vec2(cell_radius(cell.place.xy, foliage.cell_radius)), 1.0, 1.0);
        queue_sprite(cell);
#endif
    }
#endif
#if CLUMPS && !FRONT_PASS && !SITE_PASS
    if amount > 0.0 {
        let radius = rule_clump_radius(node) * growth.girth * amount;
        emit_sprite(round_sprite(node, lens, limb.curve.tip, radius, vec4(1.0), SHAPE_CLUMP), 0.7071, route, true);
    }
#endif
#if BAUBLES
    for (var place = 0u; place < 3u; place++) {
        let bauble = rule_bauble(node, place);
        let part = grown(node.generation);
        if bauble.radius > 0.0 {
            let color = hazed(bauble.color, select(shading.emission.z, shading.emission.y, place == 0u), haze);
            let shape = select(SHAPE_CROSS, SHAPE_DOT, place == 0u);
            var sprite = round_sprite(node, lens, bauble.center * part, bauble.radius * part, color, shape);
            sprite.size.w = emphasis_of(node, light_at(limb.points[2]).z);
            emit_sprite(sprite, select(CROSS_FULLNESS, 0.25 * PI, place == 0u), route, false);
        }
    }
#endif
#if LIGHTS
    let generation = f32(node.generation);
    let strung = generation >= foliage.lights.x && generation <= foliage.lights.y && haze == 0.0;
    if strung && key_unit(node.key, PURPOSE_LIGHT) < foliage.lights.z {
        let pick = key_pick(node.key, PURPOSE_LIGHT_COLOR, foliage.light_colors);
        let phase = key_unit(node.key, PURPOSE_LIGHT_COLOR + 8u);
        let blink = 0.8 + 0.2 * sincos(TAU * (3.0 * growth.time + phase)).y;
        let color = hazed(palettes[2u * (GRADIENT_STEPS + 1u) + pick], shading.emission.z, 0.0);
        let radius = foliage.lights.w * grown(node.generation) * blink;
        var sprite = round_sprite(node, lens, limb.curve.tip, radius, color, SHAPE_BULB);
#if SOLID
        // Lights hang on the outside of the foliage.
        sprite.info.y = depth_order(row_order(node), see(lens, limb.curve.tip).depth + 8.0 * foliage.lights.w);
#else
        sprite.info.y = 0xfffffff0u;
#endif
        emit_sprite(sprite, 0.25 * PI, route, false);
    }
#endif
}
