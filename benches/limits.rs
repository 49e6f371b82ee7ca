//! Measures the machine's peak arithmetic and memory speed on all threads, and prints them as JSON.

use std::hint::black_box;
use std::time::Instant;

use pulp::{Arch, Simd, WithSimd};

/// Independent sums: enough to hide the latency of a multiply-add, and few enough for 16 registers.
const CHAINS: usize = 12;
/// Well beyond any cache.
const BYTES: usize = 1 << 30;
/// A core reads memory fastest from several places at once.
const STREAMS: usize = 4;

/// Returns the floating-point operations that it did.
struct Arithmetic;

impl WithSimd for Arithmetic {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        const STEPS: usize = 10_000_000;
        let (a, b) = black_box((simd.splat_f64s(0.5), simd.splat_f64s(1.0)));
        let mut sums = black_box([a; CHAINS]);
        for _ in 0..STEPS {
            for sum in &mut sums {
                *sum = simd.mul_add_e_f64s(*sum, a, b);
            }
        }
        black_box(sums);
        (2 * STEPS * CHAINS * S::F64_LANES) as f64
    }
}

/// Returns the bytes that it read.
struct Reading<'a>(&'a [f64]);

impl WithSimd for Reading<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (vectors, _) = S::as_simd_f64s(self.0);
        let len = vectors.len() / STREAMS;
        let mut sums = [simd.splat_f64s(0.0); STREAMS];
        for i in 0..len {
            for (stream, sum) in sums.iter_mut().enumerate() {
                *sum = simd.add_f64s(*sum, vectors[stream * len + i]);
            }
        }
        black_box(sums);
        size_of_val(self.0) as f64
    }
}

/// The best of several rates, in billions a second, with `work` running on every thread.
fn best_rate(work: impl Fn(usize) -> f64 + Sync) -> f64 {
    let rate = |_| {
        let began = Instant::now();
        let total: f64 = rayon::broadcast(|thread| work(thread.index())).iter().sum();
        total / began.elapsed().as_secs_f64() / 1e9
    };
    (0..10).map(rate).fold(0.0, f64::max)
}

fn main() -> polyad::Result<()> {
    let threads = rayon::current_num_threads();
    let mut data = polyad::Tensor::<f64>::zeros(&[threads, BYTES / 8 / threads])?.into_array();
    data.fill(1.0);
    let shares: Vec<&[f64]> = data
        .rows()
        .into_iter()
        .filter_map(|row| row.to_slice())
        .collect();

    let gflops = best_rate(|_| Arch::new().dispatch(Arithmetic));
    let gigabytes = best_rate(|thread| Arch::new().dispatch(Reading(shares[thread])));
    println!(
        r#"{{"threads": {threads}, "gflops": {gflops:.1}, "gigabytes_per_second": {gigabytes:.1}}}"#
    );
    Ok(())
}
