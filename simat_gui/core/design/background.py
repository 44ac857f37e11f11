"""Interference as measured in a full-scan run of the sample matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simat_gui.core.model.library.spectrum import Spectrum, nominal_masses
from simat_gui.core.model.method.settings.design import SILYL_MZ
from simat_gui.core.model.runs.ion_traces import full_scan_trace
from simat_gui.core.model.runs.run import Run, Trace
from simat_gui.core.support.arrays import Floats, Ints

SEARCH_S = 21.0  # real peaks lie up to a quarter of a minute from a library's times
_VIEW_S = 20.0
_PEAK_SIGMA_S = 1.0
_LEAST_MATCH = 0.94
_RATIO_SLACK = 1.3  # a library's ratios are off by this much without any interference
_OWN_TAIL = 0.02  # of its height, a peak trails this much that its weaker ions do not show
_STRONG_ION = 0.05  # of the base peak; a weaker ion's ratio is mostly noise
_IONS_FOR_A_TUNE = 6  # with fewer, two spoiled ions decide the median slope
_STEADY_WEIGHT = 0.2  # a level baseline only adds noise, where a peak adds area


@dataclass(frozen=True)
class Sighting:
    """A target's own peak in the run."""

    rt_s: float
    height: float  # of its base peak
    match: float


@dataclass(frozen=True)
class Measured:
    """What a run shows on each of a target's ions. NaN for a mass that it did not scan."""

    run: str
    rt_s: float
    sighting: Sighting | None
    trace: Trace
    interference: Floats  # nearby foreign signal, as a share of the target's base peak
    purity: Floats
    strength: Floats  # the ion's intensity in the run over the library's, at most 1
    centroids: Floats  # the m/z recorded across the target's peak; NaN if it was not seen


class Background:
    """One full-scan run, and where the targets are in it."""

    def __init__(
        self,
        run: Run,
        targets: Sequence[tuple[Spectrum, float]],
        earlier: Sequence["Background"] = (),
    ) -> None:
        """`targets` holds each target's spectrum and time in minutes.

        If one of `earlier` is of the same run, its search results are reused.
        """
        self.name = run.name
        self._scans = run.signals[-1]
        self._targets = targets
        # Each entry holds its spectrum, so that the id in its key stays that spectrum's.
        self._sightings: dict[tuple[int, float], tuple[Spectrum, Sighting | None]] = next(
            (other._sightings for other in earlier if other._scans is self._scans), {}
        )

    def covers(self, rt_min: float) -> bool:
        return bool(self._scans.time_s[0] < 60 * rt_min < self._scans.time_s[-1])

    def sight(self, spectrum: Spectrum, rt_min: float) -> Sighting | None:
        """The target's peak near its expected time, or None if no peak matches its spectrum."""
        key = id(spectrum), rt_min
        if key not in self._sightings:
            self._sightings[key] = spectrum, self._search(spectrum, rt_min * 60)
        return self._sightings[key][1]

    def _search(self, spectrum: Spectrum, expected_s: float) -> Sighting | None:
        masses, shares = spectrum.binned
        trace = full_scan_trace(self._scans, masses, expected_s - 30, expected_s + 30)
        usable = np.isfinite(trace.signal).all(axis=1) & (shares >= 0.01)
        if len(trace.time_s) < 10 or usable.sum() < 3:
            return None
        masses, shares, time_s = masses[usable], shares[usable], trace.time_s
        bumps = np.maximum(trace.signal[usable] @ _bump_filter(time_s), 0)
        # Heavy ions tell compounds apart; nearly every TMS derivative has the light ones.
        seen, wanted = np.sqrt(bumps) * masses[:, None], np.sqrt(shares) * masses
        match = wanted @ seen / (np.linalg.norm(wanted) * np.linalg.norm(seen, axis=0) + 1e-12)
        level = _own_level(bumps, shares)
        apex = np.flatnonzero((level[1:-1] > level[:-2]) & (level[1:-1] >= level[2:])) + 1
        apex = apex[(match[apex] >= _LEAST_MATCH) & (np.abs(time_s[apex] - expected_s) <= SEARCH_S)]
        if not len(apex):
            return None
        lateness = (time_s[apex] - expected_s) / SEARCH_S
        best = apex[np.argmax(match[apex] - 0.08 * lateness**2 + 0.01 * np.log(level[apex]))]
        raw = trace.signal[usable]
        above = raw[:, best : best + 1] - np.quantile(raw, 0.1, axis=1, keepdims=True)
        height = float(_own_level(above, shares)[0])
        return Sighting(float(time_s[best]), height, float(match[best])) if height > 0 else None

    @cached_property
    def _offset_s(self) -> float:
        """How late the run is against the targets' times, judged by those it holds."""
        seen = [(self.sight(spectrum, rt_min), rt_min) for spectrum, rt_min in self._targets]
        late = [sighting.rt_s - rt_min * 60 for sighting, rt_min in seen if sighting]
        return float(np.median(late)) if len(late) >= 5 else 0.0

    @cached_property
    def _typical_height(self) -> float:
        """What a target that the run lacks is assumed to reach: the run's median peak."""
        tops = self._scans.per_scan(np.maximum)
        peaks = tops[1:-1][(tops[1:-1] > tops[:-2]) & (tops[1:-1] > tops[2:])]
        clear = peaks[peaks > 2 * np.quantile(tops, 0.25)]
        return max(float(np.median(clear) if len(clear) else tops.max()), 1.0)

    def measure(
        self, spectrum: Spectrum, rt_min: float, masses: Ints, reach_s: float
    ) -> Measured | None:
        """Measure the interference on each mass.

        None if the run does not cover the target's time.
        """
        sighting = self.sight(spectrum, rt_min)
        rt_s = sighting.rt_s if sighting else rt_min * 60 + self._offset_s
        trace = full_scan_trace(self._scans, masses, rt_s - _VIEW_S, rt_s + _VIEW_S)
        if len(trace.time_s) < 5 or not trace.time_s[0] < rt_s < trace.time_s[-1]:
            return None
        scanned = np.isfinite(trace.signal).all(axis=1)
        signal = np.nan_to_num(trace.signal.astype(float))
        shares = spectrum.at(masses)
        steady = np.quantile(signal, 0.1, axis=1)
        foreign = np.maximum(signal - steady[:, None], 0)
        distance_s = np.abs(trace.time_s - rt_s)
        apex = int(distance_s.argmin())
        if sighting is not None:
            shares = shares * _tune(masses, foreign[:, apex], shares)
        level = _own_level(foreign[scanned], shares[scanned])
        if sighting is not None:
            height = float(level[apex]) or sighting.height
            strength = np.clip(foreign[:, apex] / (height * shares + 1e-9), 0.01, 1)
            profile = _RATIO_SLACK * _one_peak(level, apex) + _OWN_TAIL * height
        else:
            # The target was not found, but may lie under a larger peak. Signal with the target's
            # ion ratios adds to every ion alike, so it does not count as interference.
            top = int(np.argmax(level * np.exp(-distance_s / reach_s)))
            profile = _RATIO_SLACK * _one_peak(level, top)
            height, strength = self._typical_height, np.ones(len(masses))
        foreign = np.maximum(foreign - np.outer(shares, profile), 0)
        nearby = (foreign * np.exp(-distance_s / reach_s)).max(axis=1) + _STEADY_WEIGHT * steady
        under = foreign[:, distance_s <= distance_s[apex] + _PEAK_SIGMA_S].mean(axis=1) + steady
        of_target = height * shares * strength
        # Added to a figure, it blanks the unscanned masses.
        unknown = np.where(scanned, 0.0, np.nan)
        purity = of_target / (of_target + under + 1e-9)
        centroids = self._centroids(masses, rt_s) if sighting else np.full(len(masses), np.nan)
        interference = nearby / height + unknown
        return Measured(
            self.name, rt_s, sighting, trace, interference, purity + unknown, strength, centroids
        )

    def _centroids(self, masses: Ints, rt_s: float) -> Floats:
        """The mean m/z recorded for each nominal mass across a peak; NaN where there is none."""
        scans = self._scans
        first, last = np.searchsorted(scans.time_s, [rt_s - _PEAK_SIGMA_S, rt_s + _PEAK_SIGMA_S])
        points = slice(scans.first_point[first], scans.first_point[last])
        mz, intensity = scans.mz[points].astype(float), scans.intensity[points].clip(0)
        if not (mz % 1).any():  # the run was exported at nominal mass
            return np.full(len(masses), np.nan)
        bins, size = nominal_masses(mz), masses.max(initial=0) + 1
        total = np.bincount(bins, intensity, size)[masses]
        return np.asarray(
            np.bincount(bins, intensity * mz, size)[masses] / np.where(total > 0, total, np.nan)
        )


