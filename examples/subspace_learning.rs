//! Shrinks handwritten digits from 8 x 8 pixels to a few numbers that still tell them apart.
//!
//! Even rows train and odd rows test. With `.npy` files of images and of their labels as its arguments, it uses
//! those. See `data/README.md` for the source of the digits.

use std::error::Error;

use polyad::apps::subspace::{Projection, SubspaceOptions};
use polyad::io;
use polyad::ndarray::{Ix3, s};

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data");

fn main() -> Result<(), Box<dyn Error>> {
    let files = match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [images, labels] => [images.clone(), labels.clone()],
        [] => ["digits", "digits_labels"].map(|name| format!("{DATA}/{name}.npy")),
        _ => return Err("give .npy files of images and of labels, or nothing".into()),
    };
    let images = io::read_npy::<f64>(&files[0])?
        .into_array()
        .into_dimensionality::<Ix3>();
    let images = images.map_err(|_| "the images must have the shape samples x rows x columns")?;
    let labels = io::read_npy::<f64>(&files[1])?.into_array();
    if labels.len() != images.dim().0
        || labels.len() < 2
        || labels
            .iter()
            .any(|label| *label < 0.0 || label.fract() != 0.0)
    {
        return Err(
            "each of two or more images needs a label that is a whole number from 0".into(),
        );
    }
    let half = |first: usize| {
        (
            images.slice(s![first..;2, .., ..]),
            labels
                .iter()
                .skip(first)
                .step_by(2)
                .map(|&label| label as usize)
                .collect::<Vec<_>>(),
        )
    };
    let ((train, known), (test, wanted), (count, rows, columns)) = (half(0), half(1), images.dim());
    println!(
        "{count} images of {rows} x {columns} from {}\n\nprojection  nearest neighbour",
        files[0]
    );

    let mut results = Vec::new();
    for ranks in [
        [2, 1],
        [2, 2],
        [3, 2],
        [3, 3],
        [4, 3],
        [5, 4],
        [rows, columns],
    ] {
        let ranks = [ranks[0].min(rows), ranks[1].min(columns)];
        let projection = Projection::fit(&train, &known, &ranks, SubspaceOptions::default())?;
        let right = projection
            .classify(&test)?
            .iter()
            .zip(&wanted)
            .filter(|(found, wanted)| found == wanted)
            .count();
        let percent = 100.0 * right as f64 / wanted.len() as f64;
        println!("{:>6} x {}  {percent:>15.1} %", ranks[0], ranks[1]);
        results.push(((ranks[0] * ranks[1]) as f64, percent, projection));
    }

    #[cfg(feature = "plot")]
    {
        use polyad::plot::{Chart, Figure, Series};
        let accuracy =
            Series::line("", results.iter().map(|result| (result.0, result.1))).with_markers();
        let accuracy = Chart::new("Nearest neighbour")
            .x_label("numbers kept")
            .y_label("right (%)")
            .log_x()
            .series(accuracy);
        let plane = results[0].2.project(&test)?.unfold(0)?;
        let class = |label: usize| {
            let members = plane
                .rows()
                .into_iter()
                .zip(&wanted)
                .filter(|(_, other)| **other == label)
                .take(40);
            Series::points(
                label.to_string(),
                members.map(|(point, _)| (point[0], point[point.len() - 1])),
            )
        };
        let scatter = (0..5)
            .map(class)
            .fold(Chart::new("Five classes in two numbers"), Chart::series);
        Figure::new([accuracy, scatter]).save("subspace_learning.svg")?;
        println!("\nDrawn in subspace_learning.svg");
    }
    Ok(())
}
