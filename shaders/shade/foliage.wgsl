// Turns each record of foliage into a sprite, which is drawn as a quad, or into a bar. The twin of
// src/engine/marks/foliage.rs.

@bind var<storage, read> foliage_queue: array<FoliageRecordWords>;
@bind var<storage, read_write> sprites: array<SpriteWords>;

// Merged leaves are spread over this many times their own area.
const MERGED_SPREAD: f32 = 2.0;

// What any sprite takes from its record. In 2D it lies over all wood; in 3D its near side gives its order.
fn sprite_at(record: FoliageRecord, center: vec2<f32>, depth: f32, radius: f32) -> Sprite {
    var sprite: Sprite;
    sprite.center = center;
    sprite.depth = depth;
    sprite.order = select(record.order | FOLIAGE_ORDER, depth_order(order_for_marks(record.order), depth + radius * ordering.sprite_lift), SOLID);
    sprite.weight = record.weight;
    sprite.shape = record.shape;
    sprite.seed = record.key.y;
    sprite.instance = instance_of(record.order);
    return sprite;
}

// Defined by draw/sites.wgsl, for a tree that has Voronoi cells.
#default
fn cell_radius(site: vec2<f32>) -> f32 {
    return 0.0;
}

// Anything but a leaf is round, and no light falls on it.
fn round_sprite(record: FoliageRecord) -> Sprite {
    let seen = project(record.anchor);
    let shape = record.shape;
    let emission = select(select(1.0, shading.emission.z, (shape == SHAPE_BULB) | (shape == SHAPE_CROSS)), shading.emission.y, shape == SHAPE_DOT);
    var sprite = sprite_at(record, seen.point, seen.depth, record.size);
    sprite.axis = vec2(1.0, 0.0);
    sprite.half = vec2(record.size * camera.pixels_per_unit * magnification(seen.depth) + cell_radius(seen.point));
    sprite.color = hazed(record.look, emission, instance_at(sprite.instance).haze);
    // Lights hang on the outside of the foliage.
    let outside = select(TOP_ORDER, depth_order(order_for_marks(record.order), seen.depth + ordering.light_lift), SOLID);
    sprite.order = select(sprite.order, outside, shape == SHAPE_BULB);
    return sprite;
}

fn sprite_of(record: FoliageRecord) -> Sprite {
#if LEAVES
    if !ORNAMENTS || record.shape == SHAPE_LEAF {
        return leaf_sprite(record);
    }
#endif
    return round_sprite(record);
}

// The share of its box that a shape covers.
fn fullness_of(shape: u32) -> f32 {
    let round = select(select(0.25 * PI, FLOWER_FULLNESS, SEASONAL & (shape == SHAPE_FLOWER)), 0.7071, shape == SHAPE_CLUMP);
    return select(select(round, CROSS_FULLNESS, shape == SHAPE_CROSS), foliage.leaf_fullness, shape == SHAPE_LEAF);
}

fn area_of(sprite: Sprite) -> f32 {
    return 4.0 * sprite.half.x * sprite.half.y * fullness_of(sprite.shape);
}

// A record that stands for many leaves, each smaller than a pixel, is shaded as several of them and drawn as their mean.
// So sampling adds no grain of size, pose or shadow. This takes the place of the contrast correction of Cook and others (2007).
struct Mean {
    // Both are weighted by area.
    color: vec4<f32>,
    center: vec2<f32>,
    area: f32,
    count: f32,
}

fn leaves_to_shade(record: FoliageRecord) -> u32 {
    let pixels = foliage.leaf_size.y * record.size * camera.pixels_per_unit * magnification(record.anchor.z);
    let may_merge = LEAVES & (record.shape == SHAPE_LEAF) & (pixels <= LONGEST_MERGED) & (walk.tier == BY_SIZE);
    return select(1u, u32(i32(clamp(record.weight + 0.5, 1.0, sampling.most_merged))), may_merge);
}

