"""Terminal output: a progress bar on one line, and the notes."""

import shutil
import sys
import time
from collections.abc import Iterable
from typing import TextIO

from simat_gui.core.support.messages import Note
from simat_gui.core.support.repeated_notes import said_once


class ProgressLine:
    """Silent when the stream is a file or a pipe."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream if stream is not None and stream.isatty() else None
        self._next_at = time.monotonic() + 0.5

    def show(self, done: int, total: int, what: str) -> None:
        if self._stream is not None and time.monotonic() >= self._next_at:
            self._next_at = time.monotonic() + 0.1
            self._write(f"[{'#' * (20 * done // max(total, 1)):<20}] {what}")

    def clear(self) -> None:
        self._write("")

    def _write(self, text: str) -> None:
        if self._stream is not None:
            width = shutil.get_terminal_size().columns - 1
            self._stream.write(f"\r{text[:width]:<{width}}\r")
            self._stream.flush()


def print_notes(notes: Iterable[Note]) -> None:
    for note in said_once(notes):
        kind = "skipped" if note.skipped else "warning"
        print(f"simat: {kind}: {note.text}", file=sys.stderr, flush=True)
