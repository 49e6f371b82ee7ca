//! `polyad cpd`.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueEnum};
use polyad::{
    Cpd, CpdGd, CpdOptions, CpdSgd, Data, Decomposer, Error, Fit, GdMethod, Init, Result, Sampling,
    Scalar, cpd, cpd_als, cpd_ao_admm, cpd_gevd, cpd_hals, cpd_nls,
};

use crate::flags::{Destination, Run, with_run};
use crate::input::{Consumer, Input, Summary};
use crate::output::Output;
use crate::progress::Bar;
use crate::structure::Structure;

/// Fit a canonical polyadic decomposition (CPD, also called PARAFAC or CANDECOMP)
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  polyad cpd amino.npy --rank 3 --output model.npz
  polyad cpd amino.npy --rank 4 --starts 10 --json
  polyad cpd ratings.tns --rank 10 --unlisted missing --ridge 5
  polyad cpd amino.npy --rank 3 --constraint nonnegative --constraint 1=unimodal
  polyad cpd counts.tns --rank 10 --loss poisson"
)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,

    /// The number of components
    #[arg(long, value_name = "R")]
    rank: usize,

    /// The solver
    #[arg(long, value_enum, default_value_t = Method::Auto)]
    method: Method,

    /// The start: auto, random, svd, gevd, or a model file
    #[arg(long, value_name = "START", default_value = "auto", value_parser = PathBufValueParser::new().try_map(start))]
    init: Start,

    #[command(flatten)]
    run: Run,

    /// Sample blocks of a .npy file that is too large to read; the error is then an estimate
    #[arg(long)]
    blocks: bool,

    /// Do not extrapolate between sweeps
    #[arg(long)]
    no_accelerate: bool,

    /// Add L/2 times the squared norm of each factor to the objective
    #[arg(long, value_name = "L", default_value_t = 0.0)]
    ridge: f64,

    #[command(flatten)]
    structure: Structure,

    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    /// Choose from the data
    Auto,
    /// Alternating least squares
    Als,
    /// The algebraic solution, by a generalized eigendecomposition
    Gevd,
    /// The Gauss-Newton method
    Nls,
    /// Gradient descent
    Gd,
    /// Nonlinear conjugate gradients
    Ncg,
    /// The limited-memory BFGS method
    Lbfgs,
    /// Stochastic gradient descent, by entries
    Sgd,
    /// Alternating optimisation, with ADMM for the constraints
    AoAdmm,
    /// The same, one column at a time
    Hals,
}

#[derive(Clone)]
enum Start {
    Named(Init),
    File(PathBuf),
}

fn start(text: PathBuf) -> Result<Start, &'static str> {
    match text.to_str() {
        Some("auto") => Ok(Start::Named(Init::Auto)),
        Some("random") => Ok(Start::Named(Init::Random)),
        Some("gevd") => Ok(Start::Named(Init::Gevd)),
        Some("svd") => Ok(Start::Named(Init::Svd)),
        _ if text.exists() => Ok(Start::File(text)),
        _ => Err("expected auto, random, svd, gevd, or a model file that exists"),
    }
}

impl Consumer for Arguments {
    fn consume<X: Data>(&self, data: &X, summary: &Summary<'_>, output: &mut Output) -> Result<()> {
        let bar = Bar::new(self.run.max_iters);
        let options = self
            .structure
            .apply(options::<X::Elem>(self)?, summary.shape)?
            .observer(bar.observer());
        let (method, fit) = self.fit(data, options)?;

        output.field("method", method);
        output.field("rank", self.rank);
        output.line(
            "model",
            format_args!("CPD of rank {}, by {method}", self.rank),
        );

        output.weights(
            fit.model
                .weights()
                .iter()
                .map(|&weight| weight.into())
                .collect(),
        );
        output.stages(&fit.report.stages);
        output.report(&fit.report);
        self.destination.save(|path| fit.model.save(path), output)
    }
}

impl Arguments {
    pub fn run(&self) -> Result<Output> {
        match (self.blocks, self.method) {
            (false, _) => self.input.feed(self),
            (true, Method::Auto | Method::Sgd) => self.input.feed_mapped(self),
            (true, _) => Err(Error::Other("--blocks needs --method sgd".into())),
        }
    }

    fn fit<X: Data>(
        &self,
        data: &X,
        options: CpdOptions,
    ) -> Result<(&'static str, Fit<Cpd<X::Elem>>)> {
        let rank = self.rank;
        let descend = |options, method| CpdGd::new(options).method(method).decompose(data, rank);
        let sample = |options, sampling| {
            CpdSgd::new(options)
                .sampling(sampling)
                .decompose(data, rank)
        };
        Ok(match self.method {
            _ if self.blocks => ("sgd", sample(options, Sampling::Blocks)?),
            Method::Auto => ("auto", cpd(data, rank, options)?),
            Method::Als => ("als", cpd_als(data, rank, options)?),
            Method::Gevd => ("gevd", cpd_gevd(data, rank, options)?),
            Method::Nls => ("nls", cpd_nls(data, rank, options)?),
            Method::Gd => ("gd", descend(options, GdMethod::Steepest)?),
            Method::Ncg => ("ncg", descend(options, GdMethod::Ncg)?),
            Method::Lbfgs => ("lbfgs", descend(options, GdMethod::Lbfgs)?),
            Method::Sgd => ("sgd", sample(options, Sampling::Entries)?),
            Method::AoAdmm => ("ao-admm", cpd_ao_admm(data, rank, options)?),
            Method::Hals => ("hals", cpd_hals(data, rank, options)?),
        })
    }
}

fn options<T: Scalar>(arguments: &Arguments) -> Result<CpdOptions> {
    let init = match &arguments.init {
        Start::Named(init) => init.clone(),
        Start::File(path) => Cpd::<T>::load(path)?.into(),
    };
    let options = with_run!(CpdOptions::default(), arguments.run).init(init);
    Ok(options
        .accelerate(!arguments.no_accelerate)
        .ridge(arguments.ridge))
}
