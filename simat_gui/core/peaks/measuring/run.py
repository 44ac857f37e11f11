"""Measure one run. Its peaks depend only on the method and on the run itself."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.reference import TimeScale
from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.results.peak import Flag, Peak, Status
from simat_gui.core.model.runs.ion_traces import IonTraces, detector_ceiling
from simat_gui.core.model.runs.run import Run, Trace
from simat_gui.core.peaks.conventions import NEARBY_WIDTHS
from simat_gui.core.peaks.measuring import flags, report
from simat_gui.core.peaks.measuring.absence import absence_remark
from simat_gui.core.peaks.measuring.chromatogram import Chromatogram, chromatogram
from simat_gui.core.peaks.measuring.cluster import with_isotopologues
from simat_gui.core.peaks.measuring.detect import PeakFinder
from simat_gui.core.peaks.measuring.drift import run_drift
from simat_gui.core.peaks.measuring.expectation import Expectation
from simat_gui.core.peaks.measuring.identify import Due
from simat_gui.core.peaks.measuring.target import Absent, measure_target
from simat_gui.core.peaks.measuring.time_range import MARGIN_S, range_peak
from simat_gui.core.retention.calibration import RiCalibration, time_from_index

# Beyond the window there must be room for a tail, and for enough baseline to show the noise.
_LEAST_MARGIN_S = 20.0


@dataclass(frozen=True)
class Recipe:
    """A method, as measuring needs it."""

    expected: Sequence[Expectation]
    scale: TimeScale
    settings: PeakSettings
    finder: PeakFinder | None = None


@dataclass(frozen=True)
class MeasuredRun:
    peaks: list[Peak]
    drift_s: float  # the median over its targets


def reach_s(window_s: float, width_s: float) -> float:
    return window_s + max(2 * NEARBY_WIDTHS * width_s, _LEAST_MARGIN_S)


def measure(
    recipe: Recipe,
    run: Run,
    markers: RiTable | None = None,
    calibration: RiCalibration | None = None,
) -> MeasuredRun:
    """`markers` are where this run has its RI markers; `calibration` turns its times into RIs."""
    traces, ceiling, settings = IonTraces(run), detector_ceiling(run), recipe.settings
    drift = run_drift(traces, recipe.scale, markers, settings.max_shift_s)
    drifts_s = drift.at([60 * expected.reference.rt_min for expected in recipe.expected])
    peaks = []
    for expected, drift_s in zip(recipe.expected, drifts_s, strict=True):
        due_s, width_s = 60 * expected.reference.rt_min + drift_s, expected.reference.width_s
        if expected.span_s:
            ends_s = due_s, due_s + expected.span_s
            raw = traces.trace(expected.mz, due_s - MARGIN_S, ends_s[1] + MARGIN_S)
            peaks.append(
                range_peak(run.name, expected.target.name, expected.mz, raw, ends_s, ceiling)
            )
            continue
        reach = reach_s(expected.window_s, width_s)
        cluster = expected.cluster
        raw = traces.sought(expected.mz, expected.target.cluster, due_s - reach, due_s + reach)
        trace = chromatogram(raw, due_s, width_s, math.inf if cluster else ceiling)
        due = Due(due_s, drift.doubt_s, settings.rt_tolerance_s)
        peaks.append(_peak(run.name, raw, trace, expected, due, recipe, calibration))
        if cluster:
            ions = traces.trace(cluster.mz + cluster.heavier_mz, due_s - reach, due_s + reach)
            peaks[-1] = with_isotopologues(peaks[-1], ions, cluster, ceiling)
    peaks = report.with_scores(peaks, recipe.expected, settings)
    return MeasuredRun(peaks, median(drift.late_s))


def _peak(
    run: str,
    raw: Trace,
    trace: Chromatogram | None,
    expected: Expectation,
    due: Due,
    recipe: Recipe,
    calibration: RiCalibration | None,
) -> Peak:
    name, settings = expected.target.name, recipe.settings
    found = measure_target(trace, expected, due, settings, recipe.finder) if trace else None
    if trace is None or found is None or isinstance(found, Absent):
        status: Status = "not_monitored"
        remark = f"The run did not record m/z {mz_text(expected.mz[0])} at {due.rt_s / 60:.2f} min."
        if trace and isinstance(found, Absent) and trace.time_s[0] <= due.rt_s <= trace.time_s[-1]:
            status = "absent"
            remark = absence_remark(trace, found.ruled_out, due, expected.reference.width_s)
        kept = report.kept_trace(raw, due.rt_s, expected.window_s)
        ions = report.empty_ions(expected)
        return Peak(
            run,
            name,
            status,
            due.rt_s / 60,
            ions,
            remark=remark,
            trace=kept,
            noise=trace.noise if trace else None,
        )
    integral = found.integral
    raised = found.flags
    if not _is_sure(expected):
        listing = _listing_flags(integral.rt_s, expected, due, recipe, calibration)
        codes = {flag.code for flag in raised}
        raised = [*(flag for flag in listing if flag.code not in codes), *raised]
    return Peak(
        run,
        name,
        "review" if raised else "found",
        due.rt_s / 60,
        report.ion_peaks(trace, found, expected),
        rt_min=integral.rt_s / 60,
        ri=float(calibration.ri(integral.rt_s / 60)) if calibration else None,
        start_min=integral.start_s / 60,
        end_min=integral.end_s / 60,
        width_s=integral.width_s,
        signal_to_noise=found.signal_to_noise,
        integration=integral.how,
        shape=integral.shape,
        flags=tuple(raised),
        noise=trace.noise,
        trace=report.kept_trace(raw, due.rt_s, expected.window_s, integral.start_s, integral.end_s),
    )


def _is_sure(expected: Expectation) -> bool:
    """Whether the reference's time is established well enough to overrule the listed time."""
    reference = expected.reference
    return (
        reference.runs >= flags.FEWEST_RUNS or reference.source == "standards" or reference.by_hand
    )


def _listing_flags(
    rt_s: float,
    expected: Expectation,
    due: Due,
    recipe: Recipe,
    calibration: RiCalibration | None,
) -> list[Flag]:
    target, drift_s = expected.target, due.rt_s - 60 * expected.reference.rt_min
    by_time_s = 60 * expected.listed_min + recipe.scale.shift_s + drift_s
    by_index_min = time_from_index(target.ri, calibration) if target.rt_min else None
    by_index_s = by_index_min and 60 * by_index_min
    return list(flags.listing_flags(rt_s, by_time_s, by_index_s, due.tolerance_s))
