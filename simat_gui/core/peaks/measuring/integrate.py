"""Step 3: the peak's bounds and baseline, and the area of the trace between them.

A bound lies where the peak has almost no area left. The baseline is found separately: it is the
tangent under the trace, drawn from well beyond the bounds, so that it rises neither onto a tail nor
into a valley.
"""

import math
from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from simat_gui.core.model.results.peak import Integration, Shape
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.peaks.conventions import BASE_WIDTHS, CARRY_OVER, NEARBY_WIDTHS, SMALL
from simat_gui.core.peaks.measuring.chromatogram import Chromatogram
from simat_gui.core.peaks.measuring.detect import Candidate, vertex
from simat_gui.core.peaks.measuring.ion_areas import between
from simat_gui.core.peaks.measuring.outline import sides_of

# Of the height, over one width. A tail that falls more slowly holds about 1 % of the area.
_FLAT_FALL = 0.004

Point = tuple[float, float]  # a scan and a level


class Integral(Struct, frozen=True, gc=False):
    """The quantifier's peak as measured."""

    how: Integration
    rt_s: float
    start_s: float
    end_s: float
    baseline: tuple[float, float]  # at the start and the end
    area: float
    height: float
    width_s: float
    doubt: float  # relative, of the area
    valley: float = 0.0  # the higher bound's share of the height, where a neighbour joins it
    cut: float = 0.0  # the same, where monitoring stops
    shape: Shape | None = None  # of a fit
    shoulders: float = 0.0  # the share of the area that lies beyond a step on either flank


class Line(Struct, frozen=True, gc=False):
    """A straight baseline, which stops at zero."""

    scan: float
    level: float
    slope: float

    @classmethod
    def through(cls, start: Point, end: Point) -> "Line":
        return cls(*start, (end[1] - start[1]) / (end[0] - start[0]))

    def at(self, scan: float) -> float:
        level = self.level + self.slope * (scan - self.scan)
        return level if level > 0 else 0.0


def integrate(trace: Chromatogram, peak: Candidate) -> Integral | None:
    """None if nothing lies above the baseline."""
    level, width = trace.level, max(round(min(peak.width, 2 * trace.width)), 2)
    left, right = sides_of(trace, peak)
    peak = replace(peak, left=left.valley, right=right.valley)
    front = _foot(trace, peak, peak.left, peak.lead, width)
    back = _foot(trace, peak, peak.right, peak.trail, width)
    line = _baseline(trace, peak.apex, front, back, width)
    if (top := level[peak.apex] - line.at(peak.apex)) <= 0:
        return None
    first, last = _bound(level, peak.apex, front, line), _bound(level, peak.apex, back, line)
    bounds_s = _time_of(trace, peak, first), _time_of(trace, peak, last)
    baseline = _level_at(trace, peak, first, line), _level_at(trace, peak, last, line)
    area, height = trace_area(trace.raw, bounds_s, baseline)
    if area <= 0:
        return None
    cuts, valleys = [0.0], [0.0]
    for bound in (first, last):
        share = max(level[bound] - line.at(bound) - trace.noise, 0.0) / top
        if _is_at_border(trace, bound):
            cuts.append(share)
        elif bound in (peak.left, peak.right):
            valleys.append(share)
    rise = abs(baseline[1] - baseline[0]) / top
    by_noise = trace.noise * (bounds_s[1] - bounds_s[0]) / area
    # Each is the difference between two ways to draw the baseline. The truth lies between them.
    doubt = math.hypot(sum(valleys) + rise, by_noise) / 2
    how: Integration = "baseline"
    if max(valleys) > CARRY_OVER:
        how = "drop"
    elif rise > SMALL:
        how = "skim"
    width_s = unsmoothed_width_s(trace, peak)
    beyond = [*range(first, left.step), *range(right.step + 1, last + 1)]
    shoulders = trace.interval_s * sum(level[scan] - line.at(scan) for scan in beyond) / area
    return Integral(
        how, peak.rt_s, *bounds_s, baseline, area, height, width_s, doubt, max(valleys), max(cuts),
        shoulders=shoulders,
    )  # fmt: skip


def shared_baseline(trace: Chromatogram, start_s: float, end_s: float) -> tuple[float, float]:
    """The baseline's level at two given bounds, drawn under the peak and its neighbours."""
    first = min(trace.scan(start_s), len(trace.level) - 3)
    last = max(trace.scan(end_s), first + 2)
    apex = first + 1 + int(trace.smoothed[first + 1 : last].argmax())
    line = _baseline(trace, apex, first, last, round(trace.width))
    return line.at(first), line.at(last)


def unsmoothed_width_s(trace: Chromatogram, peak: Candidate) -> float:
    """The peak's width without the smoothing's part. Widths add in squares."""
    return trace.interval_s * math.sqrt(max(peak.width**2 - trace.blur**2, (peak.width / 2) ** 2))


