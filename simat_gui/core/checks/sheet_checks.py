"""Checks that the sample sheet is clear, and that the peaks are up to date."""

from collections.abc import Iterable, Iterator

from simat_gui.core.checks.blank_checks import exposed_to
from simat_gui.core.checks.limits import rules_in_force
from simat_gui.core.checks.subject import analytes_of
from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.runs.run import copied_runs
from simat_gui.core.model.runs.sample import CONTROLS
from simat_gui.core.quantitation.sequence import SPIKES, RunSequence
from simat_gui.core.support.messages import listed

OUT_OF_DATE = "The results are from before the last change to the targets, runs or settings."


def _unknown(key: str, where: str, remark: str, runs: Iterable[str], method: Method) -> Check:
    return Check(
        key, "", where, "not made", remark=remark, runs=tuple(runs), targets=analytes_of(method)
    )


def _lacks_a_parent(sequence: RunSequence, run: str) -> bool:
    """Whether it is a spike, duplicate or addition that names no sample, and so could be of any."""
    is_a_portion = sequence.samples[run].type in ("addition", "duplicate", *SPIKES)
    return is_a_portion and run not in sequence.replaced and not sequence.parent_of(run)


def _states_no_level(sequence: RunSequence, run: str) -> bool:
    sample = sequence.samples[run]
    is_a_standard = sample.type == "standard" and run not in sequence.replaced
    return (
        is_a_standard and sample.concentration is None and not (sample.by_target or sample.unread)
    )


def _left_in_doubt(sequence: RunSequence, run: str) -> Iterable[str]:
    """The samples that an unusable run leaves in doubt."""
    sample = sequence.samples[run]
    if run in sequence.replaced:
        return ()
    if sample.type in ("standard", "ccv") or _lacks_a_parent(sequence, run):
        return sequence.sample_runs
    if sample.type == "rinse":
        return exposed_to(sequence, run)
    has_unknown_type = any(field in ("type", "row") for field, _ in sample.unread)
    if has_unknown_type and (sample.concentration or sample.by_target):
        return sequence.sample_runs  # it may be a standard or a control
    return sequence.relying_on(run)


def sheet_checks(method: Method, sequence: RunSequence, others_have_standards: bool) -> list[Check]:
    checks = []
    for run in sequence.order:
        sample = sequence.samples[run]
        doubts = [text for _, text in sample.unread]
        if sample.repeat_of and run not in sequence.first_injections:
            doubts.append(f"it repeats '{sample.repeat_of}', which is no earlier run of its type")
        if _lacks_a_parent(sequence, run):
            doubts.append("its Parent names no run of the batch")
        if method.is_regulated and _states_no_level(sequence, run):
            doubts.append("it is a standard without a concentration")
        if doubts:
            remark = f"The sample sheet leaves {run} unclear: {'; '.join(doubts).rstrip('.')}."
            checks.append(_unknown("sheet", run, remark, _left_in_doubt(sequence, run), method))
    if guessed := [run for run in sequence.runs("standard") if sequence.samples[run].proposed]:
        remark = f"These runs are taken for standards only by their names; confirm them: {listed(guessed)}."
        checks.append(_unknown("sheet", guessed[0], remark, sequence.sample_runs, method))
    if others_have_standards and not sequence.runs("standard"):
        remark = (
            "These runs are in no Batch that has standards. Give them one, or empty the standards'"
            " Batch to use one curve for all."
        )
        checks.append(_unknown("sheet", "", remark, sequence.sample_runs, method))
    return checks


def missing_control_checks(project: Project, sequence: RunSequence) -> Iterator[Check]:
    """A control that is not there might have failed.

    One that the sheet lists is unknown until its run is there. One that a person removed is a
    decision by hand.
    """
    if (planned := sequence.planned) is None:
        return
    method = project.method
    for run in (run for run in planned.order if run not in sequence.samples):
        samples = tuple(one for one in _spoken_for(method, planned, run) if one in sequence.samples)
        if not samples:
            continue
        control = f"{run} ({planned.samples[run].type})"
        if removed := project.batch.still_removed.get(run):
            reason = f": {removed.reason}" if removed.reason else ""
            remark = f"The control {control} was removed from the batch by hand{reason}."
            yield Check(
                "by_hand", "", run, "failed", None, None, remark, samples, analytes_of(method)
            )
        else:
            remark = (
                f"The sample sheet lists {control}, but its file is missing or could not be read."
            )
            yield _unknown("control_missing", run, remark, samples, method)


def _spoken_for(method: Method, sequence: RunSequence, control: str) -> Iterable[str]:
    """The samples that this control's failure would affect."""
    kind = sequence.samples[control].type
    if kind == "ccv":
        ccvs, rules = sequence.runs("ccv"), rules_in_force(method)
        return sequence.relying_on_any(sequence.verified_by(control, ccvs, rules.ccv_closes()))
    if kind == "rinse":
        return exposed_to(sequence, control)
    if kind == "standard":
        return sequence.sample_runs
    if kind == "duplicate":
        return sequence.injections_of(sequence.parent_of(control))
    return sequence.relying_on(control)


def stored_curve_checks(method: Method, sequence: RunSequence) -> Iterator[Check]:
    """What was unknown about a stored curve's standards is still unknown."""
    if stored := method.calibration:
        for doubt in stored.doubts:
            remark = f"The calibration of {stored.date} is in doubt. {doubt}"
            yield _unknown("stored_curve", "", remark, sequence.sample_runs, method)
        days = {run: when.date().isoformat() for run, when in sequence.times.items()}
        early = [run for run in sequence.sample_runs if days.get(run, stored.date) < stored.date]
        if early and rules_in_force(method).requires("icv"):
            remark = f"These samples were injected before the calibration of {stored.date}."
            yield _unknown("stored_curve", "", remark, early, method)


def copy_checks(project: Project, sequence: RunSequence) -> Iterator[Check]:
    """Under a regulation, a copied file neither is a result nor verifies one."""
    method = project.method
    for run, original in copied_runs(project.runs).items() if method.is_regulated else ():
        remark = f"The file of {run} is a copy of that of {original}."
        for one in (one for one in (original, run) if one in sequence.samples):
            yield _unknown("copy", one, remark, _spoken_for(method, sequence, one), method)


def measurement_checks(project: Project, sequence: RunSequence) -> Iterator[Check]:
    method, samples = project.method, sequence.sample_runs
    for sentence in project.batch.unclear_columns:
        yield _unknown("sheet", "", sentence, samples, method)
    if results_are_stale(project):
        yield _unknown("measured", "", OUT_OF_DATE, samples, method)
        return
    for run in project.results.unreachable if project.results else ():
        if run in sequence.samples:
            remark = f"The file of {run} is missing or has changed, so its peaks could not be found again."
            yield _unknown("measured", run, remark, _left_in_doubt(sequence, run), method)
    measured = set(project.results.runs if project.results else ())
    for run, sample in project.samples.items():
        is_control = sample.type in ("standard", "blank", *CONTROLS)
        if run not in measured and is_control and sequence.batch in ("", sample.batch):
            remark = f"{run} could not be read, so it has not been checked."
            yield _unknown("measured", run, remark, samples, method)
