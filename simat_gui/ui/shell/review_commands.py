"""Reviewing from the keyboard."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QInputDialog, QWidget

from simat_gui.core.model.batch import needs_review
from simat_gui.core.model.results.peak import Cell, Peak
from simat_gui.core.steps.batch import curation
from simat_gui.core.steps.batch.review_queue import cause_of
from simat_gui.core.support.messages import counted
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets.controls import action

GRID = "the grid, or back"  # asked for in the place of a panel's title


class ReviewCommands:
    def __init__(self, window: QWidget, controller: Controller) -> None:
        self._window, self._controller = window, controller

        def make(text: str, key: str, tip: str, slot: Callable[[], None]) -> QAction:
            made = action(window, text, f"{tip} ({key})", slot, key)
            made.setIconText(f"{text} [{key}]".replace("\u2026", ""))
            # Only in panels that show peaks, so that typing in the sample sheet decides nothing.
            made.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            made.setAutoRepeat(key in "NP")
            return made

        self.previous = make(
            "Previous", "P", "Go to the previous peak to review", partial(self._move, -1)
        )
        self.next = make("Next", "N", "Go to the next peak to review", partial(self._move, 1))
        self.accept = make("Accept", "A", "Vouch for the selected peaks as they are", self._accept)
        self.absent = make("Absent", "X", "Say that the target is not there", self._mark_absent)
        self.candidate = make(
            "Candidate", "C", "Take the next candidate peak instead", self._take_candidate
        )
        self.comment = make(
            "Comment\u2026", "M", "Write a note on the selected peaks", self._comment
        )
        self.reset = make("Reset", "R", "Return the selected peaks to automatic", self._reset)
        self.accept_target = make(
            "Accept target",
            "T",
            "Accept all of this target's peaks that need review",
            self._accept_target,
        )
        self.accept_group = make(
            "Accept alike",
            "B",
            "Accept this target's peaks that have the same doubt as this one",
            self._accept_group,
        )
        self.grid = make(
            "Grid",
            "G",
            "Switch between one compound and the whole grid",
            lambda: controller.wanted.emit(GRID),
        )
        self.for_one = [
            self.previous,
            self.next,
            self.accept,
            self.absent,
            self.candidate,
            self.comment,
            self.reset,
        ]
        self.all = [*self.for_one, self.accept_group, self.accept_target, self.grid]
        controller.changed.connect(self._enable)
        self._enable()

    @property
    def queue(self) -> list[Peak]:
        return self._controller.queue

    def begin(self) -> None:
        """Go to the worst peak, or else to the cause of the first failed check."""
        controller, overview = self._controller, self._controller.overview()
        if self.queue:
            controller.select(self.queue[0].target, self.queue[0].run)
        elif overview and overview.verdict.problems:
            check = overview.verdict.problems[0].checks[0]
            controller.select(check.target or None, check.run or None)

    def _enable(self) -> None:
        peak = self._controller.peak
        for item in self.all:
            item.setEnabled(peak is not None)

    def _after(self, step: int) -> Peak | None:
        """The peak `step` places from the selected one in the queue, going round at its ends."""
        queue, cell = self.queue, (self._controller.run, self._controller.target)
        at = next((n for n, peak in enumerate(queue) if peak.cell == cell), min(-step, 0))
        return queue[(at + step) % len(queue)] if queue else None

    def _following(self) -> Peak | None:
        """A target is finished before the next one comes, so that no key lands on another unawares."""
        controller, following = self._controller, self._after(1)
        if following is None or following.target == controller.target:
            return following
        own = (p for p in self.queue if p.target == controller.target and p.run != controller.run)
        return next(own, following)

    def _move(self, step: int) -> None:
        if peak := self._after(step):
            self._controller.select(peak.target, peak.run)
        else:
            self._controller.said.emit("Nothing is left to review.")

    def _decide(self, verb: str, edit: Callable[[Any, tuple[Cell, ...]], Any]) -> None:
        """Apply a decision to the selected peaks.

        After a peak of the queue, move on to the next.
        """
        controller = self._controller
        cells, peak, following = controller.cells, controller.peak, self._following()
        what = (
            f"{controller.target} in {controller.run}"
            if len(cells) == 1
            else counted(len(cells), "peak")
        )
        if not controller.apply(f"{verb} {what}", lambda project: edit(project, cells)):
            return
        if len(cells) == 1 and peak and needs_review(peak) and following and verb != "Reset":
            controller.select(following.target, following.run)
        controller.said.emit(f"{verb}: {what}. {len(self.queue):,} left to review.")

    def _accept(self) -> None:
        self._decide("Accept", curation.accept)

    def _accept_group(self) -> None:
        if peak := self._controller.peak:
            self._accept_target(cause_of(peak))

    def _accept_target(self, cause: str | None = None) -> None:
        name = self._controller.target
        of_target = (peak for peak in self.queue if peak.target == name)
        if cells := [peak.cell for peak in of_target if cause in (None, cause_of(peak))]:
            self._controller.apply(
                f"Accept {counted(len(cells), 'peak')} of {name}",
                lambda p: curation.accept(p, cells),
            )
        self._move(1)

    def _mark_absent(self) -> None:
        self._decide("Mark absent", curation.mark_absent)

    def _reset(self) -> None:
        self._decide("Reset", curation.reset)

    def _take_candidate(self) -> None:
        cell = self._controller.run, self._controller.target
        self._controller.apply(
            "Take the next candidate", lambda p: curation.take_next_candidate(p, cell)
        )

    def _comment(self) -> None:
        controller, peak = self._controller, self._controller.peak
        text, given = QInputDialog.getText(
            self._window, "Comment", "Comment:", text=peak.comment if peak else ""
        )
        if given:
            controller.apply(
                "Comment", lambda p: curation.set_comment(p, controller.cells, text), text
            )
