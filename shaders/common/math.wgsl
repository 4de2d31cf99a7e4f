// Trigonometry and colour encoding.

const PI: f32 = 3.14159265359;
const TAU: f32 = 6.28318530718;

// (cos, sin) to about 1e-7. WGSL's own promise only 2^-11, which would compound with depth.
fn sincos(radians: f32) -> vec2<f32> {
    let halves = round(radians / PI);
    let x = radians - halves * PI;
    let s = x * x;
    let sine = x * (1.0 + s * (-1.6666666667e-1 + s * (8.3333333e-3 + s * (-1.984125e-4 + s * (2.7553e-6 - s * 2.45e-8)))));
    let cosine = 1.0 + s * (-0.5 + s * (4.1666664e-2 + s * (-1.3888397e-3 + s * (2.47609e-5 - s * 2.605e-7))));
    return vec2(cosine, sine) * select(1.0, -1.0, (i32(halves) & 1) != 0);
}

// Turns anticlockwise by a (cos, sin).
fn rotate(v: vec2<f32>, by: vec2<f32>) -> vec2<f32> {
    return vec2(v.x * by.x - v.y * by.y, v.x * by.y + v.y * by.x);
}

fn perp(v: vec2<f32>) -> vec2<f32> {
    return vec2(-v.y, v.x);
}

fn cross2(a: vec2<f32>, b: vec2<f32>) -> f32 {
    return a.x * b.y - a.y * b.x;
}

fn direction_of(v: vec2<f32>) -> vec2<f32> {
    let square = dot(v, v);
    return select(vec2(1.0, 0.0), v * inverseSqrt(max(square, 1e-30)), square > 1e-30);
}

// The weights of a quadratic Bézier's three points.
fn bezier_weights(t: f32) -> vec3<f32> {
    return vec3((1.0 - t) * (1.0 - t), 2.0 * t * (1.0 - t), t * t);
}

fn max3(v: vec3<f32>) -> f32 {
    return max(v.x, max(v.y, v.z));
}

fn to_srgb(light: vec3<f32>) -> vec3<f32> {
    let c = saturate(light);
    return select(1.055 * pow(max(c, vec3(1e-6)), vec3(1.0 / 2.4)) - 0.055, 12.92 * c, c <= vec3(0.0031308));
}

fn from_srgb(c: vec3<f32>) -> vec3<f32> {
    return select(pow((c + 0.055) / 1.055, vec3(2.4)), c / 12.92, c <= vec3(0.04045));
}
