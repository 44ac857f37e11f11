"""The reference's shape, fitted with the peaks beside it or with a stranger on its flank."""

import math
from copy import copy

from msgspec import Struct
from msgspec.structs import replace

from simat_gui.core.peaks.conventions import (
    BASE_WIDTHS,
    CLEAR,
    NEARBY_WIDTHS,
    SAME_PEAK_WIDTHS,
    SMALL,
)
from simat_gui.core.peaks.measuring.chromatogram import FEWEST_SCANS_A_WIDTH, Chromatogram
from simat_gui.core.peaks.measuring.detect import RIPPLE, Candidate
from simat_gui.core.peaks.measuring.fit import Component, Fit, fit_peaks
from simat_gui.core.peaks.measuring.integrate import Line
from simat_gui.core.peaks.measuring.ions import CONFIRMING, SAME_RATIO, Ratios
from simat_gui.core.peaks.shapes import UnitShape

# How many times wider than the reference a fit may make a peak.
OWN_WIDENING = 1.25  # the target's width changes this much, either way, with its amount
_NEIGHBOUR_WIDENING = 3.0  # a neighbour may be overloaded, or be several compounds


class Overlap(Struct, frozen=True, gc=False):
    """A peak among the others nearby, with the bounds and baseline that the trace gave it."""

    trace: Chromatogram
    peak: Candidate
    peaks: list[Candidate]
    bounds: tuple[int, int]
    baseline: Line
    shape: UnitShape


class Guide(Struct, frozen=True, gc=False):
    """A qualifier that shows the target's true shape."""

    peak: Component
    ratio: float | None

    def agrees_with(self, height: float) -> bool:
        """Whether a quantifier of this height is in the expected ratio to it."""
        return abs(height * (self.ratio or 0.0) / self.peak.height - 1) < SAME_RATIO


def fit_with_neighbours(overlap: Overlap, stiff: bool, in_matrix: bool) -> Fit | None:
    """Fit the target together with its neighbours. A `stiff` peak keeps the reference's width.

    The baseline is fitted too for a peak `in_matrix` that touches no neighbour. Any other peak keeps
    the trace's baseline, since a fitted one would rise into its tail or its valley.
    """
    target = _component(overlap.trace, overlap.peak.centre, OWN_WIDENING, stiff)
    neighbours = _neighbours(overlap, target, overlap.peaks)
    touches = any(
        abs(other.apex - target.apex) < BASE_WIDTHS * target.width for other in neighbours
    )
    if in_matrix and not (touches or _is_one_of_a_pair(overlap)):
        fit = _fit(overlap, [copy(one) for one in (target, *neighbours)], None)
        if fit and not _sinks(fit, overlap.trace):
            return fit
    return _fit(overlap, [target, *neighbours], overlap.baseline)


def _is_one_of_a_pair(overlap: Overlap) -> bool:
    """Whether a peak of similar size adjoins it.

    The valley is then their overlap, not the matrix.
    """
    peak, reach = overlap.peak, NEARBY_WIDTHS * overlap.trace.width
    return any(
        other.height > peak.height / 2 and abs(other.apex - peak.apex) < reach
        for other in overlap.peaks
        if other.left == overlap.bounds[1] or other.right == overlap.bounds[0]
    )


def fit_beside_a_stranger(overlap: Overlap, guide: Component) -> Fit | None:
    """Fit the quantifier as a clean qualifier's peak plus a stranger.

    None if there is no stranger.
    """
    trace, (first, last) = overlap.trace, overlap.bounds
    target = replace(guide, pinned=True)
    # The stranger starts where the quantifier most exceeds the qualifier's shape.
    net = trace.smoothed[first : last + 1] - trace.smoothed[first : last + 1].min()
    from_apex_s = trace.time_s[first : last + 1] - trace.seconds(target.apex)
    curve = overlap.shape.with_slopes(from_apex_s / (target.width * trace.interval_s))[0]
    rest = net - curve * net[min(max(round(target.apex) - first, 0), last - first)]
    stranger = _component(trace, first + float(rest.argmax()), _NEIGHBOUR_WIDENING)
    others = [other for other in overlap.peaks if other is not overlap.peak.shoulder_of]
    fit = _fit(overlap, [target, stranger, *_neighbours(overlap, target, others)], overlap.baseline)
    if fit is None:
        return None
    target, stranger, *_ = fit.components
    # A fainter one may be the target's own tail, which on the qualifier is lost in the noise.
    least = max(SMALL * target.height, CLEAR * trace.noise)
    return fit if stranger.height >= least and first < stranger.apex < last else None


