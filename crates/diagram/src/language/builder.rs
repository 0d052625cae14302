//! From statements to a model. Every object is declared first, so their order does not matter.

use circum_real::Signs;
use circum_real::reader::{Mistake, mistake};
use foldhash::HashMap;

use super::functions::is_function;
use super::library;
use super::tree::{Action, Declaration, Definition, Node, Object, Statement, Tree};
use super::values::{Circle, Extent, Form, Line, Scalar, Value, wrong_kind};
use super::{Result, ensure_near};
use crate::fault::too_many_variables;
use crate::model::{Freedom, Kind, Model, Point, Quantity, Role, Shape, Source, SourceId, Sourced};
use crate::terms::{Support, Term, Terms, Vector};
use crate::test::Test;

const MAX_POINTS: usize = 100;
const MAX_TERMS: usize = 100_000;
const MAX_CONSTRAINTS: usize = 2000;

/// Of one constraint that is only tested, where every choice of them is written out.
const MAX_SIGNS: u32 = 8;

pub struct Builder<'t> {
    pub model: Model<'t>,
    pub scope: HashMap<String, Value<'t>>,
    /// What the constraint being read takes for granted, such as that the two points of a line differ.
    pub provisos: Vec<Test<Term<'t>>>,
    /// The unknowns that stand for square roots and quotients, and for circumcentres.
    pub scalars: Vec<(Scalar<'t>, Term<'t>)>,
    pub centres: Vec<([Vector<'t>; 3], Vector<'t>)>,
    source: SourceId,
    purpose: Purpose,
    draws_mentions: bool,
    /// While a constraint is read for one choice of its signs: their bits, and how many it has used.
    choice: Option<(u32, u32)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// Its equations determine unknowns.
    Imposed,
    Tested,
    Claimed,
}

pub fn build<'t>(terms: &'t Terms, text: &str, statements: &[Statement]) -> Result<Model<'t>> {
    let mut builder = Builder {
        model: Model::new(terms),
        scope: HashMap::default(),
        provisos: vec![],
        scalars: vec![],
        centres: vec![],
        source: 0,
        purpose: Purpose::Imposed,
        draws_mentions: !statements.iter().any(|it| matches!(it.action, Action::Draw(_))),
        choice: None,
    };
    let source = |it: &Statement| Source {
        place: it.span.start,
        text: Vec::from_iter(text[it.span.clone()].split_whitespace()).join(" "),
    };
    builder.model.sources = statements.iter().map(source).collect();
    let mut order = Vec::from_iter(statements.iter().enumerate());
    order.sort_by_key(|(_, statement)| match statement.action {
        Action::Declare(Declaration { object: Object::Point(_), .. }) => 0,
        Action::Declare(_) => 1,
        _ => 2,
    });
    for (source, statement) in order {
        builder.source = source;
        builder.act(&statement.action)?;
        let Model { equations, conditions, claims, preferences, shapes, .. } = &builder.model;
        if equations.len() + conditions.len() + claims.len() + preferences.len() + shapes.len()
            > MAX_CONSTRAINTS
        {
            return mistake(
                statement.span.start,
                format!("there are over {MAX_CONSTRAINTS} constraints and shapes"),
            );
        }
    }
    if builder.model.points.is_empty() {
        return mistake(0, "there is no point; begin as in: free A, B, C");
    }
    Ok(builder.model)
}

impl<'t> Builder<'t> {
    fn act(&mut self, action: &Action) -> Result<()> {
        let source = self.source;
        match action {
            Action::Declare(declaration) => self.declare(declaration, true)?,
            Action::Require(tree) => self.test(tree).map(|test| self.require(test))?,
            Action::Claim(tree) => {
                let it = self.with_purpose(Purpose::Claimed, tree)?;
                self.model.claims.push(Sourced { it, source });
            }
            Action::Prefer(tree) => {
                let drawn = std::mem::replace(&mut self.draws_mentions, false);
                let test = self.with_purpose(Purpose::Tested, tree)?;
                self.draws_mentions = drawn;
                self.model.preferences.push(test);
            }
            Action::Draw(shapes) => shapes.iter().try_for_each(|shape| self.draw(shape))?,
            Action::Hide(names) => {
                for tree in names {
                    let (at, model) = (self.point(tree)?, &mut self.model);
                    let own = model.points.iter().position(|it| model.vector(it.variables) == at);
                    let Some(own) = own else {
                        return mistake(tree.place, "only a named point can be hidden");
                    };
                    model.points[own].is_hidden = true;
                }
            }
        }
        Ok(())
    }

