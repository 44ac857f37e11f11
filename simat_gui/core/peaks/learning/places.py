"""Where the runs agree that there is a peak, and which of those places is each target's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from statistics import fmean, median

from msgspec import Struct

from simat_gui.core.model.runs.sample import SampleType
from simat_gui.core.peaks.conventions import (
    CARRY_OVER,
    CLEAR,
    CLOSE_ODDS,
    FEWEST_AGREEING,
    LISTING_ERROR_S,
    SAME_PEAK_WIDTHS,
    SMALL,
    STRONG,
    USUAL_WIDTH_S,
)
from simat_gui.core.peaks.learning.sightings import Sighting, View
from simat_gui.core.peaks.measuring.drift import Drift
from simat_gui.core.peaks.measuring.identify import time_odds
from simat_gui.core.peaks.measuring.ions import Ratios, ion_evidence, missing_ions

# The odds of a place, as natural logarithms. Size counts for much among small peaks, which often
# lie at the right time by chance, and for little among strong ones.
_SIZE_WEIGHT = 1.3  # of the logarithm of signal to noise, up to that of a strong peak
_STRONG_WEIGHT = 0.5  # and beyond it
_AGAINST_THE_USER = -5.0  # of a peak that the standards lack, or isomers out of their listed order
PLAIN_MERIT = 3.5  # of a place that is plainly a compound's peak; a poorer one could be anything
_BEST_SHARE = 0.2  # of the runs: a target is judged by those that hold most of it
_MOST_PLACES = 4  # of one target; the others are too unlikely to win
_MOST_ISOMERS = 6  # that are placed together, which makes at most 15,625 assignments

# A shift of the whole method, as after a column trim.
LEAST_SHIFT_S = 5.0  # listed times are seldom better than this
_FEWEST_VOTES = 2.4  # three good peaks, each a little off
_LEAST_SUPPORT = 0.4  # of the targets that have a plain peak
_SHIFT_MAJORITY = 1.4  # votes for a shift, over those for none


class RunView(Struct, frozen=True, gc=False):
    """A target's view in one run, with that run's drift there."""

    view: View
    type: SampleType
    drift_s: float
    doubt_s: float

    @classmethod
    def of(cls, view: View, kind: SampleType, drift: Drift, time_s: float) -> "RunView":
        return cls(view, kind, drift.at([time_s])[0], drift.doubt_s)


@dataclass(frozen=True)
class Place:
    """A retention time at which the runs have a peak that may be the target's."""

    rt_s: float  # in a run without drift
    width_s: float
    merit: float  # by ions, size and the standards; time plays no part
    evidence: float  # the same without size
    members: tuple[tuple[RunView, Sighting], ...]  # the best first

    @property
    def is_clear(self) -> bool:
        return any(sighting.peak.height > CLEAR * run.view.noise for run, sighting in self.members)


def places_of(runs: Sequence[RunView], ratios: Ratios) -> list[Place]:
    """Sightings at one time in different runs, gathered around the best of them."""
    loose = sorted(
        (
            (_merit(sighting, run.view, ratios), sighting.peak.rt_s - run.drift_s, n, sighting)
            for n, run in enumerate(runs)
            for sighting in run.view.sightings
        ),
        key=lambda entry: -entry[0],
    )
    groups: list[tuple[float, float, dict[int, tuple[float, float, Sighting]]]] = []
    for merit, rt_s, n, sighting in loose:
        for centre_s, reach_s, members in groups:
            if abs(rt_s - centre_s) <= reach_s:
                members.setdefault(n, (merit, rt_s, sighting))
                break
        else:
            reach_s = SAME_PEAK_WIDTHS * sighting.width_s
            groups.append((rt_s, reach_s, {n: (merit, rt_s, sighting)}))
    return [_place(members, runs, ratios) for _, _, members in groups]


def size_merit(signal_to_noise: float) -> float:
    up_to_strong = math.log(min(signal_to_noise, STRONG))
    beyond = math.log(max(signal_to_noise / STRONG, 1.0))
    return _SIZE_WEIGHT * up_to_strong + _STRONG_WEIGHT * beyond


