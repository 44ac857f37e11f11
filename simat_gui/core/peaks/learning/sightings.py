"""What one run shows around each target's listed time, before anything is known of the target."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from msgspec import Struct

from simat_gui.core.model.method.reference import TimeScale
from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.runs.ion_traces import IonTraces, detector_ceiling
from simat_gui.core.model.runs.run import Run, Trace
from simat_gui.core.model.runs.sample import SampleType
from simat_gui.core.peaks.conventions import FAINT, NEARBY_WIDTHS, SHOWS_SHAPE, USUAL_WIDTH_S
from simat_gui.core.peaks.measuring.chromatogram import Chromatogram, chromatogram, on_another_ion
from simat_gui.core.peaks.measuring.detect import (
    CLIPPING,
    Candidate,
    PeakFinder,
    allowed_by,
    detect_peaks,
)
from simat_gui.core.peaks.measuring.drift import Drift, marker_drift, run_drift, tallest_peak
from simat_gui.core.peaks.measuring.expectation import window_of
from simat_gui.core.peaks.measuring.integrate import integrate, unsmoothed_width_s
from simat_gui.core.peaks.measuring.ions import SURELY_ONE_SHAPE, Qualifiers, qualifiers_at
from simat_gui.core.peaks.shapes import FOOT

_WIDE = 2.5  # times the usual width: such a peak is looked at again, with more smoothing
# A crowded trace has dozens of peaks. This many of the tallest are kept inside the search window,
# and half as many outside it.
MOST_PEAKS = 7
_MOST_SHAPED = 2  # the tallest peaks near a target, whose shapes are looked at
_NARROWER = 0.85  # a qualifier's width over the quantifier's; noise does not explain less


@dataclass(frozen=True)
class Wanted:
    """A target to learn, and the times at which it is listed: by its RT, and by its RI."""

    target: Target
    listed_s: tuple[float, ...]
    not_in: frozenset[str] = frozenset()  # the standards that are of other compounds


class Sighting(Struct, frozen=True, gc=False):
    """One peak in one run, with its qualifiers and its shape."""

    peak: Candidate
    qualifiers: Qualifiers
    width_s: float
    asymmetry: float  # its back over its front
    resolved: bool
    fullness: float | None  # its area over its height times its width, if it stands free
    shoulder: bool  # the quantifier is wider than a qualifier, so the ratios cannot be trusted


class View(Struct, frozen=True, gc=False):
    """One target's quantifier in one run."""

    sightings: list[Sighting]
    noise: float
    interval_s: float
    span_s: tuple[float, float]  # that was monitored
    tallest: tuple[float, float] | None  # time and height, if that peak is plain


@dataclass(frozen=True)
class RunViews:
    name: str
    type: SampleType
    drift: Drift  # by what the method knows already
    views: list[View | None]  # one for each target; None where it was not monitored


def look_at(
    run: Run,
    kind: SampleType,
    markers: RiTable | None,
    wanted: Sequence[Wanted],
    scale: TimeScale,
    settings: PeakSettings,
    finder: PeakFinder | None = None,
) -> RunViews:
    traces, ceiling = IonTraces(run), detector_ceiling(run)
    drift = run_drift(traces, scale, markers, settings.max_shift_s)
    by_markers = marker_drift(markers, scale.marker_table)
    views = []
    for one in wanted:
        window_s = window_of(one.target, settings)
        times_s = [
            t + late for t, late in zip(one.listed_s, by_markers.at(one.listed_s), strict=True)
        ]
        near_s = min(times_s) - window_s, max(times_s) + window_s
        reach_s = settings.max_shift_s + 2 * NEARBY_WIDTHS * USUAL_WIDTH_S
        cluster = one.target.cluster
        raw = traces.sought(one.target.mz, cluster, near_s[0] - reach_s, near_s[1] + reach_s)
        far_s = near_s[0] - settings.max_shift_s, near_s[1] + settings.max_shift_s
        views.append(
            view_of(raw, times_s[0], near_s, far_s, math.inf if cluster else ceiling, finder)
        )
    return RunViews(run.name, kind, drift, views)


