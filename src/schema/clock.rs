//! Hours of the day, and what today is.

use super::number::refusal;

/// A month of the moon in seconds, and a moment at which it was new: 6 January 2000, 18:14 UTC.
const LUNATION: f64 = 29.530_588_853 * 86_400.0;
const NEW_MOON: i64 = 947_182_440;

/// From 0 up to 24.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Hour(pub f64);

impl Hour {
    pub const RANGE: &str = "0 to 24, HH:MM, now or none";

    /// `18.5` or `18:30`.
    pub fn parse(word: &str) -> Result<Self, String> {
        let (hours, minutes) = word.split_once(':').unwrap_or((word, "0"));
        let minutes = minutes.strip_suffix(":00").unwrap_or(minutes).parse::<u8>().ok().filter(|minutes| *minutes < 60);
        let hour = hours.parse::<f64>().ok().zip(minutes).map(|(hours, minutes)| hours + f64::from(minutes) / 60.0);
        hour.filter(|hour| (0.0..=24.0).contains(hour))
            .map(|hour| Self(hour % 24.0 + 0.0))
            .ok_or_else(|| refusal(word, Self::RANGE))
    }

    /// By the local clock, to a hundredth.
    pub fn now() -> Self {
        let now = jiff::ZonedDateTime::now();
        Self(((f64::from(now.hour()) + f64::from(now.minute()) / 60.0) * 100.0).round() / 100.0)
    }
}

/// The seconds in a time such as `90s`, `1h30m` or `2d`.
pub(crate) fn duration(word: &str) -> Option<f64> {
    let span = word.trim().parse::<jiff::Span>().ok()?;
    Some(span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()).ok()?.as_secs_f64())
}

/// The local date as YYYYMMDD.
pub(crate) fn today() -> String {
    jiff::ZonedDateTime::now().strftime("%Y%m%d").to_string()
}

/// The share of the moon that is lit now, and whether that is growing.
pub(crate) fn moon_now() -> (f64, bool) {
    moon_at(jiff::Timestamp::now().as_second())
}

/// By its mean motion, which is true to within a day.
fn moon_at(second: i64) -> (f64, bool) {
    let age = ((second - NEW_MOON) as f64 / LUNATION).rem_euclid(1.0);
    ((50.0 * (1.0 - (std::f64::consts::TAU * age).cos())).round() / 100.0, age < 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_moon_is_new_and_full_at_eclipses() {
        let at =
            |moment: &str, days: i64| moon_at(moment.parse::<jiff::Timestamp>().unwrap().as_second() + days * 86_400);
        for solar in ["2017-08-21T18:26:00Z", "2024-04-08T18:17:00Z"] {
            assert!(at(solar, 0).0 <= 0.01 && at(solar, 7).1 && (at(solar, 7).0 - 0.5).abs() < 0.12);
        }
        assert!(at("2025-03-14T06:59:00Z", 0).0 >= 0.99 && !at("2025-03-14T06:59:00Z", 3).1);
    }

    #[test]
    fn hours_are_read_as_clocks_show_them() {
        assert_eq!(
            ["18.5", "18:30", "18:30:00", "24"].map(|word| Hour::parse(word).unwrap().0),
            [18.5, 18.5, 18.5, 0.0]
        );
        assert!(
            ["25", "-1", "7:60", "dusk", "nan"].iter().all(|word| Hour::parse(word).unwrap_err().contains("0 to 24"))
        );
    }
}
