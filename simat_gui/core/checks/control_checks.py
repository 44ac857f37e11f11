"""Checks of the controls with a stated concentration: ICVs, CCVs, LCSs and QCs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from simat_gui.core.checks.curve_checks import rsd_pct
from simat_gui.core.checks.outcomes import difference_pct, excused, judged, percent, share_passing
from simat_gui.core.checks.subject import Subject
from simat_gui.core.model.method.calibration import Verification
from simat_gui.core.model.method.rules import Limit
from simat_gui.core.model.results.checks import Check

_STATES_NOTHING = "It states no concentration above zero."


def control_checks(subject: Subject) -> Iterator[Check]:
    target = subject.measured.target
    if target.role == "surrogate":  # in the other controls, its recovery is checked instead
        if subject.calibration.levels_used > 1 and subject.rules.limit("ccv", subject.name):
            yield from _ccvs(subject)
        return
    yield from _icvs(subject)
    yield from _ccvs(subject)
    yield from _lcss(subject)
    yield from _qcs(subject)
    yield from _qc_precision(subject)


def _limit(subject: Subject, kind: str) -> Limit:
    """The limit for this kind of control; the QCs' limit if it has none."""
    rule = subject.rules.limit(kind, subject.name) or subject.rules.limit("qc", subject.name)
    assert rule is not None  # the default checks have one
    return rule


def _states(subject: Subject, run: str) -> bool:
    """Whether the sample sheet gives this run a concentration of the target."""
    return bool(subject.sequence.samples[run].level(subject.name))


def _against_stated(subject: Subject, kind: str, run: str, samples: Sequence[str]) -> Check:
    """Check a control's result against its stated concentration."""
    rule, found = _limit(subject, kind), subject.found(run)
    stated = subject.sequence.samples[run].level(subject.name)
    value = percent(found, stated) if rule.code == "lcs" else difference_pct(found, stated)
    why = subject.why_no_result(run) if value is None and stated else _STATES_NOTHING
    check = judged(rule, subject.name, run, value, why, samples, subject.curve_users)
    if check.outcome == "failed" and not found:
        check = replace(check, remark=subject.why_no_result(run))
    return check if rule.code == kind else replace(check, judged_as=kind)


def _unstated(subject: Subject, kind: str, run: str, samples: Sequence[str]) -> Iterator[Check]:
    """A "could not be made" check, for a control that states no concentration of this target.

    It applies if the rules require the control, or if the control states no other target either.
    """
    sample = subject.sequence.samples[run]
    states_others = sample.concentration or any(level for _, level in sample.by_target)
    is_required = subject.rules.requires(kind, subject.name)
    if samples and not subject.calibration.borrowed and (is_required or not states_others):
        yield _against_stated(subject, kind, run, samples)


def verifications(subject: Subject) -> tuple[Verification, ...]:
    """The results of all ICVs that have followed the curve's standards, to be stored with it."""
    sequence, calibration = subject.sequence, subject.calibration
    standards = () if calibration.stored_on else sequence.runs("standard")
    first = sequence.position[standards[0]] if standards and sequence.is_ordered else -1
    of_this_batch = (
        Verification(
            run,
            difference_pct(subject.found(run), sequence.samples[run].level(subject.name)),
            sequence.times[run].date().isoformat() if sequence.times else "",
        )
        for run in subject.runs("icv")
        if _states(subject, run) and sequence.position[run] > first
    )
    return tuple(dict.fromkeys((*calibration.verifications, *of_this_batch)))


def _icvs(subject: Subject) -> Iterator[Check]:
    samples, calibration = subject.sequence.sample_runs, subject.calibration
    stating = [run for run in subject.runs("icv") if _states(subject, run)]
    earlier = (
        calibration.verifications if calibration.stored_on and not calibration.borrowed else ()
    )
    for run in subject.runs("icv"):
        if run in stating:
            yield _against_stated(subject, "icv", run, samples)
        elif not (stating or earlier):
            yield from _unstated(subject, "icv", run, samples)
    for one in earlier:
        where, rule = f"{one.run} of {one.date or calibration.stored_on}", _limit(subject, "icv")
        why, users = "It gave no result.", subject.curve_users
        check = judged(rule, subject.name, where, one.error_pct, why, samples, users)
        yield replace(check, is_of_a_run=False, judged_as="icv")
    is_unverified = calibration.stored_on and not (earlier or calibration.borrowed)
    if is_unverified and subject.rules.requires("icv", subject.name):
        why = "The stored calibration has no ICV on record, and none came before these samples."
        yield from _unless_after(subject, stating, why)


def _unless_after(subject: Subject, icvs: list[str], why: str) -> Iterator[Check]:
    """A "could not be made" check on the samples that were injected before the first of `icvs`."""
    sequence = subject.sequence
    earlier = sequence.preceding(icvs[0], ()) if icvs else sequence.order
    if samples := [run for run in earlier if run in sequence.sample_runs]:
        yield from subject.check("icv", "", None, why, samples, subject.curve_users)


