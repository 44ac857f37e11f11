"""A project's runs, with their measured peaks and the user's decisions about them."""

from dataclasses import dataclass
from functools import cached_property

from msgspec import structs

from simat_gui.core.model.library.compound import Library
from simat_gui.core.model.method.retention import MarkerTime
from simat_gui.core.model.results.peak import Cell, Flag, Peak
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.runs.run import Run, RunEntry
from simat_gui.core.model.runs.sample import Sample


@dataclass(frozen=True)
class Signature:
    who: str
    when: str
    basis: str  # fingerprint of what was reported; the signature lapses when that changes
    failures: int = 0  # how many results carried a failed check
    # Set if an earlier version of the program signed. `basis` then covers the inputs, and not the
    # results.
    earlier_version: str = ""


@dataclass(frozen=True)
class RemovedRun:
    """A run that a person took out of the batch after it had been measured."""

    name: str
    sample: Sample
    reason: str = ""


@dataclass(frozen=True)
class Batch:
    runs: tuple[RunEntry, ...] = ()
    marker_corrections: tuple[MarkerTime, ...] = ()
    results: Results | None = None  # as found automatically
    manual_peaks: tuple[Peak, ...] = ()  # each replaces the automatic peak of its cell
    comments: tuple[tuple[Cell, str], ...] = ()
    excluded_points: tuple[Cell, ...] = ()  # standards left out of a calibration curve
    backgrounds: tuple[Run, ...] = ()  # full scans of the matrix, for the choice of ions
    background_library: Library | None = None  # if set, ions are ranked against it, not the library
    uses_stored_calibration: bool = False  # use the curves stored in the method
    control_group: str = ""  # the group that the others are compared with; empty means the first
    awaited: tuple[tuple[str, Sample], ...] = ()  # sample sheet rows whose runs have not arrived
    signature: Signature | None = None
    # A message for each sample sheet column that could change a number, but was not understood.
    unclear_columns: tuple[str, ...] = ()
    exclusion_reasons: tuple[tuple[Cell, str], ...] = ()  # for the `excluded_points`
    # The injection that a sample's target is to be reported from, and the reason.
    chosen_injections: tuple[tuple[Cell, str], ...] = ()
    # Manual decisions that no longer apply because their peak has changed, each with a message.
    outdated_decisions: tuple[tuple[Cell, str], ...] = ()
    removed_runs: tuple[RemovedRun, ...] = ()

    @cached_property
    def still_removed(self) -> dict[str, RemovedRun]:
        """The removed runs that have not been added again, by name."""
        present = {run.name for run in self.runs} if self.removed_runs else set()
        return {one.name: one for one in self.removed_runs if one.name not in present}

    @cached_property
    def curated(self) -> Results | None:
        """The automatic results, with manual edits, outdated decisions and comments applied."""
        if self.results is None:
            return None
        changed = {peak.cell: peak for peak in self.manual_peaks}
        for cell, text in self.outdated_decisions:
            if peak := changed.get(cell) or self.results.peak(*cell):
                changed[cell] = _back_in_the_queue(peak, text)
        for cell, text in self.comments:
            if peak := changed.get(cell) or self.results.peak(*cell):
                changed[cell] = structs.replace(peak, comment=text)
        return self.results.with_peaks(changed.values()) if changed else self.results


def _back_in_the_queue(peak: Peak, text: str) -> Peak:
    """Flag a peak whose manual decision no longer applies, so that it is reviewed again."""
    flags = Flag("decision_outdated", text), *peak.flags
    return structs.replace(peak, status="review" if peak.area else peak.status, flags=flags)


def needs_review(peak: Peak) -> bool:
    """Whether a peak is in the review queue.

    An absent peak is, if a manual decision on it no longer applies.
    """
    if peak.status == "review":
        return True
    return bool(peak.flags) and peak.flags[0].code == "decision_outdated"
