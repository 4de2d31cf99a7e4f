// What the instanced pipelines share: placing a quad, exact edges, and handing a fragment to the accumulators.

// A corner of the box from `low` to `high`, measured along `axis` and across it.
fn quad_corner(vertex: u32, origin: vec2<f32>, axis: vec2<f32>, low: vec2<f32>, high: vec2<f32>) -> vec4<f32> {
    let corner = select(low, high, vec2((vertex & 1u) != 0u, (vertex & 2u) != 0u));
    let point = origin - vec2<f32>(batch.tile_origin) + axis * corner.x + perp(axis) * corner.y;
    let clip = 2.0 * point / vec2<f32>(batch.tile_size) - 1.0;
    return vec4(clip.x, -clip.y, 0.0, 1.0);
}

// Which corner a vertex takes. A quad that is not needed has them all in one place.
fn corner_for(vertex: u32, is_due: bool, bounds: QuadBounds) -> u32 {
    var needed = is_due & !is_hidden(bounds.center, bounds.radius, bounds.order);
#if FRONT_PASS
    needed &= bounds.may_be_front;
#endif
    return select(0u, vertex, needed);
}

fn view_point(fragment: vec4<f32>) -> vec2<f32> {
    return fragment.xy + vec2<f32>(batch.tile_origin);
}

// The exact share of a pixel behind a straight edge with this normal, `inside` pixels past the pixel's middle.
fn edge(inside: f32, normal: vec2<f32>) -> f32 {
    let long = max(abs(normal.x), abs(normal.y));
    let short = max(min(abs(normal.x), abs(normal.y)), 1e-3);
    let corner = max(0.5 * (long + short) - abs(inside), 0.0);
    let beyond = select(corner * corner / (2.0 * long * short), 0.5 - abs(inside) / long, corner > short);
    return select(beyond, 1.0 - beyond, inside > 0.0);
}

// The share within `radius` of a line that is `away` pixels off. A hair-thin line takes the slope of `edge`, since
// the difference would be lost to rounding.
fn band(away: f32, radius: f32, normal: vec2<f32>) -> f32 {
    let wide = max(radius, 0.01);
    return (edge(wide - away, normal) - edge(-wide - away, normal)) * (radius / wide);
}

#if FRONT_PASS
struct Drawn {
    @builtin(frag_depth) depth: f32,
}

// The depth test keeps the greatest order. Floats compare as their bits do.
fn deposit(fragment: vec4<f32>, shape_coverage: f32, ink: Ink) -> Drawn {
    return Drawn(select(0.0, bitcast<f32>(ink.order + DEPTH_BITS), shape_coverage * ink.color.a >= 0.995));
}

fn nothing() -> Drawn {
    return Drawn(0.0);
}
#else
struct Drawn {
    @location(0) unused: vec4<f32>,
}

fn nothing() -> Drawn {
    return Drawn(vec4(0.0));
}

fn deposit(fragment: vec4<f32>, shape_coverage: f32, painted: Ink) -> Drawn {
    var ink = painted;
    ink.color = saturate(ink.color);
    let pixel = vec2<i32>(fragment.xy);
    let coverage = shape_coverage * ink.color.a;
    var veil = fragment_at(pixel, optical_depth(max(coverage, 0.0)) * ink.weight, ink);
#if !MONO
    // A looser test than the front pass's, so that rounding cannot leave a front without a colour.
    let front = front_at(pixel);
    if veil.sums.y != 0u && coverage >= 0.99 && max(ink.order, front) - min(ink.order, front) <= ORDER_SLACK {
        // Four steps to each 8-bit level keep a flat colour exact.
        let steps = vec3<u32>(vec3<i32>(to_srgb(ink.color.rgb) * 1020.0 + 0.5));
        atomicMax(&pixels[pixel_index(pixel)], 1u << 30u | steps.g << 20u | steps.r << 10u | steps.b);
        veil.sums.y = 0u;
    }
#endif
    if veil.sums.y != 0u {
        add_fragment(veil);
    }
    return nothing();
}
#endif
