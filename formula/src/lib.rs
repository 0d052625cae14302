//! The formulas of cyclic polygons: what they are, how to compute them and how to check them.
//!
//! | Folder | Answers |
//! |---|---|
//! | `request` | What is asked for? A [`Request`]. |
//! | `quantity` | What is known about that formula beforehand? Each [`Quantity`] says. |
//! | `planning` | How is it done? A [`Strategy`] makes a request a [`Job`], whose [`Plan`] lists the tasks. |
//! | `product`, `direct`, `sharded`, `dense`, `resultant`, `area`, `conversion` | What does each task compute? |
//! | `lift`, `check` | How do residues become integers that can be trusted? By a [`Lifter`]. |
//! | `terms` | Which monomials can occur, in what order, and what is their value at some sides? |
//!
//! This crate does no I/O.

mod area;
pub mod check;
mod conversion;
mod dense;
mod direct;
mod lift;
mod nodes;
mod planning;
mod product;
pub mod quantity;
mod request;
mod resultant;
mod sharded;
mod sizes;
mod terms;

pub use conversion::Conversion;
pub use dense::{Candidates, DenseOptions};
pub use lift::{Lifter, Verdict, fold_work, lift_work};
pub use planning::*;
pub use quantity::{Quantity, Target};
pub use request::{Degrees, Form, Polygon, Request, orbit_size};
pub use sizes::{rounded_down, rounded_up};
pub use terms::{Term, Terms, Twos, candidates, exact};

/// A count as people read it: `845,027`.
pub fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
