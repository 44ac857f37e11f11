"""Whether a peak's own outline shows a second compound.

The reference cannot show one that is there in every run, because it was learned with it.
"""

from collections.abc import Iterator
from itertools import accumulate
from operator import sub

import numpy as np
from msgspec import Struct

from simat_gui.core.peaks.conventions import CLEAR, FAINT, FEWEST_SCANS
from simat_gui.core.peaks.measuring.chromatogram import Chromatogram, lightly_smoothed
from simat_gui.core.peaks.measuring.detect import LEAST_RISE, RIPPLE, Candidate
from simat_gui.core.peaks.shapes import FOOT
from simat_gui.core.support.arrays import Floats

_LONG_FOOT = 1.25  # widths from the apex, at a tenth of the height: a third more than a Gaussian's
# A third difference leaves out a smooth peak. This is its mean size, in standard deviations of noise.
_THIRD_DIFFERENCE = 3.57


class Side(Struct, frozen=True, gc=False):
    """One side of a peak, in scans."""

    valley: int
    step: int  # where a shoulder begins; without one, the valley


def sides_of(trace: Chromatogram, peak: Candidate) -> tuple[Side, Side]:
    """The peak's front and back."""
    if peak.shoulder_of:
        return Side(peak.left, peak.left), Side(peak.right, peak.right)
    level = lightly_smoothed(trace)
    front = _side(trace, level, peak, peak.left, peak.lead)
    return front, _side(trace, level, peak, peak.right, peak.trail)


def stands_on_a_hump(peak: Candidate, noise: float) -> bool:
    """A compound's peak may tail or front, but it does not do both."""
    return peak.height > CLEAR * noise and min(peak.lead, peak.trail) > _LONG_FOOT * peak.width


def _side(trace: Chromatogram, level: Floats, peak: Candidate, valley: int, foot: float) -> Side:
    """One compound's flank grows steeper once and flatter once, however it tails or fronts.

    A flank that levels off above its `foot` and then falls again has a shoulder. If it even rises,
    below half the height, that is a valley and ends the peak. A dip above that may be a split top.
    """
    way = 1 if valley > peak.apex else -1
    scans = min(abs(valley - peak.apex), round(foot + peak.width))
    flank = level[peak.apex :: way][: scans + 1].tolist()
    falls = list(map(sub, flank, flank[1:]))
    least, base = max(RIPPLE * peak.height, LEAST_RISE * trace.noise), flank[0] - peak.height
    for start, end in _steps(falls, least):
        flattest = min(range(start, end), key=lambda scan: max(falls[scan], 0.0))
        share = (flank[flattest] - base) / peak.height
        first, last = sorted((peak.apex + way * start, peak.apex + way * (end + 1)))
        if share > FOOT and _is_beyond_noise(trace, level, peak, first, last):
            step = peak.apex + way * flattest
            return Side(step if falls[flattest] <= 0 and share < 0.5 else valley, step)
    return Side(valley, valley)


def _steps(falls: list[float], least: float) -> Iterator[tuple[int, int]]:
    """The stretches that fall by `least` less than they would at the pace before and after them.

    >>> list(_steps([1, 5, 9, 2, 1, 6, 3, 1], least=4))
    [(2, 5)]
    """
    steepest = falls.index(max(falls)) if falls else 0
    rising, easing = falls[:steepest], falls[steepest:][::-1]
    without_steps = [*accumulate(rising, max), *reversed([*accumulate(easing, max)])]
    if sum(without_steps) - sum(falls) <= least:
        return
    held_back, start = 0.0, 0
    for end, lack in enumerate(map(sub, without_steps, falls)):
        held_back += lack
        if not lack:
            if held_back > least:
                yield start, end
            held_back, start = 0.0, end


def _is_beyond_noise(
    trace: Chromatogram, level: Floats, peak: Candidate, first: int, last: int
) -> bool:
    """Whether a step is real. Noise grows with the signal, so it is read from the scans there."""
    raw = trace.signal[0, max(first - FEWEST_SCANS, 0) : last + FEWEST_SCANS + 1]
    noise = float(np.abs(np.diff(raw, 3)).mean()) / _THIRD_DIFFERENCE
    off_a_line = level[first : last + 1] - np.linspace(level[first], level[last], last - first + 1)
    return bool(np.ptp(off_a_line) > max(RIPPLE * peak.height, FAINT * noise))
