//! The functions whose arguments are values.

use circum_syntax::Mistake;
use rug::{Complete, Integer, Rational};

use super::names::Function::{self, *};
use super::values::{Builder, Made, Value};
use crate::graph::{Operation, Selection, Variable, members, only};

/// `factorial` and `binomial` go no higher.
const MAX_FACTORIAL: i32 = 50_000;

/// The values, with the entries of any list in its place.
fn flattened(values: &[Value]) -> impl Iterator<Item = &Value> {
    values
        .iter()
        .flat_map(|it| if let Value::List(items) = it { items } else { std::slice::from_ref(it) })
}

impl Builder {
    /// `None` if the arguments do not fit the function.
    pub fn call(
        &mut self,
        function: Function,
        arguments: &[Value],
    ) -> Result<Option<Value>, Mistake> {
        let numbers: Option<Vec<_>> = arguments
            .iter()
            .map(|it| if let Value::Number(number) = it { Some(number) } else { None })
            .collect();
        Ok(Some(match (function, arguments) {
            (Resultant, [Value::List(equations), unknowns]) => self.system(equations, unknowns)?,
            (Resultant, [Value::List(_), ..]) => {
                return self.refuse("give a list of equations and a list of unknowns, as in resultant([f, g, h], [s, t])");
            }
            (Factor, [_]) => {
                return self.refuse("say which factor, as in factor(e, 18) for the total degree 18; without factor(…), expand --factors lists the degrees");
            }
            (Factor, [e, degree, rank @ ..]) if rank.len() < 2 => {
                let count = |value, what| {
                    self.integer(value, what).map(|it| usize::try_from(it).unwrap_or(0))
                };
                let selection = Selection::Degree(
                    count(degree, "a factor's degree")?,
                    rank.first().map(|it| count(it, "a factor's place")).transpose()?,
                );
                self.apply(Operation::Divisor(selection), [e.clone()])?
            }
            (Squarefree, [e]) => {
                self.apply(Operation::Divisor(Selection::Squarefree), [e.clone()])?
            }
            (Gcd, [Value::List(all)]) => return self.call(Gcd, all),
            (Gcd, [_, _, ..]) if let Some(numbers) = &numbers => {
                let step = |(above, below): (Integer, Integer), it: &&Rational| {
                    (above.gcd(it.numer()), below.lcm(it.denom()))
                };
                self.number(numbers.iter().fold((0.into(), 1.into()), step).into())?
            }
            (Gcd, [e, others @ ..]) if !others.is_empty() => {
                others.iter().try_fold(e.clone(), |all, it| {
                    self.apply(Operation::Divisor(Selection::Common), [all, it.clone()])
                })?
            }
            (Primitive, [e, x]) => {
                let x = self.main_variable(&[], Some(x))?;
                self.apply(Operation::Divisor(Selection::Primitive(x)), [e.clone()])?
            }
            (Resultant | Remainder, [f, g, x @ ..]) if x.len() < 2 => {
                let x = self.main_variable(&arguments[..2], x.first())?;
                let operation = if function == Resultant {
                    Operation::Resultant(x)
                } else {
                    Operation::Remainder(x)
                };
                self.apply(operation, [f.clone(), g.clone()])?
            }
            (Discriminant, [f, x @ ..]) if x.len() < 2 => {
                let x = self.main_variable(&arguments[..1], x.first())?;
                self.apply(Operation::Discriminant(x), [f.clone()])?
            }
            (Derivative, [Value::List(_)]) => {
                return self.refuse("write transpose(A) for a transpose, or derivative(A, x)");
            }
            (Derivative, [f, by @ ..]) => self.derivative(f, by)?,
            (Coefficient { is_paris }, [f, rest @ ..]) if (1..=2).contains(&rest.len()) => {
                self.coefficient(f, rest, is_paris)?
            }
            (Numerator, [e]) => self.apply(Operation::Numerator, [e.clone()])?,
            (Denominator, [e]) => self.apply(Operation::Denominator, [e.clone()])?,
            (Determinant, [matrix] | [matrix, Value::Number(_)]) => self.determinant(matrix)?,
            (Characteristic { is_negated }, [matrix, x @ ..]) if x.len() < 2 => {
                let (is_named, x) = (
                    !x.is_empty(),
                    x.first().map_or_else(|| self.variable("x"), |x| Ok(x.clone()))?,
                );
                if !is_named && self.free(&x) & self.free(matrix) != 0 {
                    return self.refuse("the matrix has x in it; name the polynomial's variable, as in charpoly(A, t)");
                }
                self.matrix(matrix)?;
                let (minuend, subtrahend) =
                    if is_negated { (matrix.clone(), x) } else { (x, matrix.clone()) };
                let subtrahend = self.multiply(Value::integer(-1), subtrahend)?;
                let pencil = self.add(minuend, subtrahend)?;
                self.determinant(&pencil)?
            }
            (Transpose, [matrix]) => self.transpose(matrix)?,
            (Inverse, [matrix]) => self.inverse(matrix)?,
            (Trace, [matrix]) => self.trace(matrix)?,
            (Identity, [size]) => {
                let size = self.size(size)?;
                self.table(size, size, |_, i, j| Ok(Value::integer((i == j).into())))?
            }
            (Diagonal, [Value::List(entries)]) => self.diagonal(entries)?,
            (Quotient, [above, below]) => {
                let scale = self.power(below.clone(), -1)?;
                self.product(vec![above.clone(), scale])?
            }
            // Any other argument, such as a side relation, might change the value.
            (Same, [e, rest @ ..])
                if let Some(variables) =
                    flattened(rest).map(|it| self.as_variable(it)).collect::<Option<Vec<_>>>() =>
            {
                if let (&Value::Node(node), Some(&first)) = (e, variables.first()) {
                    self.generators.insert(node, first);
                }
                e.clone()
            }
            (Abs | Min | Max | Factorial | Binomial | Xor | Ones, _) => match numbers {
                Some(numbers) => return self.of_numbers(function, &numbers),
                None => {
                    return self
                        .refuse("this function takes numbers only, such as the indices of a sum");
                }
            },
            _ => return Ok(None),
        }))
    }

