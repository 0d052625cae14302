//! The outside programs. They see numbers, and variables called v0, v1, …: never a user's text.

mod child;
pub mod qepcad;
pub mod singular;
mod stand_ins;

use std::fmt;

/// An outside program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Program {
    Singular,
    Qepcad,
}

impl Program {
    fn command(self) -> &'static str {
        match self {
            Self::Singular => "Singular",
            Self::Qepcad => "qepcad",
        }
    }

    pub(crate) fn packages(self) -> &'static str {
        match self {
            Self::Singular => "the packages singular-ui and singular-modules",
            Self::Qepcad => "the package qepcad",
        }
    }

    pub(crate) fn failure(self, message: impl fmt::Display) -> crate::Error {
        crate::Error::Failed { program: self, message: format!("{:.200}", message.to_string()) }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if *self == Self::Qepcad { "QEPCAD" } else { self.command() })
    }
}

fn names(count: usize) -> Vec<String> {
    (0..count).map(|variable| format!("v{variable}")).collect()
}
