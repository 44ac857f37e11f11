"""Try a SIM method on full-scan runs, before the instrument does."""

import math
from collections.abc import Iterable, Iterator
from contextvars import Context
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from simat_gui.core.design.choice import RISKY_PURITY, choose_ions
from simat_gui.core.design.cut_out import cut_out
from simat_gui.core.design.decimals import with_decimals
from simat_gui.core.design.method import build_method, move_borders
from simat_gui.core.design.ranking import Ranker, Ranking
from simat_gui.core.formats.runs.andi import write_andi
from simat_gui.core.formats.tables.table_writer import Table
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.method.sim_method import SimMethod
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Peak, Status
from simat_gui.core.model.runs.run import Scans
from simat_gui.core.steps.batch.preparing import current_references, method_calibration
from simat_gui.core.steps.batch.quantifying import quantify
from simat_gui.core.steps.inputs.run_edits import add_runs
from simat_gui.core.steps.inputs.target_edits import replace_target, unused_name
from simat_gui.core.support.messages import InputError, Report

GAIN_IS_ESTIMATED = "SIM's gain in signal to noise is estimated from the dwell, not measured."
_BASE_OVER_HALF_HEIGHT = 1.7  # four sigma over 2.355
_WORTH_MOVING_S = 2.0


@dataclass(frozen=True)
class Tried:
    """How one target fared, in the run where its peak is largest."""

    peak: Peak
    points: float | None  # that the table's cycle would put across it
    gain: float | None  # in signal to noise
    remarks: tuple[str, ...]  # the gravest first
    brief: str  # the outcome in a few words
    better: Target | None
    advice: str  # what `better` changes

    @property
    def status(self) -> Status:
        """The peak's status, or "review" if the trial has a remark against it."""
        return "review" if self.peak.area and self.remarks else self.peak.status


@dataclass(frozen=True)
class Trial:
    targets: tuple[Tried, ...]
    learned: Method


def try_method(project: Project, report: Report) -> Trial:
    """Cut the SIM table out of the project's background runs, and measure them as any batch."""
    table, runs = build_method(project), project.batch.backgrounds
    if not runs or not table.segments:
        raise InputError("The trial", "it needs a SIM table and a full-scan run (--background)")
    names: dict[str, str] = {}
    with TemporaryDirectory() as folder:
        for number, run in enumerate(runs):
            if (scans := cut_out(run.signals[-1], table.segments)) is None:
                raise InputError(run.name, "has none of the table's ions at their times")
            title = "SIMULATED" if run.simulated else ""
            # In a context of its own, or it would wait for the files of a command that is under way.
            Context().run(write_andi, Path(folder, f"{number}.cdf"), scans, title)
            names[str(number)] = unused_name(run.name, names.values())
        fresh = replace(project.method, references=(), time_scale=None, markers=())
        batch = add_runs(Project(project.library, method=fresh), [folder], report)
        batch = batch.with_batch(runs=tuple(replace(r, name=names[r.name]) for r in batch.runs))
        batch = quantify(batch, report)
    scans_of = {name: runs[int(number)].signals[-1] for number, name in names.items()}
    ranker, tried = Ranker(project), []
    for done, target in enumerate(project.targets):
        report.progress(done, len(project.targets), "Looking for better choices")
        if peaks := batch.results.of_target(target.name) if batch.results else []:
            peak = max(peaks, key=lambda one: one.area or 0)
            ranking = ranker.rank(target, project.settings.ions)
            tried.append(_tried(project, table, peak, ranking, scans_of[peak.run]))
    return Trial(tuple(tried), batch.method)


def _tried(project: Project, table: SimMethod, peak: Peak, ranking: Ranking, scans: Scans) -> Tried:
    doubts = list(_doubts(peak, ranking))
    remarks = (*(sentence for _, sentence in doubts), *filter(None, [peak.remark]))
    if not peak.area:
        brief = "not in the run" if peak.status == "absent" else "the run did not record it"
    else:
        brief = doubts[0][0] if doubts else peak.remark or "sound peak"
    points, gain = _points_and_gain(table, peak, ranking.target, scans)
    better, advice = _better(project, table, ranking, has_doubts=bool(doubts))
    return Tried(peak, points, gain, remarks, brief, better, advice)


