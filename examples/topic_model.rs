//! Finds topics from the words that share a document.
//!
//! With a text file and a number of topics as its arguments, it uses those. Each line is a document, which may
//! begin with a label and a tab.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;

use polyad::SparseTensor;
use polyad::apps::topics::{TopicModel, TopicOptions};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const THEMES: [(&str, &str); 4] = [
    (
        "baking",
        "flour oven butter sugar dough yeast crust salt water heat light roll",
    ),
    (
        "sailing",
        "wind sail mast harbour anchor tide knot salt water star roll course",
    ),
    (
        "astronomy",
        "star orbit planet comet telescope galaxy light heat moon tide mass field",
    ),
    (
        "football",
        "goal ball pitch striker keeper corner league field pass cross course star",
    ),
];

fn main() -> Result<(), Box<dyn Error>> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [file, count] => {
            let (text, count) = (
                std::fs::read_to_string(file).map_err(|error| format!("{file}: {error}"))?,
                count.parse()?,
            );
            run(
                &format!("{file}, with one topic in each document"),
                &text,
                count,
                0.0,
            )?;
            run(&format!("{file}, with mixed topics"), &text, count, 0.5)?;
        }
        [] => {
            run(
                "Generated documents of one topic",
                &generate(0.0),
                THEMES.len(),
                0.0,
            )?;
            run(
                "Generated documents of mixed topics",
                &generate(0.5),
                THEMES.len(),
                0.5,
            )?;
        }
        _ => return Err("give a text file and the number of topics, or nothing".into()),
    }
    Ok(())
}

fn run(title: &str, text: &str, count: usize, concentration: f64) -> polyad::Result<()> {
    let (labels, documents): (Vec<&str>, Vec<&str>) = text
        .lines()
        .map(|line| line.split_once('\t').unwrap_or(("", line)))
        .unzip();
    let (counts, words) = count_words(&documents)?;
    let model = TopicModel::fit(
        &counts,
        count,
        TopicOptions::default().concentration(concentration),
    )?;
    println!(
        "{title}: {} documents, {} words",
        documents.len(),
        words.len()
    );

    let (classes, mut agreeing) = (model.classify(&counts)?, 0);
    for topic in 0..count {
        let mut votes = BTreeMap::new();
        labels
            .iter()
            .zip(&classes)
            .filter(|(_, class)| **class == topic)
            .for_each(|(label, _)| *votes.entry(*label).or_insert(0) += 1);
        let (label, votes) = votes
            .into_iter()
            .max_by_key(|(_, votes)| *votes)
            .unwrap_or_default();
        let top: Vec<&str> = model
            .top_words(topic, 7)?
            .iter()
            .map(|(word, _)| words[*word].as_str())
            .collect();
        println!(
            "  {:>3.0} %  {label:<20} {}",
            100.0 * model.weights()[topic],
            top.join(" ")
        );
        agreeing += votes;
    }
    if labels.iter().any(|label| !label.is_empty()) {
        println!(
            "  {:.1} % of the documents have their topic's label\n",
            100.0 * f64::from(agreeing) / labels.len() as f64
        );
    }

    #[cfg(feature = "plot")]
    if concentration > 0.0 {
        use polyad::plot::{Chart, Figure, Series};
        let chart = |topic: usize| {
            let top = model.top_words(topic, 10)?;
            let chart = Chart::new(format!("topic {topic}"))
                .y_label("probability")
                .categories(top.iter().map(|(word, _)| &words[*word]));
            Ok(chart.series(
                Series::bars("", top.iter().map(|(_, probability)| *probability)).colour(topic),
            ))
        };
        Figure::new((0..count).map(chart).collect::<polyad::Result<Vec<_>>>()?)
            .save("topic_model.svg")?;
        println!("Drawn in topic_model.svg");
    }
    Ok(())
}

/// Documents x words, and the words: those found in at least five documents, and in at most half.
fn count_words(documents: &[&str]) -> polyad::Result<(SparseTensor<f64>, Vec<String>)> {
    let split = |document: &&str| -> Vec<String> {
        document
            .split(|letter: char| !letter.is_alphabetic())
            .filter(|word| !word.is_empty())
            .map(str::to_lowercase)
            .collect()
    };
    let (documents, mut found_in): (Vec<Vec<String>>, _) =
        (documents.iter().map(split).collect(), BTreeMap::new());
    for word in documents.iter().flat_map(BTreeSet::from_iter) {
        *found_in.entry(word).or_insert(0) += 1;
    }
    let words: Vec<String> = found_in
        .into_iter()
        .filter(|(_, count)| (5..=documents.len() / 2).contains(count))
        .map(|(word, _)| word.clone())
        .collect();

    let tokens = documents
        .iter()
        .enumerate()
        .flat_map(|(number, document)| document.iter().map(move |word| (number, word)));
    let entries =
        tokens.filter_map(|(number, word)| Some(([number, words.binary_search(word).ok()?], 1.0)));
    Ok((
        SparseTensor::from_entries(&[documents.len(), words.len()], entries)?,
        words,
    ))
}

/// Each word takes the theme of an earlier one, or now and then any. Such an urn gives Dirichlet proportions.
fn generate(concentration: f64) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let document = |_| {
        let (mut themes, mut words) = (Vec::<usize>::new(), Vec::new());
        for drawn in 0..12 {
            let is_new =
                drawn == 0 || random.random_bool(concentration / (concentration + drawn as f64));
            themes.push(if is_new {
                random.random_range(0..THEMES.len())
            } else {
                themes[random.random_range(0..drawn)]
            });
            let rank = random.random_range(0..12).min(random.random_range(0..12));
            words.extend(THEMES[themes[drawn]].1.split(' ').nth(rank));
        }
        let main = (0..THEMES.len())
            .max_by_key(|theme| themes.iter().filter(|drawn| *drawn == theme).count());
        format!("{}\t{}\n", THEMES[main.unwrap_or(0)].0, words.join(" "))
    };
    (0..3000).map(document).collect()
}
