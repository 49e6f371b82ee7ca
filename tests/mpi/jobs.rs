//! What each rank runs. Every rank makes the whole of a small tensor, to compare with.

use std::fmt::Debug;
use std::fs;
use std::ops::ControlFlow;
use std::time::Duration;

use polyad::constraint::{L1, NonNegative, Smooth};
use polyad::distributed::{self, AnyDistributed, Cluster, Distributed, Grid};
use polyad::io::{self, ReadOptions};
use polyad::synthetic::Planted;
use polyad::*;

const SHAPE: [usize; 3] = [13, 9, 7];

type Solver = fn(&Distributed<f64>, usize, CpdOptions) -> Result<Fit<Cpd<f64>>>;

fn job(work: impl FnOnce(&Cluster)) {
    distributed::run(|cluster| {
        work(cluster);
        Ok(())
    })
    .unwrap();
}

fn assert_refused<T: Debug>(result: Result<T>, words: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

/// The usual grid, and then uneven blocks with empty ones among them.
fn grids(ranks: usize) -> Vec<Grid> {
    let cuts: [&[usize]; 3] = match ranks {
        1 => return vec![Grid::new(&SHAPE, 1).unwrap()],
        2 => [&[0, 13], &[0, 9], &[0, 1, 7]],
        3 => [&[0, 13], &[0, 7, 7, 9], &[0, 7]],
        _ => [&[0, 0, 13], &[0, 9], &[0, 2, 7]],
    };
    vec![
        Grid::new(&SHAPE, ranks).unwrap(),
        Grid::with_cuts(cuts.map(Vec::from).into()).unwrap(),
    ]
}

fn spread<T: Scalar>(cluster: &Cluster, grid: Grid, x: &Tensor<T>) -> Distributed<T> {
    let block = grid.block(cluster.rank()).unwrap();
    Distributed::dense(
        cluster,
        grid,
        x.view()
            .slice_each_axis(|along| block[along.axis.0].clone().into()),
    )
    .unwrap()
}

fn noisy<T: Scalar>() -> Tensor<T> {
    Planted::new(&SHAPE, 3).noise(0.1).generate().unwrap().0
}

fn sweeps(count: usize) -> CpdOptions {
    CpdOptions::default()
        .init(Init::Random)
        .max_iters(count)
        .tolerance(0.0)
}

fn assert_alike<T: Scalar>(found: Fit<Cpd<T>>, wanted: Fit<Cpd<T>>, tolerance: f64, what: &str) {
    let distance = found
        .model
        .relative_error(&wanted.model.to_tensor().unwrap())
        .unwrap();
    let difference = (found.report.relative_loss - wanted.report.relative_loss).abs();
    assert!(
        distance < tolerance && difference < tolerance,
        "{what}: {distance:e} {difference:e}"
    );
}

fn compare<T: Scalar>(shared: &Distributed<T>, whole: &impl Data<Elem = T>, tolerance: f64) {
    macro_rules! check {
        ($($solver:ident($options:expr)),*) => {$(
            let what = format!("{} {} {:?}", stringify!($solver($options)), shared.kind(), shared.grid());
            assert_alike($solver(shared, 3, $options).unwrap(), $solver(whole, 3, $options).unwrap(), tolerance, &what);
        )*};
    }
    check!(
        cpd_als(sweeps(8)),
        cpd_als(sweeps(5).ridge(0.01).starts(2)),
        cpd_nls(sweeps(3)),
        cpd_gd(sweeps(4)),
        cpd(sweeps(8))
    );
    check!(cpd_ao_admm(sweeps(4).constrain(1, Smooth::new(0.1))));
}

/// The inner iterations of a constrained update end by the rows that a rank has, so the paths differ a little.
fn compare_converged(shared: &Distributed<f64>, whole: &impl Data<Elem = f64>) {
    let options = || {
        sweeps(250)
            .constrain_all(NonNegative)
            .constrain(0, L1::new(0.05))
    };
    assert_alike(
        cpd_ao_admm(shared, 2, options()).unwrap(),
        cpd_ao_admm(whole, 2, options()).unwrap(),
        1e-9,
        "ADMM",
    );
    assert_alike(
        cpd_hals(shared, 2, options()).unwrap(),
        cpd_hals(whole, 2, options()).unwrap(),
        1e-9,
        "HALS",
    );
}

#[test]
#[ignore = "runs under mpirun"]
fn solvers() {
    job(|cluster| {
        let (dense, bump) = (noisy::<f64>(), |i: usize, centre: f64| {
            (-(i as f64 - centre).powi(2) / 6.0).exp()
        });
        let peaks = |i: &[usize]| {
            [1.0, 5.0]
                .map(|centre| i.iter().map(|&i| bump(i, centre)).product::<f64>())
                .iter()
                .sum::<f64>()
        };
        let positive = Tensor::from_fn(&SHAPE, |i| peaks(i) + 0.01 * dense[i].abs()).unwrap();
        let sparse =
            SparseTensor::from_dense(&dense.view().mapv(|x| if x.abs() > 0.03 { x } else { 0.0 }))
                .unwrap();

        for grid in grids(cluster.ranks()) {
            let block = grid.block(cluster.rank()).unwrap();
            let own = sparse
                .iter()
                .filter(|(index, _)| index.iter().zip(&block).all(|(i, range)| range.contains(i)));
            compare(
                &Distributed::sparse(cluster, grid.clone(), own).unwrap(),
                &sparse,
                1e-10,
            );
            compare(&spread(cluster, grid.clone(), &dense), &dense, 1e-10);
            compare_converged(&spread(cluster, grid, &positive), &positive);
        }
        let (grid, complex) = (
            Grid::new(&SHAPE, cluster.ranks()).unwrap(),
            noisy::<Complex32>(),
        );
        compare(&spread(cluster, grid.clone(), &complex), &complex, 1e-3);
        let shared = spread(cluster, grid, &dense);
        for options in [CpdOptions::default(), sweeps(3).init(Init::Svd)] {
            assert_alike(
                cpd(&shared, 3, options.clone()).unwrap(),
                cpd(&dense, 3, options).unwrap(),
                1e-6,
                "other starts",
            );
        }
    });
}

fn compare_truncations<T: Scalar>(cluster: &Cluster, whole: &Tensor<T>, truncation: Truncation) {
    for grid in grids(cluster.ranks()) {
        let shared = spread(cluster, grid, whole);
        let direct = [
            mlsvd(&shared, truncation.clone(), MlsvdOptions::default()),
            mlsvd(whole, truncation.clone(), MlsvdOptions::default()),
        ];
        let options = TuckerOptions::default().max_iters(3).tolerance(0.0);
        let refined = [
            tucker_als(&shared, truncation.clone(), options.clone()),
            tucker_als(whole, truncation.clone(), options),
        ];
        for [found, wanted] in [direct, refined].map(|pair| pair.map(Result::unwrap)) {
            assert_eq!(found.model.ranks(), wanted.model.ranks());
            assert!(
                found
                    .model
                    .relative_error(&wanted.model.to_tensor().unwrap())
                    .unwrap()
                    < 1e-11
            );
            assert!((found.report.relative_error - wanted.report.relative_error).abs() < 1e-12);
        }
    }
}

#[test]
#[ignore = "runs under mpirun"]
fn truncations() {
    job(|cluster| {
        compare_truncations(cluster, &noisy::<f64>(), Truncation::ranks([3, 3, 2]));
        compare_truncations(cluster, &noisy::<Complex64>(), Truncation::max_error(0.08));
        let (graded, _) = Planted::new(&SHAPE, 3)
            .weights(&[1e100, 1e95, 1e90])
            .generate::<Complex64>()
            .unwrap();
        compare_truncations(cluster, &graded, Truncation::max_error(1e-12));
    });
}

#[test]
#[ignore = "runs under mpirun"]
fn files() {
    job(|cluster| {
        // Each rank writes its own copy, so that none reads one that is still being written.
        let (dense, path) = (noisy::<f64>(), |name: &str| {
            format!("{}.{name}", cluster.rank())
        });
        let open =
            |name: &str| Distributed::<f64>::read(cluster, path(name), ReadOptions::default());
        let model = Planted::new(&SHAPE, 2).seed(1).model::<f64>().unwrap();
        let assert_holds = |shared: Distributed<f64>, whole: &Tensor<f64>| {
            assert!(
                (model.relative_error(&shared).unwrap() / model.relative_error(whole).unwrap()
                    - 1.0)
                    .abs()
                    < 1e-12
            );
        };
        for array in [
            dense.clone(),
            dense
                .view()
                .t()
                .as_standard_layout()
                .into_owned()
                .reversed_axes()
                .into(),
        ] {
            io::write_npy(path("npy"), &array).unwrap();
            let shared = open("npy").unwrap();
            assert!(shared.own_entry_count() * cluster.ranks() < dense.len() * 5 / 4);
            let errors = [
                mlsvd(&shared, [2, 2, 2], MlsvdOptions::default()),
                mlsvd(&dense, [2, 2, 2], MlsvdOptions::default()),
            ];
            let [found, wanted] = errors.map(|fit| fit.unwrap().report.relative_error);
            assert!((found - wanted).abs() < 1e-12);
            assert_holds(shared, &dense);
        }

        io::write(path("tns"), &dense, io::WriteOptions::default()).unwrap();
        let lines = fs::read_to_string(path("tns")).unwrap();
        for text in [
            lines.clone(),
            format!("\u{feff}# note\n3 819\n13 9 7\n{lines}").replace('\n', "\r\n"),
            lines.replace('\n', "\r"),
        ] {
            fs::write(path("tns"), text).unwrap();
            assert_holds(open("tns").unwrap(), &dense);
        }

        // Most entries lie in the first rows, and the cuts follow them.
        let skewed: String = (0..3000)
            .map(|n| format!("{} {} 1\n", n * n / 9000, n % 50))
            .collect();
        fs::write(path("tns"), format!("{skewed}0 0 1\n")).unwrap();
        let shared = open("tns").unwrap();
        assert!(
            shared.own_entry_count().abs_diff(3000 / cluster.ranks()) < 100
                && shared.notices().len() == 1
        );
        fs::write(path("tns"), format!("{skewed}1 x 1\n")).unwrap();
        assert_refused(
            open("tns"),
            &[
                &format!("rank {}", cluster.ranks() - 1),
                "line 3001",
                "\"x\"",
            ],
        );
        fs::write(path("tns"), format!("{skewed}1 1 2j\n")).unwrap();
        assert!(matches!(
            distributed::read_any(cluster, path("tns"), ReadOptions::default()),
            Ok(AnyDistributed::Complex64(_))
        ));
        io::write(path("npy.gz"), &dense, io::WriteOptions::default()).unwrap();
        assert_refused(open("npy.gz"), &["unpack"]);
    });
}

#[test]
#[ignore = "runs under mpirun"]
fn traffic() {
    job(|cluster| {
        // The long mode is cut, so no two ranks touch the same row of its factor.
        let sent = |len: usize| {
            let x = Tensor::<f64>::random(&[len, 6, 5], 0).unwrap();
            let shared = spread(cluster, Grid::new(x.shape(), 2).unwrap(), &x);
            let total = |solver: Solver, options: CpdOptions| {
                let before = cluster.bytes_sent();
                solver(&shared, 4, options.accelerate(false)).unwrap();
                cluster.bytes_sent() - before
            };
            let non_negative = |count| sweeps(count).constrain_all(NonNegative);
            [
                total(cpd_als, sweeps(3)) - total(cpd_als, sweeps(2)),
                total(cpd_ao_admm, non_negative(3)) - total(cpd_ao_admm, non_negative(2)),
                total(cpd_gd, sweeps(3)) - total(cpd_gd, sweeps(2)),
            ]
        };
        let bytes = sent(4000);
        assert!(
            bytes.iter().all(|bytes| (100..20_000).contains(bytes)),
            "{bytes:?}"
        );
    });
}

#[test]
#[ignore = "runs under mpirun"]
fn agreement() {
    job(|cluster| {
        let (mut x, grid, is_last) = (
            noisy::<f64>(),
            Grid::new(&SHAPE, 3).unwrap(),
            cluster.rank() == 2,
        );
        let (shared, limit) = (
            spread(cluster, grid.clone(), &x),
            if is_last {
                Duration::ZERO
            } else {
                Duration::MAX
            },
        );
        assert_eq!(
            cpd_als(&shared, 2, sweeps(100).time_limit(limit))
                .unwrap()
                .report
                .stop,
            Stop::TimeLimit
        );
        assert_eq!(
            tucker_als(
                &shared,
                [2, 2, 2],
                TuckerOptions::default().time_limit(limit)
            )
            .unwrap()
            .report
            .stop,
            Stop::TimeLimit
        );
        let halt = move |progress: &Progress| {
            if is_last && progress.iterations == 4 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        assert_eq!(
            cpd_nls(&shared, 2, sweeps(100).observer(halt))
                .unwrap()
                .report
                .iterations,
            4
        );

        assert_refused(cpd_sgd(&shared, 2, sweeps(1)), &["distributed"]);
        assert_refused(cpd(&shared, 2, sweeps(1).loss(loss::L1)), &["distributed"]);
        assert_refused(tt_svd(&shared, 0.1), &["distributed"]);
        assert_refused(
            Distributed::dense(cluster, Grid::new(&SHAPE, 1).unwrap(), &x),
            &["blocks is 1"],
        );
        assert_refused(
            Distributed::sparse(cluster, grid.clone(), [([0, 0, 0], 1.0)]),
            &["rank 1", "[0, 0, 0]"],
        );
        assert_refused(
            Distributed::from_entries(cluster, &[2, 2], [([0, cluster.rank()], 1.0)]),
            &["rank 2", "no index 2"],
        );

        x[[12, 8, 6]] = f64::NAN;
        let block = grid.block(cluster.rank()).unwrap();
        let own = x
            .view()
            .slice_each_axis(|along| block[along.axis.0].clone().into())
            .to_owned();
        assert_refused(
            Distributed::dense(cluster, grid, own),
            &["rank 2", "[12, 8, 6]", "NaN"],
        );
    });
    assert_refused(distributed::run(|_| Ok(())), &["MPI has ended"]);
}

/// The last rank does something else, while the others begin a long fit.
fn desert(instead: impl FnOnce() -> Result<()>) -> Result<()> {
    distributed::run(|cluster| {
        let shared = spread(
            cluster,
            Grid::new(&SHAPE, cluster.ranks())?,
            &noisy::<f64>(),
        );
        if cluster.rank() + 1 == cluster.ranks() {
            return instead();
        }
        Err(cpd_als(&shared, 2, sweeps(usize::MAX)).unwrap_err())
    })
}

#[test]
#[ignore = "runs under mpirun"]
fn failure() {
    assert_refused(
        desert(|| Err(Error::Other("the disk is full".into()))),
        &["in rank 2, the disk is full"],
    );
}

#[test]
#[ignore = "runs under mpirun"]
fn discord() {
    assert_refused(desert(|| Ok(())), &["out of step"]);
}

#[test]
#[ignore = "runs under mpirun"]
fn panic() {
    desert(|| panic!("a bug")).unwrap_err();
}
