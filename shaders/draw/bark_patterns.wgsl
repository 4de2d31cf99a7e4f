// The kinds of bark. Each takes a place on a limb: the angle about it, and the *rounds* along it (see src/tree/bark.rs).
// Each detail fades out before it is finer than the pixels, of which `radius` are in the limb's radius. A kept tree's limbs
// have only the coarsest.

struct Bark {
    // About 0 on the whole, and down to -1 in a crack.
    height: f32,
    // The tangents of the surface's tilt, about the limb and along it.
    slope: vec2<f32>,
    // How far it takes `wood.mark_color`.
    mark: f32,
}

// A round is this many radii long.
const ROUND: f32 = 6.0;

// Value noise about 0, with its two derivatives.
fn bumps(p: vec2<f32>, seed: u32) -> vec3<f32> {
    let cell = vec2<i32>(floor(p));
    let f = fract(p);
    let w = f * f * (3.0 - 2.0 * f);
    let left = vec2(lattice(cell, seed), lattice(cell + vec2(0, 1), seed));
    let rise = vec2(lattice(cell + vec2(1, 0), seed), lattice(cell + vec2(1, 1), seed)) - left;
    let rows = left + rise * w.x;
    return vec3(mix(rows.x, rows.y, w.y) - 0.5, vec2(mix(rise.x, rise.y, w.y), rows.y - rows.x) * 6.0 * f * (1.0 - f));
}

// How much shows of a detail that needs a limb of this radius.
fn shown_at(radius: f32, least: f32) -> f32 {
    return saturate(radius / least - 0.4);
}

// Roughness at three sizes, the first with so many bumps in a radius each way. It gives a height and its slope.
fn roughness(place: vec2<f32>, radius: f32, counts: vec2<f32>) -> vec3<f32> {
#if LIMBS
    return vec3(0.0);
#else
    let point = place * vec2(1.0, ROUND) * counts;
    let least = 1.6 * max(counts.x, counts.y);
    var sum = bumps(point, 2u) * shown_at(radius, least) + 0.7 * bumps(point * vec2(2.9, 3.7), 3u) * shown_at(radius, 3.0 * least);
#if CLOSE_BARK
    sum += 0.5 * bumps(point * vec2(11.0, 17.0), 6u) * shown_at(radius, 12.0 * least);
#endif
    return sum * vec3(1.0, counts / max(counts.x, counts.y));
#endif
}

