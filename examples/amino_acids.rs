//! Finds the compounds in five mixtures from their fluorescence alone.
//!
//! Each compound adds its concentration times its emission spectrum times its excitation spectrum
//! to the data, so a CPD of rank 3 separates the three. See `data/README.md` for the source.

use polyad::ndarray::ArrayView1;
use polyad::{CpdOptions, cpd_als, io};

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/amino.npy");

/// The wavelengths of index 0, in nanometres. The steps are 1 nm.
const FIRST_EMISSION: usize = 250;
const FIRST_EXCITATION: usize = 240;

/// Approximate emission and excitation maxima in water, in nanometres.
const COMPOUNDS: [(&str, usize, usize); 3] = [
    ("tryptophan", 350, 280),
    ("tyrosine", 303, 274),
    ("phenylalanine", 282, 257),
];

fn main() -> polyad::Result<()> {
    let x = io::read_npy::<f64>(DATA)?;
    println!("samples x emission x excitation: {:?}", x.shape());

    let fit = cpd_als(&x, 3, CpdOptions::default())?;
    println!("{}", fit.report);
    println!("fit {:.5}\n", 1.0 - fit.report.relative_error);

    println!("compound        emission  excitation  relative amount in each sample");
    let factors = fit.model.factors();
    for r in 0..fit.model.rank() {
        let emission = FIRST_EMISSION + peak(factors[1].column(r));
        let excitation = FIRST_EXCITATION + peak(factors[2].column(r));
        let scores = factors[0].column(r);
        let amounts = &scores / scores[peak(scores)];
        let name = nearest_compound(emission, excitation);
        println!("{name:<15} {emission:>5} nm {excitation:>8} nm  {amounts:5.2}");
    }

    #[cfg(feature = "plot")]
    {
        let labels = polyad::Labels::default()
            .name(0, "sample")
            .name(1, "emission (nm)")
            .name(2, "excitation (nm)");
        let labels = labels
            .items(1, (FIRST_EMISSION..).take(x.shape()[1]))
            .items(2, (FIRST_EXCITATION..).take(x.shape()[2]));
        polyad::plot::components(&fit.model, &labels)?.save("amino_acids.svg")?;
        println!("\nDrawn in amino_acids.svg");
    }
    Ok(())
}

fn peak(values: ArrayView1<'_, f64>) -> usize {
    (0..values.len())
        .max_by(|&i, &j| values[i].total_cmp(&values[j]))
        .unwrap_or(0)
}

fn nearest_compound(emission: usize, excitation: usize) -> &'static str {
    let distance =
        |(_, em, ex): &(&str, usize, usize)| em.abs_diff(emission) + ex.abs_diff(excitation);
    COMPOUNDS
        .into_iter()
        .min_by_key(distance)
        .map_or("unknown", |(name, ..)| name)
}
