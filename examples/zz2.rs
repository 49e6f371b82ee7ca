fn main() {
    polyad::Cpd::<f64>::load("tests/fixtures/cpd_numpy.npz")
        .unwrap()
        .save("tests/fixtures/cpd_version_1.npz")
        .unwrap();
}
