//! A zoom, which may be far past the range of f64.

use super::number::{refusal, show_number};
use std::f64::consts::LN_10;

/// Up to 10 to this power, a zoom is a plain number.
const PLAIN_TENS: i32 = 300;
const PLAIN: f64 = 1e300;
const LEAST: f64 = 1e-3;
const MOST_TENS: i32 = 100_000;

/// `factor` times 10 to the power `tens`. Either `tens` is 0, or `factor` is from 1 to below 10.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Zoom {
    tens: i32,
    factor: f64,
}

impl Zoom {
    pub const ONE: Self = Self::of(1.0);
    pub const MOST: Self = Self { tens: MOST_TENS, factor: 1.0 };
    pub const RANGE: &str = "0.001 to 1e100000";

    pub const fn of(factor: f64) -> Self {
        Self { tens: 0, factor }
    }

    pub fn from_ln(ln: f64) -> Self {
        if ln.exp() <= PLAIN {
            return Self::of(ln.exp());
        }
        let tens = (ln / LN_10).floor().max(PLAIN_TENS.into());
        Self { tens: tens as i32, factor: (ln - tens * LN_10).exp().clamp(1.0, 10f64.next_down()) }.min(Self::MOST)
    }

    pub fn ln(self) -> f64 {
        self.factor.ln() + f64::from(self.tens) * LN_10
    }

    /// As a number, which stops at 1e300.
    pub fn value(self) -> f64 {
        if self.tens == 0 { self.factor } else { PLAIN }
    }

    pub fn times(self, factor: f64) -> Self {
        match self.factor * factor {
            product if self.tens == 0 && product <= PLAIN => Self::of(product),
            _ => Self::from_ln(self.ln() + factor.ln()),
        }
    }

    pub fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    pub fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    /// Whether TOML can hold it as a number.
    pub fn is_plain(self) -> bool {
        self.tens == 0
    }

    pub fn parse(word: &str) -> Result<Self, String> {
        let plain = word.replace('−', "-");
        let vast = || {
            let (digits, tens) = plain.split_once(['e', 'E'])?;
            // Printing moves the point without rounding.
            let shifted = format!("{:e}", digits.parse::<f64>().ok().filter(|digits| *digits > 0.0)?);
            let (factor, more) = shifted.split_once('e')?;
            Some(Self {
                tens: tens.parse::<i32>().ok()?.checked_add(more.parse().ok()?)?,
                factor: factor.parse().ok()?,
            })
        };
        let zoom = match plain.parse::<f64>() {
            Ok(number) if (LEAST..=PLAIN).contains(&number) => Some(Self::of(number)),
            Ok(number) if number > PLAIN => vast().filter(|zoom| *zoom <= Self::MOST),
            _ => None,
        };
        zoom.ok_or_else(|| refusal(word, Self::RANGE))
    }

    /// To about three figures.
    pub fn rounded(self) -> String {
        let round = |decimals: i32| (self.factor * 10f64.powi(decimals)).round() / 10f64.powi(decimals);
        match self.factor {
            factor if self.tens != 0 => format!("{:.2}e{}", factor.min(9.99), self.tens),
            ..1.0 => round(3).to_string(),
            ..100.0 => round(2).to_string(),
            ..1e5 => round(0).to_string(),
            factor => format!("{factor:.2e}"),
        }
    }
}

impl std::fmt::Display for Zoom {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.tens {
            0 => f.write_str(&show_number(self.factor)),
            tens => write!(f, "{}e{tens}", self.factor),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_zoom_reads_back_as_it_was_printed() {
        for ln in [-6.0, 0.0, 29.0, 690.0, 690.8, 709.9, 2302.585, 2e5, 1e9] {
            let zoom = Zoom::from_ln(ln);
            assert_eq!(Zoom::parse(&zoom.to_string()), Ok(zoom));
            assert!((zoom.ln() - ln).abs() < 1e-9 || zoom == Zoom::MOST);
        }
        assert_eq!(Zoom::parse("25E+999").unwrap().to_string(), "2.5e1000");
        assert!(Zoom::parse("1e300").unwrap() < Zoom::parse("1.1e300").unwrap());
        assert!((Zoom::of(1e299).times(1e9).times(1e-300).value() / 1e8 - 1.0).abs() < 1e-9);
    }

    #[test]
    fn what_is_no_zoom_is_refused() {
        for word in ["0", "-1e400", "1e-400", "inf", "nan", "1e100001", "1e99999999999", "1,5", "far", ""] {
            assert!(Zoom::parse(word).unwrap_err().contains(&format!("`{word}`")), "{word}");
        }
    }
}
