"""Checks that a sample's peak is the target: its time, its ion ratios and its ions' signal."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from simat_gui.core.checks.subject import NO_MIDPOINT, Subject
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.runs.noise import baseline_noise

_NO_RATIO = "It has no qualifier that the middle standard has too."
_POINTS_OF_SEPARATION_AND_QUANTIFIER = 2
_HALF_ITS_HEIGHT = 0.5  # no regulation allows an ion less than half its expected ratio
_OF_TIME = "time", "relative_time"
_OF_IONS = "ion_ratio", "ion_ratio_relative", "ion_snr", "points"
_RATIO_ERRORS: dict[str, Callable[[float, float], float]] = {
    "ion_ratio": lambda ratio, expected: 100 * (ratio - expected),
    "ion_ratio_relative": lambda ratio, expected: 100 * (ratio / expected - 1),
}


def identity_checks(subject: Subject) -> Iterator[Check]:
    """Check the sample peaks that would be reported.

    A target that is a time range has no checks.
    """
    if subject.measured.target.span_min:
        return
    sequence, peaks = subject.sequence, subject.measured.peaks
    has_time_limits, has_ion_limits = (
        any(subject.rules.limit(code, subject.name) for code in codes)
        for codes in (_OF_TIME, _OF_IONS)
    )
    ratios = dict(subject.midpoint.ratios) if subject.midpoint else {}
    last_ccv = ""
    for run, amount in subject.amounts.items():
        peak, kind = peaks[run], sequence.samples[run].type
        if kind == "ccv" and sequence.is_ordered and peak.rt_min:
            last_ccv = run
        if kind not in ("sample", "duplicate") or not peak.rt_min or amount.is_below_limit:
            continue
        if has_time_limits:
            yield from _times(subject, peak, last_ccv)
        if ratios and not peak.is_cluster:
            yield from _missing_qualifier(subject, peak, ratios)
        if has_ion_limits and not peak.is_cluster:
            yield from _ions(subject, peak, ratios)


def _times(subject: Subject, peak: Peak, ccv: str) -> Iterator[Check]:
    """Check the retention time against the last CCV's, or else the middle standard's."""
    measured, run, rt_min = subject.measured, peak.run, peak.rt_min or 0.0
    basis = measured.peaks[ccv] if ccv else subject.midpoint
    standard_basis = measured.standard_peaks.get(ccv) if ccv else subject.standard_midpoint
    standard = measured.standard_peaks.get(run)
    expected_min = basis.rt_min if basis else None
    standard_min = standard.rt_min if standard else None
    expected_standard_min = standard_basis.rt_min if standard_basis else None
    late_s = None if expected_min is None else 60 * (rt_min - expected_min)
    relative_pct = None
    if expected_min and late_s is not None and standard_min and expected_standard_min:
        relative_pct = 100 * ((rt_min / standard_min) / (expected_min / expected_standard_min) - 1)
        if subject.rules.own.time_follows_standard:
            late_s = min(late_s, late_s - 60 * (standard_min - expected_standard_min), key=abs)
    yield from subject.check("time", run, late_s, NO_MIDPOINT, [run])
    if measured.method.standard_name(measured.target):
        why = "The internal standard has no peak." if expected_min else NO_MIDPOINT
        yield from subject.check("relative_time", run, relative_pct, why, [run])


def _missing_qualifier(subject: Subject, peak: Peak, ratios: dict[float, float]) -> Iterator[Check]:
    """Every qualifier that the standards show must be there (EPA 8270E, 11.6.1.1).

    Only a failure is listed. Where the rules check the ratios, a qualifier must be seen.
    Elsewhere it may be hidden by noise or by a neighbour.
    """
    limit = subject.rules.limit("ion_found", subject.name)
    for position, ion in enumerate(peak.ions[1:], 1):
        due = ratios.get(ion.mz)
        if limit is None or due is None or limit.allows(share_pct := 100 * (ion.ratio or 0) / due):
            continue
        if subject.rules.requires("ion_ratio", subject.name) or _has_no_room(peak, position, due):
            (check,) = subject.check("ion_found", peak.run, share_pct, "", [peak.run])
            yield replace(
                check, remark=f"The standards show m/z {mz_text(ion.mz)}, and this peak does not."
            )
            return


def _has_no_room(peak: Peak, position: int, ratio: float) -> bool:
    """Whether an ion's trace stays too low under the peak to hold this ratio of the quantifier."""
    if peak.trace is None or peak.start_min is None or peak.end_min is None:
        return peak.ions[position].area is not None
    whole = peak.trace.signal[position]
    under = peak.trace.between(60 * peak.start_min, 60 * peak.end_min).signal[position]
    if not np.isfinite(under).any():  # it was not monitored
        return False
    return bool(np.nanmax(under) - np.nanmin(whole) < _HALF_ITS_HEIGHT * ratio * (peak.height or 0))


def _ions(subject: Subject, peak: Peak, ratios: dict[float, float]) -> Iterator[Check]:
    """Check the ion ratios, each ion's S/N, and the identification points."""
    run = peak.run
    pairs = [(ion, ratios[ion.mz]) for ion in peak.ions[1:] if ion.mz in ratios]
    passing = {ion.mz for ion, _ in pairs}
    for code, error_of in _RATIO_ERRORS.items():
        if limit := subject.rules.limit(code, subject.name):
            errors = {ion.mz: error_of(ion.ratio or 0.0, due) for ion, due in pairs}
            worst = max(errors.values(), key=abs, default=None)
            yield from subject.check(code, run, worst, _NO_RATIO, [run])
            passing &= {mz for mz, error in errors.items() if limit.allows(error)}
    if limit := subject.rules.limit("ion_snr", subject.name):
        over_noise = {ion.mz: _signal_to_noise(peak, n) for n, ion in enumerate(peak.ions)}
        passing &= {mz for mz, value in over_noise.items() if limit.allows(value)}
        yield from subject.check("ion_snr", run, min(over_noise.values()), "", [run])
    points = _POINTS_OF_SEPARATION_AND_QUANTIFIER + len(passing)
    yield from subject.check("points", run, points, "", [run])


def _noise(peak: Peak, position: int) -> float | None:
    """The baseline noise of one of a peak's ions; None if it was not monitored."""
    if peak.trace is None:
        return None
    signal = peak.trace.signal[position].astype(float)
    known = signal[np.isfinite(signal)]
    return baseline_noise(known) if len(known) else None


def _signal_to_noise(peak: Peak, position: int) -> float:
    if position == 0:
        return peak.signal_to_noise or 0.0
    noise = _noise(peak, position)
    return (peak.ions[position].height or 0.0) / noise if noise else 0.0
