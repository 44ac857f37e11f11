"""The time segments of SIM scans: which ions were monitored when."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from simat_gui.core.model.runs.ion_traces import points_by_ion
from simat_gui.core.model.runs.run import Scans, Segment
from simat_gui.core.support.arrays import Floats

FEWEST_SCANS = 4  # a set of ions that lasts for fewer scans is an omission, not a segment
_PAUSE_CYCLES = 8  # an ion that stays away for longer was not monitored meanwhile


@dataclass
class _Stretch:
    first: int
    stop: int
    ions: frozenset[float]

    @property
    def brief(self) -> bool:
        return self.stop - self.first < FEWEST_SCANS


def segments_of(scans: Scans) -> tuple[Segment, ...]:
    """The segments of a run in which every scan holds all the ions of its segment."""
    merged: list[_Stretch] = []
    for stretch in _stretches(scans):
        merged.append(stretch)
        while _merge_last(merged, scans.time_s):
            pass
    minutes = scans.time_s / 60
    return tuple(
        Segment(float(minutes[s.first]), float(minutes[s.stop - 1]), tuple(sorted(s.ions)))
        for s in merged
        if s.ions
    )


def _stretches(scans: Scans) -> list[_Stretch]:
    """Consecutive scans that hold exactly the same ions."""
    mz, first_point, count = scans.mz, scans.first_point, len(scans.time_s)
    starts = [0, *(np.flatnonzero(np.diff(first_point, 2)) + 1).tolist(), count]
    for a, b in pairwise(starts.copy()):
        # Scans of one length: each point is compared with the same point of the scan before.
        first, second, stop = first_point[[a, a + 1, b]].tolist()
        moved = np.abs(mz[second:stop] - mz[first : stop - (second - first)]) > 1e-4
        if moved.any():
            starts += (a + 1 + np.unique(np.flatnonzero(moved) // (second - first))).tolist()

    def ions(scan: int) -> frozenset[float]:
        return frozenset(
            mz[first_point[scan] : first_point[scan + 1]].astype(float).round(3).tolist()
        )

    return [_Stretch(a, b, ions(a)) for a, b in pairwise(sorted(starts))]


def _merge_last(merged: list[_Stretch], time_s: Floats) -> bool:
    """Join the last stretches if they are one segment in which some scans omit an ion."""
    if len(merged) < 2:
        return False
    before, last = merged[-2:]
    joined = 0
    omits = (last.brief and last.ions < before.ions) or (before.brief and before.ions < last.ions)
    if omits or before.ions == last.ions:
        joined = 2
    elif len(merged) > 2 and before.ions < last.ions == merged[-3].ions:
        # An ion that was dropped from the method would have changed the cycle time.
        steps = [np.diff(time_s[s.first : s.stop]) for s in (merged[-3], before)]
        if (
            all(map(len, steps))
            and abs(steps[0].mean() - steps[1].mean()) < 0.002 * steps[0].mean()
        ):
            joined = 3
    if joined:
        merged[-joined:] = [_Stretch(merged[-joined].first, last.stop, before.ions | last.ions)]
    return bool(joined)


def segments_in_turns(scans: Scans) -> tuple[Segment, ...]:
    """The segments of a run whose scans alternate between sets of ions.

    A segment ends when any ion starts or stops.
    """
    spans, cycle_s = [], 0.0
    for mz, (time_s, _) in points_by_ion(scans).items():
        if len(time_s) >= FEWEST_SCANS:
            steps_s = np.diff(time_s)
            usual_s = float(np.median(steps_s))
            pauses = np.flatnonzero(steps_s > _PAUSE_CYCLES * usual_s) + 1
            spans += [(float(part[0]), float(part[-1]), mz) for part in np.split(time_s, pauses)]
            cycle_s = max(cycle_s, usual_s)
    borders_s: list[float] = []
    for moment_s in sorted(moment for start, end, _ in spans for moment in (start, end)):
        if not borders_s or moment_s - borders_s[-1] > 2 * cycle_s:
            borders_s.append(moment_s)
    borders_s[-1:] = [float(scans.time_s[-1])]
    segments = []
    for start_s, end_s in pairwise(borders_s):
        middle_s = (start_s + end_s) / 2
        if ions := tuple(mz for first_s, last_s, mz in spans if first_s <= middle_s <= last_s):
            segments.append(Segment(start_s / 60, end_s / 60, ions))
    return tuple(segments)
