//! Kruskal ranks and compound matrices.

use polyad::ndarray::{Array2, Axis, array, s};
use polyad::products::khatri_rao;
use polyad::uniqueness::{UniquenessOptions, compound, kruskal_rank};
use polyad::{Complex64, Scalar};
use proptest::prelude::*;

use super::brute_force::eigen;
use super::repeat_column;
use crate::checks::{assert_refused, distance, epsilon, matrix, seeded};

fn exact<T: Scalar>(matrix: &Array2<T>) -> Option<usize> {
    kruskal_rank(matrix, UniquenessOptions::default())
        .unwrap()
        .exact()
}

fn rank_of(matrix: &Array2<f64>) -> usize {
    let values = eigen(matrix.t().dot(matrix)).0;
    let largest = values.fold(0.0, |max: f64, &value| max.max(value));
    values
        .iter()
        .filter(|&&value| value > 1e-13 * largest)
        .count()
}

proptest! {
    #![proptest_config(seeded(150))]

    /// Small integers make many dependent sets.
    #[test]
    fn the_kruskal_rank_is_that_of_trying_every_set(rows in 1..=6_usize, columns in 1..=7_usize, spread in 1..=3_u8, seed in 0..999_u64) {
        let a = matrix::<f64>(rows, columns, seed).mapv(|x| (x * f64::from(spread)).round());
        let sets = (1..1_u32 << columns).map(|bits| (0..columns).filter(|r| bits >> r & 1 == 1).collect::<Vec<_>>());
        let dependent = sets.filter(|set| rank_of(&a.select(Axis(1), set)) < set.len());
        let expected = dependent.map(|set| set.len() - 1).min().unwrap_or(columns);
        prop_assert_eq!(exact(&a), Some(expected));

        let hurried = kruskal_rank(&a, UniquenessOptions::default().max_work(200.0)).unwrap();
        prop_assert!((hurried.at_least..=hurried.at_most).contains(&expected));
    }
}

#[test]
fn every_scalar_and_any_scale_of_the_columns_will_do() {
    fn check<T: Scalar>() {
        let mut a = matrix::<T>(5, 9, 0);
        assert_eq!(exact(&a), Some(5));
        let sum = &a.column(1) + &a.column(4) + a.column(6);
        a.column_mut(8).assign(&sum);
        assert_eq!(exact(&a), Some(3));
        repeat_column(&mut a, 2, 3);
        assert_eq!(exact(&a), Some(1));
        a.column_mut(0).fill(T::zero());
        assert_eq!(exact(&a), Some(0));
    }
    for_each_scalar!(check);
    assert_eq!(
        exact(&(matrix::<f64>(2, 3, 0) * array![1e-300, 1.0, 1e300])),
        Some(2)
    );
}

#[test]
fn the_tolerance_decides_what_is_dependent() {
    let a = array![[1.0, 1.0, 0.0], [0.0, 1e-6, 1.0]];
    let loose = kruskal_rank(&a, UniquenessOptions::default().tolerance(1e-5)).unwrap();
    let strict = kruskal_rank(&a, UniquenessOptions::default()).unwrap();
    assert_eq!((loose.exact(), strict.exact()), (Some(1), Some(2)));
    assert!((1e-7..=7.1e-7).contains(&strict.margin), "{strict:?}");
}

#[test]
fn a_search_that_is_too_long_gives_bounds() {
    let hurried = UniquenessOptions::default().max_work(1e7);
    let found = kruskal_rank(&matrix::<f64>(50, 100, 0), hurried.clone()).unwrap();
    assert!(
        (3..50).contains(&found.at_least) && found.at_most == 50,
        "{found:?}"
    );
    // One column more than rows leaves few sets to try.
    assert_eq!(
        kruskal_rank(&matrix::<f64>(99, 100, 0), hurried)
            .unwrap()
            .exact(),
        Some(99)
    );
}

#[test]
fn compounds_multiply_as_their_matrices_do() {
    fn check<T: Scalar>() {
        let (a, b) = (matrix::<T>(5, 4, 0), matrix::<T>(4, 6, 1));
        assert_eq!(compound(&a, 1).unwrap(), a);
        for size in 2..=4 {
            let product = compound(&a, size)
                .unwrap()
                .dot(&compound(&b, size).unwrap());
            assert!(
                distance(&compound(&a.dot(&b), size).unwrap(), &product) < 1e3 * epsilon::<T>()
            );
        }
    }
    for_each_scalar!(check);
}

/// The paper's example: factors of full Kruskal rank, whose product has it in one shape only.
#[test]
fn a_product_of_vandermonde_matrices_can_lose_rank() {
    let powers = |rows, root: f64| {
        Array2::from_shape_fn((rows, 6), |(i, r)| (r as f64 + 1.0).powf(i as f64 / root))
    };
    let product = |i, j| khatri_rao([&powers(i, 1.0), &powers(j, 2.0)]).unwrap();
    assert_eq!(
        (exact(&product(3, 2)), exact(&product(2, 3))),
        (Some(6), Some(5))
    );
}

/// For factors of 4 and 5 rows and rank 7, whatever their values.
#[test]
fn a_product_of_compounds_can_lose_rank_by_its_shape_alone() {
    let [a, b] = [4, 5].map(|rows| compound(&matrix::<f64>(rows, 7, rows as u64), 3).unwrap());
    let product = khatri_rao([&a, &b]).unwrap();
    assert_eq!((product.dim(), rank_of(&product)), ((40, 35), 34));
}

#[test]
fn bad_matrices_and_sizes_are_refused() {
    let (a, options) = (matrix::<Complex64>(40, 60, 0), UniquenessOptions::default);
    assert_refused(compound(&a, 0), &["size of the minors", "40"]);
    assert_refused(compound(&a, 20), &["memory"]);
    assert_refused(
        compound(&(matrix::<f32>(3, 3, 0) * 1e20), 3),
        &["too large"],
    );
    assert_refused(
        kruskal_rank(&a.slice(s![.., ..0]), options()),
        &["length 0"],
    );
    assert_refused(kruskal_rank(&array![[f64::NAN]], options()), &["NaN"]);
    assert_refused(
        kruskal_rank(&a, options().tolerance(f64::NAN)),
        &["tolerance"],
    );
    assert_refused(kruskal_rank(&a, options().max_work(-1.0)), &["work"]);
    assert_refused(
        kruskal_rank(&matrix::<f64>(1, 2001, 0), options()),
        &["2000"],
    );
}
