// Fills the table of horizons that cast.wgsl searches. Each invocation walks one column outward from the eye.

@bind var horizons: texture_storage_2d<r32uint, write>;

const NOTHING: f32 = -1e6;

// A mirrored eye looks up through the water, so only the land beyond that can be in its way.
fn first_seen_ring(way: vec2<f32>) -> f32 {
    var first = 0.0;
#if WATER
    var ring = f32(eye.rings);
    loop {
        ring -= 1.0;
        let edge = inland(eye.position.xz + way * ring_distance(ring), 0.05);
        first = select(0.0, ring, edge < -0.7 * relief.bank);
        continuing {
            break if first > 0.0 || ring * eye.is_mirrored == 0.0;
        }
    }
#endif
    return first * eye.is_mirrored;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    load_scene(group.y * HIDES_UNIFORMS);
    let column = min(id.x, textureDimensions(horizons).x - 1u);
    let way = rotate(eye.heading, sincos(eye.first_azimuth + eye.azimuth_step * f32(column)));
    let first = first_seen_ring(way);
    var steepest = NOTHING;
    for (var ring = 0u; ring < eye.rings; ring++) {
        let distance = ring_distance(f32(ring));
        var height = land_height(eye.position.xz + way * distance, 1.5 * eye.azimuth_step * distance);
#if REDUCED
        // With no blades, the land is raised to where they would half hide the sky.
        height += 0.55 * soil.grass * saturate(40.0 * (height - relief.water) - 0.3) * saturate(distance / max(soil.grass, 1e-9) * 0.1 - 0.4);
#endif
        let slope = (select(max(height, relief.water), height, eye.is_mirrored > 0.0) - eye.position.y) / distance;
        steepest = max(steepest, select(NOTHING, slope, f32(ring) >= first));
        textureStore(horizons, vec2(column, ring), vec4(bitcast<u32>(steepest)));
    }
}
