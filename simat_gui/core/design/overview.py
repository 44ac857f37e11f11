"""A SIM method along the run, for drawing: a chromatogram, and each target's room under it."""

from dataclasses import dataclass

import numpy as np

from simat_gui.core.design.matching import short_name
from simat_gui.core.design.tolerance import room_in_table_min
from simat_gui.core.model.method.sim_method import SimMethod
from simat_gui.core.model.project import Project
from simat_gui.core.support.arrays import Floats

_SIGMAS_A_WIDTH = 4
_SPARE_MIN = 0.6  # shown before the first target and after the last
_FOR_NAMES = 0.04  # of the run, on the right, where the last names lean
_LANE_GAP_MIN = 0.04


@dataclass(frozen=True)
class Room:
    """The part of a target's slot in which the table does record all of its ions."""

    target: str
    label: str
    rt_min: float
    start_min: float
    end_min: float
    recorded_min: tuple[float, float]  # a segment often records the ions for longer still
    lane: int  # rooms that overlap are in different lanes


@dataclass(frozen=True)
class Overview:
    method: SimMethod
    rooms: tuple[Room, ...]
    span_min: tuple[float, float]
    minutes: Floats
    signal: Floats
    source: str  # of the chromatogram, in words


def overview(project: Project, method: SimMethod) -> Overview:
    times = [slot.rt_min for slot in method.slots] or [s.start_min for s in method.segments] or [0]
    span_min = min(times) - _SPARE_MIN, max(times) + _SPARE_MIN + _FOR_NAMES * float(np.ptp(times))
    minutes: Floats
    signal: Floats
    if project.batch.backgrounds:
        scans = project.batch.backgrounds[0].signals[-1]
        tic = scans.tic().astype(float)
        # The square root lets small peaks show beside the matrix's large ones.
        minutes, signal = scans.time_s / 60, np.sqrt(tic - tic.min())
        source = "Background TIC, square root"
    else:
        minutes, signal = _predicted(method, span_min, project.settings.method.peak_width_s)
        source = "Predicted chromatogram"
    return Overview(method, _rooms(method), span_min, minutes, signal, source)


def _predicted(
    method: SimMethod, span_min: tuple[float, float], width_s: float
) -> tuple[Floats, Floats]:
    """The sum of each target's chosen ions, were all base peaks equally high."""
    sigma_min = width_s / 60 / _SIGMAS_A_WIDTH
    times = np.array([slot.rt_min for slot in method.slots])
    around_peaks = np.add.outer(times, sigma_min * np.linspace(-4, 4, 25))
    minutes = np.union1d(around_peaks, span_min)
    signal = np.zeros(len(minutes))
    for slot in method.slots:
        height = sum(filter(None, slot.intensity)) or 1.0
        signal += height * np.exp(-0.5 * ((minutes - slot.rt_min) / sigma_min) ** 2)
    return minutes, signal


def _rooms(method: SimMethod) -> tuple[Room, ...]:
    rooms = []
    lane_ends: dict[int, float] = {}
    for slot in method.slots:
        before, after = room_in_table_min(slot, method)
        start_min = slot.rt_min - min(before, slot.room_min)
        end_min = slot.end_min - max(slot.room_min - after, 0)
        free = (lane for lane, end in lane_ends.items() if end + _LANE_GAP_MIN < start_min)
        lane = next(free, len(lane_ends))
        lane_ends[lane] = end_min
        label = short_name(slot.target)
        recorded_min = slot.rt_min - before, slot.end_min - slot.room_min + after
        rooms.append(Room(slot.target, label, slot.rt_min, start_min, end_min, recorded_min, lane))
    return tuple(rooms)


def spread(places: Floats, gap: float, low: float, high: float) -> Floats:
    """Move rising places apart until they are `gap` from each other, within `low` and `high`.

    >>> spread(np.array([10.0, 10.0, 50.0]), 4, 0, 40).tolist()
    [8.0, 12.0, 40.0]
    """
    steps = gap * np.arange(len(places))
    starts = places - steps
    pushed_right = np.maximum.accumulate(starts)
    pushed_left = np.minimum.accumulate(starts[::-1])[::-1]
    highest = max(high - steps.max(initial=0), low)
    return np.asarray(((pushed_right + pushed_left) / 2).clip(low, highest) + steps)
