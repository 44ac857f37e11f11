"""Learn the references of some targets from what a few runs show."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from simat_gui.core.model.method.reference import Reference, TimeScale
from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.peaks.conventions import SAME_PEAK_WIDTHS, USUAL_WIDTH_S
from simat_gui.core.peaks.learning import describe
from simat_gui.core.peaks.learning.anchors import choose_anchors
from simat_gui.core.peaks.learning.places import (
    PLAIN_MERIT,
    Options,
    Place,
    RunView,
    assign,
    beaten_by_size_alone,
    method_shift_s,
    places_of,
    same_place,
    with_wandering,
)
from simat_gui.core.peaks.learning.sightings import RunViews, Wanted
from simat_gui.core.peaks.measuring.expectation import expectation, listed_ratios, window_of


def learn_scale(
    wanted: Sequence[Wanted],
    runs: Sequence[RunViews],
    scale: TimeScale,
    internal_standards: Collection[str],
    settings: PeakSettings,
) -> tuple[TimeScale, list[RunViews]]:
    """The anchors, and the runs with their drift by them."""
    anchors, drifts = choose_anchors(wanted, runs, internal_standards, settings)
    aligned = [replace(run, drift=drift) for run, drift in zip(runs, drifts, strict=True)]
    return replace(scale, anchors=anchors), aligned


def learn(
    wanted: Sequence[Wanted],
    runs: Sequence[RunViews],
    isomers: Mapping[str, Sequence[str]],
    settings: PeakSettings,
    shifts_s: Sequence[float] | None = None,
) -> tuple[list[Reference], float]:
    """A reference for each target, and how far the whole method has moved from its listed times.

    If the shift is known already, `shifts_s` gives its possible values, and each is tried.
    """
    views = [_views(k, one, runs) for k, one in enumerate(wanted)]
    places = [places_of(v, listed_ratios(one.target)) for v, one in zip(views, wanted, strict=True)]
    if shifts_s is None:
        listed_s = [one.listed_s[0] for one in wanted]
        shifts_s = [method_shift_s(places, listed_s, settings.max_shift_s)]
    options = [
        Options.of(of_target, _times_s(one, shifts_s), window_of(one.target, settings))
        for of_target, one in zip(places, wanted, strict=True)
    ]
    references: dict[int, Reference] = {}
    for group in isomer_groups(wanted, isomers):
        chosen = dict(zip(group, assign([options[k] for k in group]), strict=True))
        taken = [place for place, _ in chosen.values() if place]
        for k, (place, rival) in chosen.items():
            if place:
                free = [p for p in places[k] if not any(same_place(p, other) for other in taken)]
                ratios, reach_s = listed_ratios(wanted[k].target), settings.rt_tolerance_s
                whole = with_wandering(place, free, ratios, reach_s)
                chosen[k] = whole, rival or beaten_by_size_alone(whole, options[k], taken, reach_s)
        first = {k: _first(wanted[k], *chosen[k], options[k], places[k], settings) for k in group}
        for k, (place, _) in chosen.items():
            others = [first[j] for j in group if wanted[j].target.name in isomers[first[k].target]]
            references[k] = _refined(wanted[k], first[k], place, views[k], others, settings)
    return [references[k] for k in range(len(wanted))], shifts_s[0]


def without_owned_rival(
    reference: Reference, others: Iterable[Reference], listed_min: Mapping[str, float]
) -> Reference:
    """Drop the rival peak if it belongs to another target that is listed nearer to it."""
    if (rival_min := reference.rival_min) is None:
        return reference
    off_min = abs(listed_min[reference.target] - rival_min)
    for other in others:
        same_peak_min = SAME_PEAK_WIDTHS * max(other.width_s, reference.width_s) / 60
        # Another fragment of the same compound would have the same two candidates, and settles
        # nothing.
        torn = other.rival_min and abs(other.rival_min - reference.rt_min) < same_peak_min
        owns_it = other.runs > 0 and abs(other.rt_min - rival_min) < same_peak_min
        if owns_it and not torn and abs(listed_min[other.target] - rival_min) < off_min:
            return replace(reference, rival_min=None)
    return reference


def _views(k: int, one: Wanted, runs: Sequence[RunViews]) -> list[RunView]:
    return [
        RunView.of(
            view, "sample" if run.name in one.not_in else run.type, run.drift, one.listed_s[0]
        )
        for run in runs
        if (view := run.views[k])
    ]


def _times_s(one: Wanted, shifts_s: Sequence[float]) -> list[float]:
    """The times to look at: each listed time with each shift.

    The RI's time is also tried unshifted, since this batch's RI table has moved with the peaks.
    """
    return [
        *(time_s + shift_s for shift_s in shifts_s for time_s in one.listed_s),
        *one.listed_s[1:],
    ]


def isomer_groups(
    wanted: Sequence[Wanted], isomers: Mapping[str, Sequence[str]]
) -> list[list[int]]:
    """Targets that are isomers of each other, directly or through a third, in order of time."""
    position = {one.target.name: k for k, one in enumerate(wanted)}
    groups, left = [], dict.fromkeys(position)
    while left:
        group = [left.popitem()[0]]
        for name in group:
            joined = [other for other in isomers[name] if other in left]
            group += joined
            for other in joined:
                del left[other]
        groups.append(
            sorted(map(position.__getitem__, group), key=lambda k: (wanted[k].listed_s[0], k))
        )
    return groups


def _first(
    one: Wanted,
    place: Place | None,
    rival: Place | None,
    options: Options,
    places: Sequence[Place],
    settings: PeakSettings,
) -> Reference:
    window_s = window_of(one.target, settings)
    outside = [p for p in places if abs(p.rt_s - options.listed_s) > window_s]
    further = max(outside, key=lambda p: p.merit, default=None)
    further_min = (
        further.rt_s / 60
        if further and further.merit > max(PLAIN_MERIT, place.merit if place else 0)
        else None
    )
    if place is None:
        rt_min = options.listed_s / 60
        return Reference(
            one.target.name, "listed", rt_min, USUAL_WIDTH_S, further_out_min=further_min
        )
    examples = describe.good_examples(place, listed_ratios(one.target))
    reference = describe.first_reference(one.target.name, examples)
    return replace(
        reference, rival_min=rival.rt_s / 60 if rival else None, further_out_min=further_min
    )


def _refined(
    one: Wanted,
    reference: Reference,
    place: Place | None,
    views: Sequence[RunView],
    isomers: Sequence[Reference],
    settings: PeakSettings,
) -> Reference:
    if place is None:
        return reference
    listed_min = one.listed_s[0] / 60
    expected = expectation(one.target, reference, listed_min, settings, isomers)
    reference = describe.with_neighbours(reference, place, expected)
    expected = expectation(one.target, reference, listed_min, settings, isomers)
    return describe.with_spread(reference, views, expected, settings.rt_tolerance_s)
