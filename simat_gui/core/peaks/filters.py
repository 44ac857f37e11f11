"""Smoothing, noise and baseline of ion traces. Widths are in seconds, since scan rates vary.

scipy is imported where it is used, which keeps it out of the window's start-up.
"""

from functools import lru_cache

import numpy as np

from simat_gui.core.model.arrays import Bools, Floats, Ints
from simat_gui.core.peaks import rows


@lru_cache(maxsize=256)
def _gaussian(sigma_scans: float) -> Floats:
    reach = int(3 * sigma_scans + 1)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma_scans) ** 2)
    return np.asarray(kernel / kernel.sum())


def smooth(signal: Floats, sigma_s: float, interval_s: float) -> Floats:
    """Gaussian smoothing of `signal[..., scan]`. A larger sigma hides more noise, and shoulders."""
    from scipy.ndimage import correlate1d

    kernel = _gaussian(max(round(sigma_s / interval_s, 1), 0.1))
    return np.asarray(correlate1d(signal, kernel, mode="nearest"))


def noise_level(signal: Floats) -> Floats:
    """The standard deviation of the scan-to-scan noise along the last axis; NaN is skipped.

    It is read from the smaller second differences, which peaks hardly touch.
    """
    bends = np.sort(np.abs(np.diff(signal, 2, axis=-1)), axis=-1)
    if not bends.shape[-1]:
        return np.ones(signal.shape[:-1])
    place = (np.count_nonzero(bends == bends, axis=-1, keepdims=True) * 0.35).astype(int)
    low = np.take_along_axis(bends, place, axis=-1)[..., 0]
    # 35 % of normal deviates lie within 0.454 sigma; a second difference has sqrt(6) sigma.
    level = low / (0.454 * np.sqrt(6))
    top = np.fmax.reduce(signal, axis=-1, initial=0)
    if not (level > 0).all():
        # Where most scans are under the recording threshold, the threshold is all that is known.
        threshold = np.where(signal > 0, signal, np.inf).min(axis=-1)
        hidden = np.where(np.isfinite(threshold), threshold / 3, 1.0)
        level = np.where(level > 0, level, np.minimum(hidden, 0.1 * top + 1))
    return np.asarray(np.maximum(level, 1e-6 * top))


def baseline(smoothed: Floats, width_s: float, interval_s: float) -> Floats:
    """What is left when everything narrower than `width_s` is cut away (a moving-minimum opening)."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    size = 2 * int(width_s / interval_s / 2) + 3
    return np.asarray(maximum_filter1d(minimum_filter1d(smoothed, size), size))


def level_and_floor(
    signal: Floats, last: Ints, sigma_s: float, width_s: float, interval_s: Floats
) -> tuple[Floats, Floats]:
    """`smooth` and `baseline` of `signal[run, scan]`, whose rows repeat their scan `last[run]`."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    level, floor = np.empty_like(signal), np.empty_like(signal)
    beyond = np.arange(signal.shape[1]) > last[:, None]

    def held(values: Floats, runs: Bools) -> Floats:
        return np.where(beyond[runs], rows.at(values, last[runs])[:, None], values)

    sigmas = (sigma_s / interval_s).round(1)
    for sigma in np.unique(sigmas):
        runs = sigmas == sigma
        level[runs] = held(smooth(signal[runs], sigma, 1), runs)
    sizes = 2 * (width_s / interval_s / 2).astype(int) + 3
    for size in np.unique(sizes).tolist():
        runs = sizes == size
        floor[runs] = maximum_filter1d(held(minimum_filter1d(level[runs], size), runs), size)
    return level, floor
