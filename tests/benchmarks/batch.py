"""The whole `quantify` command, on 240 runs and on ten times as many."""

from dataclasses import replace

import netCDF4

from simat_gui.core import Report, load_project
from simat_gui.core.session.workers import quantify_on_all_cores
from tests.benchmarks.clock import seconds, simat, tell
from tests.benchmarks.inputs import sim_batch


def read_all(folder):
    for path in folder.iterdir():
        with netCDF4.Dataset(path) as run:
            run.set_auto_mask(False)
            for variable in run.variables.values():
                variable[:]


def measure(folder):
    runs, targets = sim_batch(folder / "small", 240)
    floor = seconds(lambda: read_all(runs), 3)
    small, memory = simat("quantify", runs, "--targets", targets, "--out", folder / "q")
    beside = f"{small / floor:.0f} times reading them (mark: 12); {memory:,.0f} MB"
    tell("simat quantify, 240 runs of 60 targets", small, beside)
    project = load_project(folder / "q" / "project.simat")
    first, *others = project.targets
    edited = replace(project, targets=(replace(first, window_s=10), *others))
    again = seconds(lambda: quantify_on_all_cores(edited, Report()))
    tell("again after a change to one target", again, f"{again / floor:.0f} times reading them")
    runs, targets = sim_batch(folder / "large", 2400)
    large, memory = simat("quantify", runs, "--targets", targets, "--out", folder / "q")
    beside = (
        f"{large / small / 10:.2f} times as long a run (mark: 1.2); {memory:,.0f} MB (mark: 1,000)"
    )
    tell("simat quantify, 2,400 runs", large, beside)
