"""Give each target its curve: from its standards, from the method, or from another target."""

import math
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean

from simat_gui.core.model.freshness import curve_basis
from simat_gui.core.model.method.calibration import Calibration, Curve, Point, StoredCalibration
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.amount import Amount
from simat_gui.core.quantitation.curves import NoCurveError, fit_curve
from simat_gui.core.quantitation.measured import Measured
from simat_gui.core.quantitation.responses import response_in_words
from simat_gui.core.quantitation.units import distinct_units, stated_units
from simat_gui.core.support.messages import listed

# These flags keep a standard out of the curve until someone has accepted its peak.
_SPOILING = {"quantifier_interfered", "clipped", "cut", "shared_peak"}
# Levels of a curve are at least twofold apart, so responses within this factor are of one level.
_ONE_LEVEL = 2.0


def borrows_a_curve(target: Target) -> bool:
    return bool(target.curve_of or target.relative_response)


def calibration_of(
    measured: Measured, amounts: Mapping[str, Amount], lender: Calibration | None
) -> Calibration:
    """`lender` is the calibration of the target whose curve this one uses, if any."""
    method, target, sequence = measured.method, measured.target, measured.sequence
    stored = method.calibration if measured.uses_stored_calibration else None
    stored_units = (
        [c.unit or stored.unit for c in stored.curves if c.target == target.name] if stored else []
    )
    units = distinct_units([*stored_units, *stated_units(sequence, target.name)])
    empty = Calibration(
        target.name,
        target.curve_model or measured.settings.curve_model,
        target.weighting or measured.settings.weighting,
        points=(),
        curve=None,
        message="",
        basis=response_in_words(method, target),
        made_from=curve_basis(method, target),
        batch=sequence.batch,
        unit=units[0] if len(units) == 1 else "",
    )
    if measured.is_internal_standard:
        return replace(empty, message="It is an internal standard.")
    if (standard := method.standard_name(target)) and not method.standard_of(target):
        return replace(empty, message=f"Its internal standard, {standard}, is not a target.")
    if borrows_a_curve(target):
        return _borrowed(measured, empty, lender)
    calibration = (
        _from_the_method(stored, empty) if stored else _from_the_standards(measured, amounts, empty)
    )
    if len(units) > 1:
        message = f"The standards and QCs are in different units: {listed(units)}."
        return replace(calibration, message=message)
    return calibration if calibration.message else _with_curve(calibration, target)


def _from_the_method(stored: StoredCalibration, empty: Calibration) -> Calibration:
    """Fill in the stored standards. They are never mixed with those of the batch."""
    known = next((one for one in stored.curves if one.target == empty.target), None)
    if known is None:
        return replace(empty, message="The stored calibration has no curve for it.")
    if known.made_from != empty.made_from:
        message = f"The stored calibration is for {known.basis}, not {empty.basis}."
        return replace(empty, message=message)
    return replace(
        empty, points=known.points, verifications=known.verifications, stored_on=stored.date
    )


def _from_the_standards(
    measured: Measured, amounts: Mapping[str, Amount], empty: Calibration
) -> Calibration:
    """Fill in a point for each of the batch's standards, including those that are left out."""
    sequence, name, points = measured.sequence, measured.target.name, []
    for run, amount in amounts.items():
        sample = sequence.samples[run]
        if sample.type == "standard" and (level := sample.injected(name)):
            unreviewed = bool({flag.PEAK_UNREVIEWED, flag.STANDARD_UNREVIEWED} & set(amount.flags))
            why = _why_left_out(measured, run, amount)
            counts = run not in sequence.replaced
            points.append(Point(run, level, amount.response, why, None, unreviewed, counts))
    points += [
        Point(run, level, None, "its run has no results", counts=False)
        for run, sample in sequence.missing.items()
        if points and (level := sample.injected(name))
    ]
    return replace(empty, points=tuple(sorted(points, key=lambda point: (point.level, point.run))))


