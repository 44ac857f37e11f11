"""The files that quantification writes."""

from pathlib import Path
from typing import TYPE_CHECKING

from simat_gui.core.formats import result_tables
from simat_gui.core.formats.table_writer import Table, write_csv
from simat_gui.core.model.messages import InputError, Report
from simat_gui.core.model.project import Project
from simat_gui.core.session.design_exports import mark_simulated
from simat_gui.core.session.freshness import results_are_stale

if TYPE_CHECKING:
    import pandas as pd


def _tables(project: Project) -> dict[str, Table]:
    results = project.results
    if results is None:
        raise InputError("Results", "there are none yet; find the peaks first")
    tables = {
        "peaks": result_tables.peaks_table(results),
        "ion_peaks": result_tables.ion_peaks_table(results),
        "areas": result_tables.areas_table(results),
        "times": result_tables.times_table(results),
        "simat_result": result_tables.simat_table(results, project),
    }
    if results.markers:
        tables["markers"] = result_tables.markers_table(results)
    return tables


def export_results(project: Project, folder: str | Path, report: Report) -> None:
    """Write peaks.csv, ion_peaks.csv, areas.csv and the other result tables."""
    tables = _tables(project)
    if results_are_stale(project):
        report.warn("The results are from before the last change to targets, runs or settings.")
    for name, table in tables.items():
        write_csv(Path(folder) / f"{name}.csv", table)
    mark_simulated(project, Path(folder))


def result_frames(project: Project) -> dict[str, "pd.DataFrame"]:
    """The tables of `export_results` as pandas frames, by file name without `.csv`."""
    import pandas as pd

    return {
        name: pd.DataFrame(list(table.rows), columns=list(table.header))
        for name, table in _tables(project).items()
    }
