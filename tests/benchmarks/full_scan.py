"""Memory for a full-scan run of 500 MB."""

from simat_gui.core import Project, Report, add_libraries
from tests.benchmarks.clock import simat, tell
from tests.benchmarks.inputs import big_library, tof_run


def measure(folder):
    library, targets = big_library(folder / "small.msl", 1284), folder / "t.csv"
    targets.write_text("Name\n" + "\n".join(f"Simulated {n}" for n in range(50)))
    compounds = add_libraries(Project(), [library], Report()).library.compounds
    run = tof_run(folder / "tof.cdf", compounds[:200], 113_000)
    size, inputs = run.stat().st_size / 1e6, ("--library", library, "--out", folder / "out")
    for command in (
        ("info", run),
        ("profile", run, *inputs),
        ("quantify", run, "--targets", targets, *inputs),
        ("design", "--background", run, "--targets", targets, *inputs),
    ):
        taken, memory = simat(*command)
        beside = f"memory: {memory / size:.2f} times the file (mark: 2)"
        tell(f"simat {command[0]}, a full-scan run of {size:.0f} MB", taken, beside)
