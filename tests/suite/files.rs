//! `.npy` files and model files. NumPy wrote the fixtures, by `tests/fixtures/make.py`.

use std::fs;
use std::path::PathBuf;

use polyad::io::{ReadOptions, read_npy, write_npy};
use polyad::ndarray::{Array2, array, s};
use polyad::synthetic::Planted;
use polyad::{Complex64, Cpd, Scalar, Tensor};
use proptest::prelude::*;

use crate::checks::*;
use crate::formats::natural;

pub fn fixture(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "fixtures", name]
        .iter()
        .collect()
}

/// Gives `read` a file with these contents.
pub fn with_file<T>(contents: impl AsRef<[u8]>, read: impl FnOnce(PathBuf) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    fs::write(&path, contents).unwrap();
    read(path)
}

/// A 2 x 3 x 4 tensor of a function of the position in C order.
pub fn counting<T: Scalar>(entry: impl Fn(f64) -> T) -> Tensor<T> {
    Tensor::from_vec(&[2, 3, 4], (0..24).map(|n| entry(n.into())).collect()).unwrap()
}

#[test]
fn each_element_type_reads_to_its_values_and_its_scalar() {
    let complex = |n: f64| Complex64::new(n, -((n + 12.0) % 24.0));
    let cases = [
        ("f64.npy", "f64", counting(Complex64::from)),
        ("f32_fortran.npy", "f32", counting(Complex64::from)),
        ("complex64.npy", "Complex64", counting(complex)),
        ("complex32_big_endian.npy", "Complex32", counting(complex)),
        ("i16_big_endian.npy", "f64", counting(|n| (n - 12.0).into())),
        ("u8.npy", "f64", counting(|n| (10.0 * n).into())),
        (
            "bool.npy",
            "f64",
            counting(|n| f64::from(n % 3.0 == 0.0).into()),
        ),
    ];
    for (name, scalar, expected) in cases {
        assert_eq!(
            natural(fixture(name), ReadOptions::default()),
            (scalar, expected),
            "{name}"
        );
    }
    let halves = array![0.0, -1.5, 65504.0, 2_f32.powi(-24), f32::INFINITY];
    assert_eq!(read_npy(fixture("f16.npy")).unwrap(), halves.into());
    assert_eq!(
        read_npy(fixture("f32_fortran.npy")).unwrap(),
        counting(Complex64::from)
    );
    assert_refused(
        read_npy::<f64>(fixture("complex64.npy")),
        &["complex", "f64"],
    );
}

#[test]
fn written_files_equal_numpys_byte_for_byte() {
    fn check<T: Scalar>(name: &str) {
        let written = with_file("", |path| {
            write_npy(&path, &read_npy::<T>(fixture(name)).unwrap()).unwrap();
            fs::read(path).unwrap()
        });
        assert_eq!(written, fs::read(fixture(name)).unwrap(), "{name}");
    }
    check::<f64>("f64.npy");
    check::<f32>("f32_fortran.npy");
    check::<Complex64>("complex64.npy");
}

fn round_trips_are_exact<T: Scalar>() {
    let (x, model) = Planted::new(&[3, 4, 5], 2)
        .weights(&[0.1, 0.7])
        .generate::<T>()
        .unwrap();
    let strided = Tensor::from(x.into_array().slice_move(s![..;-1, ..;2, 1..]));
    with_file("", |path| {
        write_npy(&path, &strided).unwrap();
        assert_eq!(read_npy(&path).unwrap(), strided);
        model.save(&path).unwrap();
        assert_eq!(Cpd::load(&path).unwrap(), model);
    });
}

#[test]
fn tensors_and_models_come_back_bit_for_bit() {
    for_each_scalar!(round_trips_are_exact);
}

#[test]
fn models_from_numpy_and_of_format_version_1_are_read() {
    let factor = |size: usize| Array2::from_shape_fn((size, 2), |(i, r)| (2 * i + r) as f64);
    let expected = Cpd::new(array![2.0, -3.0], vec![factor(2), factor(3), factor(4)]).unwrap();
    assert_eq!(Cpd::load(fixture("cpd_numpy.npz")).unwrap(), expected);
    assert_eq!(Cpd::load(fixture("cpd_version_1.npz")).unwrap(), expected);

    let complex = Cpd::<Complex64>::load(fixture("cpd_complex_weights.npz")).unwrap();
    assert_eq!(
        complex.entry(&[1, 1, 1]).unwrap(),
        Complex64::new(-3.0 * 27.0, 2.0 * 8.0)
    );
}

#[test]
fn files_that_are_not_a_model_are_refused() {
    assert_refused(
        Cpd::<f64>::load(fixture("cpd_complex_weights.npz")),
        &["complex"],
    );
    assert_refused(
        Cpd::<f64>::load(fixture("cpd_future.npz")),
        &["cpd_future.npz", "version 99"],
    );
    assert_refused(
        Cpd::<f64>::load(fixture("cpd_gap.npz")),
        &["no array named \"factor_1\""],
    );
    assert_refused(Cpd::<f64>::load(fixture("f64.npy")), &["not a model"]);
    assert_refused(Cpd::<f64>::load(fixture("absent.npz")), &["absent.npz"]);
}

#[test]
fn damaged_and_foreign_arrays_are_refused_with_the_cause() {
    let npy = |descr: &str, shape: &str, data: usize| {
        let header = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': {shape}}}");
        [
            b"\x93NUMPY\x01\x00",
            &(header.len() as u16).to_le_bytes()[..],
            header.as_bytes(),
            &vec![0; data],
        ]
        .concat()
    };
    let cases = [
        (npy("'<f8'", "(2, 3)", 40), "needs 48 bytes, but only 40"),
        (npy("'<f8'", "(2, 3)", 56), "more data"),
        (npy("'<f8'", "(4294967296, 4294967296, 2)", 8), "but only 8"),
        (npy("'<f8'", "(0, 9223372036854775807, 9)", 0), "too large"),
        (npy("'<f8'", "(-1,)", 8), "expected a length"),
        (
            npy("'<f8'", &format!("({})", "1,".repeat(65)), 8),
            "65 modes",
        ),
        (npy("'|O'", "(1,)", 8), "\"|O\""),
        (npy("[('a', '<f8')]", "(1,)", 8), "named fields"),
        (
            b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec(),
            "the limit is 65535",
        ),
        (b"1,2,3\n4,5,6\n".to_vec(), "not a NumPy .npy"),
        (Vec::new(), "empty"),
    ];
    for (contents, cause) in cases {
        assert_refused(with_file(contents, read_npy::<f64>), &["input", cause]);
    }
    assert_refused(read_npy::<f64>(fixture("cpd_numpy.npz")), &["archive"]);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_model_is_refused_or_read_unchanged(place in any::<prop::sample::Index>(), flip in 1..=255_u8) {
        let mut bytes = fs::read(fixture("cpd_version_1.npz")).unwrap();
        *place.get_mut(&mut bytes) ^= flip;
        if let Ok(model) = with_file(bytes, Cpd::<f64>::load) {
            prop_assert_eq!(model, Cpd::load(fixture("cpd_version_1.npz")).unwrap());
        }
    }

    #[test]
    fn a_file_cut_short_is_refused(len in 0..128 + 24 * 8_usize) {
        prop_assert!(with_file(&fs::read(fixture("f64.npy")).unwrap()[..len], read_npy::<f64>).is_err());
    }
}
