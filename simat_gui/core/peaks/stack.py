"""One target's traces from every run, as arrays that can be worked on together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from simat_gui.core.model.arrays import Bools, Floats, Ints
from simat_gui.core.model.run import Trace
from simat_gui.core.peaks import rows
from simat_gui.core.peaks.filters import baseline, noise_level, smooth
from simat_gui.core.peaks.trace_blocks import TraceBlock

# From scan times in seconds and the smoothed, baseline-corrected quantifier, to apex times.
PeakFinder: TypeAlias = Callable[[Floats, Floats], Sequence[float] | Floats]

_FINEST_INTERVAL_S = 0.2  # faster scans are averaged for searching; areas use every scan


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
        block: TraceBlock,
        noise: Floats,
        centres_s: Floats,
        ceilings: Floats,
        apexes_s: tuple[Floats, ...] | None = None,
    ) -> "Stack":
        block = _for_searching(block)
        time_s = block.time_s.astype(float)
        middle = np.abs(block.time_s - centres_s.astype(np.float32)[:, None]).argmin(axis=1)
        around = (middle[:, None] + np.arange(-3, 4)).clip(0, time_s.shape[1] - 1)
        interval = np.median(np.diff(rows.gather(time_s, around)), axis=1).clip(0.02, 5)
        return cls(time_s, block.signal, noise, interval, ceilings, apexes_s)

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
        first = rows.before(self.time_s, start_s)
        count = max(int((rows.before(self.time_s, end_s) - first).max()), 2)
        first, runs = np.minimum(first, self.time_s.shape[1] - count), np.arange(len(first))
        return (
            sliding_window_view(self.time_s, count, axis=1)[runs, first],
            sliding_window_view(self.signal, count, axis=2)[runs, :, first],
        )

    def within(self, start_s: Floats, end_s: Floats) -> "Stack":
        time_s, signal = self.crop(start_s, end_s)
        return replace(self, time_s=time_s, signal=signal)

    def on_grid(self, centres_s: Floats, offsets_s: Floats, ions: slice = slice(None)) -> Floats:
        """[run, ion, offset] at even steps, level across gaps."""
        return rows.interpolate(self.time_s, self.signal[:, ions], centres_s[:, None] + offsets_s)

    def covers(self, centres_s: Floats, offsets_s: Floats) -> Bools:
        """[run, ion, offset]: where an ion was monitored."""
        known, times_s = np.isfinite(self.signal), centres_s[:, None] + offsets_s
        last_s = np.where(known, self.time_s[:, None], -np.inf).max(axis=2, keepdims=True)
        inside = (times_s >= self.time_s[:, :1])[:, None] & (times_s[:, None] <= last_s)
        inside &= known.sum(axis=2, keepdims=True) > 2
        return np.asarray(inside & (rows.interpolate(self.time_s, known * 1.0, times_s) > 0.99))

    def allowed(self, times_s: Floats, within_s: float) -> Bools:
        """Which of `times_s[run, place]` are near an apex that the user's peak finder gave."""
        if self.apexes_s is None:
            return np.ones(times_s.shape, dtype=bool)
        return np.array([
            (np.abs(times[:, None] - apexes) <= within_s).any(axis=1)
            for times, apexes in zip(times_s, self.apexes_s, strict=True)
        ])  # fmt: skip


def search_noise(block: TraceBlock) -> Floats:
    """[run, ion]: the noise of the traces as they are searched."""
    return noise_level(_for_searching(block).signal)


def _for_searching(block: TraceBlock) -> TraceBlock:
    count = block.counts
    span_s = np.maximum(rows.at(block.time_s, count - 1) - block.time_s[:, 0], 1e-3)
    group = (_FINEST_INTERVAL_S * (count - 1) / span_s).astype(int)
    group[(count < 10) | (group > count // 3)] = 1
    if group.max() < 2:
        return block
    return TraceBlock.of(list(map(_averaged, block.traces(), group.clip(1))))


def _averaged(trace: Trace, group: int) -> Trace:
    count = len(trace.time_s)
    if group == 1:
        return trace
    whole = count - count % group
    return Trace(
        trace.time_s[:whole].reshape(-1, group).mean(axis=1),
        trace.signal[:, :whole].reshape(len(trace.signal), -1, group).mean(axis=2),
    )


def user_apexes(finder: PeakFinder, trace: Trace) -> Floats:
    known = np.isfinite(trace.signal[0])
    if known.sum() < 3:
        return np.zeros(0)
    time_s = trace.time_s[known]
    interval_s = float(np.median(np.diff(time_s)))
    smoothed = smooth(trace.signal[0, known].astype(float), 0.3, interval_s)
    return np.asarray(finder(time_s, smoothed - baseline(smoothed, 45, interval_s)), dtype=float)
