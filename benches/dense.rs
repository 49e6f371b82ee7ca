//! Dense ALS and MTTKRP over shapes, ranks, scalars and layouts.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use polyad::products::mttkrp;
use polyad::synthetic::Planted;
use polyad::{Complex32, Complex64, CpdOptions, Scalar, Tensor, cpd_als};

/// Times `iterations` plain sweeps, leaving out the set-up and the first sweeps.
fn sweeps<T: Scalar>(c: &mut Criterion, name: &str, make: impl Fn() -> Tensor<T>, rank: usize) {
    const UNTIMED: usize = 2;
    let mut data = None;
    c.bench_function(&format!("sweep/{name}/rank {rank}"), |bencher| {
        let x = &*data.get_or_insert_with(&make);
        bencher.iter_custom(|iterations| {
            let (sender, times) = std::sync::mpsc::channel();
            let options = CpdOptions::default().accelerate(false).tolerance(0.0);
            let options =
                options
                    .max_iters(UNTIMED + iterations as usize)
                    .observer(move |progress| {
                        sender
                            .send(progress.elapsed)
                            .expect("the receiver is waiting");
                        std::ops::ControlFlow::Continue(())
                    });
            black_box(cpd_als(x, rank, options).expect("the problem is valid"));
            let times: Vec<Duration> = times.try_iter().collect();
            times[times.len() - 1] - times[UNTIMED - 1]
        });
    });
}

fn random<T: Scalar>(shape: &[usize]) -> Tensor<T> {
    Tensor::random(shape, 0).expect("the tensor fits in memory")
}

fn shapes(c: &mut Criterion) {
    let cases: [(&[usize], usize); 12] = [
        (&[300, 300, 300], 16),
        (&[200, 200, 200], 64),
        (&[60, 60, 60, 60], 16),
        (&[2000, 100, 30], 10),
        (&[5, 201, 61], 3),
        (&[251, 317, 199], 17),
        (&[251, 317, 199], 3),
        (&[256, 256, 256], 32),
        (&[150, 150, 150], 100),
        (&[2000, 2000, 3], 7),
        (&[7, 50_000, 31], 13),
        (&[13, 11, 17, 19, 7, 23], 9),
    ];
    for (shape, rank) in cases {
        sweeps(c, &format!("{shape:?}"), || random::<f64>(shape), rank);
    }
}

fn scalars_and_layouts(c: &mut Criterion) {
    const SHAPE: [usize; 3] = [300, 300, 300];
    sweeps(c, "f32", || random::<f32>(&SHAPE), 16);
    sweeps(c, "Complex32", || random::<Complex32>(&SHAPE), 16);
    sweeps(c, "Complex64", || random::<Complex64>(&SHAPE), 16);
    sweeps(
        c,
        "Fortran",
        || Tensor::from(random::<f64>(&SHAPE).into_array().reversed_axes()),
        16,
    );
}

fn single_passes(c: &mut Criterion) {
    let (x, model) = Planted::new(&[300, 300, 300], 16)
        .generate::<f64>()
        .expect("the recipe is valid");
    for mode in 0..3 {
        c.bench_function(&format!("mttkrp/mode {mode}"), |b| {
            b.iter(|| mttkrp(&x, model.factors(), mode))
        });
    }
    c.bench_function("relative_error", |b| b.iter(|| model.relative_error(&x)));
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    targets = shapes, scalars_and_layouts, single_passes
}
criterion_main!(benches);
