"""Cut each target's traces out of a run, so that the run itself need not be kept."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.ion_traces import IonTraces, detector_ceiling
from simat_gui.core.model.run import Run, Sample, Trace
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.model.target import Target
from simat_gui.core.retention.calibration import RiCalibration, time_from_index

_PEAK_REACH_S = 15.0  # beyond the last place that an apex can be


@dataclass(frozen=True)
class RunTraces:
    """Arrays and traces have one entry a target. Times are NaN where there is none."""

    # An RI this far from the RT is on another scale: it is reported, but not searched.
    MOST_CONFLICT_S: ClassVar[float] = 90.0

    name: str
    sample: Sample
    ceiling: float
    calibration: RiCalibration | None
    listed_s: Floats
    by_index_s: Floats
    marker_clock_s: Floats  # moves from run to run as the markers near the target do
    traces: tuple[Trace, ...]


def window_of(target: Target, settings: PeakSettings) -> float:
    return target.window_s or settings.window_s


def reach_of(target: Target, settings: PeakSettings) -> float:
    return window_of(target, settings) + settings.max_shift_s + _PEAK_REACH_S


def extract(
    run: Run,
    sample: Sample,
    targets: Sequence[Target],
    settings: PeakSettings,
    calibration: RiCalibration | None,
    batch_calibration: RiCalibration | None,
) -> RunTraces:
    """Every target has an RT, or an RI that `batch_calibration` turns into one."""
    source = IonTraces(run)
    rows, traces = [], []
    for target in targets:
        listed_min = target.rt_min or time_from_index(target.ri, batch_calibration) or 0.0
        by_index_min = time_from_index(target.ri, calibration) or np.nan
        clock_min = listed_min
        if calibration is not None and batch_calibration is not None:
            clock_min = calibration.rt_min(batch_calibration.ri(listed_min))
        rows.append((listed_min, by_index_min, clock_min))
        times = [listed_min, clock_min]
        if abs(by_index_min - clock_min) * 60 <= RunTraces.MOST_CONFLICT_S:
            times.append(by_index_min)
        reach_s = reach_of(target, settings)
        traces.append(source.trace(target.mz, 60 * min(times) - reach_s, 60 * max(times) + reach_s))
    listed_s, by_index_s, clock_s = 60 * np.array(rows).T
    ceiling = detector_ceiling(run)
    return RunTraces(
        run.name, sample, ceiling, calibration, listed_s, by_index_s, clock_s, tuple(traces)
    )
