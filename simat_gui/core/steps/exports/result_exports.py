"""The files that quantification writes."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from simat_gui import __version__
from simat_gui.core.formats.tables.table_writer import Table, delimited, write_csv, write_xlsx
from simat_gui.core.formats.writing import all_or_nothing, write_bytes
from simat_gui.core.model.checks import problems, verdict
from simat_gui.core.model.messages import InputError, Report, listed
from simat_gui.core.model.project import AuditEntry, Project
from simat_gui.core.model.quantities import LIMITS_METHOD, Quantities
from simat_gui.core.model.results import Results
from simat_gui.core.quantitation.concentrations import work_out
from simat_gui.core.quantitation.detection_limits import detection_limits
from simat_gui.core.quantitation.groups import compare_groups
from simat_gui.core.reports import quantity_tables, result_tables, tracing_tables
from simat_gui.core.steps.batch.findings import findings
from simat_gui.core.steps.batch.freshness import results_are_stale
from simat_gui.core.steps.exports.design_exports import SIMULATED_NOTICE, mark_simulated
from simat_gui.core.steps.exports.leftovers import RESULT_TABLES, discard_tables
from simat_gui.core.steps.inputs.target_edits import unused_name
from simat_gui.core.steps.method.rule_edits import review_statement

if TYPE_CHECKING:
    import pandas as pd

_STALE = "The results are from before the last change to the targets, runs or settings."


def _results(project: Project) -> Results:
    if project.curated is None:
        raise InputError("Results", "there are none yet; find the peaks first")
    return project.curated


def _quantities(project: Project, report: Report) -> Quantities | None:
    """None unless a sample sheet or an internal standard gives something to work out."""
    described = any(run.sample != type(run.sample)() for run in project.runs)
    if (
        described
        or project.method.rules
        or project.batch.uses_stored_calibration
        or any(target.internal_standard for target in project.targets)
    ):
        return work_out(project, report.progress)
    return None


def _tables(project: Project, quantities: Quantities | None) -> dict[str, Table]:
    results = _results(project)
    tables = {}
    if quantities is not None:
        tables["concentrations"] = quantity_tables.concentrations_table(quantities, project)
        tables["calibration"] = quantity_tables.calibration_table(quantities, project)
        tables["calibration_points"] = quantity_tables.points_table(quantities)
        tables["quality_control"] = quantity_tables.checks_table(quantities)
        if limits := detection_limits(project, quantities):
            tables["detection_limits"] = quantity_tables.detection_limits_table(limits)
        if comparisons := compare_groups(project, quantities):
            tables["groups"] = quantity_tables.groups_table(comparisons)
    tables |= {
        "areas": result_tables.areas_table(results),
        "peaks": result_tables.peaks_table(results),
        "findings": result_tables.findings_table(findings(project)),
        "ion_peaks": result_tables.ion_peaks_table(results),
        "manual_edits": result_tables.manual_table(results),
        "times": result_tables.times_table(results),
        "simat_result": result_tables.simat_table(results, project),
    }
    if any(run.sample.timed or run.sample.proposed for run in project.runs):
        tables["runs"] = quantity_tables.runs_table(project)
    if any(peak.is_cluster for peak in results.peaks):
        tables["isotopologues"] = tracing_tables.isotopologues_table(results)
        tables["enrichment"] = tracing_tables.enrichment_table(results)
    if results.markers:
        tables["markers"] = result_tables.markers_table(results)
    return tables


def result_tables_of(project: Project, report: Report) -> dict[str, Table]:
    """By file name without `.csv`. Whatever they lack is said."""
    quantities = _quantities(project, report)
    tables, measured = _tables(project, quantities), set(_results(project).runs)
    if results_are_stale(project):
        report.warn(_STALE)
    calibrations = quantities.calibrations.values() if quantities else ()
    if lacking := [f"{c.target} ({c.message})" for c in calibrations if c.points and not c.curve]:
        report.warn(f"No calibration curve for: {listed(lacking, 4)}")
    if quantities and project.method.rules and problems(quantities.checks):
        report.warn(verdict(quantities.checks, project.method.rules.title))
    if unmeasured := [run.name for run in project.runs if run.name not in measured]:
        report.warn(f"These runs have no results, and are in no table: {listed(unmeasured, 20)}.")
    return tables


@all_or_nothing()
def export_results(project: Project, folder: str | Path, report: Report) -> None:
    """Write peaks.csv, areas.csv, concentrations.csv and the other result tables."""
    for name, table in result_tables_of(project, report).items():
        write_csv(Path(folder) / f"{name}.csv", table)
    write_for_isocor(project, Path(folder))
    discard_tables(Path(folder), *RESULT_TABLES)
    mark_simulated(project, Path(folder))


def write_for_isocor(project: Project, folder: Path) -> None:
    if any(peak.label for peak in _results(project).peaks):
        for name, table in tracing_tables.isocor_tables(project, _results(project)).items():
            write_bytes(
                folder / "isocor" / name,
                delimited([table.header, *table.rows], "\t", "\n").encode(),
            )


def result_frames(project: Project) -> dict[str, "pd.DataFrame"]:
    """The tables of `export_results` as pandas frames, by file name without `.csv`."""
    import pandas as pd

    return {
        name: pd.DataFrame(list(table.rows), columns=list(table.header))
        for name, table in _tables(project, _quantities(project, Report())).items()
    }


@all_or_nothing()
def export_report(
    project: Project,
    folder: str | Path,
    report: Report,
    audit: Sequence[AuditEntry] = (),
    name: str = "",
    chromatograms: str = "",
) -> None:
    """Write results.xlsx, report.pdf and audit_trail.csv. `name` heads the report.

    `chromatograms` adds every peak to it, grouped by "run" or by "target".
    """
    folder, quantities = Path(folder), work_out(project, report.progress)
    write_workbook(project, folder, quantities, audit)
    write_csv(folder / "audit_trail.csv", result_tables.audit_table(audit))
    name = name or folder.absolute().name
    write_pdf_report(project, folder, quantities, report, audit, name, chromatograms)


def warnings_on(project: Project) -> list[str]:
    return [SIMULATED_NOTICE] * project.simulated + [_STALE] * results_are_stale(project)


def write_workbook(
    project: Project, folder: Path, quantities: Quantities, audit: Sequence[AuditEntry]
) -> None:
    marks = "Areas in italics were re-integrated by hand; shaded ones need review."
    about = [[line] for line in (*warnings_on(project), marks, LIMITS_METHOD)]
    sheets = {"about": Table([f"SIMAT GUI {__version__}"], about)} | _tables(project, quantities)
    sheets |= {
        "runs": quantity_tables.runs_table(project),
        "settings": quantity_tables.settings_table(project),
        "audit_trail": result_tables.audit_table(audit),
    }
    write_xlsx(folder / "results.xlsx", sheets)


def write_pdf_report(
    project: Project,
    folder: Path,
    quantities: Quantities,
    report: Report,
    audit: Sequence[AuditEntry],
    name: str,
    chromatograms: str = "",
) -> None:
    from simat_gui.core.peaks.shading import shading
    from simat_gui.core.reports.batch_report import write_report  # slow to import
    from simat_gui.core.reports.chromatogram_pages import chromatogram_pages
    from simat_gui.core.reports.group_pages import group_pages
    from simat_gui.core.reports.label_pages import label_pages

    signed = [review_statement(project)] * bool(project.method.rules or project.batch.signature)
    notes = [*signed, *warnings_on(project), *(finding.text for finding in findings(project))]
    pages = chromatogram_pages(project, chromatograms, shading, report.progress)
    write_report(
        folder / "report.pdf",
        name,
        project,
        _results(project),
        quantities,
        audit,
        notes,
        [
            *label_pages(project, report.progress),
            *group_pages(compare_groups(project, quantities), report.progress),
        ],
        pages,
        report.progress,
    )


def chosen_names(wanted: Sequence[str] | None, names: Sequence[str], source: str) -> list[str]:
    """By name, by position from 1, or by a range such as 2-5. None means all."""
    chosen: list[str] = []
    for word in wanted or ():
        span = re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", word)
        if word in names:
            chosen.append(word)
        elif span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= len(names):
            chosen += names[int(span[1]) - 1 : int(span[2] or span[1])]
        else:
            raise InputError(
                source, f"'{word}' is neither a name nor a position from 1 to {len(names)}"
            )
    return list(dict.fromkeys(chosen or names))


def safe_file_name(name: str) -> str:
    return re.sub(r"[^\w,()+=-]+", "_", name).strip("_")[:50] or "_"


def export_figures(
    project: Project,
    folder: Path,
    runs: Sequence[str],
    targets: Sequence[str],
    kind: str,
    report: Report,
) -> None:
    """Each run's TIC and each target's EIC in it: a PNG apiece, or the pages of two PDFs."""
    from simat_gui.core.peaks.shading import shading
    from simat_gui.core.reports import figures

    results = _results(project)
    entries = [run for run in project.runs if run.name in runs]
    peaks = [peak for target in targets for run in runs if (peak := results.peak(run, target))]

    def draw(index: int) -> figures.Figure:  # type: ignore[name-defined]
        report.progress(index, len(entries) + len(peaks), "Drawing figures")
        if index < len(entries):
            return figures.tic_figure(entries[index])
        peak = peaks[index - len(entries)]
        return figures.eic_figure(peak, shading(peak), project.simulated)

    names = [f"tic_{safe_file_name(run.name)}" for run in entries]
    names += [f"eic_{safe_file_name(p.target)}_{safe_file_name(p.run)}" for p in peaks]
    if kind == "pdf":
        for name, pages in (("tic", range(len(entries))), ("eic", range(len(entries), len(names)))):
            if pages:
                figures.write_figures(folder / f"{name}.pdf", map(draw, pages))
        return
    taken: set[str] = set()
    for index, name in enumerate(names):
        unique = unused_name(name.lower(), taken)  # some file systems ignore case
        taken.add(unique)
        figures.write_figures(folder / f"{name}{unique[len(name.lower()) :]}.png", [draw(index)])
