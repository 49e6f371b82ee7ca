//! From a column of labels to the indices of a mode.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::layout::Table;
use super::write::looks_like_formula;
use crate::io::fault::{Fault, Outcome};
use crate::io::text::{Style, parse_real};
use crate::io::{Decimal, Notice, ReadOptions};

/// Numbers and dates are put in order. Other labels keep the order in which they first appear.
pub struct Axis {
    pub labels: Vec<String>,
    /// For each entry.
    pub indices: Vec<u32>,
    pub has_fractions: bool,
}

/// In one Unicode form, and without the apostrophe that keeps a spreadsheet from taking it as a formula.
pub fn clean(label: &str) -> String {
    label
        .strip_prefix('\'')
        .filter(|rest| looks_like_formula(rest))
        .unwrap_or(label)
        .nfc()
        .collect()
}

impl Axis {
    pub fn new(
        table: &Table,
        column: usize,
        mode: usize,
        decimal: Decimal,
        options: &ReadOptions,
        notices: &mut Vec<Notice>,
    ) -> Outcome<Self> {
        let (mut axis, mut seen) = (
            Self {
                labels: Vec::new(),
                indices: Vec::new(),
                has_fractions: false,
            },
            HashMap::new(),
        );
        for (entry, label) in table.column(column).enumerate() {
            if label.is_empty() {
                let reason = format!(
                    "{} has no label; fill it in, or remove the row if it is a total",
                    table.describe(column)
                );
                return Err(Fault::Line(table.line(entry), reason));
            }
            axis.indices.push(*seen.entry(label).or_insert_with(|| {
                axis.labels.push(clean(label));
                axis.labels.len() as u32 - 1
            }));
        }

        let numbers = [decimal, Decimal::Point, Decimal::Comma]
            .into_iter()
            .find_map(|mark| numbers(&axis.labels, mark));
        let merged = if let Some(numbers) = numbers {
            axis.has_fractions = numbers
                .iter()
                .any(|number| number.is_finite() && number.fract() != 0.0);
            // `12.0` is `12`. But `1.10` and `1.1`, or `01` and `1`, may name different things.
            let keys: Vec<(f64, String)> = numbers
                .into_iter()
                .zip(
                    axis.labels
                        .iter()
                        .map(|label| without_zero_fraction(label).into()),
                )
                .collect();
            let alike = ranking(&keys).windows(2).find_map(|pair| {
                let [one, other] = [&keys[pair[0]], &keys[pair[1]]];
                (one.0 == other.0 && one.1 != other.1).then(|| [one.1.clone(), other.1.clone()])
            });
            notices.extend(alike.map(|labels| Notice::SimilarLabels { mode, labels }));
            axis.arrange(&keys)
        } else if let Some(dates) = super::dates::of(&axis.labels, options.dates, notices) {
            axis.arrange(&dates)
        } else {
            let mut first = HashMap::new();
            let places: Vec<usize> = axis
                .labels
                .iter()
                .enumerate()
                .map(|(place, label)| *first.entry(label).or_insert(place))
                .collect();
            axis.arrange(&places);
            notices
                .extend(similar(&axis.labels).map(|labels| Notice::SimilarLabels { mode, labels }));
            None
        };
        notices.extend(merged.map(|labels| Notice::MergedLabels { mode, labels }));
        Ok(axis)
    }

    /// Sorts the labels by their keys, and makes one of those with equal keys. Gives the first such pair.
    fn arrange<Key: PartialOrd>(&mut self, keys: &[Key]) -> Option<[String; 2]> {
        let (mut labels, mut new_index, mut merged) =
            (Vec::<String>::new(), vec![0; keys.len()], None);
        for group in ranking(keys).chunk_by(|&one, &other| keys[one] == keys[other]) {
            group
                .iter()
                .for_each(|&old| new_index[old] = labels.len() as u32);
            labels.push(self.labels[group[0]].clone());
            if let ([one, other, ..], None) = (group, &merged) {
                merged = Some([one, other].map(|&old| self.labels[old].clone()));
            }
        }
        self.indices
            .iter_mut()
            .for_each(|index| *index = new_index[*index as usize]);
        self.labels = labels;
        merged
    }
}

pub fn ranking<Key: PartialOrd>(keys: &[Key]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by(|&one, &other| {
        keys[one]
            .partial_cmp(&keys[other])
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    order
}

/// The labels as numbers, unless one is so long that it would be rounded. One such as `NA` comes last.
fn numbers(labels: &[String], decimal: Decimal) -> Option<Vec<f64>> {
    const EXACT_BELOW: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let number = |label: &String| {
        let unknown = Style {
            decimal,
            missing: &[],
        }
        .is_missing(label)
        .then_some(f64::INFINITY);
        unknown.or_else(|| parse_real(label, decimal).filter(|number| number.abs() < EXACT_BELOW))
    };
    labels
        .iter()
        .map(number)
        .collect::<Option<Vec<f64>>>()
        .filter(|numbers| numbers.iter().any(|number| number.is_finite()))
}

fn without_zero_fraction(label: &str) -> &str {
    let whole = label.trim_end_matches('0').strip_suffix(['.', ',']);
    whole.filter(|whole| !whole.is_empty()).unwrap_or(label)
}

/// The first two labels that differ only in case or spacing.
fn similar(labels: &[String]) -> Option<[String; 2]> {
    let mut seen = HashMap::new();
    labels.iter().find_map(|label| {
        let plain: String = label
            .split_whitespace()
            .flat_map(str::chars)
            .flat_map(char::to_lowercase)
            .collect();
        seen.insert(plain, label)
            .map(|earlier| [earlier.clone(), label.clone()])
    })
}
