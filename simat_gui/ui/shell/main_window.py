"""The main window: it hosts the pages, and nothing else."""

import logging
import traceback
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize
from PySide6.QtGui import (
    QAction,
    QActionGroup,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QKeyEvent,
    QKeySequence,
)
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QVBoxLayout, QWidget

from simat_gui.core.formats.hints import UnclearError
from simat_gui.core.model.project import Project
from simat_gui.core.support.messages import InputError
from simat_gui.ui.discover.commands import DiscoverCommands
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.header import Header
from simat_gui.ui.shell.menus import build_menus
from simat_gui.ui.shell.notices import Banners, Messages, StatusBar
from simat_gui.ui.shell.pages import PAGES, Pages
from simat_gui.ui.shell.project_files import data_folder
from simat_gui.ui.shell.review_commands import GRID
from simat_gui.ui.shell.strip import Strip
from simat_gui.ui.widgets import dialogs, themes
from simat_gui.ui.widgets.controls import action

LOG_NAME = "simat-gui.log"
# The manual's page for each panel that has a better one than its page's.
HELP_PAGES = {
    "Targets": "how-to/add_targets.md", "Library": "how-to/add_targets.md",
    "Segments": "segments.md", "Improve method": "design.md",
    "Fragment optimiser": "design.md", "SIM method": "segments.md", "Compounds": "flags.md",
    "Peak": "how-to/edit_a_peak.md", "Retention": "how-to/use_retention_indices.md",
    "Calibration": "quantitation.md", "Trends": "how-to/follow_trends.md",
    "Groups": "how-to/compare_groups.md", "Label": "tracing.md",
    "Classes": "how-to/classify_unknowns.md",
}  # fmt: skip
_KEYS = {
    "Start": "Ctrl+0", "Design": "Ctrl+1", "Review": "Ctrl+2", "Samples": "Alt+1", "Peaks": "Alt+2",
    "Calibration and QC": "Alt+3", "Results": "Alt+4", "Discover": "Ctrl+3",
}  # fmt: skip


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        themes.apply_theme()
        self.controller = Controller()
        self.commands = commands = Commands(self, self.controller)
        self._may_close = False
        self.setAcceptDrops(True)
        self.discover = discover = DiscoverCommands(commands)
        self.header, self.pages = Header(commands, discover), Pages(commands, discover)
        self.strip, self.banners = Strip(commands), Banners(commands)
        self.messages, self.status = Messages(commands), StatusBar(self.controller)
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget in (self.header, self.strip, self.banners, self.pages, self.messages):
            layout.addWidget(widget, 1 if widget is self.pages else 0)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        build_menus(self, commands, discover.all, list(self._view_actions()), self.page_in_hand)
        self.page = "Start"
        self.show_panel("Start")
        self.header.chosen.connect(self.show_panel)
        self.controller.changed.connect(self._retitle)
        self.controller.wanted.connect(self._follow_step)
        self.controller.travelled.connect(self._follow_undo)
        self.controller.failed.connect(self.show_error)
        self._retitle()
        self.resize(QSize(1360, 720).boundedTo(self.screen().availableSize() - QSize(16, 48)))
        if isinstance(geometry := dialogs.preferences().value("geometry"), QByteArray):
            self.restoreGeometry(geometry)

    def _view_actions(self) -> Iterator[QAction | QMenu | None]:
        for name, key in _KEYS.items():
            tip = PAGES[name].question if name in PAGES else "Go to the batch"
            yield action(self, name, tip, partial(self.show_panel, name), key)
        yield None
        menu, self.themes = QMenu("Theme", self), QActionGroup(self)
        for name in themes.THEMES:
            item = self.themes.addAction(action(self, name, "", partial(themes.set_theme, name)))
            item.setCheckable(True)
            item.setChecked(name == themes.chosen_theme())
        menu.addActions(self.themes.actions())
        yield menu

    @property
    def settled(self) -> bool:
        """Whether every panel shows the project as it is."""
        return all(page.settled for page in self.pages.built.values())

    def page_in_hand(self) -> str:
        """The manual's page for the panel that has the focus, or else for the page."""
        focus, parts = QApplication.focusWidget(), self.pages.page(self.page).parts
        title = next(
            (name for name, part in parts.items() if focus and part.isAncestorOf(focus)), ""
        )
        return HELP_PAGES.get(title) or PAGES[self.page].manual

    def show_panel(self, title: str) -> None:
        """Go to a workspace, a page, or a panel of a page."""
        if title == "Review":
            has_results = self.controller.project.results is not None
            title = self.header.review_pages.chosen if has_results else "Samples"
        if (name := self.pages.holding(title)) is None:
            return
        self.page, page = name, self.pages.page(name)
        is_review = PAGES[name].workspace == "Review"
        self.header.show_page(name)
        self.strip.setVisible(is_review)
        self.banners.allow(is_review)
        self.pages.setCurrentWidget(page)
        if title == name:
            page.setFocus()
        else:
            page.bring_forward(title)

    def _follow_step(self, title: str) -> None:
        workspace = PAGES[self.page].workspace
        if title == GRID:
            title = "Peak" if self.page == "Results" else "Grid"
        elif title == "Peaks":
            self.commands.review.begin()
        # Adding files in Review or Discover does not take the user away from there.
        stays = {
            "Targets": workspace in ("Review", "Discover"),
            "Library": workspace in ("Review", "Discover"),
            "Runs": workspace == "Discover",
        }
        if not stays.get(title):
            self.show_panel(title)

    def _follow_undo(self, left: Project) -> None:
        if self.page == "Discover":
            self.discover.shared.controller.follow_change(left.profile_batch)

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

    def _retitle(self) -> None:
        session = self.controller.session
        name = session.path.stem if session.path else "Untitled"
        remark = " (simulated)" if session.project.simulated else ""
        self.setWindowTitle(f"{name}[*]{remark} \u2013 SIMAT GUI")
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
        self.commands.batch.watch.stop()
        self.controller.close()
        self.commands.files.close()

    def _allow_closing(self) -> None:
        self._may_close = True
        self.close()  # does nothing if the window is closing already