def _merit(sighting: Sighting, view: View, ratios: Ratios) -> float:
    merit = ion_evidence(sighting.qualifiers, ratios)
    if not missing_ions(sighting.qualifiers, ratios):
        merit += size_merit(sighting.peak.height / view.noise)
    return merit


def _place(
    members: dict[int, tuple[float, float, Sighting]], runs: Sequence[RunView], ratios: Ratios
) -> Place:
    standards = [
        entry
        for n, entry in members.items()
        if runs[n].type == "standard" and entry[2].peak.height > CLEAR * runs[n].view.noise
    ]
    judged = standards or list(members.values())
    best = judged[: math.ceil(_BEST_SHARE * len(runs))]
    by_runs = 0.0
    if not standards and any(run.type == "standard" for run in runs):
        by_runs += _AGAINST_THE_USER
    if len(members) == 1 and len(runs) >= FEWEST_AGREEING:  # it must beat the others clearly
        by_runs -= CLOSE_ODDS
    return Place(
        median(entry[1] for entry in best),
        median(entry[2].width_s for entry in best),
        by_runs + fmean(entry[0] for entry in best),
        by_runs + ion_evidence(best[0][2].qualifiers, ratios),
        tuple((runs[n], entry[2]) for n, entry in members.items()),
    )


def odds_of(place: Place, listed_s: Sequence[float]) -> float:
    """The place's merit plus the odds of its time.

    A wide peak is allowed more error, since an overloaded peak's apex is late by about its width.
    """
    scale_s = math.hypot(LISTING_ERROR_S, place.width_s / 2)
    return place.merit + max(time_odds(place.rt_s - time_s, scale_s) for time_s in listed_s)


def method_shift_s(
    places: Sequence[Sequence[Place]], listed_s: Sequence[float], max_shift_s: float
) -> float:
    """How far all peaks have moved from their listed times, as after a column trim; or zero."""
    shifts_s = range(-int(max_shift_s), int(max_shift_s) + 1)
    votes, voters = dict.fromkeys(shifts_s, 0.0), 0.0
    for options, time_s in zip(places, listed_s, strict=True):
        if not options or (best := max(place.merit for place in options)) < PLAIN_MERIT:
            continue
        share = 1 / sum(abs(time_s - other_s) < USUAL_WIDTH_S for other_s in listed_s)
        voters += share
        near = [(p.rt_s - time_s, p.merit - best) for p in options if p.merit > best - PLAIN_MERIT]
        for shift_s in shifts_s:
            odds = max(merit + time_odds(off_s - shift_s, LISTING_ERROR_S) for off_s, merit in near)
            votes[shift_s] += share * math.exp(odds / 2)
    shift_s = max(votes, key=votes.__getitem__)
    unmoved = max(count for other_s, count in votes.items() if abs(other_s) < LISTING_ERROR_S)
    needed = max(_FEWEST_VOTES, _LEAST_SUPPORT * voters, _SHIFT_MAJORITY * unmoved)
    return float(shift_s) if abs(shift_s) >= LEAST_SHIFT_S and votes[shift_s] >= needed else 0.0


@dataclass(frozen=True)
class Options:
    """One target's places inside its window, each with its odds, the likeliest first."""

    listed_s: float
    places: list[tuple[float, Place]]

    @classmethod
    def of(cls, places: Sequence[Place], listed_s: Sequence[float], window_s: float) -> "Options":
        inside = [
            (odds, place)
            for place in places
            if min(listed_s) - window_s <= place.rt_s <= max(listed_s) + window_s
            if (odds := odds_of(place, listed_s)) > 0
        ]
        return cls(listed_s[0], sorted(inside, key=lambda entry: -entry[0])[:_MOST_PLACES])


