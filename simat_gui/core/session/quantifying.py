"""The step that finds and measures the targets in a project's runs."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from simat_gui.core.design.matching import NameMatcher, skipped_note, what_is_missing
from simat_gui.core.model.messages import InputError, Report, counted, listed
from simat_gui.core.model.peak import Results
from simat_gui.core.model.project import Project
from simat_gui.core.model.retention import MarkerTime, RiTable
from simat_gui.core.model.run import Run, RunEntry, Segment
from simat_gui.core.model.spectrum import nominal
from simat_gui.core.model.target import Target
from simat_gui.core.peaks.extraction import extract
from simat_gui.core.peaks.stack import PeakFinder
from simat_gui.core.retention.calibration import (
    Calibrate,
    PiecewiseLinear,
    RiCalibration,
    listed_time,
)
from simat_gui.core.retention.markers import find_markers, mark_outliers, marker_tables
from simat_gui.core.retention.scales import scale_mismatch
from simat_gui.core.session.curation import carry_over_edits
from simat_gui.core.session.designing import optimise
from simat_gui.core.session.freshness import results_basis
from simat_gui.core.session.run_edits import load_run, refuse_or_skip


def quantify(
    project: Project,
    report: Report,
    *,
    peak_finder: PeakFinder | None = None,
    calibrate: Calibrate = PiecewiseLinear,
    executor: Executor | None = None,
) -> Project:
    """Find and measure every target in every run.

    `peak_finder` replaces the search for candidate peaks, and `calibrate` the RI calibration.
    With an `executor`, the targets are measured on it; the results are the same.
    """
    from simat_gui.core.peaks.batch import find_peaks  # scipy is slow to import

    if not project.runs or not project.targets:
        raise InputError("Finding peaks", "it needs at least one run and one target")
    marker_times, tables = run_tables(project, report)
    common = _median_table(list(tables.values()))
    batch_calibration = calibrate(common) if common else None
    project = _with_monitored_ions(project, common, batch_calibration, calibrate, report)
    targets = measurable_targets(project, batch_calibration, report)
    _check_reference(project, report)
    settings = project.settings.peaks
    runs = [
        extract(
            run,
            entry.sample,
            targets,
            settings,
            calibrate(table) if table else None,
            batch_calibration,
        )
        for entry, run in _loaded(project, "Reading runs", report)
        for table in [tables.get(entry.name)]
    ]
    results = find_peaks(targets, runs, settings, peak_finder, report.progress, executor)
    _comment_on(results, report)
    results = replace(results, markers=marker_times, basis=results_basis(project))
    return carry_over_edits(replace(project, results=results))


def measurable_targets(
    project: Project, calibration: RiCalibration | None, report: Report
) -> list[Target]:
    """The targets that have ions and a time. Each of the others is named."""
    if calibration is not None and (mismatch := scale_mismatch(project.targets, calibration)):
        report.warn(mismatch)
    matcher, usable, notes = NameMatcher(project.library), [], []
    for target in project.targets:
        if cause := what_is_missing(target, listed_time(target, calibration)):
            notes.append(skipped_note(target, cause, matcher))
        else:
            usable.append(target)
    if not usable:
        more = f" (and {counted(len(notes) - 1, 'other')})" if len(notes) > 1 else ""
        raise InputError("Targets", f"none can be used. {notes[0].text}{more}")
    report.notes += notes
    return usable


def _loaded(project: Project, what: str, report: Report) -> Iterator[tuple[RunEntry, Run]]:
    failures = []
    for done, entry in enumerate(project.runs):
        report.progress(done, len(project.runs), what)
        try:
            if entry.mode == "apexes":
                raise InputError(entry.path, "is an apex list, which has no traces to integrate")
            run = load_run(entry)
        except InputError as error:
            failures.append(error)
        else:
            yield entry, run
    refuse_or_skip(failures, len(failures) < len(project.runs), report)


def run_tables(
    project: Project, report: Report
) -> tuple[tuple[MarkerTime, ...], dict[str, RiTable]]:
    """The markers' times, and the RI table of each run that has one."""
    samples = {run.name: run.sample for run in project.runs}
    fixed = dict.fromkeys(samples, project.ri_table) if project.ri_table else {}
    if not project.markers:
        return (), fixed
    corrections = {(time.run, time.marker): time for time in project.marker_corrections}
    quiet = Report(progress=report.progress)  # unreadable runs are named when they are measured
    times = [
        corrections.get((time.run, time.marker), time)
        for _, run in _loaded(project, "Finding RI markers", quiet)
        for time in find_markers(run, project.markers)
    ]
    times = mark_outliers(times, samples)
    if outliers := [f"{time.marker} in {time.run}" for time in times if time.outlier]:
        report.warn(f"RI markers over 3 sigma from their day's other runs: {listed(outliers, 20)}.")
    tables = marker_tables(project.markers, times, samples)
    if not tables:
        instead = "the RI table is used" if fixed else "there are no retention indices"
        report.warn(f"No run holds two RI markers in order, so {instead}.")
    return tuple(times), tables or fixed


