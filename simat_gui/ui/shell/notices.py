"""What the window tells the user: banners, messages, and the job in hand."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QPlainTextEdit, QProgressBar, QStatusBar, QVBoxLayout, QWidget

from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.support.messages import Note
from simat_gui.core.support.repeated_notes import said_once
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets.controls import GAP, action, button, label, row, styled

_MOST_LINES = 3
_MOST_NOTES = 500


class Banners(QWidget):
    """What holds for the whole project, each with the button that mends it."""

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


class Messages(QWidget):
    """Notes stand under the pages until they are dismissed, or their project goes."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.relink, self._folder = button(commands.inputs.relink), Path()
        self.open_folder = button(
            action(self, "Open folder", "Show what was written", self._open_folder)
        )
        styled(self, tint="plain", role="footer")
        self.text = styled(QPlainTextEdit(readOnly=True), role="bare")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(GAP, 2, 2 * GAP, 2)
        layout.addWidget(
            row(
                self.text,
                self.open_folder,
                self.relink,
                action(self, "Dismiss", "Clear these messages", self._dismiss),
            )
        )
        commands.controller.noted.connect(self._add)
        commands.controller.written.connect(self._offer_folder)
        commands.controller.leaving.connect(self._dismiss)
        self._dismiss()

    def _offer_folder(self, folder: Path) -> None:
        self._folder = folder
        self.open_folder.show()
        self._add([Note(f"Written to {folder}")])

    def _open_folder(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._folder))

    def _add(self, notes: Sequence[Note]) -> None:
        notes = said_once(notes)
        lines = [
            f"{'Left out' if note.skipped else 'Note'}: {note.text}" for note in notes[:_MOST_NOTES]
        ]
        if len(notes) > _MOST_NOTES:
            lines.append(f"And {len(notes) - _MOST_NOTES:,} more.")
        if any(note.relink for note in notes):
            self.relink.show()
        self.text.appendPlainText("\n".join(lines))
        widths = map(self.fontMetrics().horizontalAdvance, self.text.toPlainText().splitlines())
        room = max(self.window().width() - 300, 1)
        height = min(sum(1 + width // room for width in widths), _MOST_LINES)
        self.text.setFixedHeight(height * self.fontMetrics().lineSpacing() + 10)
        self.show()

    def _dismiss(self) -> None:
        self.text.clear()
        self.open_folder.hide()
        self.relink.hide()
        self.hide()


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
            self.clearMessage()  # it spoke of the project as it was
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
