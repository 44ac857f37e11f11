"""What a target looks like in this batch, learned from its strongest runs."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.peaks import shapes
from simat_gui.core.peaks.consensus import Place
from simat_gui.core.peaks.evidence import Reference, time_odds, weigh
from simat_gui.core.peaks.fitting import Fit, fit_trials, fit_window, fit_with_neighbours
from simat_gui.core.peaks.stack import Stack
from simat_gui.core.peaks.survey import NOTHING, Survey

_MOST_TEACHERS = 6
_LEAST_SPREAD = 0.05
_SHAPE_TRIALS = np.array(list(product((0, -1, 1), repeat=2)))  # in width and tail; none comes first
_APEX_TRIALS = np.array([-1.0, 0.0, 1.0])
# Steps in apex (widths), log width and tail index, from coarse to fine.
_STEPS = ((0.15, 0.2, 5), (0.08, 0.08, 3), (0.04, 0.03, 1), (0.02, 0.012, 1))
_DRAWN_IN = 0.6
_MOST_MOVES = 4  # at each size of step


@dataclass(frozen=True)
class Template:
    offset_s: float  # from the listed time, in a run without drift
    scatter_s: float
    width_s: float
    tail: int
    window_s: tuple[float, float]  # what a fit looks at, before and after the apex
    full_window_s: tuple[float, float]  # the same, unless a neighbour made it draw in
    reference: Reference
    misfit: float  # of the shape on the cleanest ion of the strongest runs, over the height


def learn_template(
    stack: Stack, centres_s: Floats, found: Survey, place: Place, library: Reference
) -> Template:
    reach_s = max(1.5, 0.8 * place.width_s)
    score = found.favouring_size(place.offset_s - reach_s, place.offset_s + reach_s)
    top = (score + time_odds(found.offsets_s - place.offset_s, reach_s)).argmax(axis=1)
    scouts = np.arange(len(top))
    merit, level = score[scouts, top], found.level[scouts, top]
    good = np.flatnonzero((merit > NOTHING) & (merit > merit.max() - 3))
    good = good[np.argsort(-level[good], kind="stable")][:_MOST_TEACHERS]
    good = good[level[good] > 0.1 * level[good[0]]]
    runs = found.scouts[good]
    teachers = stack.take(runs)
    apex_s = centres_s[runs] + found.offsets_s[top[good]]
    width_s = float(np.median(found.width_s[good, top[good]]))
    apex_s, width_s, tail = _fit_shape(teachers, apex_s, width_s, library)
    apex_s, width_s, tail = _allow_for_neighbours(teachers, apex_s, width_s, tail, library)
    window, fit = _clearest_window(teachers, apex_s, width_s, tail)
    height, error = fit.height[:, 0], fit.error[:, 0]
    weight = np.minimum(weigh(height.T, error.T, library).certainty, 200) + 1e-9
    offsets = apex_s - centres_s[runs]
    offset_s = weighted_median(offsets, weight)
    misfit = np.where(height > 0, fit.misfit[:, 0] / np.maximum(height, 1e-9), np.inf)
    return Template(
        offset_s,
        float(np.sqrt(np.mean((offsets - offset_s) ** 2))) if len(runs) > 1 else 0.3 * reach_s,
        width_s,
        tail,
        window,
        fit_window(width_s, tail, float(np.median(teachers.interval_s))),
        _batch_reference(height, error, library),
        min(float(np.median(misfit.min(axis=1)[:3])), 10.0),  # infinite where no ion has a peak
    )


def _fit_shape(
    teachers: Stack, apex_s: Floats, width_s: float, library: Reference
) -> tuple[Floats, float, int]:
    """One width and tail for all the runs, and each run's apex, by a pattern search."""
    interval_s = float(np.median(teachers.interval_s))
    tail, rows = shapes.GAUSSIAN, np.arange(len(apex_s))
    for step_apex, step_width, step_tail in _STEPS:
        window, now = _clearest_window(teachers, apex_s, width_s, tail)
        trust = ion_trust(now.height[:, 0], now.error[:, 0], library)[:, None]
        for _ in range(_MOST_MOVES):
            widths = np.maximum(
                width_s * np.exp(step_width * _SHAPE_TRIALS[:, 0]), 0.6 * interval_s
            )
            tails = (tail + step_tail * _SHAPE_TRIALS[:, 1]).clip(0, len(shapes.TAILS) - 1)
            # A longer tail moves the apex forward, even if the bulk of the peak stays.
            apexes = apex_s[:, None] + width_s * (
                np.tile(step_apex * _APEX_TRIALS, len(tails))
                - 0.01 * (tails - tail).repeat(len(_APEX_TRIALS))
            )
            trial_shapes = widths.repeat(len(_APEX_TRIALS)), tails.repeat(len(_APEX_TRIALS))
            fit = fit_trials(teachers, apexes, *trial_shapes, window, window_at_s=apex_s)
            cost = (trust * np.log(fit.misfit + 0.002 * np.abs(now.height))).sum(axis=2)
            place, cost = lowest_of_three(cost.reshape(len(rows), len(tails), 3))
            # With few points on a peak, many tails fit equally well: keep to the plain ones.
            plainness = 0.02 * np.abs(shapes.TAILS[tails]) * (1 + 8 * (interval_s / widths) ** 2)
            best = int((cost.sum(axis=0) + plainness).argmin())
            apex_s = apexes[rows, 3 * best + 1] + place[:, best] * step_apex * width_s
            width_s, tail = float(widths[best]), int(tails[best])
            if best == 0:
                break
    return apex_s, width_s, tail


