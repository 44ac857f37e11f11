"""Sign a batch off, and tell whether the signature still covers what is reported."""

from datetime import datetime

from simat_gui.core.checks.engine import work_out
from simat_gui.core.model.batch import Signature
from simat_gui.core.model.freshness import reported_basis, results_are_stale
from simat_gui.core.model.project import Project
from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.peak import Cell
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.model.results.verdict import verdict_on
from simat_gui.core.quantitation.sums import parts_of_sums
from simat_gui.core.steps.batch.decisions import decisions, with_reason, without_a_reason
from simat_gui.core.support.fingerprints import fingerprint
from simat_gui.core.support.messages import InputError, counted, listed

# Version 0.2.0 made these checks under a rule set, and gave the same results their letters.
_AS_IN_FORMAT_2 = {
    "levels", "rf_rsd", "r2", "rse", "refit", "standards_passing", "curves_passing", "icv", "ccv",
    "ccv_passing", "time", "relative_time", "ion_ratio", "ion_ratio_relative", "ion_snr", "points",
    "blank", "carry_over", "carry_over_istd", "surrogate", "lcs", "qc", "qcs_passing",
    "qcs_passing_by_level", "spike_recovery", "rpd",
}  # fmt: skip
_AS_IN_FORMAT_2_FOR_ITS_RUN = {"ccv_interval", "istd_area", "istd_time", "range"}
_WORKED_OUT_ANEW = {flag.BLANK_SUBTRACTED, flag.BY_ADDITION, flag.LIMIT_RAISED, flag.NO_STANDARD}


def _reported(project: Project, quantities: Quantities) -> str:
    """Fingerprint of the reported numbers and letters, and of what the report says about them."""
    batch = project.batch
    letters = (
        f"{check.letter} {check.key} {check.where} {check.runs} {check.targets}"
        for check in quantities.standing
    )
    return fingerprint(
        [part.numbers for part in quantities.parts],
        "\n".join(letters),
        sorted(quantities.chosen.items()),
        (quantities.rules_title, quantities.limits, parts_of_sums(project.targets)),
        (project.settings.quantitation, project.samples, batch.control_group),
        (decisions(project), batch.comments),
    )


def why_not_ready(project: Project, quantities: Quantities) -> str:
    """What must be done before the batch can be signed; empty if nothing."""
    if results_are_stale(project):
        return "the results are out of date; find the peaks first"
    if waiting := len(quantities.to_review):
        return f"it needs {counted(waiting, 'peak')} to be reviewed first"
    return ""


def sign(project: Project, who: str, reason: str = "") -> Project:
    """Record who has reviewed the batch as it is now, and how many results failed a check.

    Under a regulation, `reason` is given to each decision by hand that has none yet.
    """
    if project.results is None:
        raise InputError("Signing off", "there are no results; find the peaks first")
    if reason:
        project = with_reason(project, without_a_reason(project), reason)
    quantities = work_out(project)
    if cause := why_not_ready(project, quantities):
        raise InputError("Signing off", cause)
    if lacking := len(without_a_reason(project)):
        raise InputError(
            "Signing off", f"it needs a reason for {counted(lacking, 'decision')} by hand"
        )
    if not who.strip():
        raise InputError("Signing off", "it needs the reviewer's name")
    when = datetime.now().astimezone().isoformat(" ", "minutes")
    basis, failures = _reported(project, quantities), verdict_on(quantities).failures
    return project.with_batch(signature=Signature(who.strip(), when, basis, failures))


def is_signed(project: Project, quantities: Quantities) -> bool:
    """Whether a signature covers the results as they are reported now."""
    signature = project.batch.signature
    if signature is None or signature.earlier_version or results_are_stale(project):
        return False
    return signature.basis == _reported(project, quantities)


def review_statement(project: Project, quantities: Quantities, sample: str = "") -> str:
    """The report's sentence about the signature. With `sample`, it names no other sample."""
    if (signature := project.batch.signature) is None:
        return "Not signed off: this is a draft."
    reviewed = f"Reviewed by {signature.who} on {signature.when}"
    if signature.earlier_version and signature.basis == reported_basis(project):
        return f"{reviewed}, under version {signature.earlier_version}. {_changes(project, quantities, sample)}"
    if not is_signed(project, quantities):
        return f"Changed since {signature.who} signed it off: this is a draft."
    if signature.failures:
        return f"{reviewed}, who signed it with failed checks on {counted(signature.failures, 'result')}."
    return f"{reviewed}."


def _was_said_before(check: Check, run: str) -> bool:
    """Whether version 0.2.0 put this check's letter on this run's results too."""
    is_default = check.rule is not None and check.rule.optional
    if is_default or not check.made or not check.is_of_a_run:
        return False
    return check.key in _AS_IN_FORMAT_2 or (
        check.key in _AS_IN_FORMAT_2_FOR_ITS_RUN and check.run == run
    )


def _changes(project: Project, quantities: Quantities, only: str) -> str:
    """A sentence on the results that this version treats otherwise than the version that signed."""
    changed: dict[Cell, set[str]] = {}
    known: dict[Cell, set[str]] = {}
    for check in quantities.standing:
        for run, target in check.touches:
            into = known if _was_said_before(check, run) else changed
            into.setdefault((run, target), set()).add(f"letter {check.letter}")
    was_scaled = project.settings.quantitation.normalise_days and project.method.is_regulated
    has_batches = any(calibration.batch for calibration in quantities.all_calibrations)
    told = []
    for sample in [only] if only else quantities.injections:
        for name, run, amount in quantities.results_of(sample):
            how = sorted(changed.get((run, name), set()) - known.get((run, name), set()))
            how += [one.text for one in amount.flags if one in _WORKED_OUT_ANEW]
            if amount.concentration and (was_scaled or has_batches):
                how.append("not scaled by day" if was_scaled else "its batch's own curve")
            if how:
                told.append(f"{name} in {run or sample} ({', '.join(how)})")
    if not told:
        return "Every result reads as it did then."
    return f"The signature does not cover what this version adds or corrects: {listed(told, 30)}."
