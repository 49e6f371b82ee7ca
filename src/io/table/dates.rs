//! Labels that are dates or times of day.

use super::axis::ranking;
use crate::io::text::quoted;
use crate::io::{DateOrder, Notice};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// From the year down to the second.
type Date = [u32; 6];

/// If all the labels are such.
pub fn of(
    labels: &[String],
    given: Option<DateOrder>,
    notices: &mut Vec<Notice>,
) -> Option<Vec<Date>> {
    let read = |order: DateOrder| {
        labels
            .iter()
            .map(|label| parse(label, order))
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

/// A day, a time of day, or one and then the other.
fn parse(label: &str, order: DateOrder) -> Option<Date> {
    let start = label.find(':').map_or(label.len(), |colon| {
        label[..colon].rfind([' ', 'T']).map_or(0, |gap| gap + 1)
    });
    let (day, time) = (label[..start].trim_end_matches([' ', 'T']), &label[start..]);
    let [year, month, day] = if start == 0 {
        [0; 3]
    } else {
        parse_day(day, order)?
    };
    let [hour, minute, second] = if time.is_empty() {
        [0; 3]
    } else {
        parse_time(time)?
    };
    Some([year, month, day, hour, minute, second])
}

/// The year must have four digits.
fn parse_day(text: &str, order: DateOrder) -> Option<[u32; 3]> {
    let parts: Vec<&str> = text
        .split(['-', '/', '.', ' ', ','])
        .filter(|part| !part.is_empty())
        .collect();
    let named = |part: &str| {
        let part = part.to_ascii_lowercase();
        (1..).zip(MONTHS).find_map(|(number, name)| {
            (part.len() >= 3 && name.starts_with(&part)).then_some(number)
        })
    };
    let [year, month, day] = match parts[..] {
        [year, month] | [month, year] if year.len() == 4 && named(year).is_none() => {
            [year, month, "1"]
        }
        [year, month, day] if year.len() == 4 && named(year).is_none() => [year, month, day],
        [month, day, year] | [day, month, year] if named(month).is_some() => [year, month, day],
        [day, month, year] if order == DateOrder::DayFirst => [year, month, day],
        [month, day, year] => [year, month, day],
        _ => return None,
    };
    let date = [
        year.parse().ok()?,
        named(month).or(month.parse().ok())?,
        day.parse().ok()?,
    ];
    (year.len() == 4 && (1..=12).contains(&date[1]) && (1..=31).contains(&date[2])).then_some(date)
}

fn parse_time(text: &str) -> Option<[u32; 3]> {
    let text = text.trim_end_matches('Z').to_ascii_lowercase();
    let (clock, mut time) = (text.strip_suffix("am").or(text.strip_suffix("pm")), [0; 3]);
    let parts: Vec<&str> = clock.unwrap_or(&text).trim_end().split(':').collect();
    for (to, part) in time.get_mut(..parts.len())?.iter_mut().zip(&parts) {
        *to = part.parse().ok()?;
    }
    if clock.is_some() {
        time[0] = time[0] % 12 + if text.ends_with("pm") { 12 } else { 0 };
    }
    parts[1..]
        .iter()
        .all(|part| part.len() == 2)
        .then_some(time)
}
