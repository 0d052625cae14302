//! What is being written, as the notations need to know it.

use circum_expand::Expansion;
use circum_polygon::{Form, PolygonJob, Request};
use circum_query::Selection;
use rug::Integer;
use serde_json::{Value, json};

use super::{Format, Parity, Style, identifiers};

/// An expansion is called by the first of these that is none of its variables.
const RESULT_NAMES: [&str; 4] = ["F", "R", "expansion", "circumResult"];

/// Where one file of several meets the others.
///
/// Each file for an algebra system loads alone, and yet all of them joined load as their sum. A file that follows
/// another starts the formula afresh in its first line only. The file before ends in a comment with no newline, so
/// joining the two disarms that line:
///
/// ```text
///   first file     F = 0; F += …; //
///   second file                      F = 0;⏎ F += …;
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seams {
    pub follows: bool,
    pub is_followed: bool,
}

#[derive(Clone)]
pub struct Document {
    pub format: Format,
    /// Whether the terms of a text are listed, and not added up.
    pub is_list: bool,
    /// The first line of its comments.
    pub heading: String,
    /// What the variables mean, and what has been done to the formula. Semicolons part the facts.
    pub normalisation: String,
    /// What an algebra system is to call the formula.
    pub name: &'static str,
    /// The left side of its equation, in LaTeX.
    pub left_side: String,
    /// What JSON and Parquet say of the terms.
    pub description: Value,
    /// The variable whose powers the degrees are. An expansion has none.
    pub main: Option<&'static str>,
    pub variables: Vec<String>,
    /// Whether it has all the terms of its polynomial.
    pub is_whole: bool,
    pub seams: Seams,
    pub parity: Option<Parity>,
    /// Whether a term stands for its whole orbit.
    pub is_by_orbits: bool,
    /// How many of the variables a stored term's orbit permutes, if each monomial of the orbit is to be written.
    pub permuted: usize,
    /// Each stored integer is divided by this.
    pub denominator: Integer,
    /// No more terms than this will be written.
    pub max_terms: u64,
}

impl Document {
    pub fn new(selection: Selection<'_>, style: Style) -> Self {
        let label = selection.formula.label().at(selection.degrees);
        let mut document = match label.problem_as() {
            Some(expansion) => Self::of_expansion(expansion, style),
            None => {
                let job =
                    PolygonJob::of(&label.into()).expect("a result is a polygon's or an expansion");
                Self::of_polygon(job.request, style)
            }
        };
        let description = &mut document.description;
        (description["format"], description["version"]) = ("circum-terms".into(), 1.into());
        if let Some(condition) = selection.condition {
            description["condition"] = condition.to_string().into();
            let joint = if document.normalisation.is_empty() { "" } else { "; " };
            document.normalisation +=
                &format!("{joint}these are only the terms whose exponents have {condition}");
            document.is_whole = false;
        }
        document
    }

    /// For one file of several, which is to load alone.
    pub fn of_piece(&self, seams: Seams) -> Self {
        let mut document = Self { seams, ..self.clone() };
        if seams != Seams::default() {
            document.heading += " This is one part of several, whose sum has all the terms.";
            document.is_whole = false;
        }
        document
    }

    fn of_polygon(request: Request, Style { format, parity, expand, is_list }: Style) -> Self {
        let (names, variables) =
            (request.quantity.names(), request.form.variables(request.polygon));
        let (parity, has_orbits) =
            (request.polygon.is_even().then_some(parity), request.form == Form::Sides);
        let (last, sides) = (
            &variables[request.polygon.sides() - 1],
            variables.len() - usize::from(parity == Some(Parity::Zero)),
        );
        let mut normalisation = request.normalisation();
        let change = match parity {
            Some(Parity::Minus) => Some(format!("replaced by -{last}")),
            Some(Parity::Zero) => Some("set to 0".into()),
            Some(Parity::Plus) | None => None,
        };
        normalisation.extend(
            change.map(|how| format!("; in the formula so defined, {last} has then been {how}")),
        );
        if has_orbits && !expand {
            normalisation += &format!(
                "; each term stands for all the distinct permutations of a1, ..., a{sides}"
            );
        }
        let mut description = json!({
            "n": request.polygon,
            "form": request.form,
            "degrees": request.degrees,
            "parity": parity.map(|parity| parity.to_string()),
            "variables": variables,
            "normalisation": normalisation,
        });
        if !request.quantity.is_implied() {
            description["quantity"] = request.quantity.to_string().into();
        }
        if has_orbits {
            description["expanded"] = expand.into();
        }
        let backslash = if request.symbol().len() == 1 { "" } else { "\\" };
        let raised = parity.map(|parity| format!("^{{({parity})}}")).unwrap_or_default();
        let typeset = (format == Format::Latex).then(|| identifiers::of(&variables, format));
        Self {
            format,
            is_list,
            heading: format!("The {} formula {request}.", names.noun),
            normalisation,
            name: names.symmetric,
            left_side: format!("{backslash}{}_{{{}}}{raised}", request.symbol(), request.polygon),
            description,
            main: Some(names.variable),
            variables: typeset.unwrap_or(variables),
            is_whole: request.is_whole(),
            seams: Seams::default(),
            parity,
            is_by_orbits: has_orbits && !expand,
            permuted: if has_orbits && expand { sides } else { 0 },
            denominator: 1.into(),
            max_terms: 0,
        }
    }

    /// Its text stays out of the comments, which a text could end.
    fn of_expansion(expansion: &Expansion, Style { format, is_list, .. }: Style) -> Self {
        let (own, variables) =
            (expansion.variables(), identifiers::of(expansion.variables(), format));
        let renamed = own
            .iter()
            .zip(&variables)
            .filter(|(own, written)| own != written && format != Format::Latex);
        let name = RESULT_NAMES
            .into_iter()
            .find(|name| variables.iter().all(|it| it != name))
            .unwrap_or(RESULT_NAMES[0]);
        Self {
            format,
            is_list,
            heading: "An expansion by circum.".into(),
            normalisation: Vec::from_iter(
                renamed.map(|(own, written)| format!("{written} stands for {own}")),
            )
            .join("; "),
            name,
            left_side: name.into(),
            description: json!({"problem": circum_expand::FAMILY.name, "variables": own}),
            main: None,
            variables,
            is_whole: true,
            seams: Seams::default(),
            parity: None,
            is_by_orbits: false,
            permuted: 0,
            denominator: expansion.denominator().clone(),
            max_terms: 0,
        }
    }

    /// The main variable and the others.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.main.into_iter().chain(self.variables.iter().map(String::as_str))
    }

    /// The same for a ring, which needs at least one.
    pub fn all_variables(&self) -> Vec<&str> {
        let all = Vec::from_iter(self.columns());
        if all.is_empty() { vec!["x"] } else { all }
    }

    /// Puts the formula's name and its variables into their places in a `template`.
    pub fn fill(&self, template: &str) -> String {
        template
            .replace("{formula}", self.name)
            .replace("{variables}", &self.all_variables().join(", "))
    }

    /// Says what the text is, in comments with these delimiters.
    pub fn introduce(&self, open: &str, close: &str, text: &mut String) {
        let facts = std::iter::once(&*self.heading)
            .chain(self.normalisation.split("; ").filter(|fact| !fact.is_empty()));
        text.extend(facts.flat_map(|fact| [open, fact, close, "\n"]));
    }
}
