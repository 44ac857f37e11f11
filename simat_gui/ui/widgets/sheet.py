"""A table whose cells can be pasted into and filled down, as in a spreadsheet."""

import csv
import io
from collections.abc import Callable, Hashable, Sequence
from contextlib import AbstractContextManager
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence

from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action
from simat_gui.ui.widgets.tables import Column, Role, Table

R = TypeVar("R")


def pasted_cells() -> list[list[str]]:
    text = QGuiApplication.clipboard().text()
    try:
        return [
            cells or [""] for cells in csv.reader(io.StringIO(text, newline=""), delimiter="\t")
        ]
    except csv.Error:
        return []


class Sheet(Table[R]):
    def __init__(
        self,
        columns: Sequence[Column[R]],
        key: Callable[[R], Hashable],
        latest: Callable[[], Sequence[R]],
        as_one_step: Callable[[str], AbstractContextManager[object]],
    ) -> None:
        """`latest` gives the rows as they are after each edit, in an order that edits keep."""
        super().__init__(columns, key)
        self._latest, self._as_one_step, self._filling = latest, as_one_step, False
        self.paste = action(
            self, "Paste", "From the current cell on", self._paste, QKeySequence.StandardKey.Paste
        )
        self.fill_down = action(
            self,
            "Fill down",
            "Copy the top selected cell to those below",
            self._fill_down,
            "Ctrl+D",
        )
        for item in (self.paste, self.fill_down):
            item.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            self.addAction(item)

    def edited_with(self, row: R) -> list[R]:
        """The rows that an edit of `row` applies to: all selected rows, if it is one of them."""
        selected = [] if self._filling else self.selected
        return selected if self._key(row) in map(self._key, selected) else [row]

    def _selected_lines(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())

    def _paste(self) -> None:
        block, lines = pasted_cells(), self._selected_lines()
        if len(block) == 1:  # one row goes to every selected row
            self._fill("Paste", lines, block * len(lines))
        elif block and lines:
            self._fill("Paste", range(lines[0], lines[0] + len(block)), block)

    def _fill_down(self) -> None:
        if len(lines := self._selected_lines()) > 1:
            text = self.currentIndex().siblingAtRow(lines[0]).data(Role.EditRole)
            self._fill("Fill down", lines[1:], [[text]] * (len(lines) - 1))

    def _fill(self, label: str, lines: Sequence[int], block: Sequence[Sequence[str]]) -> None:
        """Set a block of cells as one undo step. If any cell is refused, none is changed."""
        first = max(self.currentIndex().column(), 0)
        columns = [
            c for n, c in enumerate(self.columns) if n >= first and not self.isColumnHidden(n)
        ]
        if not lines or lines[-1] >= len(self.rows) or max(map(len, block)) > len(columns):
            dialogs.tell(self, "The copied cells do not fit from the current cell on.")
            return
        places = {self._key(row): place for place, row in enumerate(self._latest())}
        wanted = [places[self._key(self.rows[line])] for line in lines]
        self._filling, where = True, ""
        try:
            with self._as_one_step(label):
                for line, place, cells in zip(lines, wanted, block, strict=True):
                    for column, text in zip(columns, cells, strict=False):
                        where = f"Row {line + 1}, {column.title}"
                        self._set(column, self._latest()[place], text.strip())
        except ValueError as error:
            dialogs.tell(self, f"{where}: {error}. Nothing was changed.")
        finally:
            self._filling = False

    def _set(self, column: Column[R], row: R, text: str) -> None:
        if column.edit is not None:
            column.edit(row, text)
        elif text != column.text(row):
            raise ValueError(f"it cannot be changed to '{text[:40]}'")
