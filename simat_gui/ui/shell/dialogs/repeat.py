"""Say which earlier run a run is a further injection of."""

import re

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QWidget,
)

from simat_gui.core.model.project import Project
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import label, tick

_WIDTH = 480


class RepeatDialog(QDialog):
    def __init__(self, parent: QWidget, project: Project, run: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("A further injection")
        sample, others = project.samples[run], [name for name in project.samples if name != run]
        self.earlier = QComboBox()
        self.earlier.addItems(others)
        self.earlier.setPlaceholderText("Choose its first injection")
        # Only a name such as s2_diluted tells which. A likeness would pair water_4 with water_1.
        named_after = (name for name in others if re.match(rf"{re.escape(name)}\D", run))
        proposed = sample.repeat_of or max(named_after, key=len, default="")
        self.earlier.setCurrentIndex(self.earlier.findText(proposed))
        buttons = dialogs.ok_and_cancel(self)
        self.dilution = QDoubleSpinBox(minimum=0.0001, maximum=1e9, decimals=4)
        self.dilution.setToolTip("Its whole dilution, not only the further one")

        def propose_dilution(earlier: str) -> None:
            stated = sample.dilution != 1 or sample.repeat_of or not earlier
            self.dilution.setValue(sample.dilution if stated else project.samples[earlier].dilution)
            buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(bool(earlier))

        self.earlier.currentTextChanged.connect(propose_dilution)
        propose_dilution(self.earlier.currentText())
        self.prepared_again = tick(
            "It was prepared again",
            "It is a new extract, so the blank and the LCS of its own place in the sequence judge it",
            checked=sample.prepared_again,
        )
        form = QFormLayout(self)
        form.addRow(
            label(
                f"This marks {run} as the new injection of an earlier run, whose description it takes"
                " over. If you have yet to add the new injection, do that first. Each target of a sample"
                " is reported from its least diluted injection that passes."
            )
        )
        form.addRow("It repeats", self.earlier)
        form.addRow("Its whole dilution", self.dilution)
        form.addRow("", self.prepared_again)
        form.addRow(buttons)
        self.resize(_WIDTH, form.totalHeightForWidth(_WIDTH))
