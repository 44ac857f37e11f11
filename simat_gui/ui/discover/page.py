"""The Discover page: what else is in the sample."""

from simat_gui.ui.discover.classes import ClassesPanel
from simat_gui.ui.discover.commands import DiscoverCommands
from simat_gui.ui.discover.evidence import EvidencePanel
from simat_gui.ui.discover.hits import HitsPanel
from simat_gui.ui.discover.peaks import ProfileGridPanel, ProfilePeakPanel
from simat_gui.ui.discover.retention import DeviationPanel
from simat_gui.ui.shell.page import Page, Views
from simat_gui.ui.widgets.controls import split


class DiscoverPage(Page):
    def __init__(self, discover: DiscoverCommands) -> None:
        super().__init__(discover.shared)
        lists = Views(
            self,
            {
                "Hits": ("Hits", lambda: HitsPanel(discover)),
                "Profile grid": ("In every run", lambda: ProfileGridPanel(discover)),
            },
        )
        evidence = Views(
            self,
            {
                "Spectrum": ("Spectrum", lambda: EvidencePanel(discover)),
                "Traces": ("Traces", lambda: ProfilePeakPanel(discover)),
                "Deviation": ("Retention", lambda: DeviationPanel(discover)),
                "Classes": ("Classes", lambda: ClassesPanel(discover)),
            },
        )
        self.body.addWidget(split((lists, 1), (evidence, 1), across=True))
