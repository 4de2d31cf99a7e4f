//! How the tree looks and is seen: style, wood, leaves, light, camera and motion.

use crate::rule::{Caps, MAX_DEPTH};
use crate::schema::address::Address;
use crate::schema::color::Color;
use crate::schema::paper::MAX_DPI;
use crate::schema::setting::{Auto, Span, choices, settings};
use crate::schema::size::Size;
use crate::schema::zoom::Zoom;

/// A point of the world is held in f64, which is steady this far.
pub(crate) const MAX_PLAIN_ZOOM: f64 = 4e12;
/// Where light comes from when nothing says.
pub(crate) const UPPER_LEFT: [f64; 3] = [-1.0, 1.0, 0.3];
pub(crate) const MAX_COLORS: u32 = 256;
pub(crate) const MAX_FRAMES: u32 = 100_000;

choices! {
    enum Style {
        Auto = "auto",
        Natural = "natural",
        Plain = "plain",
        Minimal = "minimal",
        ThemeGray = "themegray",
        Voronoi = "voronoi",
        Wisp = "wisp",
        NativeFlora = "nativeflora",
    }

    enum LeafShape {
        None = "none",
        Leaf = "leaf",
        Petal = "petal",
        Dot = "dot",
        Blossom = "blossom",
        Maple = "maple",
        Needle = "needle",
        Blade = "blade",
        Outline = "outline",
    }

    enum BarkPattern {
        Furrowed = "furrowed",
        Plated = "plated",
        Smooth = "smooth",
        Papery = "papery",
        Banded = "banded",
        Ringed = "ringed",
    }

    enum LightAnchor {
        Camera = "camera",
        World = "world",
    }

    enum Projection {
        Orthographic = "orthographic",
        Perspective = "perspective",
    }

    enum MotionKind {
        Wind = "wind",
        Turntable = "turntable",
        Grow = "grow",
        Zoom = "zoom",
        Day = "day",
        Year = "year",
    }
}

pub(super) const fn hex(rgb: u32) -> Color {
    Color::rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8)
}

