// Seeded value noise, from 0 to 1. Needs key.wgsl.

fn lattice(cell: vec2<i32>, seed: u32) -> f32 {
    return unit_of(cell_bits(cell, seed));
}

// `ridge_noise` in src/engine/setup/terrain.rs is the twin.
fn noise1(x: f32, seed: u32) -> f32 {
    let cell = i32(floor(x));
    let f = fract(x);
    return mix(lattice(vec2(cell, 0), seed), lattice(vec2(cell + 1, 0), seed), f * f * (3.0 - 2.0 * f));
}

fn noise2(p: vec2<f32>, seed: u32) -> f32 {
    let cell = vec2<i32>(floor(p));
    let f = fract(p);
    let w = f * f * (3.0 - 2.0 * f);
    let low = mix(lattice(cell, seed), lattice(cell + vec2(1, 0), seed), w.x);
    return mix(low, mix(lattice(cell + vec2(0, 1), seed), lattice(cell + vec2(1, 1), seed), w.x), w.y);
}

// Octaves of noise, each turned so that no lattice shows. `gain` is the strength of one over the one before.
fn fractal(point: vec2<f32>, octaves: u32, gain: f32, seed: u32) -> f32 {
    var p = point;
    var sum = 0.0;
    var total = 0.0;
    var strength = 1.0;
    for (var octave = 0u; octave < octaves; octave++) {
        p = rotate(p, vec2(0.8, 0.6));
        sum += strength * noise2(p, seed + octave * 0x632be5abu);
        total += strength;
        strength *= gain;
        p = p * 2.03 + 7.3;
    }
    return sum / total;
}
