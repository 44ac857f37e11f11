"""Deliberate changes to what the method has learned. Each takes effect when peaks are found."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

import numpy as np

from simat_gui.core.design.method import keep_table
from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.method.reference import Reference
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Cell
from simat_gui.core.model.results.peak_table import observed_min
from simat_gui.core.peaks.edited_flags import as_reference
from simat_gui.core.peaks.learning.picked import picked_reference
from simat_gui.core.steps.batch.preparing import current_references, method_calibration, stamped
from simat_gui.core.support.messages import InputError

_TIME_PLACES = 3  # of a listed time in minutes


@dataclass(frozen=True)
class NewTime:
    target: str
    listed_min: float
    new_min: float
    peaks: int  # how many peaks give the time; with none, the whole method's shift is used


def new_times(project: Project) -> list[NewTime]:
    """Each target's retention time as this batch shows it."""
    if (results := project.curated) is None:
        return []
    found = []
    for time in results.times:
        peaks = [peak for peak in results.of_target(time.target) if peak.rt_min is not None]
        new_min = observed_min(peaks) or time.listed_min + results.method_shift_s / 60
        found.append(
            NewTime(time.target, time.listed_min, round(new_min, _TIME_PLACES), len(peaks))
        )
    return found


def update_times(project: Project) -> Project:
    """Set every target's RT to this batch's. Its reference is kept, and shifted with it."""
    times = {time.target: time.new_min for time in new_times(project)}
    project = _in_the_time_of_the_batch(keep_table(project))
    known = current_references(project, method_calibration(project))
    targets = tuple(replace(t, rt_min=times.get(t.name, t.rt_min)) for t in project.targets)
    references = (
        stamped(_at(reference, target.rt_min), project.method.as_sought(target), target.rt_min)
        for target in targets
        if (reference := known.get(target.name)) and target.rt_min
    )
    scale = project.method.time_scale
    return project.with_method(
        targets=targets,
        references=tuple(references),
        time_scale=scale and replace(scale, shift_s=0.0),
    )


def _at(reference: Reference, listed_min: float) -> Reference:
    """A target that was not seen while learning has no time but the listed one."""
    return replace(reference, rt_min=listed_min) if reference.source == "listed" else reference


def forget(project: Project) -> Project:
    """Drop what was learned, so that it is learned again. References picked by hand stay."""
    project = _in_the_time_of_the_batch(project)
    picked = tuple(known for known in project.method.references if known.by_hand)
    return project.with_method(references=picked, time_scale=None)


def forget_some(project: Project, targets: Collection[str]) -> Project:
    others = tuple(known for known in project.method.references if known.target not in targets)
    return project.with_method(references=others)


def edit_reference(project: Project, target: str, **changes: Any) -> Project:
    references = (
        replace(known, source="edited", rival_min=None, **changes)
        if known.target == target
        else known
        for known in project.method.references
    )
    return project.with_method(references=tuple(references))


def _in_the_time_of_the_batch(project: Project) -> Project:
    """Move every learned time by the drift of the batch's median run."""
    method, drifts = project.method, sorted(_batch_drift(project))
    if (scale := method.time_scale) is None or not drifts:
        return project
    times_min, late_min = zip(*drifts, strict=True)

    def moved(rt_min: float) -> float:
        return rt_min + float(np.interp(rt_min, times_min, late_min))

    table = scale.marker_table
    return project.with_method(
        references=tuple(
            replace(
                known,
                rt_min=moved(known.rt_min),
                rival_min=known.rival_min and moved(known.rival_min),
                further_out_min=known.further_out_min and moved(known.further_out_min),
            )
            for known in method.references
        ),
        time_scale=replace(
            scale,
            anchors=tuple(replace(anchor, rt_min=moved(anchor.rt_min)) for anchor in scale.anchors),
            marker_table=table and replace(table, rt_min=tuple(map(moved, table.rt_min))),
        ),
    )


def _batch_drift(project: Project) -> Iterator[tuple[float, float]]:
    """The method's times, each with how much later the median run is there."""
    for known in project.method.references if project.results else ():
        if peaks := project.results and project.results.of_target(known.target):
            yield known.rt_min, median(peak.expected_rt_min for peak in peaks) - known.rt_min


def pick_reference(project: Project, cell: Cell) -> Project:
    """Make one peak, as it is now, its target's reference."""
    where, target = f"{cell[1]} in {cell[0]}", project.target(cell[1])
    peak, automatic = (each and each.peak(*cell) for each in (project.curated, project.results))
    old = project.method.reference(cell[1])
    if not (target and peak and automatic and old) or results_are_stale(project):
        raise InputError(where, "find the peaks first, so that the run's drift is known")
    drift_s = 60 * (automatic.expected_rt_min - old.rt_min)
    new = picked_reference(
        peak, project.method.as_sought(target), old, drift_s, project.settings.peaks
    )
    if new is None:
        raise InputError(where, "there is no peak to take; draw one first")
    references = (new if known is old else known for known in project.method.references)
    edits = (as_reference(one) if one.cell == cell else one for one in project.batch.manual_peaks)
    return project.with_method(references=tuple(references)).with_batch(manual_peaks=tuple(edits))
