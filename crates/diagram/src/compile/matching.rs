//! Which equation determines which unknown, and which unknowns must be found together.
//!
//! Each equation is matched with one of its unknowns. An unknown then *needs* the other variables of its
//! equation, and whatever those need. Unknowns that need each other form a *block*. This is the
//! decomposition of Dulmage and Mendelsohn.
//!
//! ```text
//! f(a) ── a ◀── g(a, b, c) ── b ◀─▶ c ── h(b, c)        blocks: {a}, then {b, c}
//! ```

use circum_real::Variable;

use crate::terms::Support;

pub struct Matching {
    /// The variables of each equation.
    equations: Vec<Support>,
    unknowns: Support,
    equation_of: Vec<Option<usize>>,
}

impl Matching {
    /// An equation is left over only if the earlier ones determine all its unknowns.
    pub fn new(equations: Vec<Support>, unknowns: Support) -> Self {
        let mut matching = Self { equations, unknowns, equation_of: vec![None; Support::CAPACITY] };
        for equation in 0..matching.equations.len() {
            matching.find_unknown(equation, &mut Support::default());
        }
        matching
    }

    /// It may take an unknown from another equation, if that can find another.
    fn find_unknown(&mut self, equation: usize, tried: &mut Support) -> bool {
        let own = self.equations[equation].iter().filter(|&it| self.unknowns.contains(it));
        let mut own = Vec::from_iter(own);
        own.sort_by_key(|&unknown| self.equation_of[unknown].is_some());
        for unknown in own {
            if tried.contains(unknown) {
                continue;
            }
            *tried = *tried | Support::from_iter([unknown]);
            if self.equation_of[unknown].is_none_or(|other| self.find_unknown(other, tried)) {
                self.equation_of[unknown] = Some(equation);
                return true;
            }
        }
        false
    }

    pub fn equation_of(&self, unknown: Variable) -> Option<usize> {
        self.equation_of[unknown]
    }

    pub fn is_used(&self, equation: usize) -> bool {
        self.equation_of.contains(&Some(equation))
    }

    /// The unknowns that have no equation.
    pub fn unmatched(&self) -> Vec<Variable> {
        self.unknowns.iter().filter(|&it| self.equation_of[it].is_none()).collect()
    }

    /// These variables, and all that they need.
    pub fn needs(&self, variables: Support) -> Support {
        let (mut all, mut waiting) = (variables, Vec::from_iter(variables.iter()));
        while let Some(variable) = waiting.pop() {
            let direct =
                self.equation_of[variable].map(|it| self.equations[it]).unwrap_or_default();
            waiting.extend(direct.iter().filter(|&it| !all.contains(it)));
            all = all | direct;
        }
        all
    }

    /// Each comes after those that it needs, and otherwise in the order of the variables.
    pub fn blocks(&self) -> Vec<Vec<Variable>> {
        let key = |unknown| {
            let needs = self.needs(Support::from_iter([unknown]));
            let needs = Vec::from_iter(needs.iter().rev().filter(|&it| self.unknowns.contains(it)));
            ((needs[0], needs.len(), needs), unknown)
        };
        let mut keyed = Vec::from_iter(self.unknowns.iter().map(key));
        keyed.sort();
        let blocks = keyed.chunk_by(|a, b| a.0 == b.0);
        blocks.map(|block| block.iter().map(|&(_, unknown)| unknown).collect()).collect()
    }
}