    fn declare(
        &mut self,
        &Declaration { object, ref name, place, ref at }: &Declaration,
        is_shown: bool,
    ) -> Result<()> {
        match (self.named(name), object) {
            _ if self.scope.contains_key(name) => {
                let is_same = matches!(
                    (&self.scope[name], object),
                    (Value::Line(_), Object::Line) | (Value::Circle(_), Object::Circle)
                );
                return if is_same {
                    Ok(())
                } else {
                    mistake(place, format!("{name} is declared twice"))
                };
            }
            // `line AB parallel to CD` declares nothing.
            (Ok(Value::Points(points)), Object::Line) if points.len() == 2 => return Ok(()),
            (Ok(Value::Points(points)), Object::Circle) if points.len() == 3 => return Ok(()),
            _ => {}
        }
        let (first, zero) = (self.model.variables.len(), self.model.terms.number(0));
        let (noun, parts): (_, &[_]) = match object {
            Object::Point(_) => ("", &[("_x", Kind::X), ("_y", Kind::Y)]),
            Object::Line => {
                ("line ", &[("_a", Kind::Pure), ("_b", Kind::Pure), ("_c", Kind::Length)])
            }
            Object::Circle => {
                ("circle ", &[("_x", Kind::X), ("_y", Kind::Y), ("_radius", Kind::Length)])
            }
            Object::Number if is_shown => ("", &[("", Kind::Number)]),
            Object::Number => ("", &[("", Kind::Length)]),
        };
        let role =
            if object == Object::Point(Freedom::Free) { Role::Parameter } else { Role::Unknown };
        let mut own = [zero; 3];
        for (index, &(suffix, kind)) in parts.iter().enumerate() {
            own[index] = self.variable(place, kind, role)?;
            let quantity = &mut self.model.variables[first + index];
            quantity.name = is_shown.then(|| format!("{name}{suffix}"));
            quantity.owner = is_shown.then(|| format!("{noun}{name}"));
        }
        let (vector, third) = (Vector { x: own[0], y: own[1] }, own[2]);
        let value = match object {
            Object::Point(freedom) => {
                if is_shown {
                    let place = at.as_ref().map(|at| self.place(at)).transpose()?;
                    let (name, variables) = (name.clone(), [first, first + 1]);
                    self.model.points.push(Point {
                        name,
                        variables,
                        freedom,
                        place,
                        written_place: None,
                        is_hidden: false,
                    });
                }
                Value::Points(vec![vector])
            }
            Object::Line => {
                self.require(Test::zero(vector.squared_length() - 1));
                self.show(Shape::Line { normal: vector, offset: third });
                Value::Line(Line {
                    normal: vector,
                    anchor: vector * zero,
                    offset: third,
                    tip: None,
                    extent: Extent::Whole,
                })
            }
            Object::Circle => {
                self.require(Test::positive(third));
                self.show(Shape::Circle { centre: vector, squared_radius: third.square() });
                Value::Circle(Circle {
                    centre: vector,
                    radius: Scalar::new(third, Form::NotNegative),
                })
            }
            Object::Number => Value::Scalar(Scalar::of(own[0])),
        };
        self.scope.insert(name.clone(), value);
        match self.model.points.len() {
            ..=MAX_POINTS => Ok(()),
            _ => mistake(place, format!("there are over {MAX_POINTS} points")),
        }
    }

    fn place(&mut self, at: &Tree) -> Result<crate::model::Place> {
        let Node::Pair(pair) = &at.node else {
            return mistake(at.place, "a place is two numbers, as in (1, 2.5)");
        };
        ensure_near([self.rational(&pair[0])?, self.rational(&pair[1])?])
            .or_else(|why| mistake(at.place, why))
    }

