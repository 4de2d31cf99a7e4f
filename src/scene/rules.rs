//! The `[tree]` table: which rule grows the tree, and that rule's numbers.

use super::color::Color;
use super::formula::Formula;
use super::schema::{Field, Group, Limits, Setting, Slot, Span, choices, settings};
use super::table::Table;
use std::sync::Arc;

pub(crate) const MAX_DEPTH: u32 = 4000;
pub(crate) const MAX_CHILDREN: u32 = 64;
pub(crate) const MAX_TREES: u32 = 1000;
/// Entries in a list of numbers that children pick from.
pub(crate) const MAX_PICKS: usize = 256;

pub(crate) const DEFAULT_SEG_COL: &str = "spark_linear(tree = 2, time = 1)";
pub(crate) const DEFAULT_SEG_WID: &str = "spark_decay(time = 0.3, multiplier = 5, constant = 0.1)";

/// A formula that is part of the program.
pub(crate) fn builtin(source: &str) -> Formula {
    Formula::parse(source).expect("built-in formulas parse")
}

choices! {
    enum RuleName {
        Branching = "branching",
        Acacia = "acacia",
        Pine = "pine",
        Bezier = "bezier",
        Flametree = "flametree",
        Table = "table",
    }

    enum RollFrame {
        Carried = "carried",
        Upright = "upright",
    }
}

