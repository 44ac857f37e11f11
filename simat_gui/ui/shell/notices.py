"""What the window tells the user: banners, messages, and the progress of the running job."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QProgressBar, QStatusBar, QVBoxLayout, QWidget

from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.project import Project
from simat_gui.core.support.messages import Note
from simat_gui.core.support.repeated_notes import said_once
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets.controls import GAP, action, button, label, row, styled

_MOST_LINES, _BUTTONS_WIDTH = 3, 240
_WRITTEN = "written"  # in the place of a step's label
_MOST_NOTES = 500


class Banners(QWidget):
    """Notices about the whole project, each with the button that deals with it."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._controller = commands.controller
        styled(self, tint="plain", role="ruled")
        self._is_allowed = self._has_any = False
        self._shift_text = label()
        self.shifted = row(self._shift_text, commands.method.update_times)
        self._stored_text = label()
        self.stored = row(self._stored_text, commands.method.calibrate_anew)
        self.untraced = row(
            label(
                "The targets have labelled atoms. Choose the tracer to measure their isotopologues."
            ),
            commands.settings_action("Choose the tracer\u2026", "tracing"),
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2 * GAP, 3, 2 * GAP, 3)
        layout.addWidget(self.untraced)
        layout.addWidget(self.stored)
        layout.addWidget(self.shifted)
        self._shown: object = None
        self._controller.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        if (project := self._controller.project) is self._shown:
            return
        self._shown, stale = project, results_are_stale(project)
        shift_s = project.results.method_shift_s if project.results and not stale else 0
        way = "later" if shift_s > 0 else "earlier"
        self._shift_text.setText(
            f"All peaks are about {abs(shift_s):.0f} s {way} than the targets' listed times."
        )
        self.shifted.setVisible(bool(shift_s))
        stored = project.method.calibration if project.batch.uses_stored_calibration else None
        self._stored_text.setText(
            f"Concentrations use the calibration of {stored and stored.date}."
        )
        self.stored.setVisible(bool(stored))
        labelled = any(target.labelled_atoms for target in project.targets)
        untraced = labelled and project.settings.tracing.tracer == "none"
        self.untraced.setVisible(untraced)
        self._has_any = bool(shift_s or stored or untraced)
        self.allow(self._is_allowed)

    def allow(self, is_allowed: bool) -> None:
        self._is_allowed = is_allowed
        self.setVisible(is_allowed and self._has_any)


class _Shown(NamedTuple):
    line: str
    note: Note
    step: str  # the label of the job that said it
    project: Project  # as it was then


def _file_paths(project: Project) -> list[str]:
    return [run.path for run in project.runs]


def _still_holds(shown: _Shown, project: Project) -> bool:
    if shown.note.guessed_types:
        return any(run.sample.proposed for run in project.runs)
    if shown.note.relink:
        return project.runs is shown.project.runs or _file_paths(project) == _file_paths(
            shown.project
        )
    # What was said of an export or a signature is about the project as it was then.
    return project is shown.project or not shown.step.startswith((_WRITTEN, "Export", "Sign"))


