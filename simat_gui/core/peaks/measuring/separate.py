"""Step 4: where overlap or noise spoils the trace's area, fit the reference's shape instead.

A fit is tried for two reasons: the quantifier has a shoulder that a qualifier lacks, or the trace's
area is uncertain. It is used only if it is less uncertain than the trace's area.
"""

import math

from msgspec import Struct
from msgspec.structs import replace

from simat_gui.core.model.results.peak import Shape
from simat_gui.core.model.runs.noise import DETECTION_LIMIT
from simat_gui.core.peaks.conventions import BASE_WIDTHS, FAINT, SMALL, STRONG
from simat_gui.core.peaks.measuring import ions
from simat_gui.core.peaks.measuring.chromatogram import Chromatogram
from simat_gui.core.peaks.measuring.detect import Candidate
from simat_gui.core.peaks.measuring.expectation import Expectation
from simat_gui.core.peaks.measuring.fit import Fit
from simat_gui.core.peaks.measuring.integrate import Integral, Line
from simat_gui.core.peaks.measuring.ions import Qualifiers
from simat_gui.core.peaks.measuring.overlap_fits import (
    OWN_WIDENING,
    Overlap,
    clean_qualifier,
    fit_beside_a_stranger,
    fit_with_neighbours,
    scans_around,
)
from simat_gui.core.peaks.shapes import UnitShape, unit_shape

GOOD_ENOUGH = 0.03  # relative, of an area: injections of one vial differ this much
MOST_DOUBT = 0.14  # of an area that needs no review: it is then within the usual 15 %


class Separated(Struct, frozen=True, gc=False):
    integral: Integral
    qualifiers: Qualifiers
    shoulder: bool = False  # the area holds a bulge that may be another compound


class _Doubt(Struct, frozen=True, gc=False):
    """What a peak's shape and surroundings say of the trace's area."""

    bulky: bool  # it has more area than its height accounts for, so it may hold a shoulder
    in_matrix: bool  # it is weak, and stands among other peaks
    hidden: float  # the share of its area that may belong to other compounds

    @property
    def tolerated(self) -> float:
        """The uncertainty that needs no fit.

        Outside a matrix, only a peak that needs review is fitted.
        """
        return GOOD_ENOUGH if self.in_matrix else MOST_DOUBT


def separate(
    trace: Chromatogram,
    peak: Candidate,
    peaks: list[Candidate],
    plain: Integral,
    qualifiers: Qualifiers,
    expected: Expectation,
) -> Separated:
    """The peak's area without its neighbours.

    `plain` is its area from the trace, and `peaks` are all those nearby.
    """
    by_trace, doubt = Separated(plain, qualifiers), _doubt_of(trace, peak, peaks, plain, expected)
    is_plain = not doubt.bulky and math.hypot(plain.doubt, doubt.hidden) <= doubt.tolerated
    if is_plain or is_clipped(trace, plain):
        return by_trace
    bounds = trace.scan(plain.start_s), trace.scan(plain.end_s)
    baseline = Line.through(*zip(bounds, plain.baseline, strict=True))
    overlap = Overlap(trace, peak, peaks, bounds, baseline, unit_shape(expected.reference.tail))
    # Ratios that only samples have shown may be changed by a label, and cannot part a peak.
    ratios = expected.usual_ratios if any(expected.stated_ratios) else expected.stated_ratios
    likeness = _likeness(overlap, ratios)
    parted = None
    if doubt.bulky and likeness < ions.ONE_SHAPE:
        parted = _without_a_shoulder(overlap, by_trace, likeness, ratios, expected.may_fit)
    elif doubt.bulky and _qualifier_shows_a_stranger(overlap, doubt, ratios):
        parted = replace(by_trace, shoulder=True)
    return parted or _fitted_if_in_doubt(overlap, by_trace, doubt, likeness, expected)


