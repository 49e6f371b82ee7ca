//! Seeded damage to a file of each format.

use std::fs;

use polyad::io::{self, ReadOptions};
use polyad::{Complex64, Cpd};
use proptest::prelude::*;
use proptest::sample::Index;

use super::plain;
use super::toolbox::KTENSOR;
use crate::checks::*;
use crate::files::{fixture, with_file};

fn samples() -> Vec<(Vec<u8>, ReadOptions)> {
    let named = [
        ("mixed_v4.mat", "sparse"),
        ("mixed_v6.mat", "sparse_complex"),
        ("mixed_v6.mat", "study"),
        ("mixed_v7.mat", "complex"),
        ("mixed_v73.mat", "study"),
        ("mixed_v73.mat", "sparse"),
        ("toolbox.mat", "S"),
        ("toolbox.mat", "K"),
    ];
    let whole = [
        "dataset.mat",
        "csc.npz",
        "arrays.npz",
        "longdouble.npy",
        "counting.tns",
        "two_members.tns.gz",
    ];
    let table =
        "Title\nshop;day;mass\n\"Oslo\";01.02.2024;1,5\nRome;02.02.2024;NA\nRome;01.02.2024;-2e3\n";
    let files = named
        .map(|(file, name)| (file, plain().variable(name)))
        .into_iter()
        .chain(whole.map(|file| (file, plain())));
    let texts = [KTENSOR, "tensor\n2\n2 2\n1\n2\n3\n4\n", table].map(|text| (text.into(), plain()));
    files
        .map(|(file, options)| (fs::read(fixture(file)).unwrap(), options))
        .chain(texts)
        .collect()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn damage_gives_finite_data_or_an_error_in_little_memory(
        edits in prop::collection::vec((any::<Index>(), prop_oneof![any::<u8>(), Just(0), Just(255), b'0'..=b'9']), 1..4),
        cut in prop::option::weighted(0.1, any::<Index>()),
    ) {
        for (mut bytes, options) in samples() {
            edits.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
            bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
            let peak = with_file(&bytes, |path| peak_bytes(|| {
                if let Ok(data) = io::read::<Complex64>(&path, options.clone()) {
                    assert!(data.contents.kind() == "dense" || !data.contents.norm().is_nan());
                    data.labels.check(data.shape()).unwrap();
                }
                drop(Cpd::<Complex64>::load(&path));
            }));
            prop_assert!(peak < 32 << 20, "{peak}");
        }
    }
}
