//! What the radius formula must be, by methods that share no arithmetic with its plans.

pub mod identities;
pub mod resultant;
