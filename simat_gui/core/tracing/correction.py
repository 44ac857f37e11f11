"""Correct an isotopologue pattern for natural abundance and for the tracer's purity."""

from collections.abc import Sequence
from functools import cache, reduce

import numpy as np

from simat_gui.core.model.method.settings import TRACERS, TracingSettings
from simat_gui.core.model.results.peak import Label
from simat_gui.core.support.arrays import Floats
from simat_gui.core.tracing.formulas import atoms


def _natural(element: str) -> Floats:
    """The element's natural isotope abundances, by mass from the lightest."""
    from molmass import ELEMENTS

    isotopes = ELEMENTS[element].isotopes
    return np.bincount(
        [m - min(isotopes) for m in isotopes], [i.abundance for i in isotopes.values()]
    ).astype(float)


@cache
def patterns(formula: str, tracer: str, labelled: int, purity: float) -> Floats:
    """[mass from M+0, j]: the whole pattern of the fragment that has j atoms from the tracer."""
    element, step = TRACERS[tracer]
    heavy = np.zeros(len(_natural(element)))
    heavy[[0, step]] = 1 - purity, purity
    others = dict(atoms(formula)) | {element: atoms(formula)[element] - labelled}
    rest = reduce(
        np.convolve, (_natural(e) for e, n in others.items() for _ in range(n)), np.ones(1)
    )
    return np.column_stack([
        reduce(np.convolve, [heavy] * j + [_natural(element)] * (labelled - j), rest)
        for j in range(labelled + 1)
    ])  # fmt: skip


def corrected(
    areas: Sequence[float], formula: str, tracer: str, purity: float = 1.0
) -> Label | None:
    """From the areas of M+0 to M+n, by non-negative least squares. None if there is no signal."""
    from scipy.optimize import nnls  # slow to import

    labelled, step, measured = len(areas) - 1, TRACERS[tracer][1], np.array(areas, float)
    if not (scale := float(measured.sum())) > 0:
        return None
    matrix = patterns(formula, tracer, labelled, purity)[: step * labelled + 1 : step]
    amounts = nnls(matrix, measured / scale)[0]
    fractions = amounts / amounts.sum()
    return Label(
        tuple(fractions.tolist()),
        float(np.arange(labelled + 1) @ fractions / labelled),
        float(amounts.sum() * scale),
        float(np.abs(measured / scale - matrix @ amounts).sum()),
    )


def natural_areas(label: Label, formula: str, tracing: TracingSettings, count: int) -> Floats:
    """The areas that natural isotopes alone put on the first `count` isotopologues above M+n."""
    labelled, step = len(label.fractions) - 1, TRACERS[tracing.tracer][1]
    pattern = patterns(formula, tracing.tracer, labelled, tracing.purity) @ label.fractions
    heavier = np.concatenate([pattern[step * (labelled + 1) :: step], np.zeros(count)])
    return np.asarray(label.total_area * heavier[:count])
