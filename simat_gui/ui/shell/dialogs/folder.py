"""What a folder holds, to tick what the batch starts from."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from simat_gui.core.steps.inputs.file_kinds import Kind
from simat_gui.core.steps.inputs.folders import Offer
from simat_gui.core.support.messages import counted
from simat_gui.ui.widgets.controls import label
from simat_gui.ui.widgets.dialogs import ok_and_cancel

_WORDS: dict[Kind, str] = {
    "stored_method": "a saved method",
    "library": "a spectral library",
    "ri_table": "an RI table",
    "markers": "RI markers",
    "targets": "a target list",
    "method": "the acquisition method",
    "levels": "a table of levels",
    "samples": "a sample sheet",
}
_HINT = (
    "Tick what to load. Without a target list, the targets are proposed from the runs and named"
    " from the acquisition method. Without a sample sheet, one is proposed from the runs' names."
)


class FolderDialog(QDialog):
    def __init__(self, parent: QWidget, folder: Path, offers: Sequence[Offer]) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Open {folder.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setHeaderLabels(["Name", "What it is"])
        self._items = []
        for offer in offers:
            what = _WORDS.get(offer.kind) or counted(len(offer.paths), "run")
            item = QTreeWidgetItem(self.list, [offer.name, what])
            item.setCheckState(
                0, Qt.CheckState.Checked if offer.ticked else Qt.CheckState.Unchecked
            )
            item.setSizeHint(0, QSize(0, self.fontMetrics().height() + 10))
            self._items.append((item, offer))
        self.list.setColumnWidth(0, 320)
        buttons = ok_and_cancel(self)
        load = buttons.button(QDialogButtonBox.StandardButton.Ok)
        load.setText("Load")
        self.list.itemChanged.connect(lambda: load.setEnabled(bool(self.ticked)))
        load.setEnabled(bool(self.ticked))
        layout = QVBoxLayout(self)
        for widget in (label(_HINT), self.list, buttons):
            layout.addWidget(widget)
        self.resize(620, 380)

    @property
    def ticked(self) -> list[Offer]:
        return [offer for item, offer in self._items if item.checkState(0) == Qt.CheckState.Checked]
