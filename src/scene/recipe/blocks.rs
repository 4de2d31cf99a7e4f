//! JPEG and GIF hold a recipe's zlib stream in short, labelled blocks.

use super::packing::{gather, gathered, next_bytes, takes};
use super::problem::Problem;
use std::io::{BufReader, Read, Seek, SeekFrom};

/// The number of the application segments, and how each starts.
pub(crate) const JPEG_SEGMENT: u8 = 15;
pub(crate) const JPEG_LABEL: &[u8] = b"dendra:scene\0";
/// An application extension's name has 11 bytes.
pub(crate) const GIF_LABEL: &[u8; 11] = b"dendrascene";

pub(super) fn in_jpeg(file: &mut BufReader<impl Read + Seek>) -> Result<String, Problem> {
    const MALFORMED: Problem = Problem::Damaged("a segment's header makes no sense");
    const FIRST_APPLICATION: u8 = 0xe0;
    const START_OF_PIXELS: u8 = 0xda;
    const END: [u8; 2] = [0xff, 0xd9];
    file.seek_relative(2)?;
    let mut stream = Vec::new();
    loop {
        while takes(file, &[0xff, 0xff])? {
            file.seek_relative(-1)?;
        }
        let [0xff, kind, high, low] = next_bytes(file)? else { return Err(MALFORMED) };
        let length = usize::from(u16::from_be_bytes([high, low]).checked_sub(2).ok_or(MALFORMED)?);
        if kind == START_OF_PIXELS {
            break;
        } else if kind == FIRST_APPLICATION + JPEG_SEGMENT && length >= JPEG_LABEL.len() && takes(file, JPEG_LABEL)? {
            gather(file, length - JPEG_LABEL.len(), &mut stream)?;
        } else {
            file.seek_relative(length as i64)?;
        }
    }
    let text = gathered(&stream)?;
    // The end is nearly always last, but some programs add to a file.
    let pixels = file.stream_position()?;
    file.seek(SeekFrom::End(-2))?;
    if !takes(file, &END)? {
        file.seek(SeekFrom::Start(pixels))?;
        while !takes(file, &END)? {
            next_bytes::<1>(file)?;
        }
    }
    Ok(text)
}

pub(super) fn in_gif(file: &mut BufReader<impl Read + Seek>) -> Result<String, Problem> {
    let palette_bytes = |flags: u8| if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    let [.., flags, _, _] = next_bytes::<13>(file)?;
    file.seek_relative(palette_bytes(flags))?;
    loop {
        let is_recipe = match next_bytes(file)? {
            [b'!'] => next_bytes(file)? == [0xff] && takes(file, &[&[GIF_LABEL.len() as u8], &GIF_LABEL[..]].concat())?,
            [b','] => {
                let [.., flags] = next_bytes::<9>(file)?;
                file.seek_relative(palette_bytes(flags) + 1).map(|()| false)?
            }
            [b';'] => return Err(Problem::Absent),
            _ => return Err(Problem::Damaged("a block's header makes no sense")),
        };
        let mut stream = Vec::new();
        while let [length @ 1..=255] = next_bytes(file)? {
            if is_recipe { gather(file, length.into(), &mut stream)? } else { file.seek_relative(length.into())? }
        }
        if is_recipe {
            return gathered(&stream);
        }
    }
}
