"""Where the runs agree that there is a peak, and which of those places is each target's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product
from statistics import fmean, median

from msgspec import Struct

from simat_gui.core.model.sample import BLANKS, SampleType
from simat_gui.core.peaks.learning.sightings import Sighting, View
from simat_gui.core.peaks.measuring.drift import Drift
from simat_gui.core.peaks.measuring.identify import CLOSE_ODDS, LISTING_ERROR_S, time_odds
from simat_gui.core.peaks.measuring.ions import Ratios, ion_evidence, missing_ions

SAME_PLACE_WIDTHS = 0.6
_LEAST_SAME_PLACE_S = 0.8
# Of the logarithm of signal to noise. Small peaks are everywhere, so one at the right time may well
# be chance; among large peaks, a larger one is hardly likelier.
_SIZE_WEIGHT, _LARGE, _LARGE_WEIGHT = 1.3, 500.0, 0.5
_BEST_SHARE = 0.2  # of the runs: a target is judged by those that hold most of it
_CLEAR = 10.0  # signal to noise
_NOT_IN_STANDARDS = -4.0  # odds of a peak that the standards lack
_AS_MUCH_IN_BLANKS = -2.0
_LONE_SIGHTING = -1.0  # odds of a peak that one run of many holds
_LEAST_ODDS = -0.5  # of a place; under it, the target has not been seen
_WRONG_ORDER = -6.0  # odds of two isomers that elute against their listed order
_SAME_LISTING_S = 0.5
_MOST_PLACES, _MOST_ISOMERS = 4, 6  # solved together: at most 15,625 assignments
LEAST_SHIFT_S = 5.0  # of a whole method; listed times are seldom better than this
_FEWEST_VOTES, _LEAST_SUPPORT = 2.4, 0.4  # for a shift: three good peaks, and this share of all
_VOTING_MERIT = 3.5  # of a target's best place; a poorer one could be anything
_VOTING_RANGE = 3 * CLOSE_ODDS  # a place this far behind a target's best still has a vote
_SHIFT_MAJORITY = 1.4  # votes for a shift, over those for none
_ONE_COMPOUND_S = 3.0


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
    rt_s: float  # in a run without drift
    width_s: float
    merit: float  # by ions, size and the standards; time plays no part
    members: tuple[tuple[RunView, Sighting], ...]  # the best first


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
            reach_s = max(SAME_PLACE_WIDTHS * sighting.width_s, _LEAST_SAME_PLACE_S)
            groups.append((rt_s, reach_s, {n: (merit, rt_s, sighting)}))
    return [_place(members, runs) for _, _, members in groups]


def _merit(sighting: Sighting, view: View, ratios: Ratios) -> float:
    size = math.log(sighting.peak.height / view.noise)
    size = _SIZE_WEIGHT * size - (_SIZE_WEIGHT - _LARGE_WEIGHT) * max(size - math.log(_LARGE), 0.0)
    ruled_out = bool(missing_ions(sighting.qualifiers, ratios))
    return ion_evidence(sighting.qualifiers, ratios) + size * (not ruled_out)


def _place(members: dict[int, tuple[float, float, Sighting]], runs: Sequence[RunView]) -> Place:
    standards = [
        entry
        for n, entry in members.items()
        if runs[n].type == "standard" and entry[2].peak.height > _CLEAR * runs[n].view.noise
    ]
    judged = standards or list(members.values())
    best = judged[: math.ceil(_BEST_SHARE * len(runs))]
    merit = fmean(entry[0] for entry in best)
    if not standards and any(run.type == "standard" for run in runs):
        merit += _NOT_IN_STANDARDS
    if len(members) == 1 and len(runs) > 2:
        merit += _LONE_SIGHTING
    blanks = [entry[2].peak.height for n, entry in members.items() if runs[n].type in BLANKS]
    if blanks and 2 * min(blanks) > best[0][2].peak.height:
        merit += _AS_MUCH_IN_BLANKS
    return Place(
        median(entry[1] for entry in best),
        median(entry[2].width_s for entry in best),
        merit,
        tuple((runs[n], entry[2]) for n, entry in members.items()),
    )


def odds_of(place: Place, listed_s: Sequence[float]) -> float:
    """An overloaded peak is wide, and its apex is late by about its width."""
    scale_s = math.hypot(LISTING_ERROR_S, place.width_s / 2)
    return place.merit + max(time_odds(place.rt_s - time_s, scale_s) for time_s in listed_s)


def method_shift_s(
    places: Sequence[Sequence[Place]], listed_s: Sequence[float], max_shift_s: float
) -> float:
    """How far all peaks have moved from their listed times, as after a column trim; or zero."""
    shifts_s = range(-int(max_shift_s), int(max_shift_s) + 1)
    votes, voters = dict.fromkeys(shifts_s, 0.0), 0.0
    for options, time_s in zip(places, listed_s, strict=True):
        if not options or (best := max(place.merit for place in options)) < _VOTING_MERIT:
            continue
        share = 1 / sum(abs(time_s - other_s) < _ONE_COMPOUND_S for other_s in listed_s)
        voters += share
        near = [
            (p.rt_s - time_s, p.merit - best) for p in options if p.merit > best - _VOTING_RANGE
        ]
        for shift_s in shifts_s:
            odds = max(merit + time_odds(off_s - shift_s, LISTING_ERROR_S) for off_s, merit in near)
            votes[shift_s] += share * math.exp(odds / 2)
    shift_s = max(votes, key=votes.__getitem__)
    unmoved = max(count for other_s, count in votes.items() if abs(other_s) <= 2)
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
            if (odds := odds_of(place, listed_s)) > _LEAST_ODDS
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
        total = sum(odds - _LEAST_ODDS for _, odds, _ in taken)
        for (listed_a, _, a), (listed_b, _, b) in combinations(taken, 2):
            if same_place(a, b):
                total = -math.inf
            elif (b.rt_s - a.rt_s) * (listed_b - listed_a) < 0 and abs(
                listed_b - listed_a
            ) > _SAME_LISTING_S:
                total += _WRONG_ORDER
        ranked.append((total, [entry and entry[1] for entry in choice]))
    ranked.sort(key=lambda entry: -entry[0])
    top, best = ranked[0]
    close = [choice for total, choice in ranked[1:] if total > top - CLOSE_ODDS]
    verdicts: list[tuple[Place | None, Place | None]] = []
    for k, place in enumerate(best):
        other = next((choice[k] for choice in close if choice[k] and choice[k] is not place), None)
        if place and other and not _side_by_side(place, other):
            other = None
        verdicts.append((place, other) if place else (other, None))
    return verdicts


def _side_by_side(a: Place, b: Place) -> bool:
    """Two places that no run holds together are one compound, whose time wanders."""
    return not {id(run) for run, _ in a.members}.isdisjoint(id(run) for run, _ in b.members)


def same_place(a: Place, b: Place) -> bool:
    return abs(a.rt_s - b.rt_s) < SAME_PLACE_WIDTHS * max(a.width_s, b.width_s)
