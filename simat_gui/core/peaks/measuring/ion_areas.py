"""Trapezoid areas of all of a peak's ions, between the bounds that the quantifier has."""

import numpy as np
from msgspec import Struct

from simat_gui.core.model.runs.run import Trace
from simat_gui.core.support.arrays import Floats

SAME_TIME_S = 1e-3  # kept traces have their times in single precision


class IonAreas(Struct, frozen=True, gc=False):
    """Each array has a row for each ion, which is NaN where the ion was not monitored."""

    time_s: Floats
    signal: Floats  # [ion, scan]
    net: Floats  # the same, above the baselines
    baselines: Floats  # [ion, 2]: at the start and the end
    areas: Floats


def ion_areas(
    trace: Trace, bounds_s: tuple[float, float], baseline: tuple[float, float]
) -> IonAreas:
    """Every ion's area. `baseline` is the first ion's, and the others get baselines to match.

    What is left of a peak at a bound has the peak's ion ratios. So where the first ion has a drop
    line, each other ion has one in proportion, but never below the lowest point of its trace.
    """
    time_s, signal = between(trace, *bounds_s)
    along = (time_s - time_s[0]) / (time_s[-1] - time_s[0])
    ends = signal[:, [0, -1]]
    above_chord = signal - _lines(ends, along)
    ratios = above_chord @ above_chord[0] / (above_chord[0] @ above_chord[0] or 1.0)
    baselines = ends - np.outer(ratios.clip(0), ends[0] - baseline)
    baselines = np.maximum(baselines, np.fmin.reduce(trace.signal, axis=1).clip(0)[:, None])
    baselines[0] = baseline
    net = signal - _lines(baselines, along)
    return IonAreas(time_s, signal, net, baselines, np.trapezoid(net, time_s).clip(0))


def _lines(ends: Floats, along: Floats) -> Floats:
    return np.asarray(ends[:, :1] + (ends[:, 1:] - ends[:, :1]) * along)


def between(trace: Trace, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """The scans inside two bounds, and every ion's value on each bound."""
    scans_s = np.asarray(trace.time_s, dtype=float)
    # From the last scan at or before the start, to the first at or after the end.
    after_start, last = scans_s.searchsorted((start_s + SAME_TIME_S, end_s - SAME_TIME_S)).tolist()
    scans = slice(max(after_start - 1, 0), last + 1)
    time_s, signal = scans_s[scans].copy(), trace.signal[:, scans].astype(float)
    for outer, inner, bound_s in ((0, 1, start_s), (-1, -2, end_s)):
        if len(time_s) > 1 and abs(bound_s - time_s[outer]) > SAME_TIME_S:
            share = max((bound_s - time_s[outer]) / (time_s[inner] - time_s[outer]), 0.0)
            signal[:, outer] += share * (signal[:, inner] - signal[:, outer])
            time_s[outer] = bound_s
    return time_s, signal
