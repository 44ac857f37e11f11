"""The Design page: which ions, and when."""

from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from simat_gui.ui.design.library import LibraryPanel
from simat_gui.ui.design.optimiser import OptimiserPanel
from simat_gui.ui.design.proposals import ProposalsPanel
from simat_gui.ui.design.sim_method import MethodPanel
from simat_gui.ui.design.targets import TargetsPanel
from simat_gui.ui.design.trial import TrialPanel
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.widgets.controls import split


class DesignPage(QWidget):
    """`parts` holds its panels by their titles."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.parts: dict[str, Panel] = {
            "Targets": TargetsPanel(commands),
            "Library": LibraryPanel(commands),
            "Fragment optimiser": OptimiserPanel(commands),
            "SIM method": MethodPanel(commands),
            "Trial": TrialPanel(commands),
            "Improve method": ProposalsPanel(commands),
        }
        self._sides = QTabWidget(), QTabWidget()
        for title, part in self.parts.items():
            self._sides[title not in ("Targets", "Library")].addTab(part, title)
        QVBoxLayout(self).addWidget(split(*((side, 1) for side in self._sides), across=True))

    @property
    def settled(self) -> bool:
        return all(part.settled for part in self.parts.values())

    def bring_forward(self, title: str) -> None:
        part = self.parts[title]
        for side in self._sides:
            if side.indexOf(part) >= 0:
                side.setCurrentWidget(part)
        part.setFocus()