#if PLATED_BARK
// Long plates in staggered columns, with deep cracks between them.
fn bark_pattern(place: vec2<f32>, radius: f32, drift: f32, foot: f32) -> Bark {
    let point = place * vec2(3.2, 1.15 * ROUND);
    let rough = roughness(place, radius, vec2(9.0, 7.0));
    let across = point.x + 1.1 * noise2(point * vec2(0.6, 1.1), 4u) + 0.22 * rough.x;
    let column = i32(floor(across));
    let along = point.y * (0.7 + 0.6 * lattice(vec2(column, 1), 5u)) + 0.5 * fract(across) * (lattice(vec2(column, 2), 5u) - 0.5) + 7.0 * lattice(vec2(column, 0), 5u) + 0.2 * rough.x;
    let off = fract(vec2(across, along)) - 0.5;
    let edges = saturate((0.5 - abs(off)) * vec2(4.5, 11.0));
    let crack = 1.0 - eased(edges.x) * eased(edges.y);
    let tone = lattice(vec2(column, i32(floor(along))), 7u) - 0.5;
    let shown = shown_at(radius, 6.0);
    let slope = -sign(off) * 4.0 * edges * (1.0 - edges) * shown + 0.45 * rough.yz;
    return Bark((0.25 - 0.8 * crack + 0.7 * tone) * shown + 0.8 * rough.x, slope, crack * crack * shown);
}
#elif SMOOTH_BARK
// Mottled, with faint wrinkles that run round the limb and shallow flutes that run along it.
fn bark_pattern(place: vec2<f32>, radius: f32, drift: f32, foot: f32) -> Bark {
    let flutes = bumps(place * vec2(2.4, 0.25 * ROUND), 1u) * shown_at(radius, 4.0);
    let rough = roughness(place, radius, vec2(4.0, 13.0));
    let mottle = noise2(place * vec2(2.0, 1.3 * ROUND) + 0.7 * rough.x, 4u);
    return Bark(0.5 * flutes.x + 0.35 * rough.x, vec2(0.45 * flutes.y, 0.0) + 0.16 * rough.yz, smoothstep(0.35, 1.0, mottle + 0.25 * rough.x) * shown_at(radius, 5.0));
}
#elif PAPERY_BARK || BANDED_BARK
// Lenticels are dashes across the limb. A birch also has dark scars, and a dark and broken foot.
fn bark_pattern(place: vec2<f32>, radius: f32, drift: f32, foot: f32) -> Bark {
    let point = place * vec2(1.0, ROUND);
    let rough = roughness(place, radius, vec2(7.0, 9.0));
#if LIMBS
    let dashes = 0.0;
#else
    let dashes = smoothstep(0.68, 0.82, noise2(point * vec2(2.2, 13.0), 1u) + 0.12 * rough.x) * shown_at(radius, 9.0);
#endif
#if PAPERY_BARK
    let patches = noise2(point * vec2(1.0, 2.1), 4u) + 0.35 * rough.x + 0.2 * dashes + 0.55 * foot;
    let scars = smoothstep(0.72, 0.82, patches) * shown_at(radius, 1.8);
    return Bark(0.12 * rough.x + scars * (1.5 * rough.x - 0.2), rough.yz * (0.08 + 0.7 * scars), max(scars, 0.75 * dashes));
#else
    let bands = bumps(point * vec2(0.5, 3.5), 4u) * shown_at(radius, 5.0);
    return Bark(0.7 * bands.x + rough.x * (0.3 + dashes), vec2(0.0, 0.25 * bands.z) + rough.yz * (0.12 + 0.5 * dashes), dashes);
#endif
}
#elif RINGED_BARK
// The scars of old fronds, each with a lip, over upright fibres.
fn bark_pattern(place: vec2<f32>, radius: f32, drift: f32, foot: f32) -> Bark {
    let rough = roughness(place, radius, vec2(16.0, 2.5));
    let ring = fract(place.y * 1.6 * ROUND + 0.7 * noise2(place * vec2(0.6, ROUND), 4u) + 0.1 * rough.x);
    let shown = shown_at(radius, 3.5);
    let groove = bell(7.0 * (ring - 0.5)) * shown;
    return Bark(0.12 * shown - 0.5 * groove + 0.6 * rough.x, vec2(0.0, 8.0 * (ring - 0.5) * groove) + 0.35 * rough.yz, groove);
}
#else
// Furrows that run along the limb, and meet and part.
fn bark_pattern(place: vec2<f32>, radius: f32, drift: f32, foot: f32) -> Bark {
    let wander = noise2(vec2(place.x * 1.5 + drift, place.y * 4.0), 4u) - 0.5;
    let point = vec2(place.x * 5.0 + 1.6 * wander + 2.0 * drift, place.y * 4.0);
    let rough = roughness(point / vec2(5.0, 4.0), radius, vec2(15.0, 5.0));
    let coarse = bumps(point, 1u);
    let ridge = coarse.x + 0.11 * rough.x;
    // It rises steeply from the furrow, and levels out.
    let rise = saturate(abs(ridge) * 3.4);
    let shown = shown_at(radius, 8.0);
    let slope = coarse.yz * vec2(1.5, 0.3) * (clamp(ridge * radius * 0.2, -1.0, 1.0) * (1.0 - rise) * shown) + 0.5 * rough.yz;
    return Bark((1.3 * rise * (2.0 - rise) - 0.9) * shown + 0.8 * rough.x, slope, (1.0 - rise) * (1.0 - rise) * shown);
}
#endif
