// A tuft is the last few generations of bare wood, where they fit in a window of 4 by 4 pixels. It is grown in loops
// that need no slots, summed in registers, shaded once, and only then added to the picture.

// Units in a pixel's area. No segment counts for over 1023, so the 63 of the largest tuft fit in 16 bits.
const SPECK_ONE: f32 = 768.0;
const LARGEST_SPECK: f32 = 1022.0;

struct Tuft {
    // The window's corner in view space, and the area in each of its pixels, row by row and two to a word.
    corner: vec2<f32>,
    areas: array<u32, 8>,
    // One of its segments, picked by area, gives the whole its colour and order.
    model: Node,
    area: f32,
}

var<private> tuft: Tuft;

fn open_tuft(root: Node, middle: vec2<f32>) {
    tuft = Tuft(round(middle) - 2.0, array<u32, 8>(), root, 0.0);
}

// `point` is from the window's corner.
fn add_to_tuft(point: vec2<f32>, units: f32) {
    let place = vec2<u32>(vec2<i32>(clamp(point, vec2(0.0), vec2(3.0))));
    let amount = u32(i32(units)) << (16u * (place.x & 1u));
    let word = 2u * place.y + (place.x >> 1u);
#repeat 8
    tuft.areas[$] += select(0u, amount, word == $u);
#end
}

#if JOINTED
// The rule has the subtree as a list of specks.
fn draw_tuft(root: Node) {
    let head = rule_tuft(root);
    let axes = mat2x2(to_view(root.heading), to_view(perp(root.heading)));
    open_tuft(root, root.base + axes * bitcast<vec2<f32>>(head.zw));
    let start = root.base - tuft.corner;
    let units = vec2(1.0, cap_shares().x + cap_shares().y) * (camera.pixels_per_unit * camera.pixels_per_unit * SPECK_ONE);
    let end = head.x + (head.y & 255u);
    var place = head.x;
    var dither = root.key.x;
    loop {
        let speck = bitcast<vec4<f32>>(rule_texel(place));
        // A list may have twice as many as a tuft that is grown.
        add_to_tuft(start + axes * speck.xy, min(dot(speck.zw, units), 0.5 * LARGEST_SPECK - 1.0) + unit_of(dither));
        continuing {
            dither += GOLDEN;
            place++;
            break if place >= end;
        }
    }
    grown_count += head.y >> 8u;
    // The first segment may have no wood, so a short one gives the colour.
    tuft.model.length = 0.1 / camera.pixels_per_unit;
    add_tuft(root);
}
#else
// A segment is a point at its middle.
fn add_speck(node: Node, exists: bool) {
    let limb = limb_of(node);
    let lens = lens_at(limb.base + to_view(0.5 * limb.curve.tip));
    let pixels = camera.pixels_per_unit * magnification(lens.depth);
    let area = select(0.0, wood_area(node, limb) * (pixels * pixels * SPECK_ONE), exists);
    add_to_tuft(lens.point - tuft.corner, min(area, LARGEST_SPECK) + unit_of(node.key.x));
#if RECORD
    if exists {
        make_marks(node, Trail());
    }
#endif
    tuft.area += area;
    if area > tuft.area * unit_of(node.key.y) {
        tuft.model = node;
    }
    grown_count += u32(exists);
    deepest = max(deepest, select(0u, node.generation, exists));
}

// Adds a segment and its children, which are unrolled so that none waits for another's arithmetic.
fn gather_tips(node: Node, exists: bool) {
#repeat FAN
    let child_$ = grow_child(node, $u);
#end
    add_speck(node, exists);
#repeat FAN
    add_speck(child_$, exists & ($u < child_count(node)));
#end
}

// A function for each generation, since WGSL has no recursion.
#repeat TUFT_LOOPS
fn gather_$(node: Node, exists: bool) {
    add_speck(node, exists);
    var index = 0u;
    loop {
        gather_$+(grow_child(node, index), exists & (index < child_count(node)));
        continuing {
            index++;
            break if index == FAN;
        }
    }
}
#end
#repeat TUFT_LOOPS..TUFT_DEPTH
fn gather_$(node: Node, exists: bool) {
    gather_tips(node, exists);
}
#end

fn draw_tuft(root: Node) {
    let curve = rule_curve(root);
    open_tuft(root, lens_at(root.base + to_view(curve.tip * tufts.middle)).point);
    gather_0(root, true);
#if !RECORD
    add_tuft(root);
#endif
}
#endif

fn add_tuft(root: Node) {
    let limb = limb_of(tuft.model);
    let bar = lit_bar(stroke_bar(wood_stroke(tuft.model, limb, lens_at(limb.base)), 0.0, 1.0), plot_of(root));
    var ink = bar.ink;
    ink.color = saturate(ink.color);
    let density = optical_depth(bar.area * ink.color.a) / max(bar.area * SPECK_ONE, 1e-30);
    let corner = vec2<i32>(tuft.corner) - batch.tile_origin;
    // A bit for each pixel that holds ink.
    var left = 0u;
#repeat 16
    left |= select(0u, 1u << $u, (tuft.areas[$ / 2] & (0xffffu << (16u * ($u % 2u)))) != 0u);
#end
    loop {
        let place = i32(firstTrailingBit(left));
        var word = 0u;
#repeat 8
        word = select(word, tuft.areas[$], (place >> 1u) == $);
#end
        let area = f32(i32(select(word & 0xffffu, word >> 16u, (place & 1) != 0)));
        add_depth(corner + vec2(place & 3, place >> 2u), area * density, ink);
        continuing {
            left &= left - 1u;
            break if left == 0u;
        }
    }
}
