//! A recipe as a zlib stream, and as a *packet*: that stream in letters that any text field can hold.

use super::problem::{MAX_BYTES, Problem};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD as BASE64;
use std::io::{self, BufRead, BufReader, Read, Seek};
use zlib_rs::{Inflate, InflateFlush, Status};

pub(super) const PACKET_START: &str = "dendra:scene:";
const PACKET_END: u8 = b'.';

pub(crate) fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut stream = vec![0; zlib_rs::compress_bound(bytes.len())];
    let length = zlib_rs::compress_slice(&mut stream, bytes, zlib_rs::DeflateConfig::new(6)).0.len();
    stream.truncate(length);
    stream
}

pub(crate) fn packet(text: &str) -> String {
    format!("{PACKET_START}{}{}", BASE64.encode(deflated(text.as_bytes())), char::from(PACKET_END))
}

pub(super) fn inflated(stream: &[u8]) -> Result<Vec<u8>, Problem> {
    const BROKEN: Problem = Problem::Damaged("its recipe does not decompress");
    let mut state = Inflate::new(true, 15);
    let (mut text, mut block) = (Vec::new(), vec![0; 64 << 10]);
    loop {
        let rest = stream.get(state.total_in() as usize..).ok_or(BROKEN)?;
        let status = state.decompress(rest, &mut block, InflateFlush::NoFlush).map_err(|_| BROKEN)?;
        if state.total_out() > MAX_BYTES as u64 {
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

pub(super) fn as_text(bytes: Vec<u8>) -> Result<String, Problem> {
    String::from_utf8(bytes).map_err(|_| Problem::Damaged("its recipe is not UTF-8 text"))
}

/// The text of a stream that was gathered from a file's parts, of which there may have been none.
pub(super) fn gathered(stream: &[u8]) -> Result<String, Problem> {
    if stream.is_empty() { Err(Problem::Absent) } else { as_text(inflated(stream)?) }
}

/// Adds a file's next bytes to a stream. It allocates for what is there, not for what a header claims.
pub(super) fn gather(file: &mut impl Read, count: usize, stream: &mut Vec<u8>) -> Result<(), Problem> {
    if stream.len() + count > MAX_BYTES {
        return Err(Problem::TooLarge);
    }
    if file.take(count as u64).read_to_end(stream)? < count { Err(Problem::CutShort) } else { Ok(()) }
}

pub(super) fn next_bytes<const COUNT: usize>(file: &mut impl Read) -> io::Result<[u8; COUNT]> {
    let mut bytes = [0; COUNT];
    file.read_exact(&mut bytes).map(|()| bytes)
}

/// Passes over these bytes if they come next.
pub(super) fn takes(file: &mut BufReader<impl Read + Seek>, expected: &[u8]) -> io::Result<bool> {
    for (matched, wanted) in expected.iter().enumerate() {
        if file.fill_buf()?.first() != Some(wanted) {
            return file.seek_relative(-(matched as i64)).map(|()| false);
        }
        file.consume(1);
    }
    Ok(true)
}

/// Searches the bytes themselves, so it finds a packet in whichever field a program has moved it to.
pub(super) fn find_packet(file: &mut BufReader<impl Read + Seek>) -> Result<String, Problem> {
    let (first, rest) = PACKET_START.as_bytes().split_at(1);
    while file.skip_until(first[0])? > 0 {
        if takes(file, rest)? {
            let mut letters = Vec::new();
            file.take(MAX_BYTES as u64).read_until(PACKET_END, &mut letters)?;
            if letters.pop() != Some(PACKET_END) {
                return Err(if letters.len() + 1 < MAX_BYTES { Problem::CutShort } else { Problem::TooLarge });
            }
            letters.retain(|letter| !letter.is_ascii_whitespace());
            return gathered(&BASE64.decode(letters).map_err(|_| Problem::Damaged("its recipe is garbled"))?);
        }
    }
    Err(Problem::Absent)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(file: &str) -> Result<String, Problem> {
        find_packet(&mut BufReader::with_capacity(5, io::Cursor::new(file)))
    }

    #[test]
    fn a_packet_is_found_among_near_misses_and_is_checked() {
        let whole = packet("name = 'érable'");
        assert_eq!(find(&format!("dd dendra:dendra:scen{whole}.rest")).unwrap(), "name = 'érable'");
        assert_eq!(find("dendra:scene"), Err(Problem::Absent));
        assert_eq!(find(&whole[..whole.len() - 1]), Err(Problem::CutShort));
        assert!(matches!(find(&format!("{}AAAA{}", &whole[..20], &whole[24..])), Err(Problem::Damaged(_))));
    }

    #[test]
    fn the_limit_is_on_the_inflated_size() {
        let largest = "#".repeat(MAX_BYTES);
        assert_eq!(find(&packet(&largest)).unwrap().len(), MAX_BYTES);
        assert_eq!(find(&packet(&(largest + "#"))), Err(Problem::TooLarge));
    }
}
