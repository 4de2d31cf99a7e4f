// Covers a tile with blocks, and leaves out each that is well above the skyline. Mesa's software driver would shade the
// sky's pixels too, whatever branch they took.

@vertex
fn place(@builtin(vertex_index) vertex: u32, @builtin(instance_index) block: u32) -> @builtin(position) vec4<f32> {
    load_scene(0u);
    // Rows are a whole number of the rasteriser's stamps high.
    let side = vec2(f32(LAND_BLOCK), 4.0 * ceil(area.w / f32(4u * LAND_ROWS)));
    let across = u32(ceil(area.z / side.x));
    let corner = area.xy + side * vec2(f32(block % across), f32(block / across));
    var has_land = false;
    for (var tried = 0u; tried < 6u; tried++) {
        let aim = aim_of(ray_through(corner + side * vec2(0.5 * f32(tried % 3u), f32(tried / 3u))));
        has_land |= aim.slope - 0.5 * (0.5 * side.x + side.y) * length(changes_of(aim)[0]) < max(horizon_at(aim.column, i32(eye.rings)).x, spit_slope(aim.column));
    }
    return on_tile(corner + select(vec2(0.0), side, has_land) * vec2(f32(vertex & 1u), f32(vertex >> 1u)));
}
