"""Each workspace's own steps, in order. The next one to take stands out."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.palette import COLOURS
from simat_gui.ui.discover.commands import DiscoverCommands
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.widgets.controls import action, button
from simat_gui.ui.widgets.icons import icon

# An action, its icon, and whether a project still needs it.
Step = tuple[QAction, str, Callable[[Project], object]]
_STANDING_OUT = (
    f"QToolButton {{ font-weight: bold; border: 2px solid {COLOURS[5]}; border-radius: 4px; }}"
)


class Toolbars(QWidget):
    def __init__(self, commands: Commands, discover: DiscoverCommands) -> None:
        super().__init__()
        self._controller, read, review = commands.controller, commands.inputs, commands.review
        next_doubt = action(
            self, "Next to review", "Go to the next peak of the queue", review.next.trigger
        )
        next_doubt.setEnabled(review.next.isEnabled())
        review.next.enabledChanged.connect(next_doubt.setEnabled)
        self._steps: Sequence[Sequence[Step]] = (
            [
                (read.add_library, "library", lambda p: not (p.library.compounds or p.targets)),
                (read.add_targets, "targets", lambda p: not p.targets),
                (commands.optimise, "optimise", lambda p: not any(t.ions for t in p.targets)),
                (commands.exports.sim_table, "table", lambda _: True),
            ],
            [
                (read.add_targets, "targets", lambda p: not p.targets),
                (read.add_runs, "runs", lambda p: not p.runs),
                (commands.find_peaks, "peak", lambda p: not p.results),
                (next_doubt, "next", lambda _: review.queue),
                (commands.exports.results, "export", lambda _: True),
            ],
            [
                (read.add_library, "library", lambda p: not p.library.compounds),
                (read.add_runs, "runs", lambda p: not (p.runs or p.batch.backgrounds)),
                (discover.profile, "search", lambda p: not p.profile),
                (discover.export, "export", lambda _: True),
            ],
        )
        self._buttons: list[list[QToolButton]] = [
            [button(s[0]) for s in own] for own in self._steps
        ]
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 6, 0)
        layout.setSpacing(4)
        layout.addStretch()
        for one in (one for own in self._buttons for one in own):
            one.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            one.setMinimumWidth(0)
            layout.addWidget(one)
        self.next_step: QAction | None = None
        self._workspace = 0
        self._draw_icons()
        self.show_workspace(0)
        self._controller.changed.connect(self._mark_next)

    def show_workspace(self, number: int) -> None:
        self._workspace, self.next_step = number, None
        for position, own in enumerate(self._buttons):
            for one in own:
                one.setVisible(position == number)
        self._mark_next()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and "next_step" in vars(self):
            self._draw_icons()
            self.show_workspace(self._workspace)

    def _draw_icons(self) -> None:
        for item, name, _ in (step for own in self._steps for step in own):
            item.setIcon(icon(name))

    def _mark_next(self) -> None:
        project, steps = self._controller.project, self._steps[self._workspace]
        if (
            due := next(item for item, _, needed in steps if needed(project))
        ) is not self.next_step:
            self.next_step = due
            for one in self._buttons[self._workspace]:
                one.setStyleSheet(_STANDING_OUT * (one.defaultAction() is due))
