"""Step 5: why someone should look at a peak, in words. Ion ratios have their own module."""

from collections.abc import Iterator

from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.results.peak import Flag
from simat_gui.core.peaks.conventions import FEWEST_AGREEING, SAME_PEAK_WIDTHS, SMALL
from simat_gui.core.peaks.measuring.chromatogram import Chromatogram
from simat_gui.core.peaks.measuring.detect import Candidate
from simat_gui.core.peaks.measuring.drift import UNKNOWN_DOUBT_S
from simat_gui.core.peaks.measuring.expectation import Expectation
from simat_gui.core.peaks.measuring.identify import Due, Identity
from simat_gui.core.peaks.measuring.integrate import Integral
from simat_gui.core.peaks.measuring.ions import Qualifiers, confirming
from simat_gui.core.peaks.measuring.outline import stands_on_a_hump
from simat_gui.core.peaks.measuring.separate import MOST_DOUBT
from simat_gui.core.peaks.shapes import VISIBLE
from simat_gui.core.support.arrays import Floats
from simat_gui.core.support.messages import counted

CLIPPED = Flag(
    "clipped", "Clipped: the quantifier overloaded the detector, so the area is too low."
)
SPLIT = Flag("poor_shape", "Poor shape: the peak is split, and both tops were taken as one.")
SHOULDER = Flag(
    "poor_shape", "Poor shape: the area holds a shoulder, which may be another compound."
)
_HUMP = Flag("poor_shape", "Poor shape: the area holds a broad hump, on which the peak stands.")
FEWEST_RUNS = FEWEST_AGREEING  # that show a target, before its time overrules the listed one
_FEWEST_POINTS = 3  # with fewer, the area depends on where the scans happen to fall
MOST_CUT = 0.08  # of the height; a tailing peak that is cut there loses a twentieth of its area
OVER_BACKGROUND = 4.5  # a peak this many times its background has under a quarter from it
_MATRIX_DELAY_S = 2.0  # a matrix holds a compound back this much, beyond the times seen


def against(off_s: float) -> str:
    return f"{abs(off_s):.1f} s {'later' if off_s > 0 else 'earlier'} than"


def time_off(off_s: float) -> Flag:
    return Flag("rt_off", f"RT off: the peak is {against(off_s)} expected.")


def identity_flags(
    identity: Identity, integral: Integral, due: Due, expected: Expectation
) -> Iterator[Flag]:
    reference, late_s, rt_s = expected.reference, identity.late_s, integral.rt_s
    outside_s = max(late_s - reference.late_s, -late_s - reference.early_s)
    time_is_known = due.doubt_s < UNKNOWN_DOUBT_S and reference.runs >= FEWEST_RUNS
    if abs(late_s) > due.tolerance_s and outside_s > 0:
        yield time_off(rt_s - due.rt_s)
    elif time_is_known and outside_s > _MATRIX_DELAY_S + 2 * due.doubt_s:
        text = f"Unlike the reference: {against(rt_s - due.rt_s)} this run's drift allows."
        yield Flag("unlike_batch", text)
    if second_s := _second_candidate_s(identity, integral, due, expected):
        text = f"Close second candidate: the peak at {second_s / 60:.3f} min fits nearly as well."
        yield Flag("second_candidate", text, second_s / 60)
    rival = identity.could_be
    for name in [*expected.twins, *([rival.name] if rival and rival.name else [])]:
        yield Flag("shared_peak", f"This peak could as well be {name}.")
    if rival and not rival.name:
        text = f"This peak could as well be the neighbour that elutes {against(rival.offset_s)} the target."
        yield Flag("second_candidate", text)


def _second_candidate_s(
    identity: Identity, integral: Integral, due: Due, expected: Expectation
) -> float | None:
    """The time of a second candidate: this run's runner-up, or the rival that learning noted."""
    times_s = [identity.second.rt_s] if identity.second else []
    reference = expected.reference
    if reference.rival_min:
        places_s = due.rt_s, due.rt_s + 60 * (reference.rival_min - reference.rt_min)
        times_s.append(max(places_s, key=lambda time_s: abs(time_s - integral.rt_s)))
    same_peak_s = SAME_PEAK_WIDTHS * integral.width_s
    return next((time_s for time_s in times_s if abs(time_s - integral.rt_s) > same_peak_s), None)


