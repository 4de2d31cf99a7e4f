//! The switches that cut a shader's text down to what a scene uses.
//!
//! Each is a variant of an enum, spelt as in the WGSL so that one search finds both. [`super::wgsl`] checks a file's
//! conditions while the crate compiles, so a misspelt feature is a compile error on either side.

/// An enum of features.
pub(crate) trait FeatureSet: Copy {
    const NAMES: &'static [&'static str];

    fn name(self) -> &'static str;
}

/// Declares an enum of features.
macro_rules! features {
    ($(#[$meta:meta])* $visibility:vis enum $name:ident { $($(#[$doc:meta])* $feature:ident,)* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        $visibility enum $name {
            $($(#[$doc])* $feature,)*
        }

        impl $crate::wgsl::features::FeatureSet for $name {
            const NAMES: &'static [&'static str] = &[$(stringify!($feature)),*];

            fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }
    };
}
pub(crate) use features;

features! {
    /// What any shader of a tree may test. A rule or a part of the scenery declares further features of its own.
    pub(crate) enum Feature {
        // The tree.
        /// It leaves the xy plane.
        SOLID,
        /// A segment's `lead` can differ from its `heading`.
        CURVED,
        WIND,
        /// It is not yet fully grown.
        GROWING,
        FOREST,
        /// It stands in a world, whose eye sees both near and far.
        WORLD,
        /// Fairy lights or fireflies light what is near them.
        LAMPS,
        /// Twigs and leaves come and go with the zoom.
        UNFOLDS,
        /// Only a range of depths shows.
        SLAB,
        TONE_FORMULA,
        WIDTH_FORMULA,
        /// Segments arrive whole from the host, with their widths and tones.
        GIVEN,
        /// A segment of no length is a joint.
        JOINTED,
        /// Segments have any proportions, and one of no length has no wood.
        UNEVEN_SEGMENTS,
        /// Segments arrive from the host, and have no children here.
        STREAMED,

        // Its wood.
        /// The picture has one colour.
        MONO,
        NATURAL,
        TONED,
        NATIVE,
        TINTED,
        LIT,
        SHADOWS,
        /// Limbs swell at the base to meet their parents.
        COLLARS,
        BARK,
        /// Its pattern, unless that is furrows.
        PLATED_BARK,
        SMOOTH_BARK,
        PAPERY_BARK,
        BANDED_BARK,
        RINGED_BARK,
        /// Bark's pattern is counted by length, and not by generation.
        PACED_BARK,
        /// The view can come close enough to show the cracks in it.
        CLOSE_BARK,
        /// Limbs are curves. In a world, quads follow a curve without this too, for the roots.
        BENT,
        /// Strokes are two straight pieces.
        ANGULAR,
        WEBS,

        // What hangs on the wood.
        LEAVES,
        ROUND_LEAVES,
        BLOSSOM,
        MAPLE,
        PETAL,
        NEEDLE,
        BLADE,
        /// Leaves have the scene's own outline.
        OUTLINE,
        /// Some are buds, flowers, fruit or snow.
        SEASONAL,
        DOTS,
        CELLS,
        CLUMPS,
        BAUBLES,
        LIGHTS,
        /// Any of those but leaves, and any at all.
        ORNAMENTS,
        FOLIATED,

        // The work.
        /// The device adds 64-bit numbers atomically.
        WIDE_ATOMICS,
        /// See [`super::layout::Words`].
        WIDE_WORDS,
        /// The shader serves the depth prepass, the points of a kept tree, or its limbs.
        PREPASS,
        KEEPS,
        LIMBS,
        /// Those are too thin to show bark, or the edges of shadows.
        THIN_LIMBS,
        /// The points are out of date, and take their light from the present maps.
        RELIGHTS,

        // The output.
        ON_BACKGROUND,
        ENCODES,
        SIXTEEN_BIT,
        TRANSPARENT,
        /// The target stores linear light.
        LINEAR,
    }
}

const fn is_one_of(word: &[u8], names: &[&str]) -> bool {
    let mut index = 0;
    while index < names.len() {
        let (name, mut same) = (names[index].as_bytes(), 0);
        while name.len() == word.len() && same < word.len() && name[same] == word[same] {
            same += 1;
        }
        if same == word.len() {
            return true;
        }
        index += 1;
    }
    false
}

/// The first word in the conditions of `text` that is in none of the sets.
pub(crate) const fn unknown_feature<'a>(text: &'a str, sets: &[&[&str]]) -> Option<&'a str> {
    let (bytes, mut at, mut in_condition) = (text.as_bytes(), 0, false);
    while at < bytes.len() {
        let start = at;
        at += 1;
        if bytes[start] == b'\n' {
            in_condition = false;
        } else if bytes[start] == b'#' || (in_condition && bytes[start].is_ascii_alphabetic()) {
            while at < bytes.len() && (bytes[at].is_ascii_alphanumeric() || bytes[at] == b'_') {
                at += 1;
            }
            let (word, mut set) = (text.split_at(at).0.split_at(start).1, 0);
            while set < sets.len() && !is_one_of(word.as_bytes(), sets[set]) {
                set += 1;
            }
            if in_condition && set == sets.len() {
                return Some(word);
            }
            in_condition |= is_one_of(word.as_bytes(), &["#if", "#elif"]);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::unknown_feature;

    #[test]
    fn a_misspelt_feature_is_found_in_any_condition() {
        let unknown = |text| unknown_feature(text, &[&["LIT", "SOLID"], &["OWN"]]);
        assert_eq!(unknown("// π WORDS\n#if LIT && !OWN\nWORDS\n#elif SOLID\n#repeat COUNT\n#end\n#endif"), None);
        assert_eq!(unknown("#if LIT || SOLD\n#endif"), Some("SOLD"));
        assert_eq!(unknown("#if LIT\n#elif !LI\n#endif"), Some("LI"));
        assert_eq!(unknown("#if lit\n#endif"), Some("lit"));
    }
}
