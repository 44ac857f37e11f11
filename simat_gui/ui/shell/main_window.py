"""The main window: it hosts the workspaces, and nothing else."""

import logging
import traceback
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtGui import (
    QAction,
    QActionGroup,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QKeyEvent,
    QKeySequence,
)
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QTabWidget, QVBoxLayout, QWidget

from simat_gui.core.formats.hints import UnclearError
from simat_gui.core.support.messages import InputError
from simat_gui.ui.discover.commands import DiscoverCommands
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.menus import build_menus
from simat_gui.ui.shell.notices import Banners, Messages, StatusBar
from simat_gui.ui.shell.panel_list import Panels
from simat_gui.ui.shell.project_files import data_folder
from simat_gui.ui.shell.review_commands import GRID
from simat_gui.ui.shell.toolbars import Toolbars
from simat_gui.ui.widgets import dialogs, themes
from simat_gui.ui.widgets.controls import action, on_screen

LOG_NAME = "simat-gui.log"
HELP_PAGES = {
    "Design": "tutorials/design_a_method.md", "Review": "tutorials/review_a_batch.md",
    "Discover": "tutorials/profile_full_scans.md", "Targets": "how-to/add_targets.md",
    "Library": "how-to/add_targets.md", "Fragment optimiser": "design.md", "SIM method": "segments.md",
    "Queue": "flags.md", "Peak": "how-to/edit_a_peak.md", "Runs": "how-to/describe_the_runs.md",
    "Retention": "how-to/use_retention_indices.md", "Calibration": "quantitation.md", "Quality": "quality.md",
    "Scores": "scores.md", "Trends": "how-to/follow_trends.md", "Groups": "how-to/compare_groups.md",
    "Label": "tracing.md", "Classes": "how-to/classify_unknowns.md", "Results": "window.md",
    "Gallery": "window.md", "TIC": "window.md",
}  # fmt: skip
_COMPANIONS = {"Runs": "TIC", "Results": "Peak", "Compounds": "Peak"}


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        themes.apply_theme()
        super().__init__()
        self.controller = Controller()
        self.commands = commands = Commands(self, self.controller)
        self._may_close = False
        self.setAcceptDrops(True)
        self.tabs = QTabWidget(documentMode=True)
        self.discover = discover = DiscoverCommands(commands)
        self.panels = Panels(commands, discover)
        self.workspaces = self.panels.workspaces
        for number, space in enumerate(self.workspaces, 1):
            self.tabs.addTab(space, f"  {number}  {space.title}  ")
        self.steps = Toolbars(commands, discover)
        self.tabs.currentChanged.connect(self.steps.show_workspace)
        self.tabs.setCornerWidget(self.steps, Qt.Corner.TopRightCorner)
        self.banners, self.messages, self.status = (
            Banners(commands),
            Messages(commands),
            StatusBar(self.controller),
        )
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 2, 0, 0)
        layout.setSpacing(2)
        for widget in (self.tabs, self.banners):
            layout.addWidget(widget, widget is self.tabs)
        self.setCentralWidget(centre)
        self.messages.float_over(self.tabs)
        self.setStatusBar(self.status)
        self.reset_layout = action(self, "Reset layout", "Put every panel back", self._reset_layout)
        build_menus(
            self,
            commands,
            discover.all,
            [*self._view_actions(), self.reset_layout],
            self.page_in_hand,
        )
        self.controller.changed.connect(self._retitle)
        self.controller.wanted.connect(self._follow_step)
        self.controller.failed.connect(self.show_error)
        self._retitle()
        self.resize(QSize(1360, 720).boundedTo(self.screen().availableSize() - QSize(16, 48)))
        if isinstance(geometry := dialogs.preferences().value("geometry"), QByteArray):
            self.restoreGeometry(geometry)

    def _view_actions(self) -> Iterator[QAction | QMenu | None]:
        for number, space in enumerate(self.workspaces, 1):
            go = partial(self.tabs.setCurrentWidget, space)
            yield action(self, space.title, "Go to this workspace", go, f"Ctrl+{number}")
        yield None
        for space in self.workspaces:
            menu = QMenu(f"{space.title} panels", self)
            for title in space.docks:
                menu.addAction(
                    action(self, title, "Show this panel", partial(self.show_panel, title))
                )
            yield menu
        menu, self.themes = QMenu("Theme", self), QActionGroup(self)
        for name in themes.THEMES:
            item = self.themes.addAction(action(self, name, "", partial(themes.set_theme, name)))
            item.setCheckable(True)
            item.setChecked(name == themes.chosen_theme())
        menu.addActions(self.themes.actions())
        yield menu
        yield None

    @property
    def settled(self) -> bool:
        """Whether every panel shows the project as it is."""
        return all(
            self.panels[title].settled if title in self.panels else not on_screen(dock)
            for title, dock in self.panels.docks.items()
        )

    def page_in_hand(self) -> str:
        """The manual's page on the panel that has the focus, or else on the workspace."""
        focus, docks = QApplication.focusWidget(), self.panels.docks
        title = next(
            (name for name, dock in docks.items() if focus and dock.isAncestorOf(focus)), ""
        )
        return HELP_PAGES.get(title) or HELP_PAGES[self.workspaces[self.tabs.currentIndex()].title]

    def show_panel(self, title: str) -> None:
        for space in self.workspaces:
            for name in (_COMPANIONS.get(title), title):
                if name in space.docks:
                    self.tabs.setCurrentWidget(space)
                    space.docks[name].show()
                    space.docks[name].raise_()
                    self.panels[name].setFocus()

    def _follow_step(self, title: str) -> None:
        if title == GRID:
            title = "Compounds" if on_screen(self.panels.docks["Results"]) else "Results"
        elif title == "Compounds":
            self.commands.review.begin()
        elif title == "Fragment optimiser" and on_screen(self.panels.docks["Trial"]):
            return  # the background run was added to be tried
        # Runs that are added in Discover are there to be profiled.
        if title != "Runs" or self.tabs.currentWidget() is not self.workspaces[-1]:
            self.show_panel(title)

    def show_error(self, error: BaseException) -> None:
        if isinstance(error, UnclearError) and self.commands.inputs.ask_how_to_read(error):
            return
        if isinstance(error, InputError):
            dialogs.tell(self, str(error))
            return
        logging.getLogger("simat_gui").error("Unexpected error", exc_info=error)
        text = (
            f"Something unexpected went wrong: {error!r}\n\nYour work is still here, and can be saved."
            f" The details are in {data_folder() / LOG_NAME}"
        )
        dialogs.tell(self, text, "".join(traceback.format_exception(error)))

    def _reset_layout(self) -> None:
        for space in self.workspaces:
            space.reset_layout()

    def _retitle(self) -> None:
        session = self.controller.session
        name = session.path.stem if session.path else "Untitled"
        self.setWindowTitle(
            f"{name}[*]{' (simulated)' * session.project.simulated} \u2013 SIMAT GUI"
        )
        self.setWindowModified(session.modified)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste) and not self.controller.project.targets:
            self.commands.inputs.paste_targets.trigger()  # an empty panel has no table to take it
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.commands.inputs.drop(
            [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_close:
            self.commands.files.leaving(self._allow_closing)
        if not self._may_close:
            event.ignore()
            return
        dialogs.preferences().setValue("geometry", self.saveGeometry())
        for space in self.workspaces:
            space.remember_layout()
        self.commands.batch.watch.stop()
        self.controller.close()
        self.commands.files.close()

    def _allow_closing(self) -> None:
        self._may_close = True
        self.close()  # does nothing if the window is closing already
