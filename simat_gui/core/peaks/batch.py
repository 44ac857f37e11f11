"""Find and measure every target in every run of a batch."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import combinations, repeat
from typing import TypeVar

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.messages import Progress, no_progress
from simat_gui.core.model.peak import Flag, Peak, Results, TargetTime
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.model.target import Target
from simat_gui.core.peaks import consensus
from simat_gui.core.peaks.extraction import RunTraces, reach_of
from simat_gui.core.peaks.lanes import Lane, Solver
from simat_gui.core.peaks.stack import PeakFinder, Stack
from simat_gui.core.peaks.survey import peak_pattern, survey
from simat_gui.core.retention.drift import estimate_drift

T = TypeVar("T")


def find_peaks(
    targets: Sequence[Target],
    runs: Sequence[RunTraces],
    settings: PeakSettings,
    finder: PeakFinder | None = None,
    progress: Progress = no_progress,
    executor: Executor | None = None,
) -> Results:
    """`runs[r].traces[k]` belongs to `targets[k]`. The order of the runs does not matter."""
    batch = _Batch(
        targets, sorted(runs, key=lambda run: run.name), settings, finder, progress, executor
    )
    results = batch.results()
    ordered = (results.peak(run.name, target.name) for run in runs for target in targets)
    return replace(results, peaks=tuple(filter(None, ordered)))


class _Batch:
    def __init__(
        self,
        targets: Sequence[Target],
        runs: list[RunTraces],
        settings: PeakSettings,
        finder: PeakFinder | None,
        progress: Progress,
        executor: Executor | None,
    ) -> None:
        self._executor = executor
        self._targets, self._runs, self._settings = targets, runs, settings
        self._progress, self._done = progress, 0
        self._listed_s = np.array([run.listed_s for run in runs])
        ceilings = np.array([run.ceiling for run in runs])
        self._stacks = []
        for k in range(len(targets)):
            self._step("Preparing traces", 1)
            traces = [run.traces[k] for run in runs]
            self._stacks.append(Stack.of(traces, self._listed_s[:, k], ceilings, finder))

    def _step(self, what: str, work: int) -> None:
        self._progress(self._done, 10 * len(self._targets), what)
        self._done += work

    def _each(
        self, what: str, work: int, task: Callable[..., T], *arguments: Iterable[object]
    ) -> list[T]:
        done = []
        for result in (self._executor.map if self._executor else map)(task, *arguments):
            self._step(what, work)
            done.append(result)
        return done

    def results(self) -> Results:
        lanes, drift_s, doubt_s = self._align()
        surveys = self._each(
            "Looking for candidates",
            2,
            survey,
            self._stacks,
            [lane.centres_s for lane in lanes],
            [
                reach_of(lane.target, self._settings) + abs(lane.index_offset_s or 0)
                for lane in lanes
            ],
            [lane.library for lane in lanes],
        )
        times_s = np.array([lane.listed_s for lane in lanes])
        shifts = consensus.method_shift(surveys, times_s, self._settings.max_shift_s)
        lanes = [replace(lane, shift_s=float(s)) for lane, s in zip(lanes, shifts, strict=True)]
        error_s = consensus.listing_error_s(surveys, shifts.tolist(), self._settings.window_s)
        peaks: list[Peak] = []
        times = []
        groups = consensus.isomer_groups(self._targets, times_s, 3 * self._settings.window_s)
        solver = Solver(
            [replace(run, traces=()) for run in self._runs], self._settings, doubt_s, error_s
        )
        work = (([lanes[k] for k in group], [surveys[k] for k in group]) for group in groups)
        solutions = self._each("Measuring peaks", 6, solver.solve, work)
        for group, solved in zip(groups, solutions, strict=True):
            for k, found in zip(group, solved, strict=True):
                peaks += found
                times.append(_target_time(lanes[k], found, self._listed_s[:, k]))
        return Results(
            _flag_shared(peaks),
            tuple(sorted(times, key=lambda time: time.listed_min)),
            tuple((run.name, float(d)) for run, d in zip(self._runs, drift_s, strict=True)),
            float(np.median(shifts)),
        )

    def _align(self) -> tuple[list[Lane], Floats, Floats]:
        """Markers account for part of each run's drift, and the traces for the rest."""
        by_index_s = np.array([run.by_index_s for run in self._runs])
        by_markers_s = np.array([run.marker_clock_s for run in self._runs])
        listed_s = np.median(self._listed_s, axis=0)
        centres_s = listed_s + np.nan_to_num(by_markers_s - np.median(by_markers_s, axis=0))
        reach_s = self._settings.max_shift_s + 15
        patterns = self._each(
            "Aligning the runs", 1, peak_pattern, self._stacks, centres_s.T, repeat(reach_s)
        )
        drift = estimate_drift(patterns, listed_s, self._settings.max_shift_s)
        centres_s = centres_s + drift.offset_s
        lanes = []
        for k, target in enumerate(self._targets):
            apart_s = float(np.median(by_index_s[:, k])) - listed_s[k]
            usable = target.rt_min is not None and abs(apart_s) <= self._runs[0].MOST_CONFLICT_S
            traces = tuple(run.traces[k] for run in self._runs)
            lanes.append(
                Lane(
                    target,
                    self._stacks[k],
                    traces,
                    by_index_s[:, k],
                    centres_s[:, k],
                    float(apart_s) if usable else None,
                )
            )
        return lanes, np.median(centres_s - listed_s, axis=1), drift.doubt_s


def _target_time(lane: Lane, peaks: list[Peak], listed_s: Floats) -> TargetTime:
    times = [peak.rt_min for peak in peaks if peak.rt_min and peak.status == "found"]
    observed_min = float(np.median(times)) if times else None
    return TargetTime(lane.target.name, float(np.median(listed_s)) / 60, observed_min)


def _flag_shared(peaks: list[Peak]) -> tuple[Peak, ...]:
    """Two different compounds that were measured on one quantifier peak cannot both be trusted."""
    by_ion = defaultdict(list)
    for position, peak in enumerate(peaks):
        if peak.rt_min is not None:
            by_ion[peak.run, round(peak.ions[0].mz)].append(position)
    for positions in by_ion.values():
        for pair in combinations(positions, 2):
            a, b = (peaks[position] for position in pair)
            if 60 * abs((a.rt_min or 0) - (b.rt_min or 0)) < 0.6 * max(
                a.width_s or 0, b.width_s or 0
            ):
                for position, own, other in zip(pair, (a, b), (b, a), strict=True):
                    flag = Flag(
                        "shared_peak", f"{other.target} was measured on the same quantifier peak."
                    )
                    peaks[position] = replace(own, status="review", flags=(*own.flags, flag))
    return tuple(peaks)
