"""Help with reading a file that is unclear: the user's answers, and the time range of the runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median
from typing import Literal

from simat_gui.core.model.method.method import ColumnAnswer
from simat_gui.core.support.messages import InputError, Note, located

FileKind = Literal[
    "library", "targets", "ri-table", "markers", "samples", "levels", "marker-times", "classes"
]
# Two answers about a column that are no meanings. UNKNOWN only stops the question being repeated.
IGNORE, UNKNOWN = "ignore", "unknown"
_LONG_RUN_MIN, _LONGEST_RUN_MIN = 120, 200


@dataclass(frozen=True)
class Preview:
    """The top of a table, and how it was read."""

    rows: Sequence[Sequence[str]] = ()
    meanings: Sequence[str] = ()  # the meanings that a column can have
    readings: Mapping[int, str] = field(default_factory=dict)  # the meaning of each used column
    header_row: int = 1  # among `rows`, from 1
    rows_above: int = 0  # how many rows above these are not shown
    sheets: Sequence[str] = ()  # of a workbook, the one that was read first
    unclear: Sequence[int] = ()  # columns that could change a number, and were not understood
    guessed: Sequence[int] = ()  # columns that are read by a likely word in their header
    unknown: Sequence[int] = ()  # columns of which nothing is known


@dataclass
class ColumnLog:
    """What was learned while reading a table, for the project to keep."""

    answers: list[ColumnAnswer] = field(default_factory=list)  # the user's answers this time
    unclear: list[str] = field(default_factory=list)  # a sentence for each such column


class UnclearError(InputError):
    """Columns or units could be read in more than one way, and `Hints` would settle it."""

    def __init__(
        self, source: Path, cause: str, place: str, kind: FileKind, preview: Preview | None = None
    ) -> None:
        super().__init__(source, cause, place)
        self.kind, self.preview = kind, preview or Preview()


@dataclass(frozen=True)
class Hints:
    # By meaning: headers, or positions from 1.
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    header_row: int | None = None  # among the rows that are not empty, from 1; 0 if there is none
    time_unit: Literal["", "min", "s"] = ""
    encoding: str = ""
    sheet: str = ""  # of a workbook
    ask: bool = False  # an unused or doubtful column is an `UnclearError`, and not only a note
    runs_min: tuple[float, float] | None = None  # the first and last scan of the project's runs
    kind: FileKind = "targets"
    remembered: Sequence[ColumnAnswer] = ()  # earlier answers, applied to the same headers
    log: ColumnLog | None = None

    def about(self, kind: FileKind) -> "Hints":
        return replace(self, kind=kind)

    def are_seconds(
        self, times: Sequence[float], source: Path, place: str, notes: list[Note]
    ) -> bool:
        """Whether times without a unit are in seconds.

        Minutes are the default; seconds get a note.
        """
        if self.time_unit or not times:
            return self.time_unit == "s"
        middle, reason = median(times), ""
        if self.runs_min is not None:
            first, last = self.runs_min
            if middle > 1.5 * last and 0.8 * first <= middle / 60 <= last:
                reason = f"as minutes they would lie after the runs, which end at {last:.1f} min"
            elif max(times) <= 1.5 * last:
                return False
        if not reason and middle > _LONGEST_RUN_MIN:
            reason = f"most are over {_LONGEST_RUN_MIN}"
        if reason:
            cause = f"the times have no unit and were read as seconds: {reason}"
            notes.append(Note(located(source, cause, place)))
        elif max(times) > _LONG_RUN_MIN:
            cause = f"times from {min(times):g} to {max(times):g} could be minutes or seconds"
            raise UnclearError(source, cause, place, self.kind)
        return bool(reason)


NO_HINTS = Hints()
ASKING = Hints(ask=True)
