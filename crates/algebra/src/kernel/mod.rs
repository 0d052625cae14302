//! Vector arithmetic modulo a prime, with the instruction set chosen at run time.
//!
//! Algorithms are written once, against [`PackedField`], and handed to a [`Kernel`] as a
//! [`Routine`]. All kernels compute the same residues.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
mod combine;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod ifma;
mod packed;
mod portable;
mod vectorized;
mod wide;

use std::fmt;
use std::str::FromStr;

use crate::PrimeField;
pub use combine::{Term, combine, combine_constants};
pub use packed::{
    Dot, Instructions, LOOSE_LEVELS, MAX_LANES, MAX_LOOSE_TERMS, MAX_PLAIN_LANES, MAX_ROWS,
    MAX_TERMS, PackedField,
};
pub use portable::Word;
pub use vectorized::once;
pub use wide::Wide;

/// A computation that can run on any kernel.
pub trait Routine {
    /// What it returns.
    type Output;

    /// Runs it.
    fn run<F: PackedField>(self, field: F) -> Self::Output;
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(InstructionSet);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum InstructionSet {
    #[cfg(target_arch = "x86_64")]
    Ifma(ifma::Detected),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Detected),
    Portable,
}

impl Kernel {
    /// The name of every kernel, fastest first, whether or not it can run here.
    pub const NAMES: [&str; 3] = ["ifma", "avx2", "portable"];

    /// The one that runs anywhere.
    pub const PORTABLE: Self = Self(InstructionSet::Portable);

    /// The kernels that can run here, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let detected = [
            #[cfg(target_arch = "x86_64")]
            ifma::Detected::new().map(InstructionSet::Ifma),
            #[cfg(target_arch = "x86_64")]
            avx2::Detected::new().map(InstructionSet::Avx2),
            Some(InstructionSet::Portable),
        ];
        detected.into_iter().flatten().map(Self)
    }

    /// The fastest kernel that can run here.
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self::PORTABLE)
    }

    /// One of [`Self::NAMES`].
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Ifma(_) => "ifma",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2(_) => "avx2",
            InstructionSet::Portable => "portable",
        }
    }

    /// Keeps the multiplier as busy as it can be for some `steps`, on bare instructions, and counts
    /// the full-width products that they amount to. Timing it gives the processor's peak rate.
    pub fn burst(self, steps: u64) -> u64 {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Ifma(detected) => detected.burst(steps),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2(detected) => detected.burst(steps),
            InstructionSet::Portable => portable::burst(steps),
        }
    }

    /// Runs `routine` over `field` with this kernel's instructions.
    pub fn run<R: Routine>(self, field: PrimeField, routine: R) -> R::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Ifma(detected) => routine.run(ifma::Ifma::new(detected, field)),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2(detected) => routine.run(avx2::Avx2::new(detected, field)),
            InstructionSet::Portable => routine.run(portable::new(field)),
        }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// A kernel was asked for that cannot run.
#[derive(Debug, thiserror::Error)]
pub enum KernelError {
    /// No kernel has that name.
    #[error("the kernels are auto, {}", Kernel::NAMES.join(", "))]
    Unknown,
    /// The processor lacks the instructions.
    #[error("this processor lacks that kernel's instructions; it can run {0}")]
    Unavailable(String),
}

impl FromStr for Kernel {
    type Err = KernelError;

    /// Takes a kernel's name, or `auto` for the fastest.
    fn from_str(name: &str) -> Result<Self, KernelError> {
        if name == "auto" {
            return Ok(Self::best());
        }
        if !Self::NAMES.contains(&name) {
            return Err(KernelError::Unknown);
        }
        Self::available().find(|kernel| kernel.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::available().map(Self::name).collect();
            KernelError::Unavailable(names.join(", "))
        })
    }
}

/// 1 / odd modulo 2^64. Each Newton step doubles the correct bits.
pub fn word_inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))))
}
