"""Checks of the preparation: surrogates, matrix spikes and duplicates."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from simat_gui.core.checks.outcomes import percent
from simat_gui.core.checks.subject import FEWEST_FOR_A_MEDIAN, Subject, analytes_of
from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.checks import Check
from simat_gui.core.quantitation.sequence import SPIKES
from simat_gui.core.quantitation.units import distinct_units
from simat_gui.core.support.messages import listed

_NO_PARENT = "Its Parent names no run of the batch."
_PREPARED = "sample", "duplicate", "blank", "lcs", "qc", "mdl", *SPIKES


def surrogate_checks(subject: Subject) -> Iterator[Check]:
    """Check a surrogate's recovery. A failure affects every analyte of the samples concerned."""
    sequence, analytes = subject.sequence, analytes_of(subject.measured.method)
    is_required = subject.rules.requires("surrogate", subject.name)
    # If there should be a curve and there is none, the check cannot be made.
    has_standards = subject.calibration.points or subject.measured.uses_stored_calibration
    is_calibrated = has_standards and subject.measured.target.spiked
    usual = None if is_required or is_calibrated else _usual_response(subject)
    for run in subject.runs(*_PREPARED):
        kind = sequence.samples[run].type
        is_absent = subject.amounts[run].response is None
        if is_absent and not is_required and kind in ("blank", "qc"):
            continue  # only a regulation says that these are spiked with it
        value, remark = _against_median(subject, run, usual) if usual else _recovery(subject, run)
        samples = (
            sequence.relying_on(run) if kind in ("sample", "duplicate", "blank", "lcs") else ()
        )
        for check in subject.check("surrogate", run, value, remark, samples, analytes):
            yield replace(check, remark=remark) if remark and check.made else check


def _usual_response(subject: Subject) -> float | None:
    known = [
        response * subject.sequence.samples[run].dilution
        for run in subject.runs(*_PREPARED)
        if (response := subject.responses[run].response)
    ]
    return median(known) if len(known) >= FEWEST_FOR_A_MEDIAN else None


def _against_median(subject: Subject, run: str, usual: float) -> tuple[float | None, str]:
    amount = subject.responses[run]
    if amount.response is None and amount.flags != (flag.ABSENT,):
        return None, subject.why_no_result(run)
    response = (amount.response or 0.0) * subject.sequence.samples[run].dilution
    remark = "It has no standards or no Spiked amount, so the median run is 100 %."
    return percent(response, usual), remark


def _recovery(subject: Subject, run: str) -> tuple[float | None, str]:
    """The recovery in per cent, and a remark.

    A surrogate is added before the extraction, so diluting the extract dilutes it too.
    """
    spiked, level = subject.measured.target.spiked, subject.amounts[run].level
    dilution, curve = subject.sequence.samples[run].dilution, subject.calibration.curve
    if not spiked:
        return None, "It has no Spiked amount."
    if level is None or curve is None:
        return None, subject.why_no_result(run)
    if dilution > 1 and not level and spiked / dilution < curve.lowest:
        return None, "It is diluted to under its lowest standard."
    remark = "" if dilution == 1 else f"This allows for the dilution of {dilution:g}."
    return percent(level * dilution, spiked), remark


def spike_checks(subject: Subject) -> Iterator[Check]:
    """Check matrix spikes and duplicates. A failure affects the sample that they were made from."""
    sequence = subject.sequence
    if not (subject.calibration.curve or subject.measured.method.is_regulated):
        return
    for run in subject.runs(*SPIKES, "duplicate"):
        sample, parent = sequence.samples[run], sequence.parent_of(run)
        stated = sample.level(subject.name)
        is_spiked = sample.type in SPIKES and (
            stated or not (sample.concentration or sample.by_target)
        )
        # Any injection of the sample may be the reported one, so each is compared for itself.
        for injection in sequence.injections_of(parent) if parent else ("",):
            touched: tuple[str, ...] = (injection,) if injection else ()
            if is_spiked and not subject.calibration.borrowed:
                value, why = _spike_recovery(subject, run, injection)
                yield from subject.check("spike_recovery", run, value, why, touched)
            if sample.type == "duplicate":
                yield from _precision(subject, run, injection, touched)
        if sample.type == "matrix spike duplicate":
            spikes = (
                one for one in subject.runs("matrix spike") if sequence.parent_of(one) == parent
            )
            touched = sequence.injections_of(parent) if parent else ()
            yield from _precision(subject, run, next(spikes, "") if parent else "", touched)


def _spike_recovery(subject: Subject, run: str, parent: str) -> tuple[float | None, str]:
    if not parent:
        return None, _NO_PARENT
    spiked, before = subject.found(run), subject.found(parent)
    if spiked is None or before is None:
        return None, subject.why_no_result(run if spiked is None else parent)
    added = subject.sequence.samples[run].level(subject.name)
    return percent(spiked - before, added), "It states no concentration above zero."


def relative_difference_pct(a: float, b: float) -> float | None:
    return percent(abs(a - b), (a + b) / 2)


def _precision(subject: Subject, run: str, twin: str, touched: tuple[str, ...]) -> Iterator[Check]:
    """Check the RPD of two runs, unless both are under the reporting limit."""
    if not twin:
        why = "No matrix spike has the same Parent." if touched else _NO_PARENT
        yield from subject.check("rpd", run, None, why, touched)
    elif not all(
        one in subject.amounts and subject.amounts[one].is_below_limit for one in (run, twin)
    ):
        a, b = subject.found(run), subject.found(twin)
        value = None if a is None or b is None else relative_difference_pct(a, b)
        why = subject.why_no_result(run if a is None else twin)
        units = distinct_units(
            [subject.amounts[one].unit for one in (run, twin) if value is not None]
        )
        if len(units) > 1:
            value, why = None, f"The two results are in different units: {listed(units)}."
        yield from subject.check("rpd", run, value, why, touched)
