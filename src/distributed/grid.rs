//! How a tensor is cut into blocks.

use std::ops::Range;

use crate::error::{Error, Result, check_modes, check_positive};

/// More ranks than MPI can count.
const MAX_RANKS: usize = i32::MAX as usize;

/// Cuts along each mode of a tensor, which make one block for each rank. The last mode's parts run fastest.
///
/// ```
/// use polyad::distributed::Grid;
///
/// let grid = Grid::new(&[100, 60, 7], 4)?;
/// assert_eq!(grid.parts(), [2, 2, 1]);
/// assert_eq!(grid.block(1)?, [0..50, 30..60, 0..7]);
/// # Ok::<(), polyad::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Grid {
    cuts: Vec<Vec<usize>>,
}

/// Part `number` of `count` nearly equal ones.
pub(super) fn portion(len: usize, number: usize, count: usize) -> Range<usize> {
    let edge = |number: usize| (len as u128 * number as u128).div_ceil(count as u128) as usize;
    edge(number)..edge(number + 1)
}

impl Grid {
    /// Even blocks that are as near to cubes as can be, so that each touches few rows of the factors.
    ///
    /// # Errors
    /// If a mode is empty, or there are no ranks.
    pub fn new(shape: &[usize], ranks: usize) -> Result<Self> {
        check_modes(shape)?;
        if !(1..=MAX_RANKS).contains(&ranks) {
            return Err(Error::invalid(
                "the number of ranks",
                ranks,
                format_args!("from 1 to {MAX_RANKS}"),
            ));
        }
        let mut parts = vec![1; shape.len()];
        for prime in prime_factors(ranks).into_iter().rev() {
            let side = |mode: &usize| shape[*mode] as f64 / parts[*mode] as f64;
            let longest = (0..shape.len())
                .rev()
                .max_by(|one, other| side(one).total_cmp(&side(other)));
            parts[longest.unwrap_or(0)] *= prime;
        }
        let even = |(&len, count): (&usize, usize)| {
            (0..=count)
                .map(|part| portion(len, part, count).start)
                .collect()
        };
        Ok(Self {
            cuts: shape.iter().zip(parts).map(even).collect(),
        })
    }

    /// From the cuts of each mode, which rise from 0 to its length. Two equal ones make empty blocks.
    ///
    /// # Errors
    /// If they do not, or a mode is empty.
    pub fn with_cuts(cuts: Vec<Vec<usize>>) -> Result<Self> {
        for (mode, cuts) in cuts.iter().enumerate() {
            if cuts.len() < 2 || cuts[0] != 0 || !cuts.is_sorted() {
                return Err(Error::invalid(
                    format_args!("the list of cuts of mode {mode}"),
                    format!("{cuts:?}"),
                    "rising from 0",
                ));
            }
        }
        let grid = Self { cuts };
        check_modes(&grid.shape())?;
        let ranks = grid
            .parts()
            .into_iter()
            .try_fold(1, usize::checked_mul)
            .filter(|&ranks| ranks <= MAX_RANKS);
        check_positive(
            "the number of blocks, if MPI can count them,",
            ranks.unwrap_or(0),
        )
        .map(|()| grid)
    }

    /// The shape of the whole tensor.
    pub fn shape(&self) -> Vec<usize> {
        self.cuts.iter().map(|cuts| cuts[cuts.len() - 1]).collect()
    }

    /// The number of parts of each mode.
    pub fn parts(&self) -> Vec<usize> {
        self.cuts.iter().map(|cuts| cuts.len() - 1).collect()
    }

    /// The number of blocks.
    pub fn ranks(&self) -> usize {
        self.parts().iter().product()
    }

    /// The indices of a rank's block in each mode.
    ///
    /// # Errors
    /// If there is no such rank.
    pub fn block(&self, rank: usize) -> Result<Vec<Range<usize>>> {
        if rank >= self.ranks() {
            return Err(Error::invalid(
                "the rank",
                rank,
                format_args!("below {}, the number of blocks", self.ranks()),
            ));
        }
        Ok((0..self.cuts.len())
            .map(|mode| self.range(rank, mode))
            .collect())
    }

    /// Which part of a mode a rank has.
    pub(super) fn part(&self, rank: usize, mode: usize) -> usize {
        let faster: usize = self.cuts[mode + 1..]
            .iter()
            .map(|cuts| cuts.len() - 1)
            .product();
        rank / faster % (self.cuts[mode].len() - 1)
    }

    pub(super) fn range(&self, rank: usize, mode: usize) -> Range<usize> {
        let part = self.part(rank, mode);
        self.cuts[mode][part]..self.cuts[mode][part + 1]
    }

    /// The ranks that have the same parts of these modes as one does.
    pub(super) fn alike(&self, rank: usize, modes: &[usize]) -> Vec<usize> {
        let is_alike = |other: &usize| {
            modes
                .iter()
                .all(|&mode| self.part(*other, mode) == self.part(rank, mode))
        };
        (0..self.ranks()).filter(is_alike).collect()
    }

    /// The rank whose block has this index.
    pub(super) fn rank_of(&self, index: &[u32]) -> usize {
        let further = |rank: usize, (cuts, &i): (&Vec<usize>, &u32)| {
            rank * (cuts.len() - 1) + cuts.partition_point(|&cut| cut <= i as usize) - 1
        };
        self.cuts.iter().zip(index).fold(0, further)
    }

    /// Moves the cuts of a mode so that its parts have about equal loads. Each load is that of `step` indices.
    pub(super) fn balance(&mut self, mode: usize, loads: &[f64], step: usize) {
        let (cuts, total) = (&mut self.cuts[mode], loads.iter().sum::<f64>());
        let (count, mut taken, mut sum) = (cuts.len() - 1, 0, 0.0);
        for part in (1..count).filter(|_| total > 0.0) {
            while taken < loads.len()
                && sum + loads[taken] / 2.0 < total * part as f64 / count as f64
            {
                (taken, sum) = (taken + 1, sum + loads[taken]);
            }
            cuts[part] = (taken * step).min(cuts[count]);
        }
    }
}

fn prime_factors(mut number: usize) -> Vec<usize> {
    let mut factors = Vec::new();
    while number > 1 {
        let least = (2..=number.isqrt())
            .find(|&factor| number.is_multiple_of(factor))
            .unwrap_or(number);
        factors.push(least);
        number /= least;
    }
    factors
}