    fn of_numbers(
        &mut self,
        function: Function,
        numbers: &[&Rational],
    ) -> Result<Option<Value>, Mistake> {
        let small = |number: &Rational| {
            number.numer().to_i32().filter(|it| number.is_integer() && it.abs() <= MAX_FACTORIAL)
        };
        let value: Rational = match (function, numbers) {
            (Abs, [a]) => a.abs_ref().complete(),
            (Min, [first, ..]) => (*numbers.iter().min().unwrap_or(first)).clone(),
            (Max, [first, ..]) => (*numbers.iter().max().unwrap_or(first)).clone(),
            (Factorial, [n]) if let Some(n @ 0..) = small(n) => {
                Integer::factorial(n as u32).complete().into()
            }
            (Binomial, [n, k]) if let (Some(n), Some(k)) = (small(n), small(k)) => {
                u32::try_from(k).map_or(Integer::ZERO, |k| Integer::from(n).binomial(k)).into()
            }
            (Factorial | Binomial, _) => {
                return self.refuse(format!("this takes whole numbers from 0 to {MAX_FACTORIAL}"));
            }
            (Xor, [a, b]) if a.is_integer() && b.is_integer() => {
                (a.numer() ^ b.numer()).complete().into()
            }
            (Ones, [a]) if a.is_integer() => a.numer().as_abs().count_ones().unwrap_or(0).into(),
            _ => return Ok(None),
        };
        self.number(value).map(Some)
    }

    /// Of a matrix or a vector.
    pub fn size(&self, value: &Value) -> Result<usize, Mistake> {
        usize::try_from(self.integer(value, "a size")?)
            .or_else(|_| self.refuse("a size cannot be negative"))
    }

    /// The one that is `given`. Otherwise, as in PARI/GP, the only one of the operands, or x.
    fn main_variable(
        &self,
        operands: &[Value],
        given: Option<&Value>,
    ) -> Result<Variable, Mistake> {
        if let Some(given) = given {
            return self.as_variable(given).map_or_else(
                || self.refuse("a variable must be given here, and one that has no value"),
                Ok,
            );
        }
        let all = operands.iter().fold(0, |all, value| all | self.free(value));
        let generator =
            if let [Value::Node(node), ..] = operands { self.generators.get(node) } else { None };
        if generator.is_some_and(|&it| self.graph.names[it] != "x" && all != only(it)) {
            return self.refuse("name the variable as the last argument");
        }
        let found = members(all).find(|&it| all == only(it) || self.graph.names[it] == "x");
        found.map_or_else(
            || self.refuse("name the variable as the last argument, as in derivative(f, x)"),
            Ok,
        )
    }

