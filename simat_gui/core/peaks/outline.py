"""A peak's bounds and baseline, read from the quantifier's trace alone."""

from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.peak import Integration
from simat_gui.core.peaks.filters import baseline, smooth

REACH_WIDTHS = 9  # a tail is followed this far
_END_SHARE = 0.004  # of the height: the peak ends here
_VALLEY_RISE = 0.015  # a rise of this much is another peak
_RAISED = 0.02  # a valley this far above the baseline is not the baseline
_SPLIT_VALLEY = 0.6  # two tops with a valley this high, and the same ratios, are one split peak


@dataclass(frozen=True)
class Outline:
    first: int  # scans
    last: int
    apex_s: float
    width_s: float
    baseline: Floats  # [ion, scan]
    how: Integration
    valley: float  # the higher valley, as a share of the height
    split: bool
    unrest: float  # how much the baseline wanders nearby, in counts

    def corrected(self, signal: Floats) -> Floats:
        return (signal - self.baseline)[:, self.first : self.last + 1]


def outline_peak(
    time_s: Floats,
    signal: Floats,
    apex_s: float,
    width_s: float,
    noise: float,
    walls_s: tuple[float, float],
    may_split: bool,
) -> Outline | None:
    """`signal[ion, scan]` has no gaps. The peak stays within `walls_s`, the apexes of its isomers.

    None if the quantifier has no maximum of its own near `apex_s`.
    """
    if len(time_s) < 5:
        return None
    interval_s = float(time_s[-1] - time_s[0]) / (len(time_s) - 1)
    sigma_s = 0.1 * width_s
    level = smooth(signal[0], sigma_s, interval_s)
    noise /= max(1.0, (3.5 * sigma_s / interval_s) ** 0.5)
    floor = baseline(level, 2 * REACH_WIDTHS * width_s, interval_s)
    a, b = np.searchsorted(time_s, [apex_s - 0.4 * width_s, apex_s + 0.4 * width_s]).tolist()
    a, b = max(a - 1, 0), min(b + 1, len(level))
    top = a + int(level[a:b].argmax())
    for step in (-1, 1):
        while 0 <= top + step < len(level) and level[top + step] > level[top]:
            top += step
    height = float(level[top] - floor[top])
    if abs(time_s[top] - apex_s) > width_s + interval_s or height <= 2 * noise:
        return None
    rise = max(5 * noise, _VALLEY_RISE * height)
    reach = int(REACH_WIDTHS * width_s / interval_s) + 3
    ends, tops, split = [], [top], False
    for step, wall_s in zip((-1, 1), walls_s, strict=True):
        end, beyond = _walk(level, top, step, reach, rise)
        if beyond is not None and step * (wall_s - time_s[beyond]) > 0.6 * width_s:
            lower = min(level[top], level[beyond]) - floor[end]
            like_size = lower > 0.3 * (max(level[top], level[beyond]) - floor[end])
            joined = like_size and level[end] - floor[end] > _SPLIT_VALLEY * lower
            if may_split and joined and _same_ratios(signal, top, beyond):
                tops.append(beyond)
                split, (end, beyond) = True, _walk(level, beyond, step, reach, rise)
        if step * (time_s[end] - wall_s) > 0:  # an isomer with no valley before it: part halfway
            end = beyond = int(np.abs(time_s - (time_s[top] + wall_s) / 2).argmin())
        ends.append((end, beyond))
    top = max(tops, key=lambda scan: level[scan])
    line, how, valley = _baseline(time_s, signal, level, floor, top, ends)
    net = level - line[0]
    if net[top] <= 0:
        return None
    low = np.flatnonzero(net < _END_SHARE * net[top])
    first = int(low[low < min(tops)].max(initial=ends[0][0]))
    last = int(low[low > max(tops)].min(initial=ends[1][0]))
    if last - first < 2:
        return None
    around = level - floor
    # The quieter side, since a resolved neighbour on the other says nothing about the baseline.
    sides = around[max(first - reach // 2, 0) : first], around[last + 1 :][: reach // 2]
    unrest = min(
        (np.sort(side)[len(side) * 3 // 5] for side in sides if len(side) > 3), default=noise
    )
    unrest = float(max(unrest, (around[first] + around[last]) / 2 - 2 * _END_SHARE * height))
    apex_s, width_s = apex_and_width(time_s, net, first, last, top)
    return Outline(first, last, apex_s, width_s, line, how, valley, split, unrest)


def _walk(level: Floats, top: int, step: int, reach: int, rise: float) -> tuple[int, int | None]:
    """The lowest scan before the trace rises again, and the top that it then rises to."""
    side = level[top::step][:reach]
    risen = np.flatnonzero(side - np.minimum.accumulate(side) > rise)
    if not len(risen):
        return top + step * int(side.argmin()), None
    onward = level[top + step * risen[0] :: step]
    fallen = np.flatnonzero(np.maximum.accumulate(onward) - onward > rise)
    beyond = int(risen[0] + onward[: fallen[0] if len(fallen) else None].argmax())
    return top + step * int(side[: risen[0]].argmin()), top + step * beyond


def _same_ratios(signal: Floats, top: int, other: int) -> bool:
    """Whether at least half of the qualifiers stand to the quantifier alike at both tops."""
    net = signal[:, [top, other]] - signal.min(axis=1, keepdims=True) + 1e-9
    change = net[1:, 0] / net[1:, 1] * (net[0, 1] / net[0, 0])
    return bool(0 < len(change) <= 2 * np.count_nonzero(np.abs(np.log(change)) < 0.12))


def _baseline(
    time_s: Floats,
    signal: Floats,
    level: Floats,
    floor: Floats,
    top: int,
    ends: list[tuple[int, int | None]],
) -> tuple[Floats, Integration, float]:
    """A straight line for each ion: through the ends, or under a valley for a drop."""
    height = level[top] - floor[top]
    how: Integration = "baseline"
    levels, valley = [], 0.0
    for end, beyond in ends:
        raised = float((level[end] - floor[end]) / height)
        at_end = signal[:, max(end - 1, 0) : end + 2].mean(axis=1)
        at_end[0] = level[end]
        at_end = np.minimum(at_end, signal[:, end] if raised > _RAISED else at_end)
        if raised > _RAISED:
            valley = max(valley, raised)
            # A small peak on a large one's flank rides on it; like peaks share the baseline.
            rider = beyond is not None and level[beyond] - floor[beyond] > 8 * height
            if rider:
                how = "skim"
            else:
                at_end = signal.min(axis=1)
                at_end[0] = floor[end]
                how = "drop" if how == "baseline" and beyond is not None else how
        levels.append(at_end)
    start_s, end_s = time_s[ends[0][0]], time_s[ends[1][0]]
    along = (time_s - start_s) / max(end_s - start_s, 1e-9)
    return levels[0][:, None] + np.outer(levels[1] - levels[0], along), how, valley


def apex_and_width(
    time_s: Floats, net: Floats, first: int, last: int, top: int
) -> tuple[float, float]:
    flat = np.flatnonzero(net[first : last + 1] > 0.995 * net[top]) + first
    apex_s = float(time_s[flat].mean())
    if len(flat) < 3 and first < top < last:
        left, peak, right = net[top - 1 : top + 2].tolist()
        fraction = 0.5 * (left - right) / min(left - 2 * peak + right, -1e-9)
        step_s = (time_s[top + 1] - time_s[top - 1]) / 2
        apex_s = float(time_s[top] + min(max(fraction, -1), 1) * step_s)
    high = np.flatnonzero(net[first : last + 1] >= net[top] / 2) + first
    edges = []
    for inside, outside in (
        (high[0], max(high[0] - 1, first)),
        (high[-1], min(high[-1] + 1, last)),
    ):
        part = (net[inside] - net[top] / 2) / max(net[inside] - net[outside], 1e-9)
        edges.append(time_s[inside] + min(part, 1) * (time_s[outside] - time_s[inside]))
    return apex_s, float(edges[1] - edges[0])
