// The arithmetic of formulas, mirroring src/schema/formula/ops.rs. Needs `sincos`.
//
// WGSL promises nothing about infinities, NaN, or a built-in outside its domain. So ordinary numbers beyond FX_LIMIT
// stand in for them, and no built-in's result is used outside its domain. The stand-ins are whole numbers and
// FX_UNDEFINED may have either sign, so `-`, `abs`, `floor`, `ceil` and `round` need no wrapper.

struct FormulaInput {
    x: f32,
    y: f32,
    z: f32,
    tree: f32,
    time: f32,
    length: f32,
    random: f32,
    tree_random: f32,
    draw: f32,
}

const FX_LIMIT: f32 = 1e30;
const FX_INFINITY: f32 = 1e36;
const FX_UNDEFINED: f32 = 1e37;
const FX_PI: f32 = 3.14159265;

fn fx_is_finite(a: f32) -> bool {
    return abs(a) <= FX_LIMIT;
}

fn fx_is_undefined(a: f32) -> bool {
    return abs(a) > 2.0 * FX_INFINITY;
}

fn fx_overflow(a: f32) -> f32 {
    return select(sign(a) * FX_INFINITY, a, fx_is_finite(a));
}

fn fx_finite_or_zero(a: f32) -> f32 {
    return select(0.0, a, fx_is_finite(a));
}

// `result`, unless the operand was undefined.
fn fx_from(a: f32, result: f32) -> f32 {
    return select(result, FX_UNDEFINED, fx_is_undefined(a));
}

fn fx_from_both(a: f32, b: f32, result: f32) -> f32 {
    return fx_from(max(abs(a), abs(b)), result);
}

// Goes by the bits, because a compiler may assume that no float is infinite or NaN.
fn fx_input(a: f32) -> f32 {
    let bits = bitcast<u32>(a);
    let magnitude = bits & 0x7fffffffu;
    let infinity = select(FX_INFINITY, -FX_INFINITY, bits != magnitude);
    let limit = FX_LIMIT;
    return select(select(a, infinity, magnitude > bitcast<u32>(limit)), FX_UNDEFINED, magnitude > 0x7f800000u);
}

fn fx_add(a: f32, b: f32) -> f32 {
    let infinities_cancel = a == -b && !fx_is_finite(a);
    return fx_from_both(a, b, select(fx_overflow(a + b), FX_UNDEFINED, infinities_cancel));
}

fn fx_subtract(a: f32, b: f32) -> f32 {
    return fx_add(a, -b);
}

fn fx_multiply(a: f32, b: f32) -> f32 {
    // Scaled down first, the product cannot overflow.
    let fits = fx_is_finite(max(abs(a), abs(b))) && abs(a * 1e-18) * abs(b * 1e-18) <= 1e-6;
    let product = select(sign(a) * sign(b) * FX_INFINITY, a * b, fits);
    return select(fx_from_both(a, b, product), 0.0, a == 0.0 || b == 0.0);
}

fn fx_square(a: f32) -> f32 {
    return fx_from(a, select(FX_INFINITY, a * a, abs(a) <= 1e15));
}

fn fx_divide(a: f32, b: f32) -> f32 {
    if fx_is_undefined(max(abs(a), abs(b))) || (a == 0.0 && b == 0.0) {
        return FX_UNDEFINED;
    }
    if !fx_is_finite(b) {
        return select(FX_UNDEFINED, 0.0, fx_is_finite(a));
    }
    if b == 0.0 || !fx_is_finite(a) || abs(a) * (1.0 / FX_LIMIT) > abs(b) {
        return select(FX_INFINITY, -FX_INFINITY, (a < 0.0) != (b < 0.0));
    }
    // GPUs multiply by a reciprocal, which would make floor(41 / 41) zero.
    let quotient = a / b;
    let whole = round(quotient);
    return select(quotient, whole, whole * b == a);
}

fn fx_modulo(a: f32, b: f32) -> f32 {
    let quotient = fx_divide(a, b);
    if !fx_is_finite(quotient) || !fx_is_finite(b) {
        return FX_UNDEFINED;
    }
    return clamp(a - floor(quotient) * b, min(b, 0.0), max(b, 0.0));
}

fn fx_power(a: f32, b: f32) -> f32 {
    if fx_is_undefined(max(abs(a), abs(b))) || (a < 0.0 && (b != floor(b) || !fx_is_finite(b))) {
        return FX_UNDEFINED;
    }
    var magnitude = 1.0;
    if b != 0.0 && abs(a) != 1.0 {
        let exponent = fx_multiply(b, fx_log2(abs(a)));
        magnitude = fx_overflow(exp2(clamp(exponent, -200.0, 101.0)));
        // Whole powers of whole numbers are whole, which `==` and `%%` can tell.
        magnitude = select(magnitude, round(magnitude), b > 0.0 && a == floor(a) && b == floor(b));
    }
    let odd = floor(b * 0.5) != b * 0.5;
    return select(magnitude, -magnitude, a < 0.0 && odd);
}

