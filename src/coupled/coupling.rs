//! Stating a coupled problem.

use std::fmt;

use crate::error::{Error, Result, check_count, check_modes, check_positive};
use crate::model::check_distinct;
use crate::scalar::Scalar;
use crate::tensor::{Data, Operand};

/// Named data sets, each with a name for the factor of each mode. See [`coupled`](crate::coupled()).
///
/// It borrows the data, which may be of any kinds and of one scalar type. Adding a set cannot fail: the
/// solver checks them.
#[must_use]
pub struct Coupling<'a, T: Scalar> {
    pub(super) sets: Vec<Set<'a, T>>,
}

pub struct Set<'a, T> {
    pub name: String,
    pub data: Box<dyn Operand<T> + 'a>,
    factors: Vec<String>,
    pub weight: f64,
}

/// The factors in the order in which they were first named.
pub struct Names {
    /// Each with its length.
    pub factors: Vec<(String, usize)>,
    /// For each set, the place of each mode's factor.
    pub modes: Vec<Vec<usize>>,
}

impl<T: Scalar> Default for Coupling<'_, T> {
    fn default() -> Self {
        Self { sets: Vec::new() }
    }
}

impl<'a, T: Scalar> Coupling<'a, T> {
    /// No data yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a data set of weight 1.
    pub fn with<X: Data<Elem = T> + ?Sized>(
        self,
        name: impl Into<String>,
        data: &'a X,
        factors: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.with_weighted(name, data, factors, 1.0)
    }

    /// Adds a data set whose squared error counts `weight` times. The inverse of its noise's variance is
    /// the usual choice. The inverse of its squared norm gives sets an equal say.
    pub fn with_weighted<X: Data<Elem = T> + ?Sized>(
        mut self,
        name: impl Into<String>,
        data: &'a X,
        factors: impl IntoIterator<Item = impl Into<String>>,
        weight: f64,
    ) -> Self {
        let factors = factors.into_iter().map(Into::into).collect();
        self.sets.push(Set {
            name: name.into(),
            data: data.operand(),
            factors,
            weight,
        });
        self
    }

    pub(super) fn names(&self) -> Result<Names> {
        check_positive("the number of data sets", self.sets.len())?;
        check_distinct("data set", self.sets.iter().map(|set| set.name.as_str()))?;
        let mut names = Names {
            factors: Vec::new(),
            modes: Vec::new(),
        };
        // The set and the mode that first named each factor.
        let mut origins: Vec<(&str, usize)> = Vec::new();
        for set in &self.sets {
            set.check()
                .map_err(|error| error.in_part(format_args!("data set {:?}", set.name)))?;
            let mut modes = Vec::new();
            for (mode, (name, &size)) in set.factors.iter().zip(set.data.shape()).enumerate() {
                let place = names
                    .factors
                    .iter()
                    .position(|(other, _)| other == name)
                    .unwrap_or(origins.len());
                if place == origins.len() {
                    names.factors.push((name.clone(), size));
                    origins.push((&set.name, mode));
                }
                let ((first, first_mode), known) = (origins[place], names.factors[place].1);
                if size != known {
                    let reason = format!(
                        "mode {first_mode} of {first:?} has length {known}, but mode {mode} of {:?} has length {size}",
                        set.name
                    );
                    return Err(Error::incompatible(
                        format_args!("sharing the factor {name:?}"),
                        reason,
                    ));
                }
                modes.push(place);
            }
            names.modes.push(modes);
        }
        Ok(names)
    }
}

impl<T: Scalar> Set<'_, T> {
    fn check(&self) -> Result<()> {
        check_modes(self.data.shape())?;
        check_count(
            "the number of factor names",
            self.factors.len(),
            self.data.shape().len(),
        )?;
        match self.weight > 0.0 && self.weight.is_finite() {
            true => Ok(()),
            false => Err(Error::invalid(
                "the weight",
                self.weight,
                "finite and above 0",
            )),
        }
    }
}

impl<T: Scalar> fmt::Debug for Coupling<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self
            .sets
            .iter()
            .map(|set| (&set.name, (set.data.shape(), &set.factors, set.weight)));
        f.debug_map().entries(entries).finish()
    }
}
