"""One injection: its scans, and the summary that a project keeps of it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from simat_gui.core.model.library.spectrum import nominal
from simat_gui.core.model.runs.sample import Acquisition, Sample
from simat_gui.core.support.arrays import ArrayValue, Floats, Ints

RunMode = Literal["sim", "scan", "sim+scan", "apexes"]
_POINTS_AT_ONCE = 500_000

OPEN_END_MIN = 60.0  # the stand-in length of a last segment, if a method file gives no run time


@dataclass(frozen=True)
class Segment:
    """A stretch of a run, or of a method, that monitors one set of ions."""

    start_min: float
    end_min: float
    mz: tuple[float, ...]
    dwell_ms: tuple[float, ...] = ()  # one per ion; empty where it is not known

    def column(self, mz: float) -> int | None:
        """The index of its ion that is nearest to `mz`; None if that is another nominal mass."""
        return _column(self.mz, mz)

    def columns(self, mz: tuple[float, ...]) -> list[tuple[int, int]]:
        """(Position in `mz`, `column`) for each of these ions that the segment monitors."""
        return _columns(self.mz, mz)


@lru_cache(maxsize=20_000)  # every run of a batch has the same segments and targets
def _columns(ions: tuple[float, ...], mz: tuple[float, ...]) -> list[tuple[int, int]]:
    columns = [(position, _column(ions, one)) for position, one in enumerate(mz)]
    return [(position, column) for position, column in columns if column is not None]


def _column(ions: tuple[float, ...], mz: float) -> int | None:
    if not ions:
        return None
    _, index = min((abs(ion - mz), index) for index, ion in enumerate(ions))
    return index if nominal(ions[index]) == nominal(mz) or abs(ions[index] - mz) <= 0.3 else None


@dataclass(frozen=True, eq=False)
class Scans(ArrayValue):
    """Scans in time order. Scan `i` owns points `first_point[i]` up to `first_point[i + 1]`."""

    time_s: Floats
    first_point: Ints
    mz: Floats
    intensity: Floats

    @property
    def scan_of_point(self) -> Ints:
        return np.repeat(np.arange(len(self.time_s), dtype=np.int32), np.diff(self.first_point))

    @cached_property
    def mass_range(self) -> tuple[int, int]:
        return nominal(float(self.mz.min())), nominal(float(self.mz.max()))

    def tic(self) -> Floats:
        return self.per_scan(np.add).astype(np.float32)

    def per_scan(self, combine: np.ufunc) -> Floats:
        """Combine each scan's intensities into one; an empty scan gives zero."""
        combined = np.zeros(len(self.time_s))
        for first, piece in self.pieces():
            filled = np.flatnonzero(np.diff(piece.first_point))
            starts = piece.first_point[filled]
            combined[first + filled] = combine.reduceat(piece.intensity, starts, dtype=float)
        return combined

    def span(self, first: int, stop: int) -> "Scans":
        """The scans from `first` up to `stop`. Their points are not copied."""
        first_point = self.first_point[first : stop + 1]
        points = slice(first_point[0], first_point[-1])
        return Scans(
            self.time_s[first:stop],
            first_point - first_point[0],
            self.mz[points],
            self.intensity[points],
        )

    def pieces(self) -> Iterator[tuple[int, "Scans"]]:
        """The scans in portions, each with its first scan's index, to keep arrays small."""
        step = max(len(self.time_s) * _POINTS_AT_ONCE // max(len(self.mz), 1), 1)
        return (
            (first, self.span(first, first + step)) for first in range(0, len(self.time_s), step)
        )

    def take(self, scans: Ints) -> "Scans":
        points, first_point = gather_points(
            self.first_point[scans], np.diff(self.first_point)[scans]
        )
        return Scans(self.time_s[scans], first_point, self.mz[points], self.intensity[points])


def gather_points(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The indices of these scans' points, end to end, and the `first_point` that goes with them."""
    first_point = np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])
    return np.arange(first_point[-1]) + np.repeat(starts - first_point[:-1], counts), first_point


@dataclass(frozen=True)
class Run:
    """The SIM scans with their segments, the full scans, or both."""

    name: str
    sim: Scans | None = None
    segments: tuple[Segment, ...] = ()
    full_scan: Scans | None = None
    simulated: bool = False
    checksum: str = ""  # SHA-256 of the data file
    # Only an apex list has this: the RI of each entry. Its scans hold just the ions that peak then.
    apex_ri: "Trace | None" = None
    in_turns: bool = False  # each SIM scan holds only some of its segment's ions
    acquired: Acquisition = field(default_factory=Acquisition)

    @property
    def mode(self) -> RunMode:
        if self.apex_ri is not None:
            return "apexes"
        if self.sim is None:
            return "scan"
        return "sim" if self.full_scan is None else "sim+scan"

    @property
    def signals(self) -> tuple[Scans, ...]:
        """What was recorded, SIM first."""
        return tuple(scans for scans in (self.sim, self.full_scan) if scans is not None)


@dataclass(frozen=True, eq=False, slots=True)
class Trace(ArrayValue):
    """Ion chromatograms: `signal[ion, scan]`, NaN where the ion was not monitored."""

    time_s: Floats
    signal: Floats

    @property
    def minutes(self) -> Floats:
        """In double precision, however the times are stored."""
        return np.asarray(self.time_s.astype(float) / 60)

    def between(self, start_s: float, end_s: float) -> "Trace":
        a, b = np.searchsorted(self.time_s, [start_s, end_s])
        return Trace(self.time_s[a:b], self.signal[:, a:b])


@dataclass(frozen=True)
class RunEntry:
    """What a project stores of a run: its path, and enough to show it without the file."""

    name: str
    path: str
    checksum: str
    mode: RunMode
    segments: tuple[Segment, ...]
    tic: Trace
    simulated: bool = False
    sample: Sample = field(default_factory=Sample)
    acquired: Acquisition = field(default_factory=Acquisition)

    @property
    def injected(self) -> str:
        return self.sample.injected_at or self.acquired.injected


def copied_runs(runs: Iterable[RunEntry]) -> dict[str, str]:
    """Each run whose file is a copy, with its original. No two injections give the same bytes."""
    originals: dict[str, str] = {}
    copies = {}
    for run in runs:
        if run.checksum and originals.setdefault(run.checksum, run.name) != run.name:
            copies[run.name] = originals[run.checksum]
    return copies
