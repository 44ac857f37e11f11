"""How the core tells its caller about bad input, doubts and progress."""

from collections.abc import Callable
from dataclasses import dataclass, field
from os import PathLike
from typing import TypeAlias


def located(source: str | PathLike[str], cause: str, place: str = "") -> str:
    """A message in the form "file, place: cause"."""
    return f"{source}, {place}: {cause}" if place else f"{source}: {cause}"


class InputError(Exception):
    """An input cannot be used. The message names the file, the place and the cause."""

    def __init__(self, source: str | PathLike[str], cause: str, place: str = "") -> None:
        super().__init__(source, cause, place)
        self.source, self.cause, self.place = source, cause, place

    def __str__(self) -> str:
        return located(self.source, self.cause, self.place)


@dataclass(frozen=True)
class Note:
    """Something the user should know. `skipped` means that a run or target was left out."""

    text: str
    skipped: bool = False
    relink: bool = False  # locating the raw files again would solve it
    # A sample's result carries a failed check, and the caller asked to be told.
    failed: bool = False
    guessed_types: bool = False  # it holds only until the runs' types are confirmed


# Called with (done, total, what). It may raise to stop the work.
Progress: TypeAlias = Callable[[int, int, str], None]


def no_progress(done: int, total: int, what: str) -> None:
    """The `Progress` to use when nothing shows progress."""


@dataclass
class Report:
    """Passed to each step, to collect its notes and to receive its progress."""

    notes: list[Note] = field(default_factory=list)
    progress: Progress = no_progress

    def warn(self, text: str) -> None:
        self.notes.append(Note(text))

    def skip(self, text: str) -> None:
        self.notes.append(Note(text, skipped=True))


def counted(number: int, noun: str) -> str:
    """Such as "1 run" or "3 runs"."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def listed(names: list[str], most: int = 6) -> str:
    """Such as "a, b, c and 4 more"."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
