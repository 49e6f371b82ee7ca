//! CSV and TSV in long form.

use polyad::io::{DateOrder, Decimal, Notice, Unlisted};

use super::{cells, notices, plain, read};
use crate::checks::*;

const CLEAN: &str =
    "shop,year,mass\nZürich,2021,1.5\nZürich,2020,-2\nOslo,2020,1250.25\nOslo,2021,0\n";
const VALUES: [Option<f64>; 4] = [Some(-2.0), Some(1.5), Some(1250.25), Some(0.0)];

#[test]
fn text_as_people_save_it_gives_the_same_tensor() {
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let quoted = CLEAN
        .lines()
        .map(|line| format!("\"{}\"\n", line.replace(',', "\",\"")));
    let indexed = CLEAN
        .lines()
        .zip(["", "0", "1", "2", "3"])
        .map(|(line, index)| format!("{index},{line}\n"));
    let texts = [
        CLEAN.to_owned(),
        CLEAN.trim().to_owned(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', " | "),
        CLEAN.replace(',', ", "),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace('\n', "\n\n,,\n"),
        CLEAN.replacen('ü', "u\u{308}", 1),
        CLEAN
            .replace("1250.25", "\"1,250.25\"")
            .replace('-', "\u{2212}"),
        european.clone(),
        european.replace("1250", "1.250"),
        format!("sep=;\n{european}"),
        format!("Sales, by shop\n\n{european}"),
        format!("Sales of 2020 and 2021\nExported by hand,,\n\n{CLEAN}"),
        format!("# a comment, with commas, two\n{CLEAN}# the end\n"),
        format!("Year,2021,\n{CLEAN}"),
        format!("Gain,5,1\nSlit,2,2.5\n\n{CLEAN}"),
        CLEAN.replacen('\n', "\n,,kg\n", 1),
        CLEAN.replace("Oslo,2020", "shop,year,mass\nOslo,2020"),
        quoted.collect(),
        indexed.collect(),
    ];
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{CLEAN}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    let encoded = [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        CLEAN.chars().map(|letter| letter as u8).collect(),
    ];
    let clean = read(CLEAN, plain()).unwrap();
    assert_eq!(
        (clean.contents.kind(), &clean.notices[..]),
        ("dense", &[][..])
    );
    assert_eq!(
        clean.labels,
        polyad::Labels::default()
            .name(0, "shop")
            .name(1, "year")
            .items(0, ["Zürich", "Oslo"])
            .items(1, [2020, 2021])
    );
    for contents in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let shown = String::from_utf8_lossy(&contents);
        let data = read(&contents, plain()).unwrap_or_else(|error| panic!("{shown}\n{error}"));
        assert_eq!(
            (&cells(&data)[..], &data.labels),
            (&VALUES[..], &clean.labels),
            "{shown}"
        );
    }
}

#[test]
fn a_legacy_code_page_is_guessed_and_can_be_named() {
    let text =
        b"city,n\n\xcc\xee\xf1\xea\xe2\xe0,1\n\xcd\xee\xe2\xee\xf1\xe8\xe1\xe8\xf0\xf1\xea,2\n";
    let guessed = read(text, plain()).unwrap();
    assert_eq!(
        guessed.labels.items_of(0).unwrap(),
        ["Москва", "Новосибирск"]
    );
    assert!(notices(&guessed).contains("windows-1251"));
    assert_eq!(
        read(text, plain().encoding("latin1"))
            .unwrap()
            .labels
            .items_of(0)
            .unwrap()[0],
        "Ìîñêâà"
    );
    assert_refused(
        read(text, plain().encoding("utf-8")),
        &["line 2", "`encoding`"],
    );
}

#[test]
fn the_usual_spellings_of_a_missing_value_are_missing_in_any_row() {
    for spelling in [
        "", "NA", "n/a", "NaN", "#N/A", "null", "None", "-", ".", "?", "-999",
    ] {
        for body in [CLEAN, CLEAN.split_once('\n').unwrap().1] {
            let data = read(body.replace("1.5", spelling), plain().missing("-999")).unwrap();
            assert_eq!(
                cells(&data),
                [VALUES[0], None, VALUES[2], VALUES[3]],
                "{spelling}"
            );
            assert!(
                matches!(data.notices[..], [Notice::Missing { count: 1, .. }]),
                "{spelling}"
            );
        }
    }
    // Among labels they are only words.
    assert_eq!(
        read("land,n\nNA,1\nNone,2\n", plain())
            .unwrap()
            .labels
            .items_of(0)
            .unwrap(),
        ["NA", "None"]
    );
}

