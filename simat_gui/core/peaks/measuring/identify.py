"""Step 2: which of the detected peaks is the target, if any is.

Time, ions and size each add to a peak's odds, which are kept as natural logarithms.
"""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

from msgspec import Struct

from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.reference import Neighbour
from simat_gui.core.peaks.conventions import CLEAR, CLOSE_ODDS, LISTING_ERROR_S, SHOWS_SHAPE, SMALL
from simat_gui.core.peaks.measuring import ions
from simat_gui.core.peaks.measuring.detect import Candidate
from simat_gui.core.peaks.measuring.expectation import Expectation
from simat_gui.core.peaks.measuring.ions import Qualifiers

_TIME_SCATTER_WIDTHS = 0.3  # by which an apex moves between runs, once the drift is taken off
_TIME_FALL = 1.5  # Student's t with two degrees of freedom
_FRONTING_WIDTHS = 1.2  # a front longer than this is that of an overloaded peak
# A peak this many times the scatter from its time must be confirmed by its ions.
_STRAY_SCATTERS = 3.0


class Due(Struct, frozen=True, gc=False):
    """When the target should elute in one run."""

    rt_s: float
    doubt_s: float
    tolerance_s: float


class _Possible(Struct, frozen=True, gc=False):
    """A peak that nothing rules out."""

    odds: float
    peak: Candidate
    qualifiers: Qualifiers
    could_be: Neighbour | None


class Sampling(Protocol):
    @property
    def interval_s(self) -> float: ...

    @property
    def noise(self) -> float: ...


class Identity(Struct, frozen=True, gc=False):
    peak: Candidate | None
    qualifiers: Qualifiers
    late_s: float = 0.0  # after the due time, allowing for overload
    second: Candidate | None = None  # nearly as likely
    could_be: Neighbour | None = None  # a known compound that fits the peak nearly as well
    ruled_out: Sequence[tuple[Candidate, str]] = ()  # each with the reason


def time_odds(miss_s: float, scale_s: float) -> float:
    """The log odds of a peak that misses its time. The tails are long, as real peaks do stray."""
    return -_TIME_FALL * math.log1p((miss_s / scale_s) ** 2)


def lateness_s(peak: Candidate, due_s: float, width_s: float, interval_s: float) -> float:
    """How late a peak is. An overloaded peak starts on time, so its long front is allowed for."""
    late_s, front_s = peak.rt_s - due_s, peak.lead * interval_s
    if late_s > 0 and peak.lead > peak.trail and front_s > _FRONTING_WIDTHS * width_s:
        return max(late_s - (front_s - _FRONTING_WIDTHS * width_s), 0.0)
    return late_s


class _Odds:
    """The odds of one run's peaks by their times and sizes."""

    def __init__(
        self, peaks: list[Candidate], trace: Sampling, expected: Expectation, due: Due
    ) -> None:
        self.peaks, self.trace, self.expected, self.due = peaks, trace, expected, due
        self.reference = reference = expected.reference
        scatter_s = _TIME_SCATTER_WIDTHS * reference.width_s
        self.scale_s = math.hypot(due.doubt_s, scatter_s if reference.runs else LISTING_ERROR_S)

    def late_s(self, peak: Candidate) -> float:
        if peak.height < SHOWS_SHAPE * self.trace.noise:  # its long front would be noise
            return peak.rt_s - self.due.rt_s
        return lateness_s(peak, self.due.rt_s, self.reference.width_s, self.trace.interval_s)

    def miss_s(self, late_s: float) -> float:
        """How far a time lies outside the range that was seen in learning."""
        return max(late_s - self.reference.late_s, -late_s - self.reference.early_s, 0.0)

    def is_on_time(self, peak: Candidate) -> bool:
        return abs(peak.rt_s - self.due.rt_s) < self.reference.width_s

    def as_target(self, peak: Candidate) -> float:
        odds = time_odds(self.miss_s(self.late_s(peak)), self.scale_s)
        return odds + _size_odds(peak.height, self.reference.height)

    def as_neighbour(self, peak: Candidate, neighbour: Neighbour) -> float:
        late_s = peak.rt_s - self.due.rt_s
        by_size = _size_odds(peak.height, neighbour.height)
        if abs(late_s) < abs(late_s - neighbour.offset_s):
            # A trace of the target is small too. So at the target's time, a small size does not
            # favour the neighbour.
            by_size = min(by_size, _size_odds(peak.height, self.reference.height))
        if not neighbour.name:  # a target may grow without limit, but the matrix seldom does
            by_size += _size_odds(neighbour.height, peak.height)
        return time_odds(self.miss_s(late_s - neighbour.offset_s), self.scale_s) + by_size

    def likeliest_neighbour(
        self, peak: Candidate, evidence: float
    ) -> tuple[float, Neighbour | None]:
        """The known neighbour that fits the peak best, and its odds.

        Matching ions count for a neighbour only if it has the target's ions.
        """
        best, found = -math.inf, None
        for neighbour in self.expected.neighbours:
            odds = self.as_neighbour(peak, neighbour)
            odds += evidence if neighbour.alike else min(evidence, 0.0)
            if odds > best:
                best, found = odds, neighbour
        return best, found


