// Every mark of one segment. The twin of src/engine/marks/marker.rs.

// Joints have none, and `nativeflora` leaves out half of the segments.
fn has_marks(node: Node) -> bool {
#if LEAVES || DOTS || CELLS
    let has_any = has_wood(node) | is_last(node);
#else
    let has_any = has_wood(node);
#endif
#if NATIVE
    return has_any && node.generation >= 2u && (key_child(Key(node.rank, node.generation | node.tree << 12u), 0u).x & 1u) == 0u;
#else
    return has_any;
#endif
}

// Whether a segment has children, and nothing but its wood to draw.
fn is_bare(node: Node) -> bool {
#if LEAVES || DOTS
    return child_count(node) > 0u && leafiness(node) == 0.0;
#else
    return child_count(node) > 0u;
#endif
}

// The wood of the segments that lead up to one, which it is to draw with its own. See grow/twigs.wgsl.
struct Trail {
    start: Vec,
    // In pixels, times weights.
    ink: f32,
    // The sum of their sizes.
    length: f32,
}

#if TRAILS
fn with_trail(own: Stroke, own_ink: f32, trail: Trail) -> Stroke {
    var stroke = own;
    let start = lens_at(trail.start);
    let chord = own.ends.xy - start.point + own.ends.zw;
    let radius = max(own.radii.y, 0.01);
    stroke.ends = vec4(start.point, chord);
    stroke.radii = vec4(vec3(radius), 0.0);
    stroke.depths = vec4(start.depth, 0.5 * (start.depth + own.depths.z), own.depths.zw);
    stroke.info.x = ROUND_BASE | ROUND_TIP;
    stroke.bend = vec4(0.5 * chord, min((trail.ink + own_ink) / (radius * (2.0 * length(chord) + PI * radius)), 1e30), own.bend.w);
    return stroke;
}
#endif

fn make_marks(node: Node, trail: Trail) {
    let limb = limb_of(node);
    let lens = lens_at(limb.base);
    var stroke = wood_stroke(node, limb, lens);
#if TRAILS
    if trail.ink > 0.0 {
        let pixels = camera.pixels_per_unit * magnification(lens.depth);
        stroke = with_trail(stroke, wood_area(node, limb) * (pixels * pixels) * node.weight, trail);
    }
#endif
#if ANGULAR
    var second = false;
    loop {
        emit_marks(straight_piece(stroke, second, is_last(node)), node, limb, lens, select(0u, sprite_places(node), second));
        continuing {
            second = !second;
            break if !second;
        }
    }
#else
    emit_marks(stroke, node, limb, lens, sprite_places(node));
#endif
#if CELLS
    if is_last(node) {
        emit_cell(cell_sprite(node, limb, lens));
    }
#endif
#if WEBS
    let children = select(0u, child_count(node), grown(node.generation + 1u) > 0.5);
    for (var index = select(2u, 0u, node.generation == 0u); index < select(2u, 3u + children, children > 0u); index++) {
        let web = rule_web(node, index, children);
        var mark = stroke;
        mark.ends = vec4(lens.point + to_view(web.start), to_view(web.end - web.start));
        mark.bend = vec4(to_view(web.corner - web.start), stroke.bend.zw);
        mark.radii = vec4(web.widths.x, 0.0, web.widths.y, 0.0) * (0.5 * camera.pixels_per_unit);
        mark.color1 = select(stroke.color2, stroke.color0, index < 2u);
        mark.color0 = mark.color1;
        mark.color2 = mark.color1;
        mark.info.x = WEB;
        if grown(node.generation) == 1.0 {
            emit_web(mark);
        }
    }
#endif
}
