"""How alike two full spectra are. Spectra are dense: one value a nominal mass, along the last axis."""

import numpy as np

from simat_gui.core.support.arrays import Floats


def weighted_unit(spectra: Floats) -> Floats:
    """Spectra of unit length, with Stein and Scott's weights: square roots, and heavy ions favoured."""
    weighted = np.sqrt(spectra) * np.arange(spectra.shape[-1], dtype=np.float32) ** 0.7
    return np.asarray(weighted / (np.linalg.norm(weighted, axis=-1, keepdims=True) + 1e-12))


def dot_product(seen: Floats, reference: Floats) -> float:
    return float(weighted_unit(seen) @ weighted_unit(reference))


def stein_scott(seen: Floats, reference: Floats) -> float:
    """Stein and Scott's composite: the dot product, and the ratios of neighbouring peaks."""
    present = seen > 0.005 * seen.max()
    both = present & (reference > 0)
    steps = np.abs(np.diff(np.log(seen[both] / reference[both])))
    ratios = float(np.exp(-0.5 * steps).mean()) if len(steps) else 0.0
    return float(
        (present.sum() * dot_product(seen, reference) + both.sum() * ratios)
        / max(present.sum() + both.sum(), 1)
    )


def weighted_pearson(seen: Floats, references: Floats) -> Floats:
    """Tsugawa's degree of coincidence.

    The paper's weight from m/z 200 on is misprinted; this one rises with the mass.
    """
    mass = np.arange(seen.shape[-1])
    a, b = (np.sqrt(x) * np.where(mass < 200, 1, mass / 100) for x in (seen, references))
    a, b = (x - x.mean(axis=-1, keepdims=True) for x in (a, b))
    return np.asarray(b @ a / (np.linalg.norm(a) * np.linalg.norm(b, axis=-1) + 1e-12))


def targetsearch_score(seen: Floats, reference: Floats) -> float:
    """1 - sum|a - b| / sum(a + b), each scaled to its base peak. TargetSearch reports 1000 times this."""
    if not (seen.any() and reference.any()):
        return 0.0
    a, b = seen / seen.max(), reference / reference.max()
    return float(1 - np.abs(a - b).sum() / (a + b).sum())
