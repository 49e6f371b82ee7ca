//! Compression of any kind of data, for other solvers to work on.

use super::layout::Layout;
use super::problem::Problem;
use super::{MlsvdOptions, TuckerOptions};
use crate::error::Result;
use crate::model::{Truncation, Tucker, rescale};
use crate::random::Purpose;
use crate::scalar::Scalar;
use crate::solve::Control;
use crate::tensor::Operand;
use crate::tensor::spectrum::Route;

impl TuckerOptions {
    /// For a compression whose errors a later fit to the data corrects.
    fn rough(self) -> Self {
        self.tolerance(1e-4).max_iters(100)
    }
}

impl MlsvdOptions {
    /// The nearest options for a rough compression of incomplete data.
    pub(crate) fn for_gaps(&self) -> TuckerOptions {
        TuckerOptions::default()
            .rough()
            .seed(self.seed)
            .uncompressed_modes(&self.uncompressed)
    }
}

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
        options.control.restart.elapsed = control.restart.elapsed;
        if effort == Effort::Rough {
            options = options.rough();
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
