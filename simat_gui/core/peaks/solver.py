"""Choose and measure one target's peaks across a batch. Targets that are no isomers are independent."""

from dataclasses import dataclass, replace

import numpy as np

from simat_gui.core.model.arrays import Bools, Floats, Ints
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.peaks import consensus, rows, shapes
from simat_gui.core.peaks.areas import choose_areas
from simat_gui.core.peaks.extraction import window_of
from simat_gui.core.peaks.flags import Timing
from simat_gui.core.peaks.integration import Measurements, Readings, read_peaks
from simat_gui.core.peaks.judging import Judged, judge
from simat_gui.core.peaks.lanes import Lane
from simat_gui.core.peaks.picking import Picks, pick_peaks
from simat_gui.core.peaks.reporting import Findings
from simat_gui.core.peaks.stack import Stack
from simat_gui.core.peaks.survey import Survey
from simat_gui.core.peaks.template import Template, learn_template
from simat_gui.core.peaks.trace_blocks import TraceBlock

_KEPT_MARGIN_S = 5.0  # of trace beyond the search window, for review
_RUNS_AT_ONCE = 256


@dataclass(frozen=True)
class Solver:
    """What all targets share. It is sent to each worker."""

    settings: PeakSettings
    is_standard: Bools  # [run]
    doubt_s: Floats  # of each run's drift
    error_s: float  # of the listed times

    def solve(self, lanes: list[Lane], surveys: list[Survey]) -> list[Findings]:
        """One target, or a group of isomers."""
        options = [
            consensus.candidates(
                found, lane.expected_offsets_s, window_of(lane.target, self.settings), self.error_s
            )
            for lane, found in zip(lanes, surveys, strict=True)
        ]
        times_s = np.array([lane.listed_s for lane in lanes])
        verdicts = consensus.assign([lane.target.name for lane in lanes], times_s, options)
        blocks, stacks = zip(*(lane.load() for lane in lanes), strict=True)
        templates = [
            learn_template(stack, lane.centres_s, found, verdict.place, lane.library)
            if verdict.place
            else None
            for lane, stack, found, verdict in zip(lanes, stacks, surveys, verdicts, strict=True)
        ]
        taken_s = [at + t.offset_s for at, t in zip(times_s, templates, strict=True) if t]
        solved = []
        for k, (lane, verdict, template) in enumerate(zip(lanes, verdicts, templates, strict=True)):
            if template is None:
                remark = verdict.rival and f"The only peak here fits {verdict.rival} better."
                remarks = [remark] * len(lane.centres_s)
                solved.append(self._findings(lane, blocks[k], _listed_timing(lane), None, remarks))
                continue
            apart = np.array(taken_s) - (times_s[k] + template.offset_s)
            walls_s = apart[apart < 0].max(initial=-np.inf), apart[apart > 0].min(initial=np.inf)
            solved.append(self._measure(lane, blocks[k], stacks[k], template, verdict, walls_s))
        return solved

    def _measure(
        self,
        lane: Lane,
        block: TraceBlock,
        stack: Stack,
        template: Template,
        verdict: consensus.Verdict,
        walls_s: tuple[float, float],
    ) -> Findings:
        expected, window_s = lane.expected_offsets_s, window_of(lane.target, self.settings)
        limits_s = (
            max(min(expected) - window_s, template.offset_s + walls_s[0] / 2),
            min(max(expected) + window_s, template.offset_s + walls_s[1] / 2),
        )
        picks = pick_peaks(stack, lane.centres_s, self.doubt_s, template, limits_s)
        error = picks.error[:, 0]
        remarks = [
            ""
            if present or high == np.inf
            else f"A peak up to {high:,.0f} counts high would not show here."
            for present, high in zip(picks.present.tolist(), (2.5 * error).tolist(), strict=True)
        ]
        timing = _listed_timing(lane)
        if len(error) > 1:
            timing = replace(timing, in_batch_s=picks.due_s)
        if not len(runs := np.flatnonzero(picks.present)):
            return self._findings(lane, block, timing, None, remarks)

        def read(some: Ints) -> Readings:
            noise, ceiling = stack.noise[some, 0], stack.ceiling[some]
            return read_peaks(
                rows.take(block, some), rows.take(picks, some), template, noise, ceiling, walls_s
            )

        peaks = choose_areas(rows.in_blocks(read, runs, _RUNS_AT_ONCE))
        second_s = lane.centres_s + verdict.second.offset_s if verdict.second else picks.second_s
        timing = _with_batch(timing, picks, runs, peaks, second_s)
        most_height = np.maximum(picks.height[:, 0], 0) + error / 2
        judged = judge(
            lane.target,
            runs,
            peaks,
            float(shapes.TAILS[template.tail]),
            timing,
            self.is_standard,
            most_height * template.width_s * shapes.unit_area(template.tail),
            verdict.rival,
            self.settings,
        )
        return self._findings(lane, block, timing, judged, remarks)

    def _findings(
        self,
        lane: Lane,
        block: TraceBlock,
        timing: Timing,
        judged: Judged | None,
        remarks: list[str],
    ) -> Findings:
        reach_s = window_of(lane.target, self.settings) + _KEPT_MARGIN_S
        start_s = lane.centres_s + min(lane.expected_offsets_s) - reach_s
        end_s = lane.centres_s + max(lane.expected_offsets_s) + reach_s
        if judged is not None:
            np.minimum.at(start_s, judged.runs, judged.peaks.start_s - 5)
            np.maximum.at(end_s, judged.runs, judged.peaks.end_s + 5)
        # Of what no ion covers, just enough is kept to show where monitoring stops.
        covered = np.asarray(np.isfinite(block.signal).any(axis=1))
        start_s = np.maximum(start_s, rows.at(block.time_s, rows.first_true(covered, 0)) - 2)
        end_s = np.minimum(end_s, rows.at(block.time_s, rows.last_true(covered, 0)) + 2)
        kept = (block.time_s >= start_s[:, None]) & (block.time_s < end_s[:, None])
        signal = np.array([ion[kept] for ion in block.signal.swapaxes(0, 1)])
        end_to_end = lane.blocks[0].beside(TraceBlock(block.time_s[kept][None], signal[None]))
        return Findings(timing, judged, remarks, end_to_end, kept.sum(axis=1))