fn fx_sqrt(a: f32) -> f32 {
    let root = select(FX_INFINITY, sqrt(abs(a)), fx_is_finite(a));
    let whole = round(root);
    return fx_from(a, select(select(root, whole, fx_square(whole) == a), FX_UNDEFINED, a < 0.0));
}

fn fx_exp(a: f32) -> f32 {
    return fx_from(a, fx_overflow(exp(clamp(a, -200.0, 70.0))));
}

fn fx_scaled_log2(a: f32, scale: f32) -> f32 {
    if a < 0.0 || fx_is_undefined(a) {
        return FX_UNDEFINED;
    }
    if a == 0.0 || !fx_is_finite(a) {
        return select(FX_INFINITY, -FX_INFINITY, a == 0.0);
    }
    return select(log2(max(a, 1.1754944e-38)) * scale, 0.0, a == 1.0);
}

fn fx_log(a: f32) -> f32 {
    return fx_scaled_log2(a, 0.69314718);
}

fn fx_log2(a: f32) -> f32 {
    return fx_scaled_log2(a, 1.0);
}

fn fx_log10(a: f32) -> f32 {
    return fx_scaled_log2(a, 0.30103);
}

// (cos, sin). A turn is taken off in two parts, the first short enough for its multiples to be exact.
fn fx_circle(radians: f32) -> vec2<f32> {
    let turns = round(radians * (0.5 / FX_PI));
    let reduced = clamp((radians - turns * 6.28125) - turns * 1.9353072e-3, -FX_PI, FX_PI);
    return select(vec2(FX_UNDEFINED), clamp(sincos(reduced), vec2(-1.0), vec2(1.0)), fx_is_finite(radians));
}

fn fx_sin(a: f32) -> f32 {
    return fx_circle(a).y;
}

fn fx_cos(a: f32) -> f32 {
    return fx_circle(a).x;
}

// The other side of a right triangle whose hypotenuse is 1. The built-in asin and acos may be off by 1e-4 and more.
fn fx_other_side(a: f32) -> f32 {
    return fx_sqrt(fx_multiply(1.0 - a, 1.0 + a));
}

fn fx_asin(a: f32) -> f32 {
    return fx_atan2(a, fx_other_side(a));
}

fn fx_acos(a: f32) -> f32 {
    return fx_atan2(fx_other_side(a), a);
}

fn fx_atan(a: f32) -> f32 {
    return fx_atan2(a, 1.0);
}

// By octants: the built-in is unspecified on the axes.
fn fx_atan2(y: f32, x: f32) -> f32 {
    let near = min(abs(x), abs(y));
    let far = max(abs(x), abs(y));
    var angle = select(atan(near / far), 0.0, near == 0.0 || (fx_is_finite(near) && !fx_is_finite(far)));
    angle = select(angle, 0.5 * FX_PI - angle, abs(y) > abs(x));
    angle = select(angle, FX_PI - angle, x < 0.0);
    return fx_from_both(y, x, select(angle, -angle, y < 0.0));
}

// Some drivers compute tanh from exponentials, which overflow far from zero and cancel near it.
fn fx_tanh(a: f32) -> f32 {
    let t = clamp(a, -10.0, 10.0);
    return fx_from(a, select(clamp(tanh(t), -1.0, 1.0), t - t * t * t / 3.0, abs(t) < 0.04));
}

fn fx_sign(a: f32) -> f32 {
    return fx_from(a, sign(a));
}

fn fx_smooth(a: f32) -> f32 {
    let t = saturate(a);
    return fx_from(a, t * t * (3.0 - 2.0 * t));
}

fn fx_min(a: f32, b: f32) -> f32 {
    return fx_from_both(a, b, min(a, b));
}

fn fx_max(a: f32, b: f32) -> f32 {
    return fx_from_both(a, b, max(a, b));
}

fn fx_less(a: f32, b: f32) -> f32 {
    return fx_from_both(a, b, f32(a < b));
}

fn fx_less_or_equal(a: f32, b: f32) -> f32 {
    return fx_from_both(a, b, f32(a <= b));
}

fn fx_equal(a: f32, b: f32) -> f32 {
    return fx_from_both(a, b, f32(a == b));
}

fn fx_if_else(test: f32, yes: f32, no: f32) -> f32 {
    return fx_from(test, select(no, yes, test != 0.0));
}

fn fx_draw(seed: f32, number: f32) -> f32 {
    var bits = u32(i32(seed)) + u32(i32(number)) * 0x9e3779b9u;
    bits = (bits ^ (bits >> 16u)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    return f32(i32(bits >> 8u)) * (1.0 / 16777216.0);
}
