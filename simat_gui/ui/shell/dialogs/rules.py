"""Choose the acceptance rules, and change their limits."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QLineEdit, QVBoxLayout, QWidget

from simat_gui.core.formats.numbers import parse_number
from simat_gui.core.formats.rule_sets import DEFAULT, shipped_rule_sets, write_rules
from simat_gui.core.model.rules import KINDS, Limit
from simat_gui.core.steps.method.rule_edits import set_rules, with_limit
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, choice, label, menu_button, row
from simat_gui.ui.widgets.tables import Column, Table

_FILES, _OWN = "Rule sets (*.toml)", "set by the laboratory"
_NO_RULES = "The batch is judged by the default limits, under Settings > Concentrations."


class RulesDialog(QDialog):
    def __init__(self, parent: QWidget, controller: Controller) -> None:
        super().__init__(parent)
        self.setWindowTitle("Acceptance rules")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._controller, make = controller, partial(action, self)
        self.title, self.note = label(bold=True), label()
        self.table: Table[Limit] = Table(
            [
                Column("Check", lambda limit: KINDS[limit.code].title, 28),
                Column("Target", lambda limit: limit.target or "all", 16),
                Column("Low", lambda limit: limit.low, 5, edit=self._setter("low")),
                Column("High", lambda limit: limit.high, 5, edit=self._setter("high")),
                Column("Unit", lambda limit: KINDS[limit.code].unit, 9),
                Column("Source", lambda limit: limit.source),
            ],
            key=lambda limit: (limit.code, limit.target),
        )
        sets = [
            make(n, "Use these rules", partial(self._use, n))
            for n in (DEFAULT, *shipped_rule_sets())
        ]
        self.sets = menu_button(
            "Choose rules", [*sets, make("From a file\u2026", "Your own", self._load)]
        )
        self.code = choice(
            {kind.title: code for code, kind in KINDS.items()}, "The check", lambda: None
        )
        self.target = QComboBox()
        self.target.addItems(
            ["all targets", *(target.name for target in controller.project.targets)]
        )
        self._editing = row(
            make("Add a limit", "For the check and the target beside this", self._add), self.code, self.target,
            make("Remove", "Stop making the selected check", self._remove), None,
            make("Save as\u2026", "Keep these rules as a file", self._save),
        )  # fmt: skip
        self.laboratory = QLineEdit(controller.project.method.laboratory)
        self.laboratory.editingFinished.connect(self._name_laboratory)
        layout = QVBoxLayout(self)
        last = row(
            "Laboratory, for reports", self.laboratory, make("Close", "Close this", self.close)
        )
        for widget in (row(self.title, self.sets), self.note, self.table, self._editing, last):
            layout.addWidget(widget)
        controller.changed.connect(self._refresh)
        self._refresh()
        self.resize(920, 480)

    def _limits(self) -> Sequence[Limit]:
        rules = self._controller.project.method.rules
        return sorted(rules.limits, key=lambda one: list(KINDS).index(one.code)) if rules else ()

    def _refresh(self) -> None:
        rules = self._controller.project.method.rules
        self.title.setText(rules.title if rules else "Default rules")
        self.note.setText(rules.note if rules else _NO_RULES)
        self.table.set_rows(self._limits())
        self._editing.setEnabled(rules is not None)

    def _use(self, name: str) -> None:
        self._controller.step("Choose the rules", lambda p, report: set_rules(p, name, report))

    def _load(self) -> None:
        if path := dialogs.open_file(self, "Rule set", _FILES):
            self._use(str(path))

    def _save(self) -> None:
        rules = self._controller.project.method.rules
        if rules and (path := dialogs.save_file(self, "Rule set", "rules.toml", _FILES)):
            self._controller.job("Save the rules", lambda _: write_rules(path, rules))

    def _store(self, code: str, target: str, limit: Limit | None) -> None:
        self._controller.apply("Change a limit", lambda p: with_limit(p, code, target, limit))

    def _setter(self, side: str) -> Callable[[Limit, str], None]:
        def edit(limit: Limit, text: str) -> None:
            value = parse_number(text)
            changed = replace(limit, low=value) if side == "low" else replace(limit, high=value)
            self._store(limit.code, limit.target, replace(changed, source=_OWN))

        return edit

    def _add(self) -> None:
        code, rules = self.code.currentData(), self._controller.project.method.rules
        target = self.target.currentText() * bool(self.target.currentIndex())
        known = (rules.limit(code, target) if rules else None) or Limit(code, source=_OWN)
        self._store(code, target, replace(known, target=target))
        self.table.show_key((code, target))

    def _remove(self) -> None:
        if (limit := self.table.current) is not None:
            self._store(limit.code, limit.target, None)

    def _name_laboratory(self) -> None:
        if (name := self.laboratory.text().strip()) != self._controller.project.method.laboratory:
            self._controller.apply("Name the laboratory", lambda p: p.with_method(laboratory=name))
