// Draws the kept points. Each workgroup takes one cluster, and as many of its ranks as the picture can use.

@bind var pool: texture_2d<u32>;
@bind var placements: texture_2d<u32>;

// In pixels. These bound an invocation's work.
const LONGEST_POINT: f32 = 200.0;
const MOST_POINT_AREA: f32 = 8000.0;

// Among leaves, a point that stands for many twigs has no more than this. It would show as a dark stick.
const MOST_TWIG_AREA: f32 = 10.0;
// In one colour, faint ink covers this many times its area.
const MONO_SPREAD: f32 = 3.0;
// Otherwise it is a hair of these pixels, if it has the ink.
const HAIR_WIDTH: f32 = 0.6;
const LONGEST_HAIR: f32 = 7.0;

// A point in the picture.
struct Blot {
    middle: vec2<f32>,
    extent: vec2<f32>,
    area: f32,
    // How far its area is gathered toward its start, and toward its middle.
    taper: f32,
    roundness: f32,
    word: u32,
    dither: f32,
}

// Walks the columns of its longer axis, as draw/splat.wgsl does. Counts are rounded by the point's own dither and not by
// where it lies among the samples, so it keeps its shape and its area as it moves.
fn draw_blot(blot: Blot) {
    let steep = abs(blot.extent.y) > abs(blot.extent.x);
    let along = select(blot.extent, blot.extent.yx, steep);
    let middle = select(blot.middle, blot.middle.yx, steep);
    let stoutness = min(blot.area / max(dot(along, along), 1e-12), 1.0);
    let spread = along.x * along.x + stoutness * stoutness * along.y * along.y;
    let columns = max(floor(sqrt(spread) + fract(29.0 * blot.dither)), 1.0);
    let rise = along.x * along.y * (1.0 - stoutness * stoutness) * inverseSqrt(max(spread, 1e-12));
    let step = 1.0 / columns;
    let shape = blot.area * step * vec2(1.0 + blot.roundness * 0.5 * (1.0 - step * step), 6.0 * blot.roundness);
    let taper = blot.taper * sign(along.x);

    var column = i32(floor(middle.x - 0.5 * columns - 0.5));
    var off = -0.5 - 0.5 * step;
    var dither = blot.dither;
    var row = 0;
    var left = 0.0;
    loop {
        if left <= 0.0 {
            column++;
            off += step;
            dither = fract(dither + 0.618034);
            left = floor((shape.x - shape.y * off * off) * (1.0 - taper * off) + dither);
            row = i32(floor(middle.y + rise * off - 0.5 * left + 0.5));
        }
        put(select(vec2(column, row), vec2(row, column), steep), blot.word, left > 0.0);
        continuing {
            row++;
            left -= 1.0;
            break if !(left > 0.0 || off + step < 0.5);
        }
    }
}

// The factors on a leaf's size and on a twig's width, by the rules of grow/unfolding.wgsl.
fn unfolded_by(life: Life, cluster: Placement) -> vec2<f32> {
    let lateness = cluster.lateness;
    let age = life.born * lateness;
    let risen = select(vec2(1.0), vec2(eased((age - 1.0) / 0.9), eased((age - 1.0) / 0.6)), life.is_unfolded);
    let grown = min(age, growth.oldest_leaf) / (lateness * min(life.born, cluster.oldest_leaf));
    return risen * vec2(grown * (1.0 - eased((life.dies * lateness - 1.0) / 0.8)), 1.0);
}

// The shares of direct light that a leaf reflects and passes to the eye, as a mean over its poses. Each is Lambert's law
// over the lit part of a ball, which has the form of `mean_light`.
fn mean_leaf_light() -> vec2<f32> {
    let facing = dot(shading.world_eye.xyz, shading.world_light.xyz) * vec2(1.0, -1.0);
    return 0.075 * (1.0 + facing) + 0.137 * (1.0 + facing) * (1.0 + facing) + 0.055 * (1.0 - facing * facing);
}

