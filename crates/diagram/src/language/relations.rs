//! The geometry: each predicate as equations and inequalities in the coordinates.

use circum_real::reader::mistake;

use super::Result;
use super::arithmetic::coincide;
use super::builder::Builder;

use super::tree::{Predicate, Tree};
use super::values::{Circle, Extent, Line, Scalar, Value, wrong_kind};
use crate::model::Shape;
use crate::terms::{Term, Vector};
use crate::test::Test;

/// Of a polygon that is to be convex.
const MAX_CORNERS: usize = 20;

type Fact<'t> = Test<Term<'t>>;

/// Twice the signed area.
fn turning<'t>(a: Vector<'t>, b: Vector<'t>, c: Vector<'t>) -> Term<'t> {
    (b - a).cross(c - a)
}

fn of_one_sign<'t>(terms: &[Term<'t>]) -> Fact<'t> {
    let all =
        |sign: i32| Test::All(terms.iter().map(|&term| Test::positive(term * sign)).collect());
    Test::Any(vec![all(1), all(-1)])
}

fn convex<'t>(place: usize, corners: &[Vector<'t>]) -> Result<Fact<'t>> {
    let count = corners.len();
    if !(3..=MAX_CORNERS).contains(&count) {
        return mistake(place, format!("this takes from 3 to {MAX_CORNERS} points"));
    }
    let corner = |k: usize| corners[k % count];
    let pairs = (0..count).flat_map(|k| (2..count).map(move |ahead| (k, k + ahead)));
    let turns = pairs.map(|(k, other)| turning(corner(k), corner(k + 1), corner(other)));
    Ok(of_one_sign(&Vec::from_iter(turns)))
}

/// That the foot of `point` is on the ray or the segment.
fn within<'t>(line: Line<'t>, point: Vector<'t>) -> Fact<'t> {
    let ahead =
        |from: Vector<'t>, to: Vector<'t>| Test::not_negative((point - from).dot(to - from));
    match (line.extent, line.tip) {
        (Extent::Ray, Some(tip)) => ahead(line.anchor, tip),
        (Extent::Segment, Some(tip)) => ahead(line.anchor, tip).and(ahead(tip, line.anchor)),
        _ => Test::All(vec![]),
    }
}

