//! A table's columns, and its rows of data.

use super::grid::{Grid, SAMPLE_ROWS};
use crate::io::fault::{Fault, Outcome, refuse};
use crate::io::text::{Style, is_number, quoted};
use crate::io::{Decimal, Notice, ReadOptions};

pub struct Table {
    pub grid: Grid,
    /// For each column; empty without a header.
    pub names: Vec<String>,
    pub is_numeric: Vec<bool>,
    /// The rows of data.
    pub rows: Vec<usize>,
}

impl Table {
    pub fn new(grid: Grid, options: &ReadOptions, notices: &mut Vec<Notice>) -> Outcome<Self> {
        let Some(mut width) = grid.usual_width() else {
            refuse!(
                "expected columns of labels and one of values, but found one column; see the option `delimiter`"
            );
        };
        // A delimiter may end each line.
        let last_used = |row: usize| {
            grid.fields(row)
                .enumerate()
                .filter(|(_, field)| !field.is_empty())
                .last()
        };
        width = width.min(
            (0..grid.len())
                .filter_map(last_used)
                .map(|(column, _)| column + 1)
                .max()
                .unwrap_or(0),
        );

        let style = Style {
            decimal: Decimal::Point,
            missing: &options.missing,
        };
        let is_numeric = (0..width)
            .map(|column| holds_numbers(&grid, column, style))
            .collect();
        let mut table = Self {
            grid,
            names: Vec::new(),
            is_numeric,
            rows: Vec::new(),
        };
        let (header, first) = super::top::find(&table, options, style, notices)?;

        let mut skipped: Vec<usize> = (0..first).filter(|&row| Some(row) != header).collect();
        for row in first..table.grid.len() {
            let grid = &table.grid;
            match table.fits(row) {
                _ if header.is_some_and(|header| grid.fields(row).eq(grid.fields(header))) => {
                    skipped.push(row)
                }
                true => table.rows.push(row),
                false if grid.field(row, 0).starts_with('#') => {}
                false => return Err(table.wrong_width(row)),
            }
        }
        skipped.retain(|&row| !table.grid.field(row, 0).starts_with('#'));
        if !skipped.is_empty() {
            notices.push(Notice::Skipped {
                lines: skipped.iter().map(|&row| table.grid.line(row)).collect(),
            });
        }
        if table.rows.is_empty() {
            refuse!("the table has no rows of data");
        }

        // R writes no name above the row names.
        let names = header.into_iter().flat_map(|row| {
            std::iter::repeat_n("", width.saturating_sub(table.grid.width(row)))
                .chain(table.grid.fields(row))
        });
        table.names = names.take(width).map(super::axis::clean).collect();
        Ok(table)
    }

    pub fn width(&self) -> usize {
        self.is_numeric.len()
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows
            .iter()
            .map(move |&row| self.grid.field(row, column))
    }

    /// The line of an entry.
    pub fn line(&self, entry: usize) -> usize {
        self.grid.line(self.rows[entry])
    }

    pub fn name(&self, column: usize) -> Option<&str> {
        self.names
            .get(column)
            .map(String::as_str)
            .filter(|name| !name.is_empty())
    }

    /// A column, as a message names it.
    pub fn describe(&self, column: usize) -> String {
        format!(
            "column {}",
            self.name(column).map_or(column.to_string(), quoted)
        )
    }

    /// Whether a row has a field for each column, and nothing more.
    pub fn fits(&self, row: usize) -> bool {
        self.grid.width(row) >= self.width()
            && self.grid.fields(row).skip(self.width()).all(str::is_empty)
    }

    fn wrong_width(&self, row: usize) -> Fault {
        let (expected, found) = (self.width(), self.grid.width(row));
        let hint = match self.grid.delimiter {
            b',' if found > expected => "; a field with a comma in it needs quotes",
            _ => "",
        };
        Fault::Line(
            self.grid.line(row),
            format!("expected {expected} fields, but found {found}{hint}"),
        )
    }
}

/// Whether most of a column's last fields are numbers, leaving out those that are missing.
fn holds_numbers(grid: &Grid, column: usize, style: Style<'_>) -> bool {
    let fields = (0..grid.len()).rev().map(|row| grid.field(row, column));
    let given: Vec<&str> = fields
        .filter(|field| !style.is_missing(field))
        .take(SAMPLE_ROWS)
        .collect();
    // In a short table the sample reaches up into the headings.
    let lower = &given[..given.len().div_ceil(2)];
    let numbers = lower.iter().filter(|field| is_number(field)).count();
    let all_numbers = given.iter().filter(|field| is_number(field)).count();
    all_numbers > 0 && (2 * numbers >= lower.len() || 2 * all_numbers >= given.len())
}
