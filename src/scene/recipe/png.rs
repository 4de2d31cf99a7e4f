//! A PNG holds its recipe in a text chunk, or a long one as a zlib stream in private chunks.

use super::Recipe;
use super::packing::{as_text, gather, gathered, inflated, next_bytes, takes};
use super::problem::Problem;
use std::io::{BufReader, Read, Seek};

pub(crate) const SIGNATURE: [u8; 8] = *b"\x89PNG\r\n\x1a\n";
pub(crate) const KEYWORD: &str = "dendra:scene";
/// The letters' cases say that it is ancillary, private and safe to copy.
pub(crate) const PRIVATE_CHUNK: &[u8; 4] = b"dnDr";

pub(super) fn find(file: &mut BufReader<impl Read + Seek>) -> Result<Recipe, Problem> {
    if next_bytes(file)? != SIGNATURE {
        return Err(Problem::Damaged("it was changed as if it were text"));
    }
    let label = [KEYWORD.as_bytes(), &[0]].concat();
    let (mut text, mut stream, mut dpi) = (None, Vec::new(), None);
    loop {
        let (length, kind) = (u32::from_be_bytes(next_bytes(file)?) as usize, next_bytes::<4>(file)?);
        if length > i32::MAX as usize || !kind.iter().all(u8::is_ascii_alphabetic) {
            return Err(Problem::Damaged("a chunk's header makes no sense"));
        }
        match &kind {
            b"iTXt" | b"zTXt" | b"tEXt" if text.is_none() && length >= label.len() && takes(file, &label)? => {
                let mut body = Vec::new();
                gather(file, length - label.len(), &mut body)?;
                if next_bytes(file)? != crc32fast::hash(&[&kind[..], &label, &body].concat()).to_be_bytes() {
                    return Err(Problem::Damaged("its recipe fails its checksum"));
                }
                text = Some(decode_text(&kind, &body)?);
                continue;
            }
            PRIVATE_CHUNK => gather(file, length, &mut stream)?,
            b"pHYs" if length == 9 => {
                let (per_metre, [.., unit]) = (u32::from_be_bytes(next_bytes(file)?), next_bytes::<5>(file)?);
                dpi = (unit == 1).then(|| (f64::from(per_metre) * 0.254).round() / 10.0);
            }
            // Seeking past the end succeeds; reading the checksum is what notices.
            _ => file.seek_relative(length as i64)?,
        }
        next_bytes::<4>(file)?;
        if &kind == b"IEND" {
            return Ok(Recipe { text: text.map_or_else(|| gathered(&stream), Ok)?, dpi, page: None });
        }
    }
}

/// Decodes what follows the keyword in a text chunk.
fn decode_text(kind: &[u8; 4], body: &[u8]) -> Result<String, Problem> {
    const MALFORMED: Problem = Problem::Damaged("its recipe's chunk is malformed");
    // A language and a translated keyword come before the text.
    let skip_tags = |rest| <[u8]>::splitn(rest, 3, |&byte| byte == 0).nth(2).ok_or(MALFORMED);
    let bytes = match (kind, body) {
        (b"tEXt", text) => text.to_vec(),
        (b"zTXt", [0, stream @ ..]) => inflated(stream)?,
        (b"iTXt", [0, _, rest @ ..]) => return as_text(skip_tags(rest)?.to_vec()),
        (b"iTXt", [1, 0, rest @ ..]) => return as_text(inflated(skip_tags(rest)?)?),
        _ => return Err(MALFORMED),
    };
    // The older chunks are Latin-1 by the standard, but editors that move text into them often leave it as UTF-8.
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect()))
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use png::text_metadata::{EncodableTextChunk, ITXtChunk, TEXtChunk, ZTXtChunk};

    use super::*;

    const SCENE: &str = "name = \"érable\"\ndepth = 12\n";

    fn picture(text: &impl EncodableTextChunk, after_pixels: bool) -> Vec<u8> {
        let mut file = Vec::new();
        let mut writer = png::Encoder::new(&mut file, 2, 2).write_header().unwrap();
        writer.write_text_chunk(&TEXtChunk::new("dendra:scenery", "another keyword")).unwrap();
        if after_pixels {
            writer.write_image_data(&[1, 2, 3, 4]).unwrap();
        }
        writer.write_text_chunk(text).unwrap();
        if !after_pixels {
            writer.write_image_data(&[1, 2, 3, 4]).unwrap();
        }
        writer.finish().unwrap();
        file
    }

    fn compressed(text: &str) -> ITXtChunk {
        let mut chunk = ITXtChunk::new(KEYWORD, text);
        chunk.compressed = true;
        chunk.language_tag = "fr".into();
        chunk
    }

    fn find(file: &[u8]) -> Result<String, Problem> {
        super::find(&mut BufReader::new(Cursor::new(file))).map(|recipe| recipe.text)
    }

    #[test]
    fn every_kind_of_text_chunk_is_read_on_either_side_of_the_pixels() {
        for after in [false, true] {
            for file in [
                picture(&compressed(SCENE), after),
                picture(&ITXtChunk::new(KEYWORD, SCENE), after),
                picture(&ZTXtChunk::new(KEYWORD, SCENE), after),
                picture(&TEXtChunk::new(KEYWORD, SCENE), after),
            ] {
                assert_eq!(find(&file).unwrap(), SCENE);
            }
        }
    }

    #[test]
    fn each_problem_is_told_apart() {
        assert!(matches!(find(SCENE.as_bytes()), Err(Problem::Damaged(_))));
        assert_eq!(find(&picture(&TEXtChunk::new("Title", SCENE), false)), Err(Problem::Absent));

        let mut file = picture(&compressed(SCENE), true);
        for length in 1..file.len() {
            assert_eq!(find(&file[..length]), Err(Problem::CutShort), "{length} bytes");
        }
        let in_recipe = file.len() - 24;
        file[in_recipe] ^= 1;
        assert_eq!(find(&file), Err(Problem::Damaged("its recipe fails its checksum")));
    }

    #[test]
    fn mutations_give_the_true_recipe_or_an_error() {
        let file = picture(&compressed(SCENE), true);
        let body_start = file.windows(4).position(|kind| kind == b"iTXt").unwrap() + 5 + KEYWORD.len();
        let mut state = 1_u64;
        let mut random = |below: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % below
        };
        let mut recovered = 0;
        for _ in 0..20_000 {
            let mut mutant = file.clone();
            for _ in 0..=random(3) {
                let at = random(mutant.len());
                match random(4) {
                    0 => drop(mutant.remove(at)),
                    1 => mutant.insert(at, random(256) as u8),
                    _ => mutant[at] = random(256) as u8,
                }
            }
            if let Ok(recipe) = find(&mutant) {
                assert_eq!(recipe, SCENE);
                recovered += 1;
            }
            // The checksum would keep nearly every mutation from the decoder, so it gets them directly too.
            let _ = decode_text(b"iTXt", &mutant[body_start..body_start + random(mutant.len() - body_start)]);
        }
        assert!((1_000..19_000).contains(&recovered), "{recovered}");
    }
}
