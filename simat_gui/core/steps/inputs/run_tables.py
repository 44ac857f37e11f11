"""Each run's RI table: from its own markers, its day's, or the project's fixed table."""

from collections.abc import Sequence
from itertools import repeat

import numpy as np

from simat_gui.core.model.method.retention import Marker, MarkerTime, RiTable
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run import RunEntry
from simat_gui.core.retention.calibration import PiecewiseLinear
from simat_gui.core.retention.markers import find_markers, mark_outliers, marker_tables
from simat_gui.core.steps.inputs.run_edits import load_run
from simat_gui.core.support.messages import InputError, Report, listed
from simat_gui.core.support.work import Workforce


def marker_times(
    project: Project, report: Report, workforce: Workforce, known: Sequence[MarkerTime] = ()
) -> tuple[MarkerTime, ...]:
    """The markers' times in each run. A run whose times are `known` is not read again."""
    if not (markers := project.method.markers):
        return ()
    # A correction has overwritten the automatic time, so such a run is read again.
    corrected = {time.run for time in known if time.manual}
    by_run: dict[str, list[MarkerTime]] = {}
    for time in (time for time in known if time.run not in corrected):
        by_run.setdefault(time.run, []).append(time)
    new = [run for run in project.runs if run.name not in by_run]
    found = workforce.each("Finding RI markers", _marker_times, new, repeat(markers), together=6)
    by_run |= zip((run.name for run in new), found, strict=True)
    corrections = {(time.run, time.marker): time for time in project.batch.marker_corrections}
    times = [
        corrections.get((t.run, t.marker), t) for run in project.runs for t in by_run[run.name]
    ]
    times = mark_outliers(times, {run.name: run.sample for run in project.runs})
    if outliers := [f"{time.marker} in {time.run}" for time in times if time.outlier]:
        report.warn(f"RI markers over 3 sigma from their day's other runs: {listed(outliers, 20)}.")
    return tuple(times)


def run_tables(project: Project, report: Report, workforce: Workforce) -> dict[str, RiTable]:
    """The RI table of each run that has one."""
    method, samples = project.method, {run.name: run.sample for run in project.runs}
    tables = marker_tables(method.markers, marker_times(project, report, workforce), samples)
    if method.markers and not tables:
        warn_of_no_markers(project, report)
    return tables or (dict.fromkeys(samples, method.ri_table) if method.ri_table else {})


def warn_of_no_markers(project: Project, report: Report) -> None:
    fixed = project.method.ri_table
    instead = "the RI table is used" if fixed else "there are no retention indices"
    report.warn(f"No run holds two RI markers in order, so {instead}.")


def median_table(tables: list[RiTable]) -> RiTable | None:
    if not tables or all(table == tables[0] for table in tables):
        return tables[0] if tables else None
    indices = sorted({ri for table in tables for ri in table.ri})
    times = np.median([[PiecewiseLinear(t).rt_min(ri) for ri in indices] for t in tables], axis=0)
    return RiTable(tuple(times.tolist()), tuple(indices))


def _marker_times(entry: RunEntry, markers: Sequence[Marker]) -> list[MarkerTime]:
    try:
        return [] if entry.mode == "apexes" else find_markers(load_run(entry), markers)
    except InputError:  # measuring reports the error
        return []
