// Encodes some scenery of a reduced frame as one layer.

@bind var<uniform> reduced: Reduced;
@bind var smooth_sampler: sampler;
@bind var canvas: texture_2d<f32>;
@bind var backdrop: texture_2d<f32>;

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let light = textureLoad(canvas, vec2<i32>(position.xy), 0);
#if ON_BACKGROUND
    return encode(light + reduced.background * (1.0 - light.a), 0.0, reduced.fringe_color.rgb);
#else
    // The layer will be blended in sRGB, which costs far less than linear light. It is given the colour that makes the
    // two agree, wherever the backdrop is smooth.
    let behind = textureSampleLevel(backdrop, smooth_sampler, position.xy * reduced.to_whole.xy + reduced.to_whole.zw, 0.0).rgb;
    let blended = to_srgb(light.rgb + from_srgb(behind) * saturate(1.0 - light.a));
    // Glow is screened, or it would add as much to a bright tree as to the dark sky.
    let alpha = saturate(max(light.a, dot((blended - behind) / (1.001 - behind), vec3(0.4))));
    return vec4(blended - behind * (1.0 - alpha), alpha);
#endif
}
