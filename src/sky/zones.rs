//! A place for a user who names none. No service is asked.

use jiff::tz::TimeZone;

/// For a zone that is only an offset, such as UTC.
const USUAL_LATITUDE: f64 = 45.0;

fn of_zone(name: &str) -> Option<[f64; 2]> {
    let mut lines = include_str!("data/zones.txt").lines();
    let (latitude, longitude) = lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(' '))?.split_once(' ')?;
    Some([latitude.parse().ok()?, longitude.parse().ok()?])
}

/// This computer's latitude and longitude in whole degrees, and how they were guessed.
pub(crate) fn here() -> ([f64; 2], String) {
    let zone = TimeZone::system();
    let city = zone.iana_name().and_then(|name| Some((of_zone(name)?, format!("the time zone {name}"))));
    city.unwrap_or_else(|| {
        let longitude = (f64::from(zone.to_offset(jiff::Timestamp::now()).seconds()) / 240.0).round();
        ([USUAL_LATITUDE, (longitude + 180.0).rem_euclid(360.0) - 180.0], "a time zone that names no city".into())
    })
}

#[test]
fn a_zone_is_found_by_its_whole_name_new_or_old() {
    let places = ["Australia/Sydney", "Asia/Calcutta", "US/Eastern", "Europe/Stock", "UTC"].map(of_zone);
    assert_eq!(places, [Some([-34.0, 151.0]), Some([23.0, 88.0]), Some([41.0, -74.0]), None, None]);
}
