"""Changes to what the runs are: their types, levels and groups."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.runs.run_files import run_name
from simat_gui.core.formats.tables.level_tables import read_levels
from simat_gui.core.formats.tables.sample_rows import without_vendor_suffix
from simat_gui.core.formats.tables.sample_sheets import read_samples
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run import RunEntry
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.steps.inputs import reading
from simat_gui.core.support.messages import InputError, Report, listed


def set_samples(project: Project, samples: dict[str, Sample]) -> Project:
    runs = tuple(
        replace(r, sample=samples[r.name]) if r.name in samples else r for r in project.runs
    )
    return project.with_batch(runs=runs)


def set_levels(
    project: Project, path: str | Path, report: Report, hints: Hints = NO_HINTS
) -> Project:
    """Give the method a table of levels, so that a standard needs only its level's name."""
    names = [target.name for target in project.targets]
    hints = reading.with_memory(hints, project)
    levels = read_levels(Path(path), names, report.notes, hints)
    project = reading.with_column_log(project, hints, path, reading.TABLE_OF_LEVELS)
    return project.with_method(levels=levels)


def apply_sample_sheet(
    project: Project, path: str | Path, report: Report, hints: Hints = NO_HINTS
) -> Project:
    """Describe the project's runs by a sample sheet, and name what does not match."""
    project, sheet = _read(project, Path(path), report, hints)
    samples, not_found = _matched(project.runs, sheet, path)
    if not samples:
        raise InputError(path, f"names none of the runs; it lists {listed(not_found) or 'nothing'}")
    if not_found:
        report.warn(f"{path}: listed, but not among the runs: {listed(not_found, 20)}.")
    if unlisted := [run for run in project.runs if run.name not in samples]:
        names = listed([run.name for run in unlisted], 20)
        marked = _as_unlisted(unlisted, sheet.values())
        outcome = " Their dilutions and amounts are unknown, so they are marked." if marked else ""
        report.warn(f"{path}: runs that it does not list: {names}.{outcome}")
        samples |= marked
    awaited = tuple((file, sheet[file]) for file in not_found)
    return set_samples(project, samples).with_batch(awaited=awaited)


def await_sample_sheet(
    project: Project, path: str | Path, report: Report, hints: Hints = NO_HINTS
) -> Project:
    """Take the sheet of a sequence that is still running, whose runs need not be there yet."""
    project, sheet = _read(project, Path(path), report, hints)
    return with_awaited(project.with_batch(awaited=tuple(sheet.items())))


def with_awaited(project: Project, new: Collection[str] = ()) -> Project:
    """Describe the runs that a sheet listed before they came. `new` are those that just came."""
    sheet = dict(project.batch.awaited)
    samples, not_found = _matched(project.runs, sheet, "The sample sheet")
    if sheet:
        unlisted = [run for run in project.runs if run.name in new and run.name not in samples]
        earlier = (run.sample for run in project.runs if run.name not in new)
        samples |= _as_unlisted(unlisted, [*sheet.values(), *earlier])
    return set_samples(project, samples).with_batch(awaited=tuple((f, sheet[f]) for f in not_found))


def _as_unlisted(runs: Sequence[RunEntry], listed_samples: Iterable[Sample]) -> dict[str, Sample]:
    """Mark the runs that a sheet leaves out, if it gives dilutions or amounts for others."""

    def has_factor(sample: Sample) -> bool:
        return sample.dilution != 1 or sample.amount is not None

    if not any(map(has_factor, listed_samples)):
        return {}
    unread = {"unlisted": "the sample sheet gives dilutions or amounts, and does not list this run"}
    return {
        run.name: replace(run.sample, unread=tuple((dict(run.sample.unread) | unread).items()))
        for run in runs
        if not has_factor(run.sample)
    }


def _read(
    project: Project, path: Path, report: Report, hints: Hints
) -> tuple[Project, dict[str, Sample]]:
    targets = [target.name for target in project.targets]
    levels = [level.name for level in project.method.levels]
    runs = [run.name for run in project.runs]
    hints = reading.with_memory(hints, project)
    standards = {project.method.standard_name(target) for target in project.targets}
    sheet = read_samples(path, targets, report.notes, hints, levels, runs, sorted(standards))
    return reading.with_column_log(project, hints, path, reading.SAMPLE_SHEET), sheet


def _matched(
    runs: Sequence[RunEntry], sheet: Mapping[str, Sample], path: str | Path
) -> tuple[dict[str, Sample], list[str]]:
    """The samples by run, and the listed files that are none of the runs."""
    by_ending: dict[str, list[str]] = {}
    for run in runs:
        parts = without_vendor_suffix(run_name(Path(run.path).as_posix())).casefold().split("/")
        # TargetSearch names the apex list of x.cdf RI_x.txt.
        raw_name = parts[-1].removeprefix("ri_") if run.mode == "apexes" else parts[-1]
        for ending in {run.name.casefold(), parts[-1], raw_name, "/".join(parts[-2:])}:
            by_ending.setdefault(ending, []).append(run.name)
    samples: dict[str, Sample] = {}
    not_found: list[str] = []
    for file, sample in sheet.items():
        parts = file.casefold().split("/")
        names = by_ending.get("/".join(parts[-2:])) or by_ending.get(parts[-1], [])
        if len(names) > 1:
            raise InputError(path, f"'{file}' could be any of {listed(names)}; add its folder")
        samples |= dict.fromkeys(names, sample)
        if not names:
            not_found.append(file)
    for name, sample in samples.items():
        if len(parents := by_ending.get(sample.parent.casefold(), [])) == 1:
            samples[name] = replace(sample, parent=parents[0])
        if len(earlier := by_ending.get(sample.repeat_of.casefold(), [])) == 1:
            samples[name] = replace(samples[name], repeat_of=earlier[0])
    if all(sample.order is None and not sample.day for sample in sheet.values()):
        for run in (run for run in runs if run.name in samples and run.sample.timed):
            known = run.sample
            samples[run.name] = replace(
                samples[run.name], order=known.order, day=known.day, timed=True
            )
    return samples, not_found
