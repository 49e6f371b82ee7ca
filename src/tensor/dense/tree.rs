//! Dense MTTKRPs that share their partial contractions along a dimension tree.

use ndarray::ArrayRefD;

use super::plan::Plan;
use crate::error::Result;
use crate::kernel::{Contraction, Padded, Scratch, Source, memory_order};
use crate::scalar::Scalar;
use crate::tensor::{Factors, Schedule, Sweep};

pub struct Tree<'a, T> {
    x: &'a ArrayRefD<T>,
    gain: f64,
    plan: Plan,
    /// Kept modes are laid out in the tensor's own order, so that every pass reads memory in order.
    layout: Vec<usize>,
    /// A path from the root: each is computed from the one before, and the first from the tensor.
    path: Vec<Partial<T>>,
    /// How much of the path has been computed.
    computed: usize,
    scratch: Scratch<T>,
}

/// The tensor with all modes outside a window contracted.
struct Partial<T> {
    rows: Padded<T>,
    window: Vec<usize>,
    /// The window's modes as the axes of `rows`, and their lengths.
    modes: Vec<usize>,
    shape: Vec<usize>,
    /// The modes that were contracted to make it from its parent, with their factors' versions.
    versions: Vec<(usize, u64)>,
}

impl<T: Scalar> Partial<T> {
    fn serves(&self, mode: usize, factors: &Factors<T>) -> bool {
        let fresh = |&(mode, version): &(usize, u64)| factors.version(mode) == version;
        self.window.contains(&mode) && self.versions.iter().all(fresh)
    }
}

impl<'a, T: Scalar> Tree<'a, T> {
    pub fn new(x: &'a ArrayRefD<T>, gain: f64, schedule: &Schedule) -> Result<Self> {
        let plan = Plan::new::<T>(x.shape(), schedule);
        let partial = |rows: usize| {
            Ok(Partial {
                rows: Padded::zeros(rows, schedule.rank)?,
                window: Vec::new(),
                modes: Vec::new(),
                shape: Vec::new(),
                versions: Vec::new(),
            })
        };
        Ok(Self {
            x,
            gain,
            layout: memory_order(x.shape(), x.strides()),
            path: plan
                .capacities()
                .into_iter()
                .map(partial)
                .collect::<Result<_>>()?,
            plan,
            computed: 0,
            scratch: Scratch::default(),
        })
    }

    /// Takes one step from the end of the path towards `mode`. The last step writes to `out`.
    fn descend(&mut self, mode: usize, factors: &Factors<T>, out: &mut Padded<T>) -> bool {
        let all: Vec<usize> = (0..self.x.ndim()).collect();
        let (done, rest) = self.path.split_at_mut(self.computed);
        let (source, axes, window, gain) = match done.last() {
            None => (
                Source::Entries(self.x),
                &all,
                self.plan.window(mode),
                self.gain,
            ),
            Some(Partial {
                rows,
                shape,
                modes,
                window,
                ..
            }) => {
                let [first, second] = self.plan.halves(window);
                let half = if first.contains(&mode) { first } else { second };
                (Source::Rows { rows, shape }, modes, half, 1.0)
            }
        };

        let modes: Vec<usize> = self
            .layout
            .iter()
            .copied()
            .filter(|mode| window.contains(mode))
            .collect();
        let axis_of = |mode: &usize| axes.iter().position(|other| other == mode);
        let outside = || {
            axes.iter()
                .copied()
                .enumerate()
                .filter(|(_, mode)| !window.contains(mode))
        };
        let job = Contraction {
            source,
            kept: &modes.iter().filter_map(axis_of).collect::<Vec<_>>(),
            summed: &outside()
                .map(|(axis, mode)| (axis, factors.get(mode)))
                .collect::<Vec<_>>(),
            gain,
            accumulate: false,
        };
        if window.len() == 1 {
            T::contract(job, out, &mut self.scratch);
            return true;
        }

        let child = &mut rest[0];
        T::contract(job, &mut child.rows, &mut self.scratch);
        child.window = window.to_vec();
        child.shape = modes.iter().map(|&mode| self.x.shape()[mode]).collect();
        child.modes = modes;
        child.versions = outside()
            .map(|(_, mode)| (mode, factors.version(mode)))
            .collect();
        self.computed += 1;
        false
    }
}

impl<T: Scalar> Sweep<T> for Tree<'_, T> {
    fn mttkrp(&mut self, mode: usize, factors: &Factors<T>, out: &mut Padded<T>) {
        let path = self.path[..self.computed].iter();
        self.computed = path
            .take_while(|partial| partial.serves(mode, factors))
            .count();
        while !self.descend(mode, factors, out) {}
    }
}
