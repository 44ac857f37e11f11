"""Pass what a project knows to the readers of files, and keep what they learn."""

from dataclasses import replace
from pathlib import Path

from simat_gui.core.formats.hints import ColumnLog, Hints
from simat_gui.core.formats.tables.headers import header_key
from simat_gui.core.model.project import Project

SAMPLE_SHEET, TABLE_OF_LEVELS, TARGET_LIST = "Sample sheet", "Table of levels", "Target list"


def with_run_times(hints: Hints, project: Project) -> Hints:
    """The hints with the time range of the project's runs, which tells seconds from minutes."""
    spans = [run.tic.time_s for run in project.runs] + [
        run.signals[0].time_s for run in project.batch.backgrounds
    ]
    if not spans:
        return hints
    return replace(
        hints,
        runs_min=(min(float(t[0]) for t in spans) / 60, max(float(t[-1]) for t in spans) / 60),
    )


def with_memory(hints: Hints, project: Project) -> Hints:
    """The hints with the method's earlier answers about columns, and an empty log."""
    return replace(hints, remembered=project.method.column_answers, log=ColumnLog())


def with_column_log(project: Project, hints: Hints, path: str | Path, title: str) -> Project:
    """Keep the answers that a table's reading brought, and the columns that stay unclear.

    `title` is what the reports call the table. A project has one sample sheet and one table of
    levels, so these replace what was said of the last. Target lists add up.
    """
    log = hints.log or ColumnLog()
    answers = {
        (answer.table, header_key(answer.header)): answer
        for answer in (*project.method.column_answers, *log.answers)
    }
    outdated = f"{title} {Path(path).name}:" if title == TARGET_LIST else title
    unclear = [text for text in project.batch.unclear_columns if not text.startswith(outdated)]
    unclear += [f"{title} {text}" for text in log.unclear]
    if tuple(answers.values()) != project.method.column_answers:
        project = project.with_method(column_answers=tuple(answers.values()))
    if tuple(unclear) != project.batch.unclear_columns:
        project = project.with_batch(unclear_columns=tuple(unclear))
    return project
