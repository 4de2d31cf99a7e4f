// Poses, colours and lights one leaf. The twin of `Foliage::leaf` in src/engine/marks/foliage.rs.

// Flat trees keep their leaves in the plane.
fn in_tree_space(v: vec3<f32>) -> vec3<f32> {
    return vec3(v.xy, select(0.0, v.z, SOLID));
}

// The direction across a leaf. Leaves tend to face the sky, or in a flat tree the eye, and rock on their stalks in the wind.
fn leaf_side(direction: vec3<f32>, draws: vec3<f32>, phase: f32) -> vec3<f32> {
    let rocking = select(0.0, 0.2 * growth.wind * wave(7.0, phase, growth.time), WIND);
    let facing = (2.0 * draws - 1.0) * foliage.leaf_disorder + select(vec3(0.0, 0.0, 1.2), vec3(0.0, 0.3, 0.0), SOLID) + vec3(1.0, 0.0, 0.7) * rocking;
    let side = cross(direction, facing);
    return side * inverseSqrt(max(dot(side, side), 1e-6));
}

// What direct light adds to a leaf, then how much more of that falls on one half than on the whole.
fn leaf_light(albedo: vec3<f32>, normal: vec3<f32>, side: vec3<f32>) -> vec4<f32> {
    let toward = dot(normal, shading.world_light.xyz);
    let is_front = toward * dot(normal, shading.world_eye.xyz) > 0.0;
    let diffuse = 0.15 + 0.85 * abs(toward);
    // Light that has passed through a leaf is more deeply coloured.
    let passed = foliage.leaf_translucency * (0.6 + 0.7 * albedo / max(max3(albedo), 1e-6));
    // Blinn's highlight, to the power 32.
    var shine = dot(normal, shading.world_halfway.xyz);
#repeat 5
    shine *= shine;
#end
    let color = select(albedo * passed * diffuse, albedo * diffuse + foliage.leaf_gloss * shine, is_front);
    return vec4(color * shading.light_color.rgb, 0.3 * dot(side, shading.world_light.xyz) * sign(toward) / (0.3 + diffuse));
}

// Shortens, narrows and shears a leaf that points one way and lies across another, as the eye sees it.
fn foreshortened(facing: Sprite, origin: Projected, direction: vec3<f32>, side: vec3<f32>, half: vec2<f32>) -> Sprite {
    var sprite = facing;
    let ahead = see_direction(origin, direction);
    let across = see_direction(origin, side);
    let least = foliage.leaf_foreshortening;
    let shortened = clamp(dot(ahead.xy, sprite.axis), least, 1.0);
    let narrowed = min(mix(abs(cross2(ahead.xy, across.xy)), 1.0, least) / shortened, 1.0);
    let hand = select(-1.0, 1.0, cross2(sprite.axis, across.xy) > 0.0);
    sprite.shear = clamp(hand * dot(sprite.axis, across.xy) / narrowed, -1.0, 1.0) * (1.0 - least);
    sprite.rises = vec2(ahead.z, hand * across.z) * half;
    sprite.fold *= hand;
    sprite.half *= vec2(shortened, narrowed);
    return sprite;
}

// A leaf in the world, before any light.
struct Leaf {
    // From its record's anchor to its middle.
    offset: vec3<f32>,
    direction: vec3<f32>,
    side: vec3<f32>,
    half: vec2<f32>,
    albedo: vec4<f32>,
    shape: u32,
}

// By its own draw, a leaf may be a flower, a fruit or a clump of snow. Each swells as the share of its kind passes the draw.
// Snow gathers in patches, on leaves that point upward.
fn in_season(full: Leaf, draw: f32, patch_tone: f32) -> Leaf {
    var leaf = full;
    let balls = foliage.fruit_share + foliage.snow_share * saturate((0.1 + patch_tone) * (0.6 + 0.5 * leaf.direction.y));
    let is_flower = draw < foliage.flower_share;
    let is_leaf = !is_flower & (draw <= 1.0 - balls);
    let look = select(foliage.ball, foliage.flower, is_flower);
    let left = select(vec2(draw - 1.0 + balls, balls), vec2(foliage.flower_share - draw, foliage.flower_share), is_flower);
    let opened = 1.0 - BUD_SHRINK * (1.0 - eased(1.4 * foliage.leaf_opening - 0.4 * draw));
    leaf.half = select(vec2(leaf.half.x * look.w * min(0.3 + 3.0 * left.x / max(left.y, 1e-9), 1.0)), leaf.half * opened, is_leaf);
    leaf.albedo = select(vec4(look.rgb, 1.0), leaf.albedo, is_leaf);
    leaf.shape = select(select(SHAPE_BALL, SHAPE_FLOWER, is_flower), SHAPE_LEAF, is_leaf);
    return leaf;
}

