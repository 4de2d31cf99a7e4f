// The land as a height field. The twin of src/engine/setup/land.rs, which says what each part is.
//
// Lengths are in heights of the main tree, whose foot is the origin. A place is a world point's x and z. Octaves fade out
// before they are shorter than `finest`, and the loops end there.

// As `finest`, it ends a loop at its first round, which is how a CPU can be spared what would not show.
const UNSEEN: f32 = 1e6;

fn slope_from(cell: vec2<i32>, off: vec2<f32>, seed: u32) -> f32 {
    let bits = cell_bits(cell, seed);
    return dot(vec2<f32>(bitcast<vec2<i32>>(vec2(bits << 16u, bits))), off);
}

// Gradient noise (Perlin, 2002), with a deviation of about 0.2.
fn perlin(point: vec2<f32>, seed: u32) -> f32 {
    let cell = vec2<i32>(floor(point));
    let off = fract(point);
    let fade = off * off * off * (off * (6.0 * off - 15.0) + 10.0);
    let low = mix(slope_from(cell, off, seed), slope_from(cell + vec2(1, 0), off - vec2(1.0, 0.0), seed), fade.x);
    let high = mix(slope_from(cell + vec2(0, 1), off - vec2(0.0, 1.0), seed), slope_from(cell + 1, off - 1.0, seed), fade.x);
    return mix(low, high, fade.y) * (1.0 / 2147483648.0);
}

// 2.1 times finer, and turned.
fn next_octave(point: vec2<f32>) -> vec2<f32> {
    return rotate(point, vec2(1.68, 1.26)) + 0.37;
}

fn resolved(wavelength: f32, finest: f32) -> f32 {
    return saturate(wavelength / finest - 1.0);
}

// Up to `count` octaves from this wavelength down, each `gain` times as strong as the last.
fn octaves(place: vec2<f32>, longest: f32, count: u32, gain: f32, finest: f32, seed: u32) -> f32 {
    var point = place / longest + 0.37;
    var wavelength = longest;
    var strength = 1.0;
    var sum = 0.0;
    var octave = 0u;
    loop {
        sum += strength * resolved(wavelength, finest) * perlin(point, seed + octave);
        continuing {
            point = next_octave(point);
            wavelength /= 2.1;
            strength *= gain;
            octave++;
            break if octave == count || wavelength < finest;
        }
    }
    return sum;
}

fn inland(place: vec2<f32>, finest: f32) -> f32 {
#if WATER
    let headland = 0.4 + 0.3 * max(place.x, 0.0) - length(vec2(min(place.x, 0.0), place.y));
    let spit = 0.2 - 0.12 * min(place.x, 0.0) - length(vec2(max(place.x, 0.0), place.y));
    let plain = select(max(spit, distance(place, vec2(6.0, -3.0)) - 22.0), headland, relief.headland > 0.0);
    return plain + select(0.5, 0.8, relief.headland > 0.0) * octaves(place, 1.6, 5u, 0.55, finest, relief.seed + 40u) * min(0.7 * length(place), 1.0);
#else
    return HORIZON;
#endif
}

fn rolling(place: vec2<f32>, finest: f32) -> f32 {
    var point = place / 70.0 + 0.37;
    var wavelength = 70.0;
    var sum = 0.0;
    var octave = 0u;
    loop {
        sum += wavelength * resolved(wavelength, finest) * perlin(point, relief.seed + octave) * eased(length(place) / wavelength);
        continuing {
            point = next_octave(point);
            wavelength /= 2.1;
            octave++;
            break if octave == 6u || wavelength < finest;
        }
    }
    return relief.swell * sum;
}

fn mountains(place: vec2<f32>, finest: f32) -> f32 {
    let rise = eased((length(place) - 120.0) / 700.0);
    var point = place / 520.0 + 0.37;
    var wavelength = 520.0;
    var strength = 1.0;
    var weight = 1.0;
    var sum = 0.0;
    var octave = 0u;
    loop {
        let crest = 1.0 - 2.2 * abs(perlin(point, relief.seed + 20u + octave));
        let ridge = crest * crest * weight;
        sum += ridge * strength * resolved(wavelength, finest);
        weight = min(1.3 * ridge, 1.0);
        continuing {
            point = next_octave(point);
            wavelength /= 2.1;
            strength *= 0.47;
            octave++;
            break if octave == 10u || wavelength < finest || rise == 0.0;
        }
    }
    return relief.peaks * rise * 0.6 * sum;
}

fn foothills(place: vec2<f32>) -> f32 {
    let distance = max(length(place), 1.0);
    let octave = log2(distance);
    let noise = perlin(place / distance * (0.7 * octave + 1.5), relief.seed + 80u);
    let ring = clamp((octave - 5.0) / 1.3 + 0.3 * noise, 0.0, 3.0);
    let fall = relief.foothills.y;
    let crest = 0.3 * fall + relief.foothills.x * distance * (0.25 + 0.25 * ring) * max(1.0 + 2.2 * noise, 0.0);
    return 0.7 * fall * eased(distance / 50.0 - 0.25) + eased(1.0 - abs(2.0 * fract(ring) - 1.0)) * crest;
}

fn crags(place: vec2<f32>, down: f32, finest: f32) -> f32 {
    let rough = saturate(down * (1.0 + 2.2 * octaves(place, 0.8, 6u, 0.62, finest, relief.seed + 50u) * (1.0 - down)));
    let fallen = rough * (2.0 - rough);
    return fallen - 0.034 * sincos(LEDGES * fallen).y;
}

fn land_height(place: vec2<f32>, finest: f32) -> f32 {
    let square = dot(place, place);
    let fall = dot(relief.knoll, square / (square + relief.knoll_squares));
    let edge = inland(place, finest);
    let top = (max(rolling(place, finest), relief.floor) + foothills(place) + mountains(place, finest)) * eased(edge / (2.0 + 0.1 * length(place)));
    let down = saturate(-edge / max(relief.bank, 1e-3));
#if CLIFF
    return top - fall - relief.depth * crags(place, down, finest);
#else
    return top - fall - relief.depth * eased(down);
#endif
}

fn open_to_light(point: vec3<f32>, toward: vec3<f32>) -> f32 {
    var distance = 0.6;
    var least = 1.0;
    var step = 0u;
    loop {
        let there = point + toward * distance;
#if REDUCED
        least = min(least, (there.y - land_height(there.xz, distance)) / distance);
        distance *= SHADOW_STRIDE * SHADOW_STRIDE;
        step++;
#else
        least = min(least, (there.y - land_height(there.xz, 0.25 * distance)) / distance);
        distance *= SHADOW_STRIDE;
#endif
        // The land is nowhere higher than this.
        let highest = 1.2 * relief.peaks * eased((length(there.xz) + 4.0 * distance - 120.0) / 700.0) + 30.0 * relief.swell + relief.foothills.x * min(4.0 * distance + length(there.xz), 600.0);
        step = select(step + 1u, SHADOW_STEPS, there.y > highest);
        continuing {
            break if step == SHADOW_STEPS;
        }
    }
    return eased(0.5 + least / 0.04);
}
