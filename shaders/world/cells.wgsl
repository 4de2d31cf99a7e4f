// Random grids: cellular noise (Worley, 1996) for the crowns of far woods and the blocks of rock, and plain squares.

// Four random numbers from 0 to 1 for the unit square that holds a point.
fn square_draws(point: vec2<f32>) -> vec4<f32> {
    let cell = vec2<i32>(floor(point));
    return key_bytes(Key(u32(cell.x) * GOLDEN, u32(cell.y) * 0x85ebca6bu + relief.seed), 0u);
}

// A point's offset from a cell's centre, the square of that, and a random number of the cell's from -0.5 to 0.5.
fn from_centre(point: vec2<f32>, cell: vec2<f32>, seed: u32) -> vec4<f32> {
    let bits = cell_bits(vec2<i32>(cell), seed);
    let draws = vec3<f32>(bitcast<vec3<i32>>(vec3(bits) << vec3(0u, 10u, 20u))) / 4294967296.0;
    let off = point - cell - 0.75 * draws.xy;
    return vec4(off, dot(off, off), draws.z);
}

fn nearer_centre(first: vec4<f32>, second: vec4<f32>) -> vec4<f32> {
    return select(first, second, second.z < first.z);
}

// `from_centre` for the nearest of the four centres around a point.
fn from_nearest(point: vec2<f32>, seed: u32) -> vec4<f32> {
    let cell = floor(point);
    let low = nearer_centre(from_centre(point, cell, seed), from_centre(point, cell + vec2(1.0, 0.0), seed));
    return nearer_centre(low, nearer_centre(from_centre(point, cell + vec2(0.0, 1.0), seed), from_centre(point, cell + 1.0, seed)));
}
