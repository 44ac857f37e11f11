"""`--strict`: make a failed check set the exit status."""

from simat_gui.core.steps.exports.result_exports import ResultsExport
from simat_gui.core.support.messages import Note, Report, counted


def require_no_failure(export: ResultsExport, report: Report) -> None:
    if failures := export.verdict.failures:
        text = f"--strict: a failed check is on {counted(failures, 'result')}."
        report.notes.append(Note(text, failed=True))
