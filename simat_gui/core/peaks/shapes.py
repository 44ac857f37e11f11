"""Peak shapes: exponentially modified Gaussians (EMG) of unit height and unit width."""

import math
from bisect import bisect_left
from functools import cache

import numpy as np

from simat_gui.core.model.results.peak import Shape
from simat_gui.core.support.arrays import Floats, vertex_offset

FWHM_PER_SIGMA = 2.3548
# The shapes that are tabulated. They differ from one to the next by a few per cent of the height.
_TAILING = (0.35, 0.5, 0.62, 0.74, 0.86, 1.0, 1.15, 1.35, 1.6, 1.9, 2.3, 2.8, 3.5, 4.5)
# Tau over sigma, from strongly fronting to strongly tailing.
TAILS = (*(-tail for tail in reversed(_TAILING)), 0.0, *_TAILING)
FOOT = 0.1  # of the height: where a peak's asymmetry is read, as the pharmacopoeias do
_REACH = 10  # of a table, in widths either side of the apex
_STEPS = 500  # of a table, per width
_POSITIONS = np.linspace(-_REACH, _REACH, 2 * _REACH * _STEPS + 1)
_SIGMAS = np.linspace(-8, 60, 3401)  # far enough for the longest tail to die away
VISIBLE = 0.02  # of the height: where a peak is seen to begin and end


class UnitShape:
    """A table of one shape. Positions are in widths at half height, from the apex."""

    def __init__(self, tail: float) -> None:
        self.tail = tail
        height = _unit_curve(tail)
        slope = np.gradient(height, _POSITIONS)
        # The curve, and how it changes as the peak moves later and as it widens.
        self._table = np.array([height, -slope, -slope * _POSITIONS])
        self.area = float(height.sum()) / _STEPS
        self.before, self.after = _extent(height, VISIBLE)
        self.lead, self.trail = _extent(height, FOOT)

    def with_slopes(self, positions: Floats) -> Floats:
        """[3, ...]: the height, and its change with the apex's time and with the width."""
        entries = (positions * _STEPS + (_REACH * _STEPS + 0.5)).astype(np.intp)
        return self._table.take(entries, axis=1, mode="clip")


def _unit_curve(tail: float) -> Floats:
    height = np.exp(-0.5 * _SIGMAS**2)
    if tail:
        # A Gaussian smeared by an exponential decay, as a running integral.
        growth = np.exp(_SIGMAS / abs(tail))
        height = (np.cumsum(height * growth) - 0.5 * height * growth) / growth
    height /= height.max()
    top = int(height.argmax())
    rise = np.interp(0.5, height[:top], _SIGMAS[:top])
    fall = np.interp(-0.5, -height[top:], _SIGMAS[top:])
    apex = _SIGMAS[top] + (_SIGMAS[1] - _SIGMAS[0]) * vertex_offset(*height[top - 1 : top + 2])
    sigmas = apex + math.copysign(fall - rise, tail) * _POSITIONS
    return np.asarray(np.interp(sigmas, _SIGMAS, height))


def _extent(height: Floats, share: float) -> tuple[float, float]:
    above = _POSITIONS[height > share]
    return -float(above[0]), float(above[-1])


@cache
def _tabulated(tail: float) -> UnitShape:
    return UnitShape(tail)


def unit_shape(tail: float) -> UnitShape:
    """The nearest of `TAILS`."""
    at = min(max(bisect_left(TAILS, tail), 1), len(TAILS) - 1)
    return _tabulated(min(TAILS[at - 1 : at + 1], key=lambda known: abs(known - tail)))


def tail_of(lead: float, trail: float) -> float:
    """The tail of the shape whose feet lie before and after its apex in this proportion."""
    shapes = [_tabulated(tail) for tail in (0.0, *_TAILING)]
    asymmetry = max(lead, trail) / min(lead, trail)
    nearest = min(shapes, key=lambda shape: abs(shape.trail / shape.lead - asymmetry))
    return nearest.tail if trail >= lead else -nearest.tail + 0.0


def shape_curve(shape: Shape, seconds_from_apex: Floats) -> Floats:
    return np.asarray(unit_shape(shape.tail).with_slopes(seconds_from_apex / shape.width_s)[0])


def gaussian_score(time_s: Floats, signal: Floats, apex_s: float, width_s: float) -> list[float]:
    """SIMAT's quality score: the R squared of a Gaussian through each `signal[ion]`, 0 to 1."""
    sigmas = (time_s - apex_s) * (FWHM_PER_SIGMA / width_s)
    curves = np.concatenate([np.exp(-0.5 * sigmas * sigmas)[None], signal])
    curves -= np.add.reduce(curves, axis=1, keepdims=True) / len(time_s)
    products = (curves @ curves.T).tolist()
    return [
        max(row[0], 0.0) ** 2 / (row[ion] * products[0][0] or 1.0)
        for ion, row in enumerate(products[1:], 1)
    ]
