"""A smooth curve through the retention shifts of many compounds.

This serves the purpose of Tsugawa's pseudo-internal standards and of Baitmet's automatic curve
correction.
"""

import numpy as np

from simat_gui.core.support.arrays import Floats, known_median

_NEIGHBOURHOOD_S = 120.0


def robust_curve(x: Floats, y: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """A smooth curve through the shifts `y[..., x]`, and its uncertainty.

    It is a straight line that ignores outliers, bent where neighbouring compounds agree.
    """
    used = weight > 0
    count = used.sum(axis=-1, keepdims=True)

    def median(values: Floats) -> Floats:
        return known_median(np.where(used, values, np.nan), -1)[..., None]

    span = np.where(used, x, -np.inf).max(-1) - np.where(used, x, np.inf).min(-1)
    scaled = (x - (used @ x)[..., None] / count) / (span[..., None] + 60)
    design = np.stack([np.ones_like(scaled), scaled], axis=-1)
    line = median(y)
    for _ in range(4):
        scatter = np.maximum(1.5 * median(np.abs(y - line)), 0.05)
        trust = weight / (1 + ((y - line) / (2.5 * scatter)) ** 2)
        weighted = (design * trust[..., None]).swapaxes(-1, -2)
        normal = weighted @ design + np.diag([1e-9, 0.02])
        line = (design @ np.linalg.solve(normal, weighted @ y[..., None]))[..., 0]
    near = np.exp(-0.5 * ((x[:, None] - x) / _NEIGHBOURHOOD_S) ** 2)
    bend = (trust * (y - line)) @ near / (trust @ near + 1.0)
    return line + bend, (scatter / np.sqrt(np.minimum(count, 8)))[..., 0]
