"""Find and measure every target in every run of a batch."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.messages import Progress, no_progress
from simat_gui.core.model.peak import Flag, Peak, Results, TargetTime
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.model.target import Target
from simat_gui.core.peaks import consensus
from simat_gui.core.peaks.evidence import LIBRARY_SPREAD, Reference
from simat_gui.core.peaks.extraction import RunTraces, reach_of, window_of
from simat_gui.core.peaks.flags import Timing
from simat_gui.core.peaks.integration import Measurement, Readings, choose_areas, read_peak
from simat_gui.core.peaks.picking import Picks, pick_peaks
from simat_gui.core.peaks.reporting import Observation, judge, library_shares
from simat_gui.core.peaks.shapes import unit_area
from simat_gui.core.peaks.stack import PeakFinder, Stack
from simat_gui.core.peaks.survey import Survey, peak_pattern, survey
from simat_gui.core.peaks.template import Template, learn_template
from simat_gui.core.retention.drift import estimate_drift

_KEPT_MARGIN_S = 10.0  # of trace beyond the search window, for review


@dataclass(frozen=True)
class _Lane:
    """One target across the batch."""

    target: Target
    index: int
    centres_s: Floats  # its listed time in each run, with that run's drift
    index_offset_s: float | None  # where its RI puts it, from there
    shift_s: float = 0.0

    @property
    def listed_s(self) -> float:
        return float(np.median(self.centres_s))

    @property
    def expected_offsets_s(self) -> list[float]:
        """A shift of the method moves the listed RT. An RI from fresh markers has moved already."""
        return [self.shift_s, *([] if self.index_offset_s is None else [self.index_offset_s])]

    @property
    def library(self) -> Reference:
        return Reference(
            library_shares(self.target), np.full(len(self.target.ions), LIBRARY_SPREAD)
        )


def find_peaks(
    targets: Sequence[Target],
    runs: Sequence[RunTraces],
    settings: PeakSettings,
    finder: PeakFinder | None = None,
    progress: Progress = no_progress,
) -> Results:
    """`runs[r].traces[k]` belongs to `targets[k]`. The order of the runs does not matter."""
    batch = _Batch(targets, sorted(runs, key=lambda run: run.name), settings, finder, progress)
    results = batch.results()
    ordered = (results.peak(run.name, target.name) for run in runs for target in targets)
    return replace(results, peaks=tuple(filter(None, ordered)))


class _Batch:
    def __init__(
        self,
        targets: Sequence[Target],
        runs: list[RunTraces],
        settings: PeakSettings,
        finder: PeakFinder | None,
        progress: Progress,
    ) -> None:
        self._targets, self._runs, self._settings = targets, runs, settings
        self._progress, self._done = progress, 0
        self._listed_s = np.array([run.listed_s for run in runs])
        ceilings = np.array([run.ceiling for run in runs])
        self._stacks = []
        for k in range(len(targets)):
            self._step("Preparing traces", 1)
            traces = [run.traces[k] for run in runs]
            self._stacks.append(Stack.of(traces, self._listed_s[:, k], ceilings, finder))

    def _step(self, what: str, work: int) -> None:
        self._progress(self._done, 10 * len(self._targets), what)
        self._done += work

    def results(self) -> Results:
        lanes, drift_s, doubt_s = self._align()
        surveys = []
        for lane, stack in zip(lanes, self._stacks, strict=True):
            self._step("Looking for candidates", 2)
            reach_s = reach_of(lane.target, self._settings) + abs(lane.index_offset_s or 0)
            surveys.append(survey(stack, lane.centres_s, reach_s, lane.library))
        times_s = np.array([lane.listed_s for lane in lanes])
        shifts = consensus.method_shift(surveys, times_s, self._settings.max_shift_s)
        lanes = [replace(lane, shift_s=float(s)) for lane, s in zip(lanes, shifts, strict=True)]
        error_s = consensus.listing_error_s(surveys, shifts.tolist(), self._settings.window_s)
        peaks: list[Peak] = []
        times = []
        for group in consensus.isomer_groups(self._targets, times_s, 3 * self._settings.window_s):
            members = [lanes[k] for k in group]
            for lane, found in self._solve(members, [surveys[k] for k in group], doubt_s, error_s):
                peaks += found
                times.append(_target_time(lane, found, self._listed_s[:, lane.index]))
        return Results(
            _flag_shared(peaks),
            tuple(sorted(times, key=lambda time: time.listed_min)),
            tuple((run.name, float(d)) for run, d in zip(self._runs, drift_s, strict=True)),
            float(np.median(shifts)),
        )

    def _align(self) -> tuple[list[_Lane], Floats, Floats]:
        """Markers account for part of each run's drift, and the traces for the rest."""
        by_index_s = np.array([run.by_index_s for run in self._runs])
        by_markers_s = np.array([run.marker_clock_s for run in self._runs])
        listed_s = np.median(self._listed_s, axis=0)
        centres_s = listed_s + np.nan_to_num(by_markers_s - np.median(by_markers_s, axis=0))
        reach_s = self._settings.max_shift_s + 15
        patterns = []
        for k, stack in enumerate(self._stacks):
            self._step("Aligning the runs", 1)
            patterns.append(peak_pattern(stack, centres_s[:, k], reach_s))
        drift = estimate_drift(patterns, listed_s, self._settings.max_shift_s)
        centres_s = centres_s + drift.offset_s
        lanes = []
        for k, target in enumerate(self._targets):
            apart_s = float(np.median(by_index_s[:, k])) - listed_s[k]
            usable = target.rt_min is not None and abs(apart_s) <= self._runs[0].MOST_CONFLICT_S
            lanes.append(_Lane(target, k, centres_s[:, k], float(apart_s) if usable else None))
        return lanes, np.median(centres_s - listed_s, axis=1), drift.doubt_s

    def _solve(
        self, lanes: list[_Lane], surveys: list[Survey], doubt_s: Floats, error_s: float
    ) -> list[tuple[_Lane, list[Peak]]]:
        """One target, or a group of isomers."""
        options = [
            consensus.candidates(
                found, lane.expected_offsets_s, window_of(lane.target, self._settings), error_s
            )
            for lane, found in zip(lanes, surveys, strict=True)
        ]
        times_s = np.array([lane.listed_s for lane in lanes])
        verdicts = consensus.assign([lane.target.name for lane in lanes], times_s, options)
        templates = [
            learn_template(
                self._stacks[lane.index], lane.centres_s, found, verdict.place, lane.library
            )
            if verdict.place
            else None
            for lane, found, verdict in zip(lanes, surveys, verdicts, strict=True)
        ]
        taken_s = [at + t.offset_s for at, t in zip(times_s, templates, strict=True) if t]
        solved = []
        for lane, at, verdict, template in zip(lanes, times_s, verdicts, templates, strict=True):
            self._step("Measuring peaks", 6)
            if template is None:
                remark = verdict.rival and f"The only peak here fits {verdict.rival} better."
                observed = [
                    self._observe(lane, r, None, remark=remark) for r in range(len(self._runs))
                ]
            else:
                apart = np.array(taken_s) - (at + template.offset_s)
                walls_s = (
                    apart[apart < 0].max(initial=-np.inf),
                    apart[apart > 0].min(initial=np.inf),
                )
                observed = self._measure(lane, template, verdict, walls_s, doubt_s)
            solved.append((lane, judge(lane.target, observed, self._settings)))
        return solved

    def _measure(
        self,
        lane: _Lane,
        template: Template,
        verdict: consensus.Verdict,
        walls_s: tuple[float, float],
        doubt_s: Floats,
    ) -> list[Observation]:
        stack, window_s = self._stacks[lane.index], window_of(lane.target, self._settings)
        expected = lane.expected_offsets_s
        limits_s = (
            max(min(expected) - window_s, template.offset_s + walls_s[0] / 2),
            min(max(expected) + window_s, template.offset_s + walls_s[1] / 2),
        )
        picks = pick_peaks(stack, lane.centres_s, doubt_s, template, limits_s)
        readings: list[Readings | None] = [None] * len(self._runs)
        for r in np.flatnonzero(picks.present).tolist():
            run, walls = self._runs[r], (picks.apex_s[r] + walls_s[0], picks.apex_s[r] + walls_s[1])
            trace = run.traces[lane.index]
            readings[r] = read_peak(trace, picks, r, template, stack.noise[r], run.ceiling, walls)
        observed = []
        for r, peak in enumerate(choose_areas(readings)):
            most = max(picks.height[r, 0], 0) + picks.error[r, 0] / 2
            area = most * template.width_s * unit_area(template.tail) if most < np.inf else np.nan
            hidden = f"A peak up to {2.5 * picks.error[r, 0]:,.0f} counts high would not show here."
            seen = self._observe(lane, r, peak, verdict.rival, hidden if most < np.inf else "")
            observed.append(replace(seen, quantifier_area=float(area)))
        return _with_batch_timing(observed, picks, lane, verdict)

    def _observe(
        self, lane: _Lane, r: int, peak: Measurement | None, rival: str = "", remark: str = ""
    ) -> Observation:
        run, centre_s = self._runs[r], float(lane.centres_s[r])
        by_index_s = float(run.by_index_s[lane.index])
        if lane.index_offset_s is not None:
            by_index_s = centre_s + lane.index_offset_s
            # An RI table from before the shift has moved with the listed times.
            if abs(lane.index_offset_s) < abs(lane.index_offset_s - lane.shift_s):
                by_index_s += lane.shift_s
        has_both = lane.target.rt_min is not None and np.isfinite(by_index_s)
        timing = Timing(centre_s + lane.shift_s, by_index_s if has_both else None)
        reach_s = window_of(lane.target, self._settings) + _KEPT_MARGIN_S
        times = [centre_s + offset for offset in lane.expected_offsets_s]
        start_s, end_s = min(times) - reach_s, max(times) + reach_s
        if peak is not None:
            start_s, end_s = min(start_s, peak.start_s - 5), max(end_s, peak.end_s + 5)
        trace = run.traces[lane.index].between(start_s, end_s)
        return Observation(
            run.name, run.sample, trace, timing, run.calibration, peak, rival, remark
        )


