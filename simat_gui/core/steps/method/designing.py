"""The steps of method design."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from simat_gui.core.design.analogues import proposed_standards
from simat_gui.core.design.choice import choose_ions
from simat_gui.core.design.decimals import with_decimals, with_observed_mz
from simat_gui.core.design.dwell import dwell_of_cycle
from simat_gui.core.design.neighbours import spectrum_of
from simat_gui.core.design.penalty import Penalty
from simat_gui.core.design.ranking import Ranker
from simat_gui.core.formats.project_file_design import with_present_layout
from simat_gui.core.formats.runs.acquisition_methods import (
    is_acquisition_method,
    method_file_in,
    read_sim_groups,
)
from simat_gui.core.formats.runs.run_files import expand_runs, read_run
from simat_gui.core.model.method.method import ImportedMethod
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run import Segment
from simat_gui.core.retention.calibration import (
    Calibrate,
    PiecewiseLinear,
    calibration_of,
    listed_time,
)
from simat_gui.core.steps.inputs.target_edits import replace_target
from simat_gui.core.support.messages import InputError, Report, counted, listed

NO_STANDARD = (
    "There is nothing to propose. Each target has its internal standard already, or no target is"
    " labelled or has that Role."
)
LAID_OUT_ANEW = (
    "The SIM table was from an earlier version, and is now laid out anew. Enter the new table on the"
    " instrument, or undo this step."
)
_ENOUGH_INTERVAL_S = 0.2


def optimise(
    project: Project,
    report: Report,
    *,
    force: bool = False,
    names: Collection[str] | None = None,
    penalty: Penalty | None = None,
    calibrate: Calibrate = PiecewiseLinear,
    available: Callable[[Target, int], bool] = lambda target, mass: True,
    decimals: bool = True,
) -> Project:
    """Choose the ions of all targets, or of those named.

    Pinned ions stay, and so do given ones unless `force` is set. `penalty` replaces the one in
    the settings, and `available` says whether a target may have an ion. Without `decimals`,
    new ions stay at nominal mass.
    """
    if names is None and project.settings.method.as_before_format_3:
        project = with_present_layout(project)
        report.warn(LAID_OUT_ANEW)
    ranker, settings = Ranker(project, penalty, calibrate), project.settings.ions
    if names is None:
        _warn_of_unfit_backgrounds(project, ranker, report)
    targets = list(project.targets)
    for index, target in enumerate(targets):
        report.progress(index, len(targets), "Choosing ions")
        if names is not None and target.name not in names:
            continue
        ranking = ranker.rank(target, settings) if target.compound else None
        if ranking is not None:
            target = choose_ions(ranking, settings, force, partial(available, target))
        targets[index] = with_decimals(target, ranking) if decimals else target
    return (
        project
        if tuple(targets) == project.targets
        else project.with_method(targets=tuple(targets))
    )


def _warn_of_unfit_backgrounds(project: Project, ranker: Ranker, report: Report) -> None:
    timed = [
        (target.name, target.compound.spectrum, rt_min)
        for target in project.targets
        if target.compound and (rt_min := listed_time(target, ranker.calibration))
    ]
    for run in ranker.backgrounds:
        if outside := [name for name, _, rt_min in timed if not run.covers(rt_min)]:
            report.warn(
                f"The background run {run.name} does not cover the time of"
                f" {counted(len(outside), 'target')}: {listed(outside)}."
            )
        if timed and not any(run.sight(spectrum, rt_min) for _, spectrum, rt_min in timed):
            report.warn(
                f"The background run {run.name} holds none of the targets. That is right for a blank"
                " matrix. If it is from another column or oven program, remove it: it steers the"
                " choice of ions."
            )


def fill_ions(project: Project, report: Report) -> Project:
    """Choose ions for the targets that have fewer than they should, and leave the others."""
    names = {
        target.name
        for target in project.targets
        if target.compound and len(target.ions) < (target.ion_count or 1)
    }
    return optimise(project, report, names=names) if names else project


def add_backgrounds(project: Project, paths: Iterable[str | Path], report: Report) -> Project:
    """Rank ions by the interference measured in these full-scan runs of the matrix."""
    runs = {run.checksum: run for run in project.batch.backgrounds}
    for path in expand_runs(map(Path, paths)):
        report.progress(0, 0, f"Reading {path.name}")
        run = read_run(path)
        if (scans := run.full_scan) is None or run.mode == "apexes":
            raise InputError(path, "is not a full-scan run, which a background must be")
        # The project keeps it whole, and a TOF's scan rate adds nothing to a ranking.
        step = int((len(scans.time_s) - 1) * _ENOUGH_INTERVAL_S / float(np.ptp(scans.time_s) + 1))
        kept = scans.take(np.arange(0, len(scans.time_s), step)) if step > 1 else scans
        runs[run.checksum] = replace(run, sim=None, segments=(), full_scan=kept)
    return project.with_batch(backgrounds=tuple(runs.values()))


def adopt_from_background(
    project: Project, report: Report, *, times: bool = True, centroids: bool = True
) -> Project:
    """Take the RT and the exact m/z of each target that a background run holds."""
    if not project.batch.backgrounds:
        raise InputError("Observed values", "they need a background run (--background)")
    ranker = Ranker(project)
    targets, unseen = list(project.targets), []
    for index, target in enumerate(targets):
        report.progress(index, len(targets), "Looking for the targets")
        rt_min = listed_time(target, ranker.calibration)
        seen = [
            sighting
            for run in ranker.backgrounds
            if target.compound
            and rt_min
            and (sighting := run.sight(target.compound.spectrum, rt_min))
        ]
        if not seen:
            unseen.append(target.name)
            continue
        sighting = max(seen, key=lambda one: one.match)
        if centroids:
            target = with_observed_mz(target, ranker.rank(target, project.settings.ions))
        if times:
            target = replace(target, rt_min=round(sighting.rt_s / 60, 3))
        targets[index] = target
    if unseen:
        count = counted(len(unseen), "target")
        report.warn(
            f"{count} not seen in the background, so nothing is taken from it for: {listed(unseen)}."
        )
    return project.with_method(targets=tuple(targets))


def import_method(project: Project, path: str | Path, report: Report) -> Project:
    """Check the targets against the method of a SIM run, or an Agilent acquisition method."""
    path = Path(path)
    holds_a_method = path.is_dir() and method_file_in(path) is not None
    if holds_a_method or is_acquisition_method(path) or path.suffix.lower() == ".txt":
        segments = tuple(group.segment for group in read_sim_groups(path, report.notes))
        imported = ImportedMethod(path.name, segments)
        if imported.is_open_ended and path.suffix.lower() == ".d":
            imported = _ending_with_run(imported, path)
        return project.with_method(imported_method=imported)
    run = read_run(path)
    if run.sim is None:
        raise InputError(path, "is a full-scan run, so it holds no SIM method")
    time_min, recovered, cycles = run.sim.time_s / 60, [], []
    ends = [*(segment.start_min for segment in run.segments[1:]), run.segments[-1].end_min]
    for segment, end_min in zip(run.segments, ends, strict=True):
        scan_min = time_min[(time_min >= segment.start_min) & (time_min <= segment.end_min)]
        span = np.diff(scan_min if len(scan_min) > 1 else time_min).mean()
        cycles.append(round(60_000 * float(span), 1))
        dwell = round(dwell_of_cycle(cycles[-1], len(segment.mz), project.settings.instrument))
        # With full scans in between, the cycle says nothing of the dwell.
        dwells = (float(dwell),) * len(segment.mz) if dwell > 0 and run.full_scan is None else ()
        recovered.append(
            Segment(round(segment.start_min, 3), round(end_min, 3), segment.mz, dwells)
        )
    return project.with_method(
        imported_method=ImportedMethod(path.name, tuple(recovered), tuple(cycles))
    )


def _ending_with_run(imported: ImportedMethod, path: Path) -> ImportedMethod:
    """Take the end that the method file lacks from the run beside it, if that can be read."""
    try:
        end_min = max(float(scans.time_s[-1]) for scans in read_run(path).signals) / 60
    except InputError:
        return imported  # the method check says that the end is unknown
    *others, last = imported.segments
    if end_min <= last.start_min:  # the run was stopped early
        return imported
    return replace(imported, segments=(*others, replace(last, end_min=round(end_min, 3))))


def retune(project: Project, target: Target, report: Report) -> Project:
    """Replace the target of the same name, and choose its automatic ions again."""
    return optimise(replace_target(project, target.name, target), report, names={target.name})


def standards_to_propose(project: Project) -> dict[str, tuple[str, str]]:
    """For each target without an internal standard: one, and why."""
    calibration = calibration_of(project.method.ri_table)
    times = {t.name: time for t in project.targets if (time := listed_time(t, calibration))}
    return proposed_standards(project.targets, project.method.internal_standards, times)


def propose_standards(project: Project, report: Report) -> Project:
    """Give each target its labelled analogue as internal standard, or else the nearest standard."""
    if not (found := standards_to_propose(project)):
        report.warn(NO_STANDARD)
        return project
    targets = (
        replace(t, internal_standard=found[t.name][0]) if t.name in found else t
        for t in project.targets
    )
    return project.with_method(targets=tuple(targets))


def quantifier_purities(project: Project, report: Report) -> dict[str, float]:
    """The expected purity of each quantifier, for the targets that have a spectrum."""
    targets = [target for target in project.targets if target.compound and target.ions]
    ranker, purities = Ranker(project) if targets else None, {}
    for done, target in enumerate(targets):
        report.progress(done, len(targets), "Ranking ions")
        if ranker and target.compound and spectrum_of(target).share(target.mz[0]):
            ranking = ranker.rank(target, project.settings.ions)
            purities[target.name] = float(ranking.expected_purity[ranking.index(target.masses[0])])
    return purities
