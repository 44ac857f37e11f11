"""Peaks as a user sets them: between given bounds, accepted, or absent."""

from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.results.peak import IonPeak, Peak, RatioVerdict, Scores
from simat_gui.core.model.runs.noise import baseline_noise
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.peaks.edited_flags import after_move, has_same_apex
from simat_gui.core.peaks.measuring.chromatogram import chromatogram
from simat_gui.core.peaks.measuring.detect import top_and_width
from simat_gui.core.peaks.measuring.integrate import shared_baseline
from simat_gui.core.peaks.measuring.ion_areas import SAME_TIME_S, IonAreas, between, ion_areas
from simat_gui.core.peaks.scores import simat_scores
from simat_gui.core.peaks.shapes import gaussian_score
from simat_gui.core.support.messages import InputError


@dataclass(frozen=True)
class Bounds:
    start_min: float
    end_min: float
    # The quantifier's baseline at each. None drops a line to the baseline of the trace around.
    start_level: float | None = None
    end_level: float | None = None


def bounds_of(peak: Peak) -> Bounds | None:
    if peak.start_min is None or peak.end_min is None:
        return None
    return Bounds(peak.start_min, peak.end_min, *(peak.ions[0].baseline or ()))


def moved_to(peak: Peak, start_min: float, end_min: float) -> Bounds:
    """New bounds over the baseline that the peak has, so that a bound in a valley is a drop line.

    Where the baseline has to be made longer, it stays between the trace and its lowest point.
    """
    old, baseline, trace = bounds_of(peak), peak.ions[0].baseline, peak.trace
    if old is None or baseline is None or trace is None:
        return Bounds(start_min, end_min)
    if end_min <= old.start_min or start_min >= old.end_min:
        return Bounds(start_min, end_min)
    slope = (baseline[1] - baseline[0]) / (old.end_min - old.start_min)
    known = np.isfinite(trace.signal[0])
    minutes, signal = trace.minutes[known], trace.signal[0, known]
    levels = []
    for at_min in (start_min, end_min):
        level = baseline[0] + slope * (at_min - old.start_min)
        if not old.start_min <= at_min <= old.end_min:
            level = min(max(level, float(signal.min())), float(np.interp(at_min, minutes, signal)))
        levels.append(level)
    return Bounds(start_min, end_min, *levels)


def with_baseline(peak: Peak, dropped: bool) -> Bounds | None:
    """Its bounds with a level baseline from the lower one, or else from valley to valley."""
    if (bounds := bounds_of(peak)) is None:
        return None
    _, signal = between(_checked_trace(peak, bounds), 60 * bounds.start_min, 60 * bounds.end_min)
    start, end = signal[0, [0, -1]].tolist()
    if dropped:
        start = end = min(start, end)
    return Bounds(bounds.start_min, bounds.end_min, start, end)


def accepted(peak: Peak) -> Peak:
    """The peak as accepted by the user. Its numbers stay, and so do its flags, as a record."""
    return replace(peak, status="found" if peak.rt_min is not None else peak.status, manual=True)


def absent(peak: Peak) -> Peak:
    ions = tuple(
        IonPeak(ion.mz, expected_ratio=ion.expected_ratio, ratio_tolerance=ion.ratio_tolerance)
        for ion in peak.ions
    )
    status = peak.status if peak.status == "not_monitored" else "absent"
    return Peak(
        peak.run,
        peak.target,
        status,
        peak.expected_rt_min,
        ions,
        manual=True,
        trace=peak.trace,
        noise=_noise(peak),
    )


def _noise(peak: Peak) -> float | None:
    """The noise as first measured. The kept trace is shorter, and may hold little baseline."""
    if peak.noise is None and peak.height and peak.signal_to_noise:  # from an older project
        return peak.height / peak.signal_to_noise
    return peak.noise


def integrated(peak: Peak, bounds: Bounds, settings: PeakSettings, seen: bool = True) -> Peak:
    """The peak between new bounds. `seen` is false if they were drawn in another run."""
    if bounds == bounds_of(peak):
        return accepted(peak) if seen else peak
    return after_move(peak, _measured(peak, bounds, settings.apex_weight), settings, seen)


def _measured(peak: Peak, bounds: Bounds, apex_weight: float) -> Peak:
    """The trapezoid area of each ion between the bounds, above a straight baseline."""
    trace = _checked_trace(peak, bounds)
    noise = _noise(peak) or baseline_noise(
        trace.signal[0, np.isfinite(trace.signal[0])].astype(float)
    )
    bounds_s = 60 * bounds.start_min, 60 * bounds.end_min
    found = ion_areas(trace, bounds_s, _baseline(trace, bounds, noise))
    if not found.areas[0] > 0:
        raise InputError(f"{peak.target} in {peak.run}", "nothing lies above the baseline there")
    apex_s, width_s = top_and_width(found.time_s, found.net[0])
    shapes = gaussian_score(found.time_s, np.nan_to_num(found.net), apex_s, width_s)
    new = replace(
        absent(peak),
        status="found",
        ions=tuple(_ion(ion, n, found, shapes[n]) for n, ion in enumerate(peak.ions)),
        rt_min=apex_s / 60,
        start_min=bounds.start_min,
        end_min=bounds.end_min,
        width_s=width_s,
        signal_to_noise=float(found.net[0].max() / noise),
        integration="manual",
        noise=noise,
    )
    # The run's RI calibration is not at hand, so an index holds only while the apex stays.
    index_score = 1.0
    if has_same_apex(peak, new):
        new = replace(new, ri=peak.ri, ions=_with_earlier_ratios(peak, new, found))
        if peak.scores:
            index_score = peak.scores.overall / (peak.scores.combined or 1)
    return replace(new, scores=_scores(new, apex_weight, index_score))


