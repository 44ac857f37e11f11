"""What a change of the method would do to the results, target by target."""

from dataclasses import dataclass

from simat_gui.core.model.method.reference import Reference
from simat_gui.core.model.project import Project

_NOTABLE_AREA = 0.005  # relative; less is lost in the scatter between injections


@dataclass(frozen=True)
class Difference:
    target: str
    before: Reference | None
    after: Reference | None
    statuses: int  # how many statuses would change
    areas: int  # how many areas would change
    largest_pct: float  # the largest change of area


def differences(old: Project, new: Project) -> list[Difference]:
    """The targets whose statuses or areas differ, the most changed first. Manual edits apply."""
    before, after, found = old.curated, new.curated, []
    for target in after.targets if after else ():
        pairs = [
            (was, peak)
            for peak in (after.of_target(target) if after else ())
            if (was := before and before.peak(*peak.cell))
        ]
        statuses = sum(was.status != peak.status for was, peak in pairs)
        changes = [peak.area / was.area - 1 for was, peak in pairs if was.area and peak.area]
        changes = [change for change in changes if abs(change) > _NOTABLE_AREA]
        if statuses or changes:
            references = old.method.reference(target), new.method.reference(target)
            largest_pct = 100 * max(changes, key=abs, default=0.0)
            found.append(Difference(target, *references, statuses, len(changes), largest_pct))
    return sorted(found, key=lambda one: (-one.statuses, -abs(one.largest_pct)))
