"""A picked peak's area: from the trace where the trace is all the target's, else from the fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from simat_gui.core.model.arrays import Bools, Floats
from simat_gui.core.model.peak import Integration, Shape
from simat_gui.core.model.run import Trace
from simat_gui.core.peaks import shapes
from simat_gui.core.peaks.outline import REACH_WIDTHS, Outline, outline_peak
from simat_gui.core.peaks.picking import Picks
from simat_gui.core.peaks.template import Template

_CLEAN = 0.006  # the doubt of a trace that has nothing under it or beside it


@dataclass(frozen=True)
class Measurement:
    """Per-ion arrays hold NaN for an ion that was not monitored at the apex."""

    apex_s: float
    start_s: float
    end_s: float
    width_s: float
    how: Integration
    shape: Shape | None
    area: Floats
    height: Floats
    doubt: Floats  # the area's relative error
    baseline: Floats  # [ion, 2]
    shape_score: Floats
    clipped: Bools
    signal_to_noise: float
    points: float  # scans across the peak
    cut: float  # the share of the height at which monitoring stops
    split: bool = False
    valley: float = 0.0


@dataclass(frozen=True)
class _Stretch:
    """The scans around an apex in which the quantifier was monitored without a break."""

    time_s: Floats
    signal: Floats  # gaps of other ions are filled level
    whole: Bools  # [ion, scan]: False where filled


def _stretch(trace: Trace, apex_s: float, reach_s: float) -> _Stretch:
    near = trace.between(apex_s - reach_s, apex_s + reach_s)
    whole = np.isfinite(near.signal)
    if whole.all():
        return _Stretch(near.time_s, near.signal.astype(float), whole)
    known = np.flatnonzero(whole[0])
    apex = known[np.abs(near.time_s[known] - apex_s).argmin()]
    gaps = np.flatnonzero(~whole[0])
    scans = slice(
        gaps[gaps < apex].max(initial=-1) + 1, gaps[gaps > apex].min(initial=whole.shape[1])
    )
    time_s, signal, whole = near.time_s[scans], near.signal[:, scans].astype(float), whole[:, scans]
    for values, has in zip(signal, whole, strict=True):
        values[:] = np.interp(time_s, time_s[has], values[has]) if has.any() else 0
    return _Stretch(time_s, signal, whole)


@dataclass(frozen=True)
class Readings:
    """One peak measured both ways, and what the ions say about which to believe."""

    fitted: Measurement
    traced: Measurement | None = None
    trace_doubt: float = np.inf
    own_shape: bool = False  # a qualifier follows the quantifier's every bend
    foreign: bool = False  # a qualifier keeps to the template, and the quantifier does not


def choose_areas(readings: Sequence[Readings | None]) -> list[Measurement | None]:
    """Take the trace wherever it is less in doubt than the template has proved to be."""
    peaks = [peak for peak in readings if peak is not None]
    largest = max((peak.fitted.height[0] for peak in peaks), default=0.0)
    witnesses = [
        (peak.traced.area[0] / peak.fitted.area[0], peak.trace_doubt)
        for peak in peaks
        if peak.traced and peak.traced.valley < 0.15 and peak.fitted.height[0] > 0.3 * largest
        if peak.trace_doubt < 2.5 * _CLEAN and not (peak.foreign or peak.traced.clipped[0])
    ]
    proven = [max(abs(quotient - 1) - 2 * doubt, 0) for quotient, doubt in witnesses]
    shortfall = float(np.sqrt(np.mean(np.square(proven)))) if proven else 0.0
    usual = float(np.median([quotient for quotient, _ in witnesses])) if witnesses else 1.0
    # Real tails outlast the template. Fitted areas make that up, so that both kinds compare.
    factor = min(usual, 1.3) if usual > 1.05 and len(witnesses) > 1 and min(proven) > 0.03 else 1.0

    def chosen(peak: Readings) -> Measurement:
        fitted, traced = replace(peak.fitted, area=peak.fitted.area * factor), peak.traced
        if traced is None or (
            peak.foreign and shortfall < 0.05 and not (traced.clipped[0] or traced.split)
        ):
            return fitted
        quotient = traced.area[0] / peak.fitted.area[0]
        small = fitted.height[0] < 0.3 * largest
        most_doubt = (_CLEAN / 2 if small else _CLEAN) + 0.5 * shortfall + 0.03 * peak.own_shape
        clean = peak.trace_doubt < most_doubt and traced.valley < 0.05 + shortfall
        # A tail is the same share of every peak. A surplus that only small peaks have is matrix.
        matrix = small and quotient > usual + shortfall + 0.1 and peak.trace_doubt > _CLEAN / 3
        if traced.clipped[0] or traced.split or (clean and peak.own_shape):
            return traced
        if clean and not matrix:
            # A wider peak has more area; beyond that, and a long tail, it may be a shoulder.
            shoulder = quotient / max(traced.width_s / fitted.width_s, 1) - 1.1
            return replace(traced, doubt=np.maximum(traced.doubt, shoulder))
        # Where the two disagree and nothing says why, the area is in doubt by as much.
        unexplained = (
            0 if matrix else abs(quotient / factor - 1) - 2 * peak.trace_doubt - traced.valley
        )
        return replace(fitted, doubt=np.maximum(fitted.doubt, unexplained))

    return [chosen(peak) if peak else None for peak in readings]


def read_peak(
    trace: Trace,
    picks: Picks,
    run: int,
    template: Template,
    noise: Floats,
    ceiling: float,
    walls_s: tuple[float, float],
) -> Readings:
    apex_s, width_s = float(picks.apex_s[run]), template.width_s
    stretch = _stretch(trace, apex_s, (REACH_WIDTHS + 3) * width_s + 5)
    fitted = _from_fit(stretch, picks, run, template, noise, ceiling)
    misfit = picks.misfit[run] / np.maximum(picks.height[run], 1e-9)
    # A peak is split only if its two tops defeat the template on every ion.
    defeated = misfit.min() > 0.04 or template.window_s != template.full_window_s
    may_split = bool(defeated and fitted.signal_to_noise > 50)
    outline = outline_peak(
        stretch.time_s, stretch.signal, apex_s, width_s, noise[0], walls_s, may_split
    )
    if outline is None:
        return Readings(fitted)
    scans = slice(outline.first, outline.last + 1)
    time_s, net = stretch.time_s[scans], outline.corrected(stretch.signal)
    area = np.asarray(np.trapezoid(net, time_s))
    if area[0] <= 0:
        return Readings(fitted)
    clipped = stretch.signal[:, scans].max(axis=1) >= ceiling
    doubt = float((outline.unrest + noise[0] / 2) * (time_s[-1] - time_s[0]) / 2 / area[0])
    doubt += 0.5 * picks.beneath[run] / fitted.height[0]
    share, stray = _likeness(net, time_s)
    ratio = fitted.area / fitted.area[0]
    in_step = np.abs(share / ratio - 1) < 0.3
    own_shape = ((stray < 0.3 * misfit[0]) & in_step)[1:].any()
    foreign = (
        (misfit < 0.4 * np.minimum(misfit[0], stray))[1:].any()
        and misfit[0] > 2.5 * template.misfit
        and not own_shape
    )
    # So does a clear qualifier that has no such surplus over its own fit.
    surplus = area / fitted.area
    foreign |= (surplus[0] > 1.05) and (
        (fitted.doubt < 0.1) & (surplus > 0.9) & (surplus - 1 < 0.4 * (surplus[0] - 1))
    ).any()
    foreign &= surplus[0] > 0.92  # a stranger adds signal; a trace under the fit has none
    # A qualifier with a stranger between the bounds keeps its fitted ratio.
    own = (stray < 0.03) & (np.abs(area / area[0] - share) < 0.1 * share)
    own |= clipped | (clipped[0] & (np.abs(area / fitted.area - 1) < 0.3))
    own &= stretch.whole[:, scans].all(axis=1) & np.isfinite(ratio)
    own[0], stray[0] = True, 0
    height = net.max(axis=1)
    traced = Measurement(
        outline.apex_s,
        float(time_s[0]),
        float(time_s[-1]),
        outline.width_s,
        outline.how,
        None,
        np.where(own, area, fitted.area if clipped[0] else ratio * area[0]),
        np.where(own, height, fitted.height if clipped[0] else ratio * height[0]),
        np.where(own, np.hypot(doubt, 1.5 * np.where(stray < 1, stray, 0.05)), fitted.doubt),
        outline.baseline[:, [outline.first, outline.last]],
        np.where(
            np.isnan(ratio),
            np.nan,
            shapes.gaussian_score(time_s, net, outline.apex_s, outline.width_s),
        ),
        clipped,
        float(height[0] / noise[0]),
        _points(stretch.time_s, outline.apex_s, outline.width_s),
        _cut(outline, net[0], len(stretch.time_s)),
        outline.split,
        outline.valley,
    )
    return Readings(fitted, traced, doubt, bool(own_shape), bool(foreign))


def _from_fit(
    stretch: _Stretch, picks: Picks, run: int, template: Template, noise: Floats, ceiling: float
) -> Measurement:
    apex_s, width_s, tail = float(picks.apex_s[run]), float(picks.width_s[run]), template.tail
    seen = np.isfinite(picks.error[run])
    # An ion that the fit cannot tell from zero is reported at a trace, with its doubt.
    height = np.where(seen, np.maximum(picks.height[run], 0.01 * picks.error[run]), np.nan)
    before, after = shapes.extent(tail)
    first, last = np.searchsorted(
        stretch.time_s, [apex_s - before * width_s, apex_s + after * width_s]
    )
    scans = slice(max(first - 1, 0), last + 1)
    time_s, signal = stretch.time_s[scans], stretch.signal[:, scans]
    curve = shapes.profile((time_s - apex_s) / width_s, tail)
    under = signal - np.nan_to_num(height)[:, None] * curve
    baseline = under[:, [0, -1]]
    along = (time_s - time_s[0]) / max(time_s[-1] - time_s[0], 1e-9)
    net = signal - baseline[:, :1] - np.diff(baseline) * along
    edges = shapes.profile((stretch.time_s[[0, -1]] - apex_s) / width_s, tail)
    return Measurement(
        apex_s,
        float(time_s[0]),
        float(time_s[-1]),
        width_s,
        "fit",
        Shape(width_s, float(shapes.TAILS[tail])),
        height * width_s * shapes.unit_area(tail),
        height,
        picks.error[run] / height,
        baseline,
        np.where(seen, shapes.gaussian_score(time_s, net, apex_s, width_s), np.nan),
        signal.max(axis=1) >= ceiling,
        float(height[0] / noise[0]),
        _points(stretch.time_s, apex_s, width_s),
        float(edges.max()),
    )


def _likeness(net: Floats, time_s: Floats) -> tuple[Floats, Floats]:
    """Each ion as a multiple of the quantifier's trace, and what that leaves over its height."""
    x = time_s - time_s.mean()
    level = net - net.mean(axis=1, keepdims=True)
    level -= np.outer(level @ x / (x @ x), x)
    share = level @ level[0] / (level[0] @ level[0] + 1e-12)
    left = level - share[:, None] * level[0]
    # A quadrupole reads its ions one after another, so each is a little late on the last.
    slope = np.diff(net[0], prepend=net[0, 0]) + np.diff(net[0], append=net[0, -1])
    skew = (left @ slope / (slope @ slope + 1e-12)).clip(-0.5 * np.abs(share), 0.5 * np.abs(share))
    # Judged where the peak is: a long quiet tail must not thin out a misfit at the top.
    weight = np.clip(20 * net[0] / net[0].max(), 0, 1)
    left = np.sqrt((left - skew[:, None] * slope) ** 2 @ weight / weight.sum())
    stray = left / np.maximum(share * net[0].max(), 1e-9)
    return share, np.where((share > 0) & (len(time_s) > 5), stray, np.inf)


def _points(time_s: Floats, apex_s: float, width_s: float) -> float:
    """Scans across the base of the peak, which is about two widths."""
    middle = int(np.searchsorted(time_s, apex_s))
    near = time_s[max(middle - 2, 0) : middle + 2]
    return (
        float(2 * width_s * (len(near) - 1) / (near[-1] - near[0])) if near[-1] > near[0] else 1.0
    )


def _cut(outline: Outline, net: Floats, scans: int) -> float:
    edges = [net[0] * (outline.first == 0), net[-1] * (outline.last == scans - 1)]
    return float(max(edges) / net.max())
