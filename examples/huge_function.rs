//! Decomposes a tensor of 10^12 cells, which would take 8 TB to store, from a function.
//!
//! ```sh
//! cargo run --release --example huge_function
//! ```

use polyad::synthetic::Planted;
use polyad::{CpdOptions, FnTensor, cpd_sgd};

const SHAPE: [usize; 3] = [10_000; 3];
const RANK: usize = 5;

fn main() -> polyad::Result<()> {
    // The solver sees only the function. A simulation could stand in its place.
    let truth = Planted::new(&SHAPE, RANK).model::<f64>()?;
    let (weights, [a, b, c]) = (
        truth.weights(),
        [0, 1, 2].map(|mode| &truth.factors()[mode]),
    );
    let x = FnTensor::new(&SHAPE, |i| {
        (0..RANK)
            .map(|r| weights[r] * a[[i[0], r]] * b[[i[1], r]] * c[[i[2], r]])
            .sum::<f64>()
    })?;

    let fit = cpd_sgd(&x, RANK, CpdOptions::default())?;
    println!("{}", fit.report);
    println!(
        "match with the truth {:.12}",
        fit.model.match_to(&truth)?.score
    );
    Ok(())
}
