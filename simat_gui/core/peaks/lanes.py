"""Choose and measure one target's peaks across a batch. Targets that are no isomers are independent."""

from dataclasses import dataclass, replace

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.peak import Peak
from simat_gui.core.model.run import Trace
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.model.target import Target
from simat_gui.core.peaks import consensus
from simat_gui.core.peaks.evidence import LIBRARY_SPREAD, Reference
from simat_gui.core.peaks.extraction import RunTraces, window_of
from simat_gui.core.peaks.flags import Timing
from simat_gui.core.peaks.integration import Measurement, Readings, choose_areas, read_peak
from simat_gui.core.peaks.picking import Picks, pick_peaks
from simat_gui.core.peaks.reporting import Observation, judge, library_shares
from simat_gui.core.peaks.shapes import unit_area
from simat_gui.core.peaks.stack import Stack
from simat_gui.core.peaks.survey import Survey
from simat_gui.core.peaks.template import Template, learn_template

_KEPT_MARGIN_S = 10.0  # of trace beyond the search window, for review


@dataclass(frozen=True)
class Lane:
    """One target across the batch."""

    target: Target
    stack: Stack
    traces: tuple[Trace, ...]
    by_index_s: Floats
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


@dataclass(frozen=True)
class Solver:
    """What all targets share. It is sent to each worker, so its runs carry no traces."""

    runs: list[RunTraces]
    settings: PeakSettings
    doubt_s: Floats  # of each run's drift
    error_s: float  # of the listed times

    def solve(self, group: tuple[list[Lane], list[Survey]]) -> list[list[Peak]]:
        """One target, or a group of isomers."""
        lanes, surveys = group
        options = [
            consensus.candidates(
                found, lane.expected_offsets_s, window_of(lane.target, self.settings), self.error_s
            )
            for lane, found in zip(lanes, surveys, strict=True)
        ]
        times_s = np.array([lane.listed_s for lane in lanes])
        verdicts = consensus.assign([lane.target.name for lane in lanes], times_s, options)
        templates = [
            learn_template(lane.stack, lane.centres_s, found, verdict.place, lane.library)
            if verdict.place
            else None
            for lane, found, verdict in zip(lanes, surveys, verdicts, strict=True)
        ]
        taken_s = [at + t.offset_s for at, t in zip(times_s, templates, strict=True) if t]
        solved = []
        for lane, at, verdict, template in zip(lanes, times_s, verdicts, templates, strict=True):
            if template is None:
                remark = verdict.rival and f"The only peak here fits {verdict.rival} better."
                observed = [
                    self._observe(lane, r, None, remark=remark) for r in range(len(self.runs))
                ]
            else:
                apart = np.array(taken_s) - (at + template.offset_s)
                walls_s = (
                    apart[apart < 0].max(initial=-np.inf),
                    apart[apart > 0].min(initial=np.inf),
                )
                observed = self._measure(lane, template, verdict, walls_s)
            solved.append(judge(lane.target, observed, self.settings))
        return solved

    def _measure(
        self,
        lane: Lane,
        template: Template,
        verdict: consensus.Verdict,
        walls_s: tuple[float, float],
    ) -> list[Observation]:
        stack, window_s = lane.stack, window_of(lane.target, self.settings)
        expected = lane.expected_offsets_s
        limits_s = (
            max(min(expected) - window_s, template.offset_s + walls_s[0] / 2),
            min(max(expected) + window_s, template.offset_s + walls_s[1] / 2),
        )
        picks = pick_peaks(stack, lane.centres_s, self.doubt_s, template, limits_s)
        readings: list[Readings | None] = [None] * len(self.runs)
        for r in np.flatnonzero(picks.present).tolist():
            run, walls = self.runs[r], (picks.apex_s[r] + walls_s[0], picks.apex_s[r] + walls_s[1])
            trace = lane.traces[r]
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
        self, lane: Lane, r: int, peak: Measurement | None, rival: str = "", remark: str = ""
    ) -> Observation:
        run, centre_s = self.runs[r], float(lane.centres_s[r])
        by_index_s = float(lane.by_index_s[r])
        if lane.index_offset_s is not None:
            by_index_s = centre_s + lane.index_offset_s
            # An RI table from before the shift has moved with the listed times.
            if abs(lane.index_offset_s) < abs(lane.index_offset_s - lane.shift_s):
                by_index_s += lane.shift_s
        has_both = lane.target.rt_min is not None and np.isfinite(by_index_s)
        timing = Timing(centre_s + lane.shift_s, by_index_s if has_both else None)
        reach_s = window_of(lane.target, self.settings) + _KEPT_MARGIN_S
        times = [centre_s + offset for offset in lane.expected_offsets_s]
        start_s, end_s = min(times) - reach_s, max(times) + reach_s
        if peak is not None:
            start_s, end_s = min(start_s, peak.start_s - 5), max(end_s, peak.end_s + 5)
        trace = lane.traces[r].between(start_s, end_s)
        return Observation(
            run.name, run.sample, trace, timing, run.calibration, peak, rival, remark
        )


def _with_batch_timing(
    observed: list[Observation], picks: Picks, lane: Lane, verdict: consensus.Verdict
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