def _doubt_of(
    trace: Chromatogram,
    peak: Candidate,
    peaks: list[Candidate],
    plain: Integral,
    expected: Expectation,
) -> _Doubt:
    surplus, weak = _surplus(trace, plain, expected), plain.height < STRONG * trace.noise
    # Where nothing is recorded around a peak, what lies at its feet is its own tail.
    empty_baseline = min(plain.baseline) < DETECTION_LIMIT * trace.noise
    # Only expected ratios can show that a peak's feet are another compound's.
    may_be_foreign = weak and not empty_baseline and any(expected.stated_ratios)
    in_matrix = may_be_foreign and _stands_in_matrix(trace, peak, peaks, plain)
    may_be_overloaded = not weak and plain.height > 2 * expected.reference.height
    if in_matrix:
        hidden = abs(surplus)
    elif may_be_overloaded or (weak and empty_baseline):
        hidden = 0.0
    else:
        hidden = max(surplus, 0.0) / 2  # it is as likely to be the peak's own
    return _Doubt(surplus > SMALL or peak.shoulder_of is not None, in_matrix, hidden)


def _fitted_if_in_doubt(
    overlap: Overlap, by_trace: Separated, doubt: _Doubt, likeness: float, expected: Expectation
) -> Separated:
    plain, is_shoulder = by_trace.integral, overlap.peak.shoulder_of is not None
    # A shape that a qualifier shares is the compound's own, however odd.
    own_shape = likeness > (ions.SURELY_ONE_SHAPE if doubt.in_matrix else ions.ONE_SHAPE)
    total = 1.0 if is_shoulder else math.hypot(plain.doubt, 0.0 if own_shape else doubt.hidden)
    by_trace = replace(by_trace, integral=replace(plain, doubt=total))
    # Outside a matrix, an odd shape alone is a reason for review and not for a fit.
    needs_help = (total if doubt.in_matrix or is_shoulder else plain.doubt) > doubt.tolerated
    if not (needs_help and expected.may_fit):
        return by_trace
    stiff = plain.height < STRONG * overlap.trace.noise and expected.reference.runs > 0
    if (fit := fit_with_neighbours(overlap, stiff, doubt.in_matrix)) is None:
        return by_trace
    chosen = _less_doubtful(_fitted(overlap, fit, by_trace), by_trace)
    if expected.reference.source == "standards" and ions.confirming(
        chosen.qualifiers, expected.stated_ratios
    ):
        return chosen
    # Many shapes fit one overlap. So unless standards gave the shape, half of the uncertainty
    # stays.
    left = max(chosen.integral.doubt, plain.doubt / 2)
    return replace(chosen, integral=replace(chosen.integral, doubt=left))


def _qualifier_shows_a_stranger(overlap: Overlap, doubt: _Doubt, ratios: ions.Ratios) -> bool:
    """Whether a strong qualifier shows a stranger inside a peak that has much excess area."""
    if 2 * doubt.hidden < MOST_DOUBT:
        return False
    least_ratio = STRONG * overlap.trace.noise / overlap.peak.height
    pairs = zip(ions.qualifiers_over(overlap.trace, *overlap.bounds), ratios, strict=True)
    return any(
        found and ratio and ratio > least_ratio and found.likeness < ions.ONE_COMPOUND
        for found, ratio in pairs
    )


def _stands_in_matrix(
    trace: Chromatogram, peak: Candidate, peaks: list[Candidate], plain: Integral
) -> bool:
    """Whether the peak has its reference's width, and neighbours that could affect its area."""
    widening = plain.width_s / (trace.width * trace.interval_s)
    least = max(FAINT * trace.noise, SMALL * peak.height)
    has_company = any(other is not peak and other.height > least for other in peaks)
    return has_company and 1 / OWN_WIDENING < widening < OWN_WIDENING


def is_clipped(trace: Chromatogram, integral: Integral) -> bool:
    return integral.height + max(integral.baseline) >= trace.ceiling


def _surplus(trace: Chromatogram, plain: Integral, expected: Expectation) -> float:
    """The share of the area that a peak of this height and the reference's shape would not have."""
    reference = expected.reference
    shape_area = unit_shape(reference.tail).area * reference.area_over_shape
    return 1 - plain.height * shape_area * trace.width * trace.interval_s / plain.area


