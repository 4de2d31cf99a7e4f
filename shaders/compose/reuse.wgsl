// Shows the tree of an earlier, finished picture, moved and scaled to the present view.

// Takes a pixel to a place in the layer: a factor, then an offset. Then the premultiplied colour behind the tree.
@group(0) @binding(0) var<uniform> numbers: array<vec4<f32>, 2>;
@group(0) @binding(1) var layer: texture_2d<f32>;
@group(0) @binding(2) var smooth_sampler: sampler;

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let place = position.xy * numbers[0].xy + numbers[0].zw;
    var light = vec4(0.0);
#repeat 4
    light += textureSampleLevel(layer, smooth_sampler, place + numbers[0].xy * (0.5 * vec2(f32($ % 2), f32($ / 2)) - 0.25), 0.0);
#end
    light *= select(0.0, 0.25, all(abs(place - 0.5) <= vec2(0.5)));
    return light + numbers[1] * (1.0 - light.a);
}
