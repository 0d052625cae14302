//! Points and directions of the plane.

use std::ops::{Add, Mul, Sub};

use super::Term;

#[derive(Clone, Copy, PartialEq)]
pub struct Vector<'t> {
    pub x: Term<'t>,
    pub y: Term<'t>,
}

impl<'t> Vector<'t> {
    pub fn dot(self, other: Self) -> Term<'t> {
        self.x * other.x + self.y * other.y
    }

    /// Positive if `other` points to its left.
    pub fn cross(self, other: Self) -> Term<'t> {
        self.x * other.y - self.y * other.x
    }

    pub fn squared_length(self) -> Term<'t> {
        self.dot(self)
    }

    /// A quarter turn counter-clockwise.
    pub fn left(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    /// Turned by the direction of `other`, and stretched by its length: the product of complex numbers.
    pub fn turned(self, other: Self) -> Self {
        self * other.x + self.left() * other.y
    }

    /// A vector whose direction is the angle from this one to `other`.
    pub fn angle_to(self, other: Self) -> Self {
        Self { x: self.dot(other), y: self.cross(other) }
    }
}

impl Add for Vector<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Sub for Vector<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl<'t> Mul<Term<'t>> for Vector<'t> {
    type Output = Self;

    fn mul(self, factor: Term<'t>) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}
