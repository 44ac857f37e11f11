"""Extract ion chromatograms from a run's scans."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simat_gui.core.model.library.spectrum import Spectrum, nominal_masses
from simat_gui.core.model.runs.run import Run, Scans, Segment, Trace
from simat_gui.core.support.arrays import Floats, Ints

AGILENT_CEILING = 8_388_096.0
_MOST_SKIPPED_SCANS = 3
_MOSTLY = 0.5  # an ion joins a cluster's sum if it has this share of the best ion's scans


class IonTraces:
    """Extracts ion chromatograms from one run, unpacking each SIM segment only once."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._ends_s = [60 * segment.end_min for segment in run.segments]
        self._unpacked: dict[int, tuple[int, Floats]] = {}
        self._by_ion: dict[float, tuple[Floats, Floats]] = {}

    def trace(self, mz: Sequence[float], start_s: float, end_s: float) -> Trace:
        """The ions' chromatograms between two times.

        A run with both kinds of scan gives its full scans where SIM did not monitor the first ion.
        """
        run = self._run
        if run.sim is not None:
            extract = self._in_turns if run.in_turns else self._from_sim
            trace = extract(run.sim, mz, start_s, end_s)
            middle = trace.signal[0, len(trace.time_s) // 2 :][:1]
            if run.full_scan is None or np.isfinite(middle).any():
                return trace
        masses = nominal_masses(np.array(mz, dtype=float))
        return full_scan_trace(run.signals[-1], masses, start_s, end_s)

    def sought(
        self, mz: Sequence[float], cluster: Sequence[float], start_s: float, end_s: float
    ) -> Trace:
        """The trace in which a target is searched for.

        For a traced target it has one row: the sum of the monitored ions of its `cluster`.
        """
        if not cluster:
            return self.trace(mz, start_s, end_s)
        whole = self.trace(cluster, start_s, end_s)
        known = np.isfinite(whole.signal).sum(axis=1)
        rows = whole.signal[known >= _MOSTLY * known.max()]
        return Trace(whole.time_s, rows.sum(axis=0, keepdims=True))

    def _in_turns(self, scans: Scans, mz: Sequence[float], start_s: float, end_s: float) -> Trace:
        """For a run whose scans each hold only some of the ions.

        The trace has the first ion's times. The other ions are interpolated to them.
        """
        self._by_ion = self._by_ion or points_by_ion(scans)
        recorded, nothing = Segment(0, 0, tuple(self._by_ion)), np.zeros(0, dtype=np.float32)
        columns = (recorded.column(one) for one in mz)
        points = [
            (nothing, nothing) if column is None else self._by_ion[recorded.mz[column]]
            for column in columns
        ]
        first_ion_s = points[0][0]
        first, last = first_ion_s.searchsorted((start_s, end_s))
        time_s = first_ion_s[first:last].copy()
        signal = np.full((len(mz), len(time_s)), np.nan, dtype=np.float32)
        for row, (known_s, values) in zip(signal, points, strict=True):
            if len(known_s) > 1:
                after = known_s.searchsorted(time_s).clip(1, len(known_s) - 1)
                away_s = np.minimum(abs(time_s - known_s[after - 1]), abs(known_s[after] - time_s))
                near = away_s <= _MOST_SKIPPED_SCANS * np.median(np.diff(known_s))
                row[near] = np.interp(time_s[near], known_s, values)
        return Trace(time_s, signal)

    def _from_sim(self, scans: Scans, mz: Sequence[float], start_s: float, end_s: float) -> Trace:
        first, last = scans.time_s.searchsorted((start_s, end_s)).tolist()
        signal = np.full((len(mz), last - first), np.nan, dtype=np.float32)
        for index in range(bisect_left(self._ends_s, start_s), len(self._ends_s)):
            if (segment := self._run.segments[index]).start_min * 60 > end_s:
                break
            if index not in self._unpacked:
                self._unpacked[index] = _unpack(scans, segment)
            offset, block = self._unpacked[index]
            a, b = max(first, offset), min(last, offset + block.shape[1])
            if a >= b:
                continue
            for row, column in segment.columns(tuple(mz)):
                signal[row, a - first : b - first] = block[column, a - offset : b - offset]
        return Trace(scans.time_s[first:last].copy(), signal)


def points_by_ion(scans: Scans) -> dict[float, tuple[Floats, Floats]]:
    """The times and intensities of each m/z of SIM scans, in order of m/z."""
    mz = scans.mz.astype(float).round(3)
    order = np.argsort(mz, kind="stable")
    ions, firsts = np.unique(mz[order], return_index=True)
    time_s = scans.time_s[scans.scan_of_point]
    parts = zip(ions.tolist(), np.split(order, firsts[1:]), strict=True)
    return {ion: (time_s[points], scans.intensity[points]) for ion, points in parts}


def _unpack(scans: Scans, segment: Segment) -> tuple[int, Floats]:
    """The index of a segment's first scan, and its signal as [ion, scan]."""
    limits = [segment.start_min * 60 - 1e-6, segment.end_min * 60 + 1e-6]
    first, last = np.searchsorted(scans.time_s, limits).tolist()
    points = slice(scans.first_point[first], scans.first_point[last])
    ions = np.array(segment.mz)
    mz = scans.mz[points]
    # Usually every scan has all the ions in the same order, and the points need only reshaping.
    if len(mz) == len(ions) * (last - first) and (mz[len(ions) :] == mz[: -len(ions)]).all():
        regular = np.abs(mz[: len(ions)] - ions).max() < 1e-3
        if regular and (np.diff(scans.first_point[first : last + 1]) == len(ions)).all():
            return first, scans.intensity[points].reshape(-1, len(ions)).T
    column = np.searchsorted((ions[1:] + ions[:-1]) / 2, mz)
    block = np.full((len(ions), last - first), np.nan, dtype=np.float32)
    block[column, scans.span(first, last).scan_of_point] = scans.intensity[points]
    for row in np.flatnonzero(np.isnan(block).any(axis=1)):
        block[row] = _fill_omitted(block[row])
    return first, block


def _fill_omitted(values: Floats) -> Floats:
    """Interpolate over a few omitted scans.

    A longer gap is signal under the recording threshold, and becomes zero.
    """
    scans = np.arange(len(values))
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return np.zeros_like(values)
    edges = np.concatenate([[-1], known, [len(values)]])
    after = np.searchsorted(edges, scans)
    in_long_gap = np.isnan(values) & (edges[after] - edges[after - 1] > _MOST_SKIPPED_SCANS + 1)
    return np.where(in_long_gap, 0.0, np.interp(scans, known, values[known]))


def full_scan_trace(scans: Scans, masses: Ints, start_s: float, end_s: float) -> Trace:
    """Nominal-mass traces. A mass outside the scanned range was not monitored."""
    first, last = np.searchsorted(scans.time_s, [start_s, end_s]).tolist()
    wanted, row_of_mass = np.unique(masses, return_inverse=True)
    parts: list[NDArray[Any]] = [np.zeros((len(wanted), 0))]
    for _, piece in scans.span(first, last).pieces():
        recorded, count = nominal_masses(piece.mz), len(piece.time_s)
        hit = np.isin(recorded, wanted, kind="table")
        cell = wanted.searchsorted(recorded[hit]) * count + piece.scan_of_point[hit]
        parts.append(
            np.bincount(cell, piece.intensity[hit], len(wanted) * count).reshape(-1, count)
        )
    signal = np.hstack(parts, dtype=np.float32)[row_of_mass]
    low, high = scans.mass_range
    signal[(masses < low) | (masses > high)] = np.nan
    return Trace(scans.time_s[first:last].copy(), signal)


def spectrum_at(run: Run, rt_min: float) -> tuple[float, Spectrum]:
    """The time and spectrum of the nearest scan; a full scan, if the run has both kinds."""
    scans = run.signals[-1]
    scan = int(np.abs(scans.time_s - 60 * rt_min).argmin())
    points = slice(*scans.first_point[scan : scan + 2])
    return float(scans.time_s[scan]) / 60, Spectrum(scans.mz[points], scans.intensity[points])


def detector_ceiling(run: Run) -> float:
    """The level at which the run's signal is clipped; infinite if it never is."""
    intensity = run.signals[0].intensity
    top = float(intensity.max())
    repeated = top > 1e4 and np.count_nonzero(intensity == top) >= 3
    return top if top == AGILENT_CEILING or repeated else np.inf
