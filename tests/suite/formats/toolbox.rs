//! The text of the Tensor Toolbox and of GenTen.

use polyad::Cpd;

use super::{cells, notices, plain, read};
use crate::checks::*;
use crate::files::with_file;

pub const KTENSOR: &str =
    "// by GenTen\nktensor\n2\n2 1\n2\n1 10\nfacmatrix\n2\n2 2\n1 2\n3 4\nmatrix\n2\n1 2\n5 6\n";

#[test]
fn each_kind_has_its_own_order_of_values() {
    let values = |text: &str| {
        cells(&read(text, plain()).unwrap())
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
    };
    assert_eq!(
        values("tensor\r\n2\r\n2 2\r\n1\r\n2\r\n3\r\n4e+000"),
        [1.0, 3.0, 2.0, 4.0]
    );
    assert_eq!(values("matrix\n2\n2 2\n1 2\n3 4\n"), [1.0, 2.0, 3.0, 4.0]);
    assert_eq!(values(KTENSOR), [125.0, 255.0]);
    assert_eq!(
        values("sptensor indices-start-at-zero\n1\n3\n1\n1 7\n"),
        [0.0, 7.0, 0.0]
    );
    assert_eq!(
        with_file(KTENSOR, Cpd::<f64>::load).unwrap().weights()[1],
        10.0
    );
    assert!(notices(&read("sptensor\n1\n3\n1\n1 7\n", plain()).unwrap()).contains("`index_base`"));
}

#[test]
fn values_must_match_their_header() {
    assert_refused(
        read("tensor\n2\n2 2\n1\n2\n3\n", plain()),
        &["needs 4 values", "has 3"],
    );
    assert_refused(
        read("tensor\n1\n2\n1\n2\n3\n", plain()),
        &["line 6", "more values"],
    );
    assert_refused(
        read("tensor\n65\n", plain()),
        &["line 2", "order from 1 to 64"],
    );
    assert_refused(
        read(KTENSOR.replace("2 1\n", "3 1\n"), plain()),
        &["mode 0", "[3, 2]"],
    );
}