def _why_left_out(measured: Measured, run: str, amount: Amount) -> str:
    if later := measured.sequence.replaced.get(run):
        return f"injected again as {later}"
    if run in measured.excluded:
        reason = measured.excluded[run]
        return f"excluded by hand: {reason}" if reason else "excluded by hand"
    unread = {field for field, _ in measured.sequence.samples[run].unread}
    if unread & {"dilution", "concentration", "row"}:
        return "its row of the sample sheet could not be read"
    if amount.response is None:
        return amount.flags[-1].text
    peak = measured.peaks[run]
    spoiling = [one.code for one in peak.flags if one.code in _SPOILING and peak.status == "review"]
    return f"{spoiling[0].replace('_', ' ')}, and not reviewed" if spoiling else ""


def _with_curve(calibration: Calibration, target: Target) -> Calibration:
    """Fit the curve and back-calculate each standard, or say why there is no curve."""
    if not calibration.points:
        return replace(calibration, message="No run is a standard with a concentration.")
    if target.role == "surrogate":
        calibration = _at_its_spiked_level(calibration, target)
    try:
        curve = _fitted(calibration, target)
    except NoCurveError as error:
        return replace(calibration, message=str(error))
    points = []
    for point in calibration.points:
        level = None if point.response is None else curve.level(point.response)
        accuracy_pct = None if level is None else 100 * level / point.level
        points.append(replace(point, accuracy_pct=accuracy_pct))
    return replace(calibration, points=tuple(points), curve=curve)


def _at_its_spiked_level(calibration: Calibration, surrogate: Target) -> Calibration:
    """Put all of a surrogate's points at its spiked level, if its response is about constant.

    That shows that it was spiked alike in every standard, whatever their levels.
    """
    levels = [point.level for point in calibration.used]
    found = [point.response or 0.0 for point in calibration.used]
    if not (surrogate.spiked and found) or max(levels) < _ONE_LEVEL**2 * min(levels):
        return calibration
    if max(found) > _ONE_LEVEL * min(found):
        return calibration
    points = (replace(point, level=surrogate.spiked) for point in calibration.points)
    return replace(calibration, points=tuple(points))


def _fitted(calibration: Calibration, target: Target) -> Curve:
    """Fit the curve. A surrogate at a single level gets a line through zero and its mean."""
    levels = [point.level for point in calibration.used]
    found = [point.response or 0.0 for point in calibration.used]
    if target.role == "surrogate" and len(set(levels)) == 1 and fmean(found) > 0:
        return Curve(0.0, fmean(found) / levels[0], 0.0, 0.0, 0.0, 0.0, 0.0, 2 * levels[0])
    return fit_curve(levels, found, calibration.model, calibration.weighting)


def _borrowed(measured: Measured, empty: Calibration, lent: Calibration | None) -> Calibration:
    """Another target's curve, or a fixed response against the internal standard."""
    method, target = measured.method, measured.target
    factor = target.relative_response or 1.0
    if not target.curve_of:
        standard = method.standard_of(target)
        if not (standard and standard.spiked):
            needs = "another target's curve, or a spiked internal standard"
            return replace(empty, message=f"A relative response needs {needs}.")
        curve = Curve(0.0, factor / standard.spiked, 0.0, math.nan, 0.0, 0.0, 0.0, math.inf)
        borrowed = f"It responds {factor:g} times as much as {standard.name}."
        unit = standard.spiked_unit or empty.unit
        return replace(empty, curve=curve, borrowed=borrowed, unit=unit)
    if not (lent and lent.curve):
        return replace(empty, message=f"{target.curve_of} has no curve of its own to lend.")
    if method.standard_name(method.targets_by_name[lent.target]) != method.standard_name(target):
        return replace(empty, message=f"{lent.target} has another internal standard.")
    curve = replace(
        lent.curve,
        intercept=factor * lent.curve.intercept,
        slope=factor * lent.curve.slope,
        curvature=factor * lent.curve.curvature,
        variance=(),  # the uncertainty of a borrowed curve is unknown
    )
    scaled = "" if factor == 1 else f", times {factor:g}"
    borrowed = f"It uses the curve of {lent.target}{scaled}."
    return replace(lent, target=target.name, points=(), curve=curve, borrowed=borrowed)
