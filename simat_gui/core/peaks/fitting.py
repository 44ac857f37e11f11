"""Least-squares fits of a peak shape on a straight baseline, for all runs and ions at once."""

from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.arrays import Floats, Ints
from simat_gui.core.peaks import rows, shapes
from simat_gui.core.peaks.stack import Stack

# What lies under a peak is other peaks, not white noise: it varies in about this many ways.
INDEPENDENT_POINTS = 5.0
_NEIGHBOUR_PLACES = np.array([0.8, 1.0, 1.2, 1.4, 1.65, 1.9, 2.2, 2.6])  # widths from the apex
_NEIGHBOUR_WIDTHS = (0.7, 1.0, 1.6)
_FLANK_RATES = np.array([-1.5, -0.4, 0.4, 1.5])  # per width


_RUNS_AT_ONCE, _NUMBERS_AT_ONCE = 48, 40_000  # more would not fit the processor's cache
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


def _taper(time_s: Floats, apex_s: Floats, window: tuple[float, float]) -> Floats:
    """Weights with soft edges, so that a fit changes smoothly as it slides."""
    rising = time_s * (4 / window[0]) + (4 - apex_s * (4 / window[0]))
    falling = (4 + apex_s * (4 / window[1])) - time_s * (4 / window[1])
    return np.asarray(np.minimum(rising, falling, out=rising).clip(0, 1, out=rising))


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
    middle = centre.mean(axis=1, keepdims=True)
    x = (time_s - middle).clip(-1e3, 1e3)[:, None]
    width = np.broadcast_to(width_s, apex_s.shape)
    runs, ions, scans = signal.shape
    # Each sum is [ion, run, trial]: numpy is slow where the last axis is short.
    by_window = np.empty((6 * ions, *centre.shape))
    by_shape, skk = np.empty((4 * ions, *apex_s.shape)), np.empty((ions, *apex_s.shape))
    total = np.empty(apex_s.shape)
    step = max(_NUMBERS_AT_ONCE // (scans * apex_s.shape[1]), 1)
    for some in (slice(first, first + step) for first in range(0, runs, step)):
        own, at = signal[some].astype(float), x[some]
        usable = own < stack.ceiling[some, None, None]
        y = np.where(usable, own, 0)
        powers = usable * at
        terms = np.concatenate([own == own, usable, powers, y, powers * at, y * at, y * y], axis=1)
        weight = _taper(at, (centre - middle)[some, :, None], window)  # [run, trial, scan]
        tails = tail if isinstance(tail, int) else tail[:, None]
        curve = shapes.profile(at - (apex_s - middle)[some, :, None], tails, width[some, :, None])
        weighted = weight * curve
        curve *= weighted
        total[some] = weighted @ np.ones(scans)
        for sums, part, factor in (
            (by_window, terms[:, ions:], weight),
            (by_shape, terms[:, : 4 * ions], weighted),
            (skk, terms[:, ions : 2 * ions], curve),
        ):
            sums[:, some] = (part @ factor.swapaxes(1, 2)).swapaxes(0, 1)
    n, sx, sy, sxx, sxy, syy = by_window.reshape(6, ions, *centre.shape)
    shown, sk, skx, sky = by_shape.reshape(4, *skk.shape)
    # Take the mean, then the slope, out of both the shape and the signal.
    n = np.maximum(n, 1e-9)
    xx = np.maximum(sxx - sx * sx / n, 1e-9)
    kx, xy = skx - sk * sx / n, sxy - sx * sy / n
    kk = np.maximum(skk - sk * sk / n - kx * kx / xx, 1e-9)
    ky = sky - sk * sy / n - kx * xy / xx
    height = ky / kk
    left = np.maximum(syy - sy * sy / n - xy * xy / xx - height * ky, 0)
    misfit = np.maximum(np.sqrt(left / np.maximum(n - 3, 1)), 0.7 * stack.noise.T[..., None])
    error = misfit * np.sqrt(np.maximum((n - 3) / INDEPENDENT_POINTS, 1) / kk)
    whole = shapes.unit_area(shapes.GAUSSIAN) * width / stack.interval_s[:, None]
    seen = (n > 3.2) & (shown > 0.5 * np.minimum(whole, total))
    seen &= (kk > 1e-4) & (shown > 0.25 * whole)
    results = np.where(seen, height, 0), np.where(seen, error, np.inf), misfit
    return Fit(*(values.transpose(1, 2, 0) for values in results))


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
    time_s, signal, root = weighted_scans(stack, apex_s, window)
    from_apex = ((time_s - apex_s[:, None]) / width_s[:, None]).clip(-1e3, 1e3)

    def fit(runs: Ints) -> FinalFit:
        return _fit_with_neighbours(
            from_apex[runs], signal[runs], root[runs], stack.noise[runs], tail
        )

    return rows.in_blocks(fit, np.arange(len(apex_s)), _RUNS_AT_ONCE)


def _fit_with_neighbours(
    from_apex: Floats, signal: Floats, root: Floats, noise: Floats, tail: int
) -> FinalFit:
    count, used = square(root), np.zeros(noise.shape)
    # The signal and the shape lose what is already fitted; `fitted` is an orthonormal basis of it.
    both: Floats = np.stack(
        [signal * root, shapes.profile(from_apex, tail)[:, None] * root], axis=2
    )
    fitted: list[Floats] = []

    def unit(direction: Floats) -> Floats:
        return np.asarray(direction / np.sqrt(square(direction) + 1e-12)[..., None])

    def fit_away(direction: Floats) -> Floats:
        for earlier in fitted:
            direction = without(direction[:, :, None], earlier)[:, :, 0]
        fitted.append(unit(direction))
        return without(both, direction)

    both = fit_away(root)
    both = fit_away(root * from_apex[:, None])
    neighbours = _neighbours(from_apex)
    columns = neighbours.swapaxes(1, 2)
    sizes = (root * root) @ (columns * columns)  # [run, ion, neighbour]
    for _ in range(2):
        residual = without(both[:, :, :1], both[:, :, 1])[:, :, 0]
        directions = np.stack([residual, unit(both[:, :, 1]), *fitted], axis=1) * root[:, None]
        overlap = directions.reshape(len(root), -1, root.shape[2]) @ columns
        overlap = overlap.reshape(*directions.shape[:3], -1)
        # What a neighbour could add is its part that nothing fitted so far can stand in for.
        open_sizes = np.maximum(sizes - (overlap[:, 1:] ** 2).sum(axis=1), 1e-10 * sizes)
        gain = np.maximum(overlap[:, 0], 0) ** 2 / (open_sizes + 1e-9)
        left = square(residual)
        helps = left - gain.max(axis=2) < _NEIGHBOUR_MUST_LEAVE * left
        helps &= (count > 9 + 3 * used) & (left > 4 * count * noise**2)
        if not helps.any():
            break
        best = neighbours[np.arange(len(root))[:, None], gain.argmax(axis=2)]
        both = fit_away(best * root * helps[..., None])
        # Its slope too, since it will lie between the places that were tried; but only for a
        # neighbour so large that this matters.
        large = helps & (np.sqrt(left / count.clip(1)) > 30 * noise)
        both = fit_away(np.gradient(best, axis=2) * root * large[..., None])
        used += helps
    y, curve = both[:, :, 0], both[:, :, 1]
    kk = np.maximum(square(curve), 1e-9)
    height = (y * curve).sum(axis=2) / kk
    freedom = np.maximum(count - 3 - 3 * used, 1)
    misfit = np.maximum(np.sqrt(square(y - height[..., None] * curve) / freedom), 0.7 * noise)
    error = misfit * np.sqrt(np.maximum(freedom * (1 + used) / INDEPENDENT_POINTS, 1) / kk)
    return FinalFit(height, error, misfit)


def _neighbours(from_apex: Floats) -> Floats:
    """[run, neighbour, scan]: peaks at each place and width, and the flanks of large, far ones."""
    apart = from_apex[:, None] - np.concatenate([-_NEIGHBOUR_PLACES, _NEIGHBOUR_PLACES])[:, None]
    peaks = [shapes.profile(apart, shapes.GAUSSIAN, width) for width in _NEIGHBOUR_WIDTHS]
    flanks = np.exp((from_apex[:, None] * _FLANK_RATES[:, None]).clip(-8, 8))
    return np.concatenate([*peaks, flanks], axis=1)


def weighted_scans(
    stack: Stack, apex_s: Floats, window: tuple[float, float]
) -> tuple[Floats, Floats, Floats]:
    """The times in each run's window; the signal; and the root of its weight, 0 if clipped."""
    time_s, signal = stack.crop(apex_s - window[0], apex_s + window[1])
    weight = _taper(time_s, apex_s[:, None], window)[:, None] * (
        signal < stack.ceiling[:, None, None]
    )
    return time_s, np.nan_to_num(signal), np.sqrt(weight)


def square(curves: Floats) -> Floats:
    return np.asarray(np.einsum("...n,...n->...", curves, curves))


def multiples(curves: Floats, direction: Floats) -> Floats:
    """How much of `direction[..., scan]` each of `curves[..., curve, scan]` holds."""
    overlap = np.einsum("...cn,...n->...c", curves, direction)
    return np.asarray(overlap / (square(direction)[..., None] + 1e-12))


def without(curves: Floats, direction: Floats) -> Floats:
    """The curves less their projection on the direction."""
    return np.asarray(curves - multiples(curves, direction)[..., None] * direction[..., None, :])
