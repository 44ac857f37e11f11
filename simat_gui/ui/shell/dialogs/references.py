"""What the method has learned of each target."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QVBoxLayout, QWidget

from simat_gui.core.formats.numbers import MAX_RT_MIN, parse_number
from simat_gui.core.model.method.reference import Reference
from simat_gui.core.steps.batch import references
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets.controls import action, label, row
from simat_gui.ui.widgets.tables import Column, Table

_WIDTHS_S = 0.1, 120.0
_HINT = (
    "Every run is measured against these references, after its own drift is taken off."
    " Double-click a time or a width to change it. Changes take effect when peaks are found."
)


def _neighbours(reference: Reference) -> str:
    return ", ".join(f"{neighbour.offset_s:+.1f}" for neighbour in reference.neighbours)


class ReferencesDialog(QDialog):
    def __init__(self, parent: QWidget, controller: Controller) -> None:
        super().__init__(parent)
        self.setWindowTitle("References")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._controller = controller
        time, width = self._setter("rt_min", 0.001, MAX_RT_MIN), self._setter("width_s", *_WIDTHS_S)
        self.table: Table[Reference] = Table([
            Column("Target", lambda r: r.target, 22),
            Column("Origin", lambda r: r.origin, 24),
            Column("RT, min", lambda r: r.rt_min, 8, ".3f", edit=time),
            Column("Spread, s", lambda r: r.early_s + r.late_s, 7, ".1f", "From the earliest to the latest"),
            Column("Width, s", lambda r: r.width_s, 7, ".1f", "At half height", width),
            Column("Tail", lambda r: r.tail, 5, ".1f", "0 is symmetric; below 0 the peak fronts"),
            Column("Ratios", lambda r: r.ratios_text, 20, tip="Of each qualifier to the quantifier"),
            Column("Neighbours, s", _neighbours, tip="Other peaks on the quantifier, from the target"),
        ], key=lambda r: r.target)  # fmt: skip
        self.forget = action(
            self, "Forget selected", "They are learned again when peaks are found", self._forget
        )
        layout = QVBoxLayout(self)
        layout.addWidget(label(_HINT))
        layout.addWidget(self.table)
        layout.addWidget(
            row(self.forget, None, action(self, "Close", "Close this window", self.close))
        )
        self.table.picked.connect(lambda reference: controller.select(reference.target))
        self.table.selectionModel().selectionChanged.connect(self._enable)
        controller.changed.connect(self._refresh)
        self._refresh()
        self.resize(1100, 520)

    def _refresh(self) -> None:
        self.table.set_rows(self._controller.project.method.references)
        self._enable()

    def _enable(self) -> None:
        self.forget.setEnabled(bool(self.table.selected))

    def _setter(self, field: str, least: float, most: float) -> Callable[[Reference, str], None]:
        def edit(reference: Reference, text: str) -> None:
            if (value := parse_number(text)) is None or not least <= value <= most:
                raise ValueError(f"it must be from {least:g} to {most:g}")
            self._controller.apply(
                f"Edit the reference of {reference.target}",
                lambda p: references.edit_reference(p, reference.target, **{field: value}),
            )

        return edit

    def _forget(self) -> None:
        names = {reference.target for reference in self.table.selected}
        self._controller.apply("Forget references", lambda p: references.forget_some(p, names))
