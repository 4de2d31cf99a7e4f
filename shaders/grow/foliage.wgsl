// What hangs on a segment, and where: leaves, dots, cells, clumps, baubles and lights. Each gets a record, which
// shade/foliage.wgsl turns into a mark. The twin of src/engine/marks/foliage.rs.

// A segment has numbered places for these. Its leaves take those from 0.
const DOT_PLACE: u32 = 16u;
const CELL_PLACE: u32 = 17u;
const CLUMP_PLACE: u32 = 18u;
const LIGHT_PLACE: u32 = 19u;
const FIRST_BAUBLE_PLACE: u32 = 20u;

// The size of a segment's leaves, from 0 to 1. While the tree grows they pass from each generation to the next.
fn leafiness(node: Node) -> f32 {
    let is_leafy = rule_is_tip(node) || (has_wood(node) && node.length < foliage.leaf_below * node.instance.grain);
    let fading = select(0.0, 1.0 - grown(growth.last_generation), !is_leafy && node.generation + 1u == growth.last_generation);
    let size = select(f32(is_leafy), unfolded_leaf_size(node, is_leafy), UNFOLDS);
    return max(size * grown(node.generation), fading) * presence(widen(node.base).z);
}

fn may_carry_light(node: Node) -> bool {
    let generation = f32(i32(node.generation));
    let is_in_range = generation >= foliage.light_generations.x && generation <= foliage.light_generations.y;
    return LIGHTS && is_in_range && node.length >= foliage.lights_above && node.instance.is_main;
}

// A bit for each place that is taken. Leaves fall one by one, each segment's at its own times.
fn foliage_places(node: Node) -> u32 {
    let is_leafy = leafiness(node) > 0.0;
    var places = select(0u, (1u << ((foliage.leaf_count + (node.key.y >> 16u)) >> 16u)) - 1u, LEAVES && is_leafy);
    places |= u32(DOTS && is_leafy && node.generation >= min(foliage.first_dot_generation, growth.last_generation)) << DOT_PLACE;
    places |= u32(CELLS && rule_is_tip(node)) << CELL_PLACE;
    places |= u32(CLUMPS && is_leafy) << CLUMP_PLACE;
    places |= u32(may_carry_light(node) && key_unit(node.key, PURPOSE_LIGHT) < foliage.light_chance) << LIGHT_PLACE;
#repeat 3
    places |= u32(BAUBLES && rule_bauble(node, $u).radius > 0.0) << (FIRST_BAUBLE_PLACE + $u);
#end
    return select(0u, places, has_wood(node) || rule_is_tip(node));
}

// Drifts from 0 to 1 through the crown: two sine waves, one of them bent by a third.
fn patch_tone(point: vec3<f32>) -> f32 {
    let p = point * foliage.patch_frequency;
    let bend = sincos(1.3 * p.y + 0.9 * p.z + foliage.patch_phase).y;
    return 0.5 + 0.25 * (sincos(p.x + 1.4 * bend + foliage.patch_phase).y + sincos(1.1 * p.y - 0.8 * p.z + 0.6 * p.x).y);
}

// The part of a record that depends on what is in the place.
struct Hanging {
    shape: u32,
    // From the segment's base.
    offset: Vec,
    size: f32,
    look: vec4<f32>,
}

fn leaf_at(node: Node, limb: Limb, place: u32) -> Hanging {
    let along = bezier_weights(select(key_bytes(node.key, PURPOSE_LEAF + 16u * place).w, 1.0, place == 0u));
    let heading = select(widen(node.heading), vec3(0.0), GIVEN);
    let tone = select(patch_tone(limb.points[2]), 0.5 + node.tint, is_unfolded(node));
    let stalk = limb.curve.control * along.y + limb.curve.tip * along.z;
    return Hanging(SHAPE_LEAF, stalk, node.instance.leaf * leafiness(node), vec4(0.5 + 0.5 * heading, tone));
}

fn light_at(node: Node, limb: Limb) -> Hanging {
    let color = table_row(LIGHT_PALETTE + key_pick(node.key, PURPOSE_LIGHT_COLOR, foliage.light_colors));
    let blink = 0.8 + 0.2 * sincos(TAU * (3.0 * growth.time + key_unit(node.key, PURPOSE_LIGHT_COLOR + 8u))).y;
    return Hanging(SHAPE_BULB, limb.curve.tip, foliage.light_radius * grown(node.generation) * blink * presence(widen(limb.base).z), color);
}

fn bauble_at(node: Node, limb: Limb, index: u32) -> Hanging {
    let bauble = rule_bauble(node, index);
    let part = grown(node.generation);
    return Hanging(select(SHAPE_CROSS, SHAPE_DOT, index == 0u), bauble.center * part, bauble.radius * part * presence(widen(limb.base).z), bauble.color);
}

fn hanging_at(node: Node, limb: Limb, place: u32) -> Hanging {
    var hanging: Hanging;
#if LEAVES
    hanging = leaf_at(node, limb, place);
#elif DOTS
    let color = select(foliage.dot_color, gradient(WOOD_PALETTE, tree_tone(node)), NATIVE);
    hanging = Hanging(SHAPE_DOT, limb.curve.tip, foliage.dot_radius * node.instance.scale * leafiness(node), color);
#elif CELLS
    hanging = Hanging(SHAPE_CELL, limb.curve.tip, 0.0, gradient(LEAF_PALETTE, rule_leaf_tone(node)));
#endif
    if CLUMPS && place == CLUMP_PLACE {
        hanging = Hanging(SHAPE_CLUMP, limb.curve.tip, rule_clump_radius(node) * growth.girth * leafiness(node), vec4(1.0));
    }
    if LIGHTS && place == LIGHT_PLACE {
        hanging = light_at(node, limb);
    }
    if BAUBLES && place >= FIRST_BAUBLE_PLACE {
        hanging = bauble_at(node, limb, place - FIRST_BAUBLE_PLACE);
    }
    return hanging;
}

fn foliage_record(node: Node, limb: Limb, place: u32) -> FoliageRecord {
    let hanging = hanging_at(node, limb, place);
    var record: FoliageRecord;
    record.anchor = widen(limb.base + to_view(hanging.offset));
    record.size = hanging.size;
    record.look = hanging.look;
    record.key = node.key;
    record.weight = node.weight;
    record.crowd = tag_of(node);
    record.order = order_of(node);
    record.shape = hanging.shape;
    record.place = place;
    return record;
}
