//! The functions, under the names that each algebra system has for them.

#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    Resultant,
    Discriminant,
    Determinant,
    /// det(x − A), or else Mathematica's det(A − x).
    Characteristic {
        is_negated: bool,
    },
    Transpose,
    Inverse,
    Trace,
    Identity,
    Diagonal,
    /// PARI has the power before the variable.
    Coefficient {
        is_paris: bool,
    },
    Derivative,
    Remainder,
    Numerator,
    Denominator,
    Factor,
    Squarefree,
    Gcd,
    Primitive,
    Substitution,
    Quotient,
    /// What changes only the form of its first argument.
    Same,
    Abs,
    Min,
    Max,
    Factorial,
    Binomial,
    Xor,
    Ones,
    /// These do not evaluate their arguments first: see `loops.rs`.
    Sum,
    Product,
    Matrix,
    Vector,
    If,
}

use Function::*;

/// Each with how it is called here, and then its names.
const FUNCTIONS: &[(Function, &str, &[&str])] = &[
    (Resultant, "resultant(f, g, x)", &["resultant", "polresultant", "Resultant"]),
    (Discriminant, "discriminant(f, x)", &["discriminant", "poldisc", "discrim", "Discriminant"]),
    (Determinant, "det(A)", &["det", "matdet", "Det", "Determinant", "determinant"]),
    (
        Characteristic { is_negated: false },
        "charpoly(A, x)",
        &["charpoly", "CharacteristicPolynomial"],
    ),
    (Transpose, "transpose(A)", &["transpose", "mattranspose", "Transpose", "T"]),
    (Inverse, "inverse(A)", &["inverse", "inv", "Inverse", "MatrixInverse"]),
    (Trace, "trace(A)", &["trace", "Trace", "Tr"]),
    (Identity, "identity(3)", &["identity", "matid", "eye", "IdentityMatrix", "unitmat"]),
    (Diagonal, "diagonal([a, b])", &["diagonal", "matdiagonal", "DiagonalMatrix"]),
    (
        Coefficient { is_paris: false },
        "coefficient(f, x, k)",
        &["coefficient", "coeff", "Coefficient"],
    ),
    (Coefficient { is_paris: true }, "polcoef(f, k, x)", &["polcoef", "polcoeff"]),
    (Derivative, "derivative(f, x)", &["derivative", "deriv", "diff", "D"]),
    (Remainder, "remainder(f, g, x)", &["remainder", "rem", "PolynomialRemainder"]),
    (Numerator, "numerator(e)", &["numerator", "numer", "Numerator"]),
    (Denominator, "denominator(e)", &["denominator", "denom", "Denominator"]),
    (Factor, "factor(e, 18), factor(e, 8, 2) or factor(e, x = 1, y = 2)", &["factor", "Factor"]),
    (Squarefree, "squarefree(e)", &["squarefree", "sqf_part"]),
    (Gcd, "gcd(e, f)", &["gcd", "PolynomialGCD"]),
    (Primitive, "primitive(e, x)", &["primitive", "primpart"]),
    (Substitution, "subst(f, x, value)", &["subst", "subs", "substvec", "eval", "ReplaceAll"]),
    (Quotient, "Rational(1, 2)", &["Rational"]),
    (
        Same,
        "expand(e)",
        &[
            "expand",
            "Expand",
            "ExpandAll",
            "normal",
            "simplify",
            "Simplify",
            "FullSimplify",
            "together",
            "Together",
            "cancel",
            "Cancel",
            "collect",
            "Collect",
            "sort",
            "Poly",
            "as_expr",
            "doit",
            "Integer",
            "print",
            "Print",
            "evalm",
        ],
    ),
    (Abs, "abs(i)", &["abs", "Abs"]),
    (Min, "min(i, j)", &["min", "Min"]),
    (Max, "max(i, j)", &["max", "Max"]),
    (Factorial, "factorial(n)", &["factorial", "Factorial"]),
    (Binomial, "binomial(n, k)", &["binomial", "Binomial"]),
    (Xor, "bitxor(i, j)", &["bitxor", "BitXor"]),
    (Ones, "hammingweight(i)", &["hammingweight"]),
    (Sum, "sum(k = 0, 5, a[k]*x^k)", &["sum", "add", "Sum", "summation"]),
    (Product, "prod(k = 1, 5, x - r[k])", &["prod", "mul", "product", "Product"]),
    (Matrix, "matrix(3, 3, i, j, b[i + j])", &["matrix", "Matrix", "Mat"]),
    (Vector, "vector(3, i, x^i)", &["vector", "Table", "seq"]),
    (If, "if(i == j, x, 1)", &["if", "If", "ifelse"]),
];

/// The function of this name, and how to call it.
pub fn find(name: &str) -> Option<(Function, &'static str)> {
    FUNCTIONS
        .iter()
        .find(|(_, _, names)| names.contains(&name))
        .map(|&(function, usage, _)| (function, usage))
}

/// Whether it names a function, and is too long to be taken for a variable.
pub fn is_word(name: &str) -> bool {
    name.len() > 1 && find(name).is_some()
}

/// For a name that is none of them.
pub fn unknown(name: &str) -> String {
    let own = FUNCTIONS
        .iter()
        .take_while(|it| it.0 != Quotient)
        .map(|it| it.2[0])
        .filter(|&it| it != "polcoef");
    match name.chars().count() {
        1 => format!(
            "{name} is no function; write {name}*(…) for a product, or {name}[1] for an indexed name"
        ),
        _ => format!(
            "{name:.40} is no function here; those of polynomials and matrices are {}",
            Vec::from_iter(own).join(", ")
        ),
    }
}
