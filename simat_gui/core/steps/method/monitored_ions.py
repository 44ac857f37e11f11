"""Fit the automatic choice of ions to what a batch's SIM runs recorded."""

from collections.abc import Collection
from functools import partial

from simat_gui.core.model.library.spectrum import nominal
from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run import Segment
from simat_gui.core.retention.calibration import Calibrate, RiCalibration, listed_time
from simat_gui.core.steps.method.designing import optimise
from simat_gui.core.support.messages import Report, listed


def with_monitored_ions(
    project: Project,
    table: RiTable | None,
    calibration: RiCalibration | None,
    calibrate: Calibrate,
    report: Report,
    settled: Collection[str],
) -> Project:
    """Choose automatic ions again, among those that the SIM runs monitored.

    The `settled` targets already have references, and keep their ions.
    """
    methods = {
        tuple(s.mz for s in run.segments): run.segments for run in project.runs if run.segments
    }
    monitored: dict[str, set[int]] = {}
    for target in project.targets:
        if target.compound and (rt_min := listed_time(target, calibration)):
            masses = _masses_at(list(methods.values()), rt_min)
            if masses.intersection(target.compound.spectrum.binned[0].tolist()):
                monitored[target.name] = masses

    def available(target: Target, mass: int) -> bool:
        return mass in monitored.get(target.name, (mass,))

    def needs_new_ions(target: Target) -> bool:
        automatic = (nominal(ion.mz) for ion in target.ions if ion.origin == "auto")
        has_too_few = len(target.ions) < (target.ion_count or 1)
        return has_too_few or not all(available(target, mass) for mass in automatic)

    names = {t.name for t in project.targets if t.name not in settled and needs_new_ions(t)}
    if not names:
        return project
    timed = project.with_method(ri_table=table)
    # The runs have been acquired, so no decimal is needed for the instrument.
    choose = partial(optimise, report=report, calibrate=calibrate, decimals=False)
    chosen = choose(timed, names=names, available=available)
    # A target with no usable monitored ion gets its best ions, and is reported as not monitored.
    bare = {target.name for target in chosen.targets if not target.ions}
    chosen = choose(chosen, names=bare) if bare else chosen
    pairs = zip(project.targets, chosen.targets, strict=True)
    if changed := [old.name for old, new in pairs if old.ions and old.mz != new.mz]:
        report.warn(f"Ions chosen again, among those that the runs monitored: {listed(changed)}.")
    return project.with_method(targets=chosen.targets)


def _masses_at(methods: list[tuple[Segment, ...]], rt_min: float) -> set[int]:
    """The nominal masses that every method monitors at a time."""
    nearest = [
        min(segments, key=lambda s: max(s.start_min - rt_min, rt_min - s.end_min))
        for segments in methods
    ]
    return set.intersection(*(set(map(nominal, s.mz)) for s in nearest)) if nearest else set()
