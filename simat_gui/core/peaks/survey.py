"""Candidate peaks: a first look at a target's traces, before its time or shape is known."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from simat_gui.core.model.arrays import Floats, Ints
from simat_gui.core.model.work import in_portions
from simat_gui.core.peaks.evidence import Reference, weigh
from simat_gui.core.peaks.fitting import INDEPENDENT_POINTS
from simat_gui.core.peaks.shapes import FWHM_PER_SIGMA
from simat_gui.core.peaks.stack import Stack
from simat_gui.core.retention.drift import STEP_S

NOTHING = -20.0  # the score of a place with no peak
_SIGMAS_S = (0.45, 0.68, 1.0, 1.5, 2.3, 3.4, 5.0, 7.0)
_MOST_SCOUTS = 12
_RUNS_AT_ONCE, _PIECE = 48, 32
_LEAST_CERTAINTY = 2.0


@dataclass(frozen=True)
class Survey:
    """The scouts are the runs that show the target's stretch best."""

    offsets_s: Floats  # from each run's expected time
    scouts: Ints
    variation: Floats  # [offset]: 0 for a peak that is alike in all runs, as background is
    size_weight: float
    score: Floats  # [scout, offset]
    level: Floats
    width_s: Floats

    def favouring_size(self, start_s: float, end_s: float) -> Floats:
        """The score between two offsets, where the larger of two like peaks is the likelier."""
        inside = (self.offsets_s >= start_s) & (self.offsets_s <= end_s) & (self.score > NOTHING)
        largest = np.max(self.level, where=inside, initial=1e-9)
        return np.where(
            inside, self.score + self.size_weight * np.log(self.level / largest + 0.01), NOTHING
        )

    def pooled(self, start_s: float, end_s: float) -> Floats:
        """The score of the best few runs: a compound need not be in all of them."""
        score = self.favouring_size(start_s, end_s)
        blurred = _highest_nearby(score, -(grid_offsets(1.5) ** 2))
        ranked = np.sort(np.maximum(blurred, score.max(axis=0) - 6), axis=0)[::-1][:3]
        return np.where(score.max(axis=0) > NOTHING, ranked.mean(axis=0), NOTHING)


def grid_offsets(reach_s: float) -> Floats:
    steps = int(reach_s / STEP_S)
    return np.arange(-steps, steps + 1) * STEP_S


def _highest_nearby(values: Floats, bonus: Floats) -> Floats:
    """The greatest of each place's neighbours along the last axis, with a `bonus` for each."""
    reach = len(bonus) // 2
    padded = np.concatenate([values[..., :1]] * reach + [values] + [values[..., -1:]] * reach, -1)
    highest = values + bonus[reach].item()
    for start, extra in enumerate(bonus.tolist()):
        np.maximum(highest, padded[..., start : start + values.shape[-1]] + extra, out=highest)
    return np.asarray(highest)


@lru_cache(maxsize=64)
def _bump_filter(sigma_steps: float) -> Floats:
    """A narrow Gaussian less a wide one, for a piece of _PIECE steps and its margins.

    Multiplying by a matrix is several times quicker than filtering.
    """
    from scipy.ndimage import gaussian_filter1d

    margin = int(9 * sigma_steps + 0.5)
    impulses = np.eye(_PIECE + 2 * margin)
    narrow, wide = (gaussian_filter1d(impulses, k * sigma_steps, truncate=3) for k in (1, 3))
    return (narrow - wide)[:, margin:-margin].astype(np.float32)


def _bumps(grid: Floats, interval_s: float) -> Floats:
    matrix = _bump_filter(round(max(0.7, 0.6 * interval_s) / STEP_S, 1))
    length, margin = grid.shape[-1], (len(matrix) - _PIECE) // 2
    level = (grid - grid[..., :1]).reshape(-1, length)
    level = np.pad(level, ((0, 0), (margin, margin + _PIECE)), "edge")
    pieces = [level[:, start : start + len(matrix)] @ matrix for start in range(0, length, _PIECE)]
    return np.asarray(np.maximum(np.hstack(pieces)[:, :length], 0).reshape(grid.shape))


def peak_pattern(stack: Stack, centres_s: Floats, reach_s: float) -> Floats:
    """[run, offset]: where each run has peaks on any of the ions, with their sizes evened out."""
    offsets, interval_s = grid_offsets(reach_s), float(np.median(stack.interval_s))
    patterns = []
    for runs in in_portions(range(len(centres_s)), _RUNS_AT_ONCE):
        some = stack.take(np.array(runs))
        clear = _bumps(some.on_grid(centres_s[runs], offsets), interval_s)
        clear = np.maximum(clear / some.noise[..., None].astype(np.float32) - 2, 0)
        top = clear.max(axis=2, keepdims=True)
        patterns.append((np.sqrt(clear / (top + 1)) * np.log1p(top)).sum(axis=1))
    return np.concatenate(patterns)


