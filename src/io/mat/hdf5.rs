//! Version 7.3: an HDF5 file, in which a struct is a group and a cell array holds references.

use std::collections::HashMap;

use hdf5_pure::{AttrValue, Dataset, Datatype, DatatypeByteOrder, Group, Object, ReadSeekSource};

use super::level5::OPAQUE;
use super::subscripts;
use crate::io::archive::{Archive, Census, Class, Item, MAX_ITEMS, Part, Run, Take};
use crate::io::fault::{Fault, Outcome, refuse};
use crate::io::input::{MAX_INFLATION, Seekable};
use crate::io::npy::{Dtype, Kind};
use crate::kernel::memory;

impl From<hdf5_pure::Error> for Fault {
    fn from(error: hdf5_pure::Error) -> Self {
        Self::Invalid(format!(
            "this version 7.3 file cannot be read ({error}); save it again with save(..., '-v7')"
        ))
    }
}

pub struct File {
    /// The most bytes that an array can have.
    bound: f64,
    items: Vec<Item>,
    parts: Vec<Vec<(Part, Dataset)>>,
    census: Census,
}

type Attributes = HashMap<String, AttrValue>;

impl File {
    pub fn list(input: Box<dyn Seekable>, len: u64) -> Outcome<Self> {
        let source = ReadSeekSource::new(input).map_err(hdf5_pure::Error::from)?;
        let bound = len as f64 * MAX_INFLATION as f64;
        let mut file = Self {
            bound,
            items: Vec::new(),
            parts: Vec::new(),
            census: Census::default(),
        };
        file.members(&hdf5_pure::File::from_source(source)?.root(), "", 0)?;
        Ok(file)
    }

    fn members(&mut self, group: &Group, prefix: &str, depth: usize) -> Outcome<()> {
        for (name, dataset) in group.iter_datasets()? {
            self.dataset(dataset, format!("{prefix}{name}"), depth)?;
        }
        // Groups like `#refs#` hold what cells and objects refer to.
        for (name, inner) in group
            .iter_groups()?
            .filter(|(name, _)| !name.starts_with('#'))
        {
            self.group(&inner, format!("{prefix}{name}"), depth)?;
        }
        Ok(())
    }

    fn group(&mut self, group: &Group, name: String, depth: usize) -> Outcome<()> {
        self.census.count(&name, 0, depth)?;
        let Some(rows) = group
            .attrs()?
            .get("MATLAB_sparse")
            .and_then(AttrValue::as_u64)
        else {
            return self.members(group, &format!("{name}."), depth + 1);
        };
        let starts = group.dataset("jc")?;
        let columns = (memory::cells(&shape_of(&starts)?) as usize).saturating_sub(1);
        let (mut parts, mut dtype) = (vec![(Part::Starts { mode: 1 }, starts)], Dtype::of::<f64>());
        // A matrix of zeros has neither rows nor values.
        if group.datasets()?.len() > 1 {
            let values = group.dataset("data")?;
            dtype = dtype_of(&values.datatype()?).unwrap_or(dtype);
            parts.extend([
                (Part::Indices { mode: 0, base: 0 }, group.dataset("ir")?),
                (Part::Values, values),
            ]);
        }
        self.items.push(Item::by_columns(
            name,
            vec![rows as usize, columns],
            Class::Sparse(dtype.scalar()),
        ));
        self.parts.push(parts);
        Ok(())
    }

    fn dataset(&mut self, dataset: Dataset, name: String, depth: usize) -> Outcome<()> {
        let (shape, datatype, attributes) =
            (shape_of(&dataset)?, dataset.datatype()?, dataset.attrs()?);
        self.census.count(&name, shape.len(), depth)?;
        if matches!(datatype, Datatype::Reference { .. }) {
            return self.cells(&dataset, &name, &shape, depth);
        }
        self.items.push(Item::by_columns(
            name,
            shape,
            class_of(&datatype, &attributes),
        ));
        self.parts.push(vec![(Part::Values, dataset)]);
        Ok(())
    }

