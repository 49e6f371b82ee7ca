"""Plain ALS on one, two and four MPI ranks of one thread each."""

import json
import subprocess
from functools import partial
from pathlib import Path

import numpy as np
from harness import Bench, header, milliseconds, output_of, row, shape_name
from sparse import FIRST, arguments, generated, megabytes

DENSE = (300, 300, 300)
RANK = 16
SWEEPS = 20


def command(bench: Bench, ranks: int, file: Path, sweeps: int, *wrapper: str) -> list[object]:
    launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "-x", "RAYON_NUM_THREADS=1", "-n", ranks]
    return [*launcher, *wrapper, bench.polyad, *arguments(file, RANK, sweeps), "--distributed", "--json"]


def figure(bench: Bench, key: str, ranks: int, file: Path, sweeps: int) -> float:
    return json.loads(output_of(command(bench, ranks, file, sweeps)))[key]


def largest_peak(bench: Bench, ranks: int, file: Path) -> int:
    peaks = bench.folder / "peaks.txt"
    peaks.unlink(missing_ok=True)
    words = command(bench, ranks, file, 3, "time", "--format", "%M", "--append", "--output", str(peaks))
    subprocess.run([str(word) for word in words], check=True, stdout=subprocess.DEVNULL)
    return 1024 * max(map(int, peaks.read_text().split()))


def ranks(bench: Bench) -> None:
    dense = bench.folder / "cube.npy"
    np.save(dense, np.random.default_rng(0).standard_normal(DENSE))
    header("workload", "ranks", "a sweep", "speed-up", "peak memory of a rank", "sent by rank 0 in a sweep")
    for name, file in [(shape_name(DENSE), dense), (f"{shape_name(FIRST[0])}, sparse", generated(bench, *FIRST))]:
        times = bench.per_sweep({str(count): (partial(figure, bench, "seconds", count, file), SWEEPS) for count in (1, 2)})
        for count in (1, 2, 4):
            sent = figure(bench, "bytes_sent", count, file, 3) - figure(bench, "bytes_sent", count, file, 2)
            time = times.get(str(count))
            speed = [milliseconds(time), f"{times['1'] / time:.2f}"] if time else ["", ""]
            row(name, count, *speed, megabytes(largest_peak(bench, count, file)), f"{sent / 1e3:.0f} kB")
