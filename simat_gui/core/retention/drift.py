"""Each run's drift against the batch, with the sample's own compounds as anchors.

This serves the purpose of Tsugawa's pseudo-internal standards and of Baitmet's automatic curve
correction. Whole stretches of chromatogram are matched, not single named peaks, so that a blank
is aligned by its matrix.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.arrays import Floats, vertex_offset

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
    size = 1 << int(np.log2(1.5 * patterns[0].shape[1]) + 1)
    spectra = [np.fft.rfft(_unit(pattern), size) for pattern in patterns]
    reference = int(np.argmax(sum(pattern.max(axis=1) for pattern in patterns)))
    offset += _whole_run_shifts(spectra, reference, share, max_shift_s)[:, None]
    for _ in range(2):
        pairs = [_local_lags(s, offset[:, k]) for k, s in enumerate(spectra)]
        lag, likeness = (np.column_stack(columns) for columns in zip(*pairs, strict=True))
        for run in range(runs):
            anchored = likeness[run] > _LEAST_LIKENESS
            if share[anchored].sum() < _FEWEST_ANCHORS:
                offset[run], doubt[run] = np.nan, np.nan
                continue
            weight = np.where(anchored, share * likeness[run] ** 4, 0)
            curve, doubt[run] = robust_curve(times_s, lag[run], weight)
            # Chance matches, as in a solvent blank, do not agree with each other.
            agreeing = share[anchored & (np.abs(lag[run] - curve) < _AGREEMENT_S)].sum()
            if agreeing < max(_FEWEST_ANCHORS, share[anchored].sum() / 2):
                curve[:], doubt[run] = np.nan, np.nan
            offset[run] = np.clip(offset[run] + curve, -2 * max_shift_s, 2 * max_shift_s)
        placed = np.isfinite(doubt)
        if not placed.any():
            return Drift(np.zeros_like(offset), np.full(runs, 1.0))
        offset = np.nan_to_num(offset - np.median(offset[placed], axis=0))
    return Drift(offset, np.where(placed, doubt, max(1.0, float(offset[placed].std()))))


def _unit(pattern: Floats) -> Floats:
    return np.asarray(pattern / (np.linalg.norm(pattern, axis=-1, keepdims=True) + 1e-9))


def _correlation(product: np.ndarray, reach_s: float) -> tuple[Floats, Floats]:
    whole = np.fft.irfft(product)
    reach = min(int(reach_s / STEP_S), whole.shape[1] // 3)
    steps = np.arange(-reach, reach + 1)
    return steps * STEP_S, whole[:, steps]


def _whole_run_shifts(
    spectra: list[np.ndarray], reference: int, share: Floats, max_shift_s: float
) -> Floats:
    """One shift a run, taken only where enough anchors vouch for it."""
    votes: Floats = np.zeros(1)
    possible: Floats = np.zeros(1)  # were every anchor to have its own way
    for spectrum, weight in zip(spectra, share, strict=True):
        lags, likeness = _correlation(spectrum * spectrum[reference].conj(), max_shift_s)
        votes = votes + weight * np.maximum(likeness, 0) ** 2
        possible = possible + weight * np.maximum(likeness, 0).max(axis=1) ** 2
    sure = votes.max(axis=1) > np.maximum(0.5 * _FEWEST_ANCHORS, 0.45 * possible)
    return np.where(sure, lags[votes.argmax(axis=1)], 0.0)


def _local_lags(spectrum: np.ndarray, offset_s: Floats) -> tuple[Floats, Floats]:
    """Each run's remaining lag at one anchor, and how alike it is to the mean run there."""
    size = 2 * (spectrum.shape[1] - 1)
    aligned = spectrum * np.exp(2j * np.pi * np.outer(offset_s, np.fft.rfftfreq(size, STEP_S)))
    mean = aligned.mean(axis=0)
    norm = np.linalg.norm(np.fft.irfft(mean)) + 1e-9
    lags, likeness = _correlation(aligned * mean.conj() / norm, _LOCAL_REACH_S)
    best = likeness.argmax(axis=1)
    inner = np.clip(best, 1, len(lags) - 2)
    left, top, right = (likeness[np.arange(len(best)), inner + k] for k in (-1, 0, 1))
    fraction = np.clip(vertex_offset(left, top, right), -1, 1)
    return lags[inner] + fraction * STEP_S, np.where(best == inner, top, 0.0)


def robust_curve(x: Floats, y: Floats, weight: Floats) -> tuple[Floats, float]:
    """A line through `y` that ignores outliers, bent where neighbours agree; and its doubt."""
    used = weight > 0
    scaled = (x - x[used].mean()) / (np.ptp(x[used]) + 60)
    design = np.column_stack([np.ones_like(x), scaled])
    line = np.full(len(x), np.median(y[used]))
    for _ in range(4):
        scatter = max(1.5 * float(np.median(np.abs(y - line)[used])), 0.05)
        trust = weight / (1 + ((y - line) / (2.5 * scatter)) ** 2)
        normal = design.T @ (design * trust[:, None]) + np.diag([1e-9, 0.02])
        line = design @ np.linalg.solve(normal, design.T @ (trust * y))
    near = np.exp(-0.5 * ((x[:, None] - x) / _NEIGHBOURHOOD_S) ** 2) * trust
    bend = near @ (y - line) / (near.sum(axis=1) + 1.0)
    return line + bend, scatter / float(np.sqrt(min(used.sum(), 8)))
