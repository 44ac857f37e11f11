"""Give each target room to drift, as far as the dwell time allows.

All targets start with their margin and grow a little at a time, in turn. A target stops when more
room would put too many ions in one cycle, so a crowded stretch holds back only its own targets.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

import numpy as np

from simat_gui.core.design.dwell import ions_per_cycle
from simat_gui.core.model.method.settings import Settings
from simat_gui.core.model.method.sim_method import Slot

LEAST_ROOM_MIN = 0.1  # holds a whole peak, and the drift from one run to the next
WANTED_ROOM_MIN = 0.25  # 15 s: as far as peaks are searched for, and as a trimmed column moves them
_MOST_ROOM_MIN = 0.5  # after a larger shift the times must be set anew anyway
_GROWTH_MIN = 0.05
_GRID_MIN = 0.01

# Numbers the stretches of time (grid steps, or segments) that a slot touches.
_Places = Callable[[Slot], range]


def with_room(slots: Sequence[Slot], adjustable: Collection[str], settings: Settings) -> list[Slot]:
    """Widen the slots before the segments are laid out. Only those in `adjustable` grow."""
    dwell_ms, steps = settings.method.wanted_dwell_ms, _grid_steps(settings)
    # The wanted room is worth half the dwell, which costs at most 30 % of the signal to noise.
    # Nor does room cost a target anything while its cycle is no fuller than at its apex.
    crowded = ions_per_cycle(dwell_ms / 2, settings)
    at_apex = ions_at_apexes(slots, settings)
    limits = [min(max(crowded, count), settings.instrument.max_ions) for count in at_apex]
    slots = _grow(slots, adjustable, WANTED_ROOM_MIN, steps, limits)
    # Further room may fill only half of the cycle, or each new target would need a new segment.
    half_full = ions_per_cycle(dwell_ms, settings) // 2
    limits = [max(half_full, len(slot.mz)) for slot in slots]
    return _grow(slots, adjustable, _MOST_ROOM_MIN, steps, limits)


def with_spare_room(
    slots: Sequence[Slot],
    adjustable: Collection[str],
    borders_min: Sequence[float],
    settings: Settings,
) -> list[Slot]:
    """Once the borders are placed: let targets reach into the segments that have cycle time left."""

    def segments(slot: Slot) -> range:
        first, last = np.searchsorted(borders_min, [slot.start_min + 1e-9, slot.end_min - 1e-9])
        return range(first, last + 1)

    limit = ions_per_cycle(settings.method.wanted_dwell_ms, settings)
    return _grow(slots, adjustable, _MOST_ROOM_MIN, segments, [limit] * len(slots))


def ions_at_apexes(slots: Sequence[Slot], settings: Settings) -> list[int]:
    """For each slot, the ions in the shortest allowed segment that is centred on its apex."""
    ions = _ions_by_place(slots, _grid_steps(settings))
    return [len(ions[math.floor(slot.rt_min / _GRID_MIN)]) for slot in slots]


def _grid_steps(settings: Settings) -> _Places:
    """The steps on which the shortest segment could be centred and still need a slot's ions."""
    reach_min = max(settings.method.shortest_segment_min, settings.instrument.min_segment_min) / 2
    return lambda slot: range(
        math.floor((slot.start_min - reach_min) / _GRID_MIN + 1e-6),
        math.ceil((slot.end_min + reach_min) / _GRID_MIN - 1e-6),
    )


def _ions_by_place(slots: Sequence[Slot], places: _Places) -> defaultdict[int, set[float]]:
    ions: defaultdict[int, set[float]] = defaultdict(set)
    for slot in slots:
        for place in places(slot):
            ions[place].update(slot.mz)
    return ions


def _grow(
    slots: Sequence[Slot],
    adjustable: Collection[str],
    up_to_min: float,
    places: _Places,
    most_ions: Sequence[int],
) -> list[Slot]:
    """Widen the slots in turn.

    A slot stops when it would put more ions in a place than its `most_ions`.
    """
    grown, ions = list(slots), _ions_by_place(slots, places)
    growing = [index for index, slot in enumerate(slots) if slot.target in adjustable]
    while growing:
        still_growing = []
        for index in growing:
            wider = grown[index].widened(_GROWTH_MIN)
            lacking = [
                ions[place] for place in places(wider) if not ions[place].issuperset(wider.mz)
            ]
            fits = all(len(there.union(wider.mz)) <= most_ions[index] for there in lacking)
            if fits and wider.room_min <= up_to_min + 1e-6:
                for there in lacking:
                    there.update(wider.mz)
                grown[index] = wider
                still_growing.append(index)
        growing = still_growing
    return grown
