"""A target's ion traces around its time, made ready for the steps that follow."""

from bisect import bisect_left
from functools import lru_cache

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from simat_gui.core.model.runs.noise import baseline_noise
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.peaks.conventions import FEWEST_SCANS, SAME_PEAK_WIDTHS, USUAL_WIDTH_S
from simat_gui.core.peaks.shapes import FWHM_PER_SIGMA
from simat_gui.core.support.arrays import Floats

_SMOOTHING = 0.17  # a Gaussian's sigma, in peak widths: it lowers a peak by 7 %
_KERNEL_SIGMAS = 3  # a Gaussian has 99.7 % of its weight within them
_EVEN_SCANS = 1.3  # the longest interval over the shortest; beyond it the trace is resampled
_GAP_S = 5.0  # no scan rate is this slow: the detector was off
FEWEST_SCANS_A_WIDTH = 1.5  # no peak can look narrower


class Chromatogram(Struct, frozen=True, gc=False):
    """A target's traces on nearly evenly spaced scans, where the quantifier has no gap."""

    time_s: Floats
    signal: Floats  # [ion, scan], the quantifier first; NaN where a qualifier was not monitored
    times_s: list[float]  # the same as a list, which is quicker to step through
    interval_s: float  # near the target
    width: float  # that the target's peak should have, in scans
    smoothed: Floats  # the quantifier
    level: list[float]  # the same as a list
    noise: float  # of the quantifier
    ceiling: float  # at which the detector clips
    raw: Trace  # the same stretch as it was recorded: areas are taken from this

    @property
    def blur(self) -> float:
        """The width, in scans, that the smoothing would give a spike."""
        return FWHM_PER_SIGMA * _SMOOTHING * self.width

    def seconds(self, scan: float) -> float:
        """The time of a position, which may lie between two scans."""
        before = min(max(int(scan), 0), len(self.times_s) - 2)
        start_s, end_s = self.times_s[before : before + 2]
        return start_s + (scan - before) * (end_s - start_s)

    def scan(self, time_s: float) -> int:
        """The scan that is nearest to a time."""
        return min(bisect_left(self.times_s, time_s - self.interval_s / 2), len(self.times_s) - 1)


def chromatogram(
    trace: Trace, around_s: float, width_s: float, ceiling: float
) -> Chromatogram | None:
    """Prepare a trace: even scans, smoothing and noise. None if it has too few scans for a peak."""
    if len(trace.time_s) < FEWEST_SCANS:
        return None
    steps_s = trace.time_s[1:] - trace.time_s[:-1]
    longest_s = float(np.maximum.reduce(steps_s))
    if longest_s > _GAP_S or np.isnan(np.add.reduce(trace.signal[0])):
        trace = _monitored_stretch(trace, around_s)
        if len(trace.time_s) < FEWEST_SCANS:
            return None
        steps_s = trace.time_s[1:] - trace.time_s[:-1]
        longest_s = float(np.maximum.reduce(steps_s))
    time_s, signal = trace.time_s, trace.signal.astype(float)
    near = int(time_s.searchsorted(around_s))
    nearby_s = sorted(steps_s[max(near - FEWEST_SCANS, 0) : near + FEWEST_SCANS].tolist())
    if not (interval_s := nearby_s[len(nearby_s) // 2]):
        return None
    noise = baseline_noise(signal[0])
    if longest_s > _EVEN_SCANS * np.minimum.reduce(steps_s):
        time_s, signal = _evenly_spaced(time_s, signal, min(near, len(steps_s)), interval_s)
    width = max(width_s / interval_s, FEWEST_SCANS_A_WIDTH)
    smoothed = smooth(signal[0], _SMOOTHING * width)
    return Chromatogram(
        time_s, signal, time_s.tolist(), interval_s, width, smoothed, smoothed.tolist(), noise,
        ceiling, trace,
    )  # fmt: skip


def on_another_ion(trace: Chromatogram, ion: int) -> Chromatogram:
    """The same chromatogram, with a qualifier in the quantifier's place."""
    smoothed = smooth(np.nan_to_num(trace.signal[ion]), _SMOOTHING * trace.width)
    return replace(trace, signal=trace.signal[ion:], smoothed=smoothed, level=smoothed.tolist())


def lightly_smoothed(trace: Chromatogram) -> Floats:
    """The quantifier, smoothed no more than for a usual peak, since a wide one may be two."""
    usual = max(USUAL_WIDTH_S / trace.interval_s, FEWEST_SCANS_A_WIDTH)
    if (
        trace.width < (1 + SAME_PEAK_WIDTHS) * usual
    ):  # too narrow to hold two that can be told apart
        return trace.smoothed
    return smooth(trace.signal[0], _SMOOTHING * usual)


def _monitored_stretch(trace: Trace, around_s: float) -> Trace:
    """The unbroken stretch of the quantifier that is nearest to a time."""
    known = np.flatnonzero(np.isfinite(trace.signal[0]))
    if not len(known):
        return trace.between(0, 0)
    time_s = trace.time_s[known]
    breaks = (known[1:] - known[:-1] > 1) | (time_s[1:] - time_s[:-1] > _GAP_S)
    stretch = np.concatenate([[0], np.cumsum(breaks)])
    nearest = known[stretch == stretch[np.abs(time_s - around_s).argmin()]]
    scans = slice(nearest[0], nearest[-1] + 1)
    return Trace(trace.time_s[scans], trace.signal[:, scans])


def _evenly_spaced(
    time_s: Floats, signal: Floats, near: int, step_s: float
) -> tuple[Floats, Floats]:
    """Resample to the scan rate at `near`. The scans that have that rate already are kept."""
    steps_s = time_s[1:] - time_s[:-1]
    odd = ((steps_s > _EVEN_SCANS * step_s) | (_EVEN_SCANS * steps_s < step_s)).nonzero()[0]
    first, last = odd[odd < near].max(initial=-1) + 1, odd[odd >= near].min(initial=len(steps_s))
    before_s = np.arange(time_s[first] - step_s, time_s[0], -step_s)[::-1]
    after_s = np.arange(time_s[last] + step_s, time_s[-1], step_s)
    even_s = np.concatenate([before_s, time_s[first : last + 1], after_s])
    if len(even_s) < FEWEST_SCANS:
        return time_s, signal
    return even_s, np.array([np.interp(even_s, time_s, values) for values in signal])


@lru_cache(maxsize=1024)
def _gaussian(sigma_scans: float) -> Floats:
    reach = int(_KERNEL_SIGMAS * sigma_scans + 1)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma_scans) ** 2)
    return np.asarray(kernel / kernel.sum())


def smooth(signal: Floats, sigma_scans: float) -> Floats:
    """Gaussian smoothing. A larger sigma hides more noise, and more shoulders."""
    kernel = _gaussian(round(sigma_scans, 1))
    reach = len(kernel) // 2
    padded = np.empty(len(signal) + 2 * reach)
    padded[:reach], padded[reach:-reach], padded[-reach:] = signal[0], signal, signal[-1]
    return np.correlate(padded, kernel)
