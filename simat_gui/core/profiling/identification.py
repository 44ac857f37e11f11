"""Which library compound each peak of one run is: by projection (Baitmet) or correlation (Tsugawa)."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from simat_gui.core.model.method.settings import ProfileSettings
from simat_gui.core.profiling import similarity
from simat_gui.core.profiling.components import is_same_peak
from simat_gui.core.profiling.deconvolution import Component, resolve
from simat_gui.core.profiling.pure_spectra import EXTRACTIONS
from simat_gui.core.profiling.scan_matrix import ScanMatrix
from simat_gui.core.retention.drift import robust_curve
from simat_gui.core.support.arrays import Floats
from simat_gui.core.support.messages import Progress

_WORTH_RESOLVING = 0.6  # a scan that is less like the library's spectrum is not deconvolved
_MOST_PLACES = 3  # peaks that are tried in one compound's window
_FEWEST_ANCHORS = 4
_ANCHOR_MATCH = 0.93  # a match this good is used to correct the run's times
_RIVAL_MARGIN = 0.015  # a peak is contested if another entry's merit is this close


@dataclass(frozen=True)
class Match:
    entry: int  # the compound's index in the library
    component: Component
    score: float
    expected_s: float
    rivals: tuple[int, ...] = ()  # other entries that fit this peak, and got no other
    contested: bool = False

    @property
    def error_s(self) -> float:
        return self.component.rt_s - self.expected_s

    def merit(self, settings: ProfileSettings) -> float:
        """For ranking: the score, less a penalty for being off in time. S/N breaks ties."""
        lateness = 0.02 * np.log1p((self.error_s / settings.time_tolerance_s) ** 2)
        return float(self.score - lateness + 0.002 * np.log1p(self.component.signal_to_noise))


def by_projection(
    matrix: ScanMatrix,
    library: Floats,
    times_s: Floats,
    settings: ProfileSettings,
    progress: Progress,
) -> list[Match]:
    """For each spectrum of `library[entry, mass]`, deconvolve the best scans in its window."""
    scans = similarity.weighted_unit(np.ascontiguousarray(matrix.bumps.T))
    compare = similarity.stein_scott if settings.match == "stein_scott" else similarity.dot_product
    extract = EXTRACTIONS[settings.pure_spectrum]
    matches, apart = [], matrix.scans_in(matrix.width_s)
    for entry in np.flatnonzero(np.isfinite(times_s)).tolist():
        if entry % 50 == 0:
            progress(entry, len(library), "Projecting the library")
        first, last = np.searchsorted(
            matrix.time_s, times_s[entry] + np.array([-1, 1]) * settings.search_s
        )
        likeness = scans[first:last] @ similarity.weighted_unit(library[entry])
        resolved: list[Component] = []
        for _ in range(_MOST_PLACES):
            if likeness.max(initial=0) < _WORTH_RESOLVING:
                break
            best = int(likeness.argmax())
            likeness[max(best - apart, 0) : best + apart + 1] = 0
            component = resolve(matrix, library[entry], int(first) + best, extract)
            if component is not None and not any(
                is_same_peak(component, other) for other in resolved
            ):
                resolved.append(component)
                likeness[np.abs(matrix.time_s[first:last] - component.rt_s) < component.width_s] = 0
        matches += [
            Match(entry, c, compare(c.spectrum, library[entry]), times_s[entry]) for c in resolved
        ]
    return matches


def by_correlation(
    components: list[Component], library: Floats, times_s: Floats, settings: ProfileSettings
) -> list[Match]:
    """Match each component with every library entry that is expected near it."""
    matches = []
    for component in components:
        near = np.flatnonzero(np.abs(times_s - component.rt_s) <= settings.search_s)
        scores = similarity.weighted_pearson(component.spectrum, library[near])
        matches += [
            Match(int(e), component, float(s), times_s[e])
            for e, s in zip(near, scores, strict=True)
        ]
    return matches


def settle(
    matches: list[Match], settings: ProfileSettings
) -> tuple[list[Match], tuple[Floats, Floats]]:
    """Correct the run's times by its own surest compounds, then give each peak to one entry.

    Also returns the correction: times, and how late the run is at each.
    """
    matches = [
        m for m in matches if m.score >= settings.least_match and m.component.signal_to_noise >= 3
    ]
    anchors = sorted(
        (m for m in _one_each(matches, settings) if m.score >= _ANCHOR_MATCH),
        key=lambda m: m.expected_s,
    )
    curve: tuple[Floats, Floats] = np.zeros(1), np.zeros(1)
    if len(anchors) >= _FEWEST_ANCHORS:
        at, late = np.array([(m.expected_s, m.error_s) for m in anchors]).T
        curve = at, robust_curve(at, late, np.ones(len(at)))[0]
    corrected = [
        replace(m, expected_s=m.expected_s + float(np.interp(m.expected_s, *curve)))
        for m in matches
    ]
    return _one_each(corrected, settings), curve


def _one_each(matches: list[Match], settings: ProfileSettings) -> list[Match]:
    """Assign peaks to entries, the best match first, so that each is used only once."""
    winners: dict[int, Match] = {}
    beaten = defaultdict(list)
    for match in sorted(matches, key=lambda m: (-m.merit(settings), m.entry)):
        if match.entry not in winners:
            owner = next(
                (w for w in winners.values() if is_same_peak(w.component, match.component)), None
            )
            if owner is None:
                winners[match.entry] = match
            else:
                beaten[owner.entry].append(match)
    settled = []
    for winner in winners.values():
        rivals = [m for m in beaten[winner.entry] if m.entry not in winners]
        contested = any(m.merit(settings) > winner.merit(settings) - _RIVAL_MARGIN for m in rivals)
        settled.append(
            replace(
                winner, rivals=tuple(dict.fromkeys(m.entry for m in rivals)), contested=contested
            )
        )
    return settled
