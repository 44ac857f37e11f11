"""Changes to the runs, their samples and their retention standards."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.retention_tables import read_marker_times, read_markers, read_ri_table
from simat_gui.core.formats.runs import expand_runs, is_run, read_run, run_checksum, run_name
from simat_gui.core.formats.sample_sheets import read_samples
from simat_gui.core.model.messages import InputError, Report, listed
from simat_gui.core.model.project import Project
from simat_gui.core.model.retention import MarkerTime
from simat_gui.core.model.run import Run, RunEntry, Sample, Scans, Trace
from simat_gui.core.model.work import Workforce
from simat_gui.core.retention.ladder import alkane_ladder
from simat_gui.core.session.cells import move_cells
from simat_gui.core.session.reading import with_run_times
from simat_gui.core.session.target_edits import unused_name

T = TypeVar("T")

MAX_RUNS = 10_000
_TIC_POINTS = 4000


def add_runs(
    project: Project,
    paths: Iterable[str | Path],
    report: Report,
    *,
    executor: Executor | None = None,
) -> Project:
    """Add runs, `.D` folders or folders of runs. One bad run does not stop the others."""
    known = {run.path for run in project.runs}
    files = list({_absolute(path): path for path in expand_runs(map(Path, paths))}.values())
    if again := [path.name for path in files if _absolute(path) in known]:
        report.warn(f"Already in the project: {listed(again)}.")
    files = [path for path in files if _absolute(path) not in known]
    if len(known) + len(files) > MAX_RUNS:
        raise InputError("Runs", f"a project holds at most {MAX_RUNS:,}")
    names = _unique_names(files, {run.name for run in project.runs})
    read = Workforce(executor, report.progress).each("Reading runs", _entry, files, names)
    entries = without_failures(read, report)
    return replace(project, runs=(*project.runs, *entries)) if entries else project


def without_failures(outcomes: Iterable[T | InputError], report: Report) -> list[T]:
    """Name each run that is left out; with none left, the last is the error."""
    outcomes = list(outcomes)
    failures = [outcome for outcome in outcomes if isinstance(outcome, InputError)]
    good = [outcome for outcome in outcomes if not isinstance(outcome, InputError)]
    for error in failures if good else failures[:-1]:
        report.skip(f"Run left out: {error}")
    if failures and not good:
        raise failures[-1]
    return good


def _absolute(path: Path) -> str:
    return os.path.normpath(path.absolute())


def _unique_names(files: Sequence[Path], taken: set[str]) -> list[str]:
    files = [Path(_absolute(path)) for path in files]
    stems = Counter(run_name(path.name) for path in files) + Counter(taken)
    names = []
    for path in files:
        stem = run_name(path.name)
        name = stem if stems[stem] == 1 else f"{path.parent.name}/{stem}"
        names.append(unused_name(name, taken))
        taken.add(names[-1])
    return names


def thinned_tic(scans: Scans) -> Trace:
    time_s, tic = scans.time_s.astype(np.float32), scans.tic()
    if (group := -(-len(tic) // _TIC_POINTS)) > 1:  # keep the highest scan of each group
        padded = np.pad(tic, (0, -len(tic) % group), constant_values=-np.inf).reshape(-1, group)
        kept = padded.argmax(axis=1) + group * np.arange(len(padded))
        time_s, tic = time_s[kept], tic[kept]
    return Trace(time_s, tic[None])


def _entry(path: Path, name: str) -> RunEntry | InputError:
    try:
        run = read_run(path)
    except InputError as error:
        return error
    trace = thinned_tic(run.signals[0])
    return RunEntry(
        name, _absolute(path), run.checksum, run.mode, run.segments, trace, run.simulated
    )


def load_run(entry: RunEntry) -> Run:
    """The run's data, provided that its file is still the one that was added."""
    run = read_run(entry.path)
    if run.checksum != entry.checksum:
        raise InputError(entry.path, "has changed since it was added; remove it and add it again")
    return replace(run, name=entry.name)


def remove_runs(project: Project, names: Collection[str]) -> Project:
    project = move_cells(project, lambda cell: None if cell[0] in names else cell)
    return replace(project, runs=tuple(run for run in project.runs if run.name not in names))


def check_runs(project: Project, report: Report) -> None:
    """Name the runs whose files are gone or have changed."""
    missing, changed = [], []
    for done, entry in enumerate(project.runs):
        report.progress(done, len(project.runs), "Checking the raw files")
        try:
            changed += [] if run_checksum(Path(entry.path)) == entry.checksum else [entry.name]
        except InputError:
            missing.append(entry.name)
    if missing:
        report.warn(
            f"Raw files not found: {listed(missing)}. Peaks can be reviewed without them;"
            " to find peaks again, relink them."
        )
    if changed:
        report.warn(f"Raw files that have changed since they were added: {listed(changed)}.")


