//! Points, rectangles and curves on the page, with y running downwards.

use std::fmt;
use std::ops::{Add, Mul, Sub};

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub fn length(self) -> f64 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    pub fn unit(self) -> Self {
        self * (1.0 / self.length().max(1e-9))
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// Turned by a right angle.
    pub fn normal(self) -> Self {
        Self::new(-self.y, self.x)
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

/// Shows a length to one decimal at most.
pub struct Short(pub f64);

impl fmt::Display for Short {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let tenths = (self.0 * 10.0).round() as i64;
        let sign = if tenths < 0 { "-" } else { "" };
        match (tenths.abs() / 10, tenths.abs() % 10) {
            (whole, 0) => write!(out, "{sign}{whole}"),
            (whole, tenth) => write!(out, "{sign}{whole}.{tenth}"),
        }
    }
}

impl fmt::Display for Point {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{},{}", Short(self.x), Short(self.y))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub min: Point,
    pub max: Point,
}

impl Rect {
    pub fn around(centre: Point, size: Point) -> Self {
        Self::from_corner(centre - size * 0.5, size)
    }

    pub fn from_corner(min: Point, size: Point) -> Self {
        let max = min + size;
        Self { min, max }
    }

    pub fn hull(rects: impl IntoIterator<Item = Self>) -> Option<Self> {
        rects.into_iter().reduce(|a, b| Self {
            min: Point::new(a.min.x.min(b.min.x), a.min.y.min(b.min.y)),
            max: Point::new(a.max.x.max(b.max.x), a.max.y.max(b.max.y)),
        })
    }

    pub fn size(self) -> Point {
        self.max - self.min
    }

    pub fn centre(self) -> Point {
        (self.min + self.max) * 0.5
    }

    pub fn grown(self, margin: f64) -> Self {
        let margin = Point::new(margin, margin);
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    pub fn shift(&mut self, by: Point) {
        (self.min, self.max) = (self.min + by, self.max + by);
    }

    pub fn meets(self, other: Self) -> bool {
        self.min.x < other.max.x
            && other.min.x < self.max.x
            && self.min.y < other.max.y
            && other.min.y < self.max.y
    }
}

/// A quadratic Bézier curve.
#[derive(Clone, Copy, Debug)]
pub struct Curve {
    pub start: Point,
    pub bend: Point,
    pub end: Point,
}

impl Curve {
    /// A curve whose middle lies `bulge` to the side of the straight line.
    pub fn new(start: Point, end: Point, bulge: f64) -> Self {
        let bend = (start + end) * 0.5 + (end - start).unit().normal() * (2.0 * bulge);
        Self { start, bend, end }
    }

    pub fn at(self, t: f64) -> Point {
        self.blossom(t, t)
    }

    pub fn heading(self, t: f64) -> Point {
        (self.blossom(t, 1.0) - self.blossom(t, 0.0)).unit()
    }

    pub fn part(self, from: f64, to: f64) -> Self {
        Self {
            start: self.at(from),
            bend: self.blossom(from, to),
            end: self.at(to),
        }
    }

    /// Points along the curve, about `step` apart.
    pub fn samples(self, step: f64) -> impl Iterator<Item = Point> {
        let count = (self.span() / step) as usize + 1;
        (0..=count).map(move |index| self.at(index as f64 / count as f64))
    }

    /// At least the curve's length.
    pub fn span(self) -> f64 {
        (self.bend - self.start).length() + (self.end - self.bend).length()
    }

    fn blossom(self, s: f64, t: f64) -> Point {
        let mix = |a: Point, b: Point, share: f64| a + (b - a) * share;
        mix(
            mix(self.start, self.bend, s),
            mix(self.bend, self.end, s),
            t,
        )
    }
}

/// Rectangles that can be found by where they lie.
#[derive(Default)]
pub struct Occupancy {
    rects: Vec<Rect>,
    buckets: FxHashMap<(i32, i32), Vec<usize>>,
}

impl Occupancy {
    /// Returns the rectangle's number.
    pub fn add(&mut self, rect: Rect) -> usize {
        self.rects.push(rect);
        self.replace(self.rects.len() - 1, rect);
        self.rects.len() - 1
    }

    pub fn replace(&mut self, number: usize, rect: Rect) {
        self.rects[number] = rect;
        for key in Self::keys(rect) {
            let bucket = self.buckets.entry(key).or_default();
            if bucket.last() != Some(&number) {
                bucket.push(number);
            }
        }
    }

    /// The numbers of the rectangles that meet this one, some maybe more than once.
    pub fn meeting(&self, rect: Rect) -> impl Iterator<Item = usize> {
        let near = Self::keys(rect)
            .filter_map(|key| self.buckets.get(&key))
            .flatten();
        near.copied()
            .filter(move |&number| self.rects[number].meets(rect))
    }

    fn keys(rect: Rect) -> impl Iterator<Item = (i32, i32)> {
        let key = |coordinate: f64| (coordinate as i32) >> 6;
        let rows = key(rect.min.y)..=key(rect.max.y);
        rows.flat_map(move |y| (key(rect.min.x)..=key(rect.max.x)).map(move |x| (x, y)))
    }
}
