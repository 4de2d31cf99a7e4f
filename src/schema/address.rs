//! A place in a tree at any scale, written `TREE:PATH@X,Y,Z`.

use super::number::show_number;
use glam::DVec3;
use std::sync::Arc;

/// One for each child that a segment can have.
const DIGITS: &[u8; 64] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_+";
pub(crate) const LONGEST_PATH: usize = 1_000_000;
pub(crate) const MOST_OFFSET: f64 = 1e15;
const FORM: &str =
    "write TREE:PATH or TREE:PATH@X,Y,Z, such as 0:0110@0.5,0,0, or copy one from the window with Ctrl+C";

/// The segment at the end of the path is the *anchor*.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Address {
    /// Counts from 0.
    pub tree: u32,
    /// The child that each generation takes, from the trunk on.
    pub path: Arc<[u8]>,
    /// From the anchor's tip, along the world's axes, in the anchor's sizes.
    pub offset: DVec3,
}

impl Address {
    pub fn tip(tree: u32, path: &[u8]) -> Self {
        Self { tree, path: path.into(), offset: DVec3::ZERO }
    }

    pub fn digit(child: u8) -> char {
        DIGITS[usize::from(child)].into()
    }

    pub fn parse(word: &str) -> Result<Self, String> {
        let shown =
            if word.chars().count() > 40 { word.chars().take(40).chain(['…']).collect() } else { word.to_owned() };
        let wrong = |problem: String| format!("`{shown}` {problem}; {FORM}");
        let (branch, offset) = word.split_once('@').unwrap_or((word, "0,0,0"));
        let (tree, path) = branch.split_once(':').ok_or_else(|| wrong("is not an address".into()))?;
        let tree = tree.trim().parse().map_err(|_| wrong("does not start with the number of a tree".into()))?;
        if path.len() > LONGEST_PATH {
            return Err(format!("`{shown}` has {} steps, and the limit is {LONGEST_PATH}; shorten it", path.len()));
        }
        let child = |(step, letter): (usize, char)| match DIGITS.iter().position(|digit| char::from(*digit) == letter) {
            Some(child) => Ok(child as u8),
            None => Err(wrong(format!("has `{letter}` at step {} of its path", step + 1))),
        };
        let path = path.chars().enumerate().map(child).collect::<Result<_, _>>()?;
        let number = |text: &str| text.trim().parse::<f64>().ok().filter(|number| number.abs() <= MOST_OFFSET);
        match offset.split(',').map(number).collect::<Option<Vec<f64>>>().as_deref() {
            Some(&[x, y, z]) => Ok(Self { tree, path, offset: DVec3::new(x, y, z) + 0.0 }),
            _ => Err(wrong(format!("needs three numbers within ±{MOST_OFFSET:e} after `@`"))),
        }
    }
}

impl std::fmt::Display for Address {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.tree, String::from_iter(self.path.iter().copied().map(Self::digit)))?;
        if self.offset != DVec3::ZERO {
            write!(f, "@{}", self.offset.to_array().map(show_number).join(","))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_reads_back_as_it_was_printed() {
        let every_child = Address::tip(7, &Vec::from_iter(0..64));
        for address in [Address::default(), Address { offset: DVec3::new(0.1, -1e-17, 3e9), ..every_child }] {
            assert_eq!(Address::parse(&address.to_string()), Ok(address));
        }
        assert_eq!(Address::parse("1:0a").unwrap(), Address::tip(1, &[0, 10]));
    }

    #[test]
    fn a_malformed_address_says_what_is_wrong() {
        for (word, problem) in [
            ("0110", "is not an address"),
            ("-1:01", "number of a tree"),
            ("0:01é1", "has `é` at step 3"),
            ("0:01@1,2", "three numbers"),
            ("0:01@1,2,nan", "three numbers"),
            (&format!("0:{}", "1".repeat(LONGEST_PATH + 1)), "the limit is 1000000"),
        ] {
            let error = Address::parse(word).unwrap_err();
            assert!(error.contains(problem) && error.len() < 300, "{error}");
        }
    }
}
