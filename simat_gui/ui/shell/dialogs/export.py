"""Choose what to export, and where."""

from pathlib import Path

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from simat_gui.core.steps.exports.result_exports import ExportChoice
from simat_gui.core.support.messages import counted
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, choice, label, row, tick

_WIDTH = 600
_CHROMATOGRAMS = {
    "No chromatograms": "",
    "Chromatograms by sample": "run",
    "Chromatograms by compound": "target",
}


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, unreviewed: int, verdict: str, folder: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export results")
        if unreviewed:
            verdict += f"\n\u25b2 {counted(unreviewed, 'peak')} still to review; they are marked so in every file."
        self.state = label(verdict.strip())
        self.tables = tick("CSV tables", "Areas, concentrations, findings and more", checked=True)
        self.for_excel = tick(
            "As this computer's Excel reads them", "With the system's decimal sign", checked=True
        )
        self.workbook = tick("Excel workbook", "Every table, and the audit trail", checked=True)
        self.report = tick("PDF report", "A summary, the results, curves and checks", checked=True)
        self.chromatograms = choice(_CHROMATOGRAMS, "Each peak with its baseline", lambda: None)
        self.samples = tick("A report for each sample", "To hand to a client")
        self.folder = QLineEdit(str(folder))
        buttons = dialogs.ok_and_cancel(self)
        self._export = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self._export.setText("Export")
        form = QFormLayout(self)
        form.addRow(self.state)
        form.addRow(self.tables, self.for_excel)
        form.addRow(self.workbook)
        form.addRow(self.report, self.chromatograms)
        form.addRow(self.samples)
        form.addRow(
            "Folder", row(self.folder, action(self, "Browse\u2026", "Choose it", self._browse))
        )
        form.addRow(buttons)
        for box in (self.tables, self.workbook, self.report, self.samples):
            box.toggled.connect(self._enable)
        self.folder.textChanged.connect(self._enable)
        self._enable()
        self.resize(_WIDTH, form.totalHeightForWidth(_WIDTH))

    def _browse(self) -> None:
        if folder := dialogs.folder(self, "Folder for the results"):
            self.folder.setText(str(folder))

    def _enable(self) -> None:
        self.for_excel.setEnabled(self.tables.isChecked())
        self.chromatograms.setEnabled(self.report.isChecked())
        wanted = any(
            box.isChecked() for box in (self.tables, self.workbook, self.report, self.samples)
        )
        self._export.setEnabled(wanted and Path(self.folder.text().strip()).is_absolute())

    def chosen(self) -> tuple[Path, ExportChoice]:
        return Path(self.folder.text().strip()), ExportChoice(
            tables=self.tables.isChecked(),
            audit_trail=self.tables.isChecked(),
            workbook=self.workbook.isChecked(),
            report=self.report.isChecked(),
            sample_reports=self.samples.isChecked(),
            chromatograms=self.chromatograms.currentData(),
            excel_decimal=QLocale.system().decimalPoint() if self.for_excel.isChecked() else "",
            empty_tables=False,
        )
