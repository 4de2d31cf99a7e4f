//! What `sky.date` and `sky.place` stand for: the real sky, the season, and a direction to look in.

use super::Document;
use super::world::{Anchor, Sun};
use crate::schema::moment::{DAY_SECONDS, Moment};
use crate::schema::season::Season;
use crate::schema::setting::Auto;
use crate::sky::almanac::{Almanac, bearing, on_sphere};
use crate::sky::stars::GALACTIC_CENTER;
use crate::sky::zones;

/// The widths that the sun and the moon are drawn at, in degrees. Both are larger than life.
const DISCS: [f64; 2] = [1.6, 4.0];
/// The `camera.distance` at which a view holds a constellation above the hills. A wood of more trees than this keeps its own.
const WIDE_LENS: f64 = 1.7;
const FEW_TREES: u32 = 100;
/// For some altitudes of the sun, the hours of morning and evening whose colours suit them.
const LIKE_HOURS: [(f64, [f64; 2]); 8] = [
    (-30.0, [0.0, 24.0]),
    (-16.0, [3.6, 21.6]),
    (-7.0, [4.9, 20.1]),
    (-1.0, [5.6, 19.2]),
    (5.0, [6.3, 18.5]),
    (16.0, [7.6, 17.3]),
    (38.0, [10.0, 15.6]),
    (75.0, [13.0, 13.0]),
];
/// The eye turns toward the sun between these altitudes. Higher up, the sun is so many degrees aside, and lights the tree.
const LOW_SUN: [f64; 2] = [-9.0, 13.0];
const SUN_ASIDE: f64 = 118.0;
/// What is worth facing at night, by right ascension and declination, and how much: Orion, the Milky Way's core, the Southern
/// Cross, the Plough, Cygnus, Cassiopeia and Leo.
const SIGHTS: [([f64; 2], f64); 7] = [
    ([84.0, -1.0], 3.0),
    (GALACTIC_CENTER, 2.8),
    ([190.0, -60.0], 2.0),
    ([186.0, 55.0], 1.5),
    ([305.0, 40.0], 1.6),
    ([15.0, 60.0], 1.3),
    ([160.0, 16.0], 1.0),
];
const MOON_WORTH: f64 = 5.0;

impl Document {
    /// Its date, at its hour if it has one too.
    pub(crate) fn moment(&self) -> Option<Moment> {
        let date = self.sky.date?;
        Some(self.sky.hour.map_or(date, |hour| date.at_solar_hour(hour.0, self.place()[1])))
    }

    fn place(&self) -> [f64; 2] {
        self.sky.place.get().unwrap_or_else(|| zones::here().0)
    }

    pub(crate) fn almanac(&self) -> Option<Almanac> {
        Some(Almanac::new(self.place(), self.moment()?))
    }

    /// The azimuth and altitude of its sun and its moon, if they are the real ones.
    pub(crate) fn bearings(&self) -> Option<[[f64; 2]; 2]> {
        let spelt_out = || {
            let facing = self.sky.facing.get().filter(|_| self.stars.year > 0.0)?[0];
            Some([self.sun.position, self.moon.position].map(|[right, up]| [(right + facing).rem_euclid(360.0), up]))
        };
        self.almanac().map(|almanac| [almanac.sun, almanac.moon].map(bearing)).or_else(spelt_out)
    }

    /// Gives a scene that has a date the keys that go with one, unless they were given too. They are stored, so that the
    /// scene is the same on any computer.
    pub(super) fn follow_date(&mut self, has_season: bool, has_distance: bool) {
        let Some(date) = self.sky.date else { return };
        let place = self.place();
        self.sky.place = Auto::of(place);
        if !has_season {
            self.sky.season = Some(Season::at(date, place[0]));
        }
        if !has_distance && self.has_world() && self.forest.count <= FEW_TREES {
            self.camera.distance = self.camera.distance.min(WIDE_LENS);
        }
    }

    /// The same scene so many seconds after its date, for a day that passes. It faces one way throughout: toward the sunset.
    pub(crate) fn later_in_the_day(&self, seconds: f64) -> Self {
        let (mut scene, Some(start)) = (self.clone(), self.moment()) else { return self.clone() };
        let day = (0..DAY_SECONDS).step_by(600).map(|second| Almanac::new(self.place(), start.later(second as f64)));
        let off_sunset = |almanac: &Almanac| (almanac.sun.y - 0.03).abs() + 0.1 * almanac.sun.x.max(0.0);
        let sunset = day.min_by(|a, b| off_sunset(a).total_cmp(&off_sunset(b)));
        scene.sky.facing = sunset.map_or(Auto::default(), |sunset| Auto::of([self.facing(&sunset)]));
        (scene.sky.date, scene.sky.hour) = (Some(start.later(seconds)), None);
        scene
    }