class Messages(QWidget):
    """Notes, shown under the pages until they are dismissed or their cause has gone."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._controller = controller = commands.controller
        self._shown: list[_Shown] = []
        self._step, self._folder = "", Path()
        self.relink = button(commands.inputs.relink)
        self.open_folder = button(
            action(self, "Open folder", "Show what was written", self._open_folder)
        )
        self.text = styled(QPlainTextEdit(readOnly=True), role="bare")
        dismiss = action(self, "Dismiss", "Clear these messages", lambda: self._show([]))
        styled(self, tint="plain", role="footer")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(GAP, 2, 2 * GAP, 2)
        layout.addWidget(row(self.text, self.open_folder, self.relink, dismiss))
        controller.finished.connect(self._replace_those_of)
        controller.noted.connect(self._add)
        controller.written.connect(self._offer_folder)
        controller.leaving.connect(dismiss.trigger)
        controller.travelled.connect(lambda left: self._keep(lambda one: one.project is not left))
        controller.changed.connect(
            lambda: self._keep(lambda one: _still_holds(one, controller.project))
        )
        self.hide()

    def _replace_those_of(self, step: str) -> None:
        """Drop the earlier notes of a repeated step, except those on what was left out."""
        self._step = step
        self._keep(lambda one: one.step != step or one.note.skipped or one.note.failed)

    def _offer_folder(self, folder: Path) -> None:
        self._folder, note = folder, Note(f"Written to {folder}")
        others = [one for one in self._shown if one.step != _WRITTEN]
        self._show([*others, _Shown(note.text, note, _WRITTEN, self._controller.project)])

    def _open_folder(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._folder))

    def _add(self, notes: Sequence[Note]) -> None:
        known, project = {one.note for one in self._shown}, self._controller.project
        new = [
            _Shown(
                f"{'Left out' if note.skipped else 'Note'}: {note.text}", note, self._step, project
            )
            for note in said_once(notes)
            if note not in known
        ]
        self._show([*self._shown, *(one for one in new if _still_holds(one, project))])

    def _keep(self, is_kept: Callable[[_Shown], bool]) -> None:
        if len(kept := list(filter(is_kept, self._shown))) < len(self._shown):
            self._show(kept)

    def _show(self, shown: list[_Shown]) -> None:
        self._shown, lines = shown, [one.line for one in shown[-_MOST_NOTES:]]
        if len(shown) > _MOST_NOTES:
            lines.insert(0, f"{len(shown) - _MOST_NOTES:,} earlier notes are not shown.")
        self.text.setPlainText("\n".join(lines))
        self.text.moveCursor(QTextCursor.MoveOperation.End)
        self.relink.setVisible(any(one.note.relink for one in shown))
        self.open_folder.setVisible(any(one.step == _WRITTEN for one in shown))
        metrics, room = self.fontMetrics(), max(self.window().width() - _BUTTONS_WIDTH, 1)
        needed = sum(1 + metrics.horizontalAdvance(line) // room for line in lines[:_MOST_LINES])
        self.text.setFixedHeight(min(needed, _MOST_LINES) * metrics.lineSpacing() + 10)
        self.setVisible(bool(shown))


class StatusBar(QStatusBar):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._what, self._bar = label(wrap=False), QProgressBar(textVisible=False)
        self._bar.setMaximumSize(180, 14)
        self.cancel = button(
            action(self, "Cancel", "Stop the job; the project stays as it was", controller.cancel)
        )
        self._job = row(self._what, self._bar, self.cancel)
        self.simulated = label(
            "SIMULATED data: not measurements, not reference spectra", bold=True, wrap=False
        )
        self.simulated.setContentsMargins(6, 1, 6, 1)
        styled(self.simulated, tint="review", tone="review", role="strip")
        self.watched = label(bold=True, wrap=False)
        controller.watching.connect(self._show_watch)
        for widget in (self._job, self.watched, self.simulated):
            self.addPermanentWidget(widget)
            widget.hide()
        self._project: object = None
        controller.progressed.connect(self._progress)
        controller.said.connect(self.showMessage)
        controller.changed.connect(self._refresh)

    def _refresh(self) -> None:
        if (project := self._controller.project) is not self._project:
            self._project = project
            self.clearMessage()  # it was about the earlier project
            self.simulated.setVisible(project.simulated)

    def _show_watch(self, folder: str) -> None:
        self.watched.setText(f"Watching {Path(folder).name[:30]}")
        self.watched.setVisible(bool(folder))

    def _progress(self, done: int, total: int, what: str) -> None:
        if self._controller.busy and not self._job.isVisible():
            self.clearMessage()
        self._job.setVisible(self._controller.busy)
        self._what.setText(what[:60])
        self._bar.setRange(0, total)
        self._bar.setValue(done)
