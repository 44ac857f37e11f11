"""What a target looks like in this batch, learned from its strongest runs."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.peaks import shapes
from simat_gui.core.peaks.consensus import Place
from simat_gui.core.peaks.evidence import Reference, time_odds, weigh
from simat_gui.core.peaks.fitting import fit_trials, fit_window
from simat_gui.core.peaks.stack import Stack
from simat_gui.core.peaks.survey import NOTHING, Survey

_MOST_TEACHERS = 6
_LEAST_SPREAD = 0.05
_TRIALS = np.array(list(product((-1, 0, 1), repeat=3)))
# Steps in apex (widths), log width and tail index, from coarse to fine.
_STEPS = ((0.15, 0.2, 6), (0.12, 0.15, 4), (0.08, 0.1, 3), (0.05, 0.06, 2), (0.03, 0.04, 1),
          (0.02, 0.02, 1), (0.01, 0.012, 1))  # fmt: skip


@dataclass(frozen=True)
class Template:
    offset_s: float  # from the listed time, in a run without drift
    scatter_s: float
    width_s: float
    tail: int
    reference: Reference
    teachers: int  # how many runs it was learned from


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
    width_s = np.full(len(runs), np.median(found.width_s[good, top[good]]))
    tail = np.full(len(runs), shapes.GAUSSIAN)
    interval_s = float(np.median(teachers.interval_s))
    rows = np.arange(len(runs))
    for step_apex, step_width, step_tail in _STEPS:
        window = fit_window(float(np.median(width_s)), int(np.median(tail)), interval_s)
        apexes = apex_s[:, None] + step_apex * width_s[:, None] * _TRIALS[:, 0]
        widths = np.maximum(width_s[:, None] * np.exp(step_width * _TRIALS[:, 1]), 0.8 * interval_s)
        tails = (tail[:, None] + step_tail * _TRIALS[:, 2]).clip(0, len(shapes.TAILS) - 1)
        fit = fit_trials(teachers, apexes, widths, tails, window, window_at_s=apex_s)
        middle = len(_TRIALS) // 2
        trust = ion_trust(fit.height[:, middle], fit.error[:, middle], library)
        cost = (
            trust[:, None] * np.log(fit.misfit + 0.002 * np.abs(fit.height[:, middle, None]))
        ).sum(2)
        # With few points on a peak, many tails fit equally well: keep to the plain ones.
        cost += 0.02 * np.abs(shapes.TAILS[tails]) * (1 + 8 * (interval_s / widths) ** 2)
        best = cost.argmin(axis=1)
        apex_s, width_s, tail = apexes[rows, best], widths[rows, best], tails[rows, best]
    height, error = fit.height[rows, best], fit.error[rows, best]
    weight = np.minimum(weigh(height.T, error.T, library).certainty, 200) ** 2 + 1e-9
    offsets = apex_s - centres_s[runs]
    offset_s = weighted_median(offsets, np.sqrt(weight))
    return Template(
        offset_s,
        float(np.sqrt(np.mean((offsets - offset_s) ** 2))) if len(runs) > 1 else 0.3 * reach_s,
        float(np.exp(np.average(np.log(width_s), weights=weight))),
        round(float(np.average(tail, weights=weight))),
        _batch_reference(height, error, library),
        len(runs),
    )


def ion_trust(height: Floats, error: Floats, reference: Reference) -> Floats:
    """[run, ion]: how far each ion may steer a fit. One that is too high belongs to a stranger."""
    expected = weigh(height.T, error.T, reference).level[:, None] * reference.usable.shares
    excess = np.nan_to_num(height / (expected + 1e-9), nan=1.0)
    # With no ratio to go by, a qualifier may be anyone's.
    trust = np.where(np.isnan(expected), 0.3, np.where(excess > 1.7, 0.05, 1.0))
    return np.where(np.isfinite(error) & (height > 0), trust, 0)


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
