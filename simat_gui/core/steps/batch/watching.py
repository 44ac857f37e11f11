"""Measure runs as the instrument finishes them, and report failed checks at once."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from simat_gui.core.checks.engine import work_out
from simat_gui.core.formats.runs.arrivals import SETTLE_S, Arrivals
from simat_gui.core.formats.runs.run_files import read_run, run_checksum
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.runs.run import RunEntry
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.steps.batch import references
from simat_gui.core.steps.batch.quantifying import quantify
from simat_gui.core.steps.inputs import run_edits, sample_edits
from simat_gui.core.steps.inputs.self_description import describe_runs
from simat_gui.core.steps.method.designing import fill_ions
from simat_gui.core.support.messages import InputError, Report, listed

POLL_S = 0.5
_NO_ALARM = "review", "estimate", "by_hand"  # these checks are no reason to stop a sequence


def take_in(
    project: Project, paths: Sequence[Path], report: Report, *, describe: bool, learning: bool
) -> Project:
    """Add and measure these files.

    A file that was written again replaces its run. While `learning`, targets that no run has shown
    yet are searched for again.
    """
    paths = [path for path in paths if not _is_passed_over(path)]
    renamed = _with_renamed_files(project, paths)
    known = {Path(run.path): run for run in renamed.runs}
    again = {path: run for path in paths if (run := known.get(run_edits.absolute(path)))}
    changed = {path: run for path, run in again.items() if run_checksum(path) != run.checksum}
    due = [path for path in paths if path not in again or path in changed]
    if renamed is project and not due and all(is_settled(project, path) for path in paths):
        return project
    if names := [run.name for run in changed.values()]:
        report.warn(f"Written again, so measured anew and without manual edits: {listed(names)}.")
    kept = run_edits.remove_runs(renamed, names) if names else renamed
    grown = run_edits.add_runs(kept, due, report) if due else kept
    if apex_lists := [run.name for run in grown.runs[len(kept.runs) :] if run.mode == "apexes"]:
        report.skip(
            f"Left out, because an apex list has no traces to measure: {listed(apex_lists)}."
        )
        grown = run_edits.remove_runs(grown, apex_lists)
        if renamed is project and len(apex_lists) == len(paths):
            return project
    grown = sample_edits.set_samples(grown, {run.name: run.sample for run in changed.values()})
    new = {run.name for run in grown.runs[len(kept.runs) :]}
    if describe:
        grown = describe_runs(grown, Report(), new)
    grown = fill_ions(sample_edits.with_awaited(grown, new - set(names)), Report())
    if learning:
        unseen = {known.target for known in grown.method.references if known.source == "listed"}
        nothing = len(unseen) == len(grown.method.references)
        grown = references.forget(grown) if nothing else references.forget_some(grown, unseen)
    grown = quantify(grown, report)
    for text in _new_failures(project, grown):
        report.warn(text)
    return grown


def _is_passed_over(path: Path) -> bool:
    """Whether the file has the temporary name of one that is still being copied."""
    return path.suffix.lower() in (".part", ".partial", ".tmp", ".crdownload", ".filepart")


def _with_renamed_files(project: Project, paths: Sequence[Path]) -> Project:
    """Follow renamed files, which are recognised by their checksums, so they are not added twice."""
    known = {Path(run.path) for run in project.runs}
    for path in (path for path in paths if run_edits.absolute(path) not in known):
        gone = [run for run in project.runs if not Path(run.path).exists()]
        checksum = run_checksum(path) if gone else ""
        if entry := next((run for run in gone if run.checksum == checksum), None):
            project = _with_its_row_given_back(
                run_edits.follow_renamed_file(project, entry, path), entry
            )
    return project


def _with_its_row_given_back(project: Project, old: RunEntry) -> Project:
    """Put a renamed run's row of the sample sheet in doubt, and keep it waiting as well.

    The row was for the old name, and another file of that name may yet come.
    """
    if replace(old.sample, order=None, day="", timed=False) == Sample():
        return project
    doubt = "renamed", f"its file was renamed from {old.name}, so confirm its row"
    renamed = next(
        run for run in project.runs if run.checksum == old.checksum and run.tic is old.tic
    )
    project = sample_edits.set_samples(
        project, {renamed.name: replace(old.sample, unread=(doubt,))}
    )
    return project.with_batch(awaited=(*project.batch.awaited, (old.name, old.sample)))


def _new_failures(before: Project, after: Project) -> Iterator[str]:
    """A sentence on the newly failed checks, for each run and kind of check."""
    known = {(c.kind, c.target, c.where) for c in _failed(before)}
    told: dict[tuple[str, str], list[str]] = {}
    for check in (c for c in _failed(after) if (c.kind, c.target, c.where) not in known):
        figures = f" ({check.figures})" if check.rule else ""
        told.setdefault((check.where, check.kind), []).append(
            f"{check.target or 'the run'}{figures}"
        )
    for (where, kind), targets in told.items():
        yield f"FAILED in {where or 'the batch'}: the {kind} check of {listed(targets, 4)}."


def _failed(project: Project) -> list[Check]:
    checks = work_out(project).standing if project.results else ()
    return [check for check in checks if check.made and check.key not in _NO_ALARM]


def watch(
    project: Project,
    folders: Sequence[str | Path],
    report: Report,
    *,
    describe: bool = False,
    settle_s: float = SETTLE_S,
    idle_s: float = float("inf"),
) -> Iterator[Project]:
    """Yield the project after each new run, until the folders have been quiet for `idle_s`.

    Failed checks are added to the `report` as they arise. `describe` applies `describe_runs`.
    """
    sources = [Arrivals(Path(folder), settle_s) for folder in folders]
    learning = not project.method.references
    while time.monotonic() < max(one.last_change_s for one in sources) + settle_s + idle_s:
        for source in sources:
            if paths := source.poll(report):
                try:
                    grown = take_in(project, paths, report, describe=describe, learning=learning)
                except InputError:
                    if all(path.exists() for path in paths):
                        raise
                    continue  # the folder was removed while it was being read
                for path in paths:
                    if is_settled(grown, path):
                        source.taken(path)
                if grown is not project:
                    source.last_change_s = time.monotonic()
                    yield (project := grown)
        report.progress(0, 0, "Waiting for runs")
        time.sleep(min(POLL_S, settle_s))
    unfinished = [path for source in sources for path in source.waiting() if path.exists()]
    yield from _after_unfinished(project, unfinished, report)


def _after_unfinished(project: Project, paths: Sequence[Path], report: Report) -> Iterator[Project]:
    """Report the files that were never finished.

    If one of them has overwritten a measured run, yield the project with that run in doubt.
    """
    known, spoiled = {Path(run.path): run.name for run in project.runs}, []
    for path in paths:
        if name := known.get(run_edits.absolute(path)):
            spoiled.append(name)
            report.skip(
                f"{path} was written again but never finished, so its results are in doubt."
            )
        elif not _is_passed_over(path):
            report.skip(f"Run left out: {path} was never completely written.")
    if spoiled and (results := project.results):
        yield project.with_batch(
            results=replace(results, unreachable=(*results.unreachable, *spoiled))
        )


def is_settled(project: Project, path: Path) -> bool:
    """Whether a file needs no further try: it is measured, or it can never be."""
    names = {run.name for run in project.runs if Path(run.path) == run_edits.absolute(path)}
    if names or _is_passed_over(path):
        return not names or bool(project.results and names.intersection(project.results.runs))
    try:
        return read_run(path).mode == "apexes"
    except InputError:
        return False
