"""Timings on simulated data, each beside its mark or its floor. Run: python3 start.py bench [NAME...]"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import netCDF4
import numpy as np

from simat_gui.core import Project, Report, add_libraries, build_method, load_project, optimise
from simat_gui.core.demo import spectra
from simat_gui.core.demo.study import write_study
from simat_gui.core.design.library_search import LibraryIndex
from simat_gui.core.formats.msl import write_library
from simat_gui.core.model.peak import Results
from simat_gui.core.model.target import Target


def seconds(work, repeats=1):
    def once():
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(repeats))


def tell(what, value_s, beside):
    print(f"{what:58}{1000 * value_s:9,.0f} ms   {beside}", flush=True)


def python(*arguments):
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)


def big_library(path, count):
    few = spectra.background_compounds(np.random.default_rng(0), 1000)
    indices = np.random.default_rng(1).uniform(700, 3000, count).round(1).tolist()
    compounds = (
        replace(few[n % 1000], name=f"Simulated {n}", ri=ri, rt_min=round(ri / 100, 3))
        for n, ri in enumerate(indices)
    )
    write_library(path, compounds)
    return path


def design(folder):
    library = big_library(folder / "small.msl", 1284)
    (folder / "t.csv").write_text("Name\n" + "\n".join(f"Simulated {n}" for n in range(50)))
    floor = seconds(lambda: python("-c", "import numpy, pandas"), 3)
    command = (
        "-m",
        "simat_gui",
        "design",
        "--library",
        library,
        "--targets",
        folder / "t.csv",
        "--out",
        folder / "d",
    )
    tell(
        "simat design, 50 targets in 1,284 spectra",
        seconds(lambda: python(*command), 3),
        f"importing numpy and pandas: {1000 * floor:.0f} ms",
    )


def library(folder):
    path, loaded = big_library(folder / "big.msl", 100_000), []
    floor = seconds(lambda: path.read_text().split())
    taken = seconds(lambda: loaded.append(add_libraries(Project(), [path], Report())))
    tell("loading 100,000 spectra", taken, f"splitting the text into words: {1000 * floor:.0f} ms")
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


def enlarged(project, runs, targets):
    """The demo's peaks, repeated under new names."""
    entries = [(f"run {n}", project.runs[n % len(project.runs)]) for n in range(runs)]
    wanted = [(f"target {n}", project.targets[n % len(project.targets)]) for n in range(targets)]
    peaks = (
        replace(project.results.peak(r.name, t.name), run=run, target=name)
        for run, r in entries
        for name, t in wanted
    )
    return replace(
        project,
        runs=tuple(replace(entry, name=name) for name, entry in entries),
        targets=tuple(replace(target, name=name, internal_standard="") for name, target in wanted),
        results=Results(tuple(peaks)),
    )


def window(folder):
    from PySide6.QtCore import QSettings
    from PySide6.QtWidgets import QApplication

    from simat_gui.core.formats.project_file import Document
    from simat_gui.ui.main_window import MainWindow

    application = QApplication.instance() or QApplication([])
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    demo, main = load_project(write_study(folder / "demo", Report())), MainWindow()
    controller, review = main.controller, main.commands.review
    main.show()

    def on_screen(action, panel):
        """The median time from an action until the panel has been worked out and painted."""

        def work():
            action()
            while not (controller.idle and all(p.settled for p in main.panels.values())):
                application.processEvents()
                time.sleep(0.0002)
            application.processEvents()  # paints what the last refresh changed

        main.show_panel(panel)
        work()
        return seconds(work, 15)

    def load(project):
        controller.session.reset(Document(project))
        controller.apply("", lambda same: same)

    def next_target():
        names = [target.name for target in controller.project.targets]
        controller.select(names[(names.index(controller.target) + 1) % len(names)])

    load(demo)
    reach = main.panels["Fragment optimizer"].form.fields["delta_ri"]
    tell(
        "re-ranking after a change of settings",
        on_screen(reach.stepUp, "Fragment optimizer"),
        "mark: 100 ms",
    )
    load(enlarged(demo, 100, 69))
    main.show_panel("Results")
    tell(
        "the next peak, 100 runs by 69 targets",
        on_screen(review.next.trigger, "Peak"),
        "mark: 50 ms",
    )
    tell("a gallery of 100 runs", on_screen(next_target, "Gallery"), "mark: 200 ms")
    load(enlarged(demo, 1000, 200))
    review.next.trigger()
    bar = main.panels["Results"].view.horizontalScrollBar()
    tell(
        "scrolling the grid a page, 1,000 runs by 200 targets",
        on_screen(lambda: bar.setValue(bar.value() + 600), "Results"),
        "a frame at 30 a second: 33 ms",
    )
    tell(
        "accepting a peak there, and showing the next", on_screen(review.accept.trigger, "Peak"), ""
    )
    load(Project())
    main.close()


def batch(folder):
    study = write_study(folder / "demo", Report()).parent
    (folder / "runs").mkdir()
    sources = sorted((study / "simulated_runs").iterdir())
    for n in range(240):
        shutil.copy(sources[n % len(sources)], folder / "runs" / f"{n}.cdf")

    def read_all():
        for path in (folder / "runs").iterdir():
            with netCDF4.Dataset(path) as run:
                run.set_auto_mask(False)
                for variable in run.variables.values():
                    variable[:]

    inputs = "--targets", study / "targets.csv", "--library", study / "simulated_library.msl"
    taken = seconds(
        lambda: python(
            "-m", "simat_gui", "quantify", folder / "runs", *inputs, "--out", folder / "q"
        )
    )
    tell(
        "simat quantify, 240 runs of the demo",
        taken,
        f"reading them: {1000 * seconds(read_all, 3):.0f} ms",
    )


BENCHMARKS = {work.__name__: work for work in (design, library, batch, window)}

if __name__ == "__main__":
    for name in sys.argv[1:] or BENCHMARKS:
        with tempfile.TemporaryDirectory() as place:
            BENCHMARKS[name](Path(place))
