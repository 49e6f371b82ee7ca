//! What a command has to say, for people and for programs.

use polyad::Report;
use serde_json::{Map, Value};

#[derive(Default)]
pub struct Output {
    fields: Map<String, Value>,
    lines: Vec<String>,
}

impl Output {
    /// Adds a JSON key.
    pub fn field(&mut self, key: &str, value: impl Into<Value>) {
        self.fields.insert(key.into(), value.into());
    }

    /// Adds a labelled line of text.
    pub fn line(&mut self, label: &str, text: impl std::fmt::Display) {
        self.lines.push(format!("{label:<16}{text}"));
    }

    pub fn shape(&mut self, shape: &[usize], scalar: &str) {
        let sizes: Vec<String> = shape.iter().map(usize::to_string).collect();
        self.field("shape", shape);
        self.field("scalar", scalar);
        self.line("data", format_args!("{}, {scalar}", sizes.join(" x ")));
    }

    /// Adds what every fit reports.
    pub fn report(&mut self, report: &Report) {
        let warnings: Vec<String> = report.warnings.iter().map(ToString::to_string).collect();
        self.line("relative error", number(report.relative_error));
        self.line(
            "iterations",
            format_args!("{} ({})", report.iterations, report.stop),
        );
        self.line("time", format_args!("{:.1?}", report.elapsed));
        warnings
            .iter()
            .for_each(|warning| self.line("warning", warning));

        self.field("relative_error", report.relative_error);
        self.field("iterations", report.iterations);
        self.field("stop", report.stop.name());
        self.field("warnings", warnings);
        self.field("seconds", report.elapsed.as_secs_f64());
    }

    pub fn json(self) -> String {
        Value::Object(self.fields).to_string()
    }

    pub fn text(self) -> String {
        self.lines.join("\n")
    }
}

/// Six significant digits, with an exponent only where it helps.
pub fn number(value: f64) -> String {
    match value.abs().log10().floor() {
        digits @ -3.0..=5.0 => format!("{value:.0$}", (5.0 - digits) as usize),
        _ if value == 0.0 => "0".into(),
        _ => format!("{value:.5e}"),
    }
}
