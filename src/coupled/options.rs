//! The options of a coupled fit.

use std::sync::Arc;

use num_complex::Complex64;

use crate::constraint::AnyConstraint;
use crate::linked::{FitMethod, linked_setters};
use crate::model::Coupled;
use crate::scalar::Scalar;
use crate::solve::{Control, Search};

/// Where [`coupled`](crate::coupled()) starts.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum CoupledInit {
    /// A rough CPD of the set of highest order, or the heaviest of those. The other factors are then
    /// fitted to their own sets.
    #[default]
    Auto,
    /// Gaussian factors, or uniform ones if any must not be negative.
    Random,
    /// A model with the same names, sizes and rank. Pass it to [`CoupledOptions::init`].
    Model(AnyCoupled),
}

/// A [`Coupled`] model of any scalar type, held without loss.
#[derive(Clone, Debug, PartialEq)]
pub struct AnyCoupled(pub(super) Arc<Coupled<Complex64>>);

impl<T: Scalar> From<&Coupled<T>> for CoupledInit {
    fn from(model: &Coupled<T>) -> Self {
        Self::Model(AnyCoupled(Arc::new(
            model.cast().expect("every scalar widens"),
        )))
    }
}

/// Options for [`coupled`](crate::coupled()). Setters cannot fail: the solver checks the values.
#[derive(Clone, Debug)]
#[must_use]
pub struct CoupledOptions {
    control: Control,
    search: Search,
    method: FitMethod,
    accelerate: bool,
    pub(super) init: CoupledInit,
    pub(super) ridge: f64,
    /// Each with the name of its factor, or for all.
    pub(super) constraints: Vec<(Option<String>, AnyConstraint)>,
}

impl Default for CoupledOptions {
    fn default() -> Self {
        Self {
            control: Control::default(),
            search: Search::default(),
            method: FitMethod::Auto,
            accelerate: true,
            init: CoupledInit::Auto,
            ridge: 0.0,
            constraints: Vec::new(),
        }
    }
}

impl CoupledOptions {
    linked_setters!();

    /// Sets the start: a [`CoupledInit`], or a reference to a model of any scalar type.
    pub fn init(mut self, init: impl Into<CoupledInit>) -> Self {
        self.init = init.into();
        self
    }

    /// Adds `weight / 2 * |F|^2` to the objective for each factor that may have any scale, with the
    /// weights of the components spread over those so that it is least. A set with no such factor of
    /// its own has the same term on its weights. The default is 0.
    pub fn ridge(mut self, weight: f64) -> Self {
        self.ridge = weight;
        self
    }

    /// Constrains the factor of this name. Several on one factor are [combined](crate::constraint::combine()).
    ///
    /// A penalty sees each column at the norm of its component, over all the modes that it is in.
    pub fn constrain(
        mut self,
        factor: impl Into<String>,
        constraint: impl Into<AnyConstraint>,
    ) -> Self {
        self.constraints
            .push((Some(factor.into()), constraint.into()));
        self
    }

    /// Constrains every factor.
    pub fn constrain_all(mut self, constraint: impl Into<AnyConstraint>) -> Self {
        self.constraints.push((None, constraint.into()));
        self
    }

    pub(super) fn constraints_of(&self, factor: &str) -> Vec<AnyConstraint> {
        let own = self
            .constraints
            .iter()
            .filter(|(name, _)| name.as_ref().is_none_or(|name| name == factor));
        own.map(|(_, constraint)| constraint.clone()).collect()
    }
}
