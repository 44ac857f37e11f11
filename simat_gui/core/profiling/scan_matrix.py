"""A full-scan run as a matrix, cleaned as Baitmet does it, and its ions' apexes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import correlate1d, maximum_filter1d, minimum_filter1d, uniform_filter1d

from simat_gui.core.model.library.spectrum import nominal_masses
from simat_gui.core.model.runs.run import Scans
from simat_gui.core.support.arrays import Floats, Ints, vertex_offset

_BASELINE_S = 25.0
_ENOUGH_SCANS = 10  # scans across a peak's width; twice as many, as from a TOF, are averaged
_LEAST_SIGNAL_TO_NOISE = 4


@dataclass(frozen=True)
class Apexes:
    """Every ion's peaks, in time order."""

    time_s: Floats
    mass: Ints
    height: Floats


class ScanMatrix:
    """A run's signal as [mass, scan], with a row for every mass from 0.

    `raw` is as recorded. `clean` is smoothed, and has its baseline taken off.
    """

    def __init__(self, scans: Scans, width_s: float) -> None:
        self.width_s = width_s
        self.low, self.high = scans.mass_range
        self.time_s, self.raw = _binned(scans, width_s)
        self.interval_s = _interval_s(self.time_s)
        smoothed = correlate1d(
            self.raw, _savitzky_golay(self.scans_in(width_s / 2)), mode="nearest"
        )
        # The smoothing undershoots at a steep flank, which would drag the baseline far below zero.
        smoothed = np.maximum(smoothed, minimum_filter1d(self.raw, 3))
        span = 2 * self.scans_in(_BASELINE_S / 2) + 1
        floor = uniform_filter1d(minimum_filter1d(smoothed, span), span)
        self.clean = np.maximum(smoothed - floor, 0)
        # Where most scans are under the recording threshold, that threshold is the noise.
        threshold = float(np.quantile(scans.intensity[:: max(len(scans.mz) // 50_000, 1)], 0.02))
        self.noise = np.sqrt(max(threshold, 1) ** 2 / 4 + 9 * floor.clip(0) + (0.02 * floor) ** 2)

    def scans_in(self, seconds: float) -> int:
        return max(round(seconds / self.interval_s), 1)

    @cached_property
    def bumps(self) -> Floats:
        """Height above the valleys on either side, so that a peak on a flank counts for itself."""
        span = 2 * self.scans_in(1.5 * self.width_s) + 1
        return np.asarray(self.clean - maximum_filter1d(minimum_filter1d(self.clean, span), span))

    def apexes(self) -> Apexes:
        top = self.clean == maximum_filter1d(self.clean, 2 * self.scans_in(self.width_s / 2) + 1)
        top &= (self.bumps > _LEAST_SIGNAL_TO_NOISE * self.noise) & (self.bumps > 0.05 * self.clean)
        top[:, [0, -1]] = False
        scan, mass = np.nonzero(top.T)
        left, height, right = (self.clean[mass, scan + step].astype(float) for step in (-1, 0, 1))
        time_s = self.time_s[scan] + vertex_offset(left, height, right) * self.interval_s
        order = np.argsort(time_s, kind="stable")
        return Apexes(time_s[order], mass[order], height[order])


def _interval_s(time_s: Floats) -> float:
    return max(float(np.median(np.diff(time_s))), 1e-3)


def _binned(scans: Scans, width_s: float) -> tuple[Floats, Floats]:
    """The times, and the signal as [mass, scan]. Very fast scans are averaged in groups."""
    group = int(min(width_s / _ENOUGH_SCANS / _interval_s(scans.time_s), len(scans.time_s) / 20))
    column = np.arange(len(scans.time_s)) // max(group, 1)
    sizes = np.bincount(column)
    raw = np.zeros((scans.mass_range[1] + 1, len(sizes)), np.float32)
    for first, piece in scans.pieces():
        cell = nominal_masses(piece.mz) * np.int64(len(sizes)) + column[first + piece.scan_of_point]
        np.add.at(raw.ravel(), cell, piece.intensity.astype(np.float32))
    raw /= sizes
    return np.bincount(column, scans.time_s) / sizes, raw


def _savitzky_golay(reach: int) -> Floats:
    """Savitzky-Golay weights for quadratic smoothing over 2 * reach + 1 points."""
    x = np.arange(-max(reach, 2), max(reach, 2) + 1)
    return np.asarray(np.linalg.pinv(np.vander(x, 3, increasing=True))[0])
