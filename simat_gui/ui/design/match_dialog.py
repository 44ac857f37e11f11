"""A pick list of library records, for targets whose names fit none or several."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from simat_gui.core.design.matching import described
from simat_gui.core.model.library.compound import Compound
from simat_gui.ui.widgets.controls import label
from simat_gui.ui.widgets.dialogs import ok_and_cancel


class MatchDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        nearest: Mapping[str, Sequence[Compound]],
        in_use: Mapping[str, Compound] | None = None,
    ) -> None:
        """`in_use` has the present records, when the choice is between a name's derivatives."""
        super().__init__(parent)
        self.setWindowTitle("Choose derivatives" if in_use else "Match targets to the library")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._nearest = nearest
        self.boxes = {name: QComboBox() for name in nearest}
        sheet = QWidget()
        form = QFormLayout(sheet)
        for name, box in self.boxes.items():
            # Nothing is chosen in advance: the nearest name is often another compound.
            box.addItem(f"Keep {described(in_use[name])}" if in_use else "Leave unmatched")
            box.addItems([described(record) for record in nearest[name]])
            form.addRow(label(name[:50], wrap=False), box)
        area = QScrollArea(widgetResizable=True)
        area.setWidget(sheet)
        buttons = ok_and_cancel(self)
        layout = QVBoxLayout(self)
        fit = "fit several records" if in_use else "are not in the library"
        for widget in (
            label(f"These names {fit}. Pick the record that each one means."),
            area,
            buttons,
        ):
            layout.addWidget(widget)
        self.resize(640, 380)

    def matches(self) -> dict[str, Compound]:
        return {
            name: self._nearest[name][box.currentIndex() - 1]
            for name, box in self.boxes.items()
            if box.currentIndex()
        }
