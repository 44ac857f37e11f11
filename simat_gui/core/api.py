"""Where each name of `simat_gui.core.__all__` comes from."""

from pathlib import Path

from simat_gui.core.design.method import build_method as build_method
from simat_gui.core.formats.libraries.msl import write_library as write_library
from simat_gui.core.formats.project_file import Document, read_project, write_method, write_project
from simat_gui.core.formats.tables.target_lists import write_targets as write_targets
from simat_gui.core.model.method.settings import Instrument as Instrument
from simat_gui.core.model.method.settings import IonSettings as IonSettings
from simat_gui.core.model.method.settings import MethodSettings as MethodSettings
from simat_gui.core.model.method.settings import PeakSettings as PeakSettings
from simat_gui.core.model.method.settings import ProfileSettings as ProfileSettings
from simat_gui.core.model.method.settings import QuantSettings as QuantSettings
from simat_gui.core.model.method.settings import Settings as Settings
from simat_gui.core.model.method.settings import TracingSettings as TracingSettings
from simat_gui.core.model.project import Project as Project
from simat_gui.core.steps.batch.quantifying import learn as learn
from simat_gui.core.steps.batch.quantifying import learn_again as learn_again
from simat_gui.core.steps.batch.quantifying import quantify as quantify
from simat_gui.core.steps.batch.signing import sign as sign
from simat_gui.core.steps.batch.watching import watch as watch
from simat_gui.core.steps.exports.design_exports import export_method as export_method
from simat_gui.core.steps.exports.profile_exports import export_profile as export_profile
from simat_gui.core.steps.exports.result_exports import export_report as export_report
from simat_gui.core.steps.exports.result_exports import export_results as export_results
from simat_gui.core.steps.exports.result_exports import (
    export_sample_reports as export_sample_reports,
)
from simat_gui.core.steps.exports.result_exports import result_frames as result_frames
from simat_gui.core.steps.exports.trend_exports import trend_frame as trend_frame
from simat_gui.core.steps.inputs.library_edits import add_libraries as add_libraries
from simat_gui.core.steps.inputs.retention_edits import set_markers as set_markers
from simat_gui.core.steps.inputs.retention_edits import set_ri_table as set_ri_table
from simat_gui.core.steps.inputs.run_edits import add_runs as add_runs
from simat_gui.core.steps.inputs.sample_edits import apply_sample_sheet as apply_sample_sheet
from simat_gui.core.steps.inputs.sample_edits import set_levels as set_levels
from simat_gui.core.steps.inputs.self_description import describe_runs as describe_runs
from simat_gui.core.steps.inputs.target_edits import add_targets as add_targets
from simat_gui.core.steps.method.designing import add_backgrounds as add_backgrounds
from simat_gui.core.steps.method.designing import optimise as optimise
from simat_gui.core.steps.method.detecting import propose_targets as propose_targets
from simat_gui.core.steps.method.rule_edits import set_rules as set_rules
from simat_gui.core.steps.method.stored_methods import method_of
from simat_gui.core.steps.method.stored_methods import use_method as use_method
from simat_gui.core.steps.profile.profiling import profile as profile
from simat_gui.core.support.messages import InputError as InputError
from simat_gui.core.support.messages import Report as Report


def load_project(path: str | Path) -> Project:
    """Open a `.simat` file."""
    return read_project(Path(path)).project


def save_project(project: Project, path: str | Path) -> None:
    """Write a new `.simat` file. Its audit trail starts empty."""
    write_project(Path(path), Document(project))


def save_method(project: Project, path: str | Path, report: Report | None = None) -> None:
    """Write the project's method, with its references and curves, to a `.simatm` file of its own."""
    write_method(Path(path), method_of(project, report))
