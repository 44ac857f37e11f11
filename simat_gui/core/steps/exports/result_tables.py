"""Which tables a batch has."""

from simat_gui.core.checks.sheet_checks import OUT_OF_DATE
from simat_gui.core.formats.tables.table_writer import Table
from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.finding import Finding
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.quantitation.detection_limits import detection_limits
from simat_gui.core.reports import quantity_tables, result_tables, tracing_tables
from simat_gui.core.steps.batch.decisions import decisions
from simat_gui.core.steps.batch.findings import findings

# Those that only some batches have.
OCCASIONAL_TABLES = (
    "concentrations", "sample_results", "calibration", "calibration_points", "quality_control",
    "limits", "detection_limits", "groups", "runs", "isotopologues", "enrichment", "markers",
    "findings", "manual_edits", "labelling", "specimens",
)  # fmt: skip


def has_quantities(project: Project) -> bool:
    """Whether a sample sheet, rules or an internal standard give something to work out."""
    return bool(
        any(run.sample != Sample() for run in project.runs)
        or project.method.rules
        or project.batch.uses_stored_calibration
        or project.method.internal_standards
    )


def tables_of_quantities(project: Project, quantities: Quantities) -> dict[str, Table]:
    tables = {"concentrations": quantity_tables.concentrations_table(quantities, project)}
    if quantities.chosen:
        tables["sample_results"] = quantity_tables.sample_results_table(quantities, project)
    tables |= {
        "calibration": quantity_tables.calibration_table(quantities, project),
        "calibration_points": quantity_tables.points_table(quantities),
        "quality_control": quantity_tables.checks_table(quantities),
        "limits": quantity_tables.limits_table(quantities),
    }
    if limits := detection_limits(project, quantities):
        tables["detection_limits"] = quantity_tables.detection_limits_table(limits)
    return tables


def tables_of_peaks(project: Project, results: Results) -> dict[str, Table]:
    out_of_date = (
        [Finding("out_of_date", OUT_OF_DATE, "look")] if results_are_stale(project) else []
    )
    by_hand = [(one.cell, one.kind, one.reason) for one in decisions(project)]
    tables = {
        "areas": result_tables.areas_table(results),
        "peaks": result_tables.peaks_table(results),
        "findings": result_tables.findings_table([*out_of_date, *findings(project)]),
        "ion_peaks": result_tables.ion_peaks_table(results),
        "manual_edits": result_tables.manual_table(results, by_hand),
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
