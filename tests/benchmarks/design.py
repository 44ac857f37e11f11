"""The whole `design` command on a library of the usual size."""

from tests.benchmarks.clock import python, seconds, tell
from tests.benchmarks.inputs import big_library


def measure(folder):
    library, targets = big_library(folder / "small.msl", 1284), folder / "t.csv"
    targets.write_text("Name\n" + "\n".join(f"Simulated {n}" for n in range(50)))
    floor = seconds(lambda: python("-c", "import numpy, pandas"), 3)
    command = "design", "--library", library, "--targets", targets, "--out", folder / "d"
    taken = seconds(lambda: python("-m", "simat_gui", *command), 3)
    beside = f"importing numpy and pandas: {1000 * floor:.0f} ms"
    tell("simat design, 50 targets in 1,284 spectra", taken, beside)
