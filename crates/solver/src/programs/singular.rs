//! Gröbner bases, comprehensive Gröbner systems and factors, from one running Singular.

use std::collections::BTreeSet;
use std::time::Duration;

use circum_real::{Monomial, Multivariate, Notation, Signs, Statement, Variable};
use rug::Integer;

use super::child::Child;
use super::{Program, names};
use crate::{Deadline, Result};

/// `listed` prints the polynomials of an ideal on one line. `fewest` finds few equations for a variety.
const PRELUDE: &str = "option(redSB); option(noloadLib); option(noredefine);
proc listed(ideal I) { int i; for (i = 1; i <= ncols(I); i++) { I[i] = cleardenom(I[i]); } print(string(I)); }
proc fewest(ideal E) {
  if (size(E) == 0) { return(E); }
  E = std(E); if (size(E) > 1) { E = std(radical(E)); }
  int i; ideal rest;
  for (i = ncols(E); i > 0; i--) { rest = E; rest[i] = 0; if (reduce(E[i], std(rest)) == 0) { E = rest; } }
  return(E);
}
";

/// Prints four lines for each segment of the system S that has solutions.
const SEGMENTS: &str = "
for (i = 1; i <= size(S); i++) {
  G = S[i][3];
  for (j = 1; j <= ncols(G); j++) { if (leadmonom(G[j]) >= w) { G[j] = 0; } }
  S[i][3] = G;
}
setring R; L = imap(P, S); kill P;
for (i = 1; i <= size(L); i++) {
  if (size(L[i][3]) != 1 || L[i][3][1] != 1) {
    I = fewest(L[i][1]); listed(I); listed(L[i][2]); listed(std(I)); listed(L[i][3]);
  }
}";

