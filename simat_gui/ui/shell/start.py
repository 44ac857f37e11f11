"""The Start page: four ways to begin, the demos, and recent work."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from simat_gui.core.formats.project_file import METHOD_SUFFIX
from simat_gui.core.model.project import Project
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.page import Page
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import (
    GAP,
    OneLine,
    action,
    button,
    column,
    heading,
    quiet,
    row,
    styled,
)
from simat_gui.ui.widgets.icons import Sketch

_MOST_RECENT = 6
_WIDTH, _CARD_HEIGHT = 1120, 214


def _card(title: str, text: str, sketch: str, begin: Callable[[], object]) -> QPushButton:
    card = styled(QPushButton(), role="card")
    card.setAccessibleName(title)
    card.setAccessibleDescription(text)
    card.setCursor(Qt.CursorShape.PointingHandCursor)
    card.setMinimumHeight(_CARD_HEIGHT)
    card.clicked.connect(lambda: begin())
    layout = QVBoxLayout(card)
    layout.setContentsMargins(3 * GAP, 3 * GAP, 3 * GAP, 2 * GAP)
    layout.addWidget(Sketch(sketch))
    layout.addSpacing(GAP)
    layout.addWidget(heading(title, 1.25))
    layout.addWidget(quiet(text))
    layout.addStretch()
    for words in card.findChildren(QLabel):
        words.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    return card


def _line(link: QAction, remark: str, *more: QAction) -> QWidget:
    words = styled(OneLine(), role="quiet")
    words.setText(remark)
    return row(
        styled(button(link), role="link"),
        words,
        *(styled(button(m), role="link") for m in more),
        None,
    )


def _column(title: str, lines: list[QWidget]) -> QWidget:
    return column(heading(title), *lines, (QWidget(), 1))


class StartPage(Page):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        cards = QHBoxLayout()
        cards.setSpacing(3 * GAP)
        for title, text, sketch, begin in (
            (
                "Design a method",
                "From a spectral library to the ions, the segments and a SIM table.",
                "design",
                self._design,
            ),
            (
                "Measure runs",
                "Choose runs or their folder. Then review only the doubtful peaks.",
                "measure",
                self._measure,
            ),
            (
                "Next batch",
                "Measure new runs with a saved method, just as the last time.",
                "batch",
                commands.batch.from_method.trigger,
            ),
            (
                "Explore a scan",
                "See what a full scan holds, and take its compounds as targets.",
                "explore",
                self._explore,
            ),
        ):
            cards.addWidget(_card(title, text, sketch, begin), 1)
        files = commands.files
        demos = [_line(demo, demo.toolTip()) for demo in files.demos]
        self._recent = QWidget()
        self._lists = QHBoxLayout()
        self._lists.setSpacing(3 * GAP)
        self._lists.addWidget(self._recent, 1)
        self._lists.addWidget(_column("Try it on simulated data", demos), 1)
        centre = QWidget()
        centre.setMaximumWidth(_WIDTH)
        layout = QVBoxLayout(centre)
        layout.addWidget(heading("What would you like to do?", 2))
        layout.addWidget(
            quiet(
                "Each of these starts a new project. You can also drop files or a folder anywhere in this window."
            )
        )
        layout.addSpacing(3 * GAP)
        layout.addLayout(cards)
        layout.addSpacing(5 * GAP)
        layout.addLayout(self._lists)
        across = QHBoxLayout()
        across.addStretch(1)
        across.addWidget(centre, 100)
        across.addStretch(1)
        self.body.addStretch(2)
        self.body.addLayout(across)
        self.body.addStretch(3)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        lines = [self._recent_line(path) for path in dialogs.recent()[:_MOST_RECENT]]
        remark = "" if lines else "The projects and methods that you save will be listed here."
        lines.append(_line(self.commands.files.open_project, remark))
        old, self._recent = self._recent, _column("Recent", lines)
        self._lists.replaceWidget(old, self._recent)
        old.hide()
        old.deleteLater()

    def _recent_line(self, path: Path) -> QWidget:
        name = path.stem[:40].replace("&", "&&")
        begin = partial(self.commands.batch.start_from, path)
        if path.suffix == METHOD_SUFFIX:
            link = action(self, name, "Measure new runs with this method", begin)
            return _line(link, f"a method in {path.parent.name}")
        link = action(self, name, "Open it", partial(self.commands.files.open, path))
        again = action(self, "New batch\u2026", "Measure other runs with its method", begin)
        return _line(link, f"a project in {path.parent.name}", again)

    def _begin(self, page: str, then: Callable[[], None]) -> None:
        def go_on() -> None:
            self.controller.wanted.emit(page)
            then()

        self.commands.files.start(Project(), go_on)

    def _design(self) -> None:
        if paths := dialogs.open_files(self, "Choose a spectral library", dialogs.LIBRARIES):
            self._begin("Design", partial(self.commands.inputs.read_libraries, paths))

    def _measure(self) -> None:
        if paths := dialogs.open_runs(self, "Choose the runs, or their folder", dialogs.ANY_INPUT):
            self._begin("Samples", partial(self.commands.inputs.loader.load, paths, True))

    def _explore(self) -> None:
        if paths := dialogs.open_runs(self, "Choose full-scan runs"):
            self._begin("Discover", partial(self.commands.inputs.read_runs, paths))
