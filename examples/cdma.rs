//! Decodes six users who share four chips, without knowing their codes or channels.

use polyad::apps::cdma::{Constellation, detect, detect_informed};
use polyad::ndarray::{Array2, Array3, s};
use polyad::{Complex64, Cpd, CpdOptions, Result, Tensor};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const USERS: usize = 6;
const CHIPS: usize = 4;
const ANTENNAS: usize = 4;
const SYMBOLS: usize = 150;
const PILOTS: usize = 8;
const FRAMES: u64 = 20;

fn main() -> Result<()> {
    println!(
        "Generated data: {USERS} users of QPSK, {CHIPS} chips, {ANTENNAS} antennas, {FRAMES} frames of {SYMBOLS} symbols."
    );
    println!(
        "The informed receiver knows the codes and channels. The blind one knows {PILOTS} pilots a frame.\n"
    );
    println!("signal to noise  bit errors: blind  informed");

    let mut rows = Vec::new();
    for decibels in [0.0, 3.0, 6.0, 9.0, 12.0, 15.0] {
        let mut rates = [0.0; 2];
        for frame in 0..FRAMES {
            let found = bit_error_rates(decibels, frame)?;
            rates = [0, 1].map(|receiver| rates[receiver] + found[receiver] / FRAMES as f64);
        }
        println!("{decibels:>12} dB  {:>17.5}  {:>8.5}", rates[0], rates[1]);
        rows.push((decibels, rates));
    }
    assert!(
        rows[5].1[0] < 2e-3,
        "the blind receiver should decode at 15 dB"
    );

    #[cfg(feature = "plot")]
    {
        use polyad::plot::{Chart, Figure, Series};
        let line = |name: &str, receiver: usize| {
            Series::line(name, rows.iter().map(|row| (row.0, row.1[receiver]))).with_markers()
        };
        let chart = Chart::new("Six users on four chips")
            .x_label("signal to noise (dB)")
            .y_label("bit error rate")
            .log_y();
        Figure::new([chart.series(line("blind", 0)).series(line("informed", 1))])
            .save("cdma.svg")?;
        println!("\nDrawn in cdma.svg");
    }
    Ok(())
}

/// Of the blind and of the informed receiver, on one frame.
fn bit_error_rates(decibels: f64, frame: u64) -> Result<[f64; 2]> {
    let (qpsk, mut random) = (Constellation::qpsk(), ChaCha8Rng::seed_from_u64(frame));
    let sent = Array2::from_shape_simple_fn((SYMBOLS, USERS), || random.random_range(0..4_usize));
    let codes = Array2::from_shape_simple_fn((CHIPS, USERS), || {
        Complex64::cis(random.random_range(0.0..std::f64::consts::TAU))
    });
    let fading = Tensor::<Complex64>::random(&[ANTENNAS, USERS], frame)?;
    let channels = Array2::from_shape_fn((ANTENNAS, USERS), |(i, user)| fading[[i, user]]);

    let factors = vec![
        channels.clone(),
        codes.clone(),
        sent.mapv(|symbol| qpsk.points()[symbol]),
    ];
    let (clean, noise) = (
        Cpd::from_factors(factors)?.to_tensor()?,
        Tensor::<Complex64>::random(&[ANTENNAS, CHIPS, SYMBOLS], FRAMES + frame)?,
    );
    let level = clean.norm() / noise.norm() * 10_f64.powf(-decibels / 20.0);
    let received = Array3::from_shape_fn((ANTENNAS, CHIPS, SYMBOLS), |(i, j, k)| {
        clean[[i, j, k]] + level * noise[[i, j, k]]
    });

    let options = CpdOptions::default()
        .tolerance(1e-5)
        .max_iters(100)
        .starts(2);
    let blind = detect(&received, &qpsk, &sent.slice(s![..PILOTS, ..]), options)?.symbols;
    let informed = detect_informed(&received, &qpsk, &channels, &codes)?;
    Ok([blind, informed].map(|found| {
        let wrong = (found ^ &sent)
            .slice(s![PILOTS.., ..])
            .mapv(usize::count_ones)
            .sum();
        f64::from(wrong) / (2 * USERS * (SYMBOLS - PILOTS)) as f64
    }))
}
