"""Checks that follow from the checks of several targets."""

from collections.abc import Iterator, Sequence

from simat_gui.core.checks.limits import rules_in_force
from simat_gui.core.checks.outcomes import judged, share_passing
from simat_gui.core.checks.subject import analytes_of
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.results.check_kinds import KINDS
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.quantities import TargetResults
from simat_gui.core.quantitation.sequence import RunSequence
from simat_gui.core.quantitation.sums import parts_of_sums
from simat_gui.core.quantitation.units import distinct_units
from simat_gui.core.support.messages import listed


def checks_across_targets(
    method: Method, sequence: RunSequence, parts: Sequence[TargetResults]
) -> Iterator[Check]:
    analytes = analytes_of(method)
    names = set(analytes)
    calibrated = [p for p in parts if p.calibration.target in names and not p.calibration.borrowed]
    rules = rules_in_force(method)
    # With no curve at all, each target's checks give the cause, and these shares would hide it.
    has_a_curve = any(part.calibration.curve for part in calibrated)
    if has_a_curve and (rule := rules.limit("curves_passing")):
        sound = (
            all(KINDS[check.key].letter != "C" for check in part.standing) for part in calibrated
        )
        why = "There is no curve."
        yield judged(rule, "", "", share_passing(sound), why, sequence.sample_runs, analytes)
    if has_a_curve and (rule := rules.limit("ccv_passing")):
        ccvs = sequence.runs("ccv")
        failing = [
            {check.where for check in part.standing if check.key == "ccv"} for part in calibrated
        ]
        for run in ccvs:
            sample = sequence.samples[run]
            passed = (
                run not in failed
                for part, failed in zip(calibrated, failing, strict=True)
                if sample.level(part.calibration.target)
            )
            samples = sequence.relying_on_any(sequence.verified_by(run, ccvs, rules.own.ccv_closes))
            yield judged(
                rule, "", run, share_passing(passed), "It states no analyte.", samples, analytes
            )
    yield from _failed_injections(method, sequence, parts)
    yield from _sums_of_unlike_units(method, sequence, parts)


def _sums_of_unlike_units(
    method: Method, sequence: RunSequence, parts: Sequence[TargetResults]
) -> Iterator[Check]:
    units = {part.calibration.target: part.calibration.unit for part in parts}
    for name, members in parts_of_sums(method.targets).items():
        if len(found := distinct_units([units.get(member, "") for member in members])) > 1:
            remark = f"{name} has no result, because its parts are in {listed(found)}."
            runs = sequence.sample_runs
            yield Check(
                "sheet", "", "", "not made", remark=remark, runs=runs, targets=tuple(members)
            )


def _failed_injections(
    method: Method, sequence: RunSequence, parts: Sequence[TargetResults]
) -> Iterator[Check]:
    """If every internal standard fails in a run, fail its targets that have no internal standard."""
    uncorrected = tuple(
        name
        for name in analytes_of(method)
        if not method.standard_name(method.targets_by_name[name])
    )
    failing = [
        {c.where for c in part.standing if c.code == "istd_area" and c.made}
        for part in parts
        if part.calibration.target in method.internal_standards
    ]
    if uncorrected and failing:
        in_all = set.intersection(*failing)
        for run in (run for run in sequence.sample_runs if run in in_all):
            remark = f"Every internal standard is out of its limits in {run}, so the injection is in doubt."
            yield Check(
                "injection", "", run, "failed", remark=remark, runs=(run,), targets=uncorrected
            )
