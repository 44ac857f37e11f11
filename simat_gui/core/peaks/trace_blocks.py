"""One target's traces in several runs. A large batch keeps them on disk between its steps."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from simat_gui.core.model.arrays import Floats, Ints
from simat_gui.core.model.messages import InputError
from simat_gui.core.model.run import Trace
from simat_gui.core.peaks.rows import first_true

FAR_S = 2e6  # later than any scan


@dataclass(frozen=True)
class TraceBlock:
    time_s: Floats  # [run, scan], padded with FAR_S
    signal: Floats  # [run, ion, scan], NaN where not monitored

    @classmethod
    def empty(cls, runs: int, ions: int, scans: int) -> "TraceBlock":
        time_s = np.full((runs, max(scans, 3)), FAR_S, np.float32)
        return cls(time_s, np.full((runs, ions, time_s.shape[1]), np.nan, np.float32))

    @classmethod
    def of(cls, traces: Sequence[Trace]) -> "TraceBlock":
        block = cls.empty(len(traces), len(traces[0].signal), max(len(t.time_s) for t in traces))
        for run, trace in enumerate(traces):
            block.time_s[run, : len(trace.time_s)] = trace.time_s
            block.signal[run, :, : len(trace.time_s)] = trace.signal
        return block

    @property
    def shape(self) -> tuple[int, ...]:
        return self.signal.shape

    @property
    def counts(self) -> Ints:
        return first_true(self.time_s >= FAR_S, self.shape[2])

    def traces(self) -> list[Trace]:
        return [
            Trace(time_s[:count].astype(float), signal[:, :count])
            for time_s, signal, count in zip(self.time_s, self.signal, self.counts, strict=True)
        ]

    def load(self) -> "TraceBlock":
        return self

    def beside(self, other: "TraceBlock") -> "TraceBlock":
        return other


@dataclass(frozen=True)
class ShelvedBlock:
    path: Path
    offset: int
    shape: tuple[int, ...]

    def load(self) -> TraceBlock:
        runs, _, scans = self.shape
        count = runs * scans + math.prod(self.shape)
        time_s, signal = np.split(
            np.fromfile(self.path, np.float32, count, offset=self.offset), [runs * scans]
        )
        return TraceBlock(time_s.reshape(runs, scans), signal.reshape(self.shape))

    def beside(self, other: TraceBlock) -> "ShelvedBlock":
        """Shelve another block with this one: a file passes between processes faster than a pipe."""
        return shelve([other], self.path.with_suffix(f".{self.offset}"))[0]


AnyBlock = TraceBlock | ShelvedBlock


def shelve(blocks: Iterable[TraceBlock], path: Path) -> list[ShelvedBlock]:
    shelved = []
    try:
        with path.open("wb") as file:
            for block in blocks:
                shelved.append(ShelvedBlock(path, file.tell(), block.shape))
                file.write(block.time_s.data)
                file.write(block.signal.data)
    except OSError as error:
        cause = f"the batch's temporary files cannot be written: {error.strerror}"
        raise InputError(path.parent, cause) from error
    return shelved


def joined(blocks: Sequence[AnyBlock]) -> TraceBlock:
    """The runs of all the blocks, in order."""
    runs, ions, scans = zip(*(block.shape for block in blocks), strict=True)
    whole = TraceBlock.empty(sum(runs), ions[0], max(scans))
    for block, count, stop in zip(blocks, runs, np.cumsum(runs), strict=True):
        part = block.load()
        whole.time_s[stop - count : stop, : part.shape[2]] = part.time_s
        whole.signal[stop - count : stop, :, : part.shape[2]] = part.signal
    return whole
