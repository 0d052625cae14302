//! The checks, by name.

/// A fact that a right formula satisfies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Check {
    /// It equals the numeric resultant at random sides.
    Resultant,
    /// The area's has the roots that those of the radius's call for, at random sides.
    Circumradius,
    /// The octagon's has the published factors at equal sides.
    Equilateral,
    /// For even n, r = 0 gives the formula of n − 1.
    OddFormula,
    /// The leading coefficient is a product of signed sums of the sides.
    LeadingTerm,
    /// The constant term is a product over the ways to halve the sides.
    ConstantTerm,
}

impl Check {
    /// What passing it means.
    pub fn claim(self) -> &'static str {
        match self {
            Self::Resultant => "equals the numeric resultant at random sides, modulo unused primes",
            Self::Circumradius => {
                "has the areas that follow from the numeric circumradius formula at random sides"
            }
            Self::Equilateral => {
                "has the published factors at sides (1,…,1), and is 0 at (1,…,1,−1)"
            }
            Self::OddFormula => "a side of 0 gives the formula with one side fewer",
            Self::LeadingTerm => "the leading coefficient is ∏(a1 ± a2 ± … ± an)",
            Self::ConstantTerm => "the constant term is the product over the halvings of the sides",
        }
    }
}
