"""The actions that read files into the project."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QWidget

from simat_gui.core.formats.hints import ASKING, FileKind, UnclearError
from simat_gui.core.session.session import Step
from simat_gui.core.session.workers import add_described_runs
from simat_gui.core.steps.inputs import (
    library_edits,
    run_edits,
    target_edits,
)
from simat_gui.core.steps.inputs.file_kinds import Kind
from simat_gui.core.steps.method import designing
from simat_gui.core.support.messages import counted
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.dialogs.levels import LevelsDialog
from simat_gui.ui.shell.loading import Loader
from simat_gui.ui.shell.project_files import ProjectFiles
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action

_KINDS: dict[FileKind, Kind] = {
    "library": "library",
    "targets": "targets",
    "ri-table": "ri_table",
    "markers": "markers",
    "samples": "samples",
    "levels": "levels",
}


def then_fill_ions(step: Step) -> Step:
    return lambda project, report: designing.fill_ions(step(project, report), report)


class InputCommands:
    def __init__(self, window: QWidget, controller: Controller, files: ProjectFiles) -> None:
        self.window, self.controller, self.files = window, controller, files
        self.loader = Loader(window, controller)
        make = partial(action, window)
        self.add_library = make(
            "Add library\u2026",
            "Read spectra: MSL, MSP, MassBank, JCAMP-DX or TargetSearch",
            self._add_library,
        )
        self.add_targets = self._file_action(
            "Add targets", "Read a target list", "targets", "Targets"
        )
        self.paste_targets = make(
            "Paste targets", "Add rows copied from a spreadsheet", self._paste_targets
        )
        self.add_ri_table = self._file_action(
            "Add RI table",
            "Read the RT and RI of retention standards",
            "ri_table",
        )
        self.add_markers = self._file_action(
            "Add RI markers",
            "Read markers to find in the runs",
            "markers",
            "Retention",
        )
        self.add_samples = self._file_action(
            "Load sample sheet",
            "Read the runs' types, levels and groups",
            "samples",
            "Runs",
        )
        self.add_levels = self._file_action(
            "Load levels", "Read concentrations by target and level", "levels"
        )
        self.edit_levels = make(
            "Levels\u2026",
            "What each level of the standards and QCs holds",
            lambda: LevelsDialog(window, controller, self.add_levels).show(),
        )
        self.propose_samples = make(
            "Propose sample sheet\u2026",
            "Take the types and concentrations from the runs' own names",
            self.loader.propose_sheet,
        )
        self.forget_answers = make(
            "Forget answers about columns",
            "Ask again how to read the columns that this method has been told about",
            self._forget_answers,
        )
        self.add_runs = make(
            "Add runs\u2026",
            "Choose run files, Agilent .D folders, or a folder of runs",
            self._add_runs,
        )
        self.add_run_folder = make(
            "Open a folder\u2026",
            "Start from a folder with its runs, acquisition method and sample sheet",
            self._open_folder,
        )
        self.add_background = make(
            "Add background run\u2026",
            "Rank ions by the interference in a full-scan run of the matrix",
            self._add_background,
        )
        self.remove_backgrounds = make(
            "Remove background runs", "Rank by the library again", self._remove_backgrounds
        )
        self.import_method = make(
            "Import method\u2026",
            "Check the targets against a SIM run or an Agilent method",
            self._import_method,
        )
        self.relink = make("Relink raw files\u2026", "Find runs that have been moved", self._relink)

    def _file_action(self, label: str, tip: str, kind: Kind, panel: str = "") -> QAction:
        def run() -> None:
            if path := dialogs.open_file(self.window, label, dialogs.TABLES):
                self.loader.read(kind, path, panel, ASKING)

        return action(self.window, f"{label}\u2026", tip, run)

    def _add_runs(self) -> None:
        if paths := dialogs.open_runs(self.window, "Add runs"):
            self.read_runs(paths)

    def read_runs(self, paths: list[Path]) -> None:
        self._add("Add runs", lambda p, r: add_described_runs(p, paths, r), "Runs")

    def _open_folder(self) -> None:
        if folder := dialogs.folder(self.window, "Open a folder"):
            self.loader.load([folder])

    def _add_background(self) -> None:
        if paths := dialogs.open_runs(self.window, "Add background run"):
            self._add(
                "Add background run",
                lambda p, r: designing.add_backgrounds(p, paths, r),
                "Fragment optimiser",
            )

    def _forget_answers(self) -> None:
        count = len(self.controller.project.method.column_answers)
        self.controller.apply(
            "Forget answers about columns", lambda project: project.with_method(column_answers=())
        )
        self.controller.said.emit(f"{counted(count, 'answer')} forgotten.")

    def _add(self, label: str, step: Step, panel: str = "") -> None:
        self.controller.step(
            label, then_fill_ions(step), partial(self.controller.wanted.emit, panel)
        )

    def _add_library(self) -> None:
        if paths := dialogs.open_files(self.window, "Add library", dialogs.LIBRARIES):
            self.read_libraries(paths)

    def read_libraries(self, paths: list[Path]) -> None:
        controller = self.controller
        before = len(controller.project.library.compounds)

        def tell() -> None:
            count = len(controller.project.library.compounds) - before
            if not controller.project.targets:
                controller.wanted.emit("Library")
            controller.said.emit(f"{count:,} {'spectrum' if count == 1 else 'spectra'} added.")

        step = then_fill_ions(lambda p, r: library_edits.add_libraries(p, paths, r))
        controller.step("Add library", step, tell)

    def _paste_targets(self) -> None:
        text = QGuiApplication.clipboard().text()
        self._add("Paste targets", lambda p, r: target_edits.paste_targets(p, text, r), "Targets")

    def _remove_backgrounds(self) -> None:
        self.controller.apply(
            "Remove background runs", lambda project: project.with_batch(backgrounds=())
        )

    def _import_method(self) -> None:
        for path in dialogs.open_files(self.window, "Import method", dialogs.ACQUISITIONS)[:1]:
            self.loader.read("method", path, "SIM method", ASKING)

    def _relink(self) -> None:
        if folder := dialogs.folder(self.window, "Folder that now holds the runs"):
            self.controller.step(
                "Relink raw files", lambda p, r: run_edits.relink_runs(p, folder, r)
            )

    def ask_how_to_read(self, error: UnclearError) -> bool:
        """Offer a preview, and read the file again as mapped.

        False if this file cannot be mapped.
        """
        kind = _KINDS.get(error.kind)
        if kind is None or not Path(error.source).exists():
            return False
        self.loader.ask_how_to_read(kind, "", ASKING, error)
        return True

    def drop(self, paths: Sequence[Path]) -> None:
        if projects := [path for path in paths if path.suffix.lower() == ".simat"]:
            self.files.open(projects[0])
        elif paths:
            self.loader.load(paths)
