// Aerial perspective: the air and the low mist between the eye and a point. Each thins exponentially with height, so its
// optical depth along a ray has a closed form. Lengths are in heights of the main tree.

// The height in which the air thins by a factor of e, and how strongly it scatters each colour.
const AIR_HEIGHT: f32 = 130.0;
const AIR_HUE: vec3<f32> = vec3(0.68, 1.03, 1.38);

// Mist is thin within about this distance of the eye, which keeps the nearest trees dark.
const CLEARING: f32 = 6.0;

// The mean of e^-h between two values of h. It grows no thicker below 0.
fn mean_density(first: f32, second: f32) -> f32 {
    let low = min(first, second);
    let span = max(abs(second - first), 1e-3);
    let under = clamp(-low, 0.0, span);
    return (under + exp(-max(low, 0.0)) * (1.0 - exp(under - span))) / span;
}

// Mist lies in banks, from about 0.2 to 1.8 times its mean.
fn mist_banks(place: vec2<f32>) -> f32 {
    let bend = sincos(0.11 * place.x + 0.07 * place.y);
    return 1.0 + 0.8 * sincos(0.13 * place.y - 0.05 * place.x + 1.7 * bend.y).y * (0.6 + 0.4 * bend.x);
}

// The haze's own colour in a unit direction. Its lobe is Henyey and Greenstein's, with g = 0.65, and 1 at its peak.
fn haze_color(direction: vec3<f32>) -> vec3<f32> {
    let lobe = 0.1225 / (1.4225 - 1.3 * dot(direction, haze.toward));
    return haze.color + haze.glow * (lobe * sqrt(lobe));
}

// A colour at this offset from the eye, behind this share of the air and the mist. A mirrored eye is under the water, but its light
// has come through the air above.
fn behind_haze(color: vec3<f32>, offset: vec3<f32>, share: f32) -> vec3<f32> {
    let distance = max(length(offset), 1e-20);
    let heights = vec2(haze.eye.y, haze.eye.y + offset.y);
    let in_mist = (heights - haze.mist_level) * haze.mist_thinning;
    let banks = mix(mist_banks(haze.eye.xz + offset.xz), 1.0, saturate(distance / 200.0));
    let mist = haze.mist * mean_density(in_mist.x, in_mist.y) * banks * distance * distance / (distance * distance + CLEARING * CLEARING);
    let air = haze.air * mean_density(heights.x / AIR_HEIGHT, heights.y / AIR_HEIGHT);
    return mix(haze_color(offset / distance), color, exp(-distance * share * (air * AIR_HUE + mist)));
}
