"""The base of a page, which answers one question with several panels."""

from collections.abc import Callable

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QStackedWidget, QVBoxLayout, QWidget

from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.widgets.controls import GAP, Tabs, beside, row, styled


class Page(Panel):
    """`parts` holds its panels by their titles. If it has advice, that is shown instead of them."""

    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.setSpacing(0)
        self.parts: dict[str, Panel] = {}

    @property
    def settled(self) -> bool:
        return super().settled and all(part.settled for part in self.parts.values())

    def refresh(self) -> None:
        """Each part refreshes itself."""

    def bring_forward(self, title: str) -> None:
        for views in self.findChildren(Views):
            views.tabs.choose(title)
        if title in self.parts:
            self.parts[title].setFocus()


class Views(QWidget):
    """Panels under tabs. Each is built, and added to the page's parts, when it is first shown."""

    def __init__(self, page: Page, views: dict[str, tuple[str, Callable[[], Panel]]]) -> None:
        """For each title, the text of its tab and what builds it."""
        super().__init__()
        self._page, self._views = page, views
        self.tabs = Tabs({text: title for title, (text, _) in views.items()}, "pills")
        self._stack = QStackedWidget()
        self._bar = QHBoxLayout()
        self._bar.setContentsMargins(GAP, 0, 2 * GAP, 0)
        self._bar.setSpacing(GAP)
        self._bar.addWidget(self.tabs)
        self._bar.addStretch(1)
        bar = styled(QWidget(), role="ruled")
        bar.setLayout(self._bar)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(bar)
        self._layout.addWidget(self._stack, 1)
        self.tabs.currentChanged.connect(self._show_current)
        self._show_current()

    def add_tools(self, *tools: QWidget | QAction) -> None:
        """Add tools to the right of the tabs."""
        self._bar.addWidget(row(*tools))

    def put_beside(self, side: QWidget, width: int) -> None:
        """Put a widget under the tabs, to the left of whichever panel is shown."""
        self._layout.addWidget(beside(side, width, self._stack), 1)

    def _show_current(self) -> None:
        title, parts = self.tabs.chosen, self._page.parts
        if title not in parts:
            parts[title] = self._views[title][1]()
            self._stack.addWidget(parts[title])
        self._stack.setCurrentWidget(parts[title])
