"""Where the batch as a whole has each target: the method's shift, then one place a target."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.model.target import Target
from simat_gui.core.peaks.evidence import time_odds
from simat_gui.core.peaks.survey import Survey

CLOSE_SECOND = 1.5  # log odds
_LEAST_SCORE = -12.0  # of having no place at all
_LEAST_SHIFT_S = 5.0
_SHIFT_SCALE_S = 2.5
_UNKNOWN_ERROR_S = 1000.0  # beyond any window
_MOST_JOINT = 6  # rivals solved together; 4 candidates each makes 15,625 assignments


@dataclass(frozen=True)
class Place:
    offset_s: float  # from the target's listed time
    width_s: float
    score: float
    variation: float  # helps to choose between places, but never settles a doubt


@dataclass(frozen=True)
class Verdict:
    place: Place | None
    second: Place | None = None  # another place nearly as likely
    rival: str = ""  # an isomer that could own the peak nearly as well, or that took it


def method_shift(surveys: Sequence[Survey], times_s: Floats, max_shift_s: float) -> float:
    """How far the whole method has moved, as after a column trim; zero if it has not."""
    share = 1 / (np.abs(times_s[:, None] - times_s) < 3).sum(axis=1)
    if share.sum() < 3 or max_shift_s < _LEAST_SHIFT_S:
        return 0.0
    shifts = np.arange(-int(max_shift_s), int(max_shift_s) + 1.0)
    support = np.zeros((len(surveys), len(shifts)))
    for row, found in zip(support, surveys, strict=True):
        pooled = found.pooled(-np.inf, np.inf)
        near = time_odds(found.offsets_s - shifts[:, None], _SHIFT_SCALE_S)
        # Each target has one vote, which its best peaks share.
        if pooled.max() > 2:
            row[:] = np.exp(0.5 * ((pooled + near).max(axis=1) - pooled.max()))
    votes = share @ support
    best, unmoved = int(votes.argmax()), votes[np.abs(shifts) <= 2].max()
    voters = share[support.any(axis=1)].sum()
    if abs(shifts[best]) < _LEAST_SHIFT_S or votes[best] < max(2.4, 0.4 * voters, 1.4 * unmoved):
        return 0.0
    return float(shifts[best])


def listing_error_s(surveys: Sequence[Survey], centre_s: float, window_s: float) -> float:
    """How far the listed times tend to be from the peaks, judged by the unmistakable ones."""
    misses = []
    for found in surveys:
        pooled = found.pooled(centre_s - window_s, centre_s + window_s)
        if pooled.max() > 5:
            misses.append(abs(found.offsets_s[pooled.argmax()] - centre_s))
    return max(1.5 * float(np.median(misses)), 2.0) if len(misses) >= 10 else _UNKNOWN_ERROR_S


def candidates(
    found: Survey, centres_s: Sequence[float], window_s: float, error_s: float
) -> list[Place]:
    """Distinct places within the window of any expected time, likeliest first."""
    # An overloaded peak is wide, and its apex is late by about its width.
    widths_s = np.take_along_axis(found.width_s, found.score.argmax(axis=0)[None], axis=0)[0]
    scale_s = min(window_s / 4, error_s)
    scales_s = np.hypot(scale_s, 0.6 * widths_s)
    prior = np.mean([time_odds(found.offsets_s - centre, scales_s) for centre in centres_s], axis=0)
    prior += np.log(scale_s / scales_s)
    limits = min(centres_s) - window_s, max(centres_s) + window_s
    pooled = found.pooled(*limits)
    score = pooled + np.maximum(prior - prior.max(), _LEAST_SCORE + 3)
    inner = pooled[1:-1]
    tops = np.flatnonzero((inner > -2) & (inner >= pooled[:-2]) & (inner >= pooled[2:])) + 1
    places: list[Place] = []
    for top in sorted(tops, key=lambda top: -(score + found.variation)[top]):
        place = Place(*(float(a[top]) for a in (found.offsets_s, widths_s, score, found.variation)))
        if not any(abs(place.offset_s - p.offset_s) < 0.8 * p.width_s for p in places):
            places.append(place)
    return places[:4]


def _same_peak(apart_s: float, a: Place, b: Place) -> bool:
    return abs(apart_s) < 0.8 * max(a.width_s, b.width_s)


def are_isomers(a: Target, b: Target, apart_s: float) -> bool:
    """Whether two targets could be mistaken for each other, and so may not share a peak.

    Two fragments of one compound are listed at one time with different quantifiers.
    """
    same_quantifier = a.masses[0] == b.masses[0]
    if not same_quantifier and abs(apart_s) < 1.5:
        return False
    common = set(a.masses) & set(b.masses)
    if a.compound and b.compound:
        return a.compound.spectrum.cosine(b.compound.spectrum) > 0.9
    return len(common) > 0.5 * min(len(a.ions), len(b.ions))


def isomer_groups(
    targets: Sequence[Target], times_s: Floats, settings: PeakSettings
) -> list[list[int]]:
    """Every target in exactly one group, each in order of time."""
    groups: list[list[int]] = []
    for index in np.argsort(times_s, kind="stable").tolist():
        for group in reversed(groups):
            apart_s = times_s[index] - times_s[group[-1]]
            alike = (
                are_isomers(targets[index], targets[k], times_s[index] - times_s[k]) for k in group
            )
            if len(group) < _MOST_JOINT and apart_s < 3 * settings.window_s and all(alike):
                group.append(index)
                break
        else:
            groups.append([index])
    return groups


def assign(names: Sequence[str], times_s: Floats, options: Sequence[list[Place]]) -> list[Verdict]:
    """The likeliest places for a group of isomers: no peak twice, and in the listed order."""
    ranked = []
    for choice in product(*([*places, None] for places in options)):
        total = sum(place.score - _LEAST_SCORE for place in choice if place)
        taken = [(times_s[k], times_s[k] + p.offset_s, p) for k, p in enumerate(choice) if p]
        for (listed_a, at_a, a), (listed_b, at_b, b) in combinations(taken, 2):
            if _same_peak(at_b - at_a, a, b):
                total = -np.inf
            elif at_b < at_a and listed_b - listed_a > 0.5:
                total -= 6
        ranked.append((total + sum(place.variation for place in choice if place), total, choice))
    ranked.sort(key=lambda entry: -entry[0])
    _, top, best = ranked[0]
    close = [choice for _, total, choice in ranked[1:] if total > top - CLOSE_SECOND]

    def owner(choice: tuple[Place | None, ...], k: int, place: Place) -> str:
        at = times_s[k] + place.offset_s
        others = ((j, p) for j, p in enumerate(choice) if p and j != k)
        return next(
            (names[j] for j, p in others if _same_peak(times_s[j] + p.offset_s - at, p, place)), ""
        )

    verdicts = []
    for k, place in enumerate(best):
        if place is None:
            verdicts.append(
                Verdict(None, rival=owner(best, k, options[k][0]) if options[k] else "")
            )
            continue
        second = next((choice[k] for choice in close if choice[k] not in (None, place)), None)
        rival = next(filter(None, (owner(choice, k, place) for choice in close)), "")
        verdicts.append(Verdict(place, second, rival))
    return verdicts
