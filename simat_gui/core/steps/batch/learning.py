"""The step that gives each target its reference, from a few of the project's runs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import repeat, zip_longest
from statistics import median

from simat_gui.core.model.method.reference import Reference, TimeScale
from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run import RunEntry
from simat_gui.core.peaks.conventions import SAME_PEAK_WIDTHS
from simat_gui.core.peaks.learning.learn import (
    isomer_groups,
    learn,
    learn_scale,
    without_owned_rival,
)
from simat_gui.core.peaks.learning.sightings import RunViews, Wanted, look_at
from simat_gui.core.peaks.measuring.detect import PeakFinder
from simat_gui.core.peaks.measuring.expectation import isomers_of
from simat_gui.core.retention.calibration import RiCalibration, time_from_index
from simat_gui.core.steps.batch.preparing import Prepared, current_references, load_traces
from simat_gui.core.support.messages import InputError
from simat_gui.core.support.work import Workforce

MOST_RUNS = 24  # more would slow the learning, and hardly move a median
_MOST_STANDARDS = 12  # the rest are samples, which show the neighbours
_FURTHEST_INDEX_S = 90.0  # an RI that puts a target further from its RT is a mistake
_BOTH_NEAR_S = 20.0  # an RT and an RI this close may each be a little off, with the peak between
_RUNS_A_TASK = 3


def learned(
    prepared: Prepared,
    calibration: RiCalibration | None,
    workforce: Workforce,
    finder: PeakFinder | None = None,
) -> Project:
    """The project with a reference for each target. Those that are still valid stay as they are."""
    project, settings = prepared.project, prepared.project.settings.peaks
    references, old_scale = current_references(project, calibration), project.method.time_scale
    scale = replace(old_scale or TimeScale(), marker_table=prepared.marker_table)
    sought = [target for target in prepared.targets if not target.span_min]
    references = {t.name: references[t.name] for t in sought if t.name in references}
    due = {target.name for target in sought} - references.keys()
    # If no reference is left, the time scale is learned afresh too.
    afresh = old_scale is None or not references
    simulated = project.method.simulated and bool(references)
    if sought and (due or afresh):
        isomers = isomers_of(sought, prepared.listed_min, settings)
        wanted = [
            Wanted(t, _listed_s(t, prepared.listed_min[t.name], calibration), _lacking(t, project))
            for t in sought
        ]
        entries = learning_runs(project.runs)
        simulated |= any(entry.simulated for entry in entries)
        if afresh:
            scale = TimeScale(marker_table=prepared.marker_table)
            runs = _views(entries, prepared, wanted, scale, workforce, finder)
            standards = project.method.internal_standards
            scale, runs = learn_scale(wanted, runs, scale, standards, settings)
            new, shift_s = learn(wanted, runs, isomers, settings)
            scale = replace(scale, shift_s=shift_s)
        else:
            groups = [[wanted[k] for k in group] for group in isomer_groups(wanted, isomers)]
            wanted = [w for g in groups if any(w.target.name in due for w in g) for w in g]
            runs = _views(entries, prepared, wanted, scale, workforce, finder)
            # A time that was just typed was probably read from these runs, and so includes their
            # drift.
            drift_s = median(median(run.drift.late_s) for run in runs)
            new, _ = learn(wanted, runs, isomers, settings, [scale.shift_s, -drift_s])
        known = list((references | {reference.target: reference for reference in new}).values())
        due_min = {name: time + scale.shift_s / 60 for name, time in prepared.listed_min.items()}
        for one, found in zip(wanted, new, strict=True):
            reference = without_owned_rival(found, known, due_min)
            if _is_replaced(reference, references, due, isomers):
                references[reference.target] = replace(reference, basis=prepared.basis(one.target))
    for target in (target for target in prepared.targets if target.span_min):
        start_min = prepared.listed_min[target.name] + scale.shift_s / 60
        references[target.name] = Reference(
            target.name, "range", start_min, 1.0, basis=prepared.basis(target)
        )
    ordered = tuple(references[target.name] for target in prepared.targets)
    return project.with_method(references=ordered, time_scale=scale, simulated=simulated)


def _is_replaced(
    new: Reference,
    known: Mapping[str, Reference],
    due: set[str],
    isomers: Mapping[str, Sequence[str]],
) -> bool:
    """Whether a new reference replaces the known one.

    It does only if a changed isomer has moved it to another peak.
    """
    if (old := known.get(new.target)) is None:
        return True
    moved = 60 * abs(new.rt_min - old.rt_min) > SAME_PEAK_WIDTHS * max(old.width_s, new.width_s)
    return moved and not old.by_hand and not due.isdisjoint(isomers[new.target])


def _lacking(target: Target, project: Project) -> frozenset[str]:
    """The standards for which the sample sheet names other compounds, and not this one."""
    if target.role != "analyte" or target.name in project.method.internal_standards:
        return frozenset()
    return frozenset(
        run
        for run, sample in project.samples.items()
        if sample.type == "standard" and sample.by_target and not sample.level(target.name)
    )


def _listed_s(
    target: Target, listed_min: float, calibration: RiCalibration | None
) -> tuple[float, ...]:
    by_index_min = time_from_index(target.ri, calibration) or listed_min
    apart_s, times_min = 60 * abs(by_index_min - listed_min), [listed_min]
    if 0 < apart_s <= _FURTHEST_INDEX_S:
        times_min.append(by_index_min)
    if 0 < apart_s <= _BOTH_NEAR_S:
        times_min.append((listed_min + by_index_min) / 2)
    return tuple(60 * time for time in times_min)


def learning_runs(runs: Sequence[RunEntry]) -> list[RunEntry]:
    """Standards first, then others, each spread evenly over their names and SIM tables."""
    runs = sorted(runs, key=lambda run: run.name)  # so that the order of adding does not matter
    usable = [run for run in runs if run.sample.type != "ladder" and run.mode != "apexes"] or runs
    standards = [run for run in usable if run.sample.type == "standard"]
    others = [run for run in usable if run.sample.type != "standard"]
    standards = _spread(standards, max(_MOST_STANDARDS, MOST_RUNS - len(others)))
    return sorted(standards + _spread(others, MOST_RUNS - len(standards)), key=lambda run: run.name)


def _spread(runs: Sequence[RunEntry], most: int) -> list[RunEntry]:
    """At most `most` runs, shared evenly between SIM tables, as each table has its own targets."""
    by_table: dict[frozenset[float], list[RunEntry]] = {}
    for run in runs:
        ions = frozenset(round(mz) for segment in run.segments for mz in segment.mz)
        by_table.setdefault(ions, []).append(run)
    groups = list(by_table.values())
    turns = zip_longest(*([n] * len(group) for n, group in enumerate(groups)))
    taken = [n for turn in turns for n in turn if n is not None][:most]
    return [
        group[len(group) * (2 * k + 1) // (2 * taken.count(n))]
        for n, group in enumerate(groups)
        for k in range(taken.count(n))
    ]


def _views(
    entries: Sequence[RunEntry],
    prepared: Prepared,
    wanted: Sequence[Wanted],
    scale: TimeScale,
    workforce: Workforce,
    finder: PeakFinder | None,
) -> list[RunViews]:
    """The views of the runs that can be read. The others are reported when they are measured."""
    markers = [prepared.run_markers.get(entry.name) for entry in entries]
    common = map(repeat, (wanted, scale, prepared.project.settings.peaks, finder))
    outcomes = list(
        workforce.each(
            "Learning the method", _look, entries, markers, *common, together=_RUNS_A_TASK
        )
    )
    views = [outcome for outcome in outcomes if isinstance(outcome, RunViews)]
    if not views and isinstance(error := outcomes[-1], InputError):
        raise error
    return views


def _look(
    entry: RunEntry,
    markers: RiTable | None,
    wanted: Sequence[Wanted],
    scale: TimeScale,
    settings: PeakSettings,
    finder: PeakFinder | None,
) -> RunViews | InputError:
    try:
        run = load_traces(entry)
    except InputError as error:
        return error
    return look_at(run, entry.sample.type, markers, wanted, scale, settings, finder)
