"""Shows what a step would change, before it is taken."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from simat_gui.ui.widgets.controls import label
from simat_gui.ui.widgets.dialogs import ok_and_cancel
from simat_gui.ui.widgets.tables import Column, Table


class PreviewDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        verb: str,
        text: str,
        columns: Sequence[Column[Any]],
        rows: Sequence[Any],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(verb)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.summary, self.table, buttons = label(text), Table(columns), ok_and_cancel(self)
        buttons.button(QDialogButtonBox.StandardButton.Ok).setText(verb)
        self.table.set_rows(rows)
        layout = QVBoxLayout(self)
        for widget in (self.summary, self.table, buttons):
            layout.addWidget(widget)
        self.table.setVisible(bool(rows))
        self.resize(*((max(150 * len(columns), 640), 480) if rows else (520, 120)))
