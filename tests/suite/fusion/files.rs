//! The files of these models.

use polyad::ndarray::{Array1, Array2, array};
use polyad::synthetic::{block_terms, ragged};
use polyad::{Btd, Complex64, Coupled, Cpd, Parafac2, Paralind, Scalar, Terms};

use crate::checks::{assert_refused, matrix};

fn fixture(name: &str) -> String {
    format!(
        "{}/tests/fixtures/{name}_version_1.npz",
        env!("CARGO_MANIFEST_DIR")
    )
}

#[test]
fn models_come_back_bit_for_bit_and_only_as_their_own_kind() {
    fn check<T: Scalar>() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);

        let terms =
            block_terms::<T>(&[4, 5, 3], &Terms::multilinear([[2, 2, 1], [2, 3, 2]]), 0).unwrap();
        let dependent = Paralind::new(
            vec![matrix::<T>(4, 1, 0), matrix(3, 2, 1)],
            vec![array![[1.0, 0.1]], Array2::eye(2)],
        )
        .unwrap();
        let factors = [
            ("../größe\0 <&>", matrix::<T>(3, 2, 0)),
            ("", matrix(4, 2, 1)),
        ];
        let coupled = Coupled::new(
            factors,
            [("a\n🙂", vec!["", "../größe\0 <&>", ""], Array1::ones(2))],
        )
        .unwrap();
        let slices = ragged::<T>(&[3, 5], &[4, 2], 2, 0).unwrap();
        terms.save(path("terms")).unwrap();
        dependent.save(path("dependent")).unwrap();
        coupled.save(path("coupled")).unwrap();
        slices.save(path("slices")).unwrap();

        assert_eq!(Btd::load(path("terms")).unwrap(), terms);
        assert_eq!(Paralind::load(path("dependent")).unwrap(), dependent);
        assert_eq!(Coupled::load(path("coupled")).unwrap(), coupled);
        assert_eq!(Parafac2::load(path("slices")).unwrap(), slices);
        for name in ["terms", "dependent", "coupled", "slices"] {
            let opens = [
                Btd::<T>::load(path(name)).is_ok(),
                Paralind::<T>::load(path(name)).is_ok(),
                Coupled::<T>::load(path(name)).is_ok(),
                Parafac2::<T>::load(path(name)).is_ok(),
            ];
            assert_eq!(opens.iter().filter(|&&opens| opens).count(), 1);
            assert_refused(Cpd::<T>::load(path(name)), &[name]);
        }
    }
    check::<f32>();
    check::<Complex64>();
}

/// NumPy wrote them from the documented layouts.
#[test]
fn files_of_version_1_open() {
    assert_eq!(
        Btd::<f64>::load(fixture("btd"))
            .unwrap()
            .to_cpd()
            .unwrap()
            .entry(&[1, 1, 1])
            .unwrap()
            .round(),
        130.0
    );
    assert_eq!(
        Paralind::<f64>::load(fixture("paralind"))
            .unwrap()
            .to_cpd()
            .unwrap()
            .entry(&[1, 1])
            .unwrap(),
        14.0
    );
    assert_eq!(
        Coupled::<f64>::load(fixture("coupled"))
            .unwrap()
            .cpd("größe")
            .unwrap()
            .entry(&[1, 0])
            .unwrap(),
        30.0
    );
    assert_eq!(
        Parafac2::<f64>::load(fixture("parafac2"))
            .unwrap()
            .slice(1)
            .unwrap()
            .entry(&[2, 1])
            .unwrap(),
        60.0
    );
}

#[test]
fn a_damaged_file_is_refused_or_read_as_it_was() {
    fn check<M: PartialEq + std::fmt::Debug>(
        name: &str,
        load: impl Fn(&std::path::Path) -> polyad::Result<M>,
    ) {
        let (bytes, file) = (
            std::fs::read(fixture(name)).unwrap(),
            tempfile::NamedTempFile::new().unwrap(),
        );
        let whole = load(fixture(name).as_ref()).unwrap();
        for place in (0..bytes.len()).step_by(3) {
            let mut damaged = bytes.clone();
            damaged[place] ^= 1 << (place % 8);
            std::fs::write(&file, damaged).unwrap();
            assert!(
                load(file.path()).ok().is_none_or(|model| model == whole),
                "{name} at {place}"
            );
        }
    }
    check("btd", |path| Btd::<f64>::load(path));
    check("paralind", |path| Paralind::<f64>::load(path));
    check("coupled", |path| Coupled::<f64>::load(path));
    check("parafac2", |path| Parafac2::<f64>::load(path));
}
