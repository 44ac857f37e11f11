"""Least squares of a few peaks of one shape on a straight baseline."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from simat_gui.core.peaks.measuring.integrate import Line
from simat_gui.core.peaks.shapes import UnitShape
from simat_gui.core.support.arrays import Floats

_MOST_ROUNDS = 5
_SETTLED = 0.06  # widths; after a step this small the next would change the area by under 0.5 %
_LONGEST_STEP = 0.35  # widths; the linear approximation fails beyond it
_STEADYING = 1e-3  # keeps two peaks that lie on each other from making the equations singular


class Component(Struct, gc=False):
    """One peak of a fit, in scans. `stiff` keeps its width, and `pinned` its time as well."""

    apex: float
    width: float
    narrowest: float
    widest: float
    stiff: bool = False
    pinned: bool = False
    height: float = 0.0


class Fit(Struct, frozen=True, gc=False):
    components: Sequence[Component]
    first: int  # scan
    baseline: Line
    curves: Floats  # [component, scan], of unit height
    residual: Floats

    def misfit(self, widths: float) -> float:
        """The residual's standard deviation, within so many widths of the first peak."""
        main = self.components[0]
        start = max(round(main.apex - widths * main.width) - self.first, 0)
        near = self.residual[
            start : max(round(main.apex + widths * main.width) - self.first + 1, 0)
        ]
        return math.sqrt(near.dot(near) / len(near)) if len(near) else math.inf


def fit_peaks(
    signal: Floats,
    first: int,
    last: int,
    shape: UnitShape,
    components: list[Component],
    baseline: Line | None = None,
) -> Fit | None:
    """Gauss-Newton on `signal[first : last + 1]`. None unless the first peak comes out positive.

    The baseline is fitted too, unless it is given. The `components` are changed in place.
    """
    values, count = signal[first : last + 1], len(components)
    free = [n for n, c in enumerate(components) if not c.pinned]
    elastic = [n for n in free if not components[n].stiff]
    used = [*range(count), *(count + n for n in free), *(2 * count + n for n in elastic)]
    if len(values) < len(used) + 3 or math.isnan(np.add.reduce(values)):
        return None
    scans = np.arange(len(values), dtype=float)
    design = np.empty((len(used) + (0 if baseline else 2), len(values)))
    if baseline:
        baseline = Line.through((first, baseline.at(first)), (last, baseline.at(last)))
        values = values - (baseline.level + baseline.slope * scans)
    else:
        design[-2], design[-1] = 1.0, scans
    peak_terms = np.arange(len(used))
    for _ in range(_MOST_ROUNDS):
        places = np.array([(c.apex - first, c.width) for c in components])
        curves = shape.with_slopes((scans - places[:, :1]) / places[:, 1:])
        design[: len(used)] = curves.reshape(3 * count, -1)[used]
        normal = design.dot(design.T)
        normal[peak_terms, peak_terms] += _STEADYING
        solution = np.linalg.solve(normal, design.dot(values))
        steps = solution.tolist()
        if steps[0] <= 0:
            return None
        if _move(components, steps, free, elastic) < _SETTLED:
            break
    baseline = baseline or Line(first, steps[-2], steps[-1])
    return Fit(components, first, baseline, curves[0], values - solution.dot(design))


def _move(
    components: list[Component], steps: list[float], free: list[int], elastic: list[int]
) -> float:
    """Take the solution's heights, times and widths. Returns the largest step, in widths."""
    count, largest = len(components), 0.0
    for component, height in zip(components, steps, strict=False):
        component.height = height
    for position, n in enumerate([*free, *elastic]):
        component = components[n]
        if component.height <= 0:
            continue
        step = min(max(steps[count + position] / component.height, -_LONGEST_STEP), _LONGEST_STEP)
        if position < len(free):
            component.apex += step * component.width
        else:
            wanted = component.width * (1 + step)
            width = min(max(wanted, component.narrowest), component.widest)
            component.stiff |= width != wanted
            step, component.width = width / component.width - 1, width
        largest = max(largest, abs(step) * min(component.height / components[0].height, 1.0))
    return largest
