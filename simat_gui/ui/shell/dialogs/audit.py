"""The audit trail."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QVBoxLayout, QWidget

from simat_gui.core.formats.tables.table_writer import write_csv
from simat_gui.core.model.project import AuditEntry
from simat_gui.core.reports.result_tables import audit_table
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, row, split
from simat_gui.ui.widgets.tables import Column, Table


class AuditDialog(QDialog):
    def __init__(self, parent: QWidget, controller: Controller) -> None:
        super().__init__(parent)
        self.setWindowTitle("Audit trail")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._controller, self._audit = controller, controller.session.audit
        self.table: Table[AuditEntry] = Table([
            Column("When", lambda e: e.when, 24), Column("Who", lambda e: e.who, 9),
            Column("What", lambda e: e.what, 28), Column("Before", lambda e: e.before),
            Column("After", lambda e: e.after), Column("Comment", lambda e: e.comment, 14),
        ])  # fmt: skip
        self.table.set_rows(self._audit[::-1])
        detail = QPlainTextEdit(readOnly=True, placeholderText="Select an entry to read all of it.")
        self.table.picked.connect(
            lambda e: detail.setPlainText(f"Before: {e.before}\n\nAfter: {e.after}")
        )
        self.export = action(self, "Export\u2026", "Write the audit trail as CSV", self._export)
        layout = QVBoxLayout(self)
        layout.addWidget(split((self.table, 3), (detail, 1)))
        layout.addWidget(
            row(self.export, None, action(self, "Close", "Close this window", self.close))
        )
        self.resize(1100, 520)

    def _export(self) -> None:
        path = dialogs.save_file(self, "Export audit trail", "audit_trail.csv", "CSV (*.csv)")
        table = audit_table(self._audit)
        self._controller.write(
            "Export audit trail", path, lambda _, place, __: write_csv(place, table)
        )
