"""Checks of a target's calibration curve. A failure affects the target in every sample."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean, stdev

from simat_gui.core.checks.outcomes import excused, judged, percent
from simat_gui.core.checks.subject import Subject
from simat_gui.core.model.method.calibration import Calibration, Curve, Point
from simat_gui.core.model.results.checks import Check
from simat_gui.core.quantitation.curves import parameters
from simat_gui.core.support.messages import listed

_SHARE_ACCURATE = 0.75  # of the standards; bioanalytical guidelines ask for the same share


def relative_standard_error(true: Sequence[float], found: Sequence[float], terms: int) -> float:
    """In per cent (EPA 8000D, 11.5.4.2). `terms` is the number of the curve's parameters."""
    squares = sum((b / a - 1) ** 2 for a, b in zip(true, found, strict=True))
    return 100 * math.sqrt(squares / (len(true) - terms))


def curve_checks(subject: Subject) -> list[Check]:
    calibration = subject.calibration
    is_at_one_level = subject.measured.target.role == "surrogate" and calibration.levels_used == 1
    if calibration.borrowed or is_at_one_level:
        return []
    checks = [*_levels(subject), *_fit(subject)]
    # That check already judges the standards' scatter.
    if not any(check.key == "rf_rsd" for check in checks):
        checks += [*_accuracy(subject), *_replicates(subject)]
    if calibration.stored_on:  # its standards are not among these runs
        return [replace(check, is_of_a_run=False) for check in checks]
    return checks


def _check(
    subject: Subject, code: str, value: float | None, where: str = "", own_limit: str = ""
) -> list[Check]:
    """Judge a value of the curve.

    The limit `own_limit` replaces the usual one, if the rules have it.
    """
    rule = subject.rules.limit(own_limit, subject.name) or subject.rules.limit(code, subject.name)
    if rule is None:
        return []
    calibration = subject.calibration
    why = "A standard lies off the curve's range." if calibration.curve else calibration.message
    samples = subject.sequence.sample_runs
    rule = rule if rule.code == code else replace(rule, code=code)
    return [judged(rule, subject.name, where, value, why, samples, subject.curve_users)]


def _levels(subject: Subject) -> Iterator[Check]:
    calibration = subject.calibration
    own_limit = f"levels_{calibration.model}"
    levels = calibration.levels_used if calibration.points else None
    yield from _check(subject, "levels", levels, own_limit=own_limit)
    if used := {point.level for point in calibration.used}:
        inside = (point for point in calibration.points if min(used) < point.level < max(used))
        lost = [point for point in inside if point.level not in used]
        for check in _check(subject, "inner_levels", len({point.level for point in lost})):
            remark = listed([f"{point.run} is left out ({point.left_out})" for point in lost])
            yield replace(check, remark=f"{remark}.") if lost else check


def _fit(subject: Subject) -> list[Check]:
    """Check r squared or the response factors' RSD, the RSE, and each standard's refit."""
    calibration = subject.calibration
    curve, used = calibration.curve, calibration.used
    if calibration.model == "response_factor":
        factors = [(point.response or 0) / point.level for point in used]
        fit = _check(subject, "rf_rsd", 100 * stdev(factors) / fmean(factors) if curve else None)
    else:
        fit = _check(subject, "r2", curve.r2 if curve else None)
    true = [point.level for point in used]
    found = [(point.accuracy_pct or 0) * point.level / 100 for point in used]
    terms = parameters(calibration.model)
    error = _check(subject, "rse", relative_standard_error(true, found, terms) if curve else None)
    refits = _refits(subject) if curve else []
    injected = sum(point.counts for point in calibration.points)
    passing = percent(sum(check.passed for check in refits), injected) if refits else None
    if subject.rules.own.rse_is_alternative and error and error[0].passed:
        fit = excused(fit, "The RSE passes in its place.")
        refits = excused(refits, "The RSE passes in its place.")
    elif subject.rules.own.rse_is_alternative and fit and all(c.passed for c in (*fit, *refits)):
        error = excused(error, "The fit and the refit pass in its place.")
    return [*fit, *error, *refits, *_check(subject, "standards_passing", passing)]


def _refits(subject: Subject) -> list[Check]:
    """Check each standard's back-calculated concentration."""
    rules, calibration = subject.rules, subject.calibration
    if not (rules.limit("refit", subject.name) or rules.limit("refit_lowest", subject.name)):
        return []
    # If the lowest standard is rejected, the next one does not get its wider limit (ICH M10).
    may_reject = rules.limit("standards_passing", subject.name) is not None
    lowest = (calibration.points if may_reject else calibration.used)[0].level
    checks = []
    for point in calibration.used:
        error_pct = None if point.accuracy_pct is None else point.accuracy_pct - 100
        own_limit = "refit_lowest" if point.level == lowest else ""
        checks += _check(subject, "refit", error_pct, point.run, own_limit)
    return checks


def _accuracy(subject: Subject) -> list[Check]:
    """Check the error that three quarters of the standards stay within."""
    calibration = subject.calibration
    if calibration.curve is None:
        return _check(subject, "curve_accuracy", None) if calibration.points else []
    errors = sorted(map(_error_pct, _quantifiable(calibration, calibration.curve)))
    return _check(subject, "curve_accuracy", errors[math.ceil(_SHARE_ACCURATE * len(errors)) - 1])


def _error_pct(point: Point) -> float:
    return abs((point.accuracy_pct or 0) - 100)


def _quantifiable(calibration: Calibration, curve: Curve) -> list[Point]:
    """The standards from the LOQ up, because results under it are estimates anyway.

    Bad standards raise the LOQ, and must not excuse themselves. So all are judged if the LOQ leaves
    under half of the levels, or so few that the curve is bound to pass through them.
    """
    points = [point for point in calibration.used if point.level >= curve.loq]
    levels = len({point.level for point in points})
    are_enough = 2 * levels >= calibration.levels_used and levels > parameters(calibration.model)
    return points if are_enough else calibration.used


def _replicates(subject: Subject) -> Iterator[Check]:
    calibration = subject.calibration
    by_level: dict[float, list[float]] = {}
    for point in calibration.used:
        by_level.setdefault(point.level, []).append(point.response or 0.0)
    loq = calibration.curve.loq if calibration.curve else 0.0
    for level, responses in by_level.items():
        if (value := rsd_pct(responses)) is not None:
            checks = _check(subject, "replicate_rsd", value, f"level {level:g}")
            if level < loq and level == min(by_level):
                checks = excused(checks, "The level is under the LOQ.")
            yield from (replace(check, is_of_a_run=False) for check in checks)


def rsd_pct(values: Sequence[float]) -> float | None:
    if len(values) < 2 or (mean := fmean(values)) <= 0:
        return None
    return 100 * math.sqrt(sum((value - mean) ** 2 for value in values) / (len(values) - 1)) / mean
