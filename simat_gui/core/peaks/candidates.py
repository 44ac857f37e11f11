"""The other peaks in a kept trace that a user may take in the place of the one found."""

from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.peak import Peak
from simat_gui.core.peaks.filters import noise_level, smooth
from simat_gui.core.peaks.manual import Bounds
from simat_gui.core.peaks.outline import Stretch, line_through, outline_peaks
from simat_gui.core.peaks.scores import cosine

_USUAL_WIDTH_S = 2.5
_MOST_CANDIDATES = 6


@dataclass(frozen=True)
class Candidate:
    rt_min: float
    top: float  # the quantifier's signal there
    bounds: Bounds

    def is_within(self, peak: Peak) -> bool:
        return peak.rt_min is not None and self.bounds.start_min < peak.rt_min < self.bounds.end_min


def candidates_of(peak: Peak) -> list[Candidate]:
    """The quantifier's clear maxima in the kept trace, likeliest first."""
    if peak.trace is None or (known := np.isfinite(peak.trace.signal[0])).sum() < 7:
        return []
    time_s = peak.trace.time_s[known].astype(float)
    signal = np.nan_to_num(peak.trace.signal[:, known]).astype(float)
    interval_s = float(np.median(np.diff(time_s)))
    # Not the peak's own width: the candidates must stay the same while the user steps through them.
    width_s, noise = max(_USUAL_WIDTH_S, 3 * interval_s), float(noise_level(signal[0]))
    level = smooth(signal[0], 0.15 * width_s, interval_s)
    tops = np.flatnonzero((level[1:-1] > level[:-2]) & (level[1:-1] >= level[2:])) + 1
    tops = tops[np.argsort(-level[tops])][: 2 * _MOST_CANDIDATES]
    if not (count := len(tops)):
        return []
    stretch = Stretch(
        time_s[None].repeat(count, 0),
        signal[None].repeat(count, 0),
        np.full(count, len(time_s) - 1),
    )
    outline = outline_peaks(stretch, time_s[tops], width_s, np.full(count, noise))
    ends_s = time_s[np.column_stack([outline.first, outline.last])]
    under = line_through(ends_s, outline.baseline, time_s[tops, None])[..., 0]
    heights = (signal[:, tops].T - under).clip(0)
    expected = np.array([ion.expected_ratio or 0.0 for ion in peak.ions])
    likeness = cosine(np.sqrt(heights), np.sqrt(expected)) * expected[1:].any()
    rated: list[tuple[float, Candidate]] = []
    for k in np.flatnonzero(outline.found & (heights[:, 0] >= 4 * noise)):
        taken = any(c.bounds.start_min < time_s[tops[k]] / 60 < c.bounds.end_min for _, c in rated)
        spans_a_gap = (
            np.diff(time_s[outline.first[k] : outline.last[k] + 1]).max() > 10 * interval_s
        )
        if not (taken or spans_a_gap):
            bounds = Bounds(*(ends_s[k] / 60).tolist(), *outline.baseline[k, 0].tolist())
            apex_s = float(outline.apex_s[k])
            late_s = abs(apex_s - 60 * peak.expected_rt_min)
            merit = 20 * likeness[k] + 0.5 * np.log(heights[k, 0]) - 0.15 * late_s
            rated.append((merit, Candidate(apex_s / 60, float(signal[0, tops[k]]), bounds)))
    rated.sort(key=lambda entry: -entry[0])
    return [candidate for _, candidate in rated[:_MOST_CANDIDATES]]


def next_candidate(peak: Peak) -> Candidate | None:
    """The one after the peak's own, going round."""
    found = candidates_of(peak)
    own = next((i for i, candidate in enumerate(found) if candidate.is_within(peak)), -1)
    others = [c for c in found[own + 1 :] + found[: max(own, 0)] if not c.is_within(peak)]
    return others[0] if others else None
