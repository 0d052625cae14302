//! Exports that spell the formula out as sums.
//!
//! Parsers choke on one long sum, and adding terms one by one copies the result each time. So each
//! line adds a short sum, itself in nested groups, to a coefficient, and F is built from those.

use super::document::Document;
use super::notation::{Notation, Term};

/// Sums have this many operands at each level of nesting.
const GROUP: u64 = 8;
const TERMS_PER_LINE: u64 = GROUP.pow(3);

/// Room on PARI's stack for each term, and more for each of the first so many: a short formula may
/// have high powers, whose products take far more room than their sum.
const STACK_BYTES_PER_TERM: u64 = 1000;
const MORE_STACK_BYTES: u64 = 4000;
const TERMS_WITH_MORE: u64 = 50_000;

/// An algebra system's spelling of the statements. Names in braces are filled in.
///
/// Each begins by clearing the variables: a value left in one would go into F unnoticed.
#[derive(Clone, Copy)]
pub struct Dialect {
    comment: (&'static str, &'static str),
    /// What starts the formula afresh. It must also work on one line: see [`Seams`](super::document::Seams).
    reset: &'static str,
    begin: &'static str,
    /// Repeated for every name that the export uses.
    each_name: &'static str,
    /// Around each line's sum.
    line: (&'static str, &'static str),
    end_degree: &'static str,
    end: &'static str,
    /// What goes before `reset` and after it, in a file that follows another.
    around_reset: (&'static str, &'static str),
    /// In place of `end`, in a file that another follows. Its last line is left open, and disarms that `reset`.
    open_end: &'static str,
}

