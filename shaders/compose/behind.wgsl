// Reads the scenery behind a reduced frame's tree, in sRGB.

@bind var background: texture_2d<f32>;
@bind var backdrop: texture_2d<f32>;
@bind var smooth_sampler: sampler;
@bind var<uniform> reduced: Reduced;

fn scenery_at(position: vec2<f32>) -> vec3<f32> {
#if SHARP
    var layer = textureLoad(background, vec2<i32>(position), 0);
#else
    var layer = textureSampleLevel(background, smooth_sampler, position * reduced.to_reduced.xy + reduced.to_reduced.zw, 0.0);
#endif
#if OVER_BACKDROP
    layer += textureLoad(backdrop, vec2<i32>(position), 0) * (1.0 - layer.a);
#endif
    return layer.rgb;
}
