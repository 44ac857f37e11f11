"""Least-squares fits of a peak shape on a straight baseline, for all runs and ions at once."""

from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.arrays import Floats, Ints
from simat_gui.core.peaks import shapes
from simat_gui.core.peaks.stack import Stack

# What lies under a peak is other peaks, not white noise: it varies in about this many ways.
INDEPENDENT_POINTS = 5.0
_NEIGHBOUR_PLACES = np.array([0.8, 1.0, 1.2, 1.4, 1.65, 1.9, 2.2, 2.6])  # widths from the apex
_NEIGHBOUR_WIDTHS = (0.7, 1.0, 1.6)
_FLANK_RATES = np.array([-1.5, -0.4, 0.4, 1.5])  # per width


_RUNS_AT_ONCE = 24  # more would not fit the processor's cache
_NEIGHBOUR_MUST_LEAVE = 0.3  # of the squared residual


@dataclass(frozen=True)
class Fit:
    """[run, trial, ion]. The error is infinite where the ion was not monitored at the apex."""

    height: Floats
    error: Floats
    misfit: Floats  # root mean square of the residual


def fit_window(width_s: float, tail: int, interval_s: float) -> tuple[float, float]:
    """Seconds before and after the apex that a fit looks at: the peak, and a little baseline."""
    before, after = (min(side, 3.0) + 0.55 for side in shapes.extent(tail))
    return max(before * width_s, 3 * interval_s), max(after * width_s, 3 * interval_s)


def _taper(from_apex: Floats, window: tuple[float, float]) -> Floats:
    """Weights with soft edges, so that a fit changes smoothly as it slides."""
    inside = np.minimum(1 + from_apex / window[0], 1 - from_apex / window[1])
    return (inside * 4).clip(0, 1)


def _usable(stack: Stack, signal: Floats) -> Floats:
    """1 for a scan that counts: monitored, and not clipped."""
    return (signal < stack.ceiling[:, None, None]).astype(float)


def fit_trials(
    stack: Stack,
    apex_s: Floats,
    width_s: Floats | float,
    tail: Ints | int,
    window: tuple[float, float],
    window_at_s: Floats | None = None,
) -> Fit:
    """Fit each `apex_s[run, trial]`. The window follows the apex unless `window_at_s[run]` is set."""
    centre = apex_s if window_at_s is None else window_at_s[:, None]
    time_s, signal = stack.crop(centre.min(axis=1) - window[0], centre.max(axis=1) + window[1])
    usable = _usable(stack, signal).swapaxes(1, 2)  # [run, scan, ion]
    monitored = np.isfinite(signal).astype(float).swapaxes(1, 2)
    y = np.nan_to_num(signal).swapaxes(1, 2) * usable
    x = (time_s - centre.mean(axis=1, keepdims=True)).clip(-1e3, 1e3)[..., None]
    weight = _taper(time_s[:, None] - centre[..., None], window)  # [run, trial, scan]
    width, tails = np.asarray(width_s)[..., None], np.asarray(tail)[..., None]
    curve = shapes.profile((time_s[:, None] - apex_s[..., None]) / width, tails)
    weighted = weight * curve

    def sums(left: Floats, *columns: Floats) -> list[Floats]:
        return np.split(left @ np.concatenate(columns, axis=2), len(columns), axis=2)

    n, sx, sxx, sy, sxy, syy = sums(weight, usable, usable * x, usable * x * x, y, y * x, y * y)
    sk, skx, sky, shown = sums(weighted, usable, usable * x, y, monitored)
    skk = (weighted * curve) @ usable
    # Take the mean, then the slope, out of both the shape and the signal.
    n = np.maximum(n, 1e-9)
    xx = np.maximum(sxx - sx * sx / n, 1e-9)
    kx, xy = skx - sk * sx / n, sxy - sx * sy / n
    kk = np.maximum(skk - sk * sk / n - kx * kx / xx, 1e-9)
    ky = sky - sk * sy / n - kx * xy / xx
    height = ky / kk
    left = np.maximum(syy - sy * sy / n - xy * xy / xx - height * ky, 0)
    misfit = np.maximum(np.sqrt(left / np.maximum(n - 3, 1)), 0.7 * stack.noise[:, None])
    error = misfit * np.sqrt(np.maximum((n - 3) / INDEPENDENT_POINTS, 1) / kk)
    whole = shapes.unit_area(shapes.GAUSSIAN) * width / stack.interval_s[:, None, None]
    seen = (n > 3.2) & (shown > 0.5 * np.minimum(whole, weighted.sum(axis=2, keepdims=True)))
    seen &= (kk > 1e-4) & (shown > 0.25 * whole)
    return Fit(np.where(seen, height, 0), np.where(seen, error, np.inf), misfit)