/// Enlarging PARI's stack is harmless at its prompt, which shows by a history that grows, and in a file
/// that is gp's argument, which shows by a stack that grows. There the file begins with that. Inside a
/// script or a `read()` it would abandon the file. So the formula is put together on the heap:
///
/// 1. Each line's sum is kept in a list, which is on the heap.
/// 2. `circum_join` splits a list by the powers of its main variable, until a sum fits on the stack.
///    PARI's own `RgV_to_RgX` then makes a polynomial of those sums, without copying them.
/// 3. The last line enlarges the stack, for whoever computes with the formula. Inside a `read()`, which
///    shows by the stack that is in use, it only gives that advice.
///
/// PARI can go on after a line that failed, so each is followed by one that looks whether it ended.
/// Unless all is loaded the formula is a string, which gives errors and no wrong values.
/// An export in parts may have been begun by an earlier release, so no line relies on this beginning.
/// Naming the variables first makes y the main one. Only an alias is killed: a variable that is killed
/// would no longer be the one in its owner's other polynomials.
pub const GP: Dialect = Dialect {
    comment: ("\\\\ ", ""),
    reset: "circum_f = List(); circum_bad = 0; circum_joined = 0;\n",
    begin: "\
{each_name}{formula} = \"{formula} is not loaded: its file was cut short, or gave an error\";
[{variables}] = [{quoted}];
circum_debug = default(debugmem); default(debugmem, 0); circum_c = List();
listput(circum_c, getstack()); \"circum\";
listput(circum_c, getstack()); \"circum\";
if((circum_c[1] < circum_c[2] || iferr(% === \"circum\", e, 0)) \
&& max(default(parisize), default(parisizemax)) < {stack}, circum_debug = 0; default(parisizemax, {stack}));
circum_c = List(); circum_ok = 0;
",
    each_name: "if(iferr(eval(\"local({name}=0); eval('{name})\"), e, 1), kill({name}));\n",
    line: ("listput(circum_c, ", "); circum_ok = 1;\nif(circum_ok === 1, circum_ok = 0, circum_bad = 1);\n"),
    end_degree: "\
for(i = 1, #circum_c, listput(circum_f, circum_c[i]{power})); circum_c = List(); \
circum_ok = 1;\nif(circum_ok === 1, circum_ok = 0, circum_bad = 1);\n",
    end: "\
{join}\
if(circum_bad === 1, error(\"{formula} is not loaded, since some of its lines failed\")); \
circum_join(~circum_f); circum_f = 0; {formula} = circum_c; 0;
kill(circum_c); kill(circum_f); kill(circum_fits); kill(circum_sum); kill(circum_join); kill(circum_pol);
kill(circum_ok); kill(circum_bad); circum_joined = 0; kill(circum_joined);
if(type(circum_debug) != \"t_INT\", circum_debug = default(debugmem));
circum_used = getstack();
circum_line = eval(\"circum_c = getstack(); eval(\\\"circum_line = getstack();\\\"); circum_line - circum_c\");
if(circum_stack >= {stack}, default(debugmem, circum_debug), circum_used <= circum_line, \
warning(\"enlarging the stack. If the file that loads {formula} is itself being read, it ends here, \
unless you begin with default(parisizemax, {stack})\"); default(parisizemax, {stack}), \
default(debugmem, circum_debug); \
warning(\"{formula} is loaded. To compute with it, first give PARI room: default(parisizemax, {stack})\"));
",
    around_reset: ("", ""),
    // It keeps its list for the next file. A file that finds itself joined to the one before leaves the sum to the last.
    open_end: "\
{join}\
if(circum_bad === 1, error(\"{formula} is not loaded, since some of its lines failed\")); \
if(!circum_joined, circum_join(~circum_f); {formula} = circum_c); circum_c = 0;
if(type(circum_debug) == \"t_INT\", default(debugmem, circum_debug));
circum_joined = 1; \\\\ ",
};

/// Defines `circum_join`, which adds a list up.
const GP_JOIN: &str = "\
circum_stack = max(default(parisize), default(parisizemax));
circum_fits(~L) = circum_stack >= {stack} || sum(i = 1, #L, sizebyte(L[i])) < circum_stack/16;
if(!circum_fits(~circum_f), install(\"RgV_to_RgX\", \"Gn\", \"circum_pol\"));
circum_sum(~L, i, j) = if(j < i, 0, j == i, L[i], \
circum_sum(~L, i, (i+j)\\2) + circum_sum(~L, (i+j)\\2+1, j));
circum_join(~L) = my(v, c, M, t); if(circum_fits(~L), circum_c = circum_sum(~L, 1, #L); return); \
v = variable(vector(#L, i, variable(L[i]))); c = vector(1 + vecmax(vector(#L, i, poldegree(L[i], v)))); \
for(k = 1, #c, M = List(); for(i = 1, #L, t = polcoef(L[i], k - 1, v); if(t, listput(M, t))); \
circum_join(~M); c[k] = circum_c); circum_c = circum_pol(c, v); 0;
";

/// Any global name hides a ring's variable, so those are killed. A ring holds its owner's other work,
/// and is renamed instead. The first ring only hides what is local to the current one.
pub const SINGULAR: Dialect = Dialect {
    comment: ("// ", ""),
    reset: "\
if (defined(circum_ring) > 0) { kill circum_ring; }
ring circum_ring = 0, circum_x, dp;
{each_name}kill circum_ring;
ring circum_ring = 0, ({variables}), dp;
poly {formula};
poly circum_c;
",
    begin: "",
    each_name: "if (defined({name}) > 0) { if (typeof({name}) == \"ring\") { def circum_old_{name} = {name}; \
print(\"// the ring {name} is now called circum_old_{name}\"); } kill {name}; }\n",
    line: ("circum_c = circum_c + (", ");\n"),
    end_degree: "{formula} = {formula} + circum_c{power}; circum_c = 0;\n",
    end: "kill circum_c;\n",
    around_reset: ("", ""),
    open_end: "// ",
};

pub const MAPLE: Dialect = Dialect {
    comment: ("# ", ""),
    reset: "unassign({unevaluated}):\n{formula} := 0:\ncircum_c := 0:\n",
    begin: "",
    each_name: "",
    line: ("circum_c := circum_c + (", "):\n"),
    end_degree: "{formula} := {formula} + circum_c{power}: circum_c := 0:\n",
    end: "circum_c := 'circum_c':\n",
    around_reset: ("", ""),
    open_end: "# ",
};

pub const MATHEMATICA: Dialect = Dialect {
    comment: ("(* ", " *)"),
    reset: "ClearAll[{formula}, circumC, {variables}];\n{formula} = 0;\ncircumC = 0;\n",
    begin: "",
    each_name: "",
    line: ("circumC = circumC + (", ");\n"),
    end_degree: "{formula} = {formula} + circumC{power}; circumC = 0;\n",
    end: "Clear[circumC];\n",
    // This language has no comment that a line's end closes. Joined, the test reads 11 == 1.
    around_reset: ("1 == 1 && (", ");"),
    open_end: "1",
};

/// Closes those groups of up to `size` terms that are open after this place on a line. The first
/// operand of a sum is never put in brackets.
fn close_groups(place: u64, size: u64, text: &mut String) {
    for group in [GROUP, GROUP * GROUP] {
        if group <= size && place % (group * GROUP) >= group {
            text.push(')');
        }
    }
}

impl Dialect {
    fn filled(&self, document: &Document, template: &str) -> String {
        let variables = document.all_variables();
        let names = variables.iter().copied().chain([document.name, "circum_c"]);
        let for_each_name: String =
            names.map(|name| self.each_name.replace("{name}", name)).collect();
        document
            .fill(&template.replace("{join}", GP_JOIN))
            .replace("{stack}", &stack_for(document))
            .replace("{each_name}", &for_each_name)
            .replace("{quoted}", &format!("'{}", variables.join(", '")))
            .replace("{unevaluated}", &format!("'{}'", variables.join("', '")))
    }

    fn end_line(&self, place: u64, text: &mut String) {
        close_groups(place, TERMS_PER_LINE, text);
        *text += self.line.1;
    }
}

impl Notation for Dialect {
    fn begin(&mut self, document: &Document, text: &mut String) {
        let ((open, close), reset) = (self.comment, self.filled(document, self.reset));
        if document.seams.follows {
            let (before, after) = self.around_reset;
            text.extend([before, reset.replace('\n', " ").trim_end(), after, "\n"]);
            document.introduce(open, close, text);
        } else {
            document.introduce(open, close, text);
            *text += &reset;
        }
        *text += &self.filled(document, self.begin);
    }

    fn term(&mut self, document: &Document, term: &Term<'_>, text: &mut String) {
        let place = term.place % TERMS_PER_LINE;
        match [GROUP * GROUP, GROUP].into_iter().find(|&size| place.is_multiple_of(size)) {
            _ if place == 0 => text.extend([self.line.0, term.sign()]),
            Some(size) => {
                close_groups(place - 1, size, text);
                text.extend(["+(", term.sign()]);
            }
            None => text.push(if term.negative { '-' } else { '+' }),
        }
        term.push_product(None, &document.variables, text);
        if place + 1 == TERMS_PER_LINE {
            self.end_line(place, text);
        }
    }

    fn end_degree(&mut self, document: &Document, degree: usize, terms: u64, text: &mut String) {
        if let Some(place) = (terms % TERMS_PER_LINE).checked_sub(1) {
            self.end_line(place, text);
        }
        let power = document.main.map(|main| format!("*{main}^{degree}")).unwrap_or_default();
        *text += &document.fill(self.end_degree).replace("{power}", &power);
    }

    fn end(&mut self, document: &Document, text: &mut String) {
        *text += &self
            .filled(document, if document.seams.is_followed { self.open_end } else { self.end });
    }
}

/// The bytes that PARI needs to compute with it.
fn stack_for(document: &Document) -> String {
    let more = document.max_terms.min(TERMS_WITH_MORE) * MORE_STACK_BYTES;
    document.max_terms.saturating_mul(STACK_BYTES_PER_TERM).saturating_add(more).to_string()
}