/// Prints each triangular set of the ideal F, whose ring P has the order `dp`. It prints a 1 if F has
/// infinitely many solutions.
const TRIANGLES: &str = "
ideal G = std(F); i = dim(G);
if (i == 0) {
  execute(\"ring Q = (\" + charstr(P) + \"), (\" + varstr(P) + \"), lp;\");
  list S = triangMH(fglm(P, G), 2);
  for (i = 1; i <= size(S); i++) { for (j = 1; j <= ncols(S[i]); j++) { S[i][j] = cleardenom(S[i][j]); } }
  setring R; L = imap(Q, S); kill Q;
  for (i = 1; i <= size(L); i++) { listed(L[i]); }
} else { setring R; if (i > 0) { print(1); } }
kill P;";

/// Prints finite systems whose real solutions meet each connected piece of those of the ideal I, by the method of Aubry,
/// Rouillier and Safey El Din. Each piece has a point nearest to a centre, and that point is critical or singular. Such
/// points make a smaller variety, unless the centre is special. Each step takes another centre.
const NEAREST: &str = "
if (!defined(minAssGTZ)) { LIB \"primdec.lib\"; }
proc nearest(ideal I, int step) {
  I = std(I); if (dim(I) < 0) { return(); }
  list primes = minAssGTZ(I); int k; int n = nvars(basering); ideal P; matrix toCentre[n][1];
  for (k = 1; k <= n; k++) { toCentre[k, 1] = var(k) - number(step)^k; }
  for (k = 1; k <= size(primes); k++) {
    P = std(primes[k]);
    if (dim(P) == 0) { listed(P); }
    if (dim(P) > 0) { nearest(P + minor(concat(transpose(jacob(P)), toCentre), n - dim(P) + 1), step + 1); }
  }
}";

const END: &str = "end";

/// It is started when it is first needed, and again after a failure.
pub struct Singular {
    child: Option<Child>,
    names: Vec<String>,
    pub deadline: Deadline,
    /// A shorter limit for each comprehensive system.
    pub patience: Option<Duration>,
}

/// A set of values of the parameters: where all of `zero` are 0, and not all of `nonzero` are.
#[derive(Clone, Debug)]
pub struct Segment {
    pub zero: Vec<Multivariate>,
    pub nonzero: Vec<Multivariate>,
    /// A Gröbner basis of `zero`.
    pub ideal: Vec<Multivariate>,
}

impl Segment {
    /// Where one polynomial is not 0.
    pub fn outside(polynomial: Multivariate) -> Self {
        Self { zero: vec![], nonzero: vec![polynomial], ideal: vec![] }
    }

    pub fn statement(&self) -> Statement {
        let atom = |signs| move |polynomial| Statement::sign(polynomial, signs);
        let nonzero = self.nonzero.iter().filter(|it| !self.reduced(it).is_zero());
        let nonzero = Statement::any(nonzero.map(atom(Signs::NONZERO)));
        Statement::all(self.zero.iter().map(atom(Signs::ZERO)).chain([nonzero]))
    }

    /// A polynomial that is no longer, and has the same sign throughout the segment.
    pub fn reduced(&self, polynomial: &Multivariate) -> Multivariate {
        let rest = (!self.ideal.is_empty()).then(|| polynomial.remainder(&self.ideal).0);
        let shorter = rest.filter(|rest| rest.terms().len() <= polynomial.terms().len());
        shorter.unwrap_or_else(|| polynomial.clone())
    }
}

impl Singular {
    /// For polynomials in so many variables.
    pub fn new(variables: usize, deadline: Deadline) -> Self {
        Self { child: None, names: names(variables), deadline, patience: None }
    }

    /// The reduced Gröbner basis, in the order of [`Monomial`].
    pub fn basis(&mut self, equations: &[Multivariate]) -> Result<Vec<Multivariate>> {
        Ok(self.ask(&format!("listed(std({}));", self.ideal(equations)), None)?.concat())
    }

    /// Systems with finitely many solutions, which meet each connected piece of the real solutions of the `equations`.
    pub fn nearest_points(&mut self, equations: &[Multivariate]) -> Result<Vec<Vec<Multivariate>>> {
        self.ask(&format!("{NEAREST}\nnearest({}, 0);", self.ideal(equations)), None)
    }

    /// The irreducible factors, each as often as it divides.
    pub fn factors(&mut self, polynomial: &Multivariate) -> Result<Vec<Multivariate>> {
        let request = format!(
            "L = factorize({}, 2); for (i = 1; i <= ncols(L[1]); i++) {{ \
             for (j = 1; j <= L[2][i]; j++) {{ listed(L[1][i]); }} }}",
            Notation::Text.polynomial(polynomial, &self.names)
        );
        let factors =
            Vec::from_iter(self.ask(&request, None)?.concat().iter().map(Multivariate::primitive));
        let product = factors.iter().product::<Multivariate>();
        let is_right = product == polynomial.primitive();
        is_right
            .then_some(factors)
            .ok_or_else(|| Program::Singular.failure("its factors are wrong"))
    }

    /// A multiple of it by a number.
    pub fn resultant(
        &mut self,
        a: &Multivariate,
        b: &Multivariate,
        variable: Variable,
    ) -> Result<Multivariate> {
        let [a, b] = [a, b].map(|it| Notation::Text.polynomial(it, &self.names));
        let request = format!("listed(resultant({a}, {b}, {}));", self.names[variable]);
        self.ask(&request, None)?
            .concat()
            .pop()
            .ok_or_else(|| Program::Singular.failure("a resultant is 0"))
    }

    /// A comprehensive Gröbner system in `unknowns`: the segments of `within` that have complex solutions,
    /// each with a basis that holds throughout it. Solutions at which `nonzero` is 0 are removed, which
    /// is *saturation*.
    pub fn system(
        &mut self,
        equations: &[Multivariate],
        nonzero: Option<&Multivariate>,
        unknowns: &[Variable],
        within: &Segment,
    ) -> Result<Vec<(Segment, Vec<Multivariate>)>> {
        let all = [equations, &within.zero, &within.nonzero].into_iter().flatten().chain(nonzero);
        let (field, has_parameters) = self.field(all, unknowns);

        // `nonzero` gets an inverse w, which comes first in the order and is then left out.
        let mut request = format!(
            "ring P = {field}, (w, {}), (dp(1), dp); ideal F = {}; ideal G;",
            self.listed(BTreeSet::from_iter(unknowns)),
            self.ideal(equations),
        );
        if let Some(nonzero) = nonzero {
            request +=
                &format!("F = F, w * ({}) - 1;", Notation::Text.polynomial(nonzero, &self.names));
        }
        request += "\nif (!defined(cgsdr)) { LIB \"grobcov.lib\"; }\n";
        request += &match has_parameters {
            false => "list S = list(list(ideal(0), ideal(1), std(F)));".into(),
            true => format!(
                "list S = cgsdr(F, \"null\", {}, \"nonnull\", {});",
                self.ideal(&within.zero),
                self.ideal(&within.nonzero)
            ),
        };
        let lines = self.ask(&(request + SEGMENTS), self.patience)?;
        let segments = lines.as_chunks().0.iter().cloned();
        Ok(segments
            .map(|[zero, nonzero, ideal, basis]| (Segment { zero, nonzero, ideal }, basis))
            .collect())
    }

    /// Over the fractions in the other variables. Each set is factored as far as that is cheap.
    pub fn triangular_sets(
        &mut self,
        equations: &[Multivariate],
        unknowns: &[Variable],
    ) -> Result<Vec<Vec<Multivariate>>> {
        let request = format!(
            "if (!defined(triangMH)) {{ LIB \"triang.lib\"; }}\nring P = {}, ({}), dp; ideal F = {};{TRIANGLES}",
            self.field(equations, unknowns).0,
            self.listed(unknowns.iter().rev()),
            self.ideal(equations),
        );
        self.ask(&request, None)
    }

    /// The fractions in all their variables but `unknowns`, and whether there are any such.
    fn field<'a>(
        &self,
        polynomials: impl IntoIterator<Item = &'a Multivariate>,
        unknowns: &[Variable],
    ) -> (String, bool) {
        let mut parameters =
            BTreeSet::from_iter(polynomials.into_iter().flat_map(Multivariate::variables));
        parameters.retain(|variable| !unknowns.contains(variable));
        match parameters.is_empty() {
            true => ("0".into(), false),
            false => (format!("(0, {})", self.listed(&parameters)), true),
        }
    }

    fn listed<'a>(&self, variables: impl IntoIterator<Item = &'a Variable>) -> String {
        Vec::from_iter(variables.into_iter().map(|&it| &*self.names[it])).join(",")
    }

    fn ideal(&self, polynomials: &[Multivariate]) -> String {
        let written = polynomials.iter().map(|it| Notation::Text.polynomial(it, &self.names));
        format!("ideal({})", Vec::from_iter(written.chain(["0".into()])).join(",\n"))
    }

    /// The polynomials on each line of the answer.
    fn ask(&mut self, request: &str, limit: Option<Duration>) -> Result<Vec<Vec<Multivariate>>> {
        let deadline = limit.map_or_else(|| self.deadline.clone(), |it| self.deadline.at_most(it));
        let child = self.child.take().map_or_else(|| self.start(), Ok)?;
        child.send(format!("{request}\nprint(\"{END}\");\n"));
        let mut lines = Vec::new();
        loop {
            match child.line(&deadline)? {
                line if line == END => break,
                line if line.starts_with("//") || line == "Warning: factorization may fail" => {}
                line => lines.push(
                    polynomials(&line).ok_or_else(|| Program::Singular.failure(line.trim()))?,
                ),
            }
        }
        self.child = Some(child);
        Ok(lines)
    }

    fn start(&self) -> Result<Child> {
        let child = Child::start(Program::Singular, &["-q", "--no-rc", "--no-tty", "--no-warn"])?;
        let ring = format!("ring R = 0, ({}), dp; short = 0;", self.names.join(","));
        child.send(format!("{PRELUDE}{ring} list L; ideal I; int i; int j;\n"));
        Ok(child)
    }
}

/// Such as `2*v0^2*v1-1,0,v1`, without the zeros.
fn polynomials(line: &str) -> Option<Vec<Multivariate>> {
    let polynomial = |text: &str| {
        text.replace('-', "+-").split('+').filter(|it| !it.is_empty()).map(term).collect()
    };
    line.split(',').filter(|&text| text != "0").map(polynomial).collect()
}

fn term(text: &str) -> Option<(Monomial, Integer)> {
    let (size, mut coefficient) =
        text.strip_prefix('-').map_or((text, 1.into()), |it| (it, Integer::from(-1)));
    let mut powers = Vec::new();
    for factor in size.split('*') {
        match factor.strip_prefix('v').map(|power| power.split_once('^').unwrap_or((power, "1"))) {
            Some((variable, exponent)) => {
                powers.push((variable.parse().ok()?, exponent.parse().ok()?))
            }
            None => coefficient *= factor.parse::<Integer>().ok()?,
        }
    }
    Some((powers.into_iter().collect(), coefficient))
}
