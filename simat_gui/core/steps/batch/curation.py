"""Manual edits of peaks. They are stored apart from the automatic results, which they override."""

from collections.abc import Callable, Collection, Iterable

import numpy as np
from msgspec import structs

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Cell, Flag, Peak
from simat_gui.core.model.runs.ion_traces import AGILENT_CEILING
from simat_gui.core.peaks import manual
from simat_gui.core.peaks.candidates import next_candidate
from simat_gui.core.peaks.measuring.cluster import labelled
from simat_gui.core.steps.batch.clusters import cluster_of
from simat_gui.core.support.messages import InputError, Report, listed


def _peaks(project: Project, cells: Iterable[Cell]) -> list[Peak]:
    """These cells' peaks with their manual edits, but without comments or the outdated flag."""
    if (results := project.results) is None:
        return []
    edits = {peak.cell: peak for peak in project.batch.manual_peaks}
    return [peak for cell in cells if (peak := edits.get(cell) or results.peak(*cell))]


def _settled(project: Project, cells: Collection[Cell]) -> Project:
    """Drop these cells' outdated decisions, because the user has decided again."""
    outdated = project.batch.outdated_decisions
    kept = tuple(one for one in outdated if one[0] not in cells)
    return project if kept == outdated else project.with_batch(outdated_decisions=kept)


def _with_manual(project: Project, peaks: Iterable[Peak]) -> Project:
    """Store these peaks as manual edits."""
    edits, new = {peak.cell: peak for peak in project.batch.manual_peaks}, {}
    for peak in peaks:
        old = edits.get(peak.cell)
        # A reason belongs to one decision. It is kept only if the decision is the same.
        reason = old.reason if old and (old.edit, old.area) == (peak.edit, peak.area) else ""
        new[peak.cell] = structs.replace(peak, comment="", reason=reason)
    project = _settled(project, new)
    if all(edits.get(cell) == peak for cell, peak in new.items()):
        return project
    return project.with_batch(manual_peaks=tuple((edits | new).values()))


def relabelled(project: Project, peak: Peak, earlier: Peak | None = None) -> Peak:
    """Work out a traced peak's isotopologue fractions again, as after new bounds.

    A flag sends it to review, unless the `earlier` peak was found with that same flag.
    """
    target = project.target(peak.target)
    cluster = cluster_of(project.method, target) if target and peak.is_cluster else None
    if cluster is None or len(cluster.mz) != len(peak.ions) - 1 or peak.trace is None:
        return peak
    was_clipped = earlier and any(flag.code == "clipped" for flag in earlier.flags)
    ceiling = float(np.nanmax(peak.trace.signal[1:])) if was_clipped else AGILENT_CEILING
    new = labelled(peak, cluster, ceiling)
    accepted_flags = earlier.flags if earlier and earlier.status == "found" else ()
    known = {flag.code for flag in accepted_flags}
    if any(flag.code not in known for flag in new.flags):
        return structs.replace(new, status="review")
    return structs.replace(new, status="found") if new.area and not new.flags else new


def _integrated(project: Project, peak: Peak, bounds: manual.Bounds, seen: bool = True) -> Peak:
    new = manual.integrated(peak, bounds, project.settings.peaks, seen)
    return new if bounds == manual.bounds_of(peak) else relabelled(project, new, peak)


def _each(project: Project, cells: Iterable[Cell], change: Callable[[Peak], Peak]) -> Project:
    monitored = (peak for peak in _peaks(project, cells) if peak.status != "not_monitored")
    return _with_manual(project, map(change, monitored))


def accept(project: Project, cells: Iterable[Cell]) -> Project:
    return _each(project, cells, manual.accepted)


def mark_absent(project: Project, cells: Iterable[Cell]) -> Project:
    """Mark peaks as absent. If the program found nothing either, its result is just accepted."""

    def absent(peak: Peak) -> Peak:
        automatic = project.results.peak(*peak.cell) if project.results else None
        if automatic and automatic.status == "absent":
            return manual.accepted(automatic)
        return manual.absent(peak)

    return _each(project, cells, absent)


def reset(project: Project, cells: Collection[Cell]) -> Project:
    """Remove these cells' manual edits, so that the automatic peaks apply again."""
    wanted = set(cells)
    project = _settled(project, wanted)
    kept = tuple(peak for peak in project.batch.manual_peaks if peak.cell not in wanted)
    if len(kept) == len(project.batch.manual_peaks):
        return project
    return project.with_batch(manual_peaks=kept)


def set_comment(project: Project, cells: Iterable[Cell], text: str) -> Project:
    comments = dict(project.batch.comments) | dict.fromkeys(cells, text.strip())
    changed = tuple((cell, comment) for cell, comment in comments.items() if comment)
    return project if changed == project.batch.comments else project.with_batch(comments=changed)


def toggle_point(project: Project, cell: Cell) -> Project:
    """Leave a standard out of a target's curve, or put it back."""
    batch = project.batch
    others = tuple(point for point in batch.excluded_points if point != cell)
    return _settled(project, [cell]).with_batch(
        excluded_points=others if cell in batch.excluded_points else (*others, cell),
        exclusion_reasons=tuple(one for one in batch.exclusion_reasons if one[0] != cell),
    )


def set_bounds(
    project: Project, cell: Cell, bounds: manual.Bounds, also_runs: Iterable[str], report: Report
) -> Project:
    """Integrate a peak between these bounds.

    The same target in `also_runs` gets the same bounds, shifted by each run's drift.
    """
    (source,) = _peaks(project, [cell])
    edited, refused = [_integrated(project, source, bounds)], []
    for peak in _peaks(project, ((run, cell[1]) for run in also_runs if run != cell[0])):
        drift_min = peak.expected_rt_min - source.expected_rt_min
        moved = manual.Bounds(bounds.start_min + drift_min, bounds.end_min + drift_min)
        try:
            edited.append(_integrated(project, peak, moved, seen=False))
        except InputError as error:
            refused.append(f"{peak.run} ({error.cause})")
    if refused:
        report.warn(f"{cell[1]} is left as it was in: {listed(refused)}.")
    return _with_manual(project, edited)


def take_next_candidate(project: Project, cell: Cell) -> Project:
    """Integrate the next candidate peak. It stays in the review queue until it is accepted."""
    (peak,) = _peaks(project, [cell])
    if (candidate := next_candidate(peak)) is None:
        raise InputError(f"{peak.target} in {peak.run}", "there is no other candidate")
    taken = _integrated(project, peak, candidate.bounds)
    others = (flag for flag in taken.flags if flag.code != "second_candidate")
    flag = Flag(
        "second_candidate", "Another candidate was taken by hand; accept it if it is right."
    )
    return _with_manual(project, [structs.replace(taken, status="review", flags=(*others, flag))])
