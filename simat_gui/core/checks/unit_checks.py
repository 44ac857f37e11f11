"""Values of the target list that are in a unit which the standards do not share."""

from collections.abc import Iterator, Sequence

from simat_gui.core.checks.subject import Subject, analytes_of
from simat_gui.core.model.results.checks import Check


def unit_checks(subject: Subject, doubts: Sequence[str]) -> Iterator[Check]:
    """A doubt about a surrogate affects every analyte, as its recovery is then not known."""
    if subject.calibration.curve is None:
        return
    is_surrogate = subject.measured.target.role == "surrogate"
    affected = analytes_of(subject.measured.method) if is_surrogate else (subject.name,)
    runs = subject.sequence.sample_runs
    for doubt in doubts:
        yield Check("sheet", subject.name, "", "not made", None, None, doubt, runs, affected)
