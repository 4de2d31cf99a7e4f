//! What surrounds the tree. Every part is off until it is given a size, a count or colours.

use super::world::{Anchor, ForestKind, LATITUDE, MAX_KINDS, MAX_SINGLE_TREES, MAX_TREES, SingleTree};
use crate::schema::clock::Hour;
use crate::schema::color::Color;
use crate::schema::moment::Moment;
use crate::schema::season::Season;
use crate::schema::setting::{Auto, Span, choices, settings};

pub(crate) const MAX_HILLS: u32 = 6;
pub(crate) const MAX_SKY_COLORS: u32 = 8;

choices! {
    enum StarStyle {
        Natural = "natural",
        Rings = "rings",
    }
}

settings! {
    struct Sky {
        /// The latitude and longitude that `date` is seen from, in degrees north and east; auto is the time zone's.
        place: Auto<2> = Auto::default(), -180 => 180;
        /// Puts the sun, moon and stars where they are then. Unless those are given too, it sets `season` and a wide `camera.distance`.
        date: Option<Moment> = None;
        /// The time of day. It sets the colours of sky, land and light, and moves the sun or moon. `now` also sets `moon.phase`. With a `date`, it is solar time on that day.
        hour: Option<Hour> = None;
        /// The time of year, from 0 at midwinter. It sets the state and colour of the leaves, the grass, and snow.
        season: Option<Season> = None;
        /// A gradient from the top of the picture to the horizon; none leaves the background.
        colors: Vec<Color> = Vec::new(), 0 => MAX_SKY_COLORS;
        /// Light that spreads from a place on the horizon.
        glow: Color = Color::rgb(0, 0, 0);
        /// That place: -1 is left, 1 is right.
        glow_position: f64 = 0.0, -3 => 3;
        /// The brightness of the Milky Way.
        milky_way: f64 = 0.0, 0 => 10;
        /// Its slope, in degrees anticlockwise.
        milky_way_angle: f64 = 50.0, -180 => 180;
        /// How much of the sky thin cloud covers.
        clouds: f64 = 0.0, 0 => 1;
        /// The colour and opacity of the cloud.
        cloud_color: Color = Color::rgb(70, 84, 120);
        /// The mottle and fibre of paper.
        paper: f64 = 0.0, 0 => 1;
        /// In a world, how much of the sky a thin, broken sheet of cloud covers. Toward the horizon it shows as bars.
        stratus: f64 = 0.0, 0 => 1;
        /// In a world, the dust in the air: 1 is a clear day, and more whitens the sky and reddens a low sun.
        dust: f64 = 1.0, 0 => 30;
        /// In a world, how far a graduated filter brings the sky and its light to `colors`. An `hour` sets both.
        grade: f64 = 0.0, 0 => 1;
        /// In a world, the compass bearing of the view at yaw 0. Auto is 278 with an `hour`, and with a `date` whatever makes a good picture.
        facing: Auto<1> = Auto::default(), -360 => 360;
    }

    struct Stars {
        /// Stars in a picture twice as wide as it is high.
        count: u32 = 0, 0 => 200_000;
        /// Soft points of many magnitudes, or three nested dots.
        style: StarStyle = StarStyle::Natural;
        /// Scales their light, or the size of the dots.
        brightness: f64 = 1.0, 0 => 20;
        /// In a world, the degrees that they have turned about the pole; for real ones, the sidereal time.
        turn: f64 = 0.0, -360 => 360;
        /// In a world, the altitude of the north pole.
        latitude: f64 = LATITUDE, -90 => 90;
        /// In a world, the year whose real stars and Milky Way are shown; 0 for invented ones.
        year: f64 = 0.0, 0 => 3000;
    }

    struct Moon {
        /// Its diameter, as a fraction of the picture's height, or of 1.4 times its width if that is less; 0 for none.
        size: f64 = 0.0, 0 => 90;
        /// Its centre: x from -1 (left) to 1 (right), y from 0 (bottom) to 1 (top).
        position: [f64; 2] = [-0.55, 0.72], -360 => 360;
        /// In a world, what those two are measured in: the `picture`, as above; heights of the `tree`, from its foot; or degrees of `sky`.
        anchor: Anchor = Anchor::Picture;
        /// Its colour.
        color: Color = Color::rgb(255, 255, 224);
        /// 1 is full, 0.5 half, 0 new.
        phase: f64 = 1.0, 0 => 1;
        /// Where its lit side points, in degrees anticlockwise from the right.
        tilt: f64 = 0.0, -360 => 360;
        /// How far its face is turned anticlockwise from north up, in degrees.
        roll: f64 = 0.0, -360 => 360;
        /// The depth of its seas and craters; 0 is a plain disc.
        maria: f64 = 0.0, 0 => 1;
        /// The light around it.
        halo: f64 = 0.0, 0 => 10;
    }

    struct Ground {
        /// The height of the trunk's foot, as a fraction of the picture's; 0 for no ground.
        level: f64 = 0.0, 0 => 0.9;
        /// Its colour in shade.
        color: Color = Color::rgb(8, 12, 20);
        /// Its colour where light falls.
        lit_color: Color = Color::rgb(30, 44, 60);
        /// Its colour at noon, which `sky.hour` lights; auto is a guess from `lit_color`.
        day_color: Option<Color> = None;
        /// How far it falls away from the tree, in picture heights.
        mound: f64 = 0.03, 0 => 0.5;
        /// How far it rises behind the foot as it recedes, in picture heights.
        depth: f64 = 0.02, 0 => 0.2;
        /// The height of the grass, in picture heights.
        grass: f64 = 0.0, 0 => 0.2;
        /// Ranges of hills behind the tree.
        hills: u32 = 0, 0 => MAX_HILLS;
        /// How far the furthest range rises above the foot, in picture heights.
        hill_height: f64 = 0.1, 0 => 0.9;
        /// How rugged the hills are.
        relief: f64 = 1.0, 0 => 5;
    }

    struct Mist {
        /// The colour that distant hills and trees fade to. A world takes only its hue, and only with `sky.grade`.
        color: Color = Color::rgb(60, 80, 120);
        /// How far they fade.
        distance: f64 = 0.6, 0 => 1;
        /// How thickly it lies in the valleys and about the foot.
        low: f64 = 0.0, 0 => 1;
        /// In a world, how deep that lies, in heights of the tree.
        height: f64 = 0.8, 0.05 => 20;
        /// In a world, the strength of the shafts of light in it, between the trees' shadows.
        rays: f64 = 0.0, 0 => 10;
    }

    struct Forest {
        /// How many ranges of hills, from the nearest, carry further trees.
        rows: u32 = 0, 0 => MAX_HILLS;
        /// The size of each row over that of the one before it.
        scale: f64 = 0.5, 0.05 => 1;
        /// The mean distance between the trees, in widths of their crowns.
        spacing: f64 = 1.0, 0.1 => 100;
        /// Multiplies the size of their last twigs and their leaves, up to the main tree's size. They are then quicker to grow.
        coarseness: f64 = 1.0, 1 => 100;
        /// In a world, the trees that stand about the main one.
        count: u32 = 0, 0 => MAX_TREES;
        /// Their sizes, over the main tree's.
        size: Span = Span(0.7, 1.1), 0.01 => 10;
        /// The radius that they leave open about it, in its heights.
        clearing: f64 = 1.5, 0 => 1000;
        /// The angle that they leave open toward the eye at yaw 0, in degrees.
        vista: f64 = 70.0, 0 => 300;
        /// How much their leaves differ in colour from tree to tree.
        variety: f64 = 0.5, 0 => 1;
        /// Other kinds of tree, which grow in stands among the main tree's kind.
        kinds: Vec<ForestKind> = Vec::new(), 0 => MAX_KINDS;
        /// In a world, trees that are placed one by one.
        trees: Vec<SingleTree> = Vec::new(), 0 => MAX_SINGLE_TREES;
    }

    struct Water {
        /// The height of the shore, as a fraction of the picture's; 0 for no water.
        level: f64 = 0.0, 0 => 0.9;
        /// The colour of its depths.
        color: Color = Color::rgb(4, 8, 18);
        /// How much the ripples break the reflection.
        ripple: f64 = 1.0, 0 => 10;
    }

    struct Air {
        /// Snowflakes in a picture twice as wide as it is high.
        snow: u32 = 0, 0 => 100_000;
        /// Their colour.
        snow_color: Color = Color::rgb(255, 255, 255);
        /// Leaves that fall from a 3D tree, or petals while it blooms.
        leaves: u32 = 0, 0 => 20_000;
        /// Fireflies, counted in the same way.
        fireflies: u32 = 0, 0 => 20_000;
        /// Their colour: orange makes sparks.
        firefly_color: Color = Color::rgb(216, 255, 120);
        /// How high they fly above the foot, in picture heights.
        firefly_height: f64 = 0.2, 0.01 => 2;
    }
}
