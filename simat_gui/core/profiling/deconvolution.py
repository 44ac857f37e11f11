"""One compound's profile and pure spectrum, out of a stretch that may hold others (Baitmet)."""

from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.runs.run import Trace
from simat_gui.core.profiling.pure_spectra import Extraction, by_projection
from simat_gui.core.profiling.scan_matrix import ScanMatrix
from simat_gui.core.support.arrays import Floats, Ints

_PROFILE_IONS = 25
_KEPT_IONS = 4
_APEX_SHARE = 0.8  # of the height; the centre of what lies above it is the retention time
_SILYL_MZ = 73, 74, 75, 147


@dataclass(frozen=True)
class Component:
    """One deconvolved peak. It is small enough to keep for every peak of every run."""

    rt_s: float
    width_s: float
    profile: Trace  # of its base peak
    spectrum: Floats  # dense; heights at the apex
    masses: Ints  # its best ions, the quantifier first
    signal_to_noise: float


def least_absolute_profile(signal: Floats, shares: Floats) -> Floats:
    """The amount of a compound in each scan, fitted by least absolute deviation.

    It is the multiple of `shares[ion]` that best fits `signal[ion, scan]`, which is a weighted
    median. The weights are the square roots of the shares, so that the base peak does not decide
    alone.
    """
    quotients = signal / shares[:, None]
    order = np.argsort(quotients, axis=0)
    passed = np.cumsum(np.sqrt(shares)[order], axis=0)
    middle = (passed < passed[-1] / 2).sum(axis=0)
    return np.asarray(
        np.take_along_axis(quotients, order, axis=0)[middle, np.arange(signal.shape[1])]
    )


def resolve(
    matrix: ScanMatrix, reference: Floats, scan: int, extract: Extraction
) -> Component | None:
    """Deconvolve the peak near `scan` that has the `reference` spectrum; None if there is none."""
    if (found := _elution_profile(matrix, reference, scan)) is None:
        return None
    scans, profile = found
    noise = matrix.noise[:, scans.start + int(profile.argmax())]
    signal, shape = matrix.clean[:, scans], profile / profile.max()
    heights, likeness = by_projection(signal, shape)
    spectrum = heights if extract is by_projection else extract(signal, shape)[0]
    over_noise = spectrum / noise
    spectrum[~(over_noise > 1)] = 0
    masses = _best_ions(np.minimum(spectrum, heights), likeness, reference)
    if np.count_nonzero(spectrum) < 2 or not len(masses):
        return None

    # A principal component lacks the signal that runs along a neighbour's profile too. It may give
    # the spectrum's pattern, but the amount always comes from the projection.
    quantifier = masses[0]
    spectrum = spectrum * (heights[quantifier] / spectrum[quantifier])

    # Ions shared with a neighbour lift the profile's feet, so cap it by the quantifier's trace.
    ceiling = (matrix.clean[quantifier, scans] + noise[quantifier]) / spectrum[quantifier]
    profile = np.minimum(profile / profile.max(), ceiling)
    # The moving-minimum baseline runs under the noise, which leaves the peak on a pedestal.
    pedestal = min(profile[0], profile[-1], 3 * noise[quantifier] / spectrum[quantifier])
    profile = (profile - pedestal).clip(0)

    time_s, shape = matrix.time_s[scans], profile / profile.max()
    return Component(
        float(np.average(time_s, weights=(shape - _APEX_SHARE).clip(0))),
        float(shape.sum() * matrix.interval_s),
        Trace(time_s.copy(), shape[None].astype(np.float32)),
        (spectrum * profile.max()).astype(np.float32),
        masses,
        float(np.sort(np.where(reference > 0, over_noise, 0))[-3:].min()),  # the third best ion's
    )


def _elution_profile(
    matrix: ScanMatrix, reference: Floats, scan: int
) -> tuple[slice, Floats] | None:
    """The scans from valley to valley, and the compound's amount in each."""
    ions = np.argsort(-reference)[:_PROFILE_IONS]
    ions = ions[reference[ions] > 0.005 * reference.max()]
    reach, near = matrix.scans_in(6 * matrix.width_s), matrix.scans_in(matrix.width_s / 2)
    first = max(scan - reach, 0)
    stretch = slice(first, scan + reach + 1)
    profile = least_absolute_profile(matrix.clean[ions, stretch], reference[ions] / reference.max())
    start = max(scan - first - near, 0)
    top = start + int(profile[start : scan - first + near + 1].argmax())
    for step in (-1, 1):
        while 0 <= top + step < len(profile) and profile[top + step] > profile[top]:
            top += step
    left, right = (top + step * _descent(profile[top::step]) for step in (-1, 1))
    falls_to_half = min(profile[left], profile[right]) <= 0.5 * profile[top]
    if not (left < top < right and right - left >= 3 and falls_to_half):
        return None
    return slice(first + left, first + right + 1), profile[left : right + 1].astype(float)


def _best_ions(spectrum: Floats, likeness: Floats, reference: Floats) -> Ints:
    """The ions to quantify on: strong, following the profile, and not common to TMS compounds."""
    merit = np.where(reference > 0, np.sqrt(spectrum) * likeness.clip(0) ** 20, 0)
    merit[[mass for mass in _SILYL_MZ if mass < len(merit)]] *= 0.05
    return np.argsort(-merit)[: min(_KEPT_IONS, np.count_nonzero(merit))]


def _descent(side: Floats) -> int:
    """The number of scans from the apex to the valley, or to 1 % of the height."""
    lowest = np.minimum.accumulate(side)
    ends = np.flatnonzero((side - lowest > 0.03 * side[0]) | (side < 0.01 * side[0]))
    return int(side[: ends[0] + 1 if len(ends) else None].argmin())
