//! Copying a few columns of an unfolding at a time, so that it is never formed whole.

use ndarray::{Array2, ArrayRefD, ShapeBuilder};

use super::axes::{self, Axis};
use crate::element::Element;

/// The fibres of one mode of `gain^2 x`, in the order in which they lie in memory.
pub struct Columns<'a, T> {
    x: &'a ArrayRefD<T>,
    gain: f64,
    along: Axis,
    across: Vec<Axis>,
}

impl<'a, T: Element> Columns<'a, T> {
    pub fn new(x: &'a ArrayRefD<T>, mode: usize, gain: f64) -> Self {
        let mut others = axes::memory_order(x.shape(), x.strides());
        others.retain(|&other| other != mode);
        Self {
            along: axes::select(x.shape(), x.strides(), &[mode])[0],
            across: axes::select(x.shape(), x.strides(), &others),
            x,
            gain,
        }
    }

    /// The rows and columns of the unfolding.
    pub fn dim(&self) -> (usize, usize) {
        (self.along.len, axes::count(&self.across))
    }

    /// A buffer for `count` columns, laid out so that gathering reads memory in order.
    pub fn buffer(&self, count: usize) -> Array2<T> {
        let by_columns = self.along.stride.unsigned_abs() < axes::finest_stride(&self.across);
        Array2::zeros((self.along.len, count).set_f(by_columns))
    }
}

/// Fills a [`Columns::buffer`] from column `first` on.
pub fn gather<T: Element>(columns: &Columns<'_, T>, first: usize, out: &mut Array2<T>) {
    let (rows, count) = out.dim();
    assert!(rows == columns.dim().0 && first + count <= columns.dim().1);
    let (mut outer, mut inner) = (Vec::new(), Vec::new());
    axes::fill_offsets(&[columns.along], 0..rows, &mut outer);
    axes::fill_offsets(&columns.across, first..first + count, &mut inner);
    if !out.is_standard_layout() {
        std::mem::swap(&mut outer, &mut inner);
    }

    let gain = T::round_real(columns.gain);
    let out = out
        .as_slice_memory_order_mut()
        .expect("a buffer is contiguous");
    for (line, start) in out.chunks_exact_mut(inner.len()).zip(outer) {
        for (to, &offset) in line.iter_mut().zip(&inner) {
            // SAFETY: the axes partition those of `x`, and both ranges were checked above.
            let entry = unsafe { *columns.x.as_ptr().offset(start + offset) };
            *to = entry.times_real(gain).times_real(gain);
        }
    }
}
