//! A date and time.

use super::text::quoted;
use jiff::Timestamp;
use jiff::civil::{DateTime, Time};
use jiff::fmt::temporal::Pieces;
use jiff::tz::{Offset, TimeZone};
use std::fmt;

/// The almanac is true to a tenth of a degree in these years.
const YEARS: std::ops::RangeInclusive<i16> = 1800..=2200;
pub(crate) const DAY_SECONDS: i64 = 86_400;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Moment {
    /// Since 1970 began, in UTC.
    pub second: i64,
    /// That of the clock that it is written by.
    offset: Offset,
}

impl Moment {
    pub fn now() -> Self {
        let now = Timestamp::now();
        Self { second: now.as_second(), offset: TimeZone::system().to_offset(now) }
    }

    /// A time with no offset is by this computer's clock, and a date with no time is at noon.
    pub fn parse(word: &str) -> Result<Self, String> {
        let refusal = || {
            format!(
                "{} is no date; write one as 2027-06-21T19:00Z, 2027-06-21T21:00+02:00, 2027-06-21 or now",
                quoted(word)
            )
        };
        if word.trim().eq_ignore_ascii_case("now") {
            return Ok(Self::now());
        }
        let pieces = Pieces::parse(word.trim()).map_err(|_| refusal())?;
        if !YEARS.contains(&pieces.date().year()) {
            let (first, last) = YEARS.into_inner();
            return Err(format!("{} is out of range; give a year from {first} to {last}", quoted(word)));
        }
        let zone = match pieces.to_numeric_offset() {
            Some(offset) => offset.to_time_zone(),
            None => pieces.to_time_zone().map_err(|_| refusal())?.unwrap_or_else(TimeZone::system),
        };
        let time = pieces.time().unwrap_or(Time::constant(12, 0, 0, 0));
        let instant = zone.to_timestamp(pieces.date().to_datetime(time)).map_err(|_| refusal())?;
        Ok(Self { second: instant.as_second(), offset: zone.to_offset(instant) })
    }

    /// Whether a word is a date with no time.
    pub fn is_whole_day(word: &str) -> bool {
        Pieces::parse(word.trim()).is_ok_and(|pieces| pieces.time().is_none())
    }

    pub fn later(self, seconds: f64) -> Self {
        Self { second: self.second + seconds.round() as i64, ..self }
    }

    /// What its own clock shows.
    pub fn civil(self) -> DateTime {
        self.offset.to_datetime(Timestamp::from_second(self.second).unwrap_or_default())
    }

    /// The start of its day, by its own clock.
    pub fn midnight(self) -> Self {
        Self { second: self.second - (self.second + i64::from(self.offset.seconds())).rem_euclid(DAY_SECONDS), ..self }
    }

    /// The same date, at an hour of mean solar time at a longitude.
    pub fn at_solar_hour(self, hour: f64, longitude: f64) -> Self {
        self.midnight().later(f64::from(self.offset.seconds()) + 3600.0 * (hour - longitude / 15.0))
    }

    /// The share of its year that has passed, by days.
    pub fn share_of_year(self) -> f64 {
        let date = self.civil().date();
        (f64::from(date.day_of_year()) - 0.5) / f64::from(date.days_in_year())
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, seconds) = (if self.offset.is_negative() { '-' } else { '+' }, self.offset.seconds().abs());
        write!(f, "{}", self.civil())?;
        match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
            (0, 0, 0) => write!(f, "Z"),
            (hours, minutes, 0) => write!(f, "{sign}{hours:02}:{minutes:02}"),
            (hours, minutes, seconds) => write!(f, "{sign}{hours:02}:{minutes:02}:{seconds:02}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_are_read_as_iso_8601_has_them_and_print_as_themselves() {
        for word in ["2027-06-21T19:00Z", "2027-06-21 21:00:00+02:00", "20270621T1330-0530", "2027-06-21t19:00:00.4z"] {
            let moment = Moment::parse(word).unwrap();
            assert_eq!((moment.second, Moment::parse(&moment.to_string())), (1_813_604_400, Ok(moment)), "{word}");
        }
        let sydney = Moment::parse("2027-03-21T01:00+11:00").unwrap();
        assert_eq!(sydney.at_solar_hour(12.0, 150.0).to_string(), "2027-03-21T13:00:00+11:00");
        for (word, remedy) in [("21/06/2027", "2027-06-21"), ("2027-02-30", "no date"), ("1066-10-14", "1800 to 2200")]
        {
            assert!(Moment::parse(word).unwrap_err().contains(remedy), "{word}");
        }
    }
}
