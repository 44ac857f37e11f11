"""Follow a folder while the instrument writes into it."""

from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QWidget

from simat_gui.core.formats.runs import arrivals
from simat_gui.core.model.project import Project
from simat_gui.core.steps.batch.watching import POLL_S, is_settled, take_in
from simat_gui.core.support.messages import InputError, Report, counted
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action


class FolderWatch:
    def __init__(self, window: QWidget, controller: Controller) -> None:
        self._window, self._controller = window, controller
        self.toggle = action(
            window, "Watch folder\u2026", "Measure each run as soon as it is written", self._toggle
        )
        self.toggle.setCheckable(True)
        self.source: arrivals.Arrivals | None = None
        self._learning = self._polling = False
        self._timer = QTimer(window, interval=int(1000 * POLL_S))
        self._timer.timeout.connect(self._poll)
        controller.leaving.connect(self.stop)
        controller.changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        self.toggle.setEnabled(bool(self.source or self._controller.project.targets))

    def _toggle(self) -> None:
        folder = None if self.source else dialogs.folder(self._window, "Folder to watch")
        if folder is None:
            self.stop()
            return
        self.source = arrivals.Arrivals(folder, arrivals.SETTLE_S)
        self._learning = not self._controller.project.method.references
        self._timer.start()
        self._controller.watching.emit(str(folder))

    def stop(self) -> None:
        self.source = None
        self._timer.stop()
        self.toggle.setChecked(False)
        self._controller.watching.emit("")

    def _poll(self) -> None:
        if (source := self.source) and not (self._polling or self._controller.busy):
            self._polling = True
            self._controller.aside(source.poll, lambda paths: self._take(source, paths))

    def _take(self, source: arrivals.Arrivals, paths: list[Path]) -> None:
        self._polling, controller = False, self._controller
        if not paths or source is not self.source:
            return
        before, failed = controller.project, []

        def step(project: Project, report: Report) -> Project:
            try:
                return take_in(project, paths, report, describe=True, learning=self._learning)
            except InputError as error:
                if all(path.exists() for path in paths):  # or else the folder has just gone
                    failed.append(error)  # otherwise the folder has just gone
                return project

        def done() -> None:
            for path in (path for path in paths if is_settled(controller.project, path)):
                source.taken(path)
            if failed:
                self.stop()
                dialogs.tell(self._window, f"Watching has stopped. {failed[0]}")
            elif controller.project is not before:
                controller.said.emit(f"Measured: {counted(len(paths), 'new run')}.")
                QApplication.alert(self._window)

        controller.step(f"Measure {paths[0].name}", step, done)
