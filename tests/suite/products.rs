use polyad::ndarray::{Array1, Array2, s};
use polyad::products::{hadamard, khatri_rao, kronecker, mttkrp, outer};
use polyad::{Complex64, Cpd, Scalar, Tensor};
use proptest::prelude::*;

use crate::checks::*;

fn unfoldings_and_mttkrps_agree<T: Scalar>(shape: &[usize], rank: usize) {
    let factors: Vec<_> = (0..)
        .zip(shape)
        .map(|(seed, &size)| matrix::<T>(size, rank, seed))
        .collect();
    let model = Tensor::from(expand(&Cpd::from_factors(factors.clone()).unwrap()));
    let (x, ones) = (
        Tensor::<T>::random(shape, 9).unwrap(),
        Array2::ones((1, rank)),
    );

    for mode in 0..shape.len() {
        let others = factors
            .iter()
            .enumerate()
            .filter(|(n, _)| *n != mode)
            .map(|(_, a)| a);
        let product = khatri_rao(others.chain([&ones])).unwrap();
        assert_close(
            &factors[mode].dot(&product.t()),
            &model.unfold(mode).unwrap(),
        );
        let expected = x.unfold(mode).unwrap().dot(&product.mapv(T::conj));
        assert_close(&mttkrp(&x, &factors, mode).unwrap(), &expected);
    }
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn mttkrp_is_the_unfolding_times_the_khatri_rao_product(shape in shapes(), rank in 1..20_usize) {
        for_each_scalar!(unfoldings_and_mttkrps_agree, &shape, rank);
    }

    #[test]
    fn the_products_obey_their_laws(i in 1..6_usize, j in 1..6_usize, k in 1..5_usize, r in 1..5_usize) {
        let (a, b) = (matrix::<Complex64>(i, k, 0), matrix::<Complex64>(j, k + 1, 1));
        let (c, d) = (matrix::<Complex64>(k, r, 2), matrix::<Complex64>(k + 1, r, 3));
        let (left, columns) = (kronecker(&a, &b).unwrap(), khatri_rao([&c, &d]).unwrap());

        assert_close(&left.dot(&kronecker(&c, &d).unwrap()), &kronecker(&a.dot(&c), &b.dot(&d)).unwrap());
        assert_close(&left.dot(&columns), &khatri_rao([&a.dot(&c), &b.dot(&d)]).unwrap());
        assert_close(&columns.t().dot(&columns), &hadamard(&c.t().dot(&c), &d.t().dot(&d)).unwrap());
        let first = outer([c.column(0), d.column(0)]).unwrap();
        assert_close(&first.view().flatten(), &columns.slice(s![.., 0]));
    }
}

#[test]
fn bad_operands_are_named() {
    let (a, b) = (matrix::<f64>(2, 3, 0), matrix::<f64>(4, 2, 0));
    assert_refused(khatri_rao([&a, &b]), &["matrix 1", "[4, 2]", "[4, 3]"]);
    assert_refused(khatri_rao(&[] as &[Array2<f64>]), &["number of matrices"]);
    assert_refused(hadamard(&a, &b), &["[4, 2]", "[2, 3]"]);
    assert_refused(mttkrp(&a, [&a], 0), &["number of factors"]);
    assert_refused(mttkrp(&a, [&a, &b], 0), &["factor 1", "[3, 3]"]);
    assert_refused(mttkrp(&a, [&a, &a], 2), &["mode 2"]);

    let long = Array1::<f64>::ones(100_000);
    assert_refused(outer([&long; 5]), &["memory"]);
    let square = matrix::<f64>(1000, 1000, 0);
    assert_refused(kronecker(&square, &square), &["8.0 TB"]);
}