def _size_odds(height: float, usual: float) -> float:
    """The log odds by size. They are zero unless the peak is small beside the usual one."""
    return min(math.log(height / (SMALL * usual)), 0.0) if usual else 0.0


def identify(
    peaks: list[Candidate],
    trace: Sampling,
    qualifiers_of: Callable[[Candidate], Qualifiers],
    expected: Expectation,
    due: Due,
) -> Identity:
    odds, most = _Odds(peaks, trace, expected, due), ions.most_evidence(expected.usual_ratios)
    possible: list[_Possible] = []
    ruled_out, best = [], -math.inf
    for by_time, peak in sorted(((odds.as_target(p), p) for p in peaks), key=lambda pair: -pair[0]):
        if by_time + most < best - CLOSE_ODDS:  # no ions could make up for its time and size
            break
        qualifiers = qualifiers_of(peak)
        evidence = ions.ion_evidence(qualifiers, expected.usual_ratios)
        total = by_time + evidence
        rival, neighbour = odds.likeliest_neighbour(peak, evidence)
        if neighbour and rival > total + CLOSE_ODDS and not odds.is_on_time(peak):
            ruled_out.append((peak, f"it is {neighbour.name or 'a known neighbour'}"))
        elif reason := _objection(peak, qualifiers, odds):
            ruled_out.append((peak, reason))
        else:
            best = max(best, total)
            could_be = neighbour if rival > total - CLOSE_ODDS else None
            possible.append(_Possible(total, peak, qualifiers, could_be))
    if not possible:
        return Identity(None, [], ruled_out=ruled_out)
    first, second = _first_and_second(possible)
    return Identity(
        first.peak, first.qualifiers, odds.late_s(first.peak), second, first.could_be, ruled_out
    )


def _first_and_second(possible: list[_Possible]) -> tuple[_Possible, Candidate | None]:
    """The likeliest peak, and another if that is nearly as likely.

    A shoulder with the same ions as its parent peak is part of that peak. If no qualifier can
    tell, the whole peak is taken, and a likelier shoulder becomes the second candidate.
    """
    ranked = sorted(possible, key=lambda one: -one.odds)
    shoulder = next((one for one in ranked if one.peak.shoulder_of), None)
    parent = next(
        (one for one in ranked if shoulder and one.peak is shoulder.peak.shoulder_of), None
    )
    if shoulder and parent:
        alike = ions.same_ions(shoulder.qualifiers, parent.qualifiers)
        if alike is None and shoulder is ranked[0]:
            return parent, shoulder.peak
        if alike is not False:
            ranked = [one for one in ranked if one is not shoulder]
    first, *others = ranked
    is_close = bool(others) and others[0].odds > first.odds - CLOSE_ODDS
    return first, others[0].peak if is_close else None


def _objection(peak: Candidate, qualifiers: Qualifiers, odds: _Odds) -> str:
    """Why a peak cannot be the target; empty if it could be."""
    expected, late_s = odds.expected, odds.late_s(peak)
    small = peak.height < max(SMALL * odds.reference.height, CLEAR * odds.trace.noise)
    # Ratios that only samples have shown are too weak a reason to rule out a full-sized peak.
    has_ratios = any(expected.stated_ratios)
    if missing := ions.missing_ions(qualifiers, expected.usual_ratios):
        if not small and _needs_review(late_s, qualifiers, len(missing), odds):
            return ""
        if small or has_ratios:
            return "it lacks m/z " + " and ".join(mz_text(expected.mz[n + 1]) for n in missing)
    has_all_ions = len(qualifiers) > 1 and all(found and found.visible for found in qualifiers)
    if ions.confirming(qualifiers, expected.usual_ratios) or (small and has_all_ions):
        return ""
    out_of_tolerance = abs(late_s) > odds.due.tolerance_s
    stray = odds.miss_s(late_s) > _STRAY_SCATTERS * odds.scale_s
    when = f"{abs(late_s):.1f} s {'late' if late_s > 0 else 'early'}"
    if small and (stray or out_of_tolerance):
        return f"it is {when}, and small"
    if has_ratios and stray and out_of_tolerance:
        return f"it is {when}, and no qualifier fits"
    return ""


def _needs_review(late_s: float, qualifiers: Qualifiers, missing: int, odds: _Odds) -> bool:
    """Whether a full-sized peak that lacks qualifiers needs review, and not ruling out.

    It must be exactly on time. And either as many qualifiers confirm it as are missing, or it has
    none at all, as when the SIM table holds the wrong masses.
    """
    if odds.miss_s(late_s) > _TIME_SCATTER_WIDTHS * odds.reference.width_s:
        return False
    has_none = not any(found and found.visible for found in qualifiers)
    return has_none or ions.confirming(qualifiers, odds.expected.usual_ratios) >= missing