def _listed_timing(lane: Lane) -> Timing:
    none, by_index_s = np.full(len(lane.centres_s), np.nan), lane.by_index_s
    if lane.target.rt_min is None:
        by_index_s = none
    elif (offset_s := lane.index_offset_s) is not None:
        # An RI table from before the shift has moved with the listed times.
        moved = abs(offset_s) < abs(offset_s - lane.shift_s)
        by_index_s = lane.centres_s + offset_s + lane.shift_s * moved
    return Timing(lane.centres_s + lane.shift_s, by_index_s, none, none, none)


def _with_batch(
    timing: Timing, picks: Picks, runs: Ints, peaks: Measurements, second_s: Floats
) -> Timing:
    """Add where the other runs put the peak, and any close second."""
    clear = (peaks.apex_s - picks.due_s[runs])[peaks.doubt[:, 0] < 0.1]
    centre = float(np.median(clear)) if len(clear) >= 3 else 0.0
    scatter = 1.5 * float(np.median(np.abs(clear - centre))) if len(clear) >= 3 else 0.0
    other_s, apart = second_s[runs], np.zeros(len(second_s), dtype=bool)
    own_tail = (peaks.how != "fit") & (peaks.start_s < other_s) & (other_s < peaks.end_s)
    apart[runs] = (np.abs(other_s - peaks.apex_s) > 0.8 * peaks.width_s) & ~own_tail
    return replace(
        timing,
        in_batch_s=timing.in_batch_s + centre,
        leeway_s=np.maximum(picks.leeway_s, scatter),
        second_s=np.where(apart, second_s, np.nan),
    )
