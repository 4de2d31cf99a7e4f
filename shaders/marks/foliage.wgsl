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
    sprite.size = vec4(vec2(radius * seen.scale), node.weight, node.crowd);
    sprite.color = color;
#if SOLID
    sprite.info = vec4(shape, depth_order(row_order(node), seen.depth + radius), node.key.y, 0u);
#else
    sprite.info = vec4(shape, flat_order(node) | FOLIAGE_ORDER, node.key.y, 0u);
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

fn leaf_sprite(node: Node, limb: Limb, lens: Lens, index: u32) -> Sprite {
    let amount = leafiness(node);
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

    var color = gradient(1u, mix(look.y, patch_tone(limb.points[2]), foliage.leaf_patches));
#if LIT
    let light = limb.lights.zw;
    let glint = 0.3 + 1.1 * look.z * look.z;
    color = vec4(color.rgb * (shading.ambient.rgb * light.y + shading.light_color.rgb * (0.5 * light.x * glint)), color.a);
#endif
    var sprite = round_sprite(node, lens, center, half, hazed(color, shading.emission.y, haze_of(node)), SHAPE_LEAF);
    let seen = see(lens, direction * half).offset / max(sprite.size.x, 1e-20);
    let long = sprite.size.x * clamp(length(seen), foliage.leaf_foreshortening, 1.0);
    let wide = min(sprite.size.x * mix(foliage.leaf_size.z, foliage.leaf_size.w, look.x), long);
    sprite.place = vec4(sprite.place.xy, direction_of(seen));
    // A leaf with a shape of its own can stand for others only by growing.
    let swell = select(1.0, min(sqrt(node.weight), MOST_SWELL), wide > 0.5 * tiers.leaf_width);
    sprite.size = vec4(long * swell, wide * swell, node.weight / (swell * swell), node.crowd);
    sprite.info.z = key_bits(node.key, purpose);
#if !SOLID
    sprite.info.y = row_order(node) | FOLIAGE_ORDER | sprite.info.z >> 8u;
#endif
    return sprite;
}
#endif

#if DOTS
fn dot_sprite(node: Node, limb: Limb, lens: Lens) -> Sprite {
#if NATIVE
    let color = hazed(tree_color(node), shading.emission.y, haze_of(node));
#else
    let color = hazed(foliage.dot_color, shading.emission.y, haze_of(node));
#endif
    return round_sprite(node, lens, limb.curve.tip, foliage.dot_radius * node.scale * leafiness(node), color, SHAPE_DOT);
}
#endif

#if CELLS
fn cell_sprite(node: Node, limb: Limb, lens: Lens) -> Sprite {
#if GIVEN
    let tone = node.extra;
#else
    let ranks = generations[node.generation].leaf_tone;
    let tone = ranks.x + ranks.y * unit_of(node.rank);
#endif
    return round_sprite(node, lens, limb.curve.tip, 0.0, hazed(gradient(1u, tone), 1.0, haze_of(node)), SHAPE_CELL);
}
#endif

#if BAUBLES
fn bauble_sprite(node: Node, lens: Lens, index: u32) -> Sprite {
    let bauble = rule_bauble(node, index);
    let part = grown(node.generation);
    let color = hazed(bauble.color, select(shading.emission.z, shading.emission.y, index == 0u), haze_of(node));
    return round_sprite(node, lens, bauble.center * part, bauble.radius * part, color, select(SHAPE_CROSS, SHAPE_DOT, index == 0u));
}
#endif

#if LIGHTS
fn light_sprite(node: Node, limb: Limb, lens: Lens) -> Sprite {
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
    sprite.info.y = TOP_ORDER;
#endif
    return sprite;
}
#endif

// The places for a segment's sprites. Its leaves have those below.
const DOT_PLACE: u32 = 16u;
const CLUMP_PLACE: u32 = 17u;
const LIGHT_PLACE: u32 = 18u;
const FIRST_BAUBLE_PLACE: u32 = 19u;

// A bit for each place that holds a sprite.
fn sprite_places(node: Node) -> u32 {
    let is_leafy = leafiness(node) > 0.0;
    var places = 0u;
#if LEAVES
    places |= select(0u, (1u << foliage.leaf_count) - 1u, is_leafy);
#endif
#if DOTS
    places |= u32(is_leafy && node.generation >= min(foliage.first_dot_generation, growth.last_generation)) << DOT_PLACE;
#endif
#if CLUMPS
    places |= u32(is_leafy) << CLUMP_PLACE;
#endif
#if LIGHTS
    let generation = f32(node.generation);
    let strung = generation >= foliage.lights.x && generation <= foliage.lights.y && haze_of(node) == 0.0;
    places |= u32(strung && key_unit(node.key, PURPOSE_LIGHT) < foliage.lights.z) << LIGHT_PLACE;
#endif
#if BAUBLES
#repeat 3
    places |= u32(rule_bauble(node, $u).radius > 0.0) << (FIRST_BAUBLE_PLACE + $u);
#end
#endif
    return places;
}

fn sprite_at(node: Node, limb: Limb, lens: Lens, place: u32) -> Sprite {
    var sprite: Sprite;
#if LEAVES
    sprite = leaf_sprite(node, limb, lens, place);
#endif
#if DOTS
    sprite = dot_sprite(node, limb, lens);
#endif
#if CLUMPS
    if place == CLUMP_PLACE {
        let radius = rule_clump_radius(node) * growth.girth * leafiness(node);
        sprite = round_sprite(node, lens, limb.curve.tip, radius, vec4(1.0), SHAPE_CLUMP);
    }
#endif
#if LIGHTS
    if place == LIGHT_PLACE {
        sprite = light_sprite(node, limb, lens);
    }
#endif
#if BAUBLES
    if place >= FIRST_BAUBLE_PLACE {
        sprite = bauble_sprite(node, lens, place - FIRST_BAUBLE_PLACE);
    }
#endif
    return sprite;
}

// The share of its box that a shape covers.
fn fullness_of(shape: u32) -> f32 {
    let round = select(0.25 * PI, 0.7071, shape == SHAPE_CLUMP);
    return select(select(round, CROSS_FULLNESS, shape == SHAPE_CROSS), foliage.leaf_fullness, shape == SHAPE_LEAF);
}
