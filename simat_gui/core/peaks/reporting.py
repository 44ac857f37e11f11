"""Turn what was found of one target into the model's peaks."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simat_gui.core.model.arrays import Ints, with_none
from simat_gui.core.model.peak import IonPeak, Peak, Scores, Shape
from simat_gui.core.model.run import Trace
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.model.spectrum import mz_text
from simat_gui.core.model.target import Target
from simat_gui.core.peaks import ratios
from simat_gui.core.peaks.extraction import RunPlan
from simat_gui.core.peaks.flags import Timing
from simat_gui.core.peaks.judging import Judged
from simat_gui.core.peaks.scores import index_score, simat_scores
from simat_gui.core.peaks.trace_blocks import AnyBlock


@dataclass(frozen=True)
class Findings:
    """One target in every run, as arrays: they pass between processes much faster than peaks."""

    timing: Timing
    judged: Judged | None  # None if no run has a peak
    remarks: Sequence[str]  # why a run has none
    kept: AnyBlock  # each run's trace for review, end to end
    kept_scans: Ints


def peaks_of(
    target: Target, found: Findings, plans: Sequence[RunPlan], settings: PeakSettings
) -> list[Peak]:
    """One a run, in the order of `plans`."""
    kept, judged, timing = found.kept.load(), found.judged, found.timing
    traces = [
        Trace(kept.time_s[0, a:b], kept.signal[0, :, a:b])
        for a, b in pairwise([0, *np.cumsum(found.kept_scans).tolist()])
    ]
    expected = judged.expected if judged else ratios.library_ratios(target)
    allowed = ratios.tolerances(expected, target, settings)
    blank = tuple(
        IonPeak(mz, expected_ratio=ratio, ratio_tolerance=tolerance)
        for mz, ratio, tolerance in zip(
            target.mz, with_none(expected), with_none(allowed), strict=True
        )
    )
    expected_min = (timing.expected_s / 60).tolist()
    due_s = np.where(np.isnan(timing.in_batch_s), timing.expected_s, timing.in_batch_s).tolist()
    measured = dict(_measured(target, judged, blank, plans, settings)) if judged else {}

    def peak(r: int) -> Peak:
        values = measured.get(r) or _no_peak(blank, traces[r], due_s[r], found.remarks[r])
        return Peak(
            plans[r].name, target.name, expected_rt_min=expected_min[r], trace=traces[r], **values
        )

    return list(map(peak, range(len(plans))))


def _words(values: NDArray[np.str_]) -> list[Any]:
    """One string a word, not one a peak."""
    return list(map(sys.intern, values.tolist()))


def _measured(
    target: Target,
    judged: Judged,
    blank: tuple[IonPeak, ...],
    plans: Sequence[RunPlan],
    settings: PeakSettings,
) -> Iterator[tuple[int, dict[str, Any]]]:
    peaks, runs, rt_min = judged.peaks, judged.runs.tolist(), (judged.peaks.apex_s / 60).tolist()
    indices = [
        float(calibration.ri(time)) if (calibration := plans[r].calibration) else None
        for r, time in zip(runs, rt_min, strict=True)
    ]
    how, width_s = _words(peaks.how), peaks.width_s.tolist()
    columns = {
        "status": ["review" if flags else "found" for flags in judged.flags],
        "ions": zip(*(_ion_peaks(judged, *ion) for ion in enumerate(blank)), strict=True),
        "rt_min": rt_min,
        "ri": indices,
        "start_min": (peaks.start_s / 60).tolist(),
        "end_min": (peaks.end_s / 60).tolist(),
        "width_s": width_s,
        "signal_to_noise": peaks.signal_to_noise.tolist(),
        "integration": how,
        "shape": (
            Shape(width, judged.tail) if word == "fit" else None
            for word, width in zip(how, width_s, strict=True)
        ),
        "scores": _scores(target, judged, indices, settings),
        "flags": judged.flags,
    }
    for run, *values in zip(runs, *columns.values(), strict=True):
        yield run, dict(zip(columns, values, strict=True))


def _ion_peaks(judged: Judged, ion: int, blank: IonPeak) -> list[IonPeak]:
    peaks, expected, allowed = judged.peaks, blank.expected_ratio, blank.ratio_tolerance
    numbers = (
        with_none(a[:, ion]) for a in (peaks.area, peaks.height, peaks.ratio, peaks.shape_score)
    )
    levels, verdicts = peaks.baseline[:, ion].tolist(), _words(judged.verdicts[:, ion])
    return [
        blank
        if area is None
        else IonPeak(blank.mz, area, height, ratio, expected, allowed, shape, (start, end), verdict)
        for area, height, ratio, shape, (start, end), verdict in zip(
            *numbers, levels, verdicts, strict=True
        )
    ]


def _scores(
    target: Target, judged: Judged, indices: list[float | None], settings: PeakSettings
) -> list[Scores | None]:
    """Against the reference, or against the batch where there is none."""
    reference = judged.expected if np.isfinite(judged.expected[1:]).any() else judged.usual
    known = np.isfinite(reference * judged.peaks.area)
    heights, areas, reference = (
        np.where(known, values, 0).clip(0)
        for values in (judged.peaks.height, judged.peaks.area, reference)
    )
    by_index = [index_score(ri, target.ri, settings.score_delta_ri) for ri in indices]
    scores = simat_scores(target.mz, heights, areas, reference, settings.apex_weight, by_index)
    return [
        Scores(*row) if count > 1 else None
        for row, count in zip(scores.tolist(), known.sum(axis=1).tolist(), strict=True)
    ]


def _no_peak(ions: tuple[IonPeak, ...], trace: Trace, due_s: float, remark: str) -> dict[str, Any]:
    after = int(trace.time_s.searchsorted(due_s))
    if 0 < after < len(trace.time_s) and np.isfinite(trace.signal[0, after - 1 : after + 1]).all():
        return {"status": "absent", "ions": ions, "remark": remark}
    remark = f"The run did not record m/z {mz_text(ions[0].mz)} at {due_s / 60:.2f} min."
    return {"status": "not_monitored", "ions": ions, "remark": remark}
