"""New, open, save, recent projects, autosave and recovery."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

import platformdirs
from PySide6.QtCore import QLockFile, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from simat_gui.core.formats.project_file import (
    METHOD_SUFFIX,
    Document,
    original_path_of,
    read_project,
)
from simat_gui.core.model.project import Project
from simat_gui.core.steps.inputs.run_edits import check_runs
from simat_gui.core.support.messages import Report
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action

_AUTOSAVE_MS = 30_000
Keys = QKeySequence.StandardKey


def data_folder() -> Path:
    return platformdirs.user_data_path("simat-gui", appauthor=False)


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone
    return lock


def _first_page(project: Project) -> str:
    if project.results:
        return "Peaks"
    if project.profile:
        return "Discover"
    if project.runs:
        return "Samples"
    return "Design" if project.targets or project.library.compounds else "Start"


class ProjectFiles:
    def __init__(self, window: QWidget, controller: Controller) -> None:
        self._window, self._controller, self._session = window, controller, controller.session
        make = partial(action, window)
        self.new = make("&New project", "Start an empty project", self._new, Keys.New)
        self.open_project = make(
            "&Open project\u2026", "Open a .simat file", self._choose, Keys.Open
        )
        self.demos = [
            make(title, tip, partial(self.demo, study))
            for study, title, tip in (
                (
                    "metabolites",
                    "Metabolite study",
                    "Two groups, with standards and peaks to review",
                ),
                ("pah", "PAH batch under EPA 8270E", "A regulated batch with failed checks"),
                ("tracer", "13C tracer study", "Labelling over a time course"),
            )
        ]
        self.save_demos = make(
            "Save the demos' files\u2026",
            "The runs and tables that the tutorials start from",
            self._save_demos,
        )
        self.save_project = make("&Save", "Save the project", self.save, Keys.Save)
        self.save_as = make(
            "Save &as\u2026",
            "Save the project under a new name",
            partial(self.save, ask=True),
            Keys.SaveAs,
        )
        self.recent = QMenu("Open &recent", window)
        self.recent.aboutToShow.connect(self._list_recent)
        self._copy = data_folder() / "recovery" / f"{secrets.token_hex(6)}.simat"
        self._lock = _lock_of(self._copy)
        self._copied: Project | None = None
        self._leftovers: list[object] = []
        self._timer = QTimer(window, interval=_AUTOSAVE_MS)
        self._timer.timeout.connect(self.autosave)
        self._timer.start()

    def leaving(self, proceed: Callable[[], object]) -> None:
        """Go on once the open project's changes are saved or given up."""
        if not self._session.modified:
            proceed()
            return
        answer = dialogs.ask(
            self._window, "The project has changes that are not saved.", "Save", "Discard"
        )
        if answer is not None:
            self._controller.cancel()
            if answer == "Save":
                self.save(then=proceed)
            else:
                proceed()

    def _replace(
        self, label: str, work: Callable[[Report], None], then: Callable[[], None] = lambda: None
    ) -> None:
        def done(_: None) -> None:
            QTimer.singleShot(500, self._window, self._free_leftovers)
            self._forget_copy()
            self._controller.wanted.emit(_first_page(self._session.project))
            then()

        def start() -> None:
            self._controller.cancel()
            self._controller.leaving.emit()
            old = self._session.project
            self._leftovers += [*old.library.compounds, *(old.results.peaks if old.results else ())]
            self._controller.job(label, work, done)

        self.leaving(start)

    def _free_leftovers(self) -> None:
        """Free the closed project a little at a time.

        Freeing it at once would hold up the window.
        """
        del self._leftovers[-2000:]
        if self._leftovers:
            QTimer.singleShot(10, self._window, self._free_leftovers)

    def _new(self) -> None:
        self.start(Project())

    def start(self, project: Project, then: Callable[[], None] = lambda: None) -> None:
        self._replace("New project", lambda _: self._session.reset(Document(project)), then)

    def _choose(self) -> None:
        if path := dialogs.open_file(self._window, "Open project", dialogs.PROJECTS):
            self.open(path)

    def open(self, path: Path) -> None:
        def opened() -> None:
            dialogs.remember(path)
            self._controller.job(
                "Checking the raw files", partial(check_runs, self._session.project)
            )

        self._replace(f"Opening {path.name}", partial(self._session.open, path), opened)

    def demo(self, study: str = "metabolites") -> None:
        def work(report: Report) -> None:
            from simat_gui.core.demo.catalogue import cached_study

            # Opened without a path, so that saving asks for one and the demo stays as it is.
            self._session.reset(read_project(cached_study(data_folder(), report, study)))

        self._replace("Preparing the demo", work)

    def _save_demos(self) -> None:
        def work(parent: Path, report: Report) -> Path:
            from simat_gui.core.demo.catalogue import write_all

            return write_all(parent, report)

        if parent := dialogs.folder(self._window, "Folder for the demos' files"):
            self._controller.job(
                "Saving the demos' files", partial(work, parent), self._controller.written.emit
            )

    def save(self, ask: bool = False, then: Callable[[], object] = lambda: None) -> None:
        path = self._session.path
        if path is not None and not ask and self._session.changed_on_disk():
            text = f"{path.name} has changed on disk since you opened it; someone else may have saved it."
            if (answer := dialogs.ask(self._window, text, "Save as\u2026", "Overwrite")) is None:
                return
            ask = answer != "Overwrite"
        if path is None or ask:
            path = dialogs.save_file(
                self._window,
                "Save project",
                path.name if path else "project.simat",
                dialogs.PROJECTS,
            )
        if path is None:
            return

        def saved(_: None) -> None:
            dialogs.remember(path)
            self._forget_copy()
            self._controller.said.emit(f"Saved: {path}")
            then()

        self._controller.job("Saving", lambda _: self._session.save(path), saved, cancellable=False)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in (path for path in dialogs.recent() if path.suffix != METHOD_SUFFIX):
            self.recent.addAction(str(path).replace("&", "&&"), partial(self.open, path))
        if self.recent.isEmpty():
            self.recent.addAction("No recent projects").setEnabled(False)

    def autosave(self) -> None:
        project = self._session.project
        if self._session.modified and project is not self._copied:
            with suppress(OSError):  # writing the copy will say what is wrong
                self._copy.parent.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            # New inputs each time, so that a copy that has failed is tried again.
            self._controller.derived("autosave", (object(),), partial(self._write_copy, project))

    def _write_copy(self, project: Project, _: Report) -> None:
        self._session.save_recovery_copy(self._copy)
        self._copied = project

    def _forget_copy(self) -> None:
        self._copied = None
        with suppress(OSError):
            self._copy.unlink()

    def offer_recovery(self) -> bool:
        """Offer the newest copy that a crashed window left. True if it is being opened."""
        copies = sorted(self._copy.parent.glob("*.simat"), key=lambda copy: -copy.stat().st_mtime)
        for copy in copies:
            lock = _lock_of(copy)
            if copy == self._copy or not lock.tryLock(0):
                continue
            name = Path(original_path_of(copy)).stem or "an untitled project"
            when = f"{datetime.fromtimestamp(copy.stat().st_mtime):%Y-%m-%d at %H:%M}"
            text = (
                f"SIMAT GUI did not close properly. There is unsaved work on {name}, from {when}."
            )
            answer = dialogs.ask(self._window, text, "Recover", "Discard", way_out="Later")
            lock.unlock()
            if answer == "Discard":
                copy.unlink()
            elif answer == "Recover":
                self._replace(
                    "Recovering", partial(self._recover, copy), partial(self._adopt, copy)
                )
                return True
        return False

    def _recover(self, copy: Path, _: Report) -> None:
        self._session.recover(copy)

    def _adopt(self, copy: Path) -> None:
        """Make the recovered copy this window's autosave file, until the project is saved."""
        self._lock.tryLock(0)
        with suppress(OSError):
            copy.replace(self._copy)

    def close(self) -> None:
        self._timer.stop()
        self._forget_copy()
        self._lock.unlock()
