"""Measure a target's picked peaks both ways: from the fitted shape, and from the trace."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simat_gui.core.model.arrays import Bools, Floats
from simat_gui.core.peaks import rows, shapes
from simat_gui.core.peaks.fitting import multiples, without
from simat_gui.core.peaks.outline import REACH_WIDTHS, Stretch, line_through, outline_peaks
from simat_gui.core.peaks.picking import Picks
from simat_gui.core.peaks.template import Template
from simat_gui.core.peaks.trace_blocks import TraceBlock


@dataclass(frozen=True)
class Measurements:
    """One row a peak. Arrays by ion hold NaN for an ion that was not monitored at the apex."""

    apex_s: Floats
    start_s: Floats
    end_s: Floats
    width_s: Floats
    how: NDArray[np.str_]  # an Integration
    area: Floats  # [peak, ion]
    height: Floats  # [peak, ion]
    doubt: Floats  # [peak, ion]: the area's relative error
    baseline: Floats  # [peak, ion, 2]
    shape_score: Floats  # [peak, ion]
    clipped: Bools  # [peak, ion]
    signal_to_noise: Floats
    points: Floats  # scans across the peak
    cut: Floats  # the share of the height at which monitoring stops
    split: Bools
    valley: Floats

    @property
    def ratio(self) -> Floats:
        return self.area / self.area[:, :1]


@dataclass(frozen=True)
class Readings:
    """Peaks measured both ways, and what the ions say about which to believe."""

    fitted: Measurements
    traced: Measurements  # the fitted ones again, where the trace has no peak of its own
    has_trace: Bools
    trace_doubt: Floats
    own_shape: Bools  # a qualifier follows the quantifier's every bend
    foreign: Bools  # a qualifier keeps to the template, and the quantifier does not


# Runs whose trace holds no peak are worked out with the rest, and then dropped.
@np.errstate(divide="ignore", invalid="ignore")
def read_peaks(
    block: TraceBlock,
    picks: Picks,
    template: Template,
    noise: Floats,
    ceiling: Floats,
    walls_s: tuple[float, float],
) -> Readings:
    """Every run given has a picked peak. `noise[run]` is the quantifier's."""
    stretch, whole = _stretch(block, picks.apex_s, (REACH_WIDTHS + 3) * template.width_s + 5)
    fitted = _from_fit(stretch, picks, template.tail, noise, ceiling)
    misfit = picks.misfit / np.maximum(picks.height, 1e-9)
    # A peak is split only if its two tops defeat the template on every ion.
    defeated = (misfit.min(axis=1) > 0.04) | (template.window_s != template.full_window_s)
    may_split = defeated & (fitted.signal_to_noise > 50)
    outline = outline_peaks(stretch, picks.apex_s, template.width_s, noise, walls_s, may_split)
    scans = rows.spanning(outline.first, outline.last)
    time_s, signal = rows.gather(stretch.time_s, scans), rows.gather(stretch.signal, scans)
    net = signal - line_through(time_s[:, [0, -1]], outline.baseline, time_s)
    area, height = (net @ _across(time_s)[..., None])[..., 0] / 2, net.max(axis=2)
    clipped = signal.max(axis=2) >= ceiling[:, None]
    doubt = (outline.unrest + noise / 2) * (time_s[:, -1] - time_s[:, 0]) / 2 / area[:, 0]
    doubt += 0.5 * picks.beneath / fitted.height[:, 0]
    inside = np.diff(scans, prepend=-1) > 0
    share, stray = _likeness(net, time_s, inside)
    ratio, surplus = fitted.ratio, area / fitted.area
    follows = (stray < 0.3 * misfit[:, :1]) & (np.abs(share / ratio - 1) < 0.3)
    own_shape = np.asarray(follows[:, 1:].any(axis=1))
    foreign = (misfit < 0.4 * np.minimum(misfit[:, :1], stray))[:, 1:].any(axis=1)
    foreign &= (misfit[:, 0] > 2.5 * template.misfit) & ~own_shape
    # So does a clear qualifier that has no such surplus over its own fit.
    lean = (fitted.doubt < 0.1) & (surplus > 0.9) & (surplus - 1 < 0.4 * (surplus[:, :1] - 1))
    foreign |= (surplus[:, 0] > 1.05) & lean.any(axis=1)
    foreign &= surplus[:, 0] > 0.92  # a stranger adds signal; a trace under the fit has none
    # A qualifier with a stranger between the bounds keeps its fitted ratio.
    overloaded = clipped[:, :1]
    own = (stray < 0.03) & (np.abs(area / area[:, :1] - share) < 0.1 * share)
    own |= clipped | (overloaded & (np.abs(surplus - 1) < 0.3))
    own &= rows.gather(whole, scans).all(axis=2) & np.isfinite(ratio)
    own[:, 0], stray[:, 0] = True, 0
    own_doubt = np.hypot(doubt[:, None], 1.5 * np.where(stray < 1, stray, 0.05))
    shape_score = shapes.gaussian_score(time_s, net, outline.apex_s, outline.width_s, inside)
    edges = net[:, 0, 0] * (outline.first == 0), net[:, 0, -1] * (outline.last == stretch.last)
    traced = Measurements(
        outline.apex_s,
        time_s[:, 0],
        time_s[:, -1],
        outline.width_s,
        outline.how,
        np.where(own, area, np.where(overloaded, fitted.area, ratio * area[:, :1])),
        np.where(own, height, np.where(overloaded, fitted.height, ratio * height[:, :1])),
        np.where(own, own_doubt, fitted.doubt),
        outline.baseline,
        np.where(np.isnan(ratio), np.nan, shape_score),
        clipped,
        height[:, 0] / noise,
        _points(stretch, outline.apex_s, outline.width_s),
        np.maximum(*edges) / height[:, 0],
        outline.split,
        outline.valley,
    )
    has_trace = outline.found & (area[:, 0] > 0)
    traced, doubt = rows.choose(has_trace, traced, fitted), np.where(has_trace, doubt, 1.0)
    return Readings(fitted, traced, has_trace, doubt, own_shape, foreign)


