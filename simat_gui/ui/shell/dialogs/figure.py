"""Choose which figures to export."""

from collections.abc import Collection, Sequence

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QListWidget,
    QVBoxLayout,
    QWidget,
)

from simat_gui.core.model.results.peak import Cell
from simat_gui.core.model.results.peak_table import Results
from simat_gui.ui.widgets.controls import label, row, split
from simat_gui.ui.widgets.dialogs import ok_and_cancel


def _chooser(names: Sequence[str], chosen: Collection[str]) -> QListWidget:
    made = QListWidget()
    made.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
    made.addItems(names)
    for line, name in enumerate(names):
        made.item(line).setSelected(name in chosen)
    return made


class FigureDialog(QDialog):
    def __init__(self, parent: QWidget, results: Results, cells: Sequence[Cell]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export figures")
        self.runs = _chooser(results.runs, {run for run, _ in cells})
        self.targets = _chooser(results.targets, {target for _, target in cells})
        self.kind = QComboBox()
        self.kind.addItem("PNG, a file a figure", "png")
        self.kind.addItem("PDF, a page a figure", "pdf")
        buttons = ok_and_cancel(self)
        ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.runs.itemSelectionChanged.connect(
            lambda: ok.setEnabled(bool(self.runs.selectedItems()))
        )
        layout = QVBoxLayout(self)
        layout.addWidget(label("Each chosen run gives its TIC, and the EIC of each chosen target."))
        layout.addWidget(split((self.runs, 1), (self.targets, 1), across=True))
        layout.addWidget(row(self.kind, None, buttons))

    def wanted(self) -> tuple[list[str], list[str], str]:
        runs, targets = (
            [item.text() for item in sorted(box.selectedItems(), key=box.row)]
            for box in (self.runs, self.targets)
        )
        return runs, targets, self.kind.currentData()
