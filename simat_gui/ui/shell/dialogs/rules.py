"""Choose the acceptance rules, and change their limits."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QLineEdit, QVBoxLayout, QWidget

from simat_gui.core.checks.limits import DEFAULT_TITLE, rules_in_force
from simat_gui.core.formats.numbers import parse_number
from simat_gui.core.formats.rule_sets import DEFAULT, shipped_rule_sets, write_rules
from simat_gui.core.model.method.rules import Limit, RuleSet
from simat_gui.core.model.results.check_kinds import WITH_A_LIMIT
from simat_gui.core.steps.method.rule_edits import set_rules, with_limit
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, choice, label, menu_button, row
from simat_gui.ui.widgets.tables import Column, Table

_FILES, _OWN = "Rule sets (*.toml)", "set by the laboratory"
_DEFAULT = "These checks require no control, and judge those that the batch has."
_EXTENDS = "The default checks hold too, unless a limit here has the same purpose."


def _title(code: str) -> str:
    """A check's title, with its code where two checks share a title."""
    kind = WITH_A_LIMIT[code]
    return f"{kind.title} ({code})" if kind.code else kind.title


class RulesDialog(QDialog):
    def __init__(self, parent: QWidget, controller: Controller) -> None:
        super().__init__(parent)
        self.setWindowTitle("Acceptance rules")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._controller, make = controller, partial(action, self)
        self.title, self.note = label(bold=True), label()
        self.table: Table[Limit] = Table(
            [
                Column("Check", lambda limit: _title(limit.code), 28),
                Column("Target", lambda limit: limit.target or "all", 16),
                Column("Low", lambda limit: limit.low, 5, edit=self._setter("low")),
                Column("High", lambda limit: limit.high, 5, edit=self._setter("high")),
                Column("Unit", lambda limit: WITH_A_LIMIT[limit.code].unit, 9),
                Column(
                    "Required",
                    lambda limit: "no" if limit.optional else "yes",
                    8,
                    tip="Whether a batch without this control fails",
                ),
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
        self.code = choice({_title(code): code for code in WITH_A_LIMIT}, "The check", lambda: None)
        self.target = QComboBox()
        self.target.addItems(
            ["all targets", *(target.name for target in controller.project.targets)]
        )
        self._editing = row(
            make("Add a limit", "For the check and the target beside this", self._add), self.code, self.target,
            make("Remove", "Drop the selected limit; a default one then holds again", self._remove), None,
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

    def _refresh(self) -> None:
        rules = rules_in_force(self._controller.project.method)
        title = rules.own.title
        self.title.setText(title if rules.own.is_regulation else title.capitalize())
        self.note.setText(
            f"{rules.own.note} {_EXTENDS}".strip() if rules.own.is_regulation else _DEFAULT
        )
        self.table.set_rows(rules.limits)

    def _use(self, name: str) -> None:
        self._controller.step("Choose the rules", lambda p, report: set_rules(p, name, report))

    def _load(self) -> None:
        if path := dialogs.open_file(self, "Rule set", _FILES):
            self._use(str(path))

    def _save(self) -> None:
        method = self._controller.project.method
        rules = method.rules or RuleSet(
            DEFAULT_TITLE, rules_in_force(method).limits, is_regulation=False
        )
        if path := dialogs.save_file(self, "Rule set", "rules.toml", _FILES):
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
        code, rules = self.code.currentData(), rules_in_force(self._controller.project.method)
        target = self.target.currentText() if self.target.currentIndex() else ""
        known = rules.limit(code, target) or Limit(code, source=_OWN)
        self._store(code, target, replace(known, target=target))
        self.table.show_key((code, target))

    def _remove(self) -> None:
        rules = self._controller.project.method.rules
        if (limit := self.table.current) is None:
            return
        if rules and limit in rules.limits:
            self._store(limit.code, limit.target, None)
        else:
            dialogs.tell(
                self, "This check is always made. You can change its limit, but not remove it."
            )

    def _name_laboratory(self) -> None:
        if (name := self.laboratory.text().strip()) != self._controller.project.method.laboratory:
            self._controller.apply("Name the laboratory", lambda p: p.with_method(laboratory=name))
