//! Sums, products, powers and comparisons, of polynomials or of matrices.

use circum_syntax::Mistake;
use rug::ops::RemRounding;

use super::meaning::Scope;
use super::syntax::Tree;
use super::values::{Made, Value};

impl<'a> Scope<'a> {
    pub(super) fn sum(&mut self, operands: &[(&str, Tree<'a>)]) -> Made {
        let mut terms = Vec::with_capacity(operands.len());
        for (sign, tree) in operands {
            let term = self.value(tree)?;
            terms.push(if *sign == "-" {
                self.builder.multiply(Value::integer(-1), term)?
            } else {
                term
            });
        }
        if !terms.iter().all(Value::is_list) && terms.iter().any(Value::is_list) {
            self.refuse_entrywise("the sum of a matrix and a polynomial", "x*IdentityMatrix[n]")?;
        }
        self.total(terms)
    }

    /// Of polynomials or matrices.
    pub fn total(&mut self, mut terms: Vec<Value>) -> Made {
        match terms.iter().position(Value::is_list).map(|place| terms.remove(place)) {
            Some(matrix) => {
                terms.into_iter().try_fold(matrix, |total, term| self.builder.add(total, term))
            }
            None => self.builder.sum(terms),
        }
    }

    pub(super) fn product(&mut self, operands: &[(&str, Tree<'a>)]) -> Made {
        let mut factors = Vec::with_capacity(operands.len());
        for (operator, tree) in operands {
            let value = self.value(tree)?;
            if *operator != "."
                && value.is_list()
                && (*operator == "/" || factors.iter().any(Value::is_list))
            {
                self.refuse_entrywise("this product of matrices", "A.B")?;
            }
            let outer = std::mem::replace(&mut self.builder.place, tree.place);
            match *operator {
                "/" => factors.push(self.builder.raise(value, -1)?),
                "%" => factors = vec![self.residue(factors, value)?],
                "." if !value.is_list() => {
                    return self.builder.refuse("a dot multiplies matrices only; write * here");
                }
                _ => factors.push(value),
            }
            self.builder.place = outer;
        }
        self.multiplied(factors)
    }

    /// Of polynomials or matrices, in order.
    pub fn multiplied(&mut self, factors: Vec<Value>) -> Made {
        match factors.iter().any(Value::is_list) {
            true => factors
                .into_iter()
                .try_fold(Value::integer(1), |all, factor| self.builder.multiply(all, factor)),
            false => self.builder.product(factors),
        }
    }

    fn residue(&mut self, factors: Vec<Value>, modulus: Value) -> Made {
        match (self.builder.product(factors)?, modulus) {
            (Value::Number(a), Value::Number(b)) if a.is_integer() && b.is_integer() && b > 0 => {
                Ok(Value::Number(a.numer().clone().rem_euc(b.numer()).into()))
            }
            _ => self.builder.refuse("% takes a whole number and a positive one; for polynomials, write remainder(f, g, x)"),
        }
    }

    fn refuse_entrywise(&self, what: &str, instead: &str) -> Result<(), Mistake> {
        match self.has_braces {
            true => self.builder.refuse(format!(
                "Mathematica takes {what} entry by entry, and other systems do not; write {instead}"
            )),
            false => Ok(()),
        }
    }

    pub(super) fn pair(&mut self, operator: &str, [left, right]: &[Tree<'a>; 2]) -> Made {
        if ["=", "->", "..", "lambda"].contains(&operator) {
            return self.builder.refuse(format!(
                "{operator} has no meaning here; for the equation a = b, write a - b"
            ));
        }
        match (operator, self.value(left)?, self.value(right)?) {
            ("^", base, exponent) => {
                if base.is_list() {
                    self.refuse_entrywise("a power of a matrix", "A.A or Inverse[A]")?;
                }
                let exponent = self.builder.integer(&exponent, "an exponent")?;
                self.builder.raise(base, exponent)
            }
            (_, Value::Number(a), Value::Number(b)) => {
                let holds = if a == b {
                    operator != "!=" && operator.ends_with('=')
                } else {
                    operator.starts_with(['!', if a < b { '<' } else { '>' }])
                };
                Ok(Value::integer(holds.into()))
            }
            _ => self
                .builder
                .refuse("only numbers can be compared; for the equation a == b, write a - b"),
        }
    }
}
