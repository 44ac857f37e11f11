"""Which pages there are. Each is built when first needed, so that the window starts fast."""

from importlib import import_module
from typing import NamedTuple

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStackedWidget

from simat_gui.ui.discover.commands import DiscoverCommands
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.page import Page
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.widgets.looks import load_signs


class About(NamedTuple):
    workspace: str
    question: str
    source: str  # its class, under simat_gui.ui
    manual: str
    parts: tuple[str, ...] = ()  # the titles that may be asked for before it is built


PAGES = {
    "Start": About("Start", "What do I want to do?", "shell.start.StartPage", "window.md"),
    "Design": About(
        "Design", "Which ions, and when?", "design.page.DesignPage", "tutorials/design_a_method.md",
        ("Targets", "Library", "Fragment optimiser", "SIM method", "Segments", "Improve method"),
    ),
    "Samples": About(
        "Review", "What was injected?", "review.pages.SamplesPage", "how-to/describe_the_runs.md",
        ("Runs", "TIC", "Retention"),
    ),
    "Peaks": About(
        "Review", "Is this the right peak?", "review.pages.PeaksPage", "tutorials/review_a_batch.md",
        ("Compounds", "Peak", "Gallery"),
    ),
    "Calibration and QC": About(
        "Review", "May I report this batch?", "review.pages.ChecksPage", "quality.md",
        ("Verdict", "Checks", "Sequence", "Calibration"),
    ),
    "Results": About(
        "Review", "What did I find?", "review.pages.ResultsPage", "window.md",
        ("Grid", "Groups", "Label", "Trends"),
    ),
    "Discover": About(
        "Discover", "What else is in the sample?", "discover.page.DiscoverPage",
        "tutorials/profile_full_scans.md", ("Hits", "Profile grid", "Spectrum", "Traces", "Deviation", "Classes"),
    ),
}  # fmt: skip


class Pages(QStackedWidget):
    def __init__(self, commands: Commands, discover: DiscoverCommands) -> None:
        super().__init__()
        self._commands, self._discover = commands, discover
        self.built: dict[str, Page] = {}

    def page(self, name: str) -> Page:
        if name not in self.built:
            module, _, kind = PAGES[name].source.rpartition(".")
            build = getattr(import_module(f"simat_gui.ui.{module}"), kind)
            self.built[name] = build(self._discover if name == "Discover" else self._commands)
            self.addWidget(self.built[name])
        return self.built[name]

    def holding(self, title: str) -> str | None:
        """The page of this name, or the one that has a panel of this title."""
        for name, about in PAGES.items():
            if title in (name, *about.parts):
                return name
        return next((name for name, page in self.built.items() if title in page.parts), None)

    def __getitem__(self, title: str) -> Panel:
        return self.page(self.holding(title) or title).parts[title]

    def build_while_idle(self) -> None:
        """Build the pages one at a time while idle, so that they open at once later."""
        timer = QTimer(self, interval=150)

        def build_next() -> None:
            if (name := next((name for name in PAGES if name not in self.built), None)) is None:
                timer.stop()
                load_signs()
            elif self._commands.controller.idle:
                self.page(name).grab()  # the first layout and painting are the slowest

        timer.timeout.connect(build_next)
        timer.start()
