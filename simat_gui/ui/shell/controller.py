"""Joins the Qt-free session and job queues to the window, by signals."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from simat_gui.core.checks.engine import work_out
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.finding import Finding
from simat_gui.core.model.results.peak import Cell, Peak
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.quantitation.sequence import runs_in_order
from simat_gui.core.session.jobs import CancelledError, Job, JobQueue, Outcome
from simat_gui.core.session.session import Edit, Session, Step
from simat_gui.core.steps.batch.decisions import Decision, decisions, with_reason, without_a_reason
from simat_gui.core.steps.batch.findings import findings
from simat_gui.core.steps.batch.review_queue import review_queue
from simat_gui.core.support.memo import Memo, same_objects
from simat_gui.core.support.messages import InputError, Note, Report
from simat_gui.ui.shell.overview import Overview, overview_of

T = TypeVar("T")
_ASIDE = "aside"
_HEAD_START_MS = 60  # for quick work, since Python runs one thread at a time


class _WorkedOut(NamedTuple):
    project: Project
    quantities: Quantities
    overview: Overview


def _index(project: Project) -> object:
    """Fill the caches that the panels read first, which takes a while in a large project."""
    if results := project.curated:
        return project.simulated, results.runs, results.targets, results.tally, results.peak("", "")
    return project.simulated


def _new_decisions(before: Project, after: Project) -> list[Decision]:
    """The new decisions that lack the reason which a regulation asks for."""
    lacking = without_a_reason(after)
    known = {(one.kind, one.cell, one.area) for one in decisions(before)} if lacking else set()
    new = [one for one in lacking if (one.kind, one.cell, one.area) not in known]
    if after.results is before.results:
        return new
    # Measuring keeps decisions on peaks, but makes none. Removing a run changes the results too.
    return [one for one in new if one.kind == "removed from the batch"]


def _changed_cells(before: Project, after: Project) -> list[Cell]:
    """The cells whose manual edit, comment or place in the curve differs."""
    if before.results is not after.results:
        return []
    old, new = (
        {
            *((peak.cell, id(peak)) for peak in batch.manual_peaks),
            *batch.comments,
            *((cell, "left out") for cell in batch.excluded_points),
        }
        for batch in (before.batch, after.batch)
    )
    return sorted({cell for cell, _ in old ^ new})


def _explained(edit: Edit, new: Sequence[Decision], reason: str, project: Project) -> Project:
    return with_reason(edit(project), new, reason)


class Controller(QObject):
    """Holds the project and the selection.

    Panels read them here, and make their changes through it.
    """

    _worked_out: _WorkedOut | None = None
    # Class defaults, since Discover's `ProfileLens` does not call this class's `__init__`.
    _waiting: tuple[object, Counter[str]] = None, Counter()
    _order: tuple[object, Sequence[str]] = None, ()
    changed = Signal()  # the project, the selection, or something derived from them
    noted = Signal(object)  # a sequence of notes
    finished = Signal(str)  # a job's label, just before its notes
    travelled = Signal(object)  # the project that undo or redo has left
    failed = Signal(object)  # an exception
    said = Signal(str)
    leaving = Signal()  # another project is about to take this one's place
    written = Signal(object)  # a folder that an export has filled
    progressed = Signal(int, int, str)  # an empty text means that no job is left
    watching = Signal(str)  # a folder; empty when the watch has ended
    wanted = Signal(str)  # the title of a page or a panel to bring forward
    _arrived = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.session = Session()
        self.target, self.run = "", ""
        self.cells: tuple[Cell, ...] = ()  # all that are selected; the current one is among them
        self._after: dict[Job, Callable[[Any], None]] = {}
        self._steps: set[Job] = set()
        self._memo = Memo()
        self._queue: tuple[object, list[Peak]] = None, []
        self.leaving.connect(self._forget)
        # Gives the reason for decisions under a regulation; empty if the user cancels.
        self.ask_reason: Callable[[Sequence[Decision]], str] = lambda _: ""
        self._derived: dict[str, tuple[Sequence[object], Any]] = {}
        self._progress_due = 0.0
        # While this timer runs, panels put off their refresh, so that keys and clicks are handled.
        self.pause = QTimer(self, singleShot=True, interval=3)
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._jobs = JobQueue(self._arrived.emit, self._tell_progress)
        # A second thread for what panels show, so that they stay alive during a long job.
        self._views = JobQueue(self._arrived.emit)
        self._slow_views = JobQueue(self._arrived.emit)
        # A dead network drive may keep this one waiting.
        self._asides = JobQueue(self._arrived.emit)

    @property
    def project(self) -> Project:
        return self.session.project

    @property
    def peak(self) -> Peak | None:
        results = self.project.curated
        return results.peak(self.run, self.target) if results else None

    @property
    def injection_order(self) -> Sequence[str]:
        if (runs := self.project.runs) is not self._order[0]:
            self._order = runs, runs_in_order(self.project)
        return self._order[1]

    @property
    def busy(self) -> bool:
        return bool(self._steps)

    @property
    def idle(self) -> bool:
        return not self._after

    def select(
        self, target: str | None = None, run: str | None = None, cells: Sequence[Cell] = ()
    ) -> None:
        target, run = self.target if target is None else target, self.run if run is None else run
        selection = target, run, tuple(cells) or ((run, target),)
        if selection != (self.target, self.run, self.cells):
            self.target, self.run, self.cells = selection
            self.changed.emit()

    def apply(self, label: str, edit: Edit, comment: str = "") -> bool:
        """Make a quick edit at once. Returns False if it was refused."""
        try:
            if self.project.method.is_regulated and (
                new := _new_decisions(self.project, edit(self.project))
            ):
                if not (comment := self.ask_reason(new)):
                    return False
                edit = partial(_explained, edit, new, comment)
            self.session.apply(label, edit, comment)
        except InputError as error:
            self.failed.emit(error)
            return False
        finally:
            self._settle()
        return True

    @contextmanager
    def as_one_step(self, label: str) -> Iterator[None]:
        try:
            with self.session.as_one_step(label):
                yield
        finally:
            self._settle()

    def undo(self) -> None:
        self._travel("Undone", self.session.undo_label, self.session.undo)

    def redo(self) -> None:
        self._travel("Redone", self.session.redo_label, self.session.redo)

    def _travel(self, verb: str, label: str | None, go: Callable[[], None]) -> None:
        if label is not None:
            left = self.project
            go()
            self.follow_change(left)
            self._settle()
            self.travelled.emit(left)
            self.said.emit(f"{verb}: {label}")

    def follow_change(self, left: Project) -> None:
        """Select a peak that undo or redo has changed. `left` is the project as it was before."""
        if cells := _changed_cells(left, self.project):
            run, target = (self.run, self.target) if (self.run, self.target) in cells else cells[0]
            self.select(target, run)

    def step(self, label: str, step: Step, then: Callable[[], object] | None = None) -> None:
        """Make a slow edit in a job, and call `then` when it is done."""

        def work(report: Report) -> list[Decision]:
            before = self.project
            self.session.run(label, step, report)
            return _new_decisions(before, self.project)

        def done(new: list[Decision]) -> None:
            # If no reason is given now, signing off asks for it.
            if new and (reason := self.ask_reason(new)):
                self.apply(
                    "Give a reason", lambda project: with_reason(project, new, reason), reason
                )
            if then:
                then()

        self.job(label, work, done)

    def job(
        self,
        label: str,
        work: Callable[[Report], T],
        then: Callable[[T], Any] | None = None,
        cancellable: bool = True,
    ) -> None:
        """Do `work` on the job thread, and give its result to `then` on the window's thread."""

        def work_and_index(report: Report) -> T:
            value = work(report)
            _index(project := self.project)
            if project.results is not None:  # so that the queue is ready when the job ends
                self._work_out(project, Report())
            return value

        job = Job(label, work_and_index, cancellable=cancellable)
        self._after[job] = then or (lambda _: None)
        self._steps.add(job)
        self.progressed.emit(0, 0, label)
        self._jobs.submit(job)

    def write(
        self, label: str, place: Path | None, write: Callable[[Project, Path, Report], object]
    ) -> None:
        """Write something out, in a job, if a place was chosen."""
        if place is not None:
            self.job(
                label,
                lambda report: write(self.project, place, report),
                lambda _: self.said.emit(f"Written: {place}"),
            )

    def derived(self, key: str, inputs: Sequence[object], work: Callable[[Report], T]) -> T | None:
        """The result of `work` for these inputs, worked out in the background.

        It is None until `changed` says that it is ready.
        """
        return self._derive(self._views.submit, key, inputs, work)

    def derived_slowly(
        self, key: str, inputs: Sequence[object], work: Callable[[Report], T]
    ) -> T | None:
        """The same for work of a second or more, which the quick kind must not wait behind."""

        def start(job: Job) -> None:
            if job in self._after:  # or else the window has closed meanwhile
                self._slow_views.submit(job)

        def submit(job: Job) -> None:
            QTimer.singleShot(_HEAD_START_MS, self, partial(start, job))

        return self._derive(submit, key, inputs, work)

    def _derive(
        self,
        submit: Callable[[Job], object],
        key: str,
        inputs: Sequence[object],
        work: Callable[[Report], T],
    ) -> T | None:
        known, value = self._derived.get(key, ((), None))
        if same_objects(known, inputs):
            return value  # type: ignore[no-any-return]

        def keep(result: T) -> None:
            if self._derived[key][0] is inputs:
                self._derived[key] = inputs, result

        self._derived[key] = inputs, None
        job = Job(key, work, key)
        self._after[job] = keep
        submit(job)
        return None

    def aside(self, work: Callable[[Report], T], then: Callable[[T], Any]) -> None:
        """Do background work that changes nothing, shows no progress, and holds up no panel."""
        job = Job(_ASIDE, work)
        self._after[job] = then
        self._asides.submit(job)

    def quantities(self) -> Quantities | None:
        """The concentrations and checks. None until they are worked out for the present project."""
        project, known = self.project, self._worked_out
        if project.results is None:
            return None
        if known and known.project is project:
            return known.quantities
        # With `known` among the inputs, a project that undo brings back is worked out again.
        self.derived("quantities", (project, known), partial(self._work_out, project))
        return None

    def _work_out(self, project: Project, report: Report) -> None:
        if not (self._worked_out and self._worked_out.project is project):
            quantities = work_out(project, report.progress, self._memo)
            self._worked_out = _WorkedOut(project, quantities, overview_of(project, quantities))

    def _latest(self) -> _WorkedOut | None:
        self.quantities()
        return self._worked_out if self.project.results else None

    def latest_quantities(self) -> Quantities | None:
        """The quantities.

        While an edit is worked out, the earlier ones, so that nothing flickers.
        """
        return known.quantities if (known := self._latest()) else None

    def overview(self) -> Overview | None:
        """The overview. While an edit is worked out, the earlier one."""
        return known.overview if (known := self._latest()) else None

    def findings(self) -> list[Finding] | None:
        project = self.project
        return self.derived("findings", (project,), lambda _: findings(project, self._memo))

    @property
    def queue(self) -> list[Peak]:
        """The peaks to review.

        While an edit is worked out, the last queue less the decided peaks.
        """
        project, quantities, (known, queue) = self.project, self.quantities(), self._queue
        if quantities and known is not quantities:
            self._queue = quantities, review_queue(project, quantities, self._memo)
        elif quantities is None and known is not project:
            decided = {peak.cell for peak in project.batch.manual_peaks if peak.status != "review"}
            left = [peak for peak in queue if (peak.run, peak.target) not in decided]
            self._queue = project, left if project.results else []
        return self._queue[1]

    @property
    def waiting(self) -> Counter[str]:
        """How many peaks of each target are in the queue, in the queue's order."""
        if (queue := self.queue) is not self._waiting[0]:
            self._waiting = queue, Counter(map(attrgetter("target"), queue))
        return self._waiting[1]

    def _forget(self) -> None:
        self._memo.forget()
        self._worked_out, self._queue = None, (None, [])

    def cancel(self) -> None:
        self._jobs.cancel_all()

    def close(self) -> None:
        self._jobs.close()
        self._views.close()
        self._slow_views.close()
        self._asides.close()
        self._after.clear()

    def _tell_progress(self, job: Job, done: int, total: int, what: str) -> None:
        if time.monotonic() >= self._progress_due:
            self._progress_due = time.monotonic() + 0.05
            self.progressed.emit(done, total, what)

    def _deliver(self, outcome: Outcome) -> None:
        if (then := self._after.pop(outcome.job, None)) is None:
            return
        was_step = outcome.job in self._steps
        self._steps.discard(outcome.job)
        if was_step and not self._steps:
            self.progressed.emit(0, 0, "")
            self.pause.start()
        if was_step:
            self.finished.emit(outcome.job.label)
        if outcome.job.label != _ASIDE:
            self._settle()
        self.note(outcome.notes)
        if outcome.error is None:
            then(outcome.value)
        elif not isinstance(outcome.error, CancelledError):
            if was_step or not isinstance(outcome.error, InputError):
                self.failed.emit(outcome.error)
            else:  # merely looking at a panel must not raise a dialog
                self.said.emit(str(outcome.error))
        elif was_step:
            self.said.emit(f"Cancelled: {outcome.job.label}")

    def note(self, notes: Sequence[Note]) -> None:
        if notes:
            self.noted.emit(notes)

    def _names(self) -> tuple[Sequence[str], Sequence[str]]:
        return [t.name for t in self.project.targets], [run.name for run in self.project.runs]

    def _settle(self) -> None:
        """Keep the selection on something that exists."""
        targets, runs = self._names()
        self.select(
            self.target if self.target in targets else next(iter(targets), ""),
            self.run if self.run in runs else next(iter(runs), ""),
            self.cells if self.target in targets and self.run in runs else (),
        )
        self.changed.emit()
