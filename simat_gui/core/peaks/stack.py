"""One target's traces from every run, as arrays that can be worked on together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from simat_gui.core.model.arrays import Bools, Floats, Ints
from simat_gui.core.model.run import Trace
from simat_gui.core.peaks.filters import baseline, noise_level, smooth

# From scan times in seconds and the smoothed, baseline-corrected quantifier, to apex times.
PeakFinder: TypeAlias = Callable[[Floats, Floats], Sequence[float] | Floats]

_FINEST_INTERVAL_S = 0.2  # faster scans are averaged for searching; areas use every scan
_FAR_S = 1e5


@dataclass(frozen=True)
class Stack:
    time_s: Floats  # [run, scan], padded with a far-off time
    signal: Floats  # [run, ion, scan], NaN where not monitored
    noise: Floats  # [run, ion]
    interval_s: Floats  # [run]
    ceiling: Floats  # [run]
    apexes_s: tuple[Floats, ...] | None = None  # per run, from a user's peak finder

    @classmethod
    def of(
        cls,
        traces: Sequence[Trace],
        centres_s: Floats,
        ceilings: Floats,
        finder: PeakFinder | None = None,
    ) -> "Stack":
        thinned = [_thinned(trace) for trace in traces]
        length = max(3, *(len(trace.time_s) for trace in thinned))
        time_s = np.full((len(traces), length), _FAR_S)
        signal = np.full((len(traces), len(traces[0].signal), length), np.nan, dtype=np.float32)
        for run, trace in enumerate(thinned):
            time_s[run, : len(trace.time_s)] = trace.time_s
            signal[run, :, : len(trace.time_s)] = trace.signal
        middle = np.abs(time_s - centres_s[:, None]).argmin(axis=1)
        around = (middle[:, None] + np.arange(-3, 4)).clip(0, length - 1)
        gaps = np.diff(np.take_along_axis(time_s, around, axis=1), axis=1)
        interval = np.median(gaps, axis=1).clip(0.02, 5)
        apexes = None
        if finder is not None:
            apexes = tuple(map(_user_apexes, [finder] * len(traces), traces))
        return cls(time_s, signal, noise_level(signal), interval, ceilings, apexes)

    def take(self, runs: Ints) -> "Stack":
        apexes = None if self.apexes_s is None else tuple(self.apexes_s[run] for run in runs)
        return Stack(
            self.time_s[runs],
            self.signal[runs],
            self.noise[runs],
            self.interval_s[runs],
            self.ceiling[runs],
            apexes,
        )

    def crop(self, start_s: Floats, end_s: Floats) -> tuple[Floats, Floats]:
        """Times and signal between each run's own limits, or a little further."""
        first = (self.time_s < start_s[:, None]).sum(axis=1)
        count = max(int(((self.time_s <= end_s[:, None]).sum(axis=1) - first).max()), 2)
        first = np.minimum(first, self.time_s.shape[1] - count)
        scans = first[:, None] + np.arange(count)
        return (
            np.take_along_axis(self.time_s, scans, axis=1),
            np.take_along_axis(self.signal, scans[:, None], axis=2),
        )

    def on_grid(self, centres_s: Floats, offsets_s: Floats) -> tuple[Floats, Bools]:
        """[run, ion, offset] at even steps, level across gaps; and where it was monitored."""
        grid = np.zeros((*self.signal.shape[:2], len(offsets_s)))
        covered = np.zeros(grid.shape, dtype=bool)
        finite = np.isfinite(self.signal)
        for run, ion in zip(*np.nonzero(finite.sum(axis=2) > 2), strict=True):
            times, known = centres_s[run] + offsets_s, finite[run, ion]
            grid[run, ion] = np.interp(times, self.time_s[run, known], self.signal[run, ion, known])
            last = len(known) - int(known[::-1].argmax())
            covered[run, ion] = np.interp(times, self.time_s[run, :last], known[:last], 0, 0) > 0.99
        return grid, covered

    def allowed(self, times_s: Floats, within_s: float) -> Bools:
        """Which of `times_s[run, place]` are near an apex that the user's peak finder gave."""
        if self.apexes_s is None:
            return np.ones(times_s.shape, dtype=bool)
        return np.array([
            (np.abs(times[:, None] - apexes) <= within_s).any(axis=1)
            for times, apexes in zip(times_s, self.apexes_s, strict=True)
        ])  # fmt: skip


def _thinned(trace: Trace) -> Trace:
    count = len(trace.time_s)
    if count < 10:
        return trace
    group = int(_FINEST_INTERVAL_S * (count - 1) / max(trace.time_s[-1] - trace.time_s[0], 1e-3))
    if not 2 <= group <= count // 3:
        return trace
    whole = count - count % group
    return Trace(
        trace.time_s[:whole].reshape(-1, group).mean(axis=1),
        trace.signal[:, :whole].reshape(len(trace.signal), -1, group).mean(axis=2),
    )


def _user_apexes(finder: PeakFinder, trace: Trace) -> Floats:
    known = np.isfinite(trace.signal[0])
    if known.sum() < 3:
        return np.zeros(0)
    time_s = trace.time_s[known]
    interval_s = float(np.median(np.diff(time_s)))
    smoothed = smooth(trace.signal[0, known], 0.3, interval_s)
    return np.asarray(finder(time_s, smoothed - baseline(smoothed, 45, interval_s)), dtype=float)