def _points_and_gain(
    table: SimMethod, peak: Peak, target: Target, scans: Scans
) -> tuple[float | None, float | None]:
    at_min = peak.rt_min or peak.expected_rt_min
    for segment, cycle_ms in zip(table.segments, table.cycle_ms, strict=True):
        if segment.start_min <= at_min < segment.end_min and peak.width_s and cycle_ms:
            points = 1000 * _BASE_OVER_HALF_HEIGHT * peak.width_s / cycle_ms
            if (column := segment.column(target.mz[0])) is None or not segment.dwell_ms:
                return points, None
            scan_ms = 1000 * float(np.median(np.diff(scans.time_s)))
            scan_dwell_ms = scan_ms / (np.ptp(scans.mass_range) + 1)
            return points, math.sqrt(segment.dwell_ms[column] / scan_dwell_ms)
    return None, None


def _doubts(peak: Peak, ranking: Ranking) -> Iterator[tuple[str, str]]:
    """The doubts about a peak, each in a few words and as a sentence."""
    is_seen = any(run.sighting for run in ranking.measured)
    if peak.area and ranking.target.compound and not is_seen:
        yield (
            "may be another compound",
            "The full spectrum here is not the target's alone, so the peak may be another compound.",
        )
    for mass in ranking.target.masses if is_seen else ():
        if (purity := ranking.measured_purity[ranking.index(mass)]) < RISKY_PURITY:
            yield f"m/z {mass} is {purity:.0%} pure", f"m/z {mass} is {purity:.0%} pure here."
    for ion in peak.ions:
        if ion.verdict in ("high", "low") and ion.ratio is not None and ion.expected_ratio:
            name = f"m/z {mz_text(ion.mz)}"
            yield (
                f"{name} is too {ion.verdict}",
                f"{name} is {ion.ratio:.0%} of the quantifier, not {ion.expected_ratio:.0%}.",
            )
    has_ratio_sentence = any(ion.verdict in ("high", "low") for ion in peak.ions)
    for flag in peak.flags:
        if not (flag.code == "ion_ratio" and has_ratio_sentence):
            heading = flag.text.partition(":")[0]
            yield heading[0].lower() + heading[1:], flag.text


def _better(
    project: Project, table: SimMethod, ranking: Ranking, has_doubts: bool
) -> tuple[Target | None, str]:
    """The target with the time and ions that the run suggests, and those changes in words."""
    target = better = ranking.target
    if not (seen := [run.sighting for run in ranking.measured if run.sighting]):
        return None, ""
    changes = []
    rt_min = round(max(seen, key=lambda one: one.match).rt_s / 60, 3)
    listed_min = next(slot.rt_min for slot in table.slots if slot.target == target.name)
    if 60 * abs(rt_min - listed_min) >= _WORTH_MOVING_S:
        better = replace(better, rt_min=rt_min)
        changes.append(f"{rt_min:.3f} min")
    best = with_decimals(choose_ions(ranking, project.settings.ions), ranking)
    if has_doubts and best.masses != target.masses:
        better = replace(better, ions=best.ions)
        changes.append(f"m/z {' '.join(map(str, best.masses))}")
    return better if changes else None, " and ".join(changes)


def take_better(project: Project, tried: Iterable[Tried]) -> Project:
    for one in tried:
        if one.better is not None:
            project = replace_target(project, one.better.name, one.better)
    return move_borders(project)


def keep_references(project: Project, trial: Trial) -> Project:
    """Take the references of the targets that the trial found beyond doubt. Those set by hand stay."""
    sure = {one.peak.target for one in trial.targets if one.status == "found"}
    with_new = project.with_method(references=trial.learned.references)
    valid = current_references(with_new, method_calibration(project))
    known = {reference.target: reference for reference in project.method.references}
    known |= {n: valid[n] for n in sure & valid.keys() if not (n in known and known[n].by_hand)}
    return project.with_method(
        references=tuple(known[t.name] for t in project.targets if t.name in known),
        time_scale=project.method.time_scale or trial.learned.time_scale,
        simulated=project.method.simulated or trial.learned.simulated,
    )


def trial_table(trial: Trial) -> Table:
    header = "target run status rt_min signal_to_noise estimated_gain points_per_peak ratios remarks better"
    rows = []
    for tried in trial.targets:
        peak = tried.peak
        rt_min = peak.rt_min and round(peak.rt_min, 4)
        figures = [x and round(x, 1) for x in (peak.signal_to_noise, tried.gain, tried.points)]
        ratios = " ".join(ion.verdict or "none" for ion in peak.ions[1:])
        remarks = " ".join(tried.remarks)
        rows.append(
            (peak.target, peak.run, tried.status, rt_min, *figures, ratios, remarks, tried.advice)
        )
    return Table(header.split(), rows)
