//! The options of block terms and of dependent columns.

use std::sync::Arc;

use num_complex::Complex64;

use crate::constraint::AnyConstraint;
use crate::linked::{FitMethod, linked_setters};
use crate::model::{Btd, Paralind};
use crate::scalar::Scalar;
use crate::solve::{Control, Search};

/// Where [`btd`](crate::btd()) and [`paralind`](crate::paralind()) start.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum BtdInit {
    /// For block terms without constraints, a fit to a compression of the data, from the algebraic
    /// solution where there is one. Failing that, terms of ranks `(L, L, 1)` take the grouped components
    /// of a CPD. Otherwise it is [`Random`](Self::Random).
    #[default]
    Auto,
    /// Gaussian factors, or uniform ones if any must not be negative.
    Random,
    /// The algebraic solution for block terms, or an error if its conditions do not hold.
    Gevd,
    /// A model of the data's shape and the wanted kind. Pass it to [`BtdOptions::init`].
    Model(AnyBlockModel),
}

/// A [`Btd`] or a [`Paralind`] of any scalar type, held without loss.
#[derive(Clone, Debug, PartialEq)]
pub struct AnyBlockModel(pub(super) Arc<BlockModel>);

#[derive(Debug, PartialEq)]
pub enum BlockModel {
    Terms(Btd<Complex64>),
    Dependent(Paralind<Complex64>),
}

impl<T: Scalar> From<&Btd<T>> for BtdInit {
    fn from(model: &Btd<T>) -> Self {
        let wide = model.cast().expect("every scalar widens");
        Self::Model(AnyBlockModel(Arc::new(BlockModel::Terms(wide))))
    }
}

impl<T: Scalar> From<&Paralind<T>> for BtdInit {
    fn from(model: &Paralind<T>) -> Self {
        let wide = model.cast().expect("every scalar widens");
        Self::Model(AnyBlockModel(Arc::new(BlockModel::Dependent(wide))))
    }
}

/// Options for [`btd`](crate::btd()) and [`paralind`](crate::paralind()). Setters cannot fail: the
/// solver checks the values.
#[derive(Clone, Debug)]
#[must_use]
pub struct BtdOptions {
    pub(super) control: Control,
    search: Search,
    method: FitMethod,
    accelerate: bool,
    pub(super) init: BtdInit,
    /// Each with its mode, or for all.
    pub(super) constraints: Vec<(Option<usize>, AnyConstraint)>,
}

impl Default for BtdOptions {
    fn default() -> Self {
        Self {
            control: Control::default(),
            search: Search::default(),
            method: FitMethod::Auto,
            accelerate: true,
            init: BtdInit::Auto,
            constraints: Vec::new(),
        }
    }
}

impl BtdOptions {
    linked_setters!();

    /// Sets the start: a [`BtdInit`], or a reference to a model of any scalar type.
    pub fn init(mut self, init: impl Into<BtdInit>) -> Self {
        self.init = init.into();
        self
    }

    /// Constrains a mode's factor: for block terms, those of all terms side by side. The core of a term
    /// of ranks `(L, L, 1)` is diagonal and not negative, and others are free.
    ///
    /// It may not be a penalty. One mode must be left free in scale: for such a term, one of its first two.
    pub fn constrain(mut self, mode: usize, constraint: impl Into<AnyConstraint>) -> Self {
        self.constraints.push((Some(mode), constraint.into()));
        self
    }

    /// Constrains every mode.
    pub fn constrain_all(mut self, constraint: impl Into<AnyConstraint>) -> Self {
        self.constraints.push((None, constraint.into()));
        self
    }
}
