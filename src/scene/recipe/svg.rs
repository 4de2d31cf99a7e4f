//! An SVG holds its recipe in an element, as text or as a packet.

use super::Recipe;
use super::packing::{PACKET_START, find_packet};
use super::problem::{MAX_BYTES, Problem};
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use std::io::{BufRead, BufReader, Cursor};

pub(crate) const ELEMENT_ID: &str = "dendra-scene";

const MALFORMED: Problem = Problem::Damaged("it is not well-formed XML");

fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    Some(element.try_get_attribute(name).ok()??.value.into_owned())
}

pub(super) fn find(file: impl BufRead) -> Result<Recipe, Problem> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(file.take(4 * MAX_BYTES as u64)), Vec::new());
    // The depth is within the recipe's element. Editors put their own in it.
    let (mut recipe, mut depth, mut is_root) = (Recipe::default(), 0, true);
    loop {
        buffer.clear();
        match (reader.read_event_into(&mut buffer).map_err(|_| MALFORMED)?, depth) {
            (Event::Start(root), _) if std::mem::take(&mut is_root) => {
                let sides = attribute(&root, "width").zip(attribute(&root, "height"));
                recipe.page = sides.map(|(width, height)| format!("{width}x{height}"));
            }
            (Event::Start(element), 0) => {
                depth = u32::from(attribute(&element, "id").is_some_and(|id| id == ELEMENT_ID))
            }
            (Event::Start(_), _) => depth += 1,
            (Event::End(_), 1) => break,
            (Event::End(_), 2..) => depth -= 1,
            (Event::Text(text), 1) => recipe.text += &text.xml10_content(),
            (Event::CData(text), 1) => recipe.text += &text.xml10_content(),
            (Event::GeneralRef(name), 1) => {
                recipe.text += &unescape(&format!("&{};", name.xml10_content())).map_err(|_| MALFORMED)?;
            }
            (Event::Eof, 0) => return Err(Problem::Absent),
            (Event::Eof, _) => return Err(Problem::CutShort),
            _ => {}
        }
    }
    if recipe.text.trim_start().starts_with(PACKET_START) {
        recipe.text = find_packet(&mut BufReader::new(Cursor::new(&recipe.text)))?;
    }
    Ok(recipe)
}
