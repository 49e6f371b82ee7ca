//! What a command has to say, for people and for programs.

use polyad::{Report, Scalar, Stage};
use serde_json::{Map, Value, json};

use crate::input::Summary;

#[derive(Default)]
pub struct Output {
    fields: Map<String, Value>,
    lines: Vec<String>,
    warnings: Vec<String>,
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

    /// Adds text with a blank line before it, and no label.
    pub fn paragraph(&mut self, text: impl std::fmt::Display) {
        self.lines.push(format!("\n{text}"));
    }

    pub fn warn(&mut self, warning: impl std::fmt::Display) {
        self.warnings.push(warning.to_string());
    }

    pub fn is_empty(&self) -> bool {
        self.fields.is_empty()
    }

    /// Adds what every command says of its data.
    pub fn data<T: Scalar>(&mut self, summary: &Summary<'_>) {
        let Summary {
            shape,
            kind,
            entries,
            ..
        } = *summary;
        let sizes: Vec<String> = shape.iter().map(usize::to_string).collect();
        self.field("shape", shape);
        self.field("scalar", T::name());
        self.field("kind", kind);
        self.field("entries", entries);
        self.line(
            "data",
            format_args!(
                "{}, {}, {kind}, {entries} entries",
                sizes.join(" x "),
                T::name()
            ),
        );
    }

    /// Adds what every compression reports: its ranks, and the values that it stores.
    pub fn compression(
        &mut self,
        model: impl std::fmt::Display,
        ranks: Vec<usize>,
        stored: usize,
        shape: &[usize],
    ) {
        let cells: f64 = shape.iter().map(|&size| size as f64).product();
        self.line("model", format_args!("{model}, ranks {ranks:?}"));
        self.line(
            "stored values",
            format_args!(
                "{stored}, one for every {} cells",
                number(cells / stored as f64)
            ),
        );
        self.field("ranks", ranks);
        self.field("stored", stored);
    }

    pub fn weights(&mut self, weights: Vec<f64>) {
        let shown: Vec<String> = weights.iter().copied().map(number).collect();
        self.line("weights", shown.join(" "));
        self.field("weights", weights);
    }

    /// Adds the methods that were chosen, if any were.
    pub fn stages(&mut self, stages: &[Stage]) {
        if stages.is_empty() {
            return;
        }
        let words: Vec<String> = stages.iter().map(Stage::to_string).collect();
        let object = |stage: &Stage| json!({"method": stage.method, "on_core": stage.on_core, "iterations": stage.iterations});
        self.line("stages", words.join(", "));
        self.field("stages", stages.iter().map(object).collect::<Value>());
    }

    /// Adds what every fit reports.
    pub fn report(&mut self, report: &Report) {
        self.line("relative error", number(report.relative_error));
        if let Some(objective) = report.objective {
            self.line("objective", number(objective));
            self.field("objective", objective);
        }
        if report.error_bound.is_none() {
            self.line(
                "iterations",
                format_args!("{} ({})", report.iterations, report.stop),
            );
        }
        self.line("time", format_args!("{:.1?}", report.elapsed));
        report
            .warnings
            .iter()
            .for_each(|warning| self.warn(warning));

        self.field("relative_error", report.relative_error);
        if let Some(bound) = report.error_bound {
            self.field("error_bound", bound);
            self.field("singular_values", report.singular_values.clone());
        }
        self.field("iterations", report.iterations);
        self.field("stop", report.stop.name());
        self.field("seconds", report.elapsed.as_secs_f64());
    }

    pub fn json(mut self) -> String {
        self.fields.insert("warnings".into(), self.warnings.into());
        Value::Object(self.fields).to_string()
    }

    pub fn text(mut self) -> String {
        for warning in std::mem::take(&mut self.warnings) {
            self.line("warning", warning);
        }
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
