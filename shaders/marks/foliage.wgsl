// What grows and hangs on the wood: leaves, dots, cells, clumps, ornaments and lights. The twin of
// src/engine/marks/foliage.rs.

fn is_last(node: Node) -> bool {
#if GIVEN
    return node.kind == 1u || node.generation == growth.last_generation;
#elif JOINTED
    return rule_is_tip(node);
#else
    return child_count(node) == 0u;
#endif
}

// The size of a segment's leaves, from 0 to 1. While the tree grows they pass from each generation to the next.
fn leafiness(node: Node) -> f32 {
    let leafy = is_last(node) || (has_wood(node) && node.length < foliage.leaf_below * node.grain);
    let fading = select(0.0, 1.0 - grown(growth.last_generation), node.generation + 1u == growth.last_generation);
#if UNFOLDS
    let size = unfolded_leaf_size(node, leafy);
#else
    let size = f32(leafy);
#endif
    return max(size * grown(node.generation), select(fading, 0.0, leafy)) * presence(widen(node.base).z);
}

// A round sprite. In 2D it lies over all wood; in 3D its near side gives its depth.
fn round_sprite(node: Node, lens: Lens, center: Vec, radius: f32, color: vec4<f32>, shape: u32) -> Sprite {
    let seen = see(lens, center);
    var sprite: Sprite;
    sprite.place = vec4(lens.point + seen.offset, 1.0, 0.0);
    sprite.size = vec4(vec2(radius * seen.scale), node.weight, node.crowd);
    sprite.color = color;
    sprite.pose.x = seen.depth;
#if CASTS
    sprite.info = vec4(shape, depth_order(row_order(node), seen.depth), node.key.y, 0u);
#elif SOLID
    sprite.info = vec4(shape, depth_order(row_order(node), seen.depth + radius), node.key.y, plot_index(node));
#else
    sprite.info = vec4(shape, flat_order(node) | FOLIAGE_ORDER, node.key.y, plot_index(node));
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

// The direction across a leaf. Leaves tend to face the sky, and rock on their stalks in the wind.
fn leaf_side(direction: vec3<f32>, draws: vec3<f32>, phase: f32) -> vec3<f32> {
#if SOLID
    var facing = 2.0 * draws - 1.0 + vec3(0.0, 0.3, 0.0);
#else
    var facing = 2.0 * draws - 1.0 + vec3(0.0, 0.0, 1.2);
#endif
#if WIND
    facing += vec3(1.0, 0.0, 0.7) * (0.2 * growth.wind * wave(7.0, phase));
#endif
    let side = cross(direction, facing);
    return side * inverseSqrt(max(dot(side, side), 1e-6));
}

#if LIT
// Gives a leaf what direct light adds to it, and how much more of that falls on one half than on the whole.
fn leaf_light(albedo: vec3<f32>, normal: vec3<f32>, side: vec3<f32>) -> vec4<f32> {
    let toward = dot(normal, shading.world_light.xyz);
    let is_front = toward * dot(normal, shading.world_eye.xyz) > 0.0;
    let diffuse = 0.15 + 0.85 * abs(toward);
    // Light that has passed through a leaf is more deeply coloured.
    let passed = foliage.leaf_translucency * (0.6 + 0.7 * albedo / max(max3(albedo), 1e-6));
    var shine = dot(normal, shading.world_halfway.xyz);
#repeat 5
    shine *= shine;
#end
    let color = select(albedo * passed * diffuse, albedo * diffuse + foliage.leaf_gloss * shine, is_front);
    return vec4(color * shading.light_color.rgb, 0.3 * dot(side, shading.world_light.xyz) * sign(toward) / (0.3 + diffuse));
}
#endif

fn leaf_sprite(node: Node, limb: Limb, lens: Lens, index: u32) -> Sprite {
    let amount = leafiness(node);
    let purpose = PURPOSE_LEAF + 16u * index;
    let place = key_bytes(node.key, purpose);
    let pose = key_bytes(node.key, purpose + 1u);
    let look = key_bytes(node.key, purpose + 2u);
    let along = bezier_weights(select(place.w, 1.0, index == 0u));
    let stray = narrow(2.0 * place.xyz - 1.0) * (foliage.leaf_scatter * node.grain * amount);
#if GIVEN
    let aim = narrow(2.0 * pose.xyz - 1.0 - vec3(0.0, foliage.leaf_droop, 0.0));
#else
    let aim = node.heading * 0.7 + narrow(2.0 * pose.xyz - 1.0 - vec3(0.0, foliage.leaf_droop, 0.0));
#endif
    let direction = aim * inverseSqrt(max(dot(aim, aim), 1e-6));
    let half = 0.5 * mix(foliage.leaf_size.x, foliage.leaf_size.y, pose.w) * node.grain * amount;
    let stalk = limb.curve.control * along.y + limb.curve.tip * along.z + stray;
    let side = leaf_side(widen(direction), vec3(look.zw, place.x), look.x);
    let haze = haze_of(node);

#if UNFOLDS
    let drift = select(patch_tone(limb.points[2]), saturate(0.5 + node.tint), is_unfolded(node));
#else
    let drift = patch_tone(limb.points[2]);
#endif
    let albedo = gradient(1u, mix(look.y, drift, foliage.leaf_patches));
    var color = albedo;
#if LIT
    let normal = cross(side, widen(direction));
    // The side in view gets more of the sky if it faces up.
    let upward = normal.y * sign(dot(normal, shading.world_eye.xyz));
    color = vec4(albedo.rgb * shading.ambient.rgb * (1.0 + 0.3 * upward), albedo.a);
#endif
    let center = stalk + direction * (half * (1.0 + foliage.leaf_stalk));
    var sprite = round_sprite(node, lens, center, half, hazed(color, shading.emission.y, haze), SHAPE_LEAF);
#if LIT
    sprite.lit = leaf_light(albedo.rgb, normal, side) * vec4(vec3(shading.emission.y * (1.0 - haze)), 1.0);
#endif
    let aspect = mix(foliage.leaf_size.z, foliage.leaf_size.w, look.x);
#if SOLID
    let ahead = see_direction(lens, direction);
    let across = see_direction(lens, side);
    let axis = direction_of(ahead.xy);
    let shortened = clamp(dot(ahead.xy, axis), foliage.leaf_foreshortening, 1.0);
    let narrowed = min(mix(abs(cross2(ahead.xy, across.xy)), 1.0, foliage.leaf_foreshortening) / shortened, 1.0);
    let hand = select(-1.0, 1.0, cross2(axis, across.xy) > 0.0);
    let shear = clamp(hand * dot(axis, across.xy) / narrowed, -1.0, 1.0) * (1.0 - foliage.leaf_foreshortening);
    sprite.pose = vec4(sprite.pose.x, ahead.z * half, hand * across.z * half * aspect, shear);
    sprite.lit.w *= hand;
    let long = sprite.size.x * shortened;
    let wide = sprite.size.x * aspect * narrowed;
#else
    let axis = direction_of(direction * vec2(1.0, -1.0));
    let long = sprite.size.x;
    let wide = long * aspect;
#endif
    sprite.place = vec4(sprite.place.xy, axis);
    // A leaf with a shape of its own can stand for others only by growing.
    let swell = select(1.0, min(sqrt(node.weight), MOST_SWELL), wide > 0.5 * tiers.leaf_width);
    sprite.size = vec4(long * swell, wide * swell, node.weight / (swell * swell), node.crowd);
    sprite.info.z = key_bits(node.key, purpose);
#if !SOLID
    sprite.info.y = row_order(node) | FOLIAGE_ORDER | sprite.info.z >> 8u;
#endif
    return sprite;
}

#if RESERVOIR && PROBE
// A leaf that stands for very many takes the mean size and colour of a few that its segment might have had. Its own
// would show as grain.
fn typical_leaf(own: Sprite, node: Node, limb: Limb, lens: Lens) -> Sprite {
    var area = own.size.x * own.size.y;
    var color = own.color * area;
    var lit = own.lit * area;
    var count = 1.0;
    loop {
        let other = leaf_sprite(node, limb, lens, 64u + u32(i32(count)));
        let more = other.size.x * other.size.y;
        area += more;
        color += other.color * more;
        lit += other.lit * more;
        count += 1.0;
        continuing {
            break if count == TYPICAL_OF;
        }
    }
    var typical = own;
    if own.info.x == SHAPE_LEAF && node.weight > TYPICAL_OF && area > 0.0 {
        typical.size.z *= area / (count * max(own.size.x * own.size.y, 1e-20));
        typical.color = color / area;
        typical.lit = lit / area;
    }
    return typical;
}

const TYPICAL_OF: f32 = 6.0;
#endif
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
    return round_sprite(node, lens, bauble.center * part, bauble.radius * part * presence(lens.depth), color, select(SHAPE_CROSS, SHAPE_DOT, index == 0u));
}
#endif

#if LIGHTS
fn light_sprite(node: Node, limb: Limb, lens: Lens) -> Sprite {
    let pick = key_pick(node.key, PURPOSE_LIGHT_COLOR, foliage.light_colors);
    let phase = key_unit(node.key, PURPOSE_LIGHT_COLOR + 8u);
    let blink = 0.8 + 0.2 * sincos(TAU * (3.0 * growth.time + phase)).y;
    let color = hazed(palettes[2u * (GRADIENT_STEPS + 1u) + pick], shading.emission.z, 0.0);
    let radius = foliage.lights.w * grown(node.generation) * blink * presence(lens.depth);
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

// Whether a segment of this length, in this generation or a later one, may have a fairy light.
fn may_carry_lights(node: Node, length: f32) -> bool {
#if LIGHTS
    return f32(node.generation) <= foliage.lights.y && length >= foliage.lights_above && haze_of(node) == 0.0;
#else
    return false;
#endif
}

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
    let strung = f32(node.generation) >= foliage.lights.x && may_carry_lights(node, node.length);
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
