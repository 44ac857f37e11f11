"""One compound's profile and pure spectrum, out of a stretch that may hold others (Baitmet)."""

from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.runs.run import Trace
from simat_gui.core.profiling.scan_matrix import ScanMatrix
from simat_gui.core.support.arrays import Floats, Ints

_PROFILE_IONS = 25
_FLANK_SCANS = 6


@dataclass(frozen=True)
class Component:
    """Small enough to keep for every peak of every run."""

    rt_s: float
    width_s: float
    profile: Trace  # of its base peak
    spectrum: Floats  # dense; heights at the apex
    masses: Ints  # its best ions, the quantifier first
    signal_to_noise: float


def least_absolute_profile(signal: Floats, shares: Floats) -> Floats:
    """In each scan, the multiple of `shares[ion]` with the least absolute deviation from `signal[ion, scan]`.

    That is a weighted median. Deviations are scaled by the square root of the share, so that the
    base peak does not decide alone.
    """
    quotients = signal / shares[:, None]
    order = np.argsort(quotients, axis=0)
    passed = np.cumsum(np.sqrt(shares)[order], axis=0)
    middle = (passed < passed[-1] / 2).sum(axis=0)
    return np.asarray(
        np.take_along_axis(quotients, order, axis=0)[middle, np.arange(signal.shape[1])]
    )


def pure_spectrum(signal: Floats, profile: Floats) -> tuple[Floats, Floats]:
    """Each mass's height and its correlation with the profile.

    A trace is parted into what runs along the profile and what is orthogonal to it. Where the
    orthogonal part is large another compound is on that mass, and since that only adds signal,
    the height is capped by the trace's lowest quotient over the top of the peak.
    """
    shape = profile / profile.max()
    x = np.linspace(-1, 1, len(shape))
    level = shape - shape.mean()
    level -= x * (level @ x) / (x @ x)
    centred = signal - signal.mean(axis=1, keepdims=True)
    centred -= np.outer(centred @ x / (x @ x), x)
    along = centred @ level / (level @ level + 1e-12)
    likeness = along * np.linalg.norm(level) / (np.linalg.norm(centred, axis=1) + 1e-9)
    top = shape > 0.4
    cap = (signal[:, top] / shape[top]).min(axis=1)
    heights = np.where(likeness > 0.95, along, np.minimum(along, cap) * (likeness > 0.5))
    # A mass that a neighbour swamps on one flank may still follow the profile on the other.
    apex = int(shape.argmax())
    for flank in (slice(apex + 1), slice(apex, None)):
        rise = shape[flank] - shape[flank].mean()
        if len(rise) >= _FLANK_SCANS:
            part = signal[:, flank] - signal[:, flank].mean(axis=1, keepdims=True)
            slope = part @ rise / (rise @ rise + 1e-12)
            follows = slope * np.linalg.norm(rise) > 0.99 * np.linalg.norm(part, axis=1)
            heights = np.where(follows & (likeness <= 0.95), np.minimum(slope, cap), heights)
    return heights.clip(0), likeness


def resolve(matrix: ScanMatrix, reference: Floats, scan: int) -> Component | None:
    """The peak near `scan` of a compound with this dense spectrum; None if it has no maximum there."""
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
    if (
        not left < top < right
        or right - left < 3
        or min(profile[left], profile[right]) > 0.5 * profile[top]
    ):
        return None
    scans = slice(first + left, first + right + 1)
    profile, time_s = profile[left : right + 1].astype(float), matrix.time_s[scans]
    spectrum, likeness = pure_spectrum(matrix.clean[:, scans], profile)
    clarity = spectrum / matrix.noise[:, first + top]
    spectrum *= clarity > 1
    if np.count_nonzero(spectrum) < 2:
        return None
    # To quantify on: strong, true to the profile, and not one of the ions that all TMS compounds have.
    merit = np.sqrt(spectrum) * likeness.clip(0) ** 20 * (reference > 0)
    merit[[mass for mass in (73, 74, 75, 147) if mass < len(merit)]] *= 0.05
    masses = np.argsort(-merit)[: min(4, np.count_nonzero(merit))]
    if not len(masses):
        return None
    # Ions that a neighbour shares lift the profile's feet; the compound cannot exceed its own quantifier.
    ceiling = (matrix.clean[masses[0], scans] + matrix.noise[masses[0], first + top]) / spectrum[
        masses[0]
    ]
    profile = np.minimum(profile / profile.max(), ceiling)
    # A moving minimum runs under the noise, and leaves the peak on a pedestal.
    pedestal = min(
        profile[0], profile[-1], 3 * matrix.noise[masses[0], first + top] / spectrum[masses[0]]
    )
    profile = (profile - pedestal).clip(0)
    high = profile > 0.8 * profile.max()
    rt_s = float(np.average(time_s[high], weights=profile[high] - 0.8 * profile.max()))
    width_s = float(profile.sum() / profile.max() * matrix.interval_s)
    return Component(
        rt_s,
        width_s,
        Trace(time_s.copy(), (profile / profile.max())[None].astype(np.float32)),
        (spectrum * profile.max()).astype(np.float32),
        masses,
        float(np.sort(clarity * (reference > 0))[-3:].min()),
    )


def _descent(side: Floats) -> int:
    """Scans from the apex to the valley, or to 1 % of the height."""
    lowest = np.minimum.accumulate(side)
    ends = np.flatnonzero((side - lowest > 0.03 * side[0]) | (side < 0.01 * side[0]))
    return int(side[: ends[0] + 1 if len(ends) else None].argmin())
