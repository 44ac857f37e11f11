"""A simulated quadrupole: peaks in, scans out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.library.spectrum import Spectrum, nominal_masses
from simat_gui.core.model.method.sim_method import SimMethod
from simat_gui.core.model.results.peak import Shape
from simat_gui.core.model.runs.ion_traces import AGILENT_CEILING
from simat_gui.core.model.runs.run import Scans
from simat_gui.core.peaks.shapes import shape_curve
from simat_gui.core.support.arrays import Floats, Ints

_BACKGROUND = 150.0
_BLEED = {73: 2500.0, 147: 600.0, 207: 1500.0, 281: 500.0}
_SCAN_THRESHOLD = 300.0


@dataclass(frozen=True)
class Elution:
    spectrum: Spectrum
    rt_s: float
    height: float  # of its base peak
    shape: Shape


def _signal(
    peaks: Sequence[Elution], time_s: Floats, masses: Ints, rng: np.random.Generator
) -> Floats:
    """[scan, mass], with counting noise and the detector's ceiling."""
    signal = np.tile(
        [_BACKGROUND + _BLEED.get(mass, 0.0) for mass in masses.tolist()], (len(time_s), 1)
    )
    for peak in peaks:
        reach_s = 9 * peak.shape.width_s
        scans = slice(*np.searchsorted(time_s, [peak.rt_s - reach_s, peak.rt_s + reach_s]))
        if scans.start < scans.stop:
            curve = shape_curve(peak.shape, time_s[scans] - peak.rt_s)
            signal[scans] += peak.height * np.outer(curve, peak.spectrum.at(masses))
    signal += rng.normal(size=signal.shape) * np.sqrt(3 * signal + (0.004 * signal) ** 2)
    return np.asarray(np.rint(signal).clip(0, AGILENT_CEILING), dtype=np.float32)


def acquire_sim(method: SimMethod, peaks: Sequence[Elution], rng: np.random.Generator) -> Scans:
    times, counts, mz, intensity = [], [], [], []
    for segment, cycle_ms in zip(method.segments, method.cycle_ms, strict=True):
        cycle_s = (cycle_ms or 400.0) / 1000
        time_s = np.arange(segment.start_min * 60 + cycle_s / 2, segment.end_min * 60, cycle_s)
        ions = np.array(segment.mz, dtype=np.float32)
        times.append(time_s)
        counts.append(np.full(len(time_s), len(ions)))
        mz.append(np.tile(ions, len(time_s)))
        intensity.append(_signal(peaks, time_s, nominal_masses(ions), rng).ravel())
    first_point = np.concatenate([[0], np.cumsum(np.concatenate(counts))])
    return Scans(np.concatenate(times), first_point, np.concatenate(mz), np.concatenate(intensity))


def acquire_full_scan(
    start_min: float, end_min: float, peaks: Sequence[Elution], rng: np.random.Generator
) -> Scans:
    time_s, masses = np.arange(start_min * 60, end_min * 60, 0.35), np.arange(50, 481)
    signal = _signal(peaks, time_s, masses, rng)
    recorded = signal > _SCAN_THRESHOLD
    mass = np.broadcast_to(masses, signal.shape)[recorded]
    # Fragments are a little heavier than their nominal mass, and centroids jitter.
    mz = np.round(20 * (mass * 1.0005 + rng.normal(0, 0.03, len(mass)))) / 20
    first_point = np.concatenate([[0], np.cumsum(recorded.sum(axis=1))])
    return Scans(time_s, first_point, mz.astype(np.float32), signal[recorded])
