"""The actions that read files into the project."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QWidget

from simat_gui.core.formats.hints import ASKING, NO_HINTS, Hints, UnclearError
from simat_gui.core.model.messages import Report
from simat_gui.core.model.project import Project
from simat_gui.core.session import opening
from simat_gui.core.session.session import Step
from simat_gui.core.session.workers import add_described_runs
from simat_gui.core.steps.inputs import (
    library_edits,
    retention_edits,
    run_edits,
    sample_edits,
    target_edits,
)
from simat_gui.core.steps.method import designing
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.dialogs.levels import LevelsDialog
from simat_gui.ui.shell.dialogs.mapping import MappingDialog
from simat_gui.ui.shell.project_files import ProjectFiles
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action


def _sample_sheet(project: Project, path: Path, report: Report, hints: Hints) -> Project:
    """Before the first run, a sheet is kept for the runs to come."""
    take = sample_edits.apply_sample_sheet if project.runs else sample_edits.await_sample_sheet
    return take(project, path, report, hints)


_MAPPED_STEPS: dict[str, Callable[[Project, Path, Report, Hints], Project]] = {
    "library": lambda project, path, report, hints: library_edits.add_libraries(
        project, [path], report, hints
    ),
    "targets": target_edits.add_targets,
    "ri-table": retention_edits.set_ri_table,
    "markers": retention_edits.set_markers,
    "samples": _sample_sheet,
}


def then_fill_ions(step: Step) -> Step:
    return lambda project, report: designing.fill_ions(step(project, report), report)


class InputCommands:
    def __init__(self, window: QWidget, controller: Controller, files: ProjectFiles) -> None:
        self.window, self.controller, self.files = window, controller, files
        self._hints: dict[Path, Hints] = {}
        make = partial(action, window)
        self.add_library = make(
            "Add library\u2026",
            "Read spectra: MSL, MSP, MassBank, JCAMP-DX or TargetSearch",
            self._add_library,
        )
        self.add_targets = self._file_action(
            "Add targets", "Read a target list", target_edits.add_targets, "Targets"
        )
        self.paste_targets = make(
            "Paste targets", "Add rows copied from a spreadsheet", self._paste_targets
        )
        self.add_ri_table = self._file_action(
            "Add RI table",
            "Read the RT and RI of retention standards",
            retention_edits.set_ri_table,
        )
        self.add_markers = self._file_action(
            "Add RI markers",
            "Read markers to find in the runs",
            retention_edits.set_markers,
            "Retention",
        )
        self.add_samples = self._file_action(
            "Load sample sheet",
            "Read the runs' types, levels and groups",
            _sample_sheet,
            "Runs",
        )
        self.add_levels = self._file_action(
            "Load levels", "Read concentrations by target and level", sample_edits.set_levels
        )
        self.edit_levels = make(
            "Levels\u2026",
            "What each level of the standards and QCs holds",
            lambda: LevelsDialog(window, controller, self.add_levels).show(),
        )
        self.add_runs, self.add_run_folder = self._run_actions(
            "Add runs", "Add run folder", add_described_runs, "Runs"
        )
        self.add_background, self.add_background_folder = self._run_actions(
            "Add background run",
            "Add background .D folder",
            designing.add_backgrounds,
            "Fragment optimiser",
        )
        self.add_background.setToolTip(
            "Rank ions by the interference in a full-scan run of the matrix"
        )
        self.remove_backgrounds = make(
            "Remove background runs", "Rank by the library again", self._remove_backgrounds
        )
        self.import_method = make(
            "Import method\u2026",
            "Check the targets against a SIM run or acqmeth.txt",
            self._import_method,
        )
        self.relink = make("Relink raw files\u2026", "Find runs that have been moved", self._relink)

    def _file_action(
        self,
        label: str,
        tip: str,
        step: Callable[[Project, Path, Report, Hints], Project],
        panel: str = "",
    ) -> QAction:
        def run() -> None:
            if path := dialogs.open_file(self.window, label, dialogs.TABLES):
                self._hints.pop(path, None)
                self._add(label, lambda project, notes: step(project, path, notes, ASKING), panel)

        return action(self.window, f"{label}\u2026", tip, run)

    def _run_actions(
        self,
        label: str,
        folder_label: str,
        step: Callable[[Project, list[Path], Report], Project],
        panel: str,
    ) -> tuple[QAction, QAction]:
        def run(paths: list[Path]) -> None:
            if paths:
                self._add(label, lambda project, report: step(project, paths, report), panel)

        def from_folder() -> None:
            run([path] if (path := dialogs.folder(self.window, folder_label)) else [])

        return (
            action(
                self.window,
                f"{label}\u2026",
                "Choose run files; for an Agilent .D folder, choose its data.ms",
                lambda: run(dialogs.open_runs(self.window, label)),
            ),
            action(
                self.window,
                f"{folder_label}\u2026",
                "Choose an Agilent .D folder, or a folder of runs",
                from_folder,
            ),
        )

    def _add(self, label: str, step: Step, panel: str = "") -> None:
        self.controller.step(
            label, then_fill_ions(step), partial(self.controller.wanted.emit, panel)
        )

    def _add_library(self) -> None:
        if paths := dialogs.open_files(self.window, "Add library", dialogs.LIBRARIES):
            before = len(self.controller.project.library.compounds)

            def tell() -> None:
                count = len(self.controller.project.library.compounds) - before
                self.controller.said.emit(
                    f"{count:,} {'spectrum' if count == 1 else 'spectra'} added."
                )

            step = then_fill_ions(lambda p, r: library_edits.add_libraries(p, paths, r))
            self.controller.step("Add library", step, tell)

    def _paste_targets(self) -> None:
        text = QGuiApplication.clipboard().text()
        self._add("Paste targets", lambda p, r: target_edits.paste_targets(p, text, r), "Targets")

    def _remove_backgrounds(self) -> None:
        self.controller.apply(
            "Remove background runs", lambda project: project.with_batch(backgrounds=())
        )

    def _import_method(self) -> None:
        if path := dialogs.open_file(
            self.window, "Import method", "Methods (*.cdf *.CDF acqmeth.txt);;All files (*)"
        ):
            self._add(
                "Import method", lambda p, r: designing.import_method(p, path, r), "SIM method"
            )

    def _relink(self) -> None:
        if folder := dialogs.folder(self.window, "Folder that now holds the runs"):
            self.controller.step(
                "Relink raw files", lambda p, r: run_edits.relink_runs(p, folder, r)
            )

    def ask_how_to_read(self, error: UnclearError) -> bool:
        """Offer a preview, and read the file again as mapped. False if it is no file of ours to map."""
        path, step = Path(error.source), _MAPPED_STEPS.get(error.kind)
        if step is None or not path.exists():
            return False
        dialog = MappingDialog(self.window, error, self._hints.get(path, NO_HINTS))

        def read_again() -> None:
            hints = self._hints[path] = dialog.hints()
            self._add(
                f"Read {path.name}", lambda project, report: step(project, path, report, hints)
            )

        dialog.accepted.connect(read_again)
        dialog.open()
        return True

    def drop(self, paths: Sequence[Path]) -> None:
        if projects := [path for path in paths if path.suffix.lower() == ".simat"]:
            self.files.open(projects[0])
            return

        def load(steps: list[tuple[str, Step]]) -> None:
            panel = "Runs" if steps and steps[0][0] == "Add runs" else "Targets"
            for label, step in steps:  # one by one, so that a bad file costs none of the others
                self.controller.step(label, step, partial(self.controller.wanted.emit, panel))

        self.controller.job("Looking at the files", lambda _: opening.in_loading_order(paths), load)
