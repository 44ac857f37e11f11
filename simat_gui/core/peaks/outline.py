"""Each run's peak bounds and baseline, read from the quantifier's trace alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simat_gui.core.model.arrays import Bools, Floats, Ints, vertex_offset
from simat_gui.core.peaks.filters import level_and_floor
from simat_gui.core.peaks.rows import at, before, first_true, gather, last_true

REACH_WIDTHS = 9  # a tail is followed this far
_END_SHARE = 0.004  # of the height: the peak ends here
_VALLEY_RISE = 0.015  # a rise of this much is another peak
_RAISED = 0.02  # a valley this far above the baseline is not the baseline
_SPLIT_VALLEY = 0.6  # two tops with a valley this high, and the same ratios, are one split peak
_NO_SCAN = -1


@dataclass(frozen=True)
class Stretch:
    """Scans without gaps. Each run's row repeats its last scan, to the length of the longest."""

    time_s: Floats  # [run, scan]
    signal: Floats  # [run, ion, scan]
    last: Ints


@dataclass(frozen=True)
class Outline:
    """One row a run. A row means nothing unless the quantifier has a maximum there: `found`."""

    found: Bools
    first: Ints  # scans
    last: Ints
    apex_s: Floats
    width_s: Floats
    baseline: Floats  # [run, ion, 2]: at the first and the last scan
    how: NDArray[np.str_]
    valley: Floats  # the higher valley, as a share of the height
    split: Bools
    unrest: Floats  # how much the baseline wanders nearby, in counts


@dataclass(frozen=True)
class _Relief:
    """The smoothed quantifier, and the floor under it."""

    stretch: Stretch
    level: Floats
    floor: Floats

    def above(self, scan: Ints) -> Floats:
        return at(self.level, scan) - at(self.floor, scan)

    def time_s(self, scan: Ints) -> Floats:
        return at(self.stretch.time_s, scan)


