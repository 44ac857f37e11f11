"""How strongly a set of fitted ion heights speaks for the target.

Heights are compared with two explanations. Under the target, each ion is its reference share
of one common level, give or take its fit error and the reference's own spread; now and then it
is higher, since interference adds signal and never removes it. Under chance, each ion is noise
or an unrelated peak of any size.
"""

from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.arrays import Floats

LIBRARY_SPREAD = 0.2  # of an ion's share, between a library and another instrument
_SIZES = 5.0  # unrelated peaks span this many natural logs
_EMPTY, _ASTRAY = 0.6, 0.02
_INTERFERED_QUANTIFIER, _INTERFERED_QUALIFIER = 0.05, 0.22  # quantifiers are chosen to be clean
_ROOT_TWO_PI = 2.5066


@dataclass(frozen=True)
class Reference:
    shares: Floats  # [ion]; NaN where it is not known
    spread: Floats  # [ion], relative

    @property
    def usable(self) -> "Reference":
        """With the quantifier as the yardstick if no ratio is known."""
        if np.isfinite(self.shares).sum() > 1:
            return self
        return Reference(np.where(np.arange(len(self.shares)) == 0, 1.0, np.nan), self.spread)


@dataclass(frozen=True)
class Evidence:
    log_odds: Floats
    level: Floats  # an ion of share 1 is this high
    certainty: Floats  # the level over its fit error


def weigh(height: Floats, error: Floats, reference: Reference) -> Evidence:
    """`height` and `error` are [ion, ...]; an infinite error means that the ion was not seen."""
    reference = reference.usable
    seen = np.isfinite(error)
    error = np.where(seen, error, 1e18).astype(np.float32)
    height = np.where(seen, height, 0).astype(np.float32)
    z = height / error
    # Densities are in units of each ion's error.
    any_peak = np.where(z > 0, 1, np.float32(0.2)) / (_SIZES * (np.abs(z) + 1))
    chance = _EMPTY * np.exp(-0.5 * np.minimum(z * z, 60)) / _ROOT_TWO_PI + (1 - _EMPTY) * any_peak
    known = np.isfinite(reference.shares)
    # An ion of unknown share can only confirm that it peaks at the same time.
    together = np.log(0.1 + 0.9 * any_peak * np.clip(z / 2, 0.2, 1) / chance)
    unknown_odds = 1.5 * (together * seen)[~known].sum(axis=0)

    column = (-1,) + (1,) * (height.ndim - 1)
    z, chance, seen = z[known], chance[known], seen[known]
    per_level = reference.shares[known].reshape(column).astype(np.float32) / error[known]
    spread = reference.spread[known].reshape(column).astype(np.float32)
    # Try the level that each ion implies, [trial, ion, ...], and settle it among those that agree.
    level = (np.maximum(z, 0.3) * seen / per_level)[:, None]
    expected = level * per_level
    variance = 1 + (spread * expected) ** 2
    agreement = 1 / (variance * (1 + (z - expected) ** 2 / (4 * variance)) ** 2) * seen
    weight = agreement * per_level
    level = np.maximum(
        (weight * z).sum(axis=1, keepdims=True)
        / ((weight * per_level).sum(1, keepdims=True) + 1e-30),
        0.05 * level,
    )
    expected = level * per_level
    variance = 1 + (spread * expected) ** 2
    excess = z - expected
    interfered = np.where(np.flatnonzero(known), _INTERFERED_QUALIFIER, _INTERFERED_QUANTIFIER)
    interfered = interfered.reshape(column).astype(np.float32)
    scatter = np.sqrt(variance)
    matching = (1 - interfered) * 0.39 / scatter * (1 + excess**2 / (9 * variance)) ** -5
    target = matching + interfered * (excess > 0) / (_SIZES * (np.abs(excess) + scatter))
    target += _ASTRAY * chance
    belongs = matching / target * seen
    freedom = 0.5 * np.log(1 + (expected**2 / variance * belongs).sum(axis=1))
    odds = (np.log(target / chance) * seen).sum(axis=1) - freedom + np.log(_ROOT_TWO_PI / _SIZES)
    odds = np.where(seen, odds, -50)
    best = odds.argmax(axis=0)[None]

    def chosen(values: Floats) -> Floats:
        return np.asarray(np.take_along_axis(values, best, axis=0)[0], dtype=float)

    certainty = np.sqrt((np.minimum(expected, np.maximum(z, 0)) ** 2 * belongs).sum(axis=1))
    level = np.where(seen, level[:, 0], 0)
    return Evidence(chosen(odds) + unknown_odds, chosen(level), chosen(certainty))


def time_odds(offset_s: Floats, scale_s: Floats | float, tails: float = 6) -> Floats:
    """Log prior of a time offset: Student's t, so that a far peak is unlikely but possible."""
    return np.asarray(-0.5 * (tails + 1) * np.log1p((offset_s / scale_s) ** 2 / tails))
