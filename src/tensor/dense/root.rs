//! A dense array as the source of a dimension tree.

use ndarray::ArrayRefD;

use crate::error::Result;
use crate::kernel::{Padded, Scratch, Source, memory_order};
use crate::scalar::Scalar;
use crate::tensor::tree::{Plan, Root, Tree, contract};
use crate::tensor::{Factors, Schedule};

pub type DenseTree<'a, T> = Tree<T, DenseRoot<'a, T>>;

pub struct DenseRoot<'a, T> {
    x: &'a ArrayRefD<T>,
    gain: f64,
    scratch: Scratch<T>,
}

impl<'a, T: Scalar> DenseTree<'a, T> {
    pub fn dense(x: &'a ArrayRefD<T>, gain: f64, schedule: &Schedule) -> Result<Self> {
        let root = DenseRoot {
            x,
            gain,
            scratch: Scratch::default(),
        };
        Self::new(root, Plan::dense::<T>(x.shape(), schedule), schedule.rank)
    }
}

impl<T: Scalar> Root<T> for DenseRoot<'_, T> {
    /// The array's own order, so that every pass reads memory in order.
    fn layout(&self) -> Vec<usize> {
        memory_order(self.x.shape(), self.x.strides())
    }

    fn pass(&mut self, kept: &[usize], factors: &Factors<T>, out: &mut Padded<T>) {
        let modes: Vec<usize> = (0..self.x.ndim()).collect();
        contract(
            Source::Entries(self.x),
            &modes,
            kept,
            self.gain,
            factors,
            out,
            &mut self.scratch,
        );
    }
}
