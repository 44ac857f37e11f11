"""Cut each target's traces out of a run, so that the run itself need not be kept."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.ion_traces import IonTraces, detector_ceiling
from simat_gui.core.model.run import Run, Sample
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.model.target import Target
from simat_gui.core.peaks.stack import search_noise
from simat_gui.core.peaks.trace_blocks import AnyBlock, TraceBlock, shelve
from simat_gui.core.retention.calibration import RiCalibration, listed_time, time_from_index

# An RI this far from the RT is on another scale: it is reported, but not searched.
MOST_CONFLICT_S = 90.0
_PEAK_REACH_S = 15.0  # beyond the last place that an apex can be


@dataclass(frozen=True)
class RunPlan:
    """Where one run should have each target. Times are NaN where there is none."""

    name: str
    sample: Sample
    calibration: RiCalibration | None
    by_index_s: Floats
    marker_clock_s: Floats  # moves from run to run as the markers near the target do
    spans_s: Floats  # [target, 2]: the stretch to cut out


@dataclass(frozen=True)
class Extract:
    """The traces of a few runs."""

    ceilings: Floats  # [run]
    blocks: Sequence[AnyBlock]  # [target]
    noise: Sequence[Floats]  # [target][run, ion]


def window_of(target: Target, settings: PeakSettings) -> float:
    return target.window_s or settings.window_s


def reach_of(target: Target, settings: PeakSettings) -> float:
    return window_of(target, settings) + settings.max_shift_s + _PEAK_REACH_S


def listed_times_s(targets: Sequence[Target], calibration: RiCalibration | None) -> Floats:
    """Every target has an RT, or an RI that the calibration turns into one."""
    return np.array([60 * (listed_time(target, calibration) or 0.0) for target in targets])


def plan_run(
    name: str,
    sample: Sample,
    targets: Sequence[Target],
    settings: PeakSettings,
    calibration: RiCalibration | None,
    batch_calibration: RiCalibration | None,
) -> RunPlan:
    listed_s = clock_s = listed_times_s(targets, batch_calibration)
    by_index_s = 60 * np.array([time_from_index(t.ri, calibration) or np.nan for t in targets])
    if calibration is not None and batch_calibration is not None:
        indices = (batch_calibration.ri(time_s / 60) for time_s in listed_s.tolist())
        clock_s = 60 * np.array([calibration.rt_min(ri) for ri in indices])
    searched_s = np.where(np.abs(by_index_s - clock_s) <= MOST_CONFLICT_S, by_index_s, clock_s)
    times_s = np.array([listed_s, clock_s, searched_s])
    reach_s = np.array([reach_of(target, settings) for target in targets])
    spans_s = np.column_stack([times_s.min(axis=0) - reach_s, times_s.max(axis=0) + reach_s])
    return RunPlan(name, sample, calibration, by_index_s, clock_s, spans_s)


def extract(
    runs: Iterable[tuple[Run, Floats]], ions: Sequence[Sequence[float]], shelf: Path | None = None
) -> Extract:
    """Cut `ions[target]` out of each run, over its `spans_s`. With a `shelf`, into that file."""
    ceilings, rows = [], []
    for run, spans_s in runs:
        source = IonTraces(run)
        ceilings.append(detector_ceiling(run))
        spans = zip(ions, spans_s.tolist(), strict=True)
        rows.append([source.trace(mz, *span) for mz, span in spans])
        del run, source  # before the next is read
    blocks = [TraceBlock.of(traces) for traces in zip(*rows, strict=True)]
    noise = [search_noise(block) for block in blocks]
    return Extract(np.array(ceilings), shelve(blocks, shelf) if shelf else blocks, noise)