def listing_flags(
    rt_s: float, by_time_s: float, by_index_s: float | None, tolerance_s: float
) -> Iterator[Flag]:
    """Flags for a peak that is far from its listed time.

    The batch reports it if many runs agree.
    """
    off_s = min((rt_s - time_s for time_s in (by_time_s, by_index_s) if time_s), key=abs)
    if abs(off_s) > tolerance_s:
        yield Flag("rt_off", f"RT off: the peak is {against(off_s)} listed.")
    if by_index_s and abs(by_time_s - by_index_s) > tolerance_s:
        text = (
            f"RT and RI conflict: the listed RT gives {by_time_s / 60:.3f} min and the RI"
            f" {by_index_s / 60:.3f} min. The peak is at {rt_s / 60:.3f} min."
        )
        yield Flag("rt_ri_conflict", text)


def low_signal(signal_to_noise: float, settings: PeakSettings) -> Flag | None:
    if signal_to_noise >= (least := settings.min_signal_to_noise):
        return None
    return Flag("low_signal", f"Low signal to noise: {signal_to_noise:.1f}, under {least:g}.")


def cut_flag(share: float) -> Flag | None:
    """A flag if monitoring stops on the peak. `share` is the part of its height left there."""
    if share <= MOST_CUT:
        return None
    text = f"monitoring stops at {min(share, 1):.0%} of the peak's height."
    return Flag("cut", f"Cut by a segment border: {text}")


def few_points(net: Floats, height: float) -> Flag | None:
    """A flag if the peak has too few scans. `net` is the quantifier above its baseline."""
    if (points := int((net > VISIBLE * height).sum())) >= _FEWEST_POINTS:
        return None
    return Flag("few_points", f"Too few points: the peak has {counted(points, 'scan')}.")


def outline_flags(peak: Candidate, integral: Integral, noise: float) -> list[Flag]:
    """A flag if the trace's area holds a second compound. A fit has left it out already."""
    if integral.how == "fit":
        return []
    if stands_on_a_hump(peak, noise):
        return [_HUMP]
    return [SHOULDER] if integral.shoulders > MOST_DOUBT else []


def area_flags(integral: Integral, trace: Chromatogram, weak: bool) -> Iterator[Flag | None]:
    yield cut_flag(integral.cut)
    if integral.width_s < _FEWEST_POINTS * trace.interval_s:
        scans = trace.raw.between(integral.start_s, integral.end_s + trace.interval_s / 2)
        yield few_points(scans.signal[0] - max(integral.baseline), integral.height)
    if integral.doubt > MOST_DOUBT and not weak:
        cause = "it does not stand clear of what lies under and beside it"
        if integral.valley > SMALL:
            cause = f"it joins a neighbour at {min(integral.valley, 1):.0%} of its height"
        error = min(integral.doubt, 1)
        yield Flag("poor_shape", f"Poor shape: {cause}, so its area may be {error:.0%} off.")


def width_flag(integral: Integral, expected: Expectation, own_shape: bool) -> Flag | None:
    """A flag for a peak that is half or twice as wide as its reference, unless by overload."""
    reference = expected.reference
    if not reference.runs or own_shape:
        return None
    too_narrow = integral.width_s < reference.width_s / 2
    too_wide = integral.width_s > 2 * reference.width_s and integral.height <= reference.height
    if not (too_narrow or too_wide):
        return None
    text = f"it is {integral.width_s:.1f} s wide, and the reference {reference.width_s:.1f} s."
    return Flag("poor_shape", f"Poor shape: {text}")


def background_flag(
    integral: Integral, qualifiers: Qualifiers, expected: Expectation
) -> Flag | None:
    """A flag for a small peak at a time where runs without the target have another compound."""
    stranger = expected.reference.stranger
    if integral.height > OVER_BACKGROUND * stranger or not stranger:
        return None
    if confirming(qualifiers, expected.usual_ratios) == len(qualifiers):
        return None
    share = min(stranger / integral.height, 1)
    text = f"Runs without the target have another peak here, {share:.0%} as high as this one."
    return Flag("quantifier_interfered", text)
