"""A worker thread that runs one job at a time. It knows nothing of Qt."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from simat_gui.core.support.messages import Note, Report


class CancelledError(Exception):
    """Raised inside a job, from its progress callback, to stop it."""


@dataclass(eq=False)
class Job:
    label: str
    work: Callable[[Report], Any]
    key: str = ""  # a later job with the same key supersedes this one
    cancellable: bool = True  # a save is not: it is finished even when the window closes
    cancelled: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True)
class Outcome:
    job: Job
    value: Any = None
    notes: tuple[Note, ...] = ()
    error: Exception | None = None


class JobQueue:
    """Both callbacks are called on the worker thread. Every job gets exactly one outcome."""

    def __init__(
        self,
        finished: Callable[[Outcome], None],
        progressed: Callable[[Job, int, int, str], None] = lambda *_: None,
    ) -> None:
        self._finished, self._progressed = finished, progressed
        self._jobs: deque[Job] = deque()  # the first is the one that is running
        self._changed = threading.Condition()
        self._closed = False
        self._thread = threading.Thread(target=self._serve, name="simat-jobs", daemon=True)
        self._thread.start()

    def submit(self, job: Job) -> None:
        with self._changed:
            for earlier in self._jobs:
                if job.key and earlier.key == job.key:
                    earlier.cancelled.set()
            self._jobs.append(job)
            self._changed.notify_all()

    def cancel_all(self) -> None:
        with self._changed:
            for job in self._jobs:
                if job.cancellable:
                    job.cancelled.set()

    def wait_until_idle(self, timeout_s: float | None = None) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self._jobs, timeout_s)

    def close(self) -> None:
        """Cancel what is left, and wait for the thread to end."""
        with self._changed:
            self._closed = True
            self.cancel_all()
            self._changed.notify_all()
        self._thread.join()

    def _serve(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._jobs or self._closed)
                if not self._jobs:
                    return
                job = self._jobs[0]
            self._finished(self._run(job))
            with self._changed:
                self._jobs.popleft()
                self._changed.notify_all()

    def _run(self, job: Job) -> Outcome:
        def progress(done: int, total: int, what: str) -> None:
            if job.cancelled.is_set():
                raise CancelledError
            self._progressed(job, done, total, what)

        report = Report(progress=progress)
        try:
            progress(0, 0, job.label)
            return Outcome(job, job.work(report), tuple(report.notes))
        except Exception as error:  # the thread must outlive any job; the caller reports it
            return Outcome(job, notes=tuple(report.notes), error=error)