def relink_runs(project: Project, folder: Path, report: Report) -> Project:
    """Find moved runs under a folder by their content, whatever they are called now."""
    wanted = {run.checksum for run in project.runs}
    found: dict[str, str] = {}
    for path in folder.rglob("*"):
        report.progress(len(found), len(wanted), f"Looking in {path.parent.name}")
        if len(found) < len(wanted):
            with suppress(InputError):
                if is_run(path) and (checksum := run_checksum(path)) in wanted:
                    found[checksum] = _absolute(path)
    if not found:
        raise InputError(folder, "holds none of the project's runs")
    runs = tuple(replace(run, path=found.get(run.checksum, run.path)) for run in project.runs)
    project = replace(project, runs=runs)
    check_runs(project, report)
    return project


def set_samples(project: Project, samples: dict[str, Sample]) -> Project:
    runs = tuple(
        replace(r, sample=samples[r.name]) if r.name in samples else r for r in project.runs
    )
    return replace(project, runs=runs)


def apply_sample_sheet(
    project: Project, path: str | Path, report: Report, hints: Hints = NO_HINTS
) -> Project:
    """Describe the project's runs by a sample sheet, and name what does not match."""
    sheet = read_samples(
        Path(path), [target.name for target in project.targets], report.notes, hints
    )
    by_ending: dict[str, list[str]] = {}
    for run in project.runs:
        parts = run_name(Path(run.path).as_posix()).casefold().split("/")
        # TargetSearch names the apex list of x.cdf RI_x.txt.
        raw_name = parts[-1].removeprefix("ri_") if run.mode == "apexes" else parts[-1]
        for ending in {run.name.casefold(), parts[-1], raw_name, "/".join(parts[-2:])}:
            by_ending.setdefault(ending, []).append(run.name)
    samples: dict[str, Sample] = {}
    strangers: list[str] = []
    for file, sample in sheet.items():
        parts = file.casefold().split("/")
        names = by_ending.get("/".join(parts[-2:])) or by_ending.get(parts[-1], [])
        if len(names) > 1:
            raise InputError(path, f"'{file}' could be any of {listed(names)}; add its folder")
        samples |= dict.fromkeys(names, sample)
        strangers += [] if names else [file]
    if not samples:
        raise InputError(path, f"names none of the runs; it lists {listed(strangers) or 'nothing'}")
    if strangers:
        report.warn(f"{path}: listed, but not among the runs: {listed(strangers, 20)}.")
    if unlisted := [run.name for run in project.runs if run.name not in samples]:
        report.warn(f"{path}: runs that it does not list: {listed(unlisted, 20)}.")
    return set_samples(project, samples)


def set_ri_table(
    project: Project, path: str | Path, report: Report, hints: Hints = NO_HINTS
) -> Project:
    """Use a table of RT and RI, or a run of alkanes, for every run that has no markers."""
    if Path(path).exists() and is_run(Path(path)):
        if (ladder := alkane_ladder(read_run(path))) is None:
            raise InputError(path, "holds no series of five alkanes that molecular ions can number")
        return replace(project, ri_table=ladder)
    return replace(
        project, ri_table=read_ri_table(Path(path), report.notes, with_run_times(hints, project))
    )


def set_markers(
    project: Project, path: str | Path, report: Report, hints: Hints = NO_HINTS
) -> Project:
    """Look for these RI markers in the runs. A run of alkanes serves as an RI table."""
    if Path(path).exists() and is_run(Path(path)):
        return set_ri_table(project, path, report)
    return replace(
        project, markers=read_markers(Path(path), report.notes, with_run_times(hints, project))
    )


def correct_marker(project: Project, run: str, marker: str, time: MarkerTime | None) -> Project:
    """Set a marker's time in one run by hand; None returns it to automatic."""
    others = (c for c in project.marker_corrections if (c.run, c.marker) != (run, marker))
    return replace(project, marker_corrections=(*others, *filter(None, [time])))


def apply_marker_times(
    project: Project, path: Path, report: Report, hints: Hints = NO_HINTS
) -> Project:
    runs, markers = {run.name for run in project.runs}, {m.name for m in project.markers}
    for time in read_marker_times(path, report.notes, with_run_times(hints, project)):
        if time.run not in runs or time.marker not in markers:
            raise InputError(path, f"there is no marker '{time.marker}' in a run '{time.run}'")
        project = correct_marker(project, time.run, time.marker, time)
    return project
