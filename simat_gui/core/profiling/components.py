"""Peaks found without a library: ions that reach their apex together."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from simat_gui.core.profiling.deconvolution import Component, resolve
from simat_gui.core.profiling.pure_spectra import Extraction
from simat_gui.core.profiling.scan_matrix import ScanMatrix

_FEWEST_IONS = 5
_STEP_S = 0.05


def detect_components(matrix: ScanMatrix, extract: Extraction) -> list[Component]:
    """Find the times at which many ions peak together, and deconvolve a component at each."""
    apexes = matrix.apexes()
    if not len(apexes.time_s):
        return []
    together_s = max(0.6 * matrix.interval_s, 0.2 * matrix.width_s)
    step = ((apexes.time_s - apexes.time_s[0]) / _STEP_S).astype(int) + 1
    votes = np.bincount(step, np.log1p(apexes.height), minlength=step[-1] + 3)
    votes = gaussian_filter1d(votes, 0.7 * together_s / _STEP_S, mode="constant")
    tops = np.flatnonzero((votes[1:-1] > votes[:-2]) & (votes[1:-1] >= votes[2:])) + 1
    found: list[Component] = []
    for top in tops[np.argsort(-votes[tops], kind="stable")]:
        at_s = apexes.time_s[0] + (top - 0.5) * _STEP_S
        first, stop = np.searchsorted(
            apexes.time_s, [at_s - 1.5 * together_s, at_s + 1.5 * together_s]
        )
        if stop - first >= _FEWEST_IONS:
            sketch = np.zeros(len(matrix.raw), np.float32)  # a first guess at its spectrum
            sketch[apexes.mass[first:stop]] = apexes.height[first:stop]
            scan = int(np.abs(matrix.time_s - at_s).argmin())
            component = resolve(matrix, sketch, scan, extract)
            if component is not None and not any(is_same_peak(component, other) for other in found):
                found.append(component)
    return sorted(found, key=lambda component: component.rt_s)


def is_same_peak(a: Component, b: Component) -> bool:
    """Whether two components' apexes are too close to tell them apart."""
    return abs(a.rt_s - b.rt_s) < 0.3 * max(a.width_s, b.width_s)