settings! {
    /// The keys that every rule has.
    struct Common {
        /// The growth rule. The other keys of this table depend on it.
        rule: RuleName = RuleName::Branching;
        /// Chooses the tree, the stars and the hills. Above 2^63 − 1, write it in quotes.
        seed: u64 = 286;
        /// Generations after the trunk. `time` is another name for it.
        depth: u32 = 10, 0 => MAX_DEPTH;
        /// A formula for the place on the palette at each point; auto keeps the rule's own colours.
        seg_col: Option<Formula> = None;
        /// A formula for the width at each point, in units of 0.00593 picture heights; auto keeps the rule's own.
        seg_wid: Option<Formula> = None;
    }

    struct Child {
        /// The child's kind; empty for its parent's.
        kind: String = String::new();
        /// Where it starts along its parent: 0 is the base, 1 the tip.
        at: Span = Span::ONE, 0 => 1;
        /// Degrees it turns away from its parent, anticlockwise.
        turn: Span = Span::ZERO, -360 => 360;
        /// Degrees it is rolled about its parent's axis. Any roll makes the tree 3D.
        roll: Span = Span::ZERO, -720 => 720;
        /// Its length over its parent's.
        length: Span = Span(0.7, 0.7), 0 => 10;
        /// Its width over its parent's width where it starts.
        width: Span = Span(0.7, 0.7), 0 => 10;
        /// Degrees it curves between base and tip.
        bend: Span = Span::ZERO, -120 => 120;
        /// How strongly it feels `tree.pull`; negative pushes it away.
        pull: f64 = 1.0, -100 => 100;
        /// How far it levels out toward the horizontal, for flat crowns and tiers.
        level: f64 = 0.0, 0 => 1;
    }

    struct Alternative {
        /// Its chance, relative to the kind's other alternatives.
        weight: f64 = 1.0, 1e-6 => 1e6;
        /// The first generation whose segments may choose it.
        from: u32 = 0, 0 => MAX_DEPTH;
        /// The last generation whose segments may choose it.
        until: u32 = MAX_DEPTH, 0 => MAX_DEPTH;
        /// Degrees that all its children are rolled together.
        roll: Span = Span::ZERO, -720 => 720;
        /// The children; none ends the branch.
        children: Vec<Child> = Vec::new(), 0 => MAX_CHILDREN;
    }

    struct Kind {
        /// What children call it. The first kind is the trunk's.
        name: String = "branch".to_owned();
        /// Each segment of this kind chooses one.
        alternatives: Vec<Alternative> = vec![Alternative::fork()], 1 => 32;
    }

    struct Branching {
        /// The trunk's length, in world units.
        length: f64 = 1.0, 1e-6 => 1e6;
        /// Degrees the trunk curves, anticlockwise.
        bend: Span = Span::ZERO, -120 => 120;
        /// The trunk's width at its base.
        width: f64 = 0.08, 0 => 1e6;
        /// A segment's tip width over its base width.
        taper: f64 = 1.0, 0 => 2;
        /// A segment shorter than this is drawn and has no children.
        min_length: f64 = 0.0, 0 => 1e6;
        /// No width falls below this.
        min_width: f64 = 0.0, 0 => 1e6;
        /// At 1 a child leaves its parent in line and as wide, then curves away; at 0 forks are sharp.
        smooth: f64 = 0.0, 0 => 1;
        /// How far the foot spreads on each side, in trunk radii.
        flare: f64 = 0.0, 0 => 10;
        /// A pull on each segment's direction, as x, y, z: down for gravity, up for light.
        pull: [f64; 3] = [0.0; 3], -10 => 10;
        /// What roll 0 means: carried along from the trunk, or found by the shortest rotation from upright.
        frame: RollFrame = RollFrame::Carried;
        /// The kinds of segment.
        kinds: Vec<Kind> = vec![Kind::default()], 1 => 32;
    }

    struct Acacia {
        /// The x of the trunk's tip; its y is 1.
        lean: Span = Span(0.0, 0.02), -10 => 10;
        /// The trunk's heading, in degrees clockwise.
        heading: Span = Span(0.0, 10.0), -360 => 360;
        /// Generation g has length shrink^(2g + 1).
        shrink: f64 = 0.9, 0 => 3;
        /// Degrees to either side of the heading that the two children point.
        spread: f64 = 30.0, -360 => 360;
        /// Degrees added to each heading: the wind.
        drift: Span = Span(2.0, 18.0), -360 => 360;
        /// With d = g + 1, lines are line_width / (1 + thinning × d) wide, in 1/800 of the picture's height.
        line_width: f64 = 65.0, 0 => 10000;
        /// See `line_width`.
        thinning: f64 = 3.0, 0 => 1000;
        /// The darkest grey, in percent.
        grey: u32 = 50, 0 => 100;
        /// The lightest grey is grey + grey_step × d.
        grey_step: u32 = 5, 0 => 100;
    }

    struct Pine {
        /// The trunk's length.
        length: f64 = 6.0, 1e-6 => 1e6;
        /// An extension's length over its parent's.
        extension: Span = Span(0.9, 1.0), 0 => 10;
        /// An extension's vigour over its parent's.
        extension_vigour: f64 = 0.9, 0 => 1;
        /// A side branch's length over its parent's.
        side: Span = Span(0.7, 0.8), 0 => 10;
        /// A side branch's vigour over its parent's.
        side_vigour: f64 = 0.8, 0 => 1;
        /// A segment this vigorous has three side branches, a weaker one two.
        whorl_vigour: f64 = 0.5, 0 => 2;
        /// Degrees between two side branches.
        pair_angle: Span = Span(160.0, 200.0), -360 => 360;
        /// Where a side branch starts along its parent.
        place: Span = Span(0.4, 0.8), 0 => 1;
        /// Radians a side branch leans away, times its parent's vigour.
        lean: Span = Span(0.7, 0.9), -7 => 7;
        /// The trunk's width, in world units. One unit of line width is the last generation's.
        width: f64 = 0.55, 0 => 1e6;
        /// Each generation is this many times thinner than the one before.
        thinning: f64 = 1.4, 1 => 10;
        /// A segment over this many units wide has the first colour, others the second.
        bark_width: f64 = 2.0, 0 => 1e6;
        /// Bark and needles.
        colors: Vec<Color> = vec![Color::rgb(139, 35, 35), Color::rgb(0, 100, 0)], 2 => 2;
        /// A tip has an ornament with chance (1 − vigour)^ornament_power.
        ornament_power: f64 = 6.0, 0.01 => 1000;
        /// An ornament's diameter, in units of line width; 0 for none.
        ornament_size: f64 = 7.0, 0 => 1e6;
        /// The two colours of ornament.
        ornament_colors: Vec<Color> = vec![Color::rgb(255, 0, 0), Color::rgb(139, 101, 8)], 2 => 2;
        /// The share of ornaments in the first colour.
        ornament_share: f64 = 0.6, 0 => 1;
        /// A tip, and a midpoint, has a light with chance (1 − vigour)^light_power.
        light_power: f64 = 4.0, 0.01 => 1000;
        /// A light's span, in units of line width; 0 for none.
        light_size: f64 = 5.0, 0 => 1e6;
        /// The lights at tips and at midpoints.
        light_colors: Vec<Color> = vec![Color::rgb(255, 255, 255), Color::rgb(255, 255, 0)], 2 => 2;
        /// Times in one loop that the lights cycle through both, none, tips, midpoints.
        blinks: u32 = 9, 0 => 1000;
    }

    struct Bezier {
        /// The trunk's base radius.
        radius: f64 = 11.0, 1e-6 => 1e6;
        /// A limb's length in base radii: the mean and deviation of a normal draw.
        length: [f64; 2] = [30.0, 2.0], 0 => 1000;
        /// A limb's tip radius over its base radius.
        taper: f64 = 0.95, 0 => 1;
        /// A limb forks if its base radius is above this.
        min_radius: f64 = 0.5, 0 => 1e6;
        /// The chance of three children rather than two.
        three_chance: f64 = 0.5, 0 => 1;
        /// A child's share of the fork: the mean and deviation of a normal draw.
        weight: [f64; 2] = [4.0, 1.0], 0 => 1000;
        /// How far the foot spreads on each side.
        flare: f64 = 5.0, 0 => 1e6;
        /// Whether limbs that do not fork carry clumps.
        leaves: bool = true;
        /// A clump's radius, in tip radii.
        clump: f64 = 100.0, 0 => 10000;
        /// The clumps' colour and opacity.
        clump_color: Color = Color { rgba: [0x4b, 0xeb, 0x47, 0xbf] };
    }

    struct Flametree {
        /// Each child picks one, times its parent's length.
        scale: Vec<f64> = vec![0.6, 0.8, 0.9], 0 => 10;
        /// Each child picks one, in degrees anticlockwise from its parent's direction.
        angle: Vec<f64> = vec![-10.0, 10.0, 20.0], -720 => 720;
        /// Children of a segment.
        split: u32 = 2, 1 => MAX_CHILDREN;
        /// The number of trees.
        trees: u32 = 1, 1 => MAX_TREES;
        /// A formula added to x.
        shift_x: Formula = builtin("spark_random(multiplier = 3)");
        /// A formula added to y.
        shift_y: Formula = builtin("spark_nothing()");
        /// A formula for the chance, at a new segment's unshifted tip, that it becomes a leaf.
        prune: Formula = builtin("spark_nothing()");
    }

    struct Rows {
        /// A flametree table, as CSV text.
        rows: Option<Arc<Table>> = None;
    }
}

