//! `polyad parafac2`.

use std::path::{Path, PathBuf};

use clap::Args;
use polyad::io::{self, AnyTensor, TnsOptions};
use polyad::{
    Complex32, Complex64, Data, Error, Incomplete, Parafac2, Parafac2Init, Parafac2Options, Result,
    Scalar, Tensor, parafac2,
};

use crate::flags::{Destination, Run, with_run};
use crate::input::{Unlisted, is_numpy, with_gaps};
use crate::output::Output;
use crate::progress::Bar;
use crate::structure::Constraints;

/// Fit PARAFAC2 to slices that may differ in their number of rows
///
/// Mode 0 counts the slices, mode 1 is their rows, and mode 2 their columns. A constraint that names no
/// mode is for all but mode 1.
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  polyad parafac2 oslo.npy bergen.npy trondheim.npy --rank 3 --output model.npz
  polyad parafac2 runs.npy --rank 4 --constraint nonnegative --starts 5"
)]
pub struct Arguments {
    /// A .npy or .tns file for each slice, or one .npy file whose first mode counts the slices
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// The number of components
    #[arg(long, value_name = "R")]
    rank: usize,

    /// What the entries are that a .tns file does not list
    #[arg(long, value_enum, default_value_t = Unlisted::Zero)]
    unlisted: Unlisted,

    /// The first index of the .tns files [default: 1, unless any has an index 0]
    #[arg(long, value_name = "0|1")]
    index_base: Option<usize>,

    /// The start: auto, random, or a model file
    #[arg(long, value_name = "START", default_value = "auto")]
    init: PathBuf,

    #[command(flatten)]
    run: Run,

    /// Add L/2 times the squared norm of each factor to the objective
    #[arg(long, value_name = "L", default_value_t = 0.0)]
    ridge: f64,

    #[command(flatten)]
    constraints: Constraints,

    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub fn run(&self) -> Result<Output> {
        let mut output = Output::default();
        if !self.files.iter().any(|file| is_numpy(file)) {
            return match self.fit_lists::<f64>(&mut output) {
                Err(Error::NotReal { .. }) => self.fit_lists::<Complex64>(&mut output),
                outcome => outcome,
            }
            .map(|()| output);
        }
        if self.unlisted == Unlisted::Missing || self.index_base.is_some() {
            return Err(Error::Other(
                "--unlisted and --index-base are for .tns files; in a dense file, NaN marks what is missing".into(),
            ));
        }

        // The narrowest type that holds them all.
        let arrays = self
            .files
            .iter()
            .map(io::read_npy_any)
            .collect::<Result<Vec<_>>>()?;
        let is_single = arrays
            .iter()
            .all(|array| matches!(array, AnyTensor::F32(_) | AnyTensor::Complex32(_)));
        let is_real = arrays
            .iter()
            .all(|array| matches!(array, AnyTensor::F32(_) | AnyTensor::F64(_)));
        match (is_real, is_single) {
            (true, true) => self.fit_arrays::<f32>(arrays, &mut output)?,
            (true, false) => self.fit_arrays::<f64>(arrays, &mut output)?,
            (false, true) => self.fit_arrays::<Complex32>(arrays, &mut output)?,
            (false, false) => self.fit_arrays::<Complex64>(arrays, &mut output)?,
        }
        Ok(output)
    }

    fn fit_arrays<T: Scalar>(&self, arrays: Vec<AnyTensor>, output: &mut Output) -> Result<()> {
        let mut slices = arrays
            .into_iter()
            .map(AnyTensor::cast)
            .collect::<Result<Vec<Tensor<T>>>>()?;
        if let [stack] = &slices[..] {
            if stack.order() < 3 {
                return Err(Error::Other(
                    "one file must be a stack of slices, with at least 3 modes".into(),
                ));
            }
            slices = stack
                .view()
                .outer_iter()
                .map(|slice| Tensor::from(&slice))
                .collect();
        }
        let shapes = slices.iter().map(|slice| slice.shape().to_vec()).collect();
        if !slices.iter().any(|slice| slice.norm().is_nan()) {
            return self.fit(&slices, shapes, "dense", output);
        }

        let named = |(k, slice)| {
            with_gaps(slice).map_err(|error| Error::Other(format!("in slice {k}, {error}").into()))
        };
        let slices = slices
            .into_iter()
            .enumerate()
            .map(named)
            .collect::<Result<Vec<Incomplete<T>>>>()?;
        let missing: usize = slices.iter().map(Incomplete::missing_count).sum();
        output.warn(format_args!(
            "entries that are NaN were taken as missing ({missing} of them)"
        ));
        self.fit(&slices, shapes, "incomplete", output)
    }

