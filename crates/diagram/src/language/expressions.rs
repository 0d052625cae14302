//! The values of names and of functions.

use circum_real::reader::mistake;
use rug::Rational;

use super::Result;
use super::builder::Builder;
use super::functions::{FUNCTIONS, no_such_function};
use super::tree::{Node, Tree};
use super::values::{Angle, Circle, Extent, Form, Line, Scalar, Value, wrong_kind};
use crate::model::{Kind, Role, Shape};
use crate::terms::{Constant, Term, Vector};
use crate::test::Test;

impl<'t> Builder<'t> {
    pub fn value(&mut self, &Tree { place, ref node }: &Tree) -> Result<Value<'t>> {
        Ok(match node {
            Node::Number(value) => Value::Scalar(Scalar::of(self.model.terms.number(value))),
            Node::Name(name) => self.named(name).or_else(|why| mistake(place, why))?,
            Node::Pair(pair) => {
                Value::Points(vec![Vector { x: self.term(&pair[0])?, y: self.term(&pair[1])? }])
            }
            Node::Coordinate(point, axis) => {
                let Vector { x, y } = self.point(point)?;
                Value::Scalar(Scalar::of([x, y][*axis]))
            }
            Node::Call(name, arguments) => self.call(place, name, arguments)?,
            Node::Arithmetic(operator, operands) => self.arithmetic(place, *operator, operands)?,
            _ => {
                return mistake(
                    place,
                    "this is a constraint, where an object or a number is needed",
                );
            }
        })
    }

    /// An object, or else the one list of points whose names run together so.
    pub fn named(&self, name: &str) -> std::result::Result<Value<'t>, String> {
        if let Some(value) = self.scope.get(name) {
            return Ok(value.clone());
        }
        // Up to two readings of each beginning of the name.
        let mut readings = vec![Vec::<Vec<Vector<'t>>>::new(); name.len() + 1];
        readings[0].push(vec![]);
        for (start, end) in (1..=name.len()).flat_map(|end| (0..end).map(move |start| (start, end)))
        {
            if let Some(Value::Points(point)) =
                name.get(start..end).and_then(|it| self.scope.get(it))
            {
                let longer = Vec::from_iter(
                    readings[start].iter().take(2).map(|it| [&it[..], point].concat()),
                );
                readings[end].extend(longer);
            }
        }
        match &readings[name.len()][..] {
            [points] => Ok(Value::Points(points.clone())),
            [] => Err(format!("{name} is not declared, and is not a row of declared points")),
            _ => Err(format!(
                "{name} can be split into points in two ways; write it as in segment(A, B)"
            )),
        }
    }

    pub fn point(&mut self, tree: &Tree) -> Result<Vector<'t>> {
        match self.value(tree)? {
            Value::Points(points) if points.len() == 1 => Ok(points[0]),
            other => wrong_kind(tree.place, &other, "a point"),
        }
    }

    /// All that are listed, whether or not their names run together.
    pub fn points(&mut self, trees: &[Tree]) -> Result<Vec<Vector<'t>>> {
        let each = trees.iter().map(|tree| match self.value(tree)? {
            Value::Points(points) | Value::Polygon(points) => Ok(points),
            other => wrong_kind(tree.place, &other, "a point"),
        });
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    }

    pub fn line(&mut self, tree: &Tree) -> Result<Line<'t>> {
        let value = self.value(tree)?;
        self.as_line(&value).map_or_else(|| wrong_kind(tree.place, &value, "a line"), Ok)
    }

    pub fn as_line(&mut self, value: &Value<'t>) -> Option<Line<'t>> {
        match value {
            Value::Line(line) => Some(*line),
            Value::Points(ends) if ends.len() == 2 => Some(self.joining(ends[0], ends[1])),
            _ => None,
        }
    }

    pub fn joining(&mut self, anchor: Vector<'t>, tip: Vector<'t>) -> Line<'t> {
        self.provisos.push(Test::positive((tip - anchor).squared_length()));
        self.mention(Shape::Segment(anchor, tip));
        let offset = self.model.terms.number(0);
        Line {
            normal: (tip - anchor).left(),
            anchor,
            offset,
            tip: Some(tip),
            extent: Extent::Whole,
        }
    }

    pub fn circle(&mut self, tree: &Tree) -> Result<Circle<'t>> {
        match self.value(tree)? {
            Value::Circle(circle) => Ok(circle),
            other => wrong_kind(tree.place, &other, "a circle"),
        }
    }

    fn call(&mut self, place: usize, name: &str, arguments: &[Tree]) -> Result<Value<'t>> {
        let Some((_, usage)) = FUNCTIONS.iter().find(|&&(function, _)| function == name) else {
            return mistake(place, no_such_function(name));
        };
        let scalar = |term| Value::Scalar(Scalar::of(term));
        let first = arguments.first().map(|it| self.value(it)).transpose()?;
        let is_of_lines = matches!(&first, Some(Value::Line(_)))
            || matches!(&first, Some(Value::Points(it)) if it.len() == 2);
        let value = match (name, arguments, first) {
            ("line", [_], Some(line @ Value::Line(_))) => Some(line),
            ("circle", [_], Some(circle @ Value::Circle(_))) => Some(circle),
            ("centre", [circle], _) => Some(Value::Points(vec![self.circle(circle)?.centre])),
            ("radius", [circle], _) => Some(Value::Scalar(self.circle(circle)?.radius)),
            ("dot", [u, v], _) => Some(scalar(self.point(u)?.dot(self.point(v)?))),
            ("cross", [u, v], _) => Some(scalar(self.point(u)?.cross(self.point(v)?))),
            ("distance", [point, other], _) => Some(Value::Scalar(self.distance(point, other)?)),
            ("sqrt", [square], _) => Some(Value::Scalar(self.square_root(square)?)),
            ("turn", [vector, degrees], _) => {
                let (vector, degrees) = (self.point(vector)?, self.rational(degrees)?);
                Some(Value::Points(vec![vector.turned(self.direction(place, &degrees)?)]))
            }
            ("angle", [from, to], _) if is_of_lines => {
                let turn = self.line(from)?.normal.angle_to(self.line(to)?.normal);
                Some(Value::Angle(Angle {
                    parts: vec![(1.into(), turn)],
                    is_directed: true,
                    ..Angle::default()
                }))
            }
            _ => {
                let points = self.points(arguments)?;
                self.of_points(place, name, &points)?
            }
        };
        value.map_or_else(|| mistake(place, format!("write it as in {usage}")), Ok)
    }

    fn of_points(
        &mut self,
        place: usize,
        name: &str,
        points: &[Vector<'t>],
    ) -> Result<Option<Value<'t>>> {
        let around = |builder: &mut Self, centre, through: Vector<'t>| {
            let radius = Scalar::length(through - centre);
            builder.provisos.push(Test::positive(radius.above));
            builder.mention(Shape::Circle { centre, squared_radius: radius.above });
            Value::Circle(Circle { centre, radius })
        };
        Ok(Some(match (name, points) {
            ("line", &[a, b]) => Value::Line(self.joining(a, b)),
            ("ray", &[a, b]) => Value::Line(Line { extent: Extent::Ray, ..self.joining(a, b) }),
            ("segment", &[a, b]) => {
                Value::Line(Line { extent: Extent::Segment, ..self.joining(a, b) })
            }
            ("circle", &[centre, through]) => around(self, centre, through),
            ("circle", &[a, b, c]) => {
                let centre = self.circumcentre(place, [a, b, c])?;
                around(self, centre, a)
            }
            ("triangle", [_, _, _]) | ("polygon", [_, _, _, ..]) => {
                self.mention(Shape::Polygon(points.to_vec()));
                Value::Polygon(points.to_vec())
            }
            ("angle", &[a, vertex, b]) => {
                let turn = self.joining(vertex, a).normal.angle_to(self.joining(vertex, b).normal);
                Value::Angle(Angle { parts: vec![(1.into(), turn)], ..Angle::default() })
            }
            ("area", &[first, _, _, ..]) => {
                let fan =
                    points[1..].windows(2).map(|side| (side[0] - first).cross(side[1] - first));
                let twice = fan.fold(self.model.terms.number(0), |sum, part| sum + part);
                Value::Scalar(Scalar::of(twice * self.model.terms.number((1, 2))))
            }
            _ => return Ok(None),
        }))
    }

    fn circumcentre(&mut self, place: usize, corners: [Vector<'t>; 3]) -> Result<Vector<'t>> {
        if let Some(&(_, centre)) =
            self.centres.iter().find(|(it, _)| corners.iter().all(|c| it.contains(c)))
        {
            return Ok(centre);
        }
        let mut coordinate = |kind| self.variable(place, kind, Role::Unknown);
        let centre = Vector { x: coordinate(Kind::X)?, y: coordinate(Kind::Y)? };
        let [a, b, c] = corners.map(|corner| (centre - corner).squared_length());
        let is_triangle = !Test::zero((corners[1] - corners[0]).cross(corners[2] - corners[0]));
        self.require(Test::All(vec![Test::zero(a - b), Test::zero(a - c), is_triangle]));
        self.centres.push((corners, centre));
        Ok(centre)
    }

    fn distance(&mut self, point: &Tree, other: &Tree) -> Result<Scalar<'t>> {
        let (point, value) = (self.point(point)?, self.value(other)?);
        match self.as_line(&value) {
            Some(line) => Ok(Scalar::fraction(
                line.side(point).square(),
                line.normal.squared_length(),
                Form::SquareRoot,
            )),
            None => Ok(Scalar::length(self.point(other)? - point)),
        }
    }

    /// The unit vector at so many degrees. Square roots keep the usual ones algebraic.
    pub fn direction(&mut self, place: usize, degrees: &Rational) -> Result<Vector<'t>> {
        Ok(Vector {
            x: self.cosine(place, degrees.clone())?,
            y: self.cosine(place, degrees.clone() - 90)?,
        })
    }

    fn cosine(&mut self, place: usize, degrees: Rational) -> Result<Term<'t>> {
        let (terms, turns) = (self.model.terms, degrees / 360u16);
        let degrees = (turns.clone().round() - turns).abs() * 360u16;
        let acute = degrees.clone().min(180u8 - degrees.clone());
        let sign = if acute == degrees { 1 } else { -1 };
        let twice = match acute.numer().to_u8().filter(|_| acute.is_integer()) {
            Some(0) => terms.number(2),
            Some(30) => self.plain(place, Scalar::new(terms.number(3), Form::SquareRoot))?.above,
            Some(45) => self.plain(place, Scalar::new(terms.number(2), Form::SquareRoot))?.above,
            Some(60) => terms.number(1),
            Some(90) => terms.number(0),
            _ => return Ok(terms.constant(&Constant::Cosine(degrees))),
        };
        Ok(twice * terms.number((sign, 2)))
    }
}
