"""Step 1: find all the peaks on the quantifier's trace, of whatever compound."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from simat_gui.core.peaks.conventions import CLEAR, NEARBY_WIDTHS, SAME_PEAK_WIDTHS, SMALL
from simat_gui.core.peaks.measuring.chromatogram import Chromatogram
from simat_gui.core.peaks.shapes import FOOT
from simat_gui.core.support.arrays import Floats

# Takes times in seconds and the smoothed quantifier above its baseline; gives the apex times.
PeakFinder: TypeAlias = Callable[[Floats, Floats], Iterable[float]]

LEAST_RISE = 2.5  # times the noise: smoothed noise seldom rises and falls this far
CLIPPING = 0.98  # of the detector's ceiling, which a smoothed top falls just short of
RIPPLE = 0.02  # of a peak's height; noise grows with the signal, so a dip this small is no valley


class Candidate(Struct, frozen=True, gc=False):
    """A peak between two valleys. Positions are in scans."""

    left: int
    apex: int
    right: int
    centre: float  # the apex, between scans
    rt_s: float
    height: float
    width: float  # at half height
    lead: float  # from the foot of its front to the apex
    trail: float
    # The larger peak, if this one is only a shoulder on its flank.
    shoulder_of: "Candidate | None" = None


def detect_peaks(trace: Chromatogram, from_s: float, to_s: float) -> list[Candidate]:
    """The peaks whose apexes lie between two times, in order."""
    first, last = trace.scan(from_s), trace.scan(to_s)
    turns = valleys_and_apexes(trace.smoothed, LEAST_RISE * trace.noise)
    return [
        described(trace, turns[n - 1], turns[n], turns[n + 1])
        for n in range(1, len(turns) - 1, 2)
        if first <= turns[n] <= last
    ]


def valleys_and_apexes(level: Floats, least_rise: float) -> list[int]:
    """Scans that are a valley, an apex, a valley and so on, each clearly apart from the last.

    >>> valleys_and_apexes(np.array([1.0, 0, 9, 8, 10, 2, 7, 1]), least_rise=3)
    [1, 4, 5, 6, 7]
    """
    rising = level[1:] > level[:-1]
    scans = [0, *((rising[1:] != rising[:-1]).nonzero()[0] + 1).tolist(), len(level) - 1]
    values = level[scans].tolist()
    floor, turns = min(values), []
    climbing, best_scan, best = False, 0, values[0]
    for scan, value in zip(scans, values, strict=True):
        step = value - best if climbing else best - value
        if step > 0:
            best_scan, best = scan, value
        elif -step > least_rise and -step > RIPPLE * (best - floor):
            turns.append(best_scan)
            climbing, best_scan, best = not climbing, scan, value
    return turns if climbing else [*turns, best_scan]


def described(trace: Chromatogram, left: int, apex: int, right: int) -> Candidate:
    """The height, width and asymmetry of the peak between two valleys."""
    level, top = trace.level, trace.level[apex]
    reach = int(NEARBY_WIDTHS * trace.width) + 1
    low, high = sorted((level[left], level[right]))
    near = min(level[max(left, apex - reach) : min(right, apex + reach) + 1])
    # A peak that is far wider than expected has not reached its baseline within reach.
    base = low if top - near < 0.5 * (top - high) else max(near, (low + high) / 2)
    height = max(top - base, trace.noise)
    half, foot = top - height / 2, top - (1 - FOOT) * height
    rise, front = _crossings(level, apex, left, half, foot)
    fall, back = _crossings(level, apex, right, half, foot)
    centre = apex + vertex(level[apex - 1], top, level[apex + 1])
    if top >= CLIPPING * trace.ceiling:
        flat = (trace.signal[0, left:right] >= trace.ceiling).nonzero()[0]
        centre = left + float(flat[0] + flat[-1]) / 2 if len(flat) else centre
    return Candidate(
        left, apex, right, centre, trace.seconds(centre), height, fall - rise,
        max(centre - front, 0.5), max(back - centre, 0.5),
    )  # fmt: skip


def top_and_width(time_s: Floats, net: Floats) -> tuple[float, float]:
    """The apex's time and the width at half height, of a peak above its baseline."""
    level, apex, last = net.tolist(), int(net.argmax()), len(net) - 1
    centre, rise, fall = float(apex), 0.0, float(last)
    if 0 < apex < last:
        centre += vertex(*level[apex - 1 : apex + 2])
        rise, fall = (_crossings(level, apex, end, level[apex] / 2)[0] for end in (0, last))
    apex_s, rise_s, fall_s = np.interp([centre, rise, fall], np.arange(last + 1), time_s).tolist()
    return apex_s, fall_s - rise_s


