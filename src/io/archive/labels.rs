//! The labels in a DataSet object of the PLS Toolbox, in which chemometric data often comes.

use super::{Archive, Class, Item, dense};
use crate::io::text::Written;
use crate::tensor::Labels;

/// Labels that are absent, or do not fit the data, are left out.
pub fn of_dataset(archive: &mut dyn Archive, data: &Item) -> Labels {
    let mut labels = Labels::default();
    let Some(object) = data.name.strip_suffix(".data") else {
        return labels;
    };
    for (mode, &len) in data.shape.iter().enumerate() {
        // Each field is a cell array with a row for each mode: the labels, and then their name.
        let mut cell = |field: &str, column: usize| {
            let start = format!("{object}.{field}{{{},{column}", mode + 1);
            let is_it = |item: &Item| matches!(item.name.strip_prefix(&start), Some("}" | ",1}"));
            let place = archive.items().iter().position(is_it)?;
            lines(archive, place)
        };
        for field in ["label", "axisscale"] {
            if let Some(items) = cell(field, 1).filter(|items| items.len() == len) {
                labels = labels.items(mode, items);
            }
            let name = cell(field, 2).and_then(|mut lines| lines.pop());
            if let Some(name) = name.filter(|name| !name.is_empty()) {
                labels = labels.name(mode, name);
            }
        }
    }
    labels
}

fn lines(archive: &mut dyn Archive, place: usize) -> Option<Vec<String>> {
    let array = dense::<f64>(archive, place)
        .ok()
        .filter(|array| !array.is_empty())?;
    if archive.items()[place].class != Class::Text {
        return Some(
            array
                .iter()
                .map(|&value| Written(value).to_string())
                .collect(),
        );
    }
    let line = |codes: ndarray::ArrayView1<'_, f64>| -> String {
        let text: String = codes
            .iter()
            .filter_map(|&code| char::from_u32(code as u32))
            .collect();
        text.trim().into()
    };
    Some(array.rows().into_iter().map(line).collect())
}
