"""The method detection limit, after 40 CFR 136, Appendix B."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.quantities import Quantities

_FEWEST = 7  # spikes, and blanks


@dataclass(frozen=True)
class DetectionLimit:
    target: str
    spikes: int
    blanks: int
    of_spikes: float | None
    of_blanks: float | None
    mdl: float | None
    remark: str


def _t_times_s(values: Sequence[float]) -> float:
    """The standard deviation times Student's t, one-sided at 99 %."""
    from scipy.special import stdtrit

    return float(stdtrit(len(values) - 1, 0.99)) * stdev(values)


def detection_limit(
    target: str, spikes: Sequence[float | None], blanks: Sequence[float | None]
) -> DetectionLimit:
    """The greater of the spikes' and the blanks' limits. None stands for a run without a result."""
    found = [result for result in spikes if result is not None]
    in_blanks = [result for result in blanks if result is not None]
    of_blanks = max(in_blanks, default=None)
    if len(in_blanks) == len(blanks) > 1:
        of_blanks = max(fmean(in_blanks), 0) + _t_times_s(in_blanks)
    of_spikes = _t_times_s(found) if len(found) > 1 else None
    remark = ""
    if len(found) < len(spikes) or min(found, default=1) <= 0:
        remark = "A spike has no result; repeat the study at a higher level."
    elif min(len(spikes), len(blanks)) < _FEWEST:
        remark = f"It needs {_FEWEST} spikes and {_FEWEST} blanks."
    mdl = None if remark else max(of_spikes or 0, of_blanks or 0)
    return DetectionLimit(target, len(spikes), len(blanks), of_spikes, of_blanks, mdl, remark)


def detection_limits(project: Project, quantities: Quantities) -> list[DetectionLimit]:
    """Each target's MDL, if the batch has runs of the type mdl. A blank may be negative here."""

    def results(target: str, kind: str) -> list[float | None]:
        found = []
        for run in (run for run, sample in project.samples.items() if sample.type == kind):
            calibration = quantities.calibration_for(run, target)
            amount = quantities.amounts.get((run, target))
            if amount and calibration and calibration.curve:
                level = (
                    None if amount.response is None else calibration.curve.level(amount.response)
                )
                found.append(level and level * project.samples[run].factor)
        return found

    if not any(sample.type == "mdl" for sample in project.samples.values()):
        return []
    return [
        detection_limit(target, spikes, results(target, "blank"))
        for target in quantities.calibrations
        if (spikes := results(target, "mdl"))
    ]
