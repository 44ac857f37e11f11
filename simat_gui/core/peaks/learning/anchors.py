"""Choose the peaks that will show each run's drift, and align the learning runs by them."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from statistics import median

from simat_gui.core.model.method.reference import Anchor
from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.peaks.conventions import CARRY_OVER, SHOWS_SHAPE, SMALL, USUAL_WIDTH_S
from simat_gui.core.peaks.learning.sightings import RunViews, View, Wanted
from simat_gui.core.peaks.measuring.drift import (
    AGREEMENT_S,
    Drift,
    drift_from,
)
from simat_gui.core.peaks.measuring.expectation import window_of

_MOST_ANCHORS = 20  # more add time to every run, and nothing to its drift
# Anchors with a narrow search range cannot follow a column trim, so they are used only if they
# align this many times as many runs.
_WORTH_NARROWING = 1.4


def choose_anchors(
    wanted: Sequence[Wanted],
    runs: Sequence[RunViews],
    internal_standards: Collection[str],
    settings: PeakSettings,
) -> tuple[tuple[Anchor, ...], list[Drift]]:
    """The anchors, at their times in the median run; and each run's drift from that."""
    richest, attempts = _richest(runs), []
    for in_a_series in (False, True):
        trial = _trial_anchors(wanted, richest, internal_standards, settings, in_a_series)
        attempts.append(_reliable(trial, runs, settings))
        if all(drift.known for drift in attempts[-1][1]):
            break
    wide, narrow = (sum(drift.known for drift in attempts[n][1]) for n in (0, -1))
    return attempts[-1] if narrow > _WORTH_NARROWING * wide else attempts[0]


def _reliable(
    trial: list[tuple[int, Anchor]], runs: Sequence[RunViews], settings: PeakSettings
) -> tuple[tuple[Anchor, ...], list[Drift]]:
    """The trial anchors that most runs agree on, and each run's drift by those."""
    lags_s = [
        [_lag_s(anchor, run.views[k], run.drift, settings) for k, anchor in trial] for run in runs
    ]
    anchors = [anchor for _, anchor in trial]
    drifts = _drifts(anchors, lags_s, runs)
    times_s = [60 * anchor.rt_min for anchor in anchors]
    late_s = [
        (drift.at(times_s), lags) for drift, lags in zip(drifts, lags_s, strict=True) if drift.known
    ]
    rated = []
    for n in range(len(anchors)):
        misses_s = [lag - late[n] for late, lags in late_s if (lag := lags[n]) is not None]
        usual_s = median(misses_s or [0.0])
        on_time = sum(abs(miss_s - usual_s) <= AGREEMENT_S for miss_s in misses_s)
        if misses_s:
            moved_s = usual_s + median(late[n] for late, _ in late_s)
            moved_s -= median(run.drift.at([times_s[n]])[0] for run in runs)
            rated.append((on_time, n, moved_s))
    kept = _spread_out(rated, anchors)
    final = [replace(anchors[n], rt_min=anchors[n].rt_min + moved_s / 60) for n, moved_s in kept]
    lags_s = [
        [None if (lag := lags[n]) is None else lag - moved_s for n, moved_s in kept]
        for lags in lags_s
    ]
    return tuple(final), _drifts(final, lags_s, runs)


def _drifts(
    anchors: Sequence[Anchor], lags_s: Sequence[Sequence[float | None]], runs: Sequence[RunViews]
) -> list[Drift]:
    return [drift_from(anchors, lags, run.drift) for lags, run in zip(lags_s, runs, strict=True)]


def _richest(runs: Sequence[RunViews]) -> RunViews:
    """The run with the most signal. A standard is preferred, since its peaks are the targets."""

    def richness(run: RunViews) -> float:
        return sum(math.log1p(view.tallest[1]) for view in run.views if view and view.tallest)

    return max([run for run in runs if run.type == "standard"] or runs, key=richness)


def _trial_anchors(
    wanted: Sequence[Wanted],
    run: RunViews,
    internal_standards: Collection[str],
    settings: PeakSettings,
    in_a_series: bool,
) -> list[tuple[int, Anchor]]:
    """The tallest peak on each quantifier, with the position of its target, in order of time.

    Homologues and congeners share an ion. With `in_a_series`, the tallest peak nearby is taken.
    """
    found = []
    for k, (one, view) in enumerate(zip(wanted, run.views, strict=True)):
        if view and (tallest := _one_of_a_series(view, settings) if in_a_series else _lone(view)):
            rt_s, height, reach_s = tallest
            rt_s -= run.drift.at([rt_s])[0]
            on_time = abs(rt_s - one.listed_s[0]) <= window_of(one.target, settings)
            standard = on_time and one.target.name in internal_standards
            mz, cluster = one.target.mz[0], one.target.cluster
            found.append((k, Anchor(mz, rt_s / 60, height, standard, reach_s, cluster)))
    distinct: list[tuple[int, Anchor]] = []
    for k, anchor in sorted(found, key=lambda e: (not e[1].internal_standard, -e[1].height)):
        if all(60 * abs(anchor.rt_min - other.rt_min) > USUAL_WIDTH_S for _, other in distinct):
            distinct.append((k, anchor))
    return sorted(distinct, key=lambda entry: entry[1].rt_min)


def _lone(view: View) -> tuple[float, float, None] | None:
    return (*view.tallest, None) if view.tallest else None


def _one_of_a_series(view: View, settings: PeakSettings) -> tuple[float, float, float] | None:
    """The tallest peak near the target: time, height, and half the distance to the next like it."""
    if not view.sightings or view.sightings[0].peak.height < SHOWS_SHAPE * view.noise:
        return None
    tallest, *others = (sighting.peak for sighting in view.sightings)
    apart_s = [abs(p.rt_s - tallest.rt_s) for p in others if p.height > SMALL * tallest.height]
    reach_s = min(apart_s, default=math.inf) / 2
    if reach_s < 2 * USUAL_WIDTH_S:  # too close to follow any drift
        return None
    # Beyond the search window, not every peak has been looked at.
    return tallest.rt_s, tallest.height, min(reach_s, settings.window_s)


def _lag_s(anchor: Anchor, view: View | None, start: Drift, settings: PeakSettings) -> float | None:
    """How late the anchor's peak is in one run, or None if the run does not have it."""
    if view is None:
        return None
    time_s, tallest = 60 * anchor.rt_min, view.tallest
    due_s = time_s + start.at([time_s])[0]
    most_s = min(anchor.reach_s or math.inf, settings.max_shift_s)
    if anchor.reach_s:
        near = (s.peak for s in view.sightings if abs(s.peak.rt_s - due_s) <= most_s)
        tallest = max(((p.rt_s, p.height) for p in near), key=lambda peak: peak[1], default=None)
    if tallest is None or tallest[1] < CARRY_OVER * anchor.height:
        return None
    return tallest[0] - time_s if abs(tallest[0] - due_s) <= most_s else None


def _spread_out(
    rated: list[tuple[int, int, float]], anchors: Sequence[Anchor]
) -> list[tuple[int, float]]:
    """Thin out the anchors.

    Internal standards stay, and so does the best anchor of each stretch.
    """
    size = max(math.ceil(len(rated) / _MOST_ANCHORS), 1)
    best = {max(rated[first : first + size]) for first in range(0, len(rated), size)}
    return [entry[1:] for entry in rated if entry in best or anchors[entry[1]].internal_standard]
