// Where each tree stands.

// Two entries for each tree of a forest: (foot, scale) and (haze, row, grain). The first pair is the main trees'.
@group(0) @binding(3) var<uniform> forest: array<vec4<f32>, FOREST_NUMBERS>;

struct Plot {
    foot: vec3<f32>,
    scale: f32,
    grain: f32,
    haze: f32,
    row: u32,
}

fn plot_at(index: u32) -> Plot {
#if FOREST
    let place = forest[2u * index];
    let distance = forest[2u * index + 1u];
    return Plot(place.xyz, place.w, distance.z, distance.x, u32(i32(distance.y)));
#else
    return Plot(vec3(0.0), 1.0, 1.0, 0.0, 0u);
#endif
}

// The inverse of `to_view`, for a point.
fn world_point(view: vec3<f32>) -> vec3<f32> {
    let point = vec4(view, 1.0);
    return vec3(dot(camera.to_world[0], point), dot(camera.to_world[1], point), dot(camera.to_world[2], point));
}
