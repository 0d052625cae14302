//! The names of the functions that an expression can call.

use super::{library, spelling};

/// Each with how it is used.
pub const FUNCTIONS: &[(&str, &str)] = &[
    ("angle", "angle ABC, or angle(AB, CD) between two lines"),
    ("area", "area(A, B, C), with three points or more"),
    ("centre", "centre(k), of a circle"),
    ("circle", "circle ABC, or circle(O, A) around O"),
    ("cross", "cross(B - A, C - A)"),
    ("distance", "distance(P, AB) or distance(P, Q)"),
    ("dot", "dot(B - A, C - A)"),
    ("line", "line AB"),
    ("polygon", "polygon ABCD"),
    ("radius", "radius(k), of a circle"),
    ("ray", "ray AB"),
    ("segment", "segment AB"),
    ("sqrt", "sqrt(2)"),
    ("triangle", "triangle ABC"),
    ("turn", "turn(B - A, 90°)"),
];

pub fn is_function(name: &str) -> bool {
    FUNCTIONS.iter().any(|&(function, _)| function == name)
}

pub fn no_such_function(name: &str) -> String {
    if library::construction(name).is_some() {
        return format!("{name} is a construction, so it stands alone, or as in P = {name}(…)");
    }
    let known =
        FUNCTIONS.iter().map(|&(function, _)| function).chain(library::construction_names());
    let advice = match spelling::nearest(name, known) {
        Some((known, true)) => format!("the nearest is {known}"),
        _ => "to multiply, write *".into(),
    };
    format!("there is no function or construction called {name}; {advice}")
}
