"""A value with all that speaks against it."""

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.groups import Reading, ReadingStatus
from simat_gui.core.model.results.quantities import Quantities


def reading(
    project: Project, quantities: Quantities, run: str, target: str, value: float | None
) -> Reading:
    peak = project.curated.peak(run, target) if project.curated else None
    status: ReadingStatus
    if peak is not None and peak.status == "absent":
        status, value = "absent", None
    elif peak is None or value is None:
        status, value = "unmeasured", None
    else:
        status = "review" if peak.status == "review" else "found"
    amount = quantities.amounts.get((run, target))
    if amount is None:
        return Reading(run, value, status)
    return Reading(run, value, status, amount.letters, amount.has_failed)
