//! Seeded random numbers. A seed gives the same values on every platform and in every release.

use ndarray::Array2;
use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::element::Element;
use crate::error::Result;
use crate::kernel::memory;

/// What the numbers are for. Each purpose has its own stream, so that a solver seeded like the
/// generator of its test data does not start at the answer.
#[derive(Clone, Copy)]
pub enum Purpose {
    Entries,
    Factors,
    Noise,
    Split,
    /// The test vectors and samples of a truncation.
    Sketch,
    /// The start of one attempt of a solver.
    Start(usize),
    /// What that attempt draws later.
    Redraw(usize),
    /// What it draws to mend a start or a dead component.
    Revival(usize),
}

pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64, purpose: Purpose) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(match purpose {
            Purpose::Entries => 0,
            Purpose::Factors => 1,
            Purpose::Noise => 2,
            Purpose::Split => 3,
            Purpose::Sketch => 4,
            Purpose::Start(attempt) => (1_u64 << 32).wrapping_add(attempt as u64),
            Purpose::Revival(attempt) => (1_u64 << 56).wrapping_add(attempt as u64),
            Purpose::Redraw(attempt) => (1_u64 << 48).wrapping_add(attempt as u64),
        });
        Self(generator)
    }

    /// A number from 0 up to, but not including, 1.
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// An index below `len`.
    pub fn index(&mut self, len: usize) -> usize {
        ((self.uniform() * len as f64) as usize).min(len - 1)
    }

    /// An index of each mode.
    pub fn point(&mut self, shape: &[usize]) -> Vec<usize> {
        shape.iter().map(|&size| self.index(size)).collect()
    }

    pub fn shuffle<Item>(&mut self, items: &mut [Item]) {
        (1..items.len())
            .rev()
            .for_each(|last| items.swap(last, self.index(last + 1)));
    }

    /// A Gaussian of mean 0 and variance 1, circular if complex.
    pub fn gaussian<T: Element>(&mut self) -> T {
        let real: f64 = self.0.sample(StandardNormal);
        if !T::IS_COMPLEX {
            return T::of_real(real);
        }
        let imaginary: f64 = self.0.sample(StandardNormal);
        T::narrow(Complex64::new(real, imaginary) * std::f64::consts::FRAC_1_SQRT_2)
    }

    pub fn fill<'a, T: Element>(&mut self, values: impl IntoIterator<Item = &'a mut T>) {
        values
            .into_iter()
            .for_each(|value| *value = self.gaussian());
    }

    pub fn matrix<T: Element>(&mut self, rows: usize, columns: usize) -> Result<Array2<T>> {
        let mut matrix = memory::zero_matrix(rows, columns)?;
        self.fill(&mut matrix);
        Ok(matrix)
    }
}
