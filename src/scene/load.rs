//! Opens the three kinds of file that hold a scene: TOML, a PNG's recipe and a flametree table.

use super::look::MotionKind;
use super::tree::Tree;
use super::{Document, read, recipe};
use crate::schema::setting::{Group, Slot};
use crate::schema::table::Table;
use crate::schema::text;
use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

/// The largest scene or table that is read, in MiB.
pub(crate) const MAX_FILE_MIB: u64 = 256;

pub(super) fn document(path: &Path) -> Result<Document, String> {
    let unreadable = |error: std::io::Error| format!("cannot be read: {error}; check the path and its permissions");
    let file = File::open(path).map_err(unreadable)?;
    let metadata = file.metadata().map_err(unreadable)?;
    if metadata.is_dir() {
        return Err("this is a folder; give a .toml scene, a PNG that dendra wrote or a .csv table".into());
    }
    let mut reader = BufReader::new(file);
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_png = extension == "png" || recipe::is_png(reader.fill_buf().map_err(unreadable)?);
    let from_recipe = |toml: String| read::document(&toml).map_err(|message| format!("in its recipe, {message}"));
    if is_png && metadata.is_file() {
        return from_recipe(recipe::read_recipe(reader)?);
    }
    if matches!(extension.as_str(), "jpg" | "jpeg" | "svg" | "gif" | "mp4" | "webm" | "xlsx" | "xls" | "ods" | "rds") {
        return Err(format!("a .{extension} file holds no scene; give a .toml scene, a dendra PNG or a .csv table"));
    }
    let limit = MAX_FILE_MIB << 20;
    let mut bytes = Vec::new();
    if metadata.len() <= limit {
        reader.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if metadata.len().max(bytes.len() as u64) > limit {
        return Err(format!("is over the limit of {MAX_FILE_MIB} MiB; grow so large a tree from a scene instead"));
    }
    if is_png {
        return from_recipe(recipe::read_recipe(Cursor::new(bytes))?);
    }
    let text = text::decode(&bytes)?;
    let mentions_columns = || text.lines().take(50).any(|line| line.to_lowercase().contains("coord_x"));
    match extension.as_str() {
        "csv" | "tsv" => table(&text),
        "toml" => read::document(&text),
        _ if mentions_columns() && !text.contains("[tree]") => table(&text),
        _ => read::document(&text),
    }
}

/// A file of rows is a scene of the first rule that has a key to hold them.
fn table(text: &str) -> Result<Document, String> {
    let rows = Arc::new(Table::parse(text)?);
    let filled = |mut tree: Tree| {
        let slot = tree
            .fields()
            .into_iter()
            .find_map(|field| if let Slot::Table(slot) = field.slot { Some(slot) } else { None });
        *slot? = Some(rows.clone());
        Some(tree)
    };
    let mut document =
        Document { tree: Tree::of_each_rule().find_map(filled).expect("a rule takes tables"), ..Document::default() };
    document.motion.kind = MotionKind::Grow;
    Ok(document)
}
