"""The Discover page: what else is in the sample."""

from simat_gui.ui.discover.classes import ClassesPanel
from simat_gui.ui.discover.commands import DiscoverCommands
from simat_gui.ui.discover.evidence import EvidencePanel
from simat_gui.ui.discover.hits import HitsPanel
from simat_gui.ui.discover.peaks import ProfileGridPanel, ProfilePeakPanel
from simat_gui.ui.discover.retention import DeviationPanel
from simat_gui.ui.discover.tic import ProfileTicPanel
from simat_gui.ui.shell.page import Page, Views
from simat_gui.ui.widgets.controls import split


class DiscoverPage(Page):
    def __init__(self, discover: DiscoverCommands) -> None:
        super().__init__(discover.shared)
        tic, traces = ProfileTicPanel(discover), ProfilePeakPanel(discover)
        self.parts.update({"Profile TIC": tic, "Traces": traces})
        lists = Views(
            self,
            {
                "Hits": ("Hits and unknowns", lambda: HitsPanel(discover)),
                "Profile grid": ("In every run", lambda: ProfileGridPanel(discover)),
            },
        )
        lists.add_tools(discover.settings)
        self._evidence = Views(
            self,
            {
                "Spectrum": ("Spectrum and traces", lambda: EvidencePanel(discover, traces)),
                "Deviation": ("Retention", lambda: DeviationPanel(discover)),
                "Classes": ("Classes", lambda: ClassesPanel(discover)),
            },
        )
        left = split((lists, 7), (tic, 3))
        self.body.addWidget(split((left, 1), (self._evidence, 1), across=True))

    def bring_forward(self, title: str) -> None:
        if title == "Traces":
            self._evidence.tabs.choose("Spectrum")
        super().bring_forward(title)

    def refresh(self) -> None:
        self.parts["Profile TIC"].setVisible(self.controller.project.profile is not None)