def outline_peaks(
    stretch: Stretch,
    apex_s: Floats,
    width_s: float,
    noise: Floats,
    walls_s: tuple[float, float] = (-np.inf, np.inf),
    may_split: Bools | bool = False,
) -> Outline:
    """The peak near `apex_s[run]`. It stays within `walls_s`: its isomers' offsets from there."""
    time_s, scan = stretch.time_s, np.arange(stretch.time_s.shape[1])
    interval_s = np.maximum((time_s[:, -1] - time_s[:, 0]) / stretch.last.clip(1), 1e-3)
    sigma_s, floor_s = 0.1 * width_s, 2 * REACH_WIDTHS * width_s
    level, floor = level_and_floor(stretch.signal[:, 0], stretch.last, sigma_s, floor_s, interval_s)
    relief = _Relief(stretch, level, floor)
    noise = noise / np.sqrt(np.maximum(3.5 * sigma_s / interval_s, 1))
    top = _nearest_top(relief, apex_s, width_s)
    height = relief.above(top)
    found = (stretch.last >= 4) & (np.abs(relief.time_s(top) - apex_s) <= width_s + interval_s)
    found &= height > 2 * noise
    rise = np.maximum(5 * noise, _VALLEY_RISE * height)
    reach = (REACH_WIDTHS * width_s / interval_s).astype(int) + 3
    ends, tops = [], []
    for step, wall_s in zip((-1, 1), (apex_s + wall for wall in walls_s), strict=True):
        end, beyond = _walk(relief, top, step, reach, rise)
        split = may_split & (step * (wall_s - relief.time_s(beyond)) > 0.6 * width_s)
        split &= (beyond != _NO_SCAN) & _is_one_peak(relief, top, end, beyond)
        tops.append(np.where(split, beyond, top))
        if split.any():
            end, beyond = _walk(relief, tops[-1], step, reach, rise)
        # An isomer with no valley before it: part halfway.
        if (crossed := step * (relief.time_s(end) - wall_s) > 0).any():
            halfway = np.abs(time_s - (relief.time_s(top) + wall_s)[:, None] / 2).argmin(axis=1)
            end, beyond = np.where(crossed, halfway, end), np.where(crossed, halfway, beyond)
        ends.append((end, beyond))
    for other in tops:
        top = np.where(at(level, other) > at(level, top), other, top)
    levels, how, valley = _baseline(relief, top, ends)
    ends_s = np.column_stack([relief.time_s(end) for end, _ in ends])
    net = level - line_through(ends_s, levels[:, :1], time_s)[:, 0]
    low = net < _END_SHARE * at(net, top)[:, None]
    first = np.maximum(last_true(low & (scan < tops[0][:, None]), 0), ends[0][0])
    last = np.minimum(first_true(low & (scan > tops[1][:, None]), len(scan)), ends[1][0])
    found &= (at(net, top) > 0) & (last - first >= 2)
    last = np.maximum(first, last)
    at_bounds = (relief.above(first) + relief.above(last)) / 2 - 2 * _END_SHARE * height
    return Outline(
        found,
        first,
        last,
        *apex_and_width(time_s, net, first, last, top),
        line_through(ends_s, levels, gather(time_s, np.column_stack([first, last]))),
        how,
        valley,
        tops[0] != tops[1],
        np.maximum(_unrest(relief, first, last, reach // 2, noise), at_bounds),
    )


def line_through(ends_s: Floats, levels: Floats, time_s: Floats) -> Floats:
    """[run, ion, scan]: straight lines that have `levels[run, ion, 2]` at `ends_s[run, 2]`."""
    along = (time_s - ends_s[:, :1]) / np.maximum(np.diff(ends_s), 1e-9)
    return np.asarray(levels[..., :1] + np.diff(levels) * along[:, None])


def _nearest_top(relief: _Relief, apex_s: Floats, width_s: float) -> Ints:
    """The highest scan near the apex, and from there uphill."""
    time_s, level = relief.stretch.time_s, relief.level
    scan = np.arange(level.shape[1])
    start, stop = (before(time_s, apex_s + side * 0.4 * width_s)[:, None] for side in (-1, 1))
    top = np.where((scan >= start - 1) & (scan <= stop), level, -np.inf).argmax(axis=1)
    top = np.minimum(top, relief.stretch.last)
    climb = np.diff(level, prepend=level[:, :1], append=level[:, -1:])
    top = last_true((climb[:, :-1] >= 0) & (scan <= top[:, None]), 0)
    return first_true((climb[:, 1:] <= 0) & (scan >= top[:, None]), relief.stretch.last)


def _walk(relief: _Relief, top: Ints, step: int, reach: Ints, rise: Floats) -> tuple[Ints, Ints]:
    """The lowest scan before the trace rises again, and the top that it then rises to, if any."""
    last = relief.stretch.last
    away = np.arange((top if step < 0 else last - top).max() + 1)
    side = gather(relief.level, (top[:, None] + step * away).clip(0, last[:, None]))
    risen = first_true(side - np.minimum.accumulate(side, axis=1) > rise[:, None], reach)
    onward = away >= np.minimum(risen, reach)[:, None]
    lowest = np.where(onward, np.inf, side).argmin(axis=1)
    side = np.where(onward, side, at(side, lowest)[:, None])
    fallen = first_true(np.maximum.accumulate(side, axis=1) - side > rise[:, None], len(away))
    highest = np.where(away < fallen[:, None], side, -np.inf).argmax(axis=1)
    return top + step * lowest, np.where(risen < reach, top + step * highest, _NO_SCAN)


def _is_one_peak(relief: _Relief, top: Ints, valley: Ints, other: Ints) -> Bools:
    """Two tops of like size, well joined, at which at least half of the qualifiers stand alike."""
    floor = at(relief.floor, valley)
    lower, higher = np.sort([at(relief.level, top), at(relief.level, other)], axis=0) - floor
    joined = (lower > 0.3 * higher) & (relief.above(valley) > _SPLIT_VALLEY * lower)
    signal = relief.stretch.signal[joined]
    here, there = (at(signal, scan[joined]) - signal.min(axis=2) + 1e-9 for scan in (top, other))
    change = np.log(here / there)
    alike = np.count_nonzero(np.abs(change[:, 1:] - change[:, :1]) < 0.12, axis=1)
    joined[joined] = 2 * alike >= max(signal.shape[1] - 1, 1)
    return np.asarray(joined)


def _baseline(
    relief: _Relief, top: Ints, ends: list[tuple[Ints, Ints]]
) -> tuple[Floats, NDArray[np.str_], Floats]:
    """Each ion's level at either end: on the trace, or under a valley for a drop."""
    signal, height = relief.stretch.signal, np.maximum(relief.above(top), 1e-9)
    lowest = signal.min(axis=2)
    levels, valley = [], np.zeros(len(top))
    skim = drop = np.zeros(len(top), dtype=bool)
    for end, beyond in ends:
        share = relief.above(end) / height
        raised, neighbour = share > _RAISED, beyond != _NO_SCAN
        # A small peak on a large one's flank rides on it; like peaks share the baseline.
        rider = raised & neighbour & (relief.above(beyond) > 8 * height)
        scans = end[:, None] + np.arange(-1, 2)
        real = ((scans >= 0) & (scans <= relief.stretch.last[:, None]))[:, None]
        level = gather(signal, scans.clip(0, signal.shape[2] - 1)).mean(axis=2, where=real)
        level[:, 0] = at(relief.level, end)
        level[rider] = np.minimum(level, at(signal, end))[rider]
        lowest[:, 0] = at(relief.floor, end)
        levels.append(np.where((raised & ~rider)[:, None], lowest, level))
        valley = np.maximum(valley, share * raised)
        skim, drop = skim | rider, drop | (raised & neighbour)
    how = np.where(skim, "skim", np.where(drop, "drop", "baseline"))
    return np.stack(levels, axis=2), how, valley


def _unrest(relief: _Relief, first: Ints, last: Ints, reach: Ints, noise: Floats) -> Floats:
    """Of the quieter side: a resolved neighbour on the other says nothing about the baseline."""
    around, away = relief.level - relief.floor, np.arange(1, reach.max() + 1)
    quietest = np.full(len(first), np.inf)
    for step, bound, room in ((-1, first, first), (1, last, relief.stretch.last - last)):
        count = np.minimum(room, reach)
        side = gather(around, (bound[:, None] + step * away).clip(0, around.shape[1] - 1))
        side = np.sort(np.where(away <= count[:, None], side, np.inf))
        quietest = np.minimum(quietest, np.where(count > 3, at(side, count * 3 // 5), np.inf))
    return np.where(quietest < np.inf, quietest, noise)


def apex_and_width(
    time_s: Floats, net: Floats, first: Ints, last: Ints, top: Ints
) -> tuple[Floats, Floats]:
    """Of the peak in `net[run, scan]`; the width is at half height."""
    scan, height = np.arange(net.shape[1]), at(net, top)
    inside = (scan >= first[:, None]) & (scan <= last[:, None])
    flat = inside & (net > 0.995 * height[:, None])
    count = np.count_nonzero(flat, axis=1)
    sides = np.maximum(top - 1, 0), np.minimum(top + 1, len(scan) - 1)
    fraction = vertex_offset(at(net, sides[0]), height, at(net, sides[1])).clip(-1, 1)
    apex_s = np.where(
        (count < 3) & (first < top) & (top < last),
        at(time_s, top) + fraction * (at(time_s, sides[1]) - at(time_s, sides[0])) / 2,
        time_s.sum(axis=1, where=flat) / count.clip(1),
    )
    high = inside & (net >= height[:, None] / 2)
    edges = []
    for step, inner in ((-1, first_true(high, top)), (1, last_true(high, top))):
        outer = (inner + step).clip(first, last)
        part = (at(net, inner) - height / 2) / np.maximum(at(net, inner) - at(net, outer), 1e-9)
        edges.append(at(time_s, inner) + part.clip(max=1) * (at(time_s, outer) - at(time_s, inner)))
    return apex_s, edges[1] - edges[0]