def _median_table(tables: list[RiTable]) -> RiTable | None:
    if not tables or all(table == tables[0] for table in tables):
        return tables[0] if tables else None
    indices = sorted({ri for table in tables for ri in table.ri})
    times = np.median([[PiecewiseLinear(t).rt_min(ri) for ri in indices] for t in tables], axis=0)
    return RiTable(tuple(times.tolist()), tuple(indices))


def _with_monitored_ions(
    project: Project,
    table: RiTable | None,
    calibration: RiCalibration | None,
    calibrate: Calibrate,
    report: Report,
) -> Project:
    """Where ions are ours to choose, choose among those that the SIM runs monitored."""
    methods = {
        tuple(s.mz for s in run.segments): run.segments for run in project.runs if run.segments
    }
    monitored = {
        target.name: masses
        for target in project.targets
        if target.compound and (rt_min := listed_time(target, calibration))
        if (masses := _masses_at(list(methods.values()), rt_min))
        & set(target.compound.spectrum.binned[0].tolist())
    }

    def available(target: Target, mass: int) -> bool:
        return mass in monitored.get(target.name, (mass,))

    names = {
        t.name
        for t in project.targets
        if len(t.ions) < (t.ion_count or 1)
        or any(ion.origin == "auto" and not available(t, nominal(ion.mz)) for ion in t.ions)
    }
    if not names:
        return project
    timed = replace(project, ri_table=table)
    chosen = optimise(timed, report, names=names, calibrate=calibrate, available=available)
    # A target with nothing usable among the monitored ions is reported as not monitored.
    bare = {target.name for target in chosen.targets if not target.ions}
    chosen = optimise(chosen, report, names=bare, calibrate=calibrate) if bare else chosen
    pairs = zip(project.targets, chosen.targets, strict=True)
    if changed := [old.name for old, new in pairs if old.ions and old.mz != new.mz]:
        report.warn(f"Ions chosen again, among those that the runs monitored: {listed(changed)}.")
    return replace(project, targets=chosen.targets)


def _masses_at(methods: list[tuple[Segment, ...]], rt_min: float) -> set[int]:
    """The nominal masses that every method monitors at a time."""
    nearest = [
        min(segments, key=lambda s: max(s.start_min - rt_min, rt_min - s.end_min))
        for segments in methods
    ]
    return set.intersection(*(set(map(nominal, s.mz)) for s in nearest)) if nearest else set()


def _check_reference(project: Project, report: Report) -> None:
    wanted = project.settings.peaks.ratio_reference == "standards"
    if wanted and not any(run.sample.type == "standard" for run in project.runs):
        report.warn("No run is marked as a standard, so the library's ion ratios are used.")


def _comment_on(results: Results, report: Report) -> None:
    if shift_s := results.method_shift_s:
        report.warn(
            f"All peaks are about {abs(shift_s):.0f} s {'later' if shift_s > 0 else 'earlier'} than"
            " listed, as after work on the column. They were followed; update the targets' times."
        )
    if all(peak.status == "not_monitored" for peak in results.peaks):
        report.warn("No run monitored any quantifier at its time: are these the right targets?")
