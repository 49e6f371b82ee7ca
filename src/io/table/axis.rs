//! From a column of labels to the indices of a mode.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::layout::Table;
use super::write::looks_like_formula;
use crate::io::fault::{Fault, Outcome};
use crate::io::text::{parse_real, quoted};
use crate::io::{DateOrder, Decimal, Notice, ReadOptions};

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
            axis.has_fractions = numbers.iter().any(|number| number.fract() != 0.0);
            axis.arrange(&numbers)
        } else if let Some(dates) = dates(&axis.labels, options.dates, notices) {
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

fn ranking<Key: PartialOrd>(keys: &[Key]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by(|&one, &other| {
        keys[one]
            .partial_cmp(&keys[other])
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    order
}

/// The labels as numbers, unless one is so long that rounding could make it equal to another.
fn numbers(labels: &[String], mark: Decimal) -> Option<Vec<f64>> {
    const EXACT_BELOW: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let number =
        |label: &String| parse_real(label, mark).filter(|number| number.abs() < EXACT_BELOW);
    labels.iter().map(number).collect()
}

/// From the year down to the second.
type Date = [u32; 6];

fn dates(
    labels: &[String],
    given: Option<DateOrder>,
    notices: &mut Vec<Notice>,
) -> Option<Vec<Date>> {
    let read = |order: DateOrder| {
        labels
            .iter()
            .map(|label| date(label, order))
            .collect::<Option<Vec<Date>>>()
    };
    if let Some(order) = given {
        return read(order);
    }
    let (by_day, by_month) = match (read(DateOrder::DayFirst), read(DateOrder::MonthFirst)) {
        (Some(by_day), Some(by_month)) if ranking(&by_day) != ranking(&by_month) => {
            (by_day, by_month)
        }
        (by_day, by_month) => return by_day.or(by_month),
    };
    // Rows are most often in the order of time. Otherwise a slash suggests the American form.
    let is_by_day = by_day.is_sorted() || (!by_month.is_sorted() && !labels[0].contains('/'));
    let (dates, first) = if is_by_day {
        (by_day, "day")
    } else {
        (by_month, "month")
    };
    let what = format!(
        "dates like {} were put in order with the {first} first",
        quoted(&labels[0])
    );
    notices.push(Notice::Assumed {
        what,
        option: "dates",
    });
    Some(dates)
}

fn date(label: &str, order: DateOrder) -> Option<Date> {
    let parts: Vec<&str> = label
        .trim_end_matches('Z')
        .split(['-', '/', '.', ' ', 'T', ':'])
        .collect();
    let mut date = [0, 0, 1, 0, 0, 0];
    for (to, part) in date.get_mut(..parts.len())?.iter_mut().zip(&parts) {
        *to = part.parse().ok()?;
    }
    match (&parts[..], order) {
        ([year, _, ..], _) if year.len() == 4 => {}
        ([_, _, year, ..], DateOrder::DayFirst) if year.len() == 4 => date.swap(0, 2),
        ([_, _, year, ..], DateOrder::MonthFirst) if year.len() == 4 => date[..3].rotate_right(1),
        _ => return None,
    }
    ((1..=12).contains(&date[1]) && (1..=31).contains(&date[2])).then_some(date)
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
