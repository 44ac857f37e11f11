"""One target in one run, from its trace to its status."""

from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.results.peak import Flag, RatioVerdict
from simat_gui.core.model.runs.noise import DETECTION_LIMIT
from simat_gui.core.peaks.conventions import NEARBY_WIDTHS, SMALL
from simat_gui.core.peaks.measuring import flags, ions
from simat_gui.core.peaks.measuring.chromatogram import Chromatogram
from simat_gui.core.peaks.measuring.detect import (
    Candidate,
    PeakFinder,
    allowed_by,
    cut_off_near,
    detect_peaks,
    shoulder_near,
)
from simat_gui.core.peaks.measuring.expectation import Expectation
from simat_gui.core.peaks.measuring.hidden import hidden_peak
from simat_gui.core.peaks.measuring.identify import Due, Identity, identify
from simat_gui.core.peaks.measuring.integrate import Integral, integrate, trace_area
from simat_gui.core.peaks.measuring.ions import Qualifiers
from simat_gui.core.peaks.measuring.ratio_checks import ratio_flag, ratio_verdict
from simat_gui.core.peaks.measuring.separate import is_clipped, separate
from simat_gui.core.peaks.measuring.split import whole_of_split


class Measured(Struct, frozen=True, gc=False):
    integral: Integral
    qualifiers: Qualifiers
    verdicts: list[RatioVerdict]
    signal_to_noise: float
    flags: list[Flag]  # without any, the peak's status is "found"


class Absent(Struct, frozen=True, gc=False):
    ruled_out: list[tuple[Candidate, str]]


def measure_target(
    trace: Chromatogram,
    expected: Expectation,
    due: Due,
    settings: PeakSettings,
    finder: PeakFinder | None = None,
) -> Measured | Absent:
    peaks, candidates = _detect(trace, expected, due, finder)
    identity = identify(candidates, trace, partial(ions.qualifiers_at, trace), expected, due)
    on_time = identity.peak and abs(identity.late_s) < expected.reference.width_s
    if (
        not (on_time or finder)
        and (hidden := hidden_peak(trace, peaks, expected.usual_ratios, due.rt_s))
        and hidden.shoulder_of is not identity.peak
    ):
        identity = Identity(hidden, ions.qualifiers_at(trace, hidden), hidden.rt_s - due.rt_s)
    if (peak := identity.peak) is None:
        return Absent(list(identity.ruled_out))
    whole = whole_of_split(trace, peak, identity, peaks)
    if (plain := integrate(trace, whole or peak)) is None:
        return Absent([*identity.ruled_out, (peak, "it does not rise above the baseline")])
    if whole:
        identity = _without_rivals_inside(identity, plain, due)
        integral, qualifiers, shape_flags = plain, identity.qualifiers, [flags.SPLIT]
    else:
        parted = separate(trace, peak, peaks, plain, identity.qualifiers, expected)
        integral, qualifiers = parted.integral, parted.qualifiers
        shape_flags = (
            [flags.SHOULDER]
            if parted.shoulder
            else flags.outline_flags(peak, integral, trace.noise)
        )
    integral = _within_the_trace(trace, integral)
    signal_to_noise = integral.height / trace.noise
    undetected = min(integral.height, peak.height) < DETECTION_LIMIT * trace.noise
    if integral.area <= 0 or (
        undetected and not ions.confirming(qualifiers, expected.usual_ratios)
    ):
        return Absent(list(identity.ruled_out))
    verdicts = list(map(ratio_verdict, qualifiers, expected.stated_ratios, expected.tolerances))
    measured = Measured(integral, qualifiers, verdicts, signal_to_noise, shape_flags)
    return replace(measured, flags=_flags(trace, measured, identity, expected, due, settings))


def _without_rivals_inside(identity: Identity, whole: Integral, due: Due) -> Identity:
    """Drop a second candidate that is only the other top of the split peak."""
    if identity.second and whole.start_s < identity.second.rt_s < whole.end_s:
        identity = replace(identity, second=None)
    rival = identity.could_be
    if rival and not rival.name and whole.start_s < due.rt_s + rival.offset_s < whole.end_s:
        identity = replace(identity, could_be=None)
    return identity


def _within_the_trace(trace: Chromatogram, integral: Integral) -> Integral:
    """A fitted area cannot be more than the trace holds between its bounds."""
    if integral.how != "fit":
        return integral
    whole, _ = trace_area(trace.raw, (integral.start_s, integral.end_s), (0.0, 0.0))
    return replace(integral, area=min(integral.area, whole))


def _detect(
    trace: Chromatogram, expected: Expectation, due: Due, finder: PeakFinder | None
) -> tuple[list[Candidate], list[Candidate]]:
    """The peaks in the neighbourhood, and those among them that could be the target."""
    reference, window_s = expected.reference, expected.window_s + due.doubt_s
    reach_s = window_s + NEARBY_WIDTHS * reference.width_s
    peaks = detect_peaks(trace, due.rt_s - reach_s, due.rt_s + reach_s)
    candidates = [
        peak
        for peak in peaks
        if -window_s <= peak.rt_s - due.rt_s <= window_s + peak.lead * trace.interval_s
    ]
    if finder:
        return peaks, allowed_by(finder, trace, candidates)
    near_s = reference.width_s / 2
    if not any(abs(peak.rt_s - due.rt_s) < near_s for peak in candidates):
        near_s += due.doubt_s
        span_s = due.rt_s - reference.early_s - near_s, due.rt_s + reference.late_s + near_s
        if shoulder := shoulder_near(trace, peaks, *span_s):
            candidates.append(shoulder)
        if cut_off := cut_off_near(
            trace, span_s[0] - reference.width_s, span_s[1] + reference.width_s
        ):
            candidates.append(cut_off)
    return peaks, candidates


def _flags(
    trace: Chromatogram,
    measured: Measured,
    identity: Identity,
    expected: Expectation,
    due: Due,
    settings: PeakSettings,
) -> list[Flag]:
    integral, qualifiers = measured.integral, measured.qualifiers
    weak = flags.low_signal(measured.signal_to_noise, settings)
    clipped = is_clipped(trace, integral)
    background = expected.reference.background
    vouched = (
        background is not None
        and integral.height > flags.OVER_BACKGROUND * background
        and not (identity.peak and identity.peak.shoulder_of)
    )
    small = integral.height < SMALL * expected.reference.height
    by_ions = ratio_flag(qualifiers, measured.verdicts, expected, vouched, small)
    by_ions = by_ions or flags.background_flag(integral, qualifiers, expected)
    found = [
        *flags.identity_flags(identity, integral, due, expected),
        flags.CLIPPED if clipped else by_ions,
        weak,
        *(measured.flags or flags.area_flags(integral, trace, bool(weak))),
        flags.width_flag(integral, expected, clipped or bool(weak) or ions.one_shape(qualifiers)),
    ]
    return [flag for flag in found if flag]
