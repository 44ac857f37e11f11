"""What a search of full-scan runs has found."""

from collections.abc import Sequence
from dataclasses import dataclass

from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.model.results.peak import Cell, Peak, Status
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.runs.run import Trace


@dataclass(frozen=True)
class Hit:
    """A library compound across the runs; or, with no compound, an unknown."""

    name: str
    compound: Compound | None
    status: Status
    rt_min: float | None = None
    ri: float | None = None
    score: float | None = None  # from 0 to 1
    runs_found: int = 0
    ambiguous_with: tuple[str, ...] = ()
    spectrum: Spectrum | None = None  # as measured, averaged over the runs
    masses: tuple[int, ...] = ()  # that it was quantified on, or that correlate
    # One value a run, in the profile's order. `filled` marks those read where no peak was detected.
    quantities: tuple[float | None, ...] = ()
    filled: tuple[bool, ...] = ()
    remark: str = ""


@dataclass(frozen=True)
class Profile:
    strategy: str
    runs: tuple[tuple[str, Trace], ...]  # each with its TIC
    hits: tuple[Hit, ...]
    results: Results  # the peaks of the hits that are present
    manual_peaks: tuple[Peak, ...] = ()
    comments: tuple[tuple[Cell, str], ...] = ()
    outdated_decisions: tuple[tuple[Cell, str], ...] = ()


def overall_status(present: Sequence[Peak]) -> Status:
    """A hit's status, from its peaks in the runs that have one: found if half of them are."""
    if not present:
        return "absent"
    found = sum(peak.status == "found" for peak in present)
    return "found" if 2 * found >= len(present) else "review"
