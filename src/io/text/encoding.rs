//! From bytes to characters.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::quoted;
use crate::io::fault::{Fault, Outcome, refuse};
use crate::io::input::{Input, read_all};
use crate::io::{Notice, ReadOptions};

/// The encoding that a byte-order mark or the options give, or UTF-16 by its zero bytes.
pub fn declared(start: &[u8], options: &ReadOptions) -> Option<&'static Encoding> {
    let zeros = |parity: usize| {
        start
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    // Digits and separators are a good part of any table, and half the bytes of each are zero.
    let is_high = |high: usize, low: usize| 8 * high > start.len() && high > 4 * low;
    let unmarked = match (zeros(0), zeros(1)) {
        (even, odd) if is_high(odd, even) => Some(UTF_16LE),
        (even, odd) if is_high(even, odd) => Some(UTF_16BE),
        _ => None,
    };
    let marked = Encoding::for_bom(start).map(|(encoding, _)| encoding);
    marked.or(options.known_encoding()).or(unmarked)
}

#[cfg(feature = "mpi")]
pub fn is_ascii_based(start: &[u8], options: &ReadOptions) -> bool {
    declared(start, options).is_none_or(Encoding::is_ascii_compatible)
}

/// The first whole lines, for telling the format. Letters beyond ASCII may be wrong.
pub fn sample(input: &Input, options: &ReadOptions) -> String {
    let encoding = declared(&input.start, options).unwrap_or(UTF_8);
    let mut text = with_plain_ends(&encoding.decode(&input.start).0);
    if let Some(end) = text.rfind('\n').filter(|_| !input.is_short()) {
        text.truncate(end + 1);
    }
    text
}

/// One byte in nine of binary data is a control character. Text has a stray one at most.
pub fn is_text(sample: &str) -> bool {
    let is_control = |byte: &u8| *byte < b' ' && !b"\t\n\x0c\x1a\x1b".contains(byte);
    let count = sample.bytes().filter(is_control).count();
    count <= 2 + sample.len() / 50
}

/// The whole text, with `\n` at the end of its lines.
pub fn decode_all(
    input: Input,
    options: &ReadOptions,
    notices: &mut Vec<Notice>,
) -> Outcome<String> {
    let declared = declared(&input.start, options);
    let bytes = read_all(input.into_stream())?;
    let encoding = match declared {
        Some(encoding) => encoding,
        None if str::from_utf8(&bytes).is_ok() => UTF_8,
        None => guess(&bytes, notices),
    };

    let (text, encoding, is_damaged) = encoding.decode(&bytes);
    let text = with_plain_ends(&text);
    if is_damaged {
        let line = text
            .lines()
            .position(|line| line.contains(char::REPLACEMENT_CHARACTER));
        let reason = format!(
            "the text is not valid {}; set the option `encoding`",
            encoding.name()
        );
        return Err(Fault::Line(line.unwrap_or(0) + 1, reason));
    }
    if !is_text(&text) {
        refuse!("the file is not text");
    }
    Ok(text)
}

fn guess(bytes: &[u8], notices: &mut Vec<Notice>) -> &'static Encoding {
    /// The detector is slow, and sure long before this.
    const LINES: usize = 2000;
    let lines = bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r');
    let telling: Vec<&[u8]> = lines.filter(|line| !line.is_ascii()).take(LINES).collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&telling.concat(), true);
    let encoding = detector.guess(None, Utf8Detection::Deny);

    let example = encoding
        .decode(telling.first().copied().unwrap_or_default())
        .0;
    notices.push(Notice::Assumed {
        what: format!(
            "the text is not UTF-8, and was read as {}, which gives {}",
            encoding.name(),
            quoted(example.trim())
        ),
        option: "encoding",
    });
    encoding
}

/// Without the end-of-file mark of DOS, too.
fn with_plain_ends(text: &str) -> String {
    let text = text.trim_end_matches('\x1a');
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text.to_owned(),
    }
}