def _foot(trace: Chromatogram, peak: Candidate, valley: int, flank: float, width: int) -> int:
    """Walk down one side of the peak until the trace is flat for a width, or a neighbour begins."""
    level, step = trace.level, 1 if valley > peak.apex else -1
    least_fall = max(_FLAT_FALL * peak.height, trace.noise / 2)
    for scan in range(peak.apex + step * max(int(flank), 1), valley, step):
        ahead = scan + step * width
        is_before_the_valley = step * (valley - ahead) > 0
        if is_before_the_valley and level[ahead] > level[scan]:  # a hump, too low to be a peak
            return scan
        if 0 <= ahead < len(level) and abs(level[scan] - level[ahead]) < least_fall:
            stretch = level[min(scan, ahead) : max(scan, ahead) + 1]
            if max(stretch) - min(stretch) < 2 * least_fall + trace.noise:  # not across a valley
                return scan
    return valley


def _time_of(trace: Chromatogram, peak: Candidate, bound: int) -> float:
    """A bound's time. A valley is placed between scans, as half a scan can be 5 % of the area."""
    if bound not in (peak.left, peak.right) or _is_at_border(trace, bound):
        return trace.times_s[bound]
    return trace.seconds(bound + vertex(*(-value for value in trace.level[bound - 1 : bound + 2])))


def _is_at_border(trace: Chromatogram, scan: int) -> bool:
    return not 1 < scan < len(trace.level) - 2


def _baseline(trace: Chromatogram, apex: int, front: int, back: int, width: int) -> Line:
    """The tangent under the peak, its tails and its neighbours.

    It would rest on the lowest dips of the noise, which lie about one standard deviation under the
    baseline. It is raised by that much, unless the trace is at zero there and cannot dip.
    """
    level, reach = trace.level, round(NEARBY_WIDTHS * width)
    first, last = max(front - reach, 0), back + reach
    before = list(enumerate(level[first:apex], first))[::-1]
    after = list(enumerate(level[apex + 1 : last + 1], apex + 1))
    start, end = lower_tangent(before, after)

    def raised(point: Point) -> Point:
        return point[0], point[1] + min(trace.noise, point[1])

    # Where monitoring stops on the peak, only its other side shows the baseline. The tangent from
    # the cut touches that side high on its flank, so the level is taken at the foot.
    if _is_at_border(trace, back) and end[1] > start[1]:
        return Line(*raised((front, min(level[front], start[1]))), 0.0)
    if _is_at_border(trace, front) and start[1] > end[1]:
        return Line(*raised((back, min(level[back], end[1]))), 0.0)
    return Line.through(raised(start), raised(end))


def _level_at(trace: Chromatogram, peak: Candidate, bound: int, line: Line) -> float:
    """The baseline at a bound. It rises a little in the valley to a close neighbour.

    Such a valley is partly raised background. The baseline never rises at the end of a tail.
    """
    level = line.at(bound)
    is_close = abs(bound - peak.apex) < BASE_WIDTHS * peak.width
    if is_close and bound in (peak.left, peak.right) and not _is_at_border(trace, bound):
        level += min(max(trace.level[bound] - level, 0.0) / 2, _FLAT_FALL * peak.height)
    return level


def _bound(level: list[float], apex: int, foot: int, line: Line) -> int:
    """The foot, or else the scan on the way to it at which the trace meets the baseline."""
    step = 1 if foot > apex else -1
    at_zero, slope = line.level - line.slope * line.scan, line.slope
    for scan in range(apex, foot, step):
        if level[scan] <= at_zero + slope * scan or level[scan] <= 0:
            return scan
    return foot


def lower_tangent(before: Sequence[Point], after: Sequence[Point]) -> tuple[Point, Point]:
    """The line from one set of points to the other that leaves none below it.

    >>> lower_tangent([(0, 5), (1, 1), (2, 4)], [(4, 6), (5, 2), (6, 3)])
    ((1, 1), (5, 2))
    """
    start, end = before[-1], after[-1]
    for _ in before:  # each turn lowers the line; two or three settle it
        x, y = end
        slopes = [(y - level) / (x - scan) for scan, level in before]
        x, y = start = before[slopes.index(max(slopes))]
        slopes = [(level - y) / (scan - x) for scan, level in after]
        if (lower := after[slopes.index(min(slopes))]) is end:
            break
        end = lower
    return start, end


def trace_area(
    trace: Trace, bounds_s: tuple[float, float], baseline: tuple[float, float]
) -> tuple[float, float]:
    """The trapezoid area and the greatest height of the quantifier, above a straight baseline."""
    time_s, signal = between(trace, *bounds_s)
    net = signal[0] - np.interp(time_s, bounds_s, baseline)
    area = (net[1:] + net[:-1]).dot(time_s[1:] - time_s[:-1]) / 2
    return float(area), float(net[net.argmax()])
