"""Curves that go with a method from one batch to the next."""

from dataclasses import replace
from datetime import date

from simat_gui.core.model.method.calibration import Calibration, StoredCalibration, Verification
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.quantities import Quantities


def to_store(project: Project, quantities: Quantities) -> StoredCalibration | None:
    """The batch's curves, for storing in a method. With several batches, those of the last."""
    batches = [one.batch for one in quantities.all_calibrations if one.points]
    parts = [part for part in quantities.parts if part.calibration.batch in batches[-1:]]
    curves = tuple(
        replace(
            part.calibration, batch="", verifications=_verifications(part.calibration, quantities)
        )
        for part in parts
        if part.calibration.curve and part.calibration.points
    )
    if not curves:
        return None
    standards = {point.run for curve in curves for point in curve.points}
    injected = max(run.injected[:10] for run in project.runs if run.name in standards)
    units = {curve.unit for curve in curves}
    return StoredCalibration(
        injected or date.today().isoformat(),
        units.pop() if len(units) == 1 else "",
        curves,
        tuple(part.midpoint for part in parts if part.midpoint),
        _doubts_about_standards(project, quantities, batches[-1]),
    )


def _verifications(calibration: Calibration, quantities: Quantities) -> tuple[Verification, ...]:
    """A curve's ICVs. One whose internal standard broke a rule has no result to rely on."""
    spoiled = {
        check.where
        for check in quantities.standing
        if check.key in ("istd_area", "istd_time") and calibration.target in check.targets
    }
    return tuple(
        replace(one, error_pct=None) if one.run in spoiled else one
        for one in calibration.verifications
    )


def _doubts_about_standards(
    project: Project, quantities: Quantities, batch: str
) -> tuple[str, ...]:
    standards = {run for run, sample in project.samples.items() if sample.type == "standard"}
    return tuple(
        check.remark
        for check in quantities.batch_checks
        if check.key in ("sheet", "measured", "copy")
        and check.batch == batch
        and check.where in standards
    )


def with_later_icvs(stored: StoredCalibration, quantities: Quantities) -> StoredCalibration:
    """The stored curves, with the ICVs of the batch that has used them."""
    used = {name: one for name, one in quantities.calibrations.items() if one.stored_on}
    curves = (
        replace(curve, verifications=_verifications(used[curve.target], quantities))
        if curve.target in used and not used[curve.target].borrowed
        else curve
        for curve in stored.curves
    )
    return replace(stored, curves=tuple(curves))
