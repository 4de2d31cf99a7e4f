// A kept point: one leaf, or a short straight piece of wood, in one texel. See src/engine/kept/mod.rs.
//
// Lengths are in radii of its cluster, and directions are the world's. It holds the light that is the same from every side.

struct Point {
    // From its cluster's base. In a flat tree, z holds the top of its order.
    place: vec3<f32>,
    axis: vec3<f32>,
    normal: vec3<f32>,
    length: f32,
    // Its area times its weight. For a leaf, that is the mean over all directions of view.
    ink: f32,
    // In shade; and the share of direct light that reaches it, over the share of the sky's.
    color: vec3<f32>,
    exposure: f32,
    // The share of the sky's light that its colour has. Only a tree with shadows keeps it.
    sky: f32,
    is_wood: bool,
    // Whether it stands for several.
    is_sampled: bool,
}

// In a tree that has unfolded, a second texel holds this.
struct Life {
    // From its stalk to where it is at full size.
    stray: vec3<f32>,
    // The sizes at which it appears and starts to fall, over the size that stopped growth.
    born: f32,
    dies: f32,
    is_unfolded: bool,
}

const MOST_EXPOSURE: f32 = 16.0;
// The sky's share takes the lowest two bits of x and of y, and spans this many octaves.
const SKY_BITS: u32 = 0x30003u;
const SKY_OCTAVES: f32 = 6.0;

fn to_bits(share: f32, levels: f32) -> u32 {
    return u32(i32(saturate(share) * levels + 0.5));
}

fn from_bits(word: u32, shift: u32, mask: u32) -> f32 {
    return f32(i32((word >> shift) & mask)) * (1.0 / f32(mask));
}

// A line has no sense, so half of an octahedron maps it (Cigolle and others, 2014). The lowest bit is the sense.
fn pack_direction(direction: vec3<f32>, bits: u32) -> u32 {
    let folded = direction.xz * (select(1.0, -1.0, direction.y < 0.0) / max(dot(abs(direction), vec3(1.0)), 1e-20));
    let square = 0.5 + 0.5 * vec2(folded.x + folded.y, folded.x - folded.y);
    let levels = f32((1u << bits) - 1u);
    return u32(direction.y < 0.0) | (to_bits(square.x, levels) << 1u) | (to_bits(square.y, levels) << (bits + 1u));
}

fn unpack_direction(word: u32, bits: u32) -> vec3<f32> {
    let square = vec2(from_bits(word, 1u, (1u << bits) - 1u), from_bits(word, bits + 1u, (1u << bits) - 1u));
    let folded = vec2(square.x + square.y - 1.0, square.x - square.y);
    let direction = vec3(folded.x, 1.0 - abs(folded.x) - abs(folded.y), folded.y);
    return direction * (select(1.0, -1.0, (word & 1u) != 0u) * inverseSqrt(dot(direction, direction)));
}

fn pack_point(point: Point) -> vec4<u32> {
    let place = 0.5 + 0.5 * point.place;
    let color = sqrt(saturate(point.color));
    let across = to_bits(place.x, 65535.0) | (to_bits(place.y, 65535.0) << 16u);
    let sky = to_bits(log2(max(point.sky, 1e-6)) / -SKY_OCTAVES, 15.0);
    return vec4(
        select(across, (across & ~SKY_BITS) | ((sky | (sky << 14u)) & SKY_BITS), SHADOWS),
        to_bits(place.z, 65535.0) | (pack_direction(point.axis, 7u) << 16u) | (u32(point.is_wood) << 31u),
        to_bits(color.r, 255.0) | (to_bits(color.g, 255.0) << 8u) | (to_bits(color.b, 255.0) << 16u) | (to_bits(log2(point.length) / -16.0, 255.0) << 24u),
        to_bits(log2(point.ink) / -32.0, 1023.0) | (to_bits(sqrt(point.exposure / MOST_EXPOSURE), 255.0) << 10u) | (pack_direction(point.normal, 6u) << 18u) | (u32(point.is_sampled) << 31u),
    );
}

fn unpack_point(words: vec4<u32>) -> Point {
    let color = vec3(from_bits(words.z, 0u, 255u), from_bits(words.z, 8u, 255u), from_bits(words.z, 16u, 255u));
    let exposure = from_bits(words.w, 10u, 255u);
    return Point(
        2.0 * vec3(from_bits(words.x, 0u, 65535u), from_bits(words.x, 16u, 65535u), from_bits(words.y, 0u, 65535u)) - 1.0,
        unpack_direction(words.y >> 16u, 7u),
        unpack_direction(words.w >> 18u, 6u),
        exp2(-16.0 * from_bits(words.z, 24u, 255u)),
        exp2(-32.0 * from_bits(words.w, 0u, 1023u)),
        color * color,
        MOST_EXPOSURE * exposure * exposure,
        exp2(-SKY_OCTAVES * from_bits((words.x & 3u) | ((words.x >> 14u) & 12u), 0u, 15u)),
        words.y >> 31u != 0u,
        words.w >> 31u != 0u,
    );
}

// `tag` is a record's: see `tag_of` in grow/unfolding.wgsl.
fn pack_life(stray: vec3<f32>, tag: u32) -> vec2<u32> {
    return vec2(pack2x16snorm(stray.xy), to_bits(0.5 + 0.5 * stray.z, 65535.0) | ((tag / MOST_BATCHED) << 16u));
}

fn unpack_life(words: vec2<u32>) -> Life {
    let ages = exp2(4.0 * vec2(from_bits(words.y, 16u, 127u), from_bits(words.y, 23u, 63u) - 0.5));
    return Life(vec3(unpack2x16snorm(words.x), 2.0 * from_bits(words.y, 0u, 65535u) - 1.0), ages.x, ages.y, words.y >> 29u != 0u);
}

// The share of its area that a leaf shows, as a mean over its poses.
fn mean_showing() -> f32 {
    return select(1.0, 0.5 + 0.5 * foliage.leaf_foreshortening, SOLID);
}

// A point's rank is as if it had this many times less ink.
fn coarseness_of(point: Point) -> f32 {
    return select(1.0, TWIG_COARSENESS, LEAVES & point.is_wood);
}

// The pool is one texture, POOL_COLUMNS wide.
fn pool_texel(place: u32) -> vec2<u32> {
    return vec2(place % POOL_COLUMNS, place / POOL_COLUMNS);
}
