"""Checks of blanks, of rinses and of carry-over."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import fmean, median

from simat_gui.core.checks.limits import CLEAR_OF_BLANK
from simat_gui.core.checks.outcomes import excused, percent
from simat_gui.core.checks.subject import Subject
from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.runs.sample import BLANKS
from simat_gui.core.quantitation.concentrations import quantitation_limit
from simat_gui.core.quantitation.sequence import RunSequence

_NOT_MONITORED = "The run did not monitor the target."
_BY_AREA = "The blank has no internal standard, so areas are compared."
# A share of the lowest standard. A peak this small is close to the noise, so its share of the run
# before it says little about carry-over.
_TRACE = 0.1
# A share of the batch's largest peak. A detector spans about three orders of magnitude in a batch,
# so a smaller peak is noise or itself carried over, and no source of carry-over.
_LEAST_SOURCE = 0.001


def blank_checks(subject: Subject) -> Iterator[Check]:
    typical = _comparison_response(subject) if subject.runs(*BLANKS) else None
    for run in subject.runs(*BLANKS):
        response = subject.blank_response(run)
        checks = [
            *_against_limit(subject, run, response),
            *_against_runs(subject, run, response, typical),
        ]
        is_by_area = response and flag.NO_STANDARD in subject.responses[run].flags
        yield from (replace(c, remark=_BY_AREA) if is_by_area and c.made else c for c in checks)
        yield from _marked_absent(subject, run)
    yield from _carry_over_shares(subject, typical)
    yield from _after_the_highest_standard(subject)


def exposed_to(sequence: RunSequence, blank: str) -> Sequence[str]:
    """The samples that may be contaminated by whatever a blank shows.

    A method blank covers the samples prepared with it. A rinse covers those up to the next blank;
    if it is the first blank and was not repeated, it also covers those before it.
    """
    if sequence.samples[blank].type == "blank":
        return sequence.prepared_with(blank)
    others = set(sequence.runs(*BLANKS))
    runs = set(sequence.following(blank, others))
    was_repeated = len(sequence.injections_of(blank)) > 1
    if blank == sequence.runs(*BLANKS)[0] and not was_repeated:
        runs.update(sequence.preceding(blank, others))
    return [run for run in sequence.sample_runs if run in runs]


def _harmed(subject: Subject, blank: str, clear: float | None) -> Iterator[str]:
    """The exposed samples that hold the target, at less than `clear` times the blank's level."""
    in_blank = subject.blank_response(blank)
    if in_blank is not None:
        in_blank *= subject.sequence.samples[blank].dilution
    for run in exposed_to(subject.sequence, blank):
        response = subject.responses[run].response if run in subject.responses else None
        if response and (in_blank is None or clear is None or response < clear * in_blank):
            yield run


def _against_limit(subject: Subject, run: str, response: float | None) -> list[Check]:
    """Check a blank's level, in per cent of the quantitation limit."""
    curve, value = subject.calibration.curve, None
    if curve is None:
        why = "It has no curve."
    elif response is None:
        why = subject.why_no_result(run)
    else:
        why = "It has no reporting limit, or the blank is above the curve."
        level = curve.level_found(response) if response > max(curve.intercept, 0) else 0.0
        in_blank = None if level is None else level * subject.sequence.samples[run].dilution
        value = percent(in_blank, quantitation_limit(subject.measured.target, curve))
    harmed = _harmed(subject, run, subject.rules.own.clear_of_blank)
    return subject.check("blank", run, value, why, harmed)


def _comparison_response(subject: Subject) -> float | None:
    """The response of the lowest standard, or else of the median sample."""
    used = subject.calibration.used
    responses = [point.response for point in used if point.level == used[0].level]
    responses = responses or [subject.responses[run].response for run in subject.runs("sample")]
    known = [response for response in responses if response and response > 0]
    return median(known) if known else None


def _against_runs(
    subject: Subject, run: str, response: float | None, typical: float | None
) -> list[Check]:
    """Check a blank's response, in per cent of the lowest standard's or the median sample's."""
    samples = subject.sequence.samples
    exposed = exposed_to(subject.sequence, run) if samples[run].dilution > 1 else ()
    # A less diluted sample holds more of what the preparation added.
    scale = max([1.0, *(samples[run].dilution / samples[one].dilution for one in exposed)])
    value = 0.0 if response == 0 else percent(response and response * scale, typical)
    why = "The blank has a peak, and no standard or sample has one to compare it with."
    if response is None:
        why = _NOT_MONITORED
    harmed = _harmed(subject, run, subject.rules.own.clear_of_blank or CLEAR_OF_BLANK)
    basis = "lowest standard" if subject.calibration.used else "median sample"
    return [
        replace(check, remark=f"The {basis} is 100 %.") if check.outcome == "failed" else check
        for check in subject.check("blank_response", run, value, why, harmed)
    ]


