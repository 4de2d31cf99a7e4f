// Hands a quad's fragments to the fronts, or to the accumulators.

// Which corner a vertex takes. A quad that is not needed has them all in one place.
fn corner_for(vertex: u32, is_due: bool, bounds: QuadBounds) -> u32 {
    var needed = is_due & !is_hidden(bounds.center, bounds.radius, bounds.order);
#if FRONT_PASS
    needed &= bounds.may_be_front;
#endif
    return select(0u, vertex, needed);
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
    let gap = max(ink.order, front) - min(ink.order, front);
    if coverage >= 0.99 && gap <= LOOSE_SLACK && front != 0u && ink.order + ORDER_SLACK >= guide_at(pixel).w {
        // Four steps to each 8-bit level keep a flat colour exact. The closest match wins.
        let steps = vec3<u32>(vec3<i32>(to_srgb(ink.color.rgb) * 1020.0 + 0.5));
        let is_front = gap <= ORDER_SLACK;
        atomicMax(&pixels[pixel_index(pixel)], select(1u, 2u, is_front) << 30u | steps.g << 20u | steps.r << 10u | steps.b);
        veil.sums.y *= u32(!is_front);
    }
#endif
    if veil.sums.y != 0u {
        add_fragment(veil);
    }
    return nothing();
}
#endif
