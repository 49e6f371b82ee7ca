//! `.mat` and `.npz` files. SciPy and hdf5storage wrote the fixtures, by `tests/fixtures/make_archives.py`.

use std::fs;

use polyad::io::{self, Format, Unlisted};
use polyad::ndarray::{Axis, array};
use polyad::{Complex64, Cpd, Tensor};

use super::{cells, natural, notices, plain, read};
use crate::checks::*;
use crate::files::{counting, fixture};

fn variable(file: &str, name: &str) -> (&'static str, Tensor<Complex64>) {
    natural(fixture(file), plain().variable(name))
}

fn sparse(entry: fn(f64) -> Complex64) -> Tensor<Complex64> {
    array![
        [0.0, 1.5, 0.0, 0.0],
        [2.0, 0.0, 0.0, 0.0],
        [0.0, -3.0, 0.0, 0.0]
    ]
    .mapv(entry)
    .into()
}

#[test]
fn each_version_of_matlab_gives_the_same_arrays() {
    let complex = counting(|n| Complex64::new(n, -2.0 * n));
    let files = ["mixed_v6.mat", "mixed_v7.mat", "mixed_v73.mat"];
    for file in &files[..2 + usize::from(cfg!(feature = "mat73"))] {
        assert_eq!(variable(file, "single"), ("f32", counting(Complex64::from)));
        assert_eq!(variable(file, "complex"), ("Complex64", complex.clone()));
        assert_eq!(
            variable(file, "logical"),
            ("f64", counting(|n| f64::from(n % 3.0 == 0.0).into()))
        );
        assert_eq!(variable(file, "sparse"), ("f64", sparse(Complex64::from)));
        for name in ["study.runs{2}", "study.runs", "study"] {
            assert_eq!(
                variable(file, name),
                ("f64", counting(|n| (n - 12.0).into())),
                "{file}"
            );
        }
        let open = |name: &str| io::read::<f64>(fixture(file), plain().variable(name));
        assert_refused(open("study.note"), &["text, not numbers"]);
        assert_refused(
            open("stud"),
            &["no array named \"stud\"", "\"single\" [2, 3, 4]"],
        );
        assert_refused(open("complex"), &["complex", "f64"]);
        assert_refused(
            io::read_any(fixture(file), plain()),
            &["several", "study.runs{2}", "`variable`"],
        );
    }
    assert_eq!(
        variable(files[1], "sparse_complex").1,
        sparse(|x| Complex64::new(0.0, x))
    );
    assert_eq!(
        variable(files[1], "sparse_logical").1,
        sparse(|x| f64::from(x != 0.0).into())
    );
    assert_eq!(
        variable("mixed_v4.mat", "sparse").1,
        sparse(Complex64::from)
    );
    assert_eq!(
        variable("mixed_v4.mat", "complex").1.view(),
        complex.view().index_axis(Axis(0), 1)
    );
}

#[test]
fn the_only_tensor_is_chosen_with_its_labels_whatever_the_file_is_named() {
    let data = read(fs::read(fixture("dataset.mat")).unwrap(), plain()).unwrap();
    assert_eq!(
        (data.format, data.variable.as_deref()),
        (Format::Mat, Some("EEM.data"))
    );
    assert!(notices(&data).contains("only array with three or more modes"));
    assert_eq!(data.labels.items_of(0).unwrap(), ["früh", "spät"]);
    assert_eq!(data.labels.items_of(1).unwrap(), ["250", "252.5", "255"]);
    assert_eq!(
        [0, 1, 2].map(|mode| data.labels.name_of(mode)),
        [Some("shift"), Some("emission"), None]
    );
    assert_eq!(data.contents.into_dense().unwrap(), counting(|n| n));

    assert_eq!(
        natural(fixture("arrays.npz"), plain()).1,
        counting(Complex64::from)
    );
    assert_refused(
        io::read_any(fixture("arrays.npz"), plain().variable("note")),
        &["\"note\"", "<U4"],
    );
    assert_refused(
        io::read_any(fixture("arrays.npz"), plain().delimiter(';')),
        &["`delimiter`", ".npz"],
    );
    assert_refused(
        io::read_any(fixture("tucker_version_1.npz"), plain()),
        &["a model, not data"],
    );
}

