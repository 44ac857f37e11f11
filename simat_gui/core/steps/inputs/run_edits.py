"""Adding, loading, removing and relinking runs."""

import math
import os
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from simat_gui.core.formats.runs.run_files import (
    expand_runs,
    is_run,
    read_run,
    run_checksum,
    run_name,
)
from simat_gui.core.model.project import Project
from simat_gui.core.model.renaming import with_new_names
from simat_gui.core.model.runs.run import Run, RunEntry, Scans, Trace
from simat_gui.core.steps.inputs.target_edits import unused_name
from simat_gui.core.support.messages import InputError, Note, Report, listed
from simat_gui.core.support.work import Workforce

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
    known = {_identity(Path(run.path)) for run in project.runs}
    given = {_identity(path): path for path in expand_runs(map(Path, paths))}
    if again := [path.name for identity, path in given.items() if identity in known]:
        report.warn(f"Already in the project: {listed(again)}.")
    files = [path for identity, path in given.items() if identity not in known]
    if len(known) + len(files) > MAX_RUNS:
        raise InputError("Runs", f"a project holds at most {MAX_RUNS:,}")
    names = _unique_names(files, {run.name for run in project.runs})
    read = Workforce(executor, report.progress).each(
        "Reading runs", _entry, files, names, together=6
    )
    entries = without_failures(read, report)
    return project.with_batch(runs=(*project.runs, *entries)) if entries else project


def without_failures(outcomes: Iterable[T | InputError], report: Report) -> list[T]:
    """The outcomes that are not errors.

    Each error gets a note; if all failed, the last is raised.
    """
    outcomes = list(outcomes)
    failures = [outcome for outcome in outcomes if isinstance(outcome, InputError)]
    good = [outcome for outcome in outcomes if not isinstance(outcome, InputError)]
    for error in failures if good else failures[:-1]:
        report.skip(f"Run left out: {error}")
    if failures and not good:
        raise failures[-1]
    return good


def absolute(path: Path) -> Path:
    return Path(os.path.normpath(path.absolute()))


def _identity(path: Path) -> object:
    """A value that identifies a file, however its path is spelled."""
    try:
        file, folder = path.stat(), path.absolute().parent.stat()
    except OSError:
        return os.path.normcase(absolute(path))
    if not file.st_ino:  # some network drives have no file numbers
        return os.path.normcase(absolute(path))
    return file.st_dev, file.st_ino, folder.st_ino, path.name.casefold()


def _unique_names(files: Sequence[Path], taken: set[str]) -> list[str]:
    """A run name for each file. Files of the same name get their folder's name in front."""
    files = [absolute(path) for path in files]
    stems = Counter(run_name(path.name) for path in files) + Counter(taken)
    names = []
    for path in files:
        stem = run_name(path.name)
        name = stem if stems[stem] == 1 else f"{path.parent.name}/{stem}"
        names.append(unused_name(name, taken))
        taken.add(names[-1])
    return names


def thinned_tic(scans: Scans) -> Trace:
    """The TIC, reduced to a few thousand points for storing in the project."""
    time_s, tic = scans.time_s.astype(np.float32), scans.tic()
    group = math.ceil(len(tic) / _TIC_POINTS)
    if group > 1:  # keep the highest scan of each group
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
        name,
        str(absolute(path)),
        run.checksum,
        run.mode,
        run.segments,
        trace,
        run.simulated,
        acquired=run.acquired,
    )


def load_run(entry: RunEntry) -> Run:
    """The run's data, provided that its file is still the one that was added."""
    run = read_run(entry.path)
    if run.checksum != entry.checksum:
        raise InputError(entry.path, "has changed since it was added; remove it and add it again")
    return replace(run, name=entry.name)


def remove_runs(project: Project, names: Collection[str]) -> Project:
    project = with_new_names(project, "run", dict.fromkeys(names))
    return project.with_batch(runs=tuple(run for run in project.runs if run.name not in names))


def follow_renamed_file(project: Project, entry: RunEntry, path: Path) -> Project:
    """A run whose file has a new name takes that name, and keeps its peaks and edits."""
    (name,) = _unique_names([path], {run.name for run in project.runs if run is not entry})
    moved = replace(entry, name=name, path=str(absolute(path)))
    project = project.with_batch(runs=tuple(moved if run is entry else run for run in project.runs))
    return with_new_names(project, "run", {entry.name: name})


def check_runs(project: Project, report: Report) -> None:
    """Name the runs whose files are gone or have changed."""
    missing, changed = [], []
    for done, entry in enumerate(project.runs):
        report.progress(done, len(project.runs), "Checking the raw files")
        try:
            if run_checksum(Path(entry.path)) != entry.checksum:
                changed.append(entry.name)
        except InputError:
            missing.append(entry.name)
    if missing:
        advice = "Peaks can be reviewed without them; to find peaks again, relink them."
        report.notes.append(Note(f"Raw files not found: {listed(missing)}. {advice}", relink=True))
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
                    found[checksum] = str(absolute(path))
    if not found:
        raise InputError(folder, "holds none of the project's runs")
    runs = tuple(replace(run, path=found.get(run.checksum, run.path)) for run in project.runs)
    project = project.with_batch(runs=runs)
    check_runs(project, report)
    return project
