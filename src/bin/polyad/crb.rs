//! `polyad crb`.

use clap::{Args, ValueEnum};
use polyad::crb::{CrbOptions, Noise, bound};
use polyad::{Cpd, Result, Scalar};
use serde_json::Value;

use crate::model::{Examiner, ModelFile};
use crate::output::{Output, number};
use crate::structure::symmetry;

/// Give the least squared error of any unbiased estimate of a model's factors (the Cramér-Rao bound)
///
/// The model's weights are spread evenly over its modes.
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  polyad crb model.npz --sigma 0.01
  polyad crb model.npz --sigma 0.01 --noise laplace --fixed-modes 2 --json"
)]
pub struct Arguments {
    #[command(flatten)]
    pub model: ModelFile,

    /// The standard deviation of Gaussian noise, or the scale parameter of another kind
    #[arg(long, value_name = "S")]
    sigma: f64,

    /// The kind of noise
    #[arg(long, value_enum, default_value_t = Kind::Gaussian)]
    noise: Kind,

    /// Take the factors of these modes as known
    #[arg(long, value_name = "A,B,..", value_delimiter = ',')]
    fixed_modes: Vec<usize>,

    /// Take it as known that these modes share one factor; a * after a mode gives it the conjugate
    #[arg(long, value_name = "A,B,..", value_parser = symmetry)]
    symmetric: Vec<[Vec<usize>; 2]>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Gaussian,
    Laplace,
    Cauchy,
}

impl Examiner for Arguments {
    fn examine<T: Scalar>(&self, model: &Cpd<T>, output: &mut Output) -> Result<()> {
        let noise = match self.noise {
            Kind::Gaussian => Noise::Gaussian(self.sigma),
            Kind::Laplace => Noise::Laplace(self.sigma),
            Kind::Cauchy => Noise::Cauchy(self.sigma),
        };
        let options = CrbOptions::default().fixed_modes(&self.fixed_modes);
        let options = self
            .symmetric
            .iter()
            .fold(options, |options, [plain, starred]| {
                options.hermitian(plain, starred)
            });
        let found = bound(model, noise, options)?;

        for (mode, columns) in found.per_column.iter().enumerate() {
            let columns: Vec<String> = columns.iter().copied().map(number).collect();
            let text = format_args!(
                "{}, by column {}",
                number(found.per_factor[mode]),
                columns.join(" ")
            );
            output.line(&format!("factor {mode}"), text);
        }
        output.line("total", number(found.total));
        output.field("per_factor", found.per_factor);
        output.field(
            "per_column",
            found
                .per_column
                .iter()
                .map(|columns| columns.to_vec())
                .collect::<Value>(),
        );
        output.field("total", found.total);
        output.field("rank_deficiency", found.rank_deficiency);
        output.field("is_identifiable", found.is_identifiable);
        if !found.is_identifiable {
            output.warn("other factors nearby give the same tensor, and the bound leaves out errors towards them");
        }
        Ok(())
    }
}