def _allow_for_neighbours(
    teachers: Stack, apex_s: Floats, width_s: float, tail: int, library: Reference
) -> tuple[Floats, float, int]:
    """A neighbour on every ion bends the learned shape; if there is one, fit the two together."""
    window = fit_window(1.1 * width_s, tail, float(np.median(teachers.interval_s)))
    plain = fit_trials(teachers, apex_s[:, None], width_s, tail, window)
    joint = fit_with_neighbours(teachers, apex_s, np.full(len(apex_s), width_s), tail, window)
    trust = ion_trust(joint.height, joint.error, library)
    if (trust * np.log(plain.misfit[:, 0] / joint.misfit)).sum() < np.log(2) * trust.sum():
        return apex_s, width_s, tail
    runs = np.arange(min(len(apex_s), 2)).repeat(len(_SHAPE_TRIALS))
    stack, floor = teachers.take(runs), 0.001 * np.abs(joint.height[runs])
    moves = np.tile(_SHAPE_TRIALS, (runs[-1] + 1, 1))
    for step in (0.08, 0.08, 0.04, 0.04, 0.02):
        costs = {}
        for trial in {tail, tail - int(np.sign(tail - shapes.GAUSSIAN)), shapes.GAUSSIAN}:
            apexes, widths = (
                apex_s[runs] + 0.5 * step * width_s * moves[:, 1],
                width_s * np.exp(step * moves[:, 0]),
            )
            misfit = fit_with_neighbours(stack, apexes, widths, trial, window).misfit
            costs[trial] = (
                (trust[runs] * np.log(misfit + floor))
                .sum(axis=1)
                .reshape(-1, len(_SHAPE_TRIALS))
                .sum(axis=0)
            )
        tail = min(costs, key=lambda trial: costs[trial].min())
        wider, later = _SHAPE_TRIALS[costs[tail].argmin()]
        apex_s, width_s = (
            apex_s + 0.5 * step * width_s * later,
            float(width_s * np.exp(step * wider)),
        )
    return apex_s, width_s, tail


def _clearest_window(
    teachers: Stack, apex_s: Floats, width_s: float, tail: int
) -> tuple[tuple[float, float], Fit]:
    """The usual window, or one drawn in on a side where a large neighbour would swamp the fit."""
    before, after = fit_window(width_s, tail, float(np.median(teachers.interval_s)))
    trials = []
    for left, right in product((1.0, _DRAWN_IN), repeat=2):
        window = before * left, after * right
        fit = fit_trials(teachers, apex_s[:, None], width_s, tail, window)
        clarity = float(np.median(fit.height[:, 0, 0] / fit.error[:, 0, 0]))
        trials.append((clarity * (left * right) ** 1.3, window, fit))
        if clarity > 15 and len(trials) == 1:
            break
    return max(trials, key=lambda trial: trial[0])[1:]


def lowest_of_three(cost: Floats) -> tuple[Floats, Floats]:
    """Where, from -1 to 1, a parabola through `cost[..., 3]` is lowest; and its value there."""
    left, middle, right = np.moveaxis(cost, -1, 0)
    slope, bend = (right - left) / 2, left - 2 * middle + right
    place = (-slope / np.maximum(bend, 1e-9)).clip(-1, 1)
    return place, middle + slope * place + bend * place**2 / 2


def ion_trust(height: Floats, error: Floats, reference: Reference) -> Floats:
    """[run, ion]: how far each ion may steer a fit. One that is too high belongs to a stranger."""
    expected = weigh(height.T, error.T, reference).level[:, None] * reference.usable.shares
    excess = np.nan_to_num(height / (expected + 1e-9), nan=1.0)
    # With no ratio to go by, a qualifier may be anyone's.
    trust = np.where(np.isnan(expected), 0.3, np.where(excess > 1.7, 0.05, 1.0))
    clarity = np.maximum(height, 0) / error
    trust[:, 0] = np.where(clarity[:, 0] >= clarity.max(axis=1), 1.0, trust[:, 0])
    return np.asarray(trust * clarity / (clarity.max(axis=1, keepdims=True) + 1e-9))


def weighted_median(values: Floats, weights: Floats) -> float:
    order = np.argsort(values)
    middles = np.cumsum(weights[order]) - weights[order] / 2
    return float(np.interp(weights.sum() / 2, middles, values[order]))


def _batch_reference(height: Floats, error: Floats, library: Reference) -> Reference:
    """The teachers' own ratios where they are precise, which are tighter than a library's."""
    if len(height) < 2:
        return library
    doubt = error / np.maximum(height, 1e-9)
    ruler = int(np.median(doubt, axis=0).argmin())
    shares, spread = np.full(height.shape[1], np.nan), library.spread.copy()
    for ion in range(height.shape[1]):
        both = np.hypot(doubt[:, ion], doubt[:, ruler])
        precise = both < 0.2
        if precise.sum() >= 2:
            logs, weight = (
                np.log(height[precise, ion] / height[precise, ruler]),
                both[precise] ** -2,
            )
            centre = weighted_median(logs, weight)
            scatter = np.sqrt(np.average((logs - centre) ** 2, weights=weight))
            shares[ion] = np.exp(centre)
            spread[ion] = min(np.hypot(max(scatter, _LEAST_SPREAD), both[precise].min()), 0.7)
    known = library.usable.shares
    scales = (shares / known)[np.isfinite(shares / known)]
    if not len(scales):
        return library
    # An ion well above the library's share is interfered in the teachers too: do not learn that.
    scale = float(np.sort(scales)[(len(scales) - 1) // 2])
    learned = np.isfinite(shares) & ~(shares > 1.6 * scale * known)
    return Reference(
        np.where(learned, shares / scale, known), np.where(learned, spread, library.spread)
    )