def assign(group: Sequence[Options]) -> list[tuple[Place | None, Place | None]]:
    """Each isomer's place, and a rival that is nearly as likely. They keep their listed order.

    Two isomers take one place only if it is about as likely for either: both are then flagged.
    """
    if len(group) > _MOST_ISOMERS:
        return [*assign(group[:_MOST_ISOMERS]), *assign(group[_MOST_ISOMERS:])]
    ranked = []
    for choice in product(*([*options.places, None] for options in group)):
        taken = [(one.listed_s, *entry) for one, entry in zip(group, choice, strict=True) if entry]
        total = sum(odds for _, odds, _ in taken)
        for (listed_a, _, a), (listed_b, _, b) in combinations(taken, 2):
            if same_place(a, b):
                total = -math.inf
            elif (b.rt_s - a.rt_s) * (listed_b - listed_a) < 0:
                total += _AGAINST_THE_USER
        ranked.append((total, [entry and entry[1] for entry in choice]))
    ranked.sort(key=lambda entry: -entry[0])
    top, best = ranked[0]
    close = [choice for total, choice in ranked[1:] if total > top - CLOSE_ODDS]
    verdicts: list[tuple[Place | None, Place | None]] = []
    for k, place in enumerate(best):
        others = (one for choice in close if (one := choice[k]) and one is not place)
        other = next((one for one in others if not place or _side_by_side(place, one)), None)
        verdicts.append((place, other) if place else (other, None))
    return verdicts


def beaten_by_size_alone(
    place: Place, options: Options, taken: Sequence[Place], tolerance_s: float
) -> Place | None:
    """A clear peak near the listed time, where a larger one further off was chosen."""
    off_s = abs(_usual_time_s(place) - options.listed_s)
    if off_s <= max(LISTING_ERROR_S, place.width_s):
        return None
    for _, other in options.places:
        other_off_s = abs(_usual_time_s(other) - options.listed_s)
        is_free = not any(same_place(other, owned) for owned in taken)
        if not (other_off_s < off_s and other.is_clear and is_free and _side_by_side(place, other)):
            continue
        if off_s > tolerance_s and other_off_s < LISTING_ERROR_S and other.evidence >= 0:
            return other
        # Otherwise, a tiny peak beside a large one counts only if its ion ratios are better.
        is_blip = _height(other) < CARRY_OVER * _height(place)
        if other.evidence - place.evidence > (0.0 if is_blip else -CLOSE_ODDS):
            return other
    return None


def _usual_time_s(place: Place) -> float:
    """The median time in all runs. The place's own time is that of its largest peaks."""
    return median(sighting.peak.rt_s - run.drift_s for run, sighting in place.members)


def with_wandering(place: Place, others: Sequence[Place], listed: Ratios, reach_s: float) -> Place:
    """The place, with the target's peaks that came at another time, by their amount or their day.

    A peak is the target's if it is within reach, has the target's qualifiers, and is never in the
    same run as a full-sized peak of the target. Each run keeps its tallest such peak.
    """
    members = {id(run): (run, sighting) for run, sighting in place.members}
    ratios = [q.ratio if q and q.visible else None for q in place.members[0][1].qualifiers]
    for other in others:
        if abs(other.rt_s - place.rt_s) > reach_s or _side_by_side(place, other):
            continue
        for run, sighting in other.members:
            known = members.get(id(run))
            taller = known is None or sighting.peak.height > known[1].peak.height
            if taller and ion_evidence(sighting.qualifiers, ratios) >= 0:
                members[id(run)] = run, sighting
    best_first = sorted(members.values(), key=lambda m: -_merit(m[1], m[0].view, listed))
    return replace(place, members=tuple(best_first))


def _side_by_side(a: Place, b: Place) -> bool:
    """Whether one run has a full-sized peak at both. If none has, they may be one compound."""
    return not _full_sized_runs(a).isdisjoint(_full_sized_runs(b))


def _full_sized_runs(place: Place) -> set[int]:
    least = SMALL * _height(place)
    return {id(run) for run, sighting in place.members if sighting.peak.height >= least}


def _height(place: Place) -> float:
    return max(sighting.peak.height for _, sighting in place.members)


def same_place(a: Place, b: Place) -> bool:
    return abs(a.rt_s - b.rt_s) < SAME_PEAK_WIDTHS * max(a.width_s, b.width_s)