def _marked_absent(subject: Subject, blank: str) -> Iterator[Check]:
    """If a blank's peak was marked absent by hand, say so on the samples' results."""
    if (peak := subject.measured.peaks[blank]).edit == "marked absent":
        reason = f": {peak.reason}" if peak.reason else ""
        remark = f"The peak of {subject.name} in {blank} was marked absent by hand{reason}."
        exposed = exposed_to(subject.sequence, blank)
        runs = (run for run in exposed if run in subject.amounts and subject.amounts[run].response)
        yield Check(
            "by_hand",
            subject.name,
            blank,
            "failed",
            remark=remark,
            runs=tuple(runs),
            targets=(subject.name,),
        )


def area_or_zero(peak: Peak | None) -> float | None:
    if peak is None:
        return None
    return 0.0 if peak.status == "absent" else peak.area


def _carry_over_shares(subject: Subject, typical: float | None) -> Iterator[Check]:
    """Check each blank's area, in per cent of that of the run just before it."""
    sequence, peaks = subject.sequence, subject.measured.peaks
    blanks = subject.runs(*BLANKS)
    largest = max((peaks[run].area or 0.0 for run in subject.amounts), default=0.0) if blanks else 0
    for blank in blanks:
        if not sequence.is_ordered and sequence.samples[blank].order is None:
            continue
        position = sequence.position[blank]
        before = sequence.order[position - 1]
        if position == 0 or sequence.samples[before].type in BLANKS:
            continue
        if (earlier := area_or_zero(peaks.get(before))) and earlier >= _LEAST_SOURCE * largest:
            share_pct = percent(area_or_zero(peaks[blank]), earlier)
            checks = subject.check("carry_over_share", blank, share_pct, _NOT_MONITORED, ())
            if checks and checks[0].outcome == "failed":
                if typical and (subject.blank_response(blank) or 0) < _TRACE * typical:
                    checks = excused(checks, "The peak is only a trace beside the lowest standard.")
                else:
                    checks = [
                        replace(checks[0], runs=_carried_into(subject, (share_pct or 0) / 100))
                    ]
            yield from checks


def _carried_into(subject: Subject, share: float) -> tuple[str, ...]:
    """The samples in which carry-over at this share would be over a tenth of the area."""
    peaks, samples = subject.measured.peaks, set(subject.runs("sample", "duplicate"))
    affected = []
    for before, run in pairwise(subject.sequence.order):
        if run in samples and not subject.amounts[run].is_below_limit:
            area_before = area_or_zero(peaks.get(before)) or 0
            if 0 < (peaks[run].area or 0) < CLEAR_OF_BLANK * share * area_before:
                affected.append(run)
    return tuple(affected)


def blanks_after_the_highest_standard(sequence: RunSequence, target: str) -> list[str]:
    """The blanks injected just after the highest standard.

    For an empty `target`, that is the standard with the most of all targets together.
    """
    levels = {}
    for run in sequence.runs("standard"):
        sample = sequence.samples[run]
        in_all = (sample.concentration or sum(x for _, x in sample.by_target)) / sample.dilution
        levels[run] = (sample.injected(target) or 0.0) if target else in_all
    highest = max(levels.values(), default=0.0)
    return [
        run
        for before, run in (pairwise(sequence.order) if sequence.is_ordered else ())
        if sequence.samples[run].type in BLANKS and highest and levels.get(before) == highest
    ]


def _after_the_highest_standard(subject: Subject) -> Iterator[Check]:
    """Check the blank after the highest standard, in per cent of the lowest standard's area."""
    if not subject.rules.limit("carry_over", subject.name) or subject.calibration.borrowed:
        return
    samples, peaks = subject.sequence.sample_runs, subject.measured.peaks
    blanks = blanks_after_the_highest_standard(subject.sequence, subject.name)
    if not blanks and subject.rules.requires("carry_over", subject.name):
        why = "The batch has no blank that is known to follow the highest standard."
        yield from subject.check("carry_over", "", None, why, samples)
    standards = [] if subject.calibration.stored_on else subject.lowest_standards
    lowest = fmean([area_or_zero(peaks[run]) or 0.0 for run in standards] or [0.0])
    why = "The lowest standard has no peak, or the blank did not monitor the target."
    for run in blanks:
        value = percent(area_or_zero(peaks.get(run)), lowest)
        yield from subject.check("carry_over", run, value, why, samples)
