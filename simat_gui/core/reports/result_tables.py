"""A batch's results as tables."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields, replace
from statistics import fmean
from typing import Literal

import numpy as np

from simat_gui.core.formats.tables.table_writer import Cell, Column, LongRows, Table
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.project import AuditEntry, Project
from simat_gui.core.model.results.finding import Finding
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.support.arrays import Floats, with_none
from simat_gui.core.support.work import in_portions

_LONGEST_CELL = 32_000
_PEAKS_AT_ONCE = 1000
_PEAK_COLUMNS = (
    "run target status rt_min expected_rt_min ri quantifier_mz area height start_min end_min score"
    " flags manual flag_codes integration width_s signal_to_noise apex_score area_score"
    " combined_score r_package_score remark comment baseline_start baseline_end edit"
)


def rounded(value: float | None, places: int) -> float | None:
    return None if value is None else round(value, places)


def significant(value: float | None, digits: int = 7) -> float | None:
    return None if value is None else float(f"{value:.{digits}g}")


def _numbers(items: Sequence[object], name: str, places: int | None = None) -> Floats:
    """A field of each item, rounded to so many places, or else to 7 significant digits."""
    return _rounded(np.array([getattr(item, name, None) for item in items], dtype=float), places)


def _rounded(values: Floats, places: int | None = None) -> Floats:
    """Round to so many places, or else to 7 significant digits."""
    if places is not None:
        return values.round(places)
    power = (6 - np.floor(np.log10(np.abs(values) + 1e-15))).clip(-15, 15)
    up, down = 10 ** power.clip(0), 10 ** (-power).clip(0)
    return np.asarray(np.rint(values * up / down) * down / up)


def _peak_columns(peaks: Sequence[Peak]) -> list[Column]:
    quantifiers, scores = [p.ions[0] for p in peaks], [p.scores for p in peaks]
    return [
        [p.run for p in peaks],
        [p.target for p in peaks],
        [p.status for p in peaks],
        _numbers(peaks, "rt_min", 4),
        _numbers(peaks, "expected_rt_min", 4),
        _numbers(peaks, "ri", 2),
        _numbers(quantifiers, "mz", 6),
        _numbers(quantifiers, "area"),
        _numbers(quantifiers, "height"),
        _numbers(peaks, "start_min", 4),
        _numbers(peaks, "end_min", 4),
        _numbers(scores, "overall", 4),
        [" ".join([flag.text for flag in p.flags]) for p in peaks],
        [p.manual for p in peaks],
        [";".join([flag.code for flag in p.flags]) for p in peaks],
        [p.integration for p in peaks],
        _numbers(peaks, "width_s", 2),
        _numbers(peaks, "signal_to_noise", 1),
        *(_numbers(scores, name, 4) for name in ("apex", "area", "combined", "r_package")),
        [p.remark for p in peaks],
        [p.comment for p in peaks],
        *map(_rounded, np.array([ion.baseline or (None, None) for ion in quantifiers], float).T),
        [p.edit for p in peaks],
    ]


def _role(peak: Peak, position: int) -> str:
    if peak.is_cluster:
        return "isotopologue" if position else "cluster"
    return "qualifier" if position else "quantifier"


def _ion_columns(peaks: Sequence[Peak]) -> list[Column]:
    owners, ions = [p for p in peaks for _ in p.ions], [ion for p in peaks for ion in p.ions]
    return [
        [p.run for p in owners],
        [p.target for p in owners],
        _numbers(ions, "mz", 6),
        [_role(p, position) for p in peaks for position in range(len(p.ions))],
        _numbers(ions, "area"),
        _numbers(ions, "height"),
        _numbers(ions, "ratio", 5),
        _numbers(ions, "expected_ratio", 5),
        _numbers(ions, "shape_score", 3),
        [ion.verdict for ion in ions],
        [p.manual for p in owners],
        [p.edit for p in owners],
    ]


def peaks_table(results: Results) -> Table:
    portions = in_portions(results.peaks, _PEAKS_AT_ONCE)
    return Table(
        _PEAK_COLUMNS.split(), LongRows(len(results.peaks), lambda: map(_peak_columns, portions))
    )


def ion_peaks_table(results: Results) -> Table:
    header = (
        "run target mz role area height ratio expected_ratio shape_score ratio_check manual edit"
    )
    portions = in_portions(results.peaks, _PEAKS_AT_ONCE)
    count = sum(len(peak.ions) for peak in results.peaks)
    return Table(header.split(), LongRows(count, lambda: map(_ion_columns, portions)))


def areas_table(results: Results) -> Table:
    by_target = [results.of_target(target) for target in results.targets]
    rows = [[peaks[0].target, *with_none(_numbers(peaks, "area"))] for peaks in by_target]
    marks: dict[tuple[int, int], Literal["manual", "review"]] = {
        (row, column): "review" if peak.status == "review" else "manual"
        for row, peaks in enumerate(by_target)
        for column, peak in enumerate(peaks, 1)
        if peak.edit not in ("", "accepted") or peak.status == "review"
    }
    return Table(["target", *results.runs], rows, marks)


def manual_table(results: Results, decisions: Sequence[tuple[tuple[str, str], str, str]]) -> Table:
    """Each decision is its run and target, its kind, and its reason."""
    rows: list[tuple[str | float | None, ...]] = []
    for (run, target), kind, reason in decisions:
        if peak := results.peak(run, target):
            measured = peak.status, peak.integration, significant(peak.area), peak.comment
            rows.append((run, target, *measured, kind, reason))
        elif not target:  # the whole run was removed
            rows.append((run, target, "", "", None, "", kind, reason))
    return Table("run target status integration area comment edit reason".split(), rows)


def findings_table(findings: Sequence[Finding]) -> Table:
    rows = [(one.code, one.target, one.run, one.text) for one in findings]
    return Table(("code", "target", "run", "text"), rows)


def audit_table(audit: Sequence[AuditEntry]) -> Table:
    """An entry that is too long for a spreadsheet's cell goes on in further rows."""
    rows = []
    for entry in audit:
        for start in range(0, max(len(entry.before), len(entry.after), 1), _LONGEST_CELL):
            part = slice(start, start + _LONGEST_CELL)
            rows.append(astuple(replace(entry, before=entry.before[part], after=entry.after[part])))
    return Table([field.name for field in fields(AuditEntry)], rows)


