// Starts the depth prepass with the land, which then hides trees as their own limbs do.

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @builtin(frag_depth) f32 {
    load_scene(0u);
    let aim = aim_of(ray_through(position.xy + area.xy));
    // By the pixel's top, as in ground.wgsl. If land that half covers a pixel hid a trunk, the sky would show between them.
    let hit = cast_ray(aim.column, aim.slope + 0.5 * length(changes_of(aim)[0]));
    return select(0.0, order_as_depth(order_along(hit.distance / aim.run) | LAND_ORDER), hit.ring < i32(eye.rings));
}
