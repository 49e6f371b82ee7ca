//! Compression of any kind of data, for other solvers to work on.

use super::TuckerOptions;
use super::layout::Layout;
use super::problem::Problem;
use crate::error::Result;
use crate::model::{Truncation, Tucker, rescale};
use crate::random::Purpose;
use crate::scalar::Scalar;
use crate::solve::Control;
use crate::tensor::Operand;
use crate::tensor::spectrum::Route;

/// A later fit to the data corrects what Tucker-ALS leaves at this tolerance.
pub const ROUGH_TOLERANCE: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Exact,
    Rough,
}

/// By the MLSVD, or if entries are missing, by Tucker-ALS under the caller's seed and limits.
pub fn compress<T: Scalar>(
    data: &dyn Operand<T>,
    truncation: &Truncation,
    effort: Effort,
    control: &Control,
) -> Result<Tucker<T>> {
    if data.gaps().is_some() {
        let mut options = TuckerOptions::default().seed(control.seed);
        (options.control.time_limit, options.control.cancel) =
            (control.time_limit, control.cancel.clone());
        if effort == Effort::Rough {
            options = options.tolerance(ROUGH_TOLERANCE);
        }
        return Ok(Problem::new(data, truncation, &options)?.solve()?.model);
    }

    let layout = Layout::new(data, truncation, &[])?;
    let mut projector = data.projector(layout.scale.gain)?;
    let (sequential, route) = (
        projector.shrinks(),
        if effort == Effort::Exact {
            Route::Exact
        } else {
            Route::Rough
        },
    );
    let (factors, _) = layout.singular_vectors(
        &mut *projector,
        sequential,
        route,
        &mut control.random(Purpose::Start),
    )?;
    let mut model = layout.project(&mut *projector, factors)?;
    rescale(&mut model.core.view_mut(), -2.0 * layout.scale.gain.log2())?;
    Ok(model)
}
