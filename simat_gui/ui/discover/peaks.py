"""The review panels, on a profile."""

from simat_gui.ui.discover.commands import DiscoverCommands
from simat_gui.ui.review.peak import PeakPanel
from simat_gui.ui.review.results import ResultsGridPanel
from simat_gui.ui.review.results_model import CONCENTRATION
from simat_gui.ui.shell.panel import Advice


class ProfileGridPanel(ResultsGridPanel):
    def __init__(self, discover: DiscoverCommands) -> None:
        super().__init__(discover.shared)
        self._discover = discover
        self.shown.removeItem(self.shown.findText(CONCENTRATION))

    def advice(self) -> Advice | None:
        if self.controller.project.results is not None:
            return None
        return self._discover.advice() or (
            "Nothing was found in these runs.",
            [self._discover.settings],
        )


class ProfilePeakPanel(PeakPanel):
    def __init__(self, discover: DiscoverCommands) -> None:
        super().__init__(discover.shared)
        # The table of hits and the spectrum say the rest, and the traces need the room.
        self.leave_out_details()
        for item in (self.commands.method.use_time, self.commands.method.make_reference):
            self.plot.removeAction(item)

    def advice(self) -> Advice | None:
        if self.controller.peak is not None:
            return None
        return "Choose a hit that is present in the runs.", []
