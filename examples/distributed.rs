//! Fits a tensor that no rank holds whole. Each makes its own block, as a simulation would.
//!
//! ```sh
//! cargo build --release --features mpi --example distributed
//! mpirun -n 4 target/release/examples/distributed
//! ```

use polyad::distributed::{self, Distributed, Grid};
use polyad::{CpdOptions, MlsvdOptions, Result, Tensor, cpd_als, mlsvd};

const SHAPE: [usize; 3] = [90, 80, 70];

fn main() -> Result<()> {
    distributed::run(|cluster| {
        let grid = Grid::new(&SHAPE, cluster.ranks())?;
        let block = grid.block(cluster.rank())?;
        let sizes: Vec<usize> = block.iter().map(|range| range.len()).collect();
        let own = Tensor::from_fn(&sizes, |index| {
            let [i, j, k] = [0, 1, 2].map(|mode| (block[mode].start + index[mode]) as f64);
            (0.1 * i).sin() * (0.2 * j).cos() * (-0.02 * k).exp() + i * j * k / 1e5
        })?;
        let x = Distributed::dense(cluster, grid, own)?;

        let fit = cpd_als(&x, 2, CpdOptions::default())?;
        let compressed = mlsvd(&x, 1e-10, MlsvdOptions::default())?;
        if cluster.is_first() {
            println!(
                "{SHAPE:?} on {} ranks, in a grid of {:?}",
                cluster.ranks(),
                x.grid().parts()
            );
            println!("CPD: {}", fit.report);
            println!("multilinear rank {:?}", compressed.model.ranks());
            println!(
                "rank 0 stored {} entries, and sent {} bytes",
                x.own_entry_count(),
                cluster.bytes_sent()
            );
        }
        Ok(())
    })
}
