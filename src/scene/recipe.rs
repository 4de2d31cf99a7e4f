//! Finds the scene that a PNG carries, without touching its pixels.

use std::io::{self, BufReader, Read, Seek};

use zlib_rs::{Inflate, InflateFlush, Status};

/// The keyword of the text chunk that holds the scene.
pub(crate) const RECIPE_KEYWORD: &str = "dendra:scene";
pub(crate) const PNG_SIGNATURE: [u8; 8] = *b"\x89PNG\r\n\x1a\n";

/// A small chunk can inflate a thousandfold.
const MAX_RECIPE_BYTES: usize = 256 << 20;

/// Whether a file that starts with `bytes` is a PNG.
pub(crate) fn is_png(bytes: &[u8]) -> bool {
    bytes.starts_with(&PNG_SIGNATURE)
}

/// The scene text in a PNG, or a message, which the caller puts after the file's name.
pub(crate) fn read_recipe(reader: impl Read + Seek) -> Result<String, String> {
    find_recipe(reader, MAX_RECIPE_BYTES).map_err(|problem| problem.to_string())
}

#[derive(Debug, PartialEq, thiserror::Error)]
enum Problem {
    #[error("this is not a PNG; give a scene file, or a PNG that dendra wrote")]
    NotPng,
    #[error(
        "this PNG holds no recipe: dendra did not write it, or an editor or a website stripped it; \
         use the original picture or its scene file"
    )]
    Absent,
    #[error("this PNG is cut short; copy or download it again")]
    CutShort,
    #[error("this PNG is damaged: {0}; use another copy or its scene file")]
    Damaged(&'static str),
    #[error("the recipe in this PNG is over the limit of {} MiB; use its scene file", MAX_RECIPE_BYTES >> 20)]
    TooLarge,
    #[error("this PNG cannot be read: {0}")]
    Unreadable(String),
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof { Self::CutShort } else { Self::Unreadable(error.to_string()) }
    }
}

fn find_recipe(mut reader: impl Read + Seek, limit_bytes: usize) -> Result<String, Problem> {
    reader.rewind()?;
    let mut reader = BufReader::new(reader);
    let signature = read_up_to(&mut reader, PNG_SIGNATURE.len())?;
    if signature.is_empty() || !PNG_SIGNATURE.starts_with(&signature) {
        return Err(Problem::NotPng);
    }

    let label = [RECIPE_KEYWORD.as_bytes(), &[0]].concat();
    let mut recipe = None;
    loop {
        let length = u32::from_be_bytes(read_four(&mut reader)?);
        let kind = read_four(&mut reader)?;
        if length > i32::MAX as u32 || !kind.iter().all(u8::is_ascii_alphabetic) {
            return Err(Problem::Damaged("a chunk's header makes no sense"));
        }
        let mut unread = length as usize;
        if recipe.is_none() && matches!(&kind, b"iTXt" | b"zTXt" | b"tEXt") && unread >= label.len() {
            unread -= label.len();
            if read_up_to(&mut reader, label.len())? == label {
                if unread > limit_bytes {
                    return Err(Problem::TooLarge);
                }
                let body = read_up_to(&mut reader, unread)?;
                let mut crc = crc32fast::Hasher::new();
                [&kind[..], &label, &body].into_iter().for_each(|part| crc.update(part));
                if read_four(&mut reader)? != crc.finalize().to_be_bytes() {
                    return Err(Problem::Damaged("its recipe fails its checksum"));
                }
                recipe = Some(decode_text(&kind, &body, limit_bytes)?);
                continue;
            }
        }
        // Seeking past the end succeeds; reading the checksum is what notices.
        reader.seek_relative(unread as i64)?;
        read_four(&mut reader)?;
        if &kind == b"IEND" {
            return recipe.ok_or(Problem::Absent);
        }
    }
}

fn read_four(reader: &mut impl Read) -> io::Result<[u8; 4]> {
    let mut bytes = [0; 4];
    reader.read_exact(&mut bytes).map(|()| bytes)
}

/// Allocates for what is there, not for what a header claims.
fn read_up_to(reader: &mut impl Read, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(count as u64).read_to_end(&mut bytes).map(|_| bytes)
}

