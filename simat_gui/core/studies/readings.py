"""One sample's value, with every doubt about it."""

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.groups import Reading, ReadingStatus
from simat_gui.core.model.results.quantities import Quantities


def reading(
    project: Project,
    quantities: Quantities,
    run: str,
    target: str,
    value: float | None,
    why_none: str,
) -> Reading:
    """A run's reading for one target. `why_none` is the reason, should its peak have no value."""
    peak = project.curated.peak(run, target) if project.curated else None
    amount = quantities.amounts.get((run, target))
    status: ReadingStatus = "unmeasured"
    if peak is None or peak.status == "not_monitored":
        why_none = "not monitored"
    elif peak.status == "absent":
        status = "absent"
    elif any(field == "time" for field, _ in project.samples[run].unread):
        why_none = "its time could not be read"
    elif value is not None:
        status = "found"
    return Reading(
        run,
        value if status == "found" else None,
        status,
        letters=amount.letters if amount else "",
        has_failed=amount is not None and amount.has_failed,
        awaits_review=peak is not None and peak.status == "review",
        is_clipped=peak is not None and any(flag.code == "clipped" for flag in peak.flags),
        why_unmeasured=why_none if status == "unmeasured" else "",
    )
