"""The open project. Every change to it goes through `Session.apply`."""

import getpass
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TypeAlias

from simat_gui.core.formats.project_file import Document, read_project, write_project
from simat_gui.core.model.project import AuditEntry, Project
from simat_gui.core.session.audit import describe_change
from simat_gui.core.support.messages import Report

Edit: TypeAlias = Callable[[Project], Project]
Step: TypeAlias = Callable[[Project, Report], Project]

_MOST_UNDO_STEPS = 500


@dataclass(frozen=True)
class _Past:
    label: str
    project: Project


def _last_label(steps: list[_Past]) -> str | None:
    last = steps[-1:]  # a slice, because another thread may empty the list at any moment
    return last[0].label if last else None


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
            self._saved, self._stamp = self.project, _stamp(path) if path else None
            self._undo: list[_Past] = []
            self._redo: list[_Past] = []

    @property
    def modified(self) -> bool:
        return self.project is not self._saved

    @property
    def undo_label(self) -> str | None:
        return _last_label(self._undo)

    @property
    def redo_label(self) -> str | None:
        return _last_label(self._redo)

    def apply(self, label: str, edit: Edit, comment: str = "") -> None:
        """Apply an edit, and record its undo step and its audit entry."""
        with self._lock:
            changed = edit(self.project)
            if changed is not self.project:
                self._undo = [*self._undo[1 - _MOST_UNDO_STEPS :], _Past(label, self.project)]
                self._redo = []
                self._become(label, changed, comment)

    @contextmanager
    def as_one_step(self, label: str) -> Iterator[None]:
        """The edits inside make one undo step and one audit entry.

        If one raises, all are dropped.
        """
        with self._lock:
            before = self.project, self.audit, self._undo, self._redo
            try:
                yield
                changed = self.project
            finally:
                self.project, self.audit, self._undo, self._redo = before
            self.apply(label, lambda _: changed)

    def run(self, label: str, step: Step, report: Report) -> None:
        """Apply a slow step.

        If the project is edited meanwhile, run the step again on the new one.
        """
        while True:
            start, attempt = self.project, Report(progress=report.progress)
            try:
                changed = step(start, attempt)
                report.progress(1, 1, label)  # the last chance to cancel
            except Exception:
                report.notes += attempt.notes
                raise
            with self._lock:
                if self.project is start:
                    report.notes += attempt.notes
                    return self.apply(label, lambda _: changed)  # noqa: B023

    def undo(self) -> None:
        self._undo_or_redo("Undo", self._undo, self._redo)

    def redo(self) -> None:
        self._undo_or_redo("Redo", self._redo, self._undo)

    def _undo_or_redo(self, verb: str, source: list[_Past], destination: list[_Past]) -> None:
        with self._lock:
            if source:
                past = source.pop()
                destination.append(_Past(past.label, self.project))
                self._become(f"{verb}: {past.label}", past.project)

    def _become(self, what: str, project: Project, comment: str = "") -> None:
        """Make this the open project, and add the audit entry."""
        when = datetime.now().astimezone().isoformat(timespec="seconds")
        before, after = describe_change(self.project, project)
        self.audit = (*self.audit, AuditEntry(when, _user(), what, before, after, comment))
        self.project = project

    def open(self, path: Path, report: Report | None = None) -> None:
        document = read_project(path)
        if report is not None:
            report.progress(1, 1, "Opening")  # a cancelled job must leave the open project alone
        self.reset(document, path)

    def changed_on_disk(self) -> bool:
        """Whether someone else has written the project's file since it was opened or saved."""
        return self.path is not None and _stamp(self.path) not in (self._stamp, None)

    def save(self, path: Path, by_command: bool = False) -> None:
        with self._lock:
            document = Document(self.project, self.audit)
        write_project(path, document, by_command)
        with self._lock:
            self.path, self._saved, self._stamp = path, document.project, _stamp(path)

    def save_recovery_copy(self, path: Path) -> None:
        with self._lock:
            document = Document(self.project, self.audit, str(self.path or ""), self._stamp)
        write_project(path, document)

    def recover(self, path: Path) -> None:
        """Open a recovery copy as unsaved changes to the project that it came from."""
        document = read_project(path)
        with self._lock:
            self.reset(document, Path(document.original_path) if document.original_path else None)
            self._saved, self._stamp = Project(), document.original_stamp


def _stamp(path: Path) -> tuple[int, int] | None:
    """The file's modification time and size; None if it cannot be read."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
