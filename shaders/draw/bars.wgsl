// The form that a mark takes when it is too small to have a shape: a straight bar of one colour and the same area.

struct Bar {
    middle: vec2<f32>,
    // From end to end, in pixels.
    extent: vec2<f32>,
    area: f32,
    // How its area is spread along it: toward its start (up to 1), and toward its middle (up to 1).
    taper: f32,
    roundness: f32,
    // How much the order rises from end to end.
    rise: f32,
    ink: Ink,
    // Until `lit_bar`, the ink has its colour in shade. This is what direct light adds, and where that is tested.
    lit: vec3<f32>,
    depth: f32,
    lift: f32,
}

// A sampled mark with more ink than this for each pixel of its length is drawn at least a pixel wide. Any thinner, it
// would make whichever pixel it touched opaque, and sparkle in a film.
const HEAVY_INK: f32 = 0.25;

// Whether a stroke of this width and length, in pixels, is drawn as bars.
fn is_fine(width: f32, length: f32) -> bool {
    return (width <= FINE_WIDTH && length <= tiers.fine_length) || (width <= BLOB_WIDTH && length <= BLOB_LENGTH);
}

// The corners of a box show from about two pixels on.
fn roundness_at(width: f32) -> f32 {
    return saturate(width - 1.5);
}

// The mean of `bark_light` across a limb, given its `limb_light`.
fn mean_light(on_limb: vec2<f32>) -> f32 {
    let strength = length(on_limb);
    let facing = on_limb.y / max(strength, 1e-6);
    return strength * (0.196 * (1.0 + facing) * (1.0 + facing) + 0.055 * (1.0 - facing * facing));
}

// The one paint that a stroke has when seen from afar.
fn mean_paint(stroke: Stroke) -> Paint {
#if LIT
    let along = direction_of(stroke.ends.zw);
    let on_limb = mean_light(limb_light(along, limb_facing(dot(along, stroke.ends.zw), stroke.depths.z - stroke.depths.x)));
    let paint = Paint(stroke.color1, stroke.lit.rgb * on_limb);
    return snowy(paint, 0.4 * wood.snow * stroke.lit.a * along.x * along.x, on_limb);
#else
    return Paint(stroke.color1, vec3(0.0));
#endif
}

fn lit_bar(unlit: Bar, plot: Plot) -> Bar {
    var bar = unlit;
    bar.ink.color = illuminated(Paint(bar.ink.color, bar.lit), bar.middle, bar.depth, bar.lift, plot);
    return bar;
}

// How many bars follow a stroke's curve to a tenth of a pixel.
fn pieces_of(stroke: Stroke) -> f32 {
    let sag = 0.5 * abs(cross2(direction_of(stroke.ends.zw), stroke.bend.xy));
    return clamp(ceil(sqrt(sag / 0.12)), 1.0, MOST_PIECES);
}

// How many times larger a mark is drawn that stands for many, up to this area. On its own few pixels their ink would
// hide itself, where the twigs that it stands for lie all about it.
fn spread_of(bar: Bar, most_area: f32) -> f32 {
    let area = min(sampling.spread_share * bar.ink.weight * bar.area, most_area);
    return select(1.0, area / bar.area, area > max(bar.area, 1.0));
}

// The same ink over a larger area. Its weight becomes an opacity, so that its edges stay smooth.
fn widened(narrow: Bar, spread: f32) -> Bar {
    var bar = narrow;
    bar.area *= spread;
    bar.ink.color.a = 1.0 - exp(-min(bar.ink.color.a * bar.ink.weight / spread, 20.0));
    bar.ink.weight = 1.0;
    return bar;
}

