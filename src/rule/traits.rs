//! What the engine knows of a rule. It asks these, and never which rule it has.

use crate::schema::color::Color;
use crate::schema::setting::choices;

choices! {
    enum Caps {
        Tip = "tip",
        Round = "round",
        Flat = "flat",
    }
}

/// The octagons that a rule puts on its leafy segments.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Clumps {
    pub color: Color,
    /// The radius that framing allows for.
    pub usual_radius: f64,
}

/// Facts about a rule that hold for all its segments.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Traits {
    /// Whether the tree leaves the xy plane.
    pub solid: bool,
    /// Whether a segment's `lead` can differ from its `heading`.
    pub curved: bool,
    /// The most children that one segment has.
    pub fan: u32,
    pub trees: u32,
    /// The greatest size of a child over its parent's.
    pub shrink: f64,
    /// A segment below this size has no children.
    pub min_size: f64,
    /// While the tree unfolds, what that size is before it does.
    pub whole_size: Option<f64>,
    /// Picture heights in one unit of width; none for widths in world units.
    pub width_unit: Option<f64>,
    /// Caps that the rule insists on.
    pub caps: Option<Caps>,
    /// How far the trunk's foot spreads, in its radii.
    pub flare: f64,
    /// Whether the rule colours or decorates its segments itself.
    pub colored: bool,
    /// The key that colours its wood.
    pub wood_key: &'static str,
    /// If it hangs balls and lights on its segments, the radius of the largest.
    pub bauble_radius: Option<f64>,
    /// Whether it fills the corners of its forks with webs.
    pub webs: bool,
    pub clumps: Option<Clumps>,
    /// Whether the segments are given whole by [`Rule::given`], and not grown.
    pub given: bool,
    /// Whether a segment may be a *joint*, which has no length and only places its children. Such a rule gives each
    /// subtree's own radius as its size, says which segments are tips and which are free, and ends its own growth.
    pub jointed: bool,
    /// Whether its segments have any proportions, even no length. Those with none have no wood, and bark is patterned by length.
    pub uneven: bool,
    /// The most rounds of its own loops that growing one segment takes.
    pub rounds: u32,
    /// Whether it is flat, and its like subtrees are the same but for their place and heading.
    pub rigid: bool,
    /// Whether the host grows every segment, and the GPU only draws.
    pub streamed: bool,
    /// Whether `nativeflora` puts its dots on the last generation only, as flametree does, rather than on every tip.
    pub flowers_last: bool,
    /// Whether the common wind moves it.
    pub sways: bool,
}

impl Default for Traits {
    fn default() -> Self {
        Self {
            solid: false,
            curved: false,
            fan: 2,
            trees: 1,
            shrink: 1.0,
            min_size: 0.0,
            whole_size: None,
            width_unit: None,
            caps: None,
            flare: 0.0,
            colored: false,
            wood_key: "wood.color",
            bauble_radius: None,
            webs: false,
            clumps: None,
            given: false,
            jointed: false,
            uneven: false,
            rounds: 0,
            rigid: false,
            streamed: false,
            flowers_last: false,
            sways: true,
        }
    }
}
