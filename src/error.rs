//! The one error type of the library.

use std::io;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. The message names the place and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or stream could not be read or written.
    #[error("{name}: {source}")]
    #[non_exhaustive]
    Io {
        /// The file or stream.
        name: String,
        /// The system's reason.
        source: io::Error,
    },
    /// A file does not follow its format.
    #[error("{name}:{line}:{column}: {message}")]
    #[non_exhaustive]
    Syntax {
        /// The file or stream.
        name: String,
        /// The line, from 1.
        line: u64,
        /// The column, from 1.
        column: u64,
        /// The cause.
        message: String,
    },
    /// The request makes no sense for this input.
    #[error("{0}")]
    Invalid(String),
    /// The input is past a stated limit.
    #[error("{0}")]
    Limit(String),
    /// A solver was missing, crashed or contradicted itself.
    #[error("{0}")]
    Solver(String),
    /// The time limit or a cancellation came before there was anything to give back: before
    /// an input was in clauses, or a check or an analysis was over.
    #[error("{0}")]
    Stopped(String),
}

/// What one of our own readers found wrong, on its way through [`io::Read`].
#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("{0}")]
    Damage(String),
    #[error("{0}")]
    Limit(String),
}

impl Cause {
    pub fn of(error: &io::Error) -> Option<&Cause> {
        error.get_ref()?.downcast_ref()
    }
}

impl From<Cause> for io::Error {
    fn from(cause: Cause) -> io::Error {
        io::Error::other(cause)
    }
}

impl Error {
    pub(crate) fn io(name: impl ToString, source: io::Error) -> Error {
        let name = name.to_string();
        match Cause::of(&source) {
            Some(Cause::Limit(cause)) => Error::Limit(format!("{name}: {cause}")),
            _ => Error::Io { name, source },
        }
    }

    pub(crate) fn syntax(
        name: impl ToString,
        line: u64,
        column: u64,
        message: impl Into<String>,
    ) -> Error {
        Error::Syntax { name: name.to_string(), line, column, message: message.into() }
    }

    /// A syntax error at this byte of a text.
    pub(crate) fn at_offset(
        name: &str,
        text: &str,
        offset: usize,
        message: impl Into<String>,
    ) -> Error {
        let before = &text.as_bytes()[..offset.min(text.len())];
        let ends_line = |at: &usize| {
            before[*at] == b'\n' || (before[*at] == b'\r' && before.get(at + 1) != Some(&b'\n'))
        };
        let (lines, start) =
            (0..before.len()).filter(ends_line).fold((1, 0), |(lines, _), at| (lines + 1, at + 1));
        Error::syntax(name, lines, (before.len() - start + 1) as u64, message)
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Error {
        Error::Invalid(message.into())
    }

    pub(crate) fn limit(message: impl Into<String>) -> Error {
        Error::Limit(message.into())
    }
}