    /// Its own, or one that has the best of the sky on the open side of the tree.
    fn facing(&self, almanac: &Almanac) -> f64 {
        if let Some([facing]) = self.sky.facing.get() {
            return facing;
        }
        // About the tangents of the view's height and of half its width. The engine frames the tree later.
        let (height, side) = (1.9 / self.camera.distance, if self.camera.shift < 0.0 { 1.0 } else { -1.0 });
        let half_width = 0.5 * height * self.picture.size.aspect().clamp(1.0, 2.0);
        let top = (0.85 * height).atan().to_degrees();
        let beside = side * (0.62 * half_width).atan().to_degrees();
        let [azimuth, altitude] = bearing(almanac.sun);
        let toward = if altitude > LOW_SUN[1] {
            azimuth - side * SUN_ASIDE
        } else if altitude > LOW_SUN[0] {
            azimuth - beside
        } else {
            let sights = SIGHTS.map(|(place, worth)| (bearing(almanac.fixed(on_sphere(place))), worth, 0.52, 0.29));
            let moon = (bearing(almanac.moon), MOON_WORTH * (10.0 * almanac.phase()).min(1.0), 0.5, 0.42);
            // Each is best at some share of the way up the view, and worth little outside a band about that.
            let score = |([_, altitude], worth, best, band): &([f64; 2], f64, f64, f64)| {
                worth / (1.0 + ((altitude / top - best) / band).powi(6))
            };
            sights.into_iter().chain([moon]).max_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or(moon).0[0] - beside
        };
        let turned = if self.camera.eye.get().is_some() { self.camera.gaze[0] } else { self.camera.yaw };
        (toward - turned).rem_euclid(360.0)
    }

    /// Puts a world's sun, moon and stars where they are.
    pub(super) fn take_real_sky(&mut self, almanac: &Almanac) {
        let facing = self.facing(almanac);
        let Self { sky, stars, sun, moon, camera, .. } = self;
        let [sun_at, moon_at] = [almanac.sun, almanac.moon]
            .map(bearing)
            .map(|[azimuth, altitude]| [(azimuth - facing + 180.0).rem_euclid(360.0) - 180.0, altitude]);
        *sun = Sun { size: DISCS[0], position: sun_at, anchor: Anchor::Sky };
        (moon.size, moon.position, moon.anchor, moon.maria, moon.halo) = (DISCS[1], moon_at, Anchor::Sky, 1.0, 1.0);
        (stars.year, stars.latitude, stars.turn) = (almanac.year, almanac.latitude, almanac.sidereal);
        sky.facing = Auto::of([facing]);
        // With no moon the Milky Way comes out, and a photographer would expose for longer.
        let moonlit = moon.phase * (moon_at[1] / 8.0).clamp(0.0, 1.0);
        sky.milky_way = 2.4 - 1.8 * moonlit.sqrt();
        camera.exposure +=
            (1.0 - moonlit) * ((-6.0 - sun_at[1]) / 10.0).clamp(0.0, 1.0) * (1.0 - camera.exposure).max(0.0);
    }
}