    /// Each is a variable, and none comes twice.
    fn distinct_variables<'a>(
        &self,
        values: impl Iterator<Item = &'a Value>,
    ) -> Result<Vec<Variable>, Mistake> {
        let mut all = Vec::new();
        for value in values {
            let variable = self.main_variable(&[], Some(value))?;
            if all.contains(&variable) {
                return self.refuse(format!("{} is named twice", self.graph.names[variable]));
            }
            all.push(variable);
        }
        Ok(all)
    }

    fn system(&mut self, equations: &[Value], unknowns: &Value) -> Made {
        let unknowns = self.distinct_variables(flattened(std::slice::from_ref(unknowns)))?;
        if unknowns.is_empty() || equations.len() != unknowns.len() + 1 {
            return self.refuse(format!(
                "a resultant takes one equation more than it has unknowns, and this has {} and {}",
                equations.len(),
                unknowns.len()
            ));
        }
        self.apply(Operation::System(unknowns), equations.iter().cloned())
    }

    /// The factor of `e` that vanishes where each variable has its value.
    pub fn factor_through(&mut self, e: Value, pairs: &[(Value, Value)]) -> Made {
        let variables = self.distinct_variables(pairs.iter().map(|pair| &pair.0))?;
        let values = pairs.iter().map(|pair| pair.1.clone());
        self.apply(
            Operation::Divisor(Selection::Through(variables)),
            std::iter::once(e).chain(values),
        )
    }

    /// `by` is as in `diff(f, x, y)`, `diff(f, x, 2)` or `D[f, {x, 2}]`.
    fn derivative(&mut self, f: &Value, by: &[Value]) -> Made {
        let mut orders: Vec<(Variable, usize)> = Vec::new();
        for item in flattened(by) {
            match (item, orders.last_mut()) {
                (Value::Number(_), Some(last)) => last.1 = self.size(item)?,
                _ => orders.push((self.main_variable(&[], Some(item))?, 1)),
            }
        }
        if orders.is_empty() {
            orders.push((self.main_variable(std::slice::from_ref(f), None)?, 1));
        }
        let mut steps = orders.into_iter().flat_map(|(x, order)| std::iter::repeat_n(x, order));
        steps.try_fold(f.clone(), |f, x| {
            self.each_entry(&f, &|builder, f| builder.apply(Operation::Derivative(x), [f]))
        })
    }

    fn coefficient(&mut self, f: &Value, rest: &[Value], is_paris: bool) -> Made {
        let (x, power) = match (is_paris, rest) {
            (true, _) => (
                self.main_variable(std::slice::from_ref(f), rest.get(1))?,
                self.integer(&rest[0], "the power")?,
            ),
            // `coeff(f, x^2)`.
            (false, &[Value::Node(node)])
                if let Operation::Power(power) = self.graph.nodes[node].operation =>
            {
                (
                    self.main_variable(
                        &[],
                        Some(&Value::Node(self.graph.nodes[node].operands[0])),
                    )?,
                    power,
                )
            }
            (false, _) => (
                self.main_variable(&[], rest.first())?,
                rest.get(1).map_or(Ok(1), |it| self.integer(it, "the power"))?,
            ),
        };
        let Ok(power) = usize::try_from(power) else {
            return self.refuse("the power cannot be negative");
        };
        self.apply(Operation::Coefficient(x, power), [f.clone()])
    }

    /// Puts each value in place of its variable.
    pub fn substitute(&mut self, mut f: Value, pairs: &[(Value, Value)]) -> Made {
        let mut brought_in = 0;
        for (variable, value) in pairs {
            let (x, value) = (self.main_variable(&[], Some(variable))?, self.node(value.clone())?);
            if brought_in & only(x) != 0 {
                let name = &self.graph.names[x];
                return self.refuse(format!(
                    "{name} is in an earlier value, so the order matters; nest one subst in another"
                ));
            }
            brought_in |= self.graph.nodes[value].free;
            f = self.each_entry(&f, &|builder, f| {
                builder.apply(Operation::Substitution(x), [f, Value::Node(value)])
            })?;
        }
        Ok(f)
    }

    fn each_entry(&mut self, value: &Value, change: &dyn Fn(&mut Self, Value) -> Made) -> Made {
        self.spend(1)?;
        match value {
            Value::List(items) => items
                .iter()
                .map(|item| self.each_entry(item, change))
                .collect::<Result<_, _>>()
                .map(Value::List),
            _ => change(self, value.clone()),
        }
    }
}
