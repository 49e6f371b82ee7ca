//! Finds tones that lie closer than a Fourier transform can tell, in one and in three dimensions.
//!
//! With a `.npy` file and a number of tones as its arguments, it finds those in that signal.

use std::error::Error;
use std::f64::consts::TAU;

use polyad::apps::harmonics::{HarmonicOptions, Harmonics, retrieve};
use polyad::ndarray::{ArrayD, Dimension, IxDyn};
use polyad::{Complex64, Tensor, io};

/// A frequency and a damping for each mode, and an amplitude.
type Planted<'a> = (&'a [(f64, f64)], f64);

const LENGTH: usize = 64;
/// The first two are 0.4 of a Fourier bin apart.
const CLOSE: [Planted<'_>; 3] = [
    (&[(0.2, 0.002)], 1.0),
    (&[(0.20625, 0.004)], 0.8),
    (&[(0.31, 0.03)], 0.7),
];
/// Two of these agree in the first mode, and two in the last.
const SPATIAL: [Planted<'_>; 3] = [
    (&[(-0.3, 0.0), (0.1, 0.01), (0.25, 0.0)], 1.0),
    (&[(0.12, 0.02), (0.11, 0.0), (0.25, 0.0)], 2.0),
    (&[(0.12, 0.02), (0.16, 0.05), (-0.4, 0.1)], 0.5),
];

fn main() -> Result<(), Box<dyn Error>> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [] => {}
        [file, count] => {
            show(
                file,
                &retrieve(
                    &io::read_npy::<Complex64>(file)?.view(),
                    count.parse()?,
                    HarmonicOptions::default(),
                )?,
            );
            return Ok(());
        }
        _ => return Err("give a .npy file and the number of tones, or nothing".into()),
    }

    println!(
        "Generated data. One Fourier bin of {LENGTH} samples is {} cycles per sample.",
        1.0 / LENGTH as f64
    );
    for (shape, planted) in [(&[LENGTH][..], &CLOSE), (&[6, 7, 5], &SPATIAL)] {
        let found = retrieve(&signal(shape, planted), 3, HarmonicOptions::default())?;
        show(&format!("Without noise, shape {shape:?}"), &found);
        assert!(found.relative_error < 1e-10, "the tones should be exact");
    }
    let noisy = signal(&[LENGTH], &CLOSE)
        + Tensor::<Complex64>::random(&[LENGTH], 0)?.into_array() * Complex64::from(0.02);
    let found = retrieve(&noisy, 3, HarmonicOptions::default())?;
    show(
        "The first again, with noise at 34 dB below the strongest tone",
        &found,
    );

    #[cfg(feature = "plot")]
    {
        use polyad::plot::{Chart, Figure, Series};
        let spectrum = (0..=500)
            .map(|step| 0.1 + 0.0006 * f64::from(step))
            .map(|frequency| {
                let terms = noisy
                    .iter()
                    .zip(0..)
                    .map(|(x, n)| x * Complex64::cis(-TAU * frequency * f64::from(n)));
                (frequency, terms.sum::<Complex64>().norm() / LENGTH as f64)
            });
        let chart = Chart::new("Two tones under one peak")
            .x_label("cycles per sample")
            .y_label("amplitude");
        let chart = chart.series(Series::line("Fourier transform", spectrum).colour(9));
        let chart = chart.series(Series::points(
            "true",
            CLOSE.map(|(modes, size)| (modes[0].0, size)),
        ));
        let tones = found
            .tones
            .iter()
            .map(|tone| (tone.frequencies[0], tone.amplitudes[0].norm()));
        Figure::new([chart.series(Series::points("found", tones).colour(0))])
            .save("harmonic_retrieval.svg")?;
        println!("\nDrawn in harmonic_retrieval.svg");
    }
    Ok(())
}

fn signal(shape: &[usize], tones: &[Planted<'_>]) -> ArrayD<Complex64> {
    ArrayD::from_shape_fn(shape, |index: IxDyn| {
        let exponent = |(&(frequency, damping), &n): (&(f64, f64), &usize)| {
            Complex64::new(-damping, TAU * frequency) * n as f64
        };
        tones
            .iter()
            .map(|(modes, size)| {
                size * modes
                    .iter()
                    .zip(index.slice())
                    .map(exponent)
                    .sum::<Complex64>()
                    .exp()
            })
            .sum()
    })
}

fn show(title: &str, found: &Harmonics) {
    println!("\n{title}: relative error {:.1e}", found.relative_error);
    for tone in &found.tones {
        println!(
            "  frequency {:8.5?}  damping {:7.4?}  amplitude {:.3}",
            tone.frequencies,
            tone.dampings,
            tone.amplitudes[0].norm()
        );
    }
}