#[test]
fn unlisted_cells_are_missing_unless_they_are_said_to_be_zero() {
    let text = "a,x,1\nb,y,2\nc,z,3\n";
    let data = read(text, plain()).unwrap();
    assert_eq!(data.contents.kind(), "observations");
    assert!(notices(&data).contains("3 of 9 cells") && notices(&data).contains("`unlisted`"));
    assert_eq!(
        read("a,x,1\nb,y,2\n", plain()).unwrap().contents.kind(),
        "incomplete"
    );

    let repeated = format!("{text}a,x,4\n");
    assert_eq!(read(&repeated, plain()).unwrap().contents.entry_count(), 4);
    let summed = read(&repeated, plain().unlisted(Unlisted::Zero)).unwrap();
    assert_eq!(cells(&summed)[..2], [Some(5.0), Some(0.0)]);
    assert_refused(
        read(format!("{text}a,y,NA\n"), plain().unlisted(Unlisted::Zero)),
        &["line 4", "`unlisted`"],
    );
}

#[test]
fn columns_are_chosen_by_name_or_position() {
    let turned = read(
        "mass,shop,year\n1.5,a,2020\n2,a,2021\n3,b,2020\n4,b,2021\n",
        plain(),
    )
    .unwrap();
    assert!(
        turned.shape() == [2, 2] && notices(&turned).contains("\"mass\" was taken as the values")
    );

    let text = "user,film,rating,time\n1,7,4.5,901\n1,8,3,902\n2,7,2,903\n2,8,1,904\n";
    let usual = read(text, plain()).unwrap();
    assert_eq!(
        (usual.shape(), usual.variable.as_deref()),
        (&[2, 2, 4][..], Some("rating"))
    );
    assert!(notices(&usual).contains("\"time\" was taken as a mode"));

    assert_eq!(
        cells(&read(text, plain().modes(["Film", "0"])).unwrap()),
        [4.5, 2.0, 3.0, 1.0].map(Some)
    );
    assert_eq!(
        cells(&read(text, plain().modes(["user", "film"]).value("time")).unwrap())[3],
        Some(904.0)
    );
    assert_refused(
        read(text, plain().value("stars")),
        &["no column \"stars\"", "\"rating\""],
    );
    assert_refused(read(text, plain().modes(["user", "user"])), &["used twice"]);
    assert_eq!(
        read("0,1\n5,2\n6,3\n", plain().header(true))
            .unwrap()
            .shape(),
        [2]
    );
    assert_eq!(
        read("9,9\n5,2\n6,3\n", plain().skip_rows(1))
            .unwrap()
            .shape(),
        [2]
    );
}

#[test]
fn numbers_and_dates_are_put_in_order() {
    let order = |labels: &str, options| {
        let rows: String = labels
            .split(' ')
            .map(|label| format!("{label},1\n"))
            .collect();
        let data = read(format!("when,value\n{rows}"), options).unwrap();
        (data.labels.items_of(0).unwrap().join(" "), notices(&data))
    };
    assert_eq!(
        order("10 9 -1 2", plain()),
        ("-1 2 9 10".into(), String::new())
    );
    assert_eq!(
        order("2024-10-01 2024-02-11", plain()).0,
        "2024-02-11 2024-10-01"
    );
    assert_eq!(
        order("13/01/2024 02/03/2023", plain()),
        ("02/03/2023 13/01/2024".into(), String::new())
    );
    assert!(
        order("01/02/2024 02/01/2024", plain())
            .1
            .contains("`dates`")
    );
    assert_eq!(
        order("01/02/2024 02/01/2024", plain().dates(DateOrder::DayFirst)).0,
        "02/01/2024 01/02/2024"
    );
    assert!(order("1 1.0", plain()).1.contains("became one"));
    let apart = order("1.10 01 1.1 1", plain());
    assert!(apart.0 == "01 1 1.1 1.10" && apart.1.contains("kept apart"));
    for sorted in [
        "2 10 NA",
        "9:00 9:30 10:00",
        "12:10am 9:00AM 1:00PM",
        "31-Dec-2023 02-Jan-2024 10-February-2024",
        "June-2023 2024-01",
    ] {
        let reversed: Vec<&str> = sorted.rsplit(' ').collect();
        assert_eq!(
            order(&reversed.join(" "), plain()),
            (sorted.into(), String::new())
        );
    }
    assert!(order("oslo Oslo", plain()).1.contains("kept apart"));
    assert_eq!(
        order("9007199254740993 9007199254740992", plain()).0,
        "9007199254740993 9007199254740992"
    );
}

