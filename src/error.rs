//! The one error type. Every message names the cause and, where there is one, the remedy.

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
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    fault: Option<Fault>,
}

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Whose fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), fault: None }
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
