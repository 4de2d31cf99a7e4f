//! sRGB as a small ICC profile of version 2, by which a print shop converts a PDF's colours.

use crate::schema::color::srgb_to_linear;

const D50: [f64; 3] = [0.964_203, 1.0, 0.824_905];
/// Red, green and blue in XYZ, adapted to D50.
const PRIMARIES: [[f64; 3]; 3] =
    [[0.436_066, 0.222_488, 0.013_916], [0.385_147, 0.716_873, 0.097_076], [0.143_066, 0.060_608, 0.714_096]];
const HEADER_BYTES: usize = 128;

fn fixed(xyz: [f64; 3]) -> Vec<u8> {
    xyz.into_iter().flat_map(|number| ((number * 65_536.0).round() as u32).to_be_bytes()).collect()
}

pub(super) fn profile() -> Vec<u8> {
    let level = |step: u8| (srgb_to_linear(f32::from(step) / 255.0) * 65_535.0).round() as u16;
    let curve: Vec<u8> = [0, 256].into_iter().chain((0..=255).map(level)).flat_map(u16::to_be_bytes).collect();
    // A name in ASCII, and the empty room for it in two other scripts.
    let name = [&[0, 0, 0, 5][..], b"sRGB\0", &[0; 78]].concat();
    let tags: [(&[u8; 4], &[u8; 4], &[u8]); 9] = [
        (b"desc", b"desc", &name),
        (b"cprt", b"text", b"No copyright\0"),
        (b"wtpt", b"XYZ ", &fixed(D50)),
        (b"rXYZ", b"XYZ ", &fixed(PRIMARIES[0])),
        (b"gXYZ", b"XYZ ", &fixed(PRIMARIES[1])),
        (b"bXYZ", b"XYZ ", &fixed(PRIMARIES[2])),
        (b"rTRC", b"curv", &curve),
        (b"gTRC", b"curv", &curve),
        (b"bTRC", b"curv", &curve),
    ];
    let word = |number: usize| (number as u32).to_be_bytes();
    let (mut table, mut data, start) = (word(tags.len()).to_vec(), Vec::new(), HEADER_BYTES + 4 + 12 * tags.len());
    for (tag, kind, body) in tags {
        table.extend([*tag, word(start + data.len()), word(8 + body.len())].as_flattened());
        data.extend([kind, &[0; 4], body].concat());
        data.resize(data.len().next_multiple_of(4), 0);
    }
    let mut header = [0; HEADER_BYTES];
    let date = [2026u16, 1, 1].map(u16::to_be_bytes);
    let fields: [(usize, &[u8]); 5] = [
        (0, &word(start + data.len())),
        (8, b"\x02\x10\0\0mntrRGB XYZ "),
        (24, date.as_flattened()),
        (36, b"acsp"),
        (68, &fixed(D50)),
    ];
    fields.into_iter().for_each(|(at, bytes)| header[at..at + bytes.len()].copy_from_slice(bytes));
    [&header[..], &table, &data].concat()
}
