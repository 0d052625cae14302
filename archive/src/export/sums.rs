//! Exports that spell the formula out as sums.
//!
//! Parsers choke on one long sum, and adding terms one by one copies the result each time. So each
//! line adds a short sum to a coefficient, and each finished coefficient is added to F.

use std::io::{self, Write};

use super::{Document, Notation, Term};

/// An algebra system's spelling of the statements. `{variables}` and `{degree}` are filled in.
pub struct Dialect {
    comment: (&'static str, &'static str),
    begin: &'static str,
    /// Around each line's sum.
    line: (&'static str, &'static str),
    terms_per_line: usize,
    end_degree: &'static str,
    end: &'static str,
}

pub const GP: Dialect = Dialect {
    comment: ("\\\\ ", ""),
    begin: "[y, {variables}];\nF = 0;\ncircum_c = 0;\n",
    line: ("circum_c += ", ";\n"),
    terms_per_line: 500,
    end_degree: "F += circum_c*y^{degree}; circum_c = 0;\n",
    end: "kill(circum_c);\n",
};

pub const SINGULAR: Dialect = Dialect {
    comment: ("// ", ""),
    begin: "ring circum_ring = 0, (y, {variables}), dp;\npoly F;\npoly circum_c;\n",
    line: ("circum_c = circum_c + (", ");\n"),
    terms_per_line: 500,
    end_degree: "F = F + circum_c*y^{degree}; circum_c = 0;\n",
    end: "kill circum_c;\n",
};

pub const MAPLE: Dialect = Dialect {
    comment: ("# ", ""),
    begin: "F := 0:\ncircum_c := 0:\n",
    line: ("circum_c := circum_c + (", "):\n"),
    terms_per_line: 500,
    end_degree: "F := F + circum_c*y^{degree}: circum_c := 0:\n",
    end: "circum_c := 'circum_c':\n",
};

pub const MATHEMATICA: Dialect = Dialect {
    comment: ("(* ", " *)"),
    begin: "F = 0;\ncircumC = 0;\n",
    line: ("circumC = circumC + (", ");\n"),
    terms_per_line: 500,
    end_degree: "F = F + circumC*y^{degree}; circumC = 0;\n",
    end: "Clear[circumC];\n",
};

pub struct Sums {
    dialect: &'static Dialect,
    /// Terms on the current line so far.
    on_line: usize,
}

impl Sums {
    pub fn new(dialect: &'static Dialect) -> Self {
        Self { dialect, on_line: 0 }
    }

    fn end_line(&mut self, out: &mut impl Write) -> io::Result<()> {
        match std::mem::take(&mut self.on_line) {
            0 => Ok(()),
            _ => out.write_all(self.dialect.line.1.as_bytes()),
        }
    }
}

impl Notation for Sums {
    fn begin(&mut self, document: &mut Document<'_>) -> io::Result<()> {
        document.introduce(self.dialect.comment)?;
        write!(
            document.out,
            "{}",
            self.dialect.begin.replace("{variables}", &document.variables.join(", "))
        )
    }

    fn term(
        &mut self,
        Document { out, variables, .. }: &mut Document<'_>,
        term: &Term<'_>,
    ) -> io::Result<()> {
        match self.on_line {
            0 => write!(out, "{}{}", self.dialect.line.0, term.sign())?,
            _ => write!(out, "{}", if term.negative { '-' } else { '+' })?,
        }
        let mut separator = "";
        if term.magnitude != "1" {
            write!(out, "{}", term.magnitude)?;
            separator = "*";
        }
        for (variable, exponent) in term.factors(variables) {
            write!(out, "{}{variable}", std::mem::replace(&mut separator, "*"))?;
            if exponent > 1 {
                write!(out, "^{exponent}")?;
            }
        }
        self.on_line += 1;
        if self.on_line == self.dialect.terms_per_line { self.end_line(out) } else { Ok(()) }
    }

    fn end_degree(&mut self, document: &mut Document<'_>, degree: usize) -> io::Result<()> {
        self.end_line(&mut document.out)?;
        write!(document.out, "{}", self.dialect.end_degree.replace("{degree}", &degree.to_string()))
    }

    fn end(&mut self, document: &mut Document<'_>) -> io::Result<()> {
        write!(document.out, "{}", self.dialect.end)
    }
}
