//! Constructions, held against plain trigonometry.
#![allow(clippy::unwrap_used, reason = "tests")]

mod editing;
mod figure;
mod language;
mod library;
mod solving;