def view_of(
    raw: Trace,
    around_s: float,
    near_s: tuple[float, float],
    far_s: tuple[float, float],
    ceiling: float,
    finder: PeakFinder | None = None,
) -> View | None:
    """Peaks with their apexes within `far_s`, and more of those within `near_s`."""
    if (trace := chromatogram(raw, around_s, USUAL_WIDTH_S, ceiling)) is None:
        return None
    peaks = detect_peaks(trace, *far_s)
    near = [peak for peak in peaks if near_s[0] <= peak.rt_s <= near_s[1]]
    if near and (width := max(near, key=_height).width) > _WIDE * trace.width:
        trace = chromatogram(raw, around_s, width * trace.interval_s / 2, ceiling) or trace
        peaks = detect_peaks(trace, *far_s)
    if finder:
        peaks = allowed_by(finder, trace, peaks)
    clear = [peak for peak in peaks if peak.height >= FAINT * trace.noise]
    clear.sort(key=_height, reverse=True)
    kept = [peak for peak in clear if near_s[0] <= peak.rt_s <= near_s[1]][:MOST_PEAKS]
    kept += [peak for peak in clear if not near_s[0] <= peak.rt_s <= near_s[1]][: MOST_PEAKS // 2]
    return View(
        [_sighting(trace, peak, first=n < _MOST_SHAPED) for n, peak in enumerate(kept)],
        trace.noise,
        trace.interval_s,
        (trace.times_s[0], trace.times_s[-1]),
        tallest_peak(raw),
    )


def _height(peak: Candidate) -> float:
    return peak.height


def _sighting(trace: Chromatogram, peak: Candidate, first: bool) -> Sighting:
    """Describe one peak.

    The `first` peaks, the tallest near the target, may take their shape from a qualifier. Otherwise
    a neighbour that overlaps the quantifier in every run would be learned as part of the shape.
    """
    qualifiers, shaped, resolved = qualifiers_at(trace, peak), peak, _is_resolved(trace, peak)
    shows_shape = first and peak.height > SHOWS_SHAPE * trace.noise
    lent = _on_a_qualifier(trace, peak, qualifiers) if shows_shape else None
    shoulder = bool(lent and lent.width < _NARROWER * peak.width)
    if lent and (shoulder or not resolved):
        shaped, resolved = lent, False
    width_s = unsmoothed_width_s(trace, shaped)
    whole = integrate(trace, peak) if shows_shape and resolved else None
    fullness = whole.area / (whole.height * width_s) if whole else None
    return Sighting(
        peak, qualifiers, width_s, shaped.trail / shaped.lead, resolved, fullness, shoulder
    )


def _is_resolved(trace: Chromatogram, peak: Candidate) -> bool:
    level = trace.level
    low, high = sorted((level[peak.left], level[peak.right]))
    top = level[peak.apex]
    return high - low < FOOT * (top - low) and top < CLIPPING * trace.ceiling


def _on_a_qualifier(
    trace: Chromatogram, peak: Candidate, qualifiers: Qualifiers
) -> Candidate | None:
    """The same peak on the qualifier that is most like the quantifier, if it stands free there."""
    likeness, ion = max(((q.likeness, n) for n, q in enumerate(qualifiers, 1) if q), default=(0, 0))
    if not 0 < likeness < SURELY_ONE_SHAPE:
        return None
    other = on_another_ion(trace, ion)
    reach_s = peak.width * trace.interval_s / 2
    tops = detect_peaks(other, peak.rt_s - reach_s, peak.rt_s + reach_s)
    top = max(tops, key=_height, default=None)
    clear = top and top.height > SHOWS_SHAPE * trace.noise and _is_resolved(other, top)
    return top if clear else None