fn leaf_of(record: FoliageRecord) -> Leaf {
    let purpose = PURPOSE_LEAF + 16u * record.place;
    let place = key_bytes(record.key, purpose);
    let pose = key_bytes(record.key, purpose + 1u);
    let look = key_bytes(record.key, purpose + 2u);
    let aim = in_tree_space((2.0 * record.look.xyz - 1.0) * 0.7 + (2.0 * pose.xyz - 1.0) * foliage.leaf_disorder - vec3(0.0, foliage.leaf_droop, 0.0));
    let direction = aim * inverseSqrt(max(dot(aim, aim), 1e-6));
    let side = leaf_side(direction, vec3(look.zw, place.x), look.x);
    let half = vec2(1.0, mix(foliage.leaf_aspect.x, foliage.leaf_aspect.y, look.x)) * (0.5 * mix(foliage.leaf_size.x, foliage.leaf_size.y, pose.w) * record.size);
    let stray = in_tree_space(2.0 * place.xyz - 1.0) * (foliage.leaf_scatter * record.size);

    // Each further tree of a world has a tone and a brightness of its own.
    let own = key_bytes(Key(instance_of(record.order), 0u), PURPOSE_LEAF);
    let variety = select(0.0, foliage.variety, WORLD & FOREST & (instance_of(record.order) > 0u));
    let tone = mix(mix(look.y, record.look.w, foliage.leaf_patches), own.x, variety);
    let albedo = gradient(LEAF_PALETTE, tone) * vec4(vec3(1.0 + variety * (own.y - 0.6)), 1.0);
    var leaf = Leaf(stray, direction, side, half, albedo, SHAPE_LEAF);
    if SEASONAL {
        leaf = in_season(leaf, key_unit(record.key, purpose + 3u), record.look.w);
    }
    leaf.offset += direction * (leaf.half.x * (1.0 + foliage.leaf_stalk));
    return leaf;
}

fn leaf_sprite(record: FoliageRecord) -> Sprite {
    let leaf = leaf_of(record);
    let center = project(record.anchor + world_to_view(leaf.offset));
    let normal = cross(leaf.side, leaf.direction);
    // The side in view gets more of the sky if it faces up.
    let sky = shading.ambient.rgb * (1.0 + 0.3 * normal.y * sign(dot(normal, shading.world_eye.xyz)));
    let light = select(vec4(0.0), leaf_light(leaf.albedo.rgb, normal, leaf.side), LIT);
    let tree = instance_at(instance_of(record.order));

    var sprite = sprite_at(record, center.point, center.depth, leaf.half.x);
    sprite.color = hazed(vec4(leaf.albedo.rgb * select(vec3(1.0), sky, LIT), leaf.albedo.a), shading.emission.y, tree.haze);
    sprite.lit = light.rgb * (shading.emission.y * (1.0 - tree.haze));
    sprite.fold = light.w;
    sprite.shape = leaf.shape;
    sprite.axis = direction_of(see_direction(center, leaf.direction).xy);
    sprite.half = leaf.half * (camera.pixels_per_unit * magnification(center.depth));
    sprite.seed = key_bits(record.key, PURPOSE_LEAF + 16u * record.place);
    if SOLID && leaf.shape != SHAPE_BALL {
        sprite = foreshortened(sprite, center, leaf.direction, leaf.side, leaf.half);
    } else if !SOLID {
        sprite.order = tree.row | FOLIAGE_ORDER | (sprite.seed >> 8u);
    }
    // A leaf with a shape of its own can stand for others only by growing.
    let swell = select(1.0, min(sqrt(record.weight), tiers.most_swell), sprite.half.y > 0.5 * tiers.leaf_width);
    sprite.half *= swell;
    sprite.weight /= swell * swell;
    return sprite;
}
