//! `grow`.

use super::args::Grow;
use super::inputs::extension;
use super::report::{Progress, Tally};
use crate::export::file::{AtomicFile, check_writable, write_error};
use crate::export::table::TableJob;
use crate::{Error, Result};
use std::io::{self, BufWriter};
use std::path::Path;

impl Grow {
    pub fn run(mut self) -> Result<()> {
        let mut tally = Tally::start();
        let path = self.output.as_deref().filter(|path| *path != Path::new("-"));
        if let Some(path) = path {
            extension(path, &["csv"]).and_then(|_| check_writable(path))?;
        } else if self.stats {
            return Err(Error::input("--stats and the table would both go to standard output; give -o FILE.csv"));
        }
        self.scene.draw_seed();
        let job = TableJob::new(&self.scene.load()?.0, self.format)?;
        let progress = Progress::start();
        let watcher = |done: f64| progress.update(done);
        let explain = |error: io::Error| {
            error
                .downcast::<Error>()
                .unwrap_or_else(|error| write_error(path.unwrap_or("standard output".as_ref()), error))
        };
        if let Some(path) = path {
            let mut file = AtomicFile::create(path)?;
            tally.segments = job.write(&mut file, &watcher).map_err(explain)?;
            file.commit()?;
        } else {
            job.write(&mut BufWriter::with_capacity(1 << 16, io::stdout().lock()), &watcher).map_err(explain)?;
        }
        drop(progress);
        if self.stats { tally.print(None) } else { Ok(()) }
    }
}
