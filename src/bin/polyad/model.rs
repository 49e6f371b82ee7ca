//! Reading the model that a command examines.

use std::path::PathBuf;

use clap::Args;
use polyad::{Complex32, Complex64, Cpd, Error, Result, Scalar};

use crate::output::Output;

#[derive(Args)]
pub struct ModelFile {
    /// A CPD, as `polyad cpd --output` saves it
    #[arg(value_name = "MODEL.npz")]
    model: PathBuf,
}

/// A command that works on a model of any scalar type.
pub trait Examiner {
    fn examine<T: Scalar>(&self, model: &Cpd<T>, output: &mut Output) -> Result<()>;
}

impl ModelFile {
    pub fn feed(&self, examiner: &impl Examiner) -> Result<Output> {
        match Cpd::<f64>::load(&self.model) {
            Err(Error::NotReal { .. }) => {
                hand_over::<_, Complex32>(&Cpd::<Complex64>::load(&self.model)?, examiner)
            }
            loaded => hand_over::<_, f32>(&loaded?, examiner),
        }
    }
}

/// A model that single precision holds exactly is examined in it, so that tolerances suit it.
fn hand_over<T: Scalar, Single: Scalar>(
    model: &Cpd<T>,
    examiner: &impl Examiner,
) -> Result<Output> {
    let (mut output, shape) = (Output::default(), model.shape());
    let sizes: Vec<String> = shape.iter().map(usize::to_string).collect();
    output.line(
        "model",
        format_args!("CPD of rank {}, {}", model.rank(), sizes.join(" x ")),
    );
    output.field("shape", shape);
    output.field("rank", model.rank());

    let is_exact = |single: &Cpd<Single>| single.cast().is_ok_and(|back| back == *model);
    match model.cast().ok().filter(is_exact) {
        Some(single) => examiner.examine(&single, &mut output)?,
        None => examiner.examine(model, &mut output)?,
    }
    Ok(output)
}