impl<'t> Builder<'t> {
    pub fn relation(
        &mut self,
        place: usize,
        predicate: Predicate,
        subjects: &[Tree],
        objects: &[Tree],
    ) -> Result<Fact<'t>> {
        use Predicate::*;
        let mut facts = Vec::new();
        match predicate {
            Collinear | Concyclic | Convex => {
                return self.of_several_points(place, predicate, subjects);
            }
            Concurrent => return self.concurrent(place, subjects),
            SameSide | OppositeSides => {
                let points = self.points(subjects)?;
                if points.len() < 2 || predicate == OppositeSides && points.len() > 2 {
                    return mistake(
                        place,
                        "this takes two points, as in: P, Q on opposite sides of AB",
                    );
                }
                for object in objects {
                    let (line, sign) =
                        (self.line(object)?, if predicate == SameSide { 1 } else { -1 });
                    let side = |&other: &Vector<'t>| {
                        Test::positive(line.side(points[0]) * line.side(other) * sign)
                    };
                    facts.extend(points[1..].iter().map(side));
                }
            }
            Between => {
                let (a, b) = (self.point(&objects[0])?, self.point(&objects[1])?);
                self.mention(Shape::Segment(a, b));
                let is_between =
                    |p| Test::zero(turning(a, b, p)).and(Test::positive((p - a).dot(b - p)));
                facts.extend(self.points(subjects)?.into_iter().map(is_between));
            }
            _ => {
                for (subject, object) in
                    subjects.iter().flat_map(|it| objects.iter().map(move |other| (it, other)))
                {
                    facts.push(self.of_pair(place, predicate, subject, object)?);
                }
            }
        }
        Ok(Test::All(facts))
    }

    fn of_pair(
        &mut self,
        place: usize,
        predicate: Predicate,
        subject: &Tree,
        object: &Tree,
    ) -> Result<Fact<'t>> {
        use Predicate::*;
        Ok(match predicate {
            On => self.incidence(subject, object)?,
            Through => self.incidence(object, subject)?,
            Parallel => Test::zero(self.line(subject)?.normal.cross(self.line(object)?.normal)),
            Perpendicular => Test::zero(self.line(subject)?.normal.dot(self.line(object)?.normal)),
            Centre => coincide(self.point(subject)?, self.circle(object)?.centre),
            WithCentre => coincide(self.point(object)?, self.circle(subject)?.centre),
            WithRadius => {
                let (own, given) = (self.circle(subject)?.radius, self.scalar(object)?);
                Test::zero(self.difference(place, own, given)?)
            }
            Midpoint => {
                let (point, value) = (self.point(subject)?, self.value(object)?);
                let Some([a, b]) = self.as_segment(&value) else {
                    return wrong_kind(object.place, &value, "a segment");
                };
                coincide(point + point, a + b)
            }
            Inside | Outside => self.containment(subject, object, predicate == Inside)?,
            _ => self.tangency(place, predicate, subject, object)?,
        })
    }

    /// Negative inside the circle, and 0 on it.
    fn power_of(&mut self, point: Vector<'t>, circle: Circle<'t>) -> Term<'t> {
        let Scalar { above, below, .. } = circle.radius.squared();
        (point - circle.centre).squared_length() * below - above
    }

    fn incidence(&mut self, point: &Tree, curve: &Tree) -> Result<Fact<'t>> {
        let (point, value) = (self.point(point)?, self.value(curve)?);
        match (self.as_line(&value), &value) {
            (Some(line), _) => {
                if line.tip.is_some() {
                    self.mention(Shape::Segment(line.anchor, point));
                }
                Ok(Test::zero(line.side(point)).and(within(line, point)))
            }
            (_, Value::Circle(circle)) => Ok(Test::zero(self.power_of(point, *circle))),
            _ => wrong_kind(curve.place, &value, "a line or a circle"),
        }
    }

    fn containment(&mut self, point: &Tree, region: &Tree, is_inside: bool) -> Result<Fact<'t>> {
        let (point, value) = (self.point(point)?, self.value(region)?);
        match &value {
            Value::Circle(circle) => {
                Ok(Test::positive(self.power_of(point, *circle) * if is_inside { -1 } else { 1 }))
            }
            Value::Points(corners) | Value::Polygon(corners) if corners.len() > 2 => {
                if corners.len() > 3 {
                    self.provisos.push(convex(region.place, corners)?);
                }
                let ends = corners.iter().zip(corners.iter().cycle().skip(1));
                let sides = Vec::from_iter(ends.map(|(&a, &b)| turning(a, b, point)));
                let some = |sign: i32| {
                    Test::Any(sides.iter().map(|&side| Test::positive(side * sign)).collect())
                };
                Ok(if is_inside { of_one_sign(&sides) } else { some(1).and(some(-1)) })
            }
            _ => wrong_kind(region.place, &value, "a circle or a convex polygon"),
        }
    }

    fn tangency(
        &mut self,
        place: usize,
        predicate: Predicate,
        subject: &Tree,
        object: &Tree,
    ) -> Result<Fact<'t>> {
        let (circle, line) = match (self.value(subject)?, self.value(object)?) {
            (Value::Circle(own), Value::Circle(other)) => {
                let (r, other_r) =
                    (self.as_term(place, own.radius)?, self.as_term(place, other.radius)?);
                let gap = (own.centre - other.centre).squared_length();
                let at = |distance: Term<'t>| Test::zero(gap - distance.square());
                return Ok(match predicate {
                    Predicate::TouchesOutside => at(r + other_r),
                    Predicate::TouchesInside => at(other_r - r).and(Test::positive(other_r - r)),
                    _ => at(r + other_r * self.sign(place)?).and(Test::positive(gap)),
                });
            }
            _ if predicate != Predicate::Touches => {
                return mistake(place, "only two circles touch from inside or outside");
            }
            (Value::Circle(circle), _) => (circle, self.line(object)?),
            _ => (self.circle(object)?, self.line(subject)?),
        };
        // With a signed distance the equation is linear in the circle, where a square would double the degree.
        let (side, square) = (line.side(circle.centre), line.normal.squared_length());
        let mut reach = self.as_term(place, circle.radius)? * self.sign(place)?;
        if line.tip.is_some() {
            reach = reach * self.as_term(place, Scalar::length(line.normal))?;
            self.mention(Shape::Segment(
                line.anchor,
                circle.centre - line.normal * (side / square),
            ));
        }
        Ok(Test::zero(side - reach).and(within(line, circle.centre)))
    }

    fn of_several_points(
        &mut self,
        place: usize,
        predicate: Predicate,
        subjects: &[Tree],
    ) -> Result<Fact<'t>> {
        let points = self.points(subjects)?;
        Ok(match (predicate, &points[..]) {
            (Predicate::Collinear, &[a, b, ref rest @ ..]) if !rest.is_empty() => {
                points[1..].iter().for_each(|&other| self.mention(Shape::Segment(a, other)));
                // Among more than three, a and b must give the line.
                let are_apart = (rest.len() > 1).then(|| Test::positive((b - a).squared_length()));
                Test::All(
                    rest.iter().map(|&it| Test::zero(turning(a, b, it))).chain(are_apart).collect(),
                )
            }
            (Predicate::Concyclic, &[a, b, c, ref rest @ ..]) if !rest.is_empty() => {
                let (u, v) = (b - a, c - a);
                let (twice_area, scaled_centre) =
                    (u.cross(v), (u * v.squared_length() - v * u.squared_length()).left());
                let offset = scaled_centre * (self.model.terms.number((1, 2)) / twice_area);
                self.mention(Shape::Circle {
                    centre: a + offset,
                    squared_radius: offset.squared_length(),
                });
                let is_on = |&p: &Vector<'t>| {
                    Test::zero((p - a).squared_length() * twice_area - (p - a).dot(scaled_centre))
                };
                Test::All(rest.iter().map(is_on).chain([!Test::zero(twice_area)]).collect())
            }
            (Predicate::Convex, _) => convex(place, &points)?,
            (Predicate::Concyclic, _) => return mistake(place, "this takes four points or more"),
            _ => return mistake(place, "this takes three points or more"),
        })
    }

    fn concurrent(&mut self, place: usize, subjects: &[Tree]) -> Result<Fact<'t>> {
        let lines = subjects.iter().map(|it| self.line(it)).collect::<Result<Vec<_>>>()?;
        let &[a, b, _, ..] = &lines[..] else {
            return mistake(place, "this takes three lines or more");
        };
        let passes = |&c: &Line<'t>| {
            let part =
                |p: Line<'t>, q: Line<'t>, r: Line<'t>| p.normal.cross(q.normal) * r.side(a.anchor);
            Test::zero(part(a, b, c) + part(b, c, a) + part(c, a, b))
        };
        Ok(Test::All(
            lines[2..].iter().map(passes).chain([!Test::zero(a.normal.cross(b.normal))]).collect(),
        ))
    }
}
