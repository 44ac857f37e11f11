"""Tell the doubtful peaks that could change a result or a check from those that cannot."""

from collections.abc import Sequence

import numpy as np

from simat_gui.core.checks.subject import Subject
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.runs.sample import BLANKS

_HEADROOM = 2.0  # another way of integrating the same peak gives less than twice its area
_MAY_BE_ANOTHER_PEAK = {"second_candidate", "shared_peak", "rt_off", "rt_ri_conflict"}
# With these flags, the true area could be any size.
_UNBOUNDED = {"cut", "clipped", "decision_outdated", "not_measured_again", "ions_changed"}


def harmless_runs(subject: Subject, checks: Sequence[Check]) -> set[str]:
    """The runs in which the target's peak is doubtful, but no review of it would change anything."""
    doubtful = [run for run in subject.amounts if subject.measured.peaks[run].status == "review"]
    of_run: dict[str, list[Check]] = {run: [] for run in doubtful}
    for check in checks if doubtful else ():
        if check.where in of_run:
            of_run[check.where].append(check)
    return {run for run in doubtful if _is_harmless(subject, run, of_run[run])}


def _is_harmless(subject: Subject, run: str, checks: list[Check]) -> bool:
    measured, sequence = subject.measured, subject.sequence
    sample, peak = sequence.samples[run], measured.peaks[run]
    if _UNBOUNDED.intersection(one.code for one in peak.flags):
        return False
    if sample.type == "ladder" or run in sequence.replaced or run in measured.excluded:
        return True
    if measured.is_internal_standard or measured.target.role == "surrogate":
        return sample.type == "rinse" and not checks
    if sample.type in BLANKS:
        affects_a_result = measured.settings.subtract_blanks or sequence.runs("mdl")
        return not affects_a_result and all(_is_safe(check, _headroom(peak)) for check in checks)
    # A sample in a group always matters: groups are compared by their values, however small.
    curve, amount = subject.calibration.curve, subject.amounts[run]
    if (
        sample.type != "sample"
        or sample.group
        or peak.is_cluster
        or not (curve and amount.is_below_limit)
    ):
        return False
    shown_from = measured.target.reporting_limit or curve.lowest
    return (subject.responses[run].response or 0) * _headroom(peak) < curve.response(shown_from)


def _is_safe(check: Check, headroom: float) -> bool:
    """Whether a blank's check would still pass with `headroom` times the area."""
    if check.passed and check.rule and check.value_pct is not None:
        return check.key == "carry_over_share" or check.rule.allows(check.value_pct * headroom)
    return check.excused


def _headroom(peak: Peak) -> float:
    """How many times larger the target's true area could be."""
    if peak.trace and peak.height and _MAY_BE_ANOTHER_PEAK.intersection(f.code for f in peak.flags):
        signal = peak.trace.signal[0]
        tallest = float(np.nanmax(signal) - np.nanmin(signal))
        return _HEADROOM * max(tallest / peak.height, 1.0)
    return _HEADROOM
