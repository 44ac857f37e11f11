"""The actions that start a batch: from runs alone, or from a stored method."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from simat_gui.core.model.method.method import Method
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run import RunEntry
from simat_gui.core.session.workers import add_described_runs, quantify_on_all_cores
from simat_gui.core.steps.inputs.run_edits import load_run
from simat_gui.core.steps.method.stored_methods import load_method, method_of
from simat_gui.core.support.messages import Report
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.dialogs.rules import RulesDialog
from simat_gui.ui.shell.folder_watch import FolderWatch
from simat_gui.ui.shell.loading import Loader
from simat_gui.ui.shell.project_files import ProjectFiles
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action


class BatchCommands:
    def __init__(
        self, window: QWidget, controller: Controller, files: ProjectFiles, loader: Loader
    ) -> None:
        self._loader = loader
        self._window, self._controller, self._files = window, controller, files
        self.propose = action(
            window, "Propose targets\u2026", "List the peaks that the runs hold", self._propose
        )
        self.new_batch = action(
            window,
            "New batch with this method\u2026",
            "Pick runs, and measure them in a new project",
            partial(self.start_from, None),
        )
        self.from_method = action(
            window, "New batch from a method\u2026", "Pick a saved method, then runs", self._choose
        )
        self.rules = action(
            window,
            "Rules\u2026",
            "Choose the acceptance rules",
            lambda: RulesDialog(window, controller).show(),
        )
        self.watch = FolderWatch(window, controller)
        controller.changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        self.new_batch.setEnabled(bool(self._controller.project.targets))

    def _propose(self) -> None:
        controller, search = self._controller, self._loader.propose_targets
        if controller.project.runs:
            search()
        elif paths := dialogs.open_runs(self._window, "Runs"):
            controller.step("Add runs", lambda p, r: add_described_runs(p, paths, r), search)

    def make_target(self, entry: RunEntry, rt_min: float, mz: float) -> None:
        from simat_gui.core.steps.method import detecting  # slow to import

        controller = self._controller

        def done() -> None:
            controller.select(name := controller.project.targets[-1].name)
            controller.said.emit(f"New target: {name}. Rename it in Design.")

        controller.step(
            "Make a target", lambda p, _: detecting.target_at(p, load_run(entry), rt_min, mz), done
        )

    def _choose(self) -> None:
        if path := dialogs.open_file(self._window, "Method", dialogs.METHODS):
            self.start_from(path)

    def start_from(self, path: Path | None) -> None:
        """A new project with the method of a file, or else with this project's."""
        controller = self._controller

        def read(report: Report) -> Method:
            return load_method(path, report) if path else method_of(controller.project, report)

        def go_on(method: Method) -> None:
            if path:
                dialogs.remember(path)
            self._pick_runs(method)

        controller.job("Reading the method", read, go_on)

    def _pick_runs(self, method: Method) -> None:
        controller = self._controller
        if not (paths := dialogs.open_runs(self._window, "Runs of the new batch")):
            return
        answer: str | None = "Calibrate anew"
        if stored := method.calibration:
            text = f"The method holds a calibration from {stored.date}."
            answer = dialogs.ask(self._window, text, "Calibrate anew", "Use the stored one")

        def measure() -> None:
            controller.step("Add runs", lambda p, r: add_described_runs(p, paths, r), find_peaks)

        def find_peaks() -> None:
            then = partial(controller.wanted.emit, "Peaks")
            controller.step("Find peaks", quantify_on_all_cores, then)

        if answer:
            project = Project(method=method, uses_stored_calibration=answer != "Calibrate anew")
            self._files.start(project, measure)
