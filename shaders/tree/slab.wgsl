// The range of depths that a flight shows. The twin of src/engine/setup/slab.rs.

// The share of its size that something has at this depth.
fn presence(depth: f32) -> f32 {
#if SLAB
    let ramps = depth * camera.slab.xz + camera.slab.yw;
    let share = saturate(min(ramps.x, ramps.y));
    return share * share * (3.0 - 2.0 * share);
#else
    return 1.0;
#endif
}

// Whether a ball about a point of this depth reaches into it.
fn meets_slab(depth: f32, radius: f32) -> bool {
#if SLAB
    return all((depth + vec2(-radius, radius)) * camera.slab.xz + camera.slab.yw > vec2(0.0));
#else
    return true;
#endif
}