def _stretch(block: TraceBlock, apex_s: Floats, reach_s: float) -> tuple[Stretch, Bools]:
    """The scans around each apex in which the quantifier was monitored without a break.

    Gaps of other ions are filled level, and are False in the second array.
    """
    apart_s, scan = np.abs(block.time_s - apex_s[:, None]), np.arange(block.shape[2])
    gap = (apart_s > reach_s) | np.isnan(block.signal[:, 0])
    apex = np.where(gap, np.inf, apart_s).argmin(axis=1)[:, None]
    first = rows.last_true(gap & (scan < apex), -1) + 1
    last = rows.first_true(gap & (scan > apex), len(scan)) - 1
    scans = rows.spanning(first, last)
    time_s = rows.gather(block.time_s, scans).astype(float)
    signal = rows.gather(block.signal, scans).astype(float)
    whole = np.isfinite(signal)
    for ion in np.flatnonzero(~whole.all(axis=(0, 2))):
        signal[:, ion] = rows.interpolate(time_s, signal[:, ion, None], time_s)[:, 0]
    return Stretch(time_s, signal, last - first), whole


def _across(values: Floats) -> Floats:
    """The change from each scan's predecessor to its successor."""
    steps = np.diff(values, prepend=values[:, :1], append=values[:, -1:])
    return np.asarray(steps[:, :-1] + steps[:, 1:])


def _from_fit(
    stretch: Stretch, picks: Picks, tail: int, noise: Floats, ceiling: Floats
) -> Measurements:
    apex_s, width_s = picks.apex_s, picks.width_s
    seen = np.isfinite(picks.error)
    # An ion that the fit cannot tell from zero is reported at a trace, with its doubt.
    height = np.where(seen, np.maximum(picks.height, 0.01 * picks.error), np.nan)
    before, after = shapes.extent(tail)
    first = rows.before(stretch.time_s, apex_s - before * width_s) - 1
    last = rows.before(stretch.time_s, apex_s + after * width_s)
    scans = rows.spanning(first.clip(0, stretch.last), np.minimum(last, stretch.last))
    time_s, signal = rows.gather(stretch.time_s, scans), rows.gather(stretch.signal, scans)

    def shape_at_ends(times_s: Floats) -> Floats:
        return shapes.profile((times_s[:, [0, -1]] - apex_s[:, None]) / width_s[:, None], tail)

    under = np.where(seen, height, 0)[..., None] * shape_at_ends(time_s)[:, None]
    baseline = signal[..., [0, -1]] - under
    net = signal - line_through(time_s[:, [0, -1]], baseline, time_s)
    score = shapes.gaussian_score(time_s, net, apex_s, width_s, np.diff(scans, prepend=-1) > 0)
    return Measurements(
        apex_s,
        time_s[:, 0],
        time_s[:, -1],
        width_s,
        np.full(len(apex_s), "fit"),
        height * width_s[:, None] * shapes.unit_area(tail),
        height,
        picks.error / height,
        baseline,
        np.where(seen, score, np.nan),
        signal.max(axis=2) >= ceiling[:, None],
        height[:, 0] / noise,
        _points(stretch, apex_s, width_s),
        shape_at_ends(stretch.time_s).max(axis=1),
        np.zeros(len(apex_s), dtype=bool),
        np.zeros(len(apex_s)),
    )


def _likeness(net: Floats, time_s: Floats, inside: Bools) -> tuple[Floats, Floats]:
    """Each ion as a multiple of the quantifier's trace, and what that leaves over its height."""
    quantifier, used = net[:, 0], inside.astype(float)
    level = without(net * used[:, None], used)
    level = without(level, without((time_s * used)[:, None], used)[:, 0])
    share = multiples(level, level[:, 0])
    left = level - share[..., None] * level[:, :1]
    # A quadrupole reads its ions one after another, so each is a little late on the last.
    slope = _across(quantifier)
    skew = multiples(left, slope).clip(-0.5 * np.abs(share), 0.5 * np.abs(share))
    left -= skew[..., None] * slope[:, None]
    # Judged where the peak is: a long quiet tail must not thin out a misfit at the top.
    top = quantifier.max(axis=1, keepdims=True)
    weight = (20 * quantifier / top).clip(0, 1) * used
    stray = np.sqrt((left * left @ weight[..., None])[..., 0] / weight.sum(axis=1, keepdims=True))
    stray /= np.maximum(share * top, 1e-9)
    return share, np.where((share > 0) & (used.sum(axis=1, keepdims=True) > 5), stray, np.inf)


def _points(stretch: Stretch, apex_s: Floats, width_s: Floats) -> Floats:
    """Scans across the base of the peak, which is about two widths."""
    middle = np.minimum(rows.before(stretch.time_s, apex_s), stretch.last + 1)
    first, last = np.maximum(middle - 2, 0), np.minimum(middle + 1, stretch.last)
    span_s = rows.at(stretch.time_s, last) - rows.at(stretch.time_s, first)
    return np.where(span_s > 0, 2 * width_s * (last - first) / span_s, 1.0)
