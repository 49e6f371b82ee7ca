//! Beginning and ending an MPI job.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mpi::Threading;
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;

use super::link::Link;
use crate::error::{Error, Result};

/// MPI cannot begin again once it has ended.
static HAS_ENDED: AtomicBool = AtomicBool::new(false);
/// The status of a Rust program that panics.
const PANICKED: i32 = 101;

/// All the ranks of a job, as one of them sees them.
#[derive(Debug)]
pub struct Cluster {
    pub(super) link: Arc<Link>,
}

/// Runs `job` on this rank, as every other rank must too.
///
/// If it fails on any rank, the distributed calls of the others fail as well, and all return that rank's error. A
/// panic ends the whole job. Ranks that share cores divide them, unless `RAYON_NUM_THREADS` is set.
///
/// It begins and ends MPI, which a process can do only once. A program that has begun MPI itself keeps it, and may
/// call this as often as it likes. Without `mpirun` there is one rank.
///
/// # Errors
/// If the job fails on any rank, or MPI has already ended.
pub fn run<Value>(job: impl FnOnce(&Cluster) -> Result<Value>) -> Result<Value> {
    struct AbortOnPanic;

    impl Drop for AbortOnPanic {
        fn drop(&mut self) {
            if std::thread::panicking() {
                SimpleCommunicator::world().abort(PANICKED);
            }
        }
    }

    if HAS_ENDED.load(Ordering::Relaxed) {
        return Err(Error::incompatible(
            "a second distributed run",
            "MPI has ended; do all the work in one",
        ));
    }
    let universe = mpi::initialize_with_threading(Threading::Serialized);
    HAS_ENDED.store(universe.is_some(), Ordering::Relaxed);
    let (cluster, _guard) = (
        Cluster {
            link: Arc::new(Link::new()),
        },
        AbortOnPanic,
    );

    let outcome = cluster.divide_cores().and_then(|()| job(&cluster));
    let outcome = cluster.link.agree("end", outcome);
    cluster.link.fail(&"the distributed run has ended");
    outcome
}

impl Cluster {
    /// This rank, counted from 0.
    pub fn rank(&self) -> usize {
        self.link.rank
    }

    /// The number of ranks.
    pub fn ranks(&self) -> usize {
        self.link.ranks
    }

    /// Whether this is rank 0, which by custom prints and saves.
    pub fn is_first(&self) -> bool {
        self.rank() == 0
    }

    /// The bytes that this rank has sent so far. A sum over all ranks counts once.
    pub fn bytes_sent(&self) -> u64 {
        self.link.bytes_sent()
    }

    /// Gives threads of their own to the ranks that may run on the same cores of the same machine.
    fn divide_cores(&self) -> Result<()> {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let (cores, mut hasher) = (
            status
                .lines()
                .find(|line| line.starts_with("Cpus_allowed:")),
            DefaultHasher::new(),
        );
        (mpi::environment::processor_name().ok(), cores).hash(&mut hasher);
        let place = [hasher.finish()];
        let sharing = self
            .link
            .share(&place)?
            .iter()
            .filter(|other| **other == place)
            .count();

        if std::env::var_os("RAYON_NUM_THREADS").is_none() {
            let threads = std::thread::available_parallelism().map_or(1, usize::from) / sharing;
            // A program that has set up the pool itself keeps it.
            let _ = rayon::ThreadPoolBuilder::new()
                .num_threads(threads.max(1))
                .build_global();
        }
        Ok(())
    }
}