def vertex(before: float, top: float, after: float) -> float:
    """Where the parabola through three scans peaks, in scans from the middle one."""
    bend = before - 2 * top + after
    return min(max(0.5 * (before - after) / bend, -0.5), 0.5) if bend < 0 else 0.0


def _crossings(level: list[float], apex: int, stop: int, *heights: float) -> list[float]:
    """Where the trace, on its way from the apex, first falls to each height; at latest, `stop`."""
    scan, step, found = apex, 1 if stop > apex else -1, []
    for height in heights:
        while scan != stop and level[scan] > height:
            scan += step
        fall = level[scan - step] - level[scan]
        under = height - level[scan]
        found.append(scan - step * under / (fall or 1.0) if under > 0 else scan)
    return found


def cut_off_near(trace: Chromatogram, from_s: float, to_s: float) -> Candidate | None:
    """A peak whose top was not recorded: the trace falls away from a border between two times."""
    for border, inwards in ((0, 1), (len(trace.level) - 1, -1)):
        if not from_s <= trace.times_s[border] <= to_s:
            continue
        steps = valleys_and_apexes(trace.smoothed[::inwards], LEAST_RISE * trace.noise)[0]
        valley = border + inwards * steps
        if steps > 1 and trace.level[border] - trace.level[valley] > CLEAR * trace.noise:
            left, right = sorted((border, valley))
            peak = described(trace, left, border + inwards, right)
            return replace(peak, height=trace.level[border] - trace.level[valley])
    return None


def shoulder_near(
    trace: Chromatogram, peaks: list[Candidate], from_s: float, to_s: float
) -> Candidate | None:
    """The clearest bulge between two times, on the flank of one of the peaks."""
    level, reach = trace.level, max(round(SAME_PEAK_WIDTHS * trace.width), 1)
    first, last = max(trace.scan(from_s) - 1, reach), trace.scan(to_s) + 1
    scans = range(first, min(last, len(level) - 1 - reach) + 1)
    bulges = [level[n] - (level[n - reach] + level[n + reach]) / 2 for n in scans]
    tops = [n for n in range(1, len(scans) - 1) if bulges[n - 1] < bulges[n] >= bulges[n + 1]]
    if not tops:
        return None
    top = max(tops, key=bulges.__getitem__)
    apex, bulge = scans[top], bulges[top]
    parent = next((peak for peak in peaks if peak.left < apex < peak.right), None)
    # A Gaussian falls by this share of its height over the reach, which gives the bulge a height.
    height = bulge / (1 - 0.5 ** ((2 * SAME_PEAK_WIDTHS) ** 2))
    if parent is None or abs(apex - parent.apex) < trace.width:  # then it is the parent's own top
        return None
    flank = level[apex] - level[parent.apex] + parent.height
    if height < CLEAR * trace.noise or bulge < SMALL * flank:  # a leaning peak bulges a little
        return None
    return shoulder_at(trace, parent, apex, apex + vertex(*bulges[top - 1 : top + 2]), height)


def shoulder_at(
    trace: Chromatogram, parent: Candidate, apex: int, centre: float, height: float
) -> Candidate:
    """A shoulder as a peak.

    It has the reference's width, and ends half way to its parent's apex.
    """
    width, halfway = trace.width, (parent.apex - apex) / 2
    joint = apex + max(round(min(abs(halfway), width)), 1) * (1 if halfway > 0 else -1)
    left, right = (parent.left, joint) if halfway > 0 else (joint, parent.right)
    rt_s = trace.seconds(centre)
    return Candidate(left, apex, right, centre, rt_s, height, width, width, width, parent)


def allowed_by(finder: PeakFinder, trace: Chromatogram, peaks: list[Candidate]) -> list[Candidate]:
    """The peaks at which a caller's own finder has an apex."""
    net = trace.smoothed - np.quantile(trace.smoothed, FOOT)
    apexes_s = [float(time_s) for time_s in finder(np.array(trace.time_s, float), net.clip(0))]
    return [
        peak
        for peak in peaks
        if any(abs(time_s - peak.rt_s) <= peak.width * trace.interval_s for time_s in apexes_s)
    ]
