//! The `circum` binary, as its users meet it.
#![allow(clippy::unwrap_used)]

mod area;
mod as_written;
mod census;
mod children;
mod compute;
mod damage;
mod dense;
mod diagram;
mod eliminate;
mod expand;
mod expansions;
mod exports;
mod library;
mod memory;
mod nonagon;
mod product;
mod proof;
mod published;
mod radii;
mod reading;
mod reference;
mod releases;
mod results;
mod roots;
mod scripts;
mod sides;
mod solve;
#[path = "../support/mod.rs"]
mod support;
mod theorems;
mod usage;
mod z3;
