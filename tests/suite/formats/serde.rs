//! Models through serde.

use polyad::{
    Btd, Complex64, Coupled, Cpd, HierarchicalTucker, Parafac2, Paralind, TensorTrain, Tucker,
};
use serde_json::{from_str, to_string};

use crate::files::fixture;

#[test]
fn each_kind_of_model_comes_back() {
    macro_rules! check {
        ($($kind:ident: $name:literal),*) => {$(
            let model = $kind::<f64>::load(fixture(concat!($name, "_version_1.npz"))).unwrap();
            assert_eq!(from_str::<$kind<f64>>(&to_string(&model).unwrap()).unwrap(), model);
        )*};
    }
    check!(Cpd: "cpd", Tucker: "tucker", TensorTrain: "train", HierarchicalTucker: "tree");
    check!(Btd: "btd", Paralind: "paralind", Coupled: "coupled", Parafac2: "parafac2");
}

#[test]
fn version_1_is_read_and_checked() {
    let text = r#"{"arrays":[
        {"name":"format_version","shape":[],"real":[1]},
        {"name":"factor_0","shape":[2,1],"real":[1,2],"imaginary":[0,3]},
        {"name":"factor_1","shape":[1,1],"real":[4]},
        {"name":"weights","shape":[1],"real":[0.5]}]}"#;
    let model: Cpd<Complex64> = from_str(text).unwrap();
    assert_eq!(model.entry(&[1, 0]).unwrap(), Complex64::new(4.0, 6.0));
    assert_eq!(
        from_str::<Cpd<Complex64>>(&to_string(&model).unwrap()).unwrap(),
        model
    );
    assert!(
        from_str::<Cpd<f64>>(text)
            .unwrap_err()
            .to_string()
            .contains("complex")
    );

    for (from, to, cause) in [
        ("[2,1]", "[1,2]", "factor"),
        ("[2,1]", "[9000000000,1]", "2 values"),
        ("[1]}", "[2]}", "version 2"),
    ] {
        let error = from_str::<Cpd<Complex64>>(&text.replace(from, to)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
