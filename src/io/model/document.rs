//! Models for serde: the arrays of a model file, each with its last index fastest.

use ndarray::ArrayRefD;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::{Source, Stored, restore, store};
use crate::io::archive::{Archive, Census, Class, Item, Part, Run, Sink, Take};
use crate::io::dataset::ScalarKind;
use crate::io::fault::Outcome;
use crate::io::npy::Dtype;
use crate::model::{
    Btd, Coupled, Cpd, HierarchicalTucker, Parafac2, Paralind, TensorTrain, Tucker,
};
use crate::scalar::Scalar;

#[derive(Default, Serialize, Deserialize)]
#[serde(rename = "Model")]
struct Document {
    arrays: Vec<Named>,
    #[serde(skip)]
    items: Vec<Item>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Array", deny_unknown_fields)]
struct Named {
    name: String,
    shape: Vec<usize>,
    real: Vec<f64>,
    imaginary: Option<Vec<f64>>,
}

impl Sink for Document {
    fn array<T: Scalar>(&mut self, name: &str, array: &ArrayRefD<T>) -> Outcome<()> {
        let real = array.iter().map(|x| x.widen().re).collect();
        let imaginary = T::IS_COMPLEX.then(|| array.iter().map(|x| x.widen().im).collect());
        self.arrays.push(Named {
            name: name.into(),
            shape: array.shape().to_vec(),
            real,
            imaginary,
        });
        Ok(())
    }
}

impl Archive for Document {
    fn items(&self) -> &[Item] {
        &self.items
    }

    fn runs(&mut self, item: usize, take: &mut Take<'_>) -> Outcome<()> {
        let Named {
            real, imaginary, ..
        } = &self.arrays[item];
        let parts = std::iter::once(real)
            .chain(imaginary)
            .zip([Part::Values, Part::Imaginary]);
        for (values, part) in parts {
            let mut bytes: &[u8] = bytemuck::cast_slice(values);
            take(Run {
                part,
                dtype: Dtype::of::<f64>(),
                count: values.len(),
                input: &mut bytes,
            })?;
        }
        Ok(())
    }
}

impl Document {
    fn into_model<M: Stored>(mut self) -> Outcome<M> {
        let mut census = Census::default();
        for Named { name, shape, .. } in &self.arrays {
            census.count(name, shape.len(), 0)?;
            let class = Class::Dense(ScalarKind::COMPLEX);
            self.items.push(Item {
                name: name.clone(),
                shape: shape.clone(),
                fortran_order: false,
                class,
            });
        }
        Ok(restore(Source::new(Box::new(self)))??)
    }
}

macro_rules! with_serde {
    ($($model:ident),*) => {$(
        impl<T: Scalar> Serialize for $model<T> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut document = Document::default();
                store(self, &mut document).map_err(ser::Error::custom)?;
                document.serialize(serializer)
            }
        }

        /// The model is checked as one from a file is.
        impl<'de, T: Scalar> Deserialize<'de> for $model<T> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Document::deserialize(deserializer)?.into_model().map_err(de::Error::custom)
            }
        }
    )*};
}

with_serde!(
    Cpd,
    Tucker,
    TensorTrain,
    HierarchicalTucker,
    Btd,
    Paralind,
    Coupled,
    Parafac2
);