    /// The search looks near the points that are fixed, as it does near those that are placed.
    pub fn note_fixed(&mut self, point: Vector<'t>, at: Vector<'t>, signs: Signs) {
        let own = self.model.points.iter().position(|it| self.model.vector(it.variables) == point);
        if let (Some(own), Some(x), Some(y)) = (own, at.x.as_rational(), at.y.as_rational())
            && (signs, self.purpose) == (Signs::ZERO, Purpose::Imposed)
        {
            self.model.points[own].place = ensure_near([x, y]).ok();
        }
    }

    pub fn variable(&mut self, place: usize, kind: Kind, role: Role) -> Result<Term<'t>> {
        let variable = self.model.variables.len();
        if variable == Support::CAPACITY {
            return mistake(place, too_many_variables());
        }
        self.model.variables.push(Quantity {
            kind,
            role,
            name: None,
            owner: None,
            source: self.source,
        });
        Ok(self.model.terms.variable(variable))
    }

    /// 1 or −1, whichever makes the constraint hold.
    pub fn sign(&mut self, place: usize) -> Result<Term<'t>> {
        let Some((bits, used)) = &mut self.choice else {
            return self.variable(place, Kind::Pure, Role::Sign);
        };
        *used += 1;
        match *used {
            ..=MAX_SIGNS => {
                Ok(self.model.terms.number(if *bits >> (*used - 1) & 1 == 0 { 1 } else { -1 }))
            }
            _ => mistake(place, "this says too much at once; split it into several statements"),
        }
    }

    /// A test with no unknown signs: it holds if `read` gives one that does, for some choice of them.
    pub fn for_some_signs(
        &mut self,
        read: impl Fn(&mut Self) -> Result<Test<Term<'t>>>,
    ) -> Result<Test<Term<'t>>> {
        let (outer, mut cases, mut count) = (self.choice, Vec::new(), 1);
        while cases.len() < count {
            self.choice = Some((cases.len() as u32, 0));
            cases.push(read(self)?);
            count = 1 << self.choice.map_or(0, |(_, used)| used);
        }
        self.choice = outer;
        Ok(if cases.len() == 1 { cases.remove(0) } else { Test::Any(cases) })
    }

    pub fn require(&mut self, test: Test<Term<'t>>) {
        if self.purpose != Purpose::Imposed {
            self.model.presumptions.push(Sourced { it: test.clone(), source: self.source });
        }
        self.model.require(test, self.source);
    }

    fn with_purpose(&mut self, purpose: Purpose, tree: &Tree) -> Result<Test<Term<'t>>> {
        let outer = std::mem::replace(&mut self.purpose, purpose);
        self.test(tree).inspect(|_| self.purpose = outer)
    }

    fn test(&mut self, tree: &Tree) -> Result<Test<Term<'t>>> {
        let &Tree { place, ref node } = tree;
        if self.model.terms.count() > MAX_TERMS {
            return mistake(place, format!("the constraints would have over {MAX_TERMS} subterms"));
        }
        let tested = if self.purpose == Purpose::Imposed { Purpose::Tested } else { self.purpose };
        let of_library = |name: &str| library::construction(name).filter(|_| !is_function(name));
        match node {
            Node::All(parts) => {
                parts.iter().map(|it| self.test(it)).collect::<Result<_>>().map(Test::All)
            }
            Node::Any(parts) => parts
                .iter()
                .map(|it| self.with_purpose(tested, it))
                .collect::<Result<_>>()
                .map(Test::Any),
            Node::Not(inner) => Ok(!self.with_purpose(tested, inner)?),
            Node::Use(definition, arguments) => self.expand(place, definition, arguments),
            Node::Call(name, arguments) if let Some(definition) = of_library(name) => {
                self.expand(place, definition, arguments)
            }
            Node::Compare(Signs::ZERO, sides)
                if let Node::Call(name, arguments) = &sides[1].node
                    && let Some(definition) = of_library(name) =>
            {
                self.expand(
                    sides[1].place,
                    definition,
                    &definition.completed(&sides[..1], arguments),
                )
            }
            Node::Compare(signs, sides) => {
                self.with_provisos(|builder| builder.compare(place, *signs, sides))
            }
            Node::Relation(predicate, subjects, objects) => {
                self.with_provisos(|builder| builder.relation(place, *predicate, subjects, objects))
            }
            _ => self.value(tree).and_then(|value| wrong_kind(place, &value, "a constraint")),
        }
    }

    fn with_provisos(
        &mut self,
        read: impl Fn(&mut Self) -> Result<Test<Term<'t>>>,
    ) -> Result<Test<Term<'t>>> {
        self.provisos.clear();
        let test =
            if self.purpose == Purpose::Imposed { read(self) } else { self.for_some_signs(read) }?;
        let mut parts = Vec::new();
        for part in self.provisos.drain(..).chain([test]) {
            if !parts.contains(&part) {
                parts.push(part);
            }
        }
        Ok(Test::All(parts))
    }

    /// The constraints of a construction of the library. What is wrong in it is the fault of its use.
    fn expand(
        &mut self,
        place: usize,
        definition: &Definition,
        arguments: &[Tree],
    ) -> Result<Test<Term<'t>>> {
        let Definition { name, parameters, body, .. } = definition;
        if arguments.len() != parameters.len() {
            return mistake(place, format!("write it as in {name}({})", parameters.join(", ")));
        }
        let mut scope = HashMap::default();
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let value = match library::is_number(parameter) {
                true => Value::Scalar(self.scalar(argument)?),
                false => Value::Points(vec![self.point(argument)?]),
            };
            scope.insert((*parameter).to_owned(), value);
        }
        let outer = (
            std::mem::replace(&mut self.scope, scope),
            std::mem::replace(&mut self.draws_mentions, false),
        );
        let mut tests = Vec::new();
        for Statement { action, .. } in body {
            let outcome = match action {
                Action::Declare(own) if parameters.contains(&&*own.name) => Ok(()),
                Action::Declare(own) => self.declare(own, false),
                Action::Require(tree) => self.test(tree).map(|test| tests.push(test)),
                _ => self.act(action),
            };
            outcome.map_err(|mistake| Mistake { place, ..mistake })?;
        }
        (self.scope, self.draws_mentions) = outer;
        Ok(Test::All(tests))
    }

    fn draw(&mut self, tree: &Tree) -> Result<()> {
        let drawn = std::mem::replace(&mut self.draws_mentions, true);
        let purpose = self.purpose;
        if purpose == Purpose::Imposed {
            self.purpose = Purpose::Tested;
        }
        match self.value(tree)? {
            Value::Points(ends) if ends.len() == 2 => self.show(Shape::Segment(ends[0], ends[1])),
            Value::Points(corners) if corners.len() > 2 => self.show(Shape::Polygon(corners)),
            Value::Line(Line { normal, anchor, tip: Some(_), extent: Extent::Whole, .. }) => {
                self.show(Shape::Line { normal, offset: normal.dot(anchor) });
            }
            other @ (Value::Scalar(_) | Value::Points(_)) => {
                return wrong_kind(tree.place, &other, "a shape");
            }
            _ => {}
        }
        (self.draws_mentions, self.purpose) = (drawn, purpose);
        Ok(())
    }

    /// A shape that a constraint speaks of.
    pub fn mention(&mut self, shape: Shape<'t>) {
        if self.draws_mentions || self.purpose == Purpose::Claimed {
            self.show(shape);
        }
    }

    fn show(&mut self, shape: Shape<'t>) {
        let is_claim = self.purpose == Purpose::Claimed;
        let reversed =
            if let Shape::Segment(a, b) = shape { Shape::Segment(b, a) } else { shape.clone() };
        if !self
            .model
            .shapes
            .iter()
            .any(|(it, same)| *same == is_claim && [&shape, &reversed].contains(&it))
        {
            self.model.shapes.push((shape, is_claim));
        }
    }
}
