//! Sets the error of the Gauss-Newton fit beside the Cramér-Rao bound, as the noise falls.
//!
//! No unbiased estimate can beat the bound. Least squares reaches it once the noise is small.

use polyad::crb::{CrbOptions, Noise, align, bound};
use polyad::synthetic::Planted;
use polyad::{CpdOptions, Result, Tensor, cpd_nls};

const SHAPE: [usize; 3] = [8, 9, 10];
const RANK: usize = 3;
const TRIALS: u64 = 200;

fn main() -> Result<()> {
    let (clean, truth) = Planted::new(&SHAPE, RANK).cosine(0.6).generate::<f64>()?;
    let truth = truth.with_weights_spread()?;
    let amplitude = clean.norm() / (clean.len() as f64).sqrt();

    println!("shape {SHAPE:?}, rank {RANK}, {TRIALS} trials a row\n");
    println!("signal to noise  squared error      bound  ratio");
    let mut rows = Vec::new();
    for decibels in [0, 10, 20, 30, 40, 60] {
        let sigma = amplitude * 10_f64.powf(-f64::from(decibels) / 20.0);
        let least = bound(&truth, Noise::Gaussian(sigma), CrbOptions::default())?.total;

        let mut error = 0.0;
        for trial in 0..TRIALS {
            let noise = Tensor::<f64>::random(&SHAPE, trial)?.into_array() * sigma;
            let fit = cpd_nls(&(noise + clean.view()), RANK, CpdOptions::default())?;
            let estimate = align(&fit.model, &truth)?;
            for (found, wanted) in estimate.factors().iter().zip(truth.factors()) {
                error += (found - wanted).pow2().sum() / TRIALS as f64;
            }
        }
        rows.push([f64::from(decibels), error, least]);
        let ratio = error / least;
        println!("{decibels:>12} dB  {error:>13.3e}  {least:>9.3e}  {ratio:.3}");
        assert!(
            decibels < 30 || (ratio - 1.0).abs() < 0.1,
            "the fit should reach the bound"
        );
    }

    #[cfg(feature = "plot")]
    {
        polyad::plot::error_against_bound("signal to noise (dB)", &rows)
            .save("crb_monte_carlo.svg")?;
        println!("\nDrawn in crb_monte_carlo.svg");
    }
    Ok(())
}
