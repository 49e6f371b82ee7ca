//! Reading a command's data, whatever its kind and scalar.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use polyad::io::{self, AnyTensor, Loaded, MappedArray, TnsOptions};
use polyad::{Complex32, Complex64, Data, Error, Incomplete, Result, Scalar, Tensor};

use crate::output::Output;

#[derive(Args)]
pub struct Input {
    /// The data: a NumPy .npy file, in which NaN means missing, or a FROSTT .tns file, gzipped or not
    file: PathBuf,

    /// What the entries are that a .tns file does not list
    #[arg(long, value_enum, default_value_t = Unlisted::Zero)]
    unlisted: Unlisted,

    /// The first index of a .tns file [default: 1, unless it has an index 0]
    #[arg(long, value_name = "0|1")]
    index_base: Option<usize>,

    /// The shape of a .tns file [default: the least that holds its entries]
    #[arg(long, value_name = "I,J,K", value_delimiter = ',')]
    shape: Option<Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Unlisted {
    /// The tensor is sparse
    Zero,
    /// The file is a list of observations
    Missing,
}

/// What is known of the data once it has been read.
pub struct Summary<'a> {
    pub shape: &'a [usize],
    pub kind: &'static str,
    pub has_gaps: bool,
    /// The entries that are stored, and the cells that are unknown.
    pub entries: usize,
    pub missing: &'a dyn Fn() -> f64,
    pub norm: &'a dyn Fn() -> f64,
}

/// A command that takes any data.
pub trait Consumer {
    fn consume<X: Data>(&self, data: &X, summary: &Summary<'_>, output: &mut Output) -> Result<()>;
}

impl Input {
    pub fn feed(&self, consumer: &impl Consumer) -> Result<Output> {
        let mut output = Output::default();
        if is_numpy(&self.file) {
            match io::read_npy_any(&self.file)? {
                AnyTensor::F32(x) => self.feed_dense(x, consumer, &mut output)?,
                AnyTensor::F64(x) => self.feed_dense(x, consumer, &mut output)?,
                AnyTensor::Complex32(x) => self.feed_dense(x, consumer, &mut output)?,
                AnyTensor::Complex64(x) => self.feed_dense(x, consumer, &mut output)?,
            }
            return Ok(output);
        }
        // Text does not say that it is complex until such a value turns up.
        match self.feed_list::<f64>(consumer, &mut output) {
            Err(Error::NotReal { .. }) if output.is_empty() => {
                self.feed_list::<Complex64>(consumer, &mut output)?
            }
            outcome => outcome?,
        }
        Ok(output)
    }

    /// For a command that only samples a dense file.
    pub fn feed_mapped(&self, consumer: &impl Consumer) -> Result<Output> {
        fn feed<T: Scalar>(x: MappedArray<T>, consumer: &impl Consumer) -> Result<Output> {
            let (x, mut output) = (x.view(), Output::default());
            let summary = Summary {
                shape: x.shape(),
                kind: "dense",
                has_gaps: false,
                entries: x.len(),
                missing: &|| 0.0,
                norm: &|| Tensor::from(&x).norm(),
            };
            hand_over(&x, &summary, consumer, &mut output).map(|()| output)
        }

        self.check_dense_flags()?;
        let path = &self.file;
        let narrow = io::map_npy::<f32>(path).map(|x| feed(x, consumer));
        let complex = narrow.or_else(|_| io::map_npy::<Complex32>(path).map(|x| feed(x, consumer)));
        let wide = complex.or_else(|_| io::map_npy::<Complex64>(path).map(|x| feed(x, consumer)));
        let usual = wide.or_else(|_| io::map_npy::<f64>(path).map(|x| feed(x, consumer)));
        let needs = "--blocks needs a .npy file of aligned single or double precision values";
        usual.map_err(|error| Error::Other(format!("{needs}; as float64, {error}").into()))?
    }

    fn check_dense_flags(&self) -> Result<()> {
        if self.unlisted == Unlisted::Missing || self.index_base.is_some() || self.shape.is_some() {
            let reason = "--unlisted, --index-base and --shape are for .tns files; in a dense file, NaN marks what is missing";
            return Err(Error::Other(reason.into()));
        }
        Ok(())
    }

    fn feed_dense<T: Scalar>(
        &self,
        x: Tensor<T>,
        consumer: &impl Consumer,
        output: &mut Output,
    ) -> Result<()> {
        self.check_dense_flags()?;
        let norm = x.norm();
        if !norm.is_nan() {
            let summary = Summary {
                shape: x.shape(),
                kind: "dense",
                has_gaps: false,
                entries: x.len(),
                missing: &|| 0.0,
                norm: &|| norm,
            };
            return hand_over(&x, &summary, consumer, output);
        }

        let x = with_gaps(x)?;
        let summary = Summary {
            shape: x.shape(),
            kind: "incomplete",
            has_gaps: true,
            entries: x.observed_count(),
            missing: &|| x.missing_count() as f64,
            norm: &|| x.norm(),
        };
        output.warn(format_args!(
            "entries that are NaN were taken as missing ({} of them)",
            x.missing_count()
        ));
        hand_over(&x, &summary, consumer, output)
    }

    fn feed_list<T: Scalar>(&self, consumer: &impl Consumer, output: &mut Output) -> Result<()> {
        let mut options = TnsOptions::default();
        if let Some(base) = self.index_base {
            options = options.base(base);
        }
        if let Some(shape) = &self.shape {
            options = options.shape(shape);
        }

        if self.unlisted == Unlisted::Zero {
            let Loaded {
                data: x, notices, ..
            } = io::read_tns::<T>(&self.file, options)?;
            let summary = Summary {
                shape: x.shape(),
                kind: "sparse",
                has_gaps: false,
                entries: x.nnz(),
                missing: &|| 0.0,
                norm: &|| x.norm(),
            };
            notices.iter().for_each(|notice| output.warn(notice));
            return hand_over(&x, &summary, consumer, output);
        }
        let Loaded {
            data: x, notices, ..
        } = io::read_tns_observations::<T>(&self.file, options)?;
        let summary = Summary {
            shape: x.shape(),
            kind: "observations",
            has_gaps: true,
            entries: x.len(),
            missing: &|| x.missing_count(),
            norm: &|| x.norm(),
        };
        notices.iter().for_each(|notice| output.warn(notice));
        hand_over(&x, &summary, consumer, output)
    }
}

/// Describes the data, and then runs the command on it.
fn hand_over<X: Data>(
    data: &X,
    summary: &Summary<'_>,
    consumer: &impl Consumer,
    output: &mut Output,
) -> Result<()> {
    output.data::<X::Elem>(summary);
    consumer.consume(data, summary, output)
}

/// By the contents of a regular file. A pipe can be read only once, so it goes by its name.
pub fn is_numpy(file: &Path) -> bool {
    if !file.is_file() {
        return file.extension().is_some_and(|extension| extension == "npy");
    }
    let mut start = [0; 4];
    let read = std::fs::File::open(file).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && matches!(&start, b"\x93NUM" | b"PK\x03\x04")
}

pub fn with_gaps<T: Scalar>(x: Tensor<T>) -> Result<Incomplete<T>> {
    Incomplete::from_nan(x).map_err(|error| match error {
        Error::NotFinite { index, value, .. } => Error::Other(
            format!("entry {index:?} is {value}; only NaN marks a missing entry").into(),
        ),
        other => other,
    })
}
