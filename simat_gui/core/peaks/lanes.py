"""One target across the batch: its traces, and where each run should have it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.target import Target
from simat_gui.core.peaks.evidence import LIBRARY_SPREAD, Reference
from simat_gui.core.peaks.ratios import library_shares
from simat_gui.core.peaks.stack import Stack
from simat_gui.core.peaks.survey import Survey, peak_pattern, survey
from simat_gui.core.peaks.trace_blocks import AnyBlock, TraceBlock, joined


@dataclass(frozen=True)
class Lane:
    """Arrays have one row a run. It is small enough to send to a worker, which loads the traces."""

    target: Target
    blocks: Sequence[AnyBlock]
    noise: Floats  # [run, ion]
    ceilings: Floats
    apexes_s: tuple[Floats, ...] | None  # from a user's peak finder
    by_index_s: Floats
    centres_s: Floats  # its listed time in each run, with that run's drift
    index_offset_s: float | None  # where its RI puts it, from there
    shift_s: float = 0.0

    @property
    def listed_s(self) -> float:
        return float(np.median(self.centres_s))

    @property
    def expected_offsets_s(self) -> list[float]:
        """A shift of the method moves the listed RT. An RI from fresh markers has moved already."""
        return [self.shift_s, *([] if self.index_offset_s is None else [self.index_offset_s])]

    @property
    def library(self) -> Reference:
        return Reference(
            library_shares(self.target), np.full(len(self.target.ions), LIBRARY_SPREAD)
        )

    def load(self) -> tuple[TraceBlock, Stack]:
        """Every scan, for measuring; and the traces as they are searched."""
        block = joined(self.blocks)
        return block, Stack.of(block, self.noise, self.centres_s, self.ceilings, self.apexes_s)

    def pattern(self, reach_s: float) -> Floats:
        return peak_pattern(self.load()[1], self.centres_s, reach_s)

    def survey(self, reach_s: float) -> Survey:
        reach_s += abs(self.index_offset_s or 0)
        return survey(self.load()[1], self.centres_s, reach_s, self.library)
