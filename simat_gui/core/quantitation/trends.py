"""A target's figures by injection, over one batch or several, with the limits of a control chart."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.project import Project
from simat_gui.core.model.renaming import identity
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.quantitation.sequence import runs_in_order

MEASURES = {
    "area": "Area",
    "rt_min": "Time (min)",
    "width_s": "Width at half height (s)",
    "tailing": "Tailing factor",
    "qc_accuracy_pct": "QC accuracy (%)",
}
_TAILING_HEIGHT = 0.05  # where the USP takes the width
_RANGE_OVER_SD = 1.128  # mean moving range over standard deviation, for normal scatter
_FEWEST_POINTS = 5


@dataclass(frozen=True)
class TrendPoint:
    batch: str
    run: str
    type: str
    injected: str
    values: dict[str, float | None]  # by the keys of `MEASURES`


def name_in(project: Project, known_as: str, name: str) -> str:
    """This project's name for the target with the identity `known_as`; `name` if it has none."""
    return next((t.name for t in project.targets if identity(t) == known_as), name)


def trend(batch: str, project: Project, quantities: Quantities, target: str) -> list[TrendPoint]:
    """A point for each run, in order of injection. An absent QC has an accuracy of 0 %."""
    injected = {run.name: run.injected for run in project.runs}
    points = []
    for run in runs_in_order(project):
        if project.curated and (peak := project.curated.peak(run, target)):
            sample, amount = project.samples[run], quantities.amounts.get(peak.cell)
            found = 0.0 if peak.status == "absent" else amount.concentration if amount else None
            level = sample.level(target) if sample.type == "qc" else None
            accuracy = 100 * found / level if level and found is not None else None
            values = peak.area, peak.rt_min, peak.width_s, tailing(peak), accuracy
            by_measure = dict(zip(MEASURES, values, strict=True))
            points.append(TrendPoint(batch, run, sample.type, injected[run], by_measure))
    return points


def tailing(peak: Peak) -> float | None:
    """The USP tailing factor: the width at 5 % of the height, over twice its front part.

    It is None if the trace does not fall that low on both sides, as beside a neighbour.
    """
    baseline, start, end = peak.ions[0].baseline, peak.start_min, peak.end_min
    if not (peak.trace and baseline and start and end and peak.rt_min):
        return None
    trace = peak.trace.between(60 * start - 1e-3, 60 * end + 1e-3)
    minutes = trace.minutes
    net = trace.signal[0] - np.interp(minutes, (start, end), baseline)
    if not len(net) or not net.max() > 0:
        return None
    foot = _TAILING_HEIGHT * net.max()
    low, apex = np.flatnonzero(net <= foot), int(net.argmax())
    if not ((low < apex).any() and (low > apex).any()):
        return None
    front, back = (
        float(np.interp(foot, net[[scan, scan + step]], minutes[[scan, scan + step]]))
        for scan, step in ((low[low < apex][-1], 1), (low[low > apex][0], -1))
    )
    return (back - front) / (2 * (peak.rt_min - front)) if peak.rt_min > front else None


def control_limits(values: Sequence[float]) -> tuple[float, float] | None:
    """The mean, and a standard deviation from the moving range, which a drift does not widen."""
    if len(values) < _FEWEST_POINTS:
        return None
    return float(np.mean(values)), float(np.abs(np.diff(values)).mean() / _RANGE_OVER_SD)


def in_order_of_time(batches: Sequence[list[TrendPoint]]) -> list[TrendPoint]:
    """The batches by their first injections if all have a time, and otherwise as they were given."""
    batches = [batch for batch in batches if batch]
    if all(batch[0].injected for batch in batches):
        batches.sort(key=lambda batch: batch[0].injected)
    return [point for batch in batches for point in batch]
