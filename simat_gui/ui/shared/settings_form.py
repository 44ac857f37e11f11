"""Forms for settings, made from the settings' own descriptions. Each change is an undo step."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from simat_gui.core.formats.instrument_profiles import read_instrument, write_instrument
from simat_gui.core.model.messages import InputError
from simat_gui.core.model.project import Project
from simat_gui.core.model.settings import About, Settings, described, parse_masses
from simat_gui.resource_files import resource
from simat_gui.ui import dialogs
from simat_gui.ui.controller import Controller
from simat_gui.ui.shared.panel import action, label, row
from simat_gui.ui.shared.tables import tooltip

GROUPS = {
    "ions": "Ions",
    "method": "Segments",
    "instrument": "Instrument",
    "peaks": "Peaks",
    "quantitation": "Concentrations",
    "profile": "Profiling",
}


def with_group(project: Project, group: str, value: Any) -> Project:
    if getattr(project.settings, group) == value:
        return project
    return replace(project, settings=replace(project.settings, **{group: value}))


class _Number(QDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        return self.locale().toString(value, "g", 7).replace(self.locale().groupSeparator(), "")


class SettingsForm(QWidget):
    """All of a group's settings as a form, or the named ones in a row."""

    def __init__(self, controller: Controller, group: str, names: Sequence[str] = ()) -> None:
        super().__init__()
        self._controller, self._group = controller, group
        self._defaults = getattr(Settings(), group)
        self.fields: dict[str, QWidget] = {}
        layout = QHBoxLayout(self) if names else QFormLayout(self)
        for name, about in described(self._defaults):
            if names and name not in names:
                continue
            field = self.fields[name] = self._field(name, about)
            field.setToolTip(tooltip(f"{about.help}\nCommand line: {about.flag}"))
            caption = "" if isinstance(field, QCheckBox) else about.label
            if isinstance(layout, QFormLayout):
                layout.addRow(caption, field)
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
            line = QLineEdit()
            line.editingFinished.connect(lambda: self._store(name, about, line.text()))
            return line
        number = _Number(decimals=0 if isinstance(default, int) else 3)
        number.setKeyboardTracking(False)
        number.setRange(about.low, about.high)
        number.setSingleStep(
            1 if default >= 2 or isinstance(default, int) else 0.01 if default < 0.2 else 0.1
        )
        number.setSuffix(f" {about.unit}".rstrip())
        number.setMinimumWidth(
            number.fontMetrics().horizontalAdvance("0" * 4 + number.suffix()) + 26
        )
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
            return  # or a finishing job would wipe out what is being typed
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


class SettingsDialog(QDialog):
    """Not modal: the panels behind it follow each change."""

    def __init__(self, parent: QWidget, controller: Controller) -> None:
        super().__init__(parent)
        self.setWindowTitle("Settings")
        self._controller = controller
        self.tabs = QTabWidget(usesScrollButtons=False)
        self.forms = {group: SettingsForm(controller, group) for group in GROUPS}
        for group, form in self.forms.items():
            self.tabs.addTab(form, GROUPS[group])
        self.load_profile = action(
            self, "Load profile\u2026", "Read an instrument profile", self._load_profile
        )
        self.save_profile = action(
            self, "Save profile\u2026", "Keep these limits as a file", self._save_profile
        )
        instrument = self.forms["instrument"].layout()
        assert isinstance(instrument, QFormLayout)
        instrument.insertRow(
            0, label("Check these limits against your instrument: they are typical values.")
        )
        instrument.addRow(row(self.load_profile, self.save_profile, None))
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Close | kinds.RestoreDefaults)
        buttons.rejected.connect(self.close)
        buttons.button(kinds.RestoreDefaults).clicked.connect(self._restore)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tabs)
        layout.addWidget(buttons)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):  # Enter only ends a field
            super().keyPressEvent(event)

    def show_group(self, group: str) -> None:
        self.tabs.setCurrentWidget(self.forms[group])
        self.show()
        self.raise_()

    def _restore(self) -> None:
        group = list(GROUPS)[self.tabs.currentIndex()]
        self._controller.apply(
            "Restore default settings", lambda p: with_group(p, group, getattr(Settings(), group))
        )

    def _load_profile(self) -> None:
        if path := dialogs.open_file(
            self, "Instrument profile", "Profiles (*.toml)", resource("instruments")
        ):
            self._controller.step(
                "Load instrument profile",
                lambda p, r: with_group(p, "instrument", read_instrument(path, r.notes)),
            )

    def _save_profile(self) -> None:
        if path := dialogs.save_file(
            self, "Instrument profile", "instrument.toml", "Profiles (*.toml)"
        ):
            instrument = replace(self._controller.project.settings.instrument, name=path.stem)
            self._controller.job(
                "Save instrument profile", lambda _: write_instrument(path, instrument)
            )
