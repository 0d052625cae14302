//! The variables of a text, and which of them each name means.

use crate::Variable;
use crate::reader::hints;

/// Free and bound ones together.
pub const MAX_VARIABLES: usize = 64;

const INFINITY: [&str; 4] = ["∞", "inf", "infinity", "oo"];
pub const IMAGINARY_UNIT: &str = "I";

pub fn is_infinity(name: &str) -> bool {
    INFINITY.contains(&name.to_lowercase().as_str())
}

/// Whether circum's own notation can take it for a constant.
pub fn is_constant(name: &str) -> bool {
    name == IMAGINARY_UNIT || is_infinity(name)
}

/// What becomes of a name that has not been seen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unknown {
    /// It is a new variable, if there is none yet.
    TheOnly,
    New,
    Refused,
}

#[derive(Debug)]
pub struct Names {
    /// Of each variable. Bound ones may share a name.
    pub all: Vec<String>,
    pub free: Vec<Variable>,
    /// Those in scope, the innermost last.
    bound: Vec<Variable>,
    pub unknown: Unknown,
    /// Whether `inf` and `I` can be constants. SMT-LIB and QEPCAD have none.
    pub has_constants: bool,
}

impl Names {
    pub fn new(free: &[String], unknown: Unknown) -> Self {
        let (all, free) = (free.to_vec(), (0..free.len()).collect());
        Self { all, free, bound: vec![], unknown, has_constants: true }
    }

    /// For a notation in which every name is a variable.
    pub fn without_constants(unknown: Unknown) -> Self {
        Self { has_constants: false, ..Self::new(&[], unknown) }
    }

    /// Whether `name`, standing bare, can be a constant here.
    pub fn can_be_constant(&self, name: &str) -> bool {
        self.has_constants && self.find(name).is_none()
    }

    pub fn find(&self, name: &str) -> Option<Variable> {
        self.bound.iter().rev().chain(&self.free).copied().find(|&it| self.all[it] == name)
    }

    pub fn variable(&mut self, name: &str) -> Result<Variable, String> {
        match (self.find(name), self.unknown) {
            (Some(variable), _) => Ok(variable),
            (_, Unknown::Refused) => {
                let hint = hints::name_hint(&[name.into()], &self.all);
                Err(format!("this is none of the variables{}{hint}", self.listed()))
            }
            (_, Unknown::TheOnly) if !self.all.is_empty() => {
                let stem =
                    |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
                let only = &self.all[0];
                let hint =
                    if stem(only) == stem(name) { "; write a power with ^, as in x^2" } else { "" };
                Err(format!("there can be only one variable, and that is {only:.20}{hint}"))
            }
            _ => self.declare(name),
        }
    }

    fn listed(&self) -> String {
        let names = Vec::from_iter(self.free.iter().map(|&it| format!("{:.20}", self.all[it])));
        if names.is_empty() { String::new() } else { format!(": {}", names.join(", ")) }
    }

    /// A new free variable.
    pub fn declare(&mut self, name: &str) -> Result<Variable, String> {
        if self.find(name).is_some() {
            return Err(format!("{name:.20} is declared twice"));
        }
        self.add(name).inspect(|&variable| self.free.push(variable))
    }

    /// A new variable, which hides others of its name until [`Self::release`].
    pub fn bind(&mut self, name: &str) -> Result<Variable, String> {
        self.add(name).inspect(|&variable| self.bound.push(variable))
    }

    pub fn release(&mut self, count: usize) {
        self.bound.truncate(self.bound.len() - count);
    }

    fn add(&mut self, name: &str) -> Result<Variable, String> {
        if self.all.len() == MAX_VARIABLES {
            return Err(format!("there are over {MAX_VARIABLES} variables"));
        }
        self.all.push(name.into());
        Ok(self.all.len() - 1)
    }

    /// Puts the free variables in alphabetical order, with x2 before x10.
    pub fn sort(&mut self) {
        self.free.sort_by_key(|&variable| {
            let name = &self.all[variable];
            (name.trim_end_matches(|c: char| c.is_ascii_digit()), name.len(), name)
        });
    }

    /// The names with those of `first` in front, and the new number of each variable.
    pub fn reordered(&self, first: &[Variable]) -> (Vec<String>, Vec<Variable>) {
        let rest = (0..self.all.len()).filter(|variable| !first.contains(variable));
        let order = Vec::from_iter(first.iter().copied().chain(rest));
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &variable)| places[variable] = place);
        (order.iter().map(|&variable| self.all[variable].clone()).collect(), places)
    }
}
