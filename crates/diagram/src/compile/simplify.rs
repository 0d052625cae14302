//! Putting into the other constraints what an equation says outright, such as `O.y = 0`.

use circum_real::Variable;

use crate::fault::{Fault, Problem};
use crate::model::{Model, Role};
use crate::terms::Term;

/// Before the point. The page works in doubles, whose range a few more powers would leave.
const MAX_DIGITS: usize = 18;

/// Each such equation stays, to give its unknown a value. A long number is not put in, since a chain of
/// products would double its length at each step.
pub fn substitute_plain_equations(model: &mut Model<'_>) {
    let mut defining = vec![false; model.equations.len()];
    let open = |defining: &[bool], model: &_| {
        let mut others = (0..defining.len()).filter(|&index| !defining[index]);
        others.find_map(|index| {
            Some((index, solved(model, index).filter(|(_, value)| !value.is_a_long_number())?))
        })
    };
    while let Some((index, (unknown, value))) = open(&defining, model) {
        defining[index] = true;
        for (_, equation) in model.equations.iter_mut().enumerate().filter(|it| it.0 != index) {
            equation.it = equation.it.with(unknown, value);
        }
        for condition in &mut model.conditions {
            condition.it = condition.it.map(&mut |term| term.with(unknown, value));
        }
    }
    // An equation cannot determine a variable that has cancelled, as P.y does in PA = PB if AB is level.
    model.equations.iter_mut().for_each(|equation| equation.it = equation.it.without_cancelled());
    model.equations.retain(|equation| !equation.it.is_zero());
}

/// Refuses a number that an equation gives outright, if no figure could have it.
pub fn ensure_drawable(model: &Model<'_>) -> Result<(), Fault> {
    (0..model.equations.len()).try_for_each(|index| {
        let Some((unknown, value)) = solved(model, index) else { return Ok(()) };
        let digits = value.as_rational().map_or(0, |it| it.abs().floor().to_string().len());
        if digits <= MAX_DIGITS {
            return Ok(());
        }
        let name = model.variables[unknown].name.as_deref().unwrap_or("a value");
        let message =
            format!("{name} would have {digits} digits, and a figure may have {MAX_DIGITS}");
        Err(Problem::TooLarge.at(model.equations[index].source, message))
    })
}

/// An unknown that the equation makes a number, or a hidden one that it makes equal to another variable.
fn solved<'t>(model: &Model<'t>, equation: usize) -> Option<(Variable, Term<'t>)> {
    let (term, zero) = (model.equations[equation].it, model.terms.number(0));
    let variables = Vec::from_iter(term.support().iter().take(3));
    if term.degree() != 1 || variables.len() > 2 {
        return None;
    }
    let is_replaceable = |&it: &Variable| {
        model.variables[it].role == Role::Unknown
            && (variables.len() == 1 || !model.is_coordinate(it))
    };
    let unknown = variables.iter().copied().rfind(is_replaceable)?;
    let slope = term.derivative(unknown).as_rational().filter(|slope| *slope != 0)?;
    let value = term.with(unknown, zero) * model.terms.number(-slope.recip());
    Some((unknown, value))
}
