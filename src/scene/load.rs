//! Opens the files that hold a scene: TOML, a flametree table, other programs' L-systems and species, and anything that dendra wrote.

use super::look::MotionKind;
use super::recipe::{Carrier, Recipe};
use super::tree::Tree;
use super::{Document, arbaro, fractint, framed, read};
use crate::lsystem::read::{Notation, framed::notation};
use crate::schema::setting::{Group, Slot};
use crate::schema::table::Table;
use crate::schema::text::{self, Decoded};
use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

/// The largest scene or table that is read, in MiB.
pub(crate) const MAX_FILE_MIB: u64 = 256;
/// A file with no known extension is searched for a grammar's framing lines if it has no more bytes than this.
const MAX_UNNAMED_GRAMMAR: usize = 1 << 20;
const KINDS: &str = "give a .toml scene, a .csv table, a .l or .lpy file, Arbaro's .xml or a file that dendra wrote";

pub(crate) const NO_ENTRIES: &str = "Scene::load_entry is for Fractint's .l files, which hold several systems; drop it";

/// `note` hears of a guess at the file's encoding, and of what it leaves to another file.
pub(super) fn document(path: &Path, entry: Option<&str>, note: &dyn Fn(&str)) -> Result<Document, String> {
    let unreadable = |error: std::io::Error| format!("cannot be read: {error}; check the path and its permissions");
    let file = File::open(path).map_err(unreadable)?;
    let metadata = file.metadata().map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(format!("this is a folder; {KINDS}"));
    }
    let mut reader = BufReader::new(file);
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if entry.is_some() && extension != "l" {
        return Err(NO_ENTRIES.into());
    }
    let head = reader.fill_buf().map_err(unreadable)?;
    // An SVG starts as any XML does.
    let opening = String::from_utf8_lossy(head);
    let is_species = arbaro::is_species(&opening) || (extension == "xml" && !opening.contains("<svg"));
    let carrier = Carrier::starting(head).filter(|carrier| *carrier != Carrier::Svg || !is_species);
    match (carrier, Carrier::named(&extension)) {
        (Some(carrier), _) if metadata.is_file() => return from_recipe(carrier.read(reader)?),
        // It may start with a comment.
        (None, Some(Carrier::Svg)) if metadata.is_file() => return from_recipe(Carrier::Svg.read(reader)?),
        (None, Some(named)) => return Err(format!("this is no {}, despite its name; {KINDS}", named.name())),
        _ if matches!(&*extension, "xlsx" | "xls" | "ods" | "rds") => {
            return Err(format!("a .{extension} file holds no scene; {KINDS}"));
        }
        _ => {}
    }
    let limit = MAX_FILE_MIB << 20;
    let mut bytes = Vec::new();
    if metadata.len() <= limit {
        reader.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if metadata.len().max(bytes.len() as u64) > limit {
        return Err(format!("is over the limit of {MAX_FILE_MIB} MiB; grow so large a tree from a scene instead"));
    }
    if let Some(carrier) = carrier {
        return from_recipe(carrier.read(Cursor::new(bytes))?);
    }
    let Decoded { text, guess } = text::decode(&bytes)?;
    guess.inspect(|guess| note(guess));
    if extension == "xml" || arbaro::is_species(&text) {
        return arbaro::document(&text, note);
    }
    // Fractint and cpfg both name their files `.l`.
    let program = match &*extension {
        "lpy" => Some(Notation::Lpy),
        "l" => notation(&text).map(|_| Notation::Cpfg).or(Some(Notation::Fractint)),
        "toml" | "csv" | "tsv" => None,
        _ if text.len() > MAX_UNNAMED_GRAMMAR || text.contains("[tree]") || text.contains("tree.rule") => None,
        _ => notation(&text),
    };
    match program {
        Some(Notation::Fractint) => return fractint::document(&text, entry),
        Some(_) if entry.is_some() => return Err(NO_ENTRIES.into()),
        Some(notation) => return framed::document(&text, notation, path, note),
        None => {}
    }
    let mentions_columns = || text.lines().take(50).any(|line| line.to_lowercase().contains("coord_x"));
    let is_table = match &*extension {
        "csv" | "tsv" => true,
        "toml" => false,
        _ => mentions_columns() && !text.contains("[tree]"),
    };
    let read = if is_table { table } else { read::document };
    read(&text).or_else(|problem| text::fenced(&text).map_or(Err(problem), |inside| read(&inside)))
}

fn from_recipe(Recipe { text, dpi, page }: Recipe) -> Result<Document, String> {
    let mut document = read::document(&text).map_err(|message| format!("in its recipe, {message}"))?;
    // Format 1 left the resolution and the page to the file. Where an editor has spoilt them, the recipe still holds.
    if text.trim_start().starts_with("version = 1\n") {
        let paper = page.filter(|page| page.ends_with("mm")).map(|page| ("picture.size", page));
        for (key, value) in dpi.map(|dpi| ("picture.dpi", dpi.max(1.0).to_string())).into_iter().chain(paper) {
            let _ = read::set(&mut document, key, &value);
        }
    }
    Ok(document)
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
