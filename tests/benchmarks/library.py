"""A library of 100,000 spectra."""

from dataclasses import replace

from simat_gui.core import Project, Report, add_libraries, build_method, optimise
from simat_gui.core.design.library_search import LibraryIndex
from simat_gui.core.model.method.target import Target
from tests.benchmarks.clock import seconds, tell
from tests.benchmarks.inputs import big_library


def measure(folder):
    path, loaded = big_library(folder / "big.msl", 100_000), []
    floor = seconds(lambda: path.read_text().split())
    taken = seconds(lambda: loaded.append(add_libraries(Project(), [path], Report())))
    tell(
        "loading 100,000 spectra",
        taken,
        f"mark: 10,000 ms; splitting the text into words: {1000 * floor:.0f} ms",
    )
    index = LibraryIndex(loaded[0].library)
    tell(
        "searching them",
        seconds(lambda: index.search("simulated 77 900-2000"), 5),
        "between two keys: 100 ms",
    )
    targets = tuple(
        Target(c.name, c.rt_min, c.ri, compound=c) for c in loaded[0].library.compounds[:500]
    )
    tell(
        "designing 500 targets among them",
        seconds(lambda: build_method(optimise(replace(loaded[0], targets=targets), Report()))),
        "mark: 3,000 ms",
    )
