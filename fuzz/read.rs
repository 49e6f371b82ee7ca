//! Feeds any bytes to the readers. The files in the corpus decide which of them is explored.
#![no_main]

use std::sync::LazyLock;

use polyad::io::{self, ReadOptions};
use polyad::{Btd, Coupled, Cpd, HierarchicalTucker, Parafac2, Paralind, TensorTrain, Tucker};
use tempfile::NamedTempFile;

static FILE: LazyLock<NamedTempFile> = LazyLock::new(|| NamedTempFile::new().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    std::fs::write(&*FILE, bytes).unwrap();
    if let Ok(data) = io::read_any(&*FILE, ReadOptions::default()) {
        let _ = data.cast::<f64>().map(|data| data.labels.check(data.shape()).unwrap());
    }
    if bytes.starts_with(b"MATLAB") {
        macro_rules! load {
            ($($model:ident),*) => { $(let _ = $model::<f64>::load(&*FILE);)* };
        }
        load!(Cpd, Tucker, TensorTrain, HierarchicalTucker, Btd, Paralind, Coupled, Parafac2);
    }
});