    fn cells(
        &mut self,
        dataset: &Dataset,
        name: &str,
        shape: &[usize],
        depth: usize,
    ) -> Outcome<()> {
        if memory::cells(shape) > MAX_ITEMS as f64 {
            refuse!(
                "the file has more than the limit of {MAX_ITEMS} arrays; save the one you need alone"
            );
        }
        for (position, object) in dataset.dereference()?.into_iter().enumerate() {
            let name = format!("{name}{{{}}}", subscripts(shape, position));
            match object {
                Object::Group(group) => self.group(&group, name, depth + 1)?,
                Object::Dataset(dataset) => self.dataset(*dataset, name, depth + 1)?,
                _ => {}
            }
        }
        Ok(())
    }
}

/// HDF5 lists the slowest mode first.
fn shape_of(dataset: &Dataset) -> Outcome<Vec<usize>> {
    Ok(dataset
        .shape()?
        .iter()
        .rev()
        .map(|&len| len as usize)
        .collect())
}

fn class_of(datatype: &Datatype, attributes: &Attributes) -> Class {
    match (
        attributes.get("MATLAB_class").and_then(AttrValue::as_str),
        dtype_of(datatype),
    ) {
        _ if attributes.contains_key("MATLAB_empty") => Class::Other("it is empty".into()),
        _ if attributes.contains_key("MATLAB_object_decode") => Class::Other(OPAQUE.into()),
        (_, None) => {
            Class::Other("its values are not plain numbers; convert it with double()".into())
        }
        (Some("char"), _) => Class::Text,
        (_, Some(dtype)) => Class::Dense(dtype.scalar()),
    }
}

fn dtype_of(datatype: &Datatype) -> Option<Dtype> {
    let (kind, bytes, order) = match datatype {
        Datatype::FloatingPoint {
            size: size @ (4 | 8),
            byte_order,
            ..
        } => (Kind::Float, size, byte_order),
        Datatype::FixedPoint {
            size: size @ (1 | 2 | 4 | 8),
            byte_order,
            layout,
        } => (
            if layout.signed {
                Kind::Signed
            } else {
                Kind::Unsigned
            },
            size,
            byte_order,
        ),
        Datatype::Compound { size, members } => {
            let [real, imaginary] = &members[..] else {
                return None;
            };
            let part = dtype_of(&real.datatype).filter(|part| part.kind == Kind::Float)?;
            let is_pair = real.name == "real" && imaginary.datatype == real.datatype;
            let is_packed =
                *size as usize == 2 * part.bytes && imaginary.byte_offset == part.bytes as u64;
            return (is_pair && is_packed).then_some(Dtype {
                kind: Kind::Complex,
                bytes: 2 * part.bytes,
                ..part
            });
        }
        _ => return None,
    };
    Some(Dtype {
        kind,
        bytes: *bytes as usize,
        big_endian: *order == DatatypeByteOrder::BigEndian,
    })
}

impl Archive for File {
    fn items(&self) -> &[Item] {
        &self.items
    }

    fn runs(&mut self, item: usize, take: &mut Take<'_>) -> Outcome<()> {
        for (part, dataset) in &self.parts[item] {
            let Some(dtype) = dtype_of(&dataset.datatype()?) else {
                refuse!("its values are not plain numbers");
            };
            let needed = memory::cells(&shape_of(dataset)?) * dtype.bytes as f64;
            if needed > self.bound {
                refuse!("it needs {needed} bytes, which is more than the file can hold");
            }
            memory::ensure("the file's array", 2.0 * needed)?;
            let bytes = dataset.read_raw()?;
            take(Run {
                part: *part,
                dtype,
                count: bytes.len() / dtype.bytes,
                input: &mut &bytes[..],
            })?;
        }
        Ok(())
    }
}
