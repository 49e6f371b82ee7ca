//! `polyad check`.

use clap::Args;
use polyad::diagnostics::degeneracy;
use polyad::uniqueness::{Condition, KruskalRank, UniquenessOptions, check};
use polyad::{Cpd, Result, Scalar};
use serde_json::{Value, json};

use crate::model::{Examiner, ModelFile};
use crate::output::Output;
use crate::structure::symmetry;

/// Say whether a model's components are the only ones that give its tensor
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  polyad check model.npz
  polyad check covariances.npz --symmetric '0,1*' --json"
)]
pub struct Arguments {
    #[command(flatten)]
    pub model: ModelFile,

    /// Unit columns are dependent if their least singular value is below this [default: 1e-8, or 1e-5 in single precision]
    #[arg(long, value_name = "T")]
    tolerance: Option<f64>,

    /// The multiplications that the costly tests may take; 1e9 is about a second [default: 1e9]
    #[arg(long, value_name = "W")]
    max_work: Option<f64>,

    /// Compare only with models in which mode B has the conjugate of mode A's factor
    #[arg(long, value_name = "A,B*", value_parser = conjugates)]
    symmetric: Option<[usize; 2]>,
}

fn conjugates(text: &str) -> Result<[usize; 2], &'static str> {
    match symmetry(text)
        .ok()
        .as_ref()
        .map(|[plain, starred]| (&plain[..], &starred[..]))
    {
        Some((&[a], &[b])) => Ok([a, b]),
        _ => Err("expected a mode and its conjugate, as in 0,1*"),
    }
}

impl Examiner for Arguments {
    fn examine<T: Scalar>(&self, model: &Cpd<T>, output: &mut Output) -> Result<()> {
        let mut options = UniquenessOptions::default();
        options = self
            .tolerance
            .into_iter()
            .fold(options, UniquenessOptions::tolerance);
        options = self
            .max_work
            .into_iter()
            .fold(options, UniquenessOptions::max_work);
        options = self
            .symmetric
            .into_iter()
            .fold(options, |options, [a, b]| options.hermitian(a, b));
        let answer = check(model, options)?;

        let ranks: Vec<String> = answer
            .kruskal_ranks
            .iter()
            .map(KruskalRank::to_string)
            .collect();
        output.line("verdict", answer.verdict);
        output.line("because", answer.reason());
        if let Some(margin) = answer.margin {
            output.line(
                "margin",
                format_args!("{margin:.1e}, at a tolerance of {:e}", answer.tolerance),
            );
        }
        output.line("Kruskal ranks", ranks.join(", "));
        output.line("random factors", answer.generic);

        let bounds =
            |rank: &KruskalRank| json!({"at_least": rank.at_least, "at_most": rank.at_most});
        output.field("verdict", answer.verdict.name());
        output.field("condition", answer.condition.as_ref().map(Condition::name));
        output.field("reason", answer.reason());
        output.field("margin", answer.margin);
        output.field("tolerance", answer.tolerance);
        output.field("ran_out_of_work", answer.ran_out_of_work);
        output.field(
            "kruskal_ranks",
            answer.kruskal_ranks.iter().map(bounds).collect::<Value>(),
        );
        output.field("generic_verdict", answer.generic.verdict.name());
        for components in degeneracy(model).diverging {
            output.warn(format_args!("components {components:?} nearly cancel, so the data may have no best fit of this rank"));
        }
        Ok(())
    }
}
