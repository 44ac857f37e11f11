"""The open project, and the one gate through which it changes."""

import getpass
import threading
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TypeAlias

from simat_gui.core.formats.project_file import Document, read_project, write_project
from simat_gui.core.model.messages import Report
from simat_gui.core.model.project import AuditEntry, Project

Edit: TypeAlias = Callable[[Project], Project]
Step: TypeAlias = Callable[[Project, Report], Project]

_MOST_UNDO_STEPS = 500


@dataclass(frozen=True)
class _Past:
    label: str
    project: Project


def _user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # no login name, as in some containers
        return "unknown"


class Session:
    """Safe to use from the window's thread and the job thread at once."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self.reset(Document(Project()))

    def reset(self, document: Document, path: Path | None = None) -> None:
        with self._lock:
            self.project, self.audit, self.path = document.project, document.audit, path
            self._saved = self.project
            self._undo: list[_Past] = []
            self._redo: list[_Past] = []

    @property
    def modified(self) -> bool:
        return self.project is not self._saved

    @property
    def undo_label(self) -> str | None:
        return next((past.label for past in self._undo[-1:]), None)

    @property
    def redo_label(self) -> str | None:
        return next((past.label for past in self._redo[-1:]), None)

    def apply(self, label: str, edit: Edit) -> None:
        """Make the new project, its undo step and its audit entry."""
        with self._lock:
            changed = edit(self.project)
            if changed is not self.project:
                self._undo = [*self._undo[1 - _MOST_UNDO_STEPS :], _Past(label, self.project)]
                self._redo = []
                self._become(label, changed)

    def run(self, label: str, step: Step, report: Report) -> None:
        """Apply a slow step. If the project changes meanwhile, the step is done again on that."""
        while True:
            start, attempt = self.project, Report(progress=report.progress)
            try:
                changed = step(start, attempt)
                report.progress(1, 1, label)  # the last moment at which Cancel counts
            except Exception:
                report.notes += attempt.notes
                raise
            with self._lock:
                if self.project is start:
                    report.notes += attempt.notes
                    return self.apply(label, lambda _: changed)  # noqa: B023

    def undo(self) -> None:
        self._travel("Undo", self._undo, self._redo)

    def redo(self) -> None:
        self._travel("Redo", self._redo, self._undo)

    def _travel(self, verb: str, source: list[_Past], destination: list[_Past]) -> None:
        with self._lock:
            if source:
                past = source.pop()
                destination.append(_Past(past.label, self.project))
                self._become(f"{verb}: {past.label}", past.project)

    def _become(self, what: str, project: Project) -> None:
        when = datetime.now().astimezone().isoformat(timespec="seconds")
        self.audit = (*self.audit, AuditEntry(when, _user(), what))
        self.project = project

    def open(self, path: Path) -> None:
        self.reset(read_project(path), path)

    def save(self, path: Path) -> None:
        with self._lock:
            document = Document(self.project, self.audit)
        write_project(path, document)
        with self._lock:
            self.path, self._saved = path, document.project