// Moves a point's light this share of the way to what the present maps give at a place in view space.
fn relit(kept: Point, place: vec3<f32>, lift: f32, share: f32) -> Point {
    let there = view_to_world(place);
    let tree = instance_at(0u);
    let now = soft_in(tree, there) * vec2(1.0, hard_in(tree, there, lift));
    let shares = mix(kept.sky * vec2(1.0, kept.exposure), now, share);
    var point = kept;
    point.color *= shares.x / kept.sky;
    point.exposure = shares.y / max(shares.x, 1e-3);
    return point;
}

@compute @workgroup_size(WORKGROUP)
fn splat(@builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    load_scene(group.y * HIDES_UNIFORMS);
    load_tile(group.y * HIDES_UNIFORMS);
#if RELIGHTS
    load_light(group.y * HIDES_UNIFORMS);
#endif
    let cluster = placement_from_instance(PlacementInstance(
#repeat PLACEMENT_VECTORS
        texel_at(placements, dealt(group, groups) * PLACEMENT_VECTORS + $u),
#end
    ));
    let rank = floor(cluster.rank);
    let header = textureLoad(pool, pool_texel(cluster.header + u32(i32(rank))), 0);
    // The lowest rank that is drawn fades out, and the others take over its ink.
    let least = f32(i32(header.w));
    let fading = select(cluster.rank - rank, 0.0, rank < least);
    let floors = cluster.least_ink * exp2(0.5 * (max(rank, least) + vec2(0.0, 1.0)));

    let to_view = mat3x3(cluster.to_x.xyz, cluster.to_y.xyz, cluster.to_z.xyz);
    let origin = vec3(cluster.to_x.w, cluster.to_y.w, cluster.to_z.w);
#if !RELIGHTS
    let veil = veil_at(project(origin));
#endif
    let mean_response = mean_leaf_light();
    let inverse_ambient = 1.0 / max(shading.ambient.rgb, vec3(1e-4));
    let direct = select(vec3(0.0), shading.light_color.rgb * inverse_ambient, LIT);
    let radius = cluster.radius * camera.pixels_per_unit;
    let inverse_radius = 1.0 / radius;

    var item = lane;
    loop {
        let texel = header.x + min(item, header.y - 1u) * cluster.texels;
        let words = textureLoad(pool, pool_texel(texel), 0);
        var point = unpack_point(words);
        let flat_order = (words.y & 65535u) << 13u;
        point.place.z = select(0.0, point.place.z, SOLID);
        var sizes = vec2(1.0);
#if UNFOLDS
        let life = unpack_life(textureLoad(pool, pool_texel(texel + cluster.texels - 1u), 0).xy);
        sizes = select(sizes, unfolded_by(life, cluster), cluster.texels > 1u);
        point.place += select(vec3(0.0), life.stray * sizes.x, cluster.texels > 1u);
#endif
        let place = origin + point.place * to_view;
        let is_ball = ORNAMENTS & (words.z >> 24u == 255u) & !point.is_wood;
#if RELIGHTS
        let wood_width = select(0.0, cluster.radius * point.ink / point.length, point.is_wood & !point.is_sampled);
        point = relit(point, place, wood_width, select(cluster.staleness, 0.0, is_ball));
#endif
        let seen = project(place);
#if RELIGHTS
        // Such a cluster has grown large, and spans much of the haze.
        let veil = veil_at(seen);
#endif
        let scale = radius * magnification(seen.depth);
        sizes *= select(1.0, presence(seen.depth), SLAB);
        let inks = max(vec2(point.ink), floors * coarseness_of(point));
        let ink = mix(inks.x, select(0.0, inks.y, item < header.z), fading);
        let axis = point.axis * to_view;
        let ahead = (axis.xy + seen.point * (axis.z * camera.inverse_distance)) * inverse_radius;
        let shortened = length(ahead);
        let heading = direction_of(ahead);

        // The more leaves a point stands for, the nearer it comes to their mean (Cook and others, 2007).
        let own_share = min(point.ink / max(ink, 1e-30), 1.0) * select(1.0, 0.3, point.is_sampled);
        let toward = vec2(dot(point.normal, shading.world_light.xyz), dot(point.normal, shading.world_eye.xyz));
        let own_response = (0.15 + 0.85 * abs(toward.x)) * select(vec2(0.0, 1.0), vec2(1.0, 0.0), toward.x * toward.y > 0.0);
        let response = mix(mean_response, own_response, own_share);
        let hue = point.color * inverse_ambient;
        let on_leaf = response.x + response.y * foliage.leaf_translucency * (0.6 + hue * (0.7 / max(max3(hue), 1e-6)));
        // Snow is most of a snowy twig's light, and gets some from any side: see `snowy`.
        let on_bark = mean_light(limb_light(heading, limb_facing(shortened * radius, axis.z)));
        let on_wood = mix(on_bark, 0.25 + 0.5 * on_bark, saturate(3.0 * wood.snow));
        let sky = 1.0 + select(0.0, 0.3 * own_share * point.normal.y * sign(toward.y), LIT & !point.is_wood & (point.exposure > 0.0));
        let light = point.color * (sky + direct * point.exposure * select(on_leaf, vec3(on_wood), point.is_wood));

        let showing = select(mix(1.0, mix(abs(dot(point.normal, cluster.toward_eye)), 1.0, foliage.leaf_foreshortening) / mean_showing(), own_share), 1.0, !SOLID | is_ball);
        let width = ink / point.length * scale * sizes.y;
        let is_true = !point.is_sampled & (ink < 1.01 * point.ink);
        // A limb's pieces overlap, so that no gap shows where they bend.
        let overlap = select(0.0, 0.7 * width * saturate(width - 1.0), is_true);
        let of_wood = (point.length * scale * shortened + overlap) * vec2(1.0, width);
        let leaf = scale * sizes.x;
        let of_leaf = vec2(select(point.length * leaf * max(shortened, foliage.leaf_foreshortening), 0.0, ROUND_LEAVES), ink * leaf * leaf * showing);
        let most_area = select(MOST_POINT_AREA, MOST_TWIG_AREA, LEAVES & point.is_wood & !is_true);
        let size = min(select(of_leaf, of_wood, point.is_wood), vec2(LONGEST_POINT, most_area));

        var blot: Blot;
        blot.middle = among_samples(seen.point);
        let is_pointed = !point.is_wood & !is_ball & !ROUND_LEAVES;
        // Wood that stands for many twigs is a hair as they are. A blot would be too dark, since its ink would hide itself.
        let hair = select(0.0, max(min(size.y / HAIR_WIDTH, LONGEST_HAIR), sqrt(5.0 * size.y)), point.is_wood & !is_true & !MONO);
        let long = max(max(size.x, hair), sqrt(size.y * select(1.2, 2.0, is_pointed)));
        let half = 0.5 * vec2<f32>(tile.size);
        let is_limb = point.is_wood & !point.is_sampled & (point.ink * scale > cluster.widest_wood * point.length);
        let shows = (item < header.y) & all(abs(blot.middle - half) < half + 0.5 * long) & !is_limb;
        blot.extent = heading * select(0.0, long, shows);
        blot.area = select(0.0, size.y, shows);
        blot.taper = select(0.0, 1.2, is_pointed);
        blot.roundness = select(select(0.6, 1.0, is_pointed), 0.0, point.is_wood & is_true);
        let lift = 0.5 * select(long, width, point.is_wood) * cluster.radius / scale;
        blot.word = word_of(select(flat_order, depth_order(cluster.row, seen.depth + lift), SOLID), select(light, rolled_off(light), LIT) * veil.factor + veil.offset);
#if MONO
        // Faint ink is spread over more samples, and is then smooth.
        let is_solid = is_true & (width >= 1.0);
        blot.area *= select(MONO_SPREAD, 1.0, is_solid);
        blot.extent *= max(sqrt(blot.area) / max(long, 1e-6), 1.0);
        blot.word = mono_word(select(1.0 / MONO_SPREAD, OPAQUE_DEPTH, is_solid));
#endif
        blot.dither = unit_of(words.x * GOLDEN + words.y * 0x85ebca6bu);
        draw_blot(blot);
        continuing {
            item += WORKGROUP;
            break if item >= header.y;
        }
    }
}
