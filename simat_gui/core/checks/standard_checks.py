"""Checks of an internal standard. A failure affects the targets that are divided by it."""

from collections.abc import Iterable, Iterator
from statistics import median

from simat_gui.core.checks.blank_checks import area_or_zero, blanks_after_the_highest_standard
from simat_gui.core.checks.outcomes import difference_pct, percent
from simat_gui.core.checks.subject import FEWEST_FOR_A_MEDIAN, NO_MIDPOINT, Subject
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.runs.sample import CONTROLS


def internal_standard_checks(subject: Subject) -> Iterator[Check]:
    method = subject.measured.method
    users = tuple(t.name for t in method.targets if method.standard_name(t) == subject.name)
    yield from _drift(subject, users)
    yield from _against_the_middle_standard(subject, users)
    yield from _carry_over(subject, users)


def _usual_area(subject: Subject) -> float | None:
    """The internal standard's usual area.

    It comes from standards or controls where possible, so that weak samples cannot lower it.
    """
    peaks = subject.measured.peaks

    def areas(runs: Iterable[str]) -> list[float]:
        return [area for run in runs if (area := peaks[run].area)]

    if subject.measured.uses_stored_calibration:
        # The instrument's sensitivity may have changed since, which today's controls show.
        if of_controls := areas(subject.runs("standard", *CONTROLS)):
            return median(of_controls)
        if subject.midpoint:
            return subject.midpoint.area
    for known in (areas(subject.runs("standard")), areas(subject.amounts)):
        if len(known) >= FEWEST_FOR_A_MEDIAN:
            return median(known)
    return max(known, default=None)


def _drift(subject: Subject, users: tuple[str, ...]) -> Iterator[Check]:
    """Check each run's internal standard area against the usual one. A blank may lack it."""
    if not subject.rules.limit("istd_drift", subject.name):
        return
    sequence, usual = subject.sequence, _usual_area(subject)
    for run in subject.amounts:
        area, kind = subject.measured.peaks[run].area, sequence.samples[run].type
        if (
            kind not in ("rinse", "ladder")
            and (area or kind != "blank")
            and run not in sequence.replaced
        ):
            samples = (
                sequence.relying_on(run) if kind in ("sample", "duplicate", "addition") else ()
            )
            value = difference_pct(area or 0.0, usual)
            yield from subject.check(
                "istd_drift", run, value, "It has no peak in any run.", samples, users
            )


def _against_the_middle_standard(subject: Subject, users: tuple[str, ...]) -> Iterator[Check]:
    if not any(subject.rules.limit(code, subject.name) for code in ("istd_area", "istd_time")):
        return
    sequence, known = subject.sequence, subject.midpoint
    ccvs = set(sequence.runs("ccv"))
    for run in subject.amounts:
        peak, kind = subject.measured.peaks[run], sequence.samples[run].type
        if kind in ("standard", "ladder", "rinse") or run in sequence.replaced:
            continue
        samples = sequence.relying_on_any(sequence.following(run, ccvs) if kind == "ccv" else [run])
        area_pct = percent(peak.area or 0.0, known.area if known else None)
        yield from subject.check("istd_area", run, area_pct, NO_MIDPOINT, samples, users)
        if peak.rt_min:
            late_s = 60 * (peak.rt_min - known.rt_min) if known else None
            yield from subject.check("istd_time", run, late_s, NO_MIDPOINT, samples, users)


def _carry_over(subject: Subject, users: tuple[str, ...]) -> Iterator[Check]:
    if not subject.rules.limit("carry_over_istd", subject.name):
        return
    known, samples = subject.midpoint, subject.sequence.sample_runs
    for run in blanks_after_the_highest_standard(subject.sequence, ""):
        value = percent(
            area_or_zero(subject.measured.peaks.get(run)), known.area if known else None
        )
        yield from subject.check("carry_over_istd", run, value, NO_MIDPOINT, samples, users)
