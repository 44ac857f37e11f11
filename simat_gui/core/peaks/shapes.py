"""Peak shapes: exponentially modified Gaussians of unit height and unit width, from a table."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from simat_gui.core.model.arrays import Bools, Floats, Ints
from simat_gui.core.model.peak import Shape

_TAILING = (0.35, 0.5, 0.62, 0.74, 0.86, 1.0, 1.15, 1.35, 1.6, 1.9, 2.3, 2.8, 3.5, 4.5)
# Tau over sigma, from strongly fronting to strongly tailing.
TAILS = np.array([*(-tail for tail in reversed(_TAILING)), 0.0, *_TAILING])
GAUSSIAN = len(_TAILING)
FWHM_PER_SIGMA = 2.3548
_REACH, _STEPS = 10, 500  # widths either side of the apex, and table entries per width


@dataclass(frozen=True)
class _Table:
    curves: Floats  # [tail, position]
    area: Floats
    before: Floats  # widths from the apex back to 2 % of the height
    after: Floats


@cache
def _table() -> _Table:
    from scipy.special import log_ndtr  # kept out of the window's start-up

    fine = np.linspace(-8, 90, 20_001)
    position = np.linspace(-_REACH, _REACH, 2 * _REACH * _STEPS + 1)
    curves = []
    for tail in TAILS:
        rate = 1 / (abs(tail) or 1)
        log_height = log_ndtr(fine - rate) - rate * fine if tail else -0.5 * fine**2
        height = np.exp(log_height - log_height.max())
        top = int(height.argmax())
        rise = np.interp(0.5, height[:top], fine[:top])
        fall = np.interp(-0.5, -height[top:], fine[top:])
        sign = -1 if tail < 0 else 1
        curves.append(np.interp(fine[top] + sign * position * (fall - rise), fine, height))
    table = np.array(curves)
    above = table > 0.02
    before = -position[above.argmax(axis=1)]
    after = position[::-1][above[:, ::-1].argmax(axis=1)]
    return _Table(table, table.sum(axis=1) / _STEPS, before, after)


def profile(from_apex: Floats, tail: Ints | int, width: Floats | float = 1.0) -> Floats:
    """Height at each position; `tail` indexes TAILS, and broadcasts against the positions."""
    place = from_apex * (_STEPS / width)
    place += _REACH * _STEPS + 0.5
    entry = place.astype(np.intp)
    if isinstance(tail, int):
        return np.asarray(_table().curves[tail].take(entry, mode="clip"))
    last = 2 * _REACH * _STEPS
    entry.clip(0, last, out=entry)
    entry += tail * (last + 1)
    return np.asarray(_table().curves.ravel().take(entry))


def unit_area(tail: int) -> float:
    return float(_table().area[tail])


def extent(tail: int) -> tuple[float, float]:
    """How many widths before and after the apex the shape falls to 2 %."""
    return float(_table().before[tail]), float(_table().after[tail])


def shape_curve(shape: Shape, seconds_from_apex: Floats) -> Floats:
    return profile(seconds_from_apex / shape.width_s, int(np.abs(TAILS - shape.tail).argmin()))


def gaussian_score(
    time_s: Floats, net: Floats, apex_s: Floats, width_s: Floats, inside: Bools
) -> Floats:
    """SIMAT's quality score: the R squared of a Gaussian through `net[run, ion, scan]`, 0 to 1.

    Only the scans `inside[run, scan]` count.
    """
    sigmas = (time_s - apex_s[:, None]) * FWHM_PER_SIGMA / np.maximum(width_s, 1e-3)[:, None]
    curves = np.concatenate([np.exp(-0.5 * sigmas**2)[:, None], net], axis=1) * inside[:, None]
    curves -= curves.sum(axis=2, keepdims=True) * (inside / inside.sum(axis=1)[:, None])[:, None]
    spread = np.einsum("rin,rin->ri", curves, curves)
    shared = (curves[:, 1:] @ curves[:, 0, :, None])[..., 0]
    return np.asarray(np.maximum(shared, 0) ** 2 / (spread[:, 1:] * spread[:, :1] + 1e-12))
