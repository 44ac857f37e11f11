"""Place segment borders exactly, by dynamic programming over the instrument's time steps."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from simat_gui.core.support.arrays import Floats

_EXCESS_COST = 1e6  # per ion over the limit and step that it lasts
_LOST_DWELL_COST = 10.0  # per ion too many for the wanted dwell: more than a segment costs
_SHARED_CYCLE_COST = 1e-4  # per ion and apex: it only decides between tables of equal length


@dataclass(frozen=True)
class Demand:
    """A target's ions, wanted from step `start` up to step `end`, with its apex in step `apex`."""

    start: int
    apex: int
    end: int
    ions: frozenset[float]
    unavoidable_ions: int = 0  # in its apex's segment, however the borders are placed


@dataclass(frozen=True)
class Limits:
    segments: int
    ions: int
    shortest: int  # steps
    # The ions that a segment may hold at the wanted dwell. None asks for the longest dwell instead.
    wanted_ions: int | None = None


def solve_borders(demands: Sequence[Demand], border_cost: Floats, limits: Limits) -> list[int]:
    """The inner borders that cost least, together with the segments between them.

    A segment costs 1, and more if it holds more than `limits.wanted_ions` where that is avoidable.
    Without that limit, it costs its ions times its apexes.

    Steps run from 0 to `len(border_cost) - 1`. A segment monitors the ions of every demand that
    overlaps it. Where the ion limit cannot be kept, it is exceeded as little and as briefly as
    possible, so that the method check can point at the place.
    """
    for strict in (True, False):
        borders = _solve(demands, border_cost, limits, strict, layers=1)
        if borders is not None and len(borders) >= limits.segments:
            borders = _solve(demands, border_cost, limits, strict, layers=limits.segments)
        if borders is not None:
            return borders
    return []


def _solve(
    demands: Sequence[Demand], border_cost: Floats, limits: Limits, strict: bool, layers: int
) -> list[int] | None:
    """The cheapest borders for at most `layers` segments; `layers=1` allows any number.

    If `strict`, no segment exceeds the ion limit, and the result is None where that cannot be met.
    """
    if limits.segments == 1:
        return []
    last = len(border_cost) - 1
    # best[k, b]: the least cost of covering steps 0 to b with at most k + 1 segments.
    best = np.full((layers + 1, last + 1), np.inf)
    best[:, 0] = 0
    came_from = np.zeros(best.shape, dtype=np.int32)
    before = slice(1, None) if layers == 1 else slice(0, -1)
    for end, first, cost in _segment_costs(demands, last, limits, strict):
        total = best[before, first : first + len(cost)] + cost
        start = total.argmin(axis=1)
        best[1:, end] = total[np.arange(layers), start] + (border_cost[end] if end < last else 0)
        came_from[1:, end] = first + start
    if not np.isfinite(best[layers, last]):
        return None
    borders, layer, at = [], layers, last
    while at := int(came_from[layer, at]):
        borders.append(at)
        if layers > 1:
            layer -= 1
    return borders[::-1]


def _segment_costs(
    demands: Sequence[Demand], last: int, limits: Limits, strict: bool
) -> Iterator[tuple[int, int, Floats]]:
    """For each end: the earliest allowed start, and the cost of every start from there on."""
    starting, peaking = defaultdict(list), defaultdict(list)
    apexes_before = np.zeros(last + 2)
    for demand in demands:
        starting[demand.start].append(demand)
        peaking[demand.apex].append(demand)
        apexes_before[demand.apex + 1 :] += 1
    wanted_until: dict[float, int] = {}
    ions_from = np.zeros(last + 1)  # ions in a segment from each start to the current end
    allowed_from = np.full(last + 1, limits.wanted_ions or 0)  # and the ions that it may hold
    first = stop = 0
    for end in range(1, last + 1):
        for demand in starting[end - 1]:
            for ion in demand.ions:
                ions_from[wanted_until.get(ion, 0) : demand.end] += 1
                wanted_until[ion] = max(wanted_until.get(ion, 0), demand.end)
            stop = max(stop, demand.end)  # a segment that starts later would be empty
        for demand in peaking[end - 1]:
            allowed_from[:end] = allowed_from[:end].clip(demand.unavoidable_ions)
        while strict and ions_from[first] > limits.ions:
            first += 1
        starts = slice(first, max(min(end - limits.shortest + 1, stop), 0))
        if starts.start < starts.stop:
            cost = ions_from[starts] * (apexes_before[end] - apexes_before[starts])
            if limits.wanted_ions is not None:
                too_many = np.maximum(ions_from[starts] - allowed_from[starts], 0)
                cost = 1 + _LOST_DWELL_COST * too_many + _SHARED_CYCLE_COST * cost
            if not strict:
                length = end - np.arange(starts.start, starts.stop)
                cost += _EXCESS_COST * np.maximum(ions_from[starts] - limits.ions, 0) * length
            yield end, first, cost
