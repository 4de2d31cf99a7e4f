// Cellular noise (Worley, 1996), for the crowns of far woods and the blocks of rock.

// A point's offset from a cell's centre, the square of that, and a random number of the cell's from -0.5 to 0.5.
fn from_centre(point: vec2<f32>, cell: vec2<f32>, seed: u32) -> vec4<f32> {
    let whole = vec2<i32>(cell);
    let bits = mix_bits(u32(whole.x) * GOLDEN + u32(whole.y) * 0x85ebca6bu + seed);
    let draws = vec3<f32>(bitcast<vec3<i32>>(vec3(bits) << vec3(0u, 10u, 20u))) / 4294967296.0;
    let off = point - cell - 0.75 * draws.xy;
    return vec4(off, dot(off, off), draws.z);
}

fn nearer_centre(first: vec4<f32>, second: vec4<f32>) -> vec4<f32> {
    return select(first, second, second.z < first.z);
}

// The same from the nearest centre. Only four cells are tried.
fn from_nearest(point: vec2<f32>, seed: u32) -> vec4<f32> {
    let cell = floor(point);
    let low = nearer_centre(from_centre(point, cell, seed), from_centre(point, cell + vec2(1.0, 0.0), seed));
    return nearer_centre(low, nearer_centre(from_centre(point, cell + vec2(0.0, 1.0), seed), from_centre(point, cell + 1.0, seed)));
}