def times_table(results: Results) -> Table:
    rows = [(t.target, round(t.listed_min, 4), rounded(t.observed_min, 4)) for t in results.times]
    return Table(("target", "listed_rt_min", "observed_rt_min"), rows)


def markers_table(results: Results) -> Table:
    rows = [(t.run, t.marker, rounded(t.rt_min, 4), t.outlier, t.manual) for t in results.markers]
    return Table(("run", "marker", "rt_min", "outlier", "manual"), rows)


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return round(fmean(known), 4) if known else None


def simat_table(results: Results, project: Project) -> Table:
    """The layout of the R package's `writeResult`: a row a target, six columns a run."""
    header = "Compound LibRT LibRI Mass Intensity AvRT AvApexScore AvAreaScore".split()
    per_run = "RT", "RI", "Apex", "Area", "apexScore", "areaScore"
    header += [f"{column} {run}" for run in results.runs for column in per_run]
    targets = {target.name: target for target in project.targets}
    rows = []
    for name in results.targets:
        peaks, target = results.of_target(name), targets.get(name)
        mz = peaks[0].ions[0].mz
        shares = dict(zip(target.mz, target.reference_intensities(), strict=True)) if target else {}
        share = shares.get(mz)
        row: list[Cell] = [
            name, target.rt_min if target else None, target.ri if target else None,
            float(mz_text(mz)), share and round(1000 * share), _mean(p.rt_min for p in peaks),
            _mean(p.scores.apex for p in peaks if p.scores),
            _mean(p.scores.area for p in peaks if p.scores),
        ]  # fmt: skip
        quantifiers, scores = [p.ions[0] for p in peaks], [p.scores for p in peaks]
        by_run = (
            _numbers(peaks, "rt_min", 4), _numbers(peaks, "ri", 2),
            _numbers(quantifiers, "height"), _numbers(quantifiers, "area"),
            _numbers(scores, "apex", 4), _numbers(scores, "area", 4),
        )  # fmt: skip
        row += with_none(np.column_stack(by_run).ravel())
        row.append("; ".join(peak.run for peak in peaks if peak.manual))
        rows.append([*row, "; ".join(p.run for p in peaks if p.edit == "re-integrated")])
    return Table([*header, "Manual", "Re-integrated"], rows)