def _bump_filter(time_s: Floats) -> Floats:
    """A matrix that keeps peaks and removes level and slope: a narrow mean less a wide one."""
    apart = time_s[:, None] - time_s
    sigma = max(0.5 * _PEAK_SIGMA_S, float(np.median(np.diff(time_s))))
    narrow, wide = (np.exp(-0.5 * (apart / s) ** 2) for s in (sigma, 4 * sigma))
    return np.asarray(narrow / narrow.sum(axis=0) - wide / wide.sum(axis=0))


def _own_level(signal: Floats, shares: Floats) -> Floats:
    """The target's base-peak height in each scan.

    Interference only adds signal, so a low quantile of the ions' estimates is taken.
    """
    strong = np.argsort(-shares)[:12]
    strong = strong[shares[strong] >= 0.02 * shares.max(initial=0)]
    if not len(strong):
        return np.zeros(signal.shape[1])
    return np.asarray(np.quantile(signal[strong] / shares[strong, None], 0.3, axis=0))


def _tune(masses: Ints, signal: Floats, shares: Floats) -> Floats:
    """For each mass, how much this instrument favours it over the library's; 1 at the base peak.

    Tunes differ smoothly with mass. The median slope between pairs of ions (Theil and Sen) follows
    that, and not the few ions that a neighbour adds to.
    """
    common = np.isin(masses, np.add.outer(SILYL_MZ, range(3)))  # with their isotope peaks
    strong = np.flatnonzero((shares >= _STRONG_ION) & (signal > 0) & ~common)
    if len(strong) < _IONS_FOR_A_TUNE:
        return np.ones(len(masses))
    mz, excess = masses[strong], np.log(signal[strong] / shares[strong])
    lighter, heavier = np.triu_indices(len(strong), 1)
    slope = np.median((excess[heavier] - excess[lighter]) / (mz[heavier] - mz[lighter]))
    return np.asarray(np.exp(slope * (masses.clip(mz[0], mz[-1]) - masses[shares.argmax()])))


def _one_peak(level: Floats, apex: int) -> Floats:
    """Keep the signal that falls away from the apex. What rises again is a neighbouring peak."""
    around = slice(max(apex - 1, 0), apex + 2)
    apex = around.start + int(level[around].argmax())
    before = np.minimum.accumulate(level[: apex + 1][::-1])[::-1]
    return np.concatenate([before, np.minimum.accumulate(level[apex:])[1:]])
