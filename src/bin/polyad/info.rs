//! `polyad info`.

use clap::Args;
use polyad::{Data, Result};

use crate::input::{Consumer, Input, Summary};
use crate::output::{Output, number};

/// Describe a data file
#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub input: Input,
}

impl Consumer for Arguments {
    fn consume<X: Data>(&self, _: &X, summary: &Summary<'_>, output: &mut Output) -> Result<()> {
        let (norm, missing) = ((summary.norm)(), (summary.missing)());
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
