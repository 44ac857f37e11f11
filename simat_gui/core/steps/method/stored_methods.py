"""Take a method from a file of its own, or from another project."""

from dataclasses import replace
from pathlib import Path

from simat_gui.core.checks.engine import work_out
from simat_gui.core.design.method import keep_table
from simat_gui.core.formats.project_file import read_method_holder
from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.project import Project
from simat_gui.core.model.renaming import with_new_names
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.quantitation.stored_curves import to_store, with_later_icvs
from simat_gui.core.support.messages import InputError, Report

_NO_CURVES = (
    "The method goes on without curves, because this batch's results are missing or out of date."
    " Find the peaks, and save it again."
)


def use_method(
    project: Project, path: str | Path, report: Report, stored_calibration: bool = False
) -> Project:
    """Replace the project's method with the one in a method file or another project.

    With `stored_calibration`, its curves are used instead of the batch's own.
    """
    method = load_method(Path(path), report)
    if stored_calibration and method.calibration is None:
        raise InputError(path, "holds no calibration; save the method from a batch with curves")
    if not method.references:
        report.warn(f"{path} has no references yet, so they are learned from these runs.")
    if (rules := project.method.rules) and rules != method.rules:
        title = method.rules.title if method.rules else "the default checks"
        report.warn(
            f"The batch was judged by {rules.title}, and is now judged by {title} of {path}."
        )
    if project.method.levels and project.method.levels != method.levels:
        report.warn(f"The table of levels is now that of {path}, which has {len(method.levels)}.")
    gone = {target.name for target in project.targets} - {t.name for t in method.targets}
    project = replace(with_new_names(project, "target", dict.fromkeys(gone)), method=method)
    return project.with_batch(uses_stored_calibration=stored_calibration)


def load_method(path: Path, report: Report | None = None) -> Method:
    method = method_of(read_method_holder(path), report)
    if not method.targets:
        raise InputError(path, "holds no targets")
    return method


def method_of(
    project: Project, report: Report | None = None, quantities: Quantities | None = None
) -> Method:
    """The project's method, ready for another batch: with its SIM table and this batch's curves.

    Pass `quantities` if they are already worked out.
    """
    simulated = project.method.simulated or project.library.simulated
    method = replace(keep_table(project).method, simulated=simulated)
    stored = method.calibration if project.batch.uses_stored_calibration else None
    adds_to_the_curves = "icv" if stored else "standard"
    if not any(run.sample.type == adds_to_the_curves for run in project.runs):
        return method
    if stored and project.results is None:
        return method
    if project.results is None or results_are_stale(project):
        (report or Report()).warn(_NO_CURVES)
        return replace(method, calibration=None)
    quantities = quantities or work_out(project)
    curves = with_later_icvs(stored, quantities) if stored else to_store(project, quantities)
    return replace(method, calibration=curves)
