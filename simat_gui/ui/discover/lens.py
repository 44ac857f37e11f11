"""Lets the review panels work on a profile, as if its hits were a batch's targets."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.session.session import Edit, Step
from simat_gui.core.steps.batch.review_queue import review_queue
from simat_gui.core.steps.profile.discovery import edit_profile
from simat_gui.core.support.messages import Report
from simat_gui.ui.shell.controller import Controller

T = TypeVar("T")


class ProfileLens(Controller):
    """A controller for the profile.

    It has its own selection, and passes edits and jobs to the window's.
    """

    def __init__(self, whole: Controller) -> None:
        QObject.__init__(self, whole)
        self.whole, self.session, self.pause = whole, whole.session, whole.pause
        self.target, self.run, self.cells = "", "", ()
        self._queue = None, []
        whole.changed.connect(self._settle)
        self.said.connect(whole.said)
        self.noted.connect(whole.noted)

    @property
    def project(self) -> Project:
        return self.whole.project.profile_batch

    def quantities(self) -> None:
        """A profile has no concentrations."""

    @property
    def queue(self) -> list[Peak]:
        if (project := self.project) is not self._queue[0]:
            self._queue = project, review_queue(project, None)
        return self._queue[1]

    def apply(self, label: str, edit: Edit, comment: str = "") -> bool:
        return self.whole.apply(label, partial(edit_profile, edit=edit), comment)

    def step(self, label: str, step: Step, then: Callable[[], object] | None = None) -> None:
        self.whole.step(
            label,
            lambda project, report: edit_profile(project, lambda batch: step(batch, report)),
            then,
        )

    def job(
        self,
        label: str,
        work: Callable[[Report], T],
        then: Callable[[T], Any] | None = None,
        cancellable: bool = True,
    ) -> None:
        self.whole.job(label, work, then, cancellable)

    def derived(self, key: str, inputs: Sequence[object], work: Callable[[Report], T]) -> T | None:
        return self.whole.derived(f"profile {key}", inputs, work)

    def _names(self) -> tuple[Sequence[str], Sequence[str]]:
        found = self.whole.project.profile
        if found is None:
            return (), ()
        # The first is selected to begin with: the earliest library hit, as Hits lists them.
        hits = sorted(
            found.hits, key=lambda hit: (not hit.rt_min, not hit.compound, hit.rt_min or 0)
        )
        return [hit.name for hit in hits], [name for name, _ in found.runs]
