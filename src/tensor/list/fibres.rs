//! The unfolding of a list, stored by those of its columns that are not zero.

use std::ops::Range;

use ndarray::{Array2, ArrayRef2};

use super::{Chunk, Entries, sort};
use crate::error::Result;
use crate::kernel::{memory, parallel};
use crate::scalar::Scalar;
use crate::tensor::Unfolding;

pub struct Fibres<T> {
    /// The shape with the unfolded mode moved to the end, and the entries sorted that way.
    shape: Vec<usize>,
    sorted: Chunk<T>,
    /// The entries of fibre `f` are `starts[f]..starts[f + 1]`.
    starts: Vec<usize>,
}

impl<T: Scalar> Fibres<T> {
    /// The fibres along `mode` of the weighted entries times `gain^2`.
    pub fn new(entries: &Entries<T>, mode: usize, gain: f64) -> Result<Self> {
        let order = entries.shape.len();
        let mut shape = entries.shape.clone();
        shape[mode..].rotate_left(1);
        let value = |(entry, x): (usize, &T)| x.scaled(gain).scaled(gain * entries.weight(entry));
        let mut moved = Chunk {
            indices: entries.indices.clone(),
            values: entries.values.iter().enumerate().map(value).collect(),
        };
        moved
            .indices
            .chunks_exact_mut(order)
            .for_each(|index| index[mode..].rotate_left(1));
        let sorted = sort(&shape, vec![moved], 0)?;

        let place = |entry: usize| &sorted.indices[entry * order..][..order - 1];
        let begins = |&entry: &usize| {
            entry == 0 || entry == entries.len() || place(entry) != place(entry - 1)
        };
        let starts = (0..=entries.len()).filter(begins).collect();
        Ok(Self {
            shape,
            sorted,
            starts,
        })
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The indices of a fibre in the other modes.
    pub fn place(&self, fibre: usize) -> &[u32] {
        &self.sorted.indices[self.starts[fibre] * self.shape.len()..][..self.shape.len() - 1]
    }

    /// The index along the fibre, and the value, of each of its entries.
    pub fn entries(&self, fibre: usize) -> impl Iterator<Item = (usize, T)> {
        let (order, Chunk { indices, values }) = (self.shape.len(), &self.sorted);
        let entry =
            move |entry: usize| (indices[entry * order + order - 1] as usize, values[entry]);
        (self.starts[fibre]..self.starts[fibre + 1]).map(entry)
    }

    /// Sums a `rows x width` function of stretches of fibres, one stretch for each thread.
    fn sum(&self, width: usize, add: impl Fn(&mut [T], Range<usize>) + Sync) -> Result<Array2<T>> {
        let count = self.sorted.values.len();
        // A thread's private sum should not cost more than its entries do.
        let threads = parallel::threads_for(count as f64 * width as f64)
            .min(count.div_ceil(self.rows()).max(1));
        let bound = |part: usize| {
            self.starts
                .partition_point(|&start| start < count * part / threads)
        };
        parallel::sum_matrices(threads, (self.rows(), width), |part, sum| {
            add(
                sum.as_slice_mut().expect("in C order"),
                bound(part)..bound(part + 1),
            );
        })
    }
}

impl<T: Scalar> Unfolding<T> for Fibres<T> {
    fn rows(&self) -> usize {
        self.shape[self.shape.len() - 1]
    }

    fn lower_gram(&self) -> Result<Array2<T>> {
        self.sum(self.rows(), |gram, fibres| {
            for fibre in fibres {
                for (i, x) in self.entries(fibre) {
                    let row = &mut gram[i * self.rows()..][..=i];
                    self.entries(fibre)
                        .take_while(|&(j, _)| j <= i)
                        .for_each(|(j, y)| row[j] += x * y.conj());
                }
            }
        })
    }

    fn gram_diagonal(&self) -> Result<Array2<T>> {
        self.sum(1, |diagonal, fibres| {
            fibres
                .flat_map(|fibre| self.entries(fibre))
                .for_each(|(i, x)| diagonal[i] += x * x.conj())
        })
    }

    fn gram_times(&self, basis: &ArrayRef2<T>) -> Result<Array2<T>> {
        let width = basis.ncols();
        let mut rows = memory::zero_matrix(basis.nrows(), width)?;
        rows.assign(basis);
        let rows = rows.as_slice().expect("in C order");

        let add = |to: &mut [T], multiple: T, from: &[T]| {
            to.iter_mut()
                .zip(from)
                .for_each(|(to, &x)| *to += multiple * x)
        };
        self.sum(width, |image, fibres| {
            let mut inner = vec![T::zero(); width];
            for fibre in fibres {
                inner.fill(T::zero());
                self.entries(fibre)
                    .for_each(|(i, x)| add(&mut inner, x.conj(), &rows[i * width..]));
                self.entries(fibre)
                    .for_each(|(i, x)| add(&mut image[i * width..], x, &inner));
            }
        })
    }
}
