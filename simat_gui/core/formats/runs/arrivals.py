"""Tell when a run in a folder has been completely written."""

import time
from collections.abc import Callable
from pathlib import Path

from simat_gui.core.formats.files import folder_contents
from simat_gui.core.formats.runs.run_files import is_run, read_run, run_files_of
from simat_gui.core.support.messages import InputError, Report

SETTLE_S = 5.0  # an acquisition writes far more often than this
_PATIENCE = 12  # settling times after which a run that is still unreadable gets a warning

_Stamp = tuple[tuple[int, int], ...]  # the size and time of each file


class Arrivals:
    """Watches a folder. A run has arrived once it has stopped changing, and can be read in full."""

    def __init__(
        self, folder: Path, settle_s: float = SETTLE_S, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.folder, self._settle_s, self._clock = folder, settle_s, clock
        # Each file's stamp, and when it last changed.
        self._seen: dict[Path, tuple[_Stamp, float]] = {}
        self._done: dict[Path, _Stamp] = {}
        self._named: set[tuple[Path, _Stamp]] = set()
        self._gone = False
        self.last_change_s = clock()

    def poll(self, report: Report) -> list[Path]:
        """The runs that are ready, the oldest first. They come again until they are `taken`."""
        try:
            paths = folder_contents(self.folder)
        except InputError as error:
            if not self._gone:
                report.warn(f"{error}. Watching goes on, and resumes when it is back.")
            self._gone = True
            self._seen.clear()
            return []
        if self._gone:
            report.warn(f"{self.folder} is back.")
        self._gone = False
        ready = [path for path in paths if self._is_ready(path, report)]
        return sorted(ready, key=lambda path: max(when for _, when in self._seen[path][0]))

    def taken(self, path: Path) -> None:
        """Mark a run as dealt with. It is returned again only if it is written again."""
        if path in self._seen:
            self._done[path] = self._seen[path][0]

    def _is_ready(self, path: Path, report: Report) -> bool:
        try:
            files = run_files_of(path) if path in self._done or is_run(path) else []
            stamp = tuple((s.st_size, s.st_mtime_ns) for s in map(Path.stat, files))
        except (InputError, OSError):  # locked by the instrument, or just moved
            return False
        if not stamp or self._done.get(path) == stamp:
            return False
        if path not in self._seen or self._seen[path][0] != stamp:
            self.last_change_s = self._clock()
            self._seen[path] = stamp, self.last_change_s
        if (quiet_s := self._clock() - self._seen[path][1]) < self._settle_s:
            return False
        try:
            return read_run(path).acquired.finished
        except InputError as error:
            if quiet_s >= _PATIENCE * self._settle_s and (path, stamp) not in self._named:
                self._named.add((path, stamp))
                report.warn(f"Not measured so far: {error}")
            return False

    def waiting(self) -> list[Path]:
        return [path for path, (stamp, _) in self._seen.items() if self._done.get(path) != stamp]
