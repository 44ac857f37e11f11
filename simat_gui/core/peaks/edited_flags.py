"""The flags and status of a peak that was integrated by hand.

Flags about the bounds and the area are worked out again. Flags about which compound the peak is
stay for as long as it is the same peak.
"""

from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.results.peak import Flag, Peak
from simat_gui.core.model.runs.ion_traces import AGILENT_CEILING
from simat_gui.core.model.runs.noise import DETECTION_LIMIT
from simat_gui.core.peaks.conventions import SAME_PEAK_WIDTHS
from simat_gui.core.peaks.measuring import flags, ratio_checks
from simat_gui.core.peaks.measuring.ion_areas import between

_COPIED = Flag(
    "bounds_copied", "The bounds were copied from another run; check that they fit here."
)
_MEASURED_AGAIN = "clipped", "low_signal", "cut", "few_points"
_OF_THE_BOUNDS = "poor_shape", "bounds_copied", "ions_changed"  # bounds drawn by hand settle these
_OF_THE_TIME = "rt_off", "unlike_batch"
_OF_THE_RATIOS = "ion_ratio", "quantifier_interfered"


def after_move(old: Peak, new: Peak, settings: PeakSettings, seen: bool) -> Peak:
    """The moved peak with its flags and status.

    `seen` is false if its bounds were copied from another run, so that nobody has looked at them.
    """
    same = has_same_apex(old, new)
    raised = [*_area_flags(old, new, settings), *_ratio_flags(new)]
    if same:
        fresh = {flag.code for flag in raised}
        kept = (flag for flag in old.flags if not _is_resolved(flag, old, new, seen))
        raised += [flag for flag in kept if flag.code not in fresh]
    elif abs(off_s := 60 * ((new.rt_min or 0) - new.expected_rt_min)) > settings.rt_tolerance_s:
        raised.append(flags.time_off(off_s))
    # A peak that was found, or accepted, stays so while the move brings no new doubt.
    trusted = same and old.status == "found"
    accepted = {flag.code for flag in old.flags} if trusted else set()
    doubtful = any(flag.code not in accepted for flag in raised)
    worse = any(is_bad(new) and not is_bad(old) for is_bad in (_has_low_ratio, _is_cut_short))
    if not seen and (doubtful or worse or not trusted):
        doubtful, raised = True, [*(flag for flag in raised if flag != _COPIED), _COPIED]
    return replace(new, status="review" if doubtful else "found", flags=tuple(raised))


def as_reference(peak: Peak) -> Peak:
    """An edited peak that has been made its target's reference is on time by definition."""
    kept = tuple(flag for flag in peak.flags if flag.code not in _OF_THE_TIME)
    return replace(peak, flags=kept, status=peak.status if kept else "found")


def has_same_apex(old: Peak, new: Peak) -> bool:
    if old.rt_min is None or new.rt_min is None:
        return False
    width_s = max(old.width_s or 0.0, new.width_s or 0.0)
    return (
        _holds(new, old.rt_min) and 60 * abs(new.rt_min - old.rt_min) <= SAME_PEAK_WIDTHS * width_s
    )


def _holds(peak: Peak, rt_min: float) -> bool:
    return (peak.start_min or 0) < rt_min < (peak.end_min or 0)


def _area_flags(old: Peak, new: Peak, settings: PeakSettings) -> Iterator[Flag]:
    trace, baseline, height = new.trace, new.ions[0].baseline, new.height
    if not (trace and baseline and height and new.start_min and new.end_min):
        return
    time_s, (signal, *_) = between(trace, 60 * new.start_min, 60 * new.end_min)
    # Other makes of detector clip at other levels, which are not known here. So the old flag is
    # trusted.
    was_clipped = any(flag.code == "clipped" for flag in old.flags) and not old.is_cluster
    if (signal == AGILENT_CEILING).any() or (was_clipped and _holds(new, old.rt_min or 0)):
        yield flags.CLIPPED
    if weak := flags.low_signal(new.signal_to_noise or 0.0, settings):
        yield weak
    net = signal - np.interp(time_s, time_s[[0, -1]], baseline)
    monitored_s = trace.time_s[np.isfinite(trace.signal[0])]
    step_s = float(np.median(np.diff(time_s)))
    at_border = [abs(time_s[end] - monitored_s[end]) <= step_s for end in (0, -1)]
    if cut := flags.cut_flag(float(net[[0, -1]][at_border].max(initial=0.0)) / height):
        yield cut
    if few := flags.few_points(net, height):
        yield few


def _ratio_flags(peak: Peak) -> Iterator[Flag]:
    """A flag with the ratios between the new bounds, if no qualifier agrees."""
    if any(ion.verdict == "ok" for ion in peak.ions):
        return
    out = [(i.mz, i.ratio or 0.0, i.expected_ratio or 0.0) for i in peak.ions if i.verdict]
    if out:
        yield ratio_checks.ratios_off(out)


def _is_resolved(flag: Flag, old: Peak, new: Peak, seen: bool) -> bool:
    if flag.code in _OF_THE_RATIOS:
        return seen and _ratios_agree(new) and not _ratios_agree(old)
    if flag.rival_min is not None:  # the user has taken the rival into the peak
        return seen and _holds(new, flag.rival_min)
    return flag.code in _MEASURED_AGAIN or (seen and flag.code in _OF_THE_BOUNDS)


def _ratios_agree(peak: Peak) -> bool:
    """One qualifier is within tolerance, and none says that the quantifier has too much."""
    return any(ion.verdict == "ok" for ion in peak.ions) and all(
        ion.ratio * ratio_checks.INTERFERED >= ion.expected_ratio
        for ion in peak.ions
        if ion.ratio is not None and ion.expected_ratio
    )


def _is_cut_short(peak: Peak) -> bool:
    """Whether a bound stands on a flank, not in a valley: the trace falls on beyond it."""
    trace, height, width_s = peak.trace, peak.height, peak.width_s
    if not (trace and height and width_s and peak.start_min and peak.end_min):
        return False
    start_s, end_s = 60 * peak.start_min, 60 * peak.end_min
    before = between(trace, start_s - width_s, start_s)[1][0]
    after = between(trace, end_s, end_s + width_s)[1][0]
    falls = before[-1] - np.fmin.reduce(before), after[0] - np.fmin.reduce(after)
    return bool(max(falls) > flags.MOST_CUT * height + DETECTION_LIMIT * (peak.noise or 0.0))


def _has_low_ratio(peak: Peak) -> bool:
    return any(ion.verdict == "low" for ion in peak.ions)
