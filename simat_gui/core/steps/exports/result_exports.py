"""Write a batch's tables, workbook and reports, for the window and the command line alike."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from simat_gui import __version__
from simat_gui.core.checks.engine import work_out
from simat_gui.core.checks.sheet_checks import OUT_OF_DATE
from simat_gui.core.formats.tables.table_writer import (
    Table,
    delimited,
    write_csv,
    write_csv_for_excel,
    write_xlsx,
)
from simat_gui.core.formats.tables.target_lists import write_targets
from simat_gui.core.formats.writing import write_bytes
from simat_gui.core.model.freshness import reported_basis, results_are_stale
from simat_gui.core.model.method.calibration import LIMITS_METHOD
from simat_gui.core.model.project import AuditEntry, Project
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.model.results.verdict import Verdict, verdict_on
from simat_gui.core.reports import quantity_tables, result_tables, tracing_tables
from simat_gui.core.reports.study_tables import study_tables
from simat_gui.core.steps.batch.decisions import decisions, without_a_reason
from simat_gui.core.steps.batch.findings import findings
from simat_gui.core.steps.batch.signing import review_statement
from simat_gui.core.steps.exports.design_exports import SIMULATED_NOTICE, mark_simulated
from simat_gui.core.steps.exports.record import recorded
from simat_gui.core.steps.exports.result_tables import (
    OCCASIONAL_TABLES,
    has_quantities,
    tables_of_peaks,
    tables_of_quantities,
)
from simat_gui.core.steps.inputs.target_edits import unused_name
from simat_gui.core.studies.study import Study, study_of
from simat_gui.core.support.fingerprints import fingerprint
from simat_gui.core.support.messages import InputError, Report, counted, listed

if TYPE_CHECKING:
    import pandas as pd

# Files that could pass for a part of this export.
_LOOK_ALIKES = (
    *(f"{name}.csv" for name in OCCASIONAL_TABLES),
    "audit_trail.csv", "results.xlsx", "report.pdf", "sample_reports/*.pdf",
    "isocor/*.tsv", "isocor/*.dat",
)  # fmt: skip
_NOT_SCALED = "Days are not normalised, because a regulation does not allow it."


@dataclass(frozen=True)
class ExportChoice:
    tables: bool = False
    audit_trail: bool = False
    workbook: bool = False
    report: bool = False
    sample_reports: bool = False
    targets: bool = False  # as updated_targets.csv
    chromatograms: str = ""  # in the report, by "run" or by "target"
    excel_decimal: str = ""  # empty writes the tables as the command line does
    empty_tables: bool = True  # whether a table without rows is written


def results_of(project: Project) -> Results:
    if project.curated is None:
        raise InputError("Results", "there are none yet; find the peaks first")
    return project.curated


def state_of(project: Project) -> str:
    """The fingerprint of everything that a file of results is made from."""
    signature, laboratory = project.batch.signature, project.method.laboratory
    return fingerprint(reported_basis(project), signature, laboratory, __version__)


class ResultsExport:
    """One export of a batch. The concentrations are worked out once, for all of its files."""

    def __init__(
        self, project: Project, report: Report, audit: Sequence[AuditEntry] = (), name: str = ""
    ) -> None:
        self._project, self._results = project, results_of(project)
        self._report, self._audit, self._name = report, audit, name

    @cached_property
    def quantities(self) -> Quantities:
        return work_out(self._project, self._report.progress)

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_on(self.quantities)

    @cached_property
    def tables(self) -> dict[str, Table]:
        """By file name without `.csv`."""
        project, tables = self._project, {}
        if has_quantities(project):
            tables = tables_of_quantities(project, self.quantities) | study_tables(self._study)
        return tables | tables_of_peaks(project, self._results)

    @cached_property
    def _study(self) -> Study:
        return study_of(self._project, self.quantities)

    @cached_property
    def _statement(self) -> str:
        return review_statement(self._project, self.quantities)

    @cached_property
    def _warnings(self) -> list[str]:
        """The warnings that every report must carry."""
        project, warnings = self._project, []
        if project.simulated:
            warnings.append(SIMULATED_NOTICE)
        if results_are_stale(project):
            warnings.append(OUT_OF_DATE)
        return [*warnings, *project.batch.unclear_columns]

    def write(self, folder: Path, wanted: ExportChoice) -> None:
        """Write the wanted files: all of them, or none if one fails."""
        project = self._project
        with recorded(folder, "results", state_of(project), self._report, _LOOK_ALIKES):
            if wanted.tables:
                self._write_tables(folder, self.tables, wanted)
                self._write_for_isocor(folder)
            if wanted.audit_trail:
                self._write_tables(
                    folder, {"audit_trail": result_tables.audit_table(self._audit)}, wanted
                )
            if wanted.workbook:
                self._write_workbook(folder)
            if wanted.report:
                self._write_report(folder, wanted.chromatograms)
            if wanted.sample_reports:
                self._write_sample_reports(folder)
            if wanted.targets:
                write_targets(folder / "updated_targets.csv", project.targets)
            mark_simulated(project, folder)
        for text in self._notes():
            self._report.warn(text)

    def _notes(self) -> Iterator[str]:
        project, measured = self._project, set(self._results.runs)
        if results_are_stale(project):
            yield OUT_OF_DATE
        if unmeasured := [run.name for run in project.runs if run.name not in measured]:
            yield f"These runs have no results, and are in no table: {listed(unmeasured, 20)}."
        if unexplained := without_a_reason(project):
            cells = [f"{target} in {run}" for run, target in (one.cell for one in unexplained)]
            yield f"The rules need a reason for {counted(len(cells), 'decision')} by hand: {listed(cells)}."
        if not has_quantities(project):
            return
        if project.settings.quantitation.normalise_days and project.method.is_regulated:
            yield _NOT_SCALED
        calibrations = self.quantities.all_calibrations
        if lacking := [
            f"{c.title} ({c.message})" for c in calibrations if c.points and not c.curve
        ]:
            yield f"No calibration curve for: {listed(lacking, 4)}"
        yield from self._study.warnings
        if self.verdict.problems:
            yield self.verdict.text
        if project.batch.signature:
            yield self._statement

    def _write_tables(self, folder: Path, tables: dict[str, Table], wanted: ExportChoice) -> None:
        for name, table in tables.items():
            if not (len(table.rows) or wanted.empty_tables):
                continue
            if wanted.excel_decimal:
                write_csv_for_excel(folder / f"{name}.csv", table, wanted.excel_decimal)
            else:
                write_csv(folder / f"{name}.csv", table)

    def _write_for_isocor(self, folder: Path) -> None:
        if any(peak.label for peak in self._results.peaks):
            for name, table in tracing_tables.isocor_tables(self._project, self._results).items():
                text = delimited([table.header, *table.rows], "\t", "\n")
                write_bytes(folder / "isocor" / name, text.encode())

    def _write_workbook(self, folder: Path) -> None:
        marks = "Areas in italics were re-integrated by hand; shaded ones need review."
        lines = *self._warnings, self.verdict.text, self._statement, marks, LIMITS_METHOD
        sheets = {
            "about": Table([f"SIMAT GUI {__version__}"], [[line] for line in lines]),
            **self.tables,
            "runs": quantity_tables.runs_table(self._project),
            "settings": quantity_tables.settings_table(self._project),
            "audit_trail": result_tables.audit_table(self._audit),
        }
        write_xlsx(folder / "results.xlsx", sheets)

    def _batch_name(self, folder: Path) -> str:
        return self._name or folder.absolute().name

    def _write_report(self, folder: Path, chromatograms: str) -> None:
        # These are slow to import.
        from simat_gui.core.peaks.shading import shading
        from simat_gui.core.reports.batch_report import BatchReport
        from simat_gui.core.reports.chromatogram_pages import chromatogram_pages
        from simat_gui.core.reports.group_pages import group_pages
        from simat_gui.core.reports.label_pages import label_pages

        project, progress = self._project, self._report.progress
        notes = [*self._warnings, *(finding.text for finding in findings(project))]
        needs_a_signature = project.method.rules or project.batch.signature
        BatchReport(
            self._batch_name(folder),
            project,
            self._results,
            self.quantities,
            self.verdict,
            statement=self._statement if needs_a_signature else "",
            notes=notes,
            decisions=[(one.cell, one.kind, one.reason) for one in decisions(project)],
            audit=self._audit,
        ).write(
            folder / "report.pdf",
            [
                *label_pages(project, self.quantities, self._study, progress),
                *group_pages(self._study, progress),
            ],
            chromatogram_pages(project, chromatograms, shading, progress),
            progress,
        )

    def _write_sample_reports(self, folder: Path) -> None:
        from simat_gui.core.reports.sample_report import write_sample_report  # slow to import

        samples = list(self.quantities.injections)
        if not samples:
            self._report.warn("No run is a sample, so there is no sample report.")
        project, names = self._project, file_names(map(safe_file_name, samples))
        for done, (sample, name) in enumerate(zip(samples, names, strict=True)):
            self._report.progress(done, len(samples), "Writing the samples' reports")
            statement = self._statement
            # A client's report must name no other sample among the changes.
            if project.batch.signature and project.batch.signature.earlier_version:
                statement = review_statement(project, self.quantities, sample)
            path, notes = folder / "sample_reports" / f"{name}.pdf", [statement, *self._warnings]
            batch = self._batch_name(folder)
            write_sample_report(path, project, self.quantities, sample, notes, batch)


def safe_file_name(name: str) -> str:
    return re.sub(r"[^\w,()+=-]+", "_", name).strip("_")[:50] or "_"


def file_names(names: Iterable[str]) -> Iterator[str]:
    """The same names, made unique even on a file system that ignores case."""
    taken: set[str] = set()
    for name in names:
        taken.add(unique := unused_name(name.lower(), taken))
        yield name + unique[len(name.lower()) :]


def export_results(project: Project, folder: str | Path, report: Report) -> None:
    """Write peaks.csv, areas.csv, concentrations.csv and the other result tables."""
    ResultsExport(project, report).write(Path(folder), ExportChoice(tables=True))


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
    wanted = ExportChoice(audit_trail=True, workbook=True, report=True, chromatograms=chromatograms)
    ResultsExport(project, report, audit, name).write(Path(folder), wanted)


def export_sample_reports(project: Project, folder: str | Path, report: Report) -> None:
    """Write a PDF for each sample into the folder's sample_reports."""
    ResultsExport(project, report).write(Path(folder), ExportChoice(sample_reports=True))


def result_frames(project: Project) -> dict[str, "pd.DataFrame"]:
    """The tables of `export_results` as pandas frames, by file name without `.csv`."""
    import pandas as pd

    return {
        name: pd.DataFrame(list(table.rows), columns=list(table.header))
        for name, table in ResultsExport(project, Report()).tables.items()
    }
