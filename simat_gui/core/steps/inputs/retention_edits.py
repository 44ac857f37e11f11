"""Changes to the RI table, the markers and their corrections."""

from dataclasses import replace
from pathlib import Path

from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.runs.run_files import is_run, read_run
from simat_gui.core.formats.tables.retention_tables import (
    read_marker_times,
    read_markers,
    read_ri_table,
)
from simat_gui.core.model.method.retention import MarkerTime
from simat_gui.core.model.project import Project
from simat_gui.core.retention.ladder import alkane_ladder
from simat_gui.core.steps.inputs.reading import with_run_times
from simat_gui.core.support.messages import InputError, Report


def set_ri_table(
    project: Project, path: str | Path, report: Report, hints: Hints = NO_HINTS
) -> Project:
    """Use a table of RT and RI, or a run of alkanes, for every run that has no markers."""
    if Path(path).exists() and is_run(Path(path)):
        if (ladder := alkane_ladder(read_run(path))) is None:
            raise InputError(path, "holds no series of five alkanes that molecular ions can number")
        return project.with_method(ri_table=ladder)
    return project.with_method(
        ri_table=read_ri_table(Path(path), report.notes, with_run_times(hints, project))
    )


def set_markers(
    project: Project, path: str | Path, report: Report, hints: Hints = NO_HINTS
) -> Project:
    """Look for these RI markers in the runs. A run of alkanes serves as an RI table."""
    if Path(path).exists() and is_run(Path(path)):
        return set_ri_table(project, path, report)
    markers = read_markers(Path(path), report.notes, with_run_times(hints, project))
    scale = project.method.time_scale
    if scale and [m.ri for m in markers] != [m.ri for m in project.method.markers]:
        scale = replace(scale, marker_table=None)  # it is of other markers, and is learned again
    return project.with_method(markers=markers, time_scale=scale)


def correct_marker(project: Project, run: str, marker: str, time: MarkerTime | None) -> Project:
    """Set a marker's time in one run by hand; None returns it to automatic."""
    others = (c for c in project.batch.marker_corrections if (c.run, c.marker) != (run, marker))
    return project.with_batch(marker_corrections=(*others, time) if time else tuple(others))


def apply_marker_times(
    project: Project, path: Path, report: Report, hints: Hints = NO_HINTS
) -> Project:
    runs, markers = {run.name for run in project.runs}, {m.name for m in project.method.markers}
    for time in read_marker_times(path, report.notes, with_run_times(hints, project)):
        if time.run not in runs or time.marker not in markers:
            raise InputError(path, f"there is no marker '{time.marker}' in a run '{time.run}'")
        project = correct_marker(project, time.run, time.marker, time)
    return project
