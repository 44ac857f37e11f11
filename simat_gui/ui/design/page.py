"""The Design page: which ions, and when."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from simat_gui.ui.design.library import LibraryPanel
from simat_gui.ui.design.optimiser import OptimiserPanel
from simat_gui.ui.design.proposals import ProposalsPanel
from simat_gui.ui.design.segments import SegmentsPanel
from simat_gui.ui.design.sim_method import MethodPanel
from simat_gui.ui.design.targets import TargetsPanel
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.widgets.controls import action, split

_TARGETS_CHARACTERS = 74  # the width that the list's four columns need


class DesignPage(QWidget):
    """The targets, the selected target's ions, and the segments. `parts` holds them by title.

    The library, the SIM table and the batch's proposals are drawers, which cover the ions.
    """

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._controller = commands.controller
        close = action(self, "Close", "Back to the spectrum (Esc)", self._close_drawer, "Esc")
        close.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        # Panels ask for their jobs in the order of making, and the targets' trial is the slowest.
        self._ions, self._segments = OptimiserPanel(commands), SegmentsPanel(commands)
        self._targets = TargetsPanel(commands)
        drawers = {
            "Library": LibraryPanel(commands, close),
            "SIM method": MethodPanel(commands, close, self._segments.timeline),
            "Improve method": ProposalsPanel(commands, close),
        }
        self.parts: dict[str, Panel] = {
            "Targets": self._targets,
            "Fragment optimiser": self._ions,
            "Segments": self._segments,
            **drawers,
        }
        self._right = QStackedWidget()
        self._right.addAction(close)
        for part in (self._ions, *drawers.values()):
            self._right.addWidget(part)
        self._upper = split((self._targets, 2), (self._right, 3), across=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(split((self._upper, 13), (self._segments, 7)))
        self._had_library = False
        self._targets.all_columns.toggled.connect(self._arrange)
        self._controller.changed.connect(self._arrange)
        self._controller.leaving.connect(self._close_drawer)
        self._arrange()

    @property
    def settled(self) -> bool:
        return all(part.settled for part in self.parts.values())

    def bring_forward(self, title: str) -> None:
        part = self.parts[title]
        if self._right.indexOf(part) >= 0:
            self._targets.all_columns.setChecked(False)
            self._right.setCurrentWidget(part)
        elif part is self._targets and self._controller.project.targets:
            self._right.setCurrentWidget(self._ions)
        self._arrange()
        part.setFocus()

    def _close_drawer(self) -> None:
        self._right.setCurrentWidget(self._ions)
        self._arrange()
        self._targets.setFocus()

    def _arrange(self) -> None:
        """A pane with nothing to show takes no room."""
        project = self._controller.project
        had_library, self._had_library = self._had_library, bool(project.library.compounds)
        if self._had_library and not (had_library or project.targets):
            self.bring_forward("Library")
        has_spectra = any(target.compound for target in project.targets)
        has_content = has_spectra or self._right.currentWidget() is not self._ions
        self._right.setVisible(has_content and not self._targets.all_columns.isChecked())
        self._segments.setVisible(bool(project.targets or project.method.imported_method))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:  # a wider window gives its room to the spectrum
            needed = self._targets.table.characters(_TARGETS_CHARACTERS)
            left = min(max(needed, self.width() // 3), self.width() // 2)
            self._upper.setSizes([left, self.width() - left])
        return super().event(event)
