"""Change a target's quantifier, time or window from its peak."""

from dataclasses import replace

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDoubleSpinBox,
    QFormLayout,
    QWidget,
)

from simat_gui.core.design.choice import promote
from simat_gui.core.formats.numbers import MAX_RT_MIN
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Peak
from simat_gui.ui.widgets.controls import action, choice, label, row
from simat_gui.ui.widgets.dialogs import ok_and_cancel

_FITTED = {"As in the settings": None, "Allowed": True, "Forbidden": False}


class TargetDialog(QDialog):
    def __init__(self, parent: QWidget, target: Target, peak: Peak, project: Project) -> None:
        super().__init__(parent)
        self.setWindowTitle("Change the target")
        self._target = target
        self.quantifier = QComboBox()
        self.quantifier.addItems([mz_text(mz) for mz in target.mz])
        self.time = QDoubleSpinBox(
            decimals=3, minimum=0.001, maximum=MAX_RT_MIN, singleStep=0.01, suffix=" min"
        )
        self.time.setValue(target.rt_min or peak.expected_rt_min)
        self.reach = QDoubleSpinBox(
            decimals=1, minimum=1, maximum=300, prefix="\u00b1 ", suffix=" s"
        )
        self.reach.setValue(target.window_s or project.settings.peaks.window_s)
        self._start = self.time.value(), self.reach.value()
        self.use_peak = action(
            self,
            "Use this peak's",
            "Take the time of the peak on screen",
            lambda: self.time.setValue(peak.rt_min or 0),
        )
        self.use_peak.setEnabled(peak.rt_min is not None)
        self.fitted = choice(
            _FITTED, "A fit is used only where overlap or noise spoils the trace", lambda: None
        )
        self.fitted.setCurrentIndex(list(_FITTED.values()).index(target.fitted_areas))
        reference = project.method.reference(target.name)
        buttons = ok_and_cancel(self)
        form = QFormLayout(self)
        form.addRow(
            label(
                f"{target.name} will be found again in every run. Manual edits keep their bounds."
            )
        )
        form.addRow("Quantifier", self.quantifier)
        form.addRow("RT", row(self.time, self.use_peak))
        form.addRow("Window", self.reach)
        form.addRow("Fitted areas", self.fitted)
        form.addRow("Reference", label(reference.summary if reference else "Not learned yet."))
        form.addRow(buttons)

    def changed_target(self) -> Target:
        target = replace(self._target, fitted_areas=self.fitted.currentData())
        if self.quantifier.currentIndex() > 0:
            target = promote(target, target.masses[self.quantifier.currentIndex()])
        if self.time.value() != self._start[0]:
            target = replace(target, rt_min=self.time.value())
        if self.reach.value() != self._start[1]:
            target = replace(target, window_s=self.reach.value())
        return target