def _with_earlier_ratios(old: Peak, new: Peak, found: IonAreas) -> tuple[IonPeak, ...]:
    """The new ions, with the old ratios if the bounds still hold the stretch that gave them.

    Those ratios are from one width either side of the apex, and leave out a qualifier's own
    neighbours. Moving the quantifier's baseline or a tail's end says nothing new about them.
    """
    apex_min, reach_min = old.rt_min or 0.0, (old.width_s or 0.0) / 60
    start_min = max(apex_min - reach_min, old.start_min or 0.0)
    end_min = min(apex_min + reach_min, old.end_min or 0.0)
    holds_the_stretch = (new.start_min or 0.0) <= start_min and (new.end_min or 0.0) >= end_min
    if old.is_cluster or old.integration == "fit" or not holds_the_stretch:
        return new.ions
    ions = [new.ions[0]]
    whole_traces = [np.trapezoid(signal, found.time_s) for signal in found.signal[1:]]
    for before, ion, whole in zip(old.ions[1:], new.ions[1:], whole_traces, strict=True):
        area = (before.ratio or 0.0) * (new.area or 0.0)
        if before.ratio is None or ion.area is None or area > whole:
            ions.append(ion)
        else:
            ions.append(replace(ion, area=area, ratio=before.ratio, verdict=before.verdict))
    return tuple(ions)


def _checked_trace(peak: Peak, bounds: Bounds) -> Trace:
    """The kept trace, provided that it has the quantifier from bound to bound."""
    start_s, end_s, trace = 60 * bounds.start_min, 60 * bounds.end_min, peak.trace
    where = f"{peak.target} in {peak.run}"
    scans_s = trace.time_s.astype(float) if trace else np.zeros(0)
    if (
        trace is None
        or not len(scans_s)
        or start_s < scans_s[0] - SAME_TIME_S
        or end_s > scans_s[-1] + SAME_TIME_S
    ):
        raise InputError(where, "the bounds lie outside the trace; widen the target's window")
    if not ((scans_s > start_s + SAME_TIME_S) & (scans_s < end_s - SAME_TIME_S)).any():
        raise InputError(where, "there is no scan between the bounds")
    if np.isnan(between(trace, start_s, end_s)[1][0]).any():
        raise InputError(where, "the quantifier was not monitored over all of the bounds")
    return trace


def _baseline(trace: Trace, bounds: Bounds, noise: float) -> tuple[float, float]:
    """The levels that the user gave, or else those of the trace around; never below zero."""
    start, end = bounds.start_level, bounds.end_level
    if start is None or end is None:
        dropped = _dropped_baseline(trace, 60 * bounds.start_min, 60 * bounds.end_min, noise)
        start = dropped[0] if start is None else start
        end = dropped[1] if end is None else end
    return max(start, 0.0), max(end, 0.0)


def _dropped_baseline(
    trace: Trace, start_s: float, end_s: float, noise: float
) -> tuple[float, float]:
    time_s, signal = between(trace, start_s, end_s)
    apex_s, width_s = top_and_width(time_s, signal[0] - signal[0].min())
    smoothed = chromatogram(trace, apex_s, width_s, np.inf)
    if smoothed is None:  # too few scans to show a baseline
        return float(signal[0, 0]), float(signal[0, -1])
    return shared_baseline(replace(smoothed, noise=noise), start_s, end_s)


def _scores(peak: Peak, apex_weight: float, index_score: float) -> Scores | None:
    known = [
        (ion.mz, max(ion.height or 0, 0), ion.area, ion.expected_ratio)
        for ion in peak.ions
        if ion.area and ion.expected_ratio
    ]
    if len(known) < 2:
        return None
    mz, heights, areas, ratios = np.array(known).T.tolist()
    return Scores(*simat_scores(mz, heights, areas, ratios, apex_weight, index_score).tolist())


def _ion(ion: IonPeak, position: int, found: IonAreas, shape_score: float) -> IonPeak:
    area = float(found.areas[position])
    if np.isnan(area):
        return IonPeak(
            ion.mz, expected_ratio=ion.expected_ratio, ratio_tolerance=ion.ratio_tolerance
        )
    ratio = area / float(found.areas[0])
    verdict: RatioVerdict = ""
    if position and ion.expected_ratio and ion.ratio_tolerance:
        if abs(ratio - ion.expected_ratio) <= ion.ratio_tolerance:
            verdict = "ok"
        else:
            verdict = "high" if ratio > ion.expected_ratio else "low"
    start, end = found.baselines[position].tolist()
    return replace(
        ion,
        area=area,
        height=float(found.net[position].max()),
        ratio=ratio,
        shape_score=shape_score,
        baseline=(start, end),
        verdict=verdict,
    )