@dataclass(frozen=True)
class FinalFit:
    """[run, ion]"""

    height: Floats
    error: Floats
    misfit: Floats


def fit_with_neighbours(
    stack: Stack, apex_s: Floats, width_s: Floats, tail: int, window: tuple[float, float]
) -> FinalFit:
    """Fit at `apex_s[run]`, letting each ion have up to two neighbouring peaks if they explain it."""
    if len(apex_s) > _RUNS_AT_ONCE:
        blocks = np.array_split(np.arange(len(apex_s)), -(-len(apex_s) // _RUNS_AT_ONCE))
        fits = [
            fit_with_neighbours(stack.take(b), apex_s[b], width_s[b], tail, window) for b in blocks
        ]
        return FinalFit(
            *map(np.concatenate, zip(*((f.height, f.error, f.misfit) for f in fits), strict=True))
        )
    time_s, signal, root = weighted_scans(stack, apex_s, window)
    from_apex = ((time_s - apex_s[:, None]) / width_s[:, None]).clip(-1e3, 1e3)
    count = (root**2).sum(axis=2)
    places = np.concatenate([-_NEIGHBOUR_PLACES, _NEIGHBOUR_PLACES])
    apart = from_apex[:, None] - places[:, None]
    others = [shapes.profile(apart / width, shapes.GAUSSIAN) for width in _NEIGHBOUR_WIDTHS]
    # The flank of a large peak further off.
    others.append(np.exp((from_apex[:, None] * _FLANK_RATES[:, None]).clip(-8, 8)))
    neighbours = np.concatenate(others, axis=1)
    # Rows: the signal, the shape, then every possible neighbour. All lose what is already fitted.
    curves = np.concatenate([shapes.profile(from_apex, tail)[:, None], neighbours], axis=1)
    rows = np.concatenate([signal[:, :, None], curves[:, None].repeat(signal.shape[1], 1)], axis=2)
    rows = rows * root[:, :, None]
    fitted: list[Floats] = []

    def fit_away(direction: Floats) -> Floats:
        for earlier in fitted:
            direction = without(direction[:, :, None], earlier)[:, :, 0]
        fitted.append(direction)
        return without(rows, direction)

    rows = fit_away(root)
    rows = fit_away(root * from_apex[:, None])
    used = np.zeros(count.shape)
    for _ in range(2):
        rest = without(rows, rows[:, :, 1])
        residual, open_ones = rest[:, :, 0], rest[:, :, 2:]
        overlap = (open_ones @ residual[..., None])[..., 0]
        gain = np.maximum(overlap, 0) ** 2 / (square(open_ones) + 1e-9)
        left = square(residual)
        helps = left - gain.max(axis=2) < _NEIGHBOUR_MUST_LEAVE * left
        helps &= (count > 9 + 3 * used) & (left > 4 * count * stack.noise**2)
        if not helps.any():
            break
        best = np.take_along_axis(neighbours, gain.argmax(axis=2)[..., None], axis=1)
        rows = fit_away(best * root * helps[..., None])
        # Its slope too, since it will lie between the places that were tried; but only for a
        # neighbour so large that this matters.
        large = helps & (np.sqrt(left / count.clip(1)) > 30 * stack.noise)
        rows = fit_away(np.gradient(best, axis=2) * root * large[..., None])
        used += helps
    y, curve = rows[:, :, 0], rows[:, :, 1]
    kk = np.maximum(square(curve), 1e-9)
    height = (y * curve).sum(axis=2) / kk
    freedom = np.maximum(count - 3 - 3 * used, 1)
    misfit = np.maximum(np.sqrt(square(y - height[..., None] * curve) / freedom), 0.7 * stack.noise)
    error = misfit * np.sqrt(np.maximum(freedom * (1 + used) / INDEPENDENT_POINTS, 1) / kk)
    return FinalFit(height, error, misfit)


def weighted_scans(
    stack: Stack, apex_s: Floats, window: tuple[float, float]
) -> tuple[Floats, Floats, Floats]:
    """The times in each run's window; the signal; and the square root of its weight."""
    time_s, signal = stack.crop(apex_s - window[0], apex_s + window[1])
    weight = _taper(time_s - apex_s[:, None], window)[:, None] * _usable(stack, signal)
    return time_s, np.nan_to_num(signal), np.sqrt(weight)


def square(rows: Floats) -> Floats:
    return np.asarray(np.einsum("...n,...n->...", rows, rows))


def without(rows: Floats, direction: Floats) -> Floats:
    """`rows[..., row, scan]` less their projection on `direction[..., scan]`."""
    along = (rows @ direction[..., None]) / (square(direction)[..., None, None] + 1e-12)
    return np.asarray(rows - along * direction[..., None, :])
