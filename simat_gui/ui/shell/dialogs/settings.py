"""All the settings, with a tab for each group."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from simat_gui.core.formats.instrument_profiles import read_instrument, write_instrument
from simat_gui.core.model.method.settings import Settings
from simat_gui.resource_files import resource
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.dialogs.settings_form import SettingsForm, with_group
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, label, row

GROUPS = {
    "ions": "Ions",
    "method": "Segments",
    "instrument": "Instrument",
    "peaks": "Peaks",
    "quantitation": "Concentrations",
    "tracing": "Tracer",
    "profile": "Profiling",
}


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
