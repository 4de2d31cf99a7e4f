//! Why a file gives no recipe.

use std::io;

/// A small stream can inflate a thousandfold.
pub(super) const MAX_BYTES: usize = if cfg!(test) { 4 << 20 } else { 256 << 20 };

#[derive(Debug, PartialEq)]
pub(super) enum Problem {
    Absent,
    CutShort,
    Damaged(&'static str),
    TooLarge,
    Unreadable(String),
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof { Self::CutShort } else { Self::Unreadable(error.to_string()) }
    }
}

impl Problem {
    pub fn told_of(self, kind: &str) -> String {
        match self {
            Self::Absent => format!(
                "this {kind} holds no recipe: dendra did not write it or stored none, or an editor or a website \
                 stripped it; use the original file or its scene"
            ),
            Self::CutShort => format!("this {kind} is cut short; copy or download it again"),
            Self::Damaged(how) => format!("this {kind} is damaged: {how}; use another copy or its scene file"),
            Self::TooLarge => {
                format!("the recipe in this {kind} is over the limit of {} MiB; use its scene file", MAX_BYTES >> 20)
            }
            Self::Unreadable(cause) => format!("this {kind} cannot be read: {cause}"),
        }
    }
}
