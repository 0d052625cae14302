//! Exports that spell the formula out as sums.
//!
//! Parsers choke on one long sum, and adding terms one by one copies the result each time. So each
//! line adds a short sum, itself in nested groups, to a coefficient, and F is built from those.

use std::io::{self, Write};

use super::{Document, Notation, Term};

/// Sums have this many operands at each level of nesting.
const GROUP: usize = 8;
const TERMS_PER_LINE: usize = GROUP.pow(3);

/// Room on PARI's stack for each term: about twice what the octagon takes.
const STACK_BYTES_PER_TERM: u64 = 1000;

/// An algebra system's spelling of the statements. Names in braces are filled in.
///
/// Each begins by clearing the variables: a value left in one would go into F unnoticed.
pub struct Dialect {
    comment: (&'static str, &'static str),
    begin: &'static str,
    /// Around each line's sum.
    line: (&'static str, &'static str),
    end_degree: &'static str,
    end: &'static str,
}

/// Naming the variables first makes y the main one. Enlarging the stack abandons a `read()`, though
/// not a `\r`, so it must not happen in silence.
pub const GP: Dialect = Dialect {
    comment: ("\\\\ ", ""),
    begin: "\
if(max(default(parisize), default(parisizemax)) < {stack}, \
warning(\"enlarging the stack for F. This ends a read(\\\"...\\\"), so if you used that, repeat it\"); \
default(parisizemax, {stack}));
[y, {variables}] = ['y, {quoted}];
circum_sum(v) = if(#v < 3, vecsum(v), circum_sum(v[1..#v\\2]) + circum_sum(v[#v\\2+1..#v]));
circum_c = List(); circum_f = List();
",
    line: ("listput(circum_c, ", ");\n"),
    end_degree: "listput(circum_f, circum_sum(Vec(circum_c))*y^{degree}); circum_c = List();\n",
    end: "F = circum_sum(Vec(circum_f));\nkill(circum_c); kill(circum_f); kill(circum_sum);\n",
};

pub const SINGULAR: Dialect = Dialect {
    comment: ("// ", ""),
    begin: "ring circum_ring = 0, (y, {variables}), dp;\npoly F;\npoly circum_c;\n",
    line: ("circum_c = circum_c + (", ");\n"),
    end_degree: "F = F + circum_c*y^{degree}; circum_c = 0;\n",
    end: "kill circum_c;\n",
};

pub const MAPLE: Dialect = Dialect {
    comment: ("# ", ""),
    begin: "unassign('y', {unevaluated}):\nF := 0:\ncircum_c := 0:\n",
    line: ("circum_c := circum_c + (", "):\n"),
    end_degree: "F := F + circum_c*y^{degree}: circum_c := 0:\n",
    end: "circum_c := 'circum_c':\n",
};

pub const MATHEMATICA: Dialect = Dialect {
    comment: ("(* ", " *)"),
    begin: "Clear[y, {variables}];\nF = 0;\ncircumC = 0;\n",
    line: ("circumC = circumC + (", ");\n"),
    end_degree: "F = F + circumC*y^{degree}; circumC = 0;\n",
    end: "Clear[circumC];\n",
};

pub struct Sums {
    dialect: &'static Dialect,
    /// Terms on the current line so far.
    on_line: usize,
    /// The size of each group whose bracket is open, outermost first.
    open: Vec<usize>,
}

impl Sums {
    pub fn new(dialect: &'static Dialect) -> Self {
        Self { dialect, on_line: 0, open: Vec::new() }
    }

    fn close_groups(&mut self, out: &mut impl Write, up_to: usize) -> io::Result<()> {
        while self.open.pop_if(|size| *size <= up_to).is_some() {
            write!(out, ")")?;
        }
        Ok(())
    }

    fn end_line(&mut self, out: &mut impl Write) -> io::Result<()> {
        self.close_groups(out, TERMS_PER_LINE)?;
        match std::mem::take(&mut self.on_line) {
            0 => Ok(()),
            _ => out.write_all(self.dialect.line.1.as_bytes()),
        }
    }
}

impl Notation for Sums {
    fn begin(&mut self, document: &mut Document<'_>) -> io::Result<()> {
        document.introduce(self.dialect.comment)?;
        let begin = (self.dialect.begin.replace("{variables}", &document.variables.join(", ")))
            .replace("{quoted}", &format!("'{}", document.variables.join(", '")))
            .replace("{unevaluated}", &format!("'{}'", document.variables.join("', '")))
            .replace(
                "{stack}",
                &document.max_terms.saturating_mul(STACK_BYTES_PER_TERM).to_string(),
            );
        document.out.write_all(begin.as_bytes())
    }

    fn term(
        &mut self,
        Document { out, variables, .. }: &mut Document<'_>,
        term: &Term<'_>,
    ) -> io::Result<()> {
        let new_group =
            [GROUP * GROUP, GROUP].into_iter().find(|&size| self.on_line.is_multiple_of(size));
        match new_group {
            _ if self.on_line == 0 => write!(out, "{}{}", self.dialect.line.0, term.sign())?,
            Some(size) => {
                self.close_groups(out, size)?;
                self.open.push(size);
                write!(out, "+({}", term.sign())?;
            }
            None => write!(out, "{}", if term.negative { '-' } else { '+' })?,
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
        if self.on_line == TERMS_PER_LINE { self.end_line(out) } else { Ok(()) }
    }

    fn end_degree(&mut self, document: &mut Document<'_>, degree: usize) -> io::Result<()> {
        self.end_line(&mut document.out)?;
        write!(document.out, "{}", self.dialect.end_degree.replace("{degree}", &degree.to_string()))
    }

    fn end(&mut self, document: &mut Document<'_>) -> io::Result<()> {
        write!(document.out, "{}", self.dialect.end)
    }
}