// The part of a stroke between two parameters.
fn stroke_bar(stroke: Stroke, start: f32, end: f32) -> Bar {
    let flags = stroke.info.x;
    let first = bezier_weights(start);
    let last = bezier_weights(end);
    let a = stroke.bend.xy * first.y + stroke.ends.zw * first.z;
    let b = stroke.bend.xy * last.y + stroke.ends.zw * last.z;
    let radii = vec3(dot(stroke.radii.xyz, first), dot(stroke.radii.xyz, bezier_weights(0.5 * (start + end))), dot(stroke.radii.xyz, last));
    let width = (radii.x + 4.0 * radii.y + radii.z) / 3.0;
    let square = dot(b - a, b - a);
    let chord = sqrt(square);
    let heading = select(vec2(1.0, 0.0), (b - a) / chord, square > 1e-30);

    // A round cap has the area of a flat one that is π/4 radii longer.
    let rounded = vec2((flags & ROUND_BASE) != 0u && start == 0.0, (flags & ROUND_TIP) != 0u && end == 1.0);
    // A thin twig's base lies within its parent. Counted as ink of its own, it would make a dense crown too bold.
    let is_buried = wood.burial > 0.0 && stroke.depths.w >= f32(MOST_PLOTS) && stroke.color1.a >= 1.0;
    let caps = select(vec2(0.0), 0.25 * PI * radii.xz * vec2(select(1.0, saturate(width - 1.0), is_buried), 1.0), rounded);
    var bar: Bar;
    bar.area = chord * width + 2.0 * dot(caps, radii.xz);
#if WEBS
    bar.area *= select(1.0, 0.8, (flags & POINTED) != 0u);
#endif
    let reaches = caps * (1.0 + 0.2 * roundness_at(width));
    let length = chord + reaches.x + reaches.y;
    bar.middle = stroke.ends.xy + 0.5 * (a + b + heading * (reaches.y - reaches.x));
    bar.extent = heading * length;
    bar.taper = 0.8 * (radii.x - radii.z) / max(radii.x + radii.z, 1e-20);
    bar.roundness = 0.55 * roundness_at(width) * (reaches.x + reaches.y) / max(length, 1e-20);
    let paint = mean_paint(stroke);
    bar.ink = Ink(paint.shaded, stroke.bend.z, stroke.bend.w, stroke.info.y, unit_of(stroke.info.z));
    bar.lit = paint.lit;
#if SOLID
    let depths = vec2(dot(stroke.depths.xyz, first), dot(stroke.depths.xyz, last));
    let orders = vec2(depth_order(0u, depths.x), depth_order(0u, depths.y));
    bar.depth = 0.5 * (depths.x + depths.y);
    bar.lift = width * (1.0 / camera.pixels_per_unit);
    bar.ink.order += (orders.x + orders.y) >> 1u;
    bar.rise = f32(i32(orders.y - orders.x));
#endif
#if SPREADS
    let spread = spread_of(bar, select(0.0, max(sampling.wood_spread, length), width <= FINE_WIDTH));
    if bar.ink.weight > 1.0 && bar.area * bar.ink.weight > HEAVY_INK * max(length, 1.0) {
        bar = widened(bar, max(spread, max(length, 1.0) / bar.area));
        bar.extent = heading * max(length, sqrt(bar.area));
        bar.roundness = max(bar.roundness, 0.55 * roundness_at(bar.area / max(length, sqrt(bar.area))));
    }
#endif
    return bar;
}

// `fullness` is the share of its box that the shape covers.
fn sprite_bar(sprite: Sprite, fullness: f32) -> Bar {
    let half = sprite.size.xy;
    let area = 4.0 * half.x * half.y * fullness;
    let roundness = roundness_at(2.0 * half.y);
    let long = 2.0 * half.x * mix(sqrt(fullness), 1.0, roundness);
    let ink = Ink(sprite.color, sprite.size.z, sprite.size.w, sprite.info.y, unit_of(sprite.info.z));
    var bar = Bar(sprite.place.xy, sprite.place.zw * long, area, 0.0, 0.55 * roundness, 0.0, ink, sprite.lit.rgb, sprite.pose.x, 0.0);
#if SPREADS
    let is_heavy = bar.ink.weight > 1.0 && bar.ink.weight * bar.area > HEAVY_INK;
    let spread = max(spread_of(bar, sampling.leaf_spread), select(1.0, 1.0 / bar.area, is_heavy));
    if spread > 1.0 {
        bar = widened(bar, spread);
    }
    bar.extent = sprite.place.zw * max(long, min(sqrt(bar.area), long * spread));
#endif
    return bar;
}

fn ink_of(bar: Bar) -> f32 {
    return bar.area * bar.ink.color.a * bar.ink.weight;
}

// Whether a leaf's twig is too slight to be told from it.
fn can_absorb(leaf: Bar, twig: Bar) -> bool {
    let apart = leaf.middle - twig.middle;
    return twig.area <= 1.0 && ink_of(twig) <= 0.5 * ink_of(leaf) && max(dot(twig.extent, twig.extent), 0.25 * dot(apart, apart)) <= 9.0;
}

// The leaf, with its twig's ink as well if `wanted`.
fn absorb(leaf: Bar, twig: Bar, wanted: bool) -> Bar {
    var bar = leaf;
    let more = select(0.0, ink_of(twig) / max(ink_of(leaf), 1e-20), wanted);
    bar.area *= 1.0 + more;
    bar.ink.color = vec4(select(leaf.ink.color.rgb, mix(twig.ink.color.rgb, leaf.ink.color.rgb, 1.0 / (1.0 + more)), wanted), leaf.ink.color.a);
    bar.lit = select(leaf.lit, mix(twig.lit, leaf.lit, 1.0 / (1.0 + more)), wanted);
    return bar;
}

// A queued bar takes the room of a sprite.
fn pack_bar(bar: Bar, even_odd: bool) -> Sprite {
    let info = vec4(u32(even_odd), bar.ink.order, bitcast<vec2<u32>>(vec2(bar.ink.weight, bar.ink.dither)));
    return Sprite(vec4(bar.middle, bar.extent), vec4(bar.area, bar.taper, bar.roundness, bar.rise), bar.ink.color, vec4(0.0), vec4(0.0), info);
}

fn unpack_bar(packed: Sprite) -> Bar {
    let ink = Ink(packed.color, bitcast<f32>(packed.info.z), 1.0, packed.info.y, bitcast<f32>(packed.info.w));
    return Bar(packed.place.xy, packed.place.zw, packed.size.x, packed.size.y, packed.size.z, packed.size.w, ink, vec3(0.0), 0.0, 0.0);
}