#[test]
fn the_tensor_toolboxs_objects_are_tensors() {
    let open = |options: io::ReadOptions| io::read::<f64>(fixture("toolbox.mat"), options).unwrap();
    let list = open(plain().variable("S")).contents.into_sparse().unwrap();
    assert_eq!(list.shape(), [2, 3, 5]);
    assert_eq!(
        list.iter().collect::<Vec<_>>(),
        [(vec![0, 0, 0], 5.0), (vec![1, 2, 3], 6.0)]
    );
    assert_eq!(
        open(plain().variable("S").unlisted(Unlisted::Missing))
            .contents
            .missing_count(),
        28.0
    );

    assert_eq!(
        cells(&open(plain().variable("K"))),
        [6.0, 8.0, 12.0, 16.0].map(Some)
    );
    assert_eq!(
        Cpd::<f64>::load(fixture("toolbox.mat"))
            .unwrap()
            .entry(&[1, 0])
            .unwrap(),
        12.0
    );
}

#[test]
fn scipys_sparse_arrays_and_extended_precision_are_read() {
    assert_eq!(
        natural(fixture("csr.npz"), plain()).1,
        sparse(Complex64::from)
    );
    assert_eq!(
        natural(fixture("csc.npz"), plain()).1,
        sparse(Complex64::from)
    );
    assert_eq!(
        natural(fixture("coo.npz"), plain()).1,
        counting(Complex64::from)
    );
    assert_eq!(
        natural(fixture("longdouble.npy"), plain()),
        ("f64", counting(|n| (n / 3.0).into()))
    );
}

/// A level 5 array with these words after its name, `x`.
fn array(class: u32, shape: [u32; 2], body: &[u32]) -> Vec<u32> {
    let head = [
        6,
        8,
        class,
        0,
        5,
        8,
        shape[0],
        shape[1],
        1 << 16 | 1,
        b'x'.into(),
    ];
    [&[14, 4 * (head.len() + body.len()) as u32], &head[..], body].concat()
}

fn mat(words: &[u32]) -> Vec<u8> {
    let bytes = words.iter().flat_map(|word| word.to_le_bytes());
    format!("{:124}\0\x01IM", "MATLAB")
        .bytes()
        .chain(bytes)
        .collect()
}

#[test]
fn a_header_that_promises_too_much_is_refused_before_allocating() {
    let one = array(6, [1, 1], &[1 << 16 | 2, 7]);
    let nested = |depth: usize| (0..depth).fold(one.clone(), |inner, _| array(1, [1, 1], &inner));
    assert_eq!(
        cells(&read(mat(&nested(32)), plain()).unwrap()),
        [Some(7.0)]
    );

    let cases = [
        (mat(&nested(33)), "limit of 32"),
        (
            mat(&array(6, [40_000, 40_000], &[1 << 16 | 2, 7])),
            "but 1 values",
        ),
        (
            mat(&array(6, [20_000, 20_000], &[9, 3_200_000_000])),
            "promises 3200000000 bytes",
        ),
        (mat(&array(1, [u32::MAX, u32::MAX], &one)), "ends too soon"),
        (mat(&array(16, [1, 1], &[])), "only MATLAB can open"),
        (mat(&[]), "no array of numbers"),
        (
            [0, 40_000, 40_000, 0, 4, 120]
                .map(u32::to_le_bytes)
                .concat(),
            "needs 12800000000 bytes",
        ),
        (b"tensor\n3\n1000 1000 1000\n1 2 3".to_vec(), "too short"),
    ];
    for (contents, cause) in cases {
        assert!(
            peak_bytes(|| assert_refused(read(&contents, plain()), &[cause])) < 1 << 20,
            "{cause}"
        );
    }
}

#[test]
fn a_foreign_file_is_named_for_what_it_is() {
    for (start, advice) in [
        (&b"\x89HDF\r\n\x1a\n"[..], "HDF5"),
        (b"PAR1", "Parquet"),
        (b"# Created by Octave 9\n", "-v7"),
    ] {
        assert_refused(read(start, plain()), &[advice]);
    }
}