def survey(stack: Stack, centres_s: Floats, reach_s: float, reference: Reference) -> Survey:
    """Fit a Gaussian of each width at each time, and weigh the best width's ion heights."""
    offsets = grid_offsets(reach_s)
    interval_s = float(np.median(stack.interval_s))
    quantifier = stack.on_grid(centres_s, offsets, ions=slice(1))[:, 0]
    standing = _standing(quantifier, stack.noise[:, 0], interval_s)
    scouts = _scouts(standing, offsets)
    stack, centres_s = stack.take(scouts), centres_s[scouts]
    grid, covered = (
        stack.on_grid(centres_s, offsets).astype(float),
        stack.covers(centres_s, offsets),
    )
    sigmas = [sigma for sigma in _SIGMAS_S if sigma >= 0.4 * interval_s] or [_SIGMAS_S[-1]]
    fits = [_slide(grid, stack.noise, sigma, interval_s) for sigma in sigmas]
    height, error = (np.stack(arrays) for arrays in zip(*fits, strict=True))
    clarity = np.log1p((np.maximum(height, 0) / error) ** 2) * covered
    tops = _highest_nearby(height[:, :, 0], np.zeros(9))
    allowed = stack.allowed(centres_s[:, None] + offsets, max(interval_s, 1.0))
    # Two widths are tried: that of all the ions, and the quantifier's, should strangers sway those.
    best = np.stack([clarity.sum(axis=2).argmax(axis=0), clarity[:, :, 0].argmax(axis=0)])
    height, error = (np.take_along_axis(a, best[:, :, None], axis=0) for a in (height, error))
    error = np.where(covered, error, np.inf)
    evidence = weigh(np.moveaxis(height, 2, 0), np.moveaxis(error, 2, 0), reference)
    score = evidence.log_odds + 1.5 * np.log1p(np.minimum(evidence.certainty, 20))
    real = (evidence.certainty > _LEAST_CERTAINTY) & covered[:, 0] & (height[:, :, 0] > 0) & allowed
    # Qualifiers may not draw the apex away from the quantifier's own.
    top = np.maximum(np.take_along_axis(tops, best, axis=0), 1e-9)
    score += 3 * np.log(np.clip(height[:, :, 0] / top, 0.2, 1))
    score = np.where(real, score, NOTHING)
    level = np.minimum(
        evidence.level,
        np.maximum(height[:, :, 0], 0) / np.nan_to_num(reference.usable.shares[0], nan=1e-9),
    )
    columns = score, level, np.array(sigmas)[best] * FWHM_PER_SIGMA
    score, level, width_s = (np.where(score[0] >= score[1], a[0], a[1]) for a in columns)
    is_batch = len(standing) >= 4
    variation = np.clip(standing.max(axis=0) - 1, 0, 3) * is_batch
    # The larger of two like peaks is favoured; less so where ratios and a batch can decide.
    size_weight = 0.5 if is_batch and np.isfinite(reference.usable.shares[1:]).any() else 0.8
    return Survey(offsets, scouts, variation, size_weight, score, level, width_s)


def _standing(grid: Floats, noise: Floats, interval_s: float) -> Floats:
    """[run, offset]: the log of how far the quantifier's peak exceeds the batch's lowest there."""
    bumps = _bumps(grid, interval_s)
    # Runs never line up perfectly, so the lowest run is taken at its highest nearby.
    low = np.quantile(_highest_nearby(bumps, np.zeros(5)), 0.1, axis=0)
    return np.asarray(np.log1p(bumps / (low + 2 * np.median(noise))))


def _scouts(standing: Floats, offsets_s: Floats) -> Ints:
    """Runs that between them show each peak of the stretch at its highest."""
    if len(standing) <= _MOST_SCOUTS:
        return np.arange(len(standing))
    chosen: list[int] = []
    relative = (standing / (standing.max(axis=0) + 1e-9)) ** 8
    unshown = standing.max(axis=0) ** 2 / (1 + (offsets_s / 20) ** 2)
    for _ in range(_MOST_SCOUTS):
        merit = (relative * unshown).max(axis=1)
        merit[chosen] = -1
        chosen.append(int(merit.argmax()))
        unshown *= 1 - 0.35 * relative[chosen[-1]]
    return np.sort(chosen)


def _slide(grid: Floats, noise: Floats, sigma_s: float, interval_s: float) -> tuple[Floats, Floats]:
    """The height and its error of a Gaussian on a straight baseline, at every offset."""
    from scipy.ndimage import correlate1d, uniform_filter1d

    reach = int(max(2.8 * sigma_s, 2.5 * interval_s) / STEP_S + 0.5)
    x = np.arange(-reach, reach + 1) * STEP_S
    bell = np.exp(-0.5 * (x / sigma_s) ** 2)
    bell -= bell.mean()
    height = correlate1d(grid, bell / (bell @ bell), mode="nearest")
    slope = correlate1d(grid, x / (x @ x), mode="nearest")
    mean, square = (uniform_filter1d(y, len(x), mode="nearest") for y in (grid, grid * grid))
    left = square - mean**2 - height**2 * np.mean(bell**2) - slope**2 * np.mean(x**2)
    left = np.maximum(left, noise[..., None] ** 2)
    points = np.clip(2 * x[-1] / interval_s - 2, 2, INDEPENDENT_POINTS)
    return height, np.sqrt(left / (np.mean(bell**2) * points))
