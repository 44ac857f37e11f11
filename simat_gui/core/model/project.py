"""The project: one immutable value that holds everything the user has made."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from msgspec import structs

from simat_gui.core.model.library import Library
from simat_gui.core.model.peak import Cell, Peak, Results
from simat_gui.core.model.profile import Profile
from simat_gui.core.model.retention import Marker, MarkerTime, RiTable
from simat_gui.core.model.run import Run, RunEntry, Segment
from simat_gui.core.model.settings import Settings
from simat_gui.core.model.target import Target


@dataclass(frozen=True)
class ImportedMethod:
    """A method that is already on the instrument."""

    source: str
    segments: tuple[Segment, ...]
    cycle_ms: tuple[float, ...] = ()  # as measured, when it was recovered from a run


@dataclass(frozen=True)
class Project:
    library: Library = field(default_factory=Library)
    targets: tuple[Target, ...] = ()
    settings: Settings = field(default_factory=Settings)
    ri_table: RiTable | None = None
    backgrounds: tuple[Run, ...] = ()
    borders_min: tuple[float, ...] | None = None  # set by hand; None lets the solver place them
    imported_method: ImportedMethod | None = None
    runs: tuple[RunEntry, ...] = ()
    markers: tuple[Marker, ...] = ()
    marker_corrections: tuple[MarkerTime, ...] = ()
    results: Results | None = None  # as found automatically
    manual_peaks: tuple[Peak, ...] = ()  # each stands in for the automatic one
    comments: tuple[tuple[Cell, str], ...] = ()
    excluded_points: tuple[Cell, ...] = ()  # standards left out of a calibration curve

    profile: Profile | None = None
    background_library: Library | None = None  # if set, ions are ranked against it, not the library

    @cached_property
    def curated(self) -> Results | None:
        """The results with the manual edits and comments in place."""
        if self.results is None or not (self.manual_peaks or self.comments):
            return self.results
        changed = {peak.cell: peak for peak in self.manual_peaks}
        for cell, text in self.comments:
            if peak := changed.get(cell) or self.results.peak(*cell):
                changed[cell] = structs.replace(peak, comment=text)
        return self.results.with_peaks(changed.values())

    @property
    def simulated(self) -> bool:
        return (
            self.library.simulated
            or any(run.simulated for run in self.runs)
            or any(run.simulated for run in self.backgrounds)
        )

    @cached_property
    def profile_batch(self) -> "Project":
        """The project with its profile in the place of its results, so that the same edits apply."""
        found = self.profile
        if found is None or not found.results.peaks:
            return replace(self, results=None, targets=())
        return replace(
            self,
            targets=(),
            results=found.results,
            manual_peaks=found.manual_peaks,
            comments=found.comments,
        )

    def target(self, name: str) -> Target | None:
        return next((target for target in self.targets if target.name == name), None)


@dataclass(frozen=True)
class AuditEntry:
    when: str  # ISO 8601, with the time zone
    who: str
    what: str
    before: str = ""
    after: str = ""
    comment: str = ""
