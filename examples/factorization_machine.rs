//! Tells apart classes that no plane can: a disc, and the two pairs of opposite corners around it.
//!
//! Even rows train and odd rows test. With `.npy` files of samples and of their labels as its arguments, it uses
//! those.

use std::error::Error;

use polyad::apps::machine::{Machine, MachineOptions};
use polyad::ndarray::{Array2, s};
use polyad::{Tensor, io};

fn main() -> Result<(), Box<dyn Error>> {
    let (samples, labels) = match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [samples, labels] => {
            println!("Samples from {samples}");
            (
                io::read_npy::<f64>(samples)?.unfold(0)?,
                io::read_npy::<f64>(labels)?
                    .into_array()
                    .into_iter()
                    .collect(),
            )
        }
        [] => generate()?,
        _ => return Err("give .npy files of samples and of labels, or nothing".into()),
    };
    if labels.len() != samples.nrows()
        || labels.len() < 2
        || labels
            .iter()
            .any(|label| *label < 0.0 || label.fract() != 0.0)
    {
        return Err(
            "each of two or more samples needs a label that is a whole number from 0".into(),
        );
    }
    let half = |first: usize| {
        (
            samples.slice(s![first..;2, ..]),
            labels
                .iter()
                .skip(first)
                .step_by(2)
                .map(|&label| label as usize)
                .collect::<Vec<_>>(),
        )
    };
    let ((train, known), (test, wanted)) = (half(0), half(1));

    println!("\ndegree  loss in training  right in the test");
    let mut results = Vec::new();
    for degree in 1..=3 {
        let machine = Machine::fit(&train, &known, degree, 10, MachineOptions::default())?;
        let found = machine.classify(&test)?;
        let percent = 100.0
            * found
                .iter()
                .zip(&wanted)
                .filter(|(found, wanted)| found == wanted)
                .count() as f64
            / wanted.len() as f64;
        println!(
            "{degree:>6}  {:>16.3}  {percent:>15.1} %",
            machine.history().last().unwrap_or(&0.0)
        );
        results.push((
            format!("degree {degree}: {percent:.0} % right"),
            found,
            machine,
        ));
    }

    #[cfg(feature = "plot")]
    {
        use polyad::plot::{Chart, Figure, Series};
        let chart = |(title, found, machine): &(String, Vec<usize>, Machine)| {
            let class = |&label: &usize| {
                let members = test
                    .rows()
                    .into_iter()
                    .zip(found)
                    .take(700)
                    .filter(|(_, other)| **other == label);
                Series::points(
                    format!("taken as class {label}"),
                    members.map(|(x, _)| (x[0], x[1.min(x.len() - 1)])),
                )
            };
            machine.classes().iter().map(class).fold(
                Chart::new(title).x_label("feature 0").y_label("feature 1"),
                Chart::series,
            )
        };
        Figure::new(results.iter().map(chart)).save("factorization_machine.svg")?;
        println!("\nDrawn in factorization_machine.svg");
    }
    Ok(())
}

fn generate() -> polyad::Result<(Array2<f64>, Vec<f64>)> {
    println!("4000 generated samples of 6 features, of which 4 are noise");
    let samples = Tensor::<f64>::random(&[4000, 6], 0)?.unfold(0)?;
    let class = |x: f64, y: f64| {
        if x.hypot(y) < 0.9 {
            0.0
        } else {
            1.0 + f64::from(x * y > 0.0)
        }
    };
    let labels = samples
        .rows()
        .into_iter()
        .map(|sample| class(sample[0], sample[1]))
        .collect();
    Ok((samples, labels))
}
