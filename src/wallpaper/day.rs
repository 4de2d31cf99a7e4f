//! A day of pictures, and the timed background file that GNOME, Cinnamon and MATE fade through.

use super::plan::Piece;
use crate::engine::Watcher;
use crate::export::file::{check_writable, write_atomic, write_error};
use crate::export::spec::StillFormat;
use crate::scene::Document;
use crate::schema::clock::Hour;
use crate::schema::moment::Moment;
use crate::{Error, Renderer, Result, Scene};
use quick_xml::escape::escape;
use std::path::{Path, PathBuf};

const HOUR: u32 = 3600;
const DAY: u32 = 24 * HOUR;
/// While the sine of the sun's altitude is within this of 0, the light changes fast, and there are two pictures an hour.
const TWILIGHT: f64 = 0.17;

pub(crate) struct Day {
    file: PathBuf,
    midnight: Moment,
    /// Each picture, with its path and its second of the day.
    pictures: Vec<(Piece, String, u32)>,
}

impl Day {
    /// A scene with no date goes through its hours. The pictures lie beside the file, and are named for it and their times.
    pub fn new(Piece { scene: Scene(scene), region }: Piece, file: &Path) -> Result<Self> {
        let mut start = scene;
        (start.sky.date, start.sky.hour) = (start.sky.date.map(Moment::midnight), None);
        let at = |second: u32| {
            let mut scene = start.later_in_the_day(second.into());
            scene.sky.hour = scene.sky.date.is_none().then_some(Hour(f64::from(second) / f64::from(HOUR)));
            (scene, second)
        };
        let is_wanted = |(scene, second): &(Document, u32)| {
            second % HOUR == 0 || scene.almanac().is_some_and(|almanac| almanac.sun.y.abs() < TWILIGHT)
        };
        let stem = std::path::absolute(file).map_err(|error| write_error(file, error))?.with_extension("");
        let stem = stem.to_str().filter(|stem| !stem.contains(char::is_control)).ok_or_else(|| {
            Error::input(format!("-o {file:?} has characters that XML cannot hold; give another name"))
        })?;
        let picture = |(scene, second): (Document, u32)| {
            (
                Piece { scene: Scene(scene), region },
                format!("{stem}-{:02}{:02}.jpg", second / HOUR, second / 60 % 60),
                second,
            )
        };
        let pictures = (0..DAY).step_by(HOUR as usize / 2).map(at).filter(is_wanted).map(picture).collect();
        // A desktop counts from the start, which must therefore be past.
        let midnight = start.sky.date.filter(|date| date.second < Moment::now().second).unwrap_or_else(Moment::now);
        check_writable(file).map(|()| Self { file: file.into(), midnight, pictures })
    }

    fn xml(&self) -> String {
        let date = self.midnight.civil().date();
        let mut text = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<background>\n  <starttime><year>{}</year><month>{}</month><day>{}</day>\
             <hour>0</hour><minute>0</minute><second>0</second></starttime>\n",
            date.year(),
            date.month(),
            date.day()
        );
        for ((_, path, second), (_, next, end)) in self.pictures.iter().zip(self.pictures.iter().cycle().skip(1)) {
            // Each holds for half of its time and fades for the rest, since a fade shows two suns.
            let (half, from, to) = ((end + DAY - second) % DAY / 2, escape(path), escape(next));
            text += &format!(
                "  <static><duration>{half}.0</duration><file>{from}</file></static>\n  \
                 <transition type=\"overlay\"><duration>{half}.0</duration><from>{from}</from><to>{to}</to></transition>\n"
            );
        }
        text + "</background>\n"
    }

    /// The file comes last, so it never names a picture that is missing.
    pub fn write(&self, format: StillFormat, renderer: &mut Renderer, watcher: Watcher<'_>) -> Result<()> {
        for (place, (piece, path, _)) in self.pictures.iter().enumerate() {
            piece.write(format, path.as_ref(), renderer, &|part| {
                watcher((place as f64 + part) / self.pictures.len() as f64)
            })?;
        }
        write_atomic(&self.file, self.xml().as_bytes())
    }
}
