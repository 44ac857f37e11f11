"""Trends over several batches, as a table."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from simat_gui.core.checks.engine import work_out
from simat_gui.core.formats.tables.table_writer import Table
from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.project import Project
from simat_gui.core.model.renaming import identity
from simat_gui.core.quantitation.trends import MEASURES, in_order_of_time, name_in, trend
from simat_gui.core.reports.result_tables import significant
from simat_gui.core.support.messages import InputError, Report, listed

if TYPE_CHECKING:
    import pandas as pd


def trend_table(projects: Mapping[str, Project], report: Report) -> Table:
    for name, project in projects.items():
        if project.results is None:
            raise InputError(name, "has no results; find its peaks first")
    quantities = {name: work_out(project, report.progress) for name, project in projects.items()}
    stale = [name for name, project in projects.items() if results_are_stale(project)]
    if stale:
        report.warn(
            f"These results are out of date, so find their peaks again: {listed(stale, 20)}."
        )
    # A target that was renamed goes by its last name.
    names = {identity(t): t.name for project in projects.values() for t in project.targets}
    rows = []
    for known, target in names.items():
        batches = [
            trend(name, project, quantities[name], name_in(project, known, target))
            for name, project in projects.items()
        ]
        rows += [
            (
                target,
                p.batch,
                p.run,
                p.type,
                p.injected,
                *map(significant, p.values.values()),
                p.batch in stale,
            )
            for p in in_order_of_time(batches)
        ]
    rows = list(dict.fromkeys(rows))
    return Table(("target", "batch", "run", "type", "injected", *MEASURES, "out_of_date"), rows)


def trend_frame(projects: Mapping[str, Project], report: Report) -> "pd.DataFrame":
    """Each target's area, time, width, tailing and QC accuracy by injection, over named projects."""
    import pandas as pd

    table = trend_table(projects, report)
    return pd.DataFrame(list(table.rows), columns=list(table.header))
