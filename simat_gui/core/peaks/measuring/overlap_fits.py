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
    """A `stiff` peak keeps the reference's width.

    A peak `in_matrix` that touches no neighbour may find its own baseline on the matrix's humps.
    Any other keeps the trace's, since a free one would climb into its tail or its valley.
    """
    own = _component(overlap.trace, overlap.peak.centre, OWN_WIDENING, stiff)
    neighbours = _neighbours(overlap, own, overlap.peaks)
    touches = any(abs(other.apex - own.apex) < BASE_WIDTHS * own.width for other in neighbours)
    if in_matrix and not (touches or _is_one_of_a_pair(overlap)):
        fit = _fit(overlap, [copy(one) for one in (own, *neighbours)], None)
        if fit and not _sinks(fit, overlap.trace):
            return fit
    return _fit(overlap, [own, *neighbours], overlap.baseline)


def _is_one_of_a_pair(overlap: Overlap) -> bool:
    """Between two peaks of a size, as isomers are, the valley is their own feet and no hump."""
    peak, reach = overlap.peak, NEARBY_WIDTHS * overlap.trace.width
    return any(
        other.height > peak.height / 2 and abs(other.apex - peak.apex) < reach
        for other in overlap.peaks
        if other.left == overlap.bounds[1] or other.right == overlap.bounds[0]
    )


def fit_beside_a_stranger(overlap: Overlap, guide: Component) -> Fit | None:
    """The quantifier as a clean qualifier's peak plus a stranger, if that is what it is."""
    trace, (first, last) = overlap.trace, overlap.bounds
    own = replace(guide, pinned=True)
    # The stranger is first sought where the qualifier's shape leaves most of the quantifier over.
    net = trace.smoothed[first : last + 1] - trace.smoothed[first : last + 1].min()
    from_apex_s = trace.time_s[first : last + 1] - trace.seconds(own.apex)
    curve = overlap.shape.with_slopes(from_apex_s / (own.width * trace.interval_s))[0]
    rest = net - curve * net[min(max(round(own.apex) - first, 0), last - first)]
    stranger = _component(trace, first + float(rest.argmax()), _NEIGHBOUR_WIDENING)
    others = [other for other in overlap.peaks if other is not overlap.peak.shoulder_of]
    fit = _fit(overlap, [own, stranger, *_neighbours(overlap, own, others)], overlap.baseline)
    if fit is None:
        return None
    own, stranger, *_ = fit.components
    # A fainter one may be the target's own tail, which on the qualifier is lost in the noise.
    least = max(SMALL * own.height, CLEAR * trace.noise)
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
        own = _component(trace, apex, OWN_WIDENING, stiff=True)
        fit = fit_peaks(signal, *scans_around(trace, apex, BASE_WIDTHS), overlap.shape, [own])
        # A qualifier that is taller than the quantifier allows is a stranger's.
        if fit is None or (ratio and own.height > (1 + CONFIRMING) * ratio * peak.height):
            continue
        if (misfit := fit.misfit(BASE_WIDTHS) / own.height) < least_misfit:
            best, least_misfit = Guide(own, ratio), misfit
    return best


def scans_around(trace: Chromatogram, apex: float, widths: float) -> tuple[int, int]:
    reach = widths * trace.width + 1
    return max(round(apex - reach), 0), min(round(apex + reach), len(trace.level) - 1)


def _component(trace: Chromatogram, apex: float, widening: float, stiff: bool = False) -> Component:
    """Nothing makes a peak much narrower than the column does, so all have one lower limit."""
    narrowest = max(trace.width / OWN_WIDENING, FEWEST_SCANS_A_WIDTH)
    return Component(apex, trace.width, narrowest, widening * trace.width, stiff)


def _neighbours(overlap: Overlap, own: Component, peaks: list[Candidate]) -> list[Component]:
    """The peaks that reach into the fitted stretch: the largest on each side."""
    trace, peak = overlap.trace, overlap.peak
    near = [
        other
        for other in peaks
        if other is not peak and other.shoulder_of is None
        if abs(other.apex - own.apex) < BASE_WIDTHS * trace.width + other.width
        if other.height > RIPPLE * peak.height
    ]
    sides = ([o for o in near if (o.apex > own.apex) == later] for later in (False, True))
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
    own, *others = fit.components
    nearest = min((abs(other.apex - own.apex) for other in others), default=math.inf)
    return fit if abs(own.apex - apex) <= SAME_PEAK_WIDTHS * trace.width <= nearest else None


def _sinks(fit: Fit, trace: Chromatogram) -> bool:
    """Whether the fit has bought its shape with a baseline that is lower than all of the trace."""
    line, lowest = fit.baseline, max(float(trace.smoothed.min()) - trace.noise, 0.0)
    return min(line.level, line.level + line.slope * len(fit.residual)) < lowest
