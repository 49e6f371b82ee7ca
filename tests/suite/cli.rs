use std::process::{Command, Output};

use polyad::{Cpd, io};
use serde_json::Value;

use crate::amino::PATH as AMINO;
use crate::files::fixture;

fn polyad(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_polyad"))
        .args(arguments)
        .output()
        .unwrap()
}

/// Runs `polyad cpd FILE` with options given as one string, and parses all that it prints.
pub fn cpd_json(file: &str, options: &str, paths: &[&str]) -> Value {
    let options: Vec<&str> = options.split(' ').collect();
    let output = polyad(&[&["cpd", file, "--json"], &options[..], paths].concat());
    assert!(output.status.success(), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn a_fit_is_reported_saved_and_resumed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.npz");
    let path = path.to_str().unwrap();

    let plain = "--rank 3 --method als --no-accelerate --tolerance 0 --max-iters 10";
    let first = cpd_json(AMINO, &format!("{plain} --init svd --output"), &[path]);
    let error = first["relative_error"].as_f64().unwrap();
    assert_eq!(format!("{:.7}", 1.0 - error), "0.9334888");
    assert_eq!(
        (&first["iterations"], &first["stop"]),
        (&10.into(), &"iteration_limit".into())
    );
    assert!(first["warnings"].is_array() && first["seconds"].as_f64().unwrap() > 0.0);

    let saved = Cpd::<f64>::load(path)
        .unwrap()
        .relative_error(&io::read_npy(AMINO).unwrap());
    assert!((saved.unwrap() - error).abs() < 1e-12);
    let second = cpd_json(AMINO, &format!("{plain} --init"), &[path]);
    assert_eq!(
        format!("{:.7}", 1.0 - second["relative_error"].as_f64().unwrap()),
        "0.9604549"
    );
}

#[test]
fn the_seed_the_starts_and_the_ridge_reach_the_solver() {
    let error = |options: &str| {
        cpd_json(AMINO, &format!("--rank 3 --method als {options}"), &[])["relative_error"].as_f64()
    };
    assert_ne!(error("--max-iters 1"), error("--max-iters 1 --seed 1"));
    assert!(error("--max-iters 1 --starts 20") < error("--max-iters 1"));
    assert!(error("--ridge 1e4") > error("--ridge 0"));
}

#[test]
fn the_file_decides_the_scalar() {
    for (name, scalar) in [
        ("f32_fortran.npy", "f32"),
        ("u8.npy", "f64"),
        ("complex64.npy", "Complex64"),
    ] {
        assert_eq!(
            cpd_json(fixture(name).to_str().unwrap(), "--rank 2", &[])["scalar"],
            scalar
        );
    }
}

#[test]
fn the_summary_is_readable_and_nothing_else_is_printed() {
    let output = polyad(&["cpd", AMINO, "--rank", "3"]);
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(
        text.contains("5 x 201 x 61") && text.contains("0.0250485") && text.contains("converged"),
        "{text}"
    );
    assert!(output.stderr.is_empty());
}

#[test]
fn errors_go_to_standard_error_with_a_failing_status() {
    let cases: [(&[&str], &str); 5] = [
        (&["absent.npy", "--rank", "3"], "absent.npy"),
        (&[AMINO, "--rank", "0"], "rank is 0"),
        (
            &[AMINO, "--rank", "3", "--tolerance", "-1"],
            "tolerance is -1",
        ),
        (
            &[AMINO, "--rank", "3", "--init", "sdv"],
            "auto, random, svd",
        ),
        (
            &[AMINO, "--rank", "3", "--output", "absent/model.npz"],
            "absent/model.npz",
        ),
    ];
    for (arguments, cause) in cases {
        let output = polyad(&[&["cpd", "--json"], arguments].concat());
        assert!(!output.status.success() && output.stdout.is_empty());
        assert!(
            String::from_utf8_lossy(&output.stderr).contains(cause),
            "{output:?}"
        );
    }
}