impl Alternative {
    fn fork() -> Self {
        let children = [30.0, -30.0].map(|turn| Child { turn: Span(turn, turn), ..Child::default() });
        Self { children: children.to_vec(), ..Self::default() }
    }
}

/// The `[tree]` table. Only the chosen rule's keys are visible in it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Tree {
    pub common: Common,
    pub branching: Branching,
    pub acacia: Acacia,
    pub pine: Pine,
    pub bezier: Bezier,
    pub flametree: Flametree,
    pub table: Rows,
}

impl Group for Tree {
    fn fields(&mut self) -> Vec<Field<'_>> {
        let rule: &mut dyn Group = match self.common.rule {
            RuleName::Branching => &mut self.branching,
            RuleName::Acacia => &mut self.acacia,
            RuleName::Pine => &mut self.pine,
            RuleName::Bezier => &mut self.bezier,
            RuleName::Flametree => &mut self.flametree,
            RuleName::Table => &mut self.table,
        };
        let mut fields = self.common.fields();
        fields.extend(rule.fields());
        fields
    }

    fn changed(&mut self, key: &str) {
        if key == "rule" {
            self.common.depth = match self.common.rule {
                RuleName::Branching => Common::default().depth,
                RuleName::Acacia => 9,
                RuleName::Pine => 5,
                RuleName::Bezier => 64,
                RuleName::Flametree => 6,
                RuleName::Table => MAX_DEPTH,
            };
        }
    }
}

impl Setting for Tree {
    fn slot(&mut self, _: Limits) -> Slot<'_> {
        Slot::Group(self)
    }
}
