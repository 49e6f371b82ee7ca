//! `polyad info`.

use clap::Args;
use polyad::io::Dataset;
use polyad::{Result, Scalar};
use serde_json::Value;

use crate::input::{Consumer, Input};
use crate::output::{Output, number};

/// Describe a data file
#[derive(Args)]
#[command(after_help = "\
Examples:
  polyad info study.mat --variable EEM.data
  polyad info ratings.csv --modes user,film --value rating --json")]
pub struct Arguments {
    #[command(flatten)]
    pub input: Input,
}

impl Consumer for Arguments {
    fn consume<T: Scalar>(&self, data: &Dataset<T>, output: &mut Output) -> Result<()> {
        let (norm, missing) = (data.contents.norm(), data.contents.missing_count());
        let labels = (0..data.shape().len()).map(|mode| data.labels.items_of(mode));
        output.field("labels", labels.collect::<Value>());
        output.field("norm", norm);
        output.line("norm", number(norm));

        // The cells of a huge index space are beyond any integer.
        if missing < u64::MAX as f64 {
            output.field("missing", missing as u64);
            output.line("missing", missing);
        } else {
            output.field("missing", missing);
            output.line("missing", number(missing));
        }
        Ok(())
    }
}
