"""Find and measure every target in every run of a batch."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.peak import Alignment, Peak, Results, TargetTime
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.model.target import Target
from simat_gui.core.model.work import Workforce
from simat_gui.core.peaks import consensus
from simat_gui.core.peaks.extraction import MOST_CONFLICT_S, Extract, RunPlan, reach_of
from simat_gui.core.peaks.lanes import Lane
from simat_gui.core.peaks.reporting import Findings, peaks_of
from simat_gui.core.peaks.solver import Solver
from simat_gui.core.peaks.stack import PeakFinder, user_apexes
from simat_gui.core.peaks.trace_blocks import joined
from simat_gui.core.retention.drift import estimate_drift

# More are made only once the workers have given their memory back.
_MOST_PEAKS_BESIDE_WORKERS = 50_000


@dataclass(frozen=True)
class Batch:
    """`extracts` hold the traces of `targets`, in the runs of `plans` and in their order."""

    targets: Sequence[Target]
    listed_s: Floats
    plans: Sequence[RunPlan]
    extracts: Sequence[Extract]
    settings: PeakSettings


def find_peaks(
    batch: Batch,
    workforce: Workforce,
    finder: PeakFinder | None = None,
    alignment: Alignment | None = None,
) -> Results:
    """The peaks, target by target. A known `alignment` of these runs is taken as it is."""
    settings, listed_s = batch.settings, batch.listed_s
    lanes = _lanes(batch, finder)
    if alignment is None:
        reach_s = repeat(settings.max_shift_s + 15)
        patterns = workforce.each("Aligning the runs", Lane.pattern, lanes, reach_s)
        drift = estimate_drift(list(patterns), listed_s, settings.max_shift_s)
        offset_s, doubt_s = drift.offset_s, drift.doubt_s
    else:
        offset_s, doubt_s = alignment.offsets_at(listed_s), alignment.doubt_s
    lanes = [
        replace(lane, centres_s=lane.centres_s + offset_s[:, k]) for k, lane in enumerate(lanes)
    ]
    reaches_s = [reach_of(target, settings) for target in batch.targets]
    surveys = list(workforce.each("Looking for candidates", Lane.survey, lanes, reaches_s))
    if alignment is None:
        shift_s = consensus.method_shift(surveys, listed_s, settings.max_shift_s)
        error_s = consensus.listing_error_s(surveys, shift_s, settings.window_s)
        alignment = Alignment(listed_s, offset_s, doubt_s, shift_s, error_s)
    lanes = [replace(lane, shift_s=alignment.shift_s) for lane in lanes]
    is_standard = np.array([plan.sample.type == "standard" for plan in batch.plans])
    solver = Solver(settings, is_standard, doubt_s, alignment.listing_error_s)
    groups = consensus.isomer_groups(batch.targets, listed_s, settings)
    work = ([[part[k] for k in group] for group in groups] for part in (lanes, surveys))
    solutions: Iterable[list[Findings]] = workforce.each("Measuring peaks", solver.solve, *work)
    if len(lanes) * len(batch.plans) > _MOST_PEAKS_BESIDE_WORKERS:
        solutions = Workforce(None, workforce.progress).each("Listing peaks", list, list(solutions))
    peaks: list[Peak] = []
    times = []
    for group, solved in zip(groups, solutions, strict=True):
        for k, findings in zip(group, solved, strict=True):
            found = peaks_of(batch.targets[k], findings, batch.plans, settings)
            peaks += found
            times.append(
                TargetTime(batch.targets[k].name, float(listed_s[k]) / 60, _usual_time(found))
            )
    drift_s = np.median([lane.centres_s - listed_s[k] for k, lane in enumerate(lanes)], axis=0)
    return Results(
        tuple(peaks),
        tuple(times),
        tuple(zip((plan.name for plan in batch.plans), drift_s.tolist(), strict=True)),
        alignment.shift_s,
        alignment=alignment,
    )


def _lanes(batch: Batch, finder: PeakFinder | None) -> list[Lane]:
    """Markers account for part of each run's drift; the traces will give the rest."""
    by_index_s = np.array([plan.by_index_s for plan in batch.plans])
    by_markers_s = np.array([plan.marker_clock_s for plan in batch.plans])
    centres_s = batch.listed_s + np.nan_to_num(by_markers_s - np.median(by_markers_s, axis=0))
    ceilings = np.concatenate([extract.ceilings for extract in batch.extracts])
    lanes = []
    for k, target in enumerate(batch.targets):
        blocks = [extract.blocks[k] for extract in batch.extracts]
        apart_s = float(np.median(by_index_s[:, k]) - batch.listed_s[k])
        lanes.append(
            Lane(
                target,
                blocks,
                np.concatenate([extract.noise[k] for extract in batch.extracts]),
                ceilings,
                tuple(user_apexes(finder, t) for t in joined(blocks).traces()) if finder else None,
                by_index_s[:, k],
                centres_s[:, k],
                apart_s if target.rt_min is not None and abs(apart_s) <= MOST_CONFLICT_S else None,
            )
        )
    return lanes


def _usual_time(peaks: list[Peak]) -> float | None:
    times = [peak.rt_min for peak in peaks if peak.rt_min and peak.status == "found"]
    return float(np.median(times)) if times else None