fn with_sprite(mean: Mean, sprite: Sprite) -> Mean {
    let lit = lit_color(Paint(sprite.color, sprite.lit), sprite.center, sprite.depth, 0.0, instance_at(sprite.instance));
    let color = select(sprite.color, lit, LEAVES & is_leafy(sprite.shape));
    let area = mean.area + area_of(sprite);
    let share = area_of(sprite) / max(area, 1e-30);
    return Mean(mix(mean.color, color, share), mix(mean.center, sprite.center, share), area, mean.count + 1.0);
}

fn bar_of(sprite: Sprite, mean: Mean) -> Bar {
    let roundness = roundness_at(2.0 * sprite.half.y);
    let long = 2.0 * sprite.half.x * mix(sqrt(fullness_of(sprite.shape)), 1.0, roundness);
    var bar: Bar;
    bar.middle = mean.center;
    bar.area = mean.area / mean.count;
    bar.roundness = 0.55 * roundness;
    bar.color = select(mean.color, veiled(mean.color, mean.center, sprite.depth), LEAVES & is_leafy(sprite.shape));
    bar.weight = sprite.weight;
    bar.order = select(sprite.order, EVEN_ODD_ORDER, CLUMPS & (sprite.shape == SHAPE_CLUMP));
    bar.seed = sprite.seed;
    let is_heavy = (bar.weight > 1.0) & (bar.weight * bar.area > HEAVY_INK);
    let merged_area = select(0.0, min(MERGED_SPREAD * bar.weight * bar.area, sampling.leaf_spread), mean.count > 1.0);
    let spread = max(spread_of(bar, sampling.leaf_spread), max(f32(is_heavy), merged_area) / bar.area);
    if spread > 1.0 {
        bar = widened(bar, spread);
    }
    bar.extent = sprite.axis * (min(max(long, min(sqrt(bar.area), long * spread)), LONGEST_BAR) / LONGEST_BAR);
    return bar;
}

fn needs_quad(sprite: Sprite) -> bool {
    let has_shape = any(2.0 * sprite.half > vec2(BLOB_LENGTH / BLOB_WIDTH, 1.0) * tiers.leaf_width);
    return (sprite.shape == SHAPE_CELL) | (walk.tier == ALL_QUADS) | has_shape;
}

#if !KEEPS
@compute @workgroup_size(WORKGROUP)
fn shade_foliage(@builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    begin(group, groups);
    load_light(group.y * HIDES_UNIFORMS);
    let share = share_of(step.foliage.ends.w, lane, group, groups);
    var item = share.first;
    var quad_pixels = 0.0;
    loop {
        let record = load_foliage(locate(step.foliage, item, 1u));
        var sprite: Sprite;
        var mean: Mean;
        var left = leaves_to_shade(record);
        loop {
            left--;
            // The record's own leaf comes last.
            var one = record;
            one.key.y += left * GOLDEN * 977u;
            sprite = sprite_of(one);
            mean = with_sprite(mean, sprite);
            continuing {
                break if !LEAVES || left == 0u;
            }
        }
        let bounds = sprite_bounds(sprite);
        let is_wanted = (item < share.end) & (sprite.half.x > 0.0);
        let shows = is_wanted & !is_culled(bounds.center, bounds.radius + select(0.0, tiers.spill, sprite.weight > 1.0), bounds.order);
        let is_wide = (2.0 * sprite.half.y >= walk.least_foliage) | (sprite.shape == SHAPE_CELL);
        let is_quad = shows & needs_quad(sprite) & is_wide & (walk.makes_quads != 0u);
        let is_bar = shows & select(!needs_quad(sprite), sprite.shape != SHAPE_CELL, walk.tier == ALL_BARS);

        if is_quad {
            store_sprite(append_quad(SPRITES), sprite);
            quad_pixels += in_tile_area(4.0 * (sprite.half.x + 1.0) * (sprite.half.y + 1.0));
        }
        var bar = bar_of(sprite, mean);
        bar.crowd = record.crowd;
        if is_bar {
            store_bar(append_bars(1u), bar);
        }
        continuing {
            item += WORKGROUP;
            break if item >= share.end;
        }
    }
    note_quads(quad_pixels);
}
#endif
