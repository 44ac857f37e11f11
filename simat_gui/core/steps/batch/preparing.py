"""What learning and measuring both need first: the RI tables and the usable targets."""

from dataclasses import dataclass, replace

from simat_gui.core.design.matching import NameMatcher, skipped_note, what_is_missing
from simat_gui.core.model.freshness import marker_basis, reference_basis
from simat_gui.core.model.method.reference import Reference
from simat_gui.core.model.method.retention import MarkerTime, RiTable
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run import Run, RunEntry
from simat_gui.core.retention.calibration import (
    Calibrate,
    RiCalibration,
    calibration_of,
    listed_time,
)
from simat_gui.core.retention.markers import marker_tables, own_tables
from simat_gui.core.retention.scales import scale_mismatch
from simat_gui.core.steps.inputs.run_edits import load_run
from simat_gui.core.steps.inputs.run_tables import marker_times, median_table, warn_of_no_markers
from simat_gui.core.steps.method.monitored_ions import with_monitored_ions
from simat_gui.core.support.messages import InputError, Note, Report, counted
from simat_gui.core.support.work import Workforce
from simat_gui.core.tracing.formulas import why_untraceable


@dataclass(frozen=True)
class Prepared:
    project: Project
    targets: list[Target]  # those that have ions and a time
    listed_min: dict[str, float]
    marker_times: tuple[MarkerTime, ...]
    run_markers: dict[str, RiTable]  # for runs with markers of their own, or from a ladder
    marker_table: RiTable | None  # the method's

    @property
    def ri_table(self) -> RiTable | None:
        """The table that turns listed indices into times. Runs without markers use it too."""
        return self.marker_table or self.project.method.ri_table

    def basis(self, target: Target) -> str:
        return reference_basis(target, self.listed_min[target.name])


def prepare(
    project: Project, report: Report, workforce: Workforce, calibrate: Calibrate
) -> Prepared:
    """Find the RI markers, fit the ions to what was monitored, and leave out unusable targets."""
    if not project.runs or not project.targets:
        raise InputError("Finding peaks", "it needs at least one run and one target")
    method, results = project.method, project.results
    samples = {run.name: run.sample for run in project.runs}
    known = results.markers if results and results.marker_basis == marker_basis(project) else ()
    times = marker_times(project, report, workforce, known)
    usual = method.time_scale.marker_table if method.time_scale else None
    usual = usual or median_table(list(marker_tables(method.markers, times, samples).values()))
    if method.markers and not usual:
        warn_of_no_markers(project, report)
    table = usual or method.ri_table
    calibration = calibration_of(table, calibrate)
    learned = current_references(project, calibration)
    project = with_monitored_ions(project, table, calibration, calibrate, report, settled=learned)
    targets = list(map(project.method.as_sought, measurable_targets(project, calibration, report)))
    if project.settings.tracing.tracer == "none" and any(t.labelled_atoms for t in targets):
        report.warn("Targets have labelled atoms, but no tracer is set, so only M+0 is measured.")
    elif project.settings.tracing.tracer != "none" and not any(t.cluster for t in targets):
        report.warn("A tracer is set, but no target has a formula and labelled atoms.")
    listed_min = {target.name: listed_time(target, calibration) or 0.0 for target in targets}
    run_markers = own_tables(method.markers, times, samples, usual) if usual else {}
    return Prepared(project, targets, listed_min, times, run_markers, usual)


def current_references(project: Project, calibration: RiCalibration | None) -> dict[str, Reference]:
    """The references whose targets have not changed since they were learned, by target."""
    stored = {reference.target: reference for reference in project.method.references}
    return {
        target.name: reference
        for target in map(project.method.as_sought, project.targets)
        if (reference := stored.get(target.name))
        and reference.basis == reference_basis(target, listed_time(target, calibration) or 0.0)
    }


def method_calibration(project: Project) -> RiCalibration | None:
    scale = project.method.time_scale
    return calibration_of((scale.marker_table if scale else None) or project.method.ri_table)


def stamped(reference: Reference, target: Target, listed_min: float) -> Reference:
    """The reference, made valid for the target as it is now."""
    return replace(reference, basis=reference_basis(target, listed_min))


def measurable_targets(
    project: Project, calibration: RiCalibration | None, report: Report
) -> list[Target]:
    """The targets that have ions and a time. Each of the others gets a note in the report."""
    if calibration is not None and (mismatch := scale_mismatch(project.targets, calibration)):
        report.warn(mismatch)
    matcher, usable, notes = NameMatcher(project.library), [], []
    for target in project.targets:
        if cause := what_is_missing(target, listed_time(target, calibration)):
            notes.append(skipped_note(target, cause, matcher))
        elif project.method.cluster(target) and (
            cause := why_untraceable(target, project.settings.tracing.tracer)
        ):
            notes.append(Note(f"Target '{target.name}' {cause}, so it is left out.", skipped=True))
        else:
            usable.append(target)
    if not usable:
        more = f" (and {counted(len(notes) - 1, 'other')})" if len(notes) > 1 else ""
        raise InputError("Targets", f"none can be used. {notes[0].text}{more}")
    report.notes += notes
    return usable


def load_traces(entry: RunEntry) -> Run:
    if entry.mode == "apexes":
        raise InputError(entry.path, "is an apex list, which has no traces to integrate")
    return load_run(entry)
