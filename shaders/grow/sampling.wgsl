// Which children are grown. The twin of `Sampling` in src/engine/plan/sampling.rs.

const ALL_CHILDREN: u32 = 0xffffffffu;

// The children from `first` to before `end`, and the weight and crowd that they get. If the probe follows only one of
// them, `probed` is that one.
struct Brood {
    first: u32,
    end: u32,
    probed: u32,
    weight: f32,
    crowd: f32,
}

// `limits` are the size below which sampling always applies, then the size and generation from which both must hold,
// then one over the greatest magnification.
fn is_below(limits: vec4<f32>, node: Node) -> bool {
#if SLAB
    let size = rule_size(node) * min(magnification(node.base.z) * limits.w, 1.0);
#else
    let size = rule_size(node);
#endif
    return size <= limits.x || (size <= limits.y && f32(i32(node.generation)) >= limits.z);
}

// Whether the picture grows only one of its children.
fn is_weighed(node: Node) -> bool {
    return (node.weight > 1.0) | is_below(sampling.picture, node);
}

// Whether a twig's segment is left to the reservoir, with all that grows from it.
fn is_kept(node: Node) -> bool {
#if RESERVOIR
    return is_weighed(node) & ((node.weight > 1.0) | (child_count(node) > 0u));
#else
    return false;
#endif
}

// Whether a segment starts a tuft: see tufts.wgsl.
fn is_tuft(node: Node) -> bool {
#if TUFTS && JOINTED
    return rule_is_tuft(node);
#elif TUFTS
    let pixels = camera.pixels_per_unit * magnification(widen(node.base).z);
    return (rule_size(node) * pixels <= tufts.size) & (node.generation + TUFT_DEPTH >= growth.last_generation);
#else
    return false;
#endif
}

// The probe follows the picture's paths, and samples them further. It keeps the two weights apart, since a crowd
// spreads over many pixels, where a weight only darkens the few under its mark.
fn brood_of(node: Node, for_probe: bool) -> Brood {
    let count = child_count(node);
    var brood = Brood(0u, count, ALL_CHILDREN, node.weight, node.crowd);
#if SAMPLED
    let choice = rule_follow(node, count);
    let weighs = is_weighed(node);
    let crowds = !weighs && (node.crowd > 1.0 || is_below(sampling.probe, node) || is_tuft(node));
    if (weighs || (crowds && for_probe)) && count > 0u {
        brood.first = choice.index;
        brood.end = choice.index + 1u;
    }
    brood.probed = select(ALL_CHILDREN, choice.index, crowds);
    brood.weight = select(node.weight, min(node.weight * choice.weight, 1e30), weighs);
    brood.crowd = select(node.crowd, min(node.crowd * choice.weight, 1e6), crowds);
#endif
    return brood;
}
