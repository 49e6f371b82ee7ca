//! Parsing one block of lines of a `.tns` file.

use num_complex::Complex64;

use crate::element::convert;
use crate::io::fault::{Fault, Outcome};
use crate::io::text::quoted;
use crate::scalar::Scalar;
use crate::tensor::list::{Chunk, MAX_LEN};

/// The entries of a block, with their indices as written.
pub struct Parsed<T> {
    pub entries: Chunk<T>,
    /// For each line without an entry, the number of entries before it.
    pub skipped: Vec<usize>,
    /// The least and the greatest index of each mode.
    pub ranges: Vec<(u32, u32)>,
    pub missing: usize,
}

impl<T: Scalar> Parsed<T> {
    /// Parses whole lines. Errors count lines from the start of the block.
    pub fn new(mut text: &[u8], order: usize, nan_is_missing: bool) -> Outcome<Self> {
        let capacity = memchr::memchr_iter(b'\n', text)
            .count()
            .min(text.len() / (2 * order));
        let (mut indices, mut values) = (
            Vec::with_capacity(capacity * order),
            Vec::with_capacity(capacity),
        );
        let (mut skipped, mut missing) = (Vec::new(), 0);

        while !text.is_empty() {
            if let Some((value, rest)) = plain_line(text, order, &mut indices) {
                values.push(value);
                text = rest;
                continue;
            }
            indices.truncate(values.len() * order);
            let (line, rest) =
                text.split_at(memchr::memchr(b'\n', text).map_or(text.len(), |end| end + 1));
            text = rest;
            if is_comment(line) {
                skipped.push(values.len());
                continue;
            }
            let value: T = any_line(line, order, nan_is_missing, &mut indices).map_err(
                |fault| match fault {
                    Fault::Invalid(reason) => Fault::Line(values.len() + skipped.len() + 1, reason),
                    other => other,
                },
            )?;
            missing += usize::from(value.is_nan());
            values.push(value);
        }

        let range = |mode: usize| {
            let column = indices.iter().skip(mode).step_by(order);
            column.fold((u32::MAX, 0), |(least, most), &i| {
                (least.min(i), most.max(i))
            })
        };
        let ranges = (0..order).map(range).collect();
        Ok(Self {
            entries: Chunk { indices, values },
            skipped,
            ranges,
            missing,
        })
    }

    pub fn lines(&self) -> usize {
        self.entries.values.len() + self.skipped.len()
    }

    /// The line of an entry, counted from 1 at the start of the block.
    pub fn line_of(&self, entry: usize) -> usize {
        entry + 1 + self.skipped.partition_point(|&before| before <= entry)
    }
}

/// The quick way through a usual line: short runs of digits and a finite real number. It gives the
/// value and the text after the line, or nothing for [`any_line`] to decide.
#[inline(always)]
fn plain_line<'a, T: Scalar>(
    text: &'a [u8],
    order: usize,
    indices: &mut Vec<u32>,
) -> Option<(T, &'a [u8])> {
    let skip_spaces = |mut at: usize| {
        while matches!(text.get(at), Some(b' ' | b'\t')) {
            at += 1;
        }
        at
    };

    let mut at = skip_spaces(0);
    for _ in 0..order {
        let (index, digits) = leading_digits(u64::from_le_bytes(*text.get(at..)?.first_chunk()?))?;
        matches!(text.get(at + digits), Some(b' ' | b'\t')).then_some(())?;
        indices.push(index);
        at = skip_spaces(at + digits + 1);
    }

    let (value, len) = fast_float2::parse_partial::<f64, _>(&text[at..]).ok()?;
    let (value, rest) = (
        T::of_real(value),
        text[skip_spaces(at + len)..].strip_prefix(b"\n")?,
    );
    value.is_finite().then_some((value, rest))
}

