//! `polyad tt`.

use clap::Args;
use polyad::{Data, Result, tt_svd};

use crate::flags::{Destination, Size};
use crate::input::{Consumer, Input, Summary};
use crate::output::Output;

/// Compress to a tensor train, with one rank between each mode and the next
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  polyad tt cube.npy --ranks 30,10 --output train.npz
  polyad tt field.npy --max-error 1e-6 --json"
)]
pub struct Arguments {
    #[command(flatten)]
    pub input: Input,

    #[command(flatten)]
    size: Size,

    #[command(flatten)]
    destination: Destination,
}

impl Consumer for Arguments {
    fn consume<X: Data>(&self, data: &X, _: &Summary<'_>, output: &mut Output) -> Result<()> {
        let fit = tt_svd(data, self.size.truncation())?;
        let train = &fit.model;
        output.compression(
            "tensor train",
            train.ranks(),
            train.stored_len(),
            &train.shape(),
        );
        output.report(&fit.report);
        self.destination.save(|path| train.save(path), output)
    }
}
