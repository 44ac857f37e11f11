"""Forms for settings, made from the settings' own descriptions. Each change is an undo step."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QWidget,
)

from simat_gui.core.model.method.settings import About, Settings, described, parse_masses
from simat_gui.core.model.project import Project
from simat_gui.core.support.messages import InputError
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets.controls import row
from simat_gui.ui.widgets.tables import tooltip


def with_group(project: Project, group: str, value: Any) -> Project:
    if getattr(project.settings, group) == value:
        return project
    if group == "method":  # a change is a new design, even for a table of an earlier format
        value = replace(value, as_before_format_3=False)
    return project.with_method(settings=replace(project.settings, **{group: value}))


def _explained(about: About, default: Any) -> str:
    if isinstance(default, bool):
        usual = "on" if default else "off"
    elif isinstance(default, str):
        usual = default.replace("_", " ")
    else:
        numbers = default if isinstance(default, tuple) else (default,)
        usual = f"{' '.join(f'{n:g}' for n in numbers)} (from {about.limits})"
    return f"{about.help}\nDefault: {usual}\nCommand line: {about.flag}"


class _Number(QDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        return self.locale().toString(value, "g", 7).replace(self.locale().groupSeparator(), "")


class SettingsForm(QWidget):
    """All of a group's settings as a form, or the named ones in a row."""

    def __init__(self, controller: Controller, group: str, names: Sequence[str] = ()) -> None:
        super().__init__()
        self._controller, self._group = controller, group
        self._defaults = getattr(Settings(), group)
        self._in_row = bool(names)
        self.fields: dict[str, QWidget] = {}
        layout = QHBoxLayout(self) if names else QFormLayout(self)
        for name, about in described(self._defaults):
            if names and name not in names:
                continue
            field = self.fields[name] = self._field(name, about)
            field.setToolTip(tooltip(_explained(about, getattr(self._defaults, name))))
            caption = "" if isinstance(field, QCheckBox) else about.label
            if isinstance(layout, QFormLayout):
                layout.addRow(caption, field)
                if words := layout.labelForField(field):
                    words.setToolTip(field.toolTip())
            else:
                layout.setContentsMargins(0, 0, 0, 0)
                layout.addWidget(row(caption, field))
        controller.changed.connect(self._load)
        self._load()

    def _field(self, name: str, about: About) -> QWidget:
        default = getattr(self._defaults, name)
        if isinstance(default, bool):
            check = QCheckBox(about.label)
            check.toggled.connect(lambda on: self._store(name, about, on))
            return check
        if about.choices:
            box = QComboBox()
            for value in about.choices:
                box.addItem(value.replace("_", " "), value)
            box.currentIndexChanged.connect(lambda: self._store(name, about, box.currentData()))
            return box
        if isinstance(default, tuple):
            line = QLineEdit(placeholderText=f"{about.unit} values, parted by spaces")
            line.editingFinished.connect(lambda: self._store(name, about, line.text()))
            return line
        number = _Number(decimals=0 if isinstance(default, int) else 3)
        number.setKeyboardTracking(False)
        number.setRange(about.low, about.high)
        number.setSingleStep(
            1 if default >= 2 or isinstance(default, int) else 0.01 if default < 0.2 else 0.1
        )
        # In a row, where room is short, the caption says what is counted.
        number.setSuffix("" if self._in_row and len(about.unit) > 3 else f" {about.unit}")
        number.setMinimumWidth(
            number.fontMetrics().horizontalAdvance("0" * 4 + number.suffix()) + 26
        )
        if name == "margin_min":
            number.setSpecialValueText("automatic")
            number.setMinimumWidth(0)  # so that the layout gives it the width of its text
            number.setSingleStep(0.05)
        number.valueChanged.connect(lambda value: self._store(name, about, type(default)(value)))
        return number

    def _store(self, name: str, about: About, value: Any) -> None:
        def edit(project: Project) -> Project:
            try:
                parsed = (
                    parse_masses(value)
                    if isinstance(getattr(self._defaults, name), tuple)
                    else value
                )
            except ValueError as error:
                raise InputError(about.label, "give whole m/z values, parted by spaces") from error
            return with_group(
                project,
                self._group,
                replace(getattr(project.settings, self._group), **{name: parsed}),
            )

        if not self._controller.apply(f"Set {about.label.lower()}", edit):
            self._load(force=True)

    def _load(self, force: bool = False) -> None:
        group = getattr(self._controller.project.settings, self._group)
        if group is getattr(self, "_loaded", None) and not force:
            return  # reloading would wipe out what is being typed
        self._loaded = group
        for name, field in self.fields.items():
            value = getattr(group, name)
            with QSignalBlocker(field):
                if isinstance(field, QCheckBox):
                    field.setChecked(value)
                elif isinstance(field, QComboBox):
                    field.setCurrentIndex(field.findData(value))
                elif isinstance(field, QLineEdit):
                    field.setText(" ".join(map(str, value)))
                elif isinstance(field, QDoubleSpinBox):
                    field.setValue(value)