/// Decodes what follows the keyword in a text chunk.
fn decode_text(kind: &[u8; 4], body: &[u8], limit_bytes: usize) -> Result<String, Problem> {
    const MALFORMED: Problem = Problem::Damaged("its recipe's chunk is malformed");
    // A language and a translated keyword come before the text.
    let skip_tags = |rest| <[u8]>::splitn(rest, 3, |&byte| byte == 0).nth(2).ok_or(MALFORMED);
    let bytes = match (kind, body) {
        (b"tEXt", text) => text.to_vec(),
        (b"zTXt", [0, stream @ ..]) => inflate(stream, limit_bytes)?,
        (b"iTXt", [0, _, rest @ ..]) => skip_tags(rest)?.to_vec(),
        (b"iTXt", [1, 0, rest @ ..]) => inflate(skip_tags(rest)?, limit_bytes)?,
        _ => return Err(MALFORMED),
    };
    // The older chunks are Latin-1 by the standard, but editors that move text into them often leave it as UTF-8.
    String::from_utf8(bytes).or_else(|error| match kind {
        b"iTXt" => Err(Problem::Damaged("its recipe is not UTF-8 text")),
        _ => Ok(error.as_bytes().iter().copied().map(char::from).collect()),
    })
}

fn inflate(stream: &[u8], limit_bytes: usize) -> Result<Vec<u8>, Problem> {
    const BROKEN: Problem = Problem::Damaged("its recipe does not decompress");
    let mut state = Inflate::new(true, 15);
    let (mut text, mut block) = (Vec::new(), vec![0; 64 << 10]);
    loop {
        let rest = stream.get(state.total_in() as usize..).ok_or(BROKEN)?;
        let status = state.decompress(rest, &mut block, InflateFlush::NoFlush).map_err(|_| BROKEN)?;
        if state.total_out() > limit_bytes as u64 {
            return Err(Problem::TooLarge);
        }
        let produced = state.total_out() as usize - text.len();
        text.extend_from_slice(&block[..produced]);
        match status {
            Status::StreamEnd => return Ok(text),
            _ if produced == 0 => return Err(BROKEN),
            _ => {}
        }
    }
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
        let mut chunk = ITXtChunk::new(RECIPE_KEYWORD, text);
        chunk.compressed = true;
        chunk.language_tag = "fr".into();
        chunk
    }

    fn find(file: &[u8]) -> Result<String, Problem> {
        find_recipe(Cursor::new(file), 1 << 20)
    }

    #[test]
    fn every_kind_of_text_chunk_is_read_on_either_side_of_the_pixels() {
        for after in [false, true] {
            for file in [
                picture(&compressed(SCENE), after),
                picture(&ITXtChunk::new(RECIPE_KEYWORD, SCENE), after),
                picture(&ZTXtChunk::new(RECIPE_KEYWORD, SCENE), after),
                picture(&TEXtChunk::new(RECIPE_KEYWORD, SCENE), after),
            ] {
                assert!(is_png(&file));
                assert_eq!(read_recipe(Cursor::new(file)).unwrap(), SCENE);
            }
        }
    }

    #[test]
    fn each_problem_is_told_apart() {
        assert_eq!(find(b""), Err(Problem::NotPng));
        assert_eq!(find(SCENE.as_bytes()), Err(Problem::NotPng));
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
    fn the_limit_is_on_the_inflated_size() {
        let largest = "#".repeat(1 << 20);
        assert_eq!(find(&picture(&compressed(&largest), false)).unwrap().len(), 1 << 20);
        assert_eq!(find(&picture(&compressed(&(largest + "#")), false)), Err(Problem::TooLarge));
    }

    #[test]
    fn mutations_give_the_true_recipe_or_an_error() {
        let file = picture(&compressed(SCENE), true);
        let body_start = file.windows(4).position(|kind| kind == b"iTXt").unwrap() + 5 + RECIPE_KEYWORD.len();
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
            let _ = decode_text(b"iTXt", &mutant[body_start..body_start + random(mutant.len() - body_start)], 1 << 20);
        }
        assert!((1_000..19_000).contains(&recovered), "{recovered}");
    }
}
