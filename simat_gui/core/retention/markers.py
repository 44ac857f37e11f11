"""RI markers: find them in a run, report outliers, and calibrate each run by them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from simat_gui.core.model.method.retention import Marker, MarkerTime, RiTable
from simat_gui.core.model.runs.ion_traces import IonTraces
from simat_gui.core.model.runs.run import Run
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.support.arrays import Floats

_LEAST_SIGNAL_TO_NOISE = 20
# A ladder's peaks are of similar size, so a much smaller peak is another compound.
_LEAST_SHARE_OF_MEDIAN = 0.02
_LEAST_MATCH = 0.9
_LEAST_SCATTER_MIN = 0.25 / 60  # a time is not known better than one scan


def find_markers(run: Run, markers: Sequence[Marker]) -> list[MarkerTime]:
    """The highest peak of each marker in its window, as TargetSearch takes it."""
    traces = IonTraces(run)
    peaks = [_highest_peak(traces, marker) for marker in markers]
    heights = [peak[1] for peak in peaks if peak]
    least = _LEAST_SHARE_OF_MEDIAN * float(np.median(heights)) if heights else 0.0
    return [
        MarkerTime(run.name, marker.name, peak[0] / 60 if peak and peak[1] >= least else None)
        for marker, peak in zip(markers, peaks, strict=True)
    ]


def _highest_peak(traces: IonTraces, marker: Marker) -> tuple[float, float] | None:
    mz, shares = [marker.mz or 0.0], np.ones(1)
    if marker.spectrum is not None:
        masses, all_shares = marker.spectrum.binned
        top = np.argsort(-all_shares)[:10]
        mz, shares = masses[top].tolist(), np.asarray(all_shares[top], dtype=float)
    trace = traces.trace(mz, marker.from_min * 60, marker.to_min * 60)
    monitored = np.isfinite(trace.signal).sum(axis=1) >= 5
    if not monitored.any():
        return None
    raw, shares = trace.signal[monitored].astype(float), shares[monitored]
    signal = np.nan_to_num(raw - np.nanquantile(raw, 0.2, axis=1, keepdims=True)).clip(0)
    level = np.quantile(signal / shares[:, None], 0.3, axis=0)
    match = np.sqrt(shares) @ np.sqrt(signal) / np.sqrt(shares.sum() * signal.sum(axis=0) + 1e-9)
    rising = np.diff(level, prepend=np.inf) > 0
    falling = np.diff(level, append=np.inf) <= 0
    apexes = np.flatnonzero(rising & falling & (match >= _LEAST_MATCH))
    if not len(apexes):
        return None
    apex = int(apexes[level[apexes].argmax()])
    # Zeros are signal under the recording threshold, which says nothing of the noise.
    noise = max(float(np.median(np.abs(np.diff(level)))), float(raw[raw > 0].min()) / 10)
    if level[apex] < _LEAST_SIGNAL_TO_NOISE * noise:
        return None
    return _top_centre(trace.time_s, level, apex), float(level[apex])


def _top_centre(time_s: Floats, level: Floats, apex: int) -> float:
    """The centre of the peak's top fifth, which holds for a clipped peak too."""
    low = np.flatnonzero(level < 0.8 * level[apex])
    top = slice(low[low < apex].max(initial=-1) + 1, low[low > apex].min(initial=len(level)))
    return float(np.average(time_s[top], weights=level[top] - 0.8 * level[apex]))


def mark_outliers(times: Sequence[MarkerTime], samples: Mapping[str, Sample]) -> list[MarkerTime]:
    """Mark times over 3 sigma from the same day's other runs.

    A run is left out of its own mean and sigma: among ten runs or fewer, none could otherwise
    ever be 3 sigma away.
    """
    groups = defaultdict(list)
    for time in times:
        if time.rt_min is not None:
            groups[time.marker, samples[time.run].day].append(time.rt_min)

    def is_outlier(time: MarkerTime) -> bool:
        others = list(groups[time.marker, samples[time.run].day])
        if time.rt_min is None or len(others) < 4:
            return False
        others.remove(time.rt_min)
        scatter = max(float(np.std(others, ddof=1)), _LEAST_SCATTER_MIN)
        return abs(time.rt_min - float(np.mean(others))) > 3 * scatter

    return [replace(time, outlier=is_outlier(time)) for time in times]


def marker_tables(
    markers: Sequence[Marker], times: Sequence[MarkerTime], samples: Mapping[str, Sample]
) -> dict[str, RiTable]:
    """Each run's RI table: its own markers, or else the ladder's (that day's, if there is one).

    If runs are marked as ladders, only they supply markers. Otherwise a run supplies its own
    if it holds at least half of those that the best run holds.
    """
    points = _points(markers, times)
    if ladders := [run for run, sample in samples.items() if sample.type == "ladder"]:
        points = {run: points[run] for run in ladders}
    enough = max(2, max(map(len, points.values()), default=0) / 2)
    by_run = {
        run: t for run, found in points.items() if len(found) >= enough and (t := _table([found]))
    }
    shared = {
        day: _table([points[run] for run in [r for r in by_run if samples[r].day == day] or by_run])
        for day in {sample.day for sample in samples.values()}
    }
    tables = {run: by_run.get(run) or shared[sample.day] for run, sample in samples.items()}
    return {run: table for run, table in tables.items() if table is not None}


def own_tables(
    markers: Sequence[Marker],
    times: Sequence[MarkerTime],
    samples: Mapping[str, Sample],
    usual: RiTable,
) -> dict[str, RiTable]:
    """The RI tables that runs are measured with. Only a ladder run gives its table to others.

    With no ladder, a run needs at least half of the markers of the method's `usual` table.
    """
    if any(sample.type == "ladder" for sample in samples.values()):
        return marker_tables(markers, times, samples)
    return {
        run: table
        for run, found in _points(markers, times).items()
        if 2 * len(found) >= len(usual.ri) and (table := _table([found]))
    }


def _points(
    markers: Sequence[Marker], times: Sequence[MarkerTime]
) -> dict[str, dict[float, float]]:
    """For each run, the time of each index."""
    ri_of = {marker.name: marker.ri for marker in markers}
    points: dict[str, dict[float, float]] = defaultdict(dict)
    for time in times:
        if time.rt_min is not None and time.marker in ri_of:
            points[time.run][ri_of[time.marker]] = time.rt_min
    return points


def _table(runs: list[dict[float, float]]) -> RiTable | None:
    """The median time of each marker; None unless they rise with the index."""
    indices = sorted({ri for found in runs for ri in found})
    times = [float(np.median([found[ri] for found in runs if ri in found])) for ri in indices]
    if len(indices) < 2 or any(a >= b for a, b in pairwise(times)):
        return None
    return RiTable(tuple(times), tuple(indices))
