"""A picked peak's area: from the trace where the trace is all the target's, else from the fit."""

from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.arrays import Bools, Floats
from simat_gui.core.model.peak import Integration, Shape
from simat_gui.core.model.run import Trace
from simat_gui.core.peaks import shapes
from simat_gui.core.peaks.outline import REACH_WIDTHS, Outline, outline_peak
from simat_gui.core.peaks.picking import Picks
from simat_gui.core.peaks.template import Template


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


def measure(
    trace: Trace,
    picks: Picks,
    run: int,
    template: Template,
    noise: Floats,
    ceiling: float,
    walls_s: tuple[float, float],
) -> Measurement:
    apex_s = float(picks.apex_s[run])
    stretch = _stretch(trace, apex_s, (REACH_WIDTHS + 3) * template.width_s + 5)
    fitted = _from_fit(stretch, picks, run, template, noise, ceiling)
    if len(stretch.time_s) < 5:
        return fitted
    outline = outline_peak(
        stretch.time_s, stretch.signal, apex_s, template.width_s, noise[0], walls_s
    )
    if outline is None:
        return fitted
    time_s = stretch.time_s[outline.first : outline.last + 1]
    net = outline.corrected(stretch.signal)
    area = np.trapezoid(net, time_s)
    if area[0] <= 0:
        return fitted
    clipped = (stretch.signal[:, outline.first : outline.last + 1] >= ceiling).any(axis=1)
    doubt = (outline.unrest + noise[0] / 2) * (time_s[-1] - time_s[0]) / 2 / area[0]
    share, stray = _likeness(net, time_s)
    with np.errstate(divide="ignore", invalid="ignore"):
        misfit = np.where(picks.height[run] > 0, picks.misfit[run] / picks.height[run], np.inf)
        in_step = np.abs(share * fitted.area[0] / fitted.area - 1) < 0.3
    # A qualifier that follows the quantifier's every bend shows that the bends are the target's.
    own_shape = ((stray < 0.5 * misfit[0]) & in_step)[1:].any()
    # One that keeps to the template while the quantifier does not shows the opposite.
    foreign = (misfit < 0.5 * np.minimum(misfit[0], stray))[1:].any()
    alone = outline.valley < 0.05 and doubt < 0.03 and not foreign
    agrees = abs(area[0] / fitted.area[0] - 1) < 0.02
    resolved = outline.valley < 0.1 or outline.split or misfit[0] > 4 * fitted.doubt[0]
    if not (clipped[0] or alone or (own_shape and doubt < 0.1 and (resolved or agrees))):
        return fitted
    # A qualifier with a stranger between the bounds keeps its fitted ratio.
    traced = (stray < 0.05) | clipped | (clipped[0] & (np.abs(area / fitted.area - 1) < 0.3))
    traced &= stretch.whole[:, outline.first : outline.last + 1].all(axis=1)
    traced[0] = True
    ratio = fitted.area / fitted.area[0]
    height = net.max(axis=1)
    return Measurement(
        outline.apex_s,
        float(time_s[0]),
        float(time_s[-1]),
        outline.width_s,
        outline.how,
        None,
        np.where(traced, area, fitted.area if clipped[0] else ratio * area[0]),
        np.where(traced, height, fitted.height if clipped[0] else ratio * height[0]),
        np.where(traced, np.hypot(doubt, np.where(stray < 1, stray, 0.05)), fitted.doubt),
        outline.baseline[:, [outline.first, outline.last]],
        np.where(
            np.isnan(ratio), np.nan, gaussian_score(time_s, net, outline.apex_s, outline.width_s)
        ),
        clipped,
        float(height[0] / noise[0]),
        _points(stretch.time_s, outline.apex_s, outline.width_s),
        _cut(outline, net[0], len(stretch.time_s)),
        outline.split,
        outline.valley,
    )


def _from_fit(
    stretch: _Stretch, picks: Picks, run: int, template: Template, noise: Floats, ceiling: float
) -> Measurement:
    apex_s, width_s, tail = float(picks.apex_s[run]), template.width_s, template.tail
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
        np.where(seen, gaussian_score(time_s, net, apex_s, width_s), np.nan),
        (signal >= ceiling).any(axis=1),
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
    # Judged where the peak is: a long quiet tail must not thin out a misfit at the top.
    weight = np.clip(20 * net[0] / net[0].max(), 0, 1)
    left = np.sqrt((level - share[:, None] * level[0]) ** 2 @ weight / weight.sum())
    stray = left / np.maximum(share * net[0].max(), 1e-9)
    return share, np.where((share > 0) & (len(time_s) > 5), stray, np.inf)


def gaussian_score(time_s: Floats, net: Floats, apex_s: float, width_s: float) -> Floats:
    """SIMAT's quality score: the R squared of a Gaussian through each `net[ion, scan]`, 0 to 1."""
    bell = np.exp(-0.5 * ((time_s - apex_s) * shapes.FWHM_PER_SIGMA / max(width_s, 1e-3)) ** 2)
    bell -= bell.mean()
    level = net - net.mean(axis=1, keepdims=True)
    spread = (level * level).sum(axis=1) * (bell @ bell)
    return np.asarray(np.maximum(level @ bell, 0) ** 2 / (spread + 1e-12))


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
