//! The parts of a factor to which a constraint on vectors applies.

use ndarray::{ArrayRef2, Axis};

use super::Hints;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Columns,
    Rows,
    /// All entries, row after row.
    Whole,
}

impl Scope {
    pub fn hints(self) -> Hints {
        match self {
            Self::Columns => Hints::INDEPENDENT_COLUMNS,
            Self::Rows => Hints::INDEPENDENT_ROWS,
            Self::Whole => Hints::NONE,
        }
    }

    /// The length of each vector.
    pub fn len(self, rows: usize, rank: usize) -> usize {
        match self {
            Self::Columns => rows,
            Self::Rows => rank,
            Self::Whole => rows.saturating_mul(rank),
        }
    }

    pub fn for_each<W: Copy>(self, factor: &mut ArrayRef2<W>, mut change: impl FnMut(&mut [W])) {
        let (axis, count) = match self {
            Self::Columns => (Axis(1), 1),
            Self::Rows => (Axis(0), 1),
            Self::Whole => (Axis(0), factor.nrows().max(1)),
        };
        let mut vector = Vec::new();
        for mut part in factor.axis_chunks_iter_mut(axis, count) {
            if let Some(contiguous) = part.as_slice_mut() {
                change(contiguous);
                continue;
            }
            vector.clear();
            vector.extend(part.iter());
            change(&mut vector);
            part.iter_mut().zip(&vector).for_each(|(to, &x)| *to = x);
        }
    }
}
