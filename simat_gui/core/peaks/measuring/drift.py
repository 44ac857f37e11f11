"""A run's drift, from its own RI markers, unmistakable peaks and internal standards."""

from collections.abc import Sequence
from statistics import median

import numpy as np
from msgspec import Struct

from simat_gui.core.model.method.reference import Anchor, TimeScale
from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.model.runs.ion_traces import IonTraces
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.peaks.conventions import (
    CARRY_OVER,
    CLEAR,
    FEWEST_AGREEING,
    FEWEST_SCANS,
    USUAL_WIDTH_S,
)
from simat_gui.core.retention.calibration import PiecewiseLinear

AGREEMENT_S = 1.5  # real compounds drift this much against each other
UNKNOWN_DOUBT_S = 2.5  # the uncertainty of a run whose drift could not be measured
_FEW_DOUBT_S = 1.0  # that of a run with only markers or internal standards


class Drift(Struct, frozen=True):
    """How much later a run is than the method, at some of the method's times."""

    times_s: Sequence[float] = (0.0,)
    late_s: Sequence[float] = (0.0,)
    doubt_s: float = UNKNOWN_DOUBT_S

    @property
    def known(self) -> bool:
        return self.doubt_s < UNKNOWN_DOUBT_S

    def at(self, times_s: Sequence[float]) -> list[float]:
        late_s: list[float] = np.interp(times_s, self.times_s, self.late_s).tolist()
        return late_s


def tallest_peak(trace: Trace) -> tuple[float, float] | None:
    """The time and height of the first ion's highest point, if that is plainly a peak."""
    time_s, signal = trace.time_s, trace.signal[0]
    ranked = np.sort(signal)
    if len(ranked) and np.isnan(ranked[-1]):
        known = np.isfinite(signal)
        time_s, signal, ranked = time_s[known], signal[known], ranked[: known.sum()]
    if len(ranked) < FEWEST_SCANS:
        return None
    bottom, usual, top = ranked[[0, len(ranked) // 3, -1]].tolist()
    apex = int(signal.argmax())
    if top - usual <= CLEAR * (usual - bottom) or not 0 < apex < len(signal) - 1:
        return None
    before, _, after = signal[apex - 1 : apex + 2].tolist()
    early_s, rt_s, late_s = time_s[apex - 1 : apex + 2].tolist()
    offset = 0.5 * (before - after) / (before - 2 * top + after)
    return rt_s + offset * (late_s - early_s) / 2, top - usual


def marker_drift(of_run: RiTable | None, usual: RiTable | None) -> Drift:
    if of_run is None or usual is None:
        return Drift()
    in_run = PiecewiseLinear(of_run)
    late_s = [60 * (in_run.rt_min(ri) - rt) for ri, rt in zip(usual.ri, usual.rt_min, strict=True)]
    return Drift([60 * rt_min for rt_min in usual.rt_min], late_s, _FEW_DOUBT_S)


def anchor_lags(
    traces: IonTraces, anchors: Sequence[Anchor], start: Drift, max_shift_s: float
) -> list[float | None]:
    """How much later each anchor is in a run; None where it is not to be seen."""
    times_s, lags_s = [60 * anchor.rt_min for anchor in anchors], []
    for anchor, time_s, late_s in zip(anchors, times_s, start.at(times_s), strict=True):
        due_s, most_s = time_s + late_s, min(anchor.reach_s or max_shift_s, max_shift_s)
        reach_s = most_s + 2 * USUAL_WIDTH_S  # so that an anchor at the limit is a whole peak
        peak = tallest_peak(
            traces.sought((anchor.mz,), anchor.cluster, due_s - reach_s, due_s + reach_s)
        )
        if peak and peak[1] >= CARRY_OVER * anchor.height:
            lags_s.append(peak[0] - time_s if abs(peak[0] - due_s) <= most_s else None)
        else:
            lags_s.append(None)
    return lags_s


def drift_from(anchors: Sequence[Anchor], lags_s: Sequence[float | None], start: Drift) -> Drift:
    """The drift that most of the anchors agree on; failing that, the internal standards'."""
    seen = [(a, lag_s) for a, lag_s in zip(anchors, lags_s, strict=True) if lag_s is not None]
    times_s = [60 * anchor.rt_min for anchor, _ in seen]
    if len(seen) >= FEWEST_AGREEING:
        # Any two anchors make a line, so a drift that grows through the run needs more of them.
        sloping = len(seen) > FEWEST_AGREEING + 1
        x, y = np.array(times_s), np.array([lag_s for _, lag_s in seen])
        trend = _trend(x, y, np.array(start.at(times_s)), sloping)
        misses_s = np.abs(y - trend)
        near = misses_s <= 2 * AGREEMENT_S
        needed = FEWEST_AGREEING + 1 if sloping else FEWEST_AGREEING
        if np.count_nonzero(misses_s <= AGREEMENT_S) >= needed and 2 * near.sum() > len(seen):
            scatter_s = float(misses_s[near].sum() / (near.sum() - 1))
            return Drift(x[near].tolist(), trend[near].tolist(), min(scatter_s, AGREEMENT_S))
    standards_s = [lag_s for anchor, lag_s in seen if anchor.internal_standard]
    if standards_s and not start.known and max(standards_s) - min(standards_s) <= 2 * AGREEMENT_S:
        return Drift((0.0,), (median(standards_s),), _FEW_DOUBT_S)
    return start


def _trend(x: np.ndarray, y: np.ndarray, start: np.ndarray, sloping: bool) -> np.ndarray:
    """A line that up to half of the points cannot pull away (Siegel's repeated median)."""
    y, slope, count = y - start, 0.0, len(x)
    if sloping:
        with np.errstate(divide="ignore", invalid="ignore"):
            slopes = np.sort((y[:, None] - y) / (x[:, None] - x), axis=1)
        slope = median((slopes[:, (count - 2) // 2] + slopes[:, (count - 1) // 2]).tolist()) / 2
        slope = slope if np.isfinite(slope) else 0.0
    return np.asarray(start + slope * x + median((y - slope * x).tolist()))


def run_drift(
    traces: IonTraces, scale: TimeScale, own_markers: RiTable | None, max_shift_s: float
) -> Drift:
    start = marker_drift(own_markers, scale.marker_table)
    return drift_from(scale.anchors, anchor_lags(traces, scale.anchors, start, max_shift_s), start)
