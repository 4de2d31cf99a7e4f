// From view space to the picture.

// Where a segment's base is in the picture.
struct Lens {
    point: vec2<f32>,
    depth: f32,
}

// A point near a segment: its offset from the base in pixels, its depth, and the pixels in a world unit there.
struct Seen {
    offset: vec2<f32>,
    depth: f32,
    scale: f32,
}

fn lens_at(base: Vec) -> Lens {
    let view = widen(base);
    return Lens(view.xy * magnification(view.z), view.z);
}

// Subtracts before it divides, so a tiny twig keeps its length far from the middle of the picture.
fn see(lens: Lens, offset: Vec) -> Seen {
    let view = widen(to_view(offset));
#if SOLID
    let enlarged = magnification(lens.depth + view.z);
    let moved = (view.xy + lens.point * (view.z * camera.inverse_distance)) * enlarged;
    return Seen(moved, lens.depth + view.z, camera.pixels_per_unit * enlarged);
#else
    return Seen(view.xy, 0.0, camera.pixels_per_unit);
#endif
}

#if SOLID
// How a unit direction at the lens's point looks, where one across the view has length 1, and its depth.
fn see_direction(lens: Lens, direction: Vec) -> vec3<f32> {
    let view = to_view(direction);
    return vec3((view.xy + lens.point * (view.z * camera.inverse_distance)) * (1.0 / camera.pixels_per_unit), view.z);
}
#endif

// The pixels that a ball about the lens's point can reach from it.
fn seen_radius(lens: Lens, radius: f32) -> f32 {
#if SOLID
    // Away from the axis of view, a step toward the eye also moves a point outward.
    let slant = length(lens.point - camera.axis) * camera.inverse_distance;
    return radius * sqrt(camera.pixels_per_unit * camera.pixels_per_unit + slant * slant) * magnification(lens.depth + radius);
#else
    return radius * camera.pixels_per_unit;
#endif
}
