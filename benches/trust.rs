//! The times of the uniqueness checker, the bound and rank selection, and how often the rank is right.

use std::hint::black_box;
use std::time::Instant;

use polyad::crb::{CrbOptions, Noise, bound};
use polyad::synthetic::Planted;
use polyad::uniqueness::{UniquenessOptions, check};
use polyad::{CpdAuto, CpdOptions, Decomposer, Result, rank};

/// The result, and the least seconds of two runs.
fn timed<T>(work: impl Fn() -> Result<T>) -> Result<(T, f64)> {
    let began = Instant::now();
    black_box(work()?);
    let (first, began) = (began.elapsed(), Instant::now());
    Ok((work()?, first.min(began.elapsed()).as_secs_f64()))
}

fn checker() -> Result<()> {
    println!("| shape | rank | verdict | time |\n|---|---|---|---|");
    let cases: [(&[usize], usize); 7] = [
        (&[100; 3], 50),
        (&[100; 3], 120),
        (&[100; 3], 200),
        (&[12; 3], 16),
        (&[10, 10, 60], 60),
        (&[20; 5], 200),
        (&[5; 8], 200),
    ];
    for (shape, rank) in cases {
        let model = Planted::new(shape, rank).model::<f64>()?;
        let (answer, seconds) = timed(|| check(&model, UniquenessOptions::default()))?;
        println!(
            "| {shape:?} | {rank} | {} | {seconds:.3} s |",
            answer.verdict
        );
    }
    Ok(())
}

fn bounds() -> Result<()> {
    println!("\n| shape | rank | time | peak memory |\n|---|---|---|---|");
    let cases: [(&[usize], usize); 5] = [
        (&[1000; 3], 20),
        (&[100_000, 317, 7], 13),
        (&[61; 5], 17),
        (&[1000; 3], 40),
        (&[5000, 3000], 200),
    ];
    let alone = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .expect("a thread");
    for (shape, rank) in cases {
        let model = Planted::new(shape, rank).model::<f64>()?;
        let work = || bound(&model, Noise::Gaussian(1.0), CrbOptions::default());
        // The count is of one thread's allocations.
        let bytes =
            alone.install(|| allocation_counter::measure(|| drop(black_box(work()))).bytes_max);
        println!(
            "| {shape:?} | {rank} | {:.3} s | {} MB |",
            timed(work)?.1,
            bytes / 1_000_000
        );
    }
    Ok(())
}

fn shared_passes() -> Result<()> {
    println!(
        "\n| shape | true rank | one by one | together | speed-up | worst ratio of errors |\n|---|---|---|---|---|---|"
    );
    let (ranks, method) = (
        Vec::from_iter(1..=8),
        CpdAuto::new(CpdOptions::default().tolerance(1e-6)),
    );
    for (shape, rank) in [
        (&[250; 3][..], 5),
        (&[1500, 101, 37], 3),
        (&[41, 53, 47, 59], 7),
        (&[80; 3], 4),
    ] {
        let (x, _) = Planted::new(shape, rank)
            .cosine(0.5)
            .noise(0.3)
            .generate::<f64>()?;
        let (apart, slow) = timed(|| {
            ranks
                .iter()
                .map(|&rank| method.decompose(&x, rank))
                .collect::<Result<Vec<_>>>()
        })?;
        let (together, quick) = timed(|| method.decompose_each(&x, &ranks))?;
        let ratios = together
            .iter()
            .zip(apart)
            .map(|(a, b)| a.report.relative_error / b.report.relative_error);
        println!(
            "| {shape:?} | {rank} | {slow:.2} s | {quick:.2} s | {:.1}x | {:.5} |",
            slow / quick,
            ratios.fold(0.0, f64::max)
        );
    }
    Ok(())
}

/// Ranks 1 to 8 in turn at 10 dB, chosen from 1 to 10 with the default options.
fn selection() -> Result<()> {
    println!("\n| shape | cosine | right | time for each |\n|---|---|---|---|");
    for (shape, cosine) in [
        (&[20; 3][..], None),
        (&[10; 3], None),
        (&[40, 25, 4], None),
        (&[7, 6, 8, 5], None),
        (&[30; 3], Some(0.5)),
    ] {
        let (began, mut right) = (Instant::now(), 0);
        for seed in 0..100 {
            let planted = Planted::new(shape, 1 + seed % 8)
                .noise(0.1_f64.sqrt())
                .seed(seed as u64);
            let (x, truth) = cosine
                .into_iter()
                .fold(planted, Planted::cosine)
                .generate::<f64>()?;
            right += usize::from(
                rank::select(&x, 1..=10, CpdOptions::default())?.suggested == Some(truth.rank()),
            );
        }
        let cosine = cosine.map_or("random".into(), |cosine| cosine.to_string());
        println!(
            "| {shape:?} | {cosine} | {right} of 100 | {:.2} s |",
            began.elapsed().as_secs_f64() / 100.0
        );
    }
    Ok(())
}

/// It prints the tables that the arguments name, or all.
fn main() -> Result<()> {
    type Table = fn() -> Result<()>;
    let tables: [(&str, Table); 4] = [
        ("checker", checker),
        ("bounds", bounds),
        ("shared-passes", shared_passes),
        ("selection", selection),
    ];
    let named: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let mut wanted = tables
        .into_iter()
        .filter(|(name, _)| named.is_empty() || named.iter().any(|word| word == name));
    wanted.try_for_each(|(_, table)| table())
}
