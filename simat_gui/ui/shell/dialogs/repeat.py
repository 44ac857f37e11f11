"""Say which earlier run a run is a further injection of."""

from PySide6.QtWidgets import QComboBox, QDialog, QDoubleSpinBox, QFormLayout, QWidget
from rapidfuzz import fuzz

from simat_gui.core.model.project import Project
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import label, tick


class RepeatDialog(QDialog):
    def __init__(self, parent: QWidget, project: Project, run: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("A further injection")
        sample, others = project.samples[run], [name for name in project.samples if name != run]
        self.earlier = QComboBox()
        self.earlier.addItems(others)
        # A repeat is most often named after its first injection.
        alike = max(others, key=lambda name: (run.startswith(name), fuzz.ratio(name, run)))
        self.earlier.setCurrentText(sample.repeat_of or alike)
        self.dilution = QDoubleSpinBox(minimum=0.0001, maximum=1e9, decimals=4)
        self.dilution.setToolTip("Its whole dilution, not only the further one")

        def propose_dilution(earlier: str) -> None:
            stated = sample.dilution != 1 or sample.repeat_of
            self.dilution.setValue(sample.dilution if stated else project.samples[earlier].dilution)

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
                f"{run} takes over the description of the run that it repeats. Each target of a sample"
                " is reported from its least diluted injection that passes."
            )
        )
        form.addRow("It repeats", self.earlier)
        form.addRow("Its whole dilution", self.dilution)
        form.addRow("", self.prepared_again)
        form.addRow(dialogs.ok_and_cancel(self))
        self.resize(440, 0)
