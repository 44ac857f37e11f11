"""Concentrations, curves and quality checks as tables."""

import math
from collections.abc import Sequence
from dataclasses import astuple

from simat_gui.core.formats.tables.table_writer import Cell, Table
from simat_gui.core.model.method.settings import described
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.amount import Amount
from simat_gui.core.model.results.check_kinds import KINDS
from simat_gui.core.model.results.quantities import Quantities, TargetResults
from simat_gui.core.quantitation.detection_limits import DetectionLimit
from simat_gui.core.quantitation.responses import scales_by_day
from simat_gui.core.reports.result_tables import rounded, significant

_DEFAULT_LIMITS = "accuracy_pct", "max_rsd_pct", "standard_drift_pct", "blank_pct", "carry_over_pct"


def _amounts_in(quantities: Quantities, run: str) -> list[tuple[str, Amount]]:
    """The targets, and then the sums."""
    known = [(name, quantities.amounts.get((run, name))) for name in quantities.calibrations]
    amounts = [(name, amount) for name, amount in known if amount]
    if amounts:
        amounts += [(name, quantities.sums[run, name]) for name in quantities.sum_names]
    return amounts


def concentrations_table(quantities: Quantities, project: Project) -> Table:
    """A row for each injection. `reported_from` names the one that counts for a sample."""
    figures, sums = project.settings.quantitation.significant_figures, set(quantities.sum_names)
    rows = []
    for run in project.runs:
        sample = quantities.sample_of.get(run.name, "")
        for target, amount in _amounts_in(quantities, run.name):
            is_combined = target in sums and len(quantities.injections.get(sample, ())) > 1
            source = quantities.reported_from(sample, target) if sample and not is_combined else ""
            rows.append((
                run.name, target, significant(amount.concentration, 6), amount.unit,
                "; ".join(amount.remarks), run.sample.type, significant(amount.response), amount.manual,
                amount.edit, amount.reported(figures), amount.letters, significant(amount.uncertainty, 3),
                significant(amount.reporting_limit, 6), ";".join(flag.code for flag in amount.flags),
                sample, source,
            ))  # fmt: skip
    header = (
        "run target concentration unit flags type response manual edit reported qualifiers"
        " uncertainty reporting_limit flag_codes sample reported_from"
    )
    return Table(header.split(), rows)


def sample_results_table(quantities: Quantities, project: Project) -> Table:
    """One result for each sample and analyte, as the client's report has it."""
    figures = project.settings.quantitation.significant_figures
    rows = [
        (
            sample, name, run, significant(amount.concentration, 6), amount.unit,
            amount.reported(figures), amount.letters, "; ".join(amount.remarks),
        )
        for sample in quantities.injections
        for name, run, amount in quantities.results_of(sample)
    ]  # fmt: skip
    return Table("sample target run concentration unit reported qualifiers flags".split(), rows)


def curve_remark(part: TargetResults) -> str:
    """Where a curve is from, why there is none, or what is wrong with it."""
    failed = (
        c.sentence for c in part.standing if c.letter == "C" or (c.key == "review" and not c.where)
    )
    return part.calibration.borrowed or part.calibration.message or " ".join(failed)


def calibration_table(quantities: Quantities, project: Project) -> Table:
    header = (
        "target model weighting slope intercept r2 lod loq levels_used curvature lowest highest unit"
        " internal_standard blanks_subtracted day_normalised message stored_on batch verified_by"
    )
    method = project.method
    corrections = project.settings.quantitation.subtract_blanks, scales_by_day(method)
    rows: list[list[Cell]] = []
    for part in quantities.parts:
        c = part.calibration
        terms = astuple(c.curve)[:8] if c.curve else [math.nan] * 8
        numbers = (significant(term) if math.isfinite(term) else None for term in terms)
        intercept, slope, curvature, r2, lod, loq, lowest, highest = numbers
        weighting = "" if c.model == "response_factor" else c.weighting
        standard = method.standard_name(method.targets_by_name[c.target])
        rows.append([
            c.target, c.model, weighting, slope, intercept, r2, lod, loq, c.levels_used,
            curvature, lowest, highest, c.unit, standard, *corrections, curve_remark(part),
            c.stored_on, c.batch, c.verification_text,
        ])  # fmt: skip
    return Table(header.split(), rows)


def points_table(quantities: Quantities) -> Table:
    rows = [
        (
            c.target,
            p.run,
            p.level,
            significant(p.response),
            rounded(p.accuracy_pct, 1),
            p.left_out,
            c.batch,
        )
        for c in quantities.all_calibrations
        for p in c.points
    ]
    return Table("target run level response accuracy_pct left_out batch".split(), rows)


def checks_table(quantities: Quantities) -> Table:
    rows = [
        (
            c.kind, c.target, c.where, rounded(c.value_pct, 5 if c.code == "r2" else 2), c.limit_pct,
            c.passed, c.remark, c.code, c.run, c.unit, c.limit_text, c.excused,
            c.rule.source if c.rule else "", "; ".join(c.runs), c.letter if c.stands else "", c.batch,
        )
        for c in quantities.checks
        if c.is_failure or not c.stands
    ]  # fmt: skip
    header = (
        "check target where value_pct limit_pct passed remark code run unit limit excused source"
        " samples letter batch"
    )
    return Table(header.split(), rows)


def limits_table(quantities: Quantities) -> Table:
    rows = [
        (
            KINDS[one.code].title,
            one.code,
            one.target,
            one.low,
            one.high,
            KINDS[one.code].unit,
            one.source,
        )
        for one in quantities.limits
    ]
    return Table("check code target low high unit source".split(), rows)


def runs_table(project: Project) -> Table:
    rows = [
        (
            run.name,
            s.type,
            s.group,
            s.day,
            s.order,
            s.concentration,
            s.dilution,
            s.amount,
            run.checksum,
            s.level_name, s.specimen, s.proposed, run.acquired.name, run.acquired.vial, run.injected,
            s.batch, s.repeat_of,
        )
        for run in project.runs
        for s in [project.samples[run.name]]
    ]  # fmt: skip
    header = (
        "run type group day order concentration dilution amount sha256 level specimen type_proposed"
        " sample_name vial injected batch repeat_of"
    )
    return Table(header.split(), rows)


def settings_table(project: Project) -> Table:
    """The settings. Under a rule set, the default limits are left to `limits_table`."""
    rows = []
    for group in vars(project.settings).values():
        for name, about in described(group):
            if project.method.rules and name in _DEFAULT_LIMITS:
                continue
            value = getattr(group, name)
            shown = " ".join(map(str, value)) if isinstance(value, tuple) else value
            rows.append((about.label, shown, about.unit, about.flag))
    return Table(("setting", "value", "unit", "flag"), rows)


def detection_limits_table(limits: Sequence[DetectionLimit]) -> Table:
    rows = [
        (
            one.target,
            *map(significant, (one.mdl, one.of_spikes, one.of_blanks)),
            one.spikes,
            one.blanks,
            one.remark,
        )
        for one in limits
    ]
    return Table("target mdl of_spikes of_blanks spikes blanks remark".split(), rows)
