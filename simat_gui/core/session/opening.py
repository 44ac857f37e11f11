"""The step that loads each kind of input file into a project."""

from collections.abc import Callable, Sequence
from pathlib import Path

from simat_gui.core.formats.hints import ASKING, Hints
from simat_gui.core.model.project import Project
from simat_gui.core.session.session import Step
from simat_gui.core.session.workers import add_described_runs
from simat_gui.core.steps.inputs import library_edits, retention_edits, sample_edits, target_edits
from simat_gui.core.steps.inputs.file_kinds import Kind
from simat_gui.core.steps.method import designing
from simat_gui.core.steps.method.stored_methods import use_method
from simat_gui.core.support.messages import Report


def _sample_sheet(project: Project, path: Path, report: Report, hints: Hints) -> Project:
    """Apply a sample sheet. If there are no runs yet, keep it for the runs to come."""
    take = sample_edits.apply_sample_sheet if project.runs else sample_edits.await_sample_sheet
    return take(project, path, report, hints)


def _library(project: Project, path: Path, report: Report, hints: Hints) -> Project:
    return library_edits.add_libraries(project, [path], report, hints)


# In the order of loading, since each may need those above it. Runs are loaded first of all.
_READERS: dict[Kind, Callable[[Project, Path, Report, Hints], Project]] = {
    "stored_method": lambda project, path, report, _: use_method(project, path, report),
    "library": _library,
    "ri_table": retention_edits.set_ri_table,
    "markers": retention_edits.set_markers,
    "targets": target_edits.add_targets,
    "method": lambda project, path, report, _: designing.import_method(project, path, report),
    "levels": sample_edits.set_levels,
    "samples": _sample_sheet,
}
LOADING_ORDER: Sequence[Kind] = tuple(_READERS)


def reading(kind: Kind, path: Path, hints: Hints = ASKING) -> Step:
    read = _READERS[kind]
    return lambda project, report: designing.fill_ions(read(project, path, report, hints), report)


def adding_runs(paths: Sequence[Path]) -> Step:
    return lambda project, report: designing.fill_ions(
        add_described_runs(project, paths, report), report
    )
