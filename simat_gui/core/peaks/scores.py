"""SIMAT's similarity scores (Eq. 2 to 10), and the blend that its R package reports."""

import math
from collections.abc import Sequence
from itertools import combinations

from simat_gui.core.model.peak import Scores

_MASS_POWER, _INTENSITY_POWER = 3.0, 0.6  # Stein and Scott's weights


def cosine(a: Sequence[float], b: Sequence[float]) -> float:
    norm = math.hypot(*a) * math.hypot(*b)
    return sum(x * y for x, y in zip(a, b, strict=True)) / norm if norm else 0.0


def weighted_cosine(mz: Sequence[float], a: Sequence[float], b: Sequence[float]) -> float:
    """Eq. 3."""

    def weighted(heights: Sequence[float]) -> list[float]:
        return [m**_MASS_POWER * h**_INTENSITY_POWER for m, h in zip(mz, heights, strict=True)]

    return cosine(weighted(a), weighted(b))


def pairwise_ratio_score(a: Sequence[float], b: Sequence[float]) -> float:
    """Eq. 6: over all pairs of shared ions, their ratio in one spectrum against the other."""
    quotients = [x / y for x, y in zip(a, b, strict=True) if x > 0 and y > 0]
    pairs = [min(p / q, q / p) for p, q in combinations(quotients, 2)]
    return sum(pairs) / len(pairs) if pairs else 0.0


def spectral_score(mz: Sequence[float], seen: Sequence[float], reference: Sequence[float]) -> float:
    """Eq. 2: the two scores above, weighted by the ions seen and the ions shared."""
    present = sum(height > 0 for height in seen)
    shared = sum(x > 0 and y > 0 for x, y in zip(seen, reference, strict=True))
    if not present:
        return 0.0
    dot, ratios = weighted_cosine(mz, seen, reference), pairwise_ratio_score(seen, reference)
    return (present * dot + shared * ratios) / (present + shared)


def index_score(ri: float | None, reference_ri: float | None, delta_ri: float) -> float:
    """Eq. 10; 1 where either index is unknown."""
    return math.exp(-abs(ri - reference_ri) / delta_ri) if ri and reference_ri else 1.0


def r_package_score(
    seen: Sequence[float], reference: Sequence[float], by_index: float = 1.0
) -> float:
    blend = 0.2 * math.sqrt(cosine(seen, reference)) + 0.8 * pairwise_ratio_score(seen, reference)
    return float((by_index * blend**2) ** (1 / 3))


def simat_scores(
    mz: Sequence[float],
    heights: Sequence[float],
    areas: Sequence[float],
    reference: Sequence[float],
    apex_weight: float,
    by_index: float,
) -> Scores:
    apex, area = spectral_score(mz, heights, reference), spectral_score(mz, areas, reference)
    combined = apex_weight * apex + (1 - apex_weight) * area  # Eq. 9
    in_r = [r_package_score(seen, reference, by_index) for seen in (heights, areas)]
    blend = apex_weight * in_r[0] + (1 - apex_weight) * in_r[1]
    return Scores(apex, area, combined, combined * by_index, blend)
