"""The other peaks in a kept trace that a user may take in the place of the one found."""

import math
from dataclasses import dataclass

from simat_gui.core.model.results.peak import Peak
from simat_gui.core.peaks.conventions import FAINT, LISTING_ERROR_S, USUAL_WIDTH_S
from simat_gui.core.peaks.learning.places import size_merit
from simat_gui.core.peaks.learning.sightings import MOST_PEAKS
from simat_gui.core.peaks.manual import Bounds
from simat_gui.core.peaks.measuring.chromatogram import chromatogram
from simat_gui.core.peaks.measuring.detect import detect_peaks
from simat_gui.core.peaks.measuring.identify import time_odds
from simat_gui.core.peaks.measuring.integrate import integrate
from simat_gui.core.peaks.measuring.ions import ion_evidence, qualifiers_at


@dataclass(frozen=True)
class Candidate:
    rt_min: float
    top: float  # the quantifier's signal there
    bounds: Bounds

    def is_within(self, peak: Peak) -> bool:
        return peak.rt_min is not None and self.bounds.start_min < peak.rt_min < self.bounds.end_min


def candidates_of(peak: Peak) -> list[Candidate]:
    """The quantifier's clear peaks in the kept trace, likeliest first."""
    due_s, ratios = 60 * peak.expected_rt_min, [ion.expected_ratio for ion in peak.ions[1:]]
    # Not the peak's own width: the candidates must stay the same while the user steps through them.
    trace = chromatogram(peak.trace, due_s, USUAL_WIDTH_S, math.inf) if peak.trace else None
    if trace is None:
        return []
    rated = []
    for one in detect_peaks(trace, trace.times_s[0], trace.times_s[-1]):
        if one.height >= FAINT * trace.noise and (found := integrate(trace, one)):
            odds = ion_evidence(qualifiers_at(trace, one), ratios)
            odds += size_merit(one.height / trace.noise)
            odds += time_odds(one.rt_s - due_s, LISTING_ERROR_S)
            bounds = Bounds(found.start_s / 60, found.end_s / 60, *found.baseline)
            rated.append((odds, Candidate(one.rt_s / 60, float(trace.signal[0, one.apex]), bounds)))
    rated.sort(key=lambda entry: -entry[0])
    return [candidate for _, candidate in rated[:MOST_PEAKS]]


def next_candidate(peak: Peak) -> Candidate | None:
    """The next candidate after the present peak. After the last comes the first again."""
    found = candidates_of(peak)
    present = next((i for i, candidate in enumerate(found) if candidate.is_within(peak)), -1)
    others = [c for c in found[present + 1 :] + found[: max(present, 0)] if not c.is_within(peak)]
    return others[0] if others else None