/// The hour whose colours suit the sun's altitude.
pub(super) fn like_hour(almanac: &Almanac) -> f64 {
    let (altitude, half) = (bearing(almanac.sun)[1], usize::from(almanac.sun.x < 0.0));
    let after = LIKE_HOURS.partition_point(|(own, _)| *own < altitude).clamp(1, LIKE_HOURS.len() - 1);
    let ((low, early), (high, late)) = (LIKE_HOURS[after - 1], LIKE_HOURS[after]);
    let share = ((altitude - low) / (high - low)).clamp(0.0, 1.0);
    let [morning, evening] = [0, 1].map(|half| early[half] + (late[half] - early[half]) * share);
    [morning, evening][half] % 24.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;
    use crate::scene::tests::{scene, world};

    /// By PyEphem 4, with no refraction: the azimuth and altitude of the sun, the moon and Betelgeuse, and the moon's phase.
    #[rustfmt::skip]
    const SIGHTINGS: [(&str, &str, [[f64; 2]; 3], f64); 10] = [
        ("-44.5,15.9", "1950-06-20T15:40Z", [[299.91, -3.50], [349.90, 28.72], [288.70, 8.00]], 0.236),
        ("13.7,38.0", "1966-08-09T17:14Z", [[292.58, -19.41], [42.57, -49.20], [325.64, -64.68]], 0.486),
        ("-52.4,78.2", "1983-09-27T17:30Z", [[200.75, -34.12], [69.13, -10.99], [94.94, -13.13]], 0.723),
        ("-17.5,130.0", "2000-04-21T04:55Z", [[319.43, 52.14], [189.37, -56.63], [57.56, 47.01]], 0.938),
        ("72.4,-39.6", "2016-01-22T02:10Z", [[348.26, -37.12], [198.95, 34.30], [206.88, 23.27]], 0.954),
        ("43.9,32.8", "2033-05-25T00:52Z", [[43.96, -12.39], [86.55, 5.79], [24.06, -35.75]], 0.156),
        ("62.1,-9.8", "2050-12-13T22:50Z", [[323.69, -47.31], [329.31, -45.58], [140.26, 29.92]], 0.001),
        ("71.6,-37.8", "2066-10-15T04:56Z", [[43.18, -22.48], [83.94, 3.07], [147.95, 23.27]], 0.165),
        ("-22.9,-167.1", "2083-08-07T08:43Z", [[266.46, -53.86], [77.37, -56.41], [147.11, -71.87]], 0.328),
        ("-10.9,45.6", "2100-05-14T16:53Z", [[285.44, -31.47], [305.08, 25.42], [279.01, 7.13]], 0.258),
    ];

    fn dated(place: &str, date: &str) -> Document {
        world("moonlit", &format!("sky.place={place} sky.date={date}")).0
    }

    #[test]
    fn the_sun_the_moon_and_the_stars_are_where_an_ephemeris_has_them() {
        let is_betelgeuse =
            |star: &crate::sky::stars::Star| star.magnitude < 1.0 && star.color_index > 1.7 && star.toward.z > 0.0;
        let betelgeuse = crate::sky::stars::catalogue().find(is_betelgeuse).unwrap().toward;
        for (place, date, bearings, phase) in SIGHTINGS {
            let (document, almanac) = (dated(place, date), dated(place, date).almanac().unwrap());
            let [sun, moon] = document.at_its_hour().bearings().unwrap();
            for (found, expected) in [sun, moon, bearing(almanac.fixed(betelgeuse))].into_iter().zip(bearings) {
                assert!(on_sphere(found).angle_between(on_sphere(expected)).to_degrees() < 0.06, "{date}: {found:?}");
            }
            assert!((almanac.phase() - phase).abs() < 0.012, "{date}: {}", almanac.phase());
        }
    }

    #[test]
    fn a_young_moon_is_lit_from_the_sunset_and_stands_on_its_head_in_the_south() {
        let moon = |place: &str, date: &str| dated(place, date).at_its_hour().moon;
        let [north, equator, south] = [("55,0", "T18:30Z"), ("0,0", "T19:00Z"), ("-45,0", "T19:00Z")]
            .map(|(place, time)| moon(place, &format!("2027-03-11{time}")));
        assert!(
            (-80.0..-30.0).contains(&north.tilt) && (-135.0..-90.0).contains(&equator.tilt) && south.tilt.abs() > 140.0
        );
        let [north, south] = ["50,0", "-40,0"].map(|place| moon(place, "2026-12-24T00:00Z").roll.to_radians().cos());
        assert!(north > 0.9 && south < -0.9, "{north} and {south}");
    }

    #[test]
    fn a_date_brings_its_season_by_hemisphere_and_is_stored_whole() {
        let season = |place: &str| dated(place, "2027-01-10").sky.season.unwrap().0;
        assert_eq!(["60,18", "-44,171", "1,104", "32,35"].map(season), [0.026, 0.526, Season::SUMMER.0, 0.2]);
        let own = Scene::from_toml("[sky]\nplace = [60, 18]\ndate = 2027-01-10T09:00:00Z\nseason = 'none'").unwrap();
        assert!(own.0.sky.season.is_none() && Scene::from_toml(&own.to_toml()).unwrap() == own);
        // With no time it is noon there, and an hour is solar time too.
        assert!((dated("-34,151", "2027-03-20").bearings().unwrap()[0][1] - 56.0).abs() < 1.0);
        assert!(
            world("moonlit", "sky.place=-34,151 sky.date=2027-03-20 sky.hour=18").0.bearings().unwrap()[0][1].abs()
                < 3.0
        );
    }

    #[test]
    fn every_moment_is_a_sound_scene_with_the_sun_in_view_as_it_sets() {
        for place in ["90,0", "78,16", "45,0", "0,-80", "-90,0"] {
            for step in 0..200 {
                let mut document = dated(place, "2027-01-01T00:00Z");
                document.sky.date = document.sky.date.map(|date| date.later(f64::from(step) * 157_000.0));
                let (timed, sunset) = (document.at_its_hour(), document.later_in_the_day(0.0).at_its_hour());
                assert!(
                    timed.at_its_hour() == timed
                        && timed.tree == document.tree
                        && sunset.sun.position[1] == timed.sun.position[1]
                );
                assert!(timed.sun.position[1].abs() > 5.0 || timed.sun.position[0].abs() < 35.0, "{:?}", timed.sun);
                assert!(step % 20 > 0 || Scene::from_toml(&Scene(timed).to_toml()).is_ok());
            }
        }
        let painted =
            |date: &str| scene("ember", &format!("sky.place=60,0 sky.date={date}")).0.at_its_hour().stars.count;
        assert!(painted("2026-12-21T17:30Z") > 0 && painted("2026-06-21T17:30Z") == 0);
    }
}
