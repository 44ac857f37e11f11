"""SIMAT's similarity scores (Eq. 2 to 10), and the blend that its R package reports.

Spectra lie along the last axis. An ion that is zero in both spectra has no effect.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from simat_gui.core.support.arrays import Floats

_MASS_POWER, _INTENSITY_POWER = 3.0, 0.6  # Stein and Scott's weights


def _quotient(above: ArrayLike, below: ArrayLike) -> Floats:
    """Zero where there is nothing to divide by."""
    return np.asarray(np.divide(above, np.where(below, below, np.inf)))


def cosine(a: ArrayLike, b: ArrayLike) -> Floats:
    return _quotient(np.vecdot(a, b), np.sqrt(np.vecdot(a, a) * np.vecdot(b, b)))


def weighted_cosine(mz: ArrayLike, a: ArrayLike, b: ArrayLike) -> Floats:
    """Eq. 3."""
    weight = np.power(mz, _MASS_POWER)
    return cosine(weight * np.power(a, _INTENSITY_POWER), weight * np.power(b, _INTENSITY_POWER))


def pairwise_ratio_score(a: ArrayLike, b: ArrayLike) -> Floats:
    """Eq. 6: over all pairs of shared ions, their ratio in one spectrum against the other."""
    quotients = _quotient(a, b)
    p, q = (quotients[..., ion] for ion in np.triu_indices(quotients.shape[-1], 1))
    pairs = _quotient(np.minimum(p, q), np.maximum(p, q))
    return _quotient(pairs.sum(axis=-1), np.count_nonzero(pairs, axis=-1))


def spectral_score(mz: ArrayLike, seen: ArrayLike, reference: ArrayLike) -> Floats:
    """Eq. 2: the two scores above, weighted by the ions seen and the ions shared."""
    present, shared = (np.count_nonzero(s, axis=-1) for s in (seen, np.multiply(seen, reference)))
    dot, ratios = weighted_cosine(mz, seen, reference), pairwise_ratio_score(seen, reference)
    return _quotient(present * dot + shared * ratios, present + shared)


def index_score(ri: float | None, reference_ri: float | None, delta_ri: float) -> float:
    """Eq. 10; 1 where either index is unknown."""
    return math.exp(-abs(ri - reference_ri) / delta_ri) if ri and reference_ri else 1.0


def r_package_score(seen: ArrayLike, reference: ArrayLike, by_index: ArrayLike = 1.0) -> Floats:
    blend = 0.2 * np.sqrt(cosine(seen, reference)) + 0.8 * pairwise_ratio_score(seen, reference)
    return np.asarray(np.cbrt(np.multiply(by_index, blend**2)))


def simat_scores(
    mz: ArrayLike,
    heights: ArrayLike,
    areas: ArrayLike,
    reference: ArrayLike,
    apex_weight: float,
    by_index: ArrayLike,
) -> Floats:
    """The fields of `Scores`, along the last axis."""
    apex, area = spectral_score(mz, heights, reference), spectral_score(mz, areas, reference)
    combined = apex_weight * apex + (1 - apex_weight) * area  # Eq. 9
    in_r = [r_package_score(seen, reference, by_index) for seen in (heights, areas)]
    blend = apex_weight * in_r[0] + (1 - apex_weight) * in_r[1]
    return np.stack([apex, area, combined, np.multiply(combined, by_index), blend], axis=-1)
