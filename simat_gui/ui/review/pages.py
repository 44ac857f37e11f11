"""The four pages of Review."""

from PySide6.QtGui import QResizeEvent

from simat_gui.ui.review.calibration import CalibrationPanel
from simat_gui.ui.review.checks import ChecksPanel, VerdictPanel
from simat_gui.ui.review.compounds import CompoundsPanel
from simat_gui.ui.review.gallery import GalleryPanel
from simat_gui.ui.review.groups import GroupsPanel
from simat_gui.ui.review.label import LabelPanel
from simat_gui.ui.review.peak import PeakPanel
from simat_gui.ui.review.results import ResultsGridPanel
from simat_gui.ui.review.retention import RetentionPanel
from simat_gui.ui.review.runs import RunsPanel
from simat_gui.ui.review.sequence import SequencePanel
from simat_gui.ui.review.tic import TicPanel
from simat_gui.ui.review.trends import TrendsPanel
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.page import Page, Views
from simat_gui.ui.shell.panel import Advice, ResultsPanel
from simat_gui.ui.widgets.controls import beside, split

_LIST_WIDTH = 280
_SHEET_SHARE, _WIDEST_SHEET = 0.56, 900
_WITHOUT_A_CURVE, _UNLIMITED = 110, 1 << 20  # pixels of height


class SamplesPage(Page):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        runs, tic, drift = RunsPanel(commands), TicPanel(commands), RetentionPanel(commands)
        self.parts.update(Runs=runs, TIC=tic, Retention=drift)
        self._halves = split((runs, 1), (split((tic, 1), (drift, 1)), 1), across=True)
        self.body.addWidget(self._halves)

    def advice(self) -> Advice | None:
        if self.controller.project.runs:
            return None
        read, watch = self.commands.inputs, self.commands.batch.watch.toggle
        text = "Add the runs that came back from the instrument, or drop them here."
        return text, [read.add_runs, read.add_run_folder, watch]

    def refresh(self) -> None:
        self.parts["Retention"].setVisible(self.controller.project.results is not None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        sheet = min(int(_SHEET_SHARE * self.width()), _WIDEST_SHEET)
        self._halves.setSizes([sheet, self.width() - sheet])


class PeaksPage(Page, ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        compounds = CompoundsPanel(commands, with_findings=True)
        peak, gallery = PeakPanel(commands), GalleryPanel(commands)
        self.parts.update(Compounds=compounds, Peak=peak, Gallery=gallery)
        self.body.addWidget(beside(compounds, _LIST_WIDTH, split((peak, 58), (gallery, 42))))
        self.addActions(commands.review.all)
        self.setFocusProxy(peak)


class ChecksPage(Page, ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self._verdict, curve = VerdictPanel(commands), CalibrationPanel(commands)
        compounds = CompoundsPanel(commands)
        self.parts.update({"Calibration": curve, "Calibrated compounds": compounds})
        checks = Views(
            self,
            {
                "Verdict": ("What failed", lambda: self._verdict),
                "Checks": ("All checks", lambda: ChecksPanel(commands)),
                "Sequence": ("Over the sequence", lambda: SequencePanel(commands)),
            },
        )
        checks.add_tools(self._verdict.signature, commands.batch.rules, commands.verdict.sign)
        self.body.addWidget(beside(compounds, _LIST_WIDTH, split((checks, 1), (curve, 1))))

    def refresh(self) -> None:
        """Without any curve, give the checks the whole height."""
        if quantities := self.controller.quantities():
            has_curves = any(calibration.points for calibration in quantities.all_calibrations)
            self.parts["Calibration"].setMaximumHeight(
                _UNLIMITED if has_curves else _WITHOUT_A_CURVE
            )

    def bring_forward(self, title: str) -> None:
        super().bring_forward(title)
        if title == "Verdict":
            self._verdict.show_first_cause()


class ResultsPage(Page, ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self._compounds = self.parts["Studied compounds"] = CompoundsPanel(commands)
        self._views = Views(
            self,
            {
                "Grid": ("Grid", lambda: ResultsGridPanel(commands)),
                "Groups": ("Groups", lambda: GroupsPanel(commands)),
                "Label": ("Labelling", lambda: LabelPanel(commands)),
                "Trends": ("Trends", lambda: TrendsPanel(commands)),
            },
        )
        self._views.put_beside(self._compounds, _LIST_WIDTH)
        self._compounds.hide()
        self._views.tabs.currentChanged.connect(self.refresh)
        self.body.addWidget(self._views)
        self.setFocusProxy(self.parts["Grid"])
        self._is_chosen = False

    def bring_forward(self, title: str) -> None:
        self._is_chosen = True
        super().bring_forward(title)

    def refresh(self) -> None:
        project, tabs = self.controller.project, self._views.tabs
        is_traced = any(target.labelled_atoms for target in project.targets)
        if self.differs("traced", is_traced):
            tabs.offer("Label", is_traced)
            if is_traced and not self._is_chosen:
                tabs.choose("Label")
        self._compounds.setVisible(tabs.chosen in ("Label", "Trends"))
