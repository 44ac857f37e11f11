"""The method's levels: what each standard or QC holds of each target."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDialog, QLineEdit, QVBoxLayout, QWidget

from simat_gui.core.formats.numbers import parse_concentration
from simat_gui.core.formats.tables.level_tables import ALL_TARGETS
from simat_gui.core.formats.units import normal_unit
from simat_gui.core.model.runs.sample import Level
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets.controls import action, label, row
from simat_gui.ui.widgets.sheet import Sheet
from simat_gui.ui.widgets.tables import Column

_HINT = (
    "A standard or QC then needs only its level's name on the Samples page."
    " A target's empty cell takes the value of the first row, and 0 says that the level lacks it."
)


def _with_unit(level: Level, target: str, unit: str) -> Level:
    units = (dict(level.units) | {target: unit}).items()
    return replace(level, units=tuple((t, one) for t, one in units if one not in ("", level.unit)))


class LevelsDialog(QDialog):
    def __init__(self, parent: QWidget, controller: Controller, load: QAction) -> None:
        super().__init__(parent)
        self.setWindowTitle("Levels")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._controller = controller
        self.names = QLineEdit(placeholderText="The levels' names, parted by commas")
        self.unit = QLineEdit(placeholderText="Unit")
        self.unit.setMaximumWidth(90)
        self.table: Sheet[str] = Sheet([], str, self._rows, controller.as_one_step)
        self._layout = QVBoxLayout(self)
        for widget in (label(_HINT), row("Levels", self.names, self.unit), self.table):
            self._layout.addWidget(widget)
        self._layout.addWidget(row(load, None, action(self, "Close", "Close this", self.close)))
        for field in (self.names, self.unit):
            field.editingFinished.connect(self._rename)
        controller.changed.connect(self._refresh)
        self._shown: object = None
        self._refresh()
        self.resize(760, 480)

    @property
    def _levels(self) -> dict[str, Level]:
        return {level.name: level for level in self._controller.project.method.levels}

    def _rows(self) -> list[str]:
        return [ALL_TARGETS, *(target.name for target in self._controller.project.targets)]

    def _value(self, name: str, target: str) -> float | None:
        level = self._levels.get(name, Level(name))
        return level.concentration if target == ALL_TARGETS else dict(level.by_target).get(target)

    def _unit(self, target: str) -> str:
        """The unit of the numbers in this row."""
        levels = self._levels.values()
        own = (unit for level in levels for name, unit in level.units if name == target)
        return next(own, next((level.unit for level in levels), ""))

    def _set_unit(self, target: str, text: str) -> None:
        unit, levels = normal_unit(text), self._levels.values()
        if target == ALL_TARGETS:
            self._store(tuple(replace(level, unit=unit) for level in levels))
        else:
            self._store(tuple(_with_unit(level, target, unit) for level in levels))

    def _refresh(self) -> None:
        if (method := self._controller.project.method) is self._shown:
            return
        self._shown = method
        if ["Target", *self._levels, "Unit"] != [column.title for column in self.table.columns]:
            columns = [
                Column(name, partial(self._value, name), 7, edit=partial(self._set, name))
                for name in self._levels
            ]
            columns.append(Column("Unit", self._unit, 7, edit=self._set_unit))
            old, first = self.table, Column[str]("Target", str, 20, grows=True)
            self.table = Sheet([first, *columns], str, self._rows, self._controller.as_one_step)
            self._layout.replaceWidget(old, self.table)
            old.hide()
            old.deleteLater()
        self.names.setText(", ".join(self._levels))
        self.unit.setText(next((level.unit for level in method.levels), self.unit.text()))
        self.table.set_rows(self._rows())

    def _store(self, levels: tuple[Level, ...]) -> None:
        if levels != self._controller.project.method.levels:
            self._controller.apply("Edit the levels", lambda p: p.with_method(levels=levels))

    def _rename(self) -> None:
        typed = filter(None, map(str.strip, self.names.text().split(",")))
        names, unit = {name.casefold(): name for name in typed}.values(), self.unit.text().strip()
        self._store(tuple(replace(self._levels.get(n, Level(n)), unit=unit) for n in names))

    def _set(self, name: str, target: str, text: str) -> None:
        level, value = self._levels[name], parse_concentration(text)
        if target == ALL_TARGETS:
            level = replace(level, concentration=value)
        else:
            values = (dict(level.by_target) | {target: value}).items()
            level = replace(level, by_target=tuple((t, x) for t, x in values if x is not None))
            level = _with_unit(level, target, self._unit(target))
        self._store(tuple((self._levels | {name: level}).values()))
