//! From trees to values, in the scope of the definitions so far.

use std::rc::Rc;

use circum_syntax::{Mistake, mistake};
use foldhash::HashMap;

use super::names::{self, Function};
use super::syntax::{Shape, Tree};
use super::values::{Builder, Made, Value};
use crate::graph::only;

/// Trees, with the bodies of the functions that they call, nest no deeper.
const MAX_NESTING: usize = 500;

/// A defined number that is wider serves as no index or exponent.
const WIDE_BITS: u32 = 4096;

/// Other systems' constants that are not rational.
const IRRATIONAL: [&str; 6] = ["Pi", "π", "oo", "Infinity", "infinity", "∞"];

/// A function that the text defines.
pub struct Definition<'a> {
    pub parameters: Vec<&'a str>,
    pub body: Tree<'a>,
}

/// Gives a loop or a choice its meaning. It is `None` if the arguments do not fit the function.
pub type Loops =
    for<'a> fn(&mut Scope<'a>, Function, &[Tree<'a>]) -> Result<Option<Value>, Mistake>;

pub struct Scope<'a> {
    pub builder: Builder,
    loops: Loops,
    values: HashMap<String, Value>,
    functions: HashMap<&'a str, Rc<Definition<'a>>>,
    /// The indices of loops and the parameters of functions, innermost last.
    locals: Vec<(&'a str, Value)>,
    nesting: usize,
    /// The names in Singular's ring, if the text has one.
    pub ring: Option<Vec<&'a str>>,
    /// The number of a list's first entry.
    pub first_index: i32,
    /// Whether the text is Mathematica's, whose `*`, `+` and `^` go entry by entry.
    pub has_braces: bool,
}

impl<'a> Scope<'a> {
    pub fn new(loops: Loops) -> Self {
        let (builder, values, functions) = Default::default();
        Self {
            builder,
            loops,
            values,
            functions,
            locals: vec![],
            nesting: 0,
            ring: None,
            first_index: 1,
            has_braces: false,
        }
    }

    pub fn has_definitions(&self) -> bool {
        !self.values.is_empty() || !self.functions.is_empty()
    }

    /// Returns the value, unless it is a function that is defined.
    pub fn define(&mut self, target: Tree<'a>, value: Tree<'a>) -> Result<Option<Value>, Mistake> {
        let (name, parameters, body) = match (&target.shape, value.shape) {
            (&Shape::Name(name), Shape::Pair("->", parts)) => {
                let [parameters, body] = *parts;
                (name, parameter_names(&parameters)?, body)
            }
            (Shape::Call(name, parameters), shape) if self.ring.is_none() => (
                *name,
                parameters.iter().map(parameter_name).collect::<Result<_, _>>()?,
                Tree { shape, ..value },
            ),
            // Mathematica's `f[x_, y_] := …`.
            (Shape::Indexed(base, patterns), shape)
                if patterns
                    .iter()
                    .any(|it| matches!(it.shape, Shape::Name(name) if name.ends_with('_'))) =>
            {
                let names = patterns.iter().map(|it| Ok(parameter_name(it)?.trim_end_matches('_')));
                (parameter_name(base)?, names.collect::<Result<_, _>>()?, Tree { shape, ..value })
            }
            (_, shape) => return self.assign(&target, &Tree { shape, ..value }).map(Some),
        };
        self.functions.insert(name, Rc::new(Definition { parameters, body }));
        Ok(None)
    }

    fn assign(&mut self, target: &Tree<'a>, value: &Tree<'a>) -> Made {
        let name = match &target.shape {
            Shape::Name(name) => (*name).to_owned(),
            Shape::Indexed(base, indices)
                if let Shape::Name(name) = base.shape
                    && self.defined(name).is_none() =>
            {
                self.indexed_name(name, indices)?
            }
            Shape::Indexed(..) => {
                return mistake(
                    target.place,
                    "an entry cannot be changed; write the matrix whole, or use matrix(…)",
                );
            }
            _ => {
                return mistake(
                    target.place,
                    "only a name can be defined; for the equation a = b, write a - b",
                );
            }
        };
        if name == "minpoly" || matches!(value.shape, Shape::Name(own) if own == name) {
            return mistake(
                target.place,
                "a name is either a variable or defined; for an algebraic number, use remainder(…)",
            );
        }
        let mut value = self.value(value)?;
        // Each use would otherwise be a copy.
        if matches!(&value, Value::Number(number) if number.numer().significant_bits() > WIDE_BITS)
        {
            value = Value::Node(self.builder.node(value)?);
        }
        if self.builder.has_variable(&name) {
            let advice = "define it before its first use, or use subst";
            return mistake(
                target.place,
                format!("{name:.40} has been used as a variable; {advice}"),
            );
        }
        self.values.insert(name, value.clone());
        Ok(value)
    }

    /// The value of `tree`, while some names have these values.
    pub fn value_with(
        &mut self,
        locals: impl IntoIterator<Item = (&'a str, Value)>,
        tree: &Tree<'a>,
    ) -> Made {
        self.within(locals, |scope| scope.value(tree))
    }

    pub fn within<T>(
        &mut self,
        locals: impl IntoIterator<Item = (&'a str, Value)>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.locals.len();
        self.locals.extend(locals);
        let outcome = body(self);
        self.locals.truncate(outer);
        outcome
    }

    pub fn value(&mut self, tree: &Tree<'a>) -> Made {
        let outer = std::mem::replace(&mut self.builder.place, tree.place);
        self.builder.spend(1)?;
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return self
                .builder
                .refuse("this is nested too deep; does a function call itself without end?");
        }
        let value = self.meaning(tree)?;
        (self.builder.place, self.nesting) = (outer, self.nesting - 1);
        Ok(value)
    }

    fn meaning(&mut self, tree: &Tree<'a>) -> Made {
        match &tree.shape {
            Shape::Number(number) => self.builder.number(number.value()),
            Shape::Name(name) => self.name(name),
            Shape::Text => {
                self.builder.refuse("text in quotes has no meaning here; leave the quotes out")
            }
            Shape::List(items) => {
                let mut values = Vec::with_capacity(items.len());
                for item in items {
                    match (self.value(item)?, &item.shape) {
                        // Maple's sequence has no brackets of its own.
                        (Value::List(sequence), Shape::Call("seq", _)) => {
                            values.extend_from_slice(&sequence)
                        }
                        (value, _) => values.push(value),
                    }
                }
                self.list(values)
            }
            Shape::Chain(operands) if operands[0].0 == "+" => self.sum(operands),
            Shape::Chain(operands) => self.product(operands),
            Shape::Pair(operator, operands) => self.pair(operator, operands),
            Shape::Call(name, arguments) => self.call(name, arguments, false),
            Shape::Indexed(base, indices) => self.indexed(base, indices),
        }
    }

    pub fn list(&self, items: Vec<Value>) -> Made {
        fn is_deeper(value: &Value, levels: usize) -> bool {
            matches!(value, Value::List(items) if levels == 0 || items.iter().any(|it| is_deeper(it, levels - 1)))
        }
        let list = Value::List(items.into());
        if is_deeper(&list, 2) {
            self.builder.refuse("a list may hold lists, but those hold no more")
        } else {
            Ok(list)
        }
    }

    pub fn values_of(&mut self, trees: &[Tree<'a>]) -> Result<Vec<Value>, Mistake> {
        trees.iter().map(|tree| self.value(tree)).collect()
    }

    fn defined(&self, name: &str) -> Option<Value> {
        let local = self.locals.iter().rev().find(|local| local.0 == name).map(|local| &local.1);
        local.or_else(|| self.values.get(name)).cloned()
    }

    fn name(&mut self, name: &str) -> Made {
        match self.defined(name) {
            Some(Value::Number(number)) => return self.builder.number(number),
            Some(value) => return self.refuse_capture(name, &value).map(|()| value),
            None => {}
        }
        if IRRATIONAL.contains(&name) {
            return self
                .builder
                .refuse(format!("{name} is not rational; use a variable in its place"));
        }
        if self.functions.contains_key(name) {
            return self.builder.refuse(format!("{name:.40} is a function; give it its arguments"));
        }
        match self.ring.as_ref().and_then(|ring| short_monomial(name, ring)) {
            Some(powers) => {
                let power = |(letter, exponent)| {
                    self.builder.variable(letter).and_then(|it| self.builder.power(it, exponent))
                };
                let factors = powers.into_iter().map(power).collect::<Result<_, _>>()?;
                self.builder.product(factors)
            }
            None => self.builder.variable(name),
        }
    }

    /// Mathematica would put an index or a parameter into a value that was defined before, and PARI/GP would not.
    fn refuse_capture(&self, name: &str, value: &Value) -> Result<(), Mistake> {
        let is_local = self.locals.iter().any(|local| local.0 == name);
        for (local, own) in self.locals.iter().filter(|_| !is_local) {
            let variable = self.builder.graph.names.iter().position(|it| it == local);
            if variable.is_some_and(|it| {
                self.builder.as_variable(own) != Some(it)
                    && self.builder.free(value) & only(it) != 0
            }) {
                return self.builder.refuse(format!("{name:.40} has the variable {local}, which is bound here too; use subst, or another name"));
            }
        }
        Ok(())
    }

    fn indexed(&mut self, base: &Tree<'a>, indices: &[Tree<'a>]) -> Made {
        if let Shape::Name(name) = base.shape
            && self.defined(name).is_none()
        {
            // Mathematica's `T[0] = 1` goes before its `T[n_] := …`.
            if self.functions.contains_key(name)
                && let Some(value) = self.special_case(name, indices)?
            {
                return Ok(value);
            }
            // `D[1, 2]` is a name, and `D[f, x]` a derivative.
            let is_derivative = name == "D"
                && indices.len() > 1
                && !matches!(self.value(&indices[1])?, Value::Number(_));
            if self.functions.contains_key(name) || names::is_word(name) || is_derivative {
                return self.call(name, indices, true);
            }
            let name = self.indexed_name(name, indices)?;
            return self.name(&name);
        }
        // Mathematica doubles the brackets.
        let indices =
            if let [Tree { shape: Shape::List(inner), .. }] = indices { inner } else { indices };
        let mut value = self.value(base)?;
        for index in indices {
            let Value::List(items) = value else {
                return self.builder.refuse("only a matrix or a list has entries; a name has one pair of brackets, as in c[1, 2]");
            };
            let (index, first) = (self.value(index)?, self.first_index);
            let place = self.builder.integer(&index, "an index")?.checked_sub(first);
            value = match place.and_then(|place| items.get(usize::try_from(place).ok()?)) {
                Some(item) => item.clone(),
                None => {
                    return self.builder.refuse(format!(
                        "an index is outside {first} to {}",
                        items.len() as i32 + first - 1
                    ));
                }
            };
        }
        Ok(value)
    }

    fn special_case(&mut self, name: &str, indices: &[Tree<'a>]) -> Result<Option<Value>, Mistake> {
        let is_index = |value: &Value| matches!(value, Value::Number(number) if number.is_integer() && number.numer().to_i32().is_some());
        if !self
            .values
            .keys()
            .any(|key| key.strip_prefix(name).is_some_and(|rest| rest.starts_with('[')))
            || !self.values_of(indices)?.iter().all(is_index)
        {
            return Ok(None);
        }
        self.indexed_name(name, indices).map(|name| self.defined(&name))
    }

    fn indexed_name(&mut self, name: &str, indices: &[Tree<'a>]) -> Result<String, Mistake> {
        let mut written = Vec::new();
        for index in self.values_of(indices)? {
            if name.len() > 2 && !matches!(index, Value::Number(_)) {
                return self.builder.refuse(names::unknown(name));
            }
            written.push(self.builder.integer(&index, "an index")?.to_string());
        }
        if written.is_empty() {
            self.builder.refuse("an index is missing")
        } else {
            Ok(format!("{name}[{}]", written.join(",")))
        }
    }

    fn call(&mut self, name: &str, arguments: &[Tree<'a>], is_mathematicas: bool) -> Made {
        self.has_braces |= is_mathematicas;
        if let Some(definition) = self.functions.get(name).cloned() {
            let values = self.values_of(arguments)?;
            if values.len() != definition.parameters.len() {
                return self
                    .builder
                    .refuse(format!("{name:.40} takes ({})", definition.parameters.join(", ")));
            }
            // Its body sees none of the caller's indices.
            let outer = std::mem::take(&mut self.locals);
            let value = self
                .value_with(definition.parameters.iter().copied().zip(values), &definition.body);
            self.locals = outer;
            return value;
        }
        if let (Some(matrix), "T", [owner], 1) =
            (self.defined(name), name, arguments, self.first_index)
        {
            if !self.has_braces {
                return self
                    .builder
                    .refuse(".T could be a transpose or a product; write transpose(A) or A*T");
            }
            let owner = self.value(owner)?;
            return self.builder.multiply(owner, matrix);
        }
        let is_singulars_name = self.ring.as_ref().is_some_and(|ring| ring.contains(&name));
        let Some((function, usage)) = names::find(name).filter(|_| !is_singulars_name) else {
            return match is_singulars_name {
                true => self.indexed_name(name, arguments).and_then(|name| self.name(&name)),
                false => self.builder.refuse(names::unknown(name)),
            };
        };
        let value = match function {
            Function::Factor
                if arguments.get(1).is_some_and(|it| {
                    matches!(it.shape, Shape::Pair("=" | "->", _) | Shape::List(_))
                }) =>
            {
                (self.loops)(self, function, arguments)?
            }
            Function::Sum
            | Function::Product
            | Function::Matrix
            | Function::Vector
            | Function::If
            | Function::Substitution => (self.loops)(self, function, arguments)?,
            _ => {
                let function = match function {
                    Function::Characteristic { .. } => {
                        Function::Characteristic { is_negated: is_mathematicas }
                    }
                    other => other,
                };
                // Options such as `method = 'bareiss'` say how, not what.
                let is_option = |tree: &&Tree<'_>| matches!(&tree.shape, Shape::Pair("=" | "->", parts) if matches!(parts[0].shape, Shape::Name("method" | "Method" | "domain")));
                let values: Vec<_> = arguments
                    .iter()
                    .filter(|it| !is_option(it))
                    .map(|it| self.value(it))
                    .collect::<Result<_, _>>()?;
                self.builder.call(function, &values)?
            }
        };
        value.map_or_else(
            || {
                self.builder
                    .refuse(format!("{name} cannot take these arguments; write it as in {usage}"))
            },
            Ok,
        )
    }
}

pub fn parameter_name<'a>(tree: &Tree<'a>) -> Result<&'a str, Mistake> {
    match &tree.shape {
        Shape::Name(name) => Ok(name),
        Shape::Chain(only) if only.len() == 1 => parameter_name(&only[0].1),
        _ => mistake(tree.place, "a name must come here"),
    }
}

/// Of `i` or `(i, j)`.
pub fn parameter_names<'a>(tree: &Tree<'a>) -> Result<Vec<&'a str>, Mistake> {
    let several =
        if let Shape::List(several) = &tree.shape { several } else { std::slice::from_ref(tree) };
    several.iter().map(parameter_name).collect()
}

/// Singular's `x2y` as the powers of its letters, if they are all in the `ring`.
fn short_monomial<'n>(mut name: &'n str, ring: &[&str]) -> Option<Vec<(&'n str, i32)>> {
    let mut powers = Vec::new();
    if ring.contains(&name) {
        return None;
    }
    while !name.is_empty() {
        let (letter, rest) =
            name.split_at_checked(1).filter(|(letter, _)| ring.contains(letter))?;
        name = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = &rest[..rest.len() - name.len()];
        powers.push((letter, if digits.is_empty() { 1 } else { digits.parse().ok()? }));
    }
    Some(powers)
}
