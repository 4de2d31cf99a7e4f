//! A time of year.

use super::moment::Moment;
use super::number::show_number;
use super::text::{nearest, quoted};

/// The share of the year that has passed since midwinter's new year, from 0 up to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Season(pub f64);

const TROPIC: f64 = 23.4;
const SNOW_LATITUDE: f64 = 38.0;

const NAMES: [(&str, f64); 13] = [
    ("winter", 0.02),
    ("snow", 0.02),
    ("bud", 0.27),
    ("blossom", 0.315),
    ("spring", 0.335),
    ("green", 0.47),
    ("summer", 0.52),
    ("fruit", 0.63),
    ("colour", 0.785),
    ("color", 0.785),
    ("autumn", 0.8),
    ("fall", 0.8),
    ("leaf-fall", 0.85),
];

impl Season {
    pub const RANGE: &str =
        "0 to 1, spring, summer, autumn, winter, bud, blossom, green, fruit, colour, leaf-fall, snow, now or none";
    pub const SUMMER: Self = Self(0.52);

    pub fn parse(word: &str) -> Result<Self, String> {
        let name = word.trim().to_lowercase().replace(['_', ' '], "-");
        let named = NAMES.iter().find(|(known, _)| *known == name).map(|(_, share)| *share);
        let share = if name == "now" { Some(Self::now().0) } else { named.or(word.trim().parse().ok()) };
        share.filter(|share| (0.0..=1.0).contains(share)).map(|share| Self(share % 1.0 + 0.0)).ok_or_else(|| {
            match (share, nearest(&name, NAMES.map(|(name, _)| name))) {
                (Some(share), _) => {
                    format!("`{}` is out of range; give a share of the year from 0 to 1, or a name", show_number(share))
                }
                (_, Some(guess)) => format!("{} is no season; did you mean `{guess}`?", quoted(word)),
                _ => format!("{} is no season; give {}", quoted(word), Self::RANGE),
            }
        })
    }

    /// By the local date, as the northern hemisphere has it.
    pub fn now() -> Self {
        Self::at(Moment::now(), 90.0)
    }

    /// At a latitude. The tropics are always green, and mild lands have a bare winter with no snow.
    pub fn at(moment: Moment, latitude: f64) -> Self {
        let share = (1e3 * (moment.share_of_year() + if latitude < 0.0 { 0.5 } else { 0.0 }).fract()).floor() / 1e3;
        match latitude.abs() {
            ..TROPIC => Self::SUMMER,
            ..SNOW_LATITUDE => Self(share.clamp(0.2, 0.9)),
            _ => Self(share),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_season_is_a_name_or_a_share_of_the_year() {
        assert_eq!(
            ["Summer", "leaf fall", "0.25", "1"].map(|word| Season::parse(word).unwrap().0),
            [0.52, 0.85, 0.25, 0.0]
        );
        assert!((0.0..1.0).contains(&Season::parse("now").unwrap().0));
        for (word, remedy) in
            [("6", "from 0 to 1"), ("autum", "`autumn`"), ("monsoon", "spring, summer"), ("nan", "0 to 1")]
        {
            assert!(Season::parse(word).unwrap_err().contains(remedy), "{word}");
        }
    }
}
