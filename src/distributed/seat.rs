//! One rank's place in a grid, and the factor rows that go with it.

use std::ops::Range;
use std::sync::Arc;

use super::grid::{Grid, portion};
use super::link::Link;
use crate::error::Result;
use crate::kernel::Padded;
use crate::scalar::Scalar;
use crate::tensor::Members;

#[derive(Debug)]
pub struct Seat {
    pub link: Arc<Link>,
    pub grid: Grid,
    shape: Vec<usize>,
    /// For each mode, the ranks that hold the same rows. Each owns a portion of them.
    layers: Vec<Vec<usize>>,
}

impl Seat {
    pub fn new(link: Arc<Link>, grid: Grid) -> Self {
        let shape = grid.shape();
        let layers = (0..shape.len())
            .map(|mode| grid.alike(link.rank, &[mode]))
            .collect();
        Self {
            link,
            grid,
            shape,
            layers,
        }
    }

    /// Adds up the rows that each rank of a layer has for a mode. Each owner sums its portion, and passes it back.
    pub fn sum_rows<T: Scalar>(&self, mode: usize, rows: &mut Padded<T>) -> Result<()> {
        let (layer, width, len) = (&self.layers[mode], rows.width(), self.held(mode).len());
        if self.grid.parts()[mode] == self.link.ranks {
            return Ok(());
        }
        let span = |rows: Range<usize>| rows.start * width..rows.end * width;
        let (own, values) = (span(self.owned(mode)), rows.as_mut_slice());
        let portions: Vec<Range<usize>> = (0..layer.len())
            .map(|member| span(portion(len, member, layer.len())))
            .collect();

        let pieces: Vec<&[T]> = portions
            .iter()
            .map(|portion| &values[portion.clone()])
            .collect();
        for piece in self.link.trade(layer, &pieces)? {
            values[own.clone()]
                .iter_mut()
                .zip(piece)
                .for_each(|(sum, term)| *sum += term);
        }
        let sums = self.link.trade(layer, &vec![&values[own]; layer.len()])?;
        for (portion, sums) in portions.into_iter().zip(sums) {
            values[portion.start..][..sums.len()].copy_from_slice(&sums);
        }
        Ok(())
    }
}

impl Members for Seat {
    fn is_first(&self) -> bool {
        self.link.rank == 0
    }

    fn shape(&self) -> &[usize] {
        &self.shape
    }

    fn held(&self, mode: usize) -> Range<usize> {
        self.grid.range(self.link.rank, mode)
    }

    fn owned(&self, mode: usize) -> Range<usize> {
        let layer = &self.layers[mode];
        portion(
            self.held(mode).len(),
            layer.partition_point(|&rank| rank < self.link.rank),
            layer.len(),
        )
    }

    fn sum(&self, values: &mut [f64]) {
        // The link remembers a failure, and `check` reports it.
        let _ = self.link.sum(values);
    }

    fn gather(&self, mode: usize, owned: &[u8], mut all: &mut [u8]) -> Result<()> {
        let (pieces, mut ranks) = (self.link.share(owned)?, self.link.everyone());
        ranks.sort_by_key(|&rank| self.grid.part(rank, mode));
        for piece in ranks.into_iter().map(|rank| &pieces[rank]) {
            all.split_off_mut(..piece.len())
                .expect("each row has one owner")
                .copy_from_slice(piece);
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        self.link.check()
    }
}