#[test]
fn what_is_ambiguous_or_broken_is_refused_with_its_line_and_its_remedy() {
    let thousands = "a\tx\t1,250\na\ty\t2,500\n";
    assert_refused(
        read(thousands, plain()),
        &["line 1", "\"1,250\"", "`decimal`"],
    );
    assert_eq!(
        cells(&read(thousands, plain().decimal(Decimal::Comma)).unwrap())[0],
        Some(1.25)
    );
    assert_eq!(
        cells(&read(thousands, plain().decimal(Decimal::Point)).unwrap())[0],
        Some(1250.0)
    );

    let cases = [
        (
            CLEAN.replace("1.5", "oops"),
            &["line 2", "\"oops\"", "`missing`"][..],
        ),
        (CLEAN.replace("-2", "inf"), &["line 3", "infinite"]),
        (CLEAN.replace("-2", "2,5"), &["line 3", "expected 3 fields"]),
        (
            CLEAN.replace("1.5", "1,5"),
            &["line 2", "expected 3 fields"],
        ),
        (
            CLEAN.replace("2021,1.5", "1.5"),
            &["line 2", "expected 3 fields"],
        ),
        (
            format!("{CLEAN}\n\nTotal,,9\n"),
            &["line 8", "\"year\" has no label"],
        ),
        (
            CLEAN.replace("Oslo,2020", "\"Oslo,2020"),
            &["line 4", "quote"],
        ),
        (CLEAN.replace("Oslo", "\"Oslo"), &["line 4", "quote"]),
        (
            "shop,jan,feb\na,1.5,2\nb,2.5,3\nc,3.5,4\nd,4.5,5\n".into(),
            &["\"jan\" looks like values", "wide form"],
        ),
        ("1.5 2.5 3.1\n2.2 3.3 4.4\n".into(), &["looks like values"]),
        ("shop,item\nOslo,tea\n".into(), &["no column holds numbers"]),
        (format!("{}1\n", "a,".repeat(65)), &["65 modes"]),
    ];
    for (text, words) in cases {
        assert_refused(read(text, plain()), words);
    }
}

#[test]
fn the_values_are_not_mistaken_for_a_column_of_years() {
    let table = |names: &str, rows: [&str; 4]| {
        read(format!("{names}\n{}\n", rows.join("\n")), plain()).unwrap()
    };
    let truths = table(
        "site,year,present",
        ["A,1,TRUE", "A,2,FALSE", "B,1,false", "B,2,True"],
    );
    assert_eq!(cells(&truths), [1.0, 0.0, 0.0, 1.0].map(Some));
    assert_eq!(
        cells(&table(
            "site,year,share",
            ["A,1,10%", "A,2,25 %", "B,1,0%", "B,2,50%"]
        )),
        [0.1, 0.25, 0.0, 0.5].map(Some)
    );
    assert!(
        notices(&table(
            "site,birds,year",
            ["A,14,1", "A,3,2", "B,5,1", "B,9,2"]
        ))
        .contains("`value`")
    );
    assert!(
        notices(&table(
            "site,year,cost",
            ["A,1,$4", "A,2,$5", "B,1,$6", "B,2,$7"]
        ))
        .contains("`value`")
    );
}

#[test]
fn a_header_is_found_though_it_ends_in_a_number_or_comes_twice() {
    let rows = "A,x,1\nA,y,2\nB,x,3\nB,y,4\n";
    for text in [
        format!("site,kind,0\n{rows}"),
        format!("site,kind,n\n{}", rows.replace("B,x", "site,kind,n\nB,x")),
    ] {
        let data = read(text, plain()).unwrap();
        assert_eq!(
            (cells(&data), data.labels.name_of(1), data.notices.len()),
            ([1.0, 2.0, 3.0, 4.0].map(Some).into(), Some("kind"), 1)
        );
    }
    assert_eq!(
        cells(&read(rows.replace('1', "0"), plain()).unwrap())[0],
        Some(0.0)
    );
}
