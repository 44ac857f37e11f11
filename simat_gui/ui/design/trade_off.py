"""The one control that trades sensitivity against room to drift."""

from dataclasses import replace

from PySide6.QtCore import QObject, QSignalBlocker, Qt
from PySide6.QtWidgets import QSlider, QWidget

from simat_gui.core.design.method import build_method
from simat_gui.core.design.tolerance import trade_off_sentence
from simat_gui.core.formats.project_file_design import with_present_layout
from simat_gui.core.model.method.sim_method import SimMethod
from simat_gui.core.model.project import Project
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets.controls import quiet

_DWELLS_MS = (10.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0, 70.0, 100.0)


def _with_dwell(project: Project, dwell_ms: float) -> Project:
    project = with_present_layout(project)
    layout = replace(project.settings.method, wanted_dwell_ms=dwell_ms)
    return project.with_method(settings=replace(project.settings, method=layout))


class TradeOff(QObject):
    """While the slider is held, it shows what the table would give. Letting go is one undo step."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._tried: dict[float, str] = {}  # the outcome at each dwell, for the project in view
        self._project, self._method = controller.project, SimMethod()
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, len(_DWELLS_MS) - 1)
        self.slider.setPageStep(1)
        self.slider.setTracking(False)
        self.slider.setFixedWidth(100)
        self.slider.setAccessibleName("Room against sensitivity")
        self.slider.setToolTip(
            "A shorter dwell leaves more room for peaks to drift, in fewer segments. A longer one"
            " gives less noise.\nCommand line: --dwell"
        )
        self.outcome = quiet()
        self.parts: tuple[str | QWidget, ...] = "  Room", self.slider, "Sensitivity  ", self.outcome
        self.slider.sliderMoved.connect(self._preview)
        self.slider.valueChanged.connect(self._store)

    def show_method(self, project: Project, method: SimMethod) -> None:
        if project is not self._project:
            self._tried = {}
        self._project, self._method = project, method
        self.slider.setEnabled(project.method.imported_method is None)
        if self.slider.isSliderDown():
            return
        wanted_ms = project.settings.method.wanted_dwell_ms
        nearest_ms = min(_DWELLS_MS, key=lambda dwell_ms: abs(dwell_ms - wanted_ms))
        with QSignalBlocker(self.slider):
            self.slider.setValue(_DWELLS_MS.index(nearest_ms))
        self.outcome.setText(trade_off_sentence(method))

    def _preview(self, position: int) -> None:
        dwell_ms, project, tried = _DWELLS_MS[position], self._project, self._tried

        def show(sentence: str) -> None:
            tried[dwell_ms] = sentence
            if self.slider.isSliderDown() and self.slider.sliderPosition() == position:
                self.outcome.setText(sentence)

        if position == self.slider.value():  # letting go here changes nothing
            self.outcome.setText(trade_off_sentence(self._method))
        elif dwell_ms in tried:
            show(tried[dwell_ms])
        else:
            self._controller.aside(
                lambda _: trade_off_sentence(build_method(_with_dwell(project, dwell_ms))), show
            )

    def _store(self, position: int) -> None:
        self._controller.apply("Set wanted dwell", lambda p: _with_dwell(p, _DWELLS_MS[position]))