settings! {
    struct Picture {
        /// WIDTHxHEIGHT in pixels, a name such as 4k, or paper such as a4 or 8x6in, which becomes pixels at `dpi`.
        size: Size = Size::new(3840, 2160);
        /// Pixels an inch, which give the size in print; 0 for none. A size on paper makes that 300.
        dpi: f64 = 0.0, 0 => MAX_DPI;
        /// Draw the tree alone, on a transparent background.
        transparent: bool = false;
        /// Grow every segment in view: no merging and no sampling.
        exact: bool = false;
    }

    struct Look {
        /// `natural` uses the wood and leaves tables; the rest are flametree's. Auto is `plain` for flametrees.
        style: Style = Style::Auto;
        /// Auto is white for the natural style and black for flametree's.
        background: Option<Color> = None;
        /// The gradient that `tree.seg_col` and flametree's styles draw from.
        palette: Vec<Color> = [0x1e2640, 0xf3eac0, 0xdc9750, 0x922c40].map(hex).to_vec(), 1 => MAX_COLORS;
    }

    struct Wood {
        /// The trunk's colour, unless the rule or `tree.seg_col` gives one.
        color: Color = hex(0);
        /// The colour that thin twigs tend to; auto is the trunk's.
        tip_color: Option<Color> = None;
        /// The widths, over the trunk's, between which the one colour turns into the other.
        tip_widths: Span = Span(0.0, 1.0), 0 => 1;
        /// Which ends of a segment are rounded.
        caps: Caps = Caps::Tip;
        /// The depth of the relief in lit bark; 0 for no pattern.
        bark: f64 = 0.0, 0 => 1;
        /// Its kind: an oak's, a pine's, a beech's, a birch's, a cherry's or a palm's.
        pattern: BarkPattern = BarkPattern::Furrowed;
        /// Scales that pattern.
        grain: f64 = 1.0, 0.2 => 5;
        /// The colour of its cracks, scars or patches; auto is the wood's own.
        mark_color: Option<Color> = None;
        /// How far roots spread from the foot, where there is ground; 0 for none.
        roots: f64 = 1.0, 0 => 4;
        /// Snow lying on lit limbs.
        snow: f64 = 0.0, 0 => 1;
        /// Light that the wood gives off.
        glow: f64 = 0.0, 0 => 100;
    }

    struct Leaves {
        /// The outline of a leaf.
        shape: LeafShape = LeafShape::None;
        /// For the shape `outline`: an SVG path of a leaf, drawn with its tip up.
        outline: String = String::new();
        /// Leaves on each leafy segment.
        count: u32 = 1, 1 => 16;
        /// Segments with no children are leafy, and so are those shorter than this.
        below: f64 = 0.0, 0 => 1e6;
        /// A leaf's length, in world units.
        size: Span = Span(0.03, 0.05), 0 => 1e6;
        /// A leaf's width over its length.
        aspect: Span = Span(0.4, 0.6), 0.01 => 1;
        /// How far leaves stray from their twig, in world units.
        scatter: f64 = 0.0, 0 => 1e6;
        /// How much leaves hang down; negative lifts them.
        droop: f64 = 0.0, -10 => 10;
        /// At 0 leaves point any way; at 1 each follows its segment, and lies level across it.
        align: f64 = 0.0, 0 => 1;
        /// The gradient that leaves draw from.
        colors: Vec<Color> = vec![hex(0x2f6b3a), hex(0x8fbf5a)], 1 => MAX_COLORS;
        /// The same in white light, which `sky.hour` uses; none keeps `colors`.
        day_colors: Vec<Color> = Vec::new(), 0 => MAX_COLORS;
        /// At 0 each leaf draws its own colour; at 1 the colour drifts in patches through the crown.
        patches: f64 = 0.5, 0 => 1;
        /// The share of light that passes through a lit leaf.
        translucency: f64 = 0.35, 0 => 1;
        /// The strength of a lit leaf's highlight.
        gloss: f64 = 0.2, 0 => 1;
        /// Light that the leaves give off.
        glow: f64 = 0.0, 0 => 100;
        /// Whether they stay green, and on the tree, through each `sky.season`.
        evergreen: bool = false;
        /// Their gradient in summer; none keeps `colors`.
        summer_colors: Vec<Color> = Vec::new(), 0 => MAX_COLORS;
        /// Their gradient in autumn.
        autumn_colors: Vec<Color> = [0x9c7c24, 0xd8a428, 0xc8641c].map(hex).to_vec(), 1 => MAX_COLORS;
        /// The share of them that are flowers in full bloom.
        blossom: f64 = 0.0, 0 => 1;
        /// A flower's colour.
        blossom_color: Color = hex(0xfff0f0);
        /// Its size over a leaf's length.
        blossom_size: f64 = 0.6, 0.05 => 1;
        /// The share of them that are fruit when that is ripe.
        fruit: f64 = 0.0, 0 => 1;
        /// A fruit's colour.
        fruit_color: Color = hex(0xb02020);
        /// Its size over a leaf's length.
        fruit_size: f64 = 0.4, 0.05 => 1;
        /// The share of them that are on the tree. A season sets this and the next four.
        held: f64 = 1.0, 0 => 1;
        /// How far they have opened from their buds.
        open: f64 = 1.0, 0 => 1;
        /// How much of the blossom is out.
        blooming: f64 = 0.0, 0 => 1;
        /// How much of the fruit is ripe.
        ripe: f64 = 0.0, 0 => 1;
        /// Snow lying on them.
        snow: f64 = 0.0, 0 => 1;
    }

    struct Lights {
        /// The chance that a segment carries a fairy light at its tip.
        chance: f64 = 0.0, 0 => 1;
        /// The generations that carry them.
        generations: Span = Span(3.0, 8.0), 0 => MAX_DEPTH;
        /// Segments shorter than this carry none.
        above: f64 = 0.0, 0 => 1e6;
        /// A light's diameter, in world units.
        size: f64 = 0.03, 0 => 1e6;
        /// Each light picks one.
        colors: Vec<Color> = vec![hex(0xffd58a)], 1 => 8;
        /// Light that these, and the pine's lights, give off.
        glow: f64 = 0.0, 0 => 100;
    }

    struct Lighting {
        /// The strength of the moon or sun on the tree; 0 draws flat colours. In a world, 3 and 0 are its natural strength.
        strength: f64 = 0.0, 0 => 20;
        /// Its colour.
        color: Color = hex(0xffffff);
        /// Where it comes from: right, up, toward the viewer. Auto is the moon, or with none the upper left.
        direction: Auto<3> = Auto::default(), -100 => 100;
        /// Whether it follows `camera.orbit`, or stays with the tree.
        fixed_to: LightAnchor = LightAnchor::Camera;
        /// The light that comes from the whole sky.
        ambient: Color = hex(0x808080);
        /// The depth of a 3D tree's shadows: 0 is none, and past 1 less light is scattered into them.
        shadow: f64 = 1.0, 0 => 10;
        /// In a world, light that is added to the sky's, so that a crown is not black against it.
        fill: f64 = 1.0, 0 => 20;
    }

    struct Camera {
        /// How a 3D tree is flattened. A world is always seen in perspective.
        projection: Projection = Projection::Orthographic;
        /// The eye's distance in perspective, in radii of the tree.
        distance: f64 = 4.0, 1.5 => 1000;
        /// Degrees a 3D tree is turned about its trunk.
        yaw: f64 = 0.0, -3600 => 3600;
        /// Degrees the eye is above the horizon. In a world it stands on the land at 0, and below that walks in under the crown.
        pitch: f64 = 0.0, -90 => 90;
        /// In a world, the height of a standing eye, in heights of the tree.
        height: f64 = 0.13, 0.02 => 100;
        /// In a world, stops of exposure above the automatic.
        exposure: f64 = 0.0, -8 => 8;
        /// In a world, depth of field: how wide a point at the horizon is blurred while the main tree is sharp, in picture heights.
        blur: f64 = 0.0, 0 => 0.04;
        /// The distance that is sharp, over that of the main tree.
        focus: f64 = 1.0, 0.05 => 1000;
        /// More yaw and pitch, which the framing ignores.
        orbit: [f64; 2] = [0.0; 2], -3600 => 3600;
        /// Frame a 3D tree so that it fits at every yaw.
        steady: bool = false;
        /// What must be in view, as least x, greatest x, least y, greatest y; auto is the tree.
        frame: Auto<4> = Auto::default(), -1e12 => 1e12;
        /// Space left on each side of the frame, as a fraction of the frame.
        margin: f64 = 0.05, 0 => 10;
        /// Moves the tree into spare width: -1 to the left, 1 to the right.
        shift: f64 = 0.0, -1 => 1;
        /// The share of the tree's width that a narrow picture may cut off.
        crop: f64 = 0.0, 0 => 0.9;
        /// In a world, frees the eye from the tree: its x, its height above the land and its z, in heights of the tree.
        eye: Auto<3> = Auto::default(), -1000 => 1000;
        /// Where that eye looks: degrees to the right of -z, and degrees up.
        gaze: [f64; 2] = [0.0; 2], -360 => 360;
        /// How many times closer than the automatic framing. Past 4e12 it needs an address; past 1e300, quotes.
        zoom: Zoom = Zoom::ONE;
        /// The world point in the middle of the picture, as x, y.
        center: Auto<2> = Auto::default(), -1e15 => 1e15;
        /// The point in the middle of the picture at any zoom, as TREE:PATH@X,Y,Z. The camera flies to it.
        address: Option<Address> = None;
    }

    struct Motion {
        /// What `animate` does when not told.
        kind: MotionKind = MotionKind::Wind;
        /// Frames in one film.
        frames: u32 = 120, 1 => MAX_FRAMES;
        /// Frames a second.
        fps: f64 = 30.0, 0.1 => 240;
        /// A zoom film loops without a seam. The tree must repeat itself.
        seamless: bool = false;
        /// The moment shown, in loops: wind, lights, snow and water repeat when it rises by 1.
        time: f64 = 0.0, 0 => 1e6;
        /// The strength of the wind. At time 0 the tree is at rest.
        wind: f64 = 1.0, 0 => 10;
        /// How far the clouds have drifted. At 1 they have crossed about half of a view.
        drift: f64 = 0.0, 0 => 1000;
        /// How much of the tree has grown.
        growth: f64 = 1.0, 0 => 1;
    }
}

impl Camera {
    /// Returns to the automatic framing, at the same angle.
    pub fn go_home(&mut self) {
        (self.zoom, self.center, self.address) = (Zoom::ONE, Auto::default(), None);
        (self.eye, self.gaze) = Default::default();
    }

    pub fn is_home(&self) -> bool {
        self.zoom == Zoom::ONE && self.center.get().is_none() && self.address.is_none() && self.eye.get().is_none()
    }
}

impl Picture {
    pub fn resolution(&self) -> Option<f64> {
        (self.dpi > 0.0).then_some(self.dpi)
    }
}
