//! Predicts ratings of users x items x months, and picks items for one user.
//!
//! With a `.tns` or `.csv` file of ratings as its argument, it uses those. Every tenth is held out.

use polyad::apps::recommender::{Recommender, RecommenderOptions, Structure};
use polyad::io::{self, ReadOptions, Unlisted};
use polyad::ndarray::{Array2, s};
use polyad::{Observations, Result, Tensor};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SHAPE: [usize; 3] = [400, 150, 24];
const TASTES: usize = 3;
const NOISE: f64 = 0.4;

fn main() -> Result<()> {
    let (ratings, profiles) = match std::env::args().nth(1) {
        Some(file) => {
            println!("Ratings from {file}");
            (
                io::read::<f64>(file, ReadOptions::default().unlisted(Unlisted::Missing))?
                    .contents
                    .into_observations()?,
                None,
            )
        }
        None => {
            println!("Generated ratings, with {TASTES} tastes that drift and noise of {NOISE}");
            generate().map(|(ratings, profiles)| (ratings, Some(profiles)))?
        }
    };
    let part = |held_out: bool| {
        let entries = ratings
            .iter()
            .enumerate()
            .filter(move |(line, _)| (line % 10 == 9) == held_out);
        Observations::from_entries(ratings.shape(), entries.map(|(_, entry)| entry))
    };
    let (train, test, order) = (part(false)?, part(true)?, ratings.shape().len());
    println!(
        "{} ratings of shape {:?}\n\nmodel                    held-out RMSE",
        ratings.len(),
        ratings.shape()
    );

    let plain = RecommenderOptions::default();
    let smooth = if order > 2 {
        plain.clone().smoothness(3.0)
    } else {
        plain.clone()
    };
    let ranks = ratings
        .shape()
        .iter()
        .zip([4, 4, 2].into_iter().chain(std::iter::repeat(1)))
        .map(|(&len, rank)| len.min(rank));
    let rank = if profiles.is_some() { 2 * TASTES } else { 20 };
    let mut models = vec![
        ("biases", Structure::Biases, plain.clone()),
        ("Tucker", Structure::Tucker(ranks.collect()), smooth.clone()),
        ("CPD", Structure::Cpd(rank), plain),
        ("smooth CPD", Structure::Cpd(rank), smooth.clone()),
    ];
    models.extend(profiles.map(|profiles| {
        (
            "with profiles",
            Structure::Cpd(rank),
            smooth.user_features(&profiles, 1.0),
        )
    }));

    let mut results = Vec::new();
    for (name, structure, options) in models {
        let model = Recommender::fit(&train, structure, options)?;
        let rmse = model.rmse(&test)?;
        println!("{name:<24} {rmse:>13.4}");
        results.push((name, rmse, model));
    }
    let (now, (_, _, last)): (Vec<usize>, _) = (
        ratings.shape()[2..].iter().map(|len| len - 1).collect(),
        &results[results.len() - 1],
    );
    println!("\nFor user 0 in the last month:");
    last.top_items(0, &now, 5)?
        .iter()
        .for_each(|(item, rating)| println!("  item {item:>5}  {rating:.2}"));

    #[cfg(feature = "plot")]
    {
        use polyad::plot::{Chart, Figure, Series};
        let chart = Chart::new("Error on held-out ratings")
            .y_label("RMSE")
            .categories(results.iter().map(|result| result.0));
        Figure::new([chart.series(Series::bars("", results.iter().map(|result| result.1)))])
            .save("recommender.svg")?;
        println!("\nDrawn in recommender.svg");
    }
    Ok(())
}

/// Ratings, and a rough profile of each user's tastes.
fn generate() -> Result<(Observations<f64>, Array2<f64>)> {
    let draw = |rows: usize, seed: u64| Tensor::<f64>::random(&[rows, TASTES + 1], seed)?.unfold(0);
    let (users, items, mut random) = (
        draw(SHAPE[0], 0)?,
        draw(SHAPE[1], 1)?,
        ChaCha8Rng::seed_from_u64(0),
    );
    let noise = Tensor::<f64>::random(&[8000], 2)?;
    let entries = noise.view().into_iter().map(|noise| {
        let index @ [user, item, month] = SHAPE.map(|len| random.random_range(0..len));
        let fashion = |taste: usize| 1.0 + 0.7 * (month as f64 / 4.0 + 2.0 * taste as f64).sin();
        let liking: f64 = (0..TASTES)
            .map(|taste| users[[user, taste]] * items[[item, taste]] * fashion(taste))
            .sum();
        let biases = users[[user, TASTES]] + items[[item, TASTES]];
        (
            index,
            (3.0 + 0.3 * biases + 0.4 * liking + NOISE * noise).clamp(0.5, 5.0),
        )
    });
    let profiles = &users + 0.3 * draw(SHAPE[0], 3)?;
    Ok((
        Observations::from_entries(&SHAPE, entries)?,
        profiles.slice(s![.., ..TASTES]).to_owned(),
    ))
}
