"""Each run's drift against the batch, with the sample's own compounds as anchors.

This serves the purpose of Tsugawa's pseudo-internal standards and of Baitmet's automatic curve
correction. Whole stretches of chromatogram are matched, not single named peaks, so that a blank
is aligned by its matrix.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from simat_gui.core.model.arrays import Floats, known_median, vertex_offset

STEP_S = 0.25
_FEWEST_ANCHORS = 3
_LEAST_LIKENESS = 0.6
_LOCAL_REACH_S = 6.0
_AGREEMENT_S = 1.5
_NEIGHBOURHOOD_S = 120.0


@dataclass(frozen=True)
class Drift:
    offset_s: Floats  # [run, anchor]; the median run is at zero
    doubt_s: Floats  # [run]


def estimate_drift(patterns: Sequence[Floats], times_s: Floats, max_shift_s: float) -> Drift:
    """`patterns[anchor][run, step]` show where the peaks are, in steps of STEP_S about `times_s`."""
    runs = len(patterns[0])
    offset, doubt = np.zeros((runs, len(patterns))), np.full(runs, 1.0)
    # Targets that elute together are one anchor, however many of them are listed.
    share = 1 / (np.abs(times_s[:, None] - times_s) < 3).sum(axis=1)
    if runs < 2 or share.sum() < _FEWEST_ANCHORS:
        return Drift(offset, doubt)
    reference = int(np.argmax(sum(pattern.max(axis=1) for pattern in patterns)))
    offset += _whole_run_shifts(patterns, reference, share, max_shift_s)[:, None]
    for _ in range(2):
        pairs = [_local_lags(_unit(pattern), offset[:, k]) for k, pattern in enumerate(patterns)]
        lag, likeness = (np.column_stack(columns) for columns in zip(*pairs, strict=True))
        anchored = likeness > _LEAST_LIKENESS
        placed = anchored @ share >= _FEWEST_ANCHORS
        curve = np.zeros_like(offset)
        weight = (anchored * share * likeness**4)[placed]
        curve[placed], doubt[placed] = robust_curve(times_s, lag[placed], weight)
        # Chance matches, as in a solvent blank, do not agree with each other.
        agreeing = (anchored & (np.abs(lag - curve) < _AGREEMENT_S)) @ share
        placed &= agreeing >= np.maximum(_FEWEST_ANCHORS, anchored @ share / 2)
        offset = np.clip(offset + curve, -2 * max_shift_s, 2 * max_shift_s)
        if not placed.any():
            return Drift(np.zeros_like(offset), np.full(runs, 1.0))
        offset = (offset - np.median(offset[placed], axis=0)) * placed[:, None]
    return Drift(offset, np.where(placed, doubt, max(1.0, float(offset[placed].std()))))


def _unit(pattern: Floats) -> Floats:
    return np.asarray(pattern / (np.linalg.norm(pattern, axis=-1, keepdims=True) + 1e-9))


def _correlation(patterns: Floats, other: Floats, reach_s: float) -> tuple[Floats, Floats]:
    """The lags within reach, and [run, lag]: how alike each pattern is to `other`, that much later."""
    reach = int(reach_s / STEP_S)
    delayed = sliding_window_view(np.pad(other, reach), len(other))[::-1]
    return np.arange(-reach, reach + 1) * STEP_S, patterns @ np.ascontiguousarray(delayed.T)


def _whole_run_shifts(
    patterns: Sequence[Floats], reference: int, share: Floats, max_shift_s: float
) -> Floats:
    """One shift a run, taken only where enough anchors vouch for it."""
    votes: Floats = np.zeros(1)
    possible: Floats = np.zeros(1)  # were every anchor to have its own way
    for pattern, weight in zip(map(_unit, patterns), share, strict=True):
        lags, likeness = _correlation(pattern, pattern[reference], max_shift_s)
        votes = votes + weight * np.maximum(likeness, 0) ** 2
        possible = possible + weight * np.maximum(likeness, 0).max(axis=1) ** 2
    sure = votes.max(axis=1) > np.maximum(0.5 * _FEWEST_ANCHORS, 0.45 * possible)
    return np.where(sure, lags[votes.argmax(axis=1)], 0.0)


def _local_lags(patterns: Floats, offset_s: Floats) -> tuple[Floats, Floats]:
    """Each run's remaining lag at one anchor, and how alike it is to the mean run there."""
    steps = np.rint(offset_s / STEP_S).astype(int)
    room = int(np.abs(steps).max())
    padded = np.pad(patterns, ((0, 0), (2 * room, 2 * room)))
    windows = sliding_window_view(padded, patterns.shape[1] + 2 * room, axis=1)
    aligned = windows[np.arange(len(steps)), room + steps]
    lags, likeness = _correlation(aligned, _unit(aligned.mean(axis=0)), _LOCAL_REACH_S)
    best = likeness.argmax(axis=1)
    inner = np.clip(best, 1, len(lags) - 2)
    left, top, right = (likeness[np.arange(len(best)), inner + k] for k in (-1, 0, 1))
    fraction = np.clip(vertex_offset(left, top, right), -1, 1)
    return lags[inner] + (fraction + steps) * STEP_S - offset_s, np.where(best == inner, top, 0.0)


def robust_curve(x: Floats, y: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """A line through `y[..., x]` that ignores outliers, bent where neighbours agree; its doubt."""
    used = weight > 0
    count = used.sum(axis=-1, keepdims=True)

    def median(values: Floats) -> Floats:
        return known_median(np.where(used, values, np.nan), -1)[..., None]

    span = np.where(used, x, -np.inf).max(-1) - np.where(used, x, np.inf).min(-1)
    scaled = (x - (used @ x)[..., None] / count) / (span[..., None] + 60)
    design = np.stack([np.ones_like(scaled), scaled], axis=-1)
    line = median(y)
    for _ in range(4):
        scatter = np.maximum(1.5 * median(np.abs(y - line)), 0.05)
        trust = weight / (1 + ((y - line) / (2.5 * scatter)) ** 2)
        weighted = (design * trust[..., None]).swapaxes(-1, -2)
        normal = weighted @ design + np.diag([1e-9, 0.02])
        line = (design @ np.linalg.solve(normal, weighted @ y[..., None]))[..., 0]
    near = np.exp(-0.5 * ((x[:, None] - x) / _NEIGHBOURHOOD_S) ** 2)
    bend = (trust * (y - line)) @ near / (trust @ near + 1.0)
    return line + bend, (scatter / np.sqrt(np.minimum(count, 8)))[..., 0]
