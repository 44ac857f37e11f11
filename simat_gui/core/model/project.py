"""The project: one immutable value that holds everything the user has made."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from simat_gui.core.model.batch import Batch
from simat_gui.core.model.library.compound import Library
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.method.settings import Settings
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.profile import Profile
from simat_gui.core.model.runs.run import RunEntry
from simat_gui.core.model.runs.sample import Sample, first_injections

_OF_METHOD = {field.name for field in fields(Method)}


@dataclass(frozen=True, init=False)
class Project:
    library: Library
    method: Method
    batch: Batch
    profile: Profile | None

    def __init__(
        self,
        library: Library | None = None,
        targets: tuple[Target, ...] | None = None,
        settings: Settings | None = None,
        *,
        method: Method | None = None,
        batch: Batch | None = None,
        profile: Profile | None = None,
        **parts: Any,
    ) -> None:
        """Fields of the method or the batch can be given directly, as in `Project(runs=...)`.

        This works in `dataclasses.replace` too.
        """
        named: dict[str, Any] = {"targets": targets, "settings": settings}
        of_method = {name: value for name, value in named.items() if value is not None}
        of_method |= {name: parts.pop(name) for name in parts.keys() & _OF_METHOD}
        method, batch = method or Method(), batch or Batch()
        vars(self).update(
            library=Library() if library is None else library,
            method=replace(method, **of_method) if of_method else method,
            batch=replace(batch, **parts) if parts else batch,
            profile=profile,
        )

    def with_method(self, **changes: Any) -> "Project":
        return replace(self, method=replace(self.method, **changes))

    def with_batch(self, **changes: Any) -> "Project":
        return replace(self, batch=replace(self.batch, **changes))

    @property
    def targets(self) -> tuple[Target, ...]:
        return self.method.targets

    @property
    def settings(self) -> Settings:
        return self.method.settings

    @property
    def runs(self) -> tuple[RunEntry, ...]:
        return self.batch.runs

    @property
    def results(self) -> Results | None:
        return self.batch.results

    @property
    def curated(self) -> Results | None:
        return self.batch.curated

    @property
    def simulated(self) -> bool:
        return (
            self.library.simulated
            or self.method.simulated
            or any(run.simulated for run in self.runs)
            or any(run.simulated for run in self.batch.backgrounds)
        )

    @cached_property
    def profile_batch(self) -> "Project":
        """The project with the profile's peaks as its results, so that peak edits work on them too."""
        found, bare = self.profile, self.with_method(targets=(), references=())
        if found is None or not found.results.peaks:
            return bare.with_batch(results=None)
        return bare.with_batch(
            results=found.results,
            manual_peaks=found.manual_peaks,
            comments=found.comments,
            outdated_decisions=found.outdated_decisions,
        )

    @cached_property
    def samples(self) -> dict[str, Sample]:
        """Each run's sample, with gaps filled from its level and from its first injection."""
        samples = {run.name: self.method.at_its_level(run.sample) for run in self.runs}
        for run, first in first_injections(samples).items():
            samples[run] = samples[run].as_repeat_of(samples[first])
        return samples

    def target(self, name: str) -> Target | None:
        return self.method.targets_by_name.get(name)


@dataclass(frozen=True)
class AuditEntry:
    when: str  # ISO 8601, with the time zone
    who: str
    what: str
    before: str = ""
    after: str = ""
    comment: str = ""
