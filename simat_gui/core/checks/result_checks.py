"""Checks of each result itself: is there one, is it in the range, and is it more than an estimate?"""

from collections.abc import Collection, Iterable, Iterator

from simat_gui.core.checks.subject import Subject
from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.amount import Amount
from simat_gui.core.model.results.checks import Check, Outcome
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.support.messages import listed

_FALSE_LABEL = 0.03  # an instrument's own error in the natural pattern reaches about 0.02
# Why a reported number is only an estimate.
_ESTIMATES = {
    flag.BELOW_LOWEST: "it is below the lowest standard",
    flag.BELOW_LOQ: "it is below the LOQ",
    flag.PEAK_CLIPPED: "its peak is clipped",
    flag.STANDARD_CLIPPED: "its internal standard is clipped",
    flag.SCALED_BY_DAY: "it is scaled to the median of its day",
    flag.DAY_NOT_SCALED: "its day could not be scaled like the others",
    flag.NO_BLANK: "there is no blank to subtract",
    flag.ADDITION_SCATTERED: "its standard additions are not on a line",
    flag.ADDITION_FAILED: "its standard additions give no rising line",
}


def result_checks(subject: Subject, harmless: Collection[str]) -> Iterator[Check]:
    """`harmless` are the runs whose doubtful peak cannot change a result."""
    samples, calibration = tuple(subject.runs("sample", "duplicate")), subject.calibration
    lacking = []
    for run in samples:
        amount = subject.amounts[run]
        if amount.flags:
            yield from _of_result(subject, run, amount, run in harmless)
        if not amount.has_result and flag.ABOVE_RANGE not in amount.flags:
            lacking.append(run)
    yield from _without_a_result(subject, lacking)
    if calibration.borrowed:
        remark = f"{subject.name} is an estimate. {calibration.borrowed}"
        yield _failed(subject, "estimate", "", remark, samples)
    if false := false_label_shares(subject.measured.peaks[run] for run in _unlabelled(subject)):
        remark = f"{subject.name} looks up to {max(false):.0%} labelled in runs without the tracer."
        yield _failed(subject, "estimate", "", remark, samples)
    loq = calibration.curve.loq if calibration.curve else float("inf")
    if unreviewed := [p.run for p in calibration.used if p.unreviewed and p.level >= loq]:
        remark = f"The curve of {subject.name} rests on unreviewed peaks, in {listed(unreviewed)}."
        yield Check(
            "review",
            subject.name,
            "",
            "failed",
            remark=remark,
            runs=samples,
            targets=subject.curve_users,
        )


def _unlabelled(subject: Subject) -> list[str]:
    runs = subject.amounts if subject.measured.target.labelled_atoms else ()
    return [run for run in runs if subject.sequence.samples[run].unlabelled]


def false_label_shares(unlabelled: Iterable[Peak]) -> list[float]:
    """The labelled share of each peak that has no tracer, and yet looks labelled."""
    shares = (1 - peak.label.fractions[0] for peak in unlabelled if peak.label)
    return [share for share in shares if share > _FALSE_LABEL]


def _failed(
    subject: Subject,
    key: str,
    where: str,
    remark: str,
    runs: tuple[str, ...],
    outcome: Outcome = "failed",
) -> Check:
    return Check(
        key, subject.name, where, outcome, remark=remark, runs=runs, targets=(subject.name,)
    )


def _of_result(subject: Subject, run: str, amount: Amount, is_harmless: bool) -> Iterator[Check]:
    result, flags, peak = f"{subject.name} in {run}", amount.flags, subject.measured.peaks[run]
    if flag.ABOVE_RANGE in flags:
        yield _failed(subject, "range", run, f"{result} is above the highest standard.", (run,))
    if flag.PEAK_UNREVIEWED in flags and not is_harmless:
        yield _failed(subject, "review", run, f"The peak of {result} needs review.", (run,))
    elif flag.STANDARD_UNREVIEWED in flags and not amount.is_below_limit:
        yield _failed(
            subject, "review", run, f"The internal standard of {result} needs review.", (run,)
        )
    reasons = [_ESTIMATES[one] for one in flags if one in _ESTIMATES]
    if flag.BELOW_LOQ in flags and _is_shown_quantifiable(subject, amount):
        reasons.remove(_ESTIMATES[flag.BELOW_LOQ])
    if reasons and (flag.ADDITION_FAILED in flags or not amount.is_below_limit):
        remark = f"{result} is an estimate, because {' and '.join(reasons)}."
        yield _failed(subject, "estimate", run, remark, (run,))
    if peak.manual and peak.edit == "marked absent":
        reason = f": {peak.reason}" if peak.reason else ""
        yield _failed(
            subject, "by_hand", run, f"{result} was marked absent by hand{reason}.", (run,)
        )


def _is_shown_quantifiable(subject: Subject, amount: Amount) -> bool:
    """Whether the standards show that this level can be quantified, whatever the calculated LOQ.

    That holds from the lowest standard up, if the rules check each standard's refit.
    """
    curve, is_read_back = subject.calibration.curve, subject.rules.limit("refit", subject.name)
    is_from_the_curve = not {flag.BY_ADDITION, flag.BLANK_SUBTRACTED}.intersection(amount.flags)
    return bool(
        curve and is_read_back and is_from_the_curve and (amount.level or 0) >= curve.lowest
    )


def _without_a_result(subject: Subject, runs: list[str]) -> Iterator[Check]:
    """Fail the runs that should have a concentration and have none.

    A target that nobody has calibrated is reported by its areas, and needs no concentration.
    """
    measured, calibration = subject.measured, subject.calibration
    if calibration.curve:
        for run in runs:
            amount = subject.amounts[run]
            # A curve without a lowest level has no limit to report an absent peak under.
            if amount.level is None and flag.UNKNOWN_FACTOR not in amount.flags:
                why = "; ".join(one.text for one in amount.flags)
                remark = f"{subject.name} has no result in {run}: {why}."
                yield _failed(subject, "result", run, remark, (run,), "not made")
        return
    target = measured.target
    is_expected = (
        calibration.points
        or measured.uses_stored_calibration
        or measured.method.is_regulated
        or (measured.method.standard_name(target) and not measured.standard_peaks)
        or target.curve_of
        or target.relative_response
    )
    if runs and is_expected:
        remark = f"{subject.name} has no curve. {calibration.message}"
        yield _failed(subject, "result", "", remark, tuple(runs), "not made")
