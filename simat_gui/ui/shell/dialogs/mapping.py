"""A preview of an unclear file, in which the user says what its columns and units are."""

from dataclasses import replace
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

from simat_gui.core.formats.hints import IGNORE, UNKNOWN, Hints, UnclearError
from simat_gui.core.formats.tables.concentration_columns import TARGET
from simat_gui.core.formats.tables.level_tables import VALUES
from simat_gui.ui.widgets.controls import choice, label, row
from simat_gui.ui.widgets.dialogs import ok_and_cancel

_WORDS = {
    "rt": "RT",
    "method_rt": "RT of the method",
    "ri": "RI",
    "mz": "m/z",
    "carbons": "carbon number",
    "ions": "ions, quantifier first",
    "amount": "amount (divides)",
    "dilution": "dilution (multiplies)",
    "istd_flag": "is an internal standard",
    "istd_group": "internal standard's group",
    "istd_amount": "internal standard's amount",
    "ratios": "qualifier's ratio, %",
}


def _words(meaning: str) -> str:
    if meaning.startswith(TARGET):
        return f"concentration of {meaning.removeprefix(TARGET)}"
    if meaning.startswith(VALUES):
        return "concentrations"
    return _WORDS.get(meaning, meaning.replace("_", " "))


class MappingDialog(QDialog):
    def __init__(self, parent: QWidget, error: UnclearError, earlier: Hints) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"How to read {Path(error.source).name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._earlier, self._preview = earlier, error.preview
        rows = self._preview.rows
        self.meanings = [QComboBox() for _ in range(max(map(len, rows), default=0))]
        self.header_row = QSpinBox(minimum=0, maximum=len(rows), value=self._preview.header_row)
        self.header_row.setSpecialValueText("none")
        self.unit = choice(
            {"work it out": "", "minutes": "min", "seconds": "s"},
            "The unit of the times",
            lambda: None,
        )
        sheets = self._preview.sheets
        self.sheet = choice(
            dict(zip(sheets, sheets, strict=True)), "Show another sheet", self.accept
        )
        layout = QVBoxLayout(self)
        layout.addWidget(label(f"{Path(error.source).name}, {error.place}: {error.cause}."))
        if rows:
            layout.addWidget(
                label(
                    "The top row says how each column is read. Change any that is wrong; the method"
                    " remembers your answer. A column that stays unclear is named on the reports."
                )
            )
            layout.addWidget(self._table())
            other_sheets = ("Sheet", self.sheet) if len(sheets) > 1 else ()
            layout.addWidget(row("The header is in row", self.header_row, None, *other_sheets))
        times = () if error.kind in ("samples", "levels") else ("Times are in", self.unit)
        layout.addWidget(row(*times, None, ok_and_cancel(self)))
        self.resize(900, 460 if rows else 0)

    def _table(self) -> QTableWidget:
        preview = self._preview
        table = QTableWidget(len(preview.rows) + 1, len(self.meanings))
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.horizontalHeader().hide()
        table.horizontalHeader().setDefaultSectionSize(160)
        table.setVerticalHeaderLabels(["Read as", *map(str, range(1, len(preview.rows) + 1))])
        for column, box in enumerate(self.meanings):
            reading = preview.readings.get(column)
            is_unclear = column in preview.unclear
            box.addItem(
                _words(reading) if reading else "? unclear" if is_unclear else "not used", ""
            )
            if reading or is_unclear:
                box.addItem("not used", IGNORE)
            for meaning in (meaning for meaning in preview.meanings if meaning != reading):
                box.addItem(_words(meaning), meaning)
            table.setCellWidget(0, column, box)
        for line, cells in enumerate(preview.rows, 1):
            for column, text in enumerate(cells):
                table.setItem(line, column, QTableWidgetItem(text))
        for column in preview.unclear[:1]:  # it may lie far to the right
            table.setCurrentCell(min(preview.header_row, len(preview.rows)), column)
        return table

    def hints(self) -> Hints:
        preview, unit = self._preview, self.unit.currentData()
        if not self.meanings:
            return replace(self._earlier, time_unit=unit, ask=False)
        if self.sheet.currentIndex() > 0:
            return Hints(sheet=self.sheet.currentData(), ask=True)
        columns: dict[str, list[str]] = {}
        added = {box.currentData() for box in self.meanings} & {"qualifiers", "ions", "ratios"}
        for column, box in enumerate(self.meanings):
            # A mapping replaces all the columns of its meaning, so those that stay are named too.
            shown = preview.readings.get(column, "")
            confirmed = shown if shown in added or column in preview.guessed else ""
            meaning = box.currentData() or confirmed or self._mapped_earlier(column)
            if meaning := meaning or (UNKNOWN if column in preview.unknown else ""):
                columns.setdefault(meaning, []).append(str(column + 1))
        row_number = self.header_row.value()
        header_row = row_number and row_number + preview.rows_above
        return Hints(columns, header_row, unit, sheet=self.sheet.currentData() or "")

    def _mapped_earlier(self, column: int) -> str:
        return next(
            (m for m, numbers in self._earlier.columns.items() if str(column + 1) in numbers), ""
        )
