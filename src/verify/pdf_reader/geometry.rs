//! Places on a page, and the transformations between coordinate systems (ISO 32000-1, 8.3).

pub(super) type Matrix = [f32; 6];
pub(super) const IDENTITY: Matrix = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0];

/// The transformation that applies `first` and then `second`.
pub(super) fn multiply(first: Matrix, second: Matrix) -> Matrix {
    let [a, b, c, d, e, f] = first;
    let linear = |x: f32, y: f32| [x * second[0] + y * second[2], x * second[1] + y * second[3]];
    let ([a, b], [c, d], [e, f]) = (linear(a, b), linear(c, d), linear(e, f));
    [a, b, c, d, e + second[4], f + second[5]]
}

pub(super) fn translation(x: f32, y: f32) -> Matrix {
    [1.0, 0.0, 0.0, 1.0, x, y]
}

pub(super) fn transform([x, y]: [f32; 2], matrix: Matrix) -> [f32; 2] {
    let [.., x, y] = multiply(translation(x, y), matrix);
    [x, y]
}

/// A rectangle on a page, in points from its lower left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Area {
    pub(crate) left: f32,
    pub(crate) bottom: f32,
    pub(crate) right: f32,
    pub(crate) top: f32,
}

impl Area {
    /// The place of something whose extent cannot be told.
    pub(super) const ANYWHERE: Area = Area { left: f32::MIN, bottom: f32::MIN, right: f32::MAX, top: f32::MAX };

    pub(super) fn around(points: &[[f32; 2]]) -> Area {
        if points.is_empty() || points.iter().flatten().any(|number| !number.is_finite()) {
            return Area::ANYWHERE;
        }
        let least = |axis: usize| points.iter().map(|point| point[axis]).fold(f32::MAX, f32::min);
        let most = |axis: usize| points.iter().map(|point| point[axis]).fold(f32::MIN, f32::max);
        Area { left: least(0), bottom: least(1), right: most(0), top: most(1) }
    }

    pub(super) fn corners(self, matrix: Matrix) -> [[f32; 2]; 4] {
        let Area { left, bottom, right, top } = self;
        [[left, bottom], [right, bottom], [right, top], [left, top]].map(|corner| transform(corner, matrix))
    }

    pub(crate) fn widened(self, by: f32) -> Area {
        Area { left: self.left - by, bottom: self.bottom - by, right: self.right + by, top: self.top + by }
    }

    /// The part of this area within `other`.
    pub(super) fn cut_to(self, other: Area) -> Area {
        Area {
            left: self.left.max(other.left),
            bottom: self.bottom.max(other.bottom),
            right: self.right.min(other.right),
            top: self.top.min(other.top),
        }
    }

    pub(crate) fn overlaps(&self, other: &Area) -> bool {
        self.left < other.right && other.left < self.right && self.bottom < other.top && other.bottom < self.top
    }

    pub(crate) fn contains(&self, other: &Area) -> bool {
        self.left <= other.left && other.right <= self.right && self.bottom <= other.bottom && other.top <= self.top
    }
}
