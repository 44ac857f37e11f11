"""Ask for the reason that a regulation wants with a decision by hand."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from simat_gui.core.steps.batch.decisions import USUAL_REASONS, Decision
from simat_gui.core.support.messages import counted, listed
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import label, tick

_REMOVED = "removed from the batch"


def _subject(decisions: Sequence[Decision]) -> str:
    runs = [one.cell[0] for one in decisions if one.kind == _REMOVED]
    cells = [one.cell for one in decisions if one.kind != _REMOVED]
    if len(cells) == 1:
        return listed([f"{cells[0][1]} in {cells[0][0]}", *runs])
    return listed([counted(len(cells), "peak"), *runs] if cells else runs)


_WIDTH = 480


class ReasonDialog(QDialog):
    def __init__(self, parent: QWidget, decisions: Sequence[Decision]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Reason")
        first, kinds = decisions[0], list(dict.fromkeys(one.kind for one in decisions))
        what = _subject(decisions)
        self.reason = QComboBox(editable=True)
        self.reason.addItems([reason for kind in kinds for reason in USUAL_REASONS[kind]])
        self.reason.setCurrentIndex(-1)
        self.reason.setPlaceholderText("Choose a reason, or type your own")
        if editor := self.reason.lineEdit():
            editor.setPlaceholderText(self.reason.placeholderText())
        scope = "peaks that I accept" if first.kind == "accepted" else "such edits of this target"
        self.for_the_series = tick(f"Use it for further {scope}", "Do not ask again for them", True)
        # Each run is removed for a reason of its own.
        if len(kinds) > 1 or first.kind == _REMOVED:
            self.for_the_series.setChecked(False)
            self.for_the_series.hide()
        buttons = dialogs.ok_and_cancel(self)
        confirm = buttons.button(QDialogButtonBox.StandardButton.Ok)
        confirm.setEnabled(False)
        self.reason.currentTextChanged.connect(lambda text: confirm.setEnabled(bool(text.strip())))
        layout = QVBoxLayout(self)
        question = label(f"{what}: {' or '.join(kinds)}. The report will give your reason.")
        for widget in (question, self.reason, self.for_the_series, buttons):
            layout.addWidget(widget)
        self.resize(_WIDTH, layout.totalHeightForWidth(_WIDTH))


class Reasons:
    """Asks for the reason of a decision, but only once for a series of similar ones."""

    def __init__(self, window: QWidget) -> None:
        self._window = window
        self._of_series: dict[tuple[str, str], str] = {}

    def forget(self) -> None:
        self._of_series.clear()

    def __call__(self, decisions: Sequence[Decision]) -> str:
        """The reason, or an empty text if the user cancels."""
        # Accepting changes no number, so one reason serves for all targets.
        series = {(one.kind, "" if one.kind == "accepted" else one.cell[1]) for one in decisions}
        known = {self._of_series.get(key, "") for key in series}
        if len(known) == 1 and (reason := known.pop()):
            return reason
        dialog = ReasonDialog(self._window, decisions)
        reason = dialog.reason.currentText().strip() if dialog.exec() else ""
        if dialog.for_the_series.isChecked():
            self._of_series |= dict.fromkeys(series, reason)
        dialog.deleteLater()
        return reason
