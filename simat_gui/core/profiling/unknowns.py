"""Tell the unknown peaks that are compounds from noise, column bleed and tails."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from simat_gui.core.profiling.deconvolution import Component
from simat_gui.core.profiling.scan_matrix import ScanMatrix
from simat_gui.core.profiling.similarity import dot_product

_BASELINE_S = 15.0  # either side of a peak; a quarter of so long a stretch is baseline
_JUDGED_IONS, _FEWEST_IONS = 25, 3
_ALIKE, _TAIL_WIDTHS = 0.9, 5
_VALLEY = 0.8  # of the smaller peak: a trace that stays above it has one peak, not two
_SILOXANE_MZ = 207, 221, 267, 281, 325, 341, 355, 401, 415, 429, 503  # of septa and columns
_SILYL_MZ = 73, 74, 75, 147, 148, 149  # siloxanes share these with every silylated compound


def credible(components: Sequence[Component], matrix: ScanMatrix) -> list[Component]:
    """The components without bleed and tails, each with a stricter signal to noise."""
    return [
        replace(one, signal_to_noise=min(one.signal_to_noise, _held_over_noise(one, matrix)))
        for one in components
        if not _is_bleed(one) and not any(_is_tail(one, other, matrix) for other in components)
    ]


def _scan(component: Component, matrix: ScanMatrix) -> int:
    return int(np.abs(matrix.time_s - component.rt_s).argmin())


def _held_over_noise(component: Component, matrix: ScanMatrix) -> float:
    """The S/N that the third clearest ion keeps up for three scans, above its raw baseline.

    The cleaned traces stand on the lowest points of the noise, which makes every rise look taller.
    """
    ions, scan = np.argsort(-component.spectrum)[:_JUDGED_IONS], _scan(component, matrix)
    reach = matrix.scans_in(_BASELINE_S)
    baseline = np.quantile(matrix.raw[ions, max(scan - reach, 0) : scan + reach], 0.25, axis=1)
    held = matrix.raw[ions, max(scan - 1, 0) : scan + 2].min(axis=1) - baseline
    over_noise = np.minimum(held, component.spectrum[ions]) / matrix.noise[ions, scan]
    return float(np.sort(over_noise)[-_FEWEST_IONS:].min())


def _is_bleed(component: Component) -> bool:
    """Whether siloxane ions make up most of the spectrum, apart from the common silyl ions."""
    masses = np.arange(len(component.spectrum))
    telling = np.where(np.isin(masses, _SILYL_MZ), 0, component.spectrum)
    with_isotopes = np.isin(masses, np.add.outer(_SILOXANE_MZ, (0, 1, 2)))
    return telling.argmax() in _SILOXANE_MZ and bool(
        telling[with_isotopes].sum() > telling.sum() / 2
    )


def _is_tail(component: Component, taller: Component, matrix: ScanMatrix) -> bool:
    """Whether it has a taller peak's spectrum, with no valley between the two."""
    if abs(component.rt_s - taller.rt_s) > _TAIL_WIDTHS * taller.width_s:
        return False
    if component.spectrum.max() >= taller.spectrum.max():
        return False
    if dot_product(component.spectrum, taller.spectrum) < _ALIKE:
        return False
    trace, scan = matrix.clean[component.spectrum.argmax()], _scan(component, matrix)
    first, last = sorted((scan, _scan(taller, matrix)))
    return bool(trace[first : last + 1].min() > _VALLEY * trace[scan])
