"""Names for detected peaks: from a library."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from simat_gui.core.model.library.compound import Compound, Library, name_key
from simat_gui.core.model.library.spectrum import nominal
from simat_gui.core.model.results.detected import Detected
from simat_gui.core.model.runs.run import Segment

_LEAST_MATCH = 0.9  # cosine of the square roots, on the monitored ions
_CLEAR_LEAD = 0.02  # over every other compound's match, where the times cannot decide
_FEWEST_IONS = 3  # that the peak must have: two ions match many compounds
_NOTABLE = 0.05  # of its tallest ion; a weaker one does not count among them
_WEAKEST_SHOWN = 0.1  # of its base peak: a record's faint ions would match nearly anything
_SAME_TIME_MIN = 0.25  # a library's times are off by this much on its own column
_FAR_APART_MIN = 2.0  # two matches that are nearer say little about the slope between them
_FEWEST_ON_LINE = 5  # clear matches whose times lie on one line; chance lines up fewer
_SHARE_ON_LINE = 0.25  # the same, as a share of many

_Match = tuple[float, Compound]


def _named(peak: Detected, name: str, by: str) -> Detected:
    return replace(peak, target=replace(peak.target, name=name), named_by=by)


def _matches(peak: Detected, segments: Sequence[Segment], library: Library) -> list[_Match]:
    monitored = (s.mz for s in segments if s.start_min <= peak.rt_min <= s.end_min)
    heights = {nominal(mz): 0.0 for ions in monitored for mz in ions}
    heights |= {nominal(mz): height for mz, height in reversed(peak.heights)}
    seen, records = np.array(list(heights.values())), library.columns
    shares = records.spectra.shares(np.arange(len(records.compounds)), np.array(list(heights))).T
    scores = np.sqrt(shares) @ np.sqrt(seen / seen.sum()) / np.sqrt(shares.sum(axis=1).clip(1e-9))
    rows = np.flatnonzero((scores >= _LEAST_MATCH) & (shares.max(axis=1) >= _WEAKEST_SHOWN))
    return [(float(scores[row]), records.compounds[row]) for row in rows[np.argsort(-scores[rows])]]


def _is_clear(peak: Detected, matches: Sequence[_Match]) -> bool:
    if not matches or sum(h >= _NOTABLE * peak.height for _, h in peak.heights) < _FEWEST_IONS:
        return False
    best, name = matches[0][0], name_key(matches[0][1].name)
    return all(best - score >= _CLEAR_LEAD for score, c in matches if name_key(c.name) != name)


def _time_scale(points: list[tuple[float, float]]) -> Callable[[float], float] | None:
    """From a library's RT or RI to this method's time: the line that most of the points lie on."""
    if len(points) < _FEWEST_ON_LINE:
        return None
    listed, seen = np.array(points).T
    best = np.zeros(len(points), bool)
    for a, b in combinations(range(len(points)), 2):
        if listed[b] > listed[a] and seen[b] - seen[a] > _FAR_APART_MIN:
            due = seen[a] + (listed - listed[a]) * (seen[b] - seen[a]) / (listed[b] - listed[a])
            best = max(best, np.abs(due - seen) <= _SAME_TIME_MIN, key=np.count_nonzero)
    if best.sum() < max(_FEWEST_ON_LINE, _SHARE_ON_LINE * len(points)):
        return None
    slope, intercept = np.polyfit(listed[best], seen[best], 1).tolist()
    return lambda place: intercept + slope * place


def named_from_library(
    peaks: Sequence[Detected], segments: Sequence[Segment], library: Library
) -> list[Detected]:
    """By the monitored ions, and by time if the clear matches show how the library's times apply.

    A name goes to its tallest peak. It has a question mark unless both ions and time single it out.
    """
    by_rt = 2 * sum(c.rt_min is not None for c in library.compounds) >= len(library.compounds)

    def place(compound: Compound) -> float:
        return (compound.rt_min if by_rt else compound.ri) or np.inf

    matches = [_matches(peak, segments, library) for peak in peaks]
    clear = [n for n, peak in enumerate(peaks) if peak.wanted and _is_clear(peak, matches[n])]
    points = [(place(matches[n][0][1]), peaks[n].rt_min) for n in clear]
    time_of = _time_scale([point for point in points if np.isfinite(point[0])])
    named, taken = list(peaks), set[str]()
    for at in sorted(range(len(peaks)), key=lambda n: -peaks[n].height):
        peak = peaks[at]
        hits = matches[at] if time_of or at in clear else []
        if time_of:
            hits = [m for m in hits if abs(time_of(place(m[1])) - peak.rt_min) <= _SAME_TIME_MIN]
        is_open = not peak.named_by or peak.target.name.endswith("?")
        if is_open and hits and hits[0][1].name not in taken and len(peak.heights) > 1:
            score, compound = hits[0]
            taken.add(compound.name)
            by = f"library match {score:.2f}" + (", at its time" if time_of else ", by ions alone")
            sure = time_of and _is_clear(peak, hits)
            named[at] = _named(peak, compound.name if sure else f"{compound.name}?", by)
    return named