/// The number at the start of eight bytes, and its length. Working on all eight at once avoids a
/// branch on the length, which would be mispredicted for most indices.
#[inline(always)]
fn leading_digits(bytes: u64) -> Option<(u32, usize)> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let digits = bytes ^ (EACH * u64::from(b'0'));
    let above_nine = (digits | (digits & (0x7f * EACH)).wrapping_add(0x76 * EACH)) & (0x80 * EACH);
    let len = above_nine.trailing_zeros() / 8;

    // Neighbouring digits join into pairs, the pairs into fours, and those into the number.
    let digits = digits.checked_shl(64 - 8 * len)?;
    let pairs = (digits.wrapping_mul(10) + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((
        (fours.wrapping_mul(10_000) + (fours >> 32)) as u32,
        len as usize,
    ))
}

/// Any line that holds an entry, with the reason if it is not valid.
fn any_line<T: Scalar>(
    line: &[u8],
    order: usize,
    nan_is_missing: bool,
    indices: &mut Vec<u32>,
) -> Outcome<T> {
    let fields: Vec<&[u8]> = fields(line).collect();
    if fields.len() != order + 1 {
        return Err(Fault::Invalid(wrong_count(
            &fields,
            &format!("{order} indices"),
        )));
    }
    for field in &fields[..order] {
        // Programs that save a whole table as floats write an index as 1.0 or 1e+00.
        let whole = fast_float2::parse::<f64, _>(field)
            .ok()
            .filter(|i| i.fract() == 0.0 && (0.0..=MAX_LEN as f64).contains(i));
        let reason = || {
            format!(
                "the index {} is not a whole number from 0 to {MAX_LEN}",
                quoted(field)
            )
        };
        indices.push(whole.ok_or_else(|| Fault::Invalid(reason()))? as u32);
    }

    let field = fields[order];
    let problem = match number(field) {
        None if field.contains(&b',') => {
            "is not a number; use a decimal point, and no other separator"
        }
        None => "is not a number",
        Some(value) if value.is_nan() && nan_is_missing => return Ok(T::of_real(f64::NAN)),
        Some(value) if value.is_nan() => {
            "marks a missing entry, but the unlisted entries were taken as zero; read the file as observations, whose unlisted entries are missing"
        }
        Some(value) if !T::narrow(value).is_finite() => {
            "is infinite, or too large for the scalar type"
        }
        Some(value) => return Ok(convert(value, "the file's data")?),
    };
    Err(Fault::Invalid(format!(
        "the value {} {problem}",
        quoted(field)
    )))
}

/// A real number, a complex one as Python or MATLAB prints it, or R's `NA`.
fn number(field: &[u8]) -> Option<Complex64> {
    let field = field
        .strip_prefix(b"(")
        .and_then(|rest| rest.strip_suffix(b")"))
        .unwrap_or(field);
    if field == b"NA" {
        return Some(f64::NAN.into());
    }
    let (first, len) = fast_float2::parse_partial::<f64, _>(field).ok()?;
    match &field[len..] {
        [] => Some(first.into()),
        [b'i' | b'j'] => Some(Complex64::new(0.0, first)),
        [second @ .., b'i' | b'j'] if matches!(second[0], b'+' | b'-') => {
            Some(Complex64::new(first, fast_float2::parse(second).ok()?))
        }
        _ => None,
    }
}

pub fn wrong_count(fields: &[&[u8]], indices: &str) -> String {
    let line = fields.join(&b' ');
    let hint = match line.iter().find(|byte| b",;\0".contains(byte)) {
        Some(0) => "; the file is not text, or is UTF-16 without a byte-order mark",
        Some(_) => "; separate the fields with spaces or tabs",
        None => "",
    };
    format!(
        "expected {indices} and a value, but found {}{hint}",
        quoted(&line)
    )
}

/// The fields of a line, up to any comment.
pub fn fields(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let fields = line
        .split(u8::is_ascii_whitespace)
        .filter(|field| !field.is_empty());
    fields.take_while(|field| !matches!(field[0], b'#' | b'%'))
}

/// Whether a line is blank or all comment.
pub fn is_comment(line: &[u8]) -> bool {
    fields(line).next().is_none()
}