def _ccvs(subject: Subject) -> Iterator[Check]:
    sequence, rules = subject.sequence, subject.rules
    # Under a stored curve, a standard of this batch is one more test of that curve.
    kinds = ("ccv", "standard") if subject.measured.uses_stored_calibration else ("ccv",)
    ccvs = set(subject.runs("ccv"))
    stating = {run for run in ccvs if _states(subject, run)}
    closes = rules.ccv_closes(subject.name)
    for run in subject.runs(*kinds):
        if _states(subject, run):
            check = _against_stated(subject, "ccv", run, ())
            if check.stands:
                around = sequence.verified_by(run, stating, closes)
                samples, controls = sequence.relying_on_any(around), sequence.controls_among(around)
                check = replace(check, runs=samples, spoiled_controls=controls)
            yield check
        elif run in ccvs and not _has_a_partner(subject, run, stating):
            following = sequence.following(run, stating)
            yield from _unstated(subject, "ccv", run, sequence.relying_on_any(following))


def _has_a_partner(subject: Subject, ccv: str, stating: set[str]) -> bool:
    """Whether a CCV of another mixture holds the target, with no sample between the two."""
    samples = set(subject.sequence.sample_runs)
    return not stating.isdisjoint(subject.sequence.preceding(ccv, samples))


def _lcss(subject: Subject) -> Iterator[Check]:
    sequence = subject.sequence
    stating = [run for run in subject.runs("lcs") if _states(subject, run)]
    for run in subject.runs("lcs"):
        samples = sequence.prepared_with(run)
        if run in stating:
            yield _against_stated(subject, "lcs", run, samples)
        else:
            others = [other for other in stating if sequence.prepared_together(other, run)]
            covered = set(sequence.relying_on_any(others))
            yield from _unstated(subject, "lcs", run, [s for s in samples if s not in covered])


def _qcs(subject: Subject) -> Iterator[Check]:
    """Check each QC. If the rules ask only that a share of them pass, that share decides."""
    sequence = subject.sequence
    runs = [run for run in subject.runs("qc") if _states(subject, run)]
    singles = {
        run: _against_stated(subject, "qc", run, sequence.measured_with(run)) for run in runs
    }
    share_codes = "qcs_passing", "qcs_passing_by_level"
    if not any(subject.rules.limit(code, subject.name) for code in share_codes):
        yield from singles.values()
        return
    yield from excused(singles.values(), "The share of QCs that pass decides.")
    if subject.calibration.borrowed and not runs:
        return
    for batch in dict.fromkeys(sequence.samples[run].batch for run in sequence.sample_runs or runs):
        of_batch = {
            run: check
            for run, check in singles.items()
            if not batch or sequence.samples[run].batch in ("", batch)
        }
        samples = [run for run in sequence.sample_runs if sequence.samples[run].batch == batch]
        yield from _qc_shares(subject, of_batch, samples)


def _qc_shares(subject: Subject, singles: dict[str, Check], samples: list[str]) -> Iterator[Check]:
    by_level: dict[float, list[bool]] = {}
    in_vial = set()
    for run, check in singles.items():
        sample = subject.sequence.samples[run]
        stated = sample.level(subject.name) or 0.0
        by_level.setdefault(stated, []).append(check.passed)
        in_vial.add(stated / sample.factor)
    curve = subject.calibration.curve
    outside = [x for x in in_vial if curve and not curve.lowest <= x <= curve.highest]
    values = {
        "qcs_passing": share_passing(check.passed for check in singles.values()),
        "qcs_passing_by_level": min(
            (share_passing(passed) or 0 for passed in by_level.values()), default=None
        ),
        "qc_levels": len(by_level) or None,
        "qcs_outside_range": len(outside) if singles else None,
    }
    why = "No QC states a concentration of it."
    for code, value in values.items():
        if value is not None or (
            code == "qcs_passing" and subject.rules.requires(code, subject.name)
        ):
            yield from subject.check(code, "", value, why, samples, subject.curve_users)


def _qc_precision(subject: Subject) -> Iterator[Check]:
    """Check the RSD of the QCs of each level, and of pooled QCs, which state no level."""
    sequence = subject.sequence
    detected = (
        run for run in subject.runs("sample", "duplicate") if subject.responses[run].response
    )
    samples = tuple(detected) if subject.runs("qc") else ()
    by_level: dict[tuple[float, float], list[float]] = {}
    for run in subject.runs("qc"):
        sample, amount = sequence.samples[run], subject.responses[run]
        stated = sample.level(subject.name)
        is_pooled = stated is None and not sample.by_target
        if amount.response is not None and (stated or is_pooled):
            by_level.setdefault((stated or 0.0, sample.dilution), []).append(amount.response)
        elif is_pooled:
            why = f"{'; '.join(one.text for one in amount.flags).capitalize()}."
            yield from subject.check("qc_rsd", run, None, why, samples)
    for (level, dilution), responses in sorted(by_level.items()):
        if (value := rsd_pct(responses)) is not None:
            where = f"level {level / dilution:g}" if level else f"all {len(responses)}"
            for check in subject.check("qc_rsd", where, value, "", samples):
                yield replace(check, is_of_a_run=False)
