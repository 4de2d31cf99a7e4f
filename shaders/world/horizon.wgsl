// Fills the table of horizons that cast.wgsl searches. Each invocation walks one column outward from the eye.

@bind var horizons: texture_storage_2d<r32uint, write>;

const NOTHING: f32 = -1e6;

// The last ring of water, for a mirrored eye. Its horizon starts anew there: see `rings_met` in cast.wgsl.
fn far_shore(way: vec2<f32>) -> f32 {
    var first = 0.0;
#if WATER
    // How far down the bank it is. A lake's far shore is a twelfth of the way to its bed, which `eased` reaches at 0.18.
    let waterline = select(0.18, 0.7, relief.headland > 0.0) * relief.bank;
    var ring = f32(eye.rings);
    loop {
        ring -= 1.0;
        let edge = inland(eye.position.xz + way * ring_distance(ring), 0.05);
        first = select(0.0, ring, edge < -waterline);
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
    let far = u32(far_shore(way));
    var steepest = NOTHING;
    // Of land that stands in the water: its first ring and its highest, and the slope to that.
    var spit = vec2(0u);
    var spit_slope = NOTHING;
    var is_past_water = false;
    for (var ring = 0u; ring < eye.rings; ring++) {
        let distance = ring_distance(f32(ring));
        var height = land_height(eye.position.xz + way * distance, 1.5 * eye.azimuth_step * distance);
#if WOODS
        height += canopy_height(eye.position.xz + way * distance, height, vec2(eye.azimuth_step, eye.ring_step) * distance);
#endif
#if REDUCED
        // With no blades, the land is raised to where they would half hide the sky.
        height += 0.55 * soil.grass * saturate(40.0 * (height - relief.water) - 0.3) * saturate(distance / max(soil.grass, 1e-9) * 0.1 - 0.4);
#endif
        let slope = (select(max(height, relief.water), height, eye.is_mirrored > 0.0) - eye.position.y) / distance;
        let rises = is_past_water & (ring < far) & (height > relief.water) & (slope > spit_slope);
        is_past_water |= height < relief.water;
        spit = select(spit, vec2(select(spit.x, ring, spit.x == 0u), ring), rises);
        spit_slope = select(spit_slope, slope, rises);
        steepest = max(steepest, select(NOTHING, slope, ring >= far));
        textureStore(horizons, vec2(column, ring), vec4(bitcast<u32>(select(spit_slope, steepest, ring >= far))));
    }
    if eye.is_mirrored > 0.0 {
        textureStore(horizons, vec2(column, 0u), vec4(spit.x | (spit.y << 10u) | (far << 20u)));
        textureStore(horizons, vec2(column, 1u), vec4(bitcast<u32>(spit_slope)));
    }
}
