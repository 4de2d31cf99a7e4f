//! The sun and the moon, by the leading terms of the series in Meeus, *Astronomical Algorithms* (1998), chapters 25 and 47.
//! They are true to about 0.02°, which is all that a picture needs of the ephemeris crates' megabytes.

use crate::schema::moment::{DAY_SECONDS, Moment};
use glam::{DMat3, DVec2, DVec3};

/// Noon on 1 January 2000, in seconds since 1970.
const J2000: i64 = 946_728_000;
/// In kilometres.
const EARTH_RADIUS: f64 = 6371.0;
const MOON_DISTANCE: f64 = 385_000.56;
/// The tilt of the Earth's axis in 2000, and how far the equinox moves in a century.
const OBLIQUITY: f64 = 23.4393;
const PRECESSION: f64 = 1.397;

/// Multiples of the moon's elongation, the sun's anomaly, the moon's anomaly and its argument of latitude. Then the factor on
/// that angle's sine in longitude, and on its cosine in distance.
#[rustfmt::skip]
const ALONG: [([i8; 4], f64, f64); 25] = [
    ([0, 0, 1, 0], 6.2888, -20_905.0), ([2, 0, -1, 0], 1.2740, -3699.0), ([2, 0, 0, 0], 0.6583, -2956.0),
    ([0, 0, 2, 0], 0.2136, -570.0), ([0, 1, 0, 0], -0.1851, 49.0), ([0, 0, 0, 2], -0.1143, -3.0),
    ([2, 0, -2, 0], 0.0588, 246.0), ([2, -1, -1, 0], 0.0571, -152.0), ([2, 0, 1, 0], 0.0533, -171.0),
    ([2, -1, 0, 0], 0.0458, -205.0), ([0, 1, -1, 0], -0.0409, -130.0), ([1, 0, 0, 0], -0.0347, 109.0),
    ([0, 1, 1, 0], -0.0304, 105.0), ([2, 0, 0, -2], 0.0153, 10.0), ([0, 0, 1, 2], -0.0125, 0.0),
    ([0, 0, 1, -2], 0.0110, 80.0), ([4, 0, -1, 0], 0.0107, -35.0), ([0, 0, 3, 0], 0.0100, -23.0),
    ([4, 0, -2, 0], 0.0085, -22.0), ([2, 1, -1, 0], -0.0079, 24.0), ([2, 1, 0, 0], -0.0068, 31.0),
    ([1, 0, -1, 0], -0.0052, -8.0), ([1, 1, 0, 0], 0.0050, -17.0), ([2, -1, 1, 0], 0.0040, -13.0),
    ([2, 0, 2, 0], 0.0040, -10.0),
];
/// The same, with the factor on the sine in latitude.
#[rustfmt::skip]
const ACROSS: [([i8; 4], f64); 13] = [
    ([0, 0, 0, 1], 5.1281), ([0, 0, 1, 1], 0.2806), ([0, 0, 1, -1], 0.2777), ([2, 0, 0, -1], 0.1732),
    ([2, 0, -1, 1], 0.0554), ([2, 0, -1, -1], 0.0463), ([2, 0, 0, 1], 0.0326), ([0, 0, 2, 1], 0.0172),
    ([2, 0, 1, -1], 0.0093), ([0, 0, 2, -1], 0.0088), ([2, -1, 0, -1], 0.0082), ([2, 0, -2, -1], 0.0043),
    ([2, 0, 1, 1], 0.0042),
];

fn sin(degrees: f64) -> f64 {
    degrees.to_radians().sin()
}

/// The unit vector at a longitude and a latitude.
pub(crate) fn on_sphere(place: [f64; 2]) -> DVec3 {
    let [around, up] = place.map(|degrees| DVec2::from_angle(degrees.to_radians()));
    (around * up.x).extend(up.y)
}

/// A local direction's azimuth, east of north, and its altitude.
pub(crate) fn bearing(way: DVec3) -> [f64; 2] {
    [way.x.atan2(-way.z).to_degrees().rem_euclid(360.0), way.y.clamp(-1.0, 1.0).asin().to_degrees()]
}

