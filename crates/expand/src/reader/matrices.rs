//! Matrices as values. Each operation is written out, entry by entry.

use circum_syntax::Mistake;

use super::values::{Builder, Made, Value};
use crate::graph::Operation;

#[derive(Clone)]
pub struct Matrix {
    pub rows: usize,
    pub columns: usize,
    /// Row by row.
    pub entries: Vec<Value>,
}

impl Matrix {
    fn at(&self, row: usize, column: usize) -> Value {
        self.entries[row * self.columns + column].clone()
    }

    fn size(&self) -> String {
        format!("{} × {}", self.rows, self.columns)
    }
}

impl Builder {
    /// A plain list is one row.
    pub fn matrix(&mut self, value: &Value) -> Result<Matrix, Mistake> {
        let Value::List(rows) = value else {
            return self.refuse("a matrix must come here, as in [[a, b], [c, d]]");
        };
        let rows = if rows.is_empty() || rows.iter().any(Value::is_list) {
            rows
        } else {
            std::slice::from_ref(value)
        };
        let mut matrix = Matrix { rows: rows.len(), columns: 0, entries: vec![] };
        for (number, row) in (1..).zip(rows) {
            let entries =
                if let Value::List(entries) = row { entries } else { std::slice::from_ref(row) };
            if number > 1 && entries.len() != matrix.columns {
                let (first, own) = (matrix.columns, entries.len());
                return self.refuse(format!(
                    "the matrix is ragged: row 1 has {first} entries, but row {number} has {own}; write 0 for an empty entry"
                ));
            }
            if entries.iter().any(Value::is_list) {
                return self
                    .refuse("an entry of this matrix is itself a list; write its blocks out");
            }
            self.spend(entries.len() / 8)?;
            matrix.columns = entries.len();
            matrix.entries.extend_from_slice(entries);
        }
        Ok(matrix)
    }

    fn square(&mut self, value: &Value) -> Result<Matrix, Mistake> {
        match self.matrix(value)? {
            matrix if matrix.rows == matrix.columns => Ok(matrix),
            matrix => self.refuse(format!("the matrix must be square, but is {}", matrix.size())),
        }
    }

    pub fn table(
        &mut self,
        rows: usize,
        columns: usize,
        mut entry: impl FnMut(&mut Self, usize, usize) -> Made,
    ) -> Made {
        self.spend(rows.saturating_mul(columns.max(1)))?;
        let row = |row| {
            (0..columns)
                .map(|column| entry(self, row, column))
                .collect::<Result<_, _>>()
                .map(Value::List)
        };
        (0..rows).map(row).collect::<Result<_, _>>().map(Value::List)
    }

    pub fn diagonal(&mut self, entries: &[Value]) -> Made {
        self.table(entries.len(), entries.len(), |_, i, j| {
            Ok(if i == j { entries[i].clone() } else { Value::integer(0) })
        })
    }

    pub fn transpose(&mut self, value: &Value) -> Made {
        let matrix = self.matrix(value)?;
        self.table(matrix.columns, matrix.rows, |_, i, j| Ok(matrix.at(j, i)))
    }

    pub fn trace(&mut self, value: &Value) -> Made {
        let matrix = self.square(value)?;
        self.sum((0..matrix.rows).map(|i| matrix.at(i, i)).collect())
    }

    pub fn determinant(&mut self, value: &Value) -> Made {
        let matrix = self.square(value)?;
        self.apply(Operation::Determinant, matrix.entries)
    }

    /// By Cramer's rule.
    pub fn inverse(&mut self, value: &Value) -> Made {
        let mut matrix = self.square(value)?;
        self.spend(matrix.rows.saturating_pow(4) / 2)?;
        for entry in &mut matrix.entries {
            *entry = Value::Node(self.node(entry.clone())?);
        }
        let (size, whole) =
            (matrix.rows, self.apply(Operation::Determinant, matrix.entries.clone())?);
        let scale = self.power(whole, -1)?;
        self.table(size, size, |builder, i, j| {
            let kept = (0..size * size).filter(|place| place / size != j && place % size != i);
            let minor = builder
                .apply(Operation::Determinant, kept.map(|place| matrix.entries[place].clone()))?;
            builder.product(vec![
                Value::integer(if (i + j) % 2 == 0 { 1 } else { -1 }),
                minor,
                scale.clone(),
            ])
        })
    }

    /// Beside a matrix, a polynomial stands for its multiple of the identity.
    pub fn add(&mut self, a: Value, b: Value) -> Made {
        let (a, b) = match (a.is_list(), b.is_list()) {
            (false, false) => return self.sum(vec![a, b]),
            (false, true) => return self.add(b, a),
            (true, false) => {
                let a = self.square(&a)?;
                let b = self.diagonal(&vec![b; a.rows])?;
                (a, self.matrix(&b)?)
            }
            (true, true) => (self.matrix(&a)?, self.matrix(&b)?),
        };
        if (a.rows, a.columns) != (b.rows, b.columns) {
            return self.refuse(format!(
                "a {} matrix and a {} one have no sum",
                a.size(),
                b.size()
            ));
        }
        self.table(a.rows, a.columns, |builder, i, j| builder.sum(vec![a.at(i, j), b.at(i, j)]))
    }

    pub fn multiply(&mut self, a: Value, b: Value) -> Made {
        let (a, mut b) = match (&a, &b) {
            (Value::List(_), Value::List(_)) => (self.matrix(&a)?, self.matrix(&b)?),
            (Value::List(items), scale) | (scale, Value::List(items)) => {
                self.spend(items.len())?;
                let scaled = items.iter().map(|item| self.multiply(item.clone(), scale.clone()));
                return scaled.collect::<Result<_, _>>().map(Value::List);
            }
            _ => return self.product(vec![a, b]),
        };
        // A vector on the right is a column.
        if b.rows == 1 && a.columns == b.columns {
            (b.rows, b.columns) = (b.columns, 1);
        }
        if a.columns != b.rows {
            return self.refuse(format!(
                "a {} matrix and a {} one have no product",
                a.size(),
                b.size()
            ));
        }
        self.table(a.rows, b.columns, |builder, i, j| {
            builder.spend(a.columns)?;
            let products = (0..a.columns).map(|k| builder.product(vec![a.at(i, k), b.at(k, j)]));
            let products = products.collect::<Result<_, _>>()?;
            builder.sum(products)
        })
    }

    /// Of a matrix or of a polynomial.
    pub fn raise(&mut self, base: Value, exponent: i32) -> Made {
        if !base.is_list() {
            return self.power(base, exponent);
        }
        let size = self.square(&base)?.rows;
        let base = if exponent < 0 { self.inverse(&base)? } else { base };
        let Some(top) = exponent.unsigned_abs().checked_ilog2() else {
            return self.diagonal(&vec![Value::integer(1); size]);
        };
        (0..top).rev().try_fold(base.clone(), |power, bit| {
            let square = self.multiply(power.clone(), power)?;
            if exponent.unsigned_abs() >> bit & 1 == 1 {
                self.multiply(square, base.clone())
            } else {
                Ok(square)
            }
        })
    }
}
