"""The noise of a trace: the scatter of its baseline, leaving out the peaks.

Differences between neighbouring scans would not do. Vendors smooth their data, which makes
neighbours alike and leaves the baseline wandering nearly as much as before. So the scatter is
taken over long stretches. Among crowded peaks no long stretch is quiet. Short ones still fit
between the peaks, and they set a limit on the noise.
"""

import math
from bisect import bisect_right
from functools import cache

import numpy as np

from simat_gui.core.support.arrays import Floats

DETECTION_LIMIT = 3.0  # signal to noise, by convention
_SHORT_SCANS = 5  # a stretch that fits between crowded peaks
_LONG_SCANS = 24  # a stretch that is much longer than a vendor's smoothing
# How many times the scatter of short stretches the noise can be. Any more is the peaks' doing.
_USUAL_SMOOTHING = 3.0  # a vendor's filter, about one scan wide, hides two thirds of it from them
_HEAVY_SMOOTHING = 12.0  # one twice as wide; believed only of a trace that is mostly baseline
_MOSTLY = 2 / 3  # of the long stretches
_STEADY = 0.05  # of its level: a baseline that is smoothed so heavily wanders less than this
_FEWEST_STRETCHES = 4  # with fewer, each may hold a peak
_QUIETEST_SHARE = 0.125  # of the stretches; the very quietest one may be quiet by chance
_SPREAD_OF_NOISE = 6.0  # by chance, stretches of smoothed noise differ this much in variance
_SINGLE_PRECISION = 1e-6  # of the tallest signal; a run holds no finer detail


def baseline_noise(signal: Floats) -> float:
    """The standard deviation of one ion's `signal[scan]` about a line, in its quiet stretches."""
    finest = _SINGLE_PRECISION * float(np.maximum.reduce(signal))
    least, _ = _quiet_scatter(signal, _SHORT_SCANS)
    if least <= finest:
        least = max(_noise_under_a_threshold(signal), finest)
    scans = min(_LONG_SCANS, len(signal) // _FEWEST_STRETCHES)
    if scans <= _SHORT_SCANS:
        return least
    scatter, most_are_quiet = _quiet_scatter(signal, scans)
    if scatter <= _USUAL_SMOOTHING * least:
        return max(least, scatter)
    if most_are_quiet and scatter <= min(_HEAVY_SMOOTHING * least, _STEADY * signal.min()):
        return scatter
    return _USUAL_SMOOTHING * least


def _quiet_scatter(signal: Floats, scans: int) -> tuple[float, bool]:
    """The scatter in the quiet stretches of this length, and whether most stretches are quiet."""
    if len(signal) < scans:
        return 0.0, False
    waves, weights = _waves(scans)
    amplitudes = signal[: len(signal) // scans * scans].reshape(-1, scans).dot(waves)
    variances = sorted((amplitudes * amplitudes).dot(weights).tolist())
    quietest = variances[int(_QUIETEST_SHARE * len(variances))]
    quiet = variances[: bisect_right(variances, _SPREAD_OF_NOISE * quietest)]
    most_are_quiet = len(quiet) > max(_MOSTLY * len(variances), _FEWEST_STRETCHES)
    return math.sqrt(sum(quiet) / len(quiet)), most_are_quiet


@cache
def _waves(scans: int) -> tuple[Floats, Floats]:
    """Cosine waves with level and slope removed, and the weight of each in the variance."""
    positions = (np.arange(scans) + 0.5) / scans
    columns = np.cos(np.pi * np.outer(positions, np.arange(scans)))
    columns[:, 1] = positions
    waves = np.linalg.qr(columns).Q[:, 2:]
    weights = np.ones(scans - 2)
    weights[:2] += 1  # level and slope held about as much noise as the two slowest waves do
    return waves, weights / scans


def _noise_under_a_threshold(signal: Floats) -> float:
    """The noise of a baseline that is flat because it lies under the recording threshold.

    The threshold is taken to be the detection limit.
    """
    above = signal[signal > signal.min()] - signal.min()
    if not len(above):
        return 1.0
    threshold = min(above.min(), above.max() / DETECTION_LIMIT)
    return float(threshold / DETECTION_LIMIT)
