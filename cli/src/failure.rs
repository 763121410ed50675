//! Why a command did not finish, and the exit code that says so.

use std::io;
use std::process::ExitCode;

use shared::api::ErrorCode;

use crate::terminal;

pub type Result<T = (), E = Failure> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// The reader has seen enough, as `head` does.
    PipeClosed = 0,
    Failed = 1,
    Usage = 2,
    Unreachable = 3,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub exit: Exit,
    pub message: String,
    /// Each field's fault, or what to do about it.
    pub notes: Vec<String>,
    /// The `code` of the edge's problem document.
    pub code: Option<String>,
    /// The `line` of the edge's problem document, for a statement file.
    pub line: Option<u64>,
    /// The first field that the edge's problem document names.
    pub field: Option<String>,
}

impl Failure {
    fn new(exit: Exit, message: String) -> Self {
        Self {
            exit,
            message,
            notes: Vec::new(),
            code: None,
            line: None,
            field: None,
        }
    }

    pub fn failed(message: impl Into<String>) -> Self {
        Self::new(Exit::Failed, message.into())
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::new(Exit::Usage, message.into())
    }

    pub fn unreachable(message: impl Into<String>) -> Self {
        Self::new(Exit::Unreachable, message.into())
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn has_code(&self, code: ErrorCode) -> bool {
        serde_json::json!(code) == serde_json::json!(self.code)
    }

    pub fn report(&self) -> ExitCode {
        if self.exit != Exit::PipeClosed {
            terminal::message(&format!("error: {}", self.message));
            for note in &self.notes {
                terminal::message(&format!("  {note}"));
            }
        }
        ExitCode::from(self.exit as u8)
    }
}

/// For writing results. A file that cannot be read gets a message of its own.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        let exit = match error.kind() {
            io::ErrorKind::BrokenPipe => Exit::PipeClosed,
            _ => Exit::Failed,
        };
        Self::new(exit, format!("The output cannot be written: {error}."))
    }
}