/// Takes equatorial directions to local ones, where this right ascension is on the meridian.
fn horizon(latitude: f64, sidereal: f64) -> DMat3 {
    let (sine, cosine) = latitude.to_radians().sin_cos();
    DMat3::from_cols(DVec3::new(0.0, cosine, sine), DVec3::X, DVec3::new(0.0, sine, -cosine))
        * DMat3::from_rotation_z(-sidereal.to_radians())
}

/// Takes ecliptic directions to equatorial ones, so many centuries after 2000.
fn ecliptic(centuries: f64) -> DMat3 {
    DMat3::from_rotation_x((OBLIQUITY - 0.013 * centuries).to_radians())
}

/// Takes the catalogue's directions to local ones in some year.
pub(crate) fn firmament(latitude: f64, sidereal: f64, year: f64) -> DMat3 {
    let centuries = (year - 2000.0) / 100.0;
    let precession = DMat3::from_rotation_z((PRECESSION * centuries).to_radians());
    horizon(latitude, sidereal) * ecliptic(centuries) * precession * ecliptic(0.0).transpose()
}

/// Directions are local, as seen from the ground with no refraction.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Almanac {
    pub sun: DVec3,
    pub moon: DVec3,
    /// The ecliptic's north pole, which is within 1.6° of the moon's.
    pole: DVec3,
    pub latitude: f64,
    /// The right ascension that is on the meridian.
    pub sidereal: f64,
    pub year: f64,
}

impl Almanac {
    pub fn new([latitude, longitude]: [f64; 2], moment: Moment) -> Self {
        let days = (moment.second - J2000) as f64 / DAY_SECONDS as f64;
        // The series are in uniform time, which the Earth's turning lags by about these seconds.
        let lag = 64.0 + 90.0 * (days / 36_525.0).max(-0.7);
        let time = (days + lag / DAY_SECONDS as f64) / 36_525.0;
        let mean = |[start, rate, change]: [f64; 3]| start + time * (rate + time * change);
        let angles @ [_, anomaly, ..] = [
            [297.850_19, 445_267.111_40, -0.0019],
            [357.529_11, 35_999.050_29, -0.0002],
            [134.963_40, 477_198.867_51, 0.0087],
            [93.272_10, 483_202.017_52, -0.0037],
        ]
        .map(mean);
        let angle = |multiples: &[i8; 4]| (0..4).map(|at| f64::from(multiples[at]) * angles[at]).sum::<f64>();

        let center = mean([1.9146, -0.0048, 0.0]) * sin(anomaly) + 0.02 * sin(2.0 * anomaly);
        let sun = on_sphere([mean([280.460_77, 36_000.769_83, 0.0003]) + center, 0.0]);
        let along = ALONG.iter().map(|(multiples, factor, _)| factor * sin(angle(multiples))).sum::<f64>();
        let further = ALONG.iter().map(|(multiples, _, factor)| factor * sin(90.0 - angle(multiples))).sum::<f64>();
        let across = ACROSS.iter().map(|(multiples, factor)| factor * sin(angle(multiples))).sum::<f64>();
        let moon = on_sphere([mean([218.316_45, 481_267.881_23, -0.0016]) + along, across]) * (MOON_DISTANCE + further);

        let sidereal = (280.460_618 + 360.985_647_366 * days + longitude).rem_euclid(360.0);
        let local = horizon(latitude, sidereal) * ecliptic(time);
        let moon = (local * moon - EARTH_RADIUS * DVec3::Y).normalize();
        Self { sun: local * sun, moon, pole: local.z_axis, latitude, sidereal, year: 2000.0 + 100.0 * time }
    }

    /// The share of the moon that is lit.
    pub fn phase(&self) -> f64 {
        (0.5 - 0.5 * self.sun.dot(self.moon)).clamp(0.0, 1.0)
    }

    /// Where the moon's lit side and its north pole point, anticlockwise from the right.
    pub fn moon_angles(&self) -> [f64; 2] {
        let right = self.moon.cross(DVec3::Y).normalize_or(DVec3::X);
        [self.sun, self.pole].map(|way| way.dot(right.cross(self.moon)).atan2(way.dot(right)).to_degrees())
    }

    /// The local direction of one of the catalogue's.
    pub fn fixed(&self, toward: DVec3) -> DVec3 {
        firmament(self.latitude, self.sidereal, self.year) * toward
    }
}
