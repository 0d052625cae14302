//! Finding a polynomial's terms modulo a prime, from about three evaluations for each term. The method is the
//! sparse interpolation of van der Hoeven and Lecerf, with discrete logarithms in place of derivatives.
//!
//! A *throw* has B bins and a random weight for each variable, and sends a term to the bin
//! Σ weight · exponent mod B. Evaluating the polynomial along a circle of B points, and transforming the values,
//! gives the sum of the terms in each bin. A second *layer* of points multiplies each term by g^code, where the
//! *code* spells its exponents. In a bin with one term, the ratio of the layers therefore names that term. Taking
//! the term out of the other throws leaves further terms alone in their bins, which is called *peeling*:
//!
//! ```text
//!   throw 0:  [a]  [b c]  [d e]        a is alone in throw 0. That frees b in throw 1, then c in throw 0,
//!   throw 1:  [a b]  [c d]  [e]        and so on.
//! ```
//!
//! All the throws agree on a bin's number modulo the number of *classes*, so each class peels on its own, in
//! the cache or on another machine. Once the terms are known, another prime needs only the first layer.

pub mod census;
mod discovery;
pub mod keys;
mod known;
mod logarithms;
pub mod peeling;
pub mod sampler;
pub mod sampling;
pub mod scheme;
pub mod shape;

pub use discovery::Discovery;
pub use known::Known;
