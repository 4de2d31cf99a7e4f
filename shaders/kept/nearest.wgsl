// The kept tree's picture: one word for each sample, which holds the nearest mark's depth and then its colour. So one
// atomic maximum is the depth test and the write (Schütz, Kerbl and Wimmer, 2021). Samples lie at the corners of pixels.
// For a tree of one colour, a word is a sum of optical depths, as in draw/mono.wgsl.

@bind var<storage, read_write> nearest: array<atomic<u32>>;

// The ten bits of an order that matter most. Only a flat tree or a painted forest needs those of the row.
fn depth_bits(order: u32) -> u32 {
    return clamp(select(order >> 19u, (order >> 16u) & 1023u, SOLID && (WORLD || !FOREST)), 1u, 1023u);
}

fn word_of(order: u32, light: vec3<f32>) -> u32 {
    let levels = vec3<u32>(vec3<i32>(to_srgb(light) * vec3(127.0, 255.0, 127.0) + 0.5));
    return (depth_bits(order) << 22u) | (levels.b << 15u) | (levels.r << 8u) | levels.g;
}

fn mono_word(depth: f32) -> u32 {
    return u32(i32(min(depth, OPAQUE_DEPTH) * SAMPLE_ONE + 0.5));
}

// The item that a workgroup takes. Neighbours in a list cost about the same, and a CPU gives each core one run of
// workgroups, so they are dealt out by a prime that is greater than any count.
fn dealt(group: vec3<u32>, groups: vec3<u32>) -> u32 {
    return group.x * 65537u % groups.x;
}

// From a point of the picture to the samples, whose middles are at halves.
fn among_samples(point: vec2<f32>) -> vec2<f32> {
    return point + 0.5 - vec2<f32>(tile.origin);
}

fn put(sample: vec2<i32>, word: u32, is_due: bool) {
    if is_due & in_tile(sample) {
#if MONO
        atomicAdd(&nearest[pixel_index(sample)], word);
#else
        atomicMax(&nearest[pixel_index(sample)], word);
#endif
    }
}

// A mark takes a sample that it mostly covers. One that is translucent or thin takes it by chance.
fn put_ink(sample: vec2<i32>, coverage: f32, ink: Ink, is_thin: bool) {
    let least = select(0.5, chance_at(sample, ink.dither), is_thin | (ink.color.a < 0.99));
    let word = select(word_of(ink.order, ink.color.rgb), mono_word(optical_depth(coverage * ink.color.a)), MONO);
    put(sample, word, coverage * ink.color.a > select(least, 0.0, MONO));
}

// For the few marks that are quads.
struct Drawn {
    @location(0) unused: vec4<f32>,
}

fn deposit(fragment: vec4<f32>, coverage: f32, ink: Ink) -> Drawn {
    put_ink(vec2<i32>(fragment.xy), coverage, ink, false);
    return Drawn();
}

// What lies between the eye and some marks that are close together: their light is multiplied, then added to.
struct Veil {
    factor: f32,
    offset: vec3<f32>,
}

fn veil_at(seen: Projected) -> Veil {
    let offset = veiled(vec4(0.0), seen.point, seen.depth).rgb;
    return Veil(veiled(vec4(1.0), seen.point, seen.depth).g - offset.g, offset);
}
