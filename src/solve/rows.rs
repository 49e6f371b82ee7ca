//! Fitting each row of a factor to the observations in its slice.

use crate::error::Result;
use crate::kernel::{Explained, Padded, RowJob};
use crate::scalar::Scalar;
use crate::tensor::{Factors, RowSystems};

/// The normal equations of this many bytes of rows are formed, and then solved, at a time.
const SYSTEM_BYTES: f64 = 4e6;

pub struct RowSolver<T> {
    systems: Padded<T>,
    /// The rows whose systems are held at once.
    block: usize,
    proximal: f64,
}

impl<T: Scalar> RowSolver<T> {
    /// How many rows have their systems formed at a time.
    pub fn block_for(longest_mode: usize, rank: usize) -> usize {
        let system_bytes = Padded::<T>::bytes_for(rank as f64 + 1.0, rank);
        ((SYSTEM_BYTES / system_bytes) as usize)
            .min(longest_mode)
            .max(1)
    }

    pub fn new(longest_mode: usize, rank: usize, proximal: f64) -> Result<Self> {
        let block = Self::block_for(longest_mode, rank);
        Ok(Self {
            systems: Padded::zeros(block * (rank + 1), rank)?,
            block,
            proximal,
        })
    }

    /// `counts` has the observations in each slice, and `ridge` a weight for each column.
    pub fn refit(
        &mut self,
        source: &mut dyn RowSystems<T>,
        mode: usize,
        counts: &[usize],
        ridge: &[f64],
        factors: &mut Factors<T>,
    ) -> Explained {
        let (width, mut explained) = (self.systems.width(), Explained::default());
        for (counts, first) in counts.chunks(self.block).zip((0..).step_by(self.block)) {
            source.fill(
                mode,
                first..first + counts.len(),
                factors,
                &mut self.systems,
            );
            let job = RowJob {
                systems: &self.systems,
                counts,
                ridge,
                proximal: self.proximal,
            };
            let rows =
                &mut factors.edit(mode).as_mut_slice()[first * width..][..counts.len() * width];
            explained = explained + T::solve_rows(job, rows);
        }
        explained
    }
}