    fn fit_lists<T: Scalar>(&self, output: &mut Output) -> Result<()> {
        if self.unlisted == Unlisted::Zero {
            let slices = self.read_lists(
                |file, options| io::read_tns::<T>(file, options),
                |x| x.shape(),
                output,
            )?;
            return self.fit(
                &slices,
                slices.iter().map(|x| x.shape().to_vec()).collect(),
                "sparse",
                output,
            );
        }
        let slices = self.read_lists(
            |file, options| io::read_tns_observations::<T>(file, options),
            |x| x.shape(),
            output,
        )?;
        self.fit(
            &slices,
            slices.iter().map(|x| x.shape().to_vec()).collect(),
            "observations",
            output,
        )
    }

    /// All have one index base. A list need not reach the last index of a shared mode, so one that is short is read again.
    fn read_lists<X>(
        &self,
        read: impl Fn(&Path, TnsOptions) -> Result<io::Loaded<X>>,
        shape_of: impl Fn(&X) -> &[usize],
        output: &mut Output,
    ) -> Result<Vec<X>> {
        let read_all = |base: usize| {
            let lists = self
                .files
                .iter()
                .map(|file| read(file, TnsOptions::default().base(base)));
            lists.collect::<Result<Vec<_>>>().map(|lists| (lists, base))
        };
        let (lists, base) = match self.index_base {
            Some(base) => read_all(base)?,
            None => read_all(1).or_else(|_| read_all(0))?,
        };
        let shapes: Vec<Vec<usize>> = lists
            .iter()
            .map(|list| shape_of(&list.data).to_vec())
            .collect();
        let mut slices = Vec::new();
        for ((mut list, file), shape) in lists.into_iter().zip(&self.files).zip(&shapes) {
            let longest = |mode: usize| {
                shapes
                    .iter()
                    .filter_map(|other| other.get(mode).copied())
                    .fold(0, usize::max)
            };
            let full: Vec<usize> = (0..shape.len())
                .map(|mode| if mode == 0 { shape[0] } else { longest(mode) })
                .collect();
            if full != *shape {
                list = read(file, TnsOptions::default().base(base).shape(&full))?;
            }
            list.notices
                .iter()
                .for_each(|notice| output.warn(format_args!("{}: {notice}", file.display())));
            slices.push(list.data);
        }
        Ok(slices)
    }

    fn fit<X: Data + Sync>(
        &self,
        slices: &[X],
        shapes: Vec<Vec<usize>>,
        kind: &str,
        output: &mut Output,
    ) -> Result<()> {
        let init = match self.init.to_str() {
            Some("auto") => Parafac2Init::Auto,
            Some("random") => Parafac2Init::Random,
            _ => (&Parafac2::<X::Elem>::load(&self.init)?).into(),
        };
        let bar = Bar::new(self.run.max_iters);
        let mut options = with_run!(Parafac2Options::default(), self.run)
            .init(init)
            .ridge(self.ridge)
            .observer(bar.observer());
        let shape = [
            &[slices.len()][..],
            shapes.first().map_or(&[][..], Vec::as_slice),
        ]
        .concat();
        for (mode, constraint) in self
            .constraints
            .resolve(&shape, (0..shape.len()).filter(|&mode| mode != 1))?
        {
            options = options.constrain(mode, constraint);
        }
        let fit = parafac2(slices, self.rank, options)?;

        let rows = shapes.iter().map(|shape| shape[0]);
        let (least, most) = (
            rows.clone().fold(usize::MAX, usize::min),
            rows.fold(0, usize::max),
        );
        output.line(
            "data",
            format_args!(
                "{} slices of {least} to {most} rows by {:?}, {}, {kind}",
                slices.len(),
                &shape[2..],
                X::Elem::name()
            ),
        );
        output.line("model", format_args!("PARAFAC2 of rank {}", self.rank));
        output.field("shapes", shapes);
        output.field("scalar", X::Elem::name());
        output.field("kind", kind);
        output.field("rank", self.rank);
        output.weights(
            fit.model
                .core()
                .weights()
                .iter()
                .map(|&weight| weight.into())
                .collect(),
        );
        output.report(&fit.report);
        self.destination.save(|path| fit.model.save(path), output)
    }
}
