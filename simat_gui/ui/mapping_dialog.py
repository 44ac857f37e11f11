"""A preview of an unclear file, in which the user says what its columns and units are."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from simat_gui.core.formats.hints import Hints, UnclearError
from simat_gui.ui.dialogs import ok_and_cancel
from simat_gui.ui.shared.panel import choice, label, row

_WORDS = {"rt": "RT", "ri": "RI", "mz": "m/z", "carbons": "carbon number"}


class MappingDialog(QDialog):
    def __init__(self, parent: QWidget, error: UnclearError, earlier: Hints) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"How to read {Path(error.source).name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._earlier = earlier
        width = max(map(len, error.preview), default=0)
        self.meanings = [QComboBox() for _ in range(width)]
        table = QTableWidget(len(error.preview) + 1, width)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.horizontalHeader().hide()
        table.horizontalHeader().setDefaultSectionSize(140)
        table.setVerticalHeaderLabels(["Is", *map(str, range(1, len(error.preview) + 1))])
        for column, box in enumerate(self.meanings):
            box.addItem("as its header says", "")
            box.addItem("not used", "ignore")
            for meaning in error.meanings:
                box.addItem(_WORDS.get(meaning, meaning.replace("_", " ")), meaning)
            table.setCellWidget(0, column, box)
        for line, cells in enumerate(error.preview, 1):
            for column, text in enumerate(cells):
                table.setItem(line, column, QTableWidgetItem(text))
        self.header_row = QSpinBox(minimum=0, maximum=len(error.preview), value=1)
        self.header_row.setSpecialValueText("none")
        self.unit = choice(
            {"work it out": "", "minutes": "min", "seconds": "s"},
            "The unit of the times",
            lambda: None,
        )
        buttons = ok_and_cancel(self)
        layout = QVBoxLayout(self)
        layout.addWidget(label(f"{Path(error.source).name}, {error.place}: {error.cause}."))
        if width:
            layout.addWidget(table)
            layout.addWidget(row("The header is in row", self.header_row, None))
        layout.addWidget(row("Times are in", self.unit, None, buttons))
        self.resize(720, 420 if width else 0)

    def hints(self) -> Hints:
        if not self.meanings:
            return Hints(self._earlier.columns, self._earlier.header_row, self.unit.currentData())
        columns: dict[str, list[str]] = {}
        for position, box in enumerate(self.meanings, 1):
            if meaning := box.currentData():
                columns.setdefault(meaning, []).append(str(position))
        return Hints(columns, self.header_row.value(), self.unit.currentData())