def clean_qualifier(overlap: Overlap, ratios: Ratios) -> Guide | None:
    """The peak of the qualifier that has most nearly the reference's shape, within the bounds."""
    trace, peak = overlap.trace, overlap.peak
    start, end = scans_around(trace, peak.apex, BASE_WIDTHS / 2)
    start, end = max(start, overlap.bounds[0]), min(end, overlap.bounds[1])
    best, least_misfit = None, SMALL
    for signal, ratio in zip(trace.signal[1:], ratios, strict=True):
        apex = start + int(signal[start : end + 1].argmax())
        if not start < apex < end:
            continue
        component = _component(trace, apex, OWN_WIDENING, stiff=True)
        fit = fit_peaks(signal, *scans_around(trace, apex, BASE_WIDTHS), overlap.shape, [component])
        # A qualifier that is taller than the quantifier allows is a stranger's.
        if fit is None or (ratio and component.height > (1 + CONFIRMING) * ratio * peak.height):
            continue
        if (misfit := fit.misfit(BASE_WIDTHS) / component.height) < least_misfit:
            best, least_misfit = Guide(component, ratio), misfit
    return best


def scans_around(trace: Chromatogram, apex: float, widths: float) -> tuple[int, int]:
    reach = widths * trace.width + 1
    return max(round(apex - reach), 0), min(round(apex + reach), len(trace.level) - 1)


def _component(trace: Chromatogram, apex: float, widening: float, stiff: bool = False) -> Component:
    """A peak to be fitted. All have the same least width, which the column sets."""
    narrowest = max(trace.width / OWN_WIDENING, FEWEST_SCANS_A_WIDTH)
    return Component(apex, trace.width, narrowest, widening * trace.width, stiff)


def _neighbours(overlap: Overlap, target: Component, peaks: list[Candidate]) -> list[Component]:
    """The peaks that reach into the fitted stretch: the largest on each side."""
    trace, peak = overlap.trace, overlap.peak
    near = [
        other
        for other in peaks
        if other is not peak and other.shoulder_of is None
        if abs(other.apex - target.apex) < BASE_WIDTHS * trace.width + other.width
        if other.height > RIPPLE * peak.height
    ]
    sides = ([o for o in near if (o.apex > target.apex) == later] for later in (False, True))
    largest = (max(side, key=lambda other: other.height) for side in sides if side)
    return [_component(trace, other.centre, _NEIGHBOUR_WIDENING) for other in largest]


def _fit(overlap: Overlap, components: list[Component], baseline: Line | None) -> Fit | None:
    """None if the first peak wanders off, or ends up on top of another."""
    trace, shape, apex = overlap.trace, overlap.shape, components[0].apex
    first, _ = scans_around(trace, apex, shape.lead + SAME_PEAK_WIDTHS)
    _, last = scans_around(trace, apex, shape.trail + SAME_PEAK_WIDTHS)
    for neighbour in components[1:]:  # a neighbour is known only if its top is in view
        start, end = scans_around(trace, neighbour.apex, BASE_WIDTHS / 2)
        first, last = min(first, start), max(last, end)
    fit = fit_peaks(trace.signal[0], first, last, shape, components, baseline)
    if fit is None:
        return None
    target, *others = fit.components
    nearest = min((abs(other.apex - target.apex) for other in others), default=math.inf)
    return fit if abs(target.apex - apex) <= SAME_PEAK_WIDTHS * trace.width <= nearest else None


def _sinks(fit: Fit, trace: Chromatogram) -> bool:
    """Whether the fitted baseline lies below the whole trace, which no true baseline does."""
    line, lowest = fit.baseline, max(float(trace.smoothed.min()) - trace.noise, 0.0)
    return min(line.level, line.level + line.slope * len(fit.residual)) < lowest
