// Random numbers that depend only on (seed, tree, path, purpose). The twin of src/rule/key.rs.

alias Key = vec2<u32>;

// 2^32 over the golden ratio.
const GOLDEN: u32 = 0x9e3779b9u;

// Chris Wellons's lowbias32, from his Hash Function Prospector.
fn mix_bits(input: u32) -> u32 {
    var bits = (input ^ (input >> 16u)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    return bits ^ (bits >> 16u);
}

// Random bits for a cell of a grid.
fn cell_bits(cell: vec2<i32>, seed: u32) -> u32 {
    return mix_bits(u32(cell.x) * GOLDEN + u32(cell.y) * 0x85ebca6bu + seed);
}

fn key_child(key: Key, index: u32) -> Key {
    let first = mix_bits((key.x + (index + 1u) * GOLDEN) ^ key.y);
    return Key(first, (key.y ^ (key.y >> 15u)) * 0x2c1b3c6du + first);
}

fn key_bits(key: Key, purpose: u32) -> u32 {
    return mix_bits((key.y + purpose * GOLDEN) ^ ((key.x << 16u) | (key.x >> 16u)));
}

// Through i32, whose conversion is one instruction everywhere.
fn unit_of(bits: u32) -> f32 {
    return f32(i32(bits >> 8u)) * (1.0 / 16777216.0);
}

fn key_unit(key: Key, purpose: u32) -> f32 {
    return unit_of(key_bits(key, purpose));
}

// Uniform over a span, given as its least value and its range.
fn draw_from(span: vec2<f32>, key: Key, purpose: u32) -> f32 {
    return span.x + span.y * key_unit(key, purpose);
}

// Four coarse uniform draws for the price of one.
fn key_bytes(key: Key, purpose: u32) -> vec4<f32> {
    let bits = vec4(key_bits(key, purpose)) >> vec4(0u, 8u, 16u, 24u);
    return vec4<f32>(vec4<i32>(bits & vec4(255u))) / 255.0;
}

fn key_pick(key: Key, purpose: u32, count: u32) -> u32 {
    return ((key_bits(key, purpose) >> 16u) * count) >> 16u;
}

fn key_normal(key: Key, purpose: u32) -> f32 {
    let radius = sqrt(max(-2.0 * log(1.0 - key_unit(key, purpose)), 0.0));
    return radius * sincos(TAU * key_unit(key, purpose + 1u)).x;
}
