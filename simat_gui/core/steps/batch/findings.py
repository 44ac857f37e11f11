"""Findings: what is wrong with a target in every run, or with a run for every target."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median
from typing import get_args

from simat_gui.core.checks.engine import sequences_in
from simat_gui.core.checks.result_checks import false_label_shares
from simat_gui.core.checks.strays import likelier_owners
from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.reference import Reference
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.finding import Finding, FindingCode
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.results.peak_table import Results, observed_min
from simat_gui.core.model.runs.run import copied_runs
from simat_gui.core.model.runs.sample import BLANKS, Sample
from simat_gui.core.peaks.measuring.expectation import listed_ratios
from simat_gui.core.peaks.measuring.flags import FEWEST_RUNS, against
from simat_gui.core.quantitation.series import separate_series
from simat_gui.core.retention.calibration import time_from_index
from simat_gui.core.steps.batch.decisions import remove_by_hand
from simat_gui.core.steps.batch.preparing import method_calibration
from simat_gui.core.steps.inputs.sample_edits import set_samples
from simat_gui.core.steps.inputs.target_edits import replace_target
from simat_gui.core.support.memo import Memo
from simat_gui.core.support.messages import counted, listed

_NEARLY_ALL = 0.8  # of a target's peaks, so that a few odd runs do not hide a finding
_NEARLY_NOTHING = 0.2  # a run is empty with this share of the usual number of peaks
_OTHER_SPECTRUM = 2.0  # ion ratios seldom differ by this factor between instruments
# A run that misses this share of the targets has another method. Drift loses only one or two.
_MISFIT = 0.25
_FEWEST_TARGETS = 5  # with fewer usual peaks than this, an empty run means nothing


def findings(project: Project, memo: Memo | None = None) -> list[Finding]:
    """The batch's findings, the most serious first; none if the results are out of date.

    With the `memo` of an earlier call, only the targets that have changed are looked at again.
    """
    results, memo = project.curated, memo or Memo()
    if results is None or results_are_stale(project):
        return []
    misfits = {one.run: one for one in _other_method(project, results)}
    empty = (one for one in _empty_runs(project, results, memo) if one.run not in misfits)
    found = [*_method_shift(results), *misfits.values(), *empty, *_unlearned(project, results)]
    found += [*_copied_runs(project), *_several_series(project)]
    listed_min = {time.target: time.listed_min for time in results.times}
    references = {reference.target: reference for reference in project.method.references}
    empty_by_design = {r.name for r in project.runs if r.sample.type in (*BLANKS, "ladder")}
    unlabelled = {run.name for run in project.runs if run.sample.unlabelled}
    tolerance_s, calibration = project.settings.peaks.rt_tolerance_s, method_calibration(project)
    for target in (target for target in project.targets if target.name in listed_min):
        found += memo.call(
            target.name,
            _of_target,
            target,
            results.by_target.get(target.name, {}),
            references.get(target.name),
            listed_min[target.name] + results.method_shift_s / 60,
            time_from_index(target.ri, calibration),
            tolerance_s,
            empty_by_design,
            unlabelled,
        )
    found = [_with_owners(one, results) if one.code == "time_off" else one for one in found]
    return sorted(found, key=lambda finding: get_args(FindingCode).index(finding.code))


def _of_target(
    target: Target,
    peaks: Mapping[str, Peak],
    reference: Reference | None,
    due_min: float,
    by_index_min: float | None,
    tolerance_s: float,
    empty_by_design: Collection[str],
    unlabelled: Collection[str],
) -> list[Finding]:
    measured = [peak for peak in peaks.values() if peak.rt_min is not None]
    if not measured:
        due = [peak for peak in peaks.values() if peak.run not in empty_by_design]
        return list(_nowhere(target, due, reference))
    return [
        *_time_off(target, measured, due_min, tolerance_s),
        *_two_candidates(target, measured, reference),
        *(list(_ratios_off(target, measured)) or _standards_unlike_list(target, measured)),
        *_false_label(target, [peak for peak in measured if peak.run in unlabelled]),
        *_index_conflict(target, by_index_min, tolerance_s),
    ]


def _method_shift(results: Results) -> Iterator[Finding]:
    if shift_s := results.method_shift_s:
        text = (
            f"All peaks are about {abs(shift_s):.0f} s {'later' if shift_s > 0 else 'earlier'} than"
            " listed, as after work on the column. They were followed; update the targets' times."
        )
        yield Finding("method_shift", text, "update_times")


def _other_method(project: Project, results: Results) -> Iterator[Finding]:
    """Runs that did not monitor many of the targets."""
    seen = {reference.target for reference in project.method.references if reference.runs}
    missed = Counter(
        peak.run
        for target in results.targets
        if target in seen and results.tally[target, "not_monitored"]
        for peak in results.of_target(target)
        if peak.status == "not_monitored"
    )
    for run, count in missed.items():
        if count >= _MISFIT * len(seen) and project.samples.get(run, Sample()).type != "ladder":
            text = (
                f"{run} did not monitor {count} of the method's {counted(len(seen), 'target')}."
                " It was cut short, or acquired with another method; remove it if so."
            )
            yield Finding("other_method", text, "remove_run", run=run)


def _runs_without_a_peak(peaks: Mapping[str, Peak], runs: Sequence[str]) -> list[str]:
    return [run for run in runs if run not in peaks or peaks[run].rt_min is None]


def _empty_runs(project: Project, results: Results, memo: Memo) -> Iterator[Finding]:
    """Runs with hardly any peaks that are not marked as blanks."""
    due = {run.name for run in project.runs if run.sample.type not in (*BLANKS, "ladder")}
    missing = Counter[str]()
    for target, peaks in results.by_target.items():
        missing.update(memo.call(target, _runs_without_a_peak, peaks, results.runs))
    counts = {run: len(results.targets) - missing[run] for run in results.runs if run in due}
    usual = sum(reference.runs > 0 for reference in project.method.references)
    if len(counts) >= FEWEST_RUNS:
        usual = sorted(counts.values())[-1 - len(counts) // 4]  # the upper quartile
    for name, count in counts.items():
        if usual >= _FEWEST_TARGETS and count <= _NEARLY_NOTHING * usual:
            text = (
                f"{name} has {counted(count, 'peak')}, where {usual} are usual."
                " Mark it as a blank if it is one; if not, inject it again."
            )
            yield Finding("empty_run", text, "mark_blank", run=name)


def _copied_runs(project: Project) -> Iterator[Finding]:
    for run, original in copied_runs(project.runs).items():
        text = f"{run} is a copy of {original}, and no injection of its own. Remove it."
        yield Finding("copied_run", text, "remove_run", run=run)


def _series(project: Project) -> list[list[str]]:
    """The calibration series that share a curve, each with its samples."""
    if project.batch.uses_stored_calibration or any(run.sample.batch for run in project.runs):
        return []
    return [runs for sequence in sequences_in(project) for runs in separate_series(sequence)]


def _several_series(project: Project) -> Iterator[Finding]:
    if series := _series(project):
        text = (
            f"The standards of {len(series)} separate series are in one curve. The series begin with"
            f" {listed([runs[0] for runs in series])}. Give each its own curve with a Batch column,"
            " or give all runs the same Batch to keep one."
        )
        yield Finding("several_series", text, "split_batches")


def _split_into_batches(project: Project) -> Project:
    number = {run: str(n) for n, runs in enumerate(_series(project), 1) for run in runs}
    samples = {r.name: replace(r.sample, batch=number.get(r.name, "")) for r in project.runs}
    return set_samples(project, samples)


def _unlearned(project: Project, results: Results) -> Iterator[Finding]:
    """Whether this batch could give the method better references than it has."""
    references = project.method.references
    seen_since = [
        known.target
        for known in references
        if known.source == "listed" and results.tally[known.target, "found"] >= FEWEST_RUNS
    ]
    has_standards = any(run.sample.type == "standard" for run in project.runs)
    sources = {known.source for known in references}
    if has_standards and "runs" in sources and "standards" not in sources:
        text = "The method was learned without standards, and this batch has some. Learn again."
        yield Finding("not_learned", text, "learn_again")
    elif seen_since:
        text = f"The method has no reference yet for peaks of this batch: {listed(seen_since)}."
        yield Finding("not_learned", f"{text} Learn again.", "learn_again")


def _nowhere(target: Target, peaks: Sequence[Peak], known: Reference | None) -> Iterator[Finding]:
    """For a target that no run has a peak of."""
    if not peaks or any(peak.manual for peak in peaks):
        return
    due_min = median(peak.expected_rt_min for peak in peaks)
    further_min = known and known.further_out_min and known.further_out_min + due_min - known.rt_min
    absent = [peak for peak in peaks if peak.status == "absent"]
    code: FindingCode = "absent_everywhere" if absent else "not_monitored"
    text = f"{target.name} is absent in every run."
    if not absent:
        text = (
            f"No run monitored m/z {mz_text(target.mz[0])} of {target.name} at {due_min:.3f} min."
        )
    if further_min:
        text += (
            f" The best candidate is at {further_min:.3f} min, {against(60 * (further_min - due_min))}"
            " expected. If that is the target, use its time."
        )
        yield Finding(code, text, "use_time", target.name, values=(round(further_min, 3),))
    elif len(absent) != 1:  # with a single run, that peak's remark already says this
        yield Finding(code, f"{text} Check its time and its ions.", "edit_target", target.name)


def _time_off(
    target: Target, peaks: Sequence[Peak], due_min: float, tolerance_s: float
) -> Iterator[Finding]:
    """For a target that is early, or late, in nearly every run."""
    seen_min = observed_min(peaks) or due_min
    off_s = 60 * (seen_min - due_min)
    # Count the peaks that are off in the same direction, by at least half as much.
    same_way = sum(60 * ((peak.rt_min or 0) - due_min) / (off_s or 1) > 0.5 for peak in peaks)
    said_already = len(peaks) == 1 and any(flag.code == "rt_off" for flag in peaks[0].flags)
    if abs(off_s) > tolerance_s and same_way >= _NEARLY_ALL * len(peaks) and not said_already:
        text = (
            f"{target.name} is {against(off_s)} listed, in {same_way} of the"
            f" {counted(len(peaks), 'run')} that have it. Check that the peak at {seen_min:.3f} min"
            " is the target, then use its time."
        )
        yield Finding("time_off", text, "use_time", target.name, values=(round(seen_min, 3),))


def _with_owners(time_off: Finding, results: Results) -> Finding:
    """Name the targets that elute with a stray peak, and are listed nearer to it."""
    owners = likelier_owners(results, time_off.target, time_off.values[0])
    if not owners:
        return time_off
    text = f"{time_off.text} It may well be an ion of {listed(owners)}, which elutes there."
    return replace(time_off, text=text)


def _two_candidates(
    target: Target, peaks: Sequence[Peak], known: Reference | None
) -> Iterator[Finding]:
    if known and known.rival_min and sum(peak.status == "review" for peak in peaks) > 1:
        text = (
            f"Two peaks fit {target.name} about equally, at {known.rt_min:.3f} and"
            f" {known.rival_min:.3f} min. Take the right one in one run, and make it the reference."
        )
        yield Finding("two_candidates", text, "look", target.name)


def _ratios_off(target: Target, peaks: Sequence[Peak]) -> Iterator[Finding]:
    """For a target whose ion ratio is high, or low, in nearly every run."""
    peaks = [p for p in peaks if len(p.ions) == len(target.ions) and not p.is_cluster]
    told, ratios = [], [1.0]
    for column in list(zip(*(peak.ions for peak in peaks), strict=True))[1:]:
        judged = [ion for ion in column if ion.verdict in ("ok", "high", "low")]
        stated = column[0].expected_ratio or 0.0
        ratios.append(median([ion.ratio or 0.0 for ion in judged] or [stated]))
        way = "high" if ratios[-1] > stated else "low"
        off = sum(ion.verdict == way for ion in judged)
        if off >= max(FEWEST_RUNS, _NEARLY_ALL * len(judged), len(peaks) / 2):
            mz = mz_text(column[0].mz)
            told.append(f"m/z {mz} is {ratios[-1]:.0%} of the quantifier, not {stated:.0%}")
    if told:
        text = (
            f"The ion ratios of {target.name} are off in nearly every run: {'; '.join(told)}."
            " Check that the peak is the target, then use the ratios of this batch."
        )
        yield Finding("ratios_off", text, "use_ratios", target.name, values=tuple(ratios))


def _standards_unlike_list(target: Target, peaks: Sequence[Peak]) -> Iterator[Finding]:
    """For a target whose learned ion ratios are far from its listed ones.

    If the standards' peak is another compound's, no peak is flagged, so only this shows it.
    """
    ions = peaks[0].ions
    if len(ions) != len(target.ions) or peaks[0].is_cluster:
        return
    told = [
        f"m/z {mz_text(ion.mz)} is {ion.expected_ratio:.0%} of the quantifier, not {stated:.0%}"
        for ion, stated in zip(ions[1:], listed_ratios(target), strict=True)
        if ion.expected_ratio and stated
        if not 1 / _OTHER_SPECTRUM < ion.expected_ratio / stated < _OTHER_SPECTRUM
    ]
    if told:
        text = (
            f"The reference of {target.name} is unlike its listed ion ratios: {'; '.join(told)}."
            " Check that the peak is the target, then use the ratios of this batch."
        )
        ratios = tuple(ion.expected_ratio or 0.0 for ion in ions)
        yield Finding("ratios_off", text, "use_ratios", target.name, values=ratios)


def _false_label(target: Target, unlabelled: Sequence[Peak]) -> Iterator[Finding]:
    """For a traced target that looks labelled in runs without the tracer."""
    if false := false_label_shares(unlabelled):
        measured = sum(peak.label is not None for peak in unlabelled)
        text = (
            f"{target.name} looks up to {max(false):.0%} labelled in {len(false)} of"
            f" {counted(measured, 'unlabelled run')}, so its fractions are doubtful in every run."
            " Check its formula, or take another fragment."
        )
        yield Finding("false_label", text, "look", target.name)


def _index_conflict(
    target: Target, by_index_min: float | None, tolerance_s: float
) -> Iterator[Finding]:
    if target.rt_min and by_index_min and 60 * abs(target.rt_min - by_index_min) > tolerance_s:
        text = (
            f"The listed RT of {target.name} is {target.rt_min:.3f} min, but its RI gives"
            f" {by_index_min:.3f} min. Check the peak, and correct whichever is wrong."
        )
        yield Finding("rt_ri_conflict", text, "look", target.name)


def remedied(project: Project, finding: Finding) -> Project:
    """Apply a remedy that changes one target or one run."""
    if finding.remedy == "split_batches":
        return _split_into_batches(project)
    if finding.remedy == "remove_run":
        return remove_by_hand(project, {finding.run})
    if finding.remedy == "mark_blank":
        runs = (
            replace(run, sample=replace(run.sample, type="blank"))
            if run.name == finding.run
            else run
            for run in project.runs
        )
        return project.with_batch(runs=tuple(runs))
    if (target := project.target(finding.target)) is None:
        return project
    if finding.remedy == "use_time":
        return replace_target(project, target.name, replace(target, rt_min=finding.values[0]))
    pairs = zip(target.ions, finding.values, strict=True)
    ions = tuple(replace(ion, intensity=ratio or None) for ion, ratio in pairs)
    return replace_target(project, target.name, replace(target, ions=ions))