def _likeness(overlap: Overlap, ratios: ions.Ratios) -> float:
    """The best correlation of the quantifier with a qualifier of its own, from bound to bound."""
    if overlap.peak.shoulder_of:
        return 0.0
    qualifiers = ions.qualifiers_over(overlap.trace, *overlap.bounds)
    pairs = zip(qualifiers, ratios, strict=True)
    return max(
        (q.likeness for q, ratio in pairs if q and (not ratio or q.confirms(ratio))), default=0.0
    )


def _without_a_shoulder(
    overlap: Overlap, by_trace: Separated, likeness: float, ratios: ions.Ratios, may_fit: bool
) -> Separated | None:
    """The peak as a clean qualifier outlines it, or else marked as holding a shoulder.

    None if the qualifiers show no shoulder.
    """
    guide = clean_qualifier(overlap, ratios)
    if guide is None or (fit := fit_beside_a_stranger(overlap, guide.peak)) is None:
        return None
    parted = _fitted(overlap, fit, by_trace)
    # Only a known ratio can show that it is the quantifier that has too much.
    if may_fit and guide.agrees_with(fit.components[0].height):
        return parted
    matters = parted.integral.area < (1 - MOST_DOUBT) * by_trace.integral.area
    if overlap.peak.shoulder_of or (matters and (guide.ratio or likeness < ions.ONE_COMPOUND)):
        return replace(by_trace, shoulder=True)
    return None


def _less_doubtful(fitted: Separated, by_trace: Separated) -> Separated:
    """The less uncertain of the two.

    If they agree, the trace's area is kept, as anyone can check it.
    """
    plain, fit = by_trace.integral, fitted.integral
    if fit.doubt >= plain.doubt:
        return by_trace
    if abs(fit.area / plain.area - 1) < GOOD_ENOUGH:
        return Separated(replace(plain, doubt=fit.doubt), fitted.qualifiers)
    return fitted


def _fitted(overlap: Overlap, fit: Fit, by_trace: Separated) -> Separated:
    """The fit's first peak, with the qualifiers' ratios once its neighbours are taken off."""
    trace, shape, target = overlap.trace, overlap.shape, fit.components[0]
    qualifiers = by_trace.qualifiers
    if len(fit.components) > 1 and qualifiers:
        start, end = scans_around(trace, target.apex, BASE_WIDTHS / 2)
        start, end = max(start, fit.first), min(end, fit.first + len(fit.residual) - 1)
        beside = fit.curves[1:, start - fit.first : end - fit.first + 1]
        qualifiers = ions.qualifiers_over(trace, start, end, beside)
    return Separated(_fitted_integral(trace, fit, shape, by_trace.integral.cut), qualifiers)


def _fitted_integral(trace: Chromatogram, fit: Fit, shape: UnitShape, cut: float) -> Integral:
    target = fit.components[0]
    first = max(target.apex - shape.before * target.width, 0.0)
    last = min(target.apex + shape.after * target.width, len(trace.level) - 1.0)
    width_s, top = target.width * trace.interval_s, round(target.apex)
    tallest = max(trace.signal[0, max(top - 1, 0) : top + 2].tolist(), default=0.0)
    baseline = fit.baseline.at(first), fit.baseline.at(last)
    misfit = max(fit.misfit(BASE_WIDTHS), trace.noise / 2)
    sag = SMALL * (baseline[1] - baseline[0])  # of a neighbour's flank, under a straight line
    return Integral(
        "fit",
        trace.seconds(target.apex),
        trace.seconds(first),
        trace.seconds(last),
        baseline,
        area=target.height * width_s * shape.area,
        height=max(min(target.height, tallest - fit.baseline.at(target.apex)), 0.0),
        width_s=width_s,
        doubt=math.hypot(misfit, sag) / target.height,
        cut=cut,
        shape=Shape(width_s, shape.tail),
    )