def _with_batch_timing(
    observed: list[Observation], picks: Picks, lane: _Lane, verdict: consensus.Verdict
) -> list[Observation]:
    """Add where the other runs put the peak, and any close second."""
    peaks = [(r, o.measurement) for r, o in enumerate(observed) if o.measurement is not None]
    clear = np.array([p.apex_s - picks.due_s[r] for r, p in peaks if p.doubt[0] < 0.1])
    enough = len(clear) >= 3
    centre = float(np.median(clear)) if enough else 0.0
    scatter = 1.5 * float(np.median(np.abs(clear - centre))) if enough else 0.0
    timed = []
    for r, seen in enumerate(observed):
        second_s = float(picks.second_s[r])
        if verdict.second is not None:
            second_s = float(lane.centres_s[r]) + verdict.second.offset_s
        peak = seen.measurement
        apart = peak is not None and abs(second_s - peak.apex_s) > 0.8 * peak.width_s
        if peak is not None and peak.how != "fit":  # its own tail is no second candidate
            apart &= not peak.start_s < second_s < peak.end_s
        timing = replace(
            seen.timing,
            in_batch_s=float(picks.due_s[r]) + centre if len(observed) > 1 else None,
            leeway_s=max(float(picks.leeway_s[r]), scatter),
            second_s=second_s if apart else None,
        )
        timed.append(replace(seen, timing=timing))
    return timed


def _target_time(lane: _Lane, peaks: list[Peak], listed_s: Floats) -> TargetTime:
    times = [peak.rt_min for peak in peaks if peak.rt_min and peak.status == "found"]
    observed_min = float(np.median(times)) if times else None
    return TargetTime(lane.target.name, float(np.median(listed_s)) / 60, observed_min)


def _flag_shared(peaks: list[Peak]) -> tuple[Peak, ...]:
    """Two different compounds that were measured on one quantifier peak cannot both be trusted."""
    by_ion = defaultdict(list)
    for position, peak in enumerate(peaks):
        if peak.rt_min is not None:
            by_ion[peak.run, round(peak.ions[0].mz)].append(position)
    for positions in by_ion.values():
        for pair in combinations(positions, 2):
            a, b = (peaks[position] for position in pair)
            if 60 * abs((a.rt_min or 0) - (b.rt_min or 0)) < 0.6 * max(
                a.width_s or 0, b.width_s or 0
            ):
                for position, own, other in zip(pair, (a, b), (b, a), strict=True):
                    flag = Flag(
                        "shared_peak", f"{other.target} was measured on the same quantifier peak."
                    )
                    peaks[position] = replace(own, status="review", flags=(*own.flags, flag))
    return tuple(peaks)
