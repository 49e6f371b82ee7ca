//! Compresses a stack of images by the MLSVD and by Tucker-ALS, and sets the error against the size.
//!
//! With a file as its argument, it uses that: images x rows x columns, with any further modes in front. See
//! `data/README.md` for the source of the bundled hyperspectral image.

use polyad::apps::compression::compress;
use polyad::io::{self, ReadOptions};
use polyad::{Result, Tensor};

const PINES: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/examples/data/indian_pines_crop.npy"
);
const SHARES: [f64; 6] = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2];

fn main() -> Result<()> {
    let (name, x): (String, Tensor<f64>) = match std::env::args().nth(1) {
        Some(file) => (
            file.clone(),
            io::read(file, ReadOptions::default())?
                .contents
                .into_dense()?,
        ),
        None => (
            "The bundled crop of Indian Pines".into(),
            io::read_npy(PINES)?.permute(&[2, 0, 1])?,
        ),
    };
    println!(
        "{name}: {:?}\n\n   size  error: MLSVD  Tucker-ALS  ranks",
        x.shape()
    );

    let least = (x.shape().iter().sum::<usize>() + 2) as f64 / x.len() as f64;
    let levels = compress(&x, &SHARES.map(|share| share.max(least)))?;
    for level in &levels {
        let errors = [&level.mlsvd, &level.als].map(|fit| fit.report.relative_error);
        println!(
            "{:>5.1} %  {:>12.5}  {:>10.5}  {:?}",
            100.0 * level.share,
            errors[0],
            errors[1],
            level.als.model.ranks()
        );
    }

    #[cfg(feature = "plot")]
    {
        use polyad::plot::{Chart, Figure, Series};
        let percent = |share: f64, error: f64| (100.0 * share, 100.0 * error);
        let direct = Series::line(
            "MLSVD",
            levels
                .iter()
                .map(|level| percent(level.share, level.mlsvd.report.relative_error)),
        );
        let refined = Series::line(
            "Tucker-ALS",
            levels
                .iter()
                .map(|level| percent(level.share, level.als.report.relative_error)),
        );
        let errors = Chart::new("Error against size")
            .x_label("size (%)")
            .y_label("relative error (%)")
            .log_x();
        let mut charts = vec![
            errors
                .series(direct.with_markers())
                .series(refined.with_markers()),
        ];

        // The image a fifth of the way into the stack.
        let image = |x: &Tensor<f64>| {
            let mut view = x.view();
            while view.ndim() > 2 {
                let place = view.shape()[0] / 5;
                view = view.index_axis_move(polyad::ndarray::Axis(0), place);
            }
            Tensor::from(view).unfold(0)
        };
        let original = image(&x)?;
        let (black, white) = original.fold((f64::MAX, f64::MIN), |(low, high), &value| {
            (low.min(value), high.max(value))
        });
        charts.push(Chart::image("original", &original, black, white));
        for level in [&levels[1], &levels[4]] {
            let title = format!("at {:.0} % of the size", 100.0 * level.share);
            charts.push(Chart::image(
                title,
                &image(&level.als.model.to_tensor()?)?,
                black,
                white,
            ));
        }
        Figure::new(charts).save("image_compression.svg")?;
        println!("\nDrawn in image_compression.svg");
    }
    Ok(())
}
