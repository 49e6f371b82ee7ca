//! Where a table's header is, and where its data begins.

use super::grid::SAMPLE_ROWS;
use super::layout::Table;
use crate::io::fault::{Outcome, refuse};
use crate::io::text::{Style, is_number};
use crate::io::{Notice, ReadOptions};

/// The most rows above the first number, and above a header that follows a block of settings.
const MAX_HEADINGS: usize = 1000;
const MAX_SETTINGS: usize = 50;
/// The rows in which a label is looked for again.
const SEARCHED_ROWS: usize = 50 * SAMPLE_ROWS;

/// Questions about single rows.
struct Rows<'a> {
    table: &'a Table,
    style: Style<'a>,
}

/// The header, if there is one, and the first row of data.
pub fn find(
    table: &Table,
    options: &ReadOptions,
    style: Style<'_>,
    notices: &mut Vec<Notice>,
) -> Outcome<(Option<usize>, usize)> {
    let (rows, grid) = (Rows { table, style }, &table.grid);
    let is_free = options.skip_rows.is_none() && options.header != Some(false);
    let start = rows.after_settings().filter(|_| is_free).unwrap_or(0);
    let Some(sure) = (start..grid.len().min(MAX_HEADINGS)).find(|&row| rows.is_surely_data(row))
    else {
        refuse!("no column holds numbers; see the options `delimiter` and `skip_rows`");
    };

    let is_comment = |row: usize| grid.field(row, 0).starts_with('#');
    let candidates = (start..sure).filter(|&row| rows.may_name(row));
    let fullest = candidates.min_by_key(|&row| (table.width() - rows.filled(row), is_comment(row)));
    let header = match options.header {
        Some(true) if options.skip_rows.is_some() => Some(0),
        Some(true) => fullest.or(Some(sure)),
        Some(false) => None,
        None if fullest.is_none() && rows.names_a_series(sure) => {
            let what = format!(
                "line {} was taken as the header, though it ends in a number",
                grid.line(sure)
            );
            notices.push(Notice::Assumed {
                what,
                option: "header",
            });
            Some(sure)
        }
        None => fullest,
    };

    let below = header.map_or(start, |row| row + 1);
    let is_data = |&row: &usize| {
        let has_known_label = table.fits(row)
            && rows
                .fields(row, false)
                .any(|(column, _)| rows.recurs(row, column));
        rows.is_gap(row) || has_known_label || (rows.has_number(row) && header.is_some())
    };
    let first = match options.skip_rows {
        Some(_) if header.is_none() => 0,
        _ => (below..sure).find(is_data).unwrap_or(sure.max(below)),
    };
    Ok((header, first))
}

impl Rows<'_> {
    /// Those in the columns of numbers, or in the others, each with its column.
    fn fields(&self, row: usize, numeric: bool) -> impl Iterator<Item = (usize, &str)> {
        let columns =
            (0..self.table.width()).filter(move |&column| self.table.is_numeric[column] == numeric);
        columns.map(move |column| (column, self.table.grid.field(row, column)))
    }

    fn filled(&self, row: usize) -> usize {
        self.table
            .grid
            .fields(row)
            .take(self.table.width())
            .filter(|field| !field.is_empty())
            .count()
    }

    fn has_number(&self, row: usize) -> bool {
        self.fields(row, true)
            .any(|(_, field)| is_number(field) && !self.style.is_missing(field))
    }

    /// Whether a field is found again further down, other than in a copy of its row.
    fn recurs(&self, row: usize, column: usize) -> bool {
        let (grid, field) = (&self.table.grid, self.table.grid.field(row, column));
        let has_it = |other: usize| {
            grid.field(other, column) == field && !grid.fields(other).eq(grid.fields(row))
        };
        !field.is_empty() && (row + 1..grid.len()).take(SEARCHED_ROWS).any(has_it)
    }

    /// Whether it is full, with words above the numbers.
    fn is_all_names(&self, row: usize) -> bool {
        let is_word =
            |(_, field): (usize, &str)| !is_number(field) && !self.style.is_missing(field);
        row + 1 < self.table.grid.len()
            && self.filled(row) == self.table.width()
            && self.fields(row, true).all(is_word)
    }

    /// An instrument may list its settings, numbers and all. A blank line and the header then follow.
    fn after_settings(&self) -> Option<usize> {
        let grid = &self.table.grid;
        let row = (0..grid.len().min(MAX_SETTINGS)).find(|&row| self.is_all_names(row))?;
        (row > 0 && grid.line(row) > grid.line(row - 1) + 1 && self.may_name(row)).then_some(row)
    }

    /// A title may have a number too. But then most of its row is blank, or some is and the header follows.
    fn is_surely_data(&self, row: usize) -> bool {
        let (grid, width) = (&self.table.grid, self.table.width());
        let is_title = 2 * self.filled(row) <= width
            || (self.filled(row) < width && self.is_all_names(row + 1));
        self.has_number(row)
            && grid.width(row) >= width
            && !is_title
            && !grid.field(row, 0).starts_with("# ")
    }

    /// Whether it has its labels, and no value.
    fn is_gap(&self, row: usize) -> bool {
        self.table.fits(row)
            && self
                .fields(row, true)
                .all(|(_, field)| self.style.is_missing(field))
            && self.fields(row, false).all(|(_, field)| !field.is_empty())
    }

    fn may_name(&self, row: usize) -> bool {
        let (table, labels) = (self.table, || self.fields(row, false));
        let lacks_one = table.grid.width(row) + 1 == table.width() && table.width() > 2;
        (table.fits(row) || lacks_one)
            && self
                .fields(row, true)
                .any(|(_, field)| !self.style.is_missing(field))
            && !(labels().count() > 1 && labels().all(|(column, _)| self.recurs(row, column)))
    }

    /// pandas names the values of a series `0`. The other names are words, and unlike labels they do not recur.
    fn names_a_series(&self, row: usize) -> bool {
        let (grid, last) = (&self.table.grid, self.table.width() - 1);
        grid.field(row, last) == "0"
            && row + 1 < grid.len()
            && (0..last)
                .all(|column| !is_number(grid.field(row, column)) && !self.recurs(row, column))
            && (0..last).any(|column| {
                self.recurs(row + 1, column) || is_number(grid.field(row + 1, column))
            })
    }
}
