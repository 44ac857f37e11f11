"""The remark on a target that has no peak."""

import math

import numpy as np

from simat_gui.core.peaks.measuring.chromatogram import Chromatogram
from simat_gui.core.peaks.measuring.detect import Candidate
from simat_gui.core.peaks.measuring.identify import Due

_MOST_NAMED = 3  # more would bury the remark


def absence_remark(
    trace: Chromatogram, ruled_out: list[tuple[Candidate, str]], due: Due, width_s: float
) -> str:
    """Name the largest peaks that were ruled out, and the largest that the trace could hide."""
    named = sorted(ruled_out, key=lambda entry: -entry[0].height)[:_MOST_NAMED]
    sentences = [
        f"The peak at {peak.rt_s / 60:.3f} min is not the target: {reason}."
        for peak, reason in sorted(named, key=lambda entry: entry[0].rt_s)
    ]
    limit = _rounded_up(room_for_a_peak(trace, due.rt_s, due.tolerance_s, width_s))
    return " ".join([*sentences, f"A peak up to {limit:,.0f} counts high would not show here."])


def room_for_a_peak(trace: Chromatogram, rt_s: float, reach_s: float, width_s: float) -> float:
    """The tallest peak that could hide here: the maximum within reach less the minimum nearby."""
    raw = trace.raw
    edges_s = (-reach_s - 2 * width_s, -reach_s, reach_s, reach_s + 2 * width_s)
    start, first, last, end = raw.time_s.searchsorted([rt_s + edge for edge in edges_s]).tolist()
    top = np.maximum.reduce(raw.signal[0, max(first - 1, 0) : last + 1])
    return max(float(top - np.minimum.reduce(raw.signal[0, max(start - 1, 0) : end + 1])), 1.0)


def _rounded_up(value: float) -> float:
    """Round up to two significant digits."""
    step = 10.0 ** max(math.floor(math.log10(value)) - 1, 0)
    return math.ceil(value / step) * step
