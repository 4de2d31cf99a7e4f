//! The one error type. Every message names the cause and, where there is one, the remedy.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Messages are written for the library's callers. The program's users know the same things by these flags.
const FLAGS: [(&str, &str); 9] = [
    ("Options::memory_mib", "--memory"),
    ("Options::tile", "--tile"),
    ("Options::adapter", "--adapter"),
    ("with Scene::load_entry", "with --entry NAME"),
    ("Scene::load_entry", "--entry"),
    ("dendra::dive", "--address auto"),
    ("give picture.dpi", "give --dpi"),
    ("picture.exact at depth", "--exact at depth"),
    ("drop picture.exact or lower tree.depth", "drop --exact (picture.exact) or lower --depth"),
];
static NAMES_FLAGS: AtomicBool = AtomicBool::new(false);

/// From now on, this process's errors name the command line's flags.
pub(crate) fn name_flags() {
    NAMES_FLAGS.store(true, Relaxed);
}

/// Whose fault an [`Error`] is, which decides the exit code of the command line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A scene, table, option or path that cannot be used as given.
    Input,
    /// No adapter, a lost device, or a GPU allocation that failed.
    Device,
    /// A file could not be written, or an outside program failed.
    Output,
    /// The reader of standard output went away.
    ClosedPipe,
    /// The caller asked the job to stop.
    Cancelled,
}

/// How a device failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    /// It was reset, or ran out of memory. Another on the same adapter may do.
    Loss,
    /// It would not take a shader or a command.
    Refusal,
}

/// Why a job could not be done.
#[derive(Debug, Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    fault: Option<Fault>,
    /// It is only ever read, so a panic cannot leave it broken.
    source: Option<Arc<AssertUnwindSafe<Box<dyn std::error::Error + Send + Sync>>>>,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The source is the system's or wgpu's own error, where one was the cause.
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.source.as_ref()?.0)
    }
}

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Whose fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let flags = FLAGS.iter().filter(|_| NAMES_FLAGS.load(Relaxed));
        let message = flags.fold(message.into(), |message, (name, flag)| message.replace(name, flag));
        Self { kind, message, fault: None, source: None }
    }

    pub(crate) fn caused_by(self, source: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self { source: Some(Arc::new(AssertUnwindSafe(Box::new(source)))), ..self }
    }

    pub(crate) fn of_fault(fault: Fault, message: impl Into<String>) -> Self {
        Self { fault: Some(fault), ..Self::device(message) }
    }

    pub(crate) fn fault(&self) -> Option<Fault> {
        self.fault
    }

    /// The message without its remedy.
    pub(crate) fn cause(&self) -> &str {
        self.message.rsplit_once("; ").map_or(&self.message, |(cause, _)| cause)
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn device(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Device, message)
    }

    pub(crate) fn output(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Output, message)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "stopped before the end; no unfinished file was kept")
    }

    /// The same error, with the file or flag it concerns in front.
    pub(crate) fn about(self, subject: impl std::fmt::Display) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }
}
