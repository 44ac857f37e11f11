"""Every ion's area against the standards' level, as in Fig. 7 of the SIMAT paper."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import median

from simat_gui.core.model.project import Project

FLATTENED = 1.5
_STRAIGHT = 1.25


@dataclass(frozen=True)
class IonResponse:
    mz: float
    levels: tuple[float, ...]
    areas: tuple[float, ...]  # the median at each level

    @property
    def flattening(self) -> float | None:
        """Area per level at the lowest level, over that of the upper levels. 1 is proportional."""
        if len(self.levels) < 3:
            return None
        factors = [area / level for area, level in zip(self.areas, self.levels, strict=True)]
        return factors[0] / median(factors[len(factors) // 2 :])


def ion_responses(project: Project, target: str) -> list[IonResponse]:
    """Each ion's response, the quantifier first. An internal standard has none."""
    peaks = project.curated.of_target(target) if project.curated else []
    if not peaks or peaks[0].is_cluster or target in project.method.internal_standards:
        return []
    levels = {
        run.name: project.samples[run.name].injected(target)
        for run in project.runs
        if run.sample.type == "standard"
    }
    areas: dict[float, dict[float, list[float]]] = {
        ion.mz: defaultdict(list) for ion in peaks[0].ions
    }
    for peak in peaks:
        is_clipped = any(flag.code == "clipped" for flag in peak.flags)
        if (level := levels.get(peak.run)) and not is_clipped:
            for ion in peak.ions:
                if ion.area and ion.mz in areas:
                    areas[ion.mz][level].append(ion.area)
    return [
        IonResponse(
            mz, tuple(sorted(found)), tuple(median(found[level]) for level in sorted(found))
        )
        for mz, found in areas.items()
    ]


def better_quantifier(ions: list[IonResponse]) -> float | None:
    """If the quantifier flattens at low levels: the strongest ion that stays proportional."""
    if not ions or (ions[0].flattening or 0) < FLATTENED:
        return None
    straight = [
        ion for ion in ions[1:]
        if 1 / _STRAIGHT < (ion.flattening or 0) < _STRAIGHT and ion.levels[0] <= ions[0].levels[0]
    ]  # fmt: skip
    return max(straight, key=lambda ion: ion.areas[-1]).mz if straight else None
