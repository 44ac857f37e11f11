"""What was measured, as the `Peak` that the tables and the window show."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.results.peak import IonPeak, Peak, Scores
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.peaks.measuring.chromatogram import Chromatogram
from simat_gui.core.peaks.measuring.expectation import Expectation
from simat_gui.core.peaks.measuring.ion_areas import between, ion_areas
from simat_gui.core.peaks.measuring.ratio_checks import ratio_verdict
from simat_gui.core.peaks.measuring.target import Measured
from simat_gui.core.peaks.scores import index_score, simat_scores
from simat_gui.core.peaks.shapes import gaussian_score
from simat_gui.core.support.arrays import Floats

_KEPT_MARGIN_S = 5.0  # of trace, beyond the window and the bounds


def kept_trace(trace: Trace, due_s: float, window_s: float, *bounds_s: float) -> Trace:
    """The part of a trace that review needs. It is a copy, so that the rest can be freed."""
    span_s = due_s - window_s, due_s + window_s, *bounds_s
    limits_s = min(span_s) - _KEPT_MARGIN_S, max(span_s) + _KEPT_MARGIN_S
    first, last = trace.time_s.searchsorted(limits_s).tolist()
    return Trace(trace.time_s[first:last].astype(np.float32), trace.signal[:, first:last].copy())


def empty_ions(expected: Expectation) -> tuple[IonPeak, ...]:
    rows = zip(expected.mz[1:], expected.stated_ratios, expected.tolerances, strict=True)
    qualifiers = (IonPeak(mz, expected_ratio=r, ratio_tolerance=t) for mz, r, t in rows)
    ratio = 1.0 if any(expected.stated_ratios) else None
    return IonPeak(expected.mz[0], expected_ratio=ratio), *qualifiers


def ion_peaks(
    trace: Chromatogram, measured: Measured, expected: Expectation
) -> tuple[IonPeak, ...]:
    """Each ion's result.

    A qualifier's area is its ratio times the quantifier's area, which leaves out the qualifier's
    own neighbours.
    """
    integral = measured.integral
    quantifier, *empty = empty_ions(expected)
    bounds_s = integral.start_s, integral.end_s
    time_s, signal = between(trace.raw, *bounds_s)
    shapes = gaussian_score(time_s, signal, integral.rt_s, integral.width_s)
    found = [
        replace(
            quantifier,
            area=integral.area,
            height=integral.height,
            ratio=1.0,
            shape_score=shapes[0],
            baseline=integral.baseline,
        )
    ]
    # All that each ion's trace holds between the bounds; NaN if it was not monitored throughout.
    whole = ((signal[:, 1:] + signal[:, :-1]).dot(time_s[1:] - time_s[:-1]) / 2).tolist()
    tops = np.maximum.reduce(signal, axis=1).tolist()
    starts, ends = signal[:, 0].tolist(), signal[:, -1].tolist()
    rows = zip(empty, measured.qualifiers, measured.verdicts, strict=True)
    for n, (ion, qualifier, verdict) in enumerate(rows, 1):
        if qualifier is None:
            found.append(ion)
            continue
        ratio = max(qualifier.ratio, 0.0)
        area, height = ratio * integral.area, ratio * integral.height
        if math.isnan(whole[n]):
            ion = _partly_monitored(ion, time_s, signal[n], area, height)
            found.append(replace(ion, ratio=ratio, verdict=verdict))
            continue
        baseline = max(starts[n], 0.0), max(ends[n], 0.0)
        height = min(height, tops[n] - min(baseline))
        if qualifier.clipped or not expected.may_fit or area > whole[n]:
            plain = ion_areas(trace.raw, bounds_s, integral.baseline)
            area, height = float(plain.areas[n]), max(float(plain.net[n].max()), 0.0)
            ratio, baseline = area / integral.area, tuple(plain.baselines[n].tolist())
            by_area = replace(qualifier, ratio=ratio)
            if ratio_verdict(by_area, ion.expected_ratio, ion.ratio_tolerance) != verdict:
                verdict = "unclear"  # the two ways to take the ratio disagree
        found.append(
            replace(
                ion,
                area=area,
                height=height,
                ratio=ratio,
                shape_score=shapes[n],
                baseline=baseline,
                verdict=verdict,
            )
        )
    return tuple(found)


def _partly_monitored(
    ion: IonPeak, time_s: Floats, signal: Floats, area: float, height: float
) -> IonPeak:
    """A qualifier whose segment ends on the peak has no more area than was recorded of it."""
    recorded = float(np.trapezoid(np.nan_to_num(signal), time_s))
    return replace(ion, area=min(area, recorded), height=height)


def with_scores(
    peaks: Sequence[Peak], expected: Sequence[Expectation], settings: PeakSettings
) -> list[Peak]:
    """Add SIMAT's scores to all of a run's peaks.

    Learned ratios stand in for missing stated ones.
    """
    peaks, rows, places, by_index = list(peaks), [], [], []
    for place, (peak, one) in enumerate(zip(peaks, expected, strict=True)):
        ratios = one.stated_ratios if any(one.stated_ratios) else one.reference.ratios
        row = [
            (ion.mz, ion.height, ion.area, ratio)
            for ion, ratio in zip(peak.ions, (1.0, *ratios), strict=False)
            if ratio and ion.area is not None
        ]
        if len(row) > 1:
            rows.append(row)
            places.append(place)
            by_index.append(index_score(peak.ri, one.target.ri, settings.score_delta_ri))
    # Rows of one length are scored together. With padding, the last digit would depend on other
    # targets.
    for length in {len(row) for row in rows}:
        group = [n for n, row in enumerate(rows) if len(row) == length]
        mz, heights, areas, ratios_ = np.array([rows[n] for n in group]).transpose(2, 0, 1)
        indices = [by_index[n] for n in group]
        scores = simat_scores(mz, heights, areas, ratios_, settings.apex_weight, indices)
        for n, values in zip(group, scores.tolist(), strict=True):
            peaks[places[n]] = replace(peaks[places[n]], scores=Scores(*values))
    return peaks
