"""How the qualifiers rise and fall with the quantifier. No shape of the peak is assumed."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from msgspec import Struct

from simat_gui.core.model.runs.noise import DETECTION_LIMIT
from simat_gui.core.peaks.conventions import BASE_WIDTHS, FEWEST_SCANS
from simat_gui.core.peaks.measuring.chromatogram import Chromatogram
from simat_gui.core.peaks.measuring.detect import Candidate
from simat_gui.core.peaks.measuring.integrate import Line, lower_tangent
from simat_gui.core.support.arrays import Floats

Ratios = Sequence[float | None]  # of each qualifier to the quantifier; None where it is not known

# Correlations of a qualifier's trace with the quantifier's.
ONE_COMPOUND = 0.9  # isotopologues elute a little apart, but keep above it
ONE_SHAPE = 0.98  # a shoulder of a fifth of the area takes it under this
SURELY_ONE_SHAPE = 0.998  # and one of a twentieth under this

# Relative differences between two values of an ion ratio.
SAME_RATIO = 0.2  # between two peaks on one instrument, or a library and an instrument
CONFIRMING = 0.35  # the usual tolerance of 30 %, and the error of a ratio
MISSING = 0.3  # of the expected ratio: neither amount nor tuning makes a true ion this low

# What the quantifier leaves unexplained is partly noise, which averages out, and partly other
# peaks, which do not. This share of it is taken as the error of the ratio.
_ERROR_OF_MISFIT = 0.45
_ERRORS_TO_BE_LOW = 2.0  # so that chance makes a ratio too low in one peak of forty
_FREEDOM = 4  # of Student's t: ratios stray further than a Gaussian allows

# The odds for the target, from one qualifier that does not match an expected ratio.
_ODDS_OF_INTERFERENCE = 0.3  # it is too high, which is common
_ODDS_OF_LOSS = 0.02  # it is too low, which nothing should cause
_ODDS_OF_COELUTION = 3.0  # there is no ratio to expect, but it peaks at the same time

_NEGLIGIBLE = 1e-4  # sum of squares of a neighbour of unit height that is out of reach


class Qualifier(Struct, frozen=True, gc=False):
    """A qualifier's trace as a multiple of the quantifier's, over a straight baseline."""

    ratio: float
    error: float
    likeness: float  # the correlation of the two traces: 1 if they have one shape
    clipped: bool  # either ion is clipped, so that the ratio says nothing
    # The highest that the ratio can be. A large peak nearby can hide a qualifier from the
    # comparison, and then the limit comes from the raw trace.
    most: float

    @property
    def visible(self) -> bool:
        return self.ratio > DETECTION_LIMIT * self.error

    @property
    def same_shape(self) -> bool:
        return self.likeness > ONE_SHAPE

    def confirms(self, expected: float) -> bool:
        return self.visible and abs(self.ratio / expected - 1) < CONFIRMING

    def missing(self, expected: float) -> bool:
        """Whether an ion that should be clearly visible is not there."""
        return not (self.visible or self.clipped) and self.most < MISSING * expected


Qualifiers = list[Qualifier | None]  # None for one that was not monitored there


@lru_cache(maxsize=1024)
def _straight_lines(scans: int) -> Floats:
    """[scan, 2]: a level and a slope, each of unit length."""
    lines = np.column_stack([np.ones(scans), np.arange(scans) - (scans - 1) / 2])
    return np.asarray(lines / np.linalg.norm(lines, axis=0))


def qualifiers_at(trace: Chromatogram, peak: Candidate) -> Qualifiers:
    """Compare the qualifiers with the quantifier, over one width either side of the apex."""
    reach = max(round(trace.width), round(peak.width / 2) + 1, FEWEST_SCANS // 2)
    first, last = max(peak.apex - reach, 0), peak.apex + reach
    found = qualifiers_over(trace, first, last)
    if found and not any(found):  # their segment may begin or end on the peak
        is_monitored = np.isfinite(trace.signal[1:, first : last + 1]).any(axis=0)
        monitored = first + np.flatnonzero(is_monitored)
        if len(monitored) >= FEWEST_SCANS and monitored[0] < peak.apex < monitored[-1]:
            return qualifiers_over(trace, int(monitored[0]), int(monitored[-1]))
    return found


def qualifiers_over(
    trace: Chromatogram, first: int, last: int, neighbours: Floats | None = None
) -> Qualifiers:
    """`neighbours[peak, scan]` are the shapes of other peaks, which are taken off every ion."""
    signal = trace.signal[:, first : last + 1]
    if len(signal) == 1:
        return []
    scans, lines = signal.shape[1], _straight_lines(signal.shape[1])
    trends = signal.dot(lines)
    net, slopes = signal - trends.dot(lines.T), trends[:, 1].tolist()
    if neighbours is not None:
        for curve in neighbours - neighbours.dot(lines).dot(lines.T):
            if (size := curve.dot(curve)) > _NEGLIGIBLE:
                net -= np.outer(net.dot(curve) / size, curve)
    products = net.dot(net.T).tolist()
    clipped = [False] * len(signal)
    if trace.ceiling < math.inf:
        clipped = (np.maximum.reduce(signal, axis=1) >= trace.ceiling).tolist()
    of_quantifier = products[0][0] or 1.0
    # Noise on the quantifier is on no qualifier, and would make every ratio too low.
    peak_part = max(of_quantifier - (scans - 2) * trace.noise**2, of_quantifier / 2)
    found: Qualifiers = []
    room: list[float] = []
    for ion in range(1, len(signal)):
        shared, other = products[ion][0], products[ion][ion]
        if math.isnan(shared):
            found.append(None)
            continue
        error = _ERROR_OF_MISFIT * math.sqrt(
            max(other - shared * shared / of_quantifier, 0.0) / peak_part
        )
        likeness = shared / math.sqrt(of_quantifier * other or 1.0)
        ratio = shared / peak_part
        most = max(ratio, 0.0) + _ERRORS_TO_BE_LOW * error
        if likeness < ONE_COMPOUND or slopes[ion] ** 2 > other:  # it is on another peak's flank
            room = room or _room(trace, first, last)
            on_a_slope = max(ratio, 0.0) + 2 * _ERRORS_TO_BE_LOW * error
            if room[ion] > on_a_slope:
                room[ion] = max(on_a_slope, _room_over_a_tangent(trace, ion, (first + last) // 2))
            most = max(most, room[ion])
        found.append(Qualifier(ratio, error, likeness, clipped[0] or clipped[ion], most))
    return found


def _room(trace: Chromatogram, first: int, last: int) -> list[float]:
    """Each ion's height in the middle, above its lowest point nearby, over the quantifier's."""
    middle = min((first + last) // 2, len(trace.level) - 1)
    reach = round(BASE_WIDTHS * trace.width)
    lowest = np.fmin.reduce(trace.signal[:, max(middle - reach, 0) : middle + reach + 1], axis=1)
    heights = (trace.signal[:, middle] - lowest).tolist()
    return [height / (heights[0] or math.inf) for height in heights]


def _room_over_a_tangent(trace: Chromatogram, ion: int, middle: int) -> float:
    """As `_room`, but above a tangent. That takes off a slope, though not a close neighbour."""
    reach = round(BASE_WIDTHS * trace.width)
    first = max(middle - reach, 0)
    quantifier, other = trace.signal[[0, ion], first : middle + reach + 1].tolist()
    at, points = middle - first, list(enumerate(other))
    if not 0 < at < len(points) - 1 or quantifier[at] <= min(quantifier):
        return 0.0
    baseline = Line.through(*lower_tangent(points[:at], points[at + 1 :])).at(at)
    height = float(other[at] - baseline - DETECTION_LIMIT * trace.noise)
    return height / float(quantifier[at] - min(quantifier))


def ion_evidence(qualifiers: Qualifiers, expected: Ratios) -> float:
    """How much likelier these ions are for the target than for a stranger, as a logarithm."""
    odds = 1.0
    for qualifier, ratio in zip(qualifiers, expected, strict=True):
        if qualifier is None:
            continue
        if ratio is None or qualifier.clipped:
            odds *= _ODDS_OF_COELUTION if qualifier.visible else 1.0
            continue
        spread = math.hypot(SAME_RATIO * ratio, qualifier.error)
        misses = (qualifier.ratio - ratio) / spread
        # A stranger's ratio could be anything, so a match counts for more the sharper it is.
        match = (
            math.hypot(ratio, spread)
            / spread
            * (1 + misses * misses / _FREEDOM) ** (-(_FREEDOM + 1) / 2)
        )
        odds *= max(match, _ODDS_OF_INTERFERENCE if qualifier.most > ratio else _ODDS_OF_LOSS)
    return math.log(odds)


def most_evidence(expected: Ratios) -> float:
    """What `ion_evidence` gives for a perfect match."""
    return len(expected) * math.log(math.hypot(1, SAME_RATIO) / SAME_RATIO)


def confirming(qualifiers: Qualifiers, expected: Ratios) -> int:
    pairs = zip(qualifiers, expected, strict=True)
    return sum(1 for found, ratio in pairs if found and ratio and found.confirms(ratio))


def one_shape(qualifiers: Qualifiers) -> bool:
    return any(found and found.same_shape for found in qualifiers)


def missing_ions(qualifiers: Qualifiers, expected: Ratios) -> list[int]:
    """The positions of the missing qualifiers.

    Empty if more qualifiers confirm than are missing.
    """
    pairs = enumerate(zip(qualifiers, expected, strict=True))
    missing = [n for n, (found, ratio) in pairs if found and ratio and found.missing(ratio)]
    return missing if missing and len(missing) >= confirming(qualifiers, expected) else []


def same_ions(a: Qualifiers, b: Qualifiers) -> bool | None:
    """Whether two peaks have most of their ratios in common; None if no qualifier can tell."""
    same = differ = 0
    for one, other in zip(a, b, strict=True):
        if one and other and (one.visible or other.visible):
            apart, error = abs(one.ratio - other.ratio), math.hypot(one.error, other.error)
            allowed = SAME_RATIO * max(one.ratio, other.ratio)
            if one.visible and other.visible and apart <= allowed:
                same += 1
            if apart > allowed + 2 * error:
                differ += 1
    return same > differ if same or differ else None
