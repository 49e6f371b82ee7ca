"""Runs polyad beside its peers and prints the tables of docs/performance.md.

    pip install numpy tensorly pyttb
    python benches/compare [TABLE ...] [--threads N] [--rounds N]
"""

import argparse
import os
import tempfile
from pathlib import Path

TABLE_NAMES = ("dense", "scaling")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLE_NAMES)}")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=5, help="each time is the best of this many")
    parser.add_argument("--match", default="", help="run only the rows whose name contains this")
    arguments = parser.parse_args()
    for name in set(arguments.tables) - set(TABLE_NAMES):
        parser.error(f"there is no table named {name}")

    # OpenBLAS reads these when NumPy is first imported. The first two would hold it to old kernels.
    os.environ.pop("OPENBLAS_CORETYPE", None)
    os.environ.pop("OPENBLAS_L2_SIZE", None)
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "RAYON_NUM_THREADS"):
        os.environ[name] = str(arguments.threads)

    import dense
    from harness import Bench

    tables = {"dense": dense.sweeps, "scaling": dense.scaling}
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench.build(Path(folder), arguments.rounds, arguments.match)
        for name in arguments.tables or TABLE_NAMES:
            print(f"\n## {name}\n")
            tables[name](bench)


main()
