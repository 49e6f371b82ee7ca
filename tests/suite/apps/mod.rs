//! The applications, against planted truths and published figures.

mod learning;
mod moments;
#[cfg(feature = "io")]
mod real_data;
mod recommending;
mod signals;
mod sizes;

use polyad::Tensor;
use polyad::ndarray::Array2;

fn gaussian(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    Tensor::random(&[rows, columns], seed)
        .unwrap()
        .unfold(0)
        .unwrap()
}

fn share_right(found: &[usize], wanted: &[usize]) -> f64 {
    assert_eq!(found.len(), wanted.len());
    found
        .iter()
        .zip(wanted)
        .filter(|(found, wanted)| found == wanted)
        .count() as f64
        / wanted.len() as f64
}
