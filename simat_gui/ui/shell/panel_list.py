"""Which panels there are, and where. Each is built when first needed, so the window starts fast."""

from importlib import import_module

from PySide6.QtCore import QTimer

from simat_gui.ui.discover.commands import DiscoverCommands
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.shell.workspace import Workspace
from simat_gui.ui.widgets.looks import load_signs

# For each workspace, the panels on the left and on the right: title, and class under simat_gui.ui.
_LAYOUT = {
    "Design": (
        {"Targets": "design.targets.TargetsPanel", "Library": "design.library.LibraryPanel"},
        {
            "Fragment optimiser": "design.optimiser.OptimiserPanel",
            "SIM method": "design.sim_method.MethodPanel",
            "Trial": "design.trial.TrialPanel",
        },
    ),
    "Review": (
        {
            "Compounds": "review.compounds.CompoundsPanel",
            "Results": "review.results.ResultsGridPanel",
            "Queue": "review.queue.QueuePanel",
            "Runs": "review.runs.RunsPanel",
            "Retention": "review.retention.RetentionPanel",
            "Quality": "review.quality.QualityPanel",
            "Improve method": "design.proposals.ProposalsPanel",
        },
        {
            "Peak": "review.peak.PeakPanel",
            "Gallery": "review.gallery.GalleryPanel",
            "TIC": "review.tic.TicPanel",
            "Calibration": "review.calibration.CalibrationPanel",
            "Scores": "review.scores.ScoresPanel",
            "Trends": "review.trends.TrendsPanel",
            "Groups": "review.groups.GroupsPanel",
            "Label": "review.label.LabelPanel",
        },
    ),
    "Discover": (
        {"Hits": "discover.hits.HitsPanel", "Profile grid": "discover.peaks.ProfileGridPanel"},
        {
            "Spectrum": "discover.evidence.EvidencePanel",
            "Traces": "discover.peaks.ProfilePeakPanel",
            "Classes": "discover.classes.ClassesPanel",
        },
    ),
}


class Panels(dict[str, Panel]):
    """Holds those that are built; asking for another by its title builds it."""

    def __init__(self, commands: Commands, discover: DiscoverCommands) -> None:
        self._commands, self._discover = commands, discover
        self.workspaces = [
            Workspace(title, list(left), list(right), self.__getitem__)
            for title, (left, right) in _LAYOUT.items()
        ]
        self.docks = {
            title: dock for space in self.workspaces for title, dock in space.docks.items()
        }

        self._traces: bool | None = None
        commands.controller.changed.connect(self._offer_label)
        self._offer_label()

    def _offer_label(self) -> None:
        """Only a tracer study has that tab."""
        traces = any(target.labelled_atoms for target in self._commands.controller.project.targets)
        if traces != self._traces:
            self._traces = traces
            self.docks["Label"].setVisible(traces)
            self.docks["Peak"].raise_()

    def __missing__(self, title: str) -> Panel:
        path = next(side[title] for sides in _LAYOUT.values() for side in sides if title in side)
        module, _, name = path.rpartition(".")
        kind = getattr(import_module(f"simat_gui.ui.{module}"), name)
        panel: Panel = kind(self._discover if module.startswith("discover") else self._commands)
        self[title], dock = panel, self.docks[title]
        if vacancy := dock.widget():
            vacancy.hide()
        dock.setWidget(panel)
        dock.visibilityChanged.connect(panel.invalidate)
        return panel

    def build_while_idle(self) -> None:
        """One at a time, so that none is waited for later."""
        timer = QTimer(self._commands.window, interval=150)

        def build_next() -> None:
            if (title := next((title for title in self.docks if title not in self), None)) is None:
                timer.stop()
                for space in self.workspaces:
                    space.grab()  # the first layout and painting are the slowest
                load_signs()
            elif self._commands.controller.idle:
                self[title]

        timer.timeout.connect(build_next)
        timer.start()
