"""The bar above the pages: where to go, and the workspace's steps in their order."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from simat_gui.core.model.project import Project
from simat_gui.ui.discover.commands import DiscoverCommands
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.pages import PAGES
from simat_gui.ui.widgets.controls import GAP, Tabs, button, styled
from simat_gui.ui.widgets.icons import icon
from simat_gui.ui.widgets.looks import ink

# An action, its icon, and whether a project still needs it.
Step = tuple[QAction, str, Callable[[Project], object]]


def _steps(commands: Commands, discover: DiscoverCommands) -> dict[str, list[Step]]:
    read = commands.inputs
    return {
        "Start": [],
        "Design": [
            (read.add_library, "library", lambda p: not (p.library.compounds or p.targets)),
            (read.add_targets, "targets", lambda p: not p.targets),
            (commands.optimise, "optimise", lambda p: not any(t.ions for t in p.targets)),
            (commands.exports.sim_table, "table", lambda _: True),
        ],
        "Review": [  # here the verdict's strip names the next step
            (read.add_targets, "targets", lambda _: False),
            (read.add_runs, "runs", lambda _: False),
            (commands.find_peaks, "peak", lambda _: False),
            (commands.exports.results, "export", lambda _: False),
        ],
        "Discover": [
            (read.add_library, "library", lambda p: not p.library.compounds),
            (read.add_runs, "runs", lambda p: not (p.runs or p.batch.backgrounds)),
            (discover.profile, "search", lambda p: not p.profile),
            (discover.export, "export", lambda _: True),
        ],
    }


class Header(QWidget):
    chosen = Signal(str)  # a page or a workspace

    def __init__(self, commands: Commands, discover: DiscoverCommands) -> None:
        super().__init__()
        styled(self, role="chrome")
        self._controller, self._steps = commands.controller, _steps(commands, discover)
        self.next_step: QAction | None = None
        self.workspaces = Tabs({name: name for name in self._steps}, "workspaces")
        of_review = [name for name, about in PAGES.items() if about.workspace == "Review"]
        self.review_pages = Tabs({name: name for name in of_review}, "pages")
        for position, name in enumerate(of_review):
            self.review_pages.setTabToolTip(position, PAGES[name].question)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(GAP, 0, GAP, 0)
        layout.setSpacing(2)
        layout.addWidget(self.workspaces)
        layout.addSpacing(3 * GAP)
        layout.addWidget(self.review_pages, alignment=Qt.AlignmentFlag.AlignBottom)
        layout.addStretch()
        self.buttons = {
            name: [button(item) for item, _, _ in steps] for name, steps in self._steps.items()
        }
        for one in (one for own in self.buttons.values() for one in own):
            one.setMinimumWidth(1)
            layout.addWidget(one)
        for tabs in (self.workspaces, self.review_pages):
            tabs.currentChanged.connect(lambda _, tabs=tabs: self.chosen.emit(tabs.chosen))
        self._controller.changed.connect(self._mark_next)

    def show_page(self, name: str) -> None:
        workspace = PAGES[name].workspace
        with QSignalBlocker(self.workspaces), QSignalBlocker(self.review_pages):
            self.workspaces.choose(workspace)
            self.review_pages.choose(name)
        self.review_pages.setVisible(workspace == "Review")
        for owner, buttons in self.buttons.items():
            for one in buttons:
                one.setVisible(owner == workspace)
        self._mark_next(anew=True)
        self._fit_buttons()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and "buttons" in vars(self):
            self._mark_next(anew=True)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_buttons()

    def _fit_buttons(self) -> None:
        """In a narrow window, show the steps' icons without their words."""
        buttons = self.buttons[self.workspaces.chosen]
        for one in buttons:
            one.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        shown = [self.workspaces, self.review_pages, *buttons]
        needed = sum(one.sizeHint().width() for one in shown if not one.isHidden()) + 8 * GAP
        if needed > self.width():
            for one in buttons:
                one.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)

    def _mark_next(self, anew: bool = False) -> None:
        project, workspace = self._controller.project, self.workspaces.chosen
        steps = self._steps[workspace]
        due = next((item for item, _, needed in steps if needed(project)), None)
        if anew or due is not self.next_step:
            self.next_step = due
            for (item, name, _), one in zip(steps, self.buttons[workspace], strict=True):
                item.setIcon(icon(name, "white" if item is due else ink().name()))
                item.setIconVisibleInMenu(False)
                styled(one, role="primary" if item is due else "flat")
