"""Candidate peaks: a first look at a target's traces, before its time or shape is known."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import (
    correlate1d,
    gaussian_filter1d,
    grey_dilation,
    maximum_filter1d,
    uniform_filter1d,
)

from simat_gui.core.model.arrays import Floats, Ints
from simat_gui.core.peaks.evidence import Reference, weigh
from simat_gui.core.peaks.fitting import INDEPENDENT_POINTS
from simat_gui.core.peaks.shapes import FWHM_PER_SIGMA
from simat_gui.core.peaks.stack import Stack
from simat_gui.core.retention.drift import STEP_S

NOTHING = -20.0  # the score of a place with no peak
_SIGMAS_S = (0.45, 0.68, 1.0, 1.5, 2.3, 3.4, 5.0, 7.0)
_MOST_SCOUTS = 12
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
        blurred = grey_dilation(score, structure=(-(grid_offsets(1.5)[None] ** 2)).tolist())
        ranked = np.sort(np.maximum(blurred, score.max(axis=0) - 6), axis=0)[::-1][:3]
        return np.where(score.max(axis=0) > NOTHING, ranked.mean(axis=0), NOTHING)


def grid_offsets(reach_s: float) -> Floats:
    steps = int(reach_s / STEP_S)
    return np.arange(-steps, steps + 1) * STEP_S


def _bumps(grid: Floats, interval_s: float) -> Floats:
    sigma = max(0.7, 0.6 * interval_s) / STEP_S
    narrow, wide = (
        gaussian_filter1d(grid, s, mode="nearest", truncate=3) for s in (sigma, 3 * sigma)
    )
    return np.asarray(np.maximum(narrow - wide, 0))


def peak_pattern(stack: Stack, centres_s: Floats, reach_s: float) -> Floats:
    """[run, offset]: where each run has peaks on any of the ions, with their sizes evened out."""
    grid, _ = stack.on_grid(centres_s, grid_offsets(reach_s))
    clear = np.maximum(
        _bumps(grid, float(np.median(stack.interval_s))) / stack.noise[..., None] - 2, 0
    )
    top = clear.max(axis=2, keepdims=True)
    return np.asarray((np.sqrt(clear / (top + 1)) * np.log1p(top)).sum(axis=1), dtype=np.float32)


def survey(stack: Stack, centres_s: Floats, reach_s: float, reference: Reference) -> Survey:
    """Fit a Gaussian of each width at each time, and weigh the best width's ion heights."""
    offsets = grid_offsets(reach_s)
    grid, covered = stack.on_grid(centres_s, offsets)
    interval_s = float(np.median(stack.interval_s))
    standing = _standing(grid[:, 0], stack.noise[:, 0], interval_s)
    scouts = _scouts(standing, offsets)
    grid, covered, noise = grid[scouts], covered[scouts], stack.noise[scouts]
    sigmas = [sigma for sigma in _SIGMAS_S if sigma >= 0.4 * interval_s] or [_SIGMAS_S[-1]]
    fits = [_slide(grid, noise, sigma, interval_s) for sigma in sigmas]
    height, error = (np.stack(arrays) for arrays in zip(*fits, strict=True))
    clarity = np.log1p((np.maximum(height, 0) / error) ** 2) * covered
    tops = maximum_filter1d(height[:, :, 0], 9)
    allowed = stack.take(scouts).allowed(centres_s[scouts, None] + offsets, max(interval_s, 1.0))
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
    low = np.quantile(maximum_filter1d(bumps, 5, axis=1), 0.1, axis=0)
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
