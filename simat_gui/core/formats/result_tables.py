"""A batch's results as tables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, fields
from statistics import fmean
from typing import Literal

from simat_gui.core.formats.table_writer import Cell, LazyRows, Table
from simat_gui.core.model.peak import Peak, Results
from simat_gui.core.model.project import AuditEntry, Project
from simat_gui.core.model.spectrum import mz_text

_PEAK_COLUMNS = (
    "run target status rt_min expected_rt_min ri quantifier_mz area height start_min end_min score"
    " flags manual flag_codes integration width_s signal_to_noise apex_score area_score"
    " combined_score r_package_score remark comment"
)


def rounded(value: float | None, places: int) -> float | None:
    # Rounding to a whole number is several times quicker than rounding to places.
    scale: int = 10**places
    return None if value is None else round(value * scale) / scale


def significant(value: float | None, digits: int = 7) -> float | None:
    return None if value is None else float(f"{value:.{digits}g}")


def _peak_row(peak: Peak) -> list[Cell]:
    s = peak.scores
    overall, *others = (
        [rounded(score, 4) for score in (s.overall, s.apex, s.area, s.combined, s.r_package)]
        if s
        else [None] * 5
    )
    return [
        peak.run, peak.target, peak.status, rounded(peak.rt_min, 4), rounded(peak.expected_rt_min, 4),
        rounded(peak.ri, 2), peak.ions[0].mz, significant(peak.area), significant(peak.height),
        rounded(peak.start_min, 4), rounded(peak.end_min, 4), overall,
        " ".join(flag.text for flag in peak.flags), peak.manual,
        ";".join(flag.code for flag in peak.flags), peak.integration, rounded(peak.width_s, 2),
        rounded(peak.signal_to_noise, 1), *others, peak.remark, peak.comment,
    ]  # fmt: skip


def peaks_table(results: Results) -> Table:
    return Table(
        _PEAK_COLUMNS.split(), LazyRows(len(results.peaks), lambda: map(_peak_row, results.peaks))
    )


def ion_peaks_table(results: Results) -> Table:
    header = "run target mz role area height ratio expected_ratio shape_score ratio_check manual"
    count = sum(len(peak.ions) for peak in results.peaks)
    return Table(header.split(), LazyRows(count, lambda: _ion_rows(results)))


def _ion_rows(results: Results) -> Iterator[Sequence[Cell]]:
    for peak in results.peaks:
        for position, ion in enumerate(peak.ions):
            yield (
                peak.run, peak.target, ion.mz, "qualifier" if position else "quantifier",
                significant(ion.area), significant(ion.height), rounded(ion.ratio, 5),
                rounded(ion.expected_ratio, 5), rounded(ion.shape_score, 3), ion.verdict, peak.manual,
            )  # fmt: skip


def areas_table(results: Results) -> Table:
    rows: list[list[Cell]] = [
        [target, *(significant(peak.area) for peak in results.of_target(target))]
        for target in results.targets
    ]
    marks: dict[tuple[int, int], Literal["manual", "review"]] = {
        (row, column): "review" if peak.status == "review" else "manual"
        for row, target in enumerate(results.targets)
        for column, peak in enumerate(results.of_target(target), 1)
        if peak.manual or peak.status == "review"
    }
    return Table(["target", *results.runs], rows, marks)


def manual_table(results: Results) -> Table:
    """Which cells of the tables that have a column a run were set by hand."""
    rows = [
        (peak.run, peak.target, peak.status, peak.integration, significant(peak.area), peak.comment)
        for peak in results.peaks
        if peak.manual
    ]
    return Table(("run", "target", "status", "integration", "area", "comment"), rows)


def audit_table(audit: Sequence[AuditEntry]) -> Table:
    return Table([field.name for field in fields(AuditEntry)], [astuple(entry) for entry in audit])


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
        for peak in peaks:
            row += [
                rounded(peak.rt_min, 4),
                rounded(peak.ri, 2),
                significant(peak.height),
                significant(peak.area),
            ]
            row += (
                [round(peak.scores.apex, 4), round(peak.scores.area, 4)]
                if peak.scores
                else [None] * 2
            )
        rows.append([*row, "; ".join(peak.run for peak in peaks if peak.manual)])
    return Table([*header, "Manual"], rows)
