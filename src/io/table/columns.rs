//! Which column of a table holds the values, and which are modes.

use std::collections::HashSet;

use super::axis::Axis;
use super::layout::Table;
use crate::error::MAX_ORDER;
use crate::io::fault::{Outcome, refuse};
use crate::io::text::{is_number, listed, quoted};
use crate::io::{Notice, ReadOptions};

/// Names that mark the values, wherever their column stands.
const VALUE_NAMES: [&str; 11] = [
    "value",
    "values",
    "val",
    "count",
    "counts",
    "rating",
    "score",
    "amount",
    "intensity",
    "measurement",
    "freq",
];

/// By its name, in any case, or by its position.
fn find(table: &Table, name: &str) -> Outcome<usize> {
    let name = super::axis::clean(name.trim());
    let columns = |is_same: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..table.width())
            .filter(|&column| table.name(column).is_some_and(is_same))
            .collect()
    };
    let mut found = columns(&|other| other == name);
    if found.is_empty() {
        found = columns(&|other| other.to_lowercase() == name.to_lowercase());
    }
    match (&found[..], name.parse::<usize>()) {
        ([column], _) => Ok(*column),
        ([], Ok(column)) if column < table.width() => Ok(column),
        ([], _) if table.names.is_empty() => {
            refuse!(
                "there is no column {}; without a header, the columns are 0 to {}",
                quoted(name),
                table.width() - 1
            )
        }
        ([], _) => refuse!(
            "there is no column {}, only {}",
            quoted(name),
            listed(table.names.iter().map(quoted))
        ),
        _ => refuse!(
            "the columns {found:?} are all named {}; choose one by its position",
            quoted(name)
        ),
    }
}

/// The column of values, and those of the modes.
pub fn choose(
    table: &Table,
    options: &ReadOptions,
    notices: &mut Vec<Notice>,
) -> Outcome<(usize, Vec<usize>)> {
    let given = options
        .modes
        .as_ref()
        .map(|names| names.iter().map(|name| find(table, name)).collect());
    let given: Option<Vec<usize>> = given.transpose()?;
    let value = match &options.value {
        Some(name) => find(table, name)?,
        None => default_value(table, given.as_deref().unwrap_or_default(), notices)?,
    };

    let is_given = given.is_some();
    let mut modes = given.unwrap_or_else(|| {
        (0..table.width())
            .filter(|&column| column != value)
            .collect()
    });
    if !is_given && modes.len() > 1 && modes[0] == 0 && is_row_names(table) {
        let what =
            "the first column has no name and differs in each row, so it was left out".into();
        notices.push(Notice::Assumed {
            what,
            option: "modes",
        });
        modes.remove(0);
    }
    if !(1..=MAX_ORDER).contains(&modes.len()) {
        refuse!(
            "the table would have {} modes, but must have from 1 to {MAX_ORDER}; it needs one row for each value, or see the option `modes`",
            modes.len()
        );
    }
    let mut seen = HashSet::from([value]);
    match modes.iter().find(|&&column| !seen.insert(column)) {
        Some(&twice) => refuse!(
            "{} is used twice among the values and the modes",
            table.describe(twice)
        ),
        None => Ok((value, modes)),
    }
}

fn default_value(table: &Table, modes: &[usize], notices: &mut Vec<Notice>) -> Outcome<usize> {
    let free = || (0..table.width()).filter(|column| !modes.contains(column));
    let is_named = |name: &str, column: usize| {
        table
            .name(column)
            .is_some_and(|own| own.eq_ignore_ascii_case(name))
    };
    let numeric = || free().filter(|&column| table.is_numeric[column]);
    let named = free().find(|&column| is_named(VALUE_NAMES[0], column));
    let named = named.or_else(|| {
        VALUE_NAMES
            .iter()
            .find_map(|name| numeric().find(|&column| is_named(name, column)))
    });
    if let Some(column) = named {
        return Ok(column);
    }
    let Some(last) = numeric().next_back() else {
        refuse!("no column is left that holds numbers; see the option `value`");
    };

    // Measurements have fractions, or at least many values. A last column of years, say, has neither.
    let has_fractions = |column: usize| {
        table
            .column(column)
            .any(|field| field.contains(['.', ',']) && is_number(field))
    };
    let distinct = |column: usize| table.column(column).collect::<HashSet<_>>().len();
    let varies = |column: usize| 2 * distinct(column) > table.rows.len();
    let is_alone = numeric().count() == 1;
    let measured = || numeric().rfind(|&column| has_fractions(column) && varies(column));
    let column = match has_fractions(last) || is_alone {
        true if free().next_back() == Some(last) || has_fractions(last) => return Ok(last),
        true => last,
        false => match measured() {
            Some(measured) if !varies(last) => measured,
            None if free().next_back() == Some(last)
                && numeric().map(distinct).max() == Some(distinct(last)) =>
            {
                return Ok(last);
            }
            _ => last,
        },
    };
    let what = format!(
        "of the columns with numbers, {} was taken as the values",
        table.describe(column)
    );
    notices.push(Notice::Assumed {
        what,
        option: "value",
    });
    Ok(column)
}

/// As pandas and R write them.
fn is_row_names(table: &Table) -> bool {
    let mut seen = HashSet::new();
    table.names.first().is_some_and(String::is_empty)
        && table.column(0).all(|label| seen.insert(label))
}

/// Looks for a column that was taken as a mode but holds measurements, as in a table in wide form.
pub fn check_modes(
    table: &Table,
    modes: &[usize],
    axes: &[Axis],
    notices: &mut Vec<Notice>,
) -> Outcome<()> {
    /// In fewer rows, any column of whole numbers may differ throughout.
    const LEAST_ROWS: usize = 4;
    let count = table.rows.len();
    for (mode, axis) in axes.iter().enumerate().rev() {
        if axes.len() == 1
            || count < if axis.has_fractions { 2 } else { LEAST_ROWS }
            || !table.is_numeric[modes[mode]]
            || 2 * axis.labels.len() <= count
        {
            continue;
        }
        let others = |entry: usize| -> Vec<u32> {
            axes.iter()
                .enumerate()
                .filter(|(other, _)| *other != mode)
                .map(|(_, axis)| axis.indices[entry])
                .collect()
        };
        let mut seen = HashSet::new();
        if !(0..count).all(|entry| seen.insert(others(entry))) {
            continue;
        }
        let column = table.describe(modes[mode]);
        if axis.has_fractions {
            refuse!(
                "{column} looks like values, not labels. Choose columns with the options `value` and `modes`; a table in wide form must first be given one row for each value"
            );
        }
        let what = format!(
            "{column} was taken as a mode, though it differs in most rows and may hold values"
        );
        notices.push(Notice::Assumed {
            what,
            option: "modes",
        });
        break;
    }
    Ok(())
}
